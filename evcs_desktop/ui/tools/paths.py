"""Tools that draw along a line or round an area: rows, walls, solids, zones and dimensions."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from PySide6.QtGui import QPainter

from ...drawing.palette import Palette
from ...drawing.pens import DASHED, pen
from ...drawing.view import View
from ...model.edits.items import Item, row_items
from ...model.edits.rows import MAX_ROW, RowStyle, fit_row, lay_row
from ...model.edits.stalls import vacant
from ...model.garage.items import Dimension, Solid, Stall, Wall, Zone
from ...model.garage.shapes import area
from ...model.geometry import as_point, as_points, rotate, tidy, unit
from ...model.units import FOOT, format_length, format_number
from ...model.values import Point
from ...model.wording import counted
from ..canvas.marks import draw_crosshair, highlight
from ..widgets.codecs import STALL_SIDE, Choice, Flag, Length, Optional, Text, Whole
from ..widgets.form import Field
from ..widgets.item_fields import DRILLABLE, ZONE_PRICE
from .tool import Pointer, Tool, rectangle


class PathTool(Tool):
    """A drag makes two points and finishes. Clicks add points, until a double click or Enter."""

    most_points: ClassVar[float] = math.inf
    too_small: ClassVar[str] = ""

    @property
    def closed(self) -> bool:
        """The points go round an area, and two of them are the corners of a rectangle."""
        return False

    def items(self, points: Sequence[Point]) -> Sequence[Item]:
        raise NotImplementedError

    def reset(self) -> None:
        self._points: list[Point] = []
        self._loose_end: Point | None = None
        self._first_press: Pointer | None = None
        self._previewed: tuple[Any, Sequence[Item]] = (None, ())

    @property
    def busy(self) -> bool:
        return bool(self._points)

    @property
    def takes_length(self) -> bool:
        return self.busy

    @property
    def takes_double_click(self) -> bool:
        return self.busy

    def hover(self, pointer: Pointer) -> None:
        is_corner = self.closed and self._first_press is not None
        self._loose_end = self.snapped(pointer, self._points[-1] if self._points and not is_corner else None)
        if len(self._points) > 2 and math.dist(pointer.point, self._points[0]) <= self.reach:
            self._loose_end = self._points[0]

    def press(self, pointer: Pointer) -> None:
        if not self._points:
            self._points = [self.snapped(pointer)]
            self._first_press = pointer
        self.hover(pointer)

    def release(self, pointer: Pointer) -> None:
        self.hover(pointer)
        first_press = self._first_press
        self._first_press = None
        if self._loose_end and (first_press is None or pointer.is_far_from(first_press)):
            self._extend(self._loose_end, finish=first_press is not None)

    def double_click(self, pointer: Pointer) -> None:
        self.finish()

    def take_length(self, metres: float, finish: bool) -> None:
        last = self._points[-1]
        aimed = self._loose_end is not None and self._loose_end != last
        direction = (
            unit(np.subtract(self._loose_end or last, last))
            if aimed
            else rotate((1, 0), self.document.level.grid.angle)
        )
        self._first_press = None
        self._loose_end = as_point((last + direction * metres).round(9))
        self._extend(self._loose_end, finish)

    def step_back(self) -> None:
        if self._first_press is None:
            self._points = self._points[:-1]

    def finish(self) -> None:
        points = self._points
        items = self._items(self._points)
        self.reset()
        if items:
            self.add(items)
        elif len(points) > 1 and self.too_small:
            self.document.refused.emit(self.too_small)

    def next_step(self) -> str:
        if not self._points:
            return self.hint
        return (
            "Click the next point, or type a length and Enter. A double click or Enter finishes; "
            "Backspace steps back."
        )

    def readout(self) -> str:
        if not self._points or not self._loose_end:
            return ""
        display = self.document.project.display
        span = np.subtract(self._loose_end, self._points[-1])
        if self.closed and self._first_press:
            return " × ".join(
                format_length(abs(side), display) for side in rotate(span, -self.document.level.grid.angle)
            )
        bearing = format_number(math.degrees(math.atan2(span[1], span[0])), display, 1, trim=True)
        return f"{format_length(math.hypot(*span), display)} at {bearing}°"

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        if self._loose_end:
            highlight(painter, view, self._preview(), palette.accent)
            painter.setPen(pen(palette.accent, 1, DASHED))
            painter.drawPolyline(view.polygon([*self._points, self._loose_end]))
            draw_crosshair(painter, view.point(self._loose_end), palette.accent)

    def _extend(self, point: Point, finish: bool) -> None:
        if point != self._points[-1]:
            self._points.append(point)
        if (
            finish
            or len(self._points) >= self.most_points
            or (len(self._points) > 3 and point == self._points[0])
        ):
            self.finish()

    def _preview(self) -> Sequence[Item]:
        points = [*self._points, self._loose_end] if self._loose_end else self._points
        if self._previewed[0] != (points, self.options):
            is_first_side = self.closed and len(points) == 2 and not self._first_press
            self._previewed = (points, dict(self.options)), [] if is_first_side else self._items(points)
        return self._previewed[1]

    def _items(self, points: Sequence[Point]) -> Sequence[Item]:
        points = tidy(points) if points else ()
        if len(points) < 2:
            return []
        if self.closed:
            points = points[:-1] if points[0] == points[-1] else points
            if len(points) == 2:
                points = as_points(rectangle(points[0], points[1], self.document.level.grid.angle))
            if len(points) < 3 or area(points).area < 0.01:
                return []
        return self.items(points)


class RowTool(PathTool):
    name = "Row"
    key = "R"
    icon = "view-week-outline"
    hint = "Drag along the stalls' heads, or click points for a bent row."
    too_small = (
        "No stall fits there: the line is too short, or does not suit the count, or the place is taken."
    )
    fields = (
        Field("double", "Kind", Choice({True: "Double", False: "Single"}), "One row, or two head to head"),
        Field("angle", "at", Choice({90: "90°", 60: "60°", 45: "45°", 0: "Parallel"}), "The parking angle"),
        Field("width", "Stall", STALL_SIDE, "A stall's width"),
        Field("depth", "×", STALL_SIDE, "A stall's depth"),
        Field(
            "count",
            "Count",
            Optional(Whole(1, MAX_ROW), "any"),
            "Fits this many stalls to the line, on each side, by changing their width",
        ),
        Field(
            "flipped",
            "Flip",
            Flag(),
            "Puts a single row on the line's other side, or leans angled stalls the other way",
        ),
        Field(
            "gap_every",
            "Column every",
            Whole(0, 100),
            "A gap with a column after this many stalls; 0 for none",
        ),
        Field("gap", "Gap", Length(0.1, 2), "The width of a column's gap"),
    )
    defaults = RowStyle()._asdict() | {"count": None}

    @property
    def options(self) -> dict[str, Any]:
        """Until the user types a size, stalls have the usual one for the project's units."""
        usual = (
            {"width": 9 * FOOT, "depth": 18 * FOOT, "gap": 2 * FOOT}
            if self.document.project.display.units == "imperial"
            else {}
        )
        return self.defaults | usual | self._options

    def items(self, points: Sequence[Point]) -> Sequence[Item]:
        options = self.options
        count = options.pop("count")
        style = RowStyle(**options)
        laid = fit_row(points, style, count) if count else lay_row(points, style)
        free = [
            stall
            for stall, clear in zip(laid.stalls, vacant(self.document.level, laid.stalls), strict=True)
            if clear
        ]
        return row_items(laid._replace(stalls=free)) if free else []

    def readout(self) -> str:
        count = sum(isinstance(item, Stall) for item in self._preview())
        return f"{counted(count, 'stall')}, {super().readout()}" if self.busy else ""


