"""The route graph of the whole garage: its floors, joined by risers, with the panels as sources."""

from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...errors import InputError
from ...model.garage.items import Level, Riser
from ...model.garage.shapes import block_corners
from ...model.geometry import Floats, Ints, as_point, as_points, norm, tidy
from ...model.results.plan import Leg
from ...model.values import Point
from .floor import Edges, Floor
from .measures import HOLES, LENGTH, plain
from .terrain import HAIR, Terrain, terrain_of

BEND = 1e-5
"""The metres that a bend counts for: enough to break a tie, too few to matter."""
MAX_CORNERS = 4000


class Tree(NamedTuple):
    """The cheapest routes from one panel to every node."""

    weights: Floats
    distances: Floats
    parents: Ints
    measures: Floats


class _Terminal(NamedTuple):
    level: int
    position: Point


class RouteGraph:
    def __init__(self, levels: tuple[Level, ...], risers: tuple[Riser, ...]) -> None:
        self._levels = levels
        self._terminals: dict[int, _Terminal] = {}
        self._edges: list[Edges] = []
        self._size = 0
        self.floors: list[Floor] = []
        self.first_nodes: list[int] = []
        self.sources: list[int] = []
        """The node of each panel, in the project's order."""
        self._riser_nodes: dict[tuple[int, int], tuple[int, int]] = {}
        for number in range(len(levels)):
            self._add_floor(number, [riser for riser in risers if levels[number].id in riser.levels])
        for riser in risers:
            self._add_riser(riser)
        tail, head, self._measures, self._bends = (
            np.concatenate(part) for part in zip(*self._edges, strict=True)
        )
        self._numbers = csr_array((np.arange(1, len(tail) + 1), (tail, head)), shape=(self._size, self._size))

    def search(self, weights: Floats) -> list[Tree]:
        """One tree for each panel. `weights` turn measures into equivalent metres."""
        costs = np.maximum(self._measures @ weights, 0) + self._bends * BEND + 1e-12
        numbers = self._numbers
        graph = csr_array((costs[numbers.data - 1], numbers.indices, numbers.indptr), shape=numbers.shape)
        distances, parents = dijkstra(graph, indices=self.sources, return_predecessors=True)
        return [Tree(weights, far, up, self._summed(up)) for far, up in zip(distances, parents, strict=True)]

    def trace(self, tree: Tree, node: int, last_points: Floats, hub: Point) -> tuple[Leg, ...]:
        """The route to a node, and from there through `last_points`, in the level's axes, to the hub."""
        path = [node]
        while tree.parents[path[-1]] >= 0:
            path.append(int(tree.parents[path[-1]]))
        path.reverse()
        cuts = [place for place, step in enumerate(path) if step in self._terminals]
        legs = []
        for begin, end in zip(cuts[::2], [*cuts[1::2], len(path)], strict=True):
            number, start = self._terminals[path[begin]]
            floor = self.floors[number]
            nodes = [step - self.first_nodes[number] for step in path[begin + 1 : end]]
            points = [floor.points[nodes[0]]]
            for tail, head in pairwise(nodes):
                points += [floor.turn_between(tail, head), floor.points[head]]
            finish = hub if end == len(path) else self._terminals[path[end]].position
            points += list(last_points) if end == len(path) else []
            legs.append(_leg(self._levels[number].id, floor.terrain, start, np.array(points), finish))
        return tuple(legs)

    def _summed(self, parents: Ints) -> Floats:
        """Adds up measures from the root to every node, doubling the stride each round."""
        reached = np.flatnonzero(parents >= 0)
        totals = np.zeros((self._size, 4))
        if len(reached):
            totals[reached] = self._measures[self._numbers[parents[reached], reached] - 1]
        above = np.where(parents >= 0, parents, np.arange(self._size))
        while (above != above[above]).any():
            totals = totals + totals[above]
            above = above[above]
        return totals

    def _add_floor(self, number: int, risers: list[Riser]) -> None:
        level = self._levels[number]
        terrain = terrain_of(level)
        if len(terrain.corners) > MAX_CORNERS:
            raise InputError(
                f"The walls, solids and zones of {level.name} have {len(terrain.corners):,} corners, and "
                f"routing handles {MAX_CORNERS:,}. Delete those that no cable would meet."
            )
        stalls = terrain.to_axes(
            np.array([block_corners(block)[0].mean(axis=0) for block in level.blocks]).reshape(-1, 2)
        )
        positions = [item.position for item in level.panels] + [item.position for item in risers]
        places = terrain.to_axes(np.array(positions).reshape(-1, 2))
        exits = [terrain.exits(place, stalls) for place in places]
        floor = Floor(terrain, np.concatenate([np.zeros((0, 2)), *exits]))
        first = self._size
        self.floors.append(floor)
        self.first_nodes.append(first)
        self._size += len(floor.points)
        self._edges += [
            edges._replace(tail=edges.tail + first, head=edges.head + first) for edges in floor.edges
        ]

        # Terminals have one-way edges, so that no route slips through a wall by way of one that is on it.
        for index, (position, place, outlets) in enumerate(zip(positions, places, exits, strict=True)):
            corners = first + np.arange(len(outlets))
            first += len(outlets)
            nodes = np.concatenate([corners, corners + floor.corner_count])
            leads = plain(np.tile(norm(outlets - place), 2))
            no_bends = np.zeros(len(nodes))
            source = self._add_terminal(number, position)
            self._edges.append(Edges(np.full(len(nodes), source), nodes, leads, no_bends))
            if index < len(level.panels):
                self.sources.append(source)
            else:
                sink = self._add_terminal(number, position)
                self._edges.append(Edges(nodes, np.full(len(nodes), sink), leads, no_bends))
                self._riser_nodes[risers[index - len(level.panels)].id, level.id] = (sink, source)

    def _add_terminal(self, level: int, position: Point) -> int:
        self._terminals[self._size] = _Terminal(level, position)
        self._size += 1
        return self._size - 1

    def _add_riser(self, riser: Riser) -> None:
        for start, end in permutations(riser.levels, 2):
            sink = self._riser_nodes[riser.id, start][0]
            source = self._riser_nodes[riser.id, end][1]
            self._edges.append(
                Edges(np.array([sink]), np.array([source]), climb(self._levels, start, end)[None], np.ones(1))
            )


def climb(levels: tuple[Level, ...], start: int, end: int) -> Floats:
    """The measures of a riser between two levels: its height, and a hole through each floor."""
    low, high = sorted(level.elevation for level in levels if level.id in (start, end))
    measures = np.zeros(4)
    measures[LENGTH] = high - low
    measures[HOLES] = len({level.elevation for level in levels if low < level.elevation <= high})
    return measures


def _leg(level: int, terrain: Terrain, start: Point, points: Floats, end: Point) -> Leg:
    holes = []
    if not terrain.walls.is_empty:
        for piece in pairwise(points):
            inside = shapely.get_parts(shapely.intersection(shapely.LineString(piece), terrain.walls))
            holes += [shapely.get_coordinates(part).mean(axis=0) for part in inside if part.length > 0]

    # Takes off the hair's breadth by which the route has kept clear of things.
    exact = np.concatenate([terrain.to_axes(np.array([start, end])), terrain.drawn_points])
    misses = abs(points[:, None] - exact)
    nearest = np.take_along_axis(exact, misses.argmin(axis=1), axis=0)
    route = terrain.to_world(np.where(misses.min(axis=1) < 25 * HAIR, nearest, points))
    spots = tuple(as_point(terrain.to_world(hole).round(6)) for hole in holes)
    return Leg(level, tidy([start, *as_points(route), end], 30 * HAIR), spots)
