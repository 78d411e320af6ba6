"""Draws the shapes of one floor on a level. They are in the project's metres."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import shapely
from msgspec.structs import replace

from ..errors import InputError, Progress
from ..model.detection.regroup import regroup
from ..model.edits.items import Item, add
from ..model.garage.items import Panel, Stall
from ..model.garage.underlay import ImportWarning, Tracing
from ..model.geometry import Floats, as_point, as_points
from ..model.project import Project, next_id
from ..model.values import MAX_STALLS
from ..model.wording import counted, listed
from ..storage.dxf_codes import APP_ID
from . import names
from .axes import squared
from .checks import level_warnings
from .counts import missed_numbers
from .crowds import MOST_IN_ONE_PLACE, uncrowded_shapes
from .enclosures import enclosures_of, off_the_paint
from .floors import Cast
from .imported import Choices, Doubt, Role
from .lines import lengths_of, pieces_of
from .picking import structure_at
from .row_ends import posts_among
from .row_steps import with_next_stalls
from .source import Shape, all_points
from .stalls import Found, Surroundings, find_stalls, labels_of
from .structure import columns_of, path_of, solids_of, walls_of
from .symbols import kinds_shown
from .weighing import DROPPED, weighed

MAX_TRACED_POINTS = 200_000
_MOST_TEXTS = 5000


class FloorPlan:
    def __init__(self, cast: Cast, is_map: bool, choices: Choices, progress: Progress) -> None:
        self._cast: dict[Role, list[Shape]] = defaultdict(list, {role: list(cast[role]) for role in cast})
        self._is_map = is_map
        self._choices = choices
        self._progress = progress
        self.taken: list[str] = []
        self.notes: list[str] = []
        self.warnings: list[ImportWarning] = []
        self.doubtful: list[Doubt] = []
        # The tags of our own chargers stand in stalls too.
        self._texts = [
            shape
            for role, shapes in cast.items()
            for shape in shapes
            if shape.text
            and len(shape.points) == 1
            and not shape.tags.get("block", "").startswith("EVCS_")
            and role != "ignore"
        ]

    def draw(self, project: Project, level_id: int) -> Project:
        was_bare = not project.level(level_id).blocks
        self._found = self._with_evidence(*self._find(), level_id)
        self._progress(0.3, "Tracing walls")
        self._add_enclosures()
        project = add(project, level_id, self._structure())[0]
        self._progress(0.6, "Finding blocks")
        kerbs = [
            shapely.LineString(path_of(shape))
            for shape in uncrowded_shapes(self._cast["kerbs"])
            if len(shape.points) > 1
        ]
        before = project
        stalls = self._stalls(next_id(project))
        project = regroup(project, level_id, added=stalls, kerbs=kerbs)
        if was_bare and stalls:
            turned = squared(project.level(level_id))
            # Blocks are named and numbered along the axes, so on a turned level they are found again.
            if turned.angle != project.level(level_id).angle:
                project = regroup(
                    before.with_level(replace(turned, blocks=())), level_id, added=stalls, kerbs=kerbs
                )
            project = project.with_level(replace(turned, blocks=project.level(level_id).blocks))
        level = project.level(level_id)
        if stalls:
            self.taken.insert(
                0,
                f"{counted(len(stalls), 'stall')} in {counted(len(level.blocks), 'block')}, "
                f"with axes at {level.angle:.1f}°",
            )
        if stalls:
            self.warnings += level_warnings(level)
        self.warnings = [
            replace(each, stalls=len(level.stalls)) if each.code in ("doubtful", "count") else each
            for each in self.warnings
        ]
        old = level.tracing or Tracing(())
        labels = {stall.label for stall in stalls}
        texts = tuple(
            (as_point(shape.points[0].round(3)), shape.text)
            for shape in self._texts
            if shape.text not in labels
        )
        tracing = Tracing(old.lines + self._traced(), texts=(old.texts + texts)[:_MOST_TEXTS])
        return project.with_level(replace(level, tracing=tracing if tracing.lines or tracing.texts else None))

    def _find(self) -> tuple[Found, Floats]:
        """The spaces, and the outlines of more that may be stalls but have no stripes."""
        cast = self._cast
        plain = {layer: not names.OVERLAID.search(layer) for layer in {s.layer for s in cast["underlay"]}}
        edges = [shape for shape in cast["underlay"] if plain[shape.layer]]
        around = Surroundings(
            [*cast["walls"], *cast["solids"], *cast["kerbs"]],
            cast["columns"] or posts_among([*edges, *cast["stalls"]], 1.0),
            [shape for shape in (*cast["stalls"], *cast["underlay"]) if shape.hatched],
            edges,
        )
        found = find_stalls(cast["stalls"], 1.0, stripes=not self._is_map, around=around)
        if len(found.outlines) > MAX_STALLS:
            raise InputError(f"the drawing has {len(found.outlines):,} stalls; the limit is {MAX_STALLS:,}.")
        return with_next_stalls(found, [*cast["stalls"], *edges], around)

    def _with_evidence(self, found: Found, unmarked: Floats, level_id: int) -> Found:
        found, reasons = weighed(found, unmarked, self._cast, self._texts, self._is_map, self._choices)
        dropped = reasons == DROPPED
        if causes := Counter(filter(None, reasons[~dropped])):
            why = listed([f"{count:,} {reason}" for reason, count in causes.most_common()])
            told = f"{counted(causes.total(), 'doubtful stall')}: {why}."
            if self._choices.take_doubtful:
                self.notes.append(f"Took {told}")
                reasons[:] = ""
            else:
                self.warnings.append(ImportWarning("doubtful", f"Left out {told}"))
        reasons[dropped] = DROPPED
        self.doubtful = [
            Doubt(level_id, as_points(outline.round(6)), reason)
            for outline, reason in zip(found.outlines, reasons, strict=True)
            if reason
        ]
        return found.only(reasons == "")

    def _spare(self, *roles: Role) -> list[Shape]:
        """The shapes of those roles that are no stall's outline."""
        found = self._found
        used = {
            id(sides[0]) for sides, striped in zip(found.sides, found.striped, strict=True) if not striped
        }
        shapes = list(chain.from_iterable(self._cast[role] for role in roles))
        return [shape for shape in shapes if id(shape) not in used] if used else shapes

    def _add_enclosures(self) -> None:
        cast = self._cast
        for layer, role in self._choices.beside_stalls.items():
            own = [shape for shape in self._spare("stalls") if shape.layer == layer and len(shape.points) > 1]
            cast[role] += off_the_paint(own, self._found.outlines)
        if self._is_map or not self._choices.by_shape or any(APP_ID in s.tags for s in self._found.shapes):
            return
        spare = [
            shape
            for shape in self._spare("underlay", "stalls")
            if len(shape.points) > 1 and shape.layer not in self._choices.vouched
        ]
        found = enclosures_of(
            spare, self._texts, self._found.outlines, cast["walls"], len(cast["columns"]) > 3
        )
        # Where the drawing names its walls or columns, what else looks like them is something else.
        guesses: dict[Role, list[Shape]] = {
            "walls": [] if cast["walls"] else found.walls,
            "columns": [] if cast["columns"] else found.columns,
            "solids": found.buildings,
        }
        for role, shapes in guesses.items():
            if shapes and role in self._choices.by_shape:
                cast[role] += shapes
                what = "buildings, as obstructions," if role == "solids" else role
                layers = listed(sorted({f"“{shape.layer}”" for shape in shapes}))
                self.warnings.append(
                    ImportWarning("structure", f"Took {what} by their shape from {layers}. Check them.")
                )

    def _stalls(self, first_id: int) -> list[Stall]:
        found = self._found
        labels = labels_of(found, self._texts)
        if any(labels):
            self.taken.append(counted(sum(map(bool, labels)), "stall number"))
        if missed := missed_numbers(labels, self._texts):
            text = f"The numbers {listed(missed)} are written on the drawing, but in no stall that was found."
            self.warnings.append(ImportWarning("count", text))
        if found.striped.any():
            self.notes.append(
                f"Made {counted(int(found.striped.sum()), 'stall')} from stripe lines. "
                "Check the ends of the rows."
            )
        if found.repeats:
            self.notes.append(f"Left out {counted(found.repeats, 'repeated stall')}.")
        if found.hatched:
            self.notes.append(f"Left out {counted(found.hatched, 'hatched space')}, as not for parking.")
        if found.misfits:
            self.notes.append(f"Skipped {counted(found.misfits, 'outline')} not of a stall's shape or size.")
        shown = {} if self._is_map else kinds_shown(found.outlines, self._spare("stalls", "underlay"))
        stalls = []
        for place, (outline, shape) in enumerate(zip(found.outlines.round(6), found.shapes, strict=True)):
            a, b, c, d = as_points(outline)
            words = " ".join([shape.layer, *(shape.tags.get(key, "") for key in ("block", "parking_space"))])
            reserved = shape.tags.get("capacity:disabled", "0") not in ("0", "no")
            kind = "accessible" if reserved else names.stall_kind(words)
            is_ours = APP_ID in shape.tags
            if kind == "ordinary" and not is_ours:
                kind = shown.get(place, kind)
            stalls.append(Stall(first_id + place, (a, b, c, d), kind, labels[place], is_ours))
        kinds = Counter(stall.kind for stall in stalls)
        if kinds["accessible"]:
            self.taken.append(counted(kinds["accessible"], "accessible stall"))
        if kinds["served"]:
            text = (
                f"Marked {counted(kinds['served'], 'stall')} as already served, since the drawing gives them "
                "to electric cars. Make them ordinary if they have no charger yet."
            )
            self.warnings.append(ImportWarning("served", text))
        return stalls

    def _structure(self) -> list[Item]:
        cast = self._cast
        walls = [
            wall
            for firm in (False, True)
            for wall in walls_of(
                [s for s in cast["walls"] if bool(names.FIRM.search(s.layer)) == firm], not firm
            )
        ]
        marks = uncrowded_shapes([shape for shape in cast["panels"] if not shape.text])
        spots = shapely.get_parts(
            shapely.union_all([shapely.multipoints(shape.points).convex_hull.buffer(0.3) for shape in marks])
        )
        if any(len(uncrowded_shapes(cast[role])) < len(cast[role]) for role in ("walls", "solids")):
            self.notes.append(
                f"Where more than {MOST_IN_ONE_PLACE} lines of walls or obstructions lie in one place, "
                "only the longest were taken."
            )
        kinds: dict[str, Sequence[Item]] = {
            "wall": walls,
            "column": columns_of(cast["columns"]),
            "obstruction": solids_of(cast["solids"], self._found.outlines.mean(axis=1)),
            "panel": [
                Panel(0, "", as_point(np.round(spot.centroid.coords[0], 4)))
                for spot in spots
                if not spot.is_empty
            ],
        }
        for spot in self._choices.dropped:
            built: list[Any] = [*kinds["wall"], *kinds["column"], *kinds["obstruction"]]
            if spot.what == "structure" and (hit := structure_at(built, spot[:2], 0.05)):
                kinds = {
                    name: [item for item in items if item is not hit[0]] for name, items in kinds.items()
                }
        self.taken += [counted(len(items), name) for name, items in kinds.items() if items]
        return [item for items in kinds.values() for item in items]

    def _traced(self) -> tuple[tuple[tuple[float, float], ...], ...]:
        """All that became no stall, so that what was missed can be traced."""
        shapes = [
            s
            for s in self._spare("underlay", "kerbs", "stalls", "solids")
            if len(s.points) > 1 and not s.is_mask
        ]
        sizes = np.array([len(shape.points) + shape.closed for shape in shapes], dtype=int)
        if sizes.sum() > MAX_TRACED_POINTS:
            pieces, owners = pieces_of(shapes)
            coarsest = np.argsort(
                -np.bincount(owners, lengths_of(pieces), len(shapes)) / sizes, kind="stable"
            )
            kept = coarsest[: int(np.searchsorted(np.cumsum(sizes[coarsest]), MAX_TRACED_POINTS))]
            shapes = [shapes[place] for place in kept.tolist()]
            self.notes.append(
                f"The underlay holds at most {MAX_TRACED_POINTS:,} points, so its finest detail was left out."
            )
        if shapes:
            self.taken.append(f"{counted(len(shapes), 'line')} as an underlay")
        points = zip(*(all_points(shapes).round(3) + 0.0).T.tolist(), strict=True)
        lines = [tuple(islice(points, len(shape.points))) for shape in shapes]
        return tuple(line + line[: shape.closed] for line, shape in zip(lines, shapes, strict=True))
