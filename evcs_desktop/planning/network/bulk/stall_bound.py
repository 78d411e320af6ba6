"""A lower bound over every way of making circuits, from a simpler problem that has only stalls and boards.

Give each stall a *share* at each board, for each tier, such that no circuit costs less than the shares of its
stalls. A plan then costs at least its shares and its boards, and `ascent` bounds that.

Any first guess at the shares can be made true: take what each circuit costs beyond its stalls' guesses, split
that evenly, and add to each guess the least that any of its circuits gives it. The guess is a part of the
stall's own branch, so the shares rise with distance as the circuits do, and little is lost.

Where all 50 stalls of a block are served four to a circuit, 13 circuits have two *gaps* between them. Gaps
take room on a board, and leave part of a branch unpaid. So they are customers too, with shares of their own.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ....model.geometry import Bools, Floats, Ints
from ...routing.work import CheckIn, batches
from ..circuits import CircuitCandidates
from ..program import Program, Selection
from ..relaxation import rounding_cuts
from .ascent import Ascent, Customers, Prices, tie_breakers
from .board_table import BoardTable, board_table

_CELLS_AT_ONCE = 600_000
_CUTS = 4
_INSTALLED, _READY, _CAPABLE = range(3)
_ROUNDING = 1e-6
"""The share of the bound that is given up for sums in single precision."""


def stall_bound(
    program: Program,
    circuits: CircuitCandidates,
    plan: Selection,
    rounds: int,
    enough: float,
    check_in: CheckIn,
) -> float:
    """`plan` gives the first prices. The work ends once the bound is `enough`."""
    problem = program.problem
    settings = problem.settings
    counts = np.array([settings.ports, settings.ready, settings.capable], dtype=float)
    shares = _Shares(program, circuits, check_in)
    by_ports = settings.sizing == "table"

    # Under table prices a gap takes no room, and simply pays the least that it can.
    gap_blocks = np.repeat(np.arange(len(shares.gaps)), shares.gaps)
    for_gaps = float(shares.of_gaps.min(axis=0)[gap_blocks].sum()) if by_ports else 0.0
    gap_blocks = gap_blocks[: 0 if by_ports else None]
    of_gaps = np.broadcast_to(shares.of_gaps[:, gap_blocks], (3, len(shares.of_gaps), len(gap_blocks)))
    costs = np.concatenate([shares.of_stalls, of_gaps], axis=2)[counts > 0][:, program.origin]
    required = np.append(shares.required, np.ones(len(gap_blocks), dtype=bool))
    counted = np.arange(len(required)) < circuits.stall_count
    customers = Customers(
        costs,
        np.ones(len(required), dtype=np.intp),
        required,
        counts[counts > 0],
        counted,
        problem.ports_a_size[1],
    )

    sizes = problem.sizes
    ports, loads = (float((each / sizes).min()) for each in (circuits.ports, circuits.circuits))
    slots = problem.ports_a_size[1]
    least = -(-(settings.all_ports + len(gap_blocks)) // slots)
    plan_sizes = np.bincount(plan.boards, sizes[plan.chargers]).astype(np.intp)
    bound = np.inf
    for fixed, table in _cases(program, board_table(program, ports, loads, settings.all_ports)):
        table = _with_cuts(table, least, plan_sizes)
        ascent = Ascent(table, customers, _first_prices(table, customers, np.unique(plan.boards)), check_in)
        ascent.climb(rounds, min(enough, bound) - for_gaps - fixed)
        bound = min(bound, ascent.best.bound + for_gaps + fixed)
    return bound * (1 - _ROUNDING)


def _cases(program: Program, table: BoardTable) -> Iterator[tuple[float, BoardTable]]:
    """With a central transformer or without, each with what it surely pays. Several are not told apart."""
    if len(program.centrals) != 1:
        yield 0.0, table
        return
    (central,) = program.centrals.values()
    sizes = np.arange(len(central.costs))
    smallest = int(np.isfinite(central.costs[1:]).argmax()) + 1
    larger = sizes > smallest
    spread = (central.costs[1:] / sizes[1:]).min()
    rate = np.clip(
        ((central.costs[larger] - central.costs[smallest]) / (sizes[larger] - smallest)).min(initial=spread),
        0,
        spread,
    )
    costs = table.costs + np.outer(
        program.is_behind_central, (rate - spread) * np.arange(table.costs.shape[1])
    )
    is_displaced = program.site == central.site
    table_with = table._replace(costs=costs, required=table.required & ~is_displaced)
    yield 0.0, table.without(program.is_behind_central)
    yield (
        float((central.costs - rate * sizes)[1:].min()),
        table_with.without(is_displaced & (program.role != "central")),
    )


def _with_cuts(table: BoardTable, least: int, plan_sizes: Ints) -> BoardTable:
    """The sizes add up to `least`, also when rounded to the plan's largest boards (see `relaxation`)."""
    divisors = np.unique(plan_sizes[(plan_sizes > 1) & (plan_sizes < least)])[-_CUTS:]
    weights, lowers = rounding_cuts(table.costs.shape[1], divisors, least)
    cuts = np.broadcast_to(-weights[:, None], (len(divisors), *table.costs.shape))
    return table._replace(usage=np.concatenate([table.usage, cuts]), limits=np.append(table.limits, -lowers))


