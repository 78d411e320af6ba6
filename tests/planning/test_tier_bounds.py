"""No plan with tiers costs less than the bound: under shared conduit, and where the bound goes by cases."""

import random

import numpy as np
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.model.garage.items import TIERS
from evcs_desktop.model.pricing.planning_prices import planning_prices
from evcs_desktop.planning.network import shared
from evcs_desktop.planning.network.assembly import assemble
from evcs_desktop.planning.network.bulk.cases import case_bounds
from evcs_desktop.planning.network.bulk.tiling import tiling
from evcs_desktop.planning.network.integer import solve_part
from evcs_desktop.planning.network.problem import NetworkProblem
from evcs_desktop.planning.network.program import Program, Selection
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.planning.raceways.rerouting import rerouted
from evcs_desktop.planning.routing.work import carry_on

from ..helpers import SAMPLES, checked_plan, designed, grid, priced, settled
from .tier_brute_force import random_open_grid


def tiny_garage(seed):
    rng = random.Random(seed)
    sizing = ("nec", "table", "nec", "iec")[seed % 4]
    tiers = ["ready", *rng.choices(TIERS, (2, 4, 1), k=rng.choice((4, 6)))]
    project = grid(
        " ".join(random_open_grid(rng)[0]),
        layout="network",
        sites=("drawn",),
        conduit="shared",
        sizing=sizing,
        types=rng.choice(((1, 2, 4), (1,), (1, 2))),
        **dict(zip(("ports", "ready", "capable"), map(tiers.count, TIERS), strict=True)),
    )
    if sizing == "nec" and rng.random() < 0.5:
        project = replace(project, prices=planning_prices("nec"))
    if rng.random() < 0.25:
        project = project.with_level(replace(project.levels[0], buried=True))
    design = {
        "per_circuit": rng.randint(1, 4),
        "busway_amps": rng.choice((None, 125)),
        "branch_drop": rng.choice((1, 3)),
    }
    return priced(designed(project, **design), tap=20, busway=10)


def random_selections(program, count, seed):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        circuits = tiling(program, rng.random(len(program.chargers)) + rng.random(), carry_on)
        boards = rng.choice(rng.integers(len(program.boards), size=2), len(circuits))
        if np.isfinite(program.cost(selection := Selection(circuits, boards))):
            yield selection


@pytest.mark.parametrize("seed", range(8))
def test_under_shared_conduit_no_plan_undercuts_its_lowest_prices_or_the_bound(seed):
    project = tiny_garage(seed)
    problem = NetworkProblem(project)
    program = Program(shared._relaxed(problem), shared._own)
    best = best_plan(project, effort="good")
    selections = list(random_selections(program, 8, seed))
    assert len(selections) >= 3
    for selection in selections:
        plan = assemble(program, selection)
        if selection is selections[0]:
            plan = [plan, *rerouted(problem, plan, 0.05)][-1]
        assert evcs.check(replace(project, plan=plan)) == []
        assert max(best.lower_bound, program.cost(selection) + problem.site_cost) <= plan.npv + 0.01


def test_the_bound_counts_the_links_of_shared_circuits():
    project = grid(
        "S" + "." * 4 + "P" * 8 + " " + "#" * 13,
        layout="network",
        sizing="nec",
        ports=0,
        ready=8,
        sites=("drawn",),
    )
    plan = checked_plan(settled(designed(project, per_circuit=4), conduit="shared"))
    links = sum(each.run_cost for each in plan.chargers if each.fed_from)
    assert 0 <= plan.npv - plan.lower_bound < links


@pytest.mark.parametrize("volts", [208, 480])
def test_cases_raise_the_relaxations_bound_and_stay_under_the_optimum(volts):
    rows = ["#" * 32, "B" + "P" * 7 + "." * 16 + "P" * 7 + "B", "S" + "." * 15 + "B" + "." * 15]
    project = grid(
        " ".join(rows), layout="network", sizing="nec", sites=("drawn",), ports=0, ready=14, direct_ports=0
    )
    project = replace(designed(project, per_circuit=2, voltage=volts), prices=planning_prices("nec"))
    program = Program(NetworkProblem(project), lambda cost: cost.total)
    every_pair = Selection(*np.nonzero(np.isfinite(program.charger_costs[program.origin].T)))
    exact = solve_part(program, every_pair, None, None, carry_on, 10**6, 0.001)
    bounds = list(case_bounds(program, exact.plan, np.inf, carry_on))
    assert bounds[0] + 1 < bounds[-1] <= program.cost(exact.plan) + 0.01


def test_the_residential_sample_states_a_gap_of_at_most_two_percent():
    plan = checked_plan(settled(evcs.load(SAMPLES / "residential.evcs"), time_limit=600))
    assert 0.98 * plan.npv <= plan.lower_bound < plan.npv
