"""The one way from a project to its plan, for the window, the command line and scripts.

Both layouts go through the same stages, each a package here:

1. `chargers`: which stalls can share a charger, and where it would stand.
2. `sites`: where a subpanel could stand. The rows layout has its places on each block instead.
3. `routing`: the cheapest routes between those places.
4. `costs`: the price of every charger, board and run, sized to the code.
5. `rows` or `network`: the cheapest choice among them, with a bound on what any other could save.
6. `raceways` and `totals`: the conduit, and the sums.

`checker` then verifies a plan from what it draws, apart from all of these.
"""

from contextlib import suppress

from msgspec.structs import replace

from ..errors import CancelledError, InfeasibleError, Progress, no_progress
from ..model.project import Project
from ..model.results.plan import Plan
from .rows.planner import rows_plan
from .stages import Effort, Improved, stage


def with_settings(project: Project, **changes: object) -> Project:
    return replace(project, settings=replace(project.settings, **changes))


def best_plan(
    project: Project,
    progress: Progress = no_progress,
    *,
    effort: Effort = "full",
    improved: Improved | None = None,
) -> Plan:
    """Raises InfeasibleError where no plan exists, and InputError where the garage is incomplete.

    A search that is cancelled once it has a plan returns its best so far, and does not raise.
    """
    if project.settings.layout == "rows":
        return rows_plan(project, progress, effort, improved)
    from .network.planner import network_plan  # HiGHS loads only when it is needed

    return network_plan(project, progress, effort, improved)


def compared_plan(
    project: Project, progress: Progress = no_progress, improved: Improved | None = None
) -> Plan:
    """The best plan, with the figures that it is set beside: single ports only, and nothing pinned.

    Cancelling leaves those figures out.
    """
    plan = best_plan(project, stage(progress, 0, 0.8), improved=improved)
    free = with_settings(replace(project, pins=(), required_stalls=()), method="exact")
    with suppress(CancelledError):
        single_port_npv = _npv(with_settings(free, types=(1,)), stage(progress, 0.8, 0.9))
        free_npv = _npv(free, stage(progress, 0.9, 1)) if project.pins or project.required_stalls else None
        # A search that was cut short has returned a poor figure, not raised.
        progress(1, "Pricing the alternatives")
        return replace(plan, single_port_npv=single_port_npv, free_npv=free_npv and min(free_npv, plan.npv))
    return plan


def plan_or_none(project: Project, progress: Progress, effort: Effort = "full") -> Plan | None:
    try:
        return best_plan(project, progress, effort=effort)
    except InfeasibleError:
        return None


def _npv(project: Project, progress: Progress) -> float | None:
    plan = plan_or_none(project, stage(progress, 0, 1, "Pricing the alternatives"), "good")
    return plan.npv if plan else None
