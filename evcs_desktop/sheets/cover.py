"""The cover of a permit set."""

from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, draw_text, pen
from ..drawing.view import MM
from ..model.project import Project
from ..model.results.plan import Plan
from ..reports.cautions import cautions
from ..reports.cover import general_notes, project_data, revision_table, scope_of_work
from ..reports.summary import stall_counts
from ..reports.table import Cell, Heading, Table
from .flow import flowed
from .sheet import Page, Sheet
from .strips import Strip, gap, heading, paragraph, table_strips

_COLUMN = 380
_HOLDS = {
    "Electrical design": ": load calculation and fault current",
    "Calculations": ": ampacity, voltage drop and fill",
}
_SEAL = 56 * MM
"""A seal is about 50 mm across, and text is never drawn smaller than its units."""


def cover_sheets(project: Project, plan: Plan, page: Page, titles: Sequence[str]) -> list[Sheet]:
    """`titles` are those of all the set's sheets, the cover's included."""
    display = project.display

    def groups(width: float) -> list[list[Strip]]:
        notes = [
            strip
            for number, note in enumerate(general_notes(project), 1)
            for strip in (*paragraph(note, width, bullet=f"{number}."), gap(2))
        ]
        warnings = [
            strip
            for text in cautions(project, plan)
            for strip in (*paragraph(text, width, colour=PAPER.warning, bullet="•"), gap(2))
        ]
        parts = [
            [
                *heading(project.details.name or "EV charging", width, 22),
                *paragraph("Electric vehicle charging: electrical plans", width, 13),
            ],
            table_strips(project_data(project), display, width),
            [
                *heading("Scope of work", width),
                *(s for line in scope_of_work(project, plan) for s in paragraph(line, width, bullet="•")),
            ],
            table_strips(stall_counts(project, plan), display, width),
            table_strips(_index(titles), display, width),
            [*heading("To be resolved", width), *warnings] if warnings else [],
            [*heading("General notes", width), *notes] if notes else [],
            table_strips(revision_table(project), display, width),
            [Strip(_SEAL / page.zoom, _draw_seal)],
        ]
        return [part for part in parts if part]

    return flowed("Cover", page, _COLUMN, groups)


def _index(titles: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    for title, alike in groupby(enumerate(titles, 1), lambda each: each[1].partition(", part ")[0]):
        numbers = [number for number, _ in alike]
        rows.append(
            [
                f"{numbers[0]}–{numbers[-1]}" if len(numbers) > 1 else str(numbers[0]),
                title + _HOLDS.get(title, ""),
            ]
        )
    return Table("Sheet index", [Heading("Sheet"), Heading("Title")], rows)


def _draw_seal(painter: QPainter, box: QRectF) -> None:
    painter.setPen(pen(PAPER.ink, 0.8))
    painter.setBrush(NO_BRUSH)
    painter.drawRect(box)
    draw_text(painter, box.topLeft() + QPointF(6, 10), "SEAL, SIGNATURE AND DATE", 7, PAPER.faint)
    draw_text(
        painter,
        box.bottomLeft() + QPointF(6, -9),
        "Not for construction until sealed and approved.",
        8,
        PAPER.faint,
    )
