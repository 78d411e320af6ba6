"""Tools that act on a click, or on a dragged rectangle: paint, erase and mark."""

from collections.abc import Sequence
from typing import Any, ClassVar

from msgspec.structs import replace
from PySide6.QtGui import QPainter

from ...drawing.palette import Palette, faded
from ...drawing.pens import DASHED, NO_BRUSH, pen
from ...drawing.view import View
from ...errors import InputError
from ...model.edits.items import delete
from ...model.edits.stalls import paint_cells, set_kind
from ...model.garage.grid import Cell, cell_at, cell_outlines, cells_between
from ...model.garage.items import Stall
from ...model.geometry import as_points
from ...model.picking import item_at, stalls_in
from ...model.project import Project
from ...model.values import MAX_STALLS, Point
from ...model.wording import counted
from ..canvas.marks import highlight
from ..widgets.codecs import ANGLE, STALL_SIDE, Choice
from ..widgets.form import Field
from ..widgets.item_fields import KIND_NAMES
from .tool import Pointer, Tool, rectangle

_MOST_PREVIEWED = 1500


class _Brush(Tool):
    def reset(self) -> None:
        self._start: Point | None = None
        self._end: Point | None = None

    @property
    def busy(self) -> bool:
        return self._start is not None

    def hover(self, pointer: Pointer) -> None:
        self._end = pointer.point

    def press(self, pointer: Pointer) -> None:
        self._start = self._end = pointer.point

    def release(self, pointer: Pointer) -> None:
        self._end = pointer.point
        self.document.edit(self.name, lambda project, level: (self.apply(project, level), set()))
        self._start = None

    def apply(self, project: Project, level: int) -> Project:
        raise NotImplementedError

    def _ends(self) -> tuple[Point, Point] | None:
        return (self._start or self._end, self._end) if self._end else None


class PaintTool(_Brush):
    name = "Paint Stalls"
    key = "B"
    icon = "brush"
    hint = "Click a cell, or drag a rectangle, to fill it with stalls. Leave an empty row for each aisle."
    fields = (
        Field("width", "Cell width", STALL_SIDE, "A grid cell is one stall"),
        Field("height", "Cell height", STALL_SIDE, "A grid cell is one stall"),
        Field("angle", "Grid angle", ANGLE, "Turns the grid. What is already drawn stays where it is."),
    )

    @property
    def options(self) -> dict[str, Any]:
        grid = self.document.level.grid
        return {"width": grid.cell[0], "height": grid.cell[1], "angle": grid.angle}

    def set_option(self, key: str, value: Any) -> None:
        options = self.options | {key: value}
        level = self.document.level
        grid = replace(level.grid, cell=(options["width"], options["height"]), angle=options["angle"])
        # Until there are stalls to say otherwise, feeders follow the grid.
        level = replace(level, grid=grid, angle=level.angle if level.blocks else grid.angle)
        self.document.commit("Grid", self.document.committed.with_level(level))

    def apply(self, project: Project, level: int) -> Project:
        corners, rows, columns = self._span()
        if rows * columns > MAX_STALLS:
            raise InputError(
                f"A project holds at most {MAX_STALLS:,} stalls; that would be {rows * columns:,}."
            )
        return paint_cells(project, level, cells_between(*corners))

    def readout(self) -> str:
        if not self.busy:
            return ""
        _, rows, columns = self._span()
        return f"{rows} × {columns} = {counted(rows * columns, 'stall')}"

    def next_step(self) -> str:
        return "Row {}, column {}.  ".format(*self._span()[0][1]) + self.hint if self._end else self.hint

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        if self._end:
            corners, rows, columns = self._span()
            cells = cells_between(*corners) if rows * columns <= _MOST_PREVIEWED else corners
            highlight(
                painter,
                view,
                (Stall(0, outline) for outline in cell_outlines(self.document.level.grid, cells)),
                palette.accent,
            )

    def _span(self) -> tuple[list[Cell], int, int]:
        one, other = (cell_at(self.document.level.grid, end) for end in self._ends() or ())
        return [one, other], abs(one[0] - other[0]) + 1, abs(one[1] - other[1]) + 1


class _StallBrush(_Brush):
    ink: ClassVar[str] = "accent"

    def readout(self) -> str:
        return counted(len(self._stalls()), "stall") if self.busy else ""

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        colour = getattr(palette, self.ink)
        highlight(painter, view, self._stalls()[:_MOST_PREVIEWED], colour)
        if self._start and self._end:
            painter.setPen(pen(faded(colour, 0.8), 1, DASHED))
            painter.setBrush(NO_BRUSH)
            painter.drawPolygon(
                view.polygon(as_points(rectangle(self._start, self._end, self.document.level.grid.angle)))
            )

    def _stalls(self) -> Sequence[Stall]:
        level = self.document.level
        ends = self._ends()
        return stalls_in(level, rectangle(*ends, level.grid.angle), touching=True) if ends else []


class EraseTool(_StallBrush):
    name = "Erase"
    key = "E"
    icon = "eraser"
    ink = "warning"
    hint = "Click a thing to erase it, or drag a rectangle to erase its stalls."

    def apply(self, project: Project, level: int) -> Project:
        ids = {stall.id for stall in self._stalls()}
        if (
            self._end
            and self._start == self._end
            and (item := item_at(project, project.level(level), self._end, self.reach / 2))
        ):
            ids = {item.id}
        return delete(project, level, ids)


class MarkTool(_StallBrush):
    name = "Mark Stalls"
    key = "M"
    icon = "wheelchair-accessibility"
    hint = "Click a stall, or drag over several, to mark them. Excluded and served stalls get no new port."
    fields = (Field("kind", "Mark as", Choice(KIND_NAMES)),)
    defaults: ClassVar[dict[str, Any]] = {"kind": "accessible"}

    def apply(self, project: Project, level: int) -> Project:
        return set_kind(project, level, {stall.id for stall in self._stalls()}, self.options["kind"])
