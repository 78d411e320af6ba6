"""Where chargers and the hub could stand in one block. Nothing here depends on prices."""

from functools import cached_property, lru_cache
from itertools import chain

import numpy as np
import shapely

from ...model.garage.grouping import Grouping, grouping_of
from ...model.garage.items import Block, Column, Level, Solid, Wall, Zone
from ...model.garage.shapes import shape_tree
from ...model.geometry import Floats, as_point, tidy
from ...model.settings import HubPlacement
from ...model.values import Point
from ..routing.measures import LENGTH
from ..routing.zones import zone_map

WALL_MOUNT_REACH = 1.0


class Surroundings:
    def __init__(self, supports: tuple[Solid | Wall | Column, ...], zones: tuple[Zone, ...]) -> None:
        self._supports = shape_tree(supports)
        self.zones = zone_map(zones)

    def takes_wall_mount(self, positions: Floats) -> np.ndarray:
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

        self.hubs, owners = _spine_hubs(grouping) if placement == "spine" else _corner_hubs(block, grouping)
        self.hub_stalls = grouping.corners[owners].mean(axis=1)
        """For each hub, the centre of a stall that it belongs to."""
        self.hub_stations = grouping.spine.locate(self.hubs)
        self._feet = grouping.spine.at(self.hub_stations)

    @cached_property
    def pattern(self) -> "BlockPattern":
        totals = self.zones.along(self.grouping.spine, np.concatenate([self.stations, self.hub_stations]))
        leads = np.zeros((len(self.hubs), 4))
        for hub in np.flatnonzero(abs(self.hubs - self._feet).max(axis=1) > 1e-6):
            lead = [as_point(self.hubs[hub]), as_point(self._feet[hub])]
            leads[hub] = self.zones.measure(lead)
            leads[hub, LENGTH] = np.inf if self.zones.forbids(lead) else leads[hub, LENGTH]
        return BlockPattern(self, totals[: len(self.stations)], totals[len(self.stations) :], leads)

    def branch(self, hub: int, group: int) -> tuple[Point, ...]:
        bends = self.grouping.spine.bends_between(self.hub_stations[hub], self.stations[group])
        start = as_point(self.hubs[hub])
        end = as_point(self.positions[group])
        route = tidy([start, as_point(self._feet[hub]), *bends, end])
        return route if len(route) > 1 else (start,)


class BlockPattern:
    """A block with its place in the garage forgotten. Blocks that are wired alike compare equal."""

    def __init__(self, candidate: CandidateBlock, at_groups: Floats, at_hubs: Floats, leads: Floats) -> None:
        self.groups = candidate.grouping.groups
        self.sweep = candidate.grouping.sweep
        self.group_ports = candidate.group_ports
        self.wall_mountable = candidate.wall_mountable
        self.accessible = candidate.accessible
        self.at_groups, self.at_hubs, self.leads = (
            part.round(7) + 0.0 for part in (at_groups, at_hubs, leads)
        )
        arrays = (self.wall_mountable, self.at_groups, self.at_hubs, self.leads)
        self._key = (self.groups, self.sweep, self.accessible, *(array.tobytes() for array in arrays))
        self._hash = hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BlockPattern) and self._key == other._key

    def branches(self) -> Floats:
        """Measures [group, hub]."""
        measures = abs(self.at_groups[:, None] - self.at_hubs)
        measures[measures[..., -1] > 0] = (np.inf, 0, 0, 0)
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


def _spine_hubs(grouping: Grouping) -> tuple[Floats, np.ndarray]:
    stations = grouping.spine.locate(grouping.corners[:, :2].reshape(-1, 2))
    order = np.argsort(stations.round(6), kind="stable")
    order = order[np.append(True, np.diff(stations[order]) > 1e-6)]
    return grouping.spine.at(stations[order]), order // 2


def _corner_hubs(block: Block, grouping: Grouping) -> tuple[Floats, np.ndarray]:
    """The outer corners of the end stalls: head and foot in a single row, the feet in a double."""
    split = len(block.rows[0])
    last = len(grouping.stalls) - 1
    if split > last:
        sides = [(0, last, [0, 1]), (0, last, [2, 3])]
    else:
        sides = [(0, split - 1, [2, 3]), (split, last, [2, 3])]
    hubs = []
    owners = []
    for first, final, corners in sides:
        points = grouping.corners[[first, final]][:, corners].reshape(-1, 2)
        stations = grouping.spine.locate(points)
        for extreme in (stations.argmin(), stations.argmax()):
            hubs.append(points[extreme])
            owners.append(first if extreme < 2 else final)
    return np.array(hubs), np.array(owners)
