"""What an import is told, and what it returns."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from ..model.geometry import as_point, rotate
from ..model.project import Project
from ..model.values import Point

Role = Literal["stalls", "walls", "columns", "solids", "kerbs", "panels", "underlay", "ignore"]


class Spot(NamedTuple):
    """A click, in the drawing's own coordinates, so that it outlasts a change of unit or scale."""

    x: float
    y: float
    floor: int
    """Counted from 0, among those that are stacked in the drawing."""
    what: Literal["stall", "structure"] = "stall"


class Choices(NamedTuple):
    """What the user has settled about a drawing, beyond the roles of its layers."""

    vouched: frozenset[str] = frozenset()
    """The layers whose role the user chose."""
    by_shape: frozenset[str] = frozenset({"walls", "columns", "solids"})
    """What may be found by its shape, on layers that have no role."""
    take_doubtful: bool = False
    accepted: tuple[Spot, ...] = ()
    dropped: tuple[Spot, ...] = ()
    beside_stalls: Mapping[str, Role] = {}
    """For a layer that holds stalls and more, the role of the rest."""
    clicked: frozenset[str] = frozenset()
    """The layers that were taken for one stall on them, and may hold much else."""
    split: bool | None = None
    """Whether separate areas of stalls are floors. None leaves it to the guess."""


class Doubt(NamedTuple):
    """What may be a stall, and was left out."""

    level: int
    corners: tuple[Point, ...]
    """Four, anticlockwise, in the project's metres."""
    reason: str


class Frame(NamedTuple):
    """Where a floor of the drawing went: its points were multiplied by `metres`, turned, and shifted."""

    level: int
    metres: float
    shift: Point
    turn: float = 0.0
    """In degrees. Only a revision is turned."""

    def on_level(self, point: Point) -> Point:
        return as_point(rotate(point, self.turn) * self.metres + self.shift)

    def in_drawing(self, point: Point) -> Point:
        return as_point(rotate(np.subtract(point, self.shift), -self.turn) / self.metres)


class Imported(NamedTuple):
    project: Project
    level: int
    """The first that was drawn on."""
    taken: list[str]
    warnings: list[str]
    """What was guessed or skipped."""
    doubtful: tuple[Doubt, ...] = ()
    frames: tuple[Frame, ...] = ()
    """One for each floor of a drawing."""
    is_split: bool | None = None
    """Whether what may be floors side by side became levels. None if the drawing shows no such thing."""
