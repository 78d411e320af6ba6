"""The layout that is cheapest to build in phases: the exact method, counting each phase's ports apart."""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ..errors import Progress
from ..model.geometry import Floats
from ..planning.chargers.candidates import BlockPattern, CandidateBlock
from ..planning.chargers.states import LOAD, PORTS, StateSpace
from ..planning.chargers.sweep import Model, Rules, Sweep, branch_prices, charger_prices, sweep_steps
from ..planning.costs.cost_model import CostModel
from ..planning.costs.lifecycle import Factors
from ..planning.costs.models import cost_model_for
from ..planning.rows.assignment import assign
from ..planning.rows.problem import BlockCostTable, BlockDesign, RowsProblem

_MOST_WORK = 6e8
"""States times groups times hubs times phases, over the blocks that differ."""
_MOST_COLUMNS = 400_000
_FIRST_PHASE = 3


class Worth(NamedTuple):
    """What money is worth today, for something that is built in a phase."""

    purchase: float
    annual: float
    dismantling: float
    annuity: float
    """Paid every year, with no overhaul, as a transformer's losses are."""

    @property
    def in_its_year(self) -> Factors:
        return Factors(
            self.annual / self.purchase, self.dismantling / self.purchase, self.annuity / self.purchase
        )


def phased_designs(
    problem: RowsProblem, added: Sequence[int], worths: Sequence[Worth], progress: Progress
) -> list[BlockDesign] | None:
    """`added` are each phase's new ports. None where that is too large a problem, or has no solution."""
    sizes = {candidate.pattern: _state_count(problem, candidate, added) for candidate in problem.candidates}
    work = sum(
        states * len(pattern.groups) * len(pattern.at_hubs) * len(added) for pattern, states in sizes.items()
    )
    if (
        work > _MOST_WORK
        or sum(sizes[candidate.pattern] for candidate in problem.candidates) * len(problem.panels)
        > _MOST_COLUMNS
    ):
        return None
    state_space = cache(_state_space)
    table = cache(_PhasedTable)
    cost_tables = []
    for number, candidate in enumerate(problem.candidates):
        progress(0.8 * number / len(problem.candidates), f"Pricing block {candidate.block.name}")
        plain = problem.state_space(candidate)
        phased = state_space(plain, tuple(added))
        cost_tables.append(
            _cost_table(
                problem,
                candidate,
                phased,
                [
                    table(
                        candidate.pattern, problem.rules(candidate), cost_model, plain, phased, tuple(worths)
                    )
                    for cost_model in problem.cost_models
                ],
                worths,
            )
        )
    picks = assign(problem, cost_tables, sum(added), progress, exactly=dict(enumerate(added, _FIRST_PHASE)))
    return None if picks is None else [cost_table.choose(panel, state) for cost_table, panel, state in picks]


def _state_count(problem: RowsProblem, candidate: CandidateBlock, added: Sequence[int]) -> float:
    states = problem.state_space(candidate).states
    ways = np.ones(1)
    for ports in added:
        ways = np.convolve(ways, np.ones(min(ports, states[-1, PORTS]) + 1))
    return float(ways[np.minimum(states[:, PORTS], len(ways) - 1)].sum())


def _state_space(plain: StateSpace, added: tuple[int, ...]) -> StateSpace:
    """States are those of the plain tally, followed by each phase's ports. A kind ends in its phase."""
    most = plain.states.max(axis=0).tolist()
    kinds = tuple((*kind, phase) for kind, phase in product(plain.sources, range(len(added))))
    return StateSpace(
        (*most, *added),
        len(most) + len(added),
        kinds,
        lambda kind: (*plain.steps[kind[:2]], *(kind[0] * (phase == kind[2]) for phase in range(len(added)))),
    )


class _PhasedTable:
    """Every group is there once for each phase."""

    def __init__(
        self,
        pattern: BlockPattern,
        rules: Rules,
        cost_model: CostModel,
        plain: StateSpace,
        state_space: StateSpace,
        worths: tuple[Worth, ...],
    ) -> None:
        count = len(pattern.groups)
        phases = range(len(worths))
        steps = [
            (
                may_skip,
                [
                    move._replace(group=move.group + phase * count, kind=(*move.kind, phase))
                    for move in moves
                    for phase in phases
                ],
            )
            for may_skip, moves in sweep_steps(pattern, rules, plain)
        ]
        self.sweep = Sweep(steps, state_space)
        self.count = count
        self.models: list[Model] = []
        branches = branch_prices(pattern, cost_model).total
        by_phase = []
        for worth in worths:
            that_year = cost_model_for(cost_model.prices, worth.in_its_year, cost_model.supply)
            models, chargers = charger_prices(pattern, rules, that_year)
            self.models += models
            by_phase.append((chargers[:, None] + branches) * worth.purchase)
        self.group_costs = np.concatenate(by_phase)
        self.costs = self.sweep.costs(self.group_costs)


def _cost_table(
    problem: RowsProblem,
    candidate: CandidateBlock,
    state_space: StateSpace,
    tables: list[_PhasedTable],
    worths: Sequence[Worth],
) -> BlockCostTable:
    states = state_space.states
    opened: Floats = np.array([worth.purchase for worth in worths])[
        (states[:, _FIRST_PHASE:] > 0).argmax(axis=1)
    ]
    costs = []
    ways = []
    for cost_model, table, measures in zip(
        problem.cost_models, tables, problem.routes.measures(candidate), strict=True
    ):
        feeders = (
            cost_model.feeders(measures, states[:, PORTS], states[:, LOAD]).total
            + cost_model.hubs(states[:, LOAD])[:, None, None]
        )
        totals = (feeders * opened[:, None, None] + table.costs[:, None]).reshape(len(states), -1)
        costs.append(totals.min(axis=1))
        ways.append(totals.argmin(axis=1))

    def choose(panel: int, state: int) -> BlockDesign:
        table = tables[panel]
        (route, hub) = divmod(int(ways[panel][state]), len(candidate.hubs))
        placed = table.sweep.cheapest_groups(table.group_costs[:, hub], state)
        groups = tuple(place % table.count for place in placed)
        models = tuple(table.models[place] for place in placed)
        return BlockDesign(
            candidate, panel, hub, groups, models, problem.routes.trace(candidate, panel, route, hub)
        )

    return problem.within_block_limits(candidate, np.array(costs), choose, state_space)
