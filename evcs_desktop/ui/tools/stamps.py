"""Tools that put one thing down with a click."""

from typing import Any, ClassVar

import numpy as np
from PySide6.QtGui import QPainter

from ...drawing import symbols
from ...drawing.palette import Palette
from ...drawing.view import View
from ...model.edits.items import Item, items_of, without_pins
from ...model.edits.pins import group_at, pin
from ...model.garage.items import Column, Note, Panel, Riser
from ...model.geometry import as_points, rotate
from ...model.picking import stall_at
from ...model.settings import Pin
from ...model.values import Point
from ..canvas.marks import draw_crosshair, highlight
from ..widgets.codecs import Choice, Length
from ..widgets.form import Field
from ..widgets.form_dialog import FormDialog
from ..widgets.item_fields import NOTE_TEXT
from .tool import Pointer, Tool


class _Stamp(Tool):
    def reset(self) -> None:
        self._point: Point | None = None

    @property
    def takes_double_click(self) -> bool:
        """So that a double click leaves one thing, not two on top of each other."""
        return True

    def hover(self, pointer: Pointer) -> None:
        self._point = self.snapped(pointer)

    def release(self, pointer: Pointer) -> None:
        self.place(self.snapped(pointer))

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        if self._point:
            self.preview(painter, view, self._point, palette)

    def place(self, point: Point) -> None:
        raise NotImplementedError

    def preview(self, painter: QPainter, view: View, point: Point, palette: Palette) -> None:
        draw_crosshair(painter, view.point(point), palette.accent)


class PanelTool(_Stamp):
    name = "Panel"
    key = "P"
    icon = "flash"
    hint = "Click where power comes from. Double-click a panel with Select to give it a capacity."

    def place(self, point: Point) -> None:
        self.add([Panel(0, "", point)])

    def preview(self, painter: QPainter, view: View, point: Point, palette: Palette) -> None:
        symbols.panel(painter, view.point(point), 8, palette)


class RiserTool(_Stamp):
    name = "Riser"
    key = "I"
    icon = "swap-vertical-circle-outline"
    hint = (
        "Click where feeders may climb between levels. Double-click a riser with Select to choose its levels."
    )

    def place(self, point: Point) -> None:
        levels = self.document.project.levels
        if len(levels) < 2:
            self.document.refused.emit(
                "A riser joins levels, and there is only one. Add another from the Level menu."
            )
        else:
            self.add([Riser(0, "", point, tuple(level.id for level in levels))])

    def preview(self, painter: QPainter, view: View, point: Point, palette: Palette) -> None:
        symbols.riser(painter, view.point(point), 8, palette)


class ColumnTool(_Stamp):
    name = "Column"
    key = "C"
    icon = "pillar"
    hint = "Click to place a column. Chargers can hang on it, and cable passes it freely."
    fields = (Field("width", "Width", Length(0.1, 10)), Field("depth", "Depth", Length(0.1, 10)))
    defaults: ClassVar[dict[str, Any]] = {"width": 0.5, "depth": 0.5}

    def place(self, point: Point) -> None:
        self.add([self._column(point)])

    def preview(self, painter: QPainter, view: View, point: Point, palette: Palette) -> None:
        highlight(painter, view, [self._column(point)], palette.accent)

    def _column(self, point: Point) -> Item:
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (
            self.options["width"] / 2,
            self.options["depth"] / 2,
        )
        return Column(0, as_points(rotate(corners, self.document.level.grid.angle) + point))


class NoteTool(_Stamp):
    name = "Note"
    key = "N"
    icon = "format-text"
    hint = "Click where a note should stand."

    def place(self, point: Point) -> None:
        def write(values: dict[str, Any]) -> None:
            self.add([Note(0, point, values["text"])])

        FormDialog(self.canvas, "Note", [NOTE_TEXT], {"text": ""}, self.document.project.display, write).run()


class ChargerTool(_Stamp):
    name = "Place Charger"
    key = "G"
    icon = "ev-station"
    hint = (
        "Click stalls to pin a charger there; the optimizer plans the rest round it. "
        "Click again to release it."
    )
    fields = (
        Field("ports", "Ports", Choice({1: "1", 2: "2", 4: "4"})),
        Field("mount", "Mount", Choice({None: "Cheapest allowed", "wall": "Wall", "pedestal": "Pedestal"})),
    )
    defaults: ClassVar[dict[str, Any]] = {"ports": 2, "mount": None}

    def snapped(self, pointer: Pointer, *_: Any, **__: Any) -> Point:
        return pointer.point

    def place(self, point: Point) -> None:
        group = self._group(point)
        wanted = Pin(group, self.options["mount"])
        if not group:
            self.document.refused.emit(
                f"No {self.options['ports']}-port charger fits there. It serves one usable stall, "
                "two that adjoin, or four in a square."
            )
        elif any(
            (set(old.stalls), old.mount) == (set(group), wanted.mount) for old in self.document.project.pins
        ):
            self.document.edit("Release Charger", lambda project, _: without_pins(project, set(group)))
        else:
            self.document.edit(self.name, lambda project, _: pin(project, [wanted]))

    def preview(self, painter: QPainter, view: View, point: Point, palette: Palette) -> None:
        highlight(
            painter,
            view,
            items_of(self.document.project, self.document.level_id, set(self._group(point))),
            palette.charger,
        )

    def _group(self, point: Point) -> tuple[int, ...]:
        hit = stall_at(self.document.level, point)
        return (group_at(hit[0], hit[1].id, point, self.options["ports"]) if hit else None) or ()
