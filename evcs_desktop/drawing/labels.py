"""Places labels so that they cover neither symbols nor each other.

A label takes the free place with the least cost. Each ring further from its thing costs one. Covering a
wall, a run or a leader costs more, and a leader that strikes through a symbol or another label more still.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from .palette import Palette, faded
from .pens import NO_PEN, draw_text, one_line, pen, text_width

_BUCKET = 48
_DIRECTIONS = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))
_COVERS_LINE = 4.5
_STRIKES_THROUGH = 9.0
_THINNEST_BOX = 4
"""A thinner reserved box stands for a line, which a leader may cross."""


class _Place(NamedTuple):
    ring: int
    centre: QPointF
    leader_from: QPointF | None = None


class Labels:
    """First come, first served. `rings` is how far from its thing a label may move, on a leader line."""

    def __init__(self, painter: QPainter, frame: QRectF, palette: Palette, rings: int) -> None:
        self._painter = painter
        self._frame = frame
        self._palette = palette
        self._rings = rings
        self._taken: dict[tuple[int, int], list[QRectF]] = defaultdict(list)
        self._lines: dict[tuple[int, int], list[tuple[QLineF, float]]] = defaultdict(list)
        self.dropped = 0
        """How many labels found no room."""

    def reserve(self, box: QRectF) -> None:
        for bucket in _buckets(box):
            self._taken[bucket].append(box)

    def avoid(self, line: QLineF, width: float) -> None:
        """A label beside a symbol covers that line only if it has no other place."""
        box = QRectF(line.p1(), line.p2()).normalized().adjusted(-width, -width, width, width)
        for bucket in _buckets(box.intersected(self._frame)) if box.intersects(self._frame) else ():
            self._lines[bucket].append((line, width / 2))

    def is_free(self, box: QRectF) -> bool:
        return not any(
            box.intersects(other) for bucket in _buckets(box) for other in self._taken.get(bucket, ())
        )

    def place(
        self,
        spot: QPointF,
        text: str,
        size: int,
        colour: str,
        *,
        clear: float = 0.0,
        bold: bool = False,
        others: Sequence[QPointF] = (),
        follows: QRectF | None = None,
        optional: bool = False,
    ) -> QRectF | None:
        """Writes beside a symbol whose radius is `clear`, or with none, on the spot if that is free.

        `others` are spots that will do as well. A label that `follows` another needs no leader beside
        that one. An `optional` one is left out sooner than strike through anything.
        """
        if not self._frame.contains(spot):
            return None
        text = one_line(text)
        half_width = text_width(text, size, bold) / 2 + 2
        half_height = 0.62 * size
        places = _places([spot, *others], half_width, half_height, clear, self._rings, follows)
        too_dear = _STRIKES_THROUGH if optional else math.inf
        box = self._take(places, half_width, half_height, clear, colour, too_dear)
        if box:
            self._painter.setPen(NO_PEN)
            self._painter.setBrush(faded(self._palette.background, 0.85))
            self._painter.drawRoundedRect(box, 2, 2)
            draw_text(self._painter, box.center(), text, size, colour, bold=bold, align=0.5)
        return box

    def find_room(
        self, spot: QPointF, half_width: float, half_height: float, clear: float, colour: str, rings: int
    ) -> QRectF | None:
        """Reserves the best free box, and draws a leader to it if it is far."""
        places = _places([spot], half_width, half_height, clear, rings)
        return self._take(places, half_width, half_height, clear, colour)

    def _take(
        self,
        places: Iterator[_Place],
        half_width: float,
        half_height: float,
        clear: float,
        colour: str,
        too_dear: float = math.inf,
    ) -> QRectF | None:
        least = too_dear
        best = None
        for ring, centre, start in places:
            if ring >= least:
                break
            box = QRectF(centre.x() - half_width, centre.y() - half_height, 2 * half_width, 2 * half_height)
            if not (self._frame.contains(box) and self.is_free(box)):
                continue
            leader = None if start is None else _leader(start, box, clear)
            cost = ring + _COVERS_LINE * (clear > 0 and self._covers_line(box))
            if cost < least and start is not None and leader is not None:
                cost += _STRIKES_THROUGH * self._strikes_through(leader, start)
            if cost < least:
                least, best = cost, (box, leader)
        if best is None:
            self.dropped += 1
            return None
        box, leader = best
        self.reserve(box)
        if leader is not None:
            self._painter.setPen(pen(colour, 0.5))
            self._painter.drawLine(leader)
            self.avoid(leader, 0.5)
        return box

    def _covers_line(self, box: QRectF) -> bool:
        return any(
            crosses(line, box, reach)
            for bucket in _buckets(box)
            for line, reach in self._lines.get(bucket, ())
        )

    def _strikes_through(self, leader: QLineF, start: QPointF) -> bool:
        """What it starts in is its own symbol, or cannot be helped."""
        return any(
            min(box.width(), box.height()) >= _THINNEST_BOX
            and not box.contains(start)
            and crosses(leader, box, -0.5)
            for bucket in _buckets(QRectF(leader.p1(), leader.p2()).normalized())
            for box in self._taken.get(bucket, ())
        )


def crosses(line: QLineF, box: QRectF, margin: float = 0.0) -> bool:
    """Clips the line to the box with its margin, along each axis in turn (Liang and Barsky)."""
    first, last = 0.0, 1.0
    for start, span, low, high in (
        (line.x1(), line.dx(), box.left() - margin, box.right() + margin),
        (line.y1(), line.dy(), box.top() - margin, box.bottom() + margin),
    ):
        if span:
            one, other = (low - start) / span, (high - start) / span
            first, last = max(first, min(one, other)), min(last, max(one, other))
        if first > last or not (span or low <= start <= high):
            return False
    return True


def _places(
    spots: Sequence[QPointF],
    half_width: float,
    half_height: float,
    clear: float,
    rings: int,
    follows: QRectF | None = None,
) -> Iterator[_Place]:
    """The nearest first."""
    if not clear:
        yield _Place(0, spots[0])
    if follows:
        step = follows.height() / 2 + half_height + 0.1
        yield from (_Place(0, follows.center() + QPointF(0, side * step)) for side in (1, -1))
    for ring in range(rings):
        gap = clear + 1 + ring * 1.1 * half_height
        for spot in spots:
            for dx, dy in _DIRECTIONS:
                centre = spot + QPointF(dx * (gap + half_width), dy * (gap + half_height))
                # Off a corner, a label could as well be its neighbour's.
                yield _Place(ring, centre, spot if clear and (ring or dx * dy) else None)


def _leader(spot: QPointF, box: QRectF, clear: float) -> QLineF:
    end = QPointF(min(max(spot.x(), box.left()), box.right()), min(max(spot.y(), box.top()), box.bottom()))
    span = end - spot
    return QLineF(spot + span * (clear / max(math.hypot(span.x(), span.y()), clear)), end)


def _buckets(box: QRectF) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (
        int(edge // _BUCKET) for edge in (box.left(), box.top(), box.right(), box.bottom())
    )
    return ((x, y) for x in range(left, right + 1) for y in range(top, bottom + 1))
