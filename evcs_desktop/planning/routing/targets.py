"""The last stretches by which targets, which are no nodes of the route graph, are reached from it."""

from typing import NamedTuple

import numpy as np

from ...model.garage.items import Level
from ...model.geometry import Ints
from .edges import rounded
from .floor import Edges
from .graph import RouteGraph
from .lines import Crosshairs
from .measures import LENGTH, plain
from .terminals import Terminal, accesses
from .work import CheckIn, joined


class _Group(NamedTuple):
    """Targets with about as many last stretches, which are padded to arrays [target, option]."""

    targets: Ints
    stretches: Ints
    nodes: Ints


class LastStretches:
    """Those of all the targets, in the targets' order. One more, which leads nowhere, pads the groups."""

    def __init__(
        self, graph: RouteGraph, levels: tuple[Level, ...], targets: tuple[Terminal, ...], check_in: CheckIn
    ) -> None:
        nowhere = Edges(np.array([0]), np.array([len(targets)]), plain(np.array([np.inf])), np.zeros((1, 2)))
        parts = [nowhere]
        access = [np.array([0])]
        self.ends: list[Crosshairs] = []
        """For each level, its targets' accesses."""
        lengths = [np.zeros(1)]
        for level, floor, first_node in zip(levels, graph.floors, graph.first_nodes, strict=True):
            found = accesses(level, floor.terrain.obstacles, targets, check_in)
            self.ends.append(Crosshairs(floor.terrain, rounded(found.points), check_in))
            edges = floor.last_stretches(self.ends[-1], check_in)
            parts.append(edges._replace(tail=edges.tail + first_node, head=found.terminal[edges.head]))
            access.append(edges.head)
            lengths.append(found.lengths[edges.head])
        edges = joined(parts)
        check_in()
        order = np.argsort(edges.head, kind="stable")
        self.node = edges.tail[order]
        self.turn = edges.turn.take(order, axis=0)
        self.access = np.concatenate(access)[order]
        """Which of its level's `ends` each stretch reaches."""
        self.access_length = np.concatenate(lengths)[order]
        self.measures = edges.measures.take(order, axis=0)
        self.measures[:, LENGTH] += self.access_length
        self.has_only_lengths = not self.measures[:, LENGTH + 1 :].any()
        self.starts = edges.head[order].searchsorted(np.arange(len(targets) + 1))
        """Where each target's stretches begin."""

        # Groups by powers of two keep the padding to less than half.
        counts = np.diff(self.starts)
        sizes = np.frexp(counts)[1]
        self.groups = []
        for size in np.unique(sizes):
            members = np.flatnonzero(sizes == size)
            options = np.arange(max(counts[members].max(), 1))
            stretches = np.where(options < counts[members, None], self.starts[members, None] + options, -1)
            self.groups.append(_Group(members, stretches, self.node[stretches]))
