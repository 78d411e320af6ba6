"""Draws what shared conduit adds to a plan: trenches, boxes, and the conduits' tags."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from ..model.garage.items import Level
from ..model.results.plan import Plan
from ..reports.raceways import conduit_labels
from . import symbols
from .labels import Labels
from .palette import Palette, faded
from .pens import pen, square, text_width
from .spots import box_radius, drawn_places, symbol_radius
from .view import View

_TRENCH_WIDTH = 0.6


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
    painter.strokePath(path, QPen(trench_colour(palette), width, c=Qt.PenCapStyle.RoundCap))


def draw_boxes(
    painter: QPainter, view: View, level: Level, plan: Plan, labels: Labels, palette: Palette
) -> None:
    """One that would hide other equipment is drawn beside it, on a leader."""
    places = drawn_places(view, level, plan)
    boxes = [box for box in plan.boxes if box.tag in places and view.shows(box.position, 10)]
    painter.setPen(pen(palette.ink, 0.8))
    for box in boxes:
        if places[box.tag] != box.position:
            painter.drawLine(view.point(box.position), view.point(places[box.tag]))
    for box in boxes:
        spot = view.point(places[box.tag])
        symbols.box(painter, spot, box_radius(view), palette, box.buried)
        labels.reserve(square(spot, 1.45 * box_radius(view)))


def label_boxes(view: View, level: Level, plan: Plan, labels: Labels, palette: Palette, size: int) -> None:
    places = drawn_places(view, level, plan)
    for box in plan.boxes:
        if box.tag in places:
            labels.place(
                view.point(places[box.tag]), box.tag, size, palette.ink, clear=1.5 * box_radius(view)
            )


def label_conduits(
    view: View, level: Level, plan: Plan, labels: Labels, palette: Palette, size: int, on_paper: bool
) -> None:
    """On the screen, a tag appears once its stretch is longer than it."""
    for position, text, room, others in conduit_labels(plan, level.id):
        if view.shows(position) and (on_paper or room * view.scale > 1.5 * text_width(text, size)):
            spots = [view.point(each) for each in others if on_paper and view.shows(each)]
            labels.place(
                view.point(position), text, size, palette.faint, clear=2, others=spots, optional=True
            )
