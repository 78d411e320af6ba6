"""Paragraphs, tables and charts as strips that can be stacked in a column."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from ..drawing.charts import ChartPainter
from ..drawing.palette import PAPER
from ..drawing.pens import draw_text, one_line, pen, text_width, wrapped
from ..model.project import Display
from ..reports.chart import Chart
from ..reports.table import Table

SIZE = 10
_LINE = 13
_CELL_PADDING = 6
_WIDEST_CELL = 300
_CHART_HEIGHT = 178


class Strip(NamedTuple):
    height: float
    draw: Callable[[QPainter, QRectF], None]
    keep_with_next: bool = False
    heading: Sequence["Strip"] = ()
    """Repeated above it where it starts a column."""


def gap(height: float) -> Strip:
    return Strip(height, lambda painter, box: None)


def heading(text: str, width: float, size: int = SIZE + 2) -> list[Strip]:
    return [
        strip._replace(keep_with_next=True) for strip in (*paragraph(text, width, size, bold=True), gap(3))
    ]


def paragraph(
    text: str,
    width: float,
    size: int = SIZE,
    *,
    bold: bool = False,
    colour: str = PAPER.ink,
    bullet: str = "",
) -> list[Strip]:
    indent = 18 if bullet[:1].isdigit() else 10 * bool(bullet)

    def draw(line: str, first: bool, painter: QPainter, box: QRectF) -> None:
        draw_text(painter, QPointF(box.left() + indent, box.center().y()), line, size, colour, bold=bold)
        if bullet and first:
            draw_text(painter, QPointF(box.left(), box.center().y()), bullet, size, colour)

    lines = wrapped(one_line(text), width - indent, size, bold) if text else []
    return [Strip(1.35 * size, partial(draw, line, number == 0)) for number, line in enumerate(lines)]


def chart_strip(chart: Chart, display: Display) -> Strip:
    height = max(17 * len(chart.places) + 50, 110) if chart.style == "bars" else _CHART_HEIGHT
    return Strip(min(height, 480), ChartPainter(chart, display, PAPER, SIZE).draw)


def natural_widths(table: Table, display: Display) -> list[float]:
    """Those at which no cell wraps, but for very long ones. A heading may take two lines."""
    widths = []
    texts = table.texts(display)
    for place, title in enumerate(heading.text(display) for heading in table.headings):
        cells = {*title.replace(" (", "\n(").splitlines(), *(row[place] for row in texts)}
        widest = max((text_width(text, SIZE, bold=True) for text in cells), default=0)
        widths.append(min(widest, _WIDEST_CELL) + 2 * _CELL_PADDING)
    return widths


def table_strips(table: Table, display: Display, width: float, *, titled: bool = True) -> list[Strip]:
    widths = _fitted(
        natural_widths(table, display), [heading.kind == "text" for heading in table.headings], width
    )
    row = partial(_row, widths, [heading.kind != "text" for heading in table.headings])
    head = row([heading.text(display) for heading in table.headings], "head")._replace(keep_with_next=True)
    again = [*heading(f"{table.title} (continued)", width), head]
    texts = table.texts(display)
    body = [
        row(cells, "total" if table.summed and number == len(texts) else "")._replace(heading=again)
        for number, cells in enumerate(texts, 1)
    ]
    if len(body) > 1:
        body[-2] = body[-2]._replace(keep_with_next=True)
    if body and table.note:
        body[-1] = body[-1]._replace(keep_with_next=True)
    note = (
        [gap(3)._replace(keep_with_next=True), *paragraph(table.note, width, SIZE - 1, colour=PAPER.faint)]
        if table.note
        else []
    )
    lead = [strip._replace(keep_with_next=True) for strip in (*paragraph(table.lead, width), gap(3))]
    return [*(heading(table.title, width) if titled else []), *lead * bool(table.lead), head, *body, *note]


def _fitted(widths: list[float], is_text: list[bool], room: float) -> list[float]:
    """Text wraps where it must; figures never do."""
    if sum(widths) > room:
        ceiling = max(widths)
        while (
            ceiling > 50
            and sum(min(w, ceiling) if text else w for w, text in zip(widths, is_text, strict=True)) > room
        ):
            ceiling -= 4
        widths = [min(w, ceiling) if text else w for w, text in zip(widths, is_text, strict=True)]
    return [each * room / sum(widths) for each in widths]


def _row(widths: list[float], is_figure: list[bool], cells: Sequence[str], kind: str) -> Strip:
    bold = bool(kind)
    lines = [
        wrapped(one_line(text), width - 2 * _CELL_PADDING, SIZE, bold)
        for text, width in zip(cells, widths, strict=True)
    ]

    def draw(painter: QPainter, box: QRectF) -> None:
        if kind == "head":
            painter.fillRect(box, QColor("#e6e6e6"))
        painter.setPen(pen(PAPER.ink, 0.8) if bold else pen("#b5b5b5", 0.4))
        painter.drawLine(
            *((box.topLeft(), box.topRight()) if kind == "total" else (box.bottomLeft(), box.bottomRight()))
        )
        left = box.left()
        for width, figure, texts in zip(widths, is_figure, lines, strict=True):
            for number, text in enumerate(texts):
                spot = QPointF(
                    left + (width - _CELL_PADDING if figure else _CELL_PADDING),
                    box.top() + 1.5 + _LINE * (number + 0.5),
                )
                draw_text(painter, spot, text, SIZE, PAPER.ink, bold=bold, align=figure)
            left += width

    return Strip(_LINE * max(map(len, lines)) + 3, draw)
