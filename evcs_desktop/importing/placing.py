"""Puts a source's shapes on levels of a project."""

from collections.abc import Sequence
from functools import partial
from itertools import compress

import numpy as np
from msgspec.structs import replace

from ..errors import InputError, Progress
from ..model.edits.levels import STOREY, add_level
from ..model.garage.items import Level
from ..model.garage.shapes import corner_array
from ..model.garage.underlay import ImportWarning
from ..model.geometry import Floats, as_point
from ..model.project import Project, next_id
from ..model.values import MAX_COORDINATE
from ..model.wording import listed
from .areas import are_floors, like_areas
from .counts import count_note
from .floor_plan import FloorPlan
from .floors import Cast, Floor, floors_at, stacked_floors, titled_floors
from .imported import Choices, Doubt, Frame, Imported, Spot
from .source import Shape, Source, Unit, all_points, boxes_of, with_points

_FAR = 1000.0
_CHECK = f"levels {STOREY:g} m apart. Check their order, and that they line up (View > Level Below)."
_TITLED = "The {} floors that are drawn side by side became " + _CHECK
_UNTITLED = (
    "No title says so, but {} areas with the same walls or columns were guessed to be floors. "
    "From left to right and then downward, they became " + _CHECK
)
_UNSPLIT = (
    "The stalls lie in {} separate areas of one size, which were left on one level. If these are floors, "
    "import the drawing with its floors split. If they are views of one floor, crop it to one."
)
_PICTURED = (
    "The stalls lie in {} separate areas of one size. If these are floors, or views of one floor, "
    "crop the picture to each and import it on a level of its own."
)


def place(
    project: Project,
    level_id: int | None,
    source: Source,
    cast: Cast,
    unit: Unit,
    metres: float,
    choices: Choices,
    progress: Progress,
) -> Imported:
    """Onto the level with that id, or a new one. `metres` is the length of the shapes' unit."""
    origin = np.zeros(2)
    if source.centre:
        project, cast, origin = _on_one_map(project, cast, source.centre)
    landmarks = cast.get("stalls") or [shape for shapes in cast.values() for shape in shapes]
    project = _with_offset(project, landmarks, metres, None if source.is_map else unit)
    cast = {role: _in_metres(shapes, metres, project) for role, shapes in cast.items()}
    floors, guesses = stacked_floors(cast, source.is_map)
    draw = partial(_drawn, project, level_id, source, metres, origin, choices, progress)
    if len(floors) > 1 or source.is_map:
        return draw(floors, guesses)
    if titled := titled_floors(cast):
        if choices.split is False:
            return draw(floors, guesses, False)
        return draw(titled, [_TITLED.format(len(titled))], True)
    whole = draw(floors, guesses)
    level = whole.project.level(whole.level)
    first_id = next_id(project)
    areas = like_areas(corner_array([stall for stall in level.stalls if stall.id >= first_id]))
    # A picture cannot be cut into floors.
    if len(areas) > 1 and choices.split is not False and not source.picture:
        floors = floors_at(areas, cast)
        if choices.split or are_floors(cast, areas, floors):
            return draw(floors, [(_TITLED if choices.split else _UNTITLED).format(len(floors))], True)
    if len(areas) > 1 and choices.split is None:
        text = (_PICTURED if source.picture else _UNSPLIT).format(len(areas))
        warned = _warned(whole.project, whole.level, [ImportWarning("floors", text, len(level.stalls))])
        whole = whole._replace(project=warned, warnings=[*whole.warnings, text])
    return whole._replace(is_split=False if len(areas) > 1 and not source.picture else None)


