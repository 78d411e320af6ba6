"""The route graph of the whole garage: its floors, joined by risers, with a node for each source.

Sources and risers have one-way *arcs* to and from their accesses, so no route slips through a wall by way of
one that stands on it. An edge of a floor is two arcs.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...model.garage.items import Level, Riser
from ...model.geometry import Floats, Ints
from .floor import Edges, Floor, floor_of
from .measures import HOLES, LENGTH, Weights, plain, weighted
from .terminals import Terminal, accesses
from .terrain import terrain_of
from .work import Cache, CheckIn, joined

_LEAST_COST = 1e-12
"""Added to every arc, so that none is taken for missing and no route loops for free."""
_GUIDE_TOLL = 1e-5
"""The metres that joining or leaving a guide counts for, so that no route bends for a few hairs' gain."""


class Trees(NamedTuple):
    """The cheapest routes from some sources to every node, as arrays [source, node]."""

    costs: Floats
    parents: Ints
    """The node before; negative at the source, and where there is no way."""
    measures: Floats


class Arcs(NamedTuple):
    """The cheapest arc between each pair of nodes under one weighting."""

    costs: csr_array
    edges: NDArray[np.int32]
    """The edge behind each entry of `costs`."""


class RouteGraph:
    """The nodes are the terminals, then those of each floor."""

    def __init__(
        self,
        levels: tuple[Level, ...],
        risers: tuple[Riser, ...],
        sources: tuple[Terminal, ...],
        check_in: CheckIn,
    ) -> None:
        landings = [Terminal(level, riser.position, None) for riser in risers for level in riser.levels]
        starts = (*sources, *landings)
        self.terminals = (*starts, *landings)
        """The sources; where routes leave risers; where they enter them."""
        self.size = len(self.terminals)
        self.floors: list[Floor] = []
        self.first_nodes: list[int] = []
        one_way = [_climbs(levels, risers, len(sources), len(starts))]
        two_way = []
        for level in levels:
            terrain = terrain_of(level, check_in)
            start, points, lengths = accesses(level, terrain.obstacles, starts, check_in)
            floor = floor_of(terrain, points, check_in)
            stops = floor.stop_nodes + self.size
            landing = start >= len(sources)
            one_way += [
                Edges(start, stops, plain(lengths), points),
                Edges(
                    stops[landing], start[landing] + len(landings), plain(lengths[landing]), points[landing]
                ),
            ]
            edges = floor.edges
            two_way.append(edges._replace(tail=edges.tail + self.size, head=edges.head + self.size))
            self.floors.append(floor)
            self.first_nodes.append(self.size)
            self.size += len(floor.points)
        tail, head, self._measures, self._turns = joined(one_way + two_way)
        self.edge_count = len(tail)
        self.in_use = np.flatnonzero([column.any() for column in self._measures.T])
        """The measures that any edge has."""
        first_two_way = sum(len(edges.tail) for edges in one_way)
        self._tolled = first_two_way + np.flatnonzero(
            np.concatenate([floor.joins_guide for floor in self.floors])
        )
        self.has_only_lengths = set(self.in_use) <= {LENGTH} and not len(self._tolled)
        check_in()
        self._index_arcs(tail, head, first_two_way, check_in)
        self._weighted = Cache(8)

    def arcs(self, weights: Weights) -> Arcs:
        """The graph under one weighting."""
        return self._weighted.get(weights, lambda: self._cheapest_arcs(weights))

    def search(self, sources: Ints, weights: Weights) -> Trees:
        """Dijkstra's search from each of the sources."""
        arcs = self.arcs(weights)
        costs, parents = dijkstra(arcs.costs, indices=sources, return_predecessors=True)
        if self.has_only_lengths:
            return Trees(costs, parents, plain(costs / weights[LENGTH]))
        measures = self._summed(parents, arcs)
        measures[np.isinf(costs), LENGTH] = np.inf
        return Trees(costs, parents, measures)

    def turns(self, path: Ints, weights: Weights) -> Floats:
        """Where the run between each two successive nodes turns."""
        return self._turns[self._edges_between(path[:-1], path[1:], self.arcs(weights))]

    def _edges_between(self, tails: Ints, heads: Ints, arcs: Arcs) -> np.ndarray:
        return arcs.edges[self._pair_numbers[tails, heads]] if len(tails) else tails

    def _index_arcs(self, tail: Ints, head: Ints, one_way: int, check_in: CheckIn) -> None:
        """Sorts the arcs by tail and head, so that those between one pair of nodes come together."""
        keys = np.concatenate([tail * self.size + head, (head * self.size + tail)[one_way:]])
        order = np.argsort(keys, kind="stable").astype(np.int32)
        check_in()
        keys = keys[order]
        order[order >= len(tail)] -= len(tail) - one_way
        is_first = np.ones(len(keys), dtype=bool)
        is_first[1:] = keys[1:] != keys[:-1]
        self._pair_edges = order[is_first]
        """For each pair of nodes that an arc joins, the edge of the first such arc."""
        others = np.flatnonzero(~is_first)
        self._other_edges = order[others]
        self._other_pairs = others - np.arange(len(others)) - 1
        keys = keys[is_first]
        heads = (keys % max(self.size, 1)).astype(np.int32)
        rows = keys.searchsorted(np.arange(self.size + 1) * self.size).astype(np.int32)
        numbers = np.arange(len(heads), dtype=np.int32)
        self._pair_numbers = csr_array((numbers, heads, rows), shape=(self.size, self.size))

    def _cheapest_arcs(self, weights: Weights) -> Arcs:
        edge_costs = weighted(self._measures, weights)
        edge_costs[self._tolled] += _GUIDE_TOLL
        edges = self._pair_edges.copy()
        costs = edge_costs[edges]
        np.minimum.at(costs, self._other_pairs, edge_costs[self._other_edges])
        cheapest = edge_costs[self._other_edges] == costs[self._other_pairs]
        edges[self._other_pairs[cheapest]] = self._other_edges[cheapest]
        costs += _LEAST_COST
        layout = self._pair_numbers
        return Arcs(csr_array((costs, layout.indices, layout.indptr), shape=layout.shape), edges)

    def _summed(self, parents: Ints, arcs: Arcs) -> Floats:
        """Adds up measures from the root to every node, doubling the stride each round."""
        reached = np.flatnonzero(parents >= 0)
        node = reached % self.size
        parent = parents.ravel()[reached].astype(np.intp)
        edges = self._edges_between(parent, node, arcs)
        totals = np.zeros((parents.size, len(self.in_use)))
        totals[reached] = self._measures.take(edges, axis=0)[:, self.in_use]
        above = np.arange(parents.size)
        above[reached] += parent - node
        while not np.array_equal(further := above.take(above), above):
            totals += totals.take(above, axis=0)
            above = further
        measures = np.zeros((parents.size, 4))
        measures[:, self.in_use] = totals
        return measures.reshape(*parents.shape, 4)


