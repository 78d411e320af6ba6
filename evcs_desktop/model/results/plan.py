"""The optimizer's answer. It refers to levels, blocks, panels and stalls by id."""

from typing import Annotated, Literal

from msgspec import Meta

from ..electrical import Circuit
from ..garage.items import Corners
from ..pricing.prices import Mount, Ports
from ..settings import SiteKind
from ..values import Amount, Count, Id, Point, PositiveCount, Value
from .protection import BoardRating, Device

Route = Annotated[tuple[Point, ...], Meta(min_length=1)]


class Leg(Value, frozen=True):
    """The part of a run on one level. A riser joins one leg's end to the next one's start."""

    level: Id
    route: Route
    holes: tuple[Point, ...] = ()
    """Core holes through walls."""


class Charger(Value, frozen=True):
    """A charger, and the branch that feeds it."""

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


class Costs(Value, frozen=True):
    """Undiscounted amounts, and their net present value."""

    equipment: Amount
    installation: Amount
    protection: Amount
    """Breakers, fuses, junction boxes, and subpanels with their racks."""
    feeders: Amount
    branches: Amount
    site: Amount
    annual: Amount
    overhaul: Amount
    dismantling: Amount
    npv: Amount
    conduit: Amount = 0.0
    """Under shared conduit: the trunks, the rises and drops, and the boxes."""
    transformers: Amount = 0.0
    """With their secondary conductors."""
    losses: Amount = 0.0
    """The part of `annual` that is energy lost in transformers. It adds nothing to the overhaul."""
    devices: Amount = 0.0
    ratings: Amount = 0.0
    """What interrupting ratings add to the price of breakers."""
    upgrades: Amount = 0.0
    """Of existing panels and the equipment upstream."""

    @property
    def initial(self) -> float:
        return (
            self.equipment
            + self.installation
            + self.protection
            + self.feeders
            + self.branches
            + self.conduit
            + self.transformers
            + self.site
            + self.devices
            + self.ratings
            + self.upgrades
        )


class ConstraintCost(Value, frozen=True):
    """How much more a plan costs than the best one without one of its constraints."""

    constraint: Id
    amount: Annotated[float, Meta(ge=-1e30, le=1e30)]
    """Below zero where the engineer allowed what the optimizer may not do, such as a site of their own."""
    proven: bool
    """Both plans are optimal. Otherwise the amount is as uncertain as their gaps."""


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
    conduits: tuple[Conduit, ...] = ()
    """A plan that version 1 made has trunks, but neither conduits nor boxes."""
    boxes: tuple[Box, ...] = ()
    constraint_costs: tuple[ConstraintCost, ...] = ()
    """Empty until they are worked out, which is after the plan itself."""
    devices: tuple[Device, ...] | None = None
    """None in a plan that version 1 made, which knew of none."""
    ratings: tuple[BoardRating, ...] = ()
    """Of each board in use whose source is known."""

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
        """Those whose branches start at the feeder's subpanel."""
        return [charger for charger in self.chargers if feeder.feeds(charger)]

    def direct_chargers(self, panel: int) -> list[Charger]:
        """Those whose branches start at the panel with that id."""
        return [charger for charger in self.chargers if charger.panel == panel]

    def upstream_of(self, run: Charger | Feeder) -> Feeder | None:
        """The feeder of the subpanel where a run starts; None where it starts at a panel."""
        if isinstance(run, Feeder):
            return next((feeder for feeder in self.feeders if feeder.tag == run.upstream), None)
        return next((feeder for feeder in self.feeders if feeder.feeds(run)), None)

    def downstream_of(self, feeder: Feeder) -> list[Feeder]:
        """The feeders that start at the feeder's subpanel."""
        return [other for other in self.feeders if other.upstream == feeder.tag]

    def path_to(self, run: Charger | Feeder) -> list[Charger | Feeder]:
        """The runs from the panel to this one, which comes last."""
        upstream = self.upstream_of(run)
        return [*self.path_to(upstream), run] if upstream else [run]

    def panel_of(self, run: Charger | Feeder) -> int:
        """The id of the panel that a run's power comes from."""
        panel = self.path_to(run)[0].panel
        assert panel is not None
        return panel

    def transformer_of(self, run: Charger | Feeder) -> Transformer | None:
        """The one that feeds a charger or a subpanel."""
        first = self.path_to(run)[0]
        return first.transformer if isinstance(first, Feeder) else None

    def rating_ahead(self, run: Charger | Feeder) -> BoardRating | None:
        """That of the board where a run starts, and so of its breaker."""
        if not self.ratings:
            return None
        upstream = self.upstream_of(run)
        board = (upstream.tag, upstream.panel) if upstream else ("", run.panel)
        return next((each for each in self.ratings if (each.subpanel, each.panel) == board), None)

    def rating_of(self, feeder: Feeder) -> BoardRating | None:
        """That of the feeder's subpanel."""
        return next((each for each in self.ratings if each.subpanel == feeder.tag), None)

    def conduits_of(self, run: Charger | Feeder) -> list[Conduit]:
        """Those that a run passes through, from its board on."""
        return [conduit for conduit in self.conduits if run.tag in conduit.runs]

    @property
    def runs(self) -> list[Charger | Feeder]:
        """Each charger stands for its branch."""
        return [*self.chargers, *self.feeders]
