import random
from itertools import combinations, product

import openpyxl
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.errors import no_progress
from evcs_desktop.model.studies import (
    PRICE_GROUPS,
    STUDY_NAMES,
    Phase,
    Scenario,
    Studies,
    ports_by_growth,
    ports_by_share,
)
from evcs_desktop.planning.optimizer import plan_or_none
from evcs_desktop.studies.catalogue import run_study
from evcs_desktop.studies.factors import factors_of
from evcs_desktop.studies.scaling import scaled

from ..helpers import CASES, SAMPLES, checked_plan, garage, grid, ids, panel, row, rows_sample, settled
from ..planning.brute_force import packings, random_grid, random_prices, table_run
from ..reports.reading import page_texts

PAPER_CASE = SAMPLES / "paper-case.evcs"


def npv(project):
    plan = plan_or_none(project, no_progress)
    return plan and pytest.approx(plan.npv, abs=0.006)


def random_project(seed, **settings):
    rng = random.Random(seed)
    return replace(grid(" ".join(random_grid(rng)[0]), **settings), prices=random_prices(rng))


def test_demand():
    assert (ports_by_growth(4, 6.1), ports_by_growth(10, 1.1), ports_by_share(236, 10, 4)) == (25, 11, 20)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"types": (2, 4), "max_blocks": 2},
        {"max_ports_per_panel": 5, "min_blocks": 2},
        {"sizing": "nec", "accessible_rule": "california"},
        {"conduit": "shared"},
    ],
)
def test_the_curve_equals_separate_optimizations(settings):
    project = random_project(5, ports=9, **settings)
    study = run_study("curve", project)
    assert [point["npv"] for point in study.figures["points"]] == [
        npv(settled(project, ports=ports)) for ports in range(1, 10)
    ]
    for ports, case in enumerate(study.exhibits[0].cases, 1):
        assert not case or evcs.check(replace(settled(project, ports=ports), plan=case.plan())) == []


def test_the_curve_shows_a_full_panel_and_where_no_plan_exists(cli):
    answer = cli(
        "study", "curve", CASES / "two-panels.csv", "--ports", "7", "--max-ports-per-panel", "3", "--json"
    ).json
    assert [point["npv"] is None for point in answer["points"]] == [False] * 6 + [True]
    assert "draws on panel" in " ".join(point["remark"] for point in answer["points"]).lower()


def test_the_sweeps_equal_separate_optimizations_and_fixed_costs_change_no_mix():
    project = evcs.load(PAPER_CASE)
    sweeps = run_study("sensitivity", project).figures["factors"]
    for factor, sweep in zip(factors_of(project), sweeps, strict=True):
        assert [point["npv"] for point in sweep["points"]] == [
            pytest.approx(checked_plan(factor.applied(point["value"])).npv, abs=0.006)
            for point in sweep["points"]
        ]
        for change in sweep["mix_changes"]:
            assert (
                checked_plan(factor.applied(change["below"] - 1e-4)).mix
                != checked_plan(factor.applied(change["above"] + 1e-4)).mix
            )
    assert {sweep["factor"] for sweep in sweeps if sweep["mix_changes"]} == {
        "metre_cost",
        "quad_price",
        "distance",
    }


@pytest.mark.parametrize("seed", range(5))
def test_uniform_fixed_costs_never_change_the_plan(seed):
    project = random_project(seed, ports=3)
    assert (
        checked_plan(replace(project, prices=scaled(project.prices, {"site": 9}))).chargers
        == checked_plan(project).chargers
    )


def test_a_panel_off_the_plan_lengthens_every_feeder_and_shares_its_conduit():
    project = garage(
        row((0, 0), (2.5, 0), double=False), row((10, 0), (12.5, 0), double=False), panel(-10, 0), ports=2
    )
    far = factors_of(project)[-1].applied(100)
    assert checked_plan(far).npv - checked_plan(project).npv == pytest.approx(2 * 100 * 29)
    shared = [checked_plan(settled(each, conduit="shared")).npv for each in (project, far)]
    assert shared[1] - shared[0] == pytest.approx(2 * 100 * 11 + 100 * 18)


def test_layouts_of_one_kind_say_how_they_were_filled(cli):
    layouts = cli("study", "compare", PAPER_CASE, "--ports", "27", "--json").json["layouts"]
    assert [(each["mix"], each["remark"]) for each in layouts[1:]] == [
        ({"1": 27, "2": 0, "4": 0}, ""),
        ({"1": 1, "2": 13, "4": 0}, "Filled with 1 single"),
        ({"1": 1, "2": 1, "4": 6}, "Filled with 1 dual, 1 single"),
    ]
    assert cli("study", "compare", PAPER_CASE, "--ports", "24", "--json").json["layouts"][3]["npv"] == npv(
        settled(evcs.load(PAPER_CASE), ports=24, types=(4,))
    )


