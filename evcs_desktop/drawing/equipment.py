"""Draws subpanels and transformers: to scale where that can be read, and otherwise as symbols."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from ..model.garage.items import Corners, Level
from ..model.geometry import as_point
from ..model.results.plan import Feeder, Footprint, Plan
from . import symbols
from .labels import Labels
from .palette import Palette, faded
from .pens import DASHED, NO_PEN, pen, square
from .view import View

TO_SCALE = 22.0
"""Units a metre from which outlines replace symbols: a board half a metre wide then takes 11."""
_SYMBOL_RADII = (3.2, 4.2)
"""Of a subpanel that has a site: legible from afar, yet small enough to leave the stalls beside it clear."""


class _Mark(NamedTuple):
    """Where a piece of equipment is drawn, and how far round that spot it reaches."""

    spot: QPointF
    reach: float


def footprints(feeder: Feeder) -> list[Footprint]:
    """Of the subpanel, then of its transformer. In the rows layout there are none."""
    return [each.footprint for each in (feeder.subpanel, feeder.transformer) if each]


def draw_working_spaces(painter: QPainter, view: View, level: Level, plan: Plan, palette: Palette) -> None:
    """Always to scale."""
    painter.setPen(pen(palette.feeder, 0.8, DASHED))
    painter.setBrush(faded(palette.feeder, 0.16))
    for feeder in _in_sight(view, level, plan):
        for footprint in footprints(feeder):
            painter.drawPolygon(view.polygon(footprint.working_space))


def draw_boards(
    painter: QPainter, view: View, level: Level, plan: Plan, radius: float, labels: Labels, palette: Palette
) -> None:
    """`radius` is that of a charger's symbol."""
    for feeder in _in_sight(view, level, plan):
        marks = board_marks(view, feeder, radius)
        if not feeder.subpanel:
            symbols.subpanel(painter, marks[0].spot, radius, palette)
        elif view.scale >= TO_SCALE:
            _draw_outlines(painter, view, feeder, palette)
        else:
            size = _symbol_radius(radius)
            if feeder.transformer:
                symbols.transformer(painter, marks[1].spot, size, palette)
            symbol = symbols.racked_subpanel if feeder.subpanel.site == "row-ends" else symbols.subpanel
            symbol(painter, marks[0].spot, size, palette)
        for mark in marks:
            labels.reserve(square(*mark))
        for footprint in footprints(feeder) if view.scale >= TO_SCALE else ():
            labels.reserve(_box(view, footprint.working_space))


def label_boards(
    view: View, level: Level, plan: Plan, radius: float, labels: Labels, palette: Palette, size: int
) -> None:
    """The tags of subpanels and transformers."""
    for feeder in _in_sight(view, level, plan):
        tags = [feeder.tag, *([feeder.transformer.tag] if feeder.transformer else [])]
        for tag, mark in zip(tags, board_marks(view, feeder, radius), strict=True):
            labels.place(mark.spot, tag, size, palette.feeder, clear=mark.reach, bold=True)


def _in_sight(view: View, level: Level, plan: Plan) -> Iterator[Feeder]:
    return (feeder for feeder in plan.feeders if feeder.level == level.id and view.shows(feeder.hub, 10))


def _symbol_radius(radius: float) -> float:
    return min(max(0.6 * radius, _SYMBOL_RADII[0]), _SYMBOL_RADII[1])


def board_marks(view: View, feeder: Feeder, radius: float) -> list[_Mark]:
    """Of the subpanel, then of its transformer."""
    if not feeder.subpanel:
        return [_Mark(view.point(feeder.hub), 1.45 * radius)]
    boxes = [_box(view, footprint.outline) for footprint in footprints(feeder)]
    if view.scale >= TO_SCALE:
        return [_Mark(box.center(), max(box.width(), box.height()) / 2) for box in boxes]
    reach = _symbol_radius(radius) * symbols.SUBPANEL_SIZE + 0.5
    marks = [_Mark(boxes[0].center(), reach)]
    for box in boxes[1:]:
        # The symbols are larger than the equipment, so the transformer's moves aside, the way that it lies.
        apart = QLineF(boxes[0].center(), box.center())
        apart.setLength(max(apart.length(), 2 * reach))
        marks.append(_Mark(apart.p2(), reach))
    return marks


def _box(view: View, corners: Corners) -> QRectF:
    return view.polygon(corners).boundingRect()


def _draw_outlines(painter: QPainter, view: View, feeder: Feeder, palette: Palette) -> None:
    assert feeder.subpanel
    outline = feeder.subpanel.footprint.outline
    if feeder.transformer:
        case = feeder.transformer.footprint.outline
        painter.setPen(pen(palette.ink, 1))
        painter.setBrush(QColor(palette.background))
        painter.drawPolygon(view.polygon(case))
        side = min(math.dist(*case[:2]), math.dist(*case[1:3])) * view.scale
        symbols.transformer(painter, _box(view, case).center(), side / 4.2, palette)
    painter.setPen(pen(palette.ink, 1))
    painter.setBrush(QColor(palette.feeder))
    painter.drawPolygon(view.polygon(outline))
    if feeder.subpanel.site == "row-ends":
        _draw_rack(painter, view, feeder.subpanel.footprint, palette)


def _draw_rack(painter: QPainter, view: View, footprint: Footprint, palette: Palette) -> None:
    """A bar along the board's back, with a post at each end."""
    front = np.mean(footprint.working_space, axis=0)
    back = sorted(footprint.outline, key=lambda corner: -math.dist(corner, as_point(front)))[:2]
    posts = [view.point(corner) for corner in back]
    painter.setPen(pen(palette.ink, max(0.04 * view.scale, 1.6)))
    painter.drawLine(posts[0], posts[1])
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(palette.ink))
    for post in posts:
        painter.drawRect(square(post, max(0.05 * view.scale, 2)))
