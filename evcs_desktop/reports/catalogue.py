"""What became of each model of the catalogue, in words."""

from ..model.project import Project
from ..model.results.fingerprint import current_plan
from ..model.wording import tag_ranges
from ..planning.chargers.candidates import candidates_of
from ..planning.chargers.models import Catalogue
from .models import models_of


def model_remarks(project: Project) -> list[str]:
    """For each row: where the plan uses it, or why the optimizer passes it over."""
    blocks = tuple(each for level in project.levels for each in candidates_of(level, project.settings.hub))
    catalogue = Catalogue(project)
    passed_over = catalogue.passed_over(blocks)
    plan = current_plan(project)
    used = models_of(project, plan) if plan else {}
    remarks = []
    for number, row in enumerate(project.prices.chargers):
        limit = catalogue.why_not_everywhere(number, blocks)
        if row in used:
            remarks.append(f"In the plan: {tag_ranges([charger.tag for charger in used[row]])}")
        elif number in passed_over:
            remarks.append(f"Passed over: it {passed_over[number]}")
        elif limit:
            remarks.append(f"Suits some stalls; elsewhere it {limit}")
        else:
            remarks.append("Suits, but the plan does not use it" if plan else "Suits")
    return remarks
