"""The cheapest routes from each of some sources to each of some targets.

The sources are nodes of the route graph. The targets, of which there are many more, are not: each has a few
last stretches from nodes near it. After one search from a source,

    cost(target) = least over its last stretches of cost(the stretch's node) + cost(the stretch).
"""

from functools import lru_cache

import numpy as np

from ...model.garage.items import Level, Riser
from ...model.geometry import Floats, Ints
from ...model.results.plan import Leg
from .drawing import drawn_leg, one_elbow, straightened
from .graph import Trees, route_graph
from .measures import Weights, plain, weighted
from .targets import LastStretches
from .terminals import Terminal
from .work import Cache, CheckIn, batches, carry_on

__all__ = ["RouteTable", "Terminal"]

_STEPS_AT_ONCE = 1_500_000
"""About how many arcs and last stretches to go through between two check-ins."""
_STEPS_A_NODE = 30
"""A node takes a search as long as this many arcs."""
_NODES_KEPT = 500_000
"""How much of the searches to keep for tracing, at 44 bytes a node."""

_kept = Cache(2)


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
        self._level_numbers = {level.id: number for number, level in enumerate(levels)}
        self._targets = targets
        self._weightings = weightings
        self._check_in = check_in
        self._graph = graph = route_graph(levels, risers, sources, check_in)
        self._last = last = _kept.get(
            (levels, risers, sources, targets), lambda: LastStretches(graph, levels, targets, check_in)
        )
        self.size = graph.edge_count + len(last.node)
        """Its edges and last stretches: a measure of the work to build it."""
        self._last_costs = [weighted(last.measures, weights) for weights in weightings]
        self._tree = lru_cache(maxsize=_NODES_KEPT // max(graph.size, 1) + 1)(
            lambda source, route: graph.search(np.array([source]), weightings[route])
        )

    def measures(self, sources: Ints) -> Floats:
        """[source, route, target, measure]. The length is infinite where there is no way."""
        sources = np.asarray(sources, dtype=np.intp)
        weightings = self._weightings
        found = np.empty((len(sources), len(weightings), len(self._targets), 4))
        if not found.size:
            return found
        if len(weightings) == 1:
            return self._searched(sources, 0)[:, None]
        found[:] = self._searched(sources, 0)[:, None]
        if self._graph.has_only_lengths and self._last.has_only_lengths:
            return found
        found[:, -1] = self._searched(sources, len(weightings) - 1)
        # A route that is cheapest under two weightings is so under any blend of them.
        differ = ~np.isclose(found[:, 0], found[:, -1], rtol=0, atol=1e-9).all(axis=(1, 2))
        in_use = np.union1d(self._graph.in_use, np.flatnonzero(self._last.measures.any(axis=0)))
        rates = np.array(weightings)[:, in_use]
        for route in range(1, len(weightings) - 1):
            wanted = differ | (not _is_blend(rates[route], rates[0], rates[-1]))
            if wanted.any():
                found[wanted, route] = self._searched(sources[wanted], route)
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
            is_last = end == len(path)
            start = graph.terminals[path[begin]]
            finish = self._targets[target] if is_last else graph.terminals[path[end]]
            number = self._level_numbers[start.level]
            vertices = self._vertices(
                number, route, path[begin + 1 : end], stretch if is_last else None, measures
            )
            terrain = graph.floors[number].terrain
            legs.append(drawn_leg(start.level, terrain, start.position, vertices, finish.position))
        return tuple(legs)

    def _searched(self, sources: Ints, route: int) -> Floats:
        """[source, target, measure]"""
        graph = self._graph
        last = self._last
        weights = self._weightings[route]
        found = np.empty((len(sources), len(self._targets), 4))
        self._check_in()
        steps = len(graph.arcs(weights).edges) + _STEPS_A_NODE * graph.size + 2 * len(last.node)
        for batch in batches(len(sources), _STEPS_AT_ONCE // steps, self._check_in):
            trees = graph.search(sources[batch], weights)
            best = self._best_stretches(trees, route)
            nodes = last.node.take(best) + graph.size * np.arange(len(best))[:, None]
            to_nodes = trees.measures.reshape(-1, 4).take(nodes, axis=0)
            np.add(to_nodes, last.measures.take(best, axis=0), out=found[batch])
        return found

    def _vertices(self, level: int, route: int, nodes: Ints, stretch: int | None, measures: Floats) -> Floats:
        """The straightened way along nodes of one floor and a last stretch. `measures` are [node,
        measure]."""
        floor = self._graph.floors[level]
        first_node = self._graph.first_nodes[level]
        points = floor.points[nodes - first_node]
        passed = measures[nodes]
        if stretch is not None:
            ends = self._last.ends[level]
            end = self._last.access[stretch]
            arrival = passed[-1] + self._last.measures[stretch] - plain(self._last.access_length[stretch])
            elbow = one_elbow(floor.corners, nodes[0] - first_node, ends, end, arrival - passed[0])
            if elbow is not None:
                return elbow
        turns = self._graph.turns(nodes, self._weightings[route])
        if stretch is not None:
            points = np.vstack([points, ends.points[end]])
            turns = np.vstack([turns, self._last.turn[stretch]])
            passed = np.vstack([passed, arrival])
        corners = floor.corners.points
        to_corners = measures[first_node : first_node + len(corners)]
        return straightened(floor.terrain, points, turns, passed, corners, to_corners)

    def _best_stretches(self, trees: Trees, route: int) -> Ints:
        """[source, target]"""
        best = np.empty((len(trees.costs), len(self._targets)), dtype=np.intp)
        for targets, stretches, nodes in self._last.groups:
            totals = trees.costs.take(nodes, axis=1)
            totals += self._last_costs[route].take(stretches)
            best[:, targets] = stretches[np.arange(len(targets)), totals.argmin(axis=2)]
        return best


def _is_blend(rates: Floats, first: Floats, last: Floats) -> bool:
    """Whether it lies on the straight line from `first` to `last`."""
    offset = rates - first
    span = last - first
    share = np.clip(offset @ span / max(float(span @ span), 1e-300), 0, 1)
    return bool(np.allclose(offset, share * span, rtol=0, atol=1e-12))
