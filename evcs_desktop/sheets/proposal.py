"""A proposal of two pages for the owner."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ..drawing.palette import PAPER
from ..drawing.pens import draw_text, pen
from ..model.printing import PAPER_SIZES
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_money
from ..model.wording import counted
from ..reports.cautions import cautions
from ..reports.estimate import subtotals
from ..reports.proposal import offer, price_notes
from ..reports.published import standing_chart, standing_text
from .flow import draw_column, height_of
from .sheet import Page, Sheet
from .strips import Strip, chart_strip, gap, heading, paragraph, table_strips
from .summary import draw_figures, draw_key_plan

_SIZE = 12
_MOST_CAUTIONS = 4
_LEAST_PICTURE = 260


def proposal_sheets(project: Project, plan: Plan) -> list[Sheet]:
    """Upright, on A4 or Letter. Text that would not fit is drawn smaller."""
    page = Page(*reversed(PAPER_SIZES["A4" if project.display.units == "metric" else "Letter"]))
    sheets = []
    for strips_of in (_offer, _price):
        zoom = 1.0
        while height_of(strips := strips_of(project, plan, page.body(zoom))) > page.body(zoom).height() + 1:
            zoom *= 0.95
        sheets.append(Sheet("Proposal", page, zoom, partial(draw_column, strips=strips, box=page.body(zoom))))
    return sheets


def _bullets(lines: list[str], width: float, colour: str = PAPER.ink) -> list[Strip]:
    return [
        strip
        for line in lines
        for strip in (*paragraph(line, width, _SIZE, colour=colour, bullet="•"), gap(4))
    ]


def _offer(project: Project, plan: Plan, body: QRectF) -> list[Strip]:
    details = project.details
    width = body.width()
    price = format_money(plan.costs.initial - plan.costs.rebates, project.display, 0)
    figures = [
        ("Price after rebates" if plan.costs.rebates else "Price", price),
        ("Stalls served", f"{plan.ports:,}"),
    ]
    strips = [
        *heading("Charging for electric cars", width, 26),
        *paragraph(", ".join(filter(None, (details.name, details.address))), width, 14),
        gap(12),
        Strip(60, partial(draw_figures, figures)),
        gap(8),
        *heading("What you get", width, 15),
        *_bullets(offer(project, plan), width),
        gap(8),
        *heading("Where it goes", width, 15),
    ]
    height = max(body.height() - height_of(strips), _LEAST_PICTURE)
    return [*strips, Strip(height, partial(draw_key_plan, project, plan))]


def _price(project: Project, plan: Plan, body: QRectF) -> list[Strip]:
    width = body.width()
    open_points = cautions(project, plan)
    if len(open_points) > _MOST_CAUTIONS:
        rest = counted(len(open_points) - _MOST_CAUTIONS + 1, "more point")
        open_points = [*open_points[: _MOST_CAUTIONS - 1], f"The plan set lists {rest}."]
    return [
        *heading("What it costs", width, 15),
        *table_strips(subtotals(project, plan), project.display, width, titled=False),
        gap(10),
        *_bullets(price_notes(project, plan), width),
        gap(8),
        *heading("Is that a fair price?", width, 15),
        *paragraph(standing_text(project, plan), width, _SIZE),
        gap(4),
        chart_strip(standing_chart(project, plan), project.display),
        gap(8),
        *(heading("For the engineer to settle first", width, 15) if open_points else []),
        *_bullets(open_points, width),
        gap(8),
        *heading("Accepted for the owner", width, 15),
        Strip(56, _draw_signature_lines),
    ]


def _draw_signature_lines(painter: QPainter, box: QRectF) -> None:
    for number, name in enumerate(("Name", "Signature", "Date")):
        start = QPointF(box.left() + number * box.width() / 3, box.bottom() - 16)
        painter.setPen(pen(PAPER.ink, 0.6))
        painter.drawLine(start, start + QPointF(box.width() / 3 - 18, 0))
        draw_text(painter, start + QPointF(0, 8), name, 9, PAPER.faint)
