"""The cheapest routes from each of some sources to each of some targets.

The sources are nodes of the route graph. The targets, of which there are many more, are not: each has a few
last stretches from nodes near it. After one search from a source,

    cost(target) = least over its last stretches of cost(the stretch's node) + cost(the stretch).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.garage.items import Level, Riser
from ...model.geometry import Floats, Ints
from ...model.results.plan import Leg
from .drawing import drawn_leg, straightened
from .edges import rounded
from .floor import Edges
from .graph import RouteGraph, Trees, route_graph
from .measures import LENGTH, Weights, plain, weighted
from .terminals import Terminal, accesses
from .work import Cache, CheckIn, batches, carry_on, joined

__all__ = ["RouteTable", "Terminal"]

_STEPS_AT_ONCE = 1_500_000
"""About how many arcs and last stretches to go through between two check-ins."""
_STEPS_A_NODE = 30
"""A node takes a search as long as this many arcs."""
_NODES_KEPT = 500_000
"""How much of the searches to keep for tracing, at 44 bytes a node."""


class RouteTable:
    """A *route* is the cheapest way from a source to a target under one of the weightings."""

    def __init__(
        self,
        levels: tuple[Level, ...],
        risers: tuple[Riser, ...],
        sources: tuple[Terminal, ...],
        targets: tuple[Terminal, ...],
        weightings: tuple[Weights, ...],
        check_in: CheckIn = carry_on,
    ) -> None:
        """`check_in` is called often, here and in `measures`, and may raise to cancel."""
        self._levels = levels
        self._targets = targets
        self._weightings = weightings
        self._check_in = check_in
        self._graph = graph = route_graph(levels, risers, sources, check_in)
        self._last = last = _last_stretches.get(
            (levels, risers, sources, targets), lambda: _LastStretches(graph, levels, targets, check_in)
        )
        self._last_costs = [weighted(last.measures, weights) for weights in weightings]
        self._tree = lru_cache(maxsize=_NODES_KEPT // max(graph.size, 1) + 1)(
            lambda source, route: graph.search(np.array([source]), weightings[route])
        )

    def measures(self, sources: Ints) -> Floats:
        """[source, route, target, measure]. The length is infinite where there is no way."""
        sources = np.asarray(sources, dtype=np.intp)
        graph = self._graph
        last = self._last
        found = np.empty((len(sources), len(self._weightings), len(self._targets), 4))
        if not found.size:
            return found
        all_alike = graph.has_only_lengths and last.has_only_lengths
        for route, weights in enumerate(self._weightings):
            if route and all_alike:
                found[:, route] = found[:, 0]
                continue
            steps = len(graph.arcs(weights).edges) + _STEPS_A_NODE * graph.size + 2 * len(last.node)
            for batch in batches(len(sources), _STEPS_AT_ONCE // steps, self._check_in):
                trees = graph.search(sources[batch], weights)
                best = self._best_stretches(trees, route)
                nodes = last.node.take(best) + graph.size * np.arange(len(best))[:, None]
                to_nodes = trees.measures.reshape(-1, 4).take(nodes, axis=0)
                np.add(to_nodes, last.measures.take(best, axis=0), out=found[batch, route])
        return found

    def trace(self, source: int, route: int, target: int) -> tuple[Leg, ...]:
        """The route whose measures `measures` gives, with a leg for each level. There must be a way."""
        graph = self._graph
        last = self._last
        costs, parents, measures = (part[0] for part in self._tree(source, route))
        options = np.arange(*last.starts[target : target + 2])
        totals = costs[last.node[options]] + self._last_costs[route][options]
        if not np.isfinite(totals).any():
            raise ValueError(f"There is no way from source {source} to target {target}.")
        stretch = options[totals.argmin()]
        backward = [last.node[stretch]]
        while parents[backward[-1]] >= 0:
            backward.append(parents[backward[-1]])
        path = np.array(backward[::-1], dtype=np.intp)

        # Terminals part the legs: the source, then for each riser its entry and its exit.
        cuts = np.flatnonzero(path < len(graph.terminals)).tolist()
        legs = []
        for begin, end in zip(cuts[::2], [*cuts[1::2], len(path)], strict=True):
            start = graph.terminals[path[begin]]
            number = [level.id for level in self._levels].index(start.level)
            floor = graph.floors[number]
            first_node = graph.first_nodes[number]
            nodes = path[begin + 1 : end]
            points = floor.points[nodes - first_node]
            turns = graph.turns(nodes, self._weightings[route])
            passed = measures[nodes]
            if end == len(path):
                points = np.vstack([points, last.access[stretch]])
                turns = np.vstack([turns, last.turn[stretch]])
                passed = np.vstack([passed, passed[-1] + last.measures[stretch]])
                passed[-1, LENGTH] -= last.access_length[stretch]
            finish = self._targets[target] if end == len(path) else graph.terminals[path[end]]
            corners = floor.corners.points
            to_corners = measures[first_node : first_node + len(corners)]
            vertices = straightened(floor.terrain, points, turns, passed, corners, to_corners)
            legs.append(drawn_leg(start.level, floor.terrain, start.position, vertices, finish.position))
        return tuple(legs)

    def _best_stretches(self, trees: Trees, route: int) -> Ints:
        """[source, target]"""
        best = np.empty((len(trees.costs), len(self._targets)), dtype=np.intp)
        for targets, stretches, nodes in self._last.groups:
            totals = trees.costs.take(nodes, axis=1)
            totals += self._last_costs[route].take(stretches)
            best[:, targets] = stretches[np.arange(len(targets)), totals.argmin(axis=2)]
        return best


class _Group(NamedTuple):
    """Targets with about as many last stretches, which are padded to arrays [target, option]."""

    targets: Ints
    stretches: Ints
    nodes: Ints


class _LastStretches:
    """Those of all the targets, in the targets' order. One more, which leads nowhere, pads the groups."""

    def __init__(
        self, graph: RouteGraph, levels: tuple[Level, ...], targets: tuple[Terminal, ...], check_in: CheckIn
    ) -> None:
        nowhere = Edges(np.array([0]), np.array([len(targets)]), plain(np.array([np.inf])), np.zeros((1, 2)))
        parts = [nowhere]
        points = [np.zeros((1, 2))]
        lengths = [np.zeros(1)]
        for level, floor, first_node in zip(levels, graph.floors, graph.first_nodes, strict=True):
            found = accesses(level, floor.terrain.obstacles, targets, check_in)
            edges = floor.last_stretches(found.points, check_in)
            parts.append(edges._replace(tail=edges.tail + first_node, head=found.terminal[edges.head]))
            points.append(rounded(found.points)[edges.head])
            lengths.append(found.lengths[edges.head])
        edges = joined(parts)
        check_in()
        order = np.argsort(edges.head, kind="stable")
        self.node = edges.tail[order]
        self.turn = edges.turn.take(order, axis=0)
        self.access = np.concatenate(points).take(order, axis=0)
        self.access_length = np.concatenate(lengths)[order]
        self.measures = edges.measures.take(order, axis=0)
        self.measures[:, LENGTH] += self.access_length
        self.has_only_lengths = not self.measures[:, LENGTH + 1 :].any()
        self.starts = edges.head[order].searchsorted(np.arange(len(targets) + 1))
        """Where each target's stretches begin."""

        counts = np.diff(self.starts)
        sizes = np.frexp(counts)[1]
        self.groups = []
        for size in np.unique(sizes):
            members = np.flatnonzero(sizes == size)
            options = np.arange(max(counts[members].max(), 1))
            stretches = np.where(options < counts[members, None], self.starts[members, None] + options, -1)
            self.groups.append(_Group(members, stretches, self.node[stretches]))


_last_stretches = Cache(2)
