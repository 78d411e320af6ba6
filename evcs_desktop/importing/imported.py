"""What an import is told, and what it returns."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from ..model.project import Project
from ..model.values import Point

Role = Literal["stalls", "walls", "columns", "solids", "kerbs", "panels", "underlay", "ignore"]


class Spot(NamedTuple):
    """A click, in the drawing's own coordinates, so that it outlasts a change of unit or scale."""

    x: float
    y: float
    floor: int
    """Counted from 0, among those of the drawing."""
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


class Doubt(NamedTuple):
    """What may be a stall, and was left out."""

    level: int
    corners: tuple[Point, ...]
    """Four, anticlockwise, in the project's metres."""
    reason: str


class Frame(NamedTuple):
    """Where a floor of the drawing went: a point of it lies at `point * metres + shift` on the level."""

    level: int
    metres: float
    shift: Point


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
