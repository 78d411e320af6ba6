"""A tree of routes in a lattice, as arrays."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints


class RouteTree(NamedTuple):
    """Arrays are [place], in an order that puts each node's descendants right after it."""

    nodes: Ints
    parents: Ints
    """A place; -1 at a root."""
    edges: Ints
    """To the parent; -1 at a root."""
    stops: Ints
    """The place after its last descendant."""
    ends: Ints
    """[run]: a place."""
    cost: float
    """Of its rates, bends and junctions, without its ways."""

    def below(self, values: Floats) -> Floats:
        """Sums over each place and its descendants."""
        totals = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)])
        return totals[self.stops] - totals[:-1]

    def above(self, values: Floats) -> Floats:
        """Sums over each place and its ancestors."""
        return (values - np.bincount(self.stops, values, len(values) + 1)[:-1]).cumsum()

    def path(self, run: int) -> tuple[Ints, Ints]:
        """Its nodes from the root on, and the edges between them."""
        places = np.flatnonzero(self.stops[: self.ends[run] + 1] > self.ends[run])
        return self.nodes[places], self.edges[places[1:]]

    def key_places(self) -> Ints:
        children = np.bincount(self.parents + 1, minlength=len(self.nodes) + 1)[1:]
        children[self.ends] = 2
        return np.flatnonzero((children > 1) & (self.parents >= 0))


def in_order(reached: dict[int, tuple[int, int]], ends: list[int]) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The arrays of a `RouteTree`, from each node's parent and edge."""
    children: dict[int, list[int]] = defaultdict(list)
    needed = {-1}
    for node in ends:
        while node not in needed:
            needed.add(node)
            children[reached[node][0]].append(node)
            node = reached[node][0]
    places = {-1: -1}
    waiting = children[-1]
    while waiting:
        places[node := waiting.pop()] = len(places) - 1
        waiting += children[node]
    nodes = list(places)[1:]
    parents = [places[reached[node][0]] for node in nodes]
    stops = list(range(1, len(nodes) + 1))
    for place in reversed(range(len(nodes))):
        if parents[place] >= 0:
            stops[parents[place]] = max(stops[parents[place]], stops[place])
    edges = [reached[node][1] for node in nodes]
    return (
        np.array(nodes),
        np.array(parents),
        np.array(edges),
        np.array(stops),
        np.array([places[node] for node in ends]),
    )
