"""Warnings about an imported level as a whole."""

from collections.abc import Iterator

import numpy as np
import shapely

from ..model.garage.items import Level
from ..model.garage.underlay import ImportWarning

_SMALLEST_BUILDING = 100.0
_LEAST_WALL = 0.3
"""As a share of the way round the stalls."""
_WIDEST_AISLE = 11.0
_MOST_COMPARED = 5000
_NO_WALLS = (
    "Found no walls, so chargers get pedestals unless a column is near, and feeders may cross anywhere. "
    "If this is a garage, take its walls from the drawing, or draw them."
)
_FEW_WALLS = (
    "Found columns but few walls. Check that no wall is missing, as feeders cross where there is none."
)


def level_warnings(level: Level, is_map: bool) -> Iterator[ImportWarning]:
    """Of a level that has stalls."""
    corners = np.array([stall.corners for stall in level.stalls])
    walls = sum(shapely.LineString(wall.points).length for wall in level.walls)
    has_building = any(shapely.Polygon(solid.points).area >= _SMALLEST_BUILDING for solid in level.solids)
    has_columns = len(level.columns) >= max(4, len(corners) / 12)
    if not walls and (has_columns or not has_building):
        yield ImportWarning("no-walls", _NO_WALLS)
    elif has_columns and walls < _LEAST_WALL * shapely.multipoints(corners.reshape(-1, 2)).convex_hull.length:
        yield ImportWarning("structure", _FEW_WALLS)
    if not is_map and len(corners) <= _MOST_COMPARED and (views := _like_patches(corners)) > 1:
        text = (
            f"The stalls lie in {views} separate areas of one size. If these are floors, or views of one "
            "floor, crop the drawing to each and import it on a level of its own."
        )
        yield ImportWarning("floors", text, len(corners))


def _like_patches(corners: np.ndarray) -> int:
    """How many patches of stalls are about as long and as wide as the largest, which has several rows."""
    grown = shapely.buffer(shapely.polygons(corners), _WIDEST_AISLE / 2, quad_segs=1)
    boxes = shapely.bounds(shapely.get_parts(shapely.union_all(grown)))
    sizes = boxes[:, 2:] - boxes[:, :2] - _WIDEST_AISLE
    largest = sizes[sizes.prod(axis=1).argmax()]
    return int((abs(sizes / largest - 1).max(axis=1) < 0.25).sum()) if largest.min() > 14 else 1
