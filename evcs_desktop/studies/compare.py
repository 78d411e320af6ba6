"""The optimum beside the other layout, one kind of charger, the next-best blocks and the user's scenarios."""

from typing import NamedTuple

from msgspec.structs import replace

from ..errors import CancelledError, EvcsError, Progress
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_money, format_number
from ..model.wording import CHARGER_NAMES, counted, listed, mix_text
from ..planning.optimizer import best_plan, plan_or_none, stage, with_settings
from ..planning.totals import total_costs
from ..reports.chart import Chart, Series
from ..reports.table import Cell, Heading, Table
from .runners_up import runners_up
from .searched import in_network, own_plan, point_effort, point_plan, proof_text
from .study import Exhibit, Study, blocks_text, case_of, plan_figures

_DETERRENT = 1e7
"""Added to the price of smaller units, so that they fill only what the larger cannot."""
_DETERRENT_IN_PORTS = 2
"""A search stops within a share of the whole cost, so there the deterrent is only so many ports' NPV."""
_LAYOUT_NOTE = (
    "The rows layout has a board in each block in use, among the stalls, with no working space or rack; "
    "under table prices that board is free. So it can look cheaper than what can be built."
)


class _Row(NamedTuple):
    name: str
    project: Project
    plan: Plan | None
    remark: str = ""


def compare(project: Project, progress: Progress) -> Study:
    """Each comparison is an exhibit, whose first row is the project's own best plan."""
    project = with_settings(project, method="exact")
    best = own_plan(project, stage(progress, 0, 0.15, "The optimum"))
    first = _Row("Optimum" if best.status == "optimal" else "Best found", project, best)
    other_layout = _other_layout(project, stage(progress, 0.15, 0.3, "The other layout"))
    own_layout = first._replace(name=f"{project.settings.layout.capitalize()} layout")
    layouts = [
        row._replace(remark=row.remark or _boards_text(row.plan)) for row in (own_layout, other_layout)
    ]
    kinds = [
        first,
        *(
            _one_kind(project, best, ports, stage(progress, start, start + 0.1, "One kind of charger"))
            for ports, start in ((1, 0.3), (2, 0.4), (4, 0.5))
        ),
    ]
    others = [
        _Row(blocks_text(project, plan), project, plan)
        for plan in runners_up(project, best, stage(progress, 0.6, 0.8, "Other blocks"))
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
        _exhibit("Layouts", "Layout", layouts, best, note=_LAYOUT_NOTE),
        _exhibit("Kinds of charger", "Plan", kinds, best),
        _exhibit(
            "Next-best blocks",
            "Blocks",
            [first._replace(name=blocks_text(project, best)), *others],
            best,
            of_blocks=True,
            note="Each is the best found without one of the blocks in use." * in_network(project),
        ),
    ]
    if scenarios:
        exhibits.append(
            _exhibit("Scenarios", "Scenario", [first._replace(name="The project"), *scenarios], best)
        )
    groups = {"by_layout": layouts, "layouts": kinds, "alternatives": others, "scenarios": scenarios}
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
    finding = _finding(project, best, other_layout, kinds[1:], others)
    finding += proof_text(project, (row.plan for row in (other_layout, *kinds, *others, *scenarios)))
    return Study("Comparison", finding, exhibits, figures)


def _other_layout(project: Project, progress: Progress) -> _Row:
    layout = "rows" if in_network(project) else "network"
    name = f"{layout.capitalize()} layout"
    other = with_settings(project, layout=layout)
    try:
        return _Row(name, other, best_plan(other, progress, effort=point_effort(other)))
    except CancelledError:
        raise
    except EvcsError as error:
        return _Row(name, other, None, str(error))


def _boards_text(plan: Plan | None) -> str:
    if plan is None:
        return ""
    counts = {
        "subpanel": len(plan.feeders),
        "transformer": sum(feeder.transformer is not None for feeder in plan.feeders),
        "direct port": sum(charger.ports for charger in plan.chargers if charger.panel is not None),
    }
    return ", ".join(counted(count, name) for name, count in counts.items() if count)


def _one_kind(project: Project, best: Plan, ports: int, progress: Progress) -> _Row:
    """As many of one kind as fit, and the fewest smaller ones. Pins are left out, as they fix other kinds."""
    name = f"{CHARGER_NAMES[ports].capitalize()}s only"
    free = with_settings(
        replace(project, pins=(), required_stalls=(), constraints=()),
        types=tuple(size for size in (1, 2, 4) if size <= ports),
    )
    deterrent = _DETERRENT_IN_PORTS * best.npv / best.ports if in_network(project) else _DETERRENT
    chargers = tuple(
        replace(row, unit=row.unit + deterrent * (row.ports + 1) * (row.ports < ports))
        for row in project.prices.chargers
    )
    plan = point_plan(replace(free, prices=replace(project.prices, chargers=chargers)), progress)
    if plan is None or not plan.mix[ports]:
        return _Row(name, free, None, f"No {CHARGER_NAMES[ports]} fits" if plan else "No plan")
    old = plan.costs
    costs = total_costs(free, plan.chargers, old)
    filling = mix_text(plan.mix | {ports: 0}) if plan.mix[ports] < len(plan.installed) else ""
    plan = replace(plan, costs=costs, lower_bound=max(plan.lower_bound - old.npv + costs.npv, 0))
    remarks = [f"filled with {filling}"] * bool(filling) + ["without the pins"] * bool(
        project.pins or project.required_stalls or project.constraints
    )
    remarks += ["not allowed by the settings"] * any(
        charger.ports not in project.settings.types for charger in plan.chargers
    )
    return _Row(name, free, plan, "; ".join(remarks).capitalize())


def _exhibit(
    title: str, first_heading: str, rows: list[_Row], best: Plan, *, of_blocks: bool = False, note: str = ""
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
        Table(title, headings, cells, note=note),
        chart,
        [case_of(row.name, row.project, row.plan) for row in rows],
    )


def _finding(project: Project, best: Plan, other_layout: _Row, kinds: list[_Row], others: list[_Row]) -> str:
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
        for row in kinds
        if row.plan
    ]
    parts += [f"the next-best blocks, {row.name}, {against(row.plan)}" for row in others[:1] if row.plan]
    verdict = f"costs {against(other_layout.plan)}" if other_layout.plan else "gives no plan"
    if other_layout.plan:
        verdict += f", with its boards {'among' if in_network(project) else 'clear of'} the stalls"
    return (
        f"Beside the {'optimum' if best.status == 'optimal' else 'best plan found'}, "
        f"{listed(parts) or 'no other chargers or blocks fit'}. The {other_layout.name.lower()} {verdict}."
    )
