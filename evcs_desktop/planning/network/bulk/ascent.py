"""Prices for serving customers from boards, by the volume algorithm (Barahona and Anbil, 2000).

A *customer* is a circuit, or one stall. Pay each a price for being served, instead of insisting that it is
served once. Each board then chooses alone: it takes the customers that gain it most, up to its best size, or
stays shut. All the prices, less the boards' gains, are a lower bound. Prices rise for customers that no board
takes and fall for those that several take, along a running average of such steps, which damps their zigzag.

The panels' limits get prices in the same way, and so does the count of each kind of service.
"""

from typing import NamedTuple

import numpy as np

from ....model.geometry import Bools, Floats, Ints
from ...routing.work import CheckIn
from .board_table import BoardTable

_MEMORY = 0.85
"""How much of the average step is kept at each round."""
_AIM = 0.03
"""A step is sized to raise the bound by some part of this share of it."""
_PATIENCE = 4
"""Rounds without a better bound, before the steps are shortened."""


class Customers(NamedTuple):
    costs: np.ndarray
    """[kind, board, customer]: of each kind of service."""
    sizes: Ints
    """[customer]. The bound is true only if all are 1."""
    required: Bools
    counts: Floats
    """[kind]: how many get it, where that does not follow from `required`; else empty."""
    counted: Bools
    """[customer]: whether it is among those counts."""
    slots: int = 1
    """The most customers to one unit of a board's size, where their own sizes are all 1."""


class Prices(NamedTuple):
    customers: Floats
    kinds: Floats
    limits: Floats


class Choice(NamedTuple):
    """What the boards do at some prices."""

    bound: float
    values: Floats
    """[board]: what it costs beyond its customers' prices at its best size, even if it stays shut."""
    is_open: Bools
    step: Prices
    """How far each demand falls short, or each limit is overrun."""


class Ascent:
    def __init__(self, table: BoardTable, customers: Customers, prices: Prices, check_in: CheckIn) -> None:
        self.table = table
        self.customers = customers
        self.prices = prices
        """The best so far."""
        self._check_in = check_in
        self._is_unit = bool((customers.sizes == 1).all())
        self._largest = np.isfinite(table.costs).cumsum(axis=1).argmax(axis=1)
        self._units = np.maximum(
            abs(table.usage).max(axis=(1, 2), initial=0) / max(self._largest.max(), 1), 1e-9
        )
        """[limit]: about what one unit of size takes of it."""
        self._pace = 0.1
        self.best = self._choose(prices)
        self.openness = self.best.is_open.astype(float)
        """[board]: how often it was open lately."""

    def climb(self, rounds: int, enough: float = np.inf) -> None:
        """Ends early once the bound is `enough`."""
        step = self.best.step
        misses = 0
        for _ in range(rounds):
            self._check_in()
            direction = self._direction(step)
            slope = sum(float(one @ other) for one, other in zip(step, direction, strict=True))
            if slope < 1e-9 or self.best.bound >= enough:
                return
            length = self._pace * _AIM * abs(self.best.bound) / slope
            prices = self._allowed(
                Prices(*(old + length * way for old, way in zip(self.prices, direction, strict=True)))
            )
            choice = self._choose(prices)
            step = Prices(
                *(_MEMORY * old + (1 - _MEMORY) * new for old, new in zip(step, choice.step, strict=True))
            )
            self.openness = _MEMORY * self.openness + (1 - _MEMORY) * choice.is_open
            misses += 1
            if choice.bound > self.best.bound:
                self.best = choice
                self.prices = prices
                self._pace = min(1.2 * self._pace, 2)
                misses = 0
            elif misses % _PATIENCE == 0:
                self._pace *= 0.6

    def board_costs(self, prices: Prices) -> Floats:
        """[board, size], with what it takes of the limits."""
        if not prices.limits.any():
            return self.table.costs
        return np.asarray(self.table.costs + np.tensordot(prices.limits, self.table.usage, 1))

    def _direction(self, step: Prices) -> Prices:
        """A price on many customers at once moves by their average. One at its end of the range stays."""
        customers = self.customers
        stuck = ~customers.required & (self.prices.customers >= 0) & (step.customers > 0)
        limits = np.where((self.prices.limits <= 0) & (step.limits < 0), 0, step.limits)
        reach = np.maximum(abs(self.table.limits) + np.maximum(limits, 0), self._units)
        return Prices(
            np.where(stuck, 0, step.customers * customers.sizes),
            step.kinds / np.maximum(customers.counts - np.minimum(step.kinds, 0), 1),
            limits / (reach * self._units),
        )

    def _allowed(self, prices: Prices) -> Prices:
        customers = np.where(self.customers.required, prices.customers, np.minimum(prices.customers, 0))
        return Prices(customers, prices.kinds, np.maximum(prices.limits, 0))

    def _choose(self, prices: Prices) -> Choice:
        customers = self.customers
        table = self.table
        paid = prices.customers + (prices.kinds[:, None] * customers.counted if len(prices.kinds) else 0)
        by_kind = customers.costs - np.atleast_2d(paid).astype(customers.costs.dtype)[:, None]
        reduced = by_kind[0] if len(by_kind) == 1 else by_kind.min(axis=0)
        board_costs = self.board_costs(prices)
        values = np.full(len(reduced), np.inf)
        sizes = np.zeros(len(reduced), dtype=np.intp)
        dearest = np.zeros(len(reduced), dtype=reduced.dtype)
        if not self._is_unit:
            reduced = reduced / customers.sizes.astype(reduced.dtype)
        # A panel's direct circuits can be far more than any subpanel's.
        is_wide = self._largest > 4 * np.median(self._largest[self._largest > 0].tolist() or 0)
        for alike in (np.flatnonzero(is_wide), np.flatnonzero(~is_wide & (self._largest > 0))):
            if len(alike):
                most = int(self._largest[alike].max())
                if self._is_unit:
                    found = _best_counts(reduced[alike], customers.slots, board_costs[alike, : most + 1])
                else:
                    found = best_sizes(reduced[alike], customers.sizes, board_costs[alike], most)
                values[alike], sizes[alike], dearest[alike] = found

        order = np.argsort(values, kind="stable")
        is_open = np.zeros(len(values), dtype=bool)
        is_open[order[np.unique(table.place[order], return_index=True)[1]]] = True
        is_open &= (values < 0) | (table.required & np.isfinite(values))
        taken = reduced[is_open] <= dearest[is_open, None]
        served = np.zeros(len(prices.kinds))
        if len(served):
            board, customer = np.nonzero(taken & customers.counted)
            kinds = by_kind[:, np.flatnonzero(is_open)[board], customer].argmin(axis=0)
            served += np.bincount(kinds, minlength=len(served))
        bound = prices.customers.sum() + prices.kinds @ customers.counts - prices.limits @ table.limits
        step = Prices(
            1.0 - taken.sum(axis=0), customers.counts - served, table.used(sizes * is_open) - table.limits
        )
        return Choice(float(bound + values[is_open].sum()), values, is_open, step)


