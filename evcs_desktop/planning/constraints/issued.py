"""A plan that is locked as a whole stays as issued when prices change, and is only priced again."""

from ...model.project import Project
from ...model.results.coherence import plan_holds_together
from ...model.results.fingerprint import design_fingerprint
from ...model.results.plan import Plan
from ..checker.check import check_plan
from ..repriced import at_prices


def issued_plan(project: Project) -> Plan | None:
    """None unless nothing but prices has changed since the lock.

    No search is made, so it has no bound and is never called optimal.
    """
    for constraint in project.constraints:
        issued = constraint.issued
        if issued and issued.inputs == design_fingerprint(project) and _can_be_priced(project, issued):
            plan = at_prices(project, issued)
            return None if check_plan(project, plan) else plan
    return None


def _can_be_priced(project: Project, plan: Plan) -> bool:
    sizes = {feeder.subpanel.size for feeder in plan.feeders if feeder.subpanel and not feeder.circuit}
    return plan_holds_together(project, plan) and sizes <= dict(project.prices.subpanels).keys()
