"""Plane geometry on numpy arrays whose last axis is (x, y)."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .values import Point

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Bounds = tuple[float, float, float, float]


def dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def norm(vectors: Floats) -> Floats:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(norm(vectors), 1e-12)[..., None]


def left_of(vectors: Floats) -> Floats:
    return vectors[..., ::-1] * (-1.0, 1.0)


def rotate(points: ArrayLike, degrees: float) -> Floats:
    """Turns points about the origin. Quarter turns are exact."""
    cos = math.cos(math.radians(degrees))
    sin = math.sin(math.radians(degrees))
    if degrees % 90 == 0:
        cos = round(cos)
        sin = round(sin)
    array = np.asarray(points, dtype=float)
    return array * cos + left_of(array) * sin


def as_point(point: ArrayLike) -> Point:
    x, y = np.asarray(point, dtype=float).tolist()
    return x + 0.0, y + 0.0


def as_points(points: ArrayLike) -> tuple[Point, ...]:
    return tuple((x + 0.0, y + 0.0) for x, y in np.asarray(points, dtype=float).tolist())


def path_length(points: Iterable[Point]) -> float:
    return sum((math.dist(a, b) for a, b in pairwise(points)), 0.0)


def bounds_of(points: ArrayLike, margin: float = 0.0) -> Bounds:
    array = np.asarray(points, dtype=float).reshape(-1, 2)
    (x0, y0) = array.min(axis=0).tolist()
    (x1, y1) = array.max(axis=0).tolist()
    return x0 - margin, y0 - margin, x1 + margin, y1 + margin


def bounds_meet(a: Bounds, b: Bounds, margin: float = 0.0) -> bool:
    return a[0] - margin <= b[2] and b[0] - margin <= a[2] and a[1] - margin <= b[3] and b[1] - margin <= a[3]


def distance_to_segment(points: Floats, start: Floats, end: Floats) -> Floats:
    span = end - start
    share = np.clip(dot(points - start, span) / np.maximum(dot(span, span), 1e-24), 0, 1)
    return norm(points - start - span * share[..., None])


def tidy(points: Sequence[Point], tolerance: float = 1e-6) -> tuple[Point, ...]:
    """Drops repeated points, and those in the middle of a straight stretch. The last point stays exact."""
    kept = [points[0]]
    for point in points[1:]:
        if math.dist(point, kept[-1]) <= tolerance:
            continue
        if len(kept) > 1:
            (ax, ay), (bx, by) = kept[-2:]
            ux, uy, vx, vy = bx - ax, by - ay, point[0] - bx, point[1] - by
            if abs(ux * vy - uy * vx) <= tolerance * math.dist(kept[-2], point) and ux * vx + uy * vy > 0:
                kept.pop()
        kept.append(point)
    kept[-1] = points[-1]
    return tuple(kept)


class Polyline:
    """A line of straight pieces. A *station* is a distance along it; the end pieces run on without end."""

    def __init__(self, points: ArrayLike) -> None:
        self.points = np.asarray(points, dtype=float)
        spans = np.diff(self.points, axis=0)
        self._lengths = norm(spans)
        self._directions = unit(spans)
        self.stations = np.concatenate([[0.0], np.cumsum(self._lengths)])
        self.length = float(self.stations[-1])

    def locate(self, points: Floats) -> Floats:
        """The station nearest to each point."""
        if len(self._lengths) == 1:
            return dot(points - self.points[0], self._directions[0])
        offsets = points[:, None] - self.points[:-1]
        along = dot(offsets, self._directions)
        clamped = np.clip(along, 0, self._lengths)
        piece = norm(offsets - clamped[..., None] * self._directions).round(9).argmin(axis=1)
        along = along[np.arange(len(points)), piece]
        low = np.where(piece == 0, -np.inf, 0)
        high = np.where(piece == len(self._lengths) - 1, np.inf, self._lengths[piece])
        return self.stations[piece] + np.clip(along, low, high)

    def at(self, stations: Floats) -> Floats:
        piece = self._piece(stations)
        return self.points[piece] + self._directions[piece] * (stations - self.stations[piece])[..., None]

    def direction(self, stations: Floats) -> Floats:
        return self._directions[self._piece(stations)]

    def bends_between(self, start: float, end: float) -> tuple[Point, ...]:
        stations = self.stations[1:-1]
        inner = self.points[1:-1][(stations > min(start, end)) & (stations < max(start, end))]
        return as_points(inner if start <= end else inner[::-1])

    def _piece(self, stations: Floats) -> Ints:
        return np.searchsorted(self.stations[1:-1], stations, side="right")
