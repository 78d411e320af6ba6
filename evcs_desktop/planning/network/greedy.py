"""A first plan, in milliseconds.

Boards are opened one at a time. Each step takes the board and count of ports that cost least together with
the ports that would be left, which are priced as if the best boards still free could be used again and again.
Costs are estimated from the stalls' shares (see `bounds`); the chargers themselves are then picked cheapest a
port first.

With many boards that is too hopeful: it spends the sites near the panel on small boards, and must then go far
for more. So a second plan is made in which no port that is left counts for less than those of the first plan
did.

Central transformers are left to the search, and a tight set of limits can defeat it, so the result may break
a rule.
"""

from collections.abc import Iterator

import numpy as np

from ...model.geometry import Bools, Floats, Ints
from ..chargers.knapsack import Knapsack
from ..problem import or_infinity
from ..routing.work import CheckIn, batches
from .bounds import shares, smallest_totals
from .problem import NetworkProblem
from .program import Program, Selection

_CELLS_AT_ONCE = 600_000
_MANY_BOARDS = 8
_MOST_MOVES = 12


def first_plans(program: Program, check_in: CheckIn) -> Iterator[Selection]:
    """Each may have too few ports, or break a rule; `Program.cost` tells."""
    port_price = None
    for _ in range(2):
        builder = _Builder(program, check_in, port_price)
        while builder.left and builder.open_next():
            check_in()
        yield Selection(np.array(builder.chargers, dtype=np.intp), np.array(builder.boards, dtype=np.intp))
        if builder.left and builder.port_costs:
            # A panel's spaces or power ran out. At so high a price, the fewest and largest boards are opened.
            port_price = program.shortfall_price()
        elif len(builder.port_costs) >= _MANY_BOARDS:
            port_price = float(np.median(builder.port_costs))
        else:
            return


def on_nearer_boards(program: Program, plan: Selection) -> Selection:
    """Moves chargers to other boards of a sound plan, where that saves.

    A board is filled as it is opened, so it may take a charger that stands beside a later one.
    """
    boards = np.unique(plan.boards)
    savings = program.costs(plan) - program.charger_costs[program.origin[boards, None], plan.chargers]
    cost = program.cost(plan)
    best_first = np.argsort(-savings, axis=None, kind="stable")[:_MOST_MOVES]
    for board, pair in zip(*np.unravel_index(best_first, savings.shape), strict=True):
        if savings[board, pair] <= 0:
            break
        moved = Selection(plan.chargers, plan.boards.copy())
        moved.boards[pair] = boards[board]
        if (moved_cost := program.cost(moved)) < cost:
            plan = moved
            cost = moved_cost
    return plan


