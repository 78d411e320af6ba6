"""Prices of runs under shared conduit, for choosing chargers and boards before any conduit is laid.

A run's `own` cost is the least that it pays, whatever it shares. Its total is what it pays alone. What many
runs can share without limit is the *way*: a trench or zone, and under table prices the conduit and its holes.

Under a code, a conduit holds only so much. Split its price among its circuits by their conductors, and each
has a *share* that falls as the bundle grows, while derating makes its cable dearer. For four 32 A circuits:

    conductors in the bundle      8       16      20
    cable                     22.1    31.0    31.0      8 AWG alone, 6 AWG from ten conductors
    share of the conduit      17.0    13.0    10.4

No bundle costs this run less than 39.1 a metre, the least of those sums.
"""

from functools import cache, lru_cache
from typing import Literal, NamedTuple

import numpy as np
from msgspec.structs import replace

from ...electrical.boxes import LONGEST_PULL, box_price, box_size
from ...electrical.loads import Load, Supply
from ...model.electrical import Circuit
from ...model.geometry import Floats, Ints
from ...model.pricing.prices import Prices
from ..costs.code_costs import CodeCostModel, ladder_of
from ..costs.cost_model import UNFORCED, CostModel, LeastSizes, Role, RunCost
from ..costs.lifecycle import Factors, factors
from ..costs.table_costs import TableCostModel
from ..problem import Problem
from ..routing.measures import HOLES, LENGTH, ZONED
from .sizes import enlarged

_LARGEST_BUNDLE = 48
"""In conductors or circuits. No code derates any further beyond this."""


class Share(NamedTuple):
    """What a circuit pays besides its own cable."""

    conduit: float
    """A metre of conduit at the least, with what enlarging the cable adds."""
    alone: float
    """A metre of its own conduit."""
    pull_box: float
    """The cheapest that it needs when alone."""


class SharedCosts(CostModel):
    """`trench` is the price a metre that every route pays outside priced zones."""

    trench = 0.0
    way_rate = 0.0
    """A metre of way outside priced zones."""
    way_holes = 0.0
    """The holes of a way at each wall, that no run's `own` cost counts."""

    def along(self, measures: Floats, conduit: Floats | float, holes: Floats | float) -> Floats:
        return super().along(measures, conduit + self.trench, holes)

    def way(self, measures: Floats) -> Floats:
        """What routes cost once, however many runs follow them."""
        return super().along(measures, self.way_rate, self.way_holes)


class SharedTableCosts(SharedCosts, TableCostModel):
    def __init__(
        self, prices: Prices, worth: Factors, supply: Supply, trench: float, least: LeastSizes = UNFORCED
    ) -> None:
        super().__init__(prices, worth, supply, least)
        self.trench = trench
        self.way_rate = self.least_conduit + trench
        self.way_holes = 1.0

    def _with_least(self, least: LeastSizes) -> CostModel:
        return SharedTableCosts(self.prices, self._worth, self.supply, self.trench, least)


