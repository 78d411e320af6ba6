"""Picks blocks and panels under limits that tie blocks together, as a MILP over the blocks' offers."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import Progress
from ...model.geometry import Bools
from ..chargers.states import ACCESSIBLE, LOAD, PORTS
from ..milp import Milp
from .problem import BlockCostTable, RowsProblem


def assign(
    problem: RowsProblem,
    cost_tables: Sequence[BlockCostTable],
    ports: int,
    progress: Progress,
    *,
    least_power: bool = False,
    exactly: Mapping[int, int] | None = None,
) -> list[tuple[BlockCostTable, int, int]] | None:
    """The offer, panel and state of each block in use; None if no plan keeps to the limits.

    With `least_power`, panels may be overloaded, and the plan that overloads them least is sought. `exactly`
    gives the totals that further entries of the states must reach.
    """
    settings = problem.settings
    panels = np.arange(len(problem.panels))
    power_limits = np.full(len(panels), np.inf) if least_power else problem.power_limits
    columns = []
    for number, cost_table in enumerate(cost_tables):
        sizes = cost_table.states[:, PORTS]
        power = problem.demands(cost_table.states[:, LOAD])
        fits = (
            (sizes > 0)
            & (sizes <= np.minimum(problem.port_limits, ports)[:, None])
            & (power <= power_limits[:, None])
        )
        panel, state = np.nonzero(
            fits & (np.isfinite(cost_table.costs) if exactly else _undominated(cost_table))
        )
        columns.append(
            (
                np.full(len(panel), number),
                panel,
                state,
                cost_table.costs[panel, state],
                cost_table.states[state],
                power[panel, state],
            )
        )
    block, panel, state, cost, counts, power = (np.concatenate(part) for part in zip(*columns, strict=True))

    milp = Milp(np.zeros(len(cost)) if least_power else cost, slacks=len(panels) * least_power)
    milp.add_rows(
        block,
        1,
        [float(np.isinf(cost_table.costs[0, 0])) for cost_table in cost_tables],
        np.ones(len(cost_tables)),
    )
    for entry, total in {PORTS: ports, **(exactly or {})}.items():
        milp.add_row(counts[:, entry], total, total)
    milp.add_row(np.ones(len(cost)), settings.min_blocks, settings.max_blocks or np.inf)
    milp.add_row(counts[:, ACCESSIBLE], settings.quota(ports), np.inf)
    milp.add_rows(panel, counts[:, PORTS], np.zeros(len(panels)), problem.port_limits)
    if np.isfinite(problem.feeder_limits).any():
        milp.add_rows(panel, 1, np.zeros(len(panels)), problem.feeder_limits)
    slack = panels[: len(panels) * least_power]
    milp.add_rows(
        [*panel, *slack], [*power, *-np.ones(len(slack))], np.full(len(panels), -np.inf), problem.power_limits
    )
    chosen = milp.solve(lambda: progress(0.5, "Assigning blocks to panels"))
    return (
        None
        if chosen is None
        else [(cost_tables[block[column]], int(panel[column]), int(state[column])) for column in chosen]
    )


def _undominated(cost_table: BlockCostTable) -> Bools:
    """[panel, state]: whether no state with the same ports, as many accessible, and less load is as cheap."""
    kept = np.isfinite(cost_table.costs)
    starts = np.flatnonzero(np.diff(cost_table.states[:, [PORTS, ACCESSIBLE]], axis=0).any(axis=1)) + 1
    if len(starts) + 1 < len(cost_table.states):
        for alike in np.split(np.arange(len(cost_table.states)), starts):
            costs = cost_table.costs[:, alike]
            kept[:, alike[1:]] &= costs[:, 1:] < np.minimum.accumulate(costs, axis=1)[:, :-1]
    return kept
