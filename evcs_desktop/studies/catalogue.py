"""Runs a study by its name, and remembers the last few answers. A study's module is loaded on first use."""

from importlib import import_module
from typing import Literal

from msgspec.structs import replace

from ..errors import Progress, no_progress
from ..model.edits.management import without_management
from ..model.energy import Promise
from ..model.printing import PageSetup
from ..model.project import Details, Project
from ..model.results.fingerprint import current_plan
from ..model.studies import Studies, StudyName
from ..planning.rebates import before_rebates
from ..reports.contents import Chapter, chapters
from .study import Study

StudyKey = StudyName | Literal["promise"]
"""The evidence for a promise is only printed."""
_READS: dict[StudyKey, tuple[str, ...]] = {
    "compare": ("scenarios",),
    "risk": ("ranges", "draws", "seed"),
    "phases": ("phases", "return_visit", "later_wiring"),
    "energy": ("energy", "seed"),
    "service": ("energy", "seed"),
    "promise": ("energy", "seed"),
}
_BEFORE_REBATES = ("curve", "compare", "sensitivity", "risk", "phases")
"""They add costs up part by part, which a cap does not allow."""
_REMEMBERED = 10
_answers: dict[tuple[StudyKey, Project], Study] = {}


def question(name: StudyKey, project: Project) -> tuple[StudyKey, Project]:
    """The project less all that cannot change the study's answer."""
    asked = Studies(**{field: getattr(project.studies, field) for field in _READS.get(name, ())})
    plan = (
        current_plan(project)
        if name in ("risk", "energy", "promise") or project.settings.layout == "network"
        else None
    )
    if name == "service":
        # Applying one of its designs does not outdate it.
        project = without_management(project)
        asked = replace(asked, energy=replace(asked.energy, promise=asked.energy.promise or Promise()))
        plan = None
    return name, replace(project, plan=plan, details=Details(), printing=PageSetup(), studies=asked)


def run_study(name: StudyKey, project: Project, progress: Progress = no_progress) -> Study:
    key = question(name, project)
    if (study := _answers.get(key)) is None:
        run = getattr(import_module(f".{name}", __package__), name)
        if name in _BEFORE_REBATES:
            study = run(before_rebates(project, installed=name in ("compare", "phases")), progress)
            if project.prices.estimating.rebates:
                study = study._replace(cautions=(*study.cautions, "This study's figures are before rebates."))
        else:
            study = run(project, progress)
        # A search under shared conduit answers a Cancel with its best so far, which must not be kept.
        progress(1, study.title)
        _answers[key] = study
        for old in list(_answers)[:-_REMEMBERED]:
            _answers.pop(old, None)
    return study


def printed_names(project: Project) -> list[StudyKey]:
    """Those that are ticked, the bill if it counts in the life-cycle cost, and any promise."""
    inputs = project.studies.energy
    names: list[StudyKey] = [*project.studies.printed]
    if inputs.in_life_cycle and inputs.tariff and "energy" not in names:
        names.append("energy")
    if inputs.promise:
        names.append("promise")
    return names


def printed_studies(project: Project, progress: Progress = no_progress) -> list[Study]:
    return [run_study(name, project, progress) for name in printed_names(project)]


def study_chapter(study: Study) -> Chapter:
    parts = {id(part): part for exhibit in study.exhibits for part in (exhibit.chart, exhibit.table) if part}
    return Chapter(study.title, [study.finding, *study.cautions, *parts.values()])


def spreadsheet_chapters(project: Project, progress: Progress) -> list[Chapter]:
    assert project.plan
    return [
        *chapters(project, project.plan).values(),
        *map(study_chapter, printed_studies(project, progress)),
    ]
