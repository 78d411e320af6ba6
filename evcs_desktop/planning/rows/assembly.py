"""Turns a choice for each block into a plan with tags, routes and costs."""

from collections.abc import Sequence

import numpy as np

from ...model.geometry import Floats, path_length
from ...model.results.plan import Charger, Feeder, Plan
from ..routing.measures import HOLES, LENGTH
from ..totals import finished_plan, run_cost, run_measures
from .problem import BlockDesign, RowsProblem


def assemble(problem: RowsProblem, designs: Sequence[BlockDesign]) -> Plan:
    """Prices are those of the routes as drawn. The caller vouches that the choices are optimal."""
    chargers: list[Charger] = []
    feeders: list[Feeder] = []
    protection = 0.0
    for number, design in enumerate(designs, 1):
        cost_model = problem.cost_models[design.panel]
        tag = f"HUB{number}"
        in_block = _chargers(problem, design, len(chargers) + 1, tag)
        load = sum(cost_model.loads[charger.ports // 2] for charger in in_block)
        chargers += in_block
        feeders.append(_feeder(problem, design, tag, sum(charger.ports for charger in in_block), load))
        protection += sum(cost_model.protection(charger.ports) for charger in in_block)
        protection += float(cost_model.hubs(np.array([load]))[0])
    return finished_plan(problem, chargers, feeders, protection)


def feeder_measures(problem: RowsProblem, design: BlockDesign) -> Floats:
    return run_measures(problem.project, design.legs, problem.panels[design.panel].lead)


def _chargers(problem: RowsProblem, design: BlockDesign, first_number: int, subpanel: str) -> list[Charger]:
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
        cost = run_cost(problem, cost_model.branch(candidate.zones.measure(route), ports))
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
                subpanel,
            )
        )
    return chargers


def _feeder(problem: RowsProblem, design: BlockDesign, tag: str, ports: int, load: int) -> Feeder:
    cost_model = problem.cost_models[design.panel]
    measures = feeder_measures(problem, design)
    length = float(measures[LENGTH])
    cost = run_cost(problem, cost_model.feeders(measures, np.array([ports]), np.array([load])))
    panel = problem.panels[design.panel].id
    circuit = cost_model.feeder_circuit(length, load)
    return Feeder(
        tag, design.candidate.block.id, panel, ports, design.legs, length, int(measures[HOLES]), cost, circuit
    )
