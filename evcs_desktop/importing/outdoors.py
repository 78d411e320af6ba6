"""Tells an open lot from a garage."""

import shapely

from ..model.garage.items import Level
from ..model.garage.shapes import shape_of
from .imported import Imported

_COLUMN_REACH = 12.0
"""Metres. Under a roof, hardly a stall is further from a column."""


def looks_open(imported: Imported) -> bool:
    """Whether the drawing is of one floor, on which nothing seems to carry a roof over most stalls."""
    level = imported.project.level(imported.level)
    return len(imported.frames) == 1 and bool(level.blocks) and _roofed_share(level) < 0.5


def _roofed_share(level: Level) -> float:
    """Of the stalls, those that have a column near, or walls round them."""
    centres = shapely.points([stall.centre for stall in level.stalls])
    walled = shapely.convex_hull(shapely.GeometryCollection([shape_of(wall) for wall in level.walls]))
    roofed = shapely.contains(walled, centres)
    columns = shapely.STRtree([shape_of(column) for column in level.columns])
    roofed[columns.query(centres, predicate="dwithin", distance=_COLUMN_REACH)[0]] = True
    return float(roofed.mean())
