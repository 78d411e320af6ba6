"""Builds the ports in phases. No charger moves, and a subpanel is sized for its final load at once.

All plans are costed to one horizon: the project's life, or a year past the last phase if that is later. A
charger runs from its own year to then, has its overhaul counted from its own year, and is dismantled then.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..errors import Progress
from ..model.project import Project
from ..model.results.plan import Box, Charger, Conduit, Feeder, Plan, Trunk
from ..model.results.protection import Device
from ..model.settings import Pin, Settings
from ..model.studies import Phase
from ..model.units import format_money
from ..model.validation import check_phases
from ..model.wording import counted, mix_text
from ..planning.costs.lifecycle import discount, factors
from ..planning.costs.protection_costs import upgrades_cost
from ..planning.costs.takeoff import Line, site_lines, takeoff
from ..planning.milp import Milp
from ..planning.optimizer import stage, with_settings
from ..planning.rows.assembly import assemble
from ..planning.rows.problem import RowsProblem
from ..reports.chart import Chart, Series
from ..reports.materials import bill_of
from ..reports.table import Cell, Heading, Table
from .phased_layout import Worth, phased_designs
from .searched import in_network, is_searched, own_plan, point_plan
from .study import Case, Exhibit, Study, case_of, plan_figures

Part = Charger | Feeder | Trunk | Conduit | Box | Device


class _Schedule(NamedTuple):
    npv: float
    plan: Plan
    phase_of: dict[Part, int]

    def built(self, first: int, last: int) -> Plan:
        """What is added in those phases. Its costs are still those of the whole."""
        return _holding(self.plan, [part for part, phase in self.phase_of.items() if first <= phase <= last])


def phases(project: Project, progress: Progress) -> Study:
    """The cheapest layout and order of work that was found, beside building all at once."""
    wanted = project.studies.phases_for(project.settings)
    check_phases(wanted)
    horizon = max(project.settings.years, wanted[-1].year + 1)
    project = with_settings(project, ports=wanted[-1].ports, years=horizon, method="exact")
    at_once = own_plan(project, stage(progress, 0, 0.2, "All at once"))
    worths = [_worth(project.settings, phase.year) for phase in wanted]
    if in_network(project):
        # One phase in year 0 is the plain question, so the plain proof holds.
        proven = at_once.status == "optimal" and wanted[-1].year == 0
        grown = _grown(project, wanted[0], at_once, stage(progress, 0.2, 0.9)) if len(wanted) > 1 else None
        layouts = [at_once, grown] if grown else [at_once]
    else:
        problem = RowsProblem(project)
        added = np.diff([0, *(phase.ports for phase in wanted)]).tolist()
        designs = phased_designs(problem, added, worths, stage(progress, 0.2, 0.9))
        proven = designs is not None and not is_searched(project)
        layouts = [] if proven else [at_once]
        layouts += [assemble(problem, designs)] if designs else []
    schedules = [_scheduled(project, plan, wanted, worths, progress) for plan in layouts]
    best = min(schedules, key=lambda schedule: schedule.npv)
    return _study(project, best, at_once, wanted, proven)


def _grown(project: Project, first: Phase, at_once: Plan, progress: Progress) -> Plan | None:
    """The best finished plan around the chargers that are best for the first phase alone."""
    start = point_plan(with_settings(project, ports=first.ports, min_blocks=1), stage(progress, 0, 0.4))
    if start is None:
        return None
    pins = tuple(Pin(charger.stalls, charger.mount, model=charger.model) for charger in start.chargers)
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


def _holding(plan: Plan, parts: Sequence[Part]) -> Plan:
    kinds = {
        "chargers": Charger,
        "feeders": Feeder,
        "trunks": Trunk,
        "conduits": Conduit,
        "boxes": Box,
        "devices": Device,
    }
    return replace(
        plan,
        **{name: tuple(part for part in parts if isinstance(part, kind)) for name, kind in kinds.items()},
    )


def _amount(lines: Sequence[Line]) -> float:
    return sum(line.quantity * line.price for line in lines)


def _scheduled(
    project: Project, plan: Plan, wanted: Sequence[Phase], worths: Sequence[Worth], progress: Progress
) -> _Schedule:
    """The cheapest order in which to build a layout: to the exact ports if its chargers allow, else a few
    early.
    """
    prices = project.prices
    parts = list[Part]([*plan.chargers, *plan.feeders, *plan.trunks, *plan.conduits, *plan.boxes])
    parts += plan.devices or ()
    rows = [charger.row_in(prices) for charger in plan.chargers]
    amounts = np.zeros((len(parts), len(Worth._fields)))  # [part, kind of payment]
    amounts[:, 0] = [_amount(list(takeoff(project, _holding(plan, [part]), plan))) for part in parts]
    amounts[: len(rows), 1:3] = [
        (row.yearly + row.ports * prices.port_annual, row.dismantling) for row in rows
    ]
    amounts[len(rows) : len(plan.runs), 3] = [
        feeder.transformer.lost_kwh * prices.energy if feeder.transformer else 0 for feeder in plan.feeders
    ]
    costs = amounts @ np.transpose(worths)
    variables = np.arange(costs.size).reshape(costs.shape)

    # A variable says that a part stands by a phase. A run needs the feeder before it, and its raceways.
    runs = {part.tag: place for place, part in enumerate(parts) if isinstance(part, Charger | Feeder)}
    needs = [(runs[run.tag], runs[feeder.tag]) for run in plan.runs if (feeder := plan.upstream_of(run))]
    needs += [
        (runs[tag], place)
        for place, part in enumerate(parts)
        if isinstance(part, Trunk)
        for conduit in part.conduits
        for tag in conduit.runs
    ]
    boxes = {part.tag: place for place, part in enumerate(parts) if isinstance(part, Box)}
    for place, part in enumerate(parts):
        if isinstance(part, Device):
            needs += [(runs[tag], place) for tag in part.serves]
        if isinstance(part, Conduit):
            needs += [(runs[tag], place) for tag in part.runs]
            needs += [(place, boxes[part.end])] if part.end in boxes else []
    implied = np.concatenate(
        [
            variables[np.array(needs, dtype=np.intp).reshape(-1, 2).T].reshape(2, -1),
            np.stack([variables[:, :-1].ravel(), variables[:, 1:].ravel()]),
        ],
        axis=1,
    )
    ports = np.array([phase.ports for phase in wanted])
    for most in (ports, np.full(len(ports), np.inf)):
        milp = Milp(-np.diff(costs, append=0).ravel())
        count = implied.shape[1]
        milp.add_rows(
            np.tile(np.arange(count), 2),
            np.repeat([1, -1], count),
            np.full(count, -np.inf),
            np.zeros(count),
            implied.ravel(),
        )
        milp.add_rows(
            np.tile(np.arange(len(ports)), len(rows)),
            np.repeat([row.ports for row in rows], len(ports)),
            ports,
            most,
        )
        if (chosen := milp.solve(lambda: progress(0.95, "Ordering the work"))) is not None:
            break
    assert chosen is not None
    phase_of = np.isin(variables, chosen).argmax(axis=1)
    site = (prices.site + upgrades_cost(project)) * worths[0].purchase + prices.site_annual * worths[0].annual
    return _Schedule(
        float(costs[np.arange(len(parts)), phase_of].sum()) + site,
        plan,
        dict(zip(parts, phase_of.tolist(), strict=True)),
    )


def _study(
    project: Project, schedule: _Schedule, at_once: Plan, wanted: Sequence[Phase], proven: bool
) -> Study:
    settings = project.settings
    display = project.display
    suffixes = {
        part.tag: f" · yr {wanted[phase].year}"
        for part, phase in schedule.phase_of.items()
        if isinstance(part, Charger | Feeder)
    }
    rows: list[list[Cell]] = []
    purchases: list[float] = []
    bills = []
    cases = list[Case | None]()
    figures = []
    for number, phase in enumerate(wanted):
        new = schedule.built(number, number)
        standing = schedule.built(0, number)
        lines = [*takeoff(project, new, schedule.plan), *(site_lines(project) if number == 0 else ())]
        purchase = _amount(lines)
        name = f"Year {phase.year}"
        rows.append(
            [name, standing.ports, purchase, purchase * discount(settings, phase.year), mix_text(new.mix)]
        )
        purchases.append(purchase)
        bills.append(Exhibit(bill_of(f"Materials in year {phase.year}", lines, purchase, display)))
        cases.append(
            Case(f"{name}: {counted(standing.ports, 'port')}", project, partial(replace, standing), suffixes)
        )
        figures.append(
            {
                "year": phase.year,
                "ports": standing.ports,
                "initial": round(purchase, 2),
                "chargers": [charger.tag for charger in new.chargers],
            }
        )
    rows.append(
        ["All at once", at_once.ports, at_once.costs.initial, at_once.costs.initial, mix_text(at_once.mix)]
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
    note += " The accessible quota is met by the finished plan, and not by each phase." * bool(
        settings.quota(settings.ports)
    )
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
