"""Picks the blocks, their ports and their panels: the fast exact method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import Progress, no_progress
from ..chargers.knapsack import Knapsack
from ..chargers.states import ACCESSIBLE, LOAD, PORTS
from .problem import BlockCostTable, BlockDesign, RowsProblem


class Pick(NamedTuple):
    cost_table: BlockCostTable
    panel: int
    state: int

    @property
    def cost(self) -> float:
        return float(self.cost_table.costs[self.panel, self.state])

    def choose(self) -> BlockDesign:
        return self.cost_table.choose(self.panel, self.state)


def cost_tables_of(problem: RowsProblem, progress: Progress = no_progress) -> list[BlockCostTable]:
    cost_tables = []
    for number, candidate in enumerate(problem.candidates):
        progress(number / len(problem.candidates), f"Pricing block {candidate.block.name}")
        cost_tables.append(problem.cost_table(candidate))
    return cost_tables


class Selector:
    """Answers for any count of ports up to the project's. Each limit is tried only once it is broken."""

    def __init__(
        self, problem: RowsProblem, cost_tables: Sequence[BlockCostTable], progress: Progress = no_progress
    ) -> None:
        self._problem = problem
        self._offers = cost_tables
        self._progress = progress
        self._tables = [cost_table.by_ports for cost_table in cost_tables]
        self._free = Knapsack(self._tables, problem.settings.ports, progress=progress)
        self._counted: Knapsack | None = None

    def best(self, ports: int) -> list[Pick] | None:
        settings = self._problem.settings
        picks = self._picks(self._free, ports)
        if settings.min_blocks > min(ports, len(self._offers)):
            return None
        if picks and not settings.min_blocks <= len(picks) <= (settings.max_blocks or len(picks)):
            picks = self._picks(self._within_block_limits(), ports)
        if picks and not self._within_shared_limits(picks):
            from .assignment import assign  # HiGHS loads only when it is needed

            found = assign(self._problem, self._offers, ports, self._progress)
            return None if found is None else [Pick(*pick) for pick in found]
        return picks

    def _within_block_limits(self) -> Knapsack:
        settings = self._problem.settings
        if self._counted is None:
            self._counted = Knapsack(
                self._tables, settings.ports, settings.min_blocks, settings.max_blocks, self._progress
            )
        return self._counted

    def _picks(self, knapsack: Knapsack, ports: int) -> list[Pick] | None:
        if np.isinf(knapsack.costs[ports]):
            return None
        shares = zip(self._offers, knapsack.shares(ports), strict=True)
        return [Pick(cost_table, *cost_table.cheapest(share)) for cost_table, share in shares if share]

    def _within_shared_limits(self, picks: list[Pick]) -> bool:
        problem = self._problem
        states = np.array([pick.cost_table.states[pick.state] for pick in picks])
        panels = np.array([pick.panel for pick in picks])
        power = problem.demands(states[:, LOAD])[panels, np.arange(len(picks))]
        return bool(
            states[:, ACCESSIBLE].sum() >= problem.settings.quota(states[:, PORTS].sum())
            and (np.bincount(panels, states[:, PORTS], len(problem.panels)) <= problem.port_limits).all()
            and (np.bincount(panels, minlength=len(problem.panels)) <= problem.feeder_limits).all()
            and problem.power.hold(np.bincount(panels, power, len(problem.panels)).astype(float))
        )
