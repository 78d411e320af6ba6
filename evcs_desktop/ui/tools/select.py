"""Selects, moves, turns and resizes the garage. What is done to the plan goes to `PlanPointer`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ...drawing.palette import Palette, faded
from ...drawing.pens import DASHED, pen, square
from ...drawing.view import View
from ...errors import InputError
from ...model.edits.blocks import stall_ids
from ...model.edits.items import Item, Move, all_points, items_of, moved, transform
from ...model.garage.items import Panel, Riser, Site, Stall
from ...model.geometry import as_point, norm, unit
from ...model.picking import ids_in, item_at, stall_at
from ...model.units import format_length
from ...model.values import Point
from ...model.wording import counted
from ..canvas.level_view import LevelView
from ..canvas.marks import highlight
from ..dialogs.properties import edit_properties
from .handles import Handle, handles_of
from .plan_pointer import PlanPointer
from .tool import Pointer, Tool, rectangle

_MOST_GHOSTS = 400
_PLAN_HINT = (
    "Drag a charger, board or run to change the plan, or click it to inspect it. A box selects stalls."
)


class SelectTool(Tool):
    name = "Select"
    key = "V"
    icon = "cursor-default-outline"
    hint = (
        "Click or drag a box to select; Shift adds. Double-click a stall for its block, "
        "or a thing for its properties."
    )
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, canvas: LevelView) -> None:
        self.on_plan = PlanPointer(canvas)
        super().__init__(canvas)

    def reset(self) -> None:
        self.on_plan.reset()
        self._pressed: Pointer | None = None
        self._dragged: Pointer | None = None
        self._under: frozenset[int] = frozenset()
        self._handle: Handle | None = None
        self._target: Point = (0, 0)
        self._move: Move | None = None
        self._cached: tuple[Any, Sequence[Item], list[Handle]] = (None, [], [])

    @property
    def busy(self) -> bool:
        return self._pressed is not None or self.on_plan.busy

    @property
    def holds_plan(self) -> bool:
        return self.on_plan.busy

    @property
    def takes_length(self) -> bool:
        return self._move is not None and self._handle is not None and self._handle.name == "Move"

    @property
    def takes_double_click(self) -> bool:
        return True

    def next_step(self) -> str:
        if hint := self.on_plan.next_step():
            return hint
        items = self._selected()[0]
        stalls = sum(isinstance(item, Stall) for item in items)
        if not items:
            return _PLAN_HINT if self.document.current_plan else self.hint
        what = counted(stalls, "stall") if stalls == len(items) else counted(len(items), "thing")
        return (
            f"{what} selected. Drag to move; arrows nudge; handles resize and turn; Ctrl inverts snapping. "
            "Right-click for more."
        )

    def select_under(self, pointer: Pointer) -> None:
        if self.on_plan.select_under(pointer):
            return
        under = self._ids_under(pointer.point)
        if not under <= self.document.selection:
            self.document.select(under)

    def hover(self, pointer: Pointer) -> None:
        if self._handle_at(pointer.point):
            self.on_plan.reset()
            self.canvas.setCursor(Qt.CursorShape.SizeAllCursor)
        else:
            self.on_plan.hover(pointer)
            self.canvas.setCursor(self.on_plan.cursor or self.cursor)

    def press(self, pointer: Pointer) -> None:
        self._handle = None if pointer.extends else self._handle_at(pointer.point)
        if not self._handle and self.on_plan.press(pointer):
            return
        self.on_plan.reset()
        self._pressed = pointer
        self._under = frozenset() if self._handle else self._ids_under(pointer.point)
        if self._under and not pointer.extends:
            self.select_under(pointer)
            corners = all_points(self._selected()[0])
            if len(corners):
                grip = as_point(corners[norm(corners - pointer.point).argmin()])
                self._handle = Handle("Move", grip, lambda target, _: np.subtract(target, grip).__add__)

    def drag(self, pointer: Pointer) -> None:
        if self.on_plan.busy:
            self.on_plan.drag(pointer)
            self.canvas.setCursor(self.on_plan.cursor or self.cursor)
        if not self._pressed or not (self._dragged or pointer.is_far_from(self._pressed)):
            return
        self._dragged = pointer
        if handle := self._handle:
            carried = pointer._replace(
                point=as_point(np.add(handle.point, pointer.point) - self._pressed.point)
            )
            self._target = (
                pointer.point
                if handle.name == "Rotate"
                else self.snapped(carried, None, self.document.selection)
            )
            self._move = handle.move(self._target, pointer.snapping.angles)
            if self._moves_supply():
                self._draft(self._move)

    def release(self, pointer: Pointer) -> None:
        if self.on_plan.busy:
            self.on_plan.release(pointer)
            self.canvas.setCursor(self.cursor)
            return
        self.drag(pointer)
        document = self.document
        pressed = self._pressed
        dragged = self._dragged
        under = self._under
        if self._move:
            self._commit(self._move)
        elif pressed and dragged:
            boxed = ids_in(document.project, document.level, rectangle(pressed.point, dragged.point))
            document.select(boxed | document.selection if pressed.extends else boxed)
        elif pressed and pressed.extends:
            document.select(
                document.selection - under if under <= document.selection else document.selection | under
            )
        elif under or not self._handle:
            document.select(under)
        self.reset()

    def take_length(self, metres: float, finish: bool) -> None:
        if self._handle:
            self._commit((unit(np.subtract(self._target, self._handle.point)) * metres).__add__)
        self.reset()

    def double_click(self, pointer: Pointer) -> None:
        document = self.document
        if document.parts and self.on_plan.parts_at(pointer.point):
            self.press(pointer)
            self.release(pointer)
            return
        item = item_at(document.project, document.level, pointer.point, self.reach)
        if hit := isinstance(item, Stall) and stall_at(document.level, pointer.point):
            document.select(stall_ids([hit[0]]) | (document.selection if pointer.extends else set()))
        elif item:
            edit_properties(self.canvas, document, item)

    def finish(self) -> None:
        items = self._selected()[0]
        if len(items) == 1 and not self.busy:
            edit_properties(self.canvas, self.document, items[0])

    def readout(self) -> str:
        if text := self.on_plan.readout():
            return text
        if self._handle and self._handle.name == "Rotate" and self._move:
            x, y = np.diff(self._move(np.array([(0.0, 0.0), (1.0, 0.0)])), axis=0)[0]
            return f"{math.degrees(math.atan2(y, x)):.0f}°"
        return (
            format_length(math.dist(self._handle.point, self._target), self.document.project.display)
            if self._handle and self._move
            else ""
        )

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        self.on_plan.draw(painter, view, palette)
        items, handles = self._selected()
        if self._move:
            if not self.document.drafting:
                self._draw_ghosts(painter, view, items, self._move, palette)
        elif self._pressed and self._dragged:
            painter.setPen(pen(palette.accent, 1, DASHED))
            painter.setBrush(faded(palette.accent, 0.08))
            painter.drawRect(QRectF(view.point(self._pressed.point), self._dragged.spot).normalized())
        else:
            painter.setPen(pen(palette.accent, 1.3))
            painter.setBrush(QColor(palette.background))
            for handle in handles:
                (painter.drawEllipse if handle.name == "Rotate" else painter.drawRect)(
                    square(view.point(handle.point), 4.5 if handle.name == "Rotate" else 3.5)
                )

    def _draw_ghosts(
        self, painter: QPainter, view: View, items: Sequence[Item], move: Move, palette: Palette
    ) -> None:
        try:
            highlight(painter, view, moved(items[:: len(items) // _MOST_GHOSTS + 1], move), palette.accent)
        except InputError:
            return  # Out of range; releasing the button will say so.

    def _selected(self) -> tuple[Sequence[Item], list[Handle]]:
        document = self.document
        scale = self.canvas.view.scale
        key = document.committed.levels, document.committed.risers, document.selection
        if self._cached[0] != (key, scale):
            same = self._cached[0] and self._cached[0][0] == key
            items = (
                self._cached[1]
                if same
                else items_of(document.committed, document.level_id, document.selection)
            )
            self._cached = (key, scale), items, handles_of(items, document.level.grid.angle, scale)
        return self._cached[1:]

    def _handle_at(self, point: Point) -> Handle | None:
        return next(
            (handle for handle in self._selected()[1] if math.dist(handle.point, point) <= self.reach), None
        )

    def _ids_under(self, point: Point) -> frozenset[int]:
        item = item_at(self.document.project, self.document.level, point, self.reach * 0.7)
        return frozenset({item.id} if item else ())

    def _moves_supply(self) -> bool:
        """Panels, risers and sites move in the project itself, so that a live plan can follow them."""
        return all(isinstance(item, Panel | Riser | Site) for item in self._selected()[0])

    def _draft(self, move: Move) -> None:
        document = self.document
        try:
            draft = transform(document.committed, document.level_id, document.selection, move)
        except InputError:
            return
        if (draft.levels, draft.risers) != (document.project.levels, document.project.risers):
            document.draft(draft)

    def _commit(self, move: Move) -> None:
        name = self._handle.name if self._handle else "Move"
        selection = self.document.selection
        self.document.edit(name, lambda project, level: transform(project, level, selection, move))
