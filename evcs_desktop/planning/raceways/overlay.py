"""Cuts routes into stretches, each with the runs that follow it."""

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from ...model.geometry import cross, dot, norm
from ...model.values import Point

TOGETHER = 1e-3
"""Runs this close are in the same place."""
Run = TypeVar("Run", bound=Hashable)


def stretches(
    routes: Sequence[tuple[Run, Sequence[Point]]],
) -> Iterator[tuple[Point, Point, tuple[Run, ...]]]:
    """A run that passes twice is listed twice."""
    pieces = [(run, piece) for run, route in routes for piece in pairwise(route) if math.dist(*piece) > 1e-9]
    pieces.sort(key=lambda each: -math.dist(*each[1]))
    ends = np.array([piece for _, piece in pieces]).reshape(-1, 2, 2)
    left = np.ones(len(pieces), dtype=bool)
    for longest in range(len(pieces)):
        if not left[longest]:
            continue
        origin = ends[longest, 0]
        span = ends[longest, 1] - ends[longest, 0]
        direction = span / norm(span)
        in_line = np.flatnonzero(left & (abs(cross(direction, ends - origin)) <= TOGETHER).all(axis=1))
        left[in_line] = False
        stations = dot(direction, ends[in_line] - origin)
        marks = sorted(
            zip(
                stations.ravel().tolist(),
                (point for place in in_line for point in pieces[place][1]),
                strict=True,
            )
        )
        low = stations.min(axis=1)
        high = stations.max(axis=1)
        for (start, here), (end, there) in pairwise(marks):
            covering = (
                in_line[(low < (start + end) / 2) & (high > (start + end) / 2)] if end - start > 1e-9 else ()
            )
            if len(covering):
                yield here, there, tuple(pieces[place][0] for place in covering)
