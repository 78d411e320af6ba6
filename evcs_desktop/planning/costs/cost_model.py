"""What a charger, a hub and a run cost. The optimizer sees prices only through this."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...electrical.loads import Supply
from ...model.electrical import Circuit
from ...model.geometry import Floats
from ...model.pricing.prices import MOUNTS, PORT_COUNTS, Mount, Prices
from ..routing.measures import HOLES, LENGTH, ZONE_COST, ZONED
from .lifecycle import Factors


def cable_price(prices: Prices, ports: ArrayLike) -> Floats:
    """A metre of cable: straight lines between the table's rows, and on past the last."""
    counts, costs = np.array(prices.cable, dtype=float).T
    slope = (costs[-1] - costs[-2]) / (counts[-1] - counts[-2]) if len(counts) > 1 else 0.0
    beyond = np.maximum(np.asarray(ports) - counts[-1], 0)
    return np.maximum(np.interp(np.asarray(ports), counts, costs) + slope * beyond, 0)


class RunCost(NamedTuple):
    own: Floats
    """Cable, and whatever else no other run could share. Infinite where the run cannot be built."""
    shareable: Floats
    """Conduit along the route, zones and core holes."""

    @property
    def total(self) -> Floats:
        return self.own + self.shareable


class CostModel:
    """The paper's prices, where a metre of cable depends on its ports alone.

    A hub's *load* is its number of circuits. The axis of ports and loads comes first in results.
    """

    def __init__(self, prices: Prices, worth: Factors, supply: Supply) -> None:
        self.prices = prices
        self._worth = worth
        self.supply = supply
        self.loads = tuple(supply.circuits(ports) for ports in PORT_COUNTS)
        """What a 1-, 2- and 4-port charger adds to its hub's load."""
        self._cables: dict[bytes, Floats] = {}

    def charger(self, mount: Mount, ports: int) -> float:
        """The present value of one charger's whole life, without its branch."""
        prices = self.prices
        row = self.prices.charger(mount, ports)
        initial = row.unit + row.installation + self.protection(ports)
        annual = row.maintenance + ports * prices.port_annual
        return initial + annual * self._worth.annual + row.dismantling * self._worth.dismantling

    def cheapest_mount(self, ports: int, wall_allowed: bool) -> Mount:
        return min(MOUNTS[::-1], key=lambda mount: self.charger(mount, ports)) if wall_allowed else "pedestal"

    def site(self) -> float:
        return self.prices.site + self.prices.site_annual * self._worth.annual

    def protection(self, ports: int) -> float:
        return self.prices.breaker + self.prices.fuse + self.prices.junction_box

    def hubs(self, loads: np.ndarray) -> Floats:
        """Each with its feeder's breaker."""
        return np.zeros(len(loads))

    def branch(self, measures: Floats, ports: int) -> RunCost:
        own, shareable = self.feeders(measures, np.array([ports]), np.array([ports]))
        return RunCost(own[0], shareable)

    def feeders(self, measures: Floats, ports: np.ndarray, loads: np.ndarray) -> RunCost:
        key = ports.tobytes()
        possible = np.isfinite(measures[..., LENGTH])
        if key not in self._cables:
            self._cables[key] = cable_price(self.prices, ports) + self.prices.cable_labour
        length = np.where(possible, measures[..., LENGTH], 0)
        own = np.multiply.outer(self._cables[key], length) + np.where(possible, 0, np.inf)
        return RunCost(own, self.along(measures, self.least_conduit, 1))

    def branch_circuit(self, length: float, ports: int) -> Circuit | None:
        return None

    def feeder_circuit(self, length: float, load: int) -> Circuit | None:
        return None

    @property
    def least_conduit(self) -> float:
        """A metre of the cheapest conduit, with its labour."""
        return self.prices.conduit + self.prices.conduit_labour

    def along(self, measures: Floats, conduit: Floats | float, holes: Floats | float) -> Floats:
        """The conduit, zones and holes of routes, given a metre of conduit and the holes at each crossing."""
        possible = np.isfinite(measures[..., LENGTH])
        known = measures if possible.all() else np.where(possible[..., None], measures, 0)
        return (
            (known[..., LENGTH] - known[..., ZONED]) * conduit
            + known[..., ZONE_COST]
            + known[..., HOLES] * self.prices.core_hole * holes
        )


@lru_cache(maxsize=32)
def cost_model_for(prices: Prices, worth: Factors, supply: Supply) -> CostModel:
    from .code_costs import CodeCostModel

    return (CostModel if supply.sizing == "table" else CodeCostModel)(prices, worth, supply)
