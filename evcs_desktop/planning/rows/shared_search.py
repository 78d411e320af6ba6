"""Looks for a plan of the rows layout that gains from shared conduit.

The search takes turns at two things. *Rerouting* keeps the blocks and hubs, and finds a better tree of
feeders. A *move* keeps some blocks' feeders, and offers their way to all other blocks as a tray that is
already paid for. The blocks, ports and panels are then chosen afresh, exactly. Other moves offer a tray that
does not exist yet, at half price, to draw feeders together. Only a plan's true price decides whether it is
kept.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...errors import CancelledError, Progress
from ...model.garage.items import Level, Zone
from ...model.geometry import Floats, as_point, as_points, rotate, tidy
from ...model.results.plan import Leg, Plan
from ...model.values import Point
from ..chargers.candidates import CandidateBlock
from ..chargers.states import LOAD, PORTS
from ..checker.wiring import wiring_faults
from ..costs.weightings import route_weightings
from ..raceways.bound import has_priced_zones, least_for_chargers
from ..raceways.rerouting import rerouted
from ..raceways.shares import SharedCosts, shared_costs
from ..routing.feeders import FeederRoutes, Weights
from ..routing.measures import LENGTH, plain
from ..routing.work import waited_for
from ..stages import Effort, Improved
from .assembly import assemble, feeder_measures
from .fixed_routes import FixedRoutes
from .problem import BlockCostTable, BlockDesign, RowsProblem
from .selection import Selector
from .shared_bound import RelaxedRows, single_charger_bound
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
_MANY_STATES = 100
"""A block with more takes too long to sweep without a check-in."""
_GOOD_SHARE = 0.3
"""Of the work, where a good plan is enough."""
_ZONES_SHARE = 0.3
_PROOF_TOLERANCE = 0.005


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
    def __init__(
        self,
        problem: RowsProblem,
        separate: Sequence[BlockDesign],
        progress: Progress,
        improved: Improved | None,
    ) -> None:
        # The time limit must not end the search before it has a plan.
        self._plan = assemble(problem, separate)
        self._problem = problem = copy(problem)
        problem.check_in = self._check_in
        self._progress = progress
        self._improved = improved
        self._deadline = time.monotonic() + problem.settings.time_limit
        self._spent = 0.0
        self._designs = list(separate)
        self._moves = 0
        self._tried: set[tuple] = set()
        self._ranked: list[CandidateBlock] = []
        self._bound = least_for_chargers(problem)

    def best(self, effort: Effort) -> Plan:
        """Cancelling, like the time limit, ends the search with the best plan so far."""
        with suppress(CancelledError):
            self._report()
            if effort != "quick":
                self._search(effort)
        return self._rated()

    def _search(self, effort: Effort) -> None:
        share = 1.0 if effort == "full" else _GOOD_SHARE
        self._find_bound()
        if self._is_proven:
            return
        self._reroute(share * (1 if self._has_no_choice else 0.5))
        if self._has_only_routes:
            return
        rerouted_last = self._designs
        self._improve(share)
        if self._designs is not rerouted_last and not self._has_no_choice:
            self._reroute(share / 2)

    @property
    def _is_proven(self) -> bool:
        return self._plan.npv - self._bound < _PROOF_TOLERANCE

    @property
    def _has_no_choice(self) -> bool:
        """Whether every stall must get a port."""
        return sum(map(self._problem.capacity, self._problem.candidates)) == self._problem.settings.ports

    @property
    def _has_only_routes(self) -> bool:
        """Whether no move has anything to choose: one panel feeds lone stalls, all of them."""
        problem = self._problem
        are_lone = all(len(candidate.grouping.stalls) == 1 for candidate in problem.candidates)
        return are_lone and len(problem.panels) == 1 and self._has_no_choice

    def _rated(self) -> Plan:
        if self._is_proven:
            return replace(self._plan, status="optimal", lower_bound=self._plan.npv)
        return replace(self._plan, status="feasible", lower_bound=self._bound)

    def _report(self) -> None:
        if self._improved:
            self._improved(self._rated())

    def _check_in(self, *_: object) -> None:
        self._progress(min(self._spent / _EFFORT, 1), "Sharing conduit")
        if time.monotonic() > self._deadline:
            raise CancelledError

    def _find_bound(self) -> None:
        problem = self._problem
        relaxed = RelaxedRows(problem)
        self._bound = max(self._bound, relaxed.bound)
        self._consider([pick.choose() for pick in relaxed.picks])
        self._ranked = relaxed.ranked_blocks()
        if not self._is_proven:
            self._bound = max(self._bound, single_charger_bound(problem))
        self._report()

    def _reroute(self, share: float) -> None:
        for plan in rerouted(self._problem, self._plan, share):
            pairs = zip(self._designs, plan.feeders, strict=True)
            self._designs = [design._replace(legs=feeder.legs) for design, feeder in pairs]
            self._plan = plan
            self._report()

    def _improve(self, share: float) -> None:
        """Under a code and above ground, a tray saves only the price of zones, so it gets less work."""
        project = self._problem.project
        if not any(map(self._way_rate, project.levels)):
            share *= _ZONES_SHARE * has_priced_zones(project)
        while not self._is_proven:
            move = next((move for move in self._neighbours() if _key(move) not in self._tried), None)
            most = _EFFORT if self._moves >= _FEWEST_MOVES or self._has_no_choice else _MOST_EFFORT
            if move is None or self._spent > share * most:
                return
            self._tried.add(_key(move))
            self._moves += 1
            self._make(move)

    def _cost_models(self, level: int) -> list[SharedCosts]:
        return shared_costs(self._problem, self._problem.project.level(level).buried)

    def _way_rate(self, level: Level) -> float:
        return self._cost_models(level.id)[0].way_rate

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
        trays = [(level, route, self._way_rate(project.level(level)) / 2) for level, route in move.trays]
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
            FixedRoutes(
                problem, FeederRoutes(levels, project.risers, free, self._weightings(), self._check_in)
            )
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
                self._report()

    def _weightings(self) -> tuple[Weights, ...]:
        problem = self._problem
        cost_model = self._cost_models(self._designs[0].candidate.level)[0]
        most_ports = max(candidate.usable for candidate in problem.candidates)
        return route_weightings(problem.project, cost_model, most_ports, with_trays=True)

    def _block_costs(
        self, candidate: CandidateBlock, panel: int, measures: Floats, cable_only: bool
    ) -> _BlockCosts:
        """`measures` are those of routes [route, entry]."""
        problem = self._problem
        cost_model = self._cost_models(candidate.level)[panel]
        state_space = problem.state_space(candidate)
        build = partial(
            span_table,
            candidate.pattern,
            problem.rules(candidate),
            cost_model,
            state_space,
            problem.settings.hub == "spine" and not cable_only,
        )
        table = waited_for(build, self._check_in) if len(state_space.states) > _MANY_STATES else build()
        ports = state_space.states[:, PORTS]
        loads = state_space.states[:, LOAD]
        firsts, places = cost_model.alike(ports, loads)
        kinds = (ports[firsts], loads[firsts])
        to_entry = cost_model.feeders(measures, *kinds)
        reaching = to_entry.own if cable_only else to_entry.total
        onward = cost_model.feeders(plain(table.lengths), *kinds).own - np.minimum(
            cost_model.feeders(plain(np.zeros(1)), *kinds).own, 1e30
        )
        totals = table.costs + (onward + reaching.min(axis=1)[:, table.entries])[places]
        totals[:, np.isinf(measures[0, table.hubs, LENGTH])] = np.inf
        columns = totals.argmin(axis=1)
        states = np.arange(len(ports))
        return _BlockCosts(
            totals[states, columns] + cost_model.hubs(loads),
            columns,
            reaching.argmin(axis=1)[places, table.entries[columns]],
            table,
        )

    def _cost_table(self, candidate: CandidateBlock, routes: FixedRoutes) -> BlockCostTable:
        def choose(panel: int, state: int) -> BlockDesign:
            way = ways[panel]
            entry = int(way.table.entries[way.columns[state]])
            return _design(
                candidate, panel, way, state, routes.trace(candidate, panel, int(way.routes[state]), entry)
            )

        self._check_in()
        ways = [
            self._block_costs(candidate, panel, measures, cable_only=False)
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
    return BlockDesign(candidate, panel, hub, groups, tuple(table.models[group] for group in groups), legs)


def _key(move: _Move) -> tuple:
    return frozenset((design.hub, design.legs) for design in move.kept), tuple(move.trays)
