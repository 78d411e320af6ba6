"""Dimension lines on paper."""

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QTransform

from .palette import PAPER, faded
from .pens import draw_text, pen, saved, text_width

_SIZE = 8
_TICK = 2.5


def draw_dimension(
    painter: QPainter, start: QPointF, end: QPointF, text: str, offset: float = 0.0, share: float = 0.5
) -> None:
    """`offset` moves it to the left of the way from start to end, on extension lines.

    The text stands that `share` of the way along.
    """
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
    with saved(painter):
        painter.setTransform(_text_frame(start, end, offset, share), combine=True)
        painter.fillRect(_behind(text), faded(PAPER.background, 0.9))
        draw_text(painter, QPointF(0, -5.5), text, _SIZE, PAPER.ink, align=0.5)


def text_box(start: QPointF, end: QPointF, text: str, share: float = 0.5) -> QRectF:
    """Round the text of a dimension with no offset."""
    return _text_frame(start, end, 0, share).mapRect(_behind(text))


def dimension_box(start: QPointF, end: QPointF, text: str, offset: float) -> QRectF:
    """Round all that `draw_dimension` draws."""
    span = end - start
    frame = QTransform().translate(start.x(), start.y()).rotate(math.degrees(math.atan2(span.y(), span.x())))
    lines = QRectF(0, min(-offset, 0), math.hypot(span.x(), span.y()), abs(offset))
    lines = frame.mapRect(lines.adjusted(-_TICK, -_TICK, _TICK, _TICK))
    return lines.united(_text_frame(start, end, offset, 0.5).mapRect(_behind(text)))


def _text_frame(start: QPointF, end: QPointF, offset: float, share: float) -> QTransform:
    span = end - start
    angle = math.degrees(math.atan2(span.y(), span.x()))
    frame = QTransform().translate(start.x(), start.y()).rotate(angle)
    frame.translate(share * math.hypot(span.x(), span.y()), -offset)
    # Text reads from the bottom or the right of the sheet.
    return frame if -91 < angle <= 89 else frame.rotate(180)


def _behind(text: str) -> QRectF:
    width = text_width(text, _SIZE)
    return QRectF(-width / 2 - 1, -10, width + 2, 9)