class WallTool(PathTool):
    name = "Wall"
    key = "W"
    icon = "wall"
    hint = "Drag a wall, or click its corners. Chargers within 1 m of a wall can hang on it."
    fields = (DRILLABLE,)
    defaults: ClassVar[dict[str, Any]] = {"drillable": True}

    def items(self, points: Sequence[Point]) -> Sequence[Item]:
        return [Wall(0, tuple(points), self.options["drillable"])]


class SolidTool(PathTool):
    name = "Obstruction"
    key = "S"
    icon = "texture-box"
    hint = "Drag a rectangle, or click corners, round what no cable may cross: a stair core or a ramp."
    too_small = "An obstruction needs some area."
    fields = (Field("name", "Name", Text(), "Written on the plan; may be empty"),)
    defaults: ClassVar[dict[str, Any]] = {"name": ""}
    closed = True

    def items(self, points: Sequence[Point]) -> Sequence[Item]:
        return [Solid(0, tuple(points), self.options["name"])]


class ZoneTool(PathTool):
    name = "Routing Zone"
    key = "Z"
    icon = "vector-polygon"
    hint = (
        "Drag or click out an area or a line where conduit has its own price: a trench, a tray, or keep out."
    )
    too_small = "An area needs some width. For a tray, set the shape to Line."
    fields = (
        Field("closed", "Shape", Choice({True: "Area", False: "Line"})),
        ZONE_PRICE,
        Field("name", "Name", Text()),
    )
    defaults: ClassVar[dict[str, Any]] = {"closed": True, "price": None, "name": ""}

    @property
    def closed(self) -> bool:
        return bool(self.options["closed"])

    def items(self, points: Sequence[Point]) -> Sequence[Item]:
        return [Zone(0, tuple(points), **self.options)]


class DimensionTool(PathTool):
    name = "Dimension"
    key = "D"
    icon = "ruler"
    hint = "Drag between two points, or click each, to put their distance on the plan."
    most_points = 2

    def items(self, points: Sequence[Point]) -> Sequence[Item]:
        return [Dimension(0, (points[0], points[-1]))]