def test_the_next_best_blocks_are_those_of_a_brute_force():
    project = grid("S.PP.PPP.PP.PP ..PP.PPP.PP.PP", ports=6)
    level, costs = project.levels[0], []
    for chosen in (each for size in range(1, 5) for each in combinations(level.blocks, size)):
        blocks = tuple(
            replace(block, rule="required" if block in chosen else "forbidden") for block in level.blocks
        )
        costs += (
            [plan.npv]
            if (plan := plan_or_none(project.with_level(replace(level, blocks=blocks)), no_progress))
            else []
        )
    assert [each["npv"] for each in run_study("compare", project).figures["alternatives"]] == pytest.approx(
        sorted(costs)[1:6], abs=0.006
    )


def test_scenarios_are_saved_and_compared(cli, tmp_path):
    project = evcs.load(PAPER_CASE)
    small = Scenario("Small", replace(project.settings, ports=8), project.prices, project.electrical)
    evcs.save(replace(project, studies=Studies(scenarios=(small,))), tmp_path / "a.evcs")
    (scenario,) = cli("study", "compare", tmp_path / "a.evcs", "--json").json["scenarios"]
    assert (scenario["name"], scenario["npv"]) == ("Small", npv(settled(project, ports=8)))


@pytest.mark.parametrize("options", [(), ("--sizing", "nec", "--conduit", "shared", "--ports", "6")])
def test_risk_with_no_ranges_is_the_plain_result(cli, options):
    plain = cli("optimize", PAPER_CASE, "--json", *options).json["npv"]
    answer = cli("study", "risk", PAPER_CASE, "--spread", "0", "--json", *options).json
    assert [answer[key] for key in ("p10", "p50", "p90", "stays_best", "max_regret")] == [
        plain,
        plain,
        plain,
        1,
        0,
    ]


def test_risk_is_seeded_and_follows_its_ranges(cli):
    def run(*options):
        return cli(
            "study",
            "risk",
            CASES / "tiny.csv",
            "--ports",
            "3",
            "--spread",
            "0",
            "--draws",
            "400",
            "--json",
            *options,
        ).json

    site = run("--range", "site=-20,20")
    # The tenth percentile of a triangle lies 55.3 % of the way to its limit.
    assert (site["p10"], site["p90"], site["stays_best"]) == (
        pytest.approx(19587 - 1161, abs=150),
        pytest.approx(19587 + 1161, abs=150),
        1,
    )
    assert run("--range", "site=-20,20", "--seed", "2")["p10"] != site["p10"]
    duals = run("--range", "duals=0,200")
    assert 0 < duals["stays_best"] < 1
    assert 0 < duals["mean_regret"] < duals["max_regret"]


def test_every_price_is_in_one_group():
    project = settled(rows_sample("indoor-garage"), sizing="iec")
    doubled = replace(project, prices=scaled(project.prices, dict.fromkeys(PRICE_GROUPS, 2)))
    assert checked_plan(doubled).npv == pytest.approx(2 * checked_plan(project).npv)


@pytest.mark.parametrize("options", [(), ("--sizing", "iec"), ("--conduit", "shared")])
def test_one_phase_now_is_the_plain_plan(cli, options):
    answer = cli("study", "phases", PAPER_CASE, "--phases", "0:25", "--json", *options).json
    plain = cli("optimize", PAPER_CASE, "--json", *options).json
    assert (answer["npv"], answer["status"]) == (plain["npv"], plain["status"])


