"""The one way from a project to its plan, for the window, the command line and scripts."""

from msgspec.structs import replace

from ..errors import CancelledError, InfeasibleError, Progress, no_progress
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.wording import listed
from .rows.assembly import assemble
from .rows.diagnosis import is_reached, too_few_stalls, why_no_plan
from .rows.enumeration import enumerate_scenarios
from .rows.problem import RowsProblem
from .rows.selection import Selector, cost_tables_of


def stage(progress: Progress, start: float, end: float, name: str = "") -> Progress:
    """Progress for a part of the work that lies between two shares of the whole, perhaps under one name."""
    return lambda share, step: progress(start + share * (end - start), name or step)


def with_settings(project: Project, **changes: object) -> Project:
    return replace(project, settings=replace(project.settings, **changes))


def best_plan(project: Project, progress: Progress = no_progress, *, thorough: bool = True) -> Plan:
    """Raises InfeasibleError where no plan exists, and InputError where the garage is incomplete.

    Unless `thorough`, shared conduit is priced but hardly searched for.
    """
    shared = project.settings.conduit == "shared"
    searching = stage(progress, 0.3, 1)
    progress = stage(progress, 0, 0.3 if shared else 1)
    progress(0, "Finding routes")
    problem = RowsProblem(project)
    if reason := too_few_stalls(problem):
        raise InfeasibleError(reason)
    scenarios = cost_tables = None
    if project.settings.method == "enumerate":
        picks, scenarios = enumerate_scenarios(problem, progress)
    else:
        cost_tables = cost_tables_of(problem, stage(progress, 0.1, 0.7))
        picks = Selector(problem, cost_tables, stage(progress, 0.7, 1)).best(project.settings.ports)
    if picks is None:
        raise InfeasibleError(why_no_plan(problem, cost_tables or cost_tables_of(problem), progress))
    designs = [pick.choose() for pick in picks]
    if shared:
        from .rows.shared_search import SharedSearch

        plan = SharedSearch(problem, designs, searching).best(thorough)
    else:
        plan = assemble(problem, designs)
    return replace(plan, scenarios=scenarios, warnings=_warnings(problem))


def compared_plan(project: Project, progress: Progress = no_progress) -> Plan:
    """The best plan, with the figures that it is set beside: single ports only, and nothing pinned."""
    plan = best_plan(project, stage(progress, 0, 0.8))
    free = with_settings(replace(project, pins=(), required_stalls=()), method="exact")
    try:
        single_port_npv = _npv(with_settings(free, types=(1,)), stage(progress, 0.8, 0.9))
        free_npv = _npv(free, stage(progress, 0.9, 1)) if project.pins or project.required_stalls else None
        progress(1, "Pricing the alternatives")
    except CancelledError:
        if project.settings.conduit == "shared":
            return plan
        raise
    return replace(plan, single_port_npv=single_port_npv, free_npv=free_npv and min(free_npv, plan.npv))


def plan_or_none(project: Project, progress: Progress) -> Plan | None:
    try:
        return best_plan(project, progress)
    except InfeasibleError:
        return None


def _npv(project: Project, progress: Progress) -> float | None:
    plan = plan_or_none(project, stage(progress, 0, 1, "Pricing the alternatives"))
    return plan.npv if plan else None


def _warnings(problem: RowsProblem) -> tuple[str, ...]:
    cut_off = [candidate.block.name for candidate in problem.candidates if not is_reached(problem, candidate)]
    doubts = (
        f"Panel {panel.name} {doubt}."
        for panel, cost_model in zip(problem.panels, problem.cost_models, strict=True)
        for doubt in cost_model.supply.doubts()
    )
    return (
        *[f"No panel can reach block {listed(cut_off, 'or')}."] * bool(cut_off),
        *doubts,
        *filter(None, problem.wrong_voltages),
    )
