"""Shows charts side by side."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...drawing.charts import ChartPainter
from ...drawing.pens import NO_BRUSH, pen
from ...model.project import Display
from ...reports.chart import Chart
from ..theme import colours

NARROWEST = 270


class ChartView(QWidget):
    place_picked = Signal(int, int)
    """The number of the chart, and of the place in it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Charts")
        self.charts: Sequence[Chart] = []
        self._display = Display()
        self.drawn: list[ChartPainter] = []
        self._current: int | None = None

    def show_charts(self, charts: Sequence[Chart], display: Display) -> None:
        self.charts = charts
        self._display = display
        self._current = None
        self.setMinimumWidth(NARROWEST * len(charts))
        self.setAccessibleDescription(", ".join(chart.title for chart in charts))
        self.update()

    def point_at(self, place: int | None) -> None:
        self._current = place
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.drawn = [ChartPainter(chart, self._display, colours(), 11) for chart in self.charts]
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().background))
            painter.setOpacity(1 if self.isEnabled() else 0.35)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, chart in enumerate(self.drawn):
                width = self.width() / len(self.drawn)
                chart.draw(painter, QRectF(number * width + 8, 0, width - 14, self.height()))
                if self._current is not None and self._current < len(chart.spots):
                    painter.setPen(pen(colours().accent, 2))
                    painter.setBrush(NO_BRUSH)
                    painter.drawEllipse(chart.spots[self._current], 7, 7)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        spot = event.position()
        number = int(spot.x() * len(self.drawn) / self.width())
        if (
            event.button() == Qt.MouseButton.LeftButton
            and number < len(self.drawn)
            and (spots := self.drawn[number].spots)
        ):
            lying = self.charts[number].style == "bars"
            distances = [abs(each.y() - spot.y()) if lying else abs(each.x() - spot.x()) for each in spots]
            self.place_picked.emit(number, distances.index(min(distances)))
