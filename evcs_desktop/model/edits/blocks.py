"""Edits to whole blocks."""

from collections.abc import Sequence, Set

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ..detection.regroup import regroup, unused_names, with_blocks
from ..detection.rows import Rows, in_reading_order
from ..garage.grid import cell_at, cells_between, grid_span
from ..garage.grouping import grouping_of
from ..garage.items import Block, Level, Stall
from ..garage.shapes import block_bounds, block_corners, corner_array, segments, shape_tree
from ..geometry import Floats, as_point, cross, dot, left_of, norm, rotate, unit
from ..names import without_new_clash
from ..project import Project, next_id
from ..values import MAX_STALLS, Point
from .items import delete, transform
from .stalls import paint_cells

_OUT_OF_LINE = 2.0


def stall_ids(blocks: Sequence[Block]) -> frozenset[int]:
    return frozenset(stall.id for block in blocks for stall in block.stalls)


def with_block(project: Project, level_id: int, block: Block) -> Project:
    """Replaces the block that has the same id."""
    if not block.name.strip():
        raise InputError("A block needs a name.")
    if any(other.name == block.name and other.id != block.id for other in project.blocks):
        raise InputError(f"Another block is already named {block.name}.")
    level = project.level(level_id)
    blocks = [block if old.id == block.id else old for old in level.blocks]
    return without_new_clash(project, with_blocks(project, level, blocks))


def position(block: Block) -> Point:
    """Where the spine starts."""
    return as_point(grouping_of(block).spine.points[0])


def angle(block: Block) -> float:
    x, y = _direction(block)
    return float(np.degrees(np.arctan2(y, x)))


def stall_size(block: Block) -> tuple[float, float]:
    """The median width and depth."""
    corners = block_corners(block)
    depths = corners[:, 2] - corners[:, 1]
    widths = abs(cross(corners[:, 1] - corners[:, 0], unit(depths)))
    return float(np.median(widths)), float(np.median(norm(depths)))


def move_to(project: Project, level_id: int, block: Block, start: Point) -> Project:
    shift = np.subtract(start, position(block))
    return transform(project, level_id, stall_ids([block]), lambda points: points + shift)


def turn_to(project: Project, level_id: int, block: Block, degrees: float) -> Project:
    pivot = np.array(position(block))
    turn = degrees - angle(block)
    return transform(
        project, level_id, stall_ids([block]), lambda points: rotate(points - pivot, turn) + pivot
    )


def resize_stalls(project: Project, level_id: int, block: Block, size: tuple[float, float]) -> Project:
    """Stretches the block from the start of its spine."""
    pivot = np.array(position(block))
    (wider, deeper) = np.divide(size, stall_size(block))
    corners = block_corners(block)[0]
    axes = np.array([_direction(block), unit(corners[2] - corners[1])]).T
    if abs(np.linalg.det(axes)) < 0.1:
        axes[:, 1] = left_of(axes[:, 0])
    stretch = axes @ np.diag([wider, deeper]) @ np.linalg.inv(axes)
    return transform(
        project, level_id, stall_ids([block]), lambda points: (points - pivot) @ stretch.T + pivot
    )


def set_span(project: Project, level_id: int, block: Block, span: tuple[int, int, int, int]) -> Project:
    """Makes a block on the grid fill start row to end row, and start column to end column."""
    top, bottom, left, right = span
    if top > bottom or left > right:
        raise InputError("A start row or column cannot come after the end one.")
    if min(bottom - top, right - left) > 1:
        raise InputError("A block is at most two stalls deep.")
    if max(bottom - top, right - left) >= MAX_STALLS // 100:
        raise InputError(f"A block is at most {MAX_STALLS // 100:,} stalls long.")
    grid = project.level(level_id).grid
    cells = cells_between((top, left), (bottom, right))
    outside = {stall.id for stall in block.stalls if cell_at(grid, stall.centre) not in set(cells)}
    return delete(paint_cells(project, level_id, cells), level_id, outside)


