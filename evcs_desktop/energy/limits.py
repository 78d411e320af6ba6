"""Shares power among cars under nested limits.

The limits form a tree, and are applied from the circuits up. At each *tier* of the tree, the cars under a
limit are cut back until they fit, either equally or the latest arrivals first. For nested limits, that gives
the same as sharing the whole at once: a car that a lower limit has held back leaves its part of a higher one
to others.

Equal sharing finds the level to which all are cut. With 10 kW for cars that want 2, 7 and 7, the first guess
is 10/3; the car that wants 2 is served, and the others get 4 each. Every guess fits, so the search may stop
early.

Cars between two lines load both, so each of a board's three pairs of lines first gets a budget, by
I_A² = I_AB² + I_CA² + I_AB I_CA, and then shares it.
"""

from typing import Any, Literal, NamedTuple

import numpy as np

from ..model.geometry import Floats, Ints

_MOST_GUESSES = 12
_SLACK = 1e-9


class Tier(NamedTuple):
    """Limits of which none lies under another."""

    nodes: Ints
    """[port]: the limit that it is under. The last is infinite, for ports under none."""
    kw: Floats
    """[node], or [node, step] where it follows a building's load.

    For lines, what one line's amps are worth.
    """
    lines: Literal["sum", "neutral", "pairs"] = "sum"
    """Whether it limits all cars together, those on each phase, or each line where cars are between two."""


def cut_back(wanted: Floats, nodes: Ints, phases: Ints, kw: Floats, lines: str, in_turn: bool) -> Floats:
    """The kW of each car under one tier.

    `kw` is [node], and with `in_turn` the cars are in order of arrival.
    """
    groups = nodes if lines == "sum" else 3 * nodes + phases
    totals: Any = np.bincount(groups, wanted, len(kw) * (1 if lines == "sum" else 3))
    if lines == "pairs":
        budgets = _pair_budgets(totals.reshape(-1, 3), kw).ravel()
    else:
        budgets = kw if lines == "sum" else np.repeat(kw, 3)
    cars = np.flatnonzero((totals > budgets + _SLACK)[groups])
    if len(cars):
        wanted = wanted.copy()
        wanted[cars] = (_in_turn if in_turn else _equally)(wanted[cars], groups[cars], budgets)
    return wanted


def line_loads(pairs: Floats) -> Floats:
    """From the load between each pair of lines, on the last axis, that on each line."""
    before = np.roll(pairs, 1, axis=-1)
    return np.sqrt(pairs * pairs + pairs * before + before * before)


def _pair_budgets(totals: Floats, kw: Floats) -> Floats:
    """[node, pair].

    All three are scaled until they fit, and the lightest then takes what its lines have left.
    """
    heaviest = line_loads(totals).max(axis=1)
    over = np.flatnonzero(heaviest > kw)
    budgets = totals.copy()
    if len(over):
        fitted = totals[over] * (kw[over] / heaviest[over])[:, None]
        most = fitted.max(axis=1)
        room = np.sqrt(np.maximum(kw[over] ** 2 - 0.75 * most**2, 0)) - most / 2
        rows = np.arange(len(over))
        lightest = fitted.argmin(axis=1)
        fitted[rows, lightest] = np.minimum(totals[over, lightest], room)
        budgets[over] = fitted
    return budgets


def _equally(wanted: Floats, groups: Ints, budgets: Floats) -> Floats:
    given = wanted.copy()
    cars: Ints = np.arange(len(wanted))
    left = budgets
    for _ in range(_MOST_GUESSES):
        level = (left / np.maximum(np.bincount(groups, minlength=len(left)), 1))[groups]
        is_served = wanted <= level
        if not is_served.any():
            break
        left = left - np.bincount(groups[is_served], wanted[is_served], len(left))
        rest = np.flatnonzero(~is_served)
        cars = cars[rest]
        wanted = wanted[rest]
        groups = groups[rest]
        level = level[rest]
    given[cars] = level
    return given


def _in_turn(wanted: Floats, groups: Ints, budgets: Floats) -> Floats:
    order = np.argsort(groups, kind="stable")
    before = wanted[order].cumsum() - wanted[order]
    is_first = np.diff(groups[order], prepend=-1) != 0
    ahead = np.empty(len(wanted))
    ahead[order] = before - np.maximum.accumulate(np.where(is_first, before, 0))
    return np.clip(budgets[groups] - ahead, 0, wanted)
