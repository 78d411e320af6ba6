"""Prices of runs under shared conduit, for choosing chargers and boards before any conduit is laid.

A run's `own` cost is the least that it pays, whatever it shares. Its total is what it pays alone. What many
runs can share without limit is the *way*: a trench or zone, and under table prices the conduit and its holes.
Under a code, the least is that of the cheapest of its `options`.
"""

from abc import abstractmethod
from functools import cache, lru_cache
from typing import Literal

import numpy as np

from ...electrical.boxes import LONGEST_PULL
from ...electrical.loads import Supply
from ...model.geometry import Floats, Ints
from ...model.pricing.prices import Prices
from ..costs.code_costs import CodeCostModel, ladder_of
from ..costs.cost_model import UNFORCED, CostModel, LeastSizes, Role, RunCost, Wiring
from ..costs.lifecycle import Factors, factors
from ..costs.table_costs import TableCostModel
from ..problem import Problem
from ..routing.measures import HOLES, LENGTH, ZONED
from .options import MOST_OPTIONS, Option, Options


class SharedCosts(CostModel):
    """`trench` is the price a metre that every route pays outside priced zones."""

    trench = 0.0
    way_rate = 0.0
    """A metre of way outside priced zones."""
    way_holes = 0.0
    """The holes of a way at each wall, that no run's `own` cost counts."""

    zone_share = 0.0
    """What each port of a run pays for a metre of any zone, up to what its conduit would cost outside."""

    def along(self, measures: Floats, conduit: Floats | float, holes: Floats | float) -> Floats:
        return super().along(measures, conduit + self.trench, holes)

    def way(self, measures: Floats) -> Floats:
        """What routes cost once, however many runs follow them."""
        return super().along(measures, self.way_rate, self.way_holes)

    def alike(self, ports: Ints, loads: Ints) -> tuple[Ints, Ints]:
        """Of many feeders: one of each price, and the place of every feeder among those."""
        return np.unique(self._kinds(ports, loads), return_index=True, return_inverse=True)[1:]

    def _kinds(self, ports: Ints, loads: Ints) -> Ints:
        return ports * (int(loads.max(initial=0)) + 1) + loads

    @abstractmethod
    def least_wired(self, measures: Floats, wiring: Wiring, links: Floats, drops: Ints) -> Floats:
        """The `own` part of what `wired` gives. It means nothing where that is infinite."""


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

    def least_wired(self, measures: Floats, wiring: Wiring, links: Floats, drops: Ints) -> Floats:
        if wiring.kind == "busway":
            feed = self.branch(measures, wiring.number * self.supply.design.ports_a_circuit)
            return feed.own + links[..., LENGTH] * self.prices.busway
        cable = self.branch(measures + links, wiring.number).own
        return np.zeros(cable.shape) if wiring.kind == "empty" else cable


