"""Tools that say where subpanels may stand in the network layout, and where not."""

from collections.abc import Sequence
from typing import Any, ClassVar

from PySide6.QtGui import QPainter

from ...drawing.palette import Palette
from ...drawing.sites import draw_site
from ...drawing.view import View
from ...model.edits.items import Item, bearing
from ...model.garage.items import ShutOut, Site
from ...model.values import Point
from ...model.words import words_of
from ..canvas.snapping import ANGLE_STEP
from ..widgets.item_fields import REQUIRED_SITE
from .paths import PathTool
from .tool import Pointer, Tool


class SiteTool(Tool):
    name = "Subpanel Site"
    key = "U"
    icon = "hexagon-outline"
    hint = "Click where a board may stand, or drag from there in the direction that it should face."
    fields = (REQUIRED_SITE,)
    defaults: ClassVar[dict[str, Any]] = {"required": False}
    network_only = True

    @property
    def title(self) -> str:
        return f"{words_of(self.document.project).subpanel.title()} Site"

    def reset(self) -> None:
        self._pressed: Pointer | None = None
        self._position: Point | None = None
        self._facing: float | None = None

    @property
    def busy(self) -> bool:
        return self._pressed is not None

    @property
    def takes_double_click(self) -> bool:
        """So that a double click leaves one site, not two on top of each other."""
        return True

    def hover(self, pointer: Pointer) -> None:
        if not self._pressed:
            self._position = self.snapped(pointer)
        elif pointer.is_far_from(self._pressed):
            self._facing = bearing(self._pressed.point, pointer.point)
            if pointer.snapping.angles:
                axes = self.document.level.angle
                self._facing = (round((self._facing - axes) / ANGLE_STEP) * ANGLE_STEP + axes) % 360
        else:
            self._facing = None

    def press(self, pointer: Pointer) -> None:
        self._position = self.snapped(pointer)
        self._pressed = pointer

    def release(self, pointer: Pointer) -> None:
        self.hover(pointer)
        site = self._site()
        self.reset()
        if site:
            self.add([site])

    def readout(self) -> str:
        return "" if self._facing is None else f"Facing {self._facing:.0f}°"

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        if site := self._site():
            draw_site(painter, view, site, palette)

    def _site(self) -> Site | None:
        return Site(0, self._position, self.options["required"], self._facing) if self._position else None


class ShutOutTool(PathTool):
    name = "Shut Out Area"
    key = "O"
    icon = "selection-off"
    hint = "Drag or click out an area, such as a drive lane, where the program may put no board."
    too_small = "A shut-out area needs some width."
    closed = True
    network_only = True

    def items(self, points: Sequence[Point]) -> Sequence[Item]:
        return [ShutOut(0, tuple(points))]
