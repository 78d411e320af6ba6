"""Prices a plan afresh from its drawn routes, with plain arithmetic."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from ...model.pricing.prices import Prices
from ...model.pricing.size_prices import rated_price
from ...model.project import Project
from ...model.results.plan import Charger, Feeder, Plan, Trunk
from ..routing.measures import ZONE_COST, ZONED
from ..routing.zones import zone_map
from .wiring import run_length

_CENT = 0.005


class Repriced(NamedTuple):
    initial: float
    annual: float
    dismantling: float
    npv: float


def repriced(project: Project, plan: Plan) -> Repriced:
    prices = project.prices
    settings = project.settings
    rows = [prices.charger(charger.mount, charger.ports) for charger in plan.chargers]
    initial = prices.communication + prices.software + prices.security
    initial += sum(row.unit + row.installation + prices.fuse + prices.junction_box for row in rows)
    initial += sum(_run(project, run) for run in plan.runs)
    initial += _protection(project, plan) + sum(_trunk(project, trunk) for trunk in plan.trunks)
    annual = prices.site_annual + plan.ports * prices.port_annual + sum(row.maintenance for row in rows)
    dismantling = sum(row.dismantling for row in rows)

    npv = initial
    for year in range(1, settings.years + 1):
        paid = annual * (1 + settings.overhaul_factor * (year == settings.overhaul_year))
        npv += (paid + dismantling * (year == settings.years)) / (1 + settings.discount_rate / 100) ** year
    return Repriced(initial, annual, dismantling, npv)


def price_faults(project: Project, plan: Plan) -> Iterator[str]:
    initial, annual, dismantling, npv = repriced(project, plan)
    for name, stated, found in (
        ("initial cost", plan.costs.initial, initial),
        ("annual cost", plan.costs.annual, annual),
        ("dismantling cost", plan.costs.dismantling, dismantling),
        ("NPV", plan.npv, npv),
    ):
        if abs(stated - found) > _CENT + 1e-12 * found:
            yield f"The plan's {name} is {stated:,.2f}, but what it draws costs {found:,.2f}."
    if plan.lower_bound > plan.npv + _CENT:
        yield "The plan's lower bound is above its own cost."


def _protection(project: Project, plan: Plan) -> float:
    sizes = project.prices.sized(project.settings.sizing)
    branches = (
        c.circuit.circuits * rated_price(sizes.breakers, c.circuit.breaker)
        if c.circuit
        else project.prices.breaker
        for c in plan.chargers
    )
    ratings = [feeder.circuit.breaker for feeder in plan.feeders if feeder.circuit]
    return sum(branches) + sum(
        rated_price(sizes.breakers, amps) + rated_price(sizes.hubs, amps) for amps in ratings
    )


def _run(project: Project, run: Charger | Feeder) -> float:
    ports = run.ports
    circuit = run.circuit
    prices = project.prices
    (length, holes) = run_length(project, run)
    measured = [zone_map(project.level(leg.level).zones).measure(leg.route) for leg in run.legs]
    zoned, zone_cost = (float(sum(measures[place] for measures in measured)) for place in (ZONED, ZONE_COST))
    sets = 1
    conduit = _conduit(project, "")
    own = length * (_cable(prices, ports) + prices.cable_labour)
    if circuit:
        conductors = dict(prices.sized(project.settings.sizing).conductors)
        wires = circuit.circuits * circuit.wires * conductors[circuit.conductor] + conductors[circuit.ground]
        sets = circuit.sets
        conduit = _conduit(project, circuit.conduit)
        own = sets * (
            circuit.cable_length * (wires + prices.cable_labour) + project.electrical.vertical * conduit
        )
    if project.settings.conduit == "shared":
        return own
    return own + sets * ((length - zoned) * conduit + holes * prices.core_hole) + zone_cost


def _trunk(project: Project, trunk: Trunk) -> float:
    _, zoned, zone_cost, _ = zone_map(project.level(trunk.level).zones).measure(trunk.ends)
    conduits = sum(_conduit(project, conduit.size) for conduit in trunk.conduits)
    return float((trunk.length - zoned) * conduits + zone_cost + trunk.core_holes * project.prices.core_hole)


def _conduit(project: Project, size: str) -> float:
    prices = project.prices
    return (
        dict(prices.sized(project.settings.sizing).conduits)[size] if size else prices.conduit
    ) + prices.conduit_labour


def _cable(prices: Prices, ports: int) -> float:
    table = prices.cable
    if len(table) == 1 or ports <= table[0][0]:
        return table[0][1]
    upper = min(bisect_left(table, (ports, -1)), len(table) - 1)
    (few, low), (many, high) = table[upper - 1 : upper + 1]
    return max(low + (high - low) * (ports - few) / (many - few), 0)
