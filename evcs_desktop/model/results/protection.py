"""The devices of a plan, and the fault ratings of its boards."""

from typing import Annotated, Literal

from msgspec import Meta

from ..values import Amount, Id, Point, PositiveCount, Value

DeviceKind = Literal[
    "disconnect",
    "breaker_lock",
    "shutoff",
    "shunt_trip",
    "rcd_a",
    "rcd_b",
    "meter",
    "circuit_meter",
    "controller",
    "sensors",
    "splice",
]


class Device(Value, frozen=True):
    """Protection, metering or control, other than a breaker."""

    tag: str
    kind: DeviceKind
    level: Id
    position: Point
    """Its own for an emergency shutoff; otherwise that of the charger or board where it is."""
    at: str
    """The tag of that charger or subpanel. Empty at a panel, and for an emergency shutoff."""
    serves: Annotated[tuple[str, ...], Meta(min_length=1)]
    """The tags of chargers or subpanels."""
    count: PositiveCount = 1
    panel: Id | None = None
    """The panel where it is."""


class BoardRating(Value, frozen=True):
    """The fault current at a board, and the interrupting rating of the new breakers in it."""

    subpanel: str
    """Empty for the panel itself."""
    panel: Id
    fault_ka: Amount
    rated_ka: Amount
