"""Straight lines as arrays of [line, end, xy] in metres, and how they lie beside each other."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..model.geometry import Bools, Floats, Ints, cross, dot, norm, unit
from .crowds import uncrowded
from .source import Shape, points_and_counts

STRIPE_LENGTHS = (3.4, 16.5)
_PAINT = 0.35
"""An outline this narrow is a painted line."""
_SHORTEST = 0.08
_PARALLEL = math.cos(math.radians(12))
_TURN_AS_DISTANCE = 6.0
_GENTLE = math.cos(math.radians(26))
_BATCH = 10_000


class Beside(NamedTuple):
    """Pairs of parallel lines. The other is measured from the start of the one, along it and to its left."""

    one: Ints
    other: Ints
    offset: Floats
    start: Floats
    end: Floats

    def where(self, chosen: np.ndarray) -> "Beside":
        return Beside._make(column[chosen] for column in self)


def lengths_of(lines: Floats) -> Floats:
    return norm(lines[:, 1] - lines[:, 0])


def is_paint(shape: Shape, metres: float) -> bool:
    if not shape.closed or len(shape.points) != 4:
        return False
    return bool(norm(shape.points[[1, 2, 3, 0]] - shape.points).min() * metres < _PAINT)


def pieces_of(shapes: Sequence[Shape]) -> tuple[Floats, Ints]:
    """Every line from one point of a shape to the next, and the place of its shape."""
    if not shapes:
        return np.zeros((0, 2, 2)), np.zeros(0, dtype=int)
    points, counts = points_and_counts(shapes)
    lasts = np.cumsum(counts) - 1
    following = np.arange(len(points)) + 1
    following[lasts] = np.where([shape.closed for shape in shapes], lasts - counts + 1, lasts)
    steps = abs(points.take(following, axis=0) - points)
    drawn = np.flatnonzero(steps[:, 0] + steps[:, 1] > 0)
    owners = np.repeat(np.arange(len(shapes)), counts)
    return points.take(np.column_stack([drawn, following[drawn]]), axis=0), owners[drawn]


def lines_of(shapes: Sequence[Shape], metres: float, *, curves: bool = True) -> tuple[Floats, list[Shape]]:
    """The straight pieces of shapes, each once, and the shape that each is part of."""
    drawn = [shape for shape in shapes if len(shape.points) > 1]
    if not drawn:
        return np.zeros((0, 2, 2)), []
    lines, owners = pieces_of(_along_paint(drawn, metres))
    lines, owners = _straightened(lines * metres, owners)
    wanted = lengths_of(lines) >= _SHORTEST
    if not curves:
        wanted &= ~_are_chords(lines, owners[:-1] == owners[1:])
    lines = lines[wanted]
    owners = owners[wanted]
    ends = np.sort((lines[..., 0] + 1j * lines[..., 1]).round(2), axis=1)
    order = np.lexsort(ends.view(float).T)
    repeats = (ends[order[1:]] == ends[order[:-1]]).all(axis=1)
    kept = np.delete(np.arange(len(lines)), order[1:][repeats])
    kept = kept[uncrowded(lines[kept])]
    return lines[kept], [drawn[owner] for owner in owners[kept].tolist()]


def parallel_neighbours(lines: Floats, reach: float, most: int, aside: float = math.inf) -> Beside:
    """For each line, up to `most` parallel ones whose middles are nearest to its own.

    Those that lie further `aside` are left out.
    """
    along = unit(lines[:, 1] - lines[:, 0])
    # With the heading as two more coordinates, lines that cross do not use up the places of parallel ones.
    heading = np.column_stack([along[:, 0] ** 2 - along[:, 1] ** 2, 2 * along[:, 0] * along[:, 1]])
    spots = np.column_stack([lines.mean(axis=1), heading * _TURN_AS_DISTANCE])
    tree = KDTree(spots)
    batches = []
    for first in range(0, max(len(lines), 1), _BATCH):
        near = np.asarray(tree.query(spots[first : first + _BATCH], most + 1, distance_upper_bound=reach)[1])
        one, rank = np.nonzero(near < len(lines))
        one, other = one + first, near[one, rank]
        # `take` is several times as fast as indexing, for rows.
        own = along.take(one, axis=0)
        wanted = (one != other) & (abs(dot(own, along.take(other, axis=0))) > _PARALLEL)
        if aside < math.inf:
            wanted &= abs(cross(own, spots.take(other, axis=0) - spots.take(one, axis=0))) <= aside
        one = one[wanted]
        other = other[wanted]
        ends = lines[other] - lines[one, :1]
        stations = np.sort(dot(ends, along[one, None]), axis=1)
        batches.append((one, other, cross(along[one], ends.mean(axis=1)), *stations.T))
    return Beside._make(np.concatenate(column) for column in zip(*batches, strict=True))


def least_in_groups(groups: Ints, *keys: np.ndarray) -> Ints:
    """The place of each group's least member. Later keys break ties."""
    order = np.lexsort(keys[::-1])
    return order[np.unique(groups[order], return_index=True)[1]]


def _are_chords(lines: Floats, joined: Bools) -> Bools:
    """The pieces of a curve: each bends a little into the next, which is about as long."""
    lengths = lengths_of(lines)
    along = unit(lines[:, 1] - lines[:, 0])
    alike = np.maximum(lengths[:-1], lengths[1:]) < 2.2 * np.minimum(lengths[:-1], lengths[1:])
    bends = joined & (dot(along[:-1], along[1:]) > _GENTLE) & alike
    chords = np.zeros(len(lines), dtype=bool)
    chords[:-1] |= bends
    chords[1:] |= bends
    return chords


def _along_paint(shapes: list[Shape], metres: float) -> list[Shape]:
    """With each painted line replaced by its middle."""
    places = [place for place, shape in enumerate(shapes) if shape.closed and len(shape.points) == 4]
    quads = np.reshape([shapes[place].points for place in places], (-1, 4, 2))
    sides = norm(np.roll(quads, -1, axis=1) - quads)
    middles = (np.roll(quads, -1, axis=1) + quads) / 2
    shapes = list(shapes)
    for quad in np.flatnonzero(sides.min(axis=1) * metres < _PAINT).tolist():
        shapes[places[quad]] = Shape("", middles[quad, sides[quad].argmin() % 2 :: 2])
    return shapes


def _straightened(pieces: Floats, owners: Ints) -> tuple[Floats, Ints]:
    """A shape's pieces that run on in one direction become one.

    Two whole stripes stay apart, since they meet at the heads of two rows.
    """
    if not len(pieces):
        return pieces, owners
    along = unit(pieces[:, 1] - pieces[:, 0])
    whole = lengths_of(pieces) >= STRIPE_LENGTHS[0]
    turns = (owners[:-1] != owners[1:]) | (norm(np.diff(along, axis=0)) > 0.02) | (whole[:-1] & whole[1:])
    firsts = np.flatnonzero(np.append(True, turns))
    lasts = np.flatnonzero(np.append(turns, True))
    return np.stack([pieces[firsts, 0], pieces[lasts, 1]], axis=1), owners[firsts]
