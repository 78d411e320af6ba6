"""Puts a source's shapes on levels of a project."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from msgspec.structs import replace

from ..errors import InputError, Progress, no_progress
from ..model.detection.regroup import regroup
from ..model.edits.items import Item, add
from ..model.edits.levels import add_level, squared_to_rows
from ..model.garage.items import Panel, Stall
from ..model.garage.underlay import Tracing
from ..model.geometry import Floats, as_point, as_points, path_length
from ..model.project import Project, next_id
from ..model.units import METRES_IN
from ..model.values import MAX_COORDINATE, MAX_STALLS
from ..model.wording import counted, listed
from ..storage.dxf_codes import APP_ID
from . import names
from .crowds import MOST_IN_ONE_PLACE, uncrowded_shapes
from .guessing import Role
from .imported import Imported
from .source import Shape, Source, Unit
from .stalls import Found, Surroundings, find_stalls, labels_of
from .structure import columns_of, path_of, solids_of, walls_of

MAX_TRACED_POINTS = 200_000
_MOST_TEXTS = 5000
_FAR = 1000.0
_LEAST_STOREY = 2.0
Cast = Mapping[Role, Sequence[Shape]]


def cast_by_layer(source: Source, roles: Mapping[str, Role]) -> dict[Role, list[Shape]]:
    cast: dict[Role, list[Shape]] = defaultdict(list)
    for layer, shapes in source.layers.items():
        cast[roles[layer]] += shapes
    return cast


def place(
    project: Project,
    level_id: int | None,
    source: Source,
    cast: Cast,
    unit: Unit,
    progress: Progress = no_progress,
) -> Imported:
    """Onto the level with that id, or a new one. Stalls at several heights go on a level each."""
    metres = METRES_IN[unit]
    project = _with_offset(
        project, cast.get("stalls") or source.shapes, metres, None if source.is_map else unit
    )
    floors = _floors(cast.get("stalls", ()), metres)
    taken: list[str] = []
    warnings = list(source.notes)
    levels = []
    for number, height in enumerate(floors):
        progress(number / len(floors), "Finding stalls and blocks")
        if number or level_id is None:
            project, level_id = add_level(project)
        levels.append(level_id)
        here = {role: _on_floor(shapes, floors, number, metres, project) for role, shapes in cast.items()}
        floor = _Floor(here, source.is_map, progress)
        project = floor.draw(project, level_id)
        level = project.level(level_id)
        if len(floors) > 1:
            name = next(
                (shape.tags[APP_ID] for shape in floor.found.shapes if APP_ID in shape.tags), level.name
            )
            project = project.with_level(level := replace(level, name=name, elevation=round(height, 3)))
        prefix = f"{level.name}: " * (len(floors) > 1)
        taken += [prefix + line for line in floor.taken]
        warnings += [prefix + line for line in floor.warnings]
    if not any(project.level(level).blocks for level in levels):
        warnings.append(
            f"Found no stalls. The layers are: {listed(list(source.layers) or ['none'], most=60)}."
        )
    return Imported(project, levels[0], taken, warnings)


def _with_offset(project: Project, shapes: Sequence[Shape], metres: float, unit: Unit | None) -> Project:
    """A drawing far from the origin is moved next to it.

    Later ones move alike, so that floors stay in line.
    """
    if not shapes:
        return project
    corner = np.concatenate([shape.points for shape in shapes]).min(axis=0) * metres
    if abs(corner).max() > MAX_COORDINATE:
        raise InputError(
            f"in this unit the drawing lies more than {MAX_COORDINATE:,.0f} m from the origin. "
            "Choose another unit."
        )
    drawn_on = any(level.blocks or level.features or level.tracing for level in project.levels)
    far = abs(corner - project.offset).max() > _FAR
    if (far or unit is None) and not (drawn_on and (project.drawing_unit or unit is None)):
        project = replace(project, offset=as_point(np.floor(corner / 10) * 10))
    return replace(project, drawing_unit=project.drawing_unit or unit)


def _floors(stall_shapes: Sequence[Shape], metres: float) -> list[float]:
    heights = np.sort([shape.height * metres for shape in stall_shapes if len(shape.points) > 1] or [0.0])
    groups = np.split(heights, np.flatnonzero(np.diff(heights) >= _LEAST_STOREY) + 1)
    floors = [float(np.median(group)) for group in groups if len(group) >= min(len(heights), 2)]
    return floors if 0 < len(floors) <= 50 and max(map(abs, floors)) < 1e4 else [0.0]


def _on_floor(
    shapes: Sequence[Shape], floors: list[float], number: int, metres: float, project: Project
) -> list[Shape]:
    """In the project's metres. A stray far beyond its reach is left out."""
    moved = (
        shape._replace(points=shape.points * metres - project.offset)
        for shape in shapes
        if len(floors) == 1
        or min(floors, key=lambda floor: abs(floor - shape.height * metres)) == floors[number]
    )
    return [shape for shape in moved if abs(shape.points).max() < MAX_COORDINATE / 2]


