"""Prices of runs that are sized to a code.

A longer run can need heavier wire, and then costs more a metre. For each load, the code gives a *ladder* of
ever heavier circuits, each with the length that it reaches within the budget for voltage drop. A run is built
as the first step that reaches far enough.
"""

from functools import cache, lru_cache
from typing import Literal, NamedTuple

import numpy as np

from ...electrical.boards import DISTRIBUTION_SPACES, board_size, usable_spaces
from ...electrical.codes import code_for
from ...electrical.loads import Load, Supply
from ...electrical.sizing import Code, Step
from ...electrical.transformers import downstream_load, step_down
from ...model.electrical import Circuit
from ...model.geometry import Floats, Ints
from ...model.pricing.prices import Prices
from ...model.pricing.size_prices import rated_price
from ...model.results.runs import Charger
from ..routing.measures import LENGTH, plain
from .cost_model import UNFORCED, CostModel, Equipment, LeastSizes, Role, RunCost, Wiring
from .lifecycle import Factors

Carrier = Role | Literal["branch", "busway"]
"""A kind of run: the feeder of such a subpanel, a branch, or the feed of a busway."""

_SHORTEST_LADDER = 200.0
"""Metres, which covers most garages."""


class _Ladders(NamedTuple):
    """Of several loads, as arrays [load, step]. Past its last step, a load cannot be carried."""

    reaches: Floats
    cable: Floats
    conduit: Floats
    """A metre of each."""
    sets: Floats
    resistance: Floats
    reactance: Floats
    """Ohms a metre of all sets together, to a fault."""


class _Taken(NamedTuple):
    """The steps that routes take."""

    cable_lengths: Floats
    """[route]; zero where there is no way."""
    far: float
    """How far the ladders were built."""
    ladders: _Ladders
    steps: Ints
    """[load, route]"""


