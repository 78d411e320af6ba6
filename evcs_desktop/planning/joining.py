"""Sizes and prices a branch together with its links, once their routes are known."""

from collections.abc import Sequence

from msgspec.structs import replace

from ..model.results.plan import Charger
from .costs.cost_model import CostModel, Wiring
from .problem import Problem
from .routing.measures import HOLES, LENGTH
from .totals import run_cost, run_measures


def wiring_of(cost_model: CostModel, branch: Sequence[Charger]) -> Wiring:
    first = branch[0]
    return Wiring.of(first.tier, len(branch), first.busway, first.ports, cost_model.supply.circuits_of(first))


def sized_branch(
    problem: Problem, cost_model: CostModel, branch: Sequence[Charger], lead: float
) -> list[Charger]:
    """One size of conductor goes all the way, and keeps the drop to the last port within the budget."""
    design = cost_model.supply.design
    measures = [run_measures(problem.project, each.legs, 0.0 if each.fed_from else lead) for each in branch]
    spans = [
        float(m[LENGTH]) + each.verticals * design.vertical for each, m in zip(branch, measures, strict=True)
    ]
    whole = cost_model.wiring_circuit(sum(spans) - design.vertical, wiring_of(cost_model, branch))
    sized = []
    for charger, measure, span in zip(branch, measures, spans, strict=True):
        share = span / sum(spans) if span else 0.0
        circuit = whole and replace(whole, cable_length=whole.cable_length * share, drop=whole.drop * share)
        length = float(measure[LENGTH])
        charger = replace(charger, length=length, core_holes=int(measure[HOLES]), circuit=circuit)
        if charger.is_piped:
            cost = run_cost(problem, cost_model.as_built(charger, measure))
        else:
            cost = length * cost_model.prices.busway
        sized.append(replace(charger, run_cost=cost))
    return sized


def protection_of(cost_model: CostModel, branch: Sequence[Charger]) -> float:
    """Its breakers and taps, its outlets, and its chargers' fuses and boxes."""
    prices = cost_model.prices
    total = cost_model.breakers(wiring_of(cost_model, branch))
    for charger in branch:
        total += charger.busway * prices.tap * cost_model.supply.circuits(charger.ports)
        if charger.tier == "installed":
            total += cost_model.protection(charger.ports) - cost_model.breakers(Wiring("own", charger.ports))
        else:
            total += prices.outlet if charger.tier == "ready" else prices.stub
    return total
