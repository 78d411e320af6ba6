"""Warnings about an imported level as a whole."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from ..model.garage.items import Level
from ..model.garage.underlay import ImportWarning

_SMALLEST_BUILDING = 100.0
_LEAST_WALL = 0.3
"""As a share of the way round the stalls."""
_MOST_SAMPLES = 4
_NO_ROW = "Found no row, only single stalls. They may be the samples of a legend, and the rows missed."
_NO_WALLS = (
    "Found no walls, so chargers get pedestals unless a column is near, and feeders may cross anywhere. "
    "If this is a garage, take its walls from the drawing, or draw them."
)
_FEW_WALLS = (
    "Found columns but few walls. Check that no wall is missing, as feeders cross where there is none."
)


def level_warnings(level: Level) -> Iterator[ImportWarning]:
    """Of a level that has stalls."""
    corners = np.array([stall.corners for stall in level.stalls])
    if len(corners) <= _MOST_SAMPLES and _stand_apart(corners):
        yield ImportWarning("count", _NO_ROW)
    walls = sum(shapely.LineString(wall.points).length for wall in level.walls)
    has_building = any(shapely.Polygon(solid.points).area >= _SMALLEST_BUILDING for solid in level.solids)
    has_columns = len(level.columns) >= max(4, len(corners) / 12)
    if not walls and (has_columns or not has_building):
        yield ImportWarning("no-walls", _NO_WALLS)
    elif has_columns and walls < _LEAST_WALL * shapely.multipoints(corners.reshape(-1, 2)).convex_hull.length:
        yield ImportWarning("structure", _FEW_WALLS)


def _stand_apart(corners: np.ndarray) -> bool:
    return all(one.distance(other) > 0.7 for one, other in combinations(shapely.polygons(corners), 2))
