"""The parts of a lower bound under shared conduit that both layouts use.

A plan costs its chargers and boards, each run's own cost (see `shares`), and its ways. Each layout solves its
usual choice of chargers at prices that no plan can undercut:

- A run is priced on an *optimistic* route: as short as the shortest, with as little outside priced zones as
  any route has, and with no more holes than any route is worth.
- The ways cost at least as much as the way to the furthest charger, and at least `least_ways`. So each of the
  N ports may be charged one Nth of the larger of `least_ways` and the way to its own charger.

A plan of one charger shares nothing, so it can be priced on real routes. `with_single_charger` uses that.
"""

from collections.abc import Callable
from contextlib import suppress
from copy import copy

import numpy as np
from msgspec.structs import replace

from ...errors import InfeasibleError
from ...model.geometry import Floats, as_point, norm, rotate
from ...model.project import Project
from ...model.tiers import uses_tiers
from ..chargers.candidates import CandidateBlock
from ..problem import Problem
from ..routing.measures import HOLES, LENGTH, SHORTEST, ZONED, Weights, plain
from ..routing.terminals import Terminal
from .ascent import least_tree
from .lattice import Lattice
from .shares import shared_costs

_LEAST_RATE = 1e-7
"""Keeps a route from wandering where its way is free."""
_MOST_TERMINALS = 150


def least_for_chargers(problem: Problem) -> float:
    """A weak bound, but at once: every port on the charger that is cheapest for each, with no wiring."""
    cost_model = problem.cost_models[0]
    a_port = min(cost_model.charger(row) / row.ports for row in cost_model.prices.chargers)
    return problem.site_cost + problem.settings.all_ports * a_port


def has_priced_zones(project: Project) -> bool:
    return any(zone.price is not None for level in project.levels for zone in level.zones)


def is_all_buried(project: Project) -> bool:
    """Whether every metre of every route outside priced zones lies in a trench."""
    return not project.risers and all(level.buried for level in project.levels if level.panels)


