"""The optimizer's answer. It refers to levels, blocks, panels and stalls by id."""

from itertools import pairwise
from typing import Annotated, Literal

from msgspec import Meta

from ..garage.items import Tier
from ..values import Amount, Id, Value
from .protection import BoardRating, Device
from .raceways import Box, Bundle, Conduit, Trunk
from .runs import Charger, Feeder, Footprint, Leg, Subpanel, Transformer

__all__ = [
    "Box",
    "Bundle",
    "Charger",
    "Conduit",
    "ConstraintCost",
    "Costs",
    "Feeder",
    "Footprint",
    "Leg",
    "Plan",
    "Subpanel",
    "Transformer",
    "Trunk",
]


class Costs(Value, frozen=True):
    """Undiscounted amounts, and their net present value."""

    equipment: Amount
    installation: Amount
    protection: Amount
    """Breakers, fuses, junction boxes, outlets, taps, and subpanels with their racks."""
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
    rebates: Amount = 0.0
    """They are taken off the NPV, and not off `initial`."""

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
        """Of all tiers."""
        return sum(charger.ports for charger in self.chargers)

    def ports_of(self, tier: Tier) -> int:
        return sum(charger.ports for charger in self.chargers if charger.tier == tier)

    @property
    def installed(self) -> list[Charger]:
        """Its chargers, without the outlets."""
        return [charger for charger in self.chargers if charger.tier == "installed"]

    @property
    def branches(self) -> list[tuple[Charger, ...]]:
        """The chargers and outlets behind each branch from a board, in their order along it."""
        branch_of = _branches(self.chargers)
        return [branch_of[charger.tag] for charger in self.chargers if not charger.fed_from]

    def branch_of(self, charger: Charger) -> tuple[Charger, ...]:
        """All that are on its circuit or busway, from the board on."""
        return _branches(self.chargers)[charger.tag] if charger.shared_ports else (charger,)

    @property
    def mix(self) -> dict[int, int]:
        """How many installed chargers have 1, 2 and 4 ports."""
        installed = self.installed
        return {ports: sum(charger.ports == ports for charger in installed) for ports in (1, 2, 4)}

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
        return [*(self.path_to(upstream) if upstream else ()), *self.links_to(run)]

    def links_to(self, run: Charger | Feeder) -> list[Charger | Feeder]:
        """The runs from its board to this one, which comes last."""
        if not (isinstance(run, Charger) and run.fed_from):
            return [run]
        branch = self.branch_of(run)
        return [*branch[: [each.tag for each in branch].index(run.tag)], run]

    def panel_of(self, run: Charger | Feeder) -> int:
        """The id of the panel that a run's power comes from."""
        panel = run.panel if run.panel is not None else self.path_to(run)[0].panel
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


_last_branches: tuple[tuple[Charger, ...], dict[str, tuple[Charger, ...]]] = ((), {})


def _branches(chargers: tuple[Charger, ...]) -> dict[str, tuple[Charger, ...]]:
    """By each one's tag. A link follows the box before it in a plan's list.

    The last answer is kept by identity, as hashing the chargers would take as long as working it out.
    """
    global _last_branches
    known, found = _last_branches
    if known is not chargers:
        starts = [place for place, charger in enumerate(chargers) if not (place and charger.fed_from)]
        branches = [chargers[start:end] for start, end in pairwise([*starts, len(chargers)])]
        found = {charger.tag: branch for branch in branches for charger in branch}
        _last_branches = (chargers, found)
    return found
