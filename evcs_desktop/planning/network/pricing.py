"""What one set of the relaxation's duals says: a bound, the columns to add, and what a better plan could
hold.
"""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from ...model.geometry import Bools, Floats, Ints
from ..routing.work import CheckIn
from .bounds import BoardValues, RowPrices
from .program import Selection
from .restricted import Restricted

_NEGATIVE = -1e-4
"""A value above this is zero, but for rounding."""
_SPARE_CHARGERS = 4
_ANY = 1e30
"""A margin that takes in all that can be built, and nothing else."""


class Pricing:
    """It stays true as the relaxation grows.

    A board that the relaxation holds has duals on its own rows too. They are arbitrary where the board is
    shut, so it is valued both with and without them. Both values are true, and the higher counts.
    """

    def __init__(self, restricted: Restricted, duals: Floats, check_in: CheckIn) -> None:
        self._restricted = restricted
        self._program = restricted.program
        self._duals = duals
        self._check_in = check_in
        self._inside = restricted.boards
        self._prices = RowPrices(self._program, restricted.shared_prices(duals))
        self._unowned_costs = self._prices.option_costs - restricted.central_rebates(duals)

    @cached_property
    def board_values(self) -> Floats:
        """[board]. This is the slow step, as it goes through every pair."""
        values = np.empty(len(self._program.boards))
        for batch in self._prices.values(np.arange(len(values)), self._check_in):
            values[batch.boards] = batch.by_size().min(axis=1)
        for batch in self._with_own_rows(self._inside[values[self._inside] < np.inf]):
            values[batch.boards] = np.maximum(values[batch.boards], batch.by_size().min(axis=1))
        return values

    @cached_property
    def bound(self) -> float:
        """No plan costs less."""
        unowned = self._unowned_costs[self._program.option_board < 0]
        gains = np.minimum(self.board_values, 0).sum() + np.minimum(unowned, 0).sum()
        return self._prices.of_limits + float(gains)

    def entering(self, most_new_boards: int) -> Selection:
        """Pairs that could lower the relaxation's cost. None are left once it is solved."""
        negative = np.flatnonzero(self.board_values < _NEGATIVE)
        negative = negative[np.argsort(self.board_values[negative], kind="stable")]
        inside = np.isin(negative, self._inside)
        new = self._prices.values(negative[~inside][:most_new_boards], self._check_in)
        return Selection.joined(
            [self.entering_at(negative[inside]), *(self._cheapest(batch, np.inf) for batch in new)]
        )

    def entering_at(self, boards: Ints) -> Selection:
        """The same, for some boards of the relaxation alone."""
        parts = []
        for batch in self._with_own_rows(boards):
            batch.chargers[self._restricted.has_charger(batch.boards)] = np.inf
            parts.append(self._cheapest(batch, -1e-7))
        return Selection.joined(parts)

    def nearest(self, boards: Ints) -> Selection:
        """For each of some boards, the chargers that it is likeliest to feed."""
        return Selection.joined(
            self._cheapest(batch, np.inf) for batch in self._prices.values(boards, self._check_in)
        )

    def within(self, margin: float, most_pairs: int) -> tuple[Selection, Bools, float]:
        """The pairs and options of every plan that costs at most `margin` more than `bound`.

        Where the pairs would be too many, the margin is lowered. The one that holds is returned.
        """
        program = self._program
        whole = margin
        margin = min(margin, _ANY)
        option_extra = np.where(program.option_board < 0, self._unowned_costs, np.inf)
        chargers = boards = np.zeros(0, np.intp)
        extra = np.zeros(0)
        for batch in self._prices.values(np.flatnonzero(self.board_values <= margin), self._check_in):
            with_charger, by_size = self._extra_costs(batch)
            row, size = np.nonzero(np.isfinite(by_size))
            option_extra[program.first_option[batch.boards[row]] + size] = by_size[row, size]
            row, charger = np.nonzero(with_charger <= margin)
            chargers = np.append(chargers, charger)
            boards = np.append(boards, batch.boards[row])
            extra = np.append(extra, with_charger[row, charger])
            if len(extra) > most_pairs:
                margin = float(np.partition(extra, most_pairs)[most_pairs]) - 1e-6
                kept = extra <= margin
                chargers = chargers[kept]
                boards = boards[kept]
                extra = extra[kept]
        return Selection(chargers, boards), option_extra <= margin, whole if margin == _ANY else margin

    def _extra_costs(self, batch: BoardValues) -> tuple[Floats, Floats]:
        """How far above `bound` a plan is at least, if it has a pair [board, charger] or a size [board, size
        - 1].
        """
        ports = self._program.chargers.ports
        with_charger = batch.with_charger(ports)
        by_size = batch.by_size()
        for own in self._with_own_rows(batch.boards[np.isin(batch.boards, self._inside)]):
            rows = np.searchsorted(batch.boards, own.boards)
            width = own.sizes.shape[1]
            with_charger[rows] = np.maximum(with_charger[rows], own.with_charger(ports))
            by_size[rows, :width] = np.maximum(by_size[rows, :width], own.by_size())
        counted = np.minimum(self.board_values[batch.boards, None], 0)
        return with_charger - counted, by_size - counted

    def _with_own_rows(self, boards: Ints) -> Iterator[BoardValues]:
        duals = np.pad(self._duals, (0, self._restricted.highs.getNumRow() - len(self._duals)))
        return self._prices.values(boards, self._check_in, partial(self._restricted.surcharges, duals))

    def _cheapest(self, batch: BoardValues, below: float) -> Selection:
        """For each board, the chargers that cost least a port: about one for each port of its best size."""
        a_port = batch.chargers / self._program.chargers.ports
        counts = (batch.by_size().argmin(axis=1) + 1) * batch.ports_a_size[1] + _SPARE_CHARGERS
        chargers = []
        for costs, count in zip(a_port, np.minimum(counts, a_port.shape[1]).tolist(), strict=True):
            best = np.argpartition(costs, count - 1)[:count]
            chargers.append(best[costs[best] < below])
        return Selection(np.concatenate(chargers), np.repeat(batch.boards, [len(each) for each in chargers]))
