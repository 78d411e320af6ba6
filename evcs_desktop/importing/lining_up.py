"""Finds how far a revised drawing must move to lie on the level that was made from the earlier one.

A revision's origin may be anywhere. Each pair of an old and a new landmark (a stall's centre, or a corner of
the structure) votes for the shift between them, and the shifts with most votes are tried in full. Rows
repeat, so a shift by one stall fits nearly as well as the true one. The structure and the printed stall
numbers do not repeat, and decide.
"""

from typing import NamedTuple

import numpy as np
import shapely

from ..model.garage.items import Column, Level, Solid, Wall, points_of
from ..model.geometry import Floats, norm

_VOTERS = 60
_BIN = 0.2
_TRIED = 12
_CLOSE = 0.3
_LEAST_SHARE = 0.3


class Fit(NamedTuple):
    shift: Floats
    is_sure: bool
    """No other shift fits as well."""


def structure_of(level: Level) -> list[Wall | Column | Solid]:
    return [*level.walls, *level.columns, *level.solids]


def line_up(old: Level, new: Level, expected: Floats) -> Fit | None:
    """`expected` is the shift if the origin has stayed. Returns None where the two are too unlike."""
    kinds = [(_centres(old), _centres(new)), (_corners(old), _corners(new))]
    kinds = [(before, after) for before, after in kinds if len(before) and len(after)]
    trees = [shapely.STRtree(shapely.points(before)) for before, _ in kinds]
    numbered = {stall.label: stall.centre for stall in old.stalls if stall.label}
    by_number = np.reshape(
        [np.subtract(numbered[each.label], each.centre) for each in new.stalls if each.label in numbered],
        (-1, 2),
    )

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
    if max(shares(best)) < _LEAST_SHARE:
        return None
    has_rival = any(points == top and norm(each - best) > 2 * _CLOSE for points, each in ranked)
    return Fit(best, not has_rival or bool(norm(best - expected) < _CLOSE))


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
