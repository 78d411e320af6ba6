"""Finds a tree of routes for each board, such that all of them together cost little.

A run pays its own *rates* on every edge that it follows. Each edge that any run follows pays for its *way*
once: the trench, or whatever else is shared. With no price on ways the best routes are the shortest; with no
rates they are a Steiner tree. In between, the trees are first grown one run at a time, and then *regrown*:

    board ─ a ─ b ─ EV1
            │   └── EV2
            EV3

Cut above b, and the piece b, EV1, EV2 is loose. It is joined to the board again by the cheapest path from any
of its nodes, on which the ways that are left are free. Cut above EV1 and EV2 instead, and b can move.

A *key node* is one where runs part or end. Every key node is cut above, then below. Then several that lie
close together are cut at random and joined in a random order, at slightly shaken prices. The two take turns.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints
from ..routing.work import CheckIn
from .lattice import Lattice
from .paths import Paths
from .route_tree import RouteTree, in_order

_GAIN = 1e-3
_SPARE_BENDS = 12
"""A new path may have so many more bends than its limit counts."""
_PARTS_FREELY = 3
"""Runs part at a node with this many edges, so one more needs no further box."""
_MOST_CUTS = 6
_SHAKE = 0.25
_PARTS = 4
"""The site is cut so many times each way, for shaking."""
_SHAKES_A_KEY_NODE = 3
"""The search ends after this many random moves in a row, for each key node, have gained nothing."""


class Board(NamedTuple):
    roots: Ints
    """The nodes by which runs may leave it."""
    ends: Ints
    """[run]: a node."""
    rates: Floats
    """[run, amount]"""
    lengths: Floats
    """[run]: of a route that it could take."""


class _Piece(NamedTuple):
    nodes: Ints
    offsets: Floats
    """What its runs pay within it if it is entered at each node, above the least."""
    rates: Floats
    limit: float
    """What joining it again costs at most, apart from ways."""


class Regrowth:
    def __init__(
        self,
        lattice: Lattice,
        amounts: Floats,
        ways: Floats,
        bend: float,
        junction: float,
        boards: Sequence[Board],
        check_in: CheckIn,
    ) -> None:
        """`amounts` are [edge, amount]: its metres, those outside priced zones, and its holes.

        `ways` are [edge], and `bend` is the price of one. `junction` is that of parting where no run ends.
        """
        self._lattice = lattice
        self._paths = Paths(lattice)
        self._amounts = amounts
        self._ways = ways + bend * (self._paths.first_axis != self._paths.last_axis)
        self._bend = bend
        self._junction = junction
        self._boards = boards
        self._check_in = check_in
        self._users = np.zeros(len(ways), dtype=np.intp)
        """[edge]: how many trees follow it."""
        places = lattice.points[lattice.tail] - lattice.points.min(axis=0)
        cells = (_PARTS * places / (np.ptp(lattice.points, axis=0) + 1)).astype(np.intp)
        self._parts = 2 * (cells[:, 0] * _PARTS + cells[:, 1]) + self._paths.first_axis
        self._random = np.random.default_rng(0)
        self.trees: list[RouteTree] = []
        self._waiting = self._moves()
        self._idle = 0
        self._starts = 1
        self._kept: tuple[float, list[RouteTree]] = (np.inf, [])
        """The best of the earlier starts, and its cost."""

    @property
    def work(self) -> float:
        return self._paths.work

    @property
    def _is_grown(self) -> bool:
        return len(self.trees) == len(self._boards)

    def way_cost(self) -> float:
        return float(self._ways[self._users > 0].sum())

    @property
    def best(self) -> list[RouteTree]:
        """The cheapest trees so far."""
        return self.trees if self._cost() < self._kept[0] else self._kept[1]

    def grow(self) -> bool:
        """Each board's runs in turn; on later starts in a random order. False if one cannot be reached."""
        way_rate = self._ways.sum() / max(self._amounts[:, 0].sum(), 1e-9)
        is_first = not self.trees
        self.trees = []
        self._users[:] = 0
        for board in self._boards:
            limits = board.lengths * (board.rates[:, :2].sum(axis=1) + way_rate) + 2 * board.rates[:, 2]
            order = self._first_order(board, way_rate) if is_first else self._random.permutation(len(limits))
            pieces = [_Piece(board.ends[[run]], np.zeros(1), board.rates[run], limits[run]) for run in order]
            edges = self._joined(
                board, pieces, set(), self._ways if is_first else self._shaken(), 0.0, board.roots
            )
            if edges is None:
                return False
            self.trees.append(tree := self._tree(board, edges))
            self._users[tree.edges[tree.edges >= 0]] += 1
        self._waiting = self._moves()
        self._idle = 0
        return True

    def improve(self, most_work: float, most_starts: int) -> bool:
        """Goes on until so much work is spent in all. True if it ended because nothing gains any more.

        Where nothing gains, it starts afresh in another order, while it has starts left.
        """
        keys = sum(len(tree.key_places()) for tree in self.trees)
        while self.work < most_work:
            move = next(self._waiting, None)
            if move and self._idle <= (2 + _SHAKES_A_KEY_NODE) * keys:
                self._idle = 0 if self._regrow(*move) else self._idle + 1
            elif self._starts < most_starts:
                self._starts += 1
                self._kept = (min(self._cost(), self._kept[0]), self.best)
                self.grow()
            else:
                return True
        return False

    def _first_order(self, board: Board, way_rate: float) -> Ints:
        """From the furthest, which lays a direct way for the others to join.

        Where a way costs more than all the runs in it, detours hardly matter. Then the end nearest to those
        that are joined comes next, as in a spanning tree.
        """
        if way_rate <= board.rates[:, :2].sum():
            return np.argsort(-board.lengths, kind="stable")
        points = self._lattice.points[board.ends]
        levels = self._lattice.level[board.ends]
        gaps = board.lengths.astype(float)
        order: list[int] = []
        for _ in range(len(gaps)):
            order.append(run := int(gaps.argmin()))
            np.minimum(gaps, abs(points - points[run]).sum(axis=1), out=gaps, where=levels == levels[run])
            gaps[order] = np.inf
        return np.array(order)

    def _cost(self) -> float:
        return self.way_cost() + sum(tree.cost for tree in self.trees)

    def _shaken(self) -> Floats:
        """The ways, a little dearer or cheaper along each axis in each part of the site."""
        factors = self._random.uniform(1 - _SHAKE, 1 + _SHAKE, 2 * _PARTS**2)
        return self._ways * factors[self._parts]

    def _moves(self) -> Iterator[tuple[int, Ints, bool]]:
        """Each as a board, the places to cut above, and whether to shake the prices."""
        for shaken in (False, False, True, True) * 1000:
            for board in range(len(self.trees)):
                for node in self.trees[board].nodes[self.trees[board].key_places()].tolist():
                    for below in (False, True):
                        tree = self.trees[board]
                        keys = tree.key_places()
                        for place in keys[tree.nodes[keys] == node]:
                            if shaken:
                                yield board, self._near(tree, keys, place), True
                            elif not below:
                                yield board, np.array([place]), False
                            elif len(children := np.flatnonzero(tree.parents == place)):
                                yield board, np.append(place, children), False

    def _near(self, tree: RouteTree, keys: Ints, place: int) -> Ints:
        points = self._lattice.points[tree.nodes]
        distances = abs(points[keys] - points[place]).sum(axis=1) * self._random.uniform(0.5, 1, len(keys))
        return np.sort(keys[distances.argsort()[: self._random.integers(2, _MOST_CUTS + 1)]])

    def _regrow(self, number: int, cuts: Ints, shaken: bool) -> bool:
        """Whether it gained. A tree that costs the same is taken too, as it may lead to one that gains."""
        board = self._boards[number]
        tree = self.trees[number]
        old = tree.edges[tree.edges >= 0]
        self._users[old] -= 1
        try:
            kept, pieces, rooted = self._cut(board, tree, cuts)
            before = self._unpaid(old)
            freed = before - self._unpaid(kept)
            ways = self._shaken() if shaken else self._ways
            freed *= 1 + _SHAKE * shaken
            pieces = [pieces[each] for each in self._random.permutation(len(pieces))]
            edges = self._joined(board, pieces, set(kept.tolist()), ways, freed, rooted)
            if edges is None or edges == set(old.tolist()):
                return False
            new = self._tree(board, edges)
            gain = tree.cost + before - new.cost - self._unpaid(new.edges[new.edges >= 0])
            if gain > -_GAIN / 1000:
                self.trees[number] = tree = new
            return gain > _GAIN
        finally:
            self._users[tree.edges[tree.edges >= 0]] += 1

    def _unpaid(self, edges: Ints) -> float:
        """Their ways, where no other tree pays for them."""
        return float(self._ways[edges[self._users[edges] == 0]].sum())

    def _cut(self, board: Board, tree: RouteTree, cuts: Ints) -> tuple[Ints, list[_Piece], Ints]:
        """The edges that still join runs or the board, the loose pieces, and the nodes that are not loose."""
        tops = np.full(len(tree.nodes), -1)
        for place in cuts:
            tops[place : tree.stops[place]] = place
        amounts = self._amounts[tree.edges] * (tree.edges >= 0)[:, None]
        kept = []
        pieces = []
        rooted = board.roots
        for top in (-1, *cuts):
            runs = np.flatnonzero(tops[tree.ends] == top)
            if not len(runs):
                continue
            counts = tree.below(np.bincount(tree.ends[runs], minlength=len(tops)).astype(float))
            is_needed = (tops == top) & (counts > 0) & (tree.edges >= 0)
            if top < 0:
                kept.append(tree.edges[is_needed])
                rooted = tree.nodes[is_needed]
                continue
            entrance = np.flatnonzero(counts == len(runs))[-1]
            is_needed &= counts < len(runs)
            kept.append(tree.edges[is_needed])
            own = np.zeros_like(amounts)
            np.add.at(own, tree.ends[runs], board.rates[runs])
            rates = board.rates[runs].sum(axis=0)
            # Entering beyond an edge, the runs that end beyond it leave that edge, and all others take it.
            changes = tree.above(((rates - 2 * tree.below(own)) * amounts).sum(axis=1))
            is_needed[entrance] = True
            offsets = changes[is_needed] - changes[is_needed].min()
            limit = tree.above(amounts @ rates)[entrance] + offsets[0]
            pieces.append(_Piece(tree.nodes[is_needed], offsets, rates, limit))
        return np.concatenate([np.zeros(0, dtype=np.intp), *kept]), pieces, rooted

    def _joined(
        self, board: Board, pieces: list[_Piece], edges: set[int], ways: Floats, freed: float, rooted: Ints
    ) -> set[int] | None:
        """The edges, with a path from each piece to the board.

        `freed` is what the cut ways cost. All the paths together may spend that, beyond their limits.
        A path that meets the `rooted` nodes follows the tree from there. Ways along it are free, so a search
        that could leave it again would spread over the whole site.
        """
        lattice = self._lattice
        unpaid = np.where(self._users > 0, 0.0, ways)
        turns = np.full(len(lattice.points), self._bend)
        is_own = np.zeros(len(ways), dtype=bool)
        degrees = np.zeros(len(lattice.points), dtype=np.intp)
        degrees[np.append(board.roots, board.ends)] = _PARTS_FREELY
        new = edges
        for piece in pieces:
            self._check_in()
            paid = np.fromiter(new, dtype=np.intp)
            unpaid[paid] = 0
            turns[lattice.tail[paid]] = turns[lattice.head[paid]] = 0
            np.add.at(degrees, np.append(lattice.tail[paid], lattice.head[paid]), 1)
            is_own[paid] = True
            limit = piece.limit + freed + _SPARE_BENDS * self._bend + 2 * self._junction
            costs = unpaid + self._amounts @ piece.rates
            # Leaving the tree where it only passes through takes a box.
            tolls = (degrees == 2) * self._junction
            costs += np.where(is_own, 0, tolls[lattice.tail] + tolls[lattice.head])
            closed = self._paths.exits(rooted, is_own)
            path = self._paths.cheapest(costs, turns, piece.nodes, piece.offsets, board.roots, limit, closed)
            if path is None and not self._is_grown:
                path = self._paths.cheapest(
                    costs, turns, piece.nodes, piece.offsets, board.roots, np.inf, closed
                )
            if path is None:
                return None
            if self._is_grown:
                freed += piece.limit - costs[path].sum()
            rooted = np.concatenate([rooted, piece.nodes, lattice.tail[path], lattice.head[path]])
            new = set(path) - edges
            edges |= new
        return edges

    def _tree(self, board: Board, edges: set[int]) -> RouteTree:
        """The cheapest path to each run's end within those edges. Edges that lead to none are dropped."""
        lattice = self._lattice
        numbers = np.array(sorted(edges), dtype=np.intp)
        lengths = self._amounts[numbers] @ board.rates.sum(axis=0) + 1e-6 * self._ways[numbers]
        links = defaultdict(list)
        columns = (numbers, lattice.tail[numbers], lattice.head[numbers], lengths)
        for edge, tail, head, length in zip(*(column.tolist() for column in columns), strict=True):
            links[tail].append((length, head, edge))
            links[head].append((length, tail, edge))
        reached: dict[int, tuple[int, int]] = {}
        waiting = [(0.0, root, -1, -1) for root in sorted(board.roots.tolist())]
        while waiting:
            distance, node, parent, edge = heapq.heappop(waiting)
            if node not in reached:
                reached[node] = (parent, edge)
                for length, other, edge in links[node]:
                    if other not in reached:
                        heapq.heappush(waiting, (distance + length, other, node, edge))
        self._paths.work += 10 * len(reached)
        return self._priced(board, *in_order(reached, board.ends.tolist()))

    def _priced(
        self, board: Board, nodes: Ints, parents: Ints, edges: Ints, stops: Ints, ends: Ints
    ) -> RouteTree:
        tree = RouteTree(nodes, parents, edges, stops, ends, 0.0)
        own = np.zeros((len(nodes), board.rates.shape[1]))
        np.add.at(own, ends, board.rates)
        has_edge = edges >= 0
        cost = (tree.below(own)[has_edge] * self._amounts[edges[has_edge]]).sum()
        forward = self._lattice.head[edges] == nodes
        leaving = np.where(forward, self._paths.first_axis[edges], self._paths.last_axis[edges])
        arriving = np.where(forward, self._paths.last_axis[edges], self._paths.first_axis[edges])
        may_bend = has_edge.copy()
        keys = tree.key_places()
        may_bend[keys] = False
        junctions = len(np.setdiff1d(keys, ends))
        bends = np.count_nonzero(has_edge & may_bend[parents] & (leaving != arriving[parents]))
        return tree._replace(cost=float(cost) + bends * self._bend + junctions * self._junction)
