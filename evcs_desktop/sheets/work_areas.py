"""Enlarged plans of the rows that get chargers, with the dimensions of stalls, aisles and chargers."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from ..drawing.dimensioning import draw_dimension, text_box
from ..drawing.palette import PAPER
from ..drawing.pens import DASHED, NO_BRUSH, draw_text, elided, pen, saved
from ..drawing.scene import Look, draw_level
from ..drawing.view import MM, View
from ..model.garage.items import Block, Level
from ..model.garage.shapes import block_corners, shape_of
from ..model.geometry import Floats, as_point, norm, rotate, unit
from ..model.project import Project
from ..model.results.plan import Charger, Plan
from ..model.units import format_length
from ..model.wording import tag_ranges
from .scales import draw_north_arrow, scale_text, standard_scales
from .sheet import Page, Sheet

_DEPTH_SHOWN = 21.0
"""Metres: a double row, its aisle, and a little more."""
_WIDEST_AISLE = 12.0
_END_ROOM = 3.5
_CAPTION = 18
_FEW_SHEETS = 2
_GAP = 10
_LEAST_UNITS = 12
"""A metre, for a stall's dimension to fit in it."""
_SHORTEST_DIMENSION = 0.6
_TAG_ROOM = 26
"""An extension line stops this short of a charger."""
_WIDTH_FROM_FOOT = (2.2, 2.7)
"""Metres that clear the stall's number: with the text towards the stall's head, and towards its foot."""


class _Area(NamedTuple):
    level: Level
    block: Block
    chargers: list[Charger]
    angle: float
    """Of its row."""
    width: float
    """Metres."""


def work_area_sheets(project: Project, plan: Plan, page: Page) -> list[Sheet]:
    """One tier of areas to a sheet; or two at a smaller scale, if that is legible and saves many sheets."""
    large = _sheets(project, plan, page, 1)
    return large if len(large) <= _FEW_SHEETS else _sheets(project, plan, page, 2) or large


def _sheets(project: Project, plan: Plan, page: Page, tiers: int) -> list[Sheet]:
    """None if several tiers would be too small."""
    body = page.body(page.zoom)
    height = (body.height() + _GAP) / tiers - _GAP
    scales = standard_scales(project.display)
    scale = next(each for each in scales if _units(page, each) * _DEPTH_SHOWN <= height - _CAPTION)
    if tiers > 1 and _units(page, scale) < _LEAST_UNITS:
        return []
    units = _units(page, scale)
    rows: list[list[_Area]] = [[]]
    for area in _areas(project, plan, body.width() / units):
        if sum(each.width * units + _GAP for each in rows[-1]) + area.width * units > body.width() + 1:
            rows.append([])
        rows[-1].append(area)
    return [
        Sheet(
            "Work areas, with dimensions",
            page,
            page.zoom,
            partial(_draw, project, plan, rows[first : first + tiers], body, height, units),
            scale_text(scale, project.display),
        )
        for first in range(0, len(rows), tiers)
    ]


def _units(page: Page, scale: float) -> float:
    return 1000 * MM / scale / page.zoom


def _areas(project: Project, plan: Plan, widest: float) -> Iterator[_Area]:
    for level in project.levels:
        for block in level.blocks:
            chargers = [charger for charger in plan.chargers if charger.block == block.id]
            if not chargers:
                continue
            heads = block_corners(block)[: len(block.rows[0]), :2]
            span = (
                heads[-1].mean(axis=0) - heads[0].mean(axis=0)
                if len(heads) > 1
                else heads[0, 1] - heads[0, 0]
            )
            angle = (math.degrees(math.atan2(span[1], span[0])) + 89) % 180 - 89
            along = {charger: rotate(charger.position, -angle)[0] for charger in chargers}
            chargers.sort(key=along.__getitem__)
            while chargers:
                count = (
                    sum(along[each] - along[chargers[0]] <= widest - 2 * _END_ROOM for each in chargers) or 1
                )
                length = along[chargers[count - 1]] - along[chargers[0]]
                yield _Area(
                    level, block, chargers[:count], angle, min(max(length + 2 * _END_ROOM, 16), widest)
                )
                chargers = chargers[count:]


def _draw(
    project: Project,
    plan: Plan,
    rows: Sequence[list[_Area]],
    body: QRectF,
    height: float,
    units: float,
    painter: QPainter,
) -> None:
    for number, row in enumerate(rows):
        spare = (body.width() + _GAP - sum(area.width * units + _GAP for area in row)) / len(row)
        left = body.left()
        for area in row:
            frame = QRectF(
                left, body.top() + number * (height + _GAP), area.width * units + spare, height - _CAPTION
            )
            left = frame.right() + _GAP
            _draw_area(painter, project, plan, area, frame, units)


