"""A part of the program, loaded into HiGHS: some of the boards, each with some of its chargers.

Besides the shared rows and its size, a board has rows that every plan keeps anyway, and that make the
relaxation tight. With y for the sum of its z:

- each stall takes at most y from it, so a board that is a quarter open cannot serve any stall whole;
- its chargers add up to its size even when rounded to twos and fours, so 42 is not ten and a half quads;
- if it is downstream, y is at most that of its central transformer.
"""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array

from ...model.geometry import Bools, Floats, Ints
from .program import Program, Selection

_SIZE_ROWS = 4
_OPEN_ROW, _CENTRAL_ROW = 4, 5
_BOARD_ROWS = 6
_BOARD_LOWER = (0, -np.inf, -np.inf, -np.inf, 0, -np.inf)
"""Every row of a board has an upper limit of 0."""


def _rounded(sizes: Ints) -> Floats:
    """[size, row]: its entries in a board's first rows.

    Each row is a sum over chargers less one over sizes.
    """
    return np.stack([sizes, sizes // 2, sizes // 4, sizes // -4], axis=1).astype(float)


class Restricted:
    """Rows and columns are only ever added, so HiGHS goes on from its last basis."""

    def __init__(self, program: Program, options: Bools | None = None) -> None:
        """Only the `options` marked may be used."""
        self.program = program
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self._allowed = np.isfinite(program.option_costs) & (True if options is None else options)
        self._shared_rows = self._add_rows(program.lower, program.upper)
        self._first_row = np.full(len(program.boards), -1)
        self._stall_rows: dict[int, Ints] = {}
        """By board: [stall], or -1 where it has none yet."""
        self._has_charger: dict[int, Bools] = {}
        self.open_column = np.full(len(program.boards), -1)
        """[board]: its y."""
        self.option_column = np.full(len(program.option_costs), -1)
        self.pairs = Selection(np.zeros(0, np.intp), np.zeros(0, np.intp))
        self.pair_columns: Ints = np.zeros(0, np.intp)
        unowned = np.flatnonzero(self._allowed & (program.option_board < 0))
        self.option_column[unowned] = self._add_columns(
            program.option_costs[unowned], program.by_option[:, unowned], upper=1
        )

    @property
    def boards(self) -> Ints:
        return np.flatnonzero(self._first_row >= 0)

    def has_charger(self, boards: Ints) -> Bools:
        """[board, charger]"""
        none = np.zeros(len(self.program.chargers), dtype=bool)
        return np.array([self._has_charger.get(board, none) for board in boards.tolist()])

    def add(self, pairs: Selection) -> None:
        """With their boards. None of the pairs may be here yet."""
        program = self.program
        boards = np.unique(pairs.boards)
        self._add_boards(boards[self._first_row[boards] < 0])
        stall_rows = np.full((len(pairs.boards), program.chargers.stalls.shape[1]), -1)
        owners: list[int] = []
        for board in boards.tolist():
            own = np.flatnonzero(pairs.boards == board)
            self._has_charger[board][pairs.chargers[own]] = True
            if program.site[board] >= 0:
                rows = self._stall_rows[board]
                stalls = program.chargers.stalls[pairs.chargers[own]]
                new = np.unique(stalls[(rows[stalls] < 0) & (stalls < program.chargers.stall_count)])
                rows[new] = self.highs.getNumRow() + len(owners) + np.arange(len(new))
                owners += [board] * len(new)
                stall_rows[own] = rows[stalls]
        entries = (-np.ones(len(owners)), (np.arange(len(owners)), self.open_column[owners]))
        shape = (len(owners), self.highs.getNumCol())
        self._add_rows(np.full(len(owners), -np.inf), np.zeros(len(owners)), coo_array(entries, shape=shape))
        size_rows = self._first_row[pairs.boards, None] + np.arange(_SIZE_ROWS)
        values = np.hstack([_rounded(program.problem.sizes[pairs.chargers]), stall_rows >= 0])
        own_rows = np.hstack([size_rows, stall_rows])
        columns = self._add_columns(program.costs(pairs), program.columns(pairs), own_rows, values)
        self.pair_columns = np.append(self.pair_columns, columns)
        self.pairs = Selection(*map(np.append, self.pairs, pairs))

    def add_shortfalls(self, price: float) -> Ints:
        """Columns that make up for any row that falls short, so that the relaxation always has a solution."""
        rows = np.flatnonzero(self.program.lower > 0)
        shape = (len(self.program.lower), len(rows))
        entries = (np.ones(len(rows)), (rows, np.arange(len(rows))))
        return self._add_columns(np.full(len(rows), price), coo_array(entries, shape=shape).tocsc())

    def add_cut(self, on_options: Floats, lower: float, shortfall_price: float) -> None:
        """Adds the row to the program too."""
        self.program.add_cut(on_options, lower)
        present = self.option_column >= 0
        entries = (on_options[present], (np.zeros(present.sum(), np.intp), self.option_column[present]))
        row = self._add_rows([lower], [np.inf], coo_array(entries, shape=(1, self.highs.getNumCol())))
        self._shared_rows = np.append(self._shared_rows, row)
        self._add_columns(np.array([shortfall_price]), csc_array((0, 1)), row[:, None], np.ones((1, 1)))

    def shared_prices(self, duals: Floats) -> Floats:
        """The duals of the shared rows, in the program's order."""
        return duals[self._shared_rows]

    def surcharges(self, duals: Floats, boards: Ints) -> tuple[Floats, Floats]:
        """What the duals of some boards' own rows add to their chargers and their sizes."""
        program = self.program
        own = duals[self._first_row[boards, None] + np.arange(_BOARD_ROWS)]
        own = -np.where(np.isinf(_BOARD_LOWER), np.minimum(own, 0), own)
        rows = np.array([self._stall_rows[board] for board in boards.tolist()])
        a_stall = np.where(rows >= 0, np.maximum(-duals[rows], 0), 0)
        on_chargers = own[:, :_SIZE_ROWS] @ _rounded(program.problem.sizes).T
        for stalls in program.chargers.stalls.T:
            on_chargers += a_stall.take(stalls, axis=1)
        on_sizes = -own[:, :_SIZE_ROWS] @ _rounded(np.arange(1, program.largest[boards].max() + 1)).T
        return on_chargers, on_sizes + (own[:, _CENTRAL_ROW] - a_stall.sum(axis=1))[:, None]

    def central_rebates(self, duals: Floats) -> Floats:
        """[option]: what the duals of the downstream boards' rows take off a central transformer."""
        program = self.program
        boards = self.boards[program.role[self.boards] == "downstream"]
        prices = np.maximum(-duals[self._first_row[boards] + _CENTRAL_ROW], 0)
        return np.bincount(program.panel[boards], prices, len(program.problem.panels) + 1)[
            program.option_central
        ]

    def _add_boards(self, boards: Ints) -> None:
        program = self.program
        if not len(boards):
            return
        central = np.flatnonzero((program.option_central >= 0) & (self.option_column >= 0))
        below, option = np.nonzero(
            (program.role[boards, None] == "downstream")
            & (program.panel[boards, None] == program.option_central[central])
        )
        entries = (
            -np.ones(len(below)),
            (below * _BOARD_ROWS + _CENTRAL_ROW, self.option_column[central[option]]),
        )
        count = len(boards) * _BOARD_ROWS
        matrix = coo_array(entries, shape=(count, self.highs.getNumCol()))
        rows = self._add_rows(np.tile(_BOARD_LOWER, len(boards)), np.zeros(count), matrix)
        self._first_row[boards] = rows[::_BOARD_ROWS]

        own_rows = self._first_row[boards, None] + (_OPEN_ROW, _CENTRAL_ROW)
        values = np.stack([-np.ones(len(boards)), program.role[boards] == "downstream"], axis=1)
        self.open_column[boards] = self._add_columns(
            np.zeros(len(boards)), csc_array((0, len(boards))), own_rows, values
        )
        options = np.flatnonzero(self._allowed & np.isin(program.option_board, boards))
        own_rows = self._first_row[program.option_board[options], None] + np.arange(_OPEN_ROW + 1)
        values = np.hstack([-_rounded(program.option_size[options]), np.ones((len(options), 1))])
        self.option_column[options] = self._add_columns(
            program.option_costs[options], program.by_option[:, options], own_rows, values
        )
        for board in boards.tolist():
            self._stall_rows[board] = np.full(program.chargers.stall_count + 1, -1, dtype=np.int32)
            self._has_charger[board] = np.zeros(len(program.chargers), dtype=bool)

    def _add_rows(self, lower: ArrayLike, upper: ArrayLike, matrix: coo_array | None = None) -> Ints:
        count = len(np.asarray(lower))
        first = self.highs.getNumRow()
        rows = (coo_array((count, 1)) if matrix is None else matrix).tocsr()
        rows.eliminate_zeros()
        self.highs.addRows(count, lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        return first + np.arange(count)

    def _add_columns(
        self,
        costs: Floats,
        shared: csc_array,
        own_rows: Ints | None = None,
        values: Floats | None = None,
        upper: float = np.inf,
    ) -> Ints:
        """`own_rows` and `values` are further entries, as [column, entry]. Those of value 0 are left out."""
        count = len(costs)
        first = self.highs.getNumCol()
        rows = self._shared_rows[shared.indices]
        columns = np.repeat(np.arange(count), np.diff(shared.indptr))
        data = shared.data
        if own_rows is not None and values is not None:
            column, entry = np.nonzero(values)
            rows = np.append(rows, own_rows[column, entry])
            columns = np.append(columns, column)
            data = np.append(data, values[column, entry])
        order = np.argsort(columns, kind="stable")
        starts = np.searchsorted(columns[order], np.arange(count))
        self.highs.addCols(
            count, costs, np.zeros(count), np.full(count, upper), len(order), starts, rows[order], data[order]
        )
        return first + np.arange(count)
