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

import math
from collections.abc import Iterator
from contextlib import suppress

from msgspec.structs import replace

from ..errors import CancelledError, InfeasibleError, Progress, no_progress
from ..model.edits.wiring import release
from ..model.project import Project
from ..model.results.fingerprint import fingerprint, is_as_issued
from ..model.results.plan import ConstraintCost, Plan
from ..model.tiers import uses_tiers
from .checker.check import check_plan
from .constraints.inputs import as_inputs
from .constraints.issued import issued_plan
from .constraints.warnings import constraint_warnings
from .rebates import as_installed, best_after_rebates
from .repriced import at_prices
from .routing.work import Cache
from .rows.planner import rows_plan
from .stages import Effort, Improved, stage

_freer_plans = Cache(16)
"""One act after another asks for the same plans without them."""


def with_settings(project: Project, **changes: object) -> Project:
    return replace(project, settings=replace(project.settings, **changes))


def best_plan(
    project: Project,
    progress: Progress = no_progress,
    *,
    effort: Effort = "full",
    improved: Improved | None = None,
    new_subpanels: bool = True,
) -> Plan:
    """Raises InfeasibleError where no plan exists, and InputError where the garage is incomplete.

    A search that is cancelled once it has a plan returns its best so far, and does not raise.
    Without `new_subpanels`, a quick network has only those that the project fixes, and no true bound.
    """

    def warned(plan: Plan) -> Plan:
        # A stage may have planned a project that was derived from this one.
        if not project.constraints:
            return plan if as_installed(project) is project else replace(plan, inputs=fingerprint(project))
        planned, notes = as_inputs(project)
        warnings = (*plan.warnings, *constraint_warnings(planned, plan), *notes)
        return replace(plan, inputs=fingerprint(project), warnings=warnings)

    def report(plan: Plan) -> None:
        if improved:
            improved(warned(plan))

    if issued := issued_plan(project):
        return issued
    if project.prices.estimating.rebates:

        def search(gross: Project, improved: Improved | None) -> Plan:
            return best_plan(gross, progress, effort=effort, improved=improved, new_subpanels=new_subpanels)

        return best_after_rebates(project, search, at_prices, improved)
    if project.settings.layout == "rows":
        return warned(rows_plan(project, progress, effort, improved and report))
    from .network.planner import network_plan  # HiGHS loads only when it is needed

    return warned(network_plan(project, progress, effort, improved and report, new_subpanels))


def compared_plan(
    project: Project, progress: Progress = no_progress, improved: Improved | None = None
) -> Plan:
    """The best plan, with the figures that it is set beside.

    Those are the best plan of single ports, the best with nothing fixed, and what each constraint costs.
    Cancelling leaves out those that are not yet known.
    """
    plan = best_plan(project, stage(progress, 0, 0.6), improved=improved)
    free = with_settings(replace(project, pins=(), required_stalls=(), constraints=()), method="exact")
    constraints = [each for each in project.constraints if each.applies(project.settings)]
    with suppress(CancelledError):
        if improved and constraints:
            improved(plan)
        single: Plan | None = plan
        if uses_tiers(project):
            single = None  # The comparison is the paper's, of chargers on branches of their own.
        elif plan.mix[1] < len(plan.chargers) or with_settings(project, method="exact") != free:
            single = _alternative(with_settings(free, types=(1,)), stage(progress, 0.6, 0.7))
        plan = replace(plan, single_port_npv=single and single.npv)
        if project.pins or project.required_stalls or constraints:
            unfixed = _freer_plan(free, plan, stage(progress, 0.7, 0.8))
            # Only a constraint can allow what the optimizer may not do, and so save money.
            most = math.inf if constraints else plan.npv
            plan = replace(plan, free_npv=unfixed and min(unfixed.npv, most))
        for cost in _constraint_costs(project, plan, stage(progress, 0.8, 1)):
            plan = replace(plan, constraint_costs=(*plan.constraint_costs, cost))
    return plan


def _constraint_costs(project: Project, plan: Plan, progress: Progress) -> Iterator[ConstraintCost]:
    """What releasing each would save.

    Under a lock on the whole plan that is nothing, so the others are priced as if it had been released first.
    """
    project = with_settings(project, method="exact")
    constraints = [each for each in project.constraints if each.applies(project.settings)]
    for constraint in sorted(constraints, key=lambda each: not each.issued):
        others = release(project, {constraint.id})
        if other := _freer_plan(others, plan, progress):
            is_exact = plan.status == "optimal" or is_as_issued(project, plan)
            yield ConstraintCost(constraint.id, plan.npv - other.npv, is_exact and other.status == "optimal")
            if constraint.issued:
                project = others
                plan = other


def _freer_plan(freer: Project, plan: Plan, progress: Progress) -> Plan | None:
    """The best plan of a project with less fixed. A short search may not even find the one at hand."""
    # With no constraint left it is the plan that the engineer started from, and should be quoted as that was.
    effort: Effort = "good" if freer.constraints else "full"
    key = fingerprint(freer), effort
    other = _freer_plans.get(key, lambda: _alternative(freer, progress, effort))
    if other and other.npv > plan.npv:
        same = replace(plan, inputs=fingerprint(freer), status="feasible", lower_bound=0.0)
        return other if check_plan(freer, same) else same
    return other


def plan_or_none(project: Project, progress: Progress, effort: Effort = "full") -> Plan | None:
    try:
        return best_plan(project, progress, effort=effort)
    except InfeasibleError:
        return None


def _alternative(project: Project, progress: Progress, effort: Effort = "good") -> Plan | None:
    pricing = stage(progress, 0, 1, "Pricing the alternatives")
    plan = plan_or_none(project, pricing, effort)
    pricing(1, "")  # A search that was cancelled has returned a poor plan, which must not be quoted.
    return plan
