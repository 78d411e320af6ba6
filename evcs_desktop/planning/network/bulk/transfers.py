"""Improves a plan by moving circuits from board to board.

With the boards' sizes held, circuits of one size are best assigned once no ring of boards gains by each
handing one on. From there, the cheapest way to take one circuit off a board and put one on another is a
shortest path: each board on the way hands a circuit on. Boards cost in steps, so moving a few at once can pay
where one does not. The moves that promise most are tried, and kept if they pay.
"""

from itertools import pairwise

import numpy as np

from ....model.geometry import Floats, Ints
from ...routing.work import CheckIn
from .board_table import BoardTable

_HAIR = 1e-3
"""Paid for each handing on, so that rounding makes no cycle that seems to gain."""
_MOVES_A_PASS = 2000
_LEEWAY = 0.5
_FEW = 6
"""The most circuits that one move takes, unless it empties a board."""


def improved(
    table: BoardTable, costs: Floats, sizes: Ints, boards: Ints, tries: int, check_in: CheckIn
) -> Ints:
    """[circuit]: its board, from the costs [board, circuit]."""
    boards = boards.copy()
    kinds, counts = np.unique(sizes, return_counts=True)
    for size, count in zip(kinds[::-1].tolist(), counts[::-1].tolist(), strict=True):
        check_in()
        alike = np.flatnonzero(sizes == size)
        loads = np.bincount(boards, sizes, len(costs)).astype(np.intp)
        mover = _Mover(table, costs[:, alike], size, boards[alike], loads)
        mover.untangle(check_in)
        mover.improve(tries * count // len(sizes) + tries // 10, check_in)
        boards[alike] = mover.boards
    return boards


class _Mover:
    """Moves circuits that are all of one size."""

    def __init__(self, table: BoardTable, costs: Floats, size: int, boards: Ints, loads: Ints) -> None:
        self._table = table
        self._costs = np.ascontiguousarray(costs.T)
        """[circuit, board]"""
        self._size = size
        self.boards = boards
        self._loads = loads
        self._steps = np.full((len(costs), len(costs)), np.inf)
        """[from, to]: the least that handing on one circuit costs."""
        self._update(np.unique(boards))
        self._paths = self._steps

    def untangle(self, check_in: CheckIn) -> None:
        """Hands circuits round every ring that gains.

        Bellman and Ford's search ends in one, if there is one.
        """
        used = np.unique(self.boards)
        every = np.arange(len(used))
        labels = np.zeros(len(used))
        before = every.copy()
        steps = self._steps[np.ix_(used, used)]
        while True:
            onward = labels[:, None] + steps
            nearer = onward.min(axis=0) < labels - 1e-6
            if not nearer.any():
                return
            before[nearer] = onward.argmin(axis=0)[nearer]
            labels[nearer] = onward.min(axis=0)[nearer]
            far_back = before
            for _ in range(len(used).bit_length()):
                far_back = far_back[far_back]
            if not len(on_rings := far_back[before[far_back] != far_back]):
                continue
            check_in()
            ring = [on_rings[0]]
            while len(ring) == 1 or ring[-1] != ring[0]:
                ring.append(before[ring[-1]])
            self._hand_on(used[ring[::-1]].tolist())
            steps[ring] = self._steps[np.ix_(used[ring], used)]
            before = every.copy()

    def improve(self, tries: int, check_in: CheckIn) -> None:
        failed: set[tuple[int, ...]] = set()
        while tries > 0:
            changed: set[int] = set()
            for count, start, end in self._promising():
                move = (count, start, end, self._loads[start], self._loads[end])
                if move in failed or not changed.isdisjoint((start, end)) or tries <= 0:
                    continue
                check_in()
                tries -= 1
                if self._try(count, start, end):
                    changed.update((start, end))
                else:
                    failed.add(move)
            if not changed:
                return

    def _promising(self) -> list[list[int]]:
        """Each as a count and two boards, the likeliest first.

        Further circuits cost no less than the first.
        """
        table = self._table
        loads = self._loads
        every = np.arange(len(loads))
        self._paths = paths = self._steps.copy()
        used = np.unique(self.boards)
        from_used = paths[used]
        for place, board in enumerate(used.tolist()):
            np.minimum(from_used, from_used[:, board, None] + from_used[place], out=from_used)
        paths[used] = from_used
        np.fill_diagonal(paths, np.inf)
        own = np.bincount(self.boards, minlength=len(loads))
        now = table.costs[every, loads]
        is_barred = (loads == 0) & np.isin(table.place, table.place[loads > 0])
        found = []
        for counts in [*(np.full(len(loads), count) for count in range(1, _FEW + 1)), own * (own > _FEW)]:
            starts = np.flatnonzero((counts > 0) & (counts <= own))
            moved = counts[starts] * self._size
            saved = now[starts] - table.costs[starts, loads[starts] - moved]
            saved[table.required[starts] & (moved == loads[starts])] = -np.inf
            larger = table.costs[every, np.minimum(loads + moved[:, None], table.costs.shape[1] - 1)]
            gains = saved[:, None] - (larger - now) - counts[starts, None] * paths[starts]
            gains[:, is_barred] = -np.inf
            row, end = np.nonzero(gains > 0.01)
            found.append(
                np.column_stack(
                    [-gains[row, end] / counts[starts[row]], counts[starts[row]], starts[row], end]
                )
            )
        moves = np.concatenate(found)
        return list(moves[np.argsort(moves[:, 0], kind="stable")[:_MOVES_A_PASS], 1:].astype(int).tolist())

    def _try(self, count: int, start: int, end: int) -> bool:
        table = self._table
        loads = self._loads.copy()
        loads[start] -= count * self._size
        loads[end] += count * self._size
        places = table.place[loads > 0]
        if (table.used(loads) > table.limits + 1e-9).any() or (places == table.place[end]).sum() > 1:
            return False
        ends = [start, end]
        gain = (table.costs[ends, self._loads[ends]] - table.costs[ends, loads[ends]]).sum()
        before = self.boards.copy()
        for left in range(count, 0, -1):
            cost, path = self._path(start, end, (gain - 0.01) / left)
            if gain - left * cost <= 0.01:
                moved = self.boards != before
                touched = np.union1d(self.boards[moved], before[moved])
                self.boards = before
                self._update(touched)
                return False
            gain -= cost
            self._hand_on(path)
        self._loads = loads
        return True

    def _path(self, start: int, end: int, most: float) -> tuple[float, list[int]]:
        """Bellman and Ford's, as a step can gain. The last paths of all pairs rule out most boards."""
        within = self._paths[start] + self._paths[:, end] <= most + _LEEWAY * abs(most)
        within[[start, end]] = False
        boards = np.append([start, end], np.flatnonzero(within))
        steps = self._steps[boards[:, None], boards]
        steps[:, 0] = np.inf
        costs = steps[0].copy()
        before = np.zeros(len(boards), dtype=np.intp)
        for _ in boards:
            onward = costs[:, None] + steps
            least = onward.min(axis=0)
            if not (nearer := least < costs - 1e-9).any():
                break
            before[nearer] = onward.argmin(axis=0)[nearer]
            costs[nearer] = least[nearer]
        path: list[int] = [1]
        while path[-1] and len(path) <= len(boards):
            path.append(int(before[path[-1]]))
        return np.inf if path[-1] else float(costs[1]), boards[path[::-1]].tolist()

    def _hand_on(self, path: list[int]) -> None:
        handed = [self._cheapest(*step) for step in pairwise(path)]
        self.boards[handed] = path[1:]
        self._update(np.array(path))

    def _cheapest(self, start: int, end: int) -> int:
        own = np.flatnonzero(self.boards == start)
        return int(own[(self._costs[own, end] - self._costs[own, start]).argmin()])

    def _update(self, boards: Ints) -> None:
        for board in boards.tolist():
            own = self._costs[self.boards == board]
            self._steps[board] = (own - own[:, board, None]).min(axis=0, initial=np.inf) + _HAIR
