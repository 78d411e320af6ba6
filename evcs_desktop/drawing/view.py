"""Maps the garage's metres to a drawing's units: 96 to the inch, y down, on screen and on paper alike."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPolygonF, QTransform

from ..model.geometry import Bounds, as_point, bounds_of, rotate
from ..model.values import Point

MM = 96 / 25.4


class View:
    """Shows `centre` in the middle of `frame`, at `scale` units a metre, with the direction `angle` to the
    right.
    """

    def __init__(self, frame: QRectF, centre: Point, scale: float, angle: float = 0.0) -> None:
        self.frame = frame
        self.centre = centre
        self.scale = scale
        self.angle = angle
        middle = frame.center()
        self.transform = QTransform.fromTranslate(middle.x(), middle.y()).scale(scale, -scale).rotate(-angle)
        self.transform.translate(-centre[0], -centre[1])

    @classmethod
    def fitting(cls, frame: QRectF, bounds: Bounds, margin: float = 0.0, angle: float = 0.0) -> "View":
        """`bounds` are along the turned axes."""
        x0, y0, x1, y1 = bounds
        across = max(frame.width() - 2 * margin, 1)
        down = max(frame.height() - 2 * margin, 1)
        scale = min(across / max(x1 - x0, 1), down / max(y1 - y0, 1))
        return cls(frame, as_point(rotate(((x0 + x1) / 2, (y0 + y1) / 2), angle)), scale, angle)

    def point(self, point: Point) -> QPointF:
        return self.transform.map(QPointF(*point))

    def polygon(self, points: Iterable[Point]) -> QPolygonF:
        return self.transform.map(polygon(points))

    def world(self, spot: QPointF) -> Point:
        offset = spot - self.frame.center()
        return as_point(rotate(np.array((offset.x(), -offset.y())) / self.scale, self.angle) + self.centre)

    @cached_property
    def visible(self) -> Bounds:
        frame = self.frame
        return bounds_of(
            [
                self.world(spot)
                for spot in (frame.topLeft(), frame.topRight(), frame.bottomLeft(), frame.bottomRight())
            ]
        )

    def shows(self, point: Point, margin: float = 0.0) -> bool:
        x0, y0, x1, y1 = self.visible
        return x0 - margin <= point[0] <= x1 + margin and y0 - margin <= point[1] <= y1 + margin


def polygon(points: Iterable[Point]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])
