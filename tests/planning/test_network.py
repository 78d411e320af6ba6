import csv
import json
import random
import shlex
from itertools import count

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.cli.main import main
from evcs_desktop.errors import CancelledError
from evcs_desktop.importing.grids import place_sheets, read_sheets
from evcs_desktop.model.edits.items import add
from evcs_desktop.model.pricing.size_prices import TRANSFORMER_PRICES
from evcs_desktop.planning.optimizer import best_plan, compared_plan
from tests.helpers import CASES, box, checked_plan, garage, grid, ids, panel, priced, row, settled

from ..helpers import designed, under_a_service, with_existing_panels
from .brute_force import random_prices
from .network_brute_force import network_brute_force, random_network_grid

SEEDS_WITH_A_CENTRAL_TRANSFORMER = (168, 191)
EXPECTED = list(csv.DictReader((CASES / "expected-network.csv").read_text("utf-8").splitlines()))


def case(name, **settings):
    project = place_sheets(evcs.Project(), 1, read_sheets(CASES / f"{name}.csv")).project
    return settled(project, layout="network", **settings)


def network(text, **settings):
    return grid(text, layout="network", **settings)


def at(project, volts, **design):
    return replace(project, electrical=evcs.Electrical(voltage=volts, **design))


def with_panels(project, **limits):
    level = project.levels[0]
    return project.with_level(replace(level, panels=tuple(replace(each, **limits) for each in level.panels)))


@pytest.mark.parametrize(
    "expected",
    # The proof of 100 ports takes ten seconds; the benchmarks run it.
    [each for each in EXPECTED if "--ports 100" not in each["options"]],
    ids=lambda each: f"{each['grid']} {each['options'][:24]}",
)
def test_optima_that_a_flat_milp_proved(expected, capsys):
    status = main(["optimize", str(CASES / expected["grid"]), *shlex.split(expected["options"]), "--json"])
    found = json.loads(capsys.readouterr().out)
    if expected["npv"] == "infeasible":
        assert (status, found["status"]) == (1, "infeasible")
        assert "at most 4 ports, not 5" in found["reason"]
    else:
        assert (found["status"], found["npv"]) == (
            "optimal",
            pytest.approx(float(expected["npv"]), abs=0.011),
        )


def random_network(seed):
    rng = random.Random(seed)
    lines, blocks = random_network_grid(rng)
    sizing, volts = [("table", None), ("nec", 480), ("nec", 208), ("nec", 600), ("iec", None)][seed % 5]
    fewest = rng.choice([1, 1, 1, 2])
    project = network(
        " ".join(lines),
        ports=rng.randint(2, 4),
        sizing=sizing,
        sites=("drawn",),
        min_blocks=fewest,
        max_blocks=rng.choice([None, None, fewest]),
        types=rng.choice([(1, 2, 4), (1, 2, 4), (1, 2), (2, 4), (1, 4)]),
        years=rng.randint(2, 20),
        direct_ports=rng.choice([None, 0, 1, 2]),
        accessible_ports=rng.choice([0, 0, 0, 1]),
        max_ports_per_panel=rng.choice([None, None, None, 3]),
    )
    cheap = rng.choice([0.01, 0.1, 1])
    prices = replace(
        random_prices(rng),
        subpanels=tuple((most, rng.uniform(0, 900)) for most in sorted(rng.sample(range(1, 5), 2))),
        transformers=tuple((kva, price * cheap) for kva, price in TRANSFORMER_PRICES),
        cable_labour=rng.choice([5, 100]),
        energy=0.15 * cheap,
    )
    project = at(
        replace(project, prices=prices), volts, sharing=rng.choice(["none", "none", "charger", "hub"])
    )
    project = with_panels(
        project,
        spare_kva=rng.choice([None, None, rng.uniform(14, 40)]),
        free_spaces=rng.choice([None, None, 3, 5]),
    )
    level = project.levels[0]
    sites = tuple(replace(site, required=rng.random() < 0.15) for site in level.sites)
    return lines, blocks, project.with_level(replace(level, sites=sites))


