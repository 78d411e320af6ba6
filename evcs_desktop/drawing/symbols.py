"""The symbols, each drawn about a spot with a radius in drawing units."""

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from ..model.values import Point
from .palette import Palette
from .pens import DASHED, NO_BRUSH, NO_PEN, draw_text, pen, square

SUBPANEL_SIZE = 1.65
"""A subpanel is drawn larger than a charger, as in the rows layout the two often share a spot."""
_BOLT = ((0.2, -0.8), (-0.45, 0.12), (-0.05, 0.12), (-0.2, 0.8), (0.45, -0.15), (0.05, -0.15))
_HEXAGON = tuple((math.cos(k * math.pi / 3), math.sin(k * math.pi / 3)) for k in range(6))


def charger(
    painter: QPainter, spot: QPointF, radius: float, ports: int, mount: str, palette: Palette
) -> None:
    """A circle, diamond or square for 1, 2 or 4 ports: solid on a wall, hollow on a pedestal."""
    fill, ink = (
        (palette.charger, palette.background) if mount == "wall" else (palette.background, palette.charger)
    )
    painter.setPen(pen(palette.charger, min(1.6, radius / 3)))
    painter.setBrush(QColor(fill))
    if ports == 1:
        painter.drawEllipse(spot, radius * 0.9, radius * 0.9)
    elif ports == 2:
        painter.drawPolygon(_shape(spot, radius * 1.2, ((0, -1), (1, 0), (0, 1), (-1, 0))))
    else:
        painter.drawRect(square(spot, radius * 0.9))
    if radius >= 4.5:
        draw_text(painter, spot, str(ports), round(radius * 1.4), ink, bold=True, align=0.5)


def outlet(painter: QPainter, spot: QPointF, radius: float, tier: str, palette: Palette) -> None:
    """A small triangle: solid at a ready stall, hollow at a capable one."""
    painter.setPen(pen(palette.charger, min(1.2, radius / 4)))
    painter.setBrush(QColor(palette.charger if tier == "ready" else palette.background))
    painter.drawPolygon(_shape(spot, radius * 0.7, ((0, -1), (0.87, 0.5), (-0.87, 0.5))))


def tier_mark(painter: QPainter, spot: QPointF, radius: float, tier: str, palette: Palette) -> None:
    """The first letter of what a stall must be, in a ring."""
    painter.setPen(pen(palette.faint, 0.8))
    painter.setBrush(QColor(palette.background))
    painter.drawEllipse(spot, radius, radius)
    draw_text(painter, spot, tier[0].upper(), round(radius * 1.5), palette.ink, bold=True, align=0.5)


