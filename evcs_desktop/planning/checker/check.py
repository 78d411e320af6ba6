"""The checker's entry point."""

from ...model.project import Project
from ...model.results.coherence import plan_holds_together
from ...model.results.plan import Plan
from .allocation import allocation_faults
from .electrical import electrical_faults
from .repricing import price_faults
from .trunks import trunk_faults
from .wiring import wiring_faults


def check_plan(project: Project, plan: Plan) -> list[str]:
    """Every way in which the plan breaks a rule of the project or misstates its cost.

    Empty if it is sound.
    """
    if not plan_holds_together(project, plan):
        return [
            "The plan's parts do not match the project's stalls, panels, levels and sizing, or each other."
        ]
    # Each step relies on the one before: a run cannot be priced until it is known to have a hub.
    return (
        list(allocation_faults(project, plan))
        or list(wiring_faults(project, plan))
        or list(electrical_faults(project, plan))
        or list(trunk_faults(project, plan))
        or list(price_faults(project, plan))
    )