_graphs = Cache(2)


def route_graph(
    levels: tuple[Level, ...], risers: tuple[Riser, ...], sources: tuple[Terminal, ...], check_in: CheckIn
) -> RouteGraph:
    """The graph with these sources, kept for the next plan."""
    return _graphs.get((levels, risers, sources), lambda: RouteGraph(levels, risers, sources, check_in))


def climb(levels: tuple[Level, ...], start: int, end: int) -> Floats:
    """The measures of a riser between two levels: its height, and a hole through each floor."""
    low, high = sorted(level.elevation for level in levels if level.id in (start, end))
    measures = np.zeros(4)
    measures[LENGTH] = high - low
    measures[HOLES] = len({level.elevation for level in levels if low < level.elevation <= high})
    return measures


def _climbs(levels: tuple[Level, ...], risers: tuple[Riser, ...], first_exit: int, first_entry: int) -> Edges:
    """Arcs from where each riser is entered on one level to where it is left on another."""
    pairs = []
    measures = []
    count = 0
    for riser in risers:
        for (entry, start), (exit_, end) in permutations(enumerate(riser.levels, count), 2):
            pairs.append((first_entry + entry, first_exit + exit_))
            measures.append(climb(levels, start, end))
        count += len(riser.levels)
    tail, head = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    return Edges(tail, head, np.reshape(measures, (-1, 4)), np.zeros((len(pairs), 2)))
