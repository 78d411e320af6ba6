"""The next-best sets of blocks, for the comparison study."""

import copy
import heapq
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice

import numpy as np
from msgspec.structs import replace

from ..errors import Progress
from ..model.garage.items import BlockRule
from ..model.project import Project
from ..model.results.plan import Plan
from ..planning.chargers.candidates import CandidateBlock
from ..planning.optimizer import plan_or_none, stage
from ..planning.rows.assembly import assemble
from ..planning.rows.problem import RowsProblem
from ..planning.rows.selection import Pick, Selector, cost_tables_of
from .searched import in_network, point_plan

RUNNERS_UP = 5


def runners_up(project: Project, best: Plan, progress: Progress) -> list[Plan]:
    """The cheapest plans on other sets of blocks, the cheapest first."""
    search = _without_each_block if in_network(project) else _ranked_plans
    return sorted(search(project, best, progress), key=lambda plan: plan.npv)


def _without_each_block(project: Project, best: Plan, progress: Progress) -> list[Plan]:
    """The network layout cannot rank sets quickly. So this gives up each of the least used blocks."""
    ports = Counter(charger.block for charger in best.chargers for _ in range(charger.ports))
    fixed = {*project.required_stalls, *(stall for pin in project.pins for stall in pin.stalls)}
    usable = {
        block.id: sum(stall.usable for stall in block.stalls) * (block.rule != "forbidden")
        for block in project.blocks
    }
    surplus = sum(usable.values()) - best.ports
    spared = [
        block.id
        for block in project.blocks
        if ports[block.id]
        and usable[block.id] <= surplus
        and block.rule != "required"
        and fixed.isdisjoint(each.id for each in block.stalls)
    ]
    spared = sorted(spared, key=ports.__getitem__)[:RUNNERS_UP]
    plans: dict[frozenset[int], Plan] = {}
    for number, block in enumerate(spared):
        step = stage(progress, number / len(spared), (number + 1) / len(spared))
        if plan := point_plan(_ruled(project, {block: "forbidden"}), step):
            used = frozenset(charger.block for charger in plan.chargers)
            plans[used] = min(plans.get(used, plan), plan, key=lambda plan: plan.npv)
    return list(plans.values())


def _ranked_plans(project: Project, best: Plan, progress: Progress) -> list[Plan]:
    """Under shared conduit the sets are ranked with separate conduit, and each is then searched."""
    problem = RowsProblem(project)
    used = {feeder.block for feeder in best.feeders}
    ranked = (
        picks
        for picks in _ranked_sets(problem, progress)
        if {pick.cost_table.candidate.block.id for pick in picks} != used
    )
    plans = []
    for picks in islice(ranked, RUNNERS_UP):
        choices = [pick.choose() for pick in picks]
        plans.append(
            assemble(problem, choices)
            if project.settings.conduit == "separate"
            else plan_or_none(_confined(project, picks), progress)
        )
    return list(filter(None, plans))


def _confined(project: Project, picks: Sequence[Pick]) -> Project:
    chosen = {pick.cost_table.candidate.block.id for pick in picks}
    return _ruled(
        project, {block.id: "required" if block.id in chosen else "forbidden" for block in project.blocks}
    )


def _ruled(project: Project, rules: Mapping[int, BlockRule]) -> Project:
    levels = (
        replace(
            level,
            blocks=tuple(replace(block, rule=rules.get(block.id, block.rule)) for block in level.blocks),
        )
        for level in project.levels
    )
    return replace(project, levels=tuple(levels))


def _ranked_sets(problem: RowsProblem, progress: Progress) -> Iterator[list[Pick]]:
    """Lawler's method: every other set lacks a first one of this set's blocks, or has them all and more."""
    cost_tables = cost_tables_of(problem, progress)
    order = count()
    waiting: list[
        tuple[float, int, list[Pick], frozenset[CandidateBlock], frozenset[CandidateBlock], int]
    ] = []

    def solve(required: frozenset[CandidateBlock], forbidden: frozenset[CandidateBlock], fewest: int) -> None:
        narrowed = copy.copy(problem)
        narrowed.settings = replace(problem.settings, min_blocks=fewest)
        allowed = [
            cost_table.forced() if cost_table.candidate in required else cost_table
            for cost_table in cost_tables
            if cost_table.candidate not in forbidden
        ]
        if (
            not any(map(problem.must_use, forbidden))
            and allowed
            and (picks := Selector(narrowed, allowed, progress).best(problem.settings.ports))
        ):
            heapq.heappush(
                waiting, (sum(pick.cost for pick in picks), next(order), picks, required, forbidden, fewest)
            )

    solve(frozenset(), frozenset(), problem.settings.min_blocks)
    while waiting:
        _, _, picks, required, forbidden, fewest = heapq.heappop(waiting)
        yield picks
        for candidate in (
            pick.cost_table.candidate for pick in picks if pick.cost_table.candidate not in required
        ):
            solve(required, forbidden | {candidate}, fewest)
            required |= {candidate}
        if len(picks) < (problem.settings.max_blocks or np.inf):
            solve(required, forbidden, len(picks) + 1)
