"""The summary for the owner."""

import math
from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from ..drawing.legend import Legend
from ..drawing.palette import PAPER
from ..drawing.pens import draw_text, elided, text_width
from ..drawing.scene import Look, draw_level
from ..drawing.view import View
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.wording import ports_text, status_text
from ..reports.boards import equipment_text
from ..reports.cautions import cautions
from ..reports.figures import headline
from ..reports.published import standing_text
from ..reports.summary import assumptions, stall_counts
from ..reports.tiers import readiness_table
from .flow import flowed
from .scales import framing
from .sheet import Page, Sheet
from .strips import Strip, gap, heading, paragraph, table_strips

_COLUMN = 420
_KEY_PLAN_HEIGHT = 400


def summary_sheets(project: Project, plan: Plan, page: Page) -> list[Sheet]:
    def groups(width: float) -> list[list[Strip]]:
        details = project.details
        figures = headline(project, plan)
        return [
            [
                *heading("EV charging plan", width, 22),
                *paragraph(", ".join(filter(None, (details.name, details.address))), width, 13),
                gap(4),
                *paragraph(details.description, width, colour=PAPER.faint),
            ],
            [
                *heading(ports_text(plan, "new port"), width, 15),
                *paragraph(
                    f"With {equipment_text(project, plan)}. "
                    f"This plan is {status_text(plan, project).replace('best found', 'the best found')}, "
                    "under the assumptions listed.",
                    width,
                ),
                *(
                    strip
                    for line in cautions(project, plan)
                    for strip in (gap(3), *paragraph(line, width, bold=True, colour=PAPER.warning))
                ),
                gap(8),
                *(
                    Strip(58, partial(draw_figures, figures[first : first + 2]))
                    for first in range(0, len(figures), 2)
                ),
                *paragraph(standing_text(project, plan), width),
            ],
            *(
                table_strips(table, project.display, width)
                for table in (stall_counts(project, plan), readiness_table(project, plan))
                if table.rows
            ),
            [
                *heading("Assumptions", width),
                *(
                    strip
                    for line in assumptions(project, plan)
                    for strip in paragraph(line, width, bullet="•")
                ),
            ],
            [*heading("Key plan", width), Strip(_KEY_PLAN_HEIGHT, partial(draw_key_plan, project, plan))],
        ]

    return flowed("Summary", page, _COLUMN, groups)


def draw_figures(figures: list[tuple[str, str]], painter: QPainter, box: QRectF) -> None:
    for number, (name, figure) in enumerate(figures):
        tile = QRectF(
            box.left() + number * (box.width() + 6) / 2, box.top(), (box.width() - 6) / 2, box.height() - 6
        )
        painter.fillRect(tile, QColor("#f0f0f0"))
        size = min(20, int(20 * (tile.width() - 20) / text_width(figure, 20, bold=True)))
        draw_text(painter, tile.topLeft() + QPointF(10, 13), name, 10, PAPER.faint)
        draw_text(painter, tile.topLeft() + QPointF(10, 34), figure, size, PAPER.ink, bold=True)


def draw_key_plan(project: Project, plan: Plan, painter: QPainter, box: QRectF) -> None:
    """The levels that get chargers or subpanels."""
    used = {run.level for run in plan.runs}
    levels = [level for level in project.levels if level.id in used]
    legend = Legend(project, levels, plan, PAPER, 8)
    box = box.adjusted(0, 0, 0, -legend.extent(box.width())[1] - 4)
    legend.draw(painter, box.bottomLeft() + QPointF(0, 4), box.width())
    across = math.ceil(math.sqrt(len(levels)))
    width = box.width() / across
    height = box.height() / math.ceil(len(levels) / across)
    for number, level in enumerate(levels):
        frame = QRectF(
            box.left() + number % across * width, box.top() + number // across * height, width, height
        )
        if len(project.levels) > 1:
            draw_text(
                painter, frame.topLeft() + QPointF(0, 6), elided(level.name, width - 8, 9), 9, PAPER.ink
            )
            frame.setTop(frame.top() + 12)
        angle, bounds = framing(level, plan, frame, underlays=False)
        draw_level(
            painter,
            View.fitting(frame, bounds, 8, angle),
            project,
            level,
            plan,
            Look(tags=False, underlays=False),
        )
