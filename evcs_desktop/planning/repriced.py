"""A plan that is already designed, at other prices."""

from msgspec.structs import replace

from ..model.project import Project
from ..model.results.fingerprint import fingerprint
from ..model.results.plan import Plan
from .checker.repricing import repriced_parts
from .rebates import as_installed, rebated
from .totals import total_costs


def at_prices(project: Project, plan: Plan) -> Plan:
    """The same design, for a project that differs from its own only in prices, life or discount rate.

    Nothing is known of how good it is there, so it has no bound.
    """
    installed = as_installed(project)
    plan = repriced_parts(installed, plan)
    priced = replace(
        plan,
        status="feasible",
        lower_bound=0.0,
        costs=total_costs(installed, plan.chargers, plan.costs),
        inputs=fingerprint(project),
        single_port_npv=None,
        free_npv=None,
        constraint_costs=(),
    )
    return rebated(project, priced)
