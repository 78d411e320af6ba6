"""The symbols of a single-line diagram, after IEEE 315 and IEC 60617.

Each stands in an upright line and takes `HEIGHT` of it, from `top`. The painter's pen is used as it is.
"""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from .pens import draw_text, saved

HEIGHT = 18
WINDINGS_HEIGHT = 30


def device(painter: QPainter, top: QPointF, kind: str, is_iec: bool) -> None:
    with saved(painter):
        painter.translate(top)
        if kind in ("meter", "circuit_meter"):
            _meter(painter, is_iec)
        elif kind == "sensors":
            _lines(painter, (0, 0, 0, HEIGHT), (4, 9, 8, 9))
            painter.drawEllipse(QPointF(0, 9), 4, 4)
        elif kind == "breaker" and not is_iec:
            _lines(painter, (0, 0, 0, 3), (0, 15, 0, HEIGHT))
            painter.drawArc(QRectF(-4, 3, 11, 12), -90 * 16, 180 * 16)
            for y in (3, 15):
                painter.drawEllipse(QPointF(0, y), 0.9, 0.9)
        else:
            _switch(painter, kind)


def windings(painter: QPainter, top: QPointF, is_iec: bool) -> None:
    """A transformer, with its secondary grounded."""
    with saved(painter):
        painter.translate(top)
        if is_iec:
            for y in (9, 21):
                painter.drawEllipse(QPointF(0, y), 9, 9)
        else:
            _lines(painter, (0, 0, 0, 8), (0, 22, 0, WINDINGS_HEIGHT))
            for left in (-12, -6, 0, 6):
                painter.drawArc(QRectF(left, 3, 6, 10), 180 * 16, 180 * 16)
                painter.drawArc(QRectF(left, 17, 6, 10), 0, 180 * 16)
        start = -9 if is_iec else -12
        _lines(painter, (start, 22, -18, 22), (-18, 22, -18, 28), (-22, 28, -14, 28))
        _lines(painter, (-20.6, 30, -15.4, 30), (-19.2, 32, -16.8, 32))


def source(painter: QPainter, top: QPointF) -> None:
    with saved(painter):
        painter.translate(top)
        _lines(painter, (-7, 0, 7, 0), (7, 0, 0, 11), (0, 11, -7, 0), (0, 11, 0, HEIGHT))


def charger(painter: QPainter, top: QPointF) -> None:
    painter.drawRect(QRectF(top.x() - 10, top.y(), 20, HEIGHT))
    with saved(painter):
        draw_text(painter, top + QPointF(0, 9), "EV", 9, painter.pen().color().name(), bold=True, align=0.5)


def _meter(painter: QPainter, is_iec: bool) -> None:
    _lines(painter, (0, 0, 0, 3), (0, 15, 0, HEIGHT))
    if is_iec:
        painter.drawRect(QRectF(-7, 3, 14, 12))
    else:
        painter.drawEllipse(QPointF(0, 9), 6, 6)
    draw_text(painter, QPointF(0, 9), "Wh" if is_iec else "M", 7, painter.pen().color().name(), align=0.5)


def _switch(painter: QPainter, kind: str) -> None:
    """A cross on its contact makes it a breaker, a bar a disconnect, and a ring round the line an RCD.

    An RCBO has both the cross and the ring.
    """
    _lines(painter, (0, 0, 0, 4), (-6, 4, 0, 13), (0, 13, 0, HEIGHT))
    if kind in ("breaker", "rcbo"):
        _lines(painter, (-2, 2, 2, 6), (-2, 6, 2, 2))
    if kind == "disconnect":
        _lines(painter, (-2.5, 4, 2.5, 4))
    elif kind != "breaker":
        painter.drawEllipse(QPointF(0, 15), 4, 1.8)
        _lines(painter, (-4, 15, -8, 15), (-8, 15, -8, 9), (-8, 9, -3, 9))


def _lines(painter: QPainter, *lines: tuple[float, float, float, float]) -> None:
    for x0, y0, x1, y1 in lines:
        painter.drawLine(QPointF(x0, y0), QPointF(x1, y1))