def _first_prices(table: BoardTable, customers: Customers, boards: Ints) -> Prices:
    """What each customer costs at the nearest of the plan's boards, with its part of that."""
    boards = boards if np.isfinite(table.rates[boards]).all() else np.arange(len(table.costs))
    served = (customers.costs[:, boards] + table.rates[boards, None] / customers.slots).min(axis=1)
    main = int(customers.counts.argmax())
    total = int(customers.counts.sum())
    finite = np.where(np.isfinite(served[main]), served[main], np.nan_to_num(served.min(axis=0), posinf=0))
    is_possible = np.isfinite(served.min(axis=0))
    # The last stall in sets the price of the main tier, and the last to change to another tier sets that
    # one's.
    kinds = np.full(len(served), np.sort(finite[customers.counted & is_possible])[:total].max(initial=0))
    for kind, count in enumerate(customers.counts.astype(int).tolist()):
        extra = np.sort((served[kind] - finite)[customers.counted])[:count]
        kinds[kind] += extra[np.isfinite(extra)].max(initial=-np.inf) if np.isfinite(extra).any() else 0
    own = np.nan_to_num((served - kinds[:, None] * customers.counted).min(axis=0), posinf=0)
    own = np.where(customers.required, own, np.minimum(own, 0)) - tie_breakers(len(own))
    return Prices(own, kinds, np.zeros(len(table.limits)))


class _Shares:
    def __init__(self, program: Program, circuits: CircuitCandidates, check_in: CheckIn) -> None:
        problem = program.problem
        self._circuits = circuits
        self._most = most = problem.project.electrical.ports_a_circuit
        usable = circuits.of_stall[:, 0] < len(circuits)
        self.required: Bools = circuits.stall_required | (
            usable & (usable.sum() == problem.settings.all_ports)
        )
        blocks = len(problem.candidates)
        is_full = np.bincount(circuits.stall_block, usable & ~self.required, blocks) == 0
        self._own_gaps = most * circuits.circuits - circuits.ports
        in_block = np.bincount(circuits.stall_block, usable, blocks).astype(np.intp)
        self.gaps: Ints = -in_block % most * is_full * (self._own_gaps >= 0).all()
        """[block]: the fewest that it can have."""
        circuit, slot = np.nonzero(circuits.stalls < circuits.stall_count)
        entries = (np.ones(len(circuit), dtype=np.float32), (circuit, circuits.stalls[circuit, slot]))
        self._incidence = csr_array(entries, shape=(len(circuits), circuits.stall_count))
        self._tier = np.where(circuits.tiers[:, _INSTALLED] > 0, _INSTALLED, circuits.tiers.argmax(axis=1))
        self._serving = [self._serving_stalls(self._tier == tier) for tier in range(3)]

        origins = len(program.charger_costs)
        self.of_stalls = np.empty((3, origins, circuits.stall_count), dtype=np.float32)
        """[tier, origin, stall]"""
        self.of_gaps = np.zeros((origins, blocks), dtype=np.float32)
        for batch in batches(origins, _CELLS_AT_ONCE // len(circuits), check_in):
            self._share_out(batch, np.ascontiguousarray(program.charger_costs[batch].T, dtype=float))

    def _share_out(self, origins: slice, costs: Floats) -> None:
        """`costs` are [circuit, origin].

        Ready stalls and gaps come first, and the other tiers pay the rest.
        """
        circuits = self._circuits
        lone = np.flatnonzero(circuits.ports == 1)
        guess = np.full((circuits.stall_count, costs.shape[1]), np.inf)
        np.minimum.at(guess, circuits.stalls[lone, 0], costs[lone] / self._most)
        guess[np.isinf(guess)] = 0
        for _ in range(2):
            ready = guess + self._least(_READY, costs - self._incidence @ guess)
            guess = np.where(np.isfinite(ready), ready, guess)
        rest = costs - self._incidence @ guess
        gapped = np.flatnonzero(
            (self._tier == _READY) & (self._own_gaps > 0) & (self.gaps[circuits.block] > 0)
        )
        of_gaps = np.full((len(self.gaps), costs.shape[1]), np.inf)
        blocks, starts = np.unique(circuits.block[gapped], return_index=True)
        if len(gapped):
            of_gaps[blocks] = np.minimum.reduceat(rest[gapped] / self._own_gaps[gapped, None], starts)
        of_gaps = np.maximum(np.nan_to_num(of_gaps, posinf=0), 0)
        rest -= of_gaps[circuits.block] * self._own_gaps[:, None]
        self.of_gaps[origins] = of_gaps.T
        # A ready stall beside a charger has paid its guess, even where no circuit of ready stalls holds it.
        self.of_stalls[_READY, origins] = np.where(circuits.stall_lowest[:, None] >= _READY, guess, np.inf).T
        out_of_reach = np.isinf(ready) & np.isinf(self._least(_INSTALLED, rest))
        self.of_stalls[_READY, origins][out_of_reach.T] = np.inf
        for tier in (_INSTALLED, _CAPABLE):
            self.of_stalls[tier, origins] = (guess + self._least(tier, rest)).T

    def _least(self, tier: int, rest: Floats) -> Floats:
        """[stall, origin]: the least that a port of that tier has of the rest, among the stall's circuits."""
        serving = self._serving[tier]
        least = np.full((self._circuits.stall_count, rest.shape[1]), np.inf)
        if serving.nnz:
            stalls = np.flatnonzero(np.diff(serving.indptr))
            a_port = rest / np.maximum(self._circuits.tiers[:, tier, None], 1)
            least[stalls] = np.minimum.reduceat(a_port[serving.indices], serving.indptr[stalls])
        return least

    def _serving_stalls(self, among: Bools) -> csr_array:
        """[stall, circuit]"""
        serving = csr_array(self._incidence.T * among)
        serving.eliminate_zeros()
        return serving
