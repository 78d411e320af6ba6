"""What the engineer has set that breaks a rule of placement. It is kept, and the plan says so."""

from collections.abc import Iterator

from ...model.project import Project
from ...model.results.plan import Feeder, Plan
from ...model.results.rules import rule_of, subpanel_rule
from ...model.wording import listed
from ...model.words import words_of
from .routes import placement_faults


def constraint_warnings(project: Project, plan: Plan) -> Iterator[str]:
    for run in plan.runs if project.constraints else ():
        rule = rule_of(project.fixed, run)
        if not (rule and rule.run.legs):
            continue
        if faults := placement_faults(project, run.legs, plan.upstream_of(run) is not None):
            name = "feeder" if isinstance(run, Feeder) else "branch"
            yield f"The {name} of {run.tag}, as the engineer set it, {listed(faults)}."
    for feeder in plan.feeders if project.constraints else ():
        subpanel = subpanel_rule(project.fixed, feeder)
        if subpanel and feeder.subpanel and feeder.subpanel.site == "drawn" and not subpanel.on_wall:
            name = f"{words_of(project).subpanel_title} {feeder.tag}"
            yield f"{name} was put where there is no wall, and no rack is priced for it."