def _drawn(
    project: Project,
    level_id: int | None,
    source: Source,
    metres: float,
    origin: Floats,
    choices: Choices,
    progress: Progress,
    floors: Sequence[Floor],
    guesses: Sequence[str],
    is_split: bool | None = None,
) -> Imported:
    lasting = [*source.warnings, *(ImportWarning("floors", text) for text in guesses)]
    taken: list[str] = []
    warnings = [*(warning.text for warning in lasting), *source.notes]
    doubtful: list[Doubt] = []
    frames = []
    before = _stall_count(project)
    for number, floor in enumerate(floors):
        progress(number / len(floors), "Finding stalls and blocks")
        if number or level_id is None:
            project, level_id = add_level(project)
        frames.append(Frame(level_id, metres, as_point(origin + floor.shift - project.offset)))
        clicks = _on_floor(choices, 0 if is_split else number, frames[-1])
        plan = FloorPlan(floor.cast, source.is_map, clicks, progress)
        first_id = next_id(project)
        project = plan.draw(project, level_id)
        level = project.level(level_id)
        ids = (*(stall.id for stall in level.stalls), *(feature.id for feature in level.features))
        level = replace(level, from_drawing=level.from_drawing + tuple(n for n in ids if n >= first_id))
        if source.picture:
            size = as_point(np.multiply(source.picture.size, metres))
            picture = replace(source.picture, size=size, origin=frames[-1].shift, locked=True)
            level = replace(
                level, picture=picture, tracing=level.tracing and replace(level.tracing, visible=False)
            )
        if len(floors) > 1:
            # Floors side by side have no heights of their own, and rise from the level that they start on.
            base = project.level(frames[0].level).elevation if is_split else 0.0
            level = replace(level, name=floor.name or level.name, elevation=base + floor.elevation)
        project = _warned(project.with_level(level), level_id, [*(() if number else lasting), *plan.warnings])
        prefix = f"{level.name}: " * (len(floors) > 1)
        taken += [prefix + line for line in plan.taken]
        warnings += [prefix + line for line in (*(warning.text for warning in plan.warnings), *plan.notes)]
        doubtful += plan.doubtful
    first = frames[0].level
    if source.printed_counts:
        agrees, note = count_note(source.printed_counts, _stall_count(project) - before)
        if agrees:
            taken.append(note)
            project = replace(project, levels=tuple(_undoubted(level, frames) for level in project.levels))
        else:
            warnings.insert(0, note)
            project = _warned(
                project, first, [ImportWarning("count", note, len(project.level(first).stalls))]
            )
    if not any(project.level(frame.level).blocks for frame in frames):
        warnings.append(
            f"Found no stalls. The layers are: {listed(list(source.layers) or ['none'], most=60)}."
        )
    return Imported(project, first, taken, warnings, tuple(doubtful), tuple(frames), is_split)


def _stall_count(project: Project) -> int:
    return sum(len(block.stalls) for block in project.blocks)


def _warned(project: Project, level_id: int, warnings: Sequence[ImportWarning]) -> Project:
    level = project.level(level_id)
    return project.with_level(
        replace(level, import_warnings=tuple(dict.fromkeys([*level.import_warnings, *warnings])))
    )


def _undoubted(level: Level, frames: Sequence[Frame]) -> Level:
    """A printed count that agrees shows that the doubtful stalls were rightly left out."""
    if all(frame.level != level.id for frame in frames):
        return level
    return replace(
        level, import_warnings=tuple(each for each in level.import_warnings if each.code != "doubtful")
    )


def _on_floor(choices: Choices, floor: int, frame: Frame) -> Choices:
    """With only the clicks on that floor, in the project's metres."""

    def moved(spots: Sequence[Spot]) -> tuple[Spot, ...]:
        return tuple(
            spot._replace(x=spot.x * frame.metres + frame.shift[0], y=spot.y * frame.metres + frame.shift[1])
            for spot in spots
            if spot.floor == floor
        )

    return choices._replace(accepted=moved(choices.accepted), dropped=moved(choices.dropped))


def _on_one_map(project: Project, cast: Cast, centre: tuple[float, float]) -> tuple[Project, Cast, Floats]:
    """Each map is projected about its own middle. A later one is moved to the projection of the first.

    Also returns where its middle lands.
    """
    from .projection import reprojected  # slow to load

    if project.map_centre is None or not any(
        level.blocks or level.features or level.tracing for level in project.levels
    ):
        return replace(project, map_centre=centre), cast, np.zeros(2)
    (middle,) = reprojected([Shape("", np.zeros((1, 2)))], centre, project.map_centre)
    moved = {role: reprojected(shapes, centre, project.map_centre) for role, shapes in cast.items()}
    return project, moved, middle.points[0]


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


def _in_metres(shapes: Sequence[Shape], metres: float, project: Project) -> list[Shape]:
    """In the project's metres. A stray far beyond its reach is left out."""
    points = all_points(shapes) * metres - project.offset
    # Also where nothing moves: the copies lie in order in memory, which speeds every later pass.
    shapes = [s._replace(height=s.height * metres) if s.height else s for s in with_points(shapes, points)]
    if (abs(points) < MAX_COORDINATE / 2).all():
        return list(shapes)
    return list(compress(shapes, abs(boxes_of(shapes)).max(axis=(1, 2)) < MAX_COORDINATE / 2))
