"""Draws a run of the plan by hand."""

import math
from itertools import pairwise

import numpy as np
from PySide6.QtGui import QColor, QPainter

from ...drawing.palette import Palette
from ...drawing.pens import DASHED, NO_BRUSH, pen, square
from ...drawing.picking import PlanPicker
from ...drawing.view import View
from ...model.geometry import as_point, rotate
from ...model.results.parts import chosen_runs, run_part
from ...model.results.plan import Charger, Feeder
from ...model.units import format_length
from ...model.values import Point
from ...reports.inspection import source_name
from .tool import Pointer, Tool


class RunTool(Tool):
    name = "Draw Run"
    key = "T"
    icon = "vector-polyline-edit"
    hint = "Click the charger, board or run of the plan whose way you want to draw."

    def reset(self) -> None:
        self._corners: list[Point] = []
        self._next: Point | None = None

    @property
    def busy(self) -> bool:
        return bool(self._corners)

    @property
    def holds_plan(self) -> bool:
        return self._run() is not None

    @property
    def takes_double_click(self) -> bool:
        return self.busy

    def next_step(self) -> str:
        plan = self.document.current_plan
        if not plan:
            return "There is no up-to-date plan to draw in. Optimize (F5) first."
        if not (run := self._run()):
            return self.hint
        source = source_name(self.document.project, plan, run)
        return (
            f"Click each corner from {source} on, then {run.tag} or Enter. "
            "Backspace takes one back; Esc aborts."
        )

    def readout(self) -> str:
        points = self._route()
        length = sum(math.dist(*piece) for piece in pairwise(points))
        return format_length(length, self.document.project.display, 1) if points else ""

    def hover(self, pointer: Pointer) -> None:
        if ends := self._ends():
            at_end = math.dist(pointer.point, ends[1]) <= 1.5 * self.reach
            corner = self.snapped(pointer, [ends[0], *self._corners][-1])
            if pointer.snapping.angles:
                corner = self._in_line(corner, pointer.point, ends[1])
            self._next = ends[1] if at_end else corner

    def press(self, pointer: Pointer) -> None:
        document = self.document
        ends = self._ends()
        self.hover(pointer)
        if ends and self._next == ends[1]:
            self._commit()
        elif ends and self._next:
            # The run starts at its board whether or not that is clicked.
            if self._corners or math.dist(pointer.point, ends[0]) > 1.5 * self.reach:
                self._corners.append(self._next)
        elif plan := document.current_plan:
            parts = PlanPicker(self.canvas.view, document.project, document.level, plan).parts_at(
                pointer.point
            )
            document.select_parts({run_part(run) for run in chosen_runs(plan, parts[:1])[:1]})

    def double_click(self, pointer: Pointer) -> None:
        self.finish()

    def finish(self) -> None:
        if self._corners:
            self._commit()

    def step_back(self) -> None:
        del self._corners[-1:]

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        if points := self._route():
            painter.setBrush(NO_BRUSH)
            painter.setPen(pen(palette.accent, 2.4))
            painter.drawPolyline(view.polygon(points[:-1]))
            painter.setPen(pen(palette.accent, 1.2, DASHED))
            painter.drawPolyline(view.polygon(points[-2:]))
            for point in points:
                painter.fillRect(square(view.point(point), 3), QColor(palette.accent))

    def _in_line(self, corner: Point, pointed: Point, end: Point) -> Point:
        """Squares a corner with the run's end, which is seldom on the grid, if the pointer nearly is."""
        angle = self.document.level.angle
        squared, aimed, goal = rotate(np.array([corner, pointed, end]), -angle)
        return as_point(rotate(np.where(abs(aimed - goal) <= self.reach, goal, squared), angle))

    def _run(self) -> Charger | Feeder | None:
        plan = self.document.current_plan
        runs = chosen_runs(plan, self.document.parts) if plan else []
        is_here = len(runs) == 1 and any(leg.level == self.document.level_id for leg in runs[0].legs)
        return runs[0] if is_here else None

    def _ends(self) -> tuple[Point, Point] | None:
        """Of the run's part on this level."""
        run = self._run()
        routes = [leg.route for leg in run.legs if leg.level == self.document.level_id] if run else []
        return (routes[-1][0], routes[-1][-1]) if routes else None

    def _route(self) -> list[Point]:
        ends = self._ends()
        return [ends[0], *self._corners, *([self._next] if self._next else []), ends[1]] if ends else []

    def _commit(self) -> None:
        if run := self._run():
            self.canvas.acts.draw(run, self._corners)
        self.canvas.tool_done.emit()
