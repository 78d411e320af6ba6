"""What a study returns."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ..model.project import Project
from ..model.results.plan import Plan
from ..model.wording import listed
from ..reports.chart import Chart
from ..reports.table import Table


class Case(NamedTuple):
    """A plan that can be shown on the canvas."""

    caption: str
    project: Project
    plan: Callable[[], Plan]
    tag_suffixes: Mapping[str, str] = {}
    applies: bool = False
    """Picking it makes it the project's design, where others are only shown."""


class Exhibit(NamedTuple):
    """The chart's places, the table's rows and the cases go together, one for one."""

    table: Table
    chart: Chart | None = None
    cases: Sequence[Case | None] = ()


class Study(NamedTuple):
    title: str
    finding: str
    exhibits: Sequence[Exhibit]
    figures: dict[str, Any]
    """For --json."""
    marked_plan: Case | None = None
    """Printed with the study."""
    cautions: Sequence[str] = ()
    """What it left out, or could not check."""


def case_of(caption: str, project: Project, plan: Plan | None) -> Case | None:
    return Case(caption, project, lambda: plan) if plan else None


def block_names(project: Project, plan: Plan) -> list[str]:
    names = {block.id: block.name for block in project.blocks}
    return [names[block] for block in dict.fromkeys(charger.block for charger in plan.chargers)]


def blocks_text(project: Project, plan: Plan) -> str:
    return listed(block_names(project, plan), most=12)


def plan_figures(project: Project, plan: Plan | None) -> dict[str, Any]:
    if plan is None:
        return {"npv": None, "status": "infeasible"}
    mix = {str(ports): count for ports, count in plan.mix.items()}
    return {
        "npv": round(plan.npv, 2),
        "status": plan.status,
        "initial": round(plan.costs.initial, 2),
        "mix": mix,
        "blocks": block_names(project, plan),
    }
