"""Where chargers and the hub could stand in one block. Nothing here depends on prices."""

from functools import cached_property, lru_cache
from itertools import chain

import numpy as np
import shapely

from ...model.garage.grouping import grouping_of
from ...model.garage.hubs import hub_places
from ...model.garage.items import Block, Column, Level, Solid, Wall, Zone
from ...model.garage.shapes import shape_tree
from ...model.geometry import Floats, as_point, tidy
from ...model.settings import HubPlacement
from ...model.values import Point
from ..routing.measures import LENGTH, plain
from ..routing.zones import SpineTotals, zone_map

WALL_MOUNT_REACH = 1.0
"""A charger can hang on a wall, solid or column that is this many metres from its place on the spine."""
_DECIMALS = 7
"""Blocks that differ only by the noise of their coordinates have one pattern."""
_CORD_DECIMALS = 5


class Surroundings:
    """What a level's blocks stand among."""

    def __init__(self, supports: tuple[Solid | Wall | Column, ...], zones: tuple[Zone, ...]) -> None:
        self._supports = shape_tree(supports)
        self.zones = zone_map(zones)

    def takes_wall_mount(self, positions: Floats) -> np.ndarray:
        """Which positions have something to hang a charger on."""
        allowed = np.zeros(len(positions), dtype=bool)
        near = self._supports.query(
            shapely.points(positions), predicate="dwithin", distance=WALL_MOUNT_REACH + 1e-6
        )
        allowed[near[0]] = True
        return allowed


class CandidateBlock:
    """A *group* is a set of stalls that one charger could serve; see `Grouping.groups`."""

    def __init__(self, block: Block, level: int, surroundings: Surroundings, placement: HubPlacement) -> None:
        self.block = block
        self.level = level
        self.zones = surroundings.zones
        self.grouping = grouping = grouping_of(block)
        self.usable = sum(stall.usable for stall in grouping.stalls)
        self.accessible = tuple(stall.kind == "accessible" for stall in grouping.stalls)

        sizes = np.array([len(group) for group in grouping.groups])
        heads = grouping.corners[list(chain.from_iterable(grouping.groups)), :2].mean(axis=1)
        self.stations = grouping.spine.locate(np.add.reduceat(heads, sizes.cumsum() - sizes) / sizes[:, None])
        self.positions = grouping.spine.at(self.stations)
        self.wall_mountable = surroundings.takes_wall_mount(self.positions)
        self.group_ports = sizes
        # A cord goes round the car: to a corner at the stall's head, and halfway down that side.
        corners = grouping.corners[list(chain.from_iterable(grouping.groups))]
        to_heads = np.linalg.norm(corners[:, :2] - np.repeat(self.positions, sizes, axis=0)[:, None], axis=2)
        sides = np.linalg.norm(corners[:, :2] - corners[:, [3, 2]], axis=2)
        ways = (to_heads + sides / 2).max(axis=1)
        self.cords = np.maximum.reduceat(ways, sizes.cumsum() - sizes).round(_CORD_DECIMALS)
        """[group]: the metres of cord that reach both sides of each of its stalls."""

        self.hubs, owners = hub_places(block, placement)
        self.hub_stalls = grouping.corners[owners].mean(axis=1)
        """For each hub, the centre of a stall that it belongs to."""
        self.hub_stations = grouping.spine.locate(self.hubs)
        self._feet = grouping.spine.at(self.hub_stations)

    @cached_property
    def pattern(self) -> "BlockPattern":
        """All that the price of its chargers and branches depends on."""
        totals = self.zones.along(self.grouping.spine, np.concatenate([self.stations, self.hub_stations]))
        leads = np.zeros((len(self.hubs), 4))
        for hub in np.flatnonzero(abs(self.hubs - self._feet).max(axis=1) > 1e-6):
            lead = [as_point(self.hubs[hub]), as_point(self._feet[hub])]
            leads[hub] = self.zones.measure(lead)
            leads[hub, LENGTH] = np.inf if self.zones.forbids(lead) else leads[hub, LENGTH]
        return BlockPattern(self, totals, leads)

    def branch(self, hub: int, group: int) -> tuple[Point, ...]:
        """The route from a hub along the spine to a group's charger."""
        bends = self.grouping.spine.bends_between(self.hub_stations[hub], self.stations[group])
        start = as_point(self.hubs[hub])
        end = as_point(self.positions[group])
        route = tidy([start, as_point(self._feet[hub]), *bends, end])
        return route if len(route) > 1 else (start,)

    def link(self, start: Point, before: int, group: int) -> tuple[Point, ...]:
        """The route along the spine from one group's box, which is at `start`, to another's."""
        bends = self.grouping.spine.bends_between(self.stations[before], self.stations[group])
        route = tidy([start, *bends, as_point(self.positions[group])])
        return route if len(route) > 1 else (start,)


class BlockPattern:
    """A block with its place in the garage forgotten. Blocks that are wired alike compare equal."""

    def __init__(self, candidate: CandidateBlock, totals: SpineTotals, leads: Floats) -> None:
        """`totals` are at the groups, then at the hubs. `leads` run from each hub to the spine."""
        self.groups = candidate.grouping.groups
        self.sweep = candidate.grouping.sweep
        self.group_ports = candidate.group_ports
        self.wall_mountable = candidate.wall_mountable
        self.accessible = candidate.accessible
        count = len(self.groups)
        measures = totals.measures.round(_DECIMALS) + 0.0
        self.at_groups = measures[:count]
        """[group, measure]: running totals along the spine, as `at_hubs` are."""
        self.at_hubs = measures[count:]
        self.group_sections = totals.sections[:count]
        self.hub_sections = totals.sections[count:]
        self.leads = leads.round(_DECIMALS) + 0.0
        arrays = (self.wall_mountable, measures, totals.sections, self.leads)
        self._key = (self.groups, self.sweep, self.accessible, *(array.tobytes() for array in arrays))
        self._hash = hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BlockPattern) and self._key == other._key

    def branches(self) -> Floats:
        """[group, hub, measure]. The length is infinite across a keep-out zone."""
        measures = abs(self.at_groups[:, None] - self.at_hubs)
        measures[self.group_sections[:, None] != self.hub_sections] = plain(np.inf)
        return measures + self.leads


def candidates_of(level: Level, placement: HubPlacement) -> list[CandidateBlock]:
    """One for each block that has a usable stall and is not forbidden."""
    surroundings = _surroundings((*level.solids, *level.walls, *level.columns), level.zones)
    return [
        _candidate_block(block, level.id, surroundings, placement)
        for block in level.blocks
        if block.rule != "forbidden" and grouping_of(block).groups
    ]


_surroundings = lru_cache(maxsize=32)(Surroundings)
_candidate_block = lru_cache(maxsize=4096)(CandidateBlock)
