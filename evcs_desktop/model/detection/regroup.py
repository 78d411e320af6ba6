"""Keeps a level's blocks right as its stalls and structure change. Blocks keep their names.

Finding the blocks of a whole level after each edit would be slow, and would rename them. So an edit is
repaired where it happened:

1. The *areas* of an edit are the bounds of the stalls that it adds or changes, of the blocks that they were
   in, and of any wall or solid that it touches.
2. Every block near enough to an area to gain or lose a stall is *dissolved* into loose stalls. The others are
   kept, and so is a block that the user split or merged, unless the edit bent it.
3. `find_rows` groups the loose stalls. It sees the kept stalls nearby, since they tell where the aisles are.
4. Pairs of an old and a new block are taken in falling order of the stalls that they share, each block at
   most once. The new one of a pair gets the old one's id, name and rules. Any left over gets a free name.

For example, erasing the third of block A's eight stalls dissolves A, and gives rows of two and of five. The
five share most with A and stay A. The two become B.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count, product
from string import ascii_uppercase

import numpy as np
import shapely
from msgspec.structs import replace
from numpy.typing import ArrayLike

from ...errors import InputError
from ..garage.items import Block, Level, Stall, StallKind
from ..garage.shapes import anticlockwise, block_bounds, block_corners, corner_array, sound_quads
from ..geometry import Bounds, bounds_meet, bounds_of
from ..names import reserved_prefixes
from ..project import Project, block_index, next_id
from ..values import MAX_COORDINATE, MAX_STALLS
from .heads import SIGHT
from .rows import Rows, find_rows
from .survey import BLOCK_GAP


def add_stalls(
    project: Project, outlines: Iterable[ArrayLike], *, level: int | None = None, kind: StallKind = "ordinary"
) -> Project:
    """Adds stalls, each given by four corners, to the level with that id or else the first.

    Their heads and blocks are found from the geometry, so add walls and solids first.
    """
    stalls: list[Stall] = []
    for stall_id, outline in enumerate(outlines, next_id(project)):
        if np.shape(outline) != (4, 2):
            raise InputError(f"Outline {len(stalls) + 1} does not have four corners of two coordinates each.")
        stalls.append(Stall(stall_id, anticlockwise(outline), kind))
    return regroup(project, project.levels[0].id if level is None else level, added=stalls)


def regroup(
    project: Project,
    level_id: int,
    *,
    added: Sequence[Stall] = (),
    changed: Mapping[int, Stall | None] | None = None,
    around: Sequence[Bounds] = (),
    kerbs: Sequence[shapely.Geometry] = (),
) -> Project:
    """Adds, replaces and removes (None) stalls, and detects blocks anew near them and within `around`.

    `kerbs` are lines that hint at where heads are. Blocks that come out the same stay the same objects.
    """
    level = project.level(level_id)
    changed = changed or {}
    moved = [stall for stall in changed.values() if stall is not None]
    _check(project, added, moved)
    touched = [b for b in level.blocks if changed and not block_index(b, level_id).keys().isdisjoint(changed)]
    areas = [*around, *map(block_bounds, touched)]
    if added or moved:
        areas.append(bounds_of(corner_array([*added, *moved])))

    kept: list[Block] = []
    dissolved: list[Block] = []
    for block in level.blocks:
        if block.manual and (edited := _edited_by_hand(block, changed)):
            kept.append(edited)
        elif any(bounds_meet(block_bounds(block), area, BLOCK_GAP + 1) for area in areas):
            dissolved.append(block)
        else:
            kept.append(block)
    loose = [new for block in dissolved for old in block.stalls if (new := changed.get(old.id, old))]
    loose += added
    found = find_rows(loose, level, _corners_in_sight(kept, loose), kerbs)
    first_id = max([next_id(project), *(stall.id + 1 for stall in added)])
    blocks = kept + _named(found, dissolved, project, first_id)
    return with_blocks(project, level, blocks)


def with_blocks(project: Project, level: Level, blocks: Iterable[Block]) -> Project:
    return project.with_level(
        replace(level, blocks=tuple(sorted(map(interned, blocks), key=lambda block: block.id)))
    )


@lru_cache(maxsize=8192)
def interned(block: Block) -> Block:
    """The first block seen that is equal.

    Caches find the same object at once, and an equal one stall by stall.
    """
    return block


def unused_names(project: Project) -> Iterator[str]:
    """A, B, … Z, AA, …, less those in use, and those whose stalls would be named like equipment."""
    taken = {block.name for block in project.blocks} | reserved_prefixes(project)
    names = ("".join(letters) for size in count(1) for letters in product(ascii_uppercase, repeat=size))
    return (name for name in names if name not in taken)


def _check(project: Project, added: Sequence[Stall], moved: Sequence[Stall]) -> None:
    if len(added) + sum(len(row) for block in project.blocks for row in block.rows) > MAX_STALLS:
        raise InputError(f"A project holds at most {MAX_STALLS:,} stalls.")
    corners = corner_array([*added, *moved])
    if not (abs(corners) <= MAX_COORDINATE).all():
        raise InputError(f"A stall's coordinates must be numbers within ±{MAX_COORDINATE:,.0f} m.")
    for x, y in corners[~sound_quads(corners), 0]:
        raise InputError(f"The stall at ({x:.2f}, {y:.2f}) has no area, or is not a convex four-sided shape.")


def _edited_by_hand(block: Block, changed: Mapping[int, Stall | None]) -> Block | None:
    """A manual block stays one while it loses stalls or moves as a whole."""
    rows = [tuple(new for old in row if (new := changed.get(old.id, old))) for row in block.rows]
    edited = replace(block, rows=tuple(row for row in rows if row))
    if edited == block:
        return block
    if not edited.rows:
        return None
    before = np.array([old.head for old in block.stalls if changed.get(old.id, old)])
    after = np.array([stall.head for stall in edited.stalls])
    steps = [np.hypot(*np.diff(heads, axis=0).T) for heads in (before, after)]
    return edited if np.allclose(steps[0], steps[1], atol=1e-6) else None


def _corners_in_sight(blocks: Sequence[Block], loose: Sequence[Stall]) -> np.ndarray:
    near = [np.zeros((0, 4, 2))]
    if loose and blocks:
        area = bounds_of(corner_array(loose))
        near += [block_corners(block) for block in blocks if bounds_meet(block_bounds(block), area, SIGHT)]
    return np.concatenate(near)


def _named(found: list[Rows], dissolved: list[Block], project: Project, first_id: int) -> list[Block]:
    """Each old block hands its identity to the new one that took most of its stalls."""
    # By stall id, the dissolved block that it was in; then by (dissolved, found), the stalls in both.
    origin = {stall.id: index for index, block in enumerate(dissolved) for stall in block.stalls}
    shared = Counter(
        (origin[stall.id], index)
        for index, rows in enumerate(found)
        for row in rows
        for stall in row
        if stall.id in origin
    )
    successors: dict[int, Block] = {}
    succeeded: set[int] = set()
    for old, new in sorted(shared, key=lambda pair: (-shared[pair], pair)):
        if new not in successors and old not in succeeded:
            succeeded.add(old)
            successor = replace(dissolved[old], rows=found[new], manual=False)
            successors[new] = dissolved[old] if successor == dissolved[old] else successor
    names = unused_names(project)
    ids = count(first_id)
    blocks = []
    for index, rows in enumerate(found):
        if index in successors:
            blocks.append(successors[index])
            continue
        # A piece that breaks off a forbidden block must not quietly become allowed.
        parent = dissolved[origin[rows[0][0].id]] if rows[0][0].id in origin else None
        forbidden = parent is not None and parent.rule == "forbidden"
        blocks.append(Block(next(ids), next(names), rows, "forbidden" if forbidden else "allowed"))
    return blocks
