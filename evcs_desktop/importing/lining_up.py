"""Finds how a revised drawing must move to lie on the level that was made from the earlier one.

A revision's origin may be anywhere. Each pair of an old and a new landmark (a stall's centre, or a corner of
the structure) votes for the shift between them, and the shifts with most votes are tried in full. Rows
repeat, so a shift by one stall fits nearly as well as the true one. The structure and the printed stall
numbers do not repeat, and decide.

A revision may also be turned. The turns that make its stalls parallel to the old ones are each tried so. A
garage is often much the same when turned half round, and a wrong turn would put the panels at the other end,
so one is taken only if it fits well, and clearly better than any other.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.garage.items import Column, Level, Solid, Wall, points_of
from ..model.garage.shapes import corner_array
from ..model.geometry import Floats, norm, rotate
from .evidence import long_axes

_VOTERS = 60
_BIN = 0.2
_TRIED = 12
_CLOSE = 0.3
_LEAST_SHARE = 0.3
_LEAST_SHARE_TURNED = 0.6
_CLEARLY = 0.1
"""By how much a turn's score must lead. The stalls score up to 1, and so does the structure."""
_PARALLEL = 1.5
_SLIGHTEST_TURN = 0.02


class Fit(NamedTuple):
    """The revision is turned about the origin, in degrees, and then shifted."""

    shift: Floats
    is_sure: bool
    """Nothing else fits as well."""
    turn: float = 0.0
    score: float = 0.0
    share: float = 1.0
    """Of the stalls or of the structure, whichever fits better."""

    def move(self, points: ArrayLike) -> Floats:
        return rotate(points, self.turn) + self.shift


def structure_of(level: Level) -> list[Wall | Column | Solid]:
    return [*level.walls, *level.columns, *level.solids]


def line_up(old: Level, new: Level, expected: Floats) -> Fit:
    """`expected` is the shift if the origin has stayed."""
    plain = _shifted(old, new, 0.0, expected)
    fits = [fit for turn in _turns(old, new) if (fit := _shifted(old, new, turn, expected))]
    fits.sort(key=lambda fit: -fit.score)
    if not fits or fits[0].share < _LEAST_SHARE_TURNED:
        if plain is None:
            raise InputError(
                f"the drawing does not line up with {old.name}. Check its scale, or import it as a new level."
            )
        return plain
    best = fits[0]
    if plain and best.score < plain.score + _CLEARLY:
        return plain._replace(is_sure=plain.is_sure and best.score <= plain.score)
    if len(fits) > 1 and best.score < fits[1].score + _CLEARLY:
        raise InputError(
            f"the drawing is turned against {old.name}, and fits it as well at {best.turn:.1f}° as at "
            f"{fits[1].turn:.1f}°. Turn it back in CAD, or import it as a new level."
        )
    return best


def _turns(old: Level, new: Level) -> list[float]:
    """From -180 to 180, but for none at all."""
    turns: list[float] = []
    for before, after, half in product(_bearings(old), _bearings(new), (0, 180)):
        turn = (before - after + half + 180) % 360 - 180
        if abs(turn - 90 * round(turn / 90)) < _SLIGHTEST_TURN:
            turn = 90.0 * round(turn / 90)
        if turn and all(abs((turn - other + 180) % 360 - 180) > _PARALLEL for other in turns):
            turns.append(turn)
    return turns


def _bearings(level: Level) -> list[float]:
    """The two directions that most stalls point in, in degrees."""
    # Twice the angle is the same for both ends of a stall.
    ways = (long_axes(corner_array(level.stalls))[0] @ (1, 1j)) ** 2 if level.stalls else np.zeros(0)
    bearings: list[float] = []
    while len(ways) and len(bearings) < 2:
        peak = np.bincount(np.angle(ways, deg=True).round().astype(int) % 360).argmax()
        offsets = np.angle(ways / np.exp(1j * np.radians(peak)), deg=True)
        near = abs(offsets) <= 2 * _PARALLEL
        bearings.append(float(peak + np.median(offsets[near])) / 2)
        ways = ways[~near]
    return bearings


def _shifted(old: Level, new: Level, turn: float, expected: Floats) -> Fit | None:
    """The best fit at that turn, or None where the two are too unlike."""
    kinds = [(_centres(old), rotate(_centres(new), turn)), (_corners(old), rotate(_corners(new), turn))]
    kinds = [(before, after) for before, after in kinds if len(before) and len(after)]
    trees = [shapely.STRtree(shapely.points(before)) for before, _ in kinds]
    numbered = {stall.label: stall.centre for stall in old.stalls if stall.label}
    pairs = [(numbered[each.label], each.centre) for each in new.stalls if each.label in numbered]
    was, now = np.reshape(pairs, (-1, 2, 2)).transpose(1, 0, 2)
    by_number = was - rotate(now, turn)

    def gaps(shift: Floats) -> list[Floats]:
        """For each kind, from every new landmark that has an old one close by, to that one."""
        found = []
        for (before, after), tree in zip(kinds, trees, strict=True):
            near, to = tree.query_nearest(shapely.points(after + shift), _CLOSE, all_matches=False)
            found.append(before[to] - after[near] - shift)
        return found

    def shares(shift: Floats) -> list[float]:
        return [len(each) / min(map(len, kind)) for each, kind in zip(gaps(shift), kinds, strict=True)]

    def score(shift: Floats) -> float:
        numbers = float((norm(by_number - shift) < _CLOSE).sum()) / max(len(by_number), 1)
        # A row may have been renumbered, so its numbers count for less than walls.
        return round(sum(shares(shift)) + numbers / 2, 9)

    def refined(shift: Floats) -> Floats:
        found = np.concatenate(gaps(shift))
        return shift + np.median(found, axis=0) if len(found) else shift

    if not kinds:
        return Fit(expected, True) if not (old.blocks or structure_of(old)) else None
    shifts = [refined(each) for each in (expected, *(s for kind in kinds for s in _most_voted(*kind)))]
    ranked = sorted(
        ((score(each), each) for each in shifts), key=lambda pair: (-pair[0], norm(pair[1] - expected))
    )
    top, best = ranked[0]
    if (share := max(shares(best))) < _LEAST_SHARE:
        return None
    has_rival = any(points == top and norm(each - best) > 2 * _CLOSE for points, each in ranked)
    has_stayed = not turn and bool(norm(best - expected) < _CLOSE)
    return Fit(best, not has_rival or has_stayed, turn, top, share)


def _centres(level: Level) -> Floats:
    return np.reshape([stall.centre for stall in level.stalls], (-1, 2))


def _corners(level: Level) -> Floats:
    points = [point for item in structure_of(level) for point in points_of(item)]
    return np.unique(np.reshape(points, (-1, 2)), axis=0)


def _most_voted(before: Floats, after: Floats) -> Floats:
    voters = after[np.random.default_rng(0).permutation(len(after))[:_VOTERS]]
    votes = (before[:, None] - voters).reshape(-1, 2)
    bins = (votes / _BIN).round()
    _, first, counts = np.unique(bins[:, 0] + 1j * bins[:, 1], return_index=True, return_counts=True)
    return votes[first[np.argsort(-counts, kind="stable")[:_TRIED]]]
