"""Solves a part of the program in whole numbers, with HiGHS."""

from threading import Event, Thread
from typing import Any, NamedTuple

import highspy
import numpy as np

from ...model.geometry import Bools
from ..routing.work import CheckIn
from .program import Program, Selection
from .restricted import Restricted

PROOF_TOLERANCE = 0.004
"""A plan within this much money of its bound is optimal: less than half a cent."""
_POLL_SECONDS = 0.05
_FEW_PAIRS = 1000
_TOO_FEW_TO_PRESOLVE = 300
"""Columns of a proof. A part that is solved for a plan has every size of board, and presolve drops most."""
_BRANCHING_ONLY = dict.fromkeys(
    (
        "mip_allow_cut_separation_at_nodes",
        "mip_allow_restart",
        "mip_heuristic_run_feasibility_jump",
        "mip_heuristic_run_rens",
        "mip_heuristic_run_rins",
        "mip_heuristic_run_root_reduced_cost",
    ),
    False,
)
"""In a small part, with a plan in hand, HiGHS's own heuristics and cuts take longer than its branching.

An older HiGHS ignores the options that it lacks.
"""


class Outcome(NamedTuple):
    plan: Selection | None
    bound: float
    """On the plans within the part; infinite if there are none."""


def solve_part(
    program: Program,
    pairs: Selection,
    options: Bools | None,
    start: Selection | None,
    check_in: CheckIn,
    nodes: int,
    gap: float,
) -> Outcome:
    """Ends within `gap` of the part's optimum, or after so many `nodes` of branch and bound."""
    if not len(pairs.boards):
        return Outcome(None, np.inf)
    restricted = Restricted(program, options)
    restricted.add(pairs)
    highs = restricted.highs
    count = highs.getNumCol()
    highs.changeColsBounds(count, np.arange(count), np.zeros(count), np.ones(count))
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))
    limits = {"mip_rel_gap": 0.0, "mip_abs_gap": gap, "mip_max_nodes": nodes}
    is_lean = start is not None and len(pairs.boards) <= _FEW_PAIRS
    for option, value in (limits | _BRANCHING_ONLY if is_lean else limits).items():
        highs.setOptionValue(option, value)
    if options is not None and count <= _TOO_FEW_TO_PRESOLVE:
        highs.setOptionValue("presolve", "off")
    if start is not None:
        _start_from(restricted, start)
    run_highs(highs, check_in)
    status = highs.getModelStatus()
    if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return Outcome(None, np.inf)
    solution = highs.getSolution()
    bound = float(highs.getInfo().mip_dual_bound)
    if not solution.value_valid:
        return Outcome(None, bound)
    chosen = np.array(solution.col_value)[restricted.pair_columns] > 0.5
    return Outcome(pairs.where(chosen), bound)


def pair_keys(program: Program, pairs: Selection) -> np.ndarray:
    """One number for each pair."""
    return pairs.boards * len(program.chargers) + pairs.chargers


def _start_from(restricted: Restricted, plan: Selection) -> None:
    """Does nothing unless all of the plan is in the part."""
    program = restricted.program
    options = program.options_of(plan)
    present = np.isin(pair_keys(program, restricted.pairs), pair_keys(program, plan))
    if options is None or present.sum() < len(plan.boards) or (restricted.option_column[options] < 0).any():
        return
    values = np.zeros(restricted.highs.getNumCol())
    values[restricted.pair_columns[present]] = 1
    values[restricted.option_column[options]] = 1
    values[restricted.open_column[plan.boards]] = 1
    solution = highspy.HighsSolution()
    solution.col_value = values
    restricted.highs.setSolution(solution)


def run_highs(highs: Any, check_in: CheckIn) -> None:
    """On a thread of its own, as HiGHS can go a second without a call back.

    Cancelling does not wait for it.
    """
    cancelled = Event()
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt() if cancelled.is_set() else None)
    solver = Thread(target=highs.run)
    solver.start()
    try:
        while solver.is_alive():
            solver.join(_POLL_SECONDS)
            check_in()
    finally:
        cancelled.set()
