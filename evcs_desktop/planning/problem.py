"""A project made ready for either method: its sites, routes and prices, and what each block can offer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..electrical.loads import Supply, supply_of
from ..errors import InfeasibleError, InputError
from ..model.geometry import Floats, Ints
from ..model.pricing.prices import PORT_COUNTS, Mount
from ..model.project import Project, block_index, stall_index
from ..model.results.fingerprint import fingerprint
from ..model.results.plan import Leg
from .chargers.candidates import CandidateBlock, candidates_of
from .chargers.states import LOAD, PORTS, StateSpace, load_states
from .chargers.sweep import Rules, charger_table
from .costs.cost_model import CostModel, cost_model_for
from .costs.lifecycle import factors
from .routing.feeders import SHORTEST, FeederRoutes, Weights, feeder_routes
from .routing.measures import plain

_WEIGHTINGS = 4


class BlockDesign(NamedTuple):
    """How one block is built. The panel, hub and groups are indices."""

    candidate: CandidateBlock
    panel: int
    hub: int
    groups: tuple[int, ...]
    mounts: tuple[Mount, ...]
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


class Problem:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.settings = project.settings
        self.panels = project.panels
        if not project.blocks:
            raise InputError("The garage has no stalls. Draw or import some first.")
        if not self.panels:
            raise InputError(
                "The garage has no panel. Add one where power is to come from: with the Panel tool, "
                "--panel on import, or an S cell in a grid file."
            )
        if self.settings.max_blocks is not None and self.settings.min_blocks > self.settings.max_blocks:
            raise InputError(
                f"The fewest blocks ({self.settings.min_blocks}) is more than "
                f"the most ({self.settings.max_blocks})."
            )
        self.candidates = tuple(
            candidate for level in project.levels for candidate in candidates_of(level, self.settings.hub)
        )
        self.cost_models: list[CostModel] = [
            cost_model_for(project.prices, factors(self.settings), supply_of(project, panel))
            for panel in self.panels
        ]
        self.power_limits = np.array(
            [
                cost_model.supply.capacity_available(panel.spare_kva)
                for cost_model, panel in zip(self.cost_models, self.panels, strict=True)
            ]
        )
        self._rules = _rules(project, self.candidates)

    @cached_property
    def routes(self) -> FeederRoutes:
        return feeder_routes(self.project.levels, self.project.risers, self.candidates, self.weightings())

    @cached_property
    def port_limits(self) -> Floats:
        """The most ports on each panel."""
        limits = [(panel.max_ports, self.settings.max_ports_per_panel) for panel in self.panels]
        return np.array(
            [min((np.inf if limit is None else limit) for limit in both) for both in limits], dtype=float
        )

    def rules(self, candidate: CandidateBlock) -> Rules:
        return self._rules.get(candidate) or Rules(self.settings.types)

    def must_use(self, candidate: CandidateBlock) -> bool:
        return candidate.block.rule == "required" or candidate in self._rules

    def capacity(self, candidate: CandidateBlock) -> int:
        return (
            candidate.usable
            if candidate.block.max_ports is None
            else min(candidate.usable, candidate.block.max_ports)
        )

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.project)

    def demands(self, loads: Ints) -> Floats:
        """[panel, load]: what hubs take of the `power_limits`."""
        return np.array(
            [_demands(cost_model.supply, int(loads.max()))[loads] for cost_model in self.cost_models]
        )

    def state_space(self, candidate: CandidateBlock) -> StateSpace:
        accessible = sum(candidate.accessible) if self.settings.quota(self.settings.ports) else 0
        # Where nothing depends on a hub's load, counting it apart from its ports would only slow things.
        matters = self.settings.sizing != "table" or np.isfinite(self.power_limits).any()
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
            totals = (
                cost_model.feeders(measures, ports, loads).total + tables[panel].costs[:, None]
            ).reshape(len(ports), -1)
            ways[panel] = totals.argmin(axis=1)
            costs[panel] = totals[np.arange(len(ports)), ways[panel]] + cost_model.hubs(loads)

        def choose(panel: int, state: int) -> BlockDesign:
            route, hub = divmod(int(ways[panel, state]), len(candidate.hubs))
            groups = tables[panel].groups(hub, state)
            mounts = tuple(tables[panel].mounts[group] for group in groups)
            return BlockDesign(
                candidate, panel, hub, groups, mounts, self.routes.trace(candidate, panel, route, hub)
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

    def weightings(self, with_trays: bool = False) -> tuple[Weights, ...]:
        """Where holes or zones have a price the best route depends on the load, so several are sought."""
        project = self.project
        cost_model = self.cost_models[0]
        priced = any(wall.drillable for level in project.levels for wall in level.walls)
        priced |= any(zone.price is not None for level in project.levels for zone in level.zones)
        if not (priced or project.risers or with_trays):
            return (SHORTEST,)
        ports = np.arange(1, max(candidate.usable for candidate in self.candidates) + 1)
        own, conduit = np.broadcast_arrays(*cost_model.feeders(plain(np.array([0.0, 1.0])), ports, ports))
        usable = np.isfinite(own[:, 1])
        conduit = conduit[usable, 1]
        rates = np.maximum(own[usable, 1] - own[usable, 0] + conduit, 0.01)
        spread = np.geomspace(
            rates.min(initial=1e9), rates.max(initial=0.01), 2 if with_trays else _WEIGHTINGS
        )
        picked: list[int] = (
            np.unique(abs(rates - spread[:, None]).argmin(axis=1)).tolist() if len(rates) else []
        )
        weighted = tuple(
            (
                1.0,
                -float(conduit[load] / rates[load]),
                1 / float(rates[load]),
                project.prices.core_hole / float(rates[load]),
            )
            for load in picked
        )
        # Sized to a code, a longer way round can need heavier wire, so the shortest is always tried too.
        return (
            (*weighted, SHORTEST)
            if not weighted or (self.settings.sizing != "table" and not with_trays)
            else weighted
        )


@lru_cache(maxsize=256)
def _demands(supply: Supply, most: int) -> Floats:
    return np.array([float(supply.capacity_used(load)) for load in range(most + 1)])


def _rules(project: Project, candidates: tuple[CandidateBlock, ...]) -> dict[CandidateBlock, Rules]:
    """Rules for the blocks with pinned chargers or required ports."""
    open_blocks = {candidate.block.id for candidate in candidates}
    for block in project.blocks:
        if block.rule == "required" and block.id not in open_blocks:
            raise InfeasibleError(
                f"Block {block.name} is required, but has no usable stall; set it to allowed."
            )
    wanted = {*project.required_stalls, *(stall for pin in project.pins for stall in pin.stalls)}
    if not wanted:
        return {}
    index = stall_index(project)
    for placed in (index[stall] for stall in sorted(wanted)):
        if not placed.stall.usable or placed.block.id not in open_blocks:
            why = (
                f"block {placed.block.name} is forbidden"
                if placed.stall.usable
                else f"it is {placed.stall.kind}"
            )
            raise InfeasibleError(
                f"Stall {placed.label} must get a port, but {why}; change that or unpin it."
            )

    rules = {}
    for candidate in candidates:
        if wanted.isdisjoint(block_index(candidate.block, candidate.level)):
            continue
        ids = [stall.id for stall in candidate.grouping.stalls]
        groups = {
            frozenset(ids[place] for place in group): number
            for number, group in enumerate(candidate.grouping.groups)
        }
        pinned = []
        for pin in (pin for pin in project.pins if pin.stalls[0] in ids):
            group = groups.get(frozenset(pin.stalls))
            labels = ", ".join(index[stall].label for stall in pin.stalls)
            if group is None:
                raise InfeasibleError(f"Stalls {labels} do not adjoin, so cannot share a charger; unpin it.")
            if pin.mount == "wall" and not candidate.wall_mountable[group]:
                raise InfeasibleError(
                    f"The charger pinned at {labels} has no wall or column to mount on; unpin it."
                )
            pinned.append((group, pin.mount))
        required = frozenset(place for place, stall in enumerate(ids) if stall in project.required_stalls)
        rules[candidate] = Rules(project.settings.types, required, tuple(pinned))
    return rules
