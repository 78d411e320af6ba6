"""The cost of every number of ports up to the project's."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from ..errors import InputError, Progress
from ..model.project import Project
from ..model.results.fingerprint import fingerprint
from ..model.results.plan import Plan
from ..model.units import format_money
from ..model.wording import counted, listed
from ..planning.optimizer import best_plan, plan_or_none, stage, with_settings
from ..planning.rows.assembly import assemble
from ..planning.rows.problem import RowsProblem
from ..planning.rows.selection import Pick, Selector, cost_tables_of
from ..reports.chart import Chart, Series
from ..reports.table import Cell, Heading, Table
from .searched import in_network, is_searched, point_plan, proof_text, stored_plan
from .study import Case, Exhibit, Study

_MOST_SEARCHES = {"separate": 30, "shared": 12}
"""By the use of conduit. In the network layout a longer curve takes steps of several ports."""


class _Point(NamedTuple):
    npv: float
    blocks: set[int]
    panels: set[int]
    plan: Callable[[], Plan]
    searched: Plan | None = None
    """Where the point was searched for, so that its plan is at hand, and may not be proven."""


def curve(project: Project, progress: Progress) -> Study:
    """The NPV by number of ports, and what each further port costs."""
    if not project.settings.ports:
        raise InputError("The curve is of the ports that get chargers, and none is asked for. Enter some.")
    counts = _counts(project)
    found = _searched(project, counts, progress) if is_searched(project) else _in_one_pass(project, progress)
    points = dict(zip(counts, found, strict=True))
    known = [(ports, point) for ports, point in points.items() if point]
    if not known:
        best_plan(project)  # Raises the reason.
    # Where counts are skipped, a step's cost is spread over its ports.
    extras: dict[int, float] = {}
    remarks = {ports: "" if point else "No plan" for ports, point in points.items()}
    for (fewer, last), (ports, point) in pairwise(known):
        extras[ports] = (point.npv - last.npv) / (ports - fewer)
        remarks[ports] = _remark(project, last, point)
    npvs = [point.npv if point else None for point in points.values()]
    marginals = [extras.get(ports) for ports in counts]
    rows: list[list[Cell]] = [
        list(row) for row in zip(counts, npvs, marginals, remarks.values(), strict=True)
    ]
    headings = [
        Heading("Ports", "count"),
        Heading("NPV", "money"),
        Heading("This port", "money"),
        Heading("What changes"),
    ]
    marked = [place for place, ports in enumerate(counts) if remarks[ports] and points[ports]]
    cases = [
        Case(counted(ports, "port"), with_settings(project, ports=ports), point.plan) if point else None
        for ports, point in points.items()
    ]
    note = "Each row is planned afresh, so a larger plan need not contain a smaller. Rings mark a new "
    note += "board, transformer or panel." if in_network(project) else "block or panel."
    if len(counts) < counts[-1]:
        note += " Only these counts were planned; a step's cost is spread over its ports."
    table = Table("Cost by ports", headings, rows, note=note)
    exhibits = [
        Exhibit(
            table, Chart(title, "lines", counts, [Series("", values)], axis="Ports", marked=marked), cases
        )
        for title, values in (("NPV by number of ports", npvs), ("Cost of one more port", marginals))
    ]
    figures = [
        {
            "ports": ports,
            "npv": _cents(npv),
            "marginal": _cents(extra),
            "remark": remark,
            "status": _status(point),
        }
        for (ports, npv, extra, remark), point in zip(rows, points.values(), strict=True)
    ]
    finding = _finding(project, known, extras, remarks)
    finding += proof_text(project, (point.searched for _, point in known))
    return Study("Cost curve", finding, exhibits, {"points": figures})


def _counts(project: Project) -> Sequence[int]:
    """The numbers of ports to plan for, rising to the project's."""
    most = project.settings.ports
    searches = _MOST_SEARCHES[project.settings.conduit]
    if not in_network(project) or most <= searches:
        return range(1, most + 1)
    # A step that the smallest charger divides, so that the counts have plans.
    least = min(project.settings.types)
    step = least * math.ceil(most / searches / least)
    return [*range(step, most, step), most]


def _status(point: _Point | None) -> str:
    if point is None:
        return "infeasible"
    return point.searched.status if point.searched else "optimal"


