"""The design from the promise: the ceiling and sharing that keep it at the lowest life-cycle cost.

A higher ceiling never serves worse and never costs less to build, so for each way of sharing circuits the
lowest ceiling that keeps the promise is the one to price. That ceiling is found by halving, with the circuits
and the existing equipment as the only other limits. The network is then planned for it and simulated whole.
If its own limits break the promise, the ceiling is raised and the network planned again.

The ways are tried from the most sharing to the least. Less sharing takes more wire, and can pay only through
a lower ceiling, so the search ends at the first way that costs more than one before it.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from ..energy.economics import life_cycle_cost
from ..energy.network import network_of, under_ceiling
from ..energy.simulation import clock_for
from ..energy.year import Year, service_due, service_given, sessions_for
from ..errors import InfeasibleError, Progress
from ..model.edits.management import without_management
from ..model.energy import Promise
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_money
from ..planning.optimizer import plan_or_none
from ..planning.stages import stage
from ..reports.chart import Chart, Series
from ..reports.table import Heading, Table
from .day_charts import Days
from .energy import FIGURES, basis_text, cautions, percent, service_rows
from .promise import confirmed_service, management_text, promise_text, supply_text
from .searched import in_network, point_plan, proof_text
from .study import Case, Exhibit, Study

_NEAR = 0.02
"""How near to the lowest ceiling the search comes, as a share of it."""
_MOST_A_CIRCUIT = 8
"""Ports, or fewer where each would get less than the least current."""
_RAISES = (1, 1.04, 1.1, 1.25, 1.6)
_CURVE = (0.6, 0.78, 1.4)
"""The other ceilings on the curve, as shares of the best."""


class _Design(NamedTuple):
    project: Project
    plan: Plan
    service: float
    cost: float
    year: Year


def service(project: Project, progress: Progress) -> Study:
    promise = project.studies.energy.promise or Promise()
    found = _by_way_of_sharing(
        without_management(project), promise, stage(progress, 0, 0.65, "Finding the ceiling")
    )
    finishing = stage(progress, 0.95, 1, "Drawing the curve")
    kept = [design for design in found if design.service >= service_due(promise)]
    if not found:
        raise InfeasibleError(
            f"No design was found in which {promise_text(promise)}. Promise less, or add ports or capacity."
        )
    best = (
        min(kept, key=lambda design: design.cost) if kept else max(found, key=lambda design: design.service)
    )
    ceiling = best.project.electrical.limit_kw or best.year.kw.max()
    others = [
        _design(
            _under(best.project, ceiling * share),
            promise,
            _step(progress, 0.65 + 0.075 * at, "Drawing the curve"),
        )
        for at, share in enumerate(_CURVE)
    ]
    designs = {design.project: design for design in (*found, *others) if design}
    best = min(
        (d for d in designs.values() if d.service >= service_due(promise)), key=lambda d: d.cost, default=best
    )
    unlimited = designs.get(replace(best.project, electrical=replace(best.project.electrical, limit_kw=None)))
    return _study(
        promise, sorted(designs.values(), key=lambda d: (d.service, d.cost)), best, unlimited, finishing
    )


def _step(progress: Progress, share: float, name: str = "") -> Progress:
    """Holds the bar still while a plan or a simulation, which counts from zero, runs."""
    return stage(progress, share, share, name)


def _by_way_of_sharing(plain: Project, promise: Promise, progress: Progress) -> list[_Design]:
    """For each way that is tried, the design with the lowest ceiling and that with none."""
    ways = list(_ways_of_sharing(plain))
    found: list[_Design] = []
    least = math.inf
    ceiling = None
    raised = 1.0
    for number, way in enumerate(ways):
        done = 1 - 0.5**number
        ceiling = _lowest_ceiling(way, promise, ceiling, _step(progress, done))
        planning = _step(progress, done + (1 - done) / 4)
        designs = _keeping(way, promise, ceiling * raised, planning) if ceiling else []
        if ceiling and designs and designs[-1].service >= service_due(promise):
            # The next way's network will hold back about as much.
            raised = (designs[-1].project.electrical.limit_kw or ceiling) / ceiling
        if unlimited := _design(way, promise, planning):
            designs.append(unlimited)
        found += designs
        costs = [design.cost for design in designs if design.service >= service_due(promise)]
        if costs and min(costs) > least:
            break
        least = min([least, *costs])
    return found


def _ways_of_sharing(plain: Project) -> Iterator[Project]:
    """From the most sharing to the least. Only the network layout has shared circuits."""
    design = plain.electrical
    has_several_ports = max(plain.settings.types) > 1
    within = replace(design, sharing="charger") if has_several_ports else design
    most = replace(design, per_circuit=_MOST_A_CIRCUIT).ports_a_circuit if in_network(plain) else 1
    for ports in dict.fromkeys((most, max(most // 2, 1), 1)):
        yield replace(plain, electrical=replace(within, per_circuit=ports))
    if has_several_ports:
        yield plain


def _under(project: Project, kw: float) -> Project:
    return replace(project, electrical=replace(project.electrical, limit_kw=float(max(math.ceil(kw), 1))))


def _lowest_ceiling(way: Project, promise: Promise, guess: float | None, progress: Progress) -> float | None:
    """None if no ceiling keeps the promise, or the garage has no plan."""
    # Any plan has nearly the same circuits, and under a low ceiling one is likeliest to exist.
    sketch = plan_or_none(_under(way, 1), progress, "quick")
    if sketch is None:
        return None
    sessions = sessions_for(way, sketch.ports)
    ports = network_of(way, sketch, clock_for(sessions), with_subpanels=False).ports

    @cache
    def keeps(kw: float) -> bool:
        limited = under_ceiling(_under(way, kw), ports)
        return service_given(way, promise, sessions, limited, progress) >= service_due(promise)

    mean_kw = sessions.kwh.sum() / clock_for(sessions).days / 24
    most = float(ports.kw.sum())
    if guess and keeps(guess):
        # Less sharing seldom lowers the ceiling by much.
        lower = math.floor(guess * (1 - 2 * _NEAR))
        return _least(keeps, lower // 2, lower, most) if lower and keeps(lower) else guess
    return _least(keeps, 0, max(2.5 * mean_kw, 1), most)


def _least(holds: Callable[[float], bool], low: float, guess: float, most: float) -> float | None:
    """The least whole number above `low` that holds, nearly."""
    high = math.ceil(min(guess, most))
    while not holds(high):
        if high >= most:
            return None
        low = high
        high = math.ceil(min(2 * high, most))
    while high - low > max(1, _NEAR * high):
        middle = math.ceil((low + high) / 2)
        if middle == high:
            break
        if holds(middle):
            high = middle
        else:
            low = middle
    return high


def _keeping(way: Project, promise: Promise, ceiling: float, progress: Progress) -> list[_Design]:
    """Designs from that ceiling up, until one keeps the promise."""
    designs = []
    for kw in dict.fromkeys(math.ceil(ceiling * factor - 1e-6) for factor in _RAISES):
        if (design := _design(_under(way, kw), promise, progress)) is None:
            break
        designs.append(design)
        if design.service >= service_due(promise):
            break
    return designs


def _design(project: Project, promise: Promise, progress: Progress) -> _Design | None:
    plan = point_plan(project, progress)
    if plan is None:
        return None
    year = Year(project, plan, progress)
    return _Design(project, plan, confirmed_service(year, promise, progress), life_cycle_cost(year), year)


def _study(
    promise: Promise, designs: list[_Design], best: _Design, unlimited: _Design | None, progress: Progress
) -> Study:
    inputs = best.project.studies.energy
    cost_name = "NPV with power" if inputs.in_life_cycle and inputs.tariff else "NPV"
    # A design that another beats on both counts is no choice.
    designs = [
        each
        for each in designs
        if each in (best, unlimited)
        or not any(o.service >= each.service and o.cost < each.cost for o in designs)
    ]
    headings = [Heading("Service", "percent"), Heading(cost_name, "money"), Heading("Ceiling (kW)", "count")]
    table = Table(
        "Designs",
        [*headings, Heading("Transformers"), Heading("Circuits")],
        [
            [
                math.floor(10 * d.service + 1e-3) / 10,
                d.cost,
                d.project.electrical.limit_kw or "None",
                supply_text(d.plan),
                management_text(d.project),
            ]
            for d in designs
        ],
        note="Service is the lesser of two simulated years."
        * (promise.kind != "every-stall" and not inputs.sessions),
    )
    series = [Series(cost_name, [design.cost for design in designs])]
    services = [design.service for design in designs]
    marked = [designs.index(best)]
    chart = Chart("Cost against service", "lines", services, series, axis="Service (%)", marked=marked)
    cases = [_case(design, promise) for design in designs]
    days = Days(best.year, progress)
    evidence = Table(
        "Service of the best design", FIGURES, service_rows(best.year, days), note=basis_text(best.year)
    )
    figures = {
        "kept": best.service >= service_due(promise),
        **_design_figures(best),
        "points": [_design_figures(design) for design in designs],
    }
    return Study(
        "Design from a promise",
        _finding(promise, best, unlimited) + proof_text(best.project, [best.plan]),
        [
            Exhibit(table, chart, cases),
            Exhibit(evidence, days.typical_chart()),
            Exhibit(days.worst_table(), days.worst_chart()),
        ],
        figures,
        cautions=tuple(cautions(best.year)),
    )


def _case(design: _Design, promise: Promise) -> Case:
    studies = design.project.studies
    promised = replace(studies, energy=replace(studies.energy, promise=promise))
    return Case(
        _caption(design), replace(design.project, studies=promised), lambda: design.plan, applies=True
    )


def _caption(design: _Design) -> str:
    ceiling = design.project.electrical.limit_kw
    limit = f"a ceiling of {ceiling:g} kW" if ceiling else "no ceiling"
    return f"{limit} and {management_text(design.project).lower()}"


def _finding(promise: Promise, best: _Design, unlimited: _Design | None) -> str:
    display = best.project.display
    reached = percent(best.year, best.service / 100)
    if best.service < service_due(promise):
        return (
            f"No design was found in which {promise_text(promise)}. The best reaches {reached}, with "
            f"{_caption(best)}. Promise less, or add ports or capacity."
        )
    text = f"So that {promise_text(promise)}, the cheapest design found has {_caption(best)}."
    if unlimited and unlimited is not best:
        text += f" It costs {format_money(unlimited.cost - best.cost, display, 0)} less than with no ceiling"
        before, after = (supply_text(design.plan) for design in (unlimited, best))
        if before != after:
            text += f", and needs transformers of {after} in place of {before}"
        text += "."
    return text


def _design_figures(design: _Design) -> dict[str, object]:
    electrical = design.project.electrical
    return {
        "limit_kw": electrical.limit_kw,
        "sharing": electrical.sharing,
        "per_circuit": electrical.per_circuit,
        "service": round(design.service, 3),
        "npv": round(design.cost, 2),
        "transformer_kva": sum(each.transformer.kva for each in design.plan.feeders if each.transformer),
    }
