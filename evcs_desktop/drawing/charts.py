"""Draws charts, the same on screen and on paper. Series differ by fill, not by colour alone."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ..model.project import Display
from ..model.units import format_money, format_number
from ..reports.chart import Chart
from .palette import Palette, faded
from .pens import DASHED, NO_BRUSH, SOLID, draw_text, elided, pen, saved, text_width

_MOST_DOTS = 40
_LINE_STYLES = (SOLID, DASHED, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)


def ticks(low: float, high: float, most: int, whole: bool = False) -> list[float]:
    """Round values that take in the range."""
    rough = max(high - low, abs(high) * 1e-3, 1e-3) / max(most, 1)
    power = 10 ** math.floor(math.log10(rough))
    step = max(
        next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999), 1 if whole else 0
    )
    first = math.floor(low / step + 1e-9)
    return [step * number for number in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]


class ChartPainter:
    """After `draw`, `spots` holds where each place is."""

    def __init__(self, chart: Chart, display: Display, palette: Palette, size: int) -> None:
        self._chart = chart
        self._display = display
        self._palette = palette
        self._size = size
        self._values = [value for series in chart.series for value in series.values if value is not None]
        self._inks = (palette.charger, palette.feeder, palette.accent)
        self.spots: list[QPointF] = []

    def draw(self, painter: QPainter, box: QRectF) -> None:
        self._painter = painter
        size = self._size
        with saved(painter):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            title = elided(self._chart.title, box.width(), size + 1, bold=True)
            draw_text(
                painter, box.topLeft() + QPointF(0, size), title, size + 1, self._palette.ink, bold=True
            )
            area = box.adjusted(0, 2.6 * size, -4, -2)
            if len(self._chart.series) > 1:
                self._draw_key(area)
            if self._values and self._chart.style == "bars":
                self._draw_bars(area)
            elif self._values:
                self._draw_upright(area)

    def _figure(self, value: float, places: int = 0) -> str:
        if self._chart.kind == "money":
            return format_money(value, self._display, places)
        return format_number(value, self._display, 3, trim=True) + " %" * (self._chart.kind == "percent")

    def _text(self, x: float, y: float, text: str, align: float) -> None:
        draw_text(self._painter, QPointF(x, y), text, self._size - 1, self._palette.faint, align=align)

    def _style(self, number: int) -> None:
        ink = self._inks[number % 3]
        self._painter.setPen(pen(ink, 0.8))
        self._painter.setBrush(faded(ink, (1.0, 0.15, 0.5)[number % 3]))

    def _draw_key(self, area: QRectF) -> None:
        """Takes its room off the top of the area."""
        x = area.left()
        y = area.top()
        for number, series in enumerate(self._chart.series):
            width = text_width(series.name, self._size - 1) + 30
            if x > area.left() and x + width - 10 > area.right():
                x = area.left()
                y += 1.3 * self._size
            if self._chart.style == "lines":
                self._painter.setPen(self._line_pen(number))
                self._painter.drawLine(QPointF(x, y), QPointF(x + 16, y))
            else:
                self._style(number)
                self._painter.drawRect(QRectF(x, y - 4, 16, 8))
            self._text(x + 20, y, series.name, 0)
            x += width
        area.setTop(y + 1.4 * self._size)

    def _line_pen(self, number: int) -> QPen:
        ink = (*self._inks, self._palette.ink)[number % 4]
        return pen(ink, 1.6 if number == 0 else 1.2, _LINE_STYLES[number % 4])

    def _draw_bars(self, area: QRectF) -> None:
        chart = self._chart
        size = self._size
        names = [elided(str(place), area.width() * 0.42, size - 1) for place in chart.places]
        low = min(chart.base, *self._values)
        high = max(chart.base, *self._values)
        figure = max(text_width(self._figure(value), size - 1) for value in (low, high)) + 6
        left = area.left() + max(text_width(name, size - 1) for name in names) + 8
        start = left + figure * (low < chart.base)
        across = max(area.right() - figure - start, 1) / ((high - low) or 1)
        pitch = min(area.height() / len(names), 2.6 * size)
        axis = start + (chart.base - low) * across
        for place, name in enumerate(names):
            y = area.top() + pitch * (place + 0.5)
            self.spots.append(QPointF(axis + 4, y))
            self._text(left - 6, y, name, 1)
            values = [
                (number, value)
                for number, series in enumerate(chart.series)
                if (value := series.values[place]) is not None
            ]
            for number, value in sorted(values, key=lambda each: -abs(each[1] - chart.base)):
                self._style(number)
                self._painter.drawRect(
                    QRectF(axis, y - pitch * 0.33, (value - chart.base) * across, pitch * 0.66).normalized()
                )
            ends = [value for _, value in values]
            for value in {min(ends), max(ends)} if ends else ():
                below = value < chart.base
                if value == (min(ends) if below else max(ends)):
                    self._text(
                        axis + (value - chart.base) * across + (-4 if below else 4),
                        y,
                        self._figure(value),
                        below,
                    )
        self._painter.setPen(pen(self._palette.faint, 0.8))
        self._painter.drawLine(QPointF(axis, area.top()), QPointF(axis, area.top() + pitch * len(names)))

    def _draw_upright(self, area: QRectF) -> None:
        chart = self._chart
        size = self._size
        area.setBottom(area.bottom() - size * (2.7 if chart.axis else 1.5))
        values = self._values if chart.style == "lines" and not chart.labels else [0, *self._values]
        marks = ticks(
            min(values), max(values), min(int(area.height() / (2.2 * size)), 6), chart.kind == "count"
        )
        texts = [self._figure(mark, 2 * (marks[1] - marks[0] < 1)) for mark in marks]
        area.setLeft(area.left() + max(text_width(text, size - 1) for text in texts) + 6)

        def height(value: float) -> float:
            return area.bottom() - area.height() * (value - marks[0]) / (marks[-1] - marks[0])

        for mark, text in zip(marks, texts, strict=True):
            self._painter.setPen(pen(faded(self._palette.stripe, 0.4 if mark != marks[0] else 1), 0.6))
            self._painter.drawLine(QPointF(area.left(), height(mark)), QPointF(area.right(), height(mark)))
            self._text(area.left() - 4, height(mark), text, 1)
        self._text(
            area.center().x(), area.bottom() + 2.1 * size, elided(chart.axis, area.width(), size - 1), 0.5
        )
        (self._draw_lines if chart.style == "lines" else self._draw_columns)(area, height)
        self._painter.setPen(pen(self._palette.feeder, 1.5))
        self._painter.setBrush(NO_BRUSH)
        for place in chart.marked:
            self._painter.drawEllipse(self.spots[place], 4.5, 4.5)

    def _draw_columns(self, area: QRectF, height: Callable[[float], float]) -> None:
        chart = self._chart
        pitch = area.width() / len(chart.places)
        width = min(pitch * 0.75 / len(chart.series), 46)
        needed = max(text_width(str(place), self._size - 1) for place in chart.places) + 6
        every = next(
            step
            for step in (1, 2, 5, 10, 20, 50, 100, len(chart.places))
            if step * pitch >= needed or step == len(chart.places)
        )
        for place, name in enumerate(chart.places):
            x = area.left() + pitch * (place + 0.5)
            self.spots.append(QPointF(x, height(chart.series[0].values[place] or 0)))
            if place % every == 0:
                self._text(x, area.bottom() + 0.9 * self._size, str(name), 0.5)
            for number, series in enumerate(chart.series):
                if value := series.values[place]:
                    self._style(number)
                    self._painter.drawRect(
                        QRectF(
                            x + width * (number - len(chart.series) / 2),
                            height(value),
                            width,
                            height(0) - height(value),
                        ).normalized()
                    )

    def _draw_lines(self, area: QRectF, height: Callable[[float], float]) -> None:
        chart = self._chart
        places: Sequence[float] = [float(place) for place in chart.places]
        low = min(places)
        high = max(places)

        def across(place: float) -> float:
            return area.left() + 8 + (area.width() - 20) * (place - low) / ((high - low) or 1)

        marks = ticks(low, high, int(area.width() / 50), all(place.is_integer() for place in places))
        labels = chart.labels or [(mark, format_number(mark, self._display, 3, trim=True)) for mark in marks]
        labels = [(across(place), text) for place, text in labels if low - 1e-9 <= place <= high + 1e-9]
        needed = sum(text_width(text, self._size - 1) + 10 for _, text in labels)
        for x, text in labels[:: math.ceil(needed / max(area.width(), 1)) or 1]:
            self._text(x, area.bottom() + 0.9 * self._size, text, 0.5)
        xs = [across(place) for place in places]
        self.spots = [
            QPointF(x, area.bottom() if value is None else height(value))
            for x, value in zip(xs, chart.series[0].values, strict=True)
        ]
        for number, series in reversed(list(enumerate(chart.series))):
            self._painter.setPen(self._line_pen(number))
            self._painter.setBrush(QColor(self._inks[number % 3]))
            has_dots = len(xs) <= _MOST_DOTS and not (number or chart.labels)
            pairs = zip(xs, series.values, strict=True)
            for known, stretch in groupby(pairs, key=lambda each: each[1] is not None):
                points = [QPointF(x, height(value or 0)) for x, value in stretch] if known else []
                self._painter.drawPolyline(QPolygonF(points))
                for point in points if has_dots or len(points) == 1 else ():
                    self._painter.drawEllipse(point, 1.4, 1.4)