class SharedCodeCosts(SharedCosts, CodeCostModel):
    def __init__(
        self,
        prices: Prices,
        worth: Factors,
        supply: Supply,
        trench: float,
        ports: int,
        largest: int,
        least: LeastSizes = UNFORCED,
    ) -> None:
        """The ports of the whole plan, and of its `largest` charger, limit what a run can share with."""
        super().__init__(prices, worth, supply, least)
        self.trench = self.way_rate = trench
        self._ports = ports
        self._largest = largest
        self.options = Options(self, ports, supply.circuits(largest))
        self._step_options = cache(self._options_of_step)

    def _with_least(self, least: LeastSizes) -> CostModel:
        return SharedCodeCosts(
            self.prices, self._worth, self.supply, self.trench, self._ports, self._largest, least
        )

    def branch(self, measures: Floats, ports: int) -> RunCost:
        alone = super().branch(measures, ports)
        own = self._least(measures, "branch", np.array([ports]), np.array([ports]))[0]
        return split(own, alone.total)

    def feeders(self, measures: Floats, ports: Ints, loads: Ints, role: Role = "subpanel") -> RunCost:
        alone = super().feeders(measures, ports, loads, role)
        return split(self._least(measures, role, ports, loads), alone.total)

    def least_wired(self, measures: Floats, wiring: Wiring, links: Floats, drops: Ints) -> Floats:
        """Only the branch can share. A link has a conduit of its own, and sets the size of the wire too."""
        one = np.array([1])
        if wiring.kind == "busway":
            # Its feed takes no less of a bundle than the lightest branch does.
            feed = self._steps_taken(measures, "busway", np.array([wiring.number]), links[..., LENGTH])
            cable = feed.cable_lengths * feed.ladders.cable[wiring.number, feed.steps[0]]
            conduit = self._least(measures, "branch", one, one, has_wires=False)[0]
            return np.asarray(cable + conduit + links[..., LENGTH] * self.prices.busway)
        has_wires = wiring.kind != "empty"
        beyond = links[..., LENGTH] + drops * self.supply.design.vertical / 2
        return self._least(measures, "branch", one, one, has_wires, (beyond, beyond - links[..., ZONED]))[0]

    def _kinds(self, ports: Ints, loads: Ints) -> Ints:
        return super()._kinds(ports, loads) if self.zone_share else 2 * loads + (ports >= self._ports)

    def _options_of_step(
        self, run: Role | Literal["branch"], count: int, far: float, step: int, alone: bool
    ) -> Floats:
        """[option, field], with the last option repeated to fill the rows."""
        load = self.carried(run, count)
        steps = ladder_of(self.code, load, far)
        if load is None or step >= len(steps):
            return np.zeros((MOST_OPTIONS, len(Option._fields)))
        options = self.options.of(steps[step].circuit, load, self._ports if alone else count)
        return np.array([*options, *options[-1:] * MOST_OPTIONS][:MOST_OPTIONS])

    def _least(
        self,
        measures: Floats,
        run: Role | Literal["branch"],
        ports: Ints,
        counts: Ints,
        has_wires: bool = True,
        links: tuple[Floats, Floats] | None = None,
    ) -> Floats:
        """[count, route]. `links` are the metres that follow each route: all, and those that pay for conduit.

        Many states of a block are alike in all that matters here.
        """
        keys, firsts, places = np.unique(
            2 * counts + (ports >= self._ports), return_index=True, return_inverse=True
        )
        cable, far, _, steps = self._steps_taken(measures, run, counts[firsts], links and links[0])
        steps = steps.reshape(len(keys), -1)
        # [option, field, key and step]
        width = int(steps.max(initial=0)) + 1
        table = np.zeros((MOST_OPTIONS, len(Option._fields), len(keys) * width))
        taken = steps + width * np.arange(len(keys))[:, None]
        for entry in np.flatnonzero(np.bincount(taken.ravel())).tolist():
            count, alone = divmod(int(keys[entry // width]), 2)
            table[..., entry] = self._step_options(run, count, far, entry % width, bool(alone))
        table[:, 0] *= has_wires

        known = np.where(np.isfinite(measures[..., :1]), measures, 0).reshape(-1, 4)
        end = self.supply.design.vertical / 2
        pull_boxes = np.ceil((known[:, LENGTH] + 2 * end) / LONGEST_PULL - 1e-6).clip(1) - 1
        amounts = (cable.ravel(), known[:, LENGTH] - known[:, ZONED] + end, known[:, HOLES], pull_boxes)
        least = np.full((len(counts), len(known)), np.inf)
        for option in table:
            costs = np.zeros(taken.shape)
            for rates, amount in zip(option, amounts, strict=True):
                costs += rates.take(taken) * amount if amount.any() else 0
            costs = costs[places]
            if self.zone_share:
                costs += (
                    np.minimum(option[1].take(taken)[places], self.zone_share * ports[:, None])
                    * known[:, ZONED]
                )
            np.minimum(least, costs, out=least)
        # Its drop, at the end, is in a conduit at least as large as its own.
        least += end * table[0, 1].take(taken)[places]
        if links:
            slack = 1 + self.supply.design.slack / 100
            for rates, metres in zip(table[0], (links[0] * slack, links[1]), strict=False):
                least += rates.take(taken)[places] * np.broadcast_to(metres, cable.shape).ravel()
        return least.reshape(len(counts), *cable.shape)


def split(own: Floats, alone: Floats) -> RunCost:
    possible = np.isfinite(alone)
    own = np.where(possible, own, 0)
    return RunCost(np.where(possible, own, np.inf), np.where(possible, np.maximum(alone - own, 0), 0))


def shared_costs(problem: Problem, buried: bool) -> list[SharedCosts]:
    """For each panel, on a level that is buried or not."""
    prices = problem.project.prices
    settings = problem.settings
    largest = max([*settings.types, *(len(pin.stalls) for pin in problem.project.pins)], default=1)
    return [
        _shared_costs(
            prices, factors(settings), cost_model.supply, prices.trench * buried, settings.all_ports, largest
        )
        for cost_model in problem.cost_models
    ]


@lru_cache(maxsize=32)
def _shared_costs(
    prices: Prices, worth: Factors, supply: Supply, trench: float, ports: int, largest: int
) -> SharedCosts:
    if supply.sizing == "table":
        return SharedTableCosts(prices, worth, supply, trench)
    return SharedCodeCosts(prices, worth, supply, trench, ports, largest)
