"""Standard scales, the way a level is turned on paper, and the scale bar and north arrow."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from ..drawing.charts import ticks
from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, draw_text, pen, saved
from ..drawing.view import View
from ..drawing.wiring import legs_on
from ..model.garage.items import Level, points_of
from ..model.garage.shapes import block_corners, drawn_bounds, picture_corners
from ..model.geometry import Bounds, bounds_of, rotate
from ..model.project import Display
from ..model.results.plan import Plan
from ..model.units import length_unit

_METRIC = (
    50,
    100,
    125,
    200,
    250,
    300,
    400,
    500,
    750,
    1000,
    1250,
    1500,
    2000,
    2500,
    5000,
    10_000,
    25_000,
    100_000,
    1_000_000,
)
_IMPERIAL = (48, 96, 120, 192, 240, 360, 480, 600, 720, 1200, 2400, 6000, 12_000, 60_000, 600_000)
_ARCHITECTS = {48: "1/4", 96: "1/8", 192: "1/16"}
BAR_ROOM = 250


def standard_scales(display: Display) -> tuple[int, ...]:
    return _METRIC if display.units == "metric" else _IMPERIAL


def scale_text(scale: float, display: Display) -> str:
    if display.units == "imperial" and scale in _ARCHITECTS:
        return f"{_ARCHITECTS[int(scale)]}\" = 1'"
    return (
        f"1\" = {scale / 12:.0f}'" if display.units == "imperial" and scale % 12 == 0 else f"1:{scale:.10g}"
    )


def framing(level: Level, plan: Plan | None, frame: QRectF, underlays: bool) -> tuple[float, Bounds]:
    """The angle to turn a level by, and its bounds when so turned.

    It is squared to its axes unless that wastes room.
    """
    drawn = [point for feature in level.features for point in points_of(feature)]
    drawn += [point for leg in legs_on(level.id, plan.runs if plan else []) for point in leg.route]
    parts = [np.reshape(drawn, (-1, 2)), *(block_corners(block).reshape(-1, 2) for block in level.blocks)]
    if underlays and level.picture and level.picture.visible and not level.blocks:
        parts.append(picture_corners(level.picture))
    points = np.concatenate(parts)
    if not len(points):
        return 0.0, drawn_bounds(level) or (0, 0, 10, 10)
    squared = (level.angle + 45) % 90 - 45
    turns = ((squared, 1.15), (0.0, 1.0), (squared - np.copysign(90, squared or -1), 0.72))
    options = [(float(angle), bounds_of(rotate(points, -angle)), favour) for angle, favour in turns]
    return max(options, key=lambda option: View.fitting(frame, option[1]).scale * option[2])[:2]


def draw_scale_bar(painter: QPainter, corner: QPointF, view: View, display: Display) -> None:
    """`corner` is the right end."""
    unit, metres = length_unit(display)
    room = (BAR_ROOM - 80) / (view.scale * metres)
    marks = [mark for mark in ticks(0, room, 5) if mark <= room]
    step = marks[1] * metres * view.scale
    left = corner.x() - step * (len(marks) - 1) - 20
    for number, mark in enumerate(marks):
        if number:
            painter.setPen(pen(PAPER.ink, 0.6))
            painter.setBrush(QColor(PAPER.ink if number % 2 else PAPER.background))
            painter.drawRect(QRectF(left + step * (number - 1), corner.y(), step, 4))
        draw_text(
            painter, QPointF(left + step * number, corner.y() - 7), f"{mark:g}", 8, PAPER.ink, align=0.5
        )
    draw_text(painter, corner + QPointF(-15, 2), unit, 8, PAPER.ink)


def draw_north_arrow(painter: QPainter, centre: QPointF, turn: float) -> None:
    """`turn` is anticlockwise from the top of the sheet."""
    with saved(painter):
        painter.translate(centre)
        painter.rotate(-turn)
        painter.setPen(pen(PAPER.ink, 0.6))
        painter.setBrush(NO_BRUSH)
        painter.drawEllipse(QPointF(), 10, 10)
        painter.setBrush(QColor(PAPER.ink))
        painter.drawPolygon(QPolygonF([QPointF(0, -10), QPointF(5, 8), QPointF(0, 4), QPointF(-5, 8)]))
    x, y = rotate((0, 16), turn)
    draw_text(painter, centre + QPointF(x, -y), "N", 9, PAPER.ink, bold=True, align=0.5)
