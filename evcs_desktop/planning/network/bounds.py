"""A true lower bound on the cost of every plan, from any prices on the shared rows.

Charge each shared row a price instead of enforcing it. The boards then no longer depend on each other, and

    any plan's cost  >=  prices times the rows' limits  +  the sum over boards of min(0, the board's value),

where a board's value is the least that it could cost, at those prices, if it were in use. To bound that, give
each stall its *share*: the least cost a port of any charger that serves it. However a board's n ports are
grouped, they cost at least its n smallest shares. With shares of -50, -30 and 10, and sizes 1, 2 and 3 at 60,
70 and 75, the value is min(10, -10, 5) = -10.

The same sums say how much more than the bound a plan must cost if it has a certain charger, board or size.
All that cannot beat the best plan known is then left out of the proof.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints
from ..routing.work import CheckIn, batches
from .program import Program

_CELLS_AT_ONCE = 600_000
"""Pairs of a board and a charger in one step: few enough to stay in the processor's cache."""

Surcharges = Callable[[Ints], tuple[Floats, Floats]]
"""For some boards, what the prices of their own rows add: [board, charger] and [board, size - 1]."""


class BoardValues(NamedTuple):
    """Of some boards, at some prices."""

    boards: Ints
    chargers: Floats
    """[board, charger]: reduced costs."""
    sizes: Floats
    """[board, size - 1]: reduced costs, infinite past the board's largest."""
    totals: Floats
    """[board, n]: the sum of its n smallest shares."""
    ports_a_size: tuple[int, int]
    """The fewest and the most ports to one unit of size."""

    def by_size(self, taken: int = 0) -> Floats:
        """[board, size - 1]: its least cost at each size, leaving out `taken` of its ports."""
        size = np.arange(1, self.sizes.shape[1] + 1)
        fewest = np.maximum(size * self.ports_a_size[0] - taken, 0)
        most = np.minimum(size * self.ports_a_size[1] - taken, self.totals.shape[1] - 1)
        # The totals are convex, so the best count within a range is the one nearest to the best of all.
        ports = np.clip(self.totals.argmin(axis=1)[:, None], np.minimum(fewest, most), most).clip(0)
        return np.where(fewest <= most, self.sizes + np.take_along_axis(self.totals, ports, axis=1), np.inf)

    def with_charger(self, ports: Ints) -> Floats:
        """[board, charger]: its least cost if it feeds that charger."""
        counts, places = np.unique(ports, return_inverse=True)
        rest = np.stack([self.by_size(count).min(axis=1) for count in counts.tolist()], axis=1)
        return self.chargers + rest[:, places]


class RowPrices:
    """Prices on the shared rows, and the reduced costs that follow from them."""

    def __init__(self, program: Program, prices: Floats) -> None:
        self._program = program
        limits = np.where(prices > 0, program.lower, program.upper)
        prices = np.where(np.isfinite(limits), prices, 0)
        self.of_limits = float(prices @ np.where(np.isfinite(limits), limits, 0))
        self.option_costs = program.option_costs - prices @ program.by_option
        self._a_charger = (prices @ program.by_charger).astype(program.charger_costs.dtype)
        self._a_port = prices @ program.a_port
        self._a_circuit = prices @ program.a_circuit
        self._ports_a_size = program.problem.ports_a_size

    def values(
        self, boards: Ints, check_in: CheckIn, surcharges: Surcharges | None = None
    ) -> Iterator[BoardValues]:
        """In batches.

        Direct circuits have a batch of their own, as they can be many more than a subpanel's.
        """
        program = self._program
        is_direct = program.site[boards] < 0
        for alike in (boards[is_direct], boards[~is_direct]):
            for batch in batches(len(alike), _CELLS_AT_ONCE // len(program.chargers), check_in):
                if len(alike):
                    yield self._values(alike[batch], surcharges)

    def _values(self, boards: Ints, surcharges: Surcharges | None) -> BoardValues:
        program = self._program
        chargers = program.charger_costs[program.origin[boards]] - self._a_charger
        for price, counts in (
            (self._a_port, program.chargers.ports),
            (self._a_circuit, program.chargers.circuits),
        ):
            if price[boards].any():
                chargers -= np.outer(price[boards], counts)
        size = np.arange(program.largest[boards].max())
        exists = size < program.largest[boards, None]
        sizes = np.where(
            exists, self.option_costs[(program.first_option[boards, None] + size) * exists], np.inf
        )
        if surcharges:
            on_chargers, on_sizes = surcharges(boards)
            chargers = chargers + on_chargers
            sizes += on_sizes
        most = min(len(size) * self._ports_a_size[1], program.problem.settings.all_ports)
        return BoardValues(
            boards, chargers, sizes, smallest_totals(shares(program, chargers), most), self._ports_a_size
        )


def shares(program: Program, costs: Floats) -> Floats:
    """From costs [board, charger] to each stall's share [board, stall]."""
    chargers = program.chargers
    a_port = np.empty((len(chargers) + 1, len(costs)), dtype=costs.dtype)
    np.divide(costs.T, chargers.ports[:, None].astype(costs.dtype), out=a_port[:-1])
    a_port[-1] = np.inf
    least = a_port.take(chargers.of_stall[:, 0], axis=0)
    for serving in chargers.of_stall.T[1:]:
        np.minimum(least, a_port.take(serving, axis=0), out=least)
    return np.ascontiguousarray(least.T)


def smallest_totals(shares: Floats, most: int) -> Floats:
    """[board, n from 0 to `most`]. Infinite past the number of stalls."""
    totals = np.full((len(shares), most + 1), np.inf)
    totals[:, 0] = 0
    smallest = np.partition(shares, most - 1, axis=1)[:, :most] if most < shares.shape[1] else shares
    totals[:, 1 : smallest.shape[1] + 1] = np.sort(smallest, axis=1).cumsum(axis=1, dtype=float)
    return totals
