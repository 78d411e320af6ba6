"""Finds the cheapest selection of chargers and boards, and says how far from the optimum it can at most be.

1. `greedy` gives a first plan.
2. `relaxation` gives a bound, and shows which boards are worth opening.
3. `dive` settles on boards, and a small integer program gives them their sizes and chargers.
4. The bound rules out nearly all pairs of charger and board (see `pricing`). If few enough are left, an
   integer program over them finds the optimum and proves it.

With tiers or shared circuits, `bulk` gives the first plans, and in a large job the bound too.

Every limit on the work is a count, not a time, so the same input gives the same plan.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..routing.work import CheckIn
from ..stages import Effort
from .bulk.cases import case_bounds
from .bulk.plans import FURTHER, QUICK, THOROUGH, bulk_plans, polished
from .bulk.stall_bound import stall_bound
from .circuits import CircuitCandidates
from .dive import dive
from .greedy import first_plans, on_nearer_boards
from .integer import PROOF_TOLERANCE, solve_part
from .pricing import Pricing
from .program import Program, Selection
from .relaxation import Relaxation, SolverError

_GOOD_GAP = 0.005
"""The share of the NPV within which a plan is good enough to stop at, unless a proof is wanted."""
_PART_GAP = 0.002
"""How near to its own optimum a part is solved, where it is solved for a plan and not for a proof."""
_TAIL = 5e-4
"""In a large garage the last rounds of the relaxation are slow, and are left out once it is this near."""
_LARGE = 3000
"""Candidate chargers."""
_FEWEST_NEW_BOARDS = 10
_MOST_ROUNDS = 200
_MOST_CUT_ROUNDS = 6
_PART_NODES = 50
_PROOFS = ((300, 300), (1000, 1000))
"""The most pairs and the most nodes of each try. More than this takes HiGHS tens of seconds."""
_LAST_RESORT = (20_000, 20_000)
"""The same, while there is no plan at all."""
_FEW_PORTS = 40
_MANY_PORTS = 600
_BULK_GAP = 0.019
"""With tiers, a job of few ports goes on to the relaxation, and one of many never does. One in between goes
on at full effort, until its plan is this near to its bound."""
_MOST_WITH_CENTRAL = 150
"""Ports. With a central transformer, the relaxation of more takes minutes, for a bound that is no higher."""
_BOUND_ROUNDS = 400


class Search:
    """`changed` is called with the share of the work that is done, after each better plan or bound."""

    def __init__(
        self, program: Program, check_in: CheckIn, changed: Callable[[float], None] = lambda share: None
    ) -> None:
        self.program = program
        self._check_in = check_in
        self._changed = changed
        self._share = 0.0
        self._fixed_costs = program.problem.site_cost
        self.plan: Selection | None = None
        self.cost = np.inf
        """Without what every plan pays for the site, as is `bound`."""
        self.bound = program.least_charger_costs()
        """Infinite once it is proven that no plan exists."""
        self._start = Selection.joined([])
        self._is_bulk = False

    @property
    def proven(self) -> bool:
        return self.bound >= self.cost - PROOF_TOLERANCE

    def start(self) -> None:
        """Looks for a first plan."""
        for plan in self._first_plans():
            if self.consider(plan) or self.plan is None:
                self._start = plan
        if self.plan is not None and self.program.problem.project.fixed.chargers:
            self.consider(on_nearer_boards(self.program, self.plan))

    def improve(self, effort: Effort) -> None:
        """Raises SolverError only if there is no plan to keep."""
        if self._is_done(effort):
            return
        try:
            self._improve(effort)
        except SolverError:
            if self.plan is None:
                raise

    def consider(self, plan: Selection | None) -> bool:
        """Keeps a plan that is sound and better."""
        cost = np.inf if plan is None else self.program.cost(plan)
        if cost >= self.cost - 1e-6:
            return False
        self.plan = plan
        self.cost = cost
        self._changed(self._share)
        return True

    def _first_plans(self) -> Iterator[Selection]:
        if self.program.problem.has_tiers:
            yield from bulk_plans(self.program, None, QUICK, self._check_in)
        if self.plan is None:
            yield from first_plans(self.program, self._check_in)

    def _improve_in_bulk(self, circuits: CircuitCandidates, effort: Effort) -> bool:
        """Whether that is as far as the search should go."""
        program = self.program
        ports = program.problem.settings.all_ports
        self._plan_in_bulk(THOROUGH)
        if self.plan is None or ports <= _FEW_PORTS:
            return False
        self._is_bulk = True
        enough = self.cost - _GOOD_GAP * (self.cost + self._fixed_costs)
        self._raise_bound(stall_bound(program, circuits, self.plan, _BOUND_ROUNDS, enough, self._check_in))
        if effort != "full":
            return True
        for work in FURTHER[: 1 if ports > _MANY_PORTS else None]:
            if not self._is_within(_BULK_GAP):
                self._plan_in_bulk(work)
        return (
            ports > _MANY_PORTS
            or (bool(program.centrals) and ports > _MOST_WITH_CENTRAL)
            or self._is_within(_BULK_GAP)
        )

    def _plan_in_bulk(self, work: tuple[int, int]) -> None:
        earlier = self.plan
        for plan in bulk_plans(self.program, earlier, work, self._check_in):
            self.consider(plan)
        if earlier is not None and self.plan is earlier:
            for plan in polished(self.program, earlier, work[1], self._check_in):
                self.consider(plan)

    def _improve(self, effort: Effort) -> None:
        program = self.program
        if isinstance(program.chargers, CircuitCandidates) and self._improve_in_bulk(
            program.chargers, effort
        ):
            return
        start = self._start if self.plan is None else self.plan
        if self.plan is None and self._is_impossible(start):
            self.bound = np.inf
            return
        relaxation = Relaxation(program, start, program.shortfall_price(), self._check_in)
        pricing = self._relax(relaxation)
        if self._is_done(effort):
            return
        self._share = 0.4
        undived = Selection.joined([relaxation.in_use(), pricing.nearest(relaxation.open_boards())])
        dived = dive(relaxation)
        self.consider(relaxation.in_use(0.5))
        if not (self._is_done(effort) or self._is_near_a_proof(pricing)):
            self._solve_for_a_plan(dived, effort)
        self._share = 0.6
        self._prove(pricing, *_PROOFS[0], effort)
        wider = Selection.joined([undived, dived])
        if not self._is_within(_GOOD_GAP) and len(wider.boards) > len(dived.boards):
            self._solve_for_a_plan(wider, effort)
        self._share = 0.8
        if effort == "full":
            self._prove(pricing, *_PROOFS[1], effort)
        if self.plan is None:
            self._prove(pricing, *_LAST_RESORT, effort)
        elif effort == "full" and self._is_bulk and not self._is_done(effort):
            enough = self.cost - _BULK_GAP * (self.cost + self._fixed_costs)
            for bound in case_bounds(program, self.plan, enough, self._check_in):
                self._raise_bound(bound)

    def _is_within(self, share: float) -> bool:
        return self.plan is not None and self.cost - self.bound <= share * (self.cost + self._fixed_costs)

    def _is_done(self, effort: Effort) -> bool:
        if self._is_bulk and self._is_within(_BULK_GAP):
            return True
        if effort == "full" or self.plan is None:
            return self.proven
        return effort == "quick" or self._is_within(_GOOD_GAP)

    def _raise_bound(self, bound: float) -> None:
        if (bound := min(bound, self.cost)) > self.bound:
            self.bound = bound
            self._changed(self._share)

    def _is_impossible(self, start: Selection) -> bool:
        """With nothing to pay for but shortfalls, a bound above zero shows that every plan has some."""
        relaxation = Relaxation(self.program.without_costs(), start, 1.0, self._check_in)
        for _ in range(_MOST_ROUNDS):
            relaxation.solve()
            if relaxation.objective < 1e-6:
                break
            pricing = relaxation.pricing()
            if pricing.bound > 1e-3:
                return True
            if not relaxation.add(pricing.entering(relaxation.new_boards_a_round(_FEWEST_NEW_BOARDS))):
                break
        return False

    def _relax(self, relaxation: Relaxation) -> Pricing:
        """Returns the pricing with the highest bound."""
        relaxation.solve()
        best = pricing = relaxation.pricing()
        cut_rounds = 0
        for _ in range(_MOST_ROUNDS):
            self.consider(relaxation.in_use(0.5))
            self._raise_bound(pricing.bound)
            best = pricing if pricing.bound > best.bound else best
            in_tail = relaxation.objective - best.bound < _TAIL * relaxation.objective
            if self._is_done("full") or (in_tail and len(self.program.chargers) > _LARGE):
                break
            if not relaxation.add(pricing.entering(relaxation.new_boards_a_round(_FEWEST_NEW_BOARDS))):
                cut_rounds += 1
                if cut_rounds > _MOST_CUT_ROUNDS or not relaxation.add_cuts():
                    break
            relaxation.solve()
            pricing = relaxation.pricing()
        return best

    def _solve_for_a_plan(self, pairs: Selection, effort: Effort) -> None:
        if not self._is_done(effort):
            gap = _PART_GAP * self.bound
            outcome = solve_part(self.program, pairs, None, self.plan, self._check_in, _PART_NODES, gap)
            self.consider(outcome.plan)

    def _is_near_a_proof(self, pricing: Pricing) -> bool:
        """Whether every better plan lies in a part so small that the first try at a proof takes it whole."""
        if self.plan is None or not self._is_within(_GOOD_GAP):
            return False
        gap = self.cost - pricing.bound + PROOF_TOLERANCE
        return pricing.within(gap, _PROOFS[0][0])[2] >= gap

    def _prove(self, pricing: Pricing, most_pairs: int, nodes: int, effort: Effort) -> None:
        """A plan either lies in the part within some margin of the bound, or costs more than that margin."""
        if self._is_done(effort):
            return
        gap = self.cost - pricing.bound + PROOF_TOLERANCE
        pairs, options, margin = pricing.within(gap, most_pairs)
        if self.plan is not None and margin < gap / 2:
            return
        outcome = solve_part(
            self.program, pairs, options, self.plan, self._check_in, nodes, PROOF_TOLERANCE / 2
        )
        self.consider(outcome.plan)
        self._raise_bound(min(outcome.bound, pricing.bound + margin))
