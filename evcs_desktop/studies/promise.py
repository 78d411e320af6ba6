"""The promise to drivers in words, and the evidence that the project's plan keeps it."""

from ..energy.network import network_of
from ..energy.simulation import clock_for
from ..energy.year import Year, service_due, service_given, service_in, sessions_for
from ..errors import Progress
from ..model.energy import Promise
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.wording import listed
from ..planning.stages import stage
from ..reports.table import Cell, Table
from .day_charts import Days
from .energy import FIGURES, basis_text, cautions, percent, service_rows
from .study import Exhibit, Study


def promise_text(promise: Promise) -> str:
    return {
        "morning": f"{promise.percent:g}\u00a0% of the cars that stay overnight are charged by morning",
        "share": f"{promise.percent:g}\u00a0% of the energy that drivers ask for is delivered",
        "every-stall": f"every stall at once gets {promise.kwh:g} kWh in {promise.hours:g} hours",
    }[promise.kind]


def management_text(project: Project) -> str:
    """How the ports share power, in a few words."""
    design = project.electrical
    words = []
    shares_circuits = design.ports_a_circuit > 1 and project.settings.layout == "network"
    if design.sharing == "charger":
        words.append(
            "power shared within each charger" if shares_circuits else "one circuit for each charger"
        )
    if shares_circuits:
        words.append(f"up to {design.ports_a_circuit} ports on a circuit")
    if design.sharing == "hub":
        words.append("a ceiling at each board")
    return (listed(words) or "a circuit for each port").capitalize()


def supply_text(plan: Plan) -> str:
    """Its transformers."""
    sizes = sorted((feeder.transformer.kva for feeder in plan.feeders if feeder.transformer), reverse=True)
    return f"{' + '.join(f'{kva:g}' for kva in sizes)} kVA" if sizes else ""


def confirmed_service(year: Year, promise: Promise, progress: Progress) -> float:
    """The lesser of the year's own and, for made-up sessions, that of a second year."""
    project = year.project
    if promise.kind == "every-stall":
        return service_given(project, promise, year.sessions, year.network.ports, progress)
    own = service_in(promise, year.outcome)
    if project.studies.energy.sessions:
        return own
    second = sessions_for(project, year.plan.ports, year=1)
    ports = network_of(project, year.plan, clock_for(second)).ports
    return min(own, service_given(project, promise, second, ports, progress))


def promise(project: Project, progress: Progress) -> Study:
    """One sheet of the set, for a project with a promise and a current plan."""
    plan = project.plan
    promise = project.studies.energy.promise
    assert plan and promise
    year = Year(project, plan, stage(progress, 0, 0.4))
    days = Days(year, stage(progress, 0.4, 0.6))
    service = confirmed_service(year, promise, stage(progress, 0.6, 1))
    is_kept = service >= service_due(promise)
    measure = "the worst stall gets {} of that" if promise.kind == "every-stall" else "the figure is {}"
    finding = (
        f"The promise: {promise_text(promise)}. This design {'keeps it' if is_kept else 'DOES NOT KEEP IT'}: "
        f"in the simulation {measure.format(percent(year, service / 100))}."
    )
    ceiling = project.electrical.limit_kw
    rows: list[list[Cell]] = [
        ["Ceiling on all charging", f"{ceiling:g} kW" if ceiling else "None"],
        ["Circuits", management_text(project)],
        ["Transformers", supply_text(plan) or "None"],
        *service_rows(year, days),
    ]
    note = f"{basis_text(year)} The promise holds only if the load controller is set to these limits."
    exhibits = [
        Exhibit(Table("Evidence", FIGURES, rows, note=note), days.typical_chart()),
        Exhibit(days.worst_table(), days.worst_chart()),
    ]
    return Study("Level of service", finding, exhibits, {"kept": is_kept}, cautions=tuple(cautions(year)))
