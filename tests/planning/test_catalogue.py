"""The choice of each charger's model."""

import random
from itertools import product

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.electrical.loads import supply_of
from evcs_desktop.electrical.models import designed_for_catalogue
from evcs_desktop.errors import InfeasibleError, InputError
from evcs_desktop.importing.charger_table import pasted_catalogue, read_catalogue, save_catalogue
from evcs_desktop.model.edits.wiring import lock
from evcs_desktop.model.pricing.planning_prices import planning_prices
from evcs_desktop.model.settings import Pin
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.records.questions import AmbiguityError
from evcs_desktop.reports.contents import chapters

from ..helpers import CASES, checked_plan, designed, grid, priced, settled

ROW = "#PPPP# .....S"
"""Stalls of 2.5 by 5 m: a single needs 3.75 m of cord, and a dual 5 m."""
WALLED = f"###### {ROW}"


def model(name, ports=1, unit=1000.0, mount="pedestal", **rest):
    return evcs.ChargerPrice(mount, ports, unit, 0.0, 0.0, 0.0, name, **rest)


def offering(*rows, **settings):
    return priced(grid(WALLED, **{"ports": 2} | settings), chargers=rows)


def names(plan):
    return sorted(charger.model for charger in plan.installed)


@pytest.mark.parametrize("layout", ["rows", "network"])
@pytest.mark.parametrize("seed", range(8))
def test_the_plan_is_the_best_of_every_choice_of_models(layout, seed):
    rng = random.Random(seed)
    rows = [model("Plain", unit=4000.0)] + [
        model(
            f"M{number}",
            ports,
            rng.uniform(500, 2000) * ports,
            rng.choice(["wall", "pedestal"]),
            cord=rng.choice([None, 3.7, 3.75, 5.0]),
            most_amps=rng.choice([None, 16.0, 32.0]),
            fee=rng.uniform(0, 200),
            allowed=rng.random() < 0.8,
        )
        for number, ports in enumerate([1, 1, 1, 2, 2, 2])
    ]
    project = offering(*rows, ports=3, layout=layout)
    fit = [row for row in rows if row.allowed and row.most_amps != 16]
    singles = [row for row in fit if row.ports == 1 and row.cord != 3.7]
    duals = [row for row in fit if row.ports == 2 and row.cord in (None, 5.0)]
    # Each pair alone, stripped of its limits, with its fee as upkeep.
    costs = []
    for pair in product(singles, duals or [None]):
        bare = [
            evcs.ChargerPrice(row.mount, row.ports, row.unit, 0.0, row.fee * row.ports, 0.0)
            for row in filter(None, pair)
        ]
        costs.append(best_plan(priced(project, chargers=tuple(bare))).npv)
    plan = checked_plan(project)
    assert (plan.status, plan.npv) == ("optimal", pytest.approx(min(costs)))


@pytest.mark.parametrize(
    ("limit", "design", "reason"),
    [
        ({"most_amps": 16.0}, {}, "at most 16 A, not 32 A.*lower the current per port to 16 A"),
        ({"least_amps": 48.0}, {}, "cannot be set below 48 A"),
        ({"volts": (277.0, 277.0)}, {}, "not 208 V"),
        ({"phases": 1}, {"charger_phases": 3, "voltage": 400.0}, "is single-phase"),
        ({"circuits": 1}, {}, "needs 1 circuit, not 2.*share current within chargers"),
        ({"sharing": "none"}, {"sharing": "charger"}, "needs 2 circuits, not 1"),
        ({"sharing": "charger"}, {"limit_kw": 10.0}, "cannot share current with other chargers"),
        ({"cord": 4.9}, {}, "cord of 4.9 m, where 5 m is needed"),
    ],
)
def test_a_model_that_will_not_do_is_passed_over_explained_and_caught(limit, design, reason):
    cheap = model("Cheap", 2, **limit)
    project = designed(offering(cheap, model("Dear", 2, 9000.0)), **design)
    plan = checked_plan(project)
    assert names(plan) == ["Dear"]
    with pytest.raises(InfeasibleError, match=reason):
        best_plan(priced(project, chargers=(cheap,)))
    forged = replace(plan, chargers=tuple(replace(each, model="Cheap") for each in plan.chargers))
    assert "(Cheap, 2-port pedestal)" in evcs.check(replace(project, plan=forged))[0]


def test_an_odd_count_with_only_duals_blames_the_catalogue():
    with pytest.raises(InfeasibleError, match=r"exactly 3 ports.*no model of 1 or 4 ports is allowed"):
        best_plan(offering(model("Dual", 2), ports=3, sizing="nec"))


