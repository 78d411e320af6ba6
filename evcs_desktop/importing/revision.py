"""Brings a project up to date with a revised drawing, and says what changed.

The revision is imported into an empty project, and moved onto the old level; the project's own coordinates
stay, so panels, sites, zones and routes need no change. A stall that is still there, or has moved by less
than its width, keeps its id, and with that its marks, pins and constraints. What the engineer drew is kept,
and what came from the earlier drawing (`Level.from_drawing`) goes if the revision lacks it.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from ..errors import InputError, Progress, no_progress
from ..model.detection.regroup import regroup
from ..model.edits.constraints import pruned
from ..model.edits.items import Item, add, delete, moved, without_pins
from ..model.edits.levels import add_level
from ..model.garage.items import Column, Level, Solid, Stall, Wall
from ..model.garage.shapes import corner_array, shape_of
from ..model.garage.underlay import ImportWarning
from ..model.geometry import as_point, as_points, norm, rotate
from ..model.project import Project, next_id, stall_index
from ..model.units import format_length
from ..model.values import Point
from ..model.wording import counted, listed
from .imported import Doubt, Frame, Imported
from .lining_up import Fit, line_up, structure_of

_SAME = 0.05
_FURTHEST_MOVE = 2.0
_STRUCTURE = {Wall: "wall", Column: "column", Solid: "solid"}
_UNSURE = (
    "The revision fits the earlier drawing in more than one way, as its rows repeat. "
    "Check that the panels and marked stalls are where they belong."
)


class Mark(NamedTuple):
    """A stall that was "added", "removed" or "moved"."""

    level: int
    corners: tuple[Point, ...]
    change: str


class Revision(NamedTuple):
    imported: Imported
    changes: list[str]
    marks: list[Mark]


def revised(project: Project, level_id: int, fresh: Imported, progress: Progress = no_progress) -> Revision:
    """`fresh` is the revision, imported into an empty project. One floor revises the level with that id."""
    if not fresh.project.blocks:
        raise InputError("no stalls were found in the revision, so the project is left as it is.")
    before = project
    changes: list[str] = []
    marks: list[Mark] = []
    frames: list[Frame] = []
    doubtful: list[Doubt] = []
    for frame, old_id in zip(fresh.frames, _counterparts(project, level_id, fresh), strict=True):
        progress(len(frames) / len(fresh.frames), "Comparing with the project")
        new = fresh.project.level(frame.level)
        expected = np.subtract(fresh.project.offset, before.offset)
        if old_id is None:
            project, old_id = add_level(project)
            fit = Fit(expected, True)
            if frames:
                turn = frames[0].turn
                fit = Fit(frames[0].shift - rotate(fresh.frames[0].shift, turn), True, turn)
            angle = (new.angle + fit.turn + 45) % 90 - 45 if fit.turn else new.angle
            project = project.with_level(replace(project.level(old_id), name=new.name, angle=angle))
        else:
            fit = line_up(project.level(old_id), new, expected)
        old = project.level(old_id)
        update = _Update(project, old, new, fit)
        project = update.project
        if fit.turn:
            update.changes.append(
                f"The drawing was turned by {fit.turn:.1f}° to line up with the project. "
                "A DXF export still lies on the earlier drawing."
            )
        elif (distance := float(norm(fit.shift - expected))) > _SAME and not fresh.project.map_centre:
            length = format_length(distance, project.display)
            update.changes.append(
                f"The drawing's origin moved by {length}; it was lined up with the project."
            )
        changes += [f"{old.name}: " * (len(fresh.frames) > 1) + line for line in update.changes]
        marks += update.marks
        frames.append(Frame(old_id, frame.metres, as_point(fit.move(frame.shift)), fit.turn))
        doubtful += [
            Doubt(old_id, as_points(fit.move(doubt.corners)), doubt.reason)
            for doubt in fresh.doubtful
            if doubt.level == frame.level
        ]
    if len(frames) == len(project.levels) and not (fresh.project.map_centre or frames[0].turn):
        # An export should lie on the drawing that is now in use.
        offset = np.add(fresh.project.offset, fresh.frames[0].shift) - frames[0].shift
        project = replace(project, offset=as_point(offset.round(6)), drawing_unit=fresh.project.drawing_unit)
    project, notes = pruned(project)
    changes += [*_losses(before, project), *dict.fromkeys(notes)]
    imported = fresh._replace(
        project=project, level=frames[0].level, doubtful=tuple(doubtful), frames=tuple(frames)
    )
    return Revision(imported, changes, marks)


def _counterparts(project: Project, level_id: int, fresh: Imported) -> list[int | None]:
    """The level that each floor revises: by name, else in order. None for a new floor."""
    if len(fresh.frames) == 1:
        return [level_id]
    by_name = {level.name: level.id for level in project.levels}
    named = [by_name.pop(fresh.project.level(frame.level).name, None) for frame in fresh.frames]
    others = iter(level.id for level in project.levels if level.id not in named)
    return [next(others, None) if found is None else found for found in named]


class _Update:
    """Of one level."""

    def __init__(self, project: Project, old: Level, new: Level, fit: Fit) -> None:
        self.project = project
        self.changes: list[str] = []
        self.marks: list[Mark] = []
        self._old = old
        self._from_drawing: list[int] = []
        stalls = [each for each in moved(new.stalls, fit.move) if isinstance(each, Stall)]
        self._structure(moved(structure_of(new), fit.move))
        self._stalls(stalls)
        if not old.panels:
            self.project = add(self.project, old.id, moved(new.panels, fit.move))[0]
        self.changes += [_UNSURE] * (not fit.is_sure)
        tracing = new.tracing and replace(
            new.tracing,
            lines=tuple(as_points(fit.move(line).round(3)) for line in new.tracing.lines),
            texts=tuple((as_point(fit.move(spot)), text) for spot, text in new.tracing.texts),
        )
        picture = new.picture and replace(
            new.picture, origin=as_point(fit.move(new.picture.origin)), angle=new.picture.angle + fit.turn
        )
        level = replace(
            self.project.level(old.id),
            tracing=tracing,
            picture=picture or old.picture,
            import_warnings=new.import_warnings + (ImportWarning("file", _UNSURE),) * (not fit.is_sure),
            from_drawing=tuple(sorted(self._from_drawing)),
        )
        self.project = self.project.with_level(level)

    def _was_imported(self, items: Sequence[Item], revision_has_any: bool) -> set[int]:
        """Where no record was kept, all count as imported, unless the revision has none of their kind."""
        ids = {item.id for item in items}
        if self._old.from_drawing:
            return ids.intersection(self._old.from_drawing)
        return ids if revision_has_any else set()

    def _structure(self, structure: list[Item]) -> None:
        gone: set[int] = set()
        added: list[Item] = []
        for kind, name in _STRUCTURE.items():
            before: list[Item] = [item for item in structure_of(self._old) if type(item) is kind]
            after = [item for item in structure if type(item) is kind]
            same = _same_shapes(before, after)
            kept = {before[place].id for place in same.values()}
            lost = self._was_imported(before, bool(after)) - kept
            new = [item for place, item in enumerate(after) if place not in same]
            own = len(before) - len(kept) - len(lost)
            self._from_drawing += kept
            gone |= lost
            added += new
            if lost or new:
                self.changes.append(f"{name.capitalize()}s: {len(new):,} added, {len(lost):,} removed.")
            if own:
                self.changes.append(f"Kept {counted(own, name)} that the revision does not show.")
        self.project, ids = add(self.project, self._old.id, added)
        self.project = delete(self.project, self._old.id, gone)
        self._from_drawing += ids

    def _stalls(self, after: list[Stall]) -> None:
        level = self.project.level(self._old.id)
        before = level.stalls
        pairs = _paired(before, after)
        ids = count(next_id(self.project))
        added = [replace(stall, id=next(ids)) for place, stall in enumerate(after) if place not in pairs]
        kept = {before[place].id for place in pairs.values()}
        covered = _covered(before, after)
        lost = (self._was_imported(before, True) | covered) - kept
        changed: dict[int, Stall | None] = dict.fromkeys(lost)
        shifted = []
        accessible = []
        for new_place, old_place in pairs.items():
            old = before[old_place]
            new = after[new_place]
            stall = replace(old, label=new.label or old.label)
            if norm(np.array(old.corners)[:, None] - new.corners).min(axis=1).max() > _SAME:
                # The corners are taken round from the end that was the head.
                corners = np.array(new.corners)
                turn = int(
                    norm(
                        (corners + np.roll(corners, -1, axis=0)) / 2
                        - new.centre
                        - np.subtract(old.head, old.centre)
                    ).argmin()
                )
                a, b, c, d = as_points(np.roll(corners, -turn, axis=0))
                stall = replace(stall, corners=(a, b, c, d))
                shifted.append(stall)
            if (old.kind, new.kind) == ("ordinary", "accessible"):
                stall = replace(stall, kind="accessible")
                accessible.append(stall)
            if stall != old:
                changed[old.id] = stall
        names = stall_index(self.project)
        if added or changed:
            self.project = without_pins(regroup(self.project, level.id, added=added, changed=changed), lost)
        names = names | stall_index(self.project)
        groups = {"added": added, "removed": [each for each in before if each.id in lost], "moved": shifted}
        self.marks = [Mark(level.id, each.corners, word) for word, group in groups.items() for each in group]
        lines = [
            f"{counted(len(group), 'stall')} {word}: {listed([names[each.id].label for each in group])}."
            for word, group in (groups | {"now accessible": accessible}).items()
            if group
        ]
        if own := len(before) - len(kept) - len(lost):
            lines.append(f"Kept {counted(own, 'stall')} that the revision does not show.")
        self.changes[:0] = lines or ["No stall has changed."]
        self._from_drawing += [*kept, *(stall.id for stall in added)]


def _same_shapes(before: list[Item], after: list[Item]) -> dict[int, int]:
    """By its place in `after`, the place in `before` of each thing that has not changed."""
    if not before or not after:
        return {}
    old, new = (np.array([shape_of(item) for item in items]) for items in (before, after))
    near, to = shapely.STRtree(old).query(new, predicate="dwithin", distance=_SAME)
    same = shapely.hausdorff_distance(new[near], old[to]) <= _SAME
    return dict(zip(near[same].tolist(), to[same].tolist(), strict=True))


def _paired(before: list[Stall], after: list[Stall]) -> dict[int, int]:
    """By its place in `after`, the place in `before` of each stall that is still there.

    Nearest pairs first.
    """
    if not before or not after:
        return {}
    old, new = (corner_array(stalls).mean(axis=1) for stalls in (before, after))
    near, to = shapely.STRtree(shapely.points(old)).query(
        shapely.points(new), predicate="dwithin", distance=_FURTHEST_MOVE
    )
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    order = np.argsort(norm(new[near] - old[to]), kind="stable")
    for new_place, old_place in zip(near[order].tolist(), to[order].tolist(), strict=True):
        if new_place not in pairs and old_place not in taken:
            pairs[new_place] = old_place
            taken.add(old_place)
    return pairs


def _covered(before: list[Stall], after: list[Stall]) -> set[int]:
    """The ids of the old stalls whose middle lies in a new one."""
    if not before or not after:
        return set()
    middles = shapely.points([stall.centre for stall in before])
    places = shapely.STRtree(shapely.polygons(corner_array(after))).query(middles, predicate="intersects")[0]
    return {before[place].id for place in places}


def _losses(before: Project, after: Project) -> list[str]:
    """What the engineer had set on stalls and blocks that are gone."""
    old = stall_index(before)
    new = stall_index(after)
    blocks = {block.id for block in after.blocks}
    lost = {
        "the pinned charger at": [old[pin.stalls[0]].label for pin in before.pins if pin not in after.pins],
        "the required port at": [old[stall].label for stall in before.required_stalls if stall not in new],
        "the mark on": [
            f"{each.label} ({each.stall.kind})"
            for stall, each in old.items()
            if stall not in new and each.stall.kind != "ordinary"
        ],
        "the rule of block": [
            block.name
            for block in before.blocks
            if block.id not in blocks and (block.rule != "allowed" or block.max_ports is not None)
        ],
    }
    return [f"Dropped {what} {listed(names)}." for what, names in lost.items() if names]
