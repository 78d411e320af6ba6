"""A length that no tree from the roots to all the terminals can beat, by dual ascent (Wong, 1984).

Draw a *moat* round a terminal. Every tree must cross it inward, so the moat's width can be added to the bound
and taken off the price of each arc that enters it. What is left of the prices is then used for the next moat.
A terminal is done when a root, or a terminal that is not done, reaches it for nothing. Growing the narrowest
moats first, a little at a time, spends the fewest arcs.
"""

import heapq

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...model.geometry import Floats, Ints
from ..routing.work import CheckIn
from .lattice import Lattice

_NOTHING = 1e-6
_STEPS_A_TERMINAL = 5
"""How many moats to draw across the usual distance from one terminal to the next."""
_MOST_WORK = 4e8
"""In arcs gone through."""


def least_tree(lattice: Lattice, costs: Floats, roots: Ints, terminals: Ints, check_in: CheckIn) -> float:
    """`costs` are [edge]."""
    size = len(lattice.points)
    # The search goes outward from a terminal, against the arcs.
    inner = np.append(lattice.tail, lattice.head)
    order = np.argsort(inner, kind="stable")
    outer = np.append(lattice.head, lattice.tail)[order].astype(np.int32)
    inner = inner[order]
    rows = inner.searchsorted(np.arange(size + 1)).astype(np.int32)
    graph = csr_array((np.tile(costs, 2)[order], outer, rows), shape=(size, size))

    from_roots = dijkstra(graph, indices=roots, min_only=True)[terminals]
    terminals = np.unique(terminals[np.isfinite(from_roots)])
    if not len(terminals):
        return 0.0
    step = from_roots[np.isfinite(from_roots)].max() / np.sqrt(len(terminals)) / _STEPS_A_TERMINAL / 2
    ends_a_moat = np.zeros(size, dtype=bool)
    waiting = [(0, terminal) for terminal in np.setdiff1d(terminals, roots).tolist()]
    ends_a_moat[np.append(roots, terminals)] = True
    bound = 0.0
    for _ in range(int(_MOST_WORK / max(len(outer), 10_000))):
        if not waiting or step <= _NOTHING:
            break
        check_in()
        terminal = heapq.heappop(waiting)[1]
        ends_a_moat[terminal] = False
        distances = dijkstra(graph, indices=terminal, limit=step)
        width = min(distances[ends_a_moat].min(), step)
        depths = np.maximum(width - distances, 0)
        arcs = np.flatnonzero(depths[inner] > 0)
        spent = np.maximum(depths[inner[arcs]] - depths[outer[arcs]], 0)
        graph.data[arcs] = np.maximum(graph.data[arcs] - spent, 0)
        bound += width
        if width == step:
            ends_a_moat[terminal] = True
            heapq.heappush(waiting, (int(np.count_nonzero(spent)), terminal))
    return float(bound)
