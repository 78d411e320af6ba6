"""Goes through the steps from stalls to a plan."""

from collections.abc import Iterator

import numpy as np

from ....model.geometry import Floats, Ints
from ...routing.work import CheckIn
from ..program import Program, Selection
from .board_table import BoardTable, board_table
from .siting import sited
from .tiling import tiling
from .transfers import improved

_FIRST_TRIES = 20
QUICK = (3, 0)
THOROUGH = (15, 600)
FURTHER = ((6, 300), (25, 300), (10, 300))
"""The rounds of the ascent at each step of siting, and the further transfers to try on the best plans.

Other rounds lead to other boards, so a plan that is not yet near its bound gets further tries.
"""


def bulk_plans(
    program: Program, earlier: Selection | None, work: tuple[int, int], check_in: CheckIn
) -> Iterator[Selection]:
    """Each may break a rule; `Program.cost` tells. The circuits are made to suit the boards of `earlier`."""
    problem = program.problem
    rounds, tries = work
    table = board_table(program, 1, 0, problem.settings.all_ports)
    circuits = tiling(program, _with_boards(program, table, earlier), check_in)
    if circuits is None:
        return
    sizes = problem.sizes[circuits]
    table, costs = _table_and_costs(program, circuits)
    starts = []
    for variant in _variants(program, table):
        found = [sited(variant, costs, sizes, rounds, check_in)]
        if earlier is not None:
            found.append(_as_earlier(program, variant, circuits, earlier))
        for boards in found:
            if boards is not None and np.isfinite(costs[boards, np.arange(len(boards))]).all():
                boards = improved(variant, costs, sizes, boards, _FIRST_TRIES, check_in)
                starts.append((program.cost(Selection(circuits, boards)), variant, boards))
                yield Selection(circuits, boards)
    for _, variant, boards in sorted(starts, key=lambda start: start[0])[: 2 * bool(tries)]:
        yield Selection(circuits, improved(variant, costs, sizes, boards, tries, check_in))


def polished(program: Program, plan: Selection, tries: int, check_in: CheckIn) -> Iterator[Selection]:
    """The same circuits, after transfers."""
    table, costs = _table_and_costs(program, plan.chargers)
    sizes = program.problem.sizes[plan.chargers]
    for variant in _variants(program, table):
        if _can_hold(variant, plan.boards, sizes):
            yield Selection(plan.chargers, improved(variant, costs, sizes, plan.boards, tries, check_in))
            return


def _table_and_costs(program: Program, circuits: Ints) -> tuple[BoardTable, Floats]:
    """The costs are [board, circuit]."""
    chargers = program.chargers
    total = int(program.problem.sizes[circuits].sum())
    ports, loads = (each[circuits].sum() / total for each in (chargers.ports, chargers.circuits))
    costs = program.charger_costs[:, circuits][program.origin].astype(float)
    return board_table(program, ports, loads, total), costs


def _can_hold(table: BoardTable, boards: Ints, sizes: Ints) -> bool:
    loads = np.bincount(boards, sizes).astype(np.intp).clip(0, table.costs.shape[1] - 1)
    return bool(np.isfinite(table.costs[np.arange(len(loads)), loads]).all())


def _with_boards(program: Program, table: BoardTable, earlier: Selection | None) -> Floats:
    """[circuit]: from its cheapest board, with its part of that."""
    sizes = program.problem.sizes
    rates = table.rates
    if earlier is not None:
        loads = np.bincount(earlier.boards, sizes[earlier.chargers], len(rates)).astype(np.intp)
        rates = np.where(loads > 0, rates, np.inf)
    least = np.full(len(sizes), np.inf)
    for board in np.flatnonzero(np.isfinite(rates)):
        np.minimum(least, program.charger_costs[program.origin[board]] + rates[board] * sizes, out=least)
    return least


def _as_earlier(program: Program, table: BoardTable, circuits: Ints, earlier: Selection) -> Ints | None:
    """The same boards at the same sizes, if the new circuits are of the same sizes as the old."""
    sizes = program.problem.sizes
    stalls = program.chargers.stalls[:, 0]
    new, old = (np.lexsort((stalls[each], sizes[each])) for each in (circuits, earlier.chargers))
    if not np.array_equal(sizes[circuits[new]], sizes[earlier.chargers[old]]):
        return None
    boards = np.empty(len(circuits), dtype=np.intp)
    boards[new] = earlier.boards[old]
    return boards if _can_hold(table, boards, sizes[circuits]) else None


def _variants(program: Program, table: BoardTable) -> Iterator[BoardTable]:
    """Without central transformers, and with them.

    Their price by the circuit is true only when they are full.
    """
    yield table.without(program.is_behind_central)
    if program.centrals:
        sites = [central.site for central in program.centrals.values()]
        is_displaced = np.isin(program.site, sites) & (program.role != "central")
        yield table.without(is_displaced)
        yield table.without(
            (is_displaced | ~program.is_behind_central) & np.isin(program.panel, list(program.centrals))
        )
