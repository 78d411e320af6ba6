"""The drawing as it would be imported. A drag pans, the wheel zooms, and clicks are passed on."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter

from ...drawing.palette import faded
from ...drawing.pens import DASHED, NO_BRUSH, draw_text, pen
from ...drawing.scene import Look, draw_level
from ...drawing.view import View
from ...importing.floor_plan import DROPPED
from ...model.garage.items import Level, points_of
from ...model.garage.shapes import drawn_bounds
from ...model.geometry import Bounds, as_point, as_points, bounds_of
from ...model.picking import corner_near
from ...model.values import Point
from ..canvas.marks import draw_crosshair
from ..canvas.snapping import traced_point
from ..canvas.stage import Stage
from ..theme import colours
from ..tools.tool import REACH, rectangle
from ..widgets.labels import describe
from .clicks import CROP, MEASURE, STALLS
from .session import State

_SIGNS = {"added": "+", "removed": "−", "moved": "→"}
_SIGNS_FROM = 3.5
"""Pixels a metre."""


class ReviewPreview(Stage):
    clicked = Signal(object, bool)
    """The point, and whether Shift is down."""
    spanned = Signal(object, object)
    """The corners of a crop, or the ends of a measured length."""
    hovered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        describe(self, "Preview")
        self.setToolTip("")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.mode = STALLS
        self.level: Level | None = None
        self.start: Point | None = None
        """Of the box or length in hand."""
        self._state: State | None = None
        self._pointer: Point = (0.0, 0.0)
        self._pressed: QPointF | None = None
        self._has_dragged = False

    @property
    def reach(self) -> float:
        return REACH / self.view.scale

    def show_level(self, state: State, level: Level | None, refit: bool) -> None:
        self._state = state
        self.level = level
        if refit:
            self.fit()
        self.update()

    def fit(self) -> None:
        if self.level and self._state and self._state.imported:
            doubts = [each.corners for each in self._state.imported.doubtful if each.level == self.level.id]
            if bounds := _worth_showing(self.level, doubts):
                self.keep_fitted(lambda: bounds)

    def scene(self) -> Any:
        return self._state, self.level

    def draw_scene(self, painter: QPainter, view: View) -> None:
        if not (self.level and self._state and (imported := self._state.imported)):
            return
        palette = colours()
        level = self.level
        look = Look(palette._replace(stall=palette.planned), on_paper=False)
        draw_level(painter, view, imported.project, level, None, look)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for doubt in imported.doubtful:
            if doubt.level == level.id:
                colour, sign = (palette.faint, "×") if doubt.reason == DROPPED else (palette.feeder, "?")
                self._draw_mark(painter, doubt.corners, colour, sign)
        for mark in self._state.marks:
            if mark.level == level.id:
                colour = palette.warning if mark.change == "removed" else palette.accent
                self._draw_mark(painter, mark.corners, colour, _SIGNS[mark.change])

    def _draw_mark(self, painter: QPainter, corners: tuple[Point, ...], colour: str, sign: str) -> None:
        if not self.view.shows(corners[0], 10):
            return
        painter.setPen(pen(colour, 1.5, DASHED))
        painter.setBrush(faded(colour, 0.2))
        painter.drawPolygon(self.view.polygon(corners))
        if self.view.scale >= _SIGNS_FROM:
            middle = self.view.point(as_point(np.mean(corners, axis=0)))
            draw_text(painter, middle, sign, 13, colour, bold=True, align=0.5)

    def draw_overlay(self, painter: QPainter) -> None:
        accent = colours().accent
        painter.setPen(pen(accent, 1.5, DASHED))
        painter.setBrush(NO_BRUSH)
        if self.start and self.mode is CROP:
            painter.drawPolygon(self.view.polygon(as_points(rectangle(self.start, self._pointer))))
        elif self.start:
            painter.drawPolyline(self.view.polygon([self.start, self._pointer]))
        if self.mode is MEASURE and self.underMouse():
            draw_crosshair(painter, self.view.point(self._pointer), accent)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._pressed = event.position() if is_left else None
        self._has_dragged = False
        if is_left and self.mode is CROP:
            self.start = self._pointer = self._point(event)
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = self._point(event)
        if self._pressed is None or (event.position() - self._pressed).manhattanLength() > REACH:
            self._has_dragged = True
        if self._has_dragged:
            super().mouseMoveEvent(event)
        self.hovered.emit(self._pointer)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        pressed = self._pressed
        self._pressed = None
        if pressed is None:
            return
        point = self._pointer = self._point(event)
        start = self.start
        is_click = not self._has_dragged and (event.position() - pressed).manhattanLength() <= REACH
        if self.mode is CROP:
            self.start = None
            if start and not is_click:
                self.spanned.emit(start, point)
        elif is_click and self.mode is MEASURE:
            self.start = None if start else point
            if start and start != point:
                self.spanned.emit(start, point)
        elif is_click:
            self.clicked.emit(point, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        self.update()

    def _point(self, event: QMouseEvent) -> Point:
        point = self.view.world(event.position())
        if self.mode is MEASURE and self.level and self._state and self._state.imported:
            corner = corner_near(self._state.imported.project, self.level, point, self.reach)
            return corner or traced_point(self.level, point, self.reach) or point
        return point


def _worth_showing(level: Level, doubts: list[tuple[Point, ...]]) -> Bounds | None:
    """What was taken or doubted, and the drawing's other lines near it, where missed stalls would be."""
    points = [point for corners in doubts for point in corners]
    if level.blocks:
        points += [corner for stall in level.stalls for corner in stall.corners]
        # A CAD file may hold other views far off, and walls in those.
        built = [point for feature in level.features for point in points_of(feature)]
        points += _near(built, points, 1 / 2)
    elif drawn := drawn_bounds(level):
        points += [drawn[:2], drawn[2:]]
    if not points:
        return None
    ends = [line[0] for line in (level.tracing.lines if level.tracing else ())]
    return bounds_of(points + _near(ends, points, 1 / 6))


def _near(others: list[Point], points: list[Point], share: float) -> list[Point]:
    """Those within the box of the points, grown by that share of its size."""
    x0, y0, x1, y1 = bounds_of(points)
    x0, y0, x1, y1 = bounds_of(points, share * max(x1 - x0, y1 - y0))
    return [(x, y) for x, y in others if x0 <= x <= x1 and y0 <= y <= y1]
