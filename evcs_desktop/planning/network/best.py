"""The best plan so far, while the searches of the network layout run."""

import time

import numpy as np
from msgspec.structs import replace

from ...errors import CancelledError, EvcsError, Progress
from ...model.results.plan import Plan
from ..stages import Effort, Improved
from ..totals import is_better
from .assembly import assemble
from .diagnosis import error_by_trial, plain_reason
from .integer import PROOF_TOLERANCE
from .problem import NetworkProblem, RunPrice
from .program import Program, Selection
from .search import Search


class BestSoFar:
    """Keeps the cheapest plan and the highest bound of one or more searches."""

    def __init__(self, time_limit: float, progress: Progress, improved: Improved | None) -> None:
        self._time_limit = time_limit
        self._deadline = time.monotonic() + time_limit
        self._progress = progress
        self._improved = improved
        self._share = 0.0
        self._finishing = False
        self._timed_out = False
        self._plan: Plan | None = None
        self._bound = 0.0
        self._undrawn: tuple[Program, Selection] | None = None
        """A better selection, which is drawn only when it is wanted, as that is slow in a large garage."""

    @property
    def has_plan(self) -> bool:
        return self._plan is not None or self._undrawn is not None

    @property
    def plan(self) -> Plan:
        """Once a search has ended."""
        return self._rated()

    @property
    def gap(self) -> float:
        """The most that its plan could be above the optimum, as a share of its NPV. Zero once proven."""
        plan = self._rated()
        return 0.0 if plan.status == "optimal" else 1 - plan.lower_bound / plan.npv

    def check_in(self) -> None:
        """Raises CancelledError when the work is to stop."""
        if self._finishing:
            return
        self._progress(self._share, "Improving the plan" if self.has_plan else "Finding sites and routes")
        if self.has_plan and time.monotonic() > self._deadline:
            self._timed_out = True
            raise CancelledError

    def search(self, problem: NetworkProblem, price: RunPrice, effort: Effort, *, bounds: bool) -> Search:
        """Searches at those prices of runs.

        `bounds` says that no run can cost less, so that its bound holds.
        """
        if effort == "quick" and problem.may_start_without_centrals:
            # Pricing them is a third of a first plan's work.
            search = self._started(Program(problem, price, with_centrals=False), bounds=False)
            if search.plan is not None:
                self._draw()
                return search
        program = Program(problem, price)
        search = self._started(program, bounds and problem.has_every_route)
        if search.plan is None and (reason := plain_reason(program)):
            raise problem.no_plan(reason)
        if not (program.boards and len(problem.chargers)):
            raise error_by_trial(program)
        search.improve(effort)
        if search.plan is None and search.proven:
            raise error_by_trial(program)
        if search.plan is None:
            raise EvcsError(
                "No plan was found, though one may exist; "
                "relax the limits on blocks, panels or accessible ports."
            )
        self._draw()
        return search

    def offer(self, plan: Plan) -> None:
        """Keeps a finished plan if it is the cheapest yet."""
        self._keep(plan)
        self._report()

    def raise_bound(self, npv: float) -> None:
        self._bound = max(self._bound, npv)

    def finish(self) -> Plan:
        self._finishing = True
        if self._plan is None or self._improved is None:
            self._draw()
        plan = self._rated()
        if self._timed_out and plan.status != "optimal":
            note = (
                f"The search ended at its time limit of {self._time_limit:g} s; "
                "a longer one may find a cheaper plan."
            )
            return replace(plan, warnings=(*plan.warnings, note))
        return plan

    def _started(self, program: Program, bounds: bool) -> Search:
        """A search that has looked for its first plan, and reports each better one here."""
        problem = program.problem
        fixed_costs = problem.site_cost
        latest: Selection | None = None

        def changed(share: float) -> None:
            nonlocal latest
            self._share = max(self._share, share)
            if search.plan is not None and search.plan is not latest:
                latest = search.plan
                self._undrawn = (program, latest)
            if bounds and np.isfinite(search.bound):
                self._bound = max(self._bound, search.bound + fixed_costs)
            self._report()

        search = Search(program, self.check_in, changed)
        if program.boards and len(problem.chargers):
            if self._plan is None:
                # The first search has the chargers' own prices. A later one's may hold guesses at a trench.
                least_a_port = (problem.chargers.price / problem.chargers.ports).min()
                self.raise_bound(fixed_costs + problem.settings.all_ports * float(least_a_port))
            search.start()
        return search

    def _keep(self, plan: Plan) -> None:
        if np.isfinite(plan.npv) and (self._plan is None or is_better(plan, self._plan)):
            self._plan = plan

    def _draw(self) -> None:
        if self._undrawn:
            self._keep(assemble(*self._undrawn))
            self._undrawn = None

    def _report(self) -> None:
        if self._improved and self.has_plan:
            self._draw()
            self._improved(self._rated())

    def _rated(self) -> Plan:
        plan = self._plan
        assert plan
        # Routes are searched a hair clear of corners and drawn through them, so the two prices differ a
        # little.
        proven = plan.npv - self._bound <= PROOF_TOLERANCE + 1e-8 * plan.npv
        return replace(
            plan, status="optimal" if proven else "feasible", lower_bound=plan.npv if proven else self._bound
        )
