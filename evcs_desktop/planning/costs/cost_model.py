"""What a charger, a subpanel and a run cost. The optimizer sees prices only through a `CostModel`."""

from abc import ABC, abstractmethod
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from ...electrical.devices import circuit_devices, device_price, subpanel_devices
from ...electrical.loads import Supply
from ...electrical.transformers import StepDown
from ...model.electrical import Circuit
from ...model.garage.items import Tier
from ...model.geometry import Floats, Ints
from ...model.pricing.chargers import PORT_COUNTS, ChargerPrice
from ...model.pricing.prices import Prices
from ...model.results.runs import Charger
from ..routing.measures import HOLES, LENGTH, ZONE_COST, ZONED
from .lifecycle import Factors

Role = Literal["subpanel", "central", "downstream"]
"""A subpanel's place in a network.

A *subpanel* is fed from a panel, through a transformer of its own if the panel needs one. A *central* one has
a transformer, and feeds *downstream* ones as well as chargers.
"""


class RunCost(NamedTuple):
    own: Floats
    """Cable, and whatever else no other run could share. Infinite where the run cannot be built."""
    shareable: Floats
    """Conduit along the route, zones and core holes."""

    @property
    def total(self) -> Floats:
        return self.own + self.shareable


class Wiring(NamedTuple):
    """How a branch is built."""

    kind: Literal["own", "shared", "empty", "busway"]
    """To one charger or outlet; box to box; the same without its wires; or to a busway, and along it."""
    number: int = 1
    """The ports of a charger on its own branch, or the circuits whose current a busway carries."""

    @classmethod
    def of(cls, tier: Tier, stops: int, busway: bool, ports: int, circuits: int) -> "Wiring":
        if busway:
            return cls("busway", circuits)
        if tier == "capable":
            return cls("empty")
        return cls("own", ports) if stops == 1 else cls("shared")


class Equipment(NamedTuple):
    """A subpanel of the network layout, sized for its load. See `Subpanel` for `size` and `spaces`."""

    size: int
    spaces: int
    price: float
    """With its feeder's breaker, and its main."""
    step_down: StepDown | None = None
    transformer_price: float = 0.0
    """With its secondary conductors."""
    losses: float = 0.0
    """Money a year."""
    devices: float = 0.0


class LeastSizes(NamedTuple):
    """What the engineer has forced on one run, and on the subpanel at its end."""

    conductor: str = ""
    conduit: str = ""
    board: int = 0


UNFORCED = LeastSizes()


class CostModel(ABC):
    """The prices of all that one panel feeds.

    A board's *load* is its number of circuits. The axis of ports and loads comes first in results.
    """

    def __init__(self, prices: Prices, worth: Factors, supply: Supply, least: LeastSizes = UNFORCED) -> None:
        self.prices = prices
        self.least = least
        self.at_least = cache(lambda least: self if least == self.least else self._with_least(least))
        """The same prices, for a run or a subpanel of forced sizes."""
        self.supply = supply
        self._worth = worth
        self.loads = tuple(supply.circuits(ports) for ports in PORT_COUNTS)
        """What a 1-, 2- and 4-port charger adds to its board's load."""
        self._subpanel_devices = sum(device_price(prices, kind) for kind in subpanel_devices(supply, False))
        self._circuit_devices = {
            direct: sum(device_price(prices, kind) for kind in circuit_devices(supply, direct))
            for direct in (False, True)
        }

    def charger(self, row: ChargerPrice) -> float:
        """The present value of one charger's whole life, without its branch."""
        initial = row.unit + row.installation + self.protection(row.ports)
        annual = row.yearly + row.ports * self.prices.port_annual
        return initial + annual * self._worth.annual + row.dismantling * self._worth.dismantling

    def site(self) -> float:
        """The present value of what every plan pays, whatever its chargers."""
        return self.prices.site + self.prices.site_annual * self._worth.annual

    def present_value(self, equipment: Equipment) -> float:
        """Of a subpanel's whole life, without its feeder."""
        initial = equipment.price + equipment.transformer_price + equipment.devices
        return initial + equipment.losses * self._worth.annuity

    def hubs(self, loads: Ints) -> Floats:
        """Subpanels of the rows layout, each with its feeder's breaker and its devices."""
        every = [self.hub(load) + self.devices(load, "subpanel") for load in range(loads.max() + 1)]
        return np.array(every)[loads]

    def devices(self, load: int, role: Role | Literal["direct"]) -> float:
        """Those of a board and its circuits. A central one pays for all the circuits behind it."""
        if role == "downstream":
            return 0.0
        own = 0.0 if role == "direct" else self._subpanel_devices
        return own + load * self._circuit_devices[role == "direct"]

    def allows_busway(self, circuits: int) -> bool:
        """Its breaker must also fit in the spaces of those circuits, by which its board is sized."""
        supply = self.supply
        fits = circuits * supply.circuit_spaces >= supply.busway_spaces(circuits)
        return fits and supply.busway(circuits).rated_amps <= (supply.design.busway_amps or 0) + 1e-9

    def along(self, measures: Floats, conduit: Floats | float, holes: Floats | float) -> Floats:
        """The conduit, zones and holes of routes, given a metre of conduit and the holes at each crossing."""
        possible = np.isfinite(measures[..., LENGTH])
        known = measures if possible.all() else np.where(possible[..., None], measures, 0)
        return (
            (known[..., LENGTH] - known[..., ZONED]) * conduit
            + known[..., ZONE_COST]
            + known[..., HOLES] * self.prices.core_hole * holes
        )

    def _with_least(self, least: LeastSizes) -> "CostModel":
        return type(self)(self.prices, self._worth, self.supply, least)

    @abstractmethod
    def protection(self, ports: int) -> float:
        """A charger's breakers, fuse and junction box."""

    @abstractmethod
    def breakers(self, wiring: Wiring) -> float:
        """Those of one branch."""

    @abstractmethod
    def wired(self, measures: Floats, wiring: Wiring, links: Floats, drops: Ints) -> Floats:
        """Branches with all their links, which have those measures together and so many drops to boxes."""

    @abstractmethod
    def wiring_circuit(self, length: float, wiring: Wiring) -> Circuit | None:
        """How a branch is built that is so long with its links and their drops; None under table prices."""

    @abstractmethod
    def as_built(self, charger: Charger, measures: Floats) -> RunCost:
        """The run of a charger or outlet that is sized already, unless it is a length of busway."""

    @abstractmethod
    def hub(self, load: int) -> float:
        """A subpanel of the rows layout, with its feeder's breaker."""

    @abstractmethod
    def equipment(self, ports: int, load: int, role: Role) -> Equipment | None:
        """A subpanel of the network layout; None where no standard size will do."""

    @abstractmethod
    def branch(self, measures: Floats, ports: int) -> RunCost:
        """Branches to a charger of so many ports, one for each route."""

    @abstractmethod
    def feeders(self, measures: Floats, ports: Ints, loads: Ints, role: Role = "subpanel") -> RunCost:
        """[load, route]: feeders that carry each pair of ports and load."""

    @abstractmethod
    def branch_circuit(self, length: float, ports: int) -> Circuit | None:
        """How a branch is built; None under table prices."""

    @abstractmethod
    def feeder_circuit(self, length: float, load: int, role: Role = "subpanel") -> Circuit | None:
        """How a feeder is built; None under table prices."""

    @property
    @abstractmethod
    def least_conduit(self) -> float:
        """A metre of the cheapest conduit, with its labour."""
