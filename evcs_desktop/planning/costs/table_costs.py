"""The paper's prices, where a metre of cable depends on its ports alone."""

import numpy as np
from numpy.typing import ArrayLike

from ...electrical.loads import Supply
from ...model.geometry import Floats, Ints
from ...model.pricing.prices import Prices
from ...model.project import Project
from ...model.results.runs import Charger, Feeder
from ..routing.measures import LENGTH
from .cost_model import UNFORCED, CostModel, Equipment, LeastSizes, Role, RunCost, Wiring
from .lifecycle import Factors


def cable_price(prices: Prices, ports: ArrayLike) -> Floats:
    """A metre of cable: straight lines between the table's rows, and on past the last."""
    counts, costs = np.array(prices.cable, dtype=float).T
    slope = (costs[-1] - costs[-2]) / (counts[-1] - counts[-2]) if len(counts) > 1 else 0.0
    beyond = np.maximum(np.asarray(ports) - counts[-1], 0)
    return np.maximum(np.interp(np.asarray(ports), counts, costs) + slope * beyond, 0)


def cable_ports(project: Project, run: Charger | Feeder) -> int:
    """The ports that a run's cable is priced for. Those that share a circuit count as one."""
    if isinstance(run, Feeder):
        return run.ports
    return project.electrical.circuits_for(run.shared_ports or run.ports)


class TableCostModel(CostModel):
    def __init__(self, prices: Prices, worth: Factors, supply: Supply, least: LeastSizes = UNFORCED) -> None:
        super().__init__(prices, worth, supply, least)
        self._cables: dict[bytes, Floats] = {}

    def protection(self, ports: int) -> float:
        return self.prices.breaker + self.prices.fuse + self.prices.junction_box

    def breakers(self, wiring: Wiring) -> float:
        return self.prices.breaker * (wiring.kind != "empty")

    def wired(self, measures: Floats, wiring: Wiring, links: Floats, drops: Ints) -> Floats:
        if wiring.kind == "busway":
            feed = self.branch(measures, wiring.number * self.supply.design.ports_a_circuit)
            return feed.total + links[..., LENGTH] * self.prices.busway
        run = self.branch(measures + links, wiring.number)
        return np.where(np.isfinite(run.own), run.shareable, np.inf) if wiring.kind == "empty" else run.total

    def wiring_circuit(self, length: float, wiring: Wiring) -> None:
        return None

    def as_built(self, charger: Charger, measures: Floats) -> RunCost:
        own, shareable = self.branch(measures, charger.shared_ports or charger.ports)
        return RunCost(own * (charger.tier != "capable"), shareable)

    def hub(self, load: int) -> float:
        return 0.0

    def equipment(self, ports: int, load: int, role: Role) -> Equipment | None:
        sizes = [
            Equipment(most, 0, price)
            for most, price in self.prices.subpanels
            if most >= max(ports, self.least.board)
        ]
        return min(sizes, key=lambda size: size.price, default=None)

    def branch(self, measures: Floats, ports: int) -> RunCost:
        # Ports that share a circuit need the cable of one.
        carried = np.array([self.supply.design.circuits_for(ports)])
        own, shareable = self.feeders(measures, carried, carried)
        return RunCost(own[0], shareable)

    def feeders(self, measures: Floats, ports: Ints, loads: Ints, role: Role = "subpanel") -> RunCost:
        key = ports.tobytes()
        if key not in self._cables:
            self._cables[key] = cable_price(self.prices, ports) + self.prices.cable_labour
        possible = np.isfinite(measures[..., LENGTH])
        length = np.where(possible, measures[..., LENGTH], 0)
        own = np.multiply.outer(self._cables[key], length) + np.where(possible, 0, np.inf)
        return RunCost(own, self.along(measures, self.least_conduit, 1))

    def branch_circuit(self, length: float, ports: int) -> None:
        return None

    def feeder_circuit(self, length: float, load: int, role: Role = "subpanel") -> None:
        return None

    @property
    def least_conduit(self) -> float:
        return self.prices.conduit + self.prices.conduit_labour
