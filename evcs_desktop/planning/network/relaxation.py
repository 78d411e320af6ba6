"""Solves the program's linear relaxation by column generation, with a true bound after every round.

HiGHS solves the relaxation over the pairs of charger and board found so far. Its duals price all the others
(see `pricing`). Boards of negative value come in with their most promising chargers, and so on until none is
left.

The relaxation would make 60 ports of 2.5 boards of 24. For any size d, a plan's boards also keep the rounded
form of "the sizes add up to at least N" (a mixed-integer rounding cut): with r the remainder of N by d, from
1 to d,

    sum over boards of  r floor(size / d) + min(size mod d, r)   >=   r ceil(N / d).

Those that the relaxation breaks most are added as shared rows.
"""

import highspy
import numpy as np

from ...errors import EvcsError
from ...model.geometry import Floats, Ints
from ..routing.work import CheckIn
from .pricing import Pricing
from .program import Program, Selection
from .restricted import Restricted

WHOLE = 1e-6
"""A variable this near to a whole number is one."""
_WORK_A_CHECK = 3_000_000
"""Simplex iterations times rows between two check-ins. Each restart of HiGHS has a cost of its own."""
_LARGEST_DIVISOR = 84


class SolverError(EvcsError):
    """HiGHS gave up, as it can on prices that differ by many orders of magnitude."""


class Relaxation:
    """`shortfall_price` is charged for each port or other demand that the boards in it cannot meet."""

    def __init__(self, program: Program, start: Selection, shortfall_price: float, check_in: CheckIn) -> None:
        self.program = program
        self._check_in = check_in
        self._shortfall_price = shortfall_price
        self.restricted = Restricted(program)
        self.restricted.highs.setOptionValue("presolve", "off")
        self.restricted.add_shortfalls(shortfall_price)
        self.restricted.add(start)
        self.objective = np.inf
        self.solution: Floats = np.zeros(0)

    def solve(self, primal: bool = True) -> bool:
        """False if bounds on the columns leave no solution. The primal simplex suits columns just added."""
        highs = self.restricted.highs
        highs.setOptionValue("simplex_strategy", 4 if primal else 1)
        highs.setOptionValue("simplex_iteration_limit", max(_WORK_A_CHECK // highs.getNumRow(), 200))
        statuses = highspy.HighsModelStatus
        while True:
            self._check_in()
            highs.run()
            if (status := highs.getModelStatus()) != statuses.kIterationLimit:
                break
        if status == statuses.kInfeasible:
            return False
        if status != statuses.kOptimal:
            raise SolverError(f"The solver stopped without an answer ({highs.modelStatusToString(status)}).")
        solution = highs.getSolution()
        self.objective = highs.getObjectiveValue()
        self.solution = np.array(solution.col_value)
        self._duals = np.array(solution.row_dual)
        return True

    def pricing(self) -> Pricing:
        """At the duals of the last solution."""
        return Pricing(self.restricted, self._duals, self._check_in)

    def add(self, pairs: Selection) -> bool:
        """False if there is nothing to add."""
        if len(pairs.boards):
            self.restricted.add(pairs)
        return bool(len(pairs.boards))

    def open_boards(self) -> Ints:
        """Those that the last solution opens at all."""
        return np.flatnonzero(self.values(self.restricted.open_column) > WHOLE)

    def new_boards_a_round(self, fewest: int) -> int:
        """As many as are open, so that a large garage does not take many more rounds than a small one."""
        return max(fewest, len(self.open_boards()))

    def hold(self, columns: Ints, lower: float, upper: float) -> None:
        """Limits some variables."""
        count = len(columns)
        self.restricted.highs.changeColsBounds(count, columns, np.full(count, lower), np.full(count, upper))

    def values(self, columns: Ints) -> Floats:
        """In the last solution. Zero for a column that is -1, or was added since."""
        return np.append(self.solution, 0)[np.where(columns < len(self.solution), columns, -1)]

    def in_use(self, least: float = WHOLE) -> Selection:
        """The pairs that the last solution uses more than `least`."""
        return self.restricted.pairs.where(self.values(self.restricted.pair_columns) > least)

    def add_cuts(self) -> bool:
        """False if the solution breaks none."""
        program = self.program
        ratio = (program.problem.sizes / program.chargers.ports).min()
        total = int(np.ceil(program.problem.settings.all_ports * ratio - 1e-9))
        used = self.values(self.restricted.option_column)
        of_boards = program.option_board >= 0
        families = [of_boards]
        if program.centrals:
            families.append(
                (program.option_central >= 0) | (of_boards & ~program.is_behind_central[program.option_board])
            )
        divisors = np.arange(2, min(total, _LARGEST_DIVISOR) + 1)
        added = False
        for family in families if len(divisors) else ():
            by_size = np.bincount(program.option_size[family], used[family])
            weights, lowers = rounding_cuts(len(by_size), divisors, total)
            short = lowers - weights @ by_size
            best = int(short.argmax())
            if short[best] > 0.02:
                on_options = np.where(family, weights[best, program.option_size * family], 0)
                self.restricted.add_cut(on_options, lowers[best], self._shortfall_price)
                added = True
        return added


def rounding_cuts(sizes: int, divisors: Ints, total: int) -> tuple[Floats, Floats]:
    """The weights [divisor, size] and the lower limits [divisor], scaled to count whole boards."""
    boards = -(-total // divisors)
    remainder = (total - divisors * (boards - 1))[:, None]
    whole, part = np.divmod(np.arange(sizes), divisors[:, None])
    return whole + np.minimum(part, remainder) / remainder, boards.astype(float)
