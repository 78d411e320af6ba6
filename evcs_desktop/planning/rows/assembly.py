"""Turns a choice for each block into a plan with tags, routes and costs."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from ...model.geometry import Floats, path_length
from ...model.project import Project
from ...model.results.plan import Charger, Costs, Feeder, Plan
from ..costs.cost_model import RunCost
from ..costs.lifecycle import net_present_value, overhaul_cost
from ..problem import BlockDesign, Problem
from ..raceways.trunks import trunks_of
from ..routing.graph import climb
from ..routing.measures import HOLES, LENGTH
from ..routing.zones import zone_map


def assemble(problem: Problem, designs: Sequence[BlockDesign]) -> Plan:
    """Prices are those of the routes as drawn. The caller vouches that the choices are optimal."""
    chargers: list[Charger] = []
    feeders: list[Feeder] = []
    protection = 0.0
    for number, design in enumerate(designs, 1):
        cost_model = problem.cost_models[design.panel]
        in_block = _chargers(problem, design, len(chargers) + 1)
        load = sum(cost_model.loads[charger.ports // 2] for charger in in_block)
        chargers += in_block
        feeders.append(
            _feeder(problem, design, f"HUB{number}", sum(charger.ports for charger in in_block), load)
        )
        protection += sum(cost_model.protection(charger.ports) for charger in in_block) + float(
            cost_model.hubs(np.array([load]))[0]
        )
    branches, feeding = (sum(run.run_cost for run in runs) for runs in (chargers, feeders))
    shared = problem.settings.conduit == "shared" and np.isfinite(branches + feeding)
    trunks = trunks_of(problem, chargers, feeders) if shared else ()
    costs = total_costs(
        problem.project, chargers, protection, feeding, branches, sum(trunk.cost for trunk in trunks)
    )
    return Plan(
        "optimal", costs.npv, costs, tuple(chargers), tuple(feeders), problem.fingerprint, trunks=trunks
    )


def total_costs(
    project: Project,
    chargers: Sequence[Charger],
    protection: float,
    feeders: float,
    branches: float,
    conduit: float = 0.0,
) -> Costs:
    prices = project.prices
    rows = [prices.charger(charger.mount, charger.ports) for charger in chargers]
    equipment = sum(row.unit for row in rows)
    installation = sum(row.installation for row in rows)
    annual = prices.site_annual + sum(row.maintenance + row.ports * prices.port_annual for row in rows)
    dismantling = sum(row.dismantling for row in rows)
    overhaul = overhaul_cost(project.settings, annual)
    costs = Costs(
        equipment,
        installation,
        protection,
        feeders,
        branches,
        prices.site,
        annual,
        overhaul,
        dismantling,
        0.0,
        float(conduit),
    )
    return replace(costs, npv=net_present_value(project.settings, costs.initial, annual, dismantling))


def feeder_measures(problem: Problem, design: BlockDesign) -> Floats:
    project = problem.project
    legs = design.legs
    measures = np.sum([zone_map(project.level(leg.level).zones).measure(leg.route) for leg in legs], axis=0)
    measures[LENGTH] += problem.panels[design.panel].lead
    measures[HOLES] = sum(len(leg.holes) for leg in legs)
    return np.asarray(
        measures + sum(climb(project.levels, before.level, after.level) for before, after in pairwise(legs))
    )


def _run_cost(problem: Problem, cost: RunCost) -> float:
    return float(np.sum(cost.own if problem.settings.conduit == "shared" else cost.total))


def _chargers(problem: Problem, design: BlockDesign, first_number: int) -> list[Charger]:
    candidate = design.candidate
    cost_model = problem.cost_models[design.panel]
    chargers = []
    along = sorted(
        zip(design.groups, design.mounts, strict=True),
        key=lambda pair: min(candidate.grouping.groups[pair[0]]),
    )
    for number, (group, mount) in enumerate(along, first_number):
        stalls = tuple(candidate.grouping.stalls[place].id for place in candidate.grouping.groups[group])
        route = candidate.branch(design.hub, group)
        ports = len(stalls)
        length = path_length(route)
        cost = _run_cost(problem, cost_model.branch(candidate.zones.measure(route), ports))
        circuit = cost_model.branch_circuit(length, ports)
        chargers.append(
            Charger(
                f"EV{number}",
                candidate.group_ports[group].item(),
                mount,
                candidate.level,
                candidate.block.id,
                stalls,
                route,
                length,
                cost,
                circuit,
            )
        )
    return chargers


def _feeder(problem: Problem, design: BlockDesign, tag: str, ports: int, load: int) -> Feeder:
    cost_model = problem.cost_models[design.panel]
    measures = feeder_measures(problem, design)
    length = float(measures[LENGTH])
    cost = _run_cost(problem, cost_model.feeders(measures, np.array([ports]), np.array([load])))
    panel = problem.panels[design.panel].id
    circuit = cost_model.feeder_circuit(length, load)
    return Feeder(
        tag, design.candidate.block.id, panel, ports, design.legs, length, int(measures[HOLES]), cost, circuit
    )
