"""Places labels so that they cover neither symbols nor each other."""

from collections import defaultdict
from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from .palette import Palette, faded
from .pens import NO_PEN, draw_text, one_line, pen, text_width

_BUCKET = 48
_DIRECTIONS = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))


class Labels:
    """First come, first served. `rings` is how far from its thing a label may move, on a leader line."""

    def __init__(self, painter: QPainter, frame: QRectF, palette: Palette, rings: int) -> None:
        self._painter = painter
        self._frame = frame
        self._palette = palette
        self._rings = rings
        self._taken: dict[tuple[int, int], list[QRectF]] = defaultdict(list)
        self.dropped = 0
        """How many labels found no room."""

    def reserve(self, box: QRectF) -> None:
        for bucket in _buckets(box):
            self._taken[bucket].append(box)

    def is_free(self, box: QRectF) -> bool:
        return not any(
            box.intersects(other) for bucket in _buckets(box) for other in self._taken.get(bucket, ())
        )

    def place(
        self, spot: QPointF, text: str, size: int, colour: str, *, clear: float = 0.0, bold: bool = False
    ) -> None:
        """Writes beside a symbol whose radius is `clear`, or with none, on the spot if that is free."""
        if not self._frame.contains(spot):
            return
        text = one_line(text)
        half_width = text_width(text, size, bold) / 2 + 2
        half_height = 0.62 * size
        if box := self.find_room(spot, half_width, half_height, clear, colour, self._rings):
            self._painter.setPen(NO_PEN)
            self._painter.setBrush(faded(self._palette.background, 0.85))
            self._painter.drawRoundedRect(box, 2, 2)
            draw_text(self._painter, box.center(), text, size, colour, bold=bold, align=0.5)

    def find_room(
        self, spot: QPointF, half_width: float, half_height: float, clear: float, colour: str, rings: int
    ) -> QRectF | None:
        """Reserves the nearest free box, and draws a leader to it if it is far."""
        for centre, far in self._candidates(spot, half_width, half_height, clear, rings):
            box = QRectF(centre.x() - half_width, centre.y() - half_height, 2 * half_width, 2 * half_height)
            if self._frame.contains(box) and self.is_free(box):
                self.reserve(box)
                if far:
                    self._leader(spot, box, clear, colour)
                return box
        self.dropped += 1
        return None

    def _candidates(
        self, spot: QPointF, half_width: float, half_height: float, clear: float, rings: int
    ) -> Iterator[tuple[QPointF, bool]]:
        if not clear:
            yield spot, False
        for ring in range(rings):
            gap = clear + 1 + ring * 1.1 * half_height
            for dx, dy in _DIRECTIONS:
                yield (
                    spot + QPointF(dx * (gap + half_width), dy * (gap + half_height)),
                    ring > 0 and clear > 0,
                )

    def _leader(self, spot: QPointF, box: QRectF, clear: float, colour: str) -> None:
        end = QPointF(
            min(max(spot.x(), box.left()), box.right()), min(max(spot.y(), box.top()), box.bottom())
        )
        span = end - spot
        self._painter.setPen(pen(colour, 0.5))
        self._painter.drawLine(spot + span * (clear / max(abs(span.x()), abs(span.y()), clear)), end)


def _buckets(box: QRectF) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (
        int(edge // _BUCKET) for edge in (box.left(), box.top(), box.right(), box.bottom())
    )
    return ((x, y) for x in range(left, right + 1) for y in range(top, bottom + 1))
