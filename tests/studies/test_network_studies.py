"""The five studies in the network layout."""

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.model.pricing.planning_prices import planning_prices
from evcs_desktop.model.studies import PRICE_GROUPS, Phase, PriceRange, Studies
from evcs_desktop.planning.repriced import at_prices
from evcs_desktop.studies import curve
from evcs_desktop.studies.catalogue import run_study
from evcs_desktop.studies.factors import factors_of
from evcs_desktop.studies.scaling import scaled
from evcs_desktop.studies.searched import proof_text

from ..helpers import CASES, checked_plan, grid, settled
from ..planning.test_checker import HALL, at_volts, sound

TABLE = grid(HALL, ports=6, layout="network", direct_ports=2, sites=("row-ends", "drawn"))
AT_480 = at_volts(settled(TABLE, sizing="nec"), 480.0)


def assert_cases_are_sound(study):
    cases = [case for exhibit in study.exhibits for case in exhibit.cases if case]
    assert cases
    for case in cases:
        assert evcs.check(replace(case.project, plan=case.plan())) == [], case.caption


def itemized(project):
    return replace(project, prices=planning_prices("nec"))


@pytest.mark.parametrize("layout", ["rows", "network"])
def test_risk_counts_labour_and_markups(layout):
    still = tuple(PriceRange(group, 0, 0) for group in PRICE_GROUPS)
    project = replace(itemized(settled(AT_480, layout=layout)), studies=Studies(ranges=still, draws=3))
    figures = run_study("risk", at_volts(project, 208.0)).figures
    assert figures["p50"] == pytest.approx(figures["npv"], abs=0.02)
    assert figures["stays_best"] == 1


def test_the_cost_of_a_metre_moves_the_runs_and_no_other_labour():
    project = itemized(at_volts(AT_480, 208.0))
    plan = checked_plan(project)
    [factor] = [each for each in factors_of(project) if each.key == "metre_cost"]
    runs = plan.costs.feeders + plan.costs.branches
    assert at_prices(factor.applied(200), plan).npv - plan.npv == pytest.approx(runs)


def test_the_curve_equals_separate_optimizations_and_names_new_equipment():
    study = run_study("curve", TABLE)
    points = study.figures["points"]
    assert [point["npv"] for point in points] == pytest.approx(
        [checked_plan(settled(TABLE, ports=ports)).npv for ports in range(1, 7)], abs=0.006
    )
    assert [point["remark"] for point in points[:3]] == ["", "", "Adds a subpanel"]
    assert_cases_are_sound(study)


def test_a_long_curve_takes_steps_and_says_so(monkeypatch):
    monkeypatch.setitem(curve._MOST_SEARCHES, "separate", 3)
    study = run_study("curve", settled(AT_480, ports=10, types=(2,)))
    points = study.figures["points"]
    assert [point["ports"] for point in points] == [4, 8, 10]
    assert points[1]["marginal"] == pytest.approx((points[1]["npv"] - points[0]["npv"]) / 4, abs=0.011)
    assert "transformer" in points[1]["remark"]
    assert "Only these counts" in study.exhibits[0].table.note


@pytest.mark.parametrize("layout", ["rows", "network"])
def test_the_comparison_shows_both_layouts(layout):
    study = run_study("compare", settled(TABLE, layout=layout))
    assert {row["name"]: row["npv"] for row in study.figures["by_layout"]} == {
        f"{each.capitalize()} layout": pytest.approx(checked_plan(settled(TABLE, layout=each)).npv, abs=0.006)
        for each in ("rows", "network")
    }
    assert study.figures["alternatives"]
    assert_cases_are_sound(study)


def test_the_comparison_says_why_a_layout_has_no_plan(cli):
    options = ("--ports", 5, "--layout", "network", "--sizing", "nec", "--voltage", 480, "--json")
    answer = cli("study", "compare", CASES / "net-tiny.csv", *options).json
    network, rows = answer["by_layout"]
    assert (network["remark"], rows["npv"]) == ("1 subpanel, 1 transformer", None)
    assert "277 V" in rows["remark"]
    assert "The rows layout gives no plan." in answer["finding"]
    assert [each["mix"] for each in answer["layouts"][1:3]] == [
        {"1": 5, "2": 0, "4": 0},
        {"1": 1, "2": 2, "4": 0},
    ]


