"""Draws the stalls of a level."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from ..model.garage.items import Block, Level, Stall
from ..model.garage.shapes import block_corners
from ..model.geometry import Floats, norm
from ..model.values import Point
from . import symbols
from .labels import Labels
from .palette import Palette, faded
from .pens import NO_BRUSH, NO_PEN, draw_text, one_line, pen, saved, square, text_width
from .view import View, polygon

_LEAST_STRIPE_SPACING = 3.0
_SMOOTH_SCALE = 3.0


class _Drawn(NamedTuple):
    """A block's shapes in metres, made once."""

    floor: list[QPolygonF]
    stripes: list[QLineF]
    heads: list[QLineF]
    marked: list[Stall]
    width: float
    tiers: frozenset[str]


@lru_cache(maxsize=4096)
def _drawn(block: Block) -> _Drawn:
    corners = block_corners(block)
    # One outline for stalls that adjoin, and one line for the stripe they share, keep large garages quick.
    merged = shapely.get_parts(shapely.union_all(_strips(corners), grid_size=1e-3))
    outlines = [shapely.get_coordinates(part.exterior.simplify(2e-3)) for part in merged if part.area]
    if shapely.get_num_interior_rings(merged).any():
        outlines = list(corners)
    sides = np.concatenate([corners[:, [1, 2]], corners[:, [0, 3]]]).reshape(-1, 4)
    return _Drawn(
        [polygon(outline.tolist()) for outline in outlines],
        [QLineF(*side) for side in np.unique(sides.round(3), axis=0).tolist()],
        [QLineF(*head) for head in corners[:, :2].reshape(-1, 4).tolist()],
        [stall for stall in block.stalls if stall.kind != "ordinary"],
        float(norm(corners[:, [1, 2]] - corners[:, [0, 1]]).min()),
        frozenset(stall.tier for stall in block.stalls),
    )


def _strips(corners: Floats) -> list[shapely.Polygon]:
    """One outline for each stretch of stalls that share whole stripes, which spares the union most work."""
    left, right = corners[:, [0, 3]], corners[:, [1, 2]]
    breaks = [abs(a[:-1] - b[1:]).max(axis=(1, 2)) > 1e-4 for a, b in ((right, left), (left, right))]
    strips = []
    for stretch in np.split(corners, np.flatnonzero(breaks[0] & breaks[1]) + 1):
        stalls = stretch if abs(stretch[0, 1] - stretch[1:2, 0]).sum() < 1e-3 else stretch[::-1]
        ring = np.vstack([stalls[:, 0], stalls[-1, 1:3], stalls[::-1, 3]])
        strip = shapely.simplify(shapely.polygons(ring), 1e-4, preserve_topology=False)
        # A row that closes into a circle has no such outline.
        strips += [strip] if strip.is_valid else list(shapely.polygons(stalls))
    return strips


def _fill_stalls(painter: QPainter, view: View, stalls: list[Stall], colour: str) -> None:
    with saved(painter):
        painter.setTransform(view.transform, combine=True)
        painter.setPen(NO_PEN)
        painter.setBrush(QColor(colour))
        for stall in stalls:
            if view.shows(stall.corners[0], 45):
                painter.drawConvexPolygon(_outline(stall))


@lru_cache(maxsize=16384)
def _outline(stall: Stall) -> QPolygonF:
    return polygon(stall.corners)


def fill_block(painter: QPainter, view: View, block: Block) -> None:
    """With the painter's own pen and brush."""
    for outline in _drawn(block).floor:
        painter.drawPolygon(view.transform.map(outline))


def draw_stalls(
    painter: QPainter, view: View, blocks: list[Block], planned: list[Stall], palette: Palette, on_paper: bool
) -> None:
    marked = [stall for block in blocks for stall in _drawn(block).marked]
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(palette.stall))
    for block in blocks:
        fill_block(painter, view, block)
    _fill_stalls(painter, view, [stall for stall in marked if stall.usable], palette.accessible)
    _fill_stalls(painter, view, [stall for stall in marked if not stall.usable], palette.unusable)
    _fill_stalls(painter, view, planned, palette.planned)
    (_draw_outlines if on_paper else _draw_stripes)(painter, view, blocks, palette)
    radius = min(0.7 * view.scale, 11)
    for stall in marked if radius >= 2 else ():
        if view.shows(stall.corners[0], 10):
            symbols.stall_mark(painter, view.point(within(stall, 0.47)), radius, stall.kind, palette)


def _draw_stripes(painter: QPainter, view: View, blocks: list[Block], palette: Palette) -> None:
    with saved(painter):
        painter.setTransform(view.transform, combine=True)
        # From afar, smoothing ten thousand stripes takes longer than all else, and cannot be seen.
        smooth = view.scale >= _SMOOTH_SCALE
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
        painter.setPen(pen(palette.stripe if smooth else faded(palette.stripe, 0.7), 0))
        for drawn in map(_drawn, blocks):
            if drawn.width * view.scale >= _LEAST_STRIPE_SPACING:
                painter.drawLines(drawn.stripes)
            painter.drawLines(drawn.heads)


def _draw_outlines(painter: QPainter, view: View, blocks: list[Block], palette: Palette) -> None:
    painter.setPen(pen(palette.stripe, min(0.5, view.scale / 6)))
    painter.setBrush(NO_BRUSH)
    for stall in (stall for block in blocks for stall in block.stalls):
        if view.shows(stall.corners[0], 30):
            painter.drawPolygon(view.polygon(stall.corners))


def draw_stall_numbers(
    painter: QPainter, view: View, blocks: list[Block], labels: Labels, palette: Palette, smallest: int
) -> None:
    """Near the aisle: upright where that fits, else along the stall."""
    for block in blocks:
        room = _drawn(block).width * view.scale
        size = min(int(room * 0.55), 11)
        if size < smallest:
            continue
        texts = [(one_line(label), stall) for label, stall in block.labelled()]
        widest = max(text_width(text, size) for text, _ in texts)
        for text, stall in texts:
            if not view.shows(stall.corners[0], 10):
                continue
            spot = view.point(within(stall, 0.8))
            head = view.point(stall.head)
            if not labels.is_free(square(spot, min(widest / 2, size))):
                continue
            labels.reserve(square(spot, min(widest / 2, size)).adjusted(0, 1, 0, -1))
            if widest <= room - 3:
                draw_text(painter, spot, text, size, palette.faint, align=0.5)
                continue
            turn = math.degrees(math.atan2(spot.y() - head.y(), spot.x() - head.x()))
            upright = (turn + 90.5) % 180 - 90.5
            with saved(painter):
                painter.translate(view.point(within(stall, 0.96)))
                painter.rotate(upright)
                draw_text(painter, QPointF(), text, size, palette.faint, align=float(abs(upright - turn) < 1))


def within(stall: Stall, depth: float) -> Point:
    """The point that share of the way from a stall's head to its foot."""
    (x, y) = stall.head
    (middle_x, middle_y) = stall.centre
    return x + 2 * depth * (middle_x - x), y + 2 * depth * (middle_y - y)


def marked_kinds(level: Level) -> set[str]:
    return {stall.kind for block in level.blocks for stall in _drawn(block).marked}


def marked_tiers(level: Level) -> set[str]:
    return {tier for block in level.blocks for tier in _drawn(block).tiers}
