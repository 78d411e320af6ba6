"""Prices a plan afresh from its drawn routes, with plain arithmetic."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ...electrical.loads import supply_of
from ...model.electrical import Circuit
from ...model.pricing.prices import Prices
from ...model.pricing.size_prices import rated_price
from ...model.project import Project
from ...model.results.plan import Charger, Feeder, Plan, Transformer, Trunk
from ...model.results.protection import BoardRating
from ..routing.measures import ZONE_COST, ZONED
from ..routing.zones import zone_map
from .wiring import run_length

_CENT = 0.005


class Repriced(NamedTuple):
    initial: float
    annual: float
    dismantling: float
    npv: float
    losses: float
    """The part of `annual` that is lost in transformers."""


def repriced(project: Project, plan: Plan) -> Repriced:
    """What the plan costs as it stands, at the project's prices."""
    prices = project.prices
    settings = project.settings
    rows = [charger.row_in(prices) for charger in plan.installed]
    initial = prices.communication + prices.software + prices.security
    initial += sum(row.unit + row.installation for row in rows)
    parts = repriced_parts(project, plan).costs
    initial += parts.protection + parts.feeders + parts.branches + parts.conduit + parts.transformers
    initial += parts.devices + parts.ratings
    bought = [panel.existing for panel in project.panels if panel.is_new or panel.existing.upgrade_kva]
    bought += [each.existing for each in project.upstream if each.existing.upgrade_kva]
    initial += sum(each.upgrade_price or 0 for each in bought)
    losses = parts.losses
    upkeep = (
        prices.site_annual
        + plan.ports_of("installed") * prices.port_annual
        + sum(row.maintenance + row.ports * row.fee for row in rows)
    )
    dismantling = sum(row.dismantling for row in rows)

    npv = initial - plan.costs.rebates
    for year in range(1, settings.years + 1):
        paid = losses + upkeep * (1 + settings.overhaul_factor * (year == settings.overhaul_year))
        paid += dismantling * (year == settings.years)
        npv += paid * ((100 + settings.escalation) / (100 + settings.discount_rate)) ** year
    return Repriced(initial, upkeep + losses, dismantling, npv, losses)


def repriced_parts(project: Project, plan: Plan) -> Plan:
    """The plan with its runs, trunks, protection, transformers and losses priced anew, and no total yet."""
    prices = project.prices
    chargers = tuple(replace(each, run_cost=_run(project, plan, each)) for each in plan.chargers)
    feeders = tuple(replace(each, run_cost=_run(project, plan, each)) for each in plan.feeders)
    trunks = tuple(replace(each, cost=_trunk(project, each)) for each in plan.trunks)
    transformers = [feeder.transformer for feeder in feeders if feeder.transformer]
    protection = sum(
        _breakers(project, each) * each.has_breaker + _at_the_stall(project, each) for each in chargers
    )
    costs = replace(
        plan.costs,
        protection=protection + sum(_subpanel(project, feeder) for feeder in feeders),
        feeders=sum((feeder.run_cost for feeder in feeders), 0.0),
        branches=sum(charger.run_cost for charger in chargers),
        conduit=sum((trunk.cost for trunk in trunks), _off_the_trunks(project, plan)),
        transformers=sum((_transformer(project, each) for each in transformers), 0.0),
        losses=prices.energy * sum(each.lost_kwh for each in transformers),
        devices=sum(
            (each.count * getattr(prices.devices, each.kind, 0.0) for each in plan.devices or ()), 0.0
        ),
        ratings=sum((_rating(project, plan, each) for each in plan.ratings), 0.0),
    )
    return replace(plan, chargers=chargers, feeders=feeders, trunks=trunks, costs=costs)


def price_faults(project: Project, plan: Plan) -> Iterator[str]:
    initial, annual, dismantling, npv, losses = repriced(project, plan)
    for name, stated, found in (
        ("initial cost", plan.costs.initial, initial),
        ("annual cost", plan.costs.annual, annual),
        ("annual cost of losses", plan.costs.losses, losses),
        ("decommissioning cost", plan.costs.dismantling, dismantling),
        ("NPV", plan.npv, npv),
    ):
        if abs(stated - found) > _CENT + 1e-12 * found:
            yield f"The plan's {name} is {stated:,.2f}, but what it draws costs {found:,.2f}."
    if plan.lower_bound > plan.npv + _CENT:
        yield "The plan's lower bound is above its own cost."


def _breakers(project: Project, charger: Charger) -> float:
    circuit = charger.circuit
    sizes = project.prices.sized(project.settings.sizing)
    return (
        circuit.circuits * rated_price(sizes.breakers, circuit.breaker) if circuit else project.prices.breaker
    )