class Undercut:
    """Splits what zones and holes cost between the runs and the ways, so that nothing is counted twice.

    Under table prices the ways pay for both. Under a code each run has its share of holes; and unless all is
    buried, so that ways are dear anyhow, of zones too.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        project = problem.project
        is_buried = is_all_buried(project)
        self.cost_models = shared_costs(problem, is_buried)
        self.rate = self.cost_models[0].way_rate
        """A metre of way outside priced zones."""
        self._hole = project.prices.core_hole * self.cost_models[0].way_holes
        self._zones = 1.0
        self._hole_metres = 0.0
        """The most metres of cable that a hole can be worth."""
        zone_prices = [
            zone.price for level in project.levels for zone in level.zones if zone.price is not None
        ]
        if project.settings.sizing != "table":
            self._hole_metres = _hole_metres(problem)
            if zone_prices and not is_buried:
                self._share_zones(min(zone_prices))
        self.weightings: tuple[Weights, ...] = (SHORTEST,)
        """Those of the routes that `optimistic` takes."""
        if zone_prices and project.settings.sizing != "table":
            self.weightings += ((1.0, _LEAST_RATE - 1, 0.0, 0.0),)
        if self._hole_metres:
            self.weightings += ((1.0, 0.0, 0.0, self._hole_metres),)
        self.has_ways = bool(self.rate or self._hole or (zone_prices and self._zones))
        # A route that the engineer drew may be shorter than any that the router knows.
        if any(
            rule.run.legs
            for rules in (project.fixed.chargers, project.fixed.subpanels)
            for rule in rules.values()
        ):
            self.has_ways = False
        self.weights: Weights = (self.rate + _LEAST_RATE, -self.rate, self._zones, self._hole)
        """Those under which the cheapest way is found."""

    def _share_zones(self, price: float) -> None:
        """A port's power passes a place once in each of its branch, its feeder, and a central one."""
        tiers = 2 + any(cost_model.supply.primary_volts is not None for cost_model in self.cost_models)
        copies = {cost_model: copy(cost_model) for cost_model in self.cost_models}
        for each in copies.values():
            each.zone_share = price / tiers / self._problem.settings.all_ports
        self.cost_models = [copies[cost_model] for cost_model in self.cost_models]
        self._zones = 0.0

    def optimistic(self, measures: Floats) -> Floats:
        """From [..., route, target, measure] to one route that costs no run more than any real one.

        Where a hole is worth r metres, the cheapest route's cost is concave in r. So it lies above the
        straight line between r = 0 and the largest r, whose slope is the number of holes that may be charged.
        """
        lengths = measures[..., LENGTH]
        shortest = lengths.min(axis=-2, keepdims=True)
        best = plain(shortest)
        possible = np.isfinite(shortest)
        outside = (lengths - measures[..., ZONED]).min(axis=-2, keepdims=True)
        np.subtract(shortest, outside, out=best[..., ZONED], where=possible)
        if self._hole_metres:
            drilled = (lengths + self._hole_metres * measures[..., HOLES]).min(axis=-2, keepdims=True)
            np.subtract(drilled, shortest, out=best[..., HOLES], where=possible)
            best[..., HOLES] /= self._hole_metres
        return best

    def way_cost(self, measures: Floats) -> Floats:
        """Infinite where there is no way."""
        possible = np.isfinite(measures[..., LENGTH])
        known = np.where(possible[..., None], measures, 0)
        return np.where(possible, known @ (self.rate, -self.rate, self._zones, self._hole), np.inf)

    def least_ways(self, to_stalls: Floats) -> float:
        """Of any plan, given the cheapest way to a charger for each stall.

        The ways reach N stalls, and join all the blocks that no plan can do without.
        """
        ports = self._problem.settings.all_ports
        furthest = float(np.sort(to_stalls)[:ports].max(initial=0.0))
        return max(furthest, self._among_needed_blocks()) if np.isfinite(furthest) else 0.0

    def _among_needed_blocks(self) -> float:
        """A tree to the middle of each, less the most that reaching any other place in each could save."""
        problem = self._problem
        project = problem.project
        spare = sum(map(problem.capacity, problem.candidates)) - problem.settings.all_ports
        needed = [
            each for each in problem.candidates if problem.must_use(each) or problem.capacity(each) > spare
        ]
        if not self.rate or not 1 < len(needed) <= _MOST_TERMINALS:
            return 0.0
        if any(straightness(project, each) < 1 - 1e-9 for each in problem.candidates):
            return 0.0
        middles = np.array([each.positions[len(each.positions) // 2] for each in needed])
        reaches = np.array([_reach(each, middle) for each, middle in zip(needed, middles, strict=True)])
        apart = norm(middles[:, None] - middles) + np.diag(np.full(len(needed), np.inf))
        kept = np.flatnonzero(apart.min(axis=1) > 2 * reaches).tolist()
        if len(kept) < 2:
            return 0.0
        panels = [
            Terminal(level.id, panel.position, None) for level in project.levels for panel in level.panels
        ]
        ends = [
            Terminal(needed[each].level, as_point(middles[each]), needed[each].grouping.stalls[0].centre)
            for each in kept
        ]
        lattice = Lattice(project, [*panels, *ends], problem.check_in)
        if not lattice.is_complete:
            return 0.0
        roots = [node for nodes in lattice.accesses[: len(panels)] for node, _ in nodes]
        nodes = [
            node for nodes in lattice.accesses[len(panels) : len(panels) + len(ends)] for node, _ in nodes
        ]
        tree = least_tree(
            lattice, self.way_cost(lattice.measures), np.array(roots), np.array(nodes), problem.check_in
        )
        dearest = max([self.rate, *(zone.price or 0.0 for level in project.levels for zone in level.zones)])
        walled = sum(bool(project.level(needed[each].level).walls) for each in kept)
        return tree - dearest * float(reaches[kept].sum()) - self._hole * walled


def _hole_metres(problem: Problem) -> float:
    """Zero where no route can have a hole."""
    project = problem.project
    if not (project.risers or any(wall.drillable for level in project.levels for wall in level.walls)):
        return 0.0
    conductors = project.prices.sized(project.settings.sizing).conductors
    least_cable = 3 * min(price for _, price in conductors) + project.prices.cable_labour
    return project.prices.core_hole / least_cable if least_cable else 0.0


def _reach(block: CandidateBlock, middle: Floats) -> float:
    """The most metres along the axes from its middle to a place where a run may end."""
    return float(np.sqrt(2) * norm(np.concatenate([block.positions, block.hubs]) - middle).max())


def straightness(project: Project, block: CandidateBlock) -> float:
    """The least length of a run along its spine, for each metre of a route beside it along the axes."""
    spans = abs(rotate(np.diff(block.grouping.spine.points, axis=0), -project.level(block.level).angle))
    spans = spans[spans.sum(axis=1) > 0]
    return float((norm(spans) / spans.sum(axis=1)).min(initial=1.0))


def with_single_charger(project: Project, least: Callable[[Project, bool], float]) -> float:
    """The bound by cases, where one charger could have all the ports; else zero.

    `least` gives the bound of a project: on real routes if told that its plans have a single charger.
    """
    settings = project.settings
    if settings.all_ports not in settings.types or project.pins or project.constraints or uses_tiers(project):
        return 0.0
    smaller = tuple(ports for ports in settings.types if ports < settings.all_ports)
    bounds = []
    for types, single in (((settings.all_ports,), True), (smaller, False)):
        with suppress(InfeasibleError):
            if types:
                bounds.append(least(replace(project, settings=replace(settings, types=types)), single))
    return min(bounds, default=0.0)
