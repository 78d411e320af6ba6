"""The stages of the network layout."""

from ...errors import CancelledError, Progress
from ...model.project import Project
from ...model.results.plan import Plan
from ..diagnosis import too_few_stalls
from ..stages import Effort, Improved
from .best import BestSoFar
from .problem import NetworkProblem
from .shared import share_conduit


def network_plan(project: Project, progress: Progress, effort: Effort, improved: Improved | None) -> Plan:
    """Cancelling, like the time limit, ends the search with the best plan so far, once there is one."""
    best = BestSoFar(project.settings.time_limit, progress, improved)
    best.check_in()
    problem = NetworkProblem(project, best.check_in)
    if reason := too_few_stalls(problem):
        raise problem.no_plan(reason)
    try:
        if project.settings.conduit == "shared":
            share_conduit(problem, best, effort)
        else:
            best.search(problem, lambda cost: cost.total, effort, bounds=True)
    except CancelledError:
        if not best.has_plan:
            raise
    return best.finish()
