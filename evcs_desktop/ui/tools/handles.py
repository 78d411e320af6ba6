"""The grips on a selection, and what dragging each does to its points."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ...model.edits.items import Item, Move, all_points
from ...model.garage.items import Column, Stall, points_of
from ...model.geometry import Floats, as_point, bounds_of, norm, rotate
from ...model.values import Point
from ..canvas.snapping import ANGLE_STEP

_LEAST_STRETCH = 0.05
_SMALLEST_BOX = 28
_TURN_GRIP_OFFSET = 22


class Handle(NamedTuple):
    name: str
    point: Point
    move: Callable[[Point, bool], Move]
    """Takes where the handle is dragged to, and whether angles snap."""


def handles_of(items: Sequence[Item], grid_angle: float, scale: float) -> list[Handle]:
    """One wall, solid or zone has a handle at each corner. Anything else has them round its box."""
    points = all_points(items)
    if len(points) < 2:
        return []
    angle = _own_angle(items[0]) if isinstance(items[0], Stall | Column) else grid_angle
    x0, y0, x1, y1 = bounds_of(rotate(points, -angle))
    middle = np.array([x0 + x1, y0 + y1]) / 2
    half = np.array([x1 - x0, y1 - y0]) / 2
    grip = rotate((middle[0], y1 + _TURN_GRIP_OFFSET / scale), angle)
    handles = [Handle("Rotate", as_point(grip), partial(_turn, rotate(middle, angle), angle + 90))]
    if len(items) == 1 and not isinstance(items[0], Stall | Column):
        return [
            *(Handle("Reshape", point, partial(_reshape, point)) for point in points_of(items[0])),
            *handles,
        ]
    for side in map(np.array, product((-1, 0, 1), repeat=2)):
        # On a small box, handles would cover all of it, and it could not be moved.
        if side.any() and (half[side != 0] * scale >= _SMALLEST_BOX / 2).all():
            point = middle + side * half
            fixed = middle - side * half
            handles.append(
                Handle("Resize", as_point(rotate(point, angle)), partial(_stretch, angle, point, fixed))
            )
    return handles


def _own_angle(item: Item) -> float:
    (x0, y0), (x1, y1) = points_of(item)[:2]
    return (round(math.degrees(math.atan2(y1 - y0, x1 - x0)), 7) + 45) % 90 - 45


def _turn(pivot: Floats, start: float, target: Point, snap: bool) -> Move:
    turn = math.degrees(math.atan2(target[1] - pivot[1], target[0] - pivot[0])) - start
    turn = round(turn / ANGLE_STEP) * ANGLE_STEP if snap else turn
    return lambda points: rotate(points - pivot, turn) + pivot


def _reshape(corner: Point, target: Point, snap: bool) -> Move:
    return lambda points: np.where((norm(points - corner) < 1e-9)[:, None], target, points)


def _stretch(angle: float, point: Floats, fixed: Floats, target: Point, snap: bool) -> Move:
    span = point - fixed
    factors = np.divide(rotate(target, -angle) - fixed, span, out=np.ones(2), where=span != 0)
    return lambda points: rotate(
        (rotate(points, -angle) - fixed) * np.maximum(factors, _LEAST_STRETCH) + fixed, angle
    )
