"""Turns a choice for each block into a plan with tags, routes and costs."""

from collections.abc import Sequence

import numpy as np

from ...model.geometry import Floats
from ...model.results.plan import Charger, Feeder, Leg, Plan
from ..routing.measures import HOLES, LENGTH
from ..routing.table import Terminal
from ..totals import finished_plan, run_cost, run_measures
from .fixed_routes import hub_terminal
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
        protection += cost_model.hub(load)
    return finished_plan(problem, chargers, feeders, protection)


def feeder_measures(problem: RowsProblem, design: BlockDesign) -> Floats:
    return run_measures(problem.project, design.legs, problem.panels[design.panel].lead)


def _chargers(problem: RowsProblem, design: BlockDesign, first_number: int, subpanel: str) -> list[Charger]:
    candidate = design.candidate
    chargers = []
    along = sorted(
        zip(design.groups, design.models, strict=True),
        key=lambda pair: min(candidate.grouping.groups[pair[0]]),
    )
    for number, (group, model) in enumerate(along, first_number):
        stalls = tuple(candidate.grouping.stalls[place].id for place in candidate.grouping.groups[group])
        ports = len(stalls)
        rule = problem.charger_rule(candidate, group)
        cost_model = problem.cost_model(design.panel, rule)
        legs: tuple[Leg, ...] = (Leg(candidate.level, candidate.branch(design.hub, group)),)
        if rule:
            end = Terminal(
                candidate.level,
                legs[0].route[-1],
                candidate.grouping.stalls[candidate.grouping.groups[group][0]].centre,
            )
            legs = problem.fixed_route(rule, hub_terminal(candidate, design.hub), end) or legs
        measures = (
            run_measures(problem.project, legs, 0.0) if rule else candidate.zones.measure(legs[0].route)
        )
        length = float(measures[LENGTH])
        chargers.append(
            Charger(
                tag=f"EV{number}",
                ports=candidate.group_ports[group].item(),
                mount=model.mount,
                model=model.name,
                level=candidate.level,
                block=candidate.block.id,
                stalls=stalls,
                route=legs[-1].route,
                length=length,
                run_cost=run_cost(problem, cost_model.branch(measures, ports)),
                circuit=cost_model.branch_circuit(length, ports),
                subpanel=subpanel,
                holes=legs[-1].holes,
                earlier_legs=legs[:-1],
                core_holes=int(measures[HOLES]),
            )
        )
    return chargers


def _feeder(problem: RowsProblem, design: BlockDesign, tag: str, ports: int, load: int) -> Feeder:
    cost_model = problem.cost_model(design.panel, problem.routes.rule(design.candidate))
    measures = feeder_measures(problem, design)
    length = float(measures[LENGTH])
    cost = run_cost(problem, cost_model.feeders(measures, np.array([ports]), np.array([load])))
    panel = problem.panels[design.panel].id
    circuit = cost_model.feeder_circuit(length, load)
    return Feeder(
        tag, design.candidate.block.id, panel, ports, design.legs, length, int(measures[HOLES]), cost, circuit
    )
