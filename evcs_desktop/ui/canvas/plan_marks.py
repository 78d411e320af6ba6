"""Lights up parts of the plan on the canvas, and says what they are."""

from collections.abc import Sequence, Set

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPainterPath

from ...drawing.palette import Palette, faded
from ...drawing.pens import NO_BRUSH, draw_text, pen, text_width, wrapped
from ...drawing.picking import drawn_circles
from ...drawing.view import View
from ...model.garage.items import Level
from ...model.project import Project
from ...model.results.parts import Part, things_of
from ...model.results.plan import Box, Conduit, Leg, Plan
from ...reports.constraints import constraint_marks, run_of, subjects_of
from .marks import draw_card

_LINE = 17
_MARGIN = 6


def light_parts(
    painter: QPainter,
    view: View,
    project: Project,
    level: Level,
    plan: Plan,
    parts: Set[Part],
    palette: Palette,
    *,
    selected: bool,
) -> None:
    """A selected charger, subpanel or run lights its whole path from the panel."""
    legs: list[Leg] = []
    rings = []
    for thing in things_of(plan, parts):
        circles = drawn_circles(view, level, plan, thing)
        rings += [(at, reach * view.scale) for part, at, reach in circles if part in parts]
        if isinstance(thing, Conduit):
            legs += thing.legs
        elif not isinstance(thing, Box) and (selected or any(part.kind == "run" for part in parts)):
            legs += [leg for run in (plan.path_to(thing) if selected else [thing]) for leg in run.legs]
    constraints = [each for each in project.constraints if Part("constraint", each.id) in parts]
    if constraints:
        ids = {each.id for each in constraints}
        marks = constraint_marks(project, plan)
        rings += [(mark.position, 9) for mark in marks if mark.constraint in ids and mark.level == level.id]
        rules = [rule for each in constraints if each.act != "move" for rule in subjects_of(each)]
        legs += [leg for rule in rules if (run := run_of(plan, rule)) for leg in run.legs]
    # One path, so that it is no darker where runs lie on each other.
    path = QPainterPath()
    for leg in set(legs):
        if leg.level == level.id:
            path.addPolygon(view.polygon(leg.route))
    painter.strokePath(path, pen(faded(palette.accent, 0.45 if selected else 0.28), 8))
    painter.setPen(pen(faded(palette.accent, 1 if selected else 0.6), 2))
    painter.setBrush(NO_BRUSH)
    for at, radius in set(rings):
        painter.drawEllipse(view.point(at), radius + 1, radius + 1)


def draw_inspection(
    painter: QPainter, frame: QRectF, lines: Sequence[str], avoided: Sequence[QPointF], palette: Palette
) -> None:
    """A card with a heading, in the corner of the frame where it hides the fewest of the spots."""
    widest = min(frame.width() - 40, 520)
    rows = [
        (row, not number)
        for number, line in enumerate(lines)
        for row in wrapped(line, widest, 12, not number)
    ]
    width = max(text_width(row, 12, bold) for row, bold in rows) + 20
    height = _LINE * len(rows) + 10
    corners = [
        QRectF(x, y, width, height)
        for y in (frame.top() + _MARGIN, frame.bottom() - height - 2 * _MARGIN)
        for x in (frame.right() - width - _MARGIN, frame.left() + _MARGIN)
    ]
    box = min(corners, key=lambda box: sum(map(box.adjusted(-20, -20, 20, 20).contains, avoided)))
    draw_card(painter, box, palette, palette.accent)
    for number, (row, bold) in enumerate(rows):
        spot = box.topLeft() + QPointF(10, 5 + _LINE * (number + 0.5))
        draw_text(painter, spot, row, 12, palette.ink, bold=bold)
