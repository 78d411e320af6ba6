"""Gathers the sheets of a set."""

from datetime import date
from typing import NamedTuple

from PySide6.QtGui import QPainter

from ..errors import InputError, Progress, no_progress
from ..model.project import Project
from ..model.results.fingerprint import current_plan
from ..reports.cautions import unsafe_voltages
from ..reports.contents import chapters
from ..studies.catalogue import printed_studies, study_chapter
from .details import detail_sheets
from .flow import chapter_sheets
from .plans import PlanSheets
from .sheet import Page, Sheet, Stamp, draw_sheet
from .summary import summary_sheets


class PlanSet(NamedTuple):
    project: Project
    sheets: list[Sheet]

    def draw(self, painter: QPainter, place: int) -> None:
        plan = current_plan(self.project)
        danger = " ".join(unsafe_voltages(self.project, plan)) if plan else ""
        stamp = Stamp(self.project.details, date.today().isoformat(), len(self.sheets), danger)
        draw_sheet(painter, self.sheets[place], place + 1, stamp)


def plan_set(project: Project, page: Page | None = None, progress: Progress = no_progress) -> PlanSet:
    """The sections that the project's page setup asks for. With no current plan, the garage alone."""
    page = page or page_of(project)
    plan = current_plan(project)
    wanted = project.printing.sections if plan else ("plans",)
    sheets = summary_sheets(project, plan, page) if plan and "summary" in wanted else []
    for level in project.levels if "plans" in wanted else ():
        sheets += PlanSheets(project, level, plan, page).sheets(len(sheets) + 1)
    if plan and "plans" in wanted:
        sheets += detail_sheets(project, plan, page)
    for section, chapter in chapters(project, plan).items() if plan else ():
        if section in wanted:
            sheets += chapter_sheets(chapter, page, project.display)
    for study in printed_studies(project, progress) if plan else ():
        sheets += chapter_sheets(study_chapter(study), page, project.display)
        if case := study.marked_plan:
            marked = case.plan()
            for level in (
                level
                for level in project.levels
                if any(charger.level == level.id for charger in marked.chargers)
            ):
                sheets += PlanSheets(project, level, marked, page, case.caption, case.tag_suffixes).sheets(
                    len(sheets) + 1
                )
    if not sheets:
        raise InputError("No sheets are chosen. Choose some under File > Print.")
    return PlanSet(project, sheets)


def level_pictures(project: Project) -> PlanSet:
    """Each level whole, on one sheet."""
    plan = current_plan(project)
    return PlanSet(
        project, [PlanSheets(project, level, plan, page_of(project)).whole() for level in project.levels]
    )


def page_of(project: Project) -> Page:
    return Page(*project.printing.size(project.display.units))
