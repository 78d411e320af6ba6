"""What lies under a click on a drawing."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..model.garage.items import Column, Solid, Wall
from ..model.values import Point
from .outlines import CAR, sized
from .source import Shape, Source, boxes_of
from .stalls import find_stalls
from .structure import path_of

_ROW_REACH = 15.0
_STALL_REACH = 4.0
Built = Wall | Column | Solid


def layer_at(shapes: Sequence[Shape], point: Point, reach: float) -> str | None:
    """That of the nearest line within reach, or else of the smallest filled outline round the point."""
    spot = shapely.Point(point)
    near = _near(shapes, point, reach)
    # The edge of a fill often lies under a line.
    lines = [
        (round(distance / reach, 1), "pen" not in shape.tags, shape.layer)
        for shape in near
        if (distance := shapely.LineString(path_of(shape)).distance(spot)) <= reach
    ]
    areas = [
        (shapely.Polygon(shape.points), shape.layer)
        for shape in near
        if shape.closed and "fill" in shape.tags
    ]
    fills = [(area.area, layer) for area, layer in areas if area.contains(spot)]
    return min(lines)[2] if lines else min(fills)[1] if fills else None


def stall_layer_at(shapes: Sequence[Shape], point: Point, metres: float) -> str | None:
    """Of the layers that draw a stall round the point, that which draws most beside it."""
    close = {shape.layer for shape in _near(shapes, point, _STALL_REACH / metres)}
    nearby = [shape for shape in _near(shapes, point, _ROW_REACH / metres) if shape.layer in close]
    scores = {}
    for layer, own in Source(nearby, None).layers.items():
        outlines = find_stalls(own, metres).outlines
        hit = shapely.intersects_xy(shapely.polygons(outlines), point[0] * metres, point[1] * metres)
        if hit.any():
            scores[layer] = (bool(sized(outlines[hit], CAR).any()), len(outlines))
    return max(scores, key=lambda layer: scores[layer], default=None)


def structure_at(items: Sequence[Built], point: Point, reach: float) -> tuple[Built, Point] | None:
    """The nearest within reach, and its point that is nearest."""
    figures = [
        shapely.LineString(item.points) if isinstance(item, Wall) else shapely.Polygon(item.points)
        for item in items
    ]
    distances = shapely.distance(figures, shapely.Point(point))
    if not items or distances.min() > reach:
        return None
    place = int(distances.argmin())
    return items[place], shapely.shortest_line(figures[place], shapely.Point(point)).coords[0]


def _near(shapes: Sequence[Shape], point: Point, reach: float) -> list[Shape]:
    boxes = boxes_of(shapes)
    near = ((boxes[:, 0] - reach <= point) & (boxes[:, 1] + reach >= point)).all(axis=1)
    return [shapes[place] for place in np.flatnonzero(near).tolist() if len(shapes[place].points) > 1]
