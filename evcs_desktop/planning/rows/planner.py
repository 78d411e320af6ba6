"""The stages of the rows layout: routes, a cost table for each block, the choice among blocks, the plan."""

from msgspec.structs import replace

from ...errors import Progress
from ...model.project import Project
from ...model.results.plan import Plan
from ..diagnosis import reason_without_routes
from ..stages import Effort, Improved, stage
from .assembly import assemble
from .diagnosis import out_of_reach, why_no_plan
from .enumeration import enumerate_scenarios
from .problem import RowsProblem
from .selection import Selector, cost_tables_of


def rows_plan(project: Project, progress: Progress, effort: Effort, improved: Improved | None) -> Plan:
    """Exact at any effort, unless conduit is shared."""
    shared = project.settings.conduit == "shared"
    searching = stage(progress, 0.3, 1)
    progress = stage(progress, 0, 0.3 if shared else 1)
    progress(0, "Finding routes")
    problem = RowsProblem(project, lambda: progress(0, "Finding routes"))
    if reason := reason_without_routes(problem):
        raise problem.no_plan(reason)
    scenarios = cost_tables = None
    if project.settings.method == "enumerate":
        picks, scenarios = enumerate_scenarios(problem, progress)
    else:
        cost_tables = cost_tables_of(problem, stage(progress, 0.1, 0.7))
        picks = Selector(problem, cost_tables, stage(progress, 0.7, 1)).best(project.settings.ports)
    if picks is None:
        raise why_no_plan(problem, cost_tables or cost_tables_of(problem), progress)
    designs = [pick.choose() for pick in picks]
    warnings = tuple(problem.warnings(out_of_reach(problem)))

    def finished(plan: Plan) -> Plan:
        return replace(plan, scenarios=scenarios, warnings=warnings)

    if not shared:
        return finished(assemble(problem, designs))
    from .shared_search import SharedSearch

    report = (lambda plan: improved(finished(plan))) if improved else None
    return finished(SharedSearch(problem, designs, searching, report).best(effort))
