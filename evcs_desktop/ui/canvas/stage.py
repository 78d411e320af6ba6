"""Shows a level with its plan, and pans and zooms. It edits nothing."""

import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from ...drawing.view import View
from ...model.geometry import Bounds
from ...model.values import MAX_COORDINATE, Point
from ..jobs import window_first
from ..theme import colours

_SCALES = (0.02, 2000.0)
_CLOSEST_FIT = 30.0
_FIT_MARGIN = 30
_FRAME_BUDGET = 0.022
"""A scene that takes longer to draw is stretched from its last picture while the view moves."""
_PATCH_BUDGET = 0.012
"""Of a scene that takes longer, an edited part is drawn first, and the whole once the edits pause."""
_SETTLE_MS = 90
_OLDEST_PICTURE = 0.25


class _Pinch(QObject):
    """A filter, as a gesture has no handler of its own."""

    def eventFilter(self, stage: Any, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            stage.zoom(1 + event.value(), event.position())
            return True
        return False


class Stage(QWidget):
    """Subclasses say what the scene is, and what is drawn over it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 160)
        self.installEventFilter(_Pinch(self))
        self.view = View(QRectF(self.rect()), (0, 0), 10)
        self._fitted: Callable[[], Bounds] | None = None
        self._fitted_frame = QRectF()
        self._pan_from: QPointF | None = None
        self._picture = QPixmap()
        self._pictured: tuple[Any, View] | None = None
        self._drawing_time = self._drawn_at = 0.0
        self._moving = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._moving.timeout.connect(self.update)
        self._patched = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._patched.timeout.connect(self._redraw)

    def scene(self) -> Any:
        """A value that changes whenever `draw_scene` would draw something else."""
        raise NotImplementedError

    def draw_scene(self, painter: QPainter, view: View) -> None:
        """`view` is the stage's own, or a part of it."""
        raise NotImplementedError

    def edited_frame(self, before: Any) -> QRectF | None:
        """Where the scene differs from an earlier one, if that is in one part."""
        return None

    def draw_overlay(self, painter: QPainter) -> None:
        """Drawn afresh for every frame."""

    def free_frame(self) -> QRectF:
        """The part that no overlay covers."""
        return QRectF(self.rect())

    def keep_fitted(self, bounds: Callable[[], Bounds]) -> None:
        """Shows all of the bounds, also as the widget is resized, until the user moves the view."""
        self.show_bounds(bounds())
        self._fitted = bounds
        self._fitted_frame = self.free_frame()

    def refit(self) -> None:
        """For when an overlay may have grown."""
        if self._fitted and self.free_frame() != self._fitted_frame:
            self.keep_fitted(self._fitted)
        self.update()

    def show_bounds(self, bounds: Bounds) -> None:
        frame = self.free_frame()
        fitted = View.fitting(frame, bounds, _FIT_MARGIN)
        self._look(fitted.centre, frame.center(), min(fitted.scale, _CLOSEST_FIT))
        self._moving.stop()

    def zoom(self, factor: float, spot: QPointF | None = None) -> None:
        spot = self.view.frame.center() if spot is None else spot
        self._look(self.view.world(spot), spot, self.view.scale * factor)

    def pan(self, shift: QPointF) -> None:
        self._look(self.view.centre, self.view.frame.center() + shift, self.view.scale)

    def _look(self, point: Point, spot: QPointF, scale: float) -> None:
        """Puts a point of the garage at a spot of the widget."""
        frame = QRectF(self.rect())
        scale = min(max(scale, _SCALES[0]), _SCALES[1])
        x, y = View(frame, point, scale).world(frame.center() * 2 - spot)
        limit = 2 * MAX_COORDINATE
        self.view = View(frame, (min(max(x, -limit), limit), min(max(y, -limit), limit)), scale)
        self._fitted = None
        self._moving.start()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitted:
            self.keep_fitted(self._fitted)
        else:
            # The top left corner stays put, so that nothing jumps when a pane beside or below changes.
            self._look(self.view.world(QPointF()), QPointF(), self.view.scale)

    def wheelEvent(self, event: QWheelEvent) -> None:
        on_trackpad = event.phase() != Qt.ScrollPhase.NoScrollPhase
        if on_trackpad and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.pan(QPointF(event.pixelDelta()))
        else:
            self.zoom(1.25 ** (event.angleDelta().y() / 120), event.position())

    @property
    def panning(self) -> bool:
        return self._pan_from is not None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pan_from = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan_from is not None:
            self.pan(event.position() - self._pan_from)
            self._pan_from = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pan_from = None

    def paintEvent(self, event: QPaintEvent) -> None:
        scene = (self.scene(), colours(), self.devicePixelRatioF())
        shown, view = self._pictured or (None, self.view)
        is_recent = time.perf_counter() - self._drawn_at < max(_OLDEST_PICTURE, 5 * self._drawing_time)
        stretch = self._moving.isActive() and self._drawing_time > _FRAME_BUDGET and is_recent
        if scene != shown or (view is not self.view and not stretch):
            is_patchable = view is self.view and self._drawing_time > _PATCH_BUDGET
            if is_patchable and shown and shown[1:] == scene[1:] and (frame := self.edited_frame(shown[0])):
                self._patch_picture(frame)
            else:
                self._take_picture()
            self._pictured = (scene, self.view)
            view = self.view
        with QPainter(self) as painter:
            if view is self.view:
                painter.drawPixmap(0, 0, self._picture)
            else:
                painter.fillRect(self.rect(), QColor(colours().background))
                corners = (
                    self.view.point(view.world(spot))
                    for spot in (view.frame.topLeft(), view.frame.bottomRight())
                )
                painter.drawPixmap(QRectF(*corners), self._picture, QRectF(self._picture.rect()))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw_overlay(painter)

    def _redraw(self) -> None:
        self._pictured = None
        self.update()

    def _patch_picture(self, frame: QRectF) -> None:
        """Labels at the part's edge may come out otherwise than in the whole, until that is drawn."""
        whole = self.view
        part = QRectF(frame.intersected(whole.frame).toAlignedRect())
        with QPainter(self._picture) as painter:
            painter.setClipRect(part)
            painter.fillRect(part, QColor(colours().background))
            self.draw_scene(painter, View(part, whole.world(part.center()), whole.scale))
        self._patched.start()

    def _take_picture(self) -> None:
        self._patched.stop()
        start = time.perf_counter()
        ratio = self.devicePixelRatioF()
        if self._picture.size() != self.size() * ratio:
            self._picture = QPixmap(self.size() * ratio)
        self._picture.setDevicePixelRatio(ratio)
        self._picture.fill(QColor(colours().background))
        with window_first(), QPainter(self._picture) as painter:
            self.draw_scene(painter, self.view)
        self._drawn_at = time.perf_counter()
        self._drawing_time = self._drawn_at - start
