"""Cuts shapes to what shows through a clipping boundary."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..model.geometry import Floats
from .source import Shape, boxes_of

_LARGEST_STALL = 8.0
_SLACK = 1e-5
"""As a share of the size of the boundary, or of what it clips. What is drawn along the boundary stays."""


def clipped(shapes: Sequence[Shape], window: shapely.Geometry) -> list[Shape]:
    """A filled outline that is cut stays an outline. Any other becomes lines."""
    if not shapes or window.is_empty:
        return []
    boxes = boxes_of(shapes)
    size = min(window.length, 4 * np.ptp(np.nan_to_num(boxes).reshape(-1, 2), axis=0).max() or 1.0)
    window = window.buffer(_SLACK * size, join_style="mitre")
    shapely.prepare(window)
    sound = np.isfinite(boxes.sum(axis=(1, 2)))
    frames = shapely.box(*np.where(sound[:, None], boxes.reshape(-1, 4), 0).T)
    whole = shapely.contains_properly(window, frames)
    touched = shapely.intersects(window, frames) & sound
    kept = []
    for place in np.flatnonzero(touched).tolist():
        kept += [shapes[place]] if whole[place] else _cut(shapes[place], window)
    return kept


def cropped(shapes: Sequence[Shape], window: shapely.Geometry, metres: float) -> list[Shape]:
    """What is no larger than a stall stays whole or goes, by its middle, so that no half stalls are left."""
    boxes = boxes_of(shapes)
    small = np.ptp(boxes, axis=1).max(axis=1) * metres <= _LARGEST_STALL
    inside = shapely.intersects_xy(window, *boxes.mean(axis=1).T)
    large = [shapes[place] for place in np.flatnonzero(~small).tolist()]
    return [shapes[place] for place in np.flatnonzero(small & inside).tolist()] + clipped(
        large, shapely.make_valid(window)
    )


def _cut(shape: Shape, window: shapely.Geometry) -> list[Shape]:
    points = shape.points
    if len(points) == 1:
        return [shape] * window.intersects(shapely.Point(points[0]))
    line = shapely.LineString(np.vstack([points, points[:1]]) if shape.closed else points)
    if window.covers(line):
        return [shape]
    if shape.closed and "fill" in shape.tags:
        parts = shapely.get_parts(shapely.make_valid(shapely.Polygon(points), method="structure") & window)
        return [shape._replace(points=_at_height(part.exterior, points)[:-1]) for part in parts if part.area]
    return [
        shape._replace(points=_at_height(part, points), closed=False)
        for part in shapely.get_parts(line & window)
        if part.length
    ]


def _at_height(line: shapely.Geometry, original: Floats) -> Floats:
    points = shapely.get_coordinates(line)
    return np.column_stack([points, np.tile(original[0, 2:], (len(points), 1))])
