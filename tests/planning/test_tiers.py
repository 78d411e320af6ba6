"""Ready and capable stalls, shared circuits and trunks."""

import random

import ezdxf
import numpy as np
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.energy.network import network_of
from evcs_desktop.energy.simulation import Clock
from evcs_desktop.errors import InfeasibleError, InputError
from evcs_desktop.importing.stall_lists import pasted_stall_list, with_stall_list
from evcs_desktop.model.edits import wiring
from evcs_desktop.model.edits.marks import require_tier
from evcs_desktop.model.garage.items import TIERS
from evcs_desktop.model.project import stall_index
from evcs_desktop.model.readiness_rules import PRESETS
from evcs_desktop.model.studies import Phase
from evcs_desktop.model.tiers import tier_counts
from evcs_desktop.planning.costs.takeoff import site_lines, takeoff
from evcs_desktop.planning.network.bulk.cases import case_bounds
from evcs_desktop.planning.network.bulk.stall_bound import stall_bound
from evcs_desktop.planning.network.problem import NetworkProblem
from evcs_desktop.planning.network.program import Program
from evcs_desktop.planning.network.search import Search
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.planning.replanning import next_plan
from evcs_desktop.reports.cautions import cautions
from evcs_desktop.reports.contents import chapters
from evcs_desktop.studies.catalogue import run_study

from ..helpers import checked_plan, designed, grid, ids, priced, settled
from .tier_brute_force import random_open_grid, tier_brute_force

GARAGE = """
################
#.PPPPPPPPPPAA.#
#..............#
#...PPPP.......#
#...PPPP......B#
#S.............#
################
"""


def garage(**settings):
    usual = {"layout": "network", "sizing": "nec", "sites": ("drawn",)}
    return designed(grid(GARAGE, **usual | settings), per_circuit=4)


def tiers_of(plan):
    return {stall: each.tier for each in plan.chargers for stall in each.stalls}


def tables_of(project, plan):
    return {table.title: table for chapter in chapters(project, plan).values() for table in chapter.tables}


@pytest.mark.parametrize("seed", range(30))
def test_the_plan_is_that_of_a_brute_force_and_no_bound_is_above_it(seed):
    rng = random.Random(seed)
    lines, blocks = random_open_grid(rng)
    tiers = rng.choices(TIERS, (2, 3, 1), k=rng.choice((3, 5, 7, 7)))
    project = grid(
        " ".join(lines),
        layout="network",
        sites=("drawn",),
        sizing=rng.choice(("table", "nec")),
        types=rng.choice(((1, 2, 4), (1,), (1, 2))),
        direct_ports=rng.choice((None, 0, 2, 4)),
        accessible_ports=rng.choice((0, 0, 1)) * ("installed" in tiers),
        **dict(zip(("ports", "ready", "capable"), map(tiers.count, TIERS), strict=True)),
    )
    project = designed(
        project,
        per_circuit=rng.randint(1, 4),
        busway_amps=rng.choice((None, 125)),
        branch_drop=rng.choice((1, 3)),
    )
    project = priced(project, tap=rng.choice((20, 260)), busway=rng.choice((10, 120)))
    least = tier_brute_force(lines, blocks, project)
    if least is None:
        with pytest.raises(InfeasibleError):
            best_plan(project)
        return
    plan = checked_plan(project)
    assert (plan.status, plan.npv) == ("optimal", pytest.approx(least, abs=0.01))
    program = Program(NetworkProblem(project), lambda cost: cost.total)
    if program.problem.has_tiers:
        search = Search(program, lambda: None)
        search.start()
        search.improve("quick")
        bound = stall_bound(program, program.chargers, search.plan, 60, np.inf, lambda: None)
        by_cases = max(case_bounds(program, search.plan, np.inf, lambda: None))
        assert max(bound, by_cases) + program.problem.site_cost <= least + 0.01


@pytest.mark.parametrize(
    ("sizing", "conduit", "volts"),
    [("table", "shared", 208), ("nec", "shared", 480), ("iec", "separate", 400)],
)
def test_the_bill_adds_up_and_every_table_can_be_made(sizing, conduit, volts):
    project = garage(ports=3, ready=13, capable=4, sizing=sizing, conduit=conduit)
    project = priced(designed(project, per_circuit=2, busway_amps=100, voltage=volts), tap=10, busway=5)
    plan = best_plan(project, effort="quick")
    assert evcs.check(replace(project, plan=plan)) == []
    assert any(each.busway for each in plan.chargers)
    lines = [*takeoff(project, plan), *site_lines(project)]
    assert sum(line.quantity * line.price for line in lines) == pytest.approx(plan.costs.initial)
    kinds = {row[2] for row in tables_of(project, plan)["Shared circuits and trunks"].rows}
    assert {"Trunk", "Empty conduit"} <= kinds

    network = network_of(project, plan, Clock(0, 1, 900))
    assert len(network.chargers) == 20
    for branch in plan.branches:
        ports = [at for at, each in enumerate(network.chargers) if each in branch]
        circuits, trunks = (set(tier.nodes[ports].tolist()) for tier in network.ports.tiers[:2])
        assert len(trunks) == 1
        assert np.isfinite(network.ports.tiers[1].kw[trunks.pop()]) == branch[0].busway
        assert (len(circuits) == 1) == (not branch[0].busway and branch[0].ports <= 2)


def test_the_checker_catches_a_missing_tier_too_much_sharing_and_drop_to_the_last_port():
    project = garage(ports=0, ready=20)
    plan = checked_plan(project)

    def faults(changed):
        return " ".join(evcs.check(replace(changed, plan=plan)))

    assert "0 capable stalls, not 1" in faults(settled(project, capable=1))
    assert "shared by 4 ports" in faults(designed(project, per_circuit=3))
    longest = max(each.circuit.drop for each in plan.chargers)
    assert "The circuit to" in faults(designed(project, per_circuit=4, branch_drop=longest + 1e-3))


