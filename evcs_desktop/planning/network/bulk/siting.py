"""Opens boards for a set of circuits: a few at a time, with the prices brought up to date in between."""

import numpy as np

from ....model.geometry import Floats, Ints
from ...routing.work import CheckIn
from .ascent import Ascent, Customers, Prices, best_sizes, tie_breakers
from .board_table import BoardTable

_SHARE_A_STEP = 6
"""One in so many of the boards that the prices open is settled at each step."""


def sited(table: BoardTable, costs: Floats, sizes: Ints, rounds: int, check_in: CheckIn) -> Ints | None:
    """[circuit]: its board, from the costs [board, circuit]. None if some circuit is left with no room.

    `rounds` are those of the ascent at each step.
    """
    a_circuit = (costs + table.rates[:, None] * sizes).min(axis=0)
    if not np.isfinite(a_circuit).all():
        return None
    prices = Prices(a_circuit + tie_breakers(len(sizes)), np.zeros(0), np.zeros(len(table.limits)))
    boards = np.full(len(sizes), -1)
    free = np.flatnonzero(np.isfinite(table.rates))
    limits = table.limits
    # A circuit that has one board to go to is given it at the end.
    is_tied = np.isfinite(costs[free]).sum(axis=0) == 1
    while len(waiting := np.flatnonzero(boards < 0)) and len(free) and not is_tied[waiting].all():
        usage = table.usage[:, free]
        within = np.where((usage > limits[:, None, None] + 1e-9).any(axis=0), np.inf, table.costs[free])
        left = BoardTable(within, usage, limits, table.place[free], table.required[free])
        required = np.ones(len(waiting), dtype=bool)
        part = costs[np.ix_(free, waiting)].astype(np.float32)
        customers = Customers(part[None], sizes[waiting], required, np.zeros(0), required)
        ascent = Ascent(left, customers, prices._replace(customers=prices.customers[waiting]), check_in)
        ascent.climb(rounds * (1 if (boards >= 0).any() else 6))
        prices.customers[waiting] = ascent.prices.customers
        prices.limits[:] = ascent.prices.limits
        settled = _settled(ascent)
        if not settled:
            break
        for board, taken in settled.items():
            boards[waiting[taken]] = free[board]
            limits = limits - usage[:, board, sizes[waiting[taken]].sum()]
        free = free[~np.isin(left.place, left.place[list(settled)])]
    return _completed(table, costs, sizes, boards)


def _settled(ascent: Ascent) -> dict[int, Ints]:
    """The boards that the prices open most surely, each with the circuits that it takes."""
    table = ascent.table
    sizes = ascent.customers.sizes
    values = ascent.best.values
    board_costs = ascent.board_costs(ascent.prices)
    a_unit = (ascent.customers.costs[0] - ascent.prices.customers) / sizes
    order = np.lexsort((values, -ascent.openness.round(1), ~table.required))
    settled: dict[int, Ints] = {}
    limits = table.limits
    for board in order[np.isfinite(values[order])][
        : int(ascent.openness.sum()) // _SHARE_A_STEP + 1
    ].tolist():
        fits = (table.usage[:, board] <= limits[:, None] + 1e-9).all(axis=0)
        own = np.where(fits, board_costs[board], np.inf)
        value, size, _ = best_sizes(a_unit[board, None], sizes, own[None], len(own) - 1)
        # It may have counted on circuits that another has just taken.
        has_lost = bool(settled) and value[0] > values[board] + 0.01 * own[size[0]]
        if np.isinf(value[0]) or has_lost or table.place[board] in table.place[list(settled)]:
            continue
        nearest = np.argsort(a_unit[board], kind="stable")
        settled[board] = taken = nearest[: max(int((sizes[nearest].cumsum() <= size[0]).sum()), 1)]
        a_unit[:, taken] = np.inf
        limits = limits - table.usage[:, board, size[0]]
    return settled


def _completed(table: BoardTable, costs: Floats, sizes: Ints, boards: Ints) -> Ints | None:
    """Adds each circuit that has no board where it costs least."""
    every = np.arange(len(costs))
    loads = np.bincount(boards[boards >= 0], sizes[boards >= 0], len(costs)).astype(np.intp)
    for circuit in np.flatnonzero(boards < 0):
        larger = np.minimum(loads + sizes[circuit], table.costs.shape[1] - 1)
        added = costs[:, circuit] + table.costs[every, larger] - table.costs[every, loads]
        more = table.usage[:, every, larger] - table.usage[:, every, loads]
        added[(more > (table.limits - table.used(loads))[:, None] + 1e-9).any(axis=0)] = np.inf
        added[(loads == 0) & np.isin(table.place, table.place[loads > 0])] = np.inf
        boards[circuit] = board = added.argmin()
        if not np.isfinite(added[board]):
            return None
        loads[board] = larger[board]
    return boards
