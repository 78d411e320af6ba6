"""Splits the stalls into circuits, given what each circuit would cost with its share of a board.

This is the program without its boards: a set partition in which every set is a stretch of a row. Its linear
relaxation is all but whole, so HiGHS needs few nodes, and only the circuits that the relaxation favours.
"""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from ....model.geometry import Floats, Ints
from ...routing.work import CheckIn
from ..integer import run_highs
from ..program import Program

_SPARE_CIRCUITS = 300
"""So many of those that the relaxation prices best are offered besides the ones that it uses."""
_GAP = 1e-3
_NODES = 30


def tiling(program: Program, costs: Floats, check_in: CheckIn) -> Ints | None:
    """None if none was found. The limit on the number of blocks is not kept to."""
    usable = np.flatnonzero(np.isfinite(costs))
    others = (
        abs(program.by_option).sum(axis=1)
        + abs(program.a_port).sum(axis=1)
        + abs(program.a_circuit).sum(axis=1)
    )
    rows = np.flatnonzero(others == 0)
    if not len(usable):
        return None
    matrix = csc_array(program.by_charger[:, usable].tocsr()[rows])
    limits = (program.lower[rows], program.upper[rows])
    relaxed = _loaded(matrix, costs[usable], *limits)
    run_highs(relaxed, check_in)
    if relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = relaxed.getSolution()
    used = np.array(solution.col_value)
    is_whole = used > 1 - 1e-6
    is_split = (used > 1e-6) & ~is_whole
    if not is_split.any():
        return usable[is_whole]
    # First only the blocks with split circuits are tiled again, with those that could best take their load.
    block = program.chargers.block[usable]
    penalties = np.where(used > 1e-6, np.inf, solution.col_dual)
    spare = np.argsort(penalties, kind="stable")[:_SPARE_CIRCUITS]
    in_doubt = np.isin(block, block[is_split])
    in_doubt |= np.isin(block, block[spare[: _SPARE_CIRCUITS // 30]])
    likely = (used > 1e-6) | (program.chargers.ports[usable] == 1)
    likely[spare] = True
    likely[np.flatnonzero(in_doubt)[np.argsort(penalties[in_doubt], kind="stable")[:_SPARE_CIRCUITS]]] = True
    for kept, offered in ((is_whole & ~in_doubt, likely & in_doubt), (is_whole & False, likely | True)):
        taken = matrix @ kept
        highs = _loaded(matrix[:, offered], costs[usable[offered]], limits[0] - taken, limits[1] - taken)
        count = int(offered.sum())
        highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))
        highs.setOptionValue("mip_abs_gap", _GAP * abs(relaxed.getObjectiveValue()))
        highs.setOptionValue("mip_max_nodes", _NODES)
        run_highs(highs, check_in)
        if (found := highs.getSolution()).value_valid:
            return np.append(usable[kept], usable[offered][np.array(found.col_value) > 0.5])
    return None


def _loaded(matrix: csc_array, costs: Floats, lower: Floats, upper: Floats) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    none = np.zeros(0, dtype=np.int32)
    highs.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))
    count = len(costs)
    highs.addCols(
        count,
        costs,
        np.zeros(count),
        np.ones(count),
        matrix.nnz,
        matrix.indptr[:-1],
        matrix.indices,
        matrix.data,
    )
    return highs
