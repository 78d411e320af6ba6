"""The level view that takes input, and hands it to the active tool."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QKeyEvent, QMouseEvent, QPainter

from ...errors import InputError
from ...model.edits.items import transform
from ...model.geometry import as_point, rotate
from ...model.units import format_length, parse_length
from ...model.values import Point
from ..document import Document
from ..planner import Planner
from ..theme import colours
from ..tools.select import SelectTool
from ..tools.tool import Pointer, Tool
from ..widgets.key_claims import KeyClaims
from ..widgets.labels import describe
from . import marks
from .level_view import LevelView
from .snapping import Snapping, grid_step

Key = Qt.Key
Button = Qt.MouseButton
Modifier = Qt.KeyboardModifier
_ARROWS: dict[int, Point] = {
    Key.Key_Left: (-1, 0),
    Key.Key_Right: (1, 0),
    Key.Key_Up: (0, 1),
    Key.Key_Down: (0, -1),
}
_FINE_NUDGE = 0.05
_FIRST_STEPS = (
    "Start with the garage",
    "Import a drawing or a spreadsheet: File > Import, or drop it here.",
    "Or draw it: Paint (B) fills the grid with stalls, and Row (R) lays them at any angle.",
    "Then place a Panel (P), set the number of ports, and press Optimize (F5).",
    "To look around first: File > Open Sample.",
)


class Canvas(LevelView):
    tool_changed = Signal()
    status_changed = Signal()
    menu_wanted = Signal(QPoint)

    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__(document, planner)
        describe(self, "Garage plan")
        self.setToolTip("")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.snapping = Snapping()
        self.select_tool = SelectTool(self)
        self.tool: Tool = self.select_tool
        self.pointer: Pointer | None = None
        self.typed = ""
        self._held = self._space_down = self._steered = False
        self.installEventFilter(KeyClaims(self))
        document.interrupted.connect(self.abort)
        self.tool_done.connect(lambda: self.use(self.select_tool))

    def use(self, tool: Tool) -> None:
        self.abort()
        self.tool = tool
        self.setCursor(tool.cursor)
        self.setFocus()
        if self.pointer:
            tool.hover(self.pointer)
        self.tool_changed.emit()
        self._refresh()

    def abort(self) -> bool:
        """Drops the gesture in progress. False if there was none."""
        busy = self.tool.busy or bool(self.typed)
        self._held = False
        self.typed = ""
        self.tool.reset()
        self.setCursor(self.tool.cursor)
        self.document.drop_draft()
        self._refresh()
        return busy

    def coordinates(self) -> str:
        display = self.document.project.display
        return (
            ",  ".join(format_length(value, display) for value in self.pointer.point) if self.pointer else ""
        )

    def draw_overlay(self, painter: QPainter) -> None:
        super().draw_overlay(painter)
        level = self.document.level
        palette = colours()
        frame = self.view.frame
        if self.tool is self.select_tool and not (
            level.blocks or level.features or level.picture or level.tracing
        ):
            marks.draw_advice(painter, frame, _FIRST_STEPS, palette)
        if self.pointer or self.tool.busy or self.tool is self.select_tool:
            self.tool.draw(painter, self.view, palette)
        if self.tool is self.select_tool and not self.select_tool.on_plan.gesture:
            self.draw_inspection(painter)
        if self.pointer:
            if self._steered:
                marks.draw_crosshair(painter, self.pointer.spot, palette.ink, 12)
            if text := f"Length: {self.typed}▏ Enter" if self.typed else self.tool.readout():
                marks.draw_caption(
                    painter, frame, self.pointer.spot + QPointF(16, 16), text, palette, palette.accent
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Button.MiddleButton or (
            self._space_down and event.button() == Button.LeftButton
        ):
            super().mousePressEvent(event)
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
        elif event.button() == Button.LeftButton:
            self.end_visit()
            self._fitted = None
            self._held = True
            self._send(self.tool.press, event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.panning:
            super().mouseMoveEvent(event)
        else:
            self._steered = False
            self._send(self.tool.drag if self._held else self.tool.hover, event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.panning:
            super().mouseReleaseEvent(event)
            self.setCursor(self.tool.cursor)
        if event.button() == Button.LeftButton and self._held:
            self._held = False
            self._send(self.tool.release, event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Button.LeftButton and self.tool.takes_double_click and not self._space_down:
            self._send(self.tool.double_click, event)
        else:
            self.mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.tool.busy:
            self._finish()
        else:
            if event.reason() == QContextMenuEvent.Reason.Mouse:
                self.select_tool.select_under(self._pointer_at(QPointF(event.pos()), event.modifiers()))
            self.menu_wanted.emit(event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        if not self.tool.busy:
            self.pointer = None
            self.select_tool.on_plan.reset()
            self._refresh()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._space_down = False
        if self._held:
            self.abort()

    def claims_key(self, event: QKeyEvent) -> bool:
        """The letters of a typed unit must not pick tools, nor Backspace delete the selection."""
        return (
            bool(self.typed and event.text() and event.text().isprintable() and not _is_command(event))
            or (self.tool.busy and event.key() == Key.Key_Backspace)
            or (self._held and not event.modifiers() & Modifier.ControlModifier)
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        text = event.text()
        if key == Key.Key_Escape:
            self._escape()
        elif key in (Key.Key_Return, Key.Key_Enter):
            self._enter(event.modifiers())
        elif key == Key.Key_Backspace:
            if self.typed:
                self.typed = self.typed[:-1]
            else:
                self.tool.step_back()
        elif (
            text and text.isprintable() and self.tool.takes_length and (self.typed or text in "0123456789.,")
        ):
            self.typed += text
        elif key == Key.Key_Space:
            self._space_down = True
            self.setCursor(Qt.CursorShape.OpenHandCursor)
        elif key in _ARROWS and not self._held:
            self._arrow(_ARROWS[key], event.modifiers())
        else:
            super().keyPressEvent(event)
        self._refresh()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Key.Key_Space and not event.isAutoRepeat():
            self._space_down = False
            self.setCursor(self.tool.cursor)

    def _escape(self) -> None:
        if self.typed:
            self.typed = ""
        elif self.visit:
            self.end_visit()
        elif not self.abort():
            if self.tool is self.select_tool:
                self.document.select(set())
            self.use(self.select_tool)

    def _enter(self, modifiers: Modifier) -> None:
        if self.typed:
            try:
                length = parse_length(self.typed, self.document.project.display)
            except InputError as error:
                self.document.refused.emit(str(error))
                return
            held = self._held
            self._held = False
            self.typed = ""
            self.tool.take_length(length, finish=held)
        elif self._steered and self.pointer:
            self._steered = False
            pointer = self._pointer_at(self.pointer.spot, modifiers)
            self.tool.press(pointer)
            self.tool.release(pointer)
        else:
            self._finish()

    def _finish(self) -> None:
        self._held = False
        self.tool.finish()
        if self.tool.busy:  # A drag that only a release can end, and none will come.
            self.abort()
        self._refresh()

    def _arrow(self, direction: Point, modifiers: Modifier) -> None:
        """Nudges the selection, or else steers the pointer, so that one can draw without a mouse."""
        document = self.document
        grid = self.document.level.grid
        size = (
            _FINE_NUDGE
            if modifiers & Modifier.ControlModifier
            else np.array(grid.cell)
            if modifiers & Modifier.ShiftModifier
            else grid_step(grid)
        )
        shift = rotate(np.multiply(direction, size), (grid.angle + 45) % 90 - 45)
        if self.tool is self.select_tool and document.selection:
            document.edit(
                "Nudge",
                lambda project, level: transform(
                    project, level, document.selection, lambda points: points + shift
                ),
            )
            return
        point = as_point((self.pointer.point if self.pointer else self.view.centre) + shift)
        if not self.view.shows(point, -20 / self.view.scale):
            self.pan(self.view.frame.center() - self.view.point(point))
        self._steered = True
        self.pointer = self._pointer_at(self.view.point(point), modifiers & ~Modifier.ShiftModifier)
        self.tool.hover(self.pointer)

    def _pointer_at(self, spot: QPointF, modifiers: Modifier) -> Pointer:
        snapping = self.snapping.inverted() if modifiers & Modifier.ControlModifier else self.snapping
        return Pointer(self.view.world(spot), spot, bool(modifiers & Modifier.ShiftModifier), snapping)

    def _send(self, handle: Callable[[Pointer], None], event: QMouseEvent) -> None:
        self.pointer = self._pointer_at(event.position(), event.modifiers())
        handle(self.pointer)
        self._refresh()

    def _refresh(self) -> None:
        self.planner.hold(self.tool.holds_plan)
        self.update()
        self.status_changed.emit()


def _is_command(event: QKeyEvent) -> bool:
    """Ctrl+S carries the letter on some systems. Ctrl with Alt is AltGr, which types."""
    keys = event.modifiers()
    return bool(keys & Modifier.ControlModifier) and not keys & Modifier.AltModifier
