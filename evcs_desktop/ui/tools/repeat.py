"""Repeats a row across the floor."""

from typing import Any, ClassVar

import shapely
from msgspec.structs import replace
from PySide6.QtGui import QPainter

from ...drawing.palette import Palette
from ...drawing.pens import saved
from ...drawing.stalls import fill_block
from ...drawing.view import View
from ...model.edits.items import Item, moved
from ...model.edits.rows import repeat_step
from ...model.edits.stalls import vacant
from ...model.garage.items import Block, Stall
from ...model.garage.shapes import block_corners, shape_of
from ...model.geometry import Floats, as_point, dot
from ...model.picking import stall_at
from ...model.values import MAX_STALLS
from ...model.wording import counted
from ..canvas.marks import highlight
from ..widgets.codecs import Length
from ..widgets.form import Field
from .tool import Pointer, Tool

_MOST_COPIES = 200


class RepeatTool(Tool):
    name = "Repeat Row"
    key = "A"
    icon = "table-row-plus-after"
    hint = "Drag from a row across the floor to repeat it, with an aisle between the copies."
    fields = (Field("aisle", "Aisle width", Length(2.1, 50)),)
    defaults: ClassVar[dict[str, Any]] = {"aisle": 6.0}

    def reset(self) -> None:
        self._block: Block | None = None
        self._pressed: Pointer | None = None
        self._shifts: list[Floats] = []

    @property
    def busy(self) -> bool:
        return self._block is not None

    def press(self, pointer: Pointer) -> None:
        if not self._block and (hit := stall_at(self.document.level, pointer.point)):
            self._block = hit[0]
            self._pressed = pointer

    def hover(self, pointer: Pointer) -> None:
        if self._block:
            step = repeat_step(self._block, pointer.point, self.options["aisle"])
            copies = round(
                float(
                    dot(pointer.point - block_corners(self._block).mean(axis=(0, 1)), step) / dot(step, step)
                )
            )
            most = min(_MOST_COPIES, MAX_STALLS // len(self._block.stalls))
            self._shifts = [step * number for number in range(1, min(copies, most) + 1)]

    def release(self, pointer: Pointer) -> None:
        self.hover(pointer)
        pressed = self._pressed
        self._pressed = None
        if pressed is None or pointer.is_far_from(pressed):
            self.finish()

    def finish(self) -> None:
        copies = self._copies(self._block) if self._block else []
        self.reset()
        self.add(copies)

    def readout(self) -> str:
        return (
            f"{counted(len(self._shifts), 'more row')}, "
            f"{counted(len(self._shifts) * len(self._block.stalls), 'stall')}"
            if self._block
            else ""
        )

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        if self._block:
            highlight(painter, view, self._block.stalls, palette.accent)
            for shift in self._shifts:
                with saved(painter):
                    painter.translate(view.point(as_point(shift)) - view.point((0, 0)))
                    fill_block(painter, view, self._block)

    def _copies(self, block: Block) -> list[Item]:
        """The row's columns go with it. Stalls whose place is taken are left out."""
        level = self.document.level
        outline = shapely.convex_hull(shapely.multipoints(block_corners(block).reshape(-1, 2)))
        originals: list[Item] = [replace(stall, label="", kind="ordinary") for stall in block.stalls]
        originals += [column for column in level.columns if outline.contains(shape_of(column).centroid)]
        copies = [copy for shift in self._shifts for copy in moved(originals, shift.__add__)]
        free = iter(vacant(level, [copy.corners for copy in copies if isinstance(copy, Stall)]))
        return [copy for copy in copies if not isinstance(copy, Stall) or next(free)]