@pytest.mark.parametrize("layout", ["rows", "network"])
def test_pins_and_locks_keep_their_model(layout):
    project = offering(model("Cheap"), model("Dear", unit=2000.0, allowed=False), layout=layout)
    pinned = replace(project, pins=(Pin((project.blocks[0].stalls[0].id,), model="Dear"),))
    assert names(checked_plan(pinned)) == ["Cheap", "Dear"]
    with pytest.raises(InfeasibleError, match="the catalogue has no 1-port Dear"):
        best_plan(priced(pinned, chargers=(model("Cheap"),)))
    locked = lock(project, checked_plan(project), {"EV1"})
    bargain = priced(locked, chargers=(*project.prices.chargers, model("New", unit=10.0)))
    assert names(checked_plan(bargain)) == ["Cheap", "New"]


def test_ready_stalls_need_no_model_and_shared_circuits_need_one_that_shares():
    rows = model("Plain", sharing="none"), model("Smart", unit=2000.0)
    project = designed(offering(*rows, ports=1, ready=3, layout="network", sizing="nec"), per_circuit=4)
    assert sorted(each.model for each in checked_plan(project).chargers) == ["", "", "", "Smart"]
    assert checked_plan(settled(priced(project, chargers=rows[:1]), ports=0)).ports == 3


def test_a_models_own_terminal_decides_its_splice():
    def splices(terminal):
        plan = checked_plan(offering(model("A", terminal=terminal), sizing="nec"))
        return sum(device.kind == "splice" for device in plan.devices)

    assert (splices("10 AWG"), splices("2 AWG")) == (2, 0)


@pytest.mark.parametrize("volts", [208.0, 480.0])
def test_outlets_of_120_volts_take_one_pole_and_are_named_in_the_set(volts, tmp_path):
    prices = planning_prices("nec")
    rows = tuple(replace(row, allowed=row.model == "Level 1 outlet") for row in prices.chargers)
    project = grid("######## #PPPP... ........ .......S", ports=3, sizing="nec", layout="network")
    project = designed(replace(project, prices=replace(prices, chargers=rows)), voltage=volts)
    project = designed_for_catalogue(project)
    plan = checked_plan(project)
    supply = supply_of(project, project.panels[0])
    assert (round(supply.load_volts), supply.circuit_poles) == (120, 1)
    assert {(each.circuit.breaker, each.circuit.wires) for each in plan.chargers} == {(20, 2)}
    text = {key: str([each.parts, each.tables]) for key, each in chapters(project, plan).items()}
    assert "ground-fault protection for people" in text["electrical"]
    assert "counted as 7.2 kVA" in text["schedules"]
    assert "Level 1 outlet" in text["single-line"]
    assert "charger, 1-port" not in text["single-line"].replace("chargers", "charger")
    assert sum("Level 1 outlet" in each for each in text.values()) >= 3
    evcs.save(replace(project, plan=plan), tmp_path / "a.evcs")
    assert evcs.current_plan(evcs.load(tmp_path / "a.evcs")) == plan


def test_a_saved_catalogue_comes_back_whole(tmp_path):
    odd = model("=충전기, “A”", product="-X", cord=7.315, terminal="10 mm²", unit=1.125)
    rows = (*planning_prices("cec").chargers, *evcs.Prices().chargers, odd)
    save_catalogue(tmp_path / "a.csv", rows)
    read = read_catalogue(tmp_path / "a.csv", {})
    assert (read.rows, read.notes) == (rows, [])
    assert "'=충전기" in (tmp_path / "a.csv").read_text("utf-8")


def test_a_pasted_table_names_its_bad_cells_and_asks_what_it_leaves_open():
    head = "Name\tPorts\tMount\tPrice\tCurrent\tCord\n"
    with pytest.raises(InputError) as refusal:
        pasted_catalogue(head + "A\t3\twall\task\t11 kW\t5 m\nB\t1\t\t-5\t32\t5 yd\n", {})
    places = [line.partition(":")[0] for line in str(refusal.value).splitlines()[1:]]
    assert places == [f"Row 2, {name}" for name in ("Ports", "Price", "Highest current")] + [
        f"Row 3, {name}" for name in ("Mount", "Price", "Cord")
    ]
    table = head + "A\t2\tWall\t1.250,50 €\t32 A\t25\n"
    with pytest.raises(AmbiguityError):
        pasted_catalogue(table, {})
    read = pasted_catalogue(table, {"unit": "ft"})
    old = model("A", 2, mount="wall", fee=99.0)
    assert read.added_to([old]) == [replace(old, unit=1250.5, most_amps=32.0, cord=25 * 0.3048)]


def test_the_command_line_takes_a_catalogue(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Name,Ports,Mount,Price\nPost,2,pedestal,900\n")
    found = cli("optimize", CASES / "net-rough.csv", "--ports", 4, "--chargers", tmp_path / "a.csv", "--json")
    assert [charger["model"] for charger in found.json["chargers"]] == ["Post", "Post"]
