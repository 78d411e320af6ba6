"""Gathers the sheets of a set."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from PySide6.QtGui import QPainter

from ..errors import InputError, Progress, no_progress
from ..model.project import Project
from ..model.results.fingerprint import current_plan
from ..model.results.plan import Plan
from ..reports.cautions import unsafe_voltages
from ..reports.contents import chapters, section_of
from ..studies.catalogue import printed_studies, study_chapter
from .cover import cover_sheets
from .equipment import equipment_sheets
from .flow import chapter_sheets
from .plans import PlanSheets
from .sheet import Page, Sheet, Stamp, draw_sheet
from .summary import summary_sheets
from .typical import typical_sheets
from .work_areas import work_area_sheets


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
    is_sized = project.settings.sizing != "table"
    if not (plan and is_sized and "cover" in wanted):
        sheets = _after_cover(project, plan, page, wanted, 0, progress)
    else:
        # The cover lists the sheets, and they refer to each other by number, so its length is found by trial.
        length = 1
        while True:
            rest = _after_cover(project, plan, page, wanted, length, progress)
            cover = cover_sheets(project, plan, page, ["Cover"] * length + [sheet.title for sheet in rest])
            if len(cover) <= length:
                break
            length = len(cover)
        sheets = cover + rest
    if not sheets:
        raise InputError("No sheets are chosen. Choose some under File > Print.")
    return PlanSet(project, sheets)


def _after_cover(
    project: Project, plan: Plan | None, page: Page, wanted: Sequence[str], before: int, progress: Progress
) -> list[Sheet]:
    """`before` is the number of sheets of the cover."""
    sheets = summary_sheets(project, plan, page) if plan and "summary" in wanted else []
    for level in project.levels if "plans" in wanted else ():
        sheets += PlanSheets(project, level, plan, page).sheets(before + len(sheets) + 1)
    has_details = "details" in wanted and project.settings.sizing != "table"
    if plan and has_details:
        sheets += work_area_sheets(project, plan, page)
    if plan and "plans" in wanted:
        sheets += equipment_sheets(project, plan, page)
    if plan and has_details:
        sheets += typical_sheets(project, plan, page)
    for key, chapter in chapters(project, plan).items() if plan else ():
        if section_of(key) in wanted:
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
                    before + len(sheets) + 1
                )
    return sheets


def level_pictures(project: Project) -> PlanSet:
    """Each level whole, on one sheet."""
    plan = current_plan(project)
    return PlanSet(
        project, [PlanSheets(project, level, plan, page_of(project)).whole() for level in project.levels]
    )


def page_of(project: Project) -> Page:
    return Page(*project.printing.size(project.display.units))
