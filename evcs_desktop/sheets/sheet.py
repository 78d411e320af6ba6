"""A sheet of paper with its border and title block."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter

from ..drawing.backgrounds import decoded
from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, draw_text, elided, pen, saved, text_width
from ..drawing.view import MM
from ..model.project import Details

_MARGIN = 9 * MM
"""Clear of what printers cannot reach."""
_TITLE_HEIGHT = 56
_PADDING = 14


class Page(NamedTuple):
    width: float
    height: float
    """Millimetres."""

    @property
    def size(self) -> QSizeF:
        return QSizeF(self.width * MM, self.height * MM)

    @property
    def zoom(self) -> float:
        """Text and lines grow with the paper, but more slowly."""
        return float(min(max(max(self) / 297, 1.0) ** 0.42, 1.9))

    @property
    def fullest_zoom(self) -> float:
        """For a sheet with little on it."""
        return min(1.35 * max(self) / 297, 3.2)

    @property
    def border(self) -> QRectF:
        return QRectF(QPointF(), self.size).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)

    def body(self, zoom: float) -> QRectF:
        """The room above the title block, in the units of a painter that is scaled by `zoom`."""
        padding = _PADDING * self.zoom
        room = self.border.adjusted(padding, padding, -padding, -padding / 2 - _TITLE_HEIGHT * self.zoom)
        return QRectF(room.topLeft() / zoom, room.size() / zoom)


class Sheet(NamedTuple):
    title: str
    page: Page
    zoom: float
    draw_body: Callable[[QPainter], None]
    scale: str = ""


class Stamp(NamedTuple):
    """What every title block of a set says."""

    details: Details
    date: str
    sheet_count: int
    danger: str = ""
    """Why the plan must not be built. It heads every sheet, since any may be printed alone."""


def draw_sheet(painter: QPainter, sheet: Sheet, number: int, stamp: Stamp) -> None:
    """The painter's units are 96 to the inch, from the paper's corner."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    with saved(painter):
        painter.scale(sheet.zoom, sheet.zoom)
        sheet.draw_body(painter)
    with saved(painter):
        zoom = sheet.page.zoom
        border = sheet.page.border
        painter.scale(zoom, zoom)
        border = QRectF(border.topLeft() / zoom, border.size() / zoom)
        painter.setPen(pen(PAPER.ink, 1.2))
        painter.setBrush(NO_BRUSH)
        painter.drawRect(border)
        if stamp.danger:
            text = elided(stamp.danger, border.width() - 2 * _PADDING, 9, bold=True)
            draw_text(painter, border.topLeft() + QPointF(_PADDING, 7), text, 9, PAPER.warning, bold=True)
            painter.setPen(pen(PAPER.ink, 1.2))
        _draw_title_block(
            painter, border.adjusted(0, border.height() - _TITLE_HEIGHT, 0, 0), sheet, number, stamp
        )


def _draw_title_block(painter: QPainter, strip: QRectF, sheet: Sheet, number: int, stamp: Stamp) -> None:
    details = stamp.details
    painter.drawRect(strip)
    if details.logo and not (logo := decoded(details.logo)).isNull():
        box = QRectF(
            QPointF(),
            QSizeF(logo.size()).scaled(120, strip.height() - 12, Qt.AspectRatioMode.KeepAspectRatio),
        )
        box.moveCenter(QPointF(strip.left() + box.width() / 2 + 8, strip.center().y()))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(box, logo)
        strip.setLeft(box.right() + 8)
    columns = [
        (0.40, ("Project", details.name), ("Address", details.address)),
        (0.32, ("Drawing", sheet.title), ("Author", details.author)),
        (0.16, ("Scale", sheet.scale or "–"), ("Date", stamp.date)),
        (0.12, ("Sheet", f"{number} of {stamp.sheet_count}"), ("Revision", details.revision)),
    ]
    left = strip.left()
    for share, *cells in columns:
        for row, (caption, text) in enumerate(cells):
            cell = QRectF(
                left, strip.top() + row * strip.height() / 2, share * strip.width(), strip.height() / 2
            )
            painter.setPen(pen(PAPER.ink, 0.5))
            painter.setBrush(NO_BRUSH)
            painter.drawRect(cell)
            room = cell.width() - 10
            bold = row == 0
            size = next(
                (size for size in (12, 11, 10, 9)[1 - bold :] if text_width(text, size, bold) <= room), 8
            )
            draw_text(painter, cell.topLeft() + QPointF(5, 6), caption.upper(), 6, PAPER.faint)
            draw_text(
                painter,
                cell.topLeft() + QPointF(5, 18),
                elided(text, room, size, bold),
                size,
                PAPER.ink,
                bold=bold,
            )
        left += share * strip.width()
