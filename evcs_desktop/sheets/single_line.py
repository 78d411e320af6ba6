"""The single-line diagram as strips, so that it runs on over columns and sheets like a table."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ..drawing import symbols
from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, draw_text, elided, pen
from ..reports.single_line import Diagram, Limb
from .strips import Strip, heading

WIDTH = 470
_WIDEST = 600
_ROW = 25
_PANEL_BUS = 10
_HUB_BUS = 48
_END = 104


def diagram_strips(diagram: Diagram, width: float) -> list[Strip]:
    source = Strip(24, partial(_draw_panel, diagram.panel), keep_with_next=True)
    again = [*heading(f"{diagram.title} (continued)", width), source]
    strips = [*heading(diagram.title, width), source]
    last_feeder = max(place for place, limb in enumerate(diagram.limbs) if not limb.charger)
    for place, limb in enumerate(diagram.limbs):
        if limb.charger:
            is_last = not any(following.charger for following in diagram.limbs[place + 1 : place + 2])
            strips.append(
                Strip(_ROW, partial(_draw_branch, limb, place < last_feeder, is_last), heading=again)
            )
        else:
            strips.append(Strip(_ROW + 14, partial(_draw_feeder, limb, place < last_feeder), True, again))
    return strips


def _draw_panel(text: str, painter: QPainter, box: QRectF) -> None:
    spot = QPointF(box.left() + _PANEL_BUS, box.top() + 10)
    _line(painter, 3, spot, QPointF(spot.x(), box.bottom()))
    symbols.panel(painter, spot, 8, PAPER)
    draw_text(
        painter,
        spot + QPointF(14, 0),
        elided(text, box.width() - 30, 10, bold=True),
        10,
        PAPER.ink,
        bold=True,
    )


def _draw_feeder(limb: Limb, bus_goes_on: bool, painter: QPainter, box: QRectF) -> None:
    """Out to its hub, and back to the left, where the hub's bus carries the branches."""
    left = box.left() + _PANEL_BUS
    y = box.top() + 18
    end = min(box.right(), box.left() + _WIDEST) - _END
    _line(painter, 3, QPointF(left, box.top()), QPointF(left, box.bottom() if bus_goes_on else y + 0.8))
    _draw_limb(painter, limb, QPointF(left, y), end, 1.6)
    _line(
        painter,
        2.2,
        QPointF(end, y),
        QPointF(end, y + 13),
        QPointF(box.left() + _HUB_BUS, y + 13),
        QPointF(box.left() + _HUB_BUS, box.bottom()),
    )
    symbols.hub(painter, QPointF(end, y), 4.6, PAPER)


def _draw_branch(limb: Limb, bus_goes_on: bool, is_last: bool, painter: QPainter, box: QRectF) -> None:
    assert limb.charger
    left = box.left() + _HUB_BUS
    y = box.top() + 16
    end = min(box.right(), box.left() + _WIDEST) - _END
    if bus_goes_on:
        _line(
            painter,
            3,
            QPointF(box.left() + _PANEL_BUS, box.top()),
            QPointF(box.left() + _PANEL_BUS, box.bottom()),
        )
    _line(painter, 2.2, QPointF(left, box.top()), QPointF(left, y + 0.4 if is_last else box.bottom()))
    _draw_limb(painter, limb, QPointF(left, y), end, 0.8)
    symbols.charger(painter, QPointF(end, y), 6.5, limb.charger.ports, limb.charger.mount, PAPER)


def _draw_limb(painter: QPainter, limb: Limb, start: QPointF, end: float, weight: float) -> None:
    x, y = start.x(), start.y()
    _line(painter, weight, start, QPointF(x + 10, y))
    painter.drawArc(QRectF(x + 10, y - 6, 12, 10), 0, 180 * 16)
    _line(painter, weight, QPointF(x + 22, y), QPointF(end, y))
    draw_text(painter, QPointF(x + 26, y - 7), limb.breaker, 8, PAPER.ink, bold=True)
    draw_text(painter, QPointF(x + 76, y - 7), elided(limb.wiring, end - x - 86, 8), 8, PAPER.ink)
    draw_text(painter, QPointF(end + 13, y), limb.end, 9, PAPER.ink, bold=not limb.charger)


def _line(painter: QPainter, weight: float, *points: QPointF) -> None:
    painter.setPen(pen(PAPER.ink, weight))
    painter.setBrush(NO_BRUSH)
    painter.drawPolyline(points)
