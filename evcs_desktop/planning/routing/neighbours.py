"""Finds the pairs of points whose bounding rectangle holds no other point.

Such *neighbours* of a point form a staircase in each quadrant round it. Here a and b are neighbours of p, and
c is not, as a lies between:

    . . . c
    . a . .
    . . . . b
    p . . . .

Among n scattered points each has about 4 ln n. To find those up and to the right, the points are ranked by x.
The ranks to the right of p split into at most log n runs of 1, 2, 4, ... ranks, as a number splits into bits.
Going through these runs from left to right, only a point below the *ceiling*, the lowest seen so far, can be
a step. A binary search in the run, sorted by y, finds those. The other quadrants are mirror images.
"""

import numpy as np

from ...model.geometry import Floats, Ints
from .work import CheckIn, batches

_FEW_POINTS = 24
"""Up to this many, it is quicker to take every point for a neighbour than to find out."""
_POINTS_AT_ONCE = 8192


def neighbours_among(points: Floats, check_in: CheckIn) -> tuple[Ints, Ints]:
    """Each pair of neighbours once, as two arrays of indices. The points must all differ."""
    if len(points) <= _FEW_POINTS:
        return np.triu_indices(len(points), 1)
    pairs = [_staircases(points * mirror, points * mirror, True, check_in) for mirror in ((1, 1), (1, -1))]
    return _distinct(np.sort(np.concatenate(pairs, axis=1), axis=0), len(points))


def neighbours_of(places: Floats, points: Floats, check_in: CheckIn) -> tuple[Ints, Ints]:
    """Pairs of a place and a point that is its neighbour, sorted by place."""
    if len(points) <= _FEW_POINTS:
        return np.divmod(np.arange(len(places) * len(points)), max(len(points), 1))
    mirrors = ((1, 1), (1, -1), (-1, 1), (-1, -1))
    pairs = [_staircases(places * mirror, points * mirror, False, check_in) for mirror in mirrors]
    return _distinct(np.concatenate(pairs, axis=1), len(points))


def spread(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every number in the ranges from `starts` to `stops`: the index of its range, and the number."""
    counts = np.maximum(stops - starts, 0)
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (stops - counts.cumsum())[owners]


def _distinct(pairs: Ints, count: int) -> tuple[Ints, Ints]:
    keys = np.sort(pairs[0] * count + pairs[1])
    return np.divmod(keys[np.diff(keys, prepend=-1) > 0], count)


def _staircases(places: Floats, points: Floats, skip_own: bool, check_in: CheckIn) -> Ints:
    """[place or point, pair]: the neighbours up and to the right. `skip_own` ignores a point at the place."""
    count = len(points)
    by_x = np.lexsort((points[:, 1], points[:, 0]))
    ranked = points[by_x]
    by_y = np.argsort(ranked[:, 1], kind="stable")
    """For each rank by y, the rank by x."""
    heights = np.argsort(by_y)
    starts = np.searchsorted(ranked @ (1, 1j), places @ (1, 1j), side="right" if skip_own else "left")
    floors = np.searchsorted(ranked[by_y, 1], places[:, 1])
    ceilings = np.full(len(places), count)
    found = []
    for bit in range(count.bit_length() + 1):
        keys = np.sort((np.arange(count) >> bit) * count + heights)
        # A start of 0 has no bit set, and takes all the points as its one run.
        due = (starts >> bit) & 1 == 1 if bit < count.bit_length() else starts == 0
        waiting = np.flatnonzero(due & (starts < count))
        for batch in batches(len(waiting), _POINTS_AT_ONCE, check_in):
            asking = waiting[batch]
            run = (starts[asking] >> bit) * count
            owner, index = spread(*np.searchsorted(keys, [run + floors[asking], run + ceilings[asking]]))
            height = keys[index] % count
            # Going up from the floor, a step is further left than all before it. The offset parts the places.
            leftness = by_y[height] - owner * count
            is_step = leftness == np.minimum.accumulate(leftness)
            place = asking[owner[is_step]]
            found.append(np.array([place, by_x[by_y[height[is_step]]]]))
            np.minimum.at(ceilings, place, height[is_step])
        starts[waiting] += 1 << bit
    return np.concatenate(found, axis=1)