def random_supply(seed):
    """Two panels of little capacity under one service, perhaps with a ceiling and a known source."""
    rng = random.Random(seed)
    lines, blocks, project = next(
        case for case in map(random_network, count(1000 + 20 * seed + seed % 5)) if len(case[2].panels) == 2
    )
    sizing = "cec" if project.electrical.voltage == 600 else project.settings.sizing
    project = settled(project, sizing=sizing, max_ports_per_panel=rng.choice([None, 2]), accessible_ports=0)
    project = with_panels(project, spare_kva=rng.choice([None, rng.uniform(15, 30)]))
    project = designed(
        under_a_service(project, rng.uniform(22, 55)),
        limit_kw=rng.choice([None, None, rng.uniform(10, 30)]),
        metering=rng.choice(["none", "circuit"]),
    )
    if (project.electrical.voltage or 0) < 480:
        project = with_existing_panels(project, fault_ka=rng.uniform(8, 70))
    return lines, blocks, project


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        *((random_network, seed) for seed in [*range(50), *SEEDS_WITH_A_CENTRAL_TRANSFORMER]),
        *((random_supply, seed) for seed in (0, 2, 3, 4, 6, 7, 8, 9, 11)),
    ],
)
def test_plans_and_bounds_agree_with_brute_force(make, seed):
    lines, blocks, project = make(seed)
    expected = network_brute_force(lines, blocks, project)
    if expected is None:
        with pytest.raises(evcs.InfeasibleError):
            best_plan(project)
        return
    seen = []
    plan = best_plan(project, improved=seen.append)
    assert (plan.status, plan.npv) == ("optimal", pytest.approx(expected, abs=0.004))
    for each in [*seen, plan]:
        assert each.lower_bound <= expected + 0.005
        assert evcs.check(replace(project, plan=each)) == []


def test_two_ports_near_the_panel_get_no_subpanel():
    project = network("S..PPPP", ports=2, sizing="nec")
    plan = checked_plan(project)
    assert plan.feeders == ()
    assert plan.npv < checked_plan(settled(project, layout="rows")).npv
    assert plan.warnings == (
        "Panel P1 needs 4 free breaker spaces, which could not be checked; enter how many it has.",
    )
    assert checked_plan(with_panels(project, free_spaces=4)).warnings == ()
    assert len(checked_plan(with_panels(project, free_spaces=3)).feeders) == 1


def test_one_transformer_near_the_panel_feeds_several_subpanels():
    project = garage(
        row((40, 0), (55, 0)), row((-55, 0), (-40, 0)), panel(0, -8),
        *(evcs.Site(0, (x, -8)) for x in (3, 45, -45)),
        ports=24, sizing="nec", layout="network", sites=("drawn",),
    )  # fmt: skip
    project = priced(project, transformers=((500, 30_000),))
    plan = checked_plan(at(project, 480, sharing="charger", least_amps=16))
    [central] = [feeder for feeder in plan.feeders if feeder.transformer]
    assert (central.hub, central.ports, central.transformer.kva) == ((3, -8), 24, 112.5)
    assert [feeder.upstream for feeder in plan.feeders] == ["", central.tag, central.tag]
    assert plan.costs.losses == pytest.approx(0.15 * central.transformer.lost_kwh)


@pytest.mark.parametrize(
    ("layout", "sizing", "remedy"),
    [
        ("rows", "nec", "choose the network layout, for a plan with step-down transformers"),
        ("rows", "table", "choose the network layout and NEC sizing"),
        ("network", "table", "choose NEC sizing"),
        ("network", "iec", "; correct the panel's voltage"),
    ],
)
def test_no_charger_gets_277_volts(layout, sizing, remedy):
    project = at(grid("S..PPPP", ports=2, layout=layout, sizing=sizing), 480)
    with pytest.raises(
        evcs.InfeasibleError, match=f"would put 277 V on chargers that take 208 to 240 V.*{remedy}"
    ):
        evcs.optimize(project)
    assert not checked_plan(at(project, 480, charger_volts=(208, 277))).costs.transformers


def test_a_single_phase_panel_is_stepped_down_to_240_volts():
    plan = checked_plan(at(network("S..PPPP..", ports=2, sizing="nec"), 480, phases=1))
    transformer = plan.feeders[0].transformer
    assert (transformer.kva, transformer.secondary_volts) == (25, 240)


def test_branches_cross_walls_and_levels():
    project = garage(evcs.Wall(0, ((-3, -50), (-3, 50))), panel(-6, 0, lead=4), ports=2, layout="network")
    project = replace(project, levels=(*project.levels, evcs.Level(90, "Level 2", 3.0)))
    project = add(project, 90, [*row((0, 0), (10, 0)), evcs.Riser(0, "", (-1, 0), (1, 90))])[0]
    [charger] = checked_plan(project).chargers
    assert [leg.level for leg in charger.legs] == [1, 90]
    assert (charger.core_holes, charger.length) == (2, pytest.approx(4 + 5 + 3 + 2.25))


def test_pins_required_stalls_and_block_rules_hold_at_every_effort():
    project = case("regular", ports=21, direct_ports=4, max_blocks=5)
    level = project.levels[0]
    blocks = [replace(block, max_ports=6) for block in level.blocks]
    blocks[1] = replace(blocks[1], rule="required")
    blocks[-1] = replace(blocks[-1], rule="forbidden")
    project = project.with_level(replace(level, blocks=tuple(blocks)))
    project = replace(
        project, pins=(evcs.Pin(ids(project, "C3 C4"), "pedestal"),), required_stalls=ids(project, "E9")
    )
    for effort in ("quick", "good"):
        assert evcs.check(replace(project, plan=best_plan(project, effort=effort))) == []


