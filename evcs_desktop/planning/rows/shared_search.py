"""Looks for a plan that gains from shared conduit, and bounds what could be gained.

A *move* keeps some blocks' feeders, and offers their conduit to all other blocks as a tray that is already
paid for. The blocks, ports and panels are then chosen afresh, exactly. Other moves offer a tray that does not
exist yet, at half price, to draw feeders together. Only a plan's true price decides whether it is kept.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...errors import CancelledError, Progress
from ...model.garage.items import Zone
from ...model.geometry import Floats, as_point, as_points, rotate, tidy
from ...model.results.plan import Leg, Plan
from ...model.values import Point
from ..chargers.candidates import CandidateBlock
from ..chargers.states import LOAD, PORTS
from ..checker.wiring import wiring_faults
from ..routing.feeders import SHORTEST, FeederRoutes, feeder_routes
from ..routing.measures import LENGTH, plain
from .assembly import assemble, feeder_measures
from .problem import BlockCostTable, BlockDesign, RowsProblem
from .selection import Selector
from .spans import SpanTable, span_table

_EFFORT = 3.0e5
"""The work to spend, as edges of route graphs.

Counting work, not time, keeps results the same on any machine.
"""
_LEAST_WORK = 4000
_FEWEST_MOVES = 10
_MOST_EFFORT = 7 * _EFFORT
"""A large garage gets a few moves whatever its effort, unless its routes are very slow to find."""
_OUTSIDERS = 6
"""How many blocks that are not in use may come into a plan by one move."""
_NEAR_STATE = 8


class _Move(NamedTuple):
    kept: Sequence[BlockDesign]
    trays: Sequence[tuple[int, Sequence[Point]]] = ()
    """Besides the kept blocks' own: each on a level."""


class _BlockCosts(NamedTuple):
    """How a block is built to each state from one panel."""

    costs: Floats
    columns: np.ndarray
    routes: np.ndarray
    table: SpanTable


