"""The layout that is cheapest to build in phases: the exact method, counting each phase's ports apart."""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ..errors import Progress
from ..model.geometry import Floats
from ..model.pricing.prices import Mount
from ..planning.chargers.candidates import Site, Wiring
from ..planning.chargers.states import LOAD, PORTS, Tally
from ..planning.chargers.sweep import Rules, Sweep, branch_prices, charger_prices, sweep_steps
from ..planning.costs.cost_model import Tariff, tariff_for
from ..planning.costs.lifecycle import Factors
from ..planning.problem import Choice, Offer, Problem
from ..planning.rows.assignment import assign

_MOST_WORK = 6e8
"""States times groups times hubs times phases, over the blocks that differ."""
_MOST_COLUMNS = 400_000
_FIRST_PHASE = 3


class Worth(NamedTuple):
    """What money is worth today, for something that is built in a phase."""

    purchase: float
    annual: float
    dismantling: float

    @property
    def in_its_year(self) -> Factors:
        return Factors(self.annual / self.purchase, self.dismantling / self.purchase)


def phased_choices(
    problem: Problem, added: Sequence[int], worths: Sequence[Worth], progress: Progress
) -> list[Choice] | None:
    """`added` are each phase's new ports. None where that is too large a problem, or has no solution."""
    sizes = {site.wiring: _state_count(problem, site, added) for site in problem.sites}
    work = sum(
        states * len(wiring.groups) * len(wiring.at_hubs) * len(added) for wiring, states in sizes.items()
    )
    if (
        work > _MOST_WORK
        or sum(sizes[site.wiring] for site in problem.sites) * len(problem.panels) > _MOST_COLUMNS
    ):
        return None
    tally, table = cache(_tally), cache(_PhasedTable)
    offers = []
    for number, site in enumerate(problem.sites):
        progress(0.8 * number / len(problem.sites), f"Pricing block {site.block.name}")
        plain = problem.tally(site)
        phased = tally(plain, tuple(added))
        offers.append(
            _offer(
                problem,
                site,
                phased,
                [
                    table(site.wiring, problem.rules(site), tariff, plain, phased, tuple(worths))
                    for tariff in problem.tariffs
                ],
                worths,
            )
        )
    picks = assign(problem, offers, sum(added), progress, exactly=dict(enumerate(added, _FIRST_PHASE)))
    return None if picks is None else [offer.choose(panel, state) for offer, panel, state in picks]


def _state_count(problem: Problem, site: Site, added: Sequence[int]) -> float:
    states = problem.tally(site).states
    ways = np.ones(1)
    for ports in added:
        ways = np.convolve(ways, np.ones(min(ports, states[-1, PORTS]) + 1))
    return float(ways[np.minimum(states[:, PORTS], len(ways) - 1)].sum())


def _tally(plain: Tally, added: tuple[int, ...]) -> Tally:
    """States are those of the plain tally, followed by each phase's ports. A kind ends in its phase."""
    most = plain.states.max(axis=0).tolist()
    kinds = tuple((*kind, phase) for kind, phase in product(plain.sources, range(len(added))))
    return Tally(
        (*most, *added),
        len(most) + len(added),
        kinds,
        lambda kind: (*plain.steps[kind[:2]], *(kind[0] * (phase == kind[2]) for phase in range(len(added)))),
    )


class _PhasedTable:
    """Every group is there once for each phase."""

    def __init__(
        self,
        wiring: Wiring,
        rules: Rules,
        tariff: Tariff,
        plain: Tally,
        tally: Tally,
        worths: tuple[Worth, ...],
    ) -> None:
        count, phases = len(wiring.groups), range(len(worths))
        steps = [
            (
                may_skip,
                [
                    move._replace(group=move.group + phase * count, kind=(*move.kind, phase))
                    for move in moves
                    for phase in phases
                ],
            )
            for may_skip, moves in sweep_steps(wiring, rules, plain)
        ]
        self.sweep, self.count = Sweep(steps, tally), count
        self.mounts: list[Mount] = []
        branches, by_phase = branch_prices(wiring, tariff).total, []
        for worth in worths:
            that_year = tariff_for(tariff.prices, worth.in_its_year, tariff.supply)
            mounts, chargers = charger_prices(wiring, rules, that_year)
            self.mounts += mounts
            by_phase.append((chargers[:, None] + branches) * worth.purchase)
        self.group_costs = np.concatenate(by_phase)
        self.costs = self.sweep.costs(self.group_costs)


def _offer(
    problem: Problem, site: Site, tally: Tally, tables: list[_PhasedTable], worths: Sequence[Worth]
) -> Offer:
    states = tally.states
    opened: Floats = np.array([worth.purchase for worth in worths])[
        (states[:, _FIRST_PHASE:] > 0).argmax(axis=1)
    ]
    costs, ways = [], []
    for tariff, table, measures in zip(problem.tariffs, tables, problem.routes.measures(site), strict=True):
        feeders = (
            tariff.feeders(measures, states[:, PORTS], states[:, LOAD]).total
            + tariff.hubs(states[:, LOAD])[:, None, None]
        )
        totals = (feeders * opened[:, None, None] + table.costs[:, None]).reshape(len(states), -1)
        costs.append(totals.min(axis=1))
        ways.append(totals.argmin(axis=1))

    def choose(panel: int, state: int) -> Choice:
        table, (route, hub) = tables[panel], divmod(int(ways[panel][state]), len(site.hubs))
        placed = table.sweep.cheapest_groups(table.group_costs[:, hub], state)
        groups, mounts = (
            tuple(place % table.count for place in placed),
            tuple(table.mounts[place] for place in placed),
        )
        return Choice(site, panel, hub, groups, mounts, problem.routes.trace(site, panel, route, hub))

    return problem.offered(site, np.array(costs), choose, tally)
