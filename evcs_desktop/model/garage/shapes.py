"""The model's things as shapely geometry."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..geometry import Bools, Bounds, Floats, as_points, bounds_of, cross, norm, rotate
from ..values import Point
from .items import Block, Column, Corners, Feature, Level, Riser, ShutOut, Solid, Stall, Zone, points_of
from .underlay import Picture

MIN_STALL_SIDE = 0.05


def area(points: Sequence[Point]) -> shapely.Geometry:
    """The area inside an outline, even one that crosses itself."""
    return shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)


@lru_cache(maxsize=16384)
def shape_of(item: Feature | Riser | Stall) -> shapely.Geometry:
    points = points_of(item)
    if len(set(points)) == 1:
        return shapely.Point(points[0])
    if isinstance(item, Stall | Solid | Column | ShutOut) or (
        isinstance(item, Zone) and item.closed and len(points) > 2
    ):
        inside = area(points)
        if not inside.is_empty:
            return inside
    return shapely.LineString(points)


def shape_tree(items: Iterable[Feature | Riser]) -> shapely.STRtree:
    return shapely.STRtree([shape_of(item) for item in items])


def segments(starts: Floats, ends: Floats) -> np.ndarray:
    return shapely.linestrings(np.stack([starts, ends], axis=1))


def corner_array(stalls: Sequence[Stall]) -> Floats:
    return np.array([stall.corners for stall in stalls], dtype=float).reshape(-1, 4, 2)


@lru_cache(maxsize=4096)
def block_corners(block: Block) -> Floats:
    return corner_array(block.stalls)


@lru_cache(maxsize=4096)
def block_bounds(block: Block) -> Bounds:
    return bounds_of(block_corners(block))


def level_bounds(level: Level) -> Bounds | None:
    """The extent of all that is drawn, backgrounds apart; None for an empty level."""
    points = [point for feature in level.features for point in points_of(feature)]
    for block in level.blocks:
        x0, y0, x1, y1 = block_bounds(block)
        points += [(x0, y0), (x1, y1)]
    return bounds_of(points) if points else None


def sound_quads(corners: Floats) -> Bools:
    """Which outlines are convex and anticlockwise, with sides of some length."""
    sides = np.roll(corners, -1, axis=1) - corners
    turns = cross(sides, np.roll(sides, -1, axis=1))
    return np.logical_and((turns > 1e-9).all(axis=1), (norm(sides) >= MIN_STALL_SIDE).all(axis=1))


def anticlockwise(outline: ArrayLike) -> Corners:
    """Four corners in the order that a stall needs. The first side stays the first."""
    a, b, c, d = as_points(outline)
    clockwise = (c[0] - a[0]) * (d[1] - b[1]) < (c[1] - a[1]) * (d[0] - b[0])
    return (b, a, d, c) if clockwise else (a, b, c, d)


def picture_corners(picture: Picture) -> Floats:
    width, height = picture.size
    return rotate([(0, 0), (width, 0), (width, height), (0, height)], picture.angle) + picture.origin


def drawn_bounds(level: Level) -> Bounds | None:
    """What to show of a level: all that is drawn with its picture, or where it has no stalls, its tracing
    too.
    """
    boxes = [level_bounds(level)]
    if level.picture and level.picture.visible:
        boxes.append(bounds_of(picture_corners(level.picture)))
    if level.tracing and not level.blocks:
        points = [point for line in level.tracing.lines for point in line] + [
            spot for spot, _ in level.tracing.texts
        ]
        boxes.append(bounds_of(points) if points else None)
    known = [box for box in boxes if box]
    return bounds_of(known) if known else None