class SharedSearch:
    def __init__(self, problem: RowsProblem, separate: Sequence[BlockDesign], progress: Progress) -> None:
        self._problem = problem
        self._progress = progress
        self._deadline = time.monotonic() + problem.settings.time_limit
        self._designs = list(separate)
        self._plan = assemble(problem, separate)
        self._spent = 0.0
        self._moves = 0
        self._tried: set[tuple] = set()
        self._ranked: list[CandidateBlock] = []
        self._bound = problem.cost_models[0].site()

    def best(self, thorough: bool) -> Plan:
        """Cancelling, like the time limit, ends the search with the best plan so far."""
        with suppress(CancelledError):
            self._find_bound()
            if thorough:
                self._improve()
        proven = self._plan.npv - self._bound < 0.005
        return replace(
            self._plan,
            status="optimal" if proven else "feasible",
            lower_bound=self._plan.npv if proven else self._bound,
        )

    def _check_in(self, *_: object) -> None:
        self._progress(min(self._spent / _EFFORT, 1), "Sharing conduit")
        if time.monotonic() > self._deadline:
            raise CancelledError

    def _find_bound(self) -> None:
        """No plan is cheaper than the best one in which feeders take the shortest way and need no conduit."""
        problem = self._problem
        shortest = feeder_routes(
            problem.project.levels, problem.project.risers, problem.candidates, (SHORTEST,), self._check_in
        )
        cost_tables = [
            self._cost_table(candidate, shortest, cable_only=True) for candidate in problem.candidates
        ]
        picks = Selector(problem, cost_tables, self._check_in).best(problem.settings.ports) or []
        self._bound += sum(pick.cost for pick in picks)
        self._consider([pick.choose() for pick in picks])
        worth = {
            cost_table.candidate: np.min(
                cost_table.by_ports[1:] / np.arange(1, len(cost_table.by_ports)), initial=np.inf
            )
            for cost_table in cost_tables
        }
        self._ranked = sorted(problem.candidates, key=worth.__getitem__)

    def _improve(self) -> None:
        while self._plan.npv - self._bound >= 0.005:
            move = next((move for move in self._neighbours() if _key(move) not in self._tried), None)
            if move is None or self._spent > (_EFFORT if self._moves >= _FEWEST_MOVES else _MOST_EFFORT):
                return
            self._tried.add(_key(move))
            self._moves += 1
            self._make(move)

    def _neighbours(self) -> Iterator[_Move]:
        """Those that promise most come first, as a large garage gets only a few."""
        designs = sorted(self._designs, key=lambda design: -feeder_measures(self._problem, design)[LENGTH])
        yield _Move([])
        furthest = list({design.panel: design for design in reversed(designs)}.values())
        for turn in (0, 1):
            yield _Move(
                [], [self._elbow(design.candidate, design.panel, design.hub, turn) for design in furthest]
            )
        if len(designs) > 1:
            yield from (_Move(kept) for kept in (furthest, designs[::2], designs[1::2]))
            yield from (
                _Move([other for other in designs if other is not design]) for design in reversed(designs)
            )
            yield from (_Move([design]) for design in designs)
        yield from (
            _Move([], [self._elbow(design.candidate, design.panel, design.hub, turn)])
            for design in designs
            for turn in (0, 1)
        )
        if len(designs) > 3:
            yield from (
                _Move([each for each in designs if each not in pair]) for pair in combinations(designs, 2)
            )
        for candidate in self._blocks_in_play():
            for panel in sorted({design.panel for design in designs}):
                yield from (
                    _Move([], [self._elbow(candidate, panel, hub, turn)])
                    for hub in (0, len(candidate.hubs) - 1)
                    for turn in (0, 1)
                )

    def _elbow(
        self, candidate: CandidateBlock, panel: int, hub: int, turn: int
    ) -> tuple[int, tuple[Point, ...]]:
        angle = self._problem.project.level(candidate.level).angle
        start, end = rotate([self._problem.panels[panel].position, candidate.hubs[hub]], -angle)
        return candidate.level, as_points(
            rotate([start, (start[0], end[1]) if turn else (end[0], start[1]), end], angle)
        )

    def _blocks_in_play(self) -> list[CandidateBlock]:
        used = {design.candidate for design in self._designs}
        wanted = used.union([candidate for candidate in self._ranked if candidate not in used][:_OUTSIDERS])
        return [candidate for candidate in self._problem.candidates if candidate in wanted]

    def _make(self, move: _Move) -> None:
        self._check_in()
        problem = self._problem
        kept = {design.candidate: design for design in move.kept}
        project = problem.project
        free = tuple(candidate for candidate in self._blocks_in_play() if candidate not in kept)
        trays = [(level, route, problem.cost_models[0].least_conduit / 2) for level, route in move.trays]
        for design in move.kept:
            trays += [(leg.level, leg.route, 0.0) for leg in design.legs]
            ends = (
                min(design.groups, key=design.candidate.stations.__getitem__),
                max(design.groups, key=design.candidate.stations.__getitem__),
            )
            trays += [
                (design.candidate.level, design.candidate.branch(design.hub, group), 0.0) for group in ends
            ]
        levels = tuple(
            replace(
                level,
                zones=level.zones
                + tuple(
                    Zone(0, tidy(route), False, price)
                    for on, route, price in trays
                    if on == level.id and len(tidy(route)) > 1
                ),
            )
            for level in project.levels
        )
        routes = (
            FeederRoutes(levels, project.risers, free, problem.weightings(True), self._check_in)
            if trays and free
            else problem.routes
        )
        cost_tables = [
            self._kept_cost_table(kept[candidate])
            if candidate in kept
            else self._cost_table(candidate, routes)
            for candidate in self._blocks_in_play()
        ]
        routing = 0 if routes is problem.routes else routes.size
        self._spent += max(routing, _LEAST_WORK * len(cost_tables) / 5)
        picks = Selector(problem, cost_tables, self._check_in).best(problem.settings.ports)
        self._consider([pick.choose() for pick in picks or ()])

    def _consider(self, designs: list[BlockDesign]) -> None:
        if designs and designs != self._designs:
            plan = assemble(self._problem, designs)
            if plan.npv < self._plan.npv - 1e-4 and not any(wiring_faults(self._problem.project, plan)):
                self._designs = designs
                self._plan = plan

    def _block_costs(
        self, candidate: CandidateBlock, panel: int, measures: Floats, cable_only: bool
    ) -> _BlockCosts:
        """`measures` are those of routes [route, entry]."""
        problem = self._problem
        cost_model = self._problem.cost_models[panel]
        state_space = problem.state_space(candidate)
        table = span_table(
            candidate.pattern,
            problem.rules(candidate),
            cost_model,
            state_space,
            problem.settings.hub == "spine" and not cable_only,
        )
        ports = state_space.states[:, PORTS]
        loads = state_space.states[:, LOAD]
        to_entry = cost_model.feeders(measures, ports, loads)
        reaching = to_entry.own if cable_only else to_entry.total
        onward = cost_model.feeders(plain(table.lengths), ports, loads).own - np.minimum(
            cost_model.feeders(plain(np.zeros(1)), ports, loads).own, 1e30
        )
        totals = table.costs + onward + reaching.min(axis=1)[:, table.entries]
        columns = totals.argmin(axis=1)
        states = np.arange(len(ports))
        return _BlockCosts(
            totals[states, columns] + cost_model.hubs(loads),
            columns,
            reaching.argmin(axis=1)[states, table.entries[columns]],
            table,
        )

    def _cost_table(
        self, candidate: CandidateBlock, routes: FeederRoutes, cable_only: bool = False
    ) -> BlockCostTable:
        def choose(panel: int, state: int) -> BlockDesign:
            way = ways[panel]
            entry = int(way.table.entries[way.columns[state]])
            return _design(
                candidate, panel, way, state, routes.trace(candidate, panel, int(way.routes[state]), entry)
            )

        self._check_in()
        ways = [
            self._block_costs(candidate, panel, measures, cable_only)
            for panel, measures in enumerate(routes.measures(candidate))
        ]
        return self._problem.within_block_limits(candidate, np.array([way.costs for way in ways]), choose)

    def _kept_cost_table(self, design: BlockDesign) -> BlockCostTable:
        """The block stays in use, and its feeder as it is; its chargers may change."""
        problem = self._problem
        candidate = design.candidate
        measures = plain(np.full((1, len(candidate.hubs)), np.inf))
        measures[0, design.hub] = feeder_measures(problem, design)
        way = self._block_costs(candidate, design.panel, measures, cable_only=True)
        costs = np.full((len(problem.panels), len(way.costs)), np.inf)
        change = (
            problem.state_space(candidate).states[:, PORTS] - candidate.group_ports[list(design.groups)].sum()
        )
        costs[design.panel] = np.where(abs(change) <= _NEAR_STATE, way.costs, np.inf)
        cost_table = problem.within_block_limits(
            candidate, costs, lambda panel, state: _design(candidate, panel, way, state, design.legs)
        )
        return cost_table.forced()


def _design(
    candidate: CandidateBlock, panel: int, way: _BlockCosts, state: int, legs: tuple[Leg, ...]
) -> BlockDesign:
    table = way.table
    column = int(way.columns[state])
    entry = int(table.entries[column])
    hub = int(table.hubs[column])
    groups = table.groups(column, state)
    if entry != hub:
        bends = candidate.grouping.spine.bends_between(
            candidate.hub_stations[entry], candidate.hub_stations[hub]
        )
        legs = (
            *legs[:-1],
            replace(legs[-1], route=tidy([*legs[-1].route, *bends, as_point(candidate.hubs[hub])])),
        )
    return BlockDesign(candidate, panel, hub, groups, tuple(table.mounts[group] for group in groups), legs)


def _key(move: _Move) -> tuple:
    return frozenset((design.hub, design.legs) for design in move.kept), tuple(move.trays)
