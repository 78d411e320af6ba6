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

from ...errors import CancelledError, InputError, Progress
from ...model.garage.items import Zone
from ...model.geometry import Floats, as_point, as_points, rotate, tidy
from ...model.results.plan import Leg, Plan
from ...model.values import Point
from ..chargers.candidates import Site
from ..chargers.states import LOAD, PORTS
from ..checker.wiring import wiring_faults
from ..problem import Choice, Offer, Problem
from ..routing.feeders import SHORTEST, FeederRoutes, feeder_routes
from ..routing.measures import LENGTH, plain
from ..routing.terrain import terrain_of
from .assembly import assemble, feeder_measures
from .selection import Selector
from .spans import SpanTable, span_table

_EFFORT = 3.0e5
"""The work to spend, as hubs times route corners.

Counting work, not time, keeps results the same on any machine.
"""
_LEAST_WORK = 4000
_FEWEST_MOVES, _MOST_EFFORT = 10, 7 * _EFFORT
"""A large garage gets a few moves whatever its effort, unless its routes are very slow to find."""
_OUTSIDERS = 6
"""How many blocks that are not in use may come into a plan by one move."""
_NEAR_STATE = 8


class _Move(NamedTuple):
    kept: Sequence[Choice]
    trays: Sequence[tuple[int, Sequence[Point]]] = ()
    """Besides the kept blocks' own: each on a level."""


class _Way(NamedTuple):
    """How a block is built to each state from one panel."""

    costs: Floats
    columns: np.ndarray
    routes: np.ndarray
    table: SpanTable


