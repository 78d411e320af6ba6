"""Finds stalls between painted lines."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..model.geometry import Bools, Floats, Ints, cross, dot, norm, unit
from .lines import STRIPE_LENGTHS, Beside, least_in_groups, lengths_of, parallel_neighbours
from .mending import between_marks, joined_dashes, single_stripes

_WIDTHS = (1.85, 4.3)
_LONGEST_SINGLE = 8.3
"""A longer stripe runs through two rows, unless the row's slant makes it so long."""
_LONGEST_CAR = 6.6
_STEEPEST_SLANT = 2.05
"""How far along a stripe its neighbour may start, in stall widths: a row at 26°."""
_TICKS = (1.7, 3.0)
_TICK_SPACINGS = (4.8, 7.8)
"""Parallel parking is marked across the ends of its stalls."""
_SLIGHT = 1e-6


class Spaces(NamedTuple):
    outlines: Floats
    """The first and third sides of each are its stripes."""
    bounds: Ints
    """For each, two of the given lines that bound it."""
    support: Floats
    """Grows with the length of its row. Under 1 where there are only marks or ticks to go by."""


def between_stripes(pieces: Floats, may_mark: Bools) -> Spaces:
    """Takes lines in metres, and which of them may be marks at corners."""
    lines, origins = joined_dashes(pieces)
    tree = shapely.STRtree(shapely.linestrings(lines))
    lengths = lengths_of(lines)

    def spaces(stripes: Floats, sources: Ints, spacing: tuple[float, float], weight: float) -> Spaces:
        pairs = _paired(stripes, spacing)
        outlines, wholes = _halved(_outlines(stripes[pairs]), lines, tree)
        return Spaces(outlines, sources[pairs[wholes]], weight * _row_lengths(pairs, len(stripes))[wholes])

    long = (lengths >= STRIPE_LENGTHS[0]) & (lengths <= STRIPE_LENGTHS[1])
    stripes, places = single_stripes(lines[long])
    striped = spaces(stripes, origins[long][places], _WIDTHS, 1)

    # The strokes of symbols and the ends of stalls line up as marks and ticks do.
    short = np.flatnonzero(lengths < STRIPE_LENGTHS[0])
    short = short[_clear_of(striped.outlines, lines[short])]
    stripes, marks = between_marks(lines[short], may_mark[origins[short]])
    marked = spaces(stripes, origins[short[marks]], _WIDTHS, _SLIGHT)

    ticks = short[(lengths[short] >= _TICKS[0]) & (lengths[short] <= _TICKS[1])]
    ticks = ticks[_clear_of(marked.outlines, lines[ticks])]
    ticked = spaces(lines[ticks], origins[ticks], _TICK_SPACINGS, _SLIGHT)
    return Spaces._make(np.concatenate(column) for column in zip(striped, marked, ticked, strict=True))


def _clear_of(outlines: Floats, lines: Floats) -> Bools:
    clear = np.ones(len(lines), dtype=bool)
    spots = shapely.STRtree(shapely.points(lines.mean(axis=1)))
    clear[spots.query(shapely.polygons(outlines), predicate="dwithin", distance=0.3)[1]] = False
    return clear


def _paired(lines: Floats, spacing: tuple[float, float]) -> Ints:
    """Pairs each line with its nearest parallel neighbour on either side."""
    lengths = lengths_of(lines)
    pairs = parallel_neighbours(lines, 10.0, 32)
    pairs = pairs.where((abs(pairs.offset) > 0.03) & (abs(pairs.offset) <= spacing[1]))
    inner = _inside_stalls(pairs, lengths)
    pairs = pairs.where(~inner[pairs.one] & ~inner[pairs.other])
    shift = _slants(lines, pairs, spacing[0])[pairs.one] * pairs.offset
    overlap = np.minimum(pairs.end - shift, lengths[pairs.one]) - np.maximum(pairs.start - shift, 0)
    alongside = overlap > 0.42 * np.minimum(lengths[pairs.one], lengths[pairs.other])
    pairs = pairs.where(alongside)
    overlap = overlap[alongside]
    # The edge of some paving may run between two stripes, so a line also pairs with the nearest like itself.
    along = unit(lines[:, 1] - lines[:, 0])
    alike = abs(lengths[pairs.one] - lengths[pairs.other]) < 0.03 * lengths[pairs.one]
    alike &= abs(cross(along[pairs.one], along[pairs.other])) < 0.02
    found = []
    for among, overlaps in ((pairs, overlap), (pairs.where(alike), overlap[alike])):
        sides = 2 * among.one + (among.offset > 0)
        nearest = among.where(least_in_groups(sides, abs(among.offset).round(1), -overlaps))
        nearest = nearest.where(abs(nearest.offset) >= spacing[0])
        found.append(np.stack([nearest.one, nearest.other], axis=1))
    return np.unique(np.sort(np.concatenate(found), axis=1), axis=0)


