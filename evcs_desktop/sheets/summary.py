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
from ..model.garage.items import Level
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
    arrangements = (_frames(box, len(levels), across) for across in range(1, len(levels) + 1))
    frames = max(arrangements, key=lambda frames: _fitted(levels[0], plan, frames[0])[0].scale)
    for level, frame in zip(levels, frames, strict=True):
        view, drawn = _fitted(level, plan, frame)
        if len(project.levels) > 1:
            name = elided(level.name, drawn.width(), 9)
            draw_text(painter, drawn.topLeft() - QPointF(0, 12), name, 9, PAPER.ink)
        draw_level(painter, view, project, level, plan, Look(tags=False, underlays=False))


def _frames(box: QRectF, count: int, across: int) -> list[QRectF]:
    """Each leaves room above it for a name."""
    width = box.width() / across
    height = box.height() / math.ceil(count / across)
    return [
        QRectF(box.left() + at % across * width, box.top() + at // across * height + 12, width, height - 12)
        for at in range(count)
    ]


def _fitted(level: Level, plan: Plan, frame: QRectF) -> tuple[View, QRectF]:
    """The view that fits a level in a frame, and the part of the frame that the level fills."""
    angle, (x0, y0, x1, y1) = framing(level, plan, frame, underlays=False)
    view = View.fitting(frame, (x0, y0, x1, y1), 8, angle)
    drawn = QRectF(0, 0, max((x1 - x0) * view.scale, 60), (y1 - y0) * view.scale)
    drawn.moveCenter(frame.center())
    return view, drawn
