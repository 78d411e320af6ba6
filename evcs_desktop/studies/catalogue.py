"""Runs a study by its name, and remembers the last few answers. A study's module is loaded on first use."""

from importlib import import_module

from msgspec.structs import replace

from ..errors import Progress, no_progress
from ..model.edits.management import without_management
from ..model.energy import Promise
from ..model.printing import PageSetup
from ..model.project import Details, Project
from ..model.results.fingerprint import current_plan
from ..model.studies import Studies, StudyName
from ..reports.contents import Chapter, chapters
from .study import Study

_READS: dict[StudyName, tuple[str, ...]] = {
    "compare": ("scenarios",),
    "risk": ("ranges", "draws", "seed"),
    "phases": ("phases",),
    "energy": ("energy", "seed"),
    "service": ("energy", "seed"),
}
_REMEMBERED = 10
_answers: dict[tuple[StudyName, Project], Study] = {}


def question(name: StudyName, project: Project) -> tuple[StudyName, Project]:
    """The project less all that cannot change the study's answer."""
    asked = Studies(**{field: getattr(project.studies, field) for field in _READS.get(name, ())})
    plan = (
        current_plan(project) if name in ("risk", "energy") or project.settings.layout == "network" else None
    )
    if name == "service":
        # Applying one of its designs does not outdate it.
        project = without_management(project)
        asked = replace(asked, energy=replace(asked.energy, promise=asked.energy.promise or Promise()))
        plan = None
    return name, replace(project, plan=plan, details=Details(), printing=PageSetup(), studies=asked)


def run_study(name: StudyName, project: Project, progress: Progress = no_progress) -> Study:
    key = question(name, project)
    if (study := _answers.get(key)) is None:
        study = getattr(import_module(f".{name}", __package__), name)(project, progress)
        # A search under shared conduit answers a Cancel with its best so far, which must not be kept.
        progress(1, study.title)
        _answers[key] = study
        for old in list(_answers)[:-_REMEMBERED]:
            _answers.pop(old, None)
    return study


def printed_studies(project: Project, progress: Progress = no_progress) -> list[Study]:
    """Those that are ticked, the bill if it counts in the life-cycle cost, and any promise."""
    inputs = project.studies.energy
    billed: list[StudyName] = ["energy"] if inputs.in_life_cycle and inputs.tariff else []
    studies = [
        run_study(name, project, progress) for name in dict.fromkeys((*project.studies.printed, *billed))
    ]
    if inputs.promise and (plan := current_plan(project)):
        from .promise import promise_study

        studies.append(promise_study(project, plan, inputs.promise, progress))
    return studies


def study_chapter(study: Study) -> Chapter:
    parts = {id(part): part for exhibit in study.exhibits for part in (exhibit.chart, exhibit.table) if part}
    return Chapter(study.title, [study.finding, *study.cautions, *parts.values()])


def spreadsheet_chapters(project: Project, progress: Progress) -> list[Chapter]:
    assert project.plan
    return [
        *chapters(project, project.plan).values(),
        *map(study_chapter, printed_studies(project, progress)),
    ]
