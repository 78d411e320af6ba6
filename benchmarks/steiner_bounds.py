"""Lengths that no tree on the benchmark's lots can beat, found with no part of the product's planning.

    python -m benchmarks.steiner_bounds        writes steiner_bounds.json again, in some minutes

Cut a shortest tree at its terminals and at the obstacles' corners. Its *full parts* can be slid, at no cost,
into combs: a straight back, with teeth on alternate sides, and at most one tooth beyond a last corner (Hwang,
1976; Huang and Young, 2013, among obstacles). All combs that could be in a shortest tree are listed, and a
linear program joins them so that the first terminal reaches every other.
That gives the published optimum of the public case RC03, 54,160.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, maximum_flow

from tests.electrical.exact_steiner import hanan_grid, scattered

STORED = Path(__file__).with_suffix(".json")
TERMINALS = (30, 50, 70, 100)
SEEDS = range(3)
_COMBS_A_ROUND = 300
_UNIT = 10**6
"""Flows are whole numbers."""

Point = tuple[int, int]
Box = tuple[int, int, int, int]


def stored_bound(terminals: int, seed: int) -> int:
    return json.loads(STORED.read_text())[f"{terminals} terminals, seed {seed}"]


def tree_bound(points: list[Point], boxes: list[Box]) -> int:
    combs = _Combs(points, boxes)
    return _least_union(combs.lengths(), len(points), len(combs.ends))


class _Combs:
    """The *detour* between two places is the longest hop of the best chain that stops only at terminals.

    Taking a subtree out of a tree leaves a piece at each of its leaves, and the pieces can be joined again
    for a spanning tree of their detours. So no subtree of a shortest tree is longer than that. Of equally
    short trees, that with the most parts is sought, so a comb of three ends or more must be shorter still.
    """

    def __init__(self, points: list[Point], boxes: list[Box]) -> None:
        self._corners = corners = [corner for box in boxes for corner in product(box[::2], box[1::2])]
        self.ends = list(dict.fromkeys([*points, *corners]))
        self._numbers = {end: number for number, end in enumerate(self.ends)}
        self._boxes = boxes
        self._nodes, graph = hanan_grid(points, boxes)
        terminals = [self._nodes[point] for point in points]
        self._apart = dijkstra(graph, directed=False, indices=[self._nodes[end] for end in self.ends])
        hops = self._apart[: len(points), terminals]
        for middle in range(len(points)):
            hops = np.minimum(hops, np.maximum(hops[:, [middle]], hops[middle]))
        self._to_terminals = np.array(
            [np.maximum(self._apart[: len(points)], row[:, None]).min(axis=0) for row in hops]
        ).T.copy()

    def lengths(self) -> dict[frozenset[int], int]:
        """By the ends that each joins."""
        apart = self._apart[:, [self._nodes[end] for end in self.ends]]
        found = {
            frozenset((one, other)): int(length)
            for one, other in combinations(range(len(self.ends)), 2)
            if np.count_nonzero(apart[one] + apart[other] == (length := apart[one, other])) == 2
            and self._may_be([self.ends[one], self.ends[other]], length)
        }
        for root, axis, sign in product(self.ends, (0, 1), (1, -1)):
            for leaves, length in self._grown([root], root, 0, axis, sign, 0):
                key = frozenset(self._numbers[leaf] for leaf in leaves)
                found[key] = min(length, found.get(key, length))
        return _without_equals(found, apart)

    def _grown(
        self, leaves: list[Point], last: Point, length: int, axis: int, sign: int, side: int
    ) -> Iterator[tuple[list[Point], int]]:
        """The combs whose back has come as far as `last`, with a tooth there on that side."""
        for end in self.ends:
            foot = _with(last, 1 - axis, end)
            onward = sign * (end[axis] - last[axis])
            across = end[1 - axis] - last[1 - axis]
            if end in leaves or onward < 0 or across * side > 0 or not self._may_run(last, foot):
                continue
            if not self._may_run(foot, end):
                # With a tooth on it, the last leg is two runs.
                if side and self._is_clear(foot, end):
                    yield from self._forked([*leaves, end], foot, length + onward + abs(across), axis, sign)
                continue
            more, longer = [*leaves, end], length + onward + abs(across)
            if side and self._may_be(more, longer + 1):
                yield more, longer
            if across:
                yield from self._forked(more, foot, longer, axis, sign)
                if self._may_be([*more, foot], longer):
                    yield from self._grown(more, foot, longer, axis, sign, 1 if across > 0 else -1)

    def _forked(
        self, leaves: list[Point], corner: Point, length: int, axis: int, sign: int
    ) -> Iterator[tuple[list[Point], int]]:
        """With one more tooth, pointing onward from the leg between the corner and the last leaf."""
        low, high = sorted((corner[1 - axis], leaves[-1][1 - axis]))
        for end in self.ends:
            tooth = sign * (end[axis] - corner[axis])
            if tooth > 0 and low <= end[1 - axis] <= high and end not in leaves:
                foot = _with(corner, axis, end)
                if self._may_run(foot, end) and self._may_be([*leaves, end], length + tooth + 1):
                    yield [*leaves, end], length + tooth

    def _may_run(self, start: Point, end: Point) -> bool:
        length = abs(start[0] - end[0]) + abs(start[1] - end[1])
        return self._is_clear(start, end) and self._may_be([start, end], length)

    def _is_clear(self, start: Point, end: Point) -> bool:
        """Of the obstacles, and of their corners, at which the comb would be cut."""
        (x0, x1), (y0, y1) = (sorted(pair) for pair in zip(start, end, strict=True))
        if any(x0 <= x <= x1 and y0 <= y <= y1 and (x, y) not in (start, end) for x, y in self._corners):
            return False
        return not any(a < x1 and x0 < c and b < y1 and y0 < d for a, b, c, d in self._boxes)

    def _may_be(self, leaves: list[Point], length: float) -> bool:
        """Whether a shortest tree could have a subtree of that length between those places."""
        nodes = [self._nodes[leaf] for leaf in leaves]
        reach = self._to_terminals[nodes]
        hops = np.maximum(reach[:, None], reach).min(axis=2)
        for place, leaf in enumerate(leaves):
            if leaf in self._numbers:
                hops[place] = hops[:, place] = np.minimum(
                    hops[place], self._apart[self._numbers[leaf], nodes]
                )
        detours = hops.tolist()
        nearest = dict(list(enumerate(detours[0]))[1:])
        while nearest:
            joined = min(nearest, key=nearest.__getitem__)
            length -= nearest.pop(joined)
            nearest = {leaf: min(least, detours[joined][leaf]) for leaf, least in nearest.items()}
        return length <= 0


def _without_equals(lengths: dict[frozenset[int], int], apart: np.ndarray) -> dict[frozenset[int], int]:
    """Drops each comb that is no shorter than a comb with one end exchanged, and a path to that end."""
    completions = defaultdict(list)
    for comb, length in lengths.items():
        for end in comb:
            completions[comb - {end}].append((end, length))

    def has_equal(comb: frozenset[int]) -> bool:
        return len(comb) > 2 and any(
            other != end and length + apart[end, [other, *comb - {end}]].min() <= lengths[comb]
            for end in comb
            for other, length in completions[comb - {end}]
        )

    return {comb: length for comb, length in lengths.items() if not has_equal(comb)}


def _with(point: Point, kept: int, other: Point) -> Point:
    """One coordinate of the point, and the other of the other."""
    return (point[0], other[1]) if kept == 0 else (other[0], point[1])


def _least_union(lengths: dict[frozenset[int], int], terminals: int, ends: int) -> int:
    """A variable is a comb with the end at which it is entered.

    Some comb enters every set of ends that holds one in use, but not the first terminal. Those rows are added
    as they are found broken, and combs as their reduced costs call for them.
    """
    entered = [(comb, start) for comb in lengths for start in comb if start == 0 or 0 not in comb]
    costs = np.array([lengths[comb] for comb, _ in entered], dtype=float)
    starts = np.array([start for _, start in entered])
    feeds = np.zeros((ends, len(entered)), dtype=np.int8)
    for number, (comb, start) in enumerate(entered):
        feeds[list(comb - {start}), number] = 1
    # Each row is at least its limit. Nothing is fed twice, a terminal once, and a corner only to go on.
    rows = [*-feeds, *feeds[1:terminals], *((starts == end) - feeds[end] for end in range(terminals, ends))]
    limits = [-1] * ends + [1] * (terminals - 1) + [0] * (ends - terminals)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    offered = np.zeros(0, dtype=np.intp)
    wanted = np.flatnonzero(feeds.sum(axis=0) == 1)
    while True:
        if new := rows[(known := highs.getNumRow()) :]:
            block = csr_array(np.array([row[offered] for row in new], dtype=float))
            entries = (block.nnz, block.indptr[:-1], block.indices, block.data)
            highs.addRows(len(new), np.array(limits[known:], float), np.full(len(new), np.inf), *entries)
        if count := len(wanted):
            block = csr_array(np.array([row[wanted] for row in rows], dtype=float).T)
            entries = (block.nnz, block.indptr[:-1], block.indices, block.data)
            highs.addCols(count, costs[wanted], np.zeros(count), np.full(count, np.inf), *entries)
            offered = np.append(offered, wanted)
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        solution = highs.getSolution()
        used = np.bincount(offered, solution.col_value, len(costs))
        reduced = costs - sum(dual * row for dual, row in zip(solution.row_dual, rows, strict=True) if dual)
        reduced[offered] = 0
        wanted = reduced.argsort()[: min(_COMBS_A_ROUND, np.count_nonzero(reduced < -1e-6))]
        cuts = _broken_cuts(used, starts, feeds)
        if not cuts and not len(wanted):
            return math.ceil(highs.getObjectiveValue() - 1e-3)
        rows += [(feeds[inside].any(axis=0) & ~inside[starts]) - feeds[end] for inside, end in cuts]
        limits += [0] * len(cuts)


def _broken_cuts(used: np.ndarray, starts: np.ndarray, feeds: np.ndarray) -> list[tuple[np.ndarray, int]]:
    """Each as the ends that are inside it, and one of those that gets more than enters them all."""
    combs = np.flatnonzero(used > 1e-7)
    ends = len(feeds)
    fed, feeding = np.nonzero(feeds[:, combs])
    tails = np.append(starts[combs], ends + feeding).astype(np.int32)
    heads = np.append(ends + np.arange(len(combs)), fed).astype(np.int32)
    room = np.append(np.ceil(used[combs] * _UNIT), np.full(len(fed), 2 * _UNIT)).astype(np.int32)
    graph = csr_array((room, (tails, heads)), shape=(ends + len(combs),) * 2)
    cuts = {}
    for end, gets in enumerate(feeds[:, combs] @ used[combs]):
        if gets > 0 and (result := maximum_flow(graph, 0, end)).flow_value < (gets - 1e-3) * _UNIT:
            inside = np.zeros(graph.shape[0], dtype=bool)
            inside[breadth_first_order((graph - result.flow > 0).T, end)[0]] = True
            cuts.setdefault(inside[:ends].tobytes(), (inside[:ends], end))
    return list(cuts.values())


if __name__ == "__main__":
    bounds = {}
    for count, seed in product(TERMINALS, SEEDS):
        name = f"{count} terminals, seed {seed}"
        bounds[name] = tree_bound(*scattered(seed, count))
        print(name, bounds[name], flush=True)
        STORED.write_text(json.dumps(bounds, indent=2) + "\n")