class SharedCodeCosts(SharedCosts, CodeCostModel):
    def __init__(
        self,
        prices: Prices,
        worth: Factors,
        supply: Supply,
        trench: float,
        ports: int,
        least: LeastSizes = UNFORCED,
    ) -> None:
        """`ports` are those of the whole plan, which limit what a run can share with."""
        super().__init__(prices, worth, supply, least)
        self.trench = self.way_rate = trench
        self._ports = ports
        self._step_share = cache(self._share_of_step)
        # A user's list may price a larger size lower.
        listed = np.array([self.conduit(size) for size in self.code.conduits])
        lowest = np.minimum.accumulate(listed[::-1])[::-1]
        self._least_prices = dict(zip(self.code.conduits, lowest.tolist(), strict=True))
        room = 0.4 * np.array(list(self.code.conduits.values()))
        self._price_an_area = float(((lowest[1:] - lowest[0]) / (room[1:] - room[0])).min())
        self._price_a_conduit = float((lowest - self._price_an_area * room).min())
        """Every conduit costs at least this, and `_price_an_area` for what fills it."""
        if self._price_a_conduit < 0:
            self._price_a_conduit = 0.0
            self._price_an_area = float((lowest / room).min())

    def _with_least(self, least: LeastSizes) -> CostModel:
        return SharedCodeCosts(self.prices, self._worth, self.supply, self.trench, self._ports, least)

    def branch(self, measures: Floats, ports: int) -> RunCost:
        alone = super().branch(measures, ports)
        own = self._least(measures, "branch", np.array([ports]), np.array([ports]))[0]
        return _split(own, alone.total)

    def feeders(self, measures: Floats, ports: Ints, loads: Ints, role: Role = "subpanel") -> RunCost:
        alone = super().feeders(measures, ports, loads, role)
        return _split(self._least(measures, role, ports, loads), alone.total)

    def share(self, circuit: Circuit, load: Load, ports: int) -> Share:
        """Of a run that carries at least so many ports."""
        alone = circuit.sets * self._least_prices[circuit.conduit]
        conduits = [circuit.conduit] * (1 + circuit.sets)
        sizes = [
            box_size(self.code, [circuit] * circuit.sets, conduits, straight=not turns, turning=turns)
            for turns in (False, True)
        ]
        pull_box = min(box_price(self.prices, size, False) for size in sizes)
        if circuit.sets > 1 or ports >= self._ports:
            return Share(alone, alone, pull_box)
        bundles = self._among_feeders(circuit, load) if load.is_feeder else self._among_branches(load, ports)
        least = alone
        for grouped, conduit in bundles:
            if larger := enlarged(
                self.code, circuit.conductor, circuit.ground, circuit.breaker, load, grouped
            ):
                cable = self.cable(replace(circuit, conductor=larger[0], ground=larger[1])) - self.cable(
                    circuit
                )
                least = min(least, conduit + cable * (1 + self.supply.design.slack / 100))
        return Share(least, alone, pull_box)

    def _among_branches(self, load: Load, ports: int) -> list[tuple[int, float]]:
        """For each bundle that it could be in: what the code counts in that, and its share of the conduit."""
        code = self.code
        single = self.supply.branch(1)
        smallest = ladder_of(code, single, 0.0)[0].circuit
        found: list[tuple[int, float]] = []
        for circuits in range(load.circuits + 1, load.circuits + self._ports - ports + 1):
            grouped = circuits * code.grouped(single)
            sizes = enlarged(code, smallest.conductor, smallest.ground, smallest.breaker, single, grouped)
            size = sizes and code.conduit(
                circuits * load.wires * code.area(sizes[0]) + 2 * code.area(sizes[1])
            )
            if not size:
                break
            if grouped > _LARGEST_BUNDLE:
                return [
                    *found,
                    (
                        grouped,
                        self._price_an_area * load.circuits * load.wires * code.area(smallest.conductor),
                    ),
                ]
            found.append((grouped, self._least_prices[size] * load.circuits / circuits))
        return found

    def _among_feeders(self, circuit: Circuit, load: Load) -> list[tuple[int, float]]:
        """The others may be of any size, so its share goes by what it fills: beside one, and beside more."""
        own = self.code.grouped(load)
        lightest = min(own, self.code.grouped(self.supply.feeder(1)))
        filled = self._price_an_area * self.code.filled(circuit)
        return [(own + lightest, filled + self._price_a_conduit / 2), (own + 2 * lightest, filled)]

    def _share_of_step(
        self, run: Role | Literal["branch"], count: int, far: float, step: int, alone: bool
    ) -> Share:
        load = self._carried(run, count)
        steps = ladder_of(self.code, load, far)
        if load is None or step >= len(steps):
            return Share(0.0, 0.0, 0.0)
        return self.share(steps[step].circuit, load, self._ports if alone else count)

    def _least(self, measures: Floats, run: Role | Literal["branch"], ports: Ints, counts: Ints) -> Floats:
        """[count, route]"""
        cable, far, ladders, step = self._steps_taken(measures, run, counts)
        is_alone = ports >= self._ports
        # [count, step, field], for the steps that some route takes
        table = np.zeros((len(counts), step.max(initial=0) + 1, 3))
        for row, count in enumerate(counts.tolist()):
            for each in range(step[row].min(initial=table.shape[1]), step[row].max(initial=0) + 1):
                table[row, each] = self._step_share(run, count, far, each, bool(is_alone[row]))
        rows = np.arange(len(counts)).reshape(-1, *[1] * cable.ndim)
        possible = np.isfinite(measures[..., LENGTH])
        known = np.where(possible[..., None], measures, 0)
        end = self.supply.design.vertical / 2
        least = cable * ladders.cable[counts[rows], step] + end * table[rows, step, 1]
        least += (known[..., LENGTH] - known[..., ZONED] + end) * table[rows, step, 0]
        if is_alone.any():
            pull_boxes = np.ceil((known[..., LENGTH] + 2 * end) / LONGEST_PULL - 1e-6).clip(1) - 1
            holes = known[..., HOLES] * self.prices.core_hole * ladders.sets[counts[rows], step]
            least += is_alone[rows] * (pull_boxes * table[rows, step, 2] + holes)
        return least


def _split(own: Floats, alone: Floats) -> RunCost:
    possible = np.isfinite(alone)
    return RunCost(np.where(possible, own, np.inf), np.where(possible, np.maximum(alone - own, 0), 0))


def shared_costs(problem: Problem, buried: bool) -> list[SharedCosts]:
    """For each panel, on a level that is buried or not."""
    prices = problem.project.prices
    settings = problem.settings
    return [
        _shared_costs(prices, factors(settings), cost_model.supply, prices.trench * buried, settings.ports)
        for cost_model in problem.cost_models
    ]


@lru_cache(maxsize=32)
def _shared_costs(prices: Prices, worth: Factors, supply: Supply, trench: float, ports: int) -> SharedCosts:
    if supply.sizing == "table":
        return SharedTableCosts(prices, worth, supply, trench)
    return SharedCodeCosts(prices, worth, supply, trench, ports)