def test_percentages_round_up_and_a_surplus_counts_for_the_tiers_below():
    assert tier_counts(garage(ports=0, readiness=PRESETS["iecc-other"])) == (3, 0, 6)
    assert tier_counts(garage(ports=5, readiness=PRESETS["iecc-other"])) == (5, 0, 4)
    project = garage(ports=1, readiness=PRESETS["calgreen-homes"])
    table = tables_of(project, checked_plan(project))["Required and provided"]
    assert [row[1:3] for row in table.rows] == [[2, 2], [10, 10], [10, 10]]
    assert "not checked" in table.note


def test_marked_stalls_share_a_circuit_though_they_are_not_neighbours():
    project = garage(ports=0)
    marked = ids(project, "A1 A4 A7")
    plan = checked_plan(require_tier(project, set(marked), "ready"))
    assert [{each.stalls[0] for each in branch} for branch in plan.branches] == [set(marked)]


def test_more_to_a_circuit_than_get_the_least_current_is_cut_down_with_a_warning():
    project = designed(garage(ports=0, ready=8), per_circuit=8)
    plan = checked_plan(project)
    assert max(map(len, plan.branches)) == 4
    assert any("not 8" in text for text in cautions(project, plan))


def test_a_plan_with_shared_circuits_can_be_edited_and_locked():
    project = garage(ports=1, readiness=PRESETS["every-stall-ready"])
    plan = checked_plan(project)
    link = next(each for each in plan.chargers if each.fed_from and each.tier == "ready")
    circuit = {each.stalls for each in plan.branch_of(link)}

    def after(edited):
        changed = next_plan(edited, plan, {link.tag})
        assert evcs.check(replace(edited, plan=changed)) == []
        return changed, [each for each in changed.chargers if each.stalls in circuit]

    _, own = after(wiring.force_size(project, plan, link.tag, conductor="3 AWG"))
    assert {each.circuit.conductor for each in own} == {"3 AWG"}
    _, own = after(wiring.feed_from(project, plan, link.tag, project.panels[0].id))
    assert {each.panel for each in own} == {project.panels[0].id}
    moved, _ = after(wiring.move_charger(project, plan, "EV1", link.stalls))
    assert (tiers_of(moved)[link.stalls[0]], moved.ports) == ("installed", 20)
    fewer = wiring.forbid(project, plan, link.tag)
    assert any("the plan has 19" in text for text in cautions(fewer, after(fewer)[0]))
    with pytest.raises(InputError, match="box to box"):
        wiring.draw_run(project, plan, link.tag, 1, [])
    locked = designed(wiring.lock(project, plan), per_circuit=4, charger_ka=10)
    assert {(each.stalls, each.tier, each.route) for each in checked_plan(locked).chargers} == {
        (each.stalls, each.tier, each.route) for each in plan.chargers
    }


@pytest.mark.parametrize(
    ("text", "owners", "unknown"),
    [
        ("a-01 Unit 4\nA2\nZ9 Unit 5", {"A1": "Unit 4", "A2": ""}, ["Z9"]),
        ("A1, A2, 77", {"A1": "", "A2": ""}, ["77"]),
        ("Parking list\nUnit\tStall\nB2\tA1 & A2\nB3\tA40", {"A1": "B2", "A2": "B2"}, ["A40"]),
        ("301;B1\n302;B2", {"B1": "301", "B2": "302"}, []),
    ],
)
def test_a_stall_list_is_matched_however_it_is_written(text, owners, unknown):
    project = garage(ports=0, layout="rows")
    found = pasted_stall_list(project, text)
    assert found.unknown == unknown
    marked = stall_index(with_stall_list(project, found, "ready")).values()
    assert {each.label: each.stall.owner for each in marked if each.stall.tier} == owners


def test_bases_are_built_first_only_where_that_pays_and_each_phase_keeps_the_quota():
    project = garage(ports=6, types=(1,), accessible_ports=1)
    studies = replace(project.studies, phases=(Phase(0, 1), Phase(5, 6)))

    def first_phase(**later):
        study = run_study("phases", replace(project, studies=replace(studies, **later)))
        (charger,) = study.exhibits[0].cases[0].plan().installed
        assert stall_index(project)[charger.stalls[0]].stall.kind == "accessible"
        return study.figures["phases"][0]["waiting"]

    assert first_phase() < first_phase(return_visit=5000) == 5


def test_the_command_line_plans_tiers_from_a_grid_and_exports_them(cli, tmp_path):
    path = tmp_path / "garage.csv"
    path.write_text("\n".join(",".join(line) for line in GARAGE.split()))
    options = (
        path,
        "--ports",
        "0",
        "--ready",
        "6",
        "--capable",
        "2",
        "--per-circuit",
        "3",
        "--sites",
        "drawn",
    )
    found = cli("optimize", *options, "--json").json
    assert sorted(each["tier"] for each in found["chargers"]) == ["capable"] * 2 + ["ready"] * 6
    assert any("network layout" in text for text in found["warnings"])
    assert len({tuple(each["route"][0]) for each in found["chargers"]}) == 1
    assert all(each["route"][-1] == each["position"] for each in found["chargers"])
    assert cli("report", *options, "-o", tmp_path / "plan.dxf").status == 0
    assert len(ezdxf.readfile(tmp_path / "plan.dxf").modelspace().query("INSERT[name=='EVCS_OUTLET']")) == 8
