"""Edits to whole levels."""

from itertools import count

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ..detection.regroup import unused_names, with_blocks
from ..garage.grouping import grouping_of
from ..garage.items import Level
from ..garage.shapes import block_corners
from ..geometry import as_point, bounds_of, norm, rotate
from ..project import Project, next_id
from ..values import MAX_STALLS
from .items import add, without_pins

STOREY = 3.0
MAX_LEVELS = 100


def add_level(project: Project) -> tuple[Project, int]:
    """One storey on from the last level, with its grid and axes.

    Risers that end at that level go on to it.
    """
    if len(project.levels) >= MAX_LEVELS:
        raise InputError(f"A project holds at most {MAX_LEVELS} levels.")
    last = project.levels[-1]
    taken = {level.name for level in project.levels}
    name = next(name for number in count(len(project.levels) + 1) if (name := f"Level {number}") not in taken)
    downward = len(project.levels) > 1 and last.elevation < project.levels[-2].elevation
    level = Level(
        next_id(project), name, last.elevation + (-STOREY if downward else STOREY), last.angle, last.grid
    )
    risers = tuple(
        replace(riser, levels=(*riser.levels, level.id)) if last.id in riser.levels else riser
        for riser in project.risers
    )
    return replace(project, levels=(*project.levels, level), risers=risers), level.id


def outdoors(project: Project, level_id: int) -> Project:
    """Only shared conduit is planned in trenches, so burying a level turns that on."""
    project = replace(project, settings=replace(project.settings, conduit="shared"))
    return project.with_level(replace(project.level(level_id), buried=True))


def copy_level(project: Project, level_id: int) -> tuple[Project, int]:
    """Without its panels, which stand on one floor only, and its stalls' own labels."""
    original = project.level(level_id)
    if sum(len(block.stalls) for block in project.blocks) + len(original.stalls) > MAX_STALLS:
        raise InputError(f"A project holds at most {MAX_STALLS:,} stalls.")
    project, new_id = add_level(project)
    project = project.with_level(
        replace(
            project.level(new_id),
            angle=original.angle,
            grid=original.grid,
            tracing=original.tracing,
            picture=original.picture,
        )
    )
    project = add(project, new_id, replace(original, panels=()).features)[0]
    ids = count(next_id(project))
    names = unused_names(project)
    blocks = [
        replace(
            block,
            id=next(ids),
            name=next(names),
            rows=tuple(tuple(replace(stall, id=next(ids), label="") for stall in row) for row in block.rows),
        )
        for block in original.blocks
    ]
    return with_blocks(project, project.level(new_id), blocks), new_id


def delete_level(project: Project, level_id: int) -> Project:
    if len(project.levels) == 1:
        raise InputError("A project needs at least one level.")
    project = without_pins(project, {stall.id for stall in project.level(level_id).stalls})
    risers = (
        replace(riser, levels=tuple(id_ for id_ in riser.levels if id_ != level_id))
        for riser in project.risers
    )
    levels = tuple(level for level in project.levels if level.id != level_id)
    return replace(project, levels=levels, risers=tuple(riser for riser in risers if len(riser.levels) > 1))


def move_level(project: Project, level_id: int, step: int) -> Project:
    """Swaps a level's place and height with those of the next above (1) or below (-1)."""
    stack = sorted(project.levels, key=lambda level: level.elevation)
    place = [level.id for level in stack].index(level_id)
    if not 0 <= place + step < len(stack):
        raise InputError(f"{stack[place].name} is already the {'highest' if step > 0 else 'lowest'} level.")
    one = stack[place]
    other = stack[place + step]
    swapped = {
        one.id: replace(other, elevation=one.elevation),
        other.id: replace(one, elevation=other.elevation),
    }
    return replace(project, levels=tuple(swapped.get(level.id, level) for level in project.levels))


def squared_to_rows(level: Level) -> Level:
    """Turns the axes and the grid to the direction that most of the rows' length has, or is square to."""
    if not level.blocks:
        raise InputError("The level has no rows to take its axes from.")
    spans = np.concatenate([np.diff(grouping_of(block).spine.points, axis=0) for block in level.blocks])
    turns = np.exp(4j * np.arctan2(spans[:, 1], spans[:, 0]))
    lengths = norm(spans)
    trials = np.exp(4j * np.radians(np.arange(90)))
    near = abs(np.angle(turns / trials[:, None])) < np.radians(4 * 2.5)
    best = near[(near @ lengths).argmax()]
    angle = round(float(np.degrees(np.angle(turns[best] @ lengths[best]))) / 4, 4) + 0.0
    left, _, _, top = bounds_of(
        rotate(np.concatenate([block_corners(block) for block in level.blocks]), -angle)
    )
    return replace(
        level,
        angle=angle,
        grid=replace(level.grid, angle=angle, origin=as_point(rotate((left, top), angle).round(6))),
    )
