"""Pulls the pointer to corners, to the lines of an imported drawing, to directions and to the grid."""

import math
from collections.abc import Set
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from ...model.garage.grid import from_cells, to_cells
from ...model.garage.items import Grid, Level
from ...model.garage.underlay import Tracing
from ...model.geometry import Floats, as_point, dot, norm, rotate
from ...model.picking import corner_near
from ...model.project import Project
from ...model.values import Point

ANGLE_STEP = 15
_ANGLE_PULL = 4
_COARSEST_STEP = 1.5
_MOST_LINES = 12


@dataclass
class Snapping:
    grid: bool = True
    corners: bool = True
    angles: bool = True
    lines: bool = True

    def inverted(self) -> "Snapping":
        on = not (self.grid or self.corners or self.angles or self.lines)
        return Snapping(on, on, on, on)

    def point(
        self,
        project: Project,
        level: Level,
        point: Point,
        reach: float,
        anchor: Point | None,
        ignored: Set[int],
    ) -> Point:
        """`anchor` is where the line being drawn starts."""
        if self.corners and (corner := corner_near(project, level, point, reach, ignored)):
            return corner
        if self.lines and (traced := traced_point(level, point, reach)):
            return traced
        snapped = _on_grid(level.grid, point) if self.grid else np.array(point)
        if anchor and self.angles and math.dist(anchor, point) > reach:
            bearing = math.degrees(math.atan2(point[1] - anchor[1], point[0] - anchor[0])) - level.grid.angle
            nearest = round(bearing / ANGLE_STEP) * ANGLE_STEP
            if abs(bearing - nearest) <= _ANGLE_PULL:
                direction = rotate((1, 0), nearest + level.grid.angle)
                snapped = anchor + direction * dot(snapped - anchor, direction)
        return as_point(snapped.round(9))


def traced_point(level: Level, point: Point, reach: float) -> Point | None:
    """The nearest end or crossing of the drawing's lines within reach, else the nearest point along one.

    The lines read from a scan are hidden, and count while its picture is shown and locked in place.
    """
    tracing = level.tracing
    picture = level.picture
    if not tracing or not (tracing.visible or (picture and picture.visible and picture.locked)):
        return None
    pieces = _pieces.of(tracing)
    low, high = _pieces.boxes
    pieces = pieces[((low <= np.add(point, reach)) & (high >= np.subtract(point, reach))).all(axis=1)]
    starts = pieces[:, 0]
    spans = pieces[:, 1] - starts
    feet = starts + spans * (dot(point - starts, spans) / dot(spans, spans)).clip(0, 1)[:, None]
    distances = norm(feet - point)
    nearest = np.argsort(distances)[: min(_MOST_LINES, int((distances <= reach).sum()))]
    if not len(nearest):
        return None
    lines = shapely.linestrings(pieces[nearest])
    # A copy, as shapely 2.1 fails on a view of its other argument.
    crossings = shapely.get_coordinates(shapely.intersection(lines[:, None].copy(), lines))
    gaps = norm(crossings - point)  # A line meets itself, so its ends are among these.
    best = crossings[gaps.argmin()] if gaps.min() <= reach else feet[nearest[0]]
    return as_point(best.round(9))


class _Pieces:
    """The straight pieces of the tracing that was last asked about. Hashing one would take too long."""

    def __init__(self) -> None:
        self._tracing: Tracing | None = None
        self._pieces = np.zeros((0, 2, 2))
        self.boxes = (np.zeros((0, 2)), np.zeros((0, 2)))

    def of(self, tracing: Tracing) -> Floats:
        if tracing is not self._tracing:
            pieces = [piece for line in tracing.lines for piece in pairwise(line) if piece[0] != piece[1]]
            self._tracing = tracing
            self._pieces = np.reshape(pieces, (-1, 2, 2))
            self.boxes = (self._pieces.min(axis=1), self._pieces.max(axis=1))
        return self._pieces


_pieces = _Pieces()


def grid_step(grid: Grid) -> Floats:
    """A cell, halved until it is fine enough to draw by. Corners and middles of cells are always steps."""
    cell = np.array(grid.cell)
    return np.asarray(cell / 2 ** np.maximum(np.ceil(np.log2(cell / _COARSEST_STEP)), 1))


def _on_grid(grid: Grid, point: Point) -> Floats:
    step = grid_step(grid) / grid.cell
    return from_cells(grid, (to_cells(grid, point) / step).round() * step)
