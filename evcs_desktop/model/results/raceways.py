"""What a plan's runs lie in, under shared conduit."""

from typing import Annotated, Literal

from msgspec import Meta

from ..values import Amount, Count, Id, Point, PositiveCount, Value
from .runs import Leg


class Conduit(Value, frozen=True):
    """Under shared conduit, what a crew pulls in one go: from one board, box or charger to the next."""

    tag: str
    size: str
    """Empty under table prices."""
    start: str
    """The tag of a subpanel, box or charger. Empty where it starts at `panel`."""
    end: str
    runs: Annotated[tuple[str, ...], Meta(min_length=1)]
    """By the tag of the subpanel or charger that each leads to."""
    legs: Annotated[tuple[Leg, ...], Meta(min_length=1)]
    length: Amount
    """Along its legs, with risers and a panel's lead."""
    vertical: Amount = 0.0
    """Its rise from a board and its drop to a subpanel or charger, which `length` leaves out."""
    panel: Id | None = None
    sets: PositiveCount = 1
    """Side by side, one for each parallel set of a heavy feeder."""
    buried: bool = False
    """It is then PVC, and its conductors are rated for wet places."""


class Box(Value, frozen=True):
    """A junction box, where circuits part, or a pull box, which only breaks up a long or winding conduit."""

    tag: str
    kind: Literal["junction", "pull"]
    level: Id
    position: Point
    size: Count
    """Its side in millimetres. Zero under table prices."""
    buried: bool = False
    """It is then a handhole."""


class Bundle(Value, frozen=True):
    """One conduit, where it passes along a trunk."""

    size: str
    runs: tuple[str, ...]
    buried: bool = False


class Trunk(Value, frozen=True):
    """Under shared conduit, a straight stretch with all the conduits that lie side by side along it.

    In a riser, or before a panel, both ends are one point.
    """

    level: Id
    ends: tuple[Point, Point]
    conduits: tuple[Bundle, ...]
    length: Amount
    core_holes: Count
    cost: Amount
    """Of its conduits, core holes, and trench or zone."""
    is_riser: bool = False
    buried: bool = False
    """Some or all of it lies in a trench."""