def subpanel(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    painter.setPen(pen(palette.feeder, min(2.0, radius / 2.5)))
    painter.setBrush(QColor(palette.background))
    painter.drawPolygon(_shape(spot, radius * SUBPANEL_SIZE, _HEXAGON))
    painter.setBrush(QColor(palette.feeder))
    painter.drawEllipse(spot, radius / 3, radius / 3)


def racked_subpanel(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    """In a square frame."""
    painter.setPen(pen(palette.ink, 1))
    painter.setBrush(QColor(palette.background))
    painter.drawRect(square(spot, radius * SUBPANEL_SIZE + 0.5))
    subpanel(painter, spot, radius, palette)


def transformer(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    """Two windings, one above the other, each of that radius."""
    centres = [spot + QPointF(0, way * 0.62 * radius) for way in (-1, 1)]
    for outline, fill in (
        (QPen(NO_PEN), QBrush(QColor(palette.background))),
        (pen(palette.feeder, 1.4), QBrush()),
    ):
        painter.setPen(outline)
        painter.setBrush(fill)
        for centre in centres:
            painter.drawEllipse(centre, radius, radius)


def site(
    painter: QPainter,
    spot: QPointF,
    radius: float,
    required: bool,
    palette: Palette,
    ahead: QPointF | None = None,
) -> None:
    """A subpanel's outline: dashed where one may stand, heavy where one must. `ahead` is a unit vector."""
    painter.setPen(pen(palette.accent, 2) if required else pen(palette.accent, 1.1, DASHED))
    painter.setBrush(NO_BRUSH)
    painter.drawPolygon(_shape(spot, radius, _HEXAGON))
    if ahead and not ahead.isNull():
        base = spot + ahead * 1.15 * radius
        across = QPointF(-ahead.y(), ahead.x()) * 0.4 * radius
        painter.setPen(NO_PEN)
        painter.setBrush(QColor(palette.accent))
        painter.drawPolygon(QPolygonF([base - across, spot + ahead * 1.8 * radius, base + across]))


def panel(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    painter.setPen(pen(palette.ink, 1))
    painter.setBrush(QColor(palette.feeder))
    painter.drawRoundedRect(square(spot, radius), 1.5, 1.5)
    bolt(painter, spot, radius, palette.background)


def bolt(painter: QPainter, spot: QPointF, radius: float, colour: str) -> None:
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(_shape(spot, radius, _BOLT))


def riser(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    painter.setPen(pen(palette.feeder, 1.5))
    painter.setBrush(QColor(palette.background))
    painter.drawEllipse(spot, radius, radius)
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(palette.feeder))
    for way in (-1, 1):
        painter.drawPolygon(_shape(spot, radius, ((0, 0.75 * way), (0.45, 0.12 * way), (-0.45, 0.12 * way))))


def box(painter: QPainter, spot: QPointF, radius: float, palette: Palette, buried: bool = False) -> None:
    """A crossed square. A handhole has a second outline, for its lid."""
    painter.setPen(pen(palette.ink, 0.9))
    painter.setBrush(QColor(palette.background))
    if buried:
        painter.drawRect(square(spot, radius * 1.45))
    outline = square(spot, radius)
    painter.drawRect(outline)
    painter.drawLine(outline.topLeft(), outline.bottomRight())
    painter.drawLine(outline.topRight(), outline.bottomLeft())


def core_hole(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    painter.setPen(pen(palette.ink, 1))
    painter.setBrush(QColor(palette.background))
    painter.drawEllipse(spot, radius * 0.6, radius * 0.6)
    cross(painter, spot, radius * 0.42)


def cross(painter: QPainter, spot: QPointF, radius: float) -> None:
    box = square(spot, radius)
    painter.drawLine(box.topLeft(), box.bottomRight())
    painter.drawLine(box.topRight(), box.bottomLeft())


def pin(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    """Marks what the engineer has fixed."""
    head = spot + QPointF(0.4, -0.6) * radius
    painter.setPen(pen(palette.accent, max(radius / 5, 0.8)))
    painter.drawLine(spot + QPointF(-0.4, 0.7) * radius, head)
    painter.setBrush(QColor(palette.accent))
    painter.drawEllipse(head, radius * 0.4, radius * 0.4)


def stall_mark(painter: QPainter, spot: QPointF, radius: float, kind: str, palette: Palette) -> None:
    if kind == "served":
        bolt(painter, spot, radius, palette.faint)
    elif kind == "excluded":
        painter.setPen(pen(palette.faint, max(radius / 7, 0.6)))
        cross(painter, spot, radius * 0.7)
    elif kind == "accessible":
        painter.setPen(pen(palette.accent, max(radius / 5, 0.6)))
        painter.setBrush(NO_BRUSH)
        painter.drawPolyline(_shape(spot, radius, ((-0.2, -0.55), (-0.15, 0.2), (0.4, 0.2), (0.7, 0.8))))
        painter.drawArc(
            QRectF(square(spot + QPointF(-0.2, 0.35) * radius, radius * 0.55)), 120 * 16, 220 * 16
        )
        painter.setBrush(QColor(palette.accent))
        painter.drawEllipse(spot + QPointF(-0.2, -0.8) * radius, radius / 8, radius / 8)


def _shape(spot: QPointF, radius: float, points: tuple[Point, ...]) -> QPolygonF:
    x, y = spot.x(), spot.y()
    return QPolygonF([QPointF(x + dx * radius, y + dy * radius) for dx, dy in points])
