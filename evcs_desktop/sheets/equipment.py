"""Each subpanel of a network enlarged, so that it, its transformer and their working spaces are to scale."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from ..drawing.dimensioning import dimension_box, draw_dimension
from ..drawing.equipment import TO_SCALE, footprints
from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, draw_text, elided, pen, square
from ..drawing.scene import Look, draw_level
from ..drawing.view import MM, View
from ..model.garage.items import Corners
from ..model.geometry import as_point, cross, norm, unit
from ..model.project import Project
from ..model.results.plan import Feeder, Plan
from ..model.units import format_length
from ..reports.boards import size_text
from ..reports.schedules import site_text
from .scales import framing, scale_text, standard_scales
from .sheet import Page, Sheet

_LEAST_SHOWN = (6.0, 4.6)
"""Metres across and down: the largest equipment, and enough of the stalls round it to find the place."""
_CAPTION = 38
_GAP = 10
_BOLLARD = 0.115
"""Metres across."""


class _Dimension(NamedTuple):
    start: QPointF
    end: QPointF
    text: str
    offset: float


def equipment_sheets(project: Project, plan: Plan, page: Page) -> list[Sheet]:
    """At the largest standard scale, or at the next if that saves sheets and still shows outlines."""
    feeders = [feeder for feeder in plan.feeders if feeder.subpanel]
    if not feeders:
        return []
    scale, smaller = standard_scales(project.display)[:2]
    if len(_cells(page, scale, len(feeders))) < len(feeders) and _units(page, smaller) >= TO_SCALE:
        scale = smaller
    cells = _cells(page, scale, len(feeders))
    return [
        Sheet(
            "Equipment and working spaces",
            page,
            page.zoom,
            partial(
                _draw, project, plan, page, feeders[first : first + len(cells)], cells, _units(page, scale)
            ),
            scale_text(scale, project.display),
        )
        for first in range(0, len(feeders), len(cells))
    ]


def _units(page: Page, scale: float) -> float:
    return 1000 * MM / scale / page.zoom


def _cells(page: Page, scale: float, wanted: int) -> list[QRectF]:
    """The frames of one sheet: as many as fit, but no more columns or rows than are needed."""
    body = page.body(page.zoom)
    least_width, least_height = np.multiply(_LEAST_SHOWN, _units(page, scale))
    most_across = max(int(body.width() // (max(least_width, 250) + _GAP)), 1)
    most_down = max(int(body.height() // (least_height + _CAPTION + _GAP)), 1)
    down = min(math.ceil(wanted / most_across), most_down)
    across = min(math.ceil(wanted / down), most_across)
    width = (body.width() + _GAP) / across
    height = (body.height() + _GAP) / down
    return [
        QRectF(body.left() + column * width, body.top() + row * height, width - _GAP, height - _GAP)
        for row in range(down)
        for column in range(across)
    ]


def _draw(
    project: Project,
    plan: Plan,
    page: Page,
    feeders: Sequence[Feeder],
    cells: Sequence[QRectF],
    units: float,
    painter: QPainter,
) -> None:
    for feeder, cell in zip(feeders, cells, strict=False):
        level = project.level(feeder.level)
        frame = cell.adjusted(0, 0, 0, -_CAPTION)
        corners = [each.outline + each.working_space for each in footprints(feeder)]
        centre = as_point(np.reshape(corners, (-1, 2)).mean(axis=0))
        angle = framing(level, plan, page.body(page.zoom), underlays=False)[0]
        view = View(frame, centre, units, angle)
        dimensions, bollards = _dimensions_and_bollards(view, project, feeder)
        kept_clear = [*(dimension_box(*each) for each in dimensions), *bollards]
        look = Look(run_lengths=False, underlays=project.printing.underlays, kept_clear=kept_clear)
        draw_level(painter, view, project, level, plan, look)
        for dimension in dimensions:
            draw_dimension(painter, *dimension)
        painter.setPen(pen(PAPER.ink, 0.6))
        painter.setBrush(QColor(PAPER.ink))
        for bollard in bollards:
            painter.drawEllipse(bollard)
        painter.setBrush(NO_BRUSH)
        painter.drawRect(frame)
        for number, text in enumerate(_caption(project, feeder)):
            size = 8 if number else 10
            spot = frame.bottomLeft() + QPointF(0, 9 + 11.5 * number)
            draw_text(
                painter, spot, elided(text, cell.width(), size, not number), size, PAPER.ink, bold=not number
            )


def _dimensions_and_bollards(
    view: View, project: Project, feeder: Feeder
) -> tuple[list[_Dimension], list[QRectF]]:
    """The width of each working space, and the depth of the subpanel's. A rack also gets its bollards."""
    dimensions = []
    bollards = []
    parts = footprints(feeder)
    middle = np.reshape([each.outline for each in parts], (-1, 2)).mean(axis=0)
    for number, footprint in enumerate(parts):
        corners = np.array(footprint.working_space)
        sides = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
        front = norm(sides.mean(axis=1) - np.mean(footprint.outline, axis=0)).argmax()
        flank = max((front - 1, (front + 1) % 4), key=lambda side: norm(sides[side].mean(axis=0) - middle))
        if feeder.subpanel and feeder.subpanel.site == "row-ends":
            for corner in sides[front] + _BOLLARD * unit(sides[front] - corners.mean(axis=0)):
                bollards.append(square(view.point(as_point(corner)), _BOLLARD * view.scale / 2))
        for start, end in sides[[front] if number else [front, flank]]:
            outward = -float(np.sign(cross(end - start, corners.mean(axis=0) - start)))
            text = format_length(math.dist(start, end), project.display, 2)
            dimensions.append(
                _Dimension(view.point(as_point(start)), view.point(as_point(end)), text, 16 * outward)
            )
    return dimensions, bollards


def _caption(project: Project, feeder: Feeder) -> list[str]:
    def sides(corners: Corners) -> str:
        lengths = (math.dist(*corners[:2]), math.dist(*corners[1:3]))
        return " × ".join(format_length(length, project.display, 2) for length in lengths)

    board = feeder.subpanel
    assert board
    level = f", {project.level(feeder.level).name}" if len(project.levels) > 1 else ""
    lines = [
        f"{feeder.tag}: {size_text(feeder)}{level}",
        f"{site_text(project, feeder)}; keep {sides(board.footprint.working_space)} clear (dashed)"
        + ", with bollards (dots)" * (board.site == "row-ends"),
    ]
    if transformer := feeder.transformer:
        footprint = transformer.footprint
        lines.append(
            f"{transformer.tag}: {transformer.kva:g} kVA; keep {sides(footprint.working_space)} clear"
        )
    return lines
