"""The best plan in each of the risk study's draws of prices.

The rows layout with separate conduit is quick enough to optimize for every draw. All else uses a *pool*:
the plans that are best at a few extreme prices and at the first few draws. A fixed plan's NPV is linear in
each group's factor, so one matrix product prices the whole pool in every draw. A draw's true optimum may be
outside the pool, so regret can be understated, and never overstated.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..errors import Progress
from ..model.geometry import Floats
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.studies import PriceGroup, PriceRange
from ..planning.optimizer import best_plan, stage
from ..planning.repriced import at_prices
from ..planning.rows.problem import RowsProblem
from ..planning.rows.selection import Selector, cost_tables_of
from .scaling import scaled
from .searched import point_plan

_RANDOM_DRAWS = 6
_CHARGERS: tuple[PriceGroup, ...] = ("singles", "duals", "quads")
_WIRING: tuple[PriceGroup, ...] = ("cable", "conduit", "labour")
_EXTREMES: tuple[tuple[tuple[PriceGroup, ...], tuple[PriceGroup, ...]], ...] = (
    (("singles",), ("duals", "quads")),
    (("duals",), ("singles", "quads")),
    (("quads",), ("singles", "duals")),
    (_WIRING, ("protection", *_CHARGERS)),
    (("protection", *_CHARGERS), _WIRING),
)
"""Groups at their lowest, and groups at their highest: each favours another kind of plan."""


class Draws(NamedTuple):
    """Prices drawn for a project."""

    project: Project
    ranges: Sequence[PriceRange]
    factors: Floats
    """[draw, range]: times today's prices."""

    def project_at(self, factors: Floats) -> Project:
        by_group = dict(zip((each.group for each in self.ranges), factors.tolist(), strict=True))
        return replace(self.project, prices=scaled(self.project.prices, by_group))

    def npvs(self, plan: Plan) -> Floats:
        """[draw], of a plan that stays as it is."""
        today = at_prices(self.project, plan).npv
        parts = [at_prices(self.project_at(1 + row), plan).npv - today for row in np.eye(len(self.ranges))]
        return np.asarray(today + (self.factors - 1) @ parts)


class Rivals(NamedTuple):
    """The best plan found in each draw."""

    npvs: Floats
    plan: Callable[[int], Plan]
    pool_size: int = 0
    """How many different plans they were chosen from; 0 if each draw was optimized."""
    saving_today: float = 0.0
    """How much less than the chosen plan the pool's best costs at today's prices."""


def optimized_rivals(draws: Draws, progress: Progress) -> Rivals:
    """For the rows layout with separate conduit."""
    base = RowsProblem(draws.project)
    count = len(draws.factors)
    least = np.empty(count)
    for number, row in enumerate(draws.factors):
        progress(number / count, f"Draw {number + 1:,} of {count:,}")
        is_repeat = number and (row == draws.factors[number - 1]).all()
        least[number] = least[number - 1] if is_repeat else _least_npv(draws.project_at(row), base)
    return Rivals(least, lambda draw: best_plan(draws.project_at(draws.factors[draw]), effort="quick"))


def pooled_rivals(draws: Draws, plan: Plan, progress: Progress) -> Rivals:
    """For the network layout, and for shared conduit. The pool includes `plan`."""
    extremes = [
        [
            1 + (each.low * (each.group in low) + each.high * (each.group in high)) / 100
            for each in draws.ranges
        ]
        for low, high in _EXTREMES
    ]
    rows = dict.fromkeys(map(tuple, [*extremes, *draws.factors[:_RANDOM_DRAWS].tolist()]))
    samples = [np.array(row) for row in rows if set(row) - {1}]
    pool = {_design(plan): plan}
    for number, row in enumerate(samples):
        share = number / len(samples)
        step = stage(progress, share, share + 1 / len(samples), f"Prices {number + 1} of {len(samples)}")
        if found := point_plan(draws.project_at(row), step):
            pool.setdefault(_design(found), found)
    plans = list(pool.values())
    npvs = np.array([draws.npvs(each) for each in plans])  # [plan, draw]

    def best_in(draw: int) -> Plan:
        return at_prices(draws.project_at(draws.factors[draw]), plans[npvs[:, draw].argmin()])

    today = [at_prices(draws.project, each).npv for each in plans]
    return Rivals(npvs.min(axis=0), best_in, len(plans), today[0] - min(today))


def _design(plan: Plan) -> object:
    """What is built, apart from its prices."""
    return tuple(replace(run, run_cost=0.0) for run in plan.runs)


def _least_npv(project: Project, base: RowsProblem) -> float:
    """Over the routes that were found at today's prices."""
    problem = RowsProblem(project)
    problem.routes = base.routes
    picks = Selector(problem, cost_tables_of(problem)).best(project.settings.ports)
    return problem.site_cost + sum(pick.cost for pick in picks) if picks else np.inf
