"""Rebates, and the cheapest plan once they are taken off.

A fixed rebate, or one by the port, is the same for every plan. A percentage with a cap is not: it makes money
that is spent up front cheaper than money spent later, but only up to the cap. Each such rebate is the lesser
of two straight lines, so the cost after rebates is the greatest of several: one for each number of them that
has reached its cap. The cheapest plan under any one line bounds the true cost, and is the optimum if that
line is the one that holds for it. So the lines are tried in turn until one does.
"""

import math
from collections.abc import Callable

from msgspec.structs import replace

from ..model.pricing.estimating import Rebate
from ..model.pricing.installed import installed_prices
from ..model.project import Project
from ..model.results.fingerprint import current_plan, fingerprint
from ..model.results.plan import Plan
from .stages import Improved

_HALF_A_CENT = 0.005
_LEAST_PAID = 1e-3
"""Of the up-front cost, however much is rebated; a search needs prices above zero."""


def as_installed(project: Project) -> Project:
    """At the prices that planning sees, which are before any rebate."""
    prices = installed_prices(project.prices, project.settings.sizing)
    return project if prices == project.prices else replace(project, prices=prices)


def before_rebates(project: Project, *, installed: bool = False) -> Project:
    """For a study. Its plan stays current, though it may then no longer be the cheapest."""
    terms = replace(project.prices.estimating, rebates=())
    gross = (
        as_installed(project)
        if installed
        else replace(project, prices=replace(project.prices, estimating=terms))
    )
    plan = current_plan(project)
    if gross == project or plan is None:
        return gross
    has_percentage = any(rebate.basis == "percent" for rebate in project.prices.estimating.rebates)
    return replace(
        gross, plan=None if has_percentage else replace(rebated(gross, plan), inputs=fingerprint(gross))
    )


def rebate_amounts(project: Project, plan: Plan) -> list[float]:
    """Of each of the project's rebates. Together they never pass the up-front cost."""
    left = plan.costs.initial
    amounts = []
    for rebate in project.prices.estimating.rebates:
        amounts.append(min(rebate.amount * _quantity(rebate, plan), _cap(rebate), left))
        left -= amounts[-1]
    return amounts


def rebated(project: Project, plan: Plan) -> Plan:
    """With the project's rebates in place of any that it has. Its bound moves with its cost."""
    amount = sum(rebate_amounts(project, plan), 0.0)
    change = plan.costs.rebates - amount
    costs = replace(plan.costs, rebates=amount, npv=max(plan.npv + change, 0))
    return replace(plan, costs=costs, lower_bound=plan.lower_bound and max(plan.lower_bound + change, 0))


def best_after_rebates(
    project: Project,
    search: Callable[[Project, Improved | None], Plan],
    at_prices: Callable[[Project, Plan], Plan],
    improved: Improved | None,
) -> Plan:
    """`search` finds the best plan of a project with no rebates, and `at_prices` prices one for another."""
    rebates = project.prices.estimating.rebates
    shares = [each for each in rebates if each.basis == "percent" and each.amount]
    shares.sort(key=lambda each: _cap(each) / each.amount)
    best: Plan | None = None
    bound = 0.0
    capped = 0
    """How many of the shares are taken to be at their caps."""

    def take(found: Plan) -> Plan:
        nonlocal best, bound
        plan = at_prices(project, found)
        sure = sum(
            min(each.amount * _quantity(each, plan), _cap(each))
            for each in rebates
            if each.basis != "percent"
        )
        bound = max(
            bound, found.lower_bound * _paid(shares[capped:]) - sure - sum(map(_cap, shares[:capped]))
        )
        best = plan if best is None or plan.npv <= best.npv else best
        is_proven = best.npv - bound <= _HALF_A_CENT
        return replace(best, status="optimal" if is_proven else "feasible", lower_bound=min(bound, best.npv))

    def report(found: Plan) -> None:
        if improved:
            improved(take(found))

    tried = set()
    while True:
        tried.add(capped)
        weighted = _with_later_costs(as_installed(project), 1 / _paid(shares[capped:]))
        found = search(weighted, improved and report)
        plan = take(found)
        capped = sum(each.amount / 100 * found.costs.initial >= _cap(each) for each in shares)
        if capped in tried:
            return plan


def _quantity(rebate: Rebate, plan: Plan) -> float:
    ports = {"port": plan.ports_of("installed"), "ready": plan.ports_of("ready")}
    return {"fixed": 1, "percent": plan.costs.initial / 100, **ports}[rebate.basis]


def _cap(rebate: Rebate) -> float:
    return math.inf if rebate.cap is None else rebate.cap


def _paid(shares: list[Rebate]) -> float:
    """The share of further up-front cost that the owner pays, while those are under their caps."""
    return max(1 - sum(each.amount for each in shares) / 100, _LEAST_PAID)


def _with_later_costs(project: Project, factor: float) -> Project:
    """Making those dearer ranks plans as making the up-front cost cheaper would."""
    prices = project.prices
    chargers = tuple(
        replace(
            row,
            maintenance=row.maintenance * factor,
            dismantling=row.dismantling * factor,
            fee=row.fee * factor,
        )
        for row in prices.chargers
    )
    yearly = {name: getattr(prices, name) * factor for name in ("site_annual", "port_annual", "energy")}
    return replace(project, prices=replace(prices, chargers=chargers, **yearly))
