"""Lays out rows of stalls along a line."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..garage.grouping import grouping_of
from ..garage.items import Block, Corners
from ..garage.shapes import anticlockwise
from ..geometry import Floats, Polyline, as_points, dot, left_of, path_length, rotate, tidy, unit
from ..values import Point

MAX_ROW = 1000
_SHARP_BEND = math.cos(math.radians(20))
_COLUMN_SIDE = 0.5
_FITTED_SIDES = (1.5, 10.0)
_MOST_NARROWINGS = 30


class RowStyle(NamedTuple):
    width: float = 2.5
    depth: float = 5.0
    angle: int = 90
    """Between a stall and the row; 0 is parallel parking."""
    double: bool = True
    flipped: bool = False
    """A single row lies left of the line, not right; angled stalls of a double row lean the other way."""
    gap_every: int = 0
    gap: float = 0.6


class LaidRow(NamedTuple):
    stalls: list[Corners]
    """Heads first."""
    columns: list[tuple[Point, ...]]


def lay_row(line: Sequence[Point], style: RowStyle) -> LaidRow:
    """The heads follow the line. On the inside of a bend, stalls spread out until they clear each other."""
    points = tidy(line)
    laid = LaidRow([], [])
    if len(points) < 2:
        return laid
    spine = Polyline(points)
    pitch = style.width / math.sin(math.radians(style.angle)) if style.angle else style.depth
    turns = dot(spine.direction(spine.stations[:-2]), spine.direction(spine.stations[1:-1]))
    sharp_bends = spine.stations[1:-1][turns < _SHARP_BEND]
    station = 0.0
    slots = 0
    recent: list[shapely.Geometry] = []
    while station + pitch <= spine.length + 1e-6 and slots < MAX_ROW:
        straddled = sharp_bends[(sharp_bends > station + 1e-6) & (sharp_bends < station + pitch - 1e-6)]
        if len(straddled):
            station = float(straddled[0])
            continue
        start, end = spine.at(np.array([station, station + pitch]))
        stalls = _slot((start + end) / 2, unit(end - start), style)
        if len(points) > 2:
            shapes = shapely.polygons(stalls)
            if recent and shapely.area(shapely.intersection(shapes[:, None], recent)).max() > 0.02:
                station += 0.05
                continue
            recent = [*recent[-10:], *shapes]
        laid.stalls.extend(map(anticlockwise, stalls))
        station = station + pitch
        slots = slots + 1
        if style.gap_every and slots % style.gap_every == 0:
            if station + style.gap + pitch <= spine.length + 1e-6:
                laid.columns.append(_column(spine, station + style.gap / 2, style))
            station += style.gap
    return laid


def fit_row(line: Sequence[Point], style: RowStyle, count: int) -> LaidRow:
    """With that many stalls along the line, on each side of a double row, made as wide as fills it."""
    gaps = (count - 1) // style.gap_every * style.gap if style.gap_every else 0.0
    pitch = (path_length(line) - gaps) / count
    # Bends take up some of the length.
    for _ in range(_MOST_NARROWINGS):
        side = pitch * math.sin(math.radians(style.angle or 90))
        if not _FITTED_SIDES[0] <= side <= _FITTED_SIDES[1]:
            break
        laid = lay_row(line, style._replace(width=side) if style.angle else style._replace(depth=side))
        wanted = count * (1 + style.double)
        if len(laid.stalls) >= wanted:
            return laid._replace(stalls=laid.stalls[:wanted])
        pitch *= 0.99
    return LaidRow([], [])


def repeat_step(block: Block, toward: Point, aisle: float) -> Floats:
    """From a block to its copy across an aisle, on the side of a point."""
    grouping = grouping_of(block)
    across = left_of(unit(grouping.spine.points[-1] - grouping.spine.points[0]))
    depths = dot(grouping.corners, across)
    side = 1 if dot(np.array(toward), across) >= depths.mean() else -1
    return across * side * (np.ptp(depths) + aisle)


def _slot(middle: Floats, along: Floats, style: RowStyle) -> Floats:
    """One stall, or two head to head, about a point of the line."""
    width, depth = (style.width, style.depth) if style.angle else (style.depth, style.width)
    inward = rotate(along, (style.angle or 90) * (1 if style.flipped else -1))
    half_head = left_of(inward) * width / 2
    if not style.double:
        # The teeth of angled stalls touch the line and do not cross it.
        outward = left_of(along) * (-1 if style.flipped else 1)
        middle = middle - outward * abs(dot(half_head, outward))
    head = np.array([middle + half_head, middle - half_head])
    return np.array([[*head, *(head[::-1] + side * depth * inward)] for side in (1, -1)[: 1 + style.double]])


def _column(spine: Polyline, station: float, style: RowStyle) -> tuple[Point, ...]:
    middle = spine.at(np.array(station))
    along = spine.direction(np.array(station))
    half = min(_COLUMN_SIDE, style.gap) / 2
    across = left_of(along)
    if not style.double:
        middle = middle + across * half * (1 if style.flipped else -1)
    return as_points(
        [middle + (along * a + across * b) * half for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    )