def test_the_sweeps_equal_separate_optimizations():
    project = settled(AT_480, ports=3)
    study = run_study("sensitivity", project)
    for factor, sweep in zip(factors_of(project), study.figures["factors"], strict=True):
        for point in sweep["tornado"]:
            assert point["npv"] == pytest.approx(checked_plan(factor.applied(point["value"])).npv, abs=0.006)
    assert_cases_are_sound(study)


def test_under_shared_conduit_the_sweeps_give_sound_plans():
    assert_cases_are_sound(run_study("sensitivity", settled(TABLE, ports=3, conduit="shared")))


@pytest.mark.parametrize("name", ["rack", "central"])
def test_a_plan_at_other_prices_is_sound_and_every_price_is_in_one_group(name):
    project = sound(name)
    doubled = replace(project, prices=scaled(project.prices, dict.fromkeys(PRICE_GROUPS, 2)))
    plan = at_prices(doubled, project.plan)
    assert (plan.npv, plan.status) == (pytest.approx(2 * project.plan.npv), "feasible")
    assert evcs.check(replace(doubled, plan=plan)) == []


def test_risk_chooses_from_a_pool_and_says_so():
    project = replace(TABLE, studies=Studies(ranges=(PriceRange("duals", 0, 200),), draws=200))
    study = run_study("risk", project)
    assert 0 < study.figures["stays_best"] < 1
    assert f"a pool of {study.figures['pool']} plans" in study.finding
    assert_cases_are_sound(study)
    worst = study.exhibits[1].cases[-1]
    kept = at_prices(worst.project, checked_plan(project))
    assert study.figures["max_regret"] == pytest.approx(kept.npv - checked_plan(worst.project).npv, abs=0.011)


def test_risk_says_when_its_pool_beats_the_plan_at_todays_prices():
    best = checked_plan(TABLE)
    worse = replace(checked_plan(settled(TABLE, types=(1,))), inputs=best.inputs, status="feasible")
    project = replace(TABLE, plan=worse, studies=Studies(ranges=(PriceRange("site"),), draws=2))
    assert f"${worse.npv - best.npv:,.0f} less even at today's" in run_study("risk", project).finding


@pytest.mark.parametrize("project", [settled(TABLE, ports=2), AT_480], ids=["direct", "transformer"])
def test_one_phase_now_is_the_plain_plan(project):
    ports = project.settings.ports
    figures = run_study("phases", replace(project, studies=Studies(phases=(Phase(0, ports),)))).figures
    plain = checked_plan(project)
    assert (figures["npv"], figures["status"]) == (pytest.approx(plain.npv, abs=0.006), plain.status)


def test_a_phase_never_lacks_the_boards_that_feed_it():
    project = replace(sound("central"), studies=Studies(phases=(Phase(0, 4), Phase(3, 8), Phase(6, 12))))
    study = run_study("phases", project)
    whole = study.marked_plan.plan()
    assert evcs.check(replace(project, plan=whole)) == []
    assert "not proven" in study.finding
    for case in study.exhibits[0].cases[:3]:
        standing = {run.tag for run in case.plan().runs}
        assert {run.tag for each in case.plan().chargers for run in whole.path_to(each)} == standing
    assert sum(each["initial"] for each in study.figures["phases"]) == pytest.approx(
        whole.costs.initial, abs=0.02
    )


def test_plans_that_are_not_proven_are_counted_with_their_worst_gap():
    plan = sound("table").plan
    rough = replace(plan, status="feasible", lower_bound=plan.npv / 1.0123)
    assert proof_text(TABLE, [plan, None]) == ""
    assert proof_text(TABLE, [plan, rough]) == (
        " Of the 2 plans, 1 is not proven optimal, and may cost up to 1.3\u00a0% too much."
    )
