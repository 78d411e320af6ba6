"""Pens, fonts and text that come out the same on every device."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontMetricsF, QPainter, QPen

from ..bundled import bundled
from ..model.wording import printable

NO_PEN = Qt.PenStyle.NoPen
NO_BRUSH = Qt.BrushStyle.NoBrush
SOLID = Qt.PenStyle.SolidLine
DASHED = Qt.PenStyle.DashLine
FONT_FAMILY = "Liberation Sans"
"""Ships in resources/fonts. Its letters are as wide as Arial's, which stands in for it in SVG and DXF."""
_MEASURED_SIZE = 100


def pen(colour: str | QColor, width: float = 1.0, style: Qt.PenStyle = SOLID) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


def font(size: int, bold: bool = False) -> QFont:
    """Sized in drawing units and unhinted, so that neither display scaling nor resolution changes it."""
    return _font(size, bold, threading.get_ident())


@lru_cache(maxsize=256)
def _font(size: int, bold: bool, thread: int) -> QFont:
    """A QFont may not be shared between threads."""
    _load_fonts()
    result = QFont()
    # Qt takes a letter that this family lacks from whichever font of the system has it.
    result.setFamilies([FONT_FAMILY])
    result.setPixelSize(size)
    result.setBold(bold)
    result.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return result


@cache
def _load_fonts() -> None:
    for path in sorted((bundled("resources") / "fonts").glob("*.ttf")):
        QFontDatabase.addApplicationFontFromData(path.read_bytes())


def text_width(text: str, size: int, bold: bool = False) -> float:
    return _measured_width(text, bold) * size / _MEASURED_SIZE


@lru_cache(maxsize=32768)
def _measured_width(text: str, bold: bool) -> float:
    return QFontMetricsF(font(_MEASURED_SIZE, bold)).horizontalAdvance(text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def elided(text: str, width: float, size: int, bold: bool = False) -> str:
    text = one_line(text)
    if text_width(text, size, bold) <= width + 0.01:
        return text
    metrics = QFontMetricsF(font(_MEASURED_SIZE, bold))
    return metrics.elidedText(text, Qt.TextElideMode.ElideRight, width * _MEASURED_SIZE / size)


def wrapped(text: str, width: float, size: int, bold: bool = False) -> list[str]:
    """Breaks at spaces, and within a word only where it is wider than a line."""
    lines: list[str] = []
    for paragraph in text.splitlines() or [""]:
        line = ""
        for word in paragraph.split(" "):
            if line and text_width(f"{line} {word}", size, bold) > width + 0.01:
                lines.append(line)
                line = ""
            line = f"{line} {word}" if line else word
            while len(line) > 1 and text_width(line, size, bold) > width + 0.01:
                fits = (
                    next(end for end in range(2, len(line) + 1) if text_width(line[:end], size, bold) > width)
                    - 1
                )
                lines.append(line[:fits])
                line = line[fits:]
        lines.append(line)
    return lines


def draw_text(
    painter: QPainter,
    spot: QPointF,
    text: str,
    size: int,
    colour: str,
    *,
    bold: bool = False,
    align: float = 0.0,
) -> None:
    """One line, centred in height on `spot`. `align` is 0 for left, 0.5 for centre and 1 for right."""
    painter.setFont(font(size, bold))
    painter.setPen(QColor(colour))
    painter.drawText(QPointF(spot.x() - align * text_width(text, size, bold), spot.y() + 0.35 * size), text)


def square(centre: QPointF, radius: float) -> QRectF:
    return QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)


@contextmanager
def saved(painter: QPainter) -> Iterator[None]:
    painter.save()
    try:
        yield
    finally:
        painter.restore()
