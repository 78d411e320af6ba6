"""Tells whether separate areas of stalls are floors that are drawn side by side, where no title says so.

Two lots on one site may be of one size too. Floors also have a structure that repeats: when one is laid on
another, their walls or columns coincide. And nothing that is built runs from one to the next.
"""

from itertools import combinations

import numpy as np
import shapely

from ..model.geometry import Floats
from .floors import Cast, Floor
from .row_ends import posts_among
from .source import Shape, all_points, boxes_of
from .structure import path_of

_WIDEST_AISLE = 11.0
_SMALLEST_SIDE = 11.5
"""Of an area: two rows and an aisle."""
_MOST_COMPARED = 5000
_ALIKE = 0.25
_BESIDE = 3.0
_AROUND = 12.0
_COINCIDING = 0.15
_FEWEST_CORNERS = 4
_LEAST_SHARE = 0.5


def like_areas(stalls: Floats) -> list[shapely.Geometry]:
    """The patches of [stall, corner, xy] that have about the sides of the largest, in reading order."""
    if not 0 < len(stalls) <= _MOST_COMPARED:
        return []
    grown = shapely.buffer(shapely.polygons(stalls), _WIDEST_AISLE / 2, quad_segs=1)
    patches = shapely.get_parts(shapely.union_all(grown))
    boxes = shapely.bounds(patches)
    sizes = boxes[:, 2:] - boxes[:, :2] - _WIDEST_AISLE
    largest = sizes[sizes.prod(axis=1).argmax()]
    if largest.min() <= _SMALLEST_SIDE:
        return []
    alike = np.flatnonzero(abs(sizes / largest - 1).max(axis=1) < _ALIKE)
    lines = ((boxes[alike, 3].max() - boxes[alike, 3]) / largest[1]).round()
    hulls = shapely.convex_hull(patches[alike[np.lexsort((boxes[alike, 0], lines))]])
    return list(shapely.buffer(hulls, -_WIDEST_AISLE / 2, join_style="mitre"))


def are_floors(cast: Cast, areas: list[shapely.Geometry], floors: list[Floor]) -> bool:
    """`floors` has the shapes of each area, moved on to the first."""
    if any(one.intersects(other) for one, other in combinations(areas, 2)) or _are_linked(cast, areas):
        return False
    base, *others = (_structure(floor.cast, areas[0]) for floor in floors)
    tree = shapely.STRtree(base)
    return all(
        len(np.unique(tree.query(corners, "dwithin", _COINCIDING)[0]))
        >= max(_FEWEST_CORNERS, _LEAST_SHARE * min(len(corners), len(base)))
        for corners in others
    )


def _are_linked(cast: Cast, areas: list[shapely.Geometry]) -> bool:
    """By a wall, a kerb or an outline that passes close by two of them. Grid lines do, but are straight."""
    shapes = [*cast.get("walls", ()), *cast.get("kerbs", ())]
    shapes += [shape for shape in _unnamed(cast) if len(shape.points) > 2]
    lines = [shapely.LineString(path_of(shape)) for shape in _spanning(shapes, _WIDEST_AISLE - 2 * _BESIDE)]
    near = shapely.STRtree(lines).query(np.array(areas), "dwithin", _BESIDE)[1]
    return bool(np.bincount(near, minlength=1).max() > 1)


def _structure(cast: Cast, area: shapely.Geometry) -> np.ndarray:
    """The corners of the walls and columns about an area, and of unnamed shapes that may be such."""
    unnamed = _unnamed(cast)
    outlines = [shape for shape in unnamed if len(shape.points) > 2]
    side = float(np.ptp(shapely.get_coordinates(area), axis=0).max())
    shapes = [*cast.get("walls", ()), *cast.get("columns", ())]
    shapes = shapes or [*posts_among(unnamed, 1.0), *_spanning(outlines, 0.9 * side)]
    corners = shapely.points(np.unique(all_points(shapes).round(2), axis=0))
    return corners[shapely.dwithin(corners, area, _AROUND)]


def _unnamed(cast: Cast) -> list[Shape]:
    return [*cast.get("underlay", ()), *cast.get("stalls", ())]


def _spanning(shapes: list[Shape], length: float) -> list[Shape]:
    spans = np.ptp(boxes_of(shapes), axis=1).max(axis=1)
    return [shapes[place] for place in np.flatnonzero(spans >= length).tolist()]
