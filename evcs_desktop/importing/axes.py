"""The axes that feeders follow on an imported level: the building's, or else the rows'."""

import numpy as np
from msgspec.structs import replace

from ..model.edits.levels import squared_to_rows
from ..model.garage.items import Level
from ..model.geometry import Floats, norm

_NEAR = np.radians(1.5)
_LEAST_WALL = 0.6
"""Metres of wall along one pair of axes for each stall. A shed does not turn a whole lot."""


def main_direction(spans: Floats) -> tuple[float, float]:
    """The angle in degrees, from -45 to 45, that most length runs along or square to, and that length."""
    lengths = norm(spans)
    # Four times the angle is the same for all four ways of one pair of axes.
    turns = np.exp(4j * np.arctan2(spans[:, 1], spans[:, 0]))
    degrees = np.round(np.degrees(np.angle(turns)) / 4).astype(int) % 90
    totals = np.bincount(degrees, lengths, 90)
    peak = (2 * totals + np.roll(totals, 1) + np.roll(totals, -1)).argmax()
    near = abs(np.angle(turns / np.exp(4j * np.radians(peak)))) <= 4 * _NEAR
    return round(float(np.degrees(np.angle(turns[near] @ lengths[near]))) / 4, 4) + 0.0, float(
        lengths[near].sum()
    )


def squared(level: Level) -> Level:
    """The level, which has stalls, with its axes and its grid turned."""
    level = squared_to_rows(level)
    corners = np.array([stall.corners for stall in level.stalls])
    # Stalls that are set a little forward or back tilt the line of their row, but not their own sides.
    sides = main_direction((np.roll(corners, 1, axis=1) - corners).reshape(-1, 2))[0]
    angle = sides if 0.01 < _apart(sides, level.angle) < 2.5 else level.angle
    lines = [wall.points for wall in level.walls] + [
        (*solid.points, solid.points[0]) for solid in level.solids
    ]
    if lines:
        spans = np.concatenate([np.diff(line, axis=0) for line in lines])
        built, length = main_direction(spans)
        if length >= max(_LEAST_WALL * len(corners), 0.5 * norm(spans).sum()) and _apart(built, angle) > 0.5:
            angle = built
    # A sheet's coordinates are rounded.
    angle = 0.0 if abs(angle) < 0.05 else angle
    return replace(level, angle=angle, grid=replace(level.grid, angle=angle))


def _apart(one: float, other: float) -> float:
    return abs((one - other + 45) % 90 - 45)
