"""What every tool has."""

from collections.abc import Sequence, Set
from typing import Any, ClassVar, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter

from ...drawing.palette import Palette
from ...drawing.view import View
from ...model.edits.items import Item, add
from ...model.geometry import Floats, rotate
from ...model.values import Point
from ..canvas.level_view import LevelView
from ..canvas.snapping import Snapping
from ..widgets.form import Field

REACH = 6
"""How many pixels from a thing still count as on it."""


class Pointer(NamedTuple):
    point: Point
    spot: QPointF
    extends: bool
    """Shift is down."""
    snapping: Snapping

    def is_far_from(self, other: "Pointer") -> bool:
        return (self.spot - other.spot).manhattanLength() > REACH


class Tool:
    """The canvas calls `press`, `drag` and `release` for the left button, and `hover` while it is up."""

    name: ClassVar[str]
    key: ClassVar[str]
    icon: ClassVar[str]
    hint: ClassVar[str]
    """What the tool expects next."""
    fields: ClassVar[Sequence[Field]] = ()
    defaults: ClassVar[dict[str, Any]] = {}
    network_only: ClassVar[bool] = False
    """What it draws means nothing in the rows layout, so it is not offered there."""
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, canvas: LevelView) -> None:
        self.canvas = canvas
        self.document = canvas.document
        self._options: dict[str, Any] = {}
        self.reset()

    @property
    def options(self) -> dict[str, Any]:
        return self.defaults | self._options

    @property
    def title(self) -> str:
        """Its name in the words of the project's region."""
        return self.name

    def set_option(self, key: str, value: Any) -> None:
        self._options[key] = value

    @property
    def busy(self) -> bool:
        """A gesture is in progress."""
        return False

    @property
    def holds_plan(self) -> bool:
        """Its gesture is on the plan, which must stay as it is until that ends."""
        return False

    @property
    def takes_length(self) -> bool:
        return False

    @property
    def takes_double_click(self) -> bool:
        """If not, a double click is two clicks."""
        return False

    def reset(self) -> None:
        """Forgets the gesture in progress."""

    def hover(self, pointer: Pointer) -> None: ...

    def press(self, pointer: Pointer) -> None: ...

    def drag(self, pointer: Pointer) -> None:
        self.hover(pointer)

    def release(self, pointer: Pointer) -> None: ...

    def double_click(self, pointer: Pointer) -> None: ...

    def finish(self) -> None:
        """Enter, or a right click."""

    def step_back(self) -> None:
        """Backspace."""

    def take_length(self, metres: float, finish: bool) -> None: ...

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None: ...

    def next_step(self) -> str:
        return self.hint

    def readout(self) -> str:
        """The live length or count."""
        return ""

    @property
    def reach(self) -> float:
        return REACH / self.canvas.view.scale

    def snapped(
        self, pointer: Pointer, anchor: Point | None = None, ignored: Set[int] = frozenset()
    ) -> Point:
        project = self.document.committed
        return pointer.snapping.point(
            project, project.level(self.document.level_id), pointer.point, self.reach, anchor, ignored
        )

    def add(self, items: Sequence[Item]) -> None:
        self.document.edit(self.name, lambda project, level: (add(project, level, items)[0], set()))


def rectangle(one: Point, other: Point, angle: float = 0.0) -> Floats:
    """The corners of the box between two points whose sides are turned by `angle`."""
    (x0, y0), (x1, y1) = rotate([one, other], -angle)
    return rotate(np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]), angle).round(9)