def _at_the_stall(project: Project, charger: Charger) -> float:
    prices = project.prices
    boxes = {"installed": prices.fuse + prices.junction_box, "ready": prices.outlet, "capable": prices.stub}
    taps = supply_of(project, project.panels[0]).circuits(charger.ports) if charger.busway else 0
    return boxes[charger.tier] + taps * prices.tap


def _rating(project: Project, plan: Plan, rating: BoardRating) -> float:
    """What it adds to all the new breakers in its board."""
    prices = project.prices
    circuits = [run.circuit for run in plan.runs if run.has_breaker and plan.rating_ahead(run) == rating]
    circuits += [
        feeder.transformer.secondary
        for feeder in plan.feeders
        if feeder.transformer and feeder.tag == rating.subpanel
    ]
    rows = prices.sized(project.settings.sizing).breakers
    breakers = sum(each.circuits * rated_price(rows, each.breaker) for each in circuits if each)
    return breakers * rated_price(prices.interrupting, rating.rated_ka) / 100


def _subpanel(project: Project, feeder: Feeder) -> float:
    """With its feeder's breaker, its main breaker and its rack."""
    prices = project.prices
    sizes = prices.sized(project.settings.sizing)
    subpanel = feeder.subpanel
    rack = prices.rack if subpanel and subpanel.site == "row-ends" else 0.0
    if feeder.circuit is None:
        return dict(prices.subpanels)[subpanel.size] + rack if subpanel else 0.0
    amps = feeder.circuit.breaker
    board = rated_price(sizes.hubs, subpanel.size if subpanel else amps)
    spaces = subpanel.spaces * prices.breaker_space if subpanel else 0.0
    main = rated_price(sizes.breakers, feeder.transformer.secondary.breaker) if feeder.transformer else 0.0
    return rated_price(sizes.breakers, amps) + main + board + spaces + rack


def _transformer(project: Project, transformer: Transformer) -> float:
    """With its secondary conductors."""
    secondary = transformer.secondary
    metre = secondary.sets * (_wires(project, secondary) + _conduit(project, secondary.conduit))
    return rated_price(project.prices.transformers, transformer.kva) + secondary.cable_length * metre


def _wires(project: Project, circuit: Circuit) -> float:
    """A metre of one set, with its labour."""
    conductors = dict(project.prices.sized(project.settings.sizing).conductors)
    lines = circuit.circuits * circuit.wires * conductors[circuit.conductor]
    return lines + conductors[circuit.ground] + project.prices.cable_labour


def _run(project: Project, plan: Plan, run: Charger | Feeder) -> float:
    ports = run.ports
    if isinstance(run, Charger):
        ports = math.ceil((run.shared_ports or ports) / project.electrical.ports_a_circuit)
    circuit = run.circuit
    prices = project.prices
    (length, holes) = run_length(project, run)
    if not run.is_piped:
        return length * prices.busway
    has_wires = run.tier != "capable"
    measured = [zone_map(project.level(leg.level).zones).measure(leg.route) for leg in run.legs]
    zoned, zone_cost = (float(sum(measures[place] for measures in measured)) for place in (ZONED, ZONE_COST))
    sets = 1
    conduit = _conduit(project, "")
    own = has_wires * length * (_cable(prices, ports) + prices.cable_labour)
    if circuit:
        sets = circuit.sets
        conduit = _conduit(project, circuit.conduit)
        vertical = 0.0 if plan.conduits else run.verticals * project.electrical.vertical
        own = sets * (has_wires * circuit.cable_length * _wires(project, circuit) + vertical * conduit)
    if project.settings.conduit == "shared":
        return own
    return own + sets * ((length - zoned) * conduit + holes * prices.core_hole) + zone_cost


def _trunk(project: Project, trunk: Trunk) -> float:
    """Under table prices, conduits side by side are paid for once."""
    _, zoned, zone_cost, _ = zone_map(project.level(trunk.level).zones).measure(trunk.ends)
    paid = trunk.conduits[:1] if project.settings.sizing == "table" else trunk.conduits
    metre = sum(_conduit(project, conduit.size) for conduit in paid)
    metre += project.prices.trench * (project.level(trunk.level).buried and not trunk.is_riser)
    return float((trunk.length - zoned) * metre + zone_cost + trunk.core_holes * project.prices.core_hole)


def _off_the_trunks(project: Project, plan: Plan) -> float:
    """The boxes, and the conduits' rises and drops."""
    prices = project.prices
    verticals = sum(each.vertical * each.sets * _conduit(project, each.size) for each in plan.conduits)
    if project.settings.sizing == "table":
        return verticals + len(plan.boxes) * prices.box
    return verticals + sum(
        rated_price(prices.boxes, box.size) + prices.handhole * box.buried for box in plan.boxes
    )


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
