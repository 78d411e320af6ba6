"""The design from the promise: the ceiling and sharing that keep it at the lowest life-cycle cost.

A higher ceiling never serves worse and never costs less to build, so for each way of sharing circuits the
lowest ceiling that keeps the promise is the one to price. That ceiling is found by halving, with the circuits
and the existing equipment as the only other limits. The network is then planned for it and simulated whole.
If its own limits break the promise, the ceiling is raised and the network planned again.
"""

import math
from collections.abc import Callable, Iterator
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
from .searched import point_plan, proof_text
from .study import Case, Exhibit, Study

_NEAR = 0.02
"""How near to the lowest ceiling the search comes, as a share of it."""
_RAISES = (1, 1.04, 1.1, 1.25, 1.6)
_CURVE = (0.55, 0.7, 0.85, 1.4)
"""The other ceilings on the curve, as shares of the best."""


class _Design(NamedTuple):
    project: Project
    plan: Plan
    service: float
    cost: float
    year: Year


def service(project: Project, progress: Progress) -> Study:
    promise = project.studies.energy.promise or Promise()
    plain = without_management(project)
    ways = list(_ways_of_sharing(plain))
    found = []
    lowest = 0.0
    for number, way in enumerate(ways):
        part = stage(
            progress, 0.7 * number / len(ways), 0.7 * (number + 1) / len(ways), "Finding the ceiling"
        )
        if ceiling := _lowest_ceiling(way, promise, lowest, part):
            # More sharing needs no lower a ceiling.
            lowest = ceiling * (1 - _NEAR) - 1
            found += _keeping(way, promise, ceiling, part)
    finishing = stage(progress, 0.7, 1, "Drawing the curve")
    unmanaged = _design(plain, promise, finishing)
    found += [unmanaged] if unmanaged else []
    kept = [design for design in found if design.service >= service_due(promise)]
    if not found:
        raise InfeasibleError(
            f"No design was found in which {promise_text(promise)}. Promise less, or add ports or capacity."
        )
    best = (
        min(kept, key=lambda design: design.cost) if kept else max(found, key=lambda design: design.service)
    )
    ceiling = best.project.electrical.limit_kw or best.year.kw.max()
    others = [_design(_under(best.project, ceiling * share), promise, finishing) for share in _CURVE]
    designs = {design.project: design for design in (*found, *others) if design}
    best = min(
        (d for d in designs.values() if d.service >= service_due(promise)), key=lambda d: d.cost, default=best
    )
    return _study(
        promise, sorted(designs.values(), key=lambda d: (d.service, d.cost)), best, unmanaged, finishing
    )


def _ways_of_sharing(plain: Project) -> Iterator[Project]:
    """From the least sharing to the most."""
    yield plain
    if max(plain.settings.types) > 1:
        yield replace(plain, electrical=replace(plain.electrical, sharing="charger"))


def _under(project: Project, kw: float) -> Project:
    return replace(project, electrical=replace(project.electrical, limit_kw=float(max(math.ceil(kw), 1))))


def _lowest_ceiling(way: Project, promise: Promise, too_low: float, progress: Progress) -> float | None:
    """None if no ceiling keeps the promise, or the garage has no plan."""
    # Any plan has nearly the same circuits, and under a low ceiling one is likeliest to exist.
    sketch = plan_or_none(_under(way, 1), progress, "quick")
    if sketch is None:
        return None
    sessions = sessions_for(way, sketch.ports)
    ports = network_of(way, sketch, clock_for(sessions), with_subpanels=False).ports

    def keeps(kw: float) -> bool:
        limited = under_ceiling(_under(way, kw), ports)
        return service_given(way, promise, sessions, limited, progress) >= service_due(promise)

    mean_kw = sessions.kwh.sum() / clock_for(sessions).days / 24
    return _least(
        keeps, max(too_low, 0), max(too_low * 1.1, 2.5 * mean_kw * (not too_low), 1), float(ports.kw.sum())
    )


def _least(holds: Callable[[float], bool], low: float, guess: float, most: float) -> float | None:
    """The least whole number that holds, nearly. `low` does not."""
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
    """The first design from that ceiling up that keeps the promise, or else the last that was tried."""
    designs = []
    for kw in dict.fromkeys(math.ceil(ceiling * factor) for factor in _RAISES):
        if (design := _design(_under(way, kw), promise, progress)) is None:
            break
        designs = [design]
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
    promise: Promise, designs: list[_Design], best: _Design, unmanaged: _Design | None, progress: Progress
) -> Study:
    inputs = best.project.studies.energy
    cost_name = "NPV with power" if inputs.in_life_cycle and inputs.tariff else "NPV"
    # A design that another beats on both counts is no choice.
    designs = [
        each
        for each in designs
        if each in (best, unmanaged)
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
        _finding(promise, best, unmanaged) + proof_text(best.project, [best.plan]),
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


def _finding(promise: Promise, best: _Design, unmanaged: _Design | None) -> str:
    display = best.project.display
    reached = percent(best.year, best.service / 100)
    if best.service < service_due(promise):
        return (
            f"No design was found in which {promise_text(promise)}. The best reaches {reached}, with "
            f"{_caption(best)}. Promise less, or add ports or capacity."
        )
    text = f"So that {promise_text(promise)}, the cheapest design found has {_caption(best)}."
    if unmanaged and unmanaged is not best:
        text += (
            f" It costs {format_money(unmanaged.cost - best.cost, display, 0)} less than with no management"
        )
        before, after = (supply_text(design.plan) for design in (unmanaged, best))
        if before != after:
            text += f", and needs transformers of {after} in place of {before}"
        text += "."
    return text


def _design_figures(design: _Design) -> dict[str, object]:
    electrical = design.project.electrical
    return {
        "limit_kw": electrical.limit_kw,
        "sharing": electrical.sharing,
        "service": round(design.service, 3),
        "npv": round(design.cost, 2),
        "transformer_kva": sum(each.transformer.kva for each in design.plan.feeders if each.transformer),
    }
