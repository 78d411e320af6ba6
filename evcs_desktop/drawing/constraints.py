"""Marks what the engineer has fixed in the plan, with the numbers of the table of constraints."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from ..reports.constraints import Mark
from .labels import Labels
from .palette import Palette
from .pens import NO_BRUSH, NO_PEN, draw_text, pen, square
from .spots import symbol_radius
from .view import View

_NUMBER_RADIUS = 7.0


def mark_radius(view: View) -> float:
    return min(max(0.8 * symbol_radius(view), 3.5), 6.5)


def draw_marks(
    painter: QPainter, view: View, marks: Sequence[Mark], labels: Labels, palette: Palette
) -> None:
    """All but the numbers, which find room as labels do."""
    radius = mark_radius(view)
    for mark in marks:
        spot = view.point(mark.position)
        if mark.kind == "lock":
            spot += QPointF(1.25, -1.25) * symbol_radius(view)
        if symbol := SYMBOLS.get(mark.kind):
            symbol(painter, spot, radius, palette)
            labels.reserve(square(spot, radius))


def number_marks(
    painter: QPainter, view: View, marks: Sequence[Mark], labels: Labels, palette: Palette
) -> None:
    for mark in marks:
        if mark.kind == "number" and view.shows(mark.position):
            spot = view.point(mark.position)
            box = labels.find_room(
                spot, _NUMBER_RADIUS, _NUMBER_RADIUS, symbol_radius(view), palette.accent, 8
            )
            if box:
                number(painter, box.center(), _NUMBER_RADIUS, palette, mark.number)


def number(painter: QPainter, spot: QPointF, radius: float, palette: Palette, value: int = 1) -> None:
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(palette.accent))
    painter.drawEllipse(spot, radius, radius)
    size = round(radius * (1.45 if value < 10 else 1.2))
    draw_text(painter, spot, str(value), size, palette.background, bold=True, align=0.5)


def forbidden(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    """A ring with a slash."""
    painter.setPen(pen(palette.accent, 1.5))
    painter.setBrush(QColor(palette.background))
    painter.drawEllipse(spot, radius, radius)
    arm = QPointF(0.7, 0.7) * radius
    painter.drawLine(spot - arm, spot + arm)


def waypoint(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    """A ring with a dot."""
    painter.setPen(pen(palette.accent, 1.5))
    painter.setBrush(QColor(palette.background))
    painter.drawEllipse(spot, 0.8 * radius, 0.8 * radius)
    painter.setBrush(QColor(palette.accent))
    painter.drawEllipse(spot, 0.2 * radius, 0.2 * radius)


def padlock(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    painter.setPen(pen(palette.accent, radius / 4.5))
    painter.setBrush(NO_BRUSH)
    painter.drawEllipse(spot - QPointF(0, 0.3 * radius), 0.42 * radius, 0.55 * radius)
    body = QRectF(spot.x() - 0.7 * radius, spot.y() - 0.2 * radius, 1.4 * radius, 1.05 * radius)
    painter.fillRect(body, QColor(palette.accent))


SYMBOLS = {"forbidden": forbidden, "point": waypoint, "lock": padlock}
