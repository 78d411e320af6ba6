"""The Select tool on the plan: what is under the pointer, what a click selects, and which drag starts."""

import math
from typing import Any

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from ...drawing.palette import Palette
from ...drawing.pens import pen, square
from ...drawing.picking import PlanPicker, nearest_on_legs
from ...drawing.spots import panel_radius
from ...drawing.view import View
from ...model.garage.items import Panel, Riser, Stall
from ...model.picking import item_at
from ...model.results.parts import Part, runs_through, things_of
from ...model.results.plan import Box, Charger, Feeder, Plan
from ...model.values import Point
from ...model.wording import counted
from ...reports.inspection import title_of
from ..canvas.level_view import LevelView
from ..canvas.plan_marks import light_parts
from .plan_drags import ChargerDrag, FeedDrag, PlanDrag, RouteDrag, SubpanelDrag, feed_grip
from .tool import REACH, Pointer

_HINTS = {
    "charger": "Drag it to other stalls. Delete forbids a charger here.",
    "subpanel": "Drag it to another place. Delete forbids a board here.",
    "transformer": "Drag it to another place, with its board. Delete forbids both here.",
    "run": "Drag it through a point of your choice, or draw it by hand (T).",
    "box": "Drag it to take its runs through another point.",
    "conduit": "Drag it to take its runs through another point.",
    "constraint": "Select it and press Delete to release it.",
}


