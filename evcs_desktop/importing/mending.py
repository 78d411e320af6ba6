"""Makes whole stripes of those that are drawn in pieces."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..model.geometry import Bools, Floats, Ints, cross, dot, unit
from .lines import STRIPE_LENGTHS, Beside, least_in_groups, lengths_of, parallel_neighbours

_WIDEST_PAINT = 0.17
_WIDEST_DOUBLE = 0.63
_IN_LINE = 0.06
_WIDEST_DASH_GAP = 1.0
_MARK_LENGTHS = (0.2, 2.5)
_MARKED_DEPTHS = (4.2, 6.6)
_WIDEST_MARK_GAP = 5.2
"""Marks that are further apart face each other across an aisle."""


def joined_dashes(lines: Floats) -> tuple[Floats, Ints]:
    """The lines with dashes and split lines made whole, and for each the longest piece that it came from.

    Two whole stripes stay apart, since they meet at the heads of two rows.
    """
    lengths = lengths_of(lines)
    short = lengths < STRIPE_LENGTHS[0]
    pairs = _in_line(lines, parallel_neighbours(lines, 5.0, 10, _IN_LINE))
    gaps = np.maximum(pairs.start - lengths[pairs.one], -pairs.end)
    one = short[pairs.one]
    other = short[pairs.other]
    pairs = pairs.where((one | other) & (gaps <= np.where(one & other, _WIDEST_DASH_GAP, _IN_LINE)))
    whole, longest, chains = _chained(lines, pairs)
    # A stripe that runs on into a long broken line is still a stripe.
    swallowed = np.flatnonzero(
        ~short & (lengths <= STRIPE_LENGTHS[1]) & (lengths_of(whole)[chains] > STRIPE_LENGTHS[1])
    )
    return np.concatenate([whole, lines[swallowed]]), np.concatenate([longest, swallowed])


def single_stripes(lines: Floats) -> tuple[Floats, Ints]:
    """With each double or hairpin stripe as its middle, where a stall's width ends, and each one's place."""
    places = np.arange(len(lines))
    # First the edges of the paint, which neighbouring stalls may each draw.
    for widest in (_WIDEST_PAINT, _WIDEST_PAINT, _WIDEST_DOUBLE):
        lines, kept = _twins_joined(lines, widest)
        places = places[kept]
    return lines, places


def _twins_joined(lines: Floats, widest: float) -> tuple[Floats, Ints]:
    lengths = lengths_of(lines)
    pairs = parallel_neighbours(lines, 1.5, 6)
    slack = 0.2 + 1.2 * abs(pairs.offset)
    pairs = pairs.where(
        (abs(pairs.offset) <= widest)
        & (abs(pairs.start) <= slack)
        & (abs(lengths[pairs.one] - lengths[pairs.other]) <= 0.2 + 0.3 * abs(pairs.offset))
    )
    pairs = pairs.where(least_in_groups(pairs.one, abs(pairs.offset)))
    twins = np.arange(len(lines))
    twins[pairs.one] = pairs.other
    places = np.arange(len(lines))
    twins = np.where(twins[twins] == places, twins, places)
    if widest > _WIDEST_PAINT:
        # Two stripes alone stand on either side of a column.
        paired = np.flatnonzero(places < twins)
        spots = (lines[paired] + lines[twins[paired]]).mean(axis=1) / 2
        lone = paired[~np.isfinite(KDTree(spots).query(spots, [2], distance_upper_bound=4.6)[0][:, 0])]
        twins[twins[lone]] = twins[lone]
        twins[lone] = lone
    others = lines[twins]
    opposed = dot(lines[:, 1] - lines[:, 0], others[:, 1] - others[:, 0]) < 0
    middles = (lines + np.where(opposed[:, None, None], others[:, ::-1], others)) / 2
    kept = np.flatnonzero(places <= twins)
    return middles[kept], kept


def between_marks(lines: Floats, may_mark: Bools) -> tuple[Floats, Ints]:
    """The stripes that T and L marks at stalls' corners stand for, and a mark of each."""
    lengths = lengths_of(lines)
    places = np.flatnonzero(may_mark & (lengths >= _MARK_LENGTHS[0]) & (lengths <= _MARK_LENGTHS[1]))
    marks = lines[places]
    lengths = lengths[places]
    pairs = _in_line(marks, parallel_neighbours(marks, _MARKED_DEPTHS[1], 24))
    gaps = np.maximum(pairs.start - lengths[pairs.one], -pairs.end)
    nearest = least_in_groups(2 * pairs.one + (pairs.start > 0), gaps)
    pairs = pairs.where(nearest)
    gaps = gaps[nearest]
    # A long mark may serve two rows, on either side of their heads.
    spans = gaps + lengths[pairs.one] + lengths[pairs.other]
    least = spans - np.maximum(lengths[pairs.one], lengths[pairs.other]) / 2
    fitting = (gaps <= _WIDEST_MARK_GAP) & (spans >= _MARKED_DEPTHS[0]) & (least <= _MARKED_DEPTHS[1])
    whole, longest, _ = _chained(marks, pairs.where(fitting))
    stripes = lengths_of(whole) >= STRIPE_LENGTHS[0]
    return whole[stripes], places[longest[stripes]]


def _in_line(lines: Floats, pairs: Beside) -> Beside:
    pairs = pairs.where(abs(pairs.offset) <= _IN_LINE)
    along = unit(lines[:, 1] - lines[:, 0])
    return pairs.where(abs(cross(along[pairs.one], along[pairs.other])) < 0.05)


def _chained(lines: Floats, pairs: Beside) -> tuple[Floats, Ints, Ints]:
    """Each chain of paired lines from end to end, its longest line, and the chain that each line is in."""
    links = coo_array((np.ones(len(pairs.one)), (pairs.one, pairs.other)), shape=(len(lines), len(lines)))
    chains = connected_components(links, directed=False)[1]
    longest = least_in_groups(chains, -lengths_of(lines))
    along = (lines[longest, 1] - lines[longest, 0])[chains]
    stations = dot(lines, along[:, None]).ravel()
    points = lines.reshape(-1, 2)
    ends = [points[least_in_groups(chains.repeat(2), way * stations)] for way in (1, -1)]
    return np.stack(ends, axis=1), longest, chains
