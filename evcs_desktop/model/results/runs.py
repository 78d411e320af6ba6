"""A plan's chargers, outlets and subpanels, each with the run that feeds it."""

from typing import Annotated, ClassVar

from msgspec import Meta

from ..electrical import Circuit
from ..garage.items import Corners, Tier
from ..pricing.chargers import ChargerPrice, ModelName, Mount, Ports
from ..pricing.prices import Prices
from ..settings import SiteKind
from ..values import Amount, Count, Id, Point, PositiveCount, Value

Route = Annotated[tuple[Point, ...], Meta(min_length=1)]


class Leg(Value, frozen=True):
    """The part of a run on one level. A riser joins one leg's end to the next one's start."""

    level: Id
    route: Route
    holes: tuple[Point, ...] = ()
    """Core holes through walls."""


class Charger(Value, frozen=True):
    """A charger or an outlet, and the branch that feeds it.

    On a shared circuit or a busway, only the first has a branch from the board. That of each other one is a
    *link*, from the box before it.
    """

    tag: str
    ports: Ports
    mount: Mount
    level: Id
    block: Id
    stalls: tuple[Id, ...]
    route: Route
    """Its branch on its own level, ending at the charger."""
    length: Amount
    """Of the whole branch."""
    run_cost: Amount
    """Under shared conduit, its cable alone."""
    circuit: Circuit | None = None
    subpanel: str = ""
    """The tag of the subpanel that feeds it."""
    panel: Id | None = None
    """The panel that feeds it, if no subpanel does. With neither given, its block's subpanel feeds it."""
    holes: tuple[Point, ...] = ()
    """Where `route` passes through walls."""
    earlier_legs: tuple[Leg, ...] = ()
    """Its branch before `route`, where the board is on another level."""
    core_holes: Count = 0
    """Of the whole branch, through walls and floors."""
    tier: Tier = "installed"
    """One that is not installed is an outlet for one stall. A capable one's `circuit` is pulled later."""
    fed_from: str = ""
    """For a link, the tag of the box before it. `subpanel` and `panel` still name the board."""
    shared_ports: Count = 0
    """Those of its whole shared circuit or busway; zero if it has a branch to itself."""
    busway: bool = False
    """It is on a protected tap, and `circuit` is that of the busway's feed."""
    model: ModelName = ""
    """The name of an installed one's row in the catalogue."""

    def row_in(self, prices: Prices) -> ChargerPrice:
        """Only an installed one has a row."""
        return prices.charger(self.mount, self.ports, self.model)

    @property
    def is_piped(self) -> bool:
        """Whether its run is wire in conduit, and not a length of busway."""
        return not (self.busway and self.fed_from)

    @property
    def has_breaker(self) -> bool:
        """Whether its run has one of its own in the board, from the start."""
        return not self.fed_from and self.tier != "capable"

    @property
    def verticals(self) -> float:
        """How much of the usual rise and drop its run has. A link starts overhead, and only drops."""
        return 1.0 if not self.fed_from else 0.5 * self.is_piped

    @property
    def position(self) -> Point:
        return self.route[-1]

    @property
    def legs(self) -> tuple[Leg, ...]:
        """The whole branch, from its board."""
        return (*self.earlier_legs, Leg(self.level, self.route, self.holes))


class Footprint(Value, frozen=True):
    """The floor that a piece of equipment takes."""

    outline: Corners
    working_space: Corners


class Transformer(Value, frozen=True):
    """A step-down transformer beside a subpanel. That subpanel's feeder is its primary circuit."""

    tag: str
    kva: Amount
    primary_volts: Amount
    secondary_volts: Amount
    secondary: Circuit
    """To the subpanel. Its breaker is the subpanel's main, and its ground the supply-side bonding jumper."""
    electrode_conductor: str
    """The size of the copper conductor to the building's grounding electrode."""
    lost_kwh: Amount
    """A year."""
    footprint: Footprint


class Subpanel(Value, frozen=True):
    """The board at the end of a feeder, in the network layout."""

    site: SiteKind
    size: PositiveCount
    """Its most ports under table prices; under a code, the amps of its bus."""
    spaces: Count
    """Zero under table prices."""
    footprint: Footprint
    transformer: Transformer | None = None


class Feeder(Value, frozen=True):
    """A subpanel, and the run that feeds it."""

    tag: str
    """The subpanel's tag."""
    block: Id | None
    """The block that it serves in the rows layout; None in the network layout."""
    panel: Id
    """Where its power comes from, perhaps by way of `upstream`."""
    ports: Count
    """All that it carries, with those of subpanels that it feeds."""
    legs: Annotated[tuple[Leg, ...], Meta(min_length=1)]
    length: Amount
    core_holes: Count
    """Through walls and floors."""
    run_cost: Amount
    circuit: Circuit | None = None
    subpanel: Subpanel | None = None
    """None in the rows layout, whose subpanels have no size or site of their own."""
    upstream: str = ""
    """The tag of the subpanel where it starts, if it does not start at the panel."""

    # As a charger has them, so that a run can be either.
    fed_from: ClassVar[str] = ""
    tier: ClassVar[Tier] = "installed"
    is_piped: ClassVar[bool] = True
    has_breaker: ClassVar[bool] = True
    verticals: ClassVar[float] = 1.0

    @property
    def hub(self) -> Point:
        """Where the subpanel stands."""
        return self.legs[-1].route[-1]

    @property
    def level(self) -> int:
        return self.legs[-1].level

    @property
    def transformer(self) -> Transformer | None:
        """The one beside its subpanel."""
        return self.subpanel.transformer if self.subpanel else None

    def feeds(self, charger: Charger) -> bool:
        """Whether the charger's branch starts at this subpanel."""
        if charger.subpanel or charger.panel is not None:
            return charger.subpanel == self.tag
        return charger.block == self.block
