"""The document's level on a stage, with its plan, legend and selection."""

from collections.abc import Set
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QPainter, QRegion

from ...drawing.backgrounds import draw_level_below
from ...drawing.legend import Legend
from ...drawing.scene import Look, draw_level
from ...drawing.view import View
from ...model.edits.items import items_of
from ...model.garage.items import Level, points_of
from ...model.garage.shapes import block_corners, drawn_bounds
from ...model.geometry import Bounds, bounds_of
from ...model.project import Project, stall_index
from ...model.results.parts import Part, things_of
from ...model.results.plan import Box, Plan
from ...model.values import Point
from ...reports.constraints import constraint_marks
from ...reports.inspection import details_of, title_of
from ..document import Document
from ..plan_acts import PlanActs
from ..planner import Planner
from ..theme import colours
from . import marks, plan_marks
from .stage import Stage

_LEGEND_MARGIN = 6
_NAME_ROOM = 24
"""Pixels round a block, which hold its name."""


class _Scene(NamedTuple):
    levels: tuple[Level, ...]
    level_id: int
    outdated: bool
    rest: tuple[object, ...]


class Visit(NamedTuple):
    """A plan that is looked at without becoming the project's."""

    caption: str
    project: Project
    plan: Plan
    tag_suffixes: dict[str, str]


