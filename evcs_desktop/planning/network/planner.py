"""The stages of the network layout."""

from ...errors import CancelledError, Progress
from ...model.project import Project
from ...model.results.plan import Plan
from ..stages import Effort, Improved
from .best import BestSoFar
from .problem import NetworkProblem
from .shared import share_conduit


def network_plan(
    project: Project, progress: Progress, effort: Effort, improved: Improved | None, new_subpanels: bool
) -> Plan:
    """Cancelling, like the time limit, ends the search with the best plan so far, once there is one."""
    best = BestSoFar(project.settings.time_limit, progress, improved)
    best.check_in()
    problem = NetworkProblem(project, best.check_in, every_route=False, new_subpanels=new_subpanels)
    try:
        if project.settings.conduit == "shared":
            share_conduit(problem, best, effort)
        else:
            _search(problem, best, effort)
    except CancelledError:
        if not best.has_plan:
            raise
    return best.finish()


def _search(problem: NetworkProblem, best: BestSoFar, effort: Effort) -> None:
    if not problem.has_every_route and effort != "quick":
        best.search(problem, lambda cost: cost.total, "quick", bounds=True)
        problem = NetworkProblem(problem.project, best.check_in)
    best.search(problem, lambda cost: cost.total, effort, bounds=True)