class _Floor:
    def __init__(self, cast: Cast, is_map: bool, progress: Progress) -> None:
        self._cast = defaultdict(list, cast)
        self._progress = progress
        around = Surroundings(
            [*self._cast["walls"], *self._cast["solids"], *self._cast["kerbs"]],
            self._cast["columns"],
            [shape for role in ("stalls", "underlay") for shape in self._cast[role] if shape.hatched],
        )
        self.found: Found = find_stalls(self._cast["stalls"], 1.0, stripes=not is_map, around=around)
        if len(self.found.outlines) > MAX_STALLS:
            raise InputError(
                f"the drawing has {len(self.found.outlines):,} stalls; the limit is {MAX_STALLS:,}."
            )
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
        self.taken: list[str] = []
        self.warnings: list[str] = []

    def draw(self, project: Project, level_id: int) -> Project:
        was_bare = not project.level(level_id).blocks
        self._progress(0.3, "Tracing walls")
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
            squared = squared_to_rows(project.level(level_id))
            # Blocks are named and numbered along the axes, so on a turned level they are found again.
            if squared.angle != project.level(level_id).angle:
                project = regroup(
                    before.with_level(replace(squared, blocks=())), level_id, added=stalls, kerbs=kerbs
                )
            project = project.with_level(replace(squared, blocks=project.level(level_id).blocks))
        level = project.level(level_id)
        if stalls:
            self.taken.insert(
                0,
                f"{counted(len(stalls), 'stall')} in {counted(len(level.blocks), 'block')}, "
                f"with axes at {level.angle:.1f}°",
            )
        old = level.tracing or Tracing(())
        labels = {stall.label for stall in stalls}
        texts = tuple(
            (as_point(shape.points[0].round(3)), shape.text)
            for shape in self._texts
            if shape.text not in labels
        )
        tracing = Tracing(old.lines + self._traced(), texts=(old.texts + texts)[:_MOST_TEXTS])
        return project.with_level(replace(level, tracing=tracing if tracing.lines or tracing.texts else None))

    def _stalls(self, first_id: int) -> list[Stall]:
        found = self.found
        labels = labels_of(found, self._texts)
        if any(labels):
            self.taken.append(counted(sum(map(bool, labels)), "stall number"))
        if found.striped.any():
            self.warnings.append(
                f"Made {counted(int(found.striped.sum()), 'stall')} from stripe lines. "
                "Check the ends of the rows."
            )
        if found.repeats:
            self.warnings.append(f"Dropped {counted(found.repeats, 'repeated stall')}.")
        if found.hatched:
            self.warnings.append(f"Left out {counted(found.hatched, 'hatched space')}, as not for parking.")
        if found.misfits:
            self.warnings.append(
                f"Skipped {counted(found.misfits, 'outline')} not of a stall's shape or size."
            )
        stalls = []
        for id_, (outline, shape, label) in enumerate(
            zip(found.outlines.round(6), found.shapes, labels, strict=True), first_id
        ):
            a, b, c, d = as_points(outline)
            words = " ".join([shape.layer, *(shape.tags.get(key, "") for key in ("block", "parking_space"))])
            reserved = shape.tags.get("capacity:disabled", "0") not in ("0", "no")
            stalls.append(
                Stall(
                    id_,
                    (a, b, c, d),
                    "accessible" if reserved else names.stall_kind(words),
                    label,
                    APP_ID in shape.tags,
                )
            )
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
            self.warnings.append(
                f"Where more than {MOST_IN_ONE_PLACE} lines of walls or solids lie in one place, "
                "only the longest were taken."
            )
        kinds: dict[str, Sequence[Item]] = {
            "wall": walls,
            "column": columns_of(cast["columns"]),
            "solid": solids_of(cast["solids"], self.found.outlines.mean(axis=1)),
            "panel": [
                Panel(0, "", as_point(np.round(spot.centroid.coords[0], 4)))
                for spot in spots
                if not spot.is_empty
            ],
        }
        self.taken += [counted(len(items), name) for name, items in kinds.items() if items]
        return [item for items in kinds.values() for item in items]

    def _traced(self) -> tuple[tuple[tuple[float, float], ...], ...]:
        """All that became no stall, so that what was missed can be traced."""
        used = {
            id(shape)
            for shape, striped in zip(self.found.shapes, self.found.striped, strict=True)
            if not striped
        }
        shapes = [
            shape
            for role in ("underlay", "kerbs", "stalls", "solids")
            for shape in self._cast[role]
            if len(shape.points) > 1 and id(shape) not in used
        ]
        lines: list[Floats] = [path_of(shape).round(3) for shape in shapes]
        if sum(map(len, lines)) > MAX_TRACED_POINTS:
            lines.sort(key=lambda line: -path_length(line.tolist()) / len(line))
            lines = lines[: int(np.searchsorted(np.cumsum([len(line) for line in lines]), MAX_TRACED_POINTS))]
            self.warnings.append(
                f"The underlay holds at most {MAX_TRACED_POINTS:,} points, so its finest detail was left out."
            )
        if lines:
            self.taken.append(f"{counted(len(lines), 'line')} as an underlay")
        return tuple(map(as_points, lines))