class SharedSearch:
    def __init__(self, problem: Problem, separate: Sequence[Choice], progress: Progress) -> None:
        self._problem, self._progress, self._deadline = (
            problem,
            progress,
            time.monotonic() + problem.settings.time_limit,
        )
        self._choices, self._plan = list(separate), assemble(problem, separate)
        self._spent, self._moves = 0.0, 0
        self._tried: set[tuple] = set()
        self._ranked: list[Site] = []
        self._bound = problem.tariffs[0].site()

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
        shortest = feeder_routes(problem.project.levels, problem.project.risers, problem.sites, (SHORTEST,))
        offers = [self._offer(site, shortest, cable_only=True) for site in problem.sites]
        picks = Selector(problem, offers, self._check_in).best(problem.settings.ports) or []
        self._bound += sum(pick.cost for pick in picks)
        self._consider([pick.choose() for pick in picks])
        worth = {
            offer.site: np.min(offer.by_ports[1:] / np.arange(1, len(offer.by_ports)), initial=np.inf)
            for offer in offers
        }
        self._ranked = sorted(problem.sites, key=worth.__getitem__)

    def _improve(self) -> None:
        while self._plan.npv - self._bound >= 0.005:
            move = next((move for move in self._neighbours() if _key(move) not in self._tried), None)
            if move is None or self._spent > (_EFFORT if self._moves >= _FEWEST_MOVES else _MOST_EFFORT):
                return
            self._tried.add(_key(move))
            self._moves += 1
            with suppress(InputError):  # Too many corners to route among.
                self._make(move)

    def _neighbours(self) -> Iterator[_Move]:
        """Those that promise most come first, as a large garage gets only a few."""
        choices = sorted(self._choices, key=lambda choice: -feeder_measures(self._problem, choice)[LENGTH])
        yield _Move([])
        furthest = list({choice.panel: choice for choice in reversed(choices)}.values())
        for turn in (0, 1):
            yield _Move([], [self._elbow(choice.site, choice.panel, choice.hub, turn) for choice in furthest])
        if len(choices) > 1:
            yield from (_Move(kept) for kept in (furthest, choices[::2], choices[1::2]))
            yield from (
                _Move([other for other in choices if other is not choice]) for choice in reversed(choices)
            )
            yield from (_Move([choice]) for choice in choices)
        yield from (
            _Move([], [self._elbow(choice.site, choice.panel, choice.hub, turn)])
            for choice in choices
            for turn in (0, 1)
        )
        if len(choices) > 3:
            yield from (
                _Move([each for each in choices if each not in pair]) for pair in combinations(choices, 2)
            )
        for site in self._candidates():
            for panel in sorted({choice.panel for choice in choices}):
                yield from (
                    _Move([], [self._elbow(site, panel, hub, turn)])
                    for hub in (0, len(site.hubs) - 1)
                    for turn in (0, 1)
                )

    def _elbow(self, site: Site, panel: int, hub: int, turn: int) -> tuple[int, tuple[Point, ...]]:
        angle = self._problem.project.level(site.level).angle
        start, end = rotate([self._problem.panels[panel].position, site.hubs[hub]], -angle)
        return site.level, as_points(
            rotate([start, (start[0], end[1]) if turn else (end[0], start[1]), end], angle)
        )

    def _candidates(self) -> list[Site]:
        used = {choice.site for choice in self._choices}
        wanted = used.union([site for site in self._ranked if site not in used][:_OUTSIDERS])
        return [site for site in self._problem.sites if site in wanted]

    def _make(self, move: _Move) -> None:
        self._check_in()
        problem, kept = self._problem, {choice.site: choice for choice in move.kept}
        project, free = problem.project, tuple(site for site in self._candidates() if site not in kept)
        trays = [(level, route, problem.tariffs[0].least_conduit / 2) for level, route in move.trays]
        for choice in move.kept:
            trays += [(leg.level, leg.route, 0.0) for leg in choice.legs]
            ends = (
                min(choice.groups, key=choice.site.stations.__getitem__),
                max(choice.groups, key=choice.site.stations.__getitem__),
            )
            trays += [(choice.site.level, choice.site.branch(choice.hub, group), 0.0) for group in ends]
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
            FeederRoutes(levels, project.risers, free, problem.weightings(True))
            if trays and free
            else problem.routes
        )
        offers = [
            self._kept_offer(kept[site]) if site in kept else self._offer(site, routes)
            for site in self._candidates()
        ]
        corners = sum(len(terrain_of(level).corners) for level in levels)
        self._spent += max(
            corners * (corners + sum(len(site.hubs) for site in free)) * len(problem.panels) / 4,
            _LEAST_WORK * len(offers) / 5,
        )
        picks = Selector(problem, offers, self._check_in).best(problem.settings.ports)
        self._consider([pick.choose() for pick in picks or ()])

    def _consider(self, choices: list[Choice]) -> None:
        if choices and choices != self._choices:
            plan = assemble(self._problem, choices)
            if plan.npv < self._plan.npv - 1e-4 and not any(wiring_faults(self._problem.project, plan)):
                self._choices, self._plan = choices, plan

    def _way(self, site: Site, panel: int, measures: Floats, cable_only: bool) -> _Way:
        """`measures` are those of routes [route, entry]."""
        problem, tariff = self._problem, self._problem.tariffs[panel]
        tally = problem.tally(site)
        table = span_table(
            site.wiring,
            problem.rules(site),
            tariff,
            tally,
            problem.settings.hub == "spine" and not cable_only,
        )
        ports, loads = tally.states[:, PORTS], tally.states[:, LOAD]
        to_entry = tariff.feeders(measures, ports, loads)
        reaching = to_entry.own if cable_only else to_entry.total
        onward = tariff.feeders(plain(table.lengths), ports, loads).own - np.minimum(
            tariff.feeders(plain(np.zeros(1)), ports, loads).own, 1e30
        )
        totals = table.costs + onward + reaching.min(axis=1)[:, table.entries]
        columns, states = totals.argmin(axis=1), np.arange(len(ports))
        return _Way(
            totals[states, columns] + tariff.hubs(loads),
            columns,
            reaching.argmin(axis=1)[states, table.entries[columns]],
            table,
        )

    def _offer(self, site: Site, routes: FeederRoutes, cable_only: bool = False) -> Offer:
        def choose(panel: int, state: int) -> Choice:
            way = ways[panel]
            entry = int(way.table.entries[way.columns[state]])
            return _choice(site, panel, way, state, routes.trace(site, panel, int(way.routes[state]), entry))

        self._check_in()
        ways = [
            self._way(site, panel, measures, cable_only)
            for panel, measures in enumerate(routes.measures(site))
        ]
        return self._problem.offered(site, np.array([way.costs for way in ways]), choose)

    def _kept_offer(self, choice: Choice) -> Offer:
        """The block stays in use, and its feeder as it is; its chargers may change."""
        problem, site = self._problem, choice.site
        measures = plain(np.full((1, len(site.hubs)), np.inf))
        measures[0, choice.hub] = feeder_measures(problem, choice)
        way = self._way(site, choice.panel, measures, cable_only=True)
        costs = np.full((len(problem.panels), len(way.costs)), np.inf)
        change = problem.tally(site).states[:, PORTS] - site.group_ports[list(choice.groups)].sum()
        costs[choice.panel] = np.where(abs(change) <= _NEAR_STATE, way.costs, np.inf)
        offer = problem.offered(
            site, costs, lambda panel, state: _choice(site, panel, way, state, choice.legs)
        )
        return offer.forced()


def _choice(site: Site, panel: int, way: _Way, state: int, legs: tuple[Leg, ...]) -> Choice:
    table, column = way.table, int(way.columns[state])
    entry, hub, groups = int(table.entries[column]), int(table.hubs[column]), table.groups(column, state)
    if entry != hub:
        bends = site.layout.spine.bends_between(site.hub_stations[entry], site.hub_stations[hub])
        legs = (
            *legs[:-1],
            replace(legs[-1], route=tidy([*legs[-1].route, *bends, as_point(site.hubs[hub])])),
        )
    return Choice(site, panel, hub, groups, tuple(table.mounts[group] for group in groups), legs)


def _key(move: _Move) -> tuple:
    return frozenset((choice.hub, choice.legs) for choice in move.kept), tuple(move.trays)