class CodeCostModel(CostModel):
    def __init__(self, prices: Prices, worth: Factors, supply: Supply, least: LeastSizes = UNFORCED) -> None:
        super().__init__(prices, worth, supply, least)
        self.code = code_for(supply.sizing, supply.design)
        self.sizes = prices.sized(supply.sizing)
        self._conductors = dict(self.sizes.conductors)
        self._conduits = dict(self.sizes.conduits)
        self._ladders = cache(self._stacked)
        self._hub = cache(self._hub_price)
        self._equipment = cache(self._sized_equipment)

    def protection(self, ports: int) -> float:
        load = self.supply.branch(ports)
        return (
            load.circuits * rated_price(self.sizes.breakers, self.code.breaker(load) or 0)
            + self.prices.fuse
            + self.prices.junction_box
        )

    def breakers(self, wiring: Wiring) -> float:
        load = self.carried(_carrier(wiring), wiring.number)
        if load is None or wiring.kind == "empty":
            return 0.0
        return load.circuits * rated_price(self.sizes.breakers, self.code.breaker(load) or 0)

    def wired(self, measures: Floats, wiring: Wiring, links: Floats, drops: Ints) -> Floats:
        loads = np.array([wiring.number])
        if wiring.kind == "busway":
            feed = self._runs(measures, "busway", loads, beyond=links[..., LENGTH])
            return np.asarray(feed.total[0] + links[..., LENGTH] * self.prices.busway)
        whole = measures + (links + plain(drops * self.supply.design.vertical / 2))
        return np.asarray(self._runs(whole, "branch", loads, has_wires=wiring.kind != "empty").total[0])

    def wiring_circuit(self, length: float, wiring: Wiring) -> Circuit | None:
        return self._circuit(length, self.carried(_carrier(wiring), wiring.number))

    def as_built(self, charger: Charger, measures: Floats) -> RunCost:
        circuit = charger.circuit
        if circuit is None:
            return RunCost(np.array(np.inf), np.array(0.0))
        conduit = self.conduit(circuit.conduit)
        own = charger.verticals * self.supply.design.vertical * conduit
        own += circuit.cable_length * self.cable(circuit) * (charger.tier != "capable")
        return RunCost(np.array(own), self.along(measures, conduit, 1))

    def hub(self, load: int) -> float:
        return self._hub(load)

    def equipment(self, ports: int, load: int, role: Role) -> Equipment | None:
        return self._equipment(load, role)

    def branch(self, measures: Floats, ports: int) -> RunCost:
        own, shareable = self._runs(measures, "branch", np.array([ports]))
        return RunCost(own[0], shareable[0])

    def feeders(self, measures: Floats, ports: Ints, loads: Ints, role: Role = "subpanel") -> RunCost:
        distinct, places = np.unique(loads, return_inverse=True)
        own, shareable = self._runs(measures, role, distinct)
        return RunCost(own[places], shareable[places])

    def feeder_ohms(self, measures: Floats, loads: Ints, role: Role) -> np.ndarray:
        """[load, route]: the complex impedance of each feeder to a fault."""
        cable, _, ladders, step = self._steps_taken(measures, role, loads)
        rows = loads.reshape(-1, *[1] * cable.ndim)
        a_metre = ladders.resistance[rows, step] + 1j * ladders.reactance[rows, step]
        return a_metre * cable / (1 + self.supply.design.slack / 100)

    def branch_circuit(self, length: float, ports: int) -> Circuit | None:
        return self._circuit(length, self.carried("branch", ports))

    def feeder_circuit(self, length: float, load: int, role: Role = "subpanel") -> Circuit | None:
        return self._circuit(length, self.carried(role, load))

    @property
    def least_conduit(self) -> float:
        return min(self._conduits.values()) + self.prices.conduit_labour

    def conduit(self, size: str) -> float:
        """A metre, with its labour."""
        return self._conduits[size] + self.prices.conduit_labour

    def carried(self, run: Carrier, count: int) -> Load | None:
        """What a run carries, given a branch's ports or a feeder's load. None if no transformer will do."""
        load = self._unforced(run, count)
        return load and load._replace(least_conductor=self.least.conductor, least_conduit=self.least.conduit)

    def _unforced(self, run: Carrier, count: int) -> Load | None:
        if run == "branch":
            return self.supply.branch(count)
        if run == "busway":
            return self.supply.busway(count)
        if run == "downstream":
            return downstream_load(self.supply, count)
        if self.supply.primary_volts:
            transformer = step_down(self.supply, count, run == "central")
            return transformer.primary if transformer else None
        return self.supply.feeder(count)

    def _cable_length(self, length: Floats) -> Floats:
        return (length + self.supply.design.vertical) * (1 + self.supply.design.slack / 100)

    def _hub_price(self, load: int) -> float:
        amps = self.code.breaker(self.supply.feeder(load))
        return rated_price(self.sizes.breakers, amps) + rated_price(self.sizes.hubs, amps) if amps else np.inf

    def _sized_equipment(self, load: int, role: Role) -> Equipment | None:
        carried = self.carried(role, load)
        breaker = self.code.breaker(carried) if carried else None
        if not breaker:
            return None
        has_transformer = self.supply.primary_volts and role != "downstream"
        transformer = step_down(self.supply, load, role == "central") if has_transformer else None
        main = transformer.secondary.breaker if transformer else None
        poles = load * self.supply.circuit_spaces
        if role == "central":
            poles = usable_spaces(self.code, DISTRIBUTION_SPACES)
        size = board_size(self.code, max(main or breaker, self.least.board), poles)
        if size is None:
            return None
        price = rated_price(self.sizes.hubs, size.bus) + size.spaces * self.prices.breaker_space
        price += rated_price(self.sizes.breakers, breaker)
        if not transformer:
            return Equipment(size.bus, size.spaces, price, devices=self.devices(load, role))
        secondary = transformer.secondary
        secondary_metre = self.cable(secondary) + secondary.sets * self.conduit(secondary.conduit)
        return Equipment(
            size.bus,
            size.spaces,
            price + rated_price(self.sizes.breakers, secondary.breaker),
            transformer,
            rated_price(self.prices.transformers, transformer.kva) + secondary.cable_length * secondary_metre,
            transformer.lost_kwh * self.prices.energy,
            self.devices(load, role),
        )

    def _circuit(self, length: float, load: Load | None) -> Circuit | None:
        cable = float(self._cable_length(np.array(length)))
        return next(
            (
                step.at(cable)
                for step in ladder_of(self.code, load, _rounded_up(cable))
                if step.reach >= cable
            ),
            None,
        )

    def _steps_taken(
        self, measures: Floats, run: Carrier, loads: Ints, beyond: Floats | None = None
    ) -> _Taken:
        """The voltage must last for so many metres `beyond` each route's end."""
        cable = self._cable_length(measures[..., LENGTH])
        cable = np.where(np.isfinite(cable), cable, 0)
        length = cable if beyond is None else cable + beyond * (1 + self.supply.design.slack / 100)
        rows = loads.reshape(-1, *[1] * length.ndim)
        far = _rounded_up(length.max(initial=0))
        ladders = self._ladders(run, int(loads.max()), far)
        step = np.zeros((len(loads), *length.shape), dtype=np.intp)
        for reaches in ladders.reaches.T[
            : (ladders.reaches[loads] < length.max(initial=0)).sum(axis=1).max()
        ]:
            step += reaches[rows] < length
        return _Taken(cable, far, ladders, step)

    def _runs(
        self,
        measures: Floats,
        run: Carrier,
        loads: Ints,
        beyond: Floats | None = None,
        has_wires: bool = True,
    ) -> RunCost:
        length, _, ladders, step = self._steps_taken(measures, run, loads, beyond)
        possible = np.isfinite(measures[..., LENGTH])
        rows = loads.reshape(-1, *[1] * length.ndim)
        conduit = ladders.conduit[rows, step]
        sets = ladders.sets[rows, step]
        own = self.supply.design.vertical * conduit
        if has_wires:
            own += length * ladders.cable[rows, step]
        return RunCost(np.where(possible & (sets > 0), own, np.inf), self.along(measures, conduit, sets))

    def _stacked(self, run: Carrier, most: int, far: float) -> _Ladders:
        ladders = [ladder_of(self.code, self.carried(run, count), far) for count in range(most + 1)]
        table = np.zeros((len(ladders), max(map(len, ladders)) + 1, len(_Ladders._fields)))
        table[..., 0] = np.inf
        for row, steps in zip(table, ladders, strict=True):
            for place, (circuit, reach, _) in enumerate(steps):
                ohms = self.code.fault_ohms(circuit.conductor) / circuit.sets
                row[place] = (
                    reach,
                    self.cable(circuit),
                    circuit.sets * self.conduit(circuit.conduit),
                    circuit.sets,
                    ohms.real,
                    ohms.imag,
                )
        return _Ladders(*table.transpose(2, 0, 1))

    def cable(self, circuit: Circuit) -> float:
        """A metre of all its conductors, with their labour."""
        wires = (
            circuit.circuits * circuit.wires * self._conductors[circuit.conductor]
            + self._conductors[circuit.ground]
        )
        return circuit.sets * (wires + self.prices.cable_labour)


def _carrier(wiring: Wiring) -> Carrier:
    return "busway" if wiring.kind == "busway" else "branch"


def _rounded_up(length: float) -> float:
    """How far to build ladders for runs of that length. The steps are coarse, so that ladders are reused."""
    far = _SHORTEST_LADDER
    while far < length:
        far *= 4
    return far


@lru_cache(maxsize=4096)
def ladder_of(code: Code, load: Load | None, far: float) -> list[Step]:
    """Apart from prices, so that studies which vary those do not size everything again."""
    return code.ladder(load, far) if load else []
