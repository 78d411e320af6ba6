"""Says why no plan exists in the rows layout, and what would help."""

from collections.abc import Sequence

import numpy as np

from ...errors import InfeasibleError, Progress
from ...model.wording import counted
from ..chargers.candidates import CandidateBlock
from ..chargers.states import LOAD
from ..diagnosis import TOO_MANY_LIMITS, BlockRoom, most_ports, power_shortage, why_blocks_fall_short
from ..routing.measures import LENGTH
from .problem import BlockCostTable, RowsProblem


def out_of_reach(problem: RowsProblem) -> list[CandidateBlock]:
    """The blocks that no panel can reach."""
    return [
        candidate
        for candidate in problem.candidates
        if np.isinf(problem.routes.measures(candidate)[..., LENGTH]).all()
    ]


def why_no_plan(
    problem: RowsProblem, cost_tables: Sequence[BlockCostTable], progress: Progress
) -> InfeasibleError:
    """The error to raise."""
    progress(1, "Finding why there is no plan")
    rooms = [BlockRoom(table.candidate, table.by_ports) for table in cost_tables]
    reason = why_blocks_fall_short(problem, rooms, out_of_reach(problem)) or _too_few_spaces(problem, rooms)
    if reason:
        return problem.no_plan(reason)
    return _power(problem, cost_tables, progress) or problem.no_plan(TOO_MANY_LIMITS)


def _too_few_spaces(problem: RowsProblem, rooms: Sequence[BlockRoom]) -> str | None:
    feeders = int(min(problem.feeder_limits[problem.port_limits > 0].sum(), len(rooms)))
    room = sum(sorted(map(most_ports, rooms), reverse=True)[:feeders])
    if room >= problem.settings.ports:
        return None
    return (
        f"The panels' free spaces take {counted(feeders, 'feeder')}, for at most {counted(room, 'port')}; "
        "free more spaces, or choose the network layout, where one board serves several rows."
    )


def _power(
    problem: RowsProblem, cost_tables: Sequence[BlockCostTable], progress: Progress
) -> InfeasibleError | None:
    from .assignment import assign  # HiGHS loads only when it is needed

    limited = np.isfinite(problem.power.own).any()
    ports = problem.settings.ports
    picks = assign(problem, cost_tables, ports, progress, least_power=True) if limited else None
    if picks is None:
        return None
    drawn = [
        cost_model.supply.demand_kva(
            [int(cost_table.states[state, LOAD]) for cost_table, panel, state in picks if panel == place]
        )
        for place, cost_model in enumerate(problem.cost_models)
    ]
    return power_shortage(problem, drawn)