@pytest.mark.parametrize("seed", range(6))
def test_phases_agree_with_brute_force(seed):
    """Two single rows along one line from the panel, so that every length is a difference in x."""
    rng = random.Random(seed)
    prices, years, added = random_prices(rng), (0, 2, 7), [rng.randint(1, 2) for _ in range(3)]
    project = garage(row((5, 0), (15, 0), double=False), row((20, 0), (27.5, 0), double=False), panel(0, 0))
    project = replace(
        project,
        prices=prices,
        studies=Studies(phases=tuple(Phase(year, sum(added[: n + 1])) for n, year in enumerate(years))),
    )

    run, worth = table_run(prices), [1.1**-year for year in range(11)]

    def running(year):
        return sum(worth[year + 1 :]) + (worth[year + 5] if year <= 5 else 0)

    def charger(group, phase, hub):
        price, year = prices.charger("pedestal", len(group)), years[phase]
        bought = (
            price.unit
            + price.installation
            + prices.breaker
            + prices.fuse
            + prices.junction_box
            + run(abs(sum(group) / len(group) - hub), len(group))
        )
        return (
            bought * worth[year]
            + (price.maintenance + len(group) * prices.port_annual) * running(year)
            + price.dismantling * worth[10]
        )

    def block(start, count):
        heads, best = [start + 1.25 + 2.5 * n for n in range(count)], {(0, 0, 0): 0}
        for packing in filter(None, packings([{x} for x in heads] + [{x, x + 2.5} for x in heads[:-1]])):
            for phases, hub in product(
                product(range(3), repeat=len(packing)), (start + 2.5 * n for n in range(count + 1))
            ):
                ports = tuple(
                    sum(len(group) for group, own in zip(packing, phases, strict=True) if own == phase)
                    for phase in range(3)
                )
                cost = run(hub, sum(ports)) * worth[years[min(phases)]] + sum(
                    charger(*each, hub) for each in zip(packing, phases, strict=True)
                )
                best[ports] = min(best.get(ports, cost), cost)
        return best.items()

    least = min(
        x + y
        for (a, x), (b, y) in product(block(5, 4), block(20, 3))
        if [i + j for i, j in zip(a, b, strict=True)] == added
    )
    figures = run_study("phases", project).figures
    assert (figures["npv"], figures["status"]) == (
        pytest.approx(least + prices.site + prices.site_annual * running(0), abs=0.006),
        "optimal",
    )


def test_phases_keep_pins_extend_the_horizon_and_say_when_they_are_not_proven():
    project = evcs.load(PAPER_CASE)
    pinned = replace(
        project, pins=(evcs.Pin(ids(project, "W1 W2")),), studies=Studies(phases=(Phase(1, 3), Phase(12, 9)))
    )
    study = run_study("phases", pinned)
    assert (study.figures["horizon"], [phase["ports"] for phase in study.figures["phases"]]) == (13, [3, 9])
    assert evcs.check(replace(study.marked_plan.project, plan=study.marked_plan.plan())) == []
    large = replace(
        settled(project, max_blocks=None),
        studies=Studies(phases=tuple(Phase(n, 15 * n + 15) for n in range(9))),
    )
    assert "not proven" in run_study("phases", large).finding


def test_phases_out_of_order_are_refused(cli):
    outcome = cli("study", "phases", PAPER_CASE, "--phases", "3:8,1:16")
    assert (outcome.status, "later year" in outcome.err) == (2, True)


def test_studies_join_the_printed_set_and_the_workbook(cli, qapp, tmp_path):
    for name in ("set.pdf", "book.xlsx", "tables.csv"):
        assert (
            cli(
                "report",
                PAPER_CASE,
                "--studies",
                ",".join(STUDY_NAMES),
                "--draws",
                "20",
                "-o",
                tmp_path / name,
            ).status
            == 0
        )
    text = " ".join(page_texts(tmp_path / "set.pdf"))
    assert all(
        words in text
        for words in (
            "Cost curve",
            "Next-best blocks",
            "Tornado",
            "Over 20 draws",
            "Materials in year 3",
            "yr 6",
        )
    )
    assert {"Cost by ports", "Kinds of charger", "Tornado", "Risk", "Phasing"} <= set(
        openpyxl.load_workbook(tmp_path / "book.xlsx").sheetnames
    )


def test_the_curve_spreads_a_step_over_the_counts_that_have_no_plan():
    points = run_study("curve", settled(evcs.load(PAPER_CASE), types=(2, 4))).figures["points"]
    assert [point["marginal"] for point in points[:3]] == [None] * 3
    assert points[3]["marginal"] == pytest.approx((points[3]["npv"] - points[1]["npv"]) / 2, abs=0.011)
    assert any("adds block" in point["remark"].lower() for point in points)


def test_risk_is_of_the_plan_in_hand_when_a_better_one_replaces_it():
    project = replace(settled(evcs.load(PAPER_CASE), ports=4), studies=Studies(ranges=(), draws=10))
    best = checked_plan(project)
    worse = replace(checked_plan(settled(project, types=(1,))), inputs=best.inputs)
    assert worse.npv > best.npv
    for plan in (worse, best):
        assert run_study("risk", replace(project, plan=plan)).figures["p50"] == pytest.approx(
            plan.npv, abs=0.006
        )
