"""Weighs what speaks for each stall: a car's size, a row that it stands in, and an aisle to reach it.

Lane lines, tables, paving and roof panels all make rectangles of about a stall's size. They lack one of
the three.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..model.geometry import Bools, Floats, Ints, dot, norm, unit
from .outlines import CAR, Sizes, shrunk, sized, widths_of

NO_CAR = "not of a car's size"
NO_ROW = "in no row"
APART = "far from any row"
UNLIKE = "unlike the others"
NO_AISLE = "with no aisle"
SMALL_CAR: Sizes = ((1.8, 5.0), (3.4, 7.8))
"""Compact and accessible stalls, which count beside ordinary ones."""
_ROW_GAP = 1.0
"""Room for a column between two stalls of a row."""
_LEAST_ROW = 3
_ALIKE = 0.07
_AISLE = 3.0
_NEAR_A_ROW = 10.0
"""Across an aisle. The samples in a legend stand further off."""
_LONGEST_ODD_ROW = 6
_SHALLOW = 4.6
_MOST_SHUT_IN = 0.6
"""Where more of a group have no aisle, its edges are no stalls either."""


def doubts(outlines: Floats, known: Floats | None = None, suspect: Bools | None = None) -> list[str]:
    """For each of [stall, corner, xy], why it may be no stall, or "".

    `known` stalls count as neighbours. The `suspect` ones are drawn in another way than most, and so must
    stand in a row with the rest or have their width.
    """
    if not len(outlines):
        return []
    every = outlines if known is None else np.concatenate([outlines, known])
    along, depths = long_axes(every)
    widths = widths_of(every)
    one, other = shapely.STRtree(shapes := shapely.polygons(every)).query(
        shapes, predicate="dwithin", distance=_ROW_GAP
    )
    steps = every[other].mean(axis=1) - every[one].mean(axis=1)
    aligned = (one != other) & (abs(dot(along[one], along[other])) > 0.95)
    aligned &= _alike(depths[one], depths[other], 0.35)
    abreast = aligned & (abs(dot(unit(steps), along[one])) < 0.92)
    equal = aligned & _alike(widths[one], widths[other], _ALIKE)

    # A row is a step that repeats. Stalls that adjoin one, or are drawn just like its stalls, count too.
    cars = sized(every, CAR)
    runs = _groups(len(every), one[equal], other[equal])
    regular = cars & (np.bincount(runs)[runs] >= _LEAST_ROW)
    rows = _groups(len(every), one[abreast], other[abreast])
    attached = np.bincount(rows, regular)[rows] > 0
    paired = np.bincount(one[abreast], minlength=len(every)) > 0
    usual = _like_any(widths, widths[regular], 0.03) & _like_any(depths, depths[regular], 0.12)
    copied = _like_any(widths, widths[regular], 0.005) & _like_any(depths, depths[regular], 0.005)
    # Two stalls along a kerb stand nose to tail.
    kerbside = (
        (np.bincount(runs)[runs] == 2) & ~paired & (depths > 5.8) & _like_any(widths, widths[regular], 0.13)
    )
    in_row = regular | attached | (paired & usual) | copied | kerbside

    reasons = np.full(len(every), "", dtype=object)
    reasons[~in_row] = NO_ROW
    if regular.any():
        usual_width = np.median(widths[regular])
        odd = ~_alike(widths, usual_width, 0.15) & ~_alike(depths, np.median(depths[regular]), 0.12)
        # The extension lines of a dimension string stand as far apart as the stripes that they measure.
        shallow = depths < min(_SHALLOW, 0.82 * np.median(depths[regular]))
        odd |= shallow & _alike(widths, usual_width, _ALIKE)
        # What stands behind a row touches its stalls at their corners, but is no part of it.
        beside = abreast & (abs(dot(steps, along[one])) < 0.7 * np.minimum(depths[one], depths[other]))
        lines = _groups(len(every), one[beside], other[beside])
        odd &= np.bincount(lines)[lines] <= _LONGEST_ODD_ROW
        if suspect is not None:
            odd[: len(suspect)] |= suspect & (widths[: len(suspect)] > 1.08 * usual_width)
        reasons[(np.bincount(lines, ~odd)[lines] == 0) & (regular & ~odd).any()] = UNLIKE
    reasons[~(cars | (attached & sized(every, SMALL_CAR)))] = NO_CAR
    lot = shapely.multipoints(every[regular].reshape(-1, 2)).convex_hull
    alone = np.flatnonzero(cars & ~regular & ~paired & regular.any())
    reasons[alone[~shapely.dwithin(shapes[alone], lot, _NEAR_A_ROW)]] = APART
    places = np.flatnonzero(reasons == "")
    reasons[places[_shut_in(every[places], rows[places], ~paired[places])]] = NO_AISLE
    return reasons[: len(outlines)].tolist()


def sound(reasons: Sequence[str]) -> Bools:
    return np.array([not reason for reason in reasons], dtype=bool)


def long_axes(outlines: Floats) -> tuple[Floats, Floats]:
    """The direction and the length of each outline's longer sides."""
    a, b, c, d = outlines.transpose(1, 0, 2)
    first = (b - a + c - d) / 2
    second = (d - a + c - b) / 2
    longer = np.where((norm(first) >= norm(second))[:, None], first, second)
    return unit(longer), norm(longer)


def _alike(one: Floats, other: Floats | np.floating, share: float) -> Bools:
    return abs(one - other) <= share * np.maximum(one, other)


def _like_any(values: Floats, others: Floats, share: float) -> Bools:
    others = np.sort(others)
    return np.searchsorted(others, values * (1 + share)) > np.searchsorted(others, values * (1 - share))


def _groups(count: int, one: Ints, other: Ints) -> Ints:
    links = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def _shut_in(outlines: Floats, rows: Ints, alone: Bools) -> Bools:
    """Which have other stalls close before both ends. One with none abreast is entered from its side."""
    if not len(outlines):
        return np.zeros(0, dtype=bool)
    along, depths = long_axes(outlines)
    middles = outlines.mean(axis=1)
    tree = shapely.STRtree(shapely.polygons(shrunk(outlines, 0.98)))
    ends = []
    links = []
    for way in (along, -along):
        probes = middles[:, None] + way[:, None] * (depths[:, None] / 2 + [0.3, _AISLE])[..., None]
        stall, blocker = tree.query(shapely.linestrings(probes), predicate="intersects")
        ends.append(np.bincount(stall[stall != blocker], minlength=len(outlines)) > 0)
        links.append(np.stack([rows[stall], rows[blocker]]))
    shut = ends[0] & ends[1] & ~alone
    one, other = np.concatenate(links, axis=1)
    groups = _groups(rows.max() + 1, one, other)[rows]
    return shut | (np.bincount(groups, shut)[groups] >= _MOST_SHUT_IN * np.bincount(groups)[groups])
