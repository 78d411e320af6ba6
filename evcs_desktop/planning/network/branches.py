"""What each charger or circuit costs with its branch, from each place where a branch can start."""

from functools import cached_property

import numpy as np

from ...model.constraints import ChargerRule, RunRule
from ...model.geometry import Floats, Ints
from ..constraints.inputs import site_at
from ..costs.cost_model import CostModel, Wiring
from ..raceways.shares import SharedCosts, split
from ..routing.measures import LENGTH
from ..routing.work import batches
from .circuits import CircuitCandidates
from .problem import NetworkProblem, RunPrice

Origins = list[tuple[int, CostModel]]
"""Each is a source, and the prices that hold there."""

_PAIRS_AT_ONCE = 300_000
"""Routes to price in one step, which bounds both the memory and the time between check-ins."""
_MOST_IN_DOUBLE_PRECISION = 4_000_000
"""A larger table of prices is kept in single precision, which is good to a few parts in 100 million."""


def charger_costs(problem: NetworkProblem, origins: Origins, price: RunPrice) -> Floats:
    """[origin, charger]"""
    chargers = problem.chargers
    large = len(origins) * len(chargers) > _MOST_IN_DOUBLE_PRECISION
    costs = np.empty((len(origins), len(chargers)), dtype=np.float32 if large else float)
    pricer = CircuitPricer(problem, chargers, price) if isinstance(chargers, CircuitCandidates) else None
    for cost_model in dict.fromkeys(model for _, model in origins):
        rows = np.flatnonzero([model is cost_model for _, model in origins])
        sources = np.array([origins[row][0] for row in rows])
        for batch in batches(len(rows), _PAIRS_AT_ONCE // max(len(chargers), 1), problem.check_in):
            measures = problem.measures(sources[batch])[:, :, len(problem.sites) :]
            if pricer:
                costs[rows[batch]] = pricer.costs(cost_model, sources[batch], measures)
                continue
            for ports in np.unique(chargers.ports).tolist():
                alike = np.flatnonzero(chargers.ports == ports)
                targets, places = np.unique(chargers.target[alike], return_inverse=True)
                branches = price(cost_model.branch(measures[:, :, targets], ports))
                costs[rows[batch, None], alike] = branches.min(axis=1)[:, places] + chargers.price[alike]
    if pricer:
        pricer.fix(costs, origins)
    else:
        _fix_chargers(problem, costs, origins, price)
    return costs


def _chosen_source(problem: NetworkProblem, rule: ChargerRule) -> int | None:
    if rule.panel is None and rule.subpanel is None:
        return None
    ids = [panel.id for panel in problem.panels]
    site = site_at(problem.sites, rule.subpanel) if rule.subpanel else None
    return problem.source(0 if rule.panel is None else ids.index(rule.panel), site)


def _fix_chargers(problem: NetworkProblem, costs: Floats, origins: Origins, price: RunPrice) -> None:
    """A charger whose board the engineer chose can have no other, and its branch is priced as they set it."""
    chargers = problem.chargers
    for charger in np.flatnonzero(chargers.stall_required[chargers.stalls[:, 0]]).tolist():
        rule = problem.charger_rule(problem.candidates[chargers.block[charger]], chargers.group[charger])
        if not rule or (chosen := _chosen_source(problem, rule)) is None:
            continue
        target = len(problem.sites) + chargers.target[charger]
        for row, (source, cost_model) in enumerate(origins):
            if source != chosen:
                costs[row, charger] = np.inf
            elif rule.run != RunRule():
                forced = problem.cost_model(problem.cost_models.index(cost_model), rule)
                routes = problem.routes_of(rule, source, target)
                branches = forced.branch(routes, chargers.ports[charger].item())
                costs[row, charger] = price(branches).min() + chargers.price[charger]


class CircuitPricer:
    """A circuit's branch arrives at whichever end is cheaper."""

    def __init__(self, problem: NetworkProblem, circuits: CircuitCandidates, price: RunPrice) -> None:
        self._problem = problem
        self._circuits = circuits
        self._price = price
        self._last_routes: tuple[int, Floats] = (-1, np.zeros(0))

    @cached_property
    def _shapes(self) -> list[tuple[Ints, Ints, Ints, Ints]]:
        """By wiring: its circuits; their distinct shapes, as circuits and as targets; and each one's two."""
        circuits = self._circuits
        shapes = []
        for number in range(len(circuits.wirings)):
            alike = np.flatnonzero(circuits.wiring == number)
            owners = np.repeat(alike, 2)
            targets = circuits.ends[alike].ravel()
            keys = np.column_stack([targets, circuits.drops[owners], circuits.links[owners].round(6)])
            _, first, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
            shapes.append((alike, owners[first], targets[first], places.reshape(-1, 2)))
        return shapes

    def costs(self, cost_model: CostModel, sources: Ints, measures: Floats) -> Floats:
        """[source, circuit], from the measures [source, route, target]."""
        circuits = self._circuits
        costs = np.empty((len(sources), len(circuits)))
        for wiring, (alike, owners, targets, places) in zip(circuits.wirings, self._shapes, strict=True):
            shapes = self.branches(cost_model, wiring, owners, measures[:, :, targets]).min(axis=1)
            costs[:, alike] = np.minimum(shapes[:, places[:, 0]], shapes[:, places[:, 1]])
        is_direct = sources < len(self._problem.panels)
        for direct in np.unique(is_direct).tolist():
            costs[is_direct == direct] += self._besides_wiring(cost_model, direct)
        return costs

    def branches(self, cost_model: CostModel, wiring: Wiring, circuits: Ints, measures: Floats) -> Floats:
        """[..., circuit]: with their links, along routes of those measures."""
        if wiring.kind == "own":
            return self._price(cost_model.branch(measures, wiring.number))
        links = self._circuits.links[circuits]
        total = cost_model.wired(measures, wiring, links, self._circuits.drops[circuits])
        if wiring.kind == "busway":
            total += cost_model.breakers(wiring) if cost_model.allows_busway(wiring.number) else np.inf
        if not isinstance(cost_model, SharedCosts):
            return total
        own = cost_model.least_wired(measures, wiring, links, self._circuits.drops[circuits])
        if wiring.kind == "busway":
            own += cost_model.breakers(wiring)
        return self._price(split(own, total))

    def fix(self, costs: Floats, origins: Origins) -> None:
        """Keeps each circuit to the rules of all its stops."""
        problem = self._problem
        circuits = self._circuits
        if not problem.project.fixed.chargers:
            return
        sources = np.array([source for source, _ in origins])
        has_pins = np.append(circuits.stall_required, False)[circuits.stalls].any(axis=1)
        for circuit in np.flatnonzero(has_pins).tolist():
            rules = [rule for rule in self.rules(circuit) if rule]
            if not self._keeps_to(circuit, rules):
                costs[:, circuit] = np.inf
                continue
            for chosen in {_chosen_source(problem, rule) for rule in rules} - {None}:
                costs[sources != chosen, circuit] = np.inf
            for row in np.flatnonzero(np.isfinite(costs[:, circuit])) if self.first_rule(circuit) else ():
                source, cost_model = origins[row]
                besides = self._besides_wiring(cost_model, source < len(problem.panels), circuit)
                panel = problem.cost_models.index(cost_model)
                costs[row, circuit] = self.by_end(circuit, panel, source).min() + besides

    def rules(self, circuit: int) -> list[ChargerRule | None]:
        """Of each of its stops."""
        block = self._problem.candidates[self._circuits.block[circuit]]
        return [
            self._problem.charger_rule(block, stop.group) for stop in self._circuits.joined[circuit].stops
        ]

    def first_rule(self, circuit: int) -> ChargerRule | None:
        """That of the stop which the engineer has given a run, and so made the first."""
        return next((rule for rule in self.rules(circuit) if rule and rule.run != RunRule()), None)

    def by_end(
        self,
        circuit: int,
        panel: int,
        source: int,
    ) -> Floats:
        """[route, end]: its wiring."""
        problem = self._problem
        circuits = self._circuits
        targets = len(problem.sites) + circuits.ends[circuit]
        rule = self.first_rule(circuit)
        if rule:
            end = int(self.rules(circuit)[0] != rule)
            known = problem.routes_of(rule, source, targets[end])
            measures = np.stack([known, known], axis=1)
            measures[:, 1 - end, LENGTH] = np.inf
        else:
            if self._last_routes[0] != source:
                self._last_routes = (source, problem.measures(np.array([source]))[0])
            measures = self._last_routes[1][:, targets]
        wiring = circuits.wirings[circuits.wiring[circuit]]
        return self.branches(problem.cost_model(panel, rule), wiring, np.array([circuit] * 2), measures)

    def _keeps_to(self, circuit: int, rules: list[ChargerRule]) -> bool:
        circuits = self._circuits
        block = self._problem.candidates[circuits.block[circuit]].grouping
        stops = circuits.joined[circuit].stops
        stalls = {block.stalls[place].id for stop in stops for place in block.groups[stop.group]}
        firsts = [place for place, rule in enumerate(self.rules(circuit)) if rule and rule.run != RunRule()]
        is_at_an_end = firsts in ([], [0], [len(stops) - 1])
        return is_at_an_end and all(stalls == set(rule.circuit) for rule in rules if rule.circuit)

    def _besides_wiring(
        self, cost_model: CostModel, direct: bool, which: int | slice = slice(None)
    ) -> Floats:
        """[circuit]: its price, put right for the devices that its board counts for each circuit.

        A capable circuit has none yet, and a busway has them at its taps.
        """
        circuits = self._circuits
        at_a_tap = cost_model.devices(1, "subpanel") - cost_model.devices(0, "subpanel")
        counted = cost_model.devices(1, "direct") if direct else at_a_tap
        taps = circuits.taps[which]
        on_busway = taps * at_a_tap + (counted - at_a_tap) - circuits.circuits[which] * counted
        return np.asarray(
            circuits.price[which] + np.where(taps > 0, on_busway, -counted * (circuits.tiers[which, 2] > 0))
        )