class _Builder:
    def __init__(self, program: Program, check_in: CheckIn, port_price: float | None) -> None:
        self._port_price = port_price
        self.port_costs: list[float] = []
        """Of each board opened, by the estimate."""
        self._program = program
        problem = program.problem
        chargers = program.chargers
        self.left = problem.settings.all_ports
        self.chargers: list[int] = []
        self.boards: list[int] = []
        self._free = np.ones(chargers.stall_count + 1, dtype=bool)
        self._block_room = [or_infinity(block.block.max_ports) for block in problem.candidates]
        self._closed = program.is_behind_central.copy()
        self._slack = program.upper[program.panel_rows].copy()

        parts = batches(len(program.charger_costs), _CELLS_AT_ONCE // len(chargers), check_in)
        self._shares = np.concatenate([shares(program, program.charger_costs[part]) for part in parts])
        """[origin, stall]"""
        ratio = problem.ports_a_size[1]
        most = min(int(program.largest.max()) * ratio, self.left)
        self._counts = np.arange(most + 1)
        sizes = -(-self._counts // ratio)
        exists = (sizes > 0) & (sizes <= program.largest[:, None])
        self._options = (program.first_option[:, None] + sizes - 1) * exists
        self._fixed = np.where(exists, program.option_costs[self._options], np.inf) + _odd_ports(
            program, most
        )
        """[board, ports]: all but the shares."""
        self._usages = self._usage(most + 1)
        self._wanted = self._wanted_stalls()
        self._totals = np.empty((len(self._shares), most + 1))
        self._reach = np.empty(len(self._shares))
        """[origin]: the largest share that its totals hold."""
        self._add_up(np.arange(len(self._shares)))

    def open_next(self) -> bool:
        """False if no board is left that could be opened."""
        program = self._program
        width = min(len(self._counts), self.left + 1)
        costs = (self._fixed + self._totals[program.origin])[:, :width]
        costs[self._closed] = np.inf
        waiting = np.flatnonzero(self._wanted & self._free)
        if 0 < len(waiting) <= self.left < len(waiting) + width:
            # Most ports are spoken for, as in a plan that is being edited. A board can take only its own.
            most = self.left - len(waiting) + np.isfinite(self._shares[:, waiting]).sum(axis=1)
            costs[self._counts[:width] > most[program.origin, None]] = np.inf
        usage = self._usages[..., :width]
        costs[(usage > self._slack[:, None, None] + 1e-9).any(axis=0)] = np.inf
        if not np.isfinite(costs).any():
            return False
        best = costs.min(axis=0)
        if self._port_price:
            best = np.maximum(best, self._counts[:width] * self._port_price)
        rest = _repeated(best, self.left)[self.left - self._counts[:width]]
        required = np.isin(program.site, program.problem.required_sites)
        scores = costs + np.minimum(rest, 1e15)
        if np.isfinite(scores[required]).any():
            # Each other required site needs a port too.
            others = len(np.unique(program.site[required & ~self._closed])) - 1
            scores[~required] = np.inf
            scores[:, max(self.left - others, 1) + 1 :] = np.inf
        board, ports = np.unravel_index(scores.argmin(), scores.shape)
        if np.isinf(scores[board, ports]):
            return False
        placed = self._fill(int(board), int(ports))
        self._closed[board] = True
        if placed:
            self.port_costs.append(costs[board, ports] / ports)
            self._slack -= usage[:, board, placed]
            self._closed |= (program.site == program.site[board]) & (program.site >= 0)
        return True

    def _usage(self, width: int) -> Floats:
        """[limit of a panel, board, ports]"""
        program = self._program
        rows = program.panel_rows
        if not len(rows):
            return np.zeros((0, len(program.boards), width))
        counts = self._counts[:width]
        circuits = np.ceil(counts * (program.chargers.circuits / program.chargers.ports).min())
        return (
            program.by_option[rows].toarray()[:, self._options[:, :width]]
            + program.a_port[rows].toarray()[..., None] * counts
            + program.a_circuit[rows].toarray()[..., None] * circuits
        )

    def _wanted_stalls(self) -> Bools:
        """Those that must get a port, and the cheapest that would meet the quota and the rules on blocks."""
        program = self._program
        problem = program.problem
        chargers = program.chargers
        settings = problem.settings
        quota = settings.quota(settings.ports)
        counts_blocks = settings.min_blocks > 1 or settings.max_blocks is not None
        needed = np.array([problem.must_use(block) for block in problem.candidates])
        wanted = chargers.stall_required.copy()
        if not (quota or counts_blocks or needed.any()):
            return np.append(wanted, False)

        alone = (self._shares[program.origin] + self._fixed.min(axis=1)[:, None]).min(axis=0)
        order = np.lexsort((alone, ~wanted))
        order = order[np.isfinite(alone[order])]
        wanted[order[chargers.stall_accessible[order]][:quota]] = True
        needed[chargers.stall_block[wanted]] = True
        if counts_blocks:
            chosen = _blocks_to_use(problem, alone, needed)
            needed |= chosen & (settings.min_blocks > 1)
            if settings.max_blocks is not None:
                self._shares[:, ~chosen[chargers.stall_block]] = np.inf
                self._free[:-1] = chosen[chargers.stall_block]
        needed[chargers.stall_block[wanted]] = False
        for block in np.flatnonzero(needed):
            wanted[order[chargers.stall_block[order] == block][:1]] = True
        # A board gains by taking a wanted stall that it feeds for less than a board of its own would.
        self._shares[:, wanted] -= np.where(np.isfinite(alone), alone, 0)[wanted]
        return np.append(wanted, False)

    def _add_up(self, origins: Ints) -> None:
        totals = smallest_totals(self._shares[origins], len(self._counts) - 1)
        self._totals[origins] = totals
        largest = np.zeros(len(self._shares), dtype=np.intp)
        np.maximum.at(largest, self._program.origin, np.isfinite(self._fixed).cumsum(axis=1).argmax(axis=1))
        last = np.maximum(largest[origins], 1)
        with np.errstate(invalid="ignore"):
            reach = totals[np.arange(len(origins)), last] - totals[np.arange(len(origins)), last - 1]
        self._reach[origins] = np.nan_to_num(reach, nan=np.inf)

    def _fill(self, board: int, ports: int) -> int:
        """Gives the board up to so many ports, and returns how many."""
        program = self._program
        chargers = program.chargers
        origin = program.origin[board]
        a_port = program.charger_costs[origin] / chargers.ports
        usable = np.flatnonzero(np.isfinite(a_port) & self._free[chargers.stalls].all(axis=1))
        usable = usable[np.argsort(a_port[usable], kind="stable")]
        nearest = np.argsort(self._shares[origin], kind="stable")[:ports]
        waiting = int((self._wanted & self._free).sum())
        # Where most ports are spoken for, as in a plan that is being edited, this leaves few to try.
        unwanted = chargers.ports[usable] - self._wanted[chargers.stalls[usable]].sum(axis=1)
        usable = usable[(unwanted <= self.left - waiting) & (chargers.ports[usable] <= ports)]
        first = usable[np.isin(chargers.stalls[usable], nearest[self._wanted[nearest]]).any(axis=1)]
        room = ports
        size_room = program.largest[board]
        taken: list[int] = []
        for charger in np.concatenate([first, usable]):
            count = int(chargers.ports[charger])
            if count > room or program.problem.sizes[charger] > size_room:
                continue
            stalls = chargers.stalls[charger, :count]
            block = chargers.block[charger]
            wanted = int(self._wanted[stalls].sum())
            if (
                not self._free[stalls].all()
                or count > self._block_room[block]
                or self.left - count < waiting - wanted
            ):
                continue
            self._free[stalls] = False
            self._block_room[block] -= count
            self.left -= count
            self.chargers.append(int(charger))
            self.boards.append(board)
            waiting -= wanted
            room -= count
            size_room -= program.problem.sizes[charger]
            taken += stalls.tolist()
            if not (room and size_room):
                break
        if not taken:
            return 0
        stale = np.flatnonzero((self._shares[:, taken] <= self._reach[:, None] + 1e-3).any(axis=1))
        self._shares[:, taken] = np.inf
        self._add_up(stale)
        return ports - room


def _blocks_to_use(problem: NetworkProblem, costs: Floats, needed: Bools) -> Bools:
    """[block]: the cheapest set within the limits on their number, given a cost for each stall."""
    settings = problem.settings
    tables = []
    for number, block in enumerate(problem.candidates):
        cheapest = np.sort(costs[problem.chargers.stall_block == number])[: problem.capacity(block)]
        tables.append(np.append(np.inf if needed[number] else 0, cheapest.cumsum()))
    knapsack = Knapsack(tables, settings.all_ports, settings.min_blocks, settings.max_blocks)
    if np.isinf(knapsack.costs[settings.all_ports]):
        return np.ones(len(tables), dtype=bool)
    return np.array(knapsack.shares(settings.all_ports)) > 0


def _odd_ports(program: Program, most: int) -> Floats:
    """[ports]: what so many cost beyond their shares, for needing chargers of a dearer type."""
    chargers = program.chargers
    if program.problem.has_tiers:
        return np.zeros(most + 1)
    prices = np.full(5, np.inf)
    for ports in np.unique(chargers.ports):
        prices[ports] = chargers.price[chargers.ports == ports].mean()
    return _repeated(prices, most) - np.arange(most + 1) * (prices[1:] / np.arange(1, 5)).min()


def _repeated(costs: Floats, total: int) -> Floats:
    """[n]: the least cost of parts that add up to n, where a part of k costs `costs[k]`."""
    least = np.full(total + 1, np.inf)
    least[0] = 0
    for count in range(1, total + 1):
        span = min(count, len(costs) - 1)
        least[count] = (least[count - span : count][::-1] + costs[1 : span + 1]).min()
    return least
