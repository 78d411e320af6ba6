"""The optimum beside layouts of one kind of charger, the next-best blocks, and the user's scenarios."""

import copy
import heapq
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..errors import Progress
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_money, format_number
from ..model.wording import CHARGER_NAMES, listed, mix_text
from ..planning.chargers.candidates import CandidateBlock
from ..planning.optimizer import best_plan, plan_or_none, stage, with_settings
from ..planning.rows.assembly import assemble
from ..planning.rows.problem import RowsProblem
from ..planning.rows.selection import Pick, Selector, cost_tables_of
from ..planning.totals import total_costs
from ..reports.chart import Chart, Series
from ..reports.table import Cell, Heading, Table
from .study import Exhibit, Study, blocks_text, case_of, plan_figures

RUNNERS_UP = 5
_DETERRENT = 1e7
"""Added to the price of smaller units, so that they fill only what the larger cannot."""


class _Row(NamedTuple):
    name: str
    project: Project
    plan: Plan | None
    remark: str = ""


def compare(project: Project, progress: Progress) -> Study:
    project = with_settings(project, method="exact")
    best = best_plan(project, stage(progress, 0, 0.15, "The optimum"))
    first = _Row("Optimum" if best.status == "optimal" else "Best found", project, best)
    layouts = [
        first,
        *(
            _one_kind(project, ports, stage(progress, start, start + 0.15, "One kind of charger"))
            for ports, start in ((1, 0.15), (2, 0.3), (4, 0.45))
        ),
    ]
    others = [
        _Row(blocks_text(project, plan), project, plan)
        for plan in _runners_up(project, best, stage(progress, 0.6, 0.8, "Other blocks"))
    ]
    scenarios = []
    for scenario in project.studies.scenarios:
        varied = replace(
            project, settings=scenario.settings, prices=scenario.prices, electrical=scenario.electrical
        )
        scenarios.append(
            _Row(scenario.name, varied, plan_or_none(varied, stage(progress, 0.8, 1, scenario.name)))
        )
    exhibits = [
        _exhibit("Kinds of charger", "Layout", layouts, best),
        _exhibit(
            "Next-best blocks",
            "Blocks",
            [first._replace(name=blocks_text(project, best)), *others],
            best,
            of_blocks=True,
        ),
    ]
    if scenarios:
        exhibits.append(
            _exhibit("Scenarios", "Scenario", [first._replace(name="The project"), *scenarios], best)
        )
    groups = {"layouts": layouts, "alternatives": others, "scenarios": scenarios}
    figures = {
        key: [
            {
                "name": row.name,
                **plan_figures(row.project, row.plan),
                "extra": row.plan and round(row.plan.npv - best.npv, 2),
                "remark": row.remark,
            }
            for row in rows
        ]
        for key, rows in groups.items()
    }
    return Study("Comparison", _finding(project, best, layouts[1:], others), exhibits, figures)


def _one_kind(project: Project, ports: int, progress: Progress) -> _Row:
    """As many of one kind as fit, and the fewest smaller ones. Pins are left out, as they fix other kinds."""
    name = f"{CHARGER_NAMES[ports].capitalize()}s only"
    free = with_settings(
        replace(project, pins=(), required_stalls=()),
        types=tuple(size for size in (1, 2, 4) if size <= ports),
    )
    chargers = tuple(
        replace(row, unit=row.unit + _DETERRENT * (row.ports + 1) * (row.ports < ports))
        for row in project.prices.chargers
    )
    plan = plan_or_none(replace(free, prices=replace(project.prices, chargers=chargers)), progress)
    if plan is None or not plan.mix[ports]:
        return _Row(name, free, None, f"No {CHARGER_NAMES[ports]} fits" if plan else "No plan")
    old = plan.costs
    costs = total_costs(free, plan.chargers, old)
    filling = mix_text(plan.mix | {ports: 0})
    plan = replace(plan, costs=costs, lower_bound=max(plan.lower_bound - old.npv + costs.npv, 0))
    remarks = [f"filled with {filling}"] * bool(filling) + ["without the pins"] * bool(
        project.pins or project.required_stalls
    )
    remarks += ["not allowed by the settings"] * any(
        charger.ports not in project.settings.types for charger in plan.chargers
    )
    return _Row(name, free, plan, "; ".join(remarks).capitalize())


def _runners_up(project: Project, best: Plan, progress: Progress) -> list[Plan]:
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
    return sorted(filter(None, plans), key=lambda plan: plan.npv)


def _confined(project: Project, picks: Sequence[Pick]) -> Project:
    chosen = {pick.cost_table.candidate.block.id for pick in picks}
    levels = (
        replace(
            level,
            blocks=tuple(
                replace(block, rule="required" if block.id in chosen else "forbidden")
                for block in level.blocks
            ),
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


def _exhibit(
    title: str, first_heading: str, rows: list[_Row], best: Plan, *, of_blocks: bool = False
) -> Exhibit:
    cells: list[list[Cell]] = [
        [
            name,
            plan.npv,
            plan.npv - best.npv,
            plan.costs.initial,
            mix_text(plan.mix),
            remark or ("" if of_blocks else blocks_text(project, plan)),
        ]
        if plan
        else [name, None, None, None, "", remark or "No plan"]
        for name, project, plan, remark in rows
    ]
    headings = [
        Heading(first_heading),
        Heading("NPV", "money"),
        Heading("Extra", "money"),
        Heading("Up front", "money"),
        Heading("Chargers"),
        Heading(""),
    ]
    values = [row.plan.npv - best.npv * of_blocks if row.plan else None for row in rows]
    chart = Chart(
        f"{title}: {'extra cost' if of_blocks else 'NPV'}",
        "bars",
        [row.name for row in rows],
        [Series("", values)],
    )
    return Exhibit(
        Table(title, headings, cells), chart, [case_of(row.name, row.project, row.plan) for row in rows]
    )


def _finding(project: Project, best: Plan, layouts: list[_Row], others: list[_Row]) -> str:
    def against(plan: Plan) -> str:
        extra = plan.npv - best.npv
        if abs(extra) < 0.5:
            return "the same"
        percent = format_number(100 * abs(extra) / (best.npv or 1), project.display, 1)
        return (
            f"{format_money(abs(extra), project.display, 0)} ({percent}\u00a0"
            f"%) {'more' if extra > -0.005 else 'less'}"
        )

    def freer(row: _Row) -> str:
        return (
            f" ({row.remark.lower()})" if row.plan and row.plan.npv < best.npv - 0.005 and row.remark else ""
        )

    parts = [
        f"{row.name.lower().replace('only', 'alone')}{freer(row)} cost {against(row.plan)}"
        for row in layouts
        if row.plan
    ]
    parts += [f"the next-best blocks, {row.name}, {against(row.plan)}" for row in others[:1] if row.plan]
    return (
        f"Beside the {'optimum' if best.status == 'optimal' else 'best plan found'}, "
        f"{listed(parts) or 'no other layout fits'}."
    )
