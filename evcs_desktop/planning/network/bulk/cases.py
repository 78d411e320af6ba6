"""Raises the relaxation's bound by cases, where the plan has few boards and their prices go in large steps.

The relaxation makes a board of 22 circuits from parts of a small and a large one, or builds a third of a
central transformer. But a plan has a whole number of any *kind* of board: of those behind a central
transformer, of those from some size up, of those on one level. So where the relaxation has 0.4 of a kind,
every plan has none or at least one. Both cases are solved, and the lower of their bounds holds. The case
with the lowest bound is split next.
"""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from typing import NamedTuple

import numpy as np

from ....model.geometry import Bools, Floats
from ...routing.work import CheckIn
from ..program import Program, Selection
from ..relaxation import Relaxation, SolverError

_NEW_BOARDS = 10
_MOST_PAIRS = 100_000
"""Of a board and a circuit."""
_MOST_ROUNDS = 60
"""Of the relaxation, in all cases together."""
_ROUNDS_A_CASE = 15
_TAIL = 5e-4
"""A case is left once its bound is within this share of its relaxation."""
_WHOLE = 0.02

_Limit = tuple[int, int, int]
"""A kind, a sign, and the least that their number times the sign may be."""


class _Case(NamedTuple):
    bound: float
    limits: tuple[_Limit, ...]
    split: tuple[int, float] | None
    """A kind of which the relaxation has no whole number, and that number."""


def case_bounds(program: Program, plan: Selection, enough: float, check_in: CheckIn) -> Iterator[float]:
    """Ever higher ones, until one is `enough` or the work is spent. A large program gets none."""
    if len(program.boards) * len(program.chargers) > _MOST_PAIRS:
        return
    cases = _Cases(program, plan, enough, check_in)
    with suppress(SolverError):
        waiting = [cases.solved((), -np.inf)]
        while True:
            case = heapq.heappop(waiting)
            yield case.bound
            if case.bound >= enough or case.split is None or cases.rounds >= _MOST_ROUNDS:
                return
            kind, number = case.split
            for limit in ((kind, -1, -int(number)), (kind, 1, int(number) + 1)):
                heapq.heappush(waiting, cases.solved((*case.limits, limit), case.bound))


class _Cases:
    """All are solved in one relaxation, so that each starts with the columns of the others."""

    def __init__(self, program: Program, plan: Selection, enough: float, check_in: CheckIn) -> None:
        self._program = program = copy(program)
        self._enough = enough
        self._shortfall_price = program.shortfall_price()
        self._relaxation = Relaxation(program, plan, self._shortfall_price, check_in)
        self._kinds = _kinds(program)
        self._rows: dict[tuple[int, int], tuple[int, int]] = {}
        """By kind and sign: its row in the program, and in HiGHS."""
        self.rounds = 0

    def solved(self, limits: tuple[_Limit, ...], bound: float) -> _Case:
        """`bound` is that of the case that it is part of."""
        relaxation = self._relaxation
        self._keep_to(limits)
        for round_ in range(_ROUNDS_A_CASE):
            if not relaxation.solve(primal=round_ > 0):
                raise SolverError("A case has no solution, though it may fall short.")
            self.rounds += 1
            pricing = relaxation.pricing()
            bound = max(bound, pricing.bound)
            if bound >= min(self._enough, relaxation.objective * (1 - _TAIL)):
                break
            if not relaxation.add(pricing.entering(_NEW_BOARDS)):
                break
        used = relaxation.values(relaxation.restricted.option_column)
        return _Case(bound, limits, self._split(used))

    def _keep_to(self, limits: tuple[_Limit, ...]) -> None:
        program = self._program
        restricted = self._relaxation.restricted
        lowers = {(kind, sign): least for kind, sign, least in limits}
        for kind, sign in sorted(lowers.keys() - self._rows.keys()):
            self._rows[kind, sign] = (len(program.lower), restricted.highs.getNumRow())
            restricted.add_cut(sign * self._kinds[kind].astype(float), -np.inf, self._shortfall_price)
        for key, (row, in_highs) in self._rows.items():
            program.lower[row] = lowers.get(key, -np.inf)
            restricted.highs.changeRowBounds(in_highs, program.lower[row], np.inf)

    def _split(self, used: Floats) -> tuple[int, float] | None:
        """A central transformer, or else the kind that is furthest from whole, weighed by its price."""
        options = np.flatnonzero(used > 1e-6)
        kinds = self._kinds[:, options]
        numbers = kinds @ used[options]
        prices = kinds @ (used[options] * self._program.option_costs[options]) / np.maximum(numbers, 1e-6)
        prices[: len(self._program.centrals)] = self._shortfall_price / _WHOLE
        off = abs(numbers - numbers.round())
        if off.max() <= _WHOLE:
            return None
        worth = np.where(off > _WHOLE, off * prices, -1)
        # All sizes between two that are mixed are worth the same, and the middle one parts them best.
        tied = np.flatnonzero((kinds == kinds[worth.argmax()]).all(axis=1))
        runs = np.split(tied, np.flatnonzero(np.diff(tied) > 1) + 1)
        kind = int(runs[0][len(runs[0]) // 2])
        return kind, float(numbers[kind])


def _kinds(program: Program) -> Bools:
    """[kind, option]"""
    sizes = program.option_size
    board = program.option_board
    sites = np.where(board >= 0, program.site[board], -1)
    is_subpanel = (sites >= 0) & (program.role[board] != "central")
    levels = np.array([site.level for site in program.problem.sites] + [-1])[sites]
    centrals = [program.option_central == panel for panel in program.centrals]
    families = [*centrals, is_subpanel, *(is_subpanel & (levels == level) for level in np.unique(levels))]
    if centrals:
        families.append(is_subpanel & ~program.is_behind_central[board])
    by_size = [family & (sizes >= size) for family in families for size in np.unique(sizes[family])]
    return np.array([*centrals, *by_size, *(board == each for each in range(len(program.boards)))])
