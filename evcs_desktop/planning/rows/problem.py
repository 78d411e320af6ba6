"""The rows layout as a choice among blocks: the cheapest way to build each, for every count of ports."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...electrical.loads import Supply
from ...model.geometry import Floats, Ints
from ...model.pricing.chargers import PORT_COUNTS
from ...model.results.plan import Leg
from ..chargers.candidates import CandidateBlock
from ..chargers.states import LOAD, PORTS, StateSpace, load_states
from ..chargers.sweep import Model, charger_table
from ..costs.weightings import route_weightings
from ..problem import Problem
from ..routing.feeders import Weights, feeder_routes
from .fixed_routes import FixedRoutes


class BlockDesign(NamedTuple):
    """How one block is built. The panel, hub and groups are indices."""

    candidate: CandidateBlock
    panel: int
    hub: int
    groups: tuple[int, ...]
    models: tuple[Model, ...]
    legs: tuple[Leg, ...]


@dataclass(frozen=True, eq=False)
class BlockCostTable:
    """The cheapest way to build one block, feeder included, from each panel and to each state."""

    candidate: CandidateBlock
    states: Ints
    costs: Floats
    """[panel, state]. State 0, the unused block, costs nothing, or infinity where the block must be used."""
    choose: Callable[[int, int], BlockDesign]
    """What is behind an entry of `costs`."""

    @cached_property
    def by_ports(self) -> Floats:
        """The least cost of each count of ports, whatever the panel."""
        least = np.full(self.states[-1, PORTS] + 1, np.inf)
        np.minimum.at(least, self.states[:, PORTS], self.costs.min(axis=0))
        return least

    def forced(self) -> "BlockCostTable":
        """The same, for a block that must be used."""
        costs = self.costs.copy()
        costs[:, 0] = np.inf
        return BlockCostTable(self.candidate, self.states, costs, self.choose)

    def cheapest(self, ports: int) -> tuple[int, int]:
        """The panel and state behind an entry of `by_ports`."""
        panel, state = divmod(
            int(np.where(self.states[:, PORTS] == ports, self.costs, np.inf).argmin()), len(self.states)
        )
        return panel, state


class RowsProblem(Problem):
    @cached_property
    def routes(self) -> FixedRoutes:
        return FixedRoutes(
            self,
            feeder_routes(
                self.project.levels, self.project.risers, self.candidates, self.weightings(), self.check_in
            ),
        )

    @cached_property
    def feeder_limits(self) -> Floats:
        """The most feeders that the free spaces of each panel take."""
        poles = np.array([cost_model.supply.feeder_poles for cost_model in self.cost_models])
        return np.floor(self.space_limits / poles)

    def demands(self, loads: Ints) -> Floats:
        """[panel, load]: what hubs take of the panels' own power limits."""
        return np.array(
            [_demands(cost_model.supply, int(loads.max()))[loads] for cost_model in self.cost_models]
        )

    def state_space(self, candidate: CandidateBlock) -> StateSpace:
        accessible = sum(candidate.accessible) if self.settings.quota(self.settings.ports) else 0
        # Where nothing depends on a hub's load, counting it apart from its ports would only slow things.
        matters = self.settings.sizing != "table" or np.isfinite(self.power.own).any()
        return load_states(
            min(self.capacity(candidate), self.settings.ports),
            accessible,
            self.cost_models[0].loads if matters else PORT_COUNTS,
        )

    def cost_table(self, candidate: CandidateBlock, state_space: StateSpace | None = None) -> BlockCostTable:
        state_space = state_space or self.state_space(candidate)
        ports = state_space.states[:, PORTS]
        loads = state_space.states[:, LOAD]
        tables = [
            charger_table(candidate.pattern, self.rules(candidate), cost_model, state_space)
            for cost_model in self.cost_models
        ]
        costs = np.empty((len(tables), len(ports)))
        ways = np.empty((len(tables), len(ports)), dtype=np.intp)
        for panel, (cost_model, measures) in enumerate(
            zip(self.cost_models, self.routes.measures(candidate), strict=True)
        ):
            forced = self.cost_model(panel, self.routes.rule(candidate))
            feeders = forced.feeders(measures, ports, loads).total
            if ratings := self.rating_costs(panel, forced):
                feeders = feeders + ratings.subpanels(measures, loads, "subpanel")
            totals = (feeders + tables[panel].costs[:, None]).reshape(len(ports), -1)
            ways[panel] = totals.argmin(axis=1)
            costs[panel] = totals[np.arange(len(ports)), ways[panel]] + cost_model.hubs(loads)

        def choose(panel: int, state: int) -> BlockDesign:
            route, hub = divmod(int(ways[panel, state]), len(candidate.hubs))
            groups = tables[panel].groups(hub, state)
            models = tuple(tables[panel].models[group] for group in groups)
            return BlockDesign(
                candidate, panel, hub, groups, models, self.routes.trace(candidate, panel, route, hub)
            )

        return self.within_block_limits(candidate, costs, choose, state_space)

    def within_block_limits(
        self,
        candidate: CandidateBlock,
        costs: Floats,
        choose: Callable[[int, int], BlockDesign],
        state_space: StateSpace | None = None,
    ) -> BlockCostTable:
        """Applies the block's own limits to its costs."""
        states = (state_space or self.state_space(candidate)).states
        costs[:, 0] = np.inf if self.must_use(candidate) else 0
        costs[:, states[:, PORTS] > self.capacity(candidate)] = np.inf
        return BlockCostTable(candidate, states, costs, choose)

    def weightings(self) -> tuple[Weights, ...]:
        """Those under which feeder routes are sought."""
        most_ports = max(candidate.usable for candidate in self.candidates)
        return route_weightings(self.project, self.cost_models[0], most_ports)


@lru_cache(maxsize=256)
def _demands(supply: Supply, most: int) -> Floats:
    return np.array([float(supply.capacity_used(load)) for load in range(most + 1)])