def best_sizes(a_unit: Floats, sizes: Ints, board_costs: Floats, most: int) -> tuple[Floats, Ints, Floats]:
    """For each board: its least cost, its size then, and the cost a unit of the last customer that it takes.

    `a_unit` is [board, customer], and customers are taken in its order.
    """
    most = min(most, a_unit.shape[1])
    rows = np.arange(len(a_unit))
    chosen = np.argpartition(a_unit, most - 1, axis=1)[:, :most]
    chosen = chosen[rows[:, None], a_unit[rows[:, None], chosen].argsort(axis=1)]
    first = a_unit[rows[:, None], chosen]
    loads = np.minimum(sizes[chosen].cumsum(axis=1), board_costs.shape[1] - 1)
    totals = (first * sizes[chosen]).cumsum(axis=1) + board_costs[rows[:, None], loads]
    last = totals.argmin(axis=1)
    return totals[rows, last], loads[rows, last], first[rows, last]


def _best_counts(reduced: Floats, slots: int, board_costs: Floats) -> tuple[Floats, Ints, Floats]:
    """The same for customers of size 1, of which a board of size n takes from n to n times `slots`."""
    sizes = np.arange(1, min(board_costs.shape[1], reduced.shape[1] + 1))
    most = min(int(sizes[-1]) * slots, reduced.shape[1])
    rows = np.arange(len(reduced))
    first = np.sort(np.partition(reduced, most - 1, axis=1)[:, :most], axis=1)
    counts = np.clip((first < 0).sum(axis=1)[:, None], sizes, np.minimum(sizes * slots, most))
    totals = first.cumsum(axis=1, dtype=float)[rows[:, None], counts - 1] + board_costs[:, sizes]
    best = totals.argmin(axis=1)
    return totals[rows, best], sizes[best], first[rows, counts[rows, best] - 1]


def tie_breakers(count: int) -> Floats:
    """A few cents on each price.

    Stalls that face each other cost the same, and a board must take one first.
    """
    return np.asarray(0.05 * (np.arange(count) * 0.618034 % 1))
