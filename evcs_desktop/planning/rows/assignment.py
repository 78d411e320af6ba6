"""Picks blocks and panels under limits that tie blocks together, as a MILP over the blocks' offers."""

from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ...errors import Progress
from ...model.geometry import Bools, Floats, Ints
from ..chargers.states import ACCESSIBLE, LOAD, PORTS
from ..milp import Milp
from ..power_limits import PowerLimits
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
    power_limits = np.full(len(panels), np.inf) if least_power else problem.power.own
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

    # After the offers come the steps of the panels' demands, and then any slacks.
    limits = problem.power
    steps = len(limits.stepped) * (ports + 1)
    slacks = (len(panels) + len(limits.spare)) * least_power
    milp = Milp(np.append(np.zeros(len(cost)) if least_power else cost, np.zeros(steps)), slacks)
    one_row = np.zeros(len(cost), dtype=np.intp)
    milp.add_rows(
        block,
        1,
        [float(np.isinf(cost_table.costs[0, 0])) for cost_table in cost_tables],
        np.ones(len(cost_tables)),
    )
    for entry, total in {PORTS: ports, **(exactly or {})}.items():
        milp.add_rows(one_row, counts[:, entry], [total], [total])
    milp.add_rows(one_row, 1, [settings.min_blocks], [settings.max_blocks or np.inf])
    milp.add_rows(one_row, counts[:, ACCESSIBLE], [settings.quota(ports)], [np.inf])
    milp.add_rows(panel, counts[:, PORTS], np.zeros(len(panels)), problem.port_limits)
    if np.isfinite(problem.feeder_limits).any():
        milp.add_rows(panel, 1, np.zeros(len(panels)), problem.feeder_limits)
    _add_power_rows(milp, limits, panel, power, ports, least_power)
    chosen = milp.solve(lambda: progress(0.5, "Assigning blocks to panels"))
    if chosen is None:
        return None
    offers = chosen[chosen < len(cost)]
    return [(cost_tables[block[column]], int(panel[column]), int(state[column])) for column in offers]


def _add_power_rows(
    milp: Milp, limits: PowerLimits, panel: Ints, power: Floats, ports: int, has_slacks: bool
) -> None:
    """`panel` and `power` are those of each offer."""
    offers = np.arange(len(panel))
    circuits = np.arange(ports + 1)
    steps = len(offers) + np.arange(len(limits.stepped) * len(circuits)).reshape(-1, len(circuits))
    slacks = count(len(offers) + steps.size)

    def add(columns: Sequence[ArrayLike], values: Sequence[ArrayLike], upper: float) -> None:
        joined = np.concatenate(columns).astype(np.intp)
        milp.add_rows(np.zeros(len(joined)), np.concatenate(values), [-np.inf], [upper], joined)

    def add_limit(columns: Sequence[ArrayLike], values: Sequence[ArrayLike], upper: float) -> None:
        add([*columns, [next(slacks)] * has_slacks], [*values, [-1] * has_slacks], upper)

    for number, limit in enumerate(limits.own):
        add_limit([offers[panel == number]], [power[panel == number]], limit)
    for number, columns in zip(limits.stepped, steps, strict=True):
        add([columns], [np.ones(len(columns))], 1)
        add([offers[panel == number], columns], [power[panel == number], -circuits], 0)
    apart = ~np.isin(panel, limits.stepped)
    for weights, spare in zip(limits.weights, limits.spare, strict=True):
        of_steps = [weights[number] * limits.steps(number)[circuits] for number in limits.stepped]
        add_limit([offers[apart], *steps], [(weights[panel] * power)[apart], *of_steps], spare)


def _undominated(cost_table: BlockCostTable) -> Bools:
    """[panel, state]: whether no state with the same ports, as many accessible, and less load is as cheap."""
    kept = np.isfinite(cost_table.costs)
    starts = np.flatnonzero(np.diff(cost_table.states[:, [PORTS, ACCESSIBLE]], axis=0).any(axis=1)) + 1
    if len(starts) + 1 < len(cost_table.states):
        for alike in np.split(np.arange(len(cost_table.states)), starts):
            costs = cost_table.costs[:, alike]
            kept[:, alike[1:]] &= costs[:, 1:] < np.minimum.accumulate(costs, axis=1)[:, :-1]
    return kept
