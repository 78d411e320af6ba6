"""The optimizer's answer. It refers to levels, blocks, panels and stalls by id."""

from typing import Annotated, Literal

from msgspec import Meta

from ..electrical import Circuit
from ..pricing.prices import Mount, Ports
from ..values import Amount, Count, Id, Point, Value

Route = Annotated[tuple[Point, ...], Meta(min_length=1)]


class Charger(Value, frozen=True):
    tag: str
    ports: Ports
    mount: Mount
    level: Id
    block: Id
    stalls: tuple[Id, ...]
    route: Route
    """Its branch, from the hub to the charger."""
    length: Amount
    run_cost: Amount
    """Under shared conduit, without what the plan's trunks hold."""
    circuit: Circuit | None = None

    @property
    def position(self) -> Point:
        return self.route[-1]

    @property
    def legs(self) -> "tuple[Leg, ...]":
        """Its branch, in the form of a feeder's."""
        return (Leg(self.level, self.route),)


class Leg(Value, frozen=True):
    """The part of a feeder on one level. A riser joins one leg's end to the next one's start."""

    level: Id
    route: Route
    holes: tuple[Point, ...] = ()
    """Core holes through walls."""


class Feeder(Value, frozen=True):
    """The run from a panel to a block's hub."""

    tag: str
    """The hub's tag."""
    block: Id
    panel: Id
    ports: Count
    legs: Annotated[tuple[Leg, ...], Meta(min_length=1)]
    length: Amount
    core_holes: Count
    """Through walls and floors."""
    run_cost: Amount
    circuit: Circuit | None = None

    @property
    def hub(self) -> Point:
        return self.legs[-1].route[-1]

    @property
    def level(self) -> int:
        return self.legs[-1].level


class Conduit(Value, frozen=True):
    size: str
    """Empty under the paper's prices."""
    runs: tuple[str, ...]
    """By the tag of the hub or charger that each leads to."""


class Trunk(Value, frozen=True):
    """Under shared conduit, a straight stretch and all that runs along it.

    In a riser, or before a panel, both ends are one point.
    """

    level: Id
    ends: tuple[Point, Point]
    conduits: tuple[Conduit, ...]
    length: Amount
    core_holes: Count
    cost: Amount


class Costs(Value, frozen=True):
    """Undiscounted amounts, and their net present value."""

    equipment: Amount
    installation: Amount
    protection: Amount
    """Breakers, fuses, junction boxes and hubs."""
    feeders: Amount
    branches: Amount
    site: Amount
    annual: Amount
    overhaul: Amount
    dismantling: Amount
    npv: Amount
    conduit: Amount = 0.0
    """That of the trunks."""

    @property
    def initial(self) -> float:
        return (
            self.equipment
            + self.installation
            + self.protection
            + self.feeders
            + self.branches
            + self.conduit
            + self.site
        )


class Plan(Value, frozen=True):
    status: Literal["optimal", "feasible"]
    lower_bound: Amount
    costs: Costs
    chargers: Annotated[tuple[Charger, ...], Meta(min_length=1)]
    feeders: tuple[Feeder, ...]
    inputs: str
    """The fingerprint of the project that it was made for."""
    warnings: tuple[str, ...] = ()
    scenarios: int | None = None
    """How many the paper's method priced."""
    single_port_npv: Amount | None = None
    """The best plan of single-port chargers alone, where one exists."""
    free_npv: Amount | None = None
    """The best plan without pinned chargers and required ports, where the project has any."""
    trunks: tuple[Trunk, ...] = ()

    @property
    def npv(self) -> float:
        return self.costs.npv

    @property
    def ports(self) -> int:
        return sum(charger.ports for charger in self.chargers)

    @property
    def mix(self) -> dict[int, int]:
        """How many chargers have 1, 2 and 4 ports."""
        return {ports: sum(charger.ports == ports for charger in self.chargers) for ports in (1, 2, 4)}

    def chargers_of(self, feeder: Feeder) -> list[Charger]:
        return [charger for charger in self.chargers if charger.block == feeder.block]

    @property
    def runs(self) -> list[Charger | Feeder]:
        """Each charger stands for its branch."""
        return [*self.chargers, *self.feeders]