def _cents(amount: Cell) -> float | None:
    return round(amount, 2) if isinstance(amount, float) else None


def _in_one_pass(project: Project, progress: Progress) -> Iterator[_Point | None]:
    def plan_of(picks: list[Pick], ports: int) -> Plan:
        return replace(
            assemble(problem, [pick.choose() for pick in picks]),
            inputs=fingerprint(with_settings(project, ports=ports)),
        )

    problem = RowsProblem(project)
    most = project.settings.ports
    share = 0.2
    selector = (
        Selector(
            problem, cost_tables_of(problem, stage(progress, 0, share)), lambda _, step: progress(share, step)
        )
        if problem.candidates
        else None
    )
    for ports in range(1, most + 1):
        progress(share := 0.2 + 0.8 * ports / most, counted(ports, "port"))
        if picks := selector and selector.best(ports):
            yield _Point(
                problem.site_cost + sum(pick.cost for pick in picks),
                {pick.cost_table.candidate.block.id for pick in picks},
                {problem.panels[pick.panel].id for pick in picks},
                partial(plan_of, picks, ports),
            )
        else:
            yield None


def _searched(project: Project, counts: Sequence[int], progress: Progress) -> Iterator[_Point | None]:
    for number, ports in enumerate(counts):
        # The last point is the project's own plan, and gets the same effort.
        search = plan_or_none if ports == counts[-1] else point_plan
        varied = with_settings(project, ports=ports, method="exact")
        step = stage(progress, number / len(counts), (number + 1) / len(counts), counted(ports, "port"))
        plan = stored_plan(varied) or search(varied, step)
        if plan is None:
            yield None
            continue
        blocks = {charger.block for charger in plan.chargers}
        yield _Point(plan.npv, blocks, set(map(plan.panel_of, plan.chargers)), partial(replace, plan), plan)


def _remark(project: Project, last: _Point, point: _Point) -> str:
    remarks: list[str] = []
    if in_network(project) and last.searched and point.searched:
        remarks += _new_equipment(last.searched, point.searched)
    elif len(point.blocks) > len(last.blocks):
        added = point.blocks - last.blocks
        remarks.append(f"adds block {listed([block.name for block in project.blocks if block.id in added])}")
    if panels := [panel.name for panel in project.panels if panel.id in point.panels - last.panels]:
        remarks.append(f"draws on panel {listed(panels)}")
    text = ", ".join(remarks)
    return text[:1].upper() + text[1:]


def _new_equipment(last: Plan, plan: Plan) -> Iterator[str]:
    before = [feeder.transformer.kva for feeder in last.feeders if feeder.transformer]
    after = [feeder.transformer.kva for feeder in plan.feeders if feeder.transformer]
    added = {"subpanel": len(plan.feeders) - len(last.feeders), "transformer": len(after) - len(before)}
    names = [
        f"a {name}" if count == 1 else counted(count, name) for name, count in added.items() if count > 0
    ]
    if names:
        yield f"adds {listed(names)}"
    if len(after) <= len(before) and sum(after) > sum(before):
        yield "takes a larger transformer"


def _finding(
    project: Project, known: list[tuple[int, _Point]], extras: dict[int, float], remarks: dict[int, str]
) -> str:
    def money(amount: float) -> str:
        return format_money(amount, project.display, 0)

    (fewest, first) = known[0]
    (most, last) = known[-1]
    is_complete = len(remarks) == project.settings.ports
    text = f"The NPV is {money(last.npv)} for {counted(most, 'port')}"
    if most > fewest:
        text += (
            f", each port after the {'first' if fewest == 1 else f'first {fewest}'} adding "
            f"{money((last.npv - first.npv) / (most - fewest))} on average"
        )
    if extras:
        extra, ports = max((extra, ports) for ports, extra in extras.items())
        why = f", which {remarks[ports][0].lower()}{remarks[ports][1:]}," if remarks[ports] else ""
        if is_complete:
            text += f"; port {ports}{why} costs the most, {money(extra)}"
        else:
            text += f"; the step to {ports}{why} costs the most, {money(extra)} a port"
    if most == project.settings.ports:
        return f"{text}."
    if in_network(project):
        return f"{text}, and no plan was found for the larger counts."
    return f"{text}, and no plan has more than {most}."
