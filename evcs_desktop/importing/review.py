"""A drawing with what the user has settled about it, whatever file it came from.

A review is a value. Each choice returns a new one at once, and `imported` does the work, so undo is a list
of reviews. A click is a point in the project's metres, on a level of the last result.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import shapely

from ..errors import Progress, no_progress
from ..model.garage.underlay import ImportWarning
from ..model.project import Project
from ..model.units import METRES_IN
from ..model.values import Point
from .clipping import cropped
from .enclosures import cut_buildings
from .guessing import guess_roles, guess_unit, matches, role_notes
from .imported import Choices, Frame, Imported, Role, Spot
from .picking import Built, layer_at, stall_layer_at, structure_at
from .placing import place
from .source import Shape, Source, Unit

_REACH = 0.5


@dataclass(frozen=True, eq=False)
class Review:
    source: Source
    unit: Unit
    unit_is_guessed: bool = False
    stretch: float = 1.0
    """Multiplies every length, where the user has corrected the scale."""
    crop: tuple[Point, ...] | None = None
    """An outline in the drawing's coordinates."""
    chosen: Mapping[str, Role] = field(default_factory=dict)
    """The roles that the user gave to layers."""
    patterns: Mapping[Role, Sequence[str]] = field(default_factory=dict)
    """The command line's. A role that has patterns is not guessed."""
    choices: Choices = field(default_factory=Choices)
    _guesses: dict[tuple, tuple[Source, dict[str, Role]]] = field(default_factory=dict, repr=False)

    @property
    def metres(self) -> float:
        """The length of the drawing's unit."""
        return METRES_IN[self.unit] * self.stretch

    @property
    def scale(self) -> float | None:
        """Of a printed sheet: 200 for 1:200."""
        return self.source.scale and self.source.scale * self.stretch

    def roles(self) -> dict[str, Role]:
        """Of every layer. Slow once for each unit, scale and crop; `imported` has paid for that."""
        guessed = self._guessed()[1]
        return {
            layer: self.chosen.get(layer) or guessed.get(layer, "underlay") for layer in self.source.layers
        }

    def imported(self, project: Project, level_id: int | None, progress: Progress = no_progress) -> Imported:
        """Onto the level with that id, or a new one. A drawing of several floors gets a level for each."""
        progress(0.0, "Sorting the layers")
        source, guessed = self._guessed()
        roles = guessed | dict(self.chosen)
        cast: dict[Role, list[Shape]] = defaultdict(list)
        vouched = set(self.chosen)
        for layer, shapes in source.layers.items():
            if not self.patterns:
                cast[roles[layer]] += shapes
                continue
            for shape in shapes:
                given = next((role for role, each in self.patterns.items() if matches(shape, each)), None)
                cast[given or roles[layer]].append(shape)
                if given:
                    vouched.add(layer)
        notes = role_notes({layer: role for layer, role in guessed.items() if layer not in self.chosen})
        # A scan's layers are our own, and their names tell nothing.
        notes = [] if source.picture else notes
        notes += [
            f"Nothing matches --{role} {','.join(each)}."
            for role, each in self.patterns.items()
            if each and not cast[role]
        ]
        choices = self.choices._replace(
            vouched=frozenset(vouched), by_shape=self.choices.by_shape - set(self.patterns)
        )
        source = replace(source, notes=notes + source.notes, warnings=self._warnings())
        return place(project, level_id, source, cast, self.unit, self.metres, choices, progress)

    def with_unit(self, unit: Unit) -> "Review":
        return replace(self, unit=unit, unit_is_guessed=False, stretch=1.0)

    def with_scale(self, scale: float) -> "Review":
        """Of a printed sheet: 200 for 1:200."""
        return replace(self, stretch=scale / (self.source.scale or 1.0))

    def stretched(self, factor: float) -> "Review":
        """By a length that the user knows, over what it measures in the last result."""
        return replace(self, stretch=self.stretch * factor)

    def with_roles(self, roles: Mapping[str, Role]) -> "Review":
        return replace(self, chosen={**self.chosen, **roles})

    def take_like(
        self,
        last: Imported,
        level: int,
        point: Point,
        role: Role,
        reach: float = _REACH,
        *,
        only: bool = False,
    ) -> "Review | None":
        """Gives a role to all that is drawn like what was clicked: on its layer, or with its pen.

        A stall is clicked inside, and anything else on its line. With `only`, the layers that were guessed
        to have the role lose it. Returns None if there is no such thing at the point.
        """
        spot = _spot(last, level, point)
        shapes = self._guessed()[0].shapes
        roles = self.roles()
        shapes = [shape for shape in shapes if roles[shape.layer] != "ignore"]
        if role == "stalls":
            layer = stall_layer_at(shapes, spot[:2], self.metres)
        else:
            layer = layer_at(shapes, spot[:2], reach / self.metres)
        if layer is None:
            return None
        if roles[layer] == "stalls" and role in ("walls", "columns", "solids"):
            return self._choosing(beside_stalls={**self.choices.beside_stalls, layer: role})
        others: dict[str, Role] = {
            name: "underlay" for name in roles if only and roles[name] == role and name not in self.chosen
        }
        review = self._choosing(by_shape=self.choices.by_shape - {role}) if only else self
        if role == "stalls":
            review = review._choosing(clicked=self.choices.clicked | {layer})
        return review.with_roles(others | {layer: role})

    def drop(self, last: Imported, level: int, point: Point, reach: float = _REACH) -> "Review | None":
        """Leaves out the wall, column, stall or solid at the point. Returns None if there is none."""
        drawn = last.project.level(level)
        spot = _spot(last, level, point)
        in_stall = any(shapely.contains_xy(shapely.Polygon(stall.corners), *point) for stall in drawn.stalls)
        built: list[Built] = [*drawn.walls, *drawn.columns, *([] if in_stall else drawn.solids)]
        if hit := structure_at(built, point, reach):
            spot = _spot(last, level, hit[1])._replace(what="structure")
        elif not in_stall:
            return None
        return self._choosing(dropped=(*self.choices.dropped, spot))

    def accept(self, last: Imported, level: int, point: Point) -> "Review | None":
        """Takes the doubtful or dropped stall at the point. Returns None if there is none."""
        areas = [shapely.Polygon(doubt.corners) for doubt in last.doubtful if doubt.level == level]
        area = next((area for area in areas if shapely.contains_xy(area, *point)), None)
        if area is None:
            return None
        spot = _spot(last, level, point)
        frame = _frame(last, level)
        dropped = tuple(
            each
            for each in self.choices.dropped
            if each[2:] != spot[2:] or not shapely.contains_xy(area, *frame.on_level(each[:2]))
        )
        return self._choosing(accepted=(*self.choices.accepted, spot), dropped=dropped)

    def accept_all(self, accepted: bool = True) -> "Review":
        """All that are doubtful, but for those that the user dropped."""
        return self._choosing(take_doubtful=accepted)

    def cropped(self, last: Imported, level: int, outline: Sequence[Point] | None) -> "Review":
        """To an outline, or a box given by two corners. None takes the whole drawing again."""
        if outline is None:
            return replace(self, crop=None)
        if len(outline) == 2:
            (x0, y0), (x1, y1) = outline
            outline = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
        return replace(self, crop=tuple(map(_frame(last, level).in_drawing, outline)))

    def with_split(self, split: bool | None) -> "Review":
        """Whether separate areas of stalls are floors. None leaves it to the guess."""
        return self._choosing(split=split)

    def _choosing(self, **changes: Any) -> "Review":
        return replace(self, choices=self.choices._replace(**changes))

    def _guessed(self) -> tuple[Source, dict[str, Role]]:
        """The cropped drawing, and a role for each of its layers."""
        key = (self.metres, self.crop)
        if key not in self._guesses:
            source = self.source
            if self.crop:
                # The count that the sheet prints is that of the whole.
                window = shapely.make_valid(shapely.Polygon(self.crop))
                whole = cut_buildings(source.shapes, window, self.metres)
                kept = set(map(id, whole))
                shapes = whole + cropped([s for s in source.shapes if id(s) not in kept], window, self.metres)
                source = replace(source, shapes=shapes, printed_counts=(), barren_layers=frozenset())
            self._guesses[key] = source, guess_roles(source, self.metres)
        source, roles = self._guesses[key]
        return source, {layer: "underlay" if role in self.patterns else role for layer, role in roles.items()}

    def _warnings(self) -> list[ImportWarning]:
        source = self.source
        if self.stretch != 1:
            return [warning for warning in source.warnings if warning.code != "scale"]
        if self.unit_is_guessed and self.unit != source.unit:
            said = f"The file says {source.unit}" if source.unit else "The file names no unit"
            return [
                ImportWarning("scale", f"{said}; judging by sizes, it was read in {self.unit}."),
                *source.warnings,
            ]
        return source.warnings


def review_of(
    source: Source,
    progress: Progress = no_progress,
    unit: Unit | None = None,
    patterns: Mapping[Role, Sequence[str]] | None = None,
) -> Review:
    """With nothing settled yet but what is given."""
    patterns = patterns or {}
    if source.is_map or source.scale:
        return Review(source, "m", patterns=patterns)
    named = (
        [shape for shape in source.shapes if matches(shape, patterns["stalls"])]
        if "stalls" in patterns
        else None
    )
    return Review(source, unit or guess_unit(source, named, progress), not unit, patterns=patterns)


def _frame(last: Imported, level: int) -> Frame:
    return next(frame for frame in last.frames if frame.level == level)


def _spot(last: Imported, level: int, point: Point) -> Spot:
    frame = _frame(last, level)
    # Side by side, the place tells the floor, so a click holds whether or not they are split.
    return Spot(*frame.in_drawing(point), 0 if last.is_split else last.frames.index(frame))
