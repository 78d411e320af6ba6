"""Cells of the parking grid. Rows and columns count from 1, as in the paper."""

import math

import numpy as np

from ..geometry import Floats, as_points, rotate
from ..values import Point
from .items import Block, Corners, Grid
from .shapes import block_corners

Cell = tuple[int, int]
"""Row and column."""


def to_cells(grid: Grid, points: Floats | Point) -> Floats:
    """Points as (columns, rows) from the grid's origin."""
    return rotate(np.subtract(points, grid.origin), -grid.angle) / (grid.cell[0], -grid.cell[1])


def from_cells(grid: Grid, cells: Floats) -> Floats:
    return rotate(cells * (grid.cell[0], -grid.cell[1]), grid.angle) + grid.origin


def cell_at(grid: Grid, point: Point) -> Cell:
    column, row = to_cells(grid, point)
    return math.floor(row) + 1, math.floor(column) + 1


def cells_between(one: Cell, other: Cell) -> list[Cell]:
    (top, bottom) = sorted((one[0], other[0]))
    (left, right) = sorted((one[1], other[1]))
    return [(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]


def cell_outlines(grid: Grid, cells: list[Cell]) -> list[Corners]:
    far_corners = np.array(cells, dtype=float).reshape(-1, 1, 2)[..., ::-1]
    corners = from_cells(grid, far_corners - np.array([(1, 0), (0, 0), (0, 1), (1, 1)]))
    points = iter(as_points(corners.reshape(-1, 2)))
    return list(zip(points, points, points, points, strict=True))


def grid_span(grid: Grid, block: Block) -> tuple[int, int, int, int] | None:
    """Start row, end row, start column and end column; None unless every stall is a cell."""
    cells = to_cells(grid, block_corners(block))
    whole = cells.round()
    if abs(cells - whole).max() > 1e-3 or not (np.ptp(whole, axis=1) == 1).all():
        return None
    (left, top) = whole.min(axis=(0, 1))
    (right, bottom) = whole.max(axis=(0, 1))
    return int(top) + 1, int(bottom), int(left) + 1, int(right)