def _draw_area(
    painter: QPainter, project: Project, plan: Plan, area: _Area, frame: QRectF, units: float
) -> None:
    by_id = {stall.id: np.array(stall.corners) for stall in area.block.stalls}
    stall = min(
        (by_id[each] for each in area.chargers[0].stalls),
        key=lambda corners: rotate(corners, -area.angle)[:, 0].mean(),
    )
    foot = stall[2:].mean(axis=0)
    places = rotate([charger.position for charger in area.chargers], -area.angle)
    # Toward the side of the row that is dimensioned.
    side = math.copysign(1, rotate(foot, -area.angle)[1] - places[0, 1])
    middle = (places.min(axis=0) + places.max(axis=0)) / 2 + (0, 3.8 * side)
    view = View(frame, as_point(rotate(middle, area.angle)), units, area.angle)
    dimensions: list[tuple[QPointF, QPointF, str, float]] = []

    def dimension(start: Floats, end: Floats, words: str = "", share: float = 0.5) -> None:
        if (length := float(norm(end - start))) >= _SHORTEST_DIMENSION:
            text = f"{format_length(length, project.display, 2)} {words}".strip()
            dimensions.append((view.point(as_point(start)), view.point(as_point(end)), text, share))

    # The depth's text stands to the left of its line. So that line keeps to the stall's left side, and its
    # text between the stall's head and the width's line.
    is_mirrored = rotate(stall[1] - stall[0], -area.angle)[0] < 0
    head, _, other_corner, corner = stall[[1, 0, 3, 2]] if is_mirrored else stall
    way_in = unit(corner - head)
    across = other_corner - corner - way_in * ((other_corner - corner) @ way_in)
    width_from = corner - min(_WIDTH_FROM_FOOT[side > 0], 0.6 * float(norm(corner - head))) * way_in
    dimension(width_from, width_from + across, share=0.58)
    share = float(norm(width_from - head) / norm(corner - head)) / 2
    dimension(head + 0.1 * across, corner + 0.1 * across, share=share)
    # A chain from the edge of the first stall to each charger, out in the aisle.
    line = rotate(foot, -area.angle)[1] + 1.6 * side
    stops = [rotate(stall[:2], -area.angle)[:, 0].min(), *places[:, 0]]
    for start, end in pairwise(np.unique(np.round(stops, 3))):
        dimension(*rotate([(start, line), (end, line)], area.angle))
    start = foot - rotate((2.2, 0), area.angle)
    if (end := _across_aisle(area.level, start, rotate((0, side), area.angle))) is not None:
        dimension(start, end, "aisle")
    near = places[0, 1] + _TAG_ROOM / units * side
    texts = [text_box(*each) for each in dimensions]
    extensions = [
        QLineF(*(view.point(as_point(each)) for each in rotate([(stop, line), (stop, near)], area.angle)))
        for stop in stops
    ]
    lines = [*extensions, *(QLineF(first, last) for first, last, _, _ in dimensions)]
    look = Look(run_lengths=False, underlays=project.printing.underlays, kept_clear=texts, avoided=lines)
    draw_level(painter, view, project, area.level, plan, look)
    with saved(painter):
        painter.setClipRect(frame)
        painter.setPen(pen(PAPER.faint, 0.3, DASHED))
        painter.drawLines(extensions)
        for first, last, text, share in dimensions:
            draw_dimension(painter, first, last, text, share=share)
    painter.setPen(pen(PAPER.ink, 0.6))
    painter.setBrush(NO_BRUSH)
    painter.drawRect(frame)
    level = f"{area.level.name}, " * (len(project.levels) > 1)
    caption = f"{level}block {area.block.name}: {tag_ranges([charger.tag for charger in area.chargers])}"
    caption = elided(caption[0].upper() + caption[1:], frame.width(), 10, bold=True)
    draw_text(painter, frame.bottomLeft() + QPointF(0, 9), caption, 10, PAPER.ink, bold=True)
    draw_north_arrow(painter, frame.bottomRight() - QPointF(24, 24), project.details.north - area.angle)


def _across_aisle(level: Level, start: Floats, direction: Floats) -> Floats | None:
    """Where a line from the foot of a row first meets a stall, a wall or a solid; None if it meets none."""
    ray = shapely.LineString([start + 1.5 * direction, start + _WIDEST_AISLE * direction])
    stalls = [polygon for block in level.blocks for polygon in shapely.polygons(block_corners(block))]
    things = np.array([*stalls, *map(shape_of, (*level.walls, *level.solids))])
    met = shapely.get_coordinates(shapely.intersection(ray, things[shapely.intersects(ray, things)]))
    return met[norm(met - start).argmin()] if len(met) else None
