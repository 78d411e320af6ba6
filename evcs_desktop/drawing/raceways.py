"""Draws what shared conduit adds to a plan: trenches, boxes, and the conduits' tags."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from ..model.garage.items import Level
from ..model.results.plan import Plan
from ..reports.raceways import conduit_labels
from . import symbols
from .labels import Labels
from .palette import Palette, faded
from .pens import square, text_width
from .view import View
from .wiring import symbol_radius

_TRENCH_WIDTH = 0.6
_SMALLEST_SYMBOL = 3
"""Chargers are mere dots below this radius, and boxes are left out."""


def trench_colour(palette: Palette) -> QColor:
    return faded(palette.structure, 0.22)


def draw_trenches(painter: QPainter, view: View, level: Level, plan: Plan, palette: Palette) -> None:
    """A band beneath the runs. It is one path, so that it is no darker where conduits lie side by side."""
    path = QPainterPath()
    for trunk in plan.trunks:
        if trunk.level == level.id and trunk.buried:
            path.moveTo(view.point(trunk.ends[0]))
            path.lineTo(view.point(trunk.ends[1]))
    width = max(_TRENCH_WIDTH * view.scale, 1.4 * symbol_radius(view))
    painter.strokePath(path, QPen(trench_colour(palette), width, c=Qt.PenCapStyle.SquareCap))


def box_radius(view: View) -> float:
    return 0.5 * symbol_radius(view)


def shows_boxes(view: View) -> bool:
    return symbol_radius(view) >= _SMALLEST_SYMBOL


def draw_boxes(
    painter: QPainter, view: View, level: Level, plan: Plan, labels: Labels, palette: Palette
) -> None:
    for box in plan.boxes if shows_boxes(view) else ():
        if box.level == level.id and view.shows(box.position, 10):
            spot = view.point(box.position)
            symbols.box(painter, spot, box_radius(view), palette, box.buried)
            labels.reserve(square(spot, box_radius(view)))


def label_boxes(view: View, level: Level, plan: Plan, labels: Labels, palette: Palette, size: int) -> None:
    """Boxes side by side share a symbol, and so a label."""
    tags: dict[tuple[float, float], list[str]] = {}
    for box in plan.boxes:
        if box.level == level.id and view.shows(box.position):
            tags.setdefault((round(box.position[0], 1), round(box.position[1], 1)), []).append(box.tag)
    for position, each in tags.items():
        labels.place(view.point(position), ", ".join(each), size, palette.ink, clear=1.5 * box_radius(view))


def label_conduits(
    view: View, level: Level, plan: Plan, labels: Labels, palette: Palette, size: int, on_paper: bool
) -> None:
    """On the screen, a tag appears once its stretch is longer than it."""
    for position, text, room in conduit_labels(plan, level.id):
        if view.shows(position) and (on_paper or room * view.scale > 1.5 * text_width(text, size)):
            labels.place(view.point(position), text, size, palette.faint, clear=2)
