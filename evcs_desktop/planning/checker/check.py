"""The checker's entry point, for both layouts."""

from ...model.project import Project
from ...model.results.coherence import plan_holds_together
from ...model.results.plan import Plan
from ..constraints.inputs import as_inputs
from ..rebates import as_installed, rebate_amounts
from .allocation import allocation_faults
from .boards import board_faults, feed_faults
from .circuits import sizing_faults
from .constraints import constraint_faults
from .models import model_faults
from .protection import device_faults, rating_faults
from .repricing import price_faults
from .sites import site_faults
from .tiers import tier_faults
from .transformers import transformer_faults
from .trunks import trunk_faults
from .wiring import wiring_faults

_STEPS = (
    (allocation_faults, tier_faults),
    (feed_faults,),
    (model_faults, wiring_faults, site_faults, board_faults, transformer_faults),
    (sizing_faults, constraint_faults),
    (trunk_faults, device_faults, rating_faults),
    (price_faults,),
)
"""Each step relies on those before: a run cannot be sized until its load is known, nor priced until sized."""


def check_plan(project: Project, plan: Plan) -> list[str]:
    """Every way in which the plan breaks a rule of the project or misstates its cost.

    Empty if it is sound.
    """
    if not plan_holds_together(project, plan):
        return [
            "The plan's parts do not match the project's stalls, panels, levels, chargers and sizing, or "
            "each other."
        ]
    if abs(plan.costs.rebates - (due := sum(rebate_amounts(project, plan)))) > 0.005:
        return [f"The plan takes off rebates of {plan.costs.rebates:,.2f}, and {due:,.2f} are due."]
    project = as_installed(as_inputs(project)[0])
    for checks in _STEPS:
        if faults := [fault for check in checks for fault in check(project, plan)]:
            return faults
    return []
