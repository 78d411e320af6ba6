"""Dimension lines on paper."""

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from .palette import PAPER, faded
from .pens import draw_text, pen, saved, text_width

_SIZE = 8
_TICK = 2.5


def draw_dimension(painter: QPainter, start: QPointF, end: QPointF, text: str, offset: float = 0.0) -> None:
    """`offset` moves it to the left of the way from start to end, on extension lines."""
    span = end - start
    length = math.hypot(span.x(), span.y())
    angle = math.degrees(math.atan2(span.y(), span.x()))
    with saved(painter):
        painter.translate(start)
        painter.rotate(angle)
        painter.setPen(pen(PAPER.ink, 0.5))
        painter.drawLine(QPointF(0, -offset), QPointF(length, -offset))
        for x in (0, length):
            painter.drawLine(QPointF(x - _TICK, _TICK - offset), QPointF(x + _TICK, -_TICK - offset))
            reach = math.copysign(_TICK, offset)
            painter.drawLine(QPointF(x, -reach if offset else _TICK), QPointF(x, -offset - reach))
        painter.translate(length / 2, -offset)
        # Text reads from the bottom or the right of the sheet.
        if not -91 < angle <= 89:
            painter.rotate(180)
        width = text_width(text, _SIZE)
        painter.fillRect(QRectF(-width / 2 - 1, -10, width + 2, 9), faded(PAPER.background, 0.9))
        draw_text(painter, QPointF(0, -5.5), text, _SIZE, PAPER.ink, align=0.5)