def _inside_stalls(pairs: Beside, lengths: Floats) -> Bools:
    """Lines with longer ones close on both sides, such as the flanks of a drawn car."""
    longer = pairs.where((pairs.start < -0.05) & (pairs.end > lengths[pairs.one] + 0.05))
    room = np.full((len(lengths), 2), np.inf)
    np.minimum.at(room, (longer.one, (longer.offset > 0).astype(int)), abs(longer.offset))
    return room.sum(axis=1) < 2 * _WIDTHS[0]


def _slants(lines: Floats, pairs: Beside, least_width: float) -> Floats:
    """For each line, how far its row moves along it for each metre across.

    A row shows as a step that repeats. Without it, an angled stripe would pair with one in the row behind.
    """
    middles = lines.mean(axis=1)
    shifts = (pairs.start + pairs.end - lengths_of(lines)[pairs.one]) / 2
    possible = (abs(pairs.offset) >= least_width) & (abs(shifts) <= _STEEPEST_SLANT * abs(pairs.offset))
    one = pairs.one[possible]
    other = pairs.other[possible]
    slant = (shifts / pairs.offset)[possible]
    steps = middles[other] - middles[one]
    tree = KDTree(middles)
    repeats = np.flatnonzero(
        np.isfinite(
            [
                tree.query(spots, distance_upper_bound=0.3)[0]
                for spots in (middles[other] + steps, middles[one] - steps)
            ]
        ).any(axis=0)
    )
    nearest = repeats[least_in_groups(one[repeats], norm(steps[repeats]))]
    slants = np.zeros(len(lines))
    slants[one[nearest]] = slant[nearest]
    return slants


def _row_lengths(pairs: Ints, lines: int) -> Floats:
    links = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(lines, lines))
    rows = connected_components(links, directed=False)[1][pairs[:, 0]]
    return np.bincount(rows)[rows].astype(float)


def _outlines(pairs: Floats) -> Floats:
    """From [pair, stripe, end, xy]. A stripe that is much the longer is cut to match the other."""
    swapped = (lengths_of(pairs[:, 0]) > lengths_of(pairs[:, 1]))[:, None, None]
    one = np.where(swapped, pairs[:, 1], pairs[:, 0])
    other = np.where(swapped, pairs[:, 0], pairs[:, 1])
    opposed = dot(one[:, 1] - one[:, 0], other[:, 1] - other[:, 0]) < 0
    other = np.where(opposed[:, None, None], other[:, ::-1], other)
    along = unit(other[:, 1:] - other[:, :1])
    cut = other[:, :1] + dot(one - other[:, :1], along)[..., None] * along
    other = np.where((lengths_of(other) > 1.25 * lengths_of(one))[:, None, None], cut, other)
    return np.concatenate([one, other[:, ::-1]], axis=1)


def _halved(outlines: Floats, lines: Floats, tree: shapely.STRtree) -> tuple[Floats, Ints]:
    """Splits those that span two rows: at the line along their heads, or else in the middle.

    Also returns the outline that each came from.
    """
    long = np.flatnonzero(lengths_of(outlines) > _LONGEST_SINGLE)
    a, b, c, d = outlines[long].transpose(1, 0, 2)
    start = (a + d) / 2
    span = (b + c - a - d) / 2
    middles = shapely.linestrings(np.stack([start + 0.38 * span, start + 0.62 * span], axis=1))
    space, line = tree.query(middles, predicate="intersects")
    heads = lines[line, 1] - lines[line, 0]
    across = abs(cross(unit(heads), unit(d - a)[space])) < 0.25
    space = space[across]
    line = line[across]
    heads = heads[across]
    crossings = cross(lines[line, 0] - start[space], heads) / cross(span[space], heads)
    # Wheel stops on both sides of the heads balance out.
    counts = np.bincount(space, minlength=len(long))
    shares = (0.5 + np.bincount(space, crossings - 0.5, len(long)) / np.maximum(counts, 1))[:, None]
    double = (counts > 0) | (norm(span) - abs(dot(d - a, unit(span))) > _LONGEST_CAR)
    near = a + (b - a) * shares
    far = d + (c - d) * shares
    halves = [np.stack(corners, axis=1)[double] for corners in ((a, near, far, d), (near, b, c, far))]
    single = np.delete(np.arange(len(outlines)), long[double])
    return np.concatenate([outlines[single], *halves]), np.concatenate([single, long[double], long[double]])
