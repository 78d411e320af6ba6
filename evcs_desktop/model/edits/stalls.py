"""Edits to stalls: painting them on the grid, their kinds, heads and labels."""

import re
from collections.abc import Callable, Sequence, Set

import numpy as np
import shapely
from msgspec.structs import replace

from ...errors import InputError
from ..detection.regroup import with_blocks
from ..detection.rows import turned
from ..garage.grid import Cell, cell_outlines
from ..garage.items import Corners, Level, Stall, StallKind
from ..garage.shapes import block_bounds, corner_array, shape_of
from ..geometry import bounds_meet, bounds_of
from ..names import without_new_clash
from ..project import Project, block_index, stall_index
from .items import add, items_of, update, without_pins


def stalls_of(project: Project, level_id: int, selection: Set[int]) -> list[Stall]:
    return [item for item in items_of(project, level_id, selection) if isinstance(item, Stall)]


def vacant(level: Level, outlines: Sequence[Corners]) -> list[bool]:
    """Which outlines are clear of the level's stalls and solids, slivers apart."""
    if not outlines:
        return []
    corners = np.array(outlines)
    area = bounds_of(corners)
    near = [
        stall for block in level.blocks if bounds_meet(block_bounds(block), area) for stall in block.stalls
    ]
    taken = np.array([*shapely.polygons(corner_array(near)), *map(shape_of, level.solids)], dtype=object)
    middles = corners.mean(axis=1, keepdims=True)
    cores = shapely.polygons(middles + (corners - middles) * 0.9)
    clashing = shapely.STRtree(taken).query(cores, predicate="intersects")[0]
    return np.isin(np.arange(len(outlines)), clashing, invert=True).tolist()


def paint_cells(project: Project, level_id: int, cells: list[Cell]) -> Project:
    level = project.level(level_id)
    outlines = cell_outlines(level.grid, cells)
    stalls = [
        Stall(0, outline) for outline, free in zip(outlines, vacant(level, outlines), strict=True) if free
    ]
    return add(project, level_id, stalls)[0]


def set_kind(project: Project, level_id: int, selection: Set[int], kind: StallKind) -> Project:
    project = _restyled(project, level_id, selection, lambda stall: replace(stall, kind=kind))
    return project if kind in ("ordinary", "accessible") else without_pins(project, selection)


def flip_heads(project: Project, level_id: int, selection: Set[int]) -> Project:
    flipped = [
        replace(turned(stall, 2), head_fixed=True) for stall in stalls_of(project, level_id, selection)
    ]
    return update(project, level_id, flipped)


def renumber(project: Project, level_id: int, selection: Set[int], first: str) -> Project:
    """Labels stalls along their rows from `first` on, such as `B-007`.

    Empty returns to the blocks' numbers.
    """
    stalls = stalls_of(project, level_id, selection)
    parts = re.fullmatch(r"(.*?)([0-9]{1,9})([^0-9]*)", first.strip())
    if parts and len(stalls) > 1:
        labels = [
            f"{parts[1]}{int(parts[2]) + step:0{len(parts[2])}}{parts[3]}" for step in range(len(stalls))
        ]
    elif len(stalls) == 1 or not first.strip():
        labels = [first.strip()] * len(stalls)
    else:
        raise InputError(f"“{first}” has no number to count on from. Try one like 101 or B-01.")
    others = {
        placed.label
        for placed in stall_index(project).values()
        if placed.stall.id not in selection and placed.level == level_id
    }
    for label in sorted(others.intersection(labels)):
        raise InputError(f"Another stall on this level is already labelled {label}.")
    by_id = dict(zip((stall.id for stall in stalls), labels, strict=True))
    labelled = _restyled(project, level_id, selection, lambda stall: replace(stall, label=by_id[stall.id]))
    return without_new_clash(project, labelled)


def _restyled(
    project: Project, level_id: int, selection: Set[int], change: Callable[[Stall], Stall]
) -> Project:
    """For changes that leave the blocks as they are."""
    level = project.level(level_id)
    blocks = [
        block
        if block_index(block, level_id).keys().isdisjoint(selection)
        else replace(
            block, rows=tuple(tuple(change(s) if s.id in selection else s for s in row) for row in block.rows)
        )
        for block in level.blocks
    ]
    return with_blocks(project, level, blocks)
