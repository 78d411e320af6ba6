"""Pours strips into columns, and columns into sheets."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from ..model.project import Display
from ..reports.chart import Chart
from ..reports.contents import Chapter
from ..reports.table import Table
from .sheet import Page, Sheet
from .single_line import diagram_sheets
from .strips import Strip, chart_strip, gap, heading, natural_widths, paragraph, table_strips

GUTTER = 26
_NARROWEST_COLUMN = 330
_CHART_WIDTH = 330
_MOST_SQUEEZE = 1.15
"""A table up to this much wider than half a sheet wraps its text, to leave room for a second column."""


def chapter_sheets(chapter: Chapter, page: Page, display: Display) -> list[Sheet]:
    if chapter.diagram:
        return diagram_sheets(chapter.diagram, page)
    needed = max(_NARROWEST_COLUMN, *(_needed_width(part, display) for part in chapter.parts))
    half = (page.body(page.zoom).width() - GUTTER) / 2 - 1
    if half < needed < _MOST_SQUEEZE * half:
        needed = half

    def groups(width: float) -> list[list[Strip]]:
        parts: list[list[Strip]] = []
        for part in chapter.parts:
            if isinstance(part, Table):
                parts.append(table_strips(part, display, width, titled=part.title != chapter.title))
            else:
                parts.append(
                    [chart_strip(part, display)] if isinstance(part, Chart) else paragraph(part, width, 11)
                )
        parts[0][:0] = [*heading(chapter.title, width, 17), gap(5)._replace(keep_with_next=True)]
        return parts

    return flowed(chapter.title, page, needed, groups)


def _needed_width(part: str | Table | Chart, display: Display) -> float:
    if isinstance(part, Table):
        return sum(natural_widths(part, display))
    return _CHART_WIDTH if isinstance(part, Chart) else 0


def flowed(
    title: str, page: Page, needed: float, groups: Callable[[float], list[list[Strip]]]
) -> list[Sheet]:
    """As large as still fits one sheet. `groups` gives the strips for columns of a width, part by part."""
    zoom = page.fullest_zoom
    while True:
        body = page.body(zoom)
        across = max(int((body.width() + GUTTER) // (needed + GUTTER)), 1)
        width = (body.width() - GUTTER * (across - 1)) / across
        parts = groups(width)
        columns = _columns(parts, body.height())
        if across > len(columns):
            # Fewer, wider columns fill the sheet, up to a width that is still easy to read across.
            width = min((body.width() - GUTTER * (len(columns) - 1)) / len(columns), max(2 * needed, width))
            columns = _columns(groups(width), body.height())
        if (len(columns) <= across and body.width() >= needed) or zoom <= page.zoom:
            break
        zoom = max(zoom / 1.08, page.zoom)
    return [
        Sheet(title, page, zoom, partial(_draw, columns[first : first + across], body, width))
        for first in range(0, len(columns), across)
    ]


def draw_column(painter: QPainter, strips: Sequence[Strip], box: QRectF) -> None:
    top = box.top()
    for strip in strips:
        strip.draw(painter, QRectF(box.left(), top, box.width(), strip.height))
        top += strip.height


def height_of(strips: Sequence[Strip]) -> float:
    return sum(strip.height for strip in strips)


def _columns(parts: list[list[Strip]], height: float) -> list[list[Strip]]:
    columns: list[list[Strip]] = [[]]
    used = 0.0
    for part in parts:
        # A part that fits a column whole is not split for the sake of a few rows.
        if used > 0.3 * height and used + height_of(part) > height >= height_of(part):
            columns.append([])
            used = 0
        held: list[Strip] = []
        for strip in part:
            held.append(strip)
            if strip.keep_with_next and strip is not part[-1]:
                continue
            if used and used + height_of(held) > height:
                columns.append(list(held[0].heading))
                used = height_of(columns[-1])
            columns[-1] += held
            used = used + height_of(held)
            held = []
        columns[-1].append(gap(14))
        used += 14
    return columns


def _draw(columns: list[list[Strip]], body: QRectF, width: float, painter: QPainter) -> None:
    for number, strips in enumerate(columns):
        draw_column(
            painter, strips, QRectF(body.left() + number * (width + GUTTER), body.top(), width, body.height())
        )
