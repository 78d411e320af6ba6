"""Pulls the pointer to corners, to directions and to the grid."""

import math
from collections.abc import Set
from dataclasses import dataclass

import numpy as np

from ...model.garage.grid import from_cells, to_cells
from ...model.garage.items import Grid, Level
from ...model.geometry import Floats, as_point, dot, rotate
from ...model.picking import corner_near
from ...model.project import Project
from ...model.values import Point

ANGLE_STEP = 15
_ANGLE_PULL = 4
_COARSEST_STEP = 1.5


@dataclass
class Snapping:
    grid: bool = True
    corners: bool = True
    angles: bool = True

    def inverted(self) -> "Snapping":
        on = not (self.grid or self.corners or self.angles)
        return Snapping(on, on, on)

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
        snapped = _on_grid(level.grid, point) if self.grid else np.array(point)
        if anchor and self.angles and math.dist(anchor, point) > reach:
            bearing = math.degrees(math.atan2(point[1] - anchor[1], point[0] - anchor[0])) - level.grid.angle
            nearest = round(bearing / ANGLE_STEP) * ANGLE_STEP
            if abs(bearing - nearest) <= _ANGLE_PULL:
                direction = rotate((1, 0), nearest + level.grid.angle)
                snapped = anchor + direction * dot(snapped - anchor, direction)
        return as_point(snapped.round(9))


def grid_step(grid: Grid) -> Floats:
    """A cell, halved until it is fine enough to draw by. Corners and middles of cells are always steps."""
    cell = np.array(grid.cell)
    return np.asarray(cell / 2 ** np.maximum(np.ceil(np.log2(cell / _COARSEST_STEP)), 1))


def _on_grid(grid: Grid, point: Point) -> Floats:
    step = grid_step(grid) / grid.cell
    return from_cells(grid, (to_cells(grid, point) / step).round() * step)