class PlanPointer:
    def __init__(self, canvas: LevelView) -> None:
        self._canvas = canvas
        self._document = canvas.document
        self._picker: tuple[Any, PlanPicker] | None = None
        self._pressed: Pointer | None = None
        self._taken: Part | None = None
        self._was_selected = False
        self._on_grip = False
        self.hovered: Part | None = None
        self.gesture: PlanDrag | None = None

    @property
    def busy(self) -> bool:
        return self._pressed is not None

    @property
    def cursor(self) -> Qt.CursorShape | None:
        if self.gesture:
            return Qt.CursorShape.ClosedHandCursor
        if self.hovered and self.hovered.kind == "constraint":
            return Qt.CursorShape.PointingHandCursor
        return Qt.CursorShape.OpenHandCursor if self.hovered or self._on_grip else None

    def next_step(self) -> str:
        """Empty if the plan has no part in it."""
        parts = self._document.parts
        if self.gesture:
            return self.gesture.hint
        if self._on_grip:
            return "Drag this end to the board that is to feed it."
        if self.hovered and self.hovered not in parts:
            return f"Click to inspect it. {_HINTS[self.hovered.kind]}"
        if len(parts) == 1:
            grip = " Drag the square handle to another board." * bool(self._grip())
            return f"{_HINTS[next(iter(parts)).kind]}{grip} Click again for what lies beneath."
        return f"{counted(len(parts), 'part')} of the plan selected. Right-click for more." * bool(parts)

    def readout(self) -> str:
        plan = self._plan
        if self.gesture:
            return self.gesture.readout
        if not (plan and self.hovered) or self._document.parts == {self.hovered}:
            return ""
        title = title_of(self._document.project, plan, self.hovered)
        # In the rows layout most subpanels have a charger at their middle, which is what one takes hold of.
        chargers = [each for each in things_of(plan, [self.hovered]) if isinstance(each, Charger)]
        if self.hovered.kind == "charger" and chargers and (feeder := plan.upstream_of(chargers[0])):
            title += f". Take {feeder.tag} by its rim." * (feeder.hub == chargers[0].position)
        return title

    def reset(self) -> None:
        self._pressed = None
        self._on_grip = False
        self.hovered = None
        self.gesture = None

    def hover(self, pointer: Pointer) -> None:
        grip = self._grip()
        self._on_grip = bool(grip and QLineF(grip[1], pointer.spot).length() <= REACH + 1)
        self.hovered = None if self._on_grip else self._target(pointer.point)

    def select_under(self, pointer: Pointer) -> bool:
        """False if no part of the plan is there."""
        part = self._target(pointer.point)
        if part and part not in self._document.parts:
            self._document.select_parts({part})
        return part is not None

    def press(self, pointer: Pointer) -> bool:
        """False if the press is not on the plan."""
        self.hover(pointer)
        if not (self.hovered or self._on_grip) or (pointer.extends and self._document.selection):
            return False
        self._pressed = pointer
        self._taken = self.hovered
        self._was_selected = self._document.parts == {self._taken}
        if self._taken and not pointer.extends:
            self._document.select_parts({self._taken})
        return True

    def drag(self, pointer: Pointer) -> None:
        pressed = self._pressed
        if pressed and not self.gesture and not pressed.extends and pointer.is_far_from(pressed):
            self.gesture = self._start(pressed.point)
        if self.gesture:
            self.gesture.move(pointer)

    def release(self, pointer: Pointer) -> None:
        self.drag(pointer)
        document = self._document
        if self.gesture:
            self.gesture.drop()
        elif self._taken and self._pressed and self._pressed.extends:
            document.select_parts(document.parts ^ {self._taken})
        elif self._was_selected:
            self._select_beneath(pointer.point)
        self.reset()

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        document = self._document
        if self.gesture:
            self.gesture.draw(painter, view, palette)
            return
        if self.hovered and self.hovered not in document.parts and (plan := self._plan):
            lit = {self.hovered}
            light_parts(painter, view, document.project, document.level, plan, lit, palette, selected=False)
        if grip := self._grip():
            painter.setPen(pen(palette.accent, 1.6))
            painter.setBrush(QColor(palette.accent if self._on_grip else palette.background))
            painter.drawRect(square(grip[1], 4.5))

    @property
    def _plan(self) -> Plan | None:
        return None if self._canvas.visit else self._document.current_plan

    def parts_at(self, point: Point) -> list[Part]:
        """The topmost first. A panel or riser is drawn over them all."""
        document = self._document
        view = self._canvas.view
        if not (plan := self._plan):
            return []
        item = item_at(document.project, document.level, point, REACH / view.scale)
        covered = (panel_radius(view) + 2) / view.scale
        if isinstance(item, Panel | Riser) and math.dist(item.position, point) <= covered:
            return []
        key = id(plan), plan.inputs, document.level_id, view.scale, plan.npv
        if not self._picker or self._picker[0] != key:
            self._picker = key, PlanPicker(view, document.project, document.level, plan)
        return self._picker[1].parts_at(point)

    def _target(self, point: Point) -> Part | None:
        """What a press would take: what is selected there, or else what is on top."""
        document = self._document
        parts = self.parts_at(point)
        if parts and len(document.selection) == 1:
            item = item_at(document.project, document.level, point, REACH / self._canvas.view.scale)
            if item and item.id in document.selection and not isinstance(item, Stall):
                return None
        lines = ("run", "conduit")
        # A selected run must not take a press from the equipment at its ends.
        rivals = [part for part in parts if part.kind not in lines or parts[0].kind in (*lines, "box")]
        return next((part for part in rivals if part in document.parts), parts[0] if parts else None)

    def _select_beneath(self, point: Point) -> None:
        """The next part at the point, and after the last one the garage."""
        document = self._document
        parts = self.parts_at(point)
        lines = ("run", "conduit")
        if parts and parts[0].kind not in (*lines, "box"):
            parts = [part for part in parts if part.kind not in lines]
        beneath = parts[parts.index(self._taken) + 1 :] if self._taken in parts else []
        item = item_at(document.project, document.level, point, 0.7 * REACH / self._canvas.view.scale)
        if beneath or not item or isinstance(item, Stall):
            document.select_parts(set((beneath or parts)[:1]))
        else:
            document.select({item.id})

    def _grip(self) -> tuple[Charger | Feeder, QPointF] | None:
        """For the one selected run, if another board could feed it."""
        document = self._document
        plan = self._plan
        things = things_of(plan, document.parts) if plan and len(document.parts) == 1 else []
        for run in things:
            if plan and isinstance(run, Charger | Feeder) and len(self._canvas.acts.boards_for(run)) > 1:
                spot = feed_grip(self._canvas.view, document.level_id, plan, run)
                return None if spot is None else (run, spot)
        return None

    def _start(self, point: Point) -> PlanDrag | None:
        canvas = self._canvas
        plan = self._plan
        part = self._taken
        if plan and not part and (grip := self._grip()):
            return FeedDrag(canvas, plan, grip[0])
        if not (plan and part and (things := things_of(plan, [part]))):
            return None
        thing = things[0]
        if isinstance(thing, Charger) and part.kind != "run":
            return ChargerDrag(canvas, plan, thing)
        if isinstance(thing, Feeder) and part.kind != "run":
            return SubpanelDrag(canvas, plan, thing)
        level = self._document.level_id
        taken = thing.position if isinstance(thing, Box) else nearest_on_legs(thing.legs, level, point)
        return RouteDrag(canvas, plan, runs_through(plan, thing), taken)
