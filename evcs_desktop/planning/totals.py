"""Makes a plan of chargers and feeders in either layout: adds raceways and devices, and the totals."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np
from msgspec.structs import replace

from ..model.geometry import Floats
from ..model.project import Project
from ..model.results.plan import Charger, Costs, Feeder, Leg, Plan
from .costs.cost_model import RunCost
from .costs.lifecycle import net_present_value, overhaul_cost
from .costs.protection_costs import upgrades_cost
from .problem import Problem
from .protection.fitting import fitted
from .raceways.laying import laid
from .routing.graph import climb
from .routing.measures import HOLES, LENGTH
from .routing.zones import zone_map

_SAME_PRICE = 1e-3
_SAME_LENGTH = 0.01


def run_measures(project: Project, legs: Sequence[Leg], lead: float) -> Floats:
    """Of a run as drawn, with its risers, and the metres that it runs before its first point."""
    measures = np.sum([zone_map(project.level(leg.level).zones).measure(leg.route) for leg in legs], axis=0)
    measures[LENGTH] += lead
    measures[HOLES] = sum(len(leg.holes) for leg in legs)
    return np.asarray(
        measures + sum(climb(project.levels, before.level, after.level) for before, after in pairwise(legs))
    )


def run_cost(problem: Problem, cost: RunCost) -> float:
    """What a run pays for itself. Under shared conduit, its conduit is priced when it is laid."""
    return float(np.sum(cost.own if problem.settings.conduit == "shared" else cost.total))


def finished_plan(
    problem: Problem,
    chargers: Sequence[Charger],
    feeders: Sequence[Feeder],
    protection: float,
    transformers: float = 0.0,
    losses: float = 0.0,
) -> Plan:
    """Rated as if its choices were optimal; a caller that has no proof replaces the status and the bound."""
    wiring = Costs(
        equipment=0.0,
        installation=0.0,
        protection=protection,
        feeders=float(sum(feeder.run_cost for feeder in feeders)),
        branches=sum(charger.run_cost for charger in chargers),
        site=0.0,
        annual=0.0,
        overhaul=0.0,
        dismantling=0.0,
        npv=0.0,
        transformers=transformers,
        losses=losses,
    )
    plan = Plan("optimal", 0.0, wiring, tuple(chargers), tuple(feeders), problem.fingerprint)
    if problem.settings.conduit == "shared" and np.isfinite(wiring.initial):
        plan = laid(problem, plan)
    if np.isfinite(plan.costs.initial):
        plan = fitted(problem.project, plan)
    costs = total_costs(problem.project, chargers, plan.costs)
    # The choice was made as if one emergency shutoff would do.
    further_shutoffs = sum(device.kind == "shutoff" for device in plan.devices or ()) - 1
    unforeseen = max(further_shutoffs, 0) * problem.project.prices.devices.shutoff
    status: Literal["optimal", "feasible"] = "feasible" if unforeseen else "optimal"
    return replace(plan, status=status, lower_bound=costs.npv - unforeseen, costs=costs)


def is_better(plan: Plan, than: Plan) -> bool:
    """Cheaper; or as cheap and tidier, with more of its conduit side by side."""
    if abs(plan.npv - than.npv) > _SAME_PRICE:
        return plan.npv < than.npv
    return (
        sum(trunk.length for trunk in plan.trunks) < sum(trunk.length for trunk in than.trunks) - _SAME_LENGTH
    )


def total_costs(project: Project, chargers: Sequence[Charger], wiring: Costs) -> Costs:
    """Keeps the protection, devices, runs, transformers and losses of `wiring`, and works out the rest."""
    prices = project.prices
    rows = [charger.row_in(prices) for charger in chargers if charger.tier == "installed"]
    upkeep = prices.site_annual + sum(row.yearly + row.ports * prices.port_annual for row in rows)
    costs = replace(
        wiring,
        equipment=sum(row.unit for row in rows),
        installation=sum(row.installation for row in rows),
        site=prices.site,
        upgrades=upgrades_cost(project),
        annual=upkeep + wiring.losses,
        overhaul=overhaul_cost(project.settings, upkeep),
        dismantling=sum(row.dismantling for row in rows),
    )
    return replace(costs, npv=net_present_value(project.settings, costs))
