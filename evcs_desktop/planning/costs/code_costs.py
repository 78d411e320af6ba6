"""Prices of runs that are sized to a code.

A longer run can need heavier wire, and then costs more a metre.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ...electrical.codes import code_for
from ...electrical.loads import Load, Supply
from ...electrical.sizing import Code, Step
from ...model.electrical import Circuit
from ...model.geometry import Floats
from ...model.pricing.prices import Prices
from ...model.pricing.size_prices import rated_price
from ..routing.measures import LENGTH
from .cost_model import CostModel, RunCost
from .lifecycle import Factors


class _Ladders(NamedTuple):
    """Of several loads, as arrays [load, step]. Past its last step, a load cannot be carried."""

    reaches: Floats
    cable: Floats
    conduit: Floats
    """A metre of each."""
    sets: Floats


class CodeCostModel(CostModel):
    def __init__(self, prices: Prices, worth: Factors, supply: Supply) -> None:
        super().__init__(prices, worth, supply)
        self.code = code_for(supply.sizing, supply.design)
        self.sizes = prices.sized(supply.sizing)
        self._conductors = dict(self.sizes.conductors)
        self._conduits = dict(self.sizes.conduits)
        self._ladders = cache(self._stacked)
        self._hub = cache(self._hub_price)

    def protection(self, ports: int) -> float:
        load = self.supply.branch(ports)
        return (
            load.circuits * rated_price(self.sizes.breakers, self.code.breaker(load) or 0)
            + self.prices.fuse
            + self.prices.junction_box
        )

    def hubs(self, loads: np.ndarray) -> Floats:
        return np.array([self._hub(load) for load in range(loads.max() + 1)])[loads]

    def branch(self, measures: Floats, ports: int) -> RunCost:
        own, shareable = self._runs(measures, self._ladders(self.supply.branch, ports), np.array([ports]))
        return RunCost(own[0], shareable[0])

    def feeders(self, measures: Floats, ports: np.ndarray, loads: np.ndarray) -> RunCost:
        distinct, places = np.unique(loads, return_inverse=True)
        own, shareable = self._runs(measures, self._ladders(self.supply.feeder, int(distinct[-1])), distinct)
        return RunCost(own[places], shareable[places])

    def branch_circuit(self, length: float, ports: int) -> Circuit | None:
        return self._circuit(length, self.supply.branch(ports))

    def feeder_circuit(self, length: float, load: int) -> Circuit | None:
        return self._circuit(length, self.supply.feeder(load))

    @property
    def least_conduit(self) -> float:
        return min(self._conduits.values()) + self.prices.conduit_labour

    def conduit(self, size: str) -> float:
        return self._conduits[size] + self.prices.conduit_labour

    def _cable_length(self, length: Floats) -> Floats:
        return (length + self.supply.design.vertical) * (1 + self.supply.design.slack / 100)

    def _hub_price(self, load: int) -> float:
        amps = self.code.breaker(self.supply.feeder(load))
        return rated_price(self.sizes.breakers, amps) + rated_price(self.sizes.hubs, amps) if amps else np.inf

    def _circuit(self, length: float, load: Load) -> Circuit | None:
        cable = float(self._cable_length(np.array(length)))
        return next((step.at(cable) for step in _steps(self.code, load) if step.reach >= cable), None)

    def _runs(self, measures: Floats, ladders: _Ladders, loads: np.ndarray) -> RunCost:
        length = self._cable_length(measures[..., LENGTH])
        possible = np.isfinite(length)
        rows = loads.reshape(-1, *[1] * length.ndim)
        length = np.where(possible, length, 0)
        step = np.zeros((len(loads), *length.shape), dtype=np.intp)
        for reaches in ladders.reaches.T[
            : (ladders.reaches[loads] < length.max(initial=0)).sum(axis=1).max()
        ]:
            step += reaches[rows] < length
        conduit = ladders.conduit[rows, step]
        sets = ladders.sets[rows, step]
        own = length * ladders.cable[rows, step] + self.supply.design.vertical * conduit
        return RunCost(np.where(possible & (sets > 0), own, np.inf), self.along(measures, conduit, sets))

    def _stacked(self, load_of: Callable[[int], Load], most: int) -> _Ladders:
        ladders = [_steps(self.code, load_of(count)) for count in range(most + 1)]
        table = np.zeros((len(ladders), max(map(len, ladders)) + 1, 4))
        table[..., 0] = np.inf
        for row, steps in zip(table, ladders, strict=True):
            for place, (circuit, reach, _) in enumerate(steps):
                row[place] = (
                    reach,
                    self._cable(circuit),
                    circuit.sets * self.conduit(circuit.conduit),
                    circuit.sets,
                )
        return _Ladders(*table.transpose(2, 0, 1))

    def _cable(self, circuit: Circuit) -> float:
        wires = (
            circuit.circuits * circuit.wires * self._conductors[circuit.conductor]
            + self._conductors[circuit.ground]
        )
        return circuit.sets * (wires + self.prices.cable_labour)


@lru_cache(maxsize=2048)
def _steps(code: Code, load: Load) -> list[Step]:
    """Apart from prices, so that studies which vary those do not size everything again."""
    return code.ladder(load)