def add_block(project: Project, level_id: int) -> Project:
    """A double row of eight on the grid, across an aisle from all that is there."""
    level = project.level(level_id)
    boxes = [block_bounds(block) for block in level.blocks]
    cells = [
        cell_at(level.grid, (x, y)) for x0, y0, x1, y1 in boxes for x in (x0, x1) for y in (y0 + 1e-6, y1)
    ]
    spans = [span for block in level.blocks if (span := grid_span(level.grid, block))]
    top = max((row for row, _ in cells), default=0) + 2
    left = min((span[2] for span in spans), default=2)
    for row in range(top, top + 300, 3):
        added = paint_cells(project, level_id, cells_between((row, left), (row + 1, left + 7)))
        if added != project:
            return added
    raise InputError("There is no free place on the grid below the other blocks.")


def split(project: Project, level_id: int, block: Block, selection: Set[int]) -> Project:
    """Makes the selected stalls a block of their own; with all or none selected, the second half."""
    if len(block.stalls) < 2:
        raise InputError(f"Block {block.name} has only one stall.")
    ids = [stall.id for stall in block.stalls]
    leaving = selection & set(ids)
    if len(leaving) in (0, len(ids)):
        grouping = grouping_of(block)
        stations = grouping.spine.locate(grouping.corners[:, :2].mean(axis=1))
        leaving = {
            id_
            for id_, station in zip(ids, stations, strict=True)
            if station > grouping.spine.length / 2 + 0.01
        }
        leaving = leaving or {ids[-1]}

    def part(chosen: bool) -> Rows:
        rows = (tuple(stall for stall in row if (stall.id in leaving) == chosen) for row in block.rows)
        return tuple(row for row in rows if row)

    level = project.level(level_id)
    new = Block(next_id(project), next(unused_names(project)), part(True), manual=True)
    rest = [
        replace(block, rows=part(False), manual=True) if old.id == block.id else old for old in level.blocks
    ]
    return with_blocks(project, level, [*rest, new])


def merge(project: Project, level_id: int, blocks: Sequence[Block]) -> Project:
    """Joins blocks whose heads lie along one line, so that they are planned as one."""
    if len(blocks) < 2:
        raise InputError("Select two or more blocks to merge.")
    level = project.level(level_id)
    merged = replace(blocks[0], rows=_in_line(level, blocks), manual=True)
    return with_blocks(project, level, [merged, *(block for block in level.blocks if block not in blocks)])


def detect_again(project: Project, level_id: int, blocks: Sequence[Block]) -> Project:
    """Undoes splits and merges."""
    for block in blocks:
        project = with_block(project, level_id, replace(block, manual=False))
    return regroup(project, level_id, around=[block_bounds(block) for block in blocks])


def _direction(block: Block) -> Floats:
    points = grouping_of(block).spine.points
    return unit(points[-1] - points[0])


def _in_line(level: Level, blocks: Sequence[Block]) -> Rows:
    spine = grouping_of(max(blocks, key=lambda block: len(block.stalls))).spine
    stalls: list[Stall] = [stall for block in blocks for stall in block.stalls]
    corners = corner_array(stalls)
    heads = corners[:, :2].mean(axis=1)
    centres = corners.mean(axis=1)
    stations = spine.locate(heads)
    inward = unit(centres - heads)
    sides = dot(inward, left_of(spine.direction(stations)))
    if norm(heads - spine.at(stations)).max() > _OUT_OF_LINE or abs(sides).min() < 0.3:
        raise InputError("Only blocks whose heads lie along one line can be merged.")
    order = np.argsort(stations, kind="stable")
    inset = (heads + 0.3 * inward)[order]
    if (
        shape_tree([*level.solids, *level.walls])
        .query(segments(inset[:-1], inset[1:]), predicate="intersects")
        .size
    ):
        raise InputError("These blocks have a wall or obstruction between them, which a branch cannot cross.")
    rows = (tuple(stalls[place] for place in order if (sides[place] > 0) == left) for left in (True, False))
    return in_reading_order(tuple(row for row in rows if row), level.angle)
