"""What studies share where each point is a search that may end without a proof."""

import math
from collections.abc import Iterable

from ..electrical.devices import needs_shutoffs
from ..electrical.faults import equipment_source
from ..errors import Progress
from ..model.project import Project
from ..model.results.fingerprint import current_plan
from ..model.results.plan import Plan
from ..model.units import format_number
from ..planning.optimizer import best_plan, plan_or_none
from ..planning.stages import Effort


def in_network(project: Project) -> bool:
    return project.settings.layout == "network"


def is_searched(project: Project) -> bool:
    """The rows layout with separate conduit is solved exactly, and in milliseconds. All else is searched.

    So is a plan with emergency shutoffs or interrupting ratings, which only the whole planner prices.
    """
    has_ratings = project.settings.sizing != "table" and any(
        equipment_source(project, panel) for panel in project.panels
    )
    return (
        in_network(project) or project.settings.conduit == "shared" or needs_shutoffs(project) or has_ratings
    )


def point_plan(project: Project, progress: Progress) -> Plan | None:
    """For one of a study's many points. A search for it gets less effort than the project's own."""
    return plan_or_none(project, progress, point_effort(project))


def point_effort(project: Project) -> Effort:
    return "good" if is_searched(project) else "full"


def stored_plan(project: Project) -> Plan | None:
    """In the network layout a study starts from the project's plan if that is current, and saves a search."""
    return current_plan(project) if in_network(project) else None


def own_plan(project: Project, progress: Progress) -> Plan:
    """The plan that the study's others are set beside."""
    return stored_plan(project) or best_plan(project, progress)


def proof_text(project: Project, plans: Iterable[Plan | None]) -> str:
    """A sentence to follow a finding, with a space before it. Empty if every plan is proven."""
    found = [plan for plan in plans if plan]
    unproven = [plan for plan in found if plan.status != "optimal"]
    if not unproven:
        return ""
    text = f" Of the {len(found)} plans, {len(unproven)}" if len(found) > 1 else " The plan"
    text += f" {'is' if len(unproven) == 1 else 'are'} not proven optimal"
    if not all(plan.lower_bound for plan in unproven):
        return f"{text}."
    gap = math.ceil(1000 * max(plan.npv / plan.lower_bound - 1 for plan in unproven)) / 10
    return f"{text}, and may cost up to {format_number(gap, project.display, 1, trim=True)}\u00a0% too much."
