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
from .chargers.candidates import Site, sites_of
from .chargers.states import LOAD, PORTS, Tally, load_tally
from .chargers.sweep import Rules, block_table
from .costs.cost_model import Tariff, tariff_for
from .costs.lifecycle import factors
from .routing.feeders import SHORTEST, FeederRoutes, Weights, feeder_routes
from .routing.measures import plain

_WEIGHTINGS = 4


class Choice(NamedTuple):
    """How one block is built. The panel, hub and groups are indices."""

    site: Site
    panel: int
    hub: int
    groups: tuple[int, ...]
    mounts: tuple[Mount, ...]
    legs: tuple[Leg, ...]


@dataclass(frozen=True, eq=False)
class Offer:
    """The cheapest way to build one block, feeder included, from each panel and to each state."""

    site: Site
    states: Ints
    costs: Floats
    """[panel, state]. State 0, the unused block, costs nothing, or infinity where the block must be used."""
    choose: Callable[[int, int], Choice]
    """What is behind an entry of `costs`."""

    @cached_property
    def by_ports(self) -> Floats:
        """The least cost of each count of ports, whatever the panel."""
        least = np.full(self.states[-1, PORTS] + 1, np.inf)
        np.minimum.at(least, self.states[:, PORTS], self.costs.min(axis=0))
        return least

    def forced(self) -> "Offer":
        """The same, for a block that must be used."""
        costs = self.costs.copy()
        costs[:, 0] = np.inf
        return Offer(self.site, self.states, costs, self.choose)

    def cheapest(self, ports: int) -> tuple[int, int]:
        """The panel and state behind an entry of `by_ports`."""
        panel, state = divmod(
            int(np.where(self.states[:, PORTS] == ports, self.costs, np.inf).argmin()), len(self.states)
        )
        return panel, state


class Problem:
    def __init__(self, project: Project) -> None:
        self.project, self.settings, self.panels = project, project.settings, project.panels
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
        self.sites = tuple(site for level in project.levels for site in sites_of(level, self.settings.hub))
        self.tariffs: list[Tariff] = [
            tariff_for(project.prices, factors(self.settings), supply_of(project, panel))
            for panel in self.panels
        ]
        self.power_limits = np.array(
            [
                tariff.supply.allowance(panel.spare_kva)
                for tariff, panel in zip(self.tariffs, self.panels, strict=True)
            ]
        )
        self._rules = _rules(project, self.sites)

    @cached_property
    def routes(self) -> FeederRoutes:
        return feeder_routes(self.project.levels, self.project.risers, self.sites, self.weightings())

    @cached_property
    def port_limits(self) -> Floats:
        """The most ports on each panel."""
        limits = [(panel.max_ports, self.settings.max_ports_per_panel) for panel in self.panels]
        return np.array(
            [min((np.inf if limit is None else limit) for limit in both) for both in limits], dtype=float
        )

    def rules(self, site: Site) -> Rules:
        return self._rules.get(site) or Rules(self.settings.types)

    def must_use(self, site: Site) -> bool:
        return site.block.rule == "required" or site in self._rules

    def capacity(self, site: Site) -> int:
        return site.usable if site.block.max_ports is None else min(site.usable, site.block.max_ports)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.project)

    def demands(self, loads: Ints) -> Floats:
        """[panel, load]: what hubs take of the `power_limits`."""
        return np.array([_demands(tariff.supply, int(loads.max()))[loads] for tariff in self.tariffs])

    def tally(self, site: Site) -> Tally:
        accessible = sum(site.accessible) if self.settings.quota(self.settings.ports) else 0
        # Where nothing depends on a hub's load, counting it apart from its ports would only slow things.
        matters = self.settings.sizing != "table" or np.isfinite(self.power_limits).any()
        return load_tally(
            min(self.capacity(site), self.settings.ports),
            accessible,
            self.tariffs[0].loads if matters else PORT_COUNTS,
        )

    def offer(self, site: Site, tally: Tally | None = None) -> Offer:
        tally = tally or self.tally(site)
        ports, loads = tally.states[:, PORTS], tally.states[:, LOAD]
        tables = [block_table(site.wiring, self.rules(site), tariff, tally) for tariff in self.tariffs]
        costs, ways = np.empty((len(tables), len(ports))), np.empty((len(tables), len(ports)), dtype=np.intp)
        for panel, (tariff, measures) in enumerate(
            zip(self.tariffs, self.routes.measures(site), strict=True)
        ):
            totals = (tariff.feeders(measures, ports, loads).total + tables[panel].costs[:, None]).reshape(
                len(ports), -1
            )
            ways[panel] = totals.argmin(axis=1)
            costs[panel] = totals[np.arange(len(ports)), ways[panel]] + tariff.hubs(loads)

        def choose(panel: int, state: int) -> Choice:
            route, hub = divmod(int(ways[panel, state]), len(site.hubs))
            groups = tables[panel].groups(hub, state)
            mounts = tuple(tables[panel].mounts[group] for group in groups)
            return Choice(site, panel, hub, groups, mounts, self.routes.trace(site, panel, route, hub))

        return self.offered(site, costs, choose, tally)

    def offered(
        self, site: Site, costs: Floats, choose: Callable[[int, int], Choice], tally: Tally | None = None
    ) -> Offer:
        """Applies the block's own limits to its costs."""
        states = (tally or self.tally(site)).states
        costs[:, 0] = np.inf if self.must_use(site) else 0
        costs[:, states[:, PORTS] > self.capacity(site)] = np.inf
        return Offer(site, states, costs, choose)

    def weightings(self, with_trays: bool = False) -> tuple[Weights, ...]:
        """Where holes or zones have a price the best route depends on the load, so several are sought."""
        project, tariff = self.project, self.tariffs[0]
        priced = any(wall.drillable for level in project.levels for wall in level.walls)
        priced |= any(zone.price is not None for level in project.levels for zone in level.zones)
        if not (priced or project.risers or with_trays):
            return (SHORTEST,)
        ports = np.arange(1, max(site.usable for site in self.sites) + 1)
        own, conduit = np.broadcast_arrays(*tariff.feeders(plain(np.array([0.0, 1.0])), ports, ports))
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
    return np.array([float(supply.share(load)) for load in range(most + 1)])


def _rules(project: Project, sites: tuple[Site, ...]) -> dict[Site, Rules]:
    """Rules for the blocks with pinned chargers or required ports."""
    open_blocks = {site.block.id for site in sites}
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
    for site in sites:
        if wanted.isdisjoint(block_index(site.block, site.level)):
            continue
        ids = [stall.id for stall in site.layout.stalls]
        groups = {
            frozenset(ids[place] for place in group): number
            for number, group in enumerate(site.layout.groups)
        }
        pinned = []
        for pin in (pin for pin in project.pins if pin.stalls[0] in ids):
            group, labels = (
                groups.get(frozenset(pin.stalls)),
                ", ".join(index[stall].label for stall in pin.stalls),
            )
            if group is None:
                raise InfeasibleError(f"Stalls {labels} do not adjoin, so cannot share a charger; unpin it.")
            if pin.mount == "wall" and not site.wall_mountable[group]:
                raise InfeasibleError(
                    f"The charger pinned at {labels} has no wall or column to mount on; unpin it."
                )
            pinned.append((group, pin.mount))
        required = frozenset(place for place, stall in enumerate(ids) if stall in project.required_stalls)
        rules[site] = Rules(project.settings.types, required, tuple(pinned))
    return rules
