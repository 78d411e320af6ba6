"""Builds the ports in phases. No charger moves, and a subpanel is sized for its final load at once.

All plans are costed to one horizon: the project's life, or a year past the last phase if that is later. A
charger runs from its own year to then, has its overhaul counted from its own year, and is dismantled then.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from msgspec.structs import replace

from ..errors import InputError, Progress
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from ..model.settings import Pin, Settings
from ..model.studies import Phase
from ..model.tiers import TierCounts, tier_counts
from ..model.units import format_money
from ..model.validation import check_phases
from ..model.wording import counted, mix_text
from ..planning.costs.lifecycle import discount, factors
from ..planning.costs.takeoff import site_lines
from ..planning.optimizer import stage, with_settings
from ..planning.rows.assembly import assemble
from ..planning.rows.problem import RowsProblem
from ..reports.chart import Chart, Series
from ..reports.materials import bill_of
from ..reports.table import Cell, Heading, Table
from .phase_order import Schedule, amount_of, return_lines, scheduled
from .phased_layout import Worth, phased_designs
from .searched import in_network, is_searched, own_plan, point_plan
from .study import Case, Exhibit, Study, case_of, plan_figures


def phases(project: Project, progress: Progress) -> Study:
    """The cheapest layout and order of work that was found, beside building all at once."""
    today = tier_counts(project)
    wanted = project.studies.phases_for(replace(project.settings, ports=today.installed))
    if not wanted[-1].ports:
        raise InputError(
            "No chargers are asked for, so there is nothing to phase. Enter the phases, or some ports."
        )
    check_phases(wanted)
    horizon = max(project.settings.years, wanted[-1].year + 1)
    # Later chargers take the stalls that are made ready or capable now.
    due = sum(today) if today.ready or today.capable else 0
    last = TierCounts.of_totals(wanted[-1].ports, today.totals[1] * bool(today.ready), due)
    counts = {"ports": last.installed, "ready": last.ready, "capable": last.capable}
    project = with_settings(project, **counts, years=horizon, method="exact")
    at_once = own_plan(project, stage(progress, 0, 0.2, "All at once"))
    worths = [_worth(project.settings, phase.year) for phase in wanted]
    if in_network(project):
        # One phase in year 0 is the plain question, so the plain proof holds.
        proven = at_once.status == "optimal" and wanted[-1].year == 0
        grown = (
            _grown(project, wanted[0], at_once, stage(progress, 0.2, 0.9))
            if len(wanted) > 1 and not due
            else None
        )
        layouts = [at_once, grown] if grown else [at_once]
    else:
        problem = RowsProblem(project)
        added = np.diff([0, *(phase.ports for phase in wanted)]).tolist()
        designs = phased_designs(problem, added, worths, stage(progress, 0.2, 0.9))
        # That search knows of no return visits, and of the quota only in the finished plan.
        studies = project.studies
        is_plain = not (
            studies.return_visit or studies.later_wiring or project.settings.quota(last.installed)
        )
        proven = designs is not None and not is_searched(project) and (is_plain or len(wanted) == 1)
        layouts = [] if proven else [at_once]
        layouts += [assemble(problem, designs)] if designs else []
    schedules = [scheduled(project, plan, wanted, worths, due, progress) for plan in layouts]
    best = min(schedules, key=lambda schedule: schedule.npv)
    return _study(project, best, at_once, wanted, proven)


def _grown(project: Project, first: Phase, at_once: Plan, progress: Progress) -> Plan | None:
    """The best finished plan around the chargers that are best for the first phase alone."""
    start = point_plan(with_settings(project, ports=first.ports, min_blocks=1), stage(progress, 0, 0.4))
    if start is None:
        return None
    pins = tuple(Pin(charger.stalls, charger.mount, model=charger.model) for charger in start.installed)
    plan = point_plan(replace(project, pins=pins), stage(progress, 0.4, 1))
    if plan is None:
        return None
    return replace(plan, status="feasible", lower_bound=at_once.lower_bound, inputs=at_once.inputs)


def _worth(settings: Settings, year: int) -> Worth:
    purchase = discount(settings, year)
    rest = factors(replace(settings, years=settings.years - year))
    return Worth(
        purchase, purchase * rest.annual, discount(settings, settings.years), purchase * rest.annuity
    )


def _study(
    project: Project, schedule: Schedule, at_once: Plan, wanted: Sequence[Phase], proven: bool
) -> Study:
    settings = project.settings
    display = project.display
    suffixes = {
        work.part.tag: f" · yr {wanted[phase].year}"
        for work, phase in sorted(zip(schedule.works, schedule.phases, strict=True), key=lambda each: each[1])
        if isinstance(work.part, Charger | Feeder)
    }
    rows: list[list[Cell]] = []
    purchases: list[float] = []
    bills = []
    cases = list[Case | None]()
    figures = []
    for number, phase in enumerate(wanted):
        works = schedule.added(number)
        new = replace(
            schedule.plan,
            chargers=tuple(work.part for work in works if work.is_charger and isinstance(work.part, Charger)),
        )
        standing = schedule.standing(number)
        ports = standing.ports_of("installed")
        besides = return_lines(project, works) if number else site_lines(project)
        lines = [*(line for work in works for line in work.lines), *besides]
        purchase = amount_of(lines)
        name = f"Year {phase.year}"
        rows.append([name, ports, purchase, purchase * discount(settings, phase.year), mix_text(new.mix)])
        purchases.append(purchase)
        bills.append(Exhibit(bill_of(f"Materials in year {phase.year}", lines, purchase, display)))
        cases.append(Case(f"{name}: {counted(ports, 'port')}", project, partial(replace, standing), suffixes))
        figures.append(
            {
                "year": phase.year,
                "ports": ports,
                "waiting": standing.ports - ports,
                "initial": round(purchase, 2),
                "chargers": [charger.tag for charger in new.chargers],
            }
        )
    rows.append(
        [
            "All at once",
            at_once.ports_of("installed"),
            at_once.costs.initial,
            at_once.costs.initial,
            mix_text(at_once.mix),
        ]
    )
    saving = at_once.npv - schedule.npv
    finding = (
        f"Built in {counted(len(wanted), 'phase')}, "
        f"the plan for {counted(settings.ports, 'port')} has an NPV of "
        f"{format_money(schedule.npv, display, 0)}, "
        f"{format_money(abs(saving), display, 0)} {'less' if saving > -0.005 else 'more'} than all at "
        f"once, over a horizon of {counted(settings.years, 'year')}; "
        f"this is {'proven best' if proven else 'the best found, and not proven'}."
    )
    headings = [
        Heading("When"),
        Heading("Ports", "count"),
        Heading("Purchase", "money"),
        Heading("Worth today", "money"),
        Heading("Chargers added"),
    ]
    note = (
        f"Running costs are counted from each charger's own year to year {settings.years}, "
        "when all are dismantled. Feeders and boards are sized for their final load."
    )
    if any(feeder.transformer for feeder in schedule.plan.feeders):
        note += " So is a transformer, and its losses are those of that load from its first year."
    note += " Every phase keeps the accessible quota." * bool(settings.quota(settings.ports))
    if waiting := figures[0]["waiting"]:
        note += f" The first phase also prepares {waiting} of the stalls for later chargers."
    if not (project.studies.return_visit or project.studies.later_wiring):
        note += " Wiring is taken to cost the same later; enter what a return visit adds under Phases."
    chart = Chart(
        "Purchases", "bars", [str(row[0]) for row in rows], [Series("", [*purchases, at_once.costs.initial])]
    )
    whole = Case("phases", project, partial(replace, schedule.plan), suffixes)
    summary = {
        "npv": round(schedule.npv, 2),
        "status": "optimal" if proven else "feasible",
        "horizon": settings.years,
        "phases": figures,
        "all_at_once": plan_figures(project, at_once),
    }
    return Study(
        "Phasing",
        finding,
        [
            Exhibit(
                Table("Phasing", headings, rows, note=note),
                chart,
                [*cases, case_of("All at once", project, at_once)],
            ),
            *bills,
        ],
        summary,
        whole,
    )