class LevelView(Stage):
    visit_changed = Signal()
    advised = Signal(str)
    """A tool or command has a hint for the user."""
    tool_done = Signal()
    """A tool that is used once has done its work."""

    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__()
        self.document = document
        self.planner = planner
        self.acts = PlanActs(document, planner)
        self.layers = {"grid": True, "legend": True, "below": False}
        self.visit: Visit | None = None
        self._legend: tuple[Any, Legend] | None = None
        document.changed.connect(self.end_visit)
        document.selection_changed.connect(self.update)
        document.replaced.connect(self.fit)
        planner.changed.connect(self.refit)
        planner.acted.connect(self.repaint)
        self.fit()

    def fit(self) -> None:
        bounds = self._bounds()
        self.keep_fitted(lambda: bounds)

    def set_layer(self, name: str, shown: bool) -> None:
        self.layers[name] = shown
        self.update()

    def begin_visit(self, visit: Visit) -> None:
        if all(charger.level != self.document.level_id for charger in visit.plan.chargers):
            self.document.show_level(visit.plan.chargers[0].level)
        self.visit = visit
        self.visit_changed.emit()
        self.update()

    def end_visit(self) -> None:
        if self.visit:
            self.visit = None
            self.visit_changed.emit()
        self.update()

    def reveal(self, selection: Set[int], *, zoom: bool = False) -> None:
        """Selects things, on their level, and brings them into sight."""
        document = self.document
        if selection and not items_of(document.project, document.level_id, selection):
            index = stall_index(document.project)
            document.show_level(
                next((index[id_].level for id_ in selection if id_ in index), document.level_id)
            )
        items = items_of(document.project, document.level_id, selection)
        document.select({item.id for item in items})
        points = [point for item in items for point in points_of(item)]
        if points and (zoom or not any(map(self.view.shows, points))):
            self.show_bounds(bounds_of(points, 6))

    def reveal_parts(self, parts: Set[Part], *, zoom: bool = False) -> None:
        """Selects parts of the plan, and brings them into sight."""
        places = self._places_of(parts)
        if places and all(level != self.document.level_id for level, _ in places):
            self.document.show_level(places[0][0])
        self.document.select_parts(parts)
        points = [point for level, point in places if level == self.document.level_id]
        if points and (zoom or not any(map(self.view.shows, points))):
            self.show_bounds(bounds_of(points, 12))

    def show_plan(self) -> None:
        """Moves the view only if some of the plan's equipment is out of sight."""
        document = self.document
        if not (plan := document.current_plan):
            return
        if all(charger.level != document.level_id for charger in plan.chargers):
            document.show_level(plan.chargers[0].level)
            self.fit()
        legs = [leg for run in plan.runs for leg in run.legs if leg.level == document.level_id]
        points = [point for leg in legs for point in leg.route]
        frame = self.free_frame()
        if not all(frame.contains(self.view.point(point)) for point in points):
            bounds = bounds_of(points, 6)
            self.keep_fitted(lambda: bounds)

    def _places_of(self, parts: Set[Part]) -> list[tuple[int, Point]]:
        """Levels and points. Of a run or conduit, the far end."""
        plan = self.document.current_plan
        places = [
            (thing.level, thing.position)
            if isinstance(thing, Box)
            else (thing.legs[-1].level, thing.legs[-1].route[-1])
            for thing in (things_of(plan, parts) if plan else ())
        ]
        return places + [
            (mark.level, mark.position)
            for mark in constraint_marks(self.document.project, plan)
            if Part("constraint", mark.constraint) in parts
        ]

    def draw_inspection(self, painter: QPainter) -> None:
        """Says what the selected part of the plan is, in a corner that is clear of it."""
        document = self.document
        plan = document.current_plan
        if not plan or self.visit or len(document.parts) != 1:
            return
        (part,) = document.parts
        if title := title_of(document.project, plan, part):
            ends = [run.legs[-1] for run in plan.runs if run.level == document.level_id]
            avoided = [self.view.point(point) for leg in ends for point in (leg.route[0], leg.route[-1])]
            # Hiding the part itself is worse than hiding all the others.
            avoided += [self.view.point(point) for _, point in self._places_of(document.parts)[:1]] * len(
                avoided
            )
            lines = [title, *details_of(document.project, plan, part)]
            plan_marks.draw_inspection(painter, self.free_frame(), lines, avoided, colours())

    def scene(self) -> _Scene:
        project, plan = self._shown()
        return _Scene(
            project.levels,
            self.document.level_id,
            self._outdated(),
            (
                project.risers,
                project.pins,
                project.required_stalls,
                project.constraints,
                project.display,
                plan,
                dict(self.layers),
                self.visit,
            ),
        )

    def edited_frame(self, before: _Scene) -> QRectF | None:
        """Round the blocks that changed, if nothing else did."""
        now = self.scene()
        if (before.level_id, before.rest) != (now.level_id, now.rest):
            return None
        old, new = (next(each for each in scene.levels if each.id == now.level_id) for scene in (before, now))
        changed = set(old.blocks) ^ set(new.blocks)
        if not changed or replace(old, blocks=()) != replace(new, blocks=()):
            return None
        corners = np.concatenate([block_corners(block).reshape(-1, 2) for block in changed])
        x0, y0, x1, y1 = bounds_of(corners)
        frame = QRectF(self.view.point((x0, y1)), self.view.point((x1, y0)))
        frame.adjust(-_NAME_ROOM, -_NAME_ROOM, _NAME_ROOM, _NAME_ROOM)
        return frame if frame.intersects(self.view.frame) else None

    def draw_scene(self, painter: QPainter, view: View) -> None:
        (project, plan) = self._shown()
        palette = colours()
        level = project.level(self.document.level_id)
        if self.layers["grid"]:
            marks.draw_grid(painter, view, level.grid, palette)
        lower = [other for other in project.levels if other.elevation < level.elevation]
        if self.layers["below"] and lower:
            draw_level_below(painter, view, max(lower, key=lambda other: other.elevation), palette)
        suffixes = self.visit.tag_suffixes if self.visit else {}
        draw_level(
            painter,
            view,
            project,
            level,
            plan,
            Look(palette, on_paper=False, outdated=self._outdated(), tag_suffixes=suffixes),
        )
        if box := self._legend_box():
            marks.draw_card(painter, box, palette)
            self._current_legend().draw(painter, box.topLeft() + QPointF(4, 2), self._legend_width())

    def draw_overlay(self, painter: QPainter) -> None:
        document = self.document
        palette = colours()
        frame = self.view.frame
        if box := self._legend_box():
            painter.setClipRegion(QRegion(self.rect()).subtracted(QRegion(box.toAlignedRect())))
        marks.draw_selection(
            painter, self.view, document.project, document.level, document.selection, palette
        )
        if document.parts and not self.visit and (plan := document.current_plan):
            plan_marks.light_parts(
                painter,
                self.view,
                document.project,
                document.level,
                plan,
                document.parts,
                palette,
                selected=True,
            )
        painter.setClipping(False)
        top = QPointF(frame.center().x(), 6)
        if self.visit:
            marks.draw_caption(
                painter,
                frame,
                top,
                f"{self.visit.caption}. Esc returns to the project.",
                palette,
                palette.accent,
                0.5,
            )
        elif self.planner.acting:
            marks.draw_caption(painter, frame, top, "Planning round it…", palette, palette.accent, 0.5)
        elif self._outdated():
            marks.draw_caption(
                painter,
                frame,
                top,
                "This plan is outdated. Optimize (F5) brings it up to date.",
                palette,
                palette.warning,
                0.5,
            )

    def free_frame(self) -> QRectF:
        box = self._legend_box()
        return QRectF(self.rect()).adjusted(0, 0, 0, -max(box.height() if box else 0, 24))

    def _shown(self) -> tuple[Project, Plan | None]:
        return (
            (self.visit.project, self.visit.plan)
            if self.visit
            else (self.document.project, self.planner.shown_plan)
        )

    def _outdated(self) -> bool:
        stale = self.planner.shown_plan is not None and self.document.current_plan is None
        return (
            stale
            and not self.visit
            and not self.planner.catching_up
            and not (self.planner.live and self.document.drafting and not self.planner.failure)
        )

    def _bounds(self) -> Bounds:
        level: Level = self.document.level
        x, y = level.grid.origin
        return drawn_bounds(level) or (x, y - 70, x + 120, y)

    def _current_legend(self) -> Legend:
        key = self.scene(), colours()
        if self._legend is None or self._legend[0] != key:
            project, plan = self._shown()
            self._legend = key, Legend(project, [project.level(self.document.level_id)], plan, colours(), 11)
        return self._legend[1]

    def _legend_width(self) -> float:
        return self.width() - 2 * _LEGEND_MARGIN - 8

    def _legend_box(self) -> QRectF | None:
        if not self.layers["legend"] or not self._current_legend():
            return None
        width, height = self._current_legend().extent(self._legend_width())
        return QRectF(_LEGEND_MARGIN, self.height() - height - _LEGEND_MARGIN - 4, width + 4, height + 4)
