"""A small front end to HiGHS for problems in binary variables."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array, vstack

from ..errors import CancelledError, EvcsError
from ..model.geometry import Floats, Ints

_FEW = 400
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-4}


class Milp:
    """Minimizes the cost of the variables that are 1, to a proven optimum.

    `slacks` adds variables at the end that take any value from 0 up, at a cost of 1 each.
    """

    def __init__(self, costs: Floats, slacks: int = 0) -> None:
        self._binaries = len(costs)
        self._costs = np.append(costs, np.ones(slacks))
        self._blocks: list[coo_array] = []
        self._lower: list[Floats] = []
        self._upper: list[Floats] = []

    def add_rows(
        self,
        rows: ArrayLike,
        values: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        columns: ArrayLike | None = None,
    ) -> None:
        """Entry k is at `rows[k]`, and at `columns[k]` or else column k."""
        rows = np.asarray(rows, dtype=np.intp)
        bounds = np.asarray(lower, dtype=float)
        columns = np.arange(len(rows)) if columns is None else np.asarray(columns, dtype=np.intp)
        entries = np.broadcast_to(np.asarray(values, dtype=float), rows.shape)
        self._blocks.append(coo_array((entries, (rows, columns)), shape=(len(bounds), len(self._costs))))
        self._lower.append(bounds)
        self._upper.append(np.asarray(upper, dtype=float))

    def solve(self, heartbeat: Callable[[], None] = lambda: None) -> Ints | None:
        """The variables that are 1, or None if infeasible. `heartbeat` may raise CancelledError."""
        if not self._binaries:
            return None
        matrix = vstack(self._blocks).tocsc()
        matrix.eliminate_zeros()
        everything = np.arange(len(self._costs))
        if self._binaries < _FEW or self._binaries < len(everything):
            return self._solve(matrix, everything, heartbeat)

        # A variable raises the relaxation's cost by at least its reduced cost. So the optimum over the
        # variables within some margin is the true one, if it lies within that margin of the relaxation.
        relaxed = self._load(matrix, everything, whole=False)
        if not _run(relaxed, heartbeat):
            return None
        bound = relaxed.getObjectiveValue()
        penalties = np.array(relaxed.getSolution().col_dual)
        margin = max(float(np.partition(penalties, _FEW // 2)[_FEW // 2]), 1.0)
        while True:
            columns = np.flatnonzero(penalties <= margin + 1e-4)
            chosen = self._solve(matrix, columns, heartbeat)
            gap = np.inf if chosen is None else self._costs[chosen].sum() - bound
            if not (penalties[penalties > margin + 1e-4] <= gap).any():
                return chosen
            margin = min(gap, 3 * margin)

    def _solve(self, matrix: csc_array, columns: Ints, heartbeat: Callable[[], None]) -> Ints | None:
        highs = self._load(matrix, columns, whole=True)
        if not _run(highs, heartbeat):
            return None
        return columns[(np.array(highs.getSolution().col_value) > 0.5) & (columns < self._binaries)]

    def _load(self, matrix: csc_array, columns: Ints, whole: bool) -> Any:
        matrix = matrix[:, columns]
        binary = columns < self._binaries
        kinds = highspy.HighsVarType
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_ = self._costs[columns]
        model.col_lower_ = np.zeros(len(columns))
        model.col_upper_ = np.where(binary, 1, np.inf)
        model.row_lower_, model.row_upper_ = np.concatenate(self._lower), np.concatenate(self._upper)
        model.a_matrix_.start_ = matrix.indptr
        model.a_matrix_.index_ = matrix.indices
        model.a_matrix_.value_ = matrix.data
        if whole:
            model.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in binary]
        highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.passModel(model)
        return highs


def _run(highs: Any, heartbeat: Callable[[], None]) -> bool:
    """Whether the model has a solution."""
    cancelled = False

    def check(event: Any) -> None:
        nonlocal cancelled
        try:
            heartbeat()
        except CancelledError:
            cancelled = True
            event.interrupt()

    highs.cbMipInterrupt.subscribe(check)
    highs.run()
    if cancelled:
        raise CancelledError
    status = highs.getModelStatus()
    statuses = highspy.HighsModelStatus
    if status not in (statuses.kOptimal, statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        raise EvcsError(f"The solver stopped without an answer ({highs.modelStatusToString(status)}).")
    return bool(status == statuses.kOptimal)