def test_the_same_input_gives_the_same_plan_and_each_report_is_better():
    project = at(case("rough", ports=30, sizing="nec"), 480)
    seen = []
    plan = best_plan(project, improved=seen.append)
    assert plan == best_plan(project)
    assert len(seen) > 1
    assert [each.npv for each in seen] == sorted((each.npv for each in seen), reverse=True)
    assert max(each.lower_bound for each in seen) <= plan.npv + 0.005


def test_stopping_keeps_the_best_plan_so_far():
    project = case("regular", ports=60, sizing="nec", direct_ports=6)
    seen = []

    def progress(share, step):
        if seen:
            raise CancelledError

    plan = compared_plan(project, progress, seen.append)
    assert (plan.status, plan.npv, plan.single_port_npv) == ("feasible", seen[-1].npv, None)
    assert evcs.check(replace(project, plan=plan)) == []


@pytest.mark.parametrize(
    ("text", "settings", "limits", "reason"),
    [
        ("SXX.EE", {"ports": 1}, {}, "0 usable stalls"),
        ("SPP.PP.PP", {"ports": 7}, {}, "6 usable stalls, too few for 7 ports"),
        ("SPP.PP.PP", {"ports": 5, "max_blocks": 2}, {}, "2 blocks hold at most 4 ports; allow 3 blocks"),
        ("SPP.PP.PP", {"ports": 3, "types": (2,)}, {}, "ask for 2 or 4 ports, or allow single-port"),
        ("SPP.PP.PP", {"ports": 4, "types": (4,)}, {}, "No charger of an allowed type fits"),
        ("SPP.PP.PP", {"ports": 5, "max_ports_per_panel": 3}, {}, "at most 3 ports, 2 short of 5"),
        ("SPP.PP.PP", {"ports": 5, "max_ports_per_panel": 0}, {}, "at most 0 ports, 5 short of 5"),
        ("SPP.PA.PP", {"ports": 5, "accessible_ports": 2}, {}, "1 accessible stall can get one"),
        ("###### #S#PP# #.#..# ######", {"ports": 1}, {}, "No panel can reach block A"),
        (
            "SPP.PP",
            {"ports": 3, "direct_ports": 1, "sites": ("drawn",)},
            {},
            "No site .* 1 port directly; draw a",
        ),
        ("SPP.PP", {"ports": 3, "direct_ports": 0, "sites": ()}, {}, "No site .* 0 ports directly; draw a"),
        ("S.B.PPPP", {"ports": 4, "sizing": "nec"}, {"spare_kva": 30}, r"short by 8\.2 kVA"),
        ("S.B.PPPP", {"ports": 4}, {"free_spaces": 2}, "too few free breaker spaces: P1 has 2"),
    ],
)
def test_no_plan_says_why_and_what_would_help(text, settings, limits, reason):
    with pytest.raises(evcs.InfeasibleError, match=reason):
        evcs.optimize(with_panels(network(text, **settings), **limits))


def test_too_few_spaces_names_the_fewest_that_will_do():
    project = network("S.B.PPPP", ports=3, types=(1,), sizing="nec")
    with pytest.raises(evcs.InfeasibleError, match=r"P1 has 1, and a plan would take 3\."):
        evcs.optimize(with_panels(project, free_spaces=1))
    assert evcs.optimize(with_panels(project, free_spaces=3)).plan


def test_a_required_site_that_no_panel_reaches_is_named():
    walled_in = evcs.Wall(0, (*box(20, 20, 24, 24), (20, 20)), drillable=False)
    project = garage(
        row((0, 0), (10, 0)), panel(-5, 0), walled_in, evcs.Site(0, (22, 22), True), ports=2, layout="network"
    )
    with pytest.raises(evcs.InfeasibleError, match=r"required site at \(22\.0, 22\.0\)"):
        evcs.optimize(project)


def test_free_spaces_limit_the_feeders_of_the_rows_layout():
    project = with_panels(grid("SPP.PP.PPPP", ports=4), free_spaces=3)
    for method in ("exact", "enumerate"):
        assert len(checked_plan(settled(project, method=method)).feeders) == 1
    with pytest.raises(evcs.InfeasibleError, match="free spaces take 1 feeder, for at most 4 ports"):
        evcs.optimize(settled(project, ports=5))


@pytest.mark.parametrize("price", [0, 1e9])
def test_extreme_prices_still_give_a_sound_plan(price):
    project = priced(case("net-tiny", ports=5, direct_ports=1), conduit=price, rack=price, breaker=price)
    assert checked_plan(project).ports == 5
