"""The cost of every number of ports up to the project's."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from ..errors import Progress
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
from .study import Case, Exhibit, Study


class _Point(NamedTuple):
    npv: float
    feeds: dict[int, int]
    """The panel of each block in use."""
    plan: Callable[[], Plan]


def curve(project: Project, progress: Progress) -> Study:
    points = list((_searched if project.settings.conduit == "shared" else _in_one_pass)(project, progress))
    known = [(ports, point) for ports, point in enumerate(points, 1) if point]
    if not known:
        best_plan(project)  # Raises the reason.
    # Where the chargers allowed skip a count, a step's cost is spread over its ports.
    extras: list[float | None] = [None] * len(points)
    remarks = ["" if point else "No plan" for point in points]
    for (fewer, last), (ports, point) in pairwise(known):
        extras[ports - 1] = (point.npv - last.npv) / (ports - fewer)
        remarks[ports - 1] = _remark(project, last, point)
    npvs = [point.npv if point else None for point in points]
    places = range(1, len(points) + 1)
    rows: list[list[Cell]] = [list(row) for row in zip(places, npvs, extras, remarks, strict=True)]
    headings = [
        Heading("Ports", "count"),
        Heading("NPV", "money"),
        Heading("This port", "money"),
        Heading("What changes"),
    ]
    marked = [place for place, remark in enumerate(remarks) if remark and points[place]]
    cases = [
        Case(counted(ports, "port"), with_settings(project, ports=ports), point.plan) if point else None
        for ports, point in enumerate(points, 1)
    ]
    table = Table(
        "Cost by ports",
        headings,
        rows,
        note=(
            "Each row is planned afresh, so a larger plan need not contain a smaller. "
            "Rings mark a new block or panel."
        ),
    )
    exhibits = [
        Exhibit(
            table, Chart(title, "lines", places, [Series("", values)], axis="Ports", marked=marked), cases
        )
        for title, values in (("NPV by number of ports", npvs), ("Cost of one more port", extras))
    ]
    figures = [
        {"ports": ports, "npv": _cents(npv), "marginal": _cents(extra), "remark": remark}
        for ports, npv, extra, remark in rows
    ]
    return Study("Cost curve", _finding(project, known, extras, remarks), exhibits, {"points": figures})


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
            feeds = {pick.cost_table.candidate.block.id: problem.panels[pick.panel].id for pick in picks}
            yield _Point(
                problem.cost_models[0].site() + sum(pick.cost for pick in picks),
                feeds,
                partial(plan_of, picks, ports),
            )
        else:
            yield None


def _searched(project: Project, progress: Progress) -> Iterator[_Point | None]:
    most = project.settings.ports
    for ports in range(1, most + 1):
        plan = plan_or_none(
            with_settings(project, ports=ports, method="exact"),
            stage(progress, (ports - 1) / most, ports / most, counted(ports, "port")),
        )
        yield (
            _Point(
                plan.npv,
                {charger.block: plan.panel_of(charger) for charger in plan.chargers},
                partial(replace, plan),
            )
            if plan
            else None
        )


def _remark(project: Project, last: _Point, point: _Point) -> str:
    panels = [
        panel.name
        for panel in project.panels
        if panel.id in point.feeds.values() and panel.id not in last.feeds.values()
    ]
    blocks = [
        block.name for block in project.blocks if block.id in point.feeds and block.id not in last.feeds
    ]
    remarks = [f"adds block {listed(blocks)}"] * (len(point.feeds) > len(last.feeds)) + [
        f"draws on panel {listed(panels)}"
    ] * bool(panels)
    text = ", ".join(remarks)
    return text[:1].upper() + text[1:]


def _finding(
    project: Project, known: list[tuple[int, _Point]], extras: list[float | None], remarks: list[str]
) -> str:
    def money(amount: float) -> str:
        return format_money(amount, project.display, 0)

    (fewest, first) = known[0]
    (most, last) = known[-1]
    text = f"The NPV is {money(last.npv)} for {counted(most, 'port')}"
    if most > fewest:
        text += (
            f", each port after the {'first' if fewest == 1 else f'first {fewest}'} adding "
            f"{money((last.npv - first.npv) / (most - fewest))} on average"
        )
    if steps := [(extra, place) for place, extra in enumerate(extras) if extra is not None]:
        extra, place = max(steps)
        why = f", which {remarks[place][0].lower()}{remarks[place][1:]}," if remarks[place] else ""
        text += f"; port {place + 1}{why} costs the most, {money(extra)}"
    return text + (f", and no plan has more than {most}." if most < len(extras) else ".")
