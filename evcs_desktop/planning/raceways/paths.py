"""Cheapest paths in a lattice, with a price on bends.

A path's *state* is its node and the axis along which it travels. An edge joins two states, and turning on the
spot joins a node's two. One more state leads to all the starts, each at its own price.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...model.geometry import Bools, Floats, Ints
from .lattice import Lattice

_LEAST_COST = 1e-9
"""Added to every arc, so that none is taken for missing."""
_ARCS_A_STATE = 30
"""Preparing this many arcs takes as long as reaching one state."""
_OVERHEAD = 2500
"""The states that could be reached in the time that it takes to start a search at all."""


class Paths:
    def __init__(self, lattice: Lattice) -> None:
        self.first_axis, self.last_axis = lattice.axes()
        nodes = np.arange(len(lattice.points))
        tails = np.concatenate([2 * lattice.tail + self.first_axis, 2 * nodes])
        heads = np.concatenate([2 * lattice.head + self.last_axis, 2 * nodes + 1])
        self._links = np.tile(np.arange(len(tails)), 2)
        tails, heads = np.append(tails, heads), np.append(heads, tails)
        order = np.argsort(tails, kind="stable")
        self._links = self._links[order]
        """[arc]: its edge, or past the edges its node."""
        self._heads = heads[order].astype(np.int32)
        self._size = 2 * len(nodes) + 1
        self._rows = tails[order].searchsorted(np.arange(self._size + 1)).astype(np.int32)
        self._edge_count = len(lattice.tail)
        self.work = 0.0
        """In states reached."""

    def exits(self, nodes: Ints, is_kept: Bools) -> Ints:
        """The arcs that leave those nodes by any edge but the kept ones."""
        first, last = self._rows[2 * nodes], self._rows[2 * nodes + 2]
        counts = last - first
        arcs = np.arange(counts.sum()) + np.repeat(last - counts.cumsum(), counts)
        arcs = arcs[self._links[arcs] < self._edge_count]
        return arcs[~is_kept[self._links[arcs]]]

    def cheapest(
        self,
        edge_costs: Floats,
        turn_costs: Floats,
        starts: Ints,
        offsets: Floats,
        goals: Ints,
        limit: float,
        closed: Ints,
    ) -> list[int] | None:
        """The edges of the cheapest path from a start to a goal, by none of the `closed` arcs.

        None if all cost more than the limit.
        """
        costs = np.concatenate([edge_costs, turn_costs]).take(self._links)
        data = np.concatenate([costs, offsets, offsets])
        data += _LEAST_COST
        data[closed] = np.inf
        heads = np.concatenate([self._heads, 2 * starts, 2 * starts + 1], dtype=np.int32)
        self._rows[-1] = len(heads)
        graph = csr_array((data, heads, self._rows), shape=(self._size, self._size))
        totals, parents = dijkstra(graph, indices=self._size - 1, return_predecessors=True, limit=limit)
        self.work += np.count_nonzero(parents >= 0) + len(heads) / _ARCS_A_STATE + _OVERHEAD
        ends = np.concatenate([2 * goals, 2 * goals + 1])
        state = ends[totals[ends].argmin()]
        if np.isinf(totals[state]):
            return None
        states = [int(state)]
        while (parent := parents.item(states[-1])) != self._size - 1:
            states.append(parent)
        return self._edges_along(np.array(states), costs)

    def _edges_along(self, states: Ints, costs: Floats) -> list[int]:
        """Two states may have several edges between them, of which a path takes the cheapest."""
        first = self._rows[states[:-1]]
        counts = self._rows[states[:-1] + 1] - first
        if not len(counts):
            return []
        # [step, arc that leaves its state]
        arcs = first[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        best = np.where(self._heads[arcs] == states[1:, None], costs[arcs], np.inf).argmin(axis=1)
        links = self._links[arcs[np.arange(len(arcs)), best]]
        return list(links[links < self._edge_count].tolist())
