import math
import operator
import random
from functools import cache

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.electrical.codes import code_for
from evcs_desktop.electrical.loads import supply_of
from evcs_desktop.model.pricing.size_prices import rated_price
from evcs_desktop.reports.materials import bill_of_materials

from ..helpers import checked_plan, garage, grid, panel, row, rows_sample, settled, under_a_service
from ..planning.brute_force import brute_force, random_grid, random_prices
from ..planning.test_optimality import npv_or_none


def with_capacities(project, *kva):
    level = project.levels[0]
    return project.with_level(
        replace(
            level,
            panels=tuple(replace(old, spare_kva=spare) for old, spare in zip(level.panels, kva, strict=True)),
        )
    )


def sized_prices(project):
    """For the brute force: each run is sized alone, and priced item by item."""
    design, prices, supply = project.electrical, project.prices, supply_of(project, project.panels[0])
    code, sizes = code_for(project.settings.sizing, design), prices.sized(project.settings.sizing)
    wires, conduits, ladder = dict(sizes.conductors), dict(sizes.conduits), cache(code.ladder)

    def run(length, ports, chargers=None):
        load = supply.feeder(sum(map(supply.circuits, chargers))) if chargers else supply.branch(ports)
        cable = (length + design.vertical) * (1 + design.slack / 100)
        for step in ladder(load):
            if step.reach >= cable:
                way = step.circuit
                metre = (
                    way.circuits * way.wires * wires[way.conductor] + wires[way.ground] + prices.cable_labour
                )
                hub = (
                    rated_price(sizes.breakers, way.breaker)
                    + rated_price(sizes.hubs, way.breaker)
                    + prices.devices.sensors * (design.sharing == "hub")
                    if chargers
                    else 0
                )
                return hub + way.sets * (
                    cable * metre
                    + (length + design.vertical) * (conduits[way.conduit] + prices.conduit_labour)
                )
        return math.inf

    def fixed(ports):
        breaker = rated_price(sizes.breakers, code.breaker(supply.branch(ports)))
        return supply.circuits(ports) * breaker + prices.fuse + prices.junction_box

    return {"run": run, "fixed": fixed}


@pytest.mark.parametrize("seed", range(45))
def test_capacity_quotas_and_sizing_agree_with_brute_force(seed):
    rng = random.Random(seed)
    lines, blocks = random_grid(rng, panels=2)
    sizing, quota = ("nec", "iec", "table")[seed % 3], rng.choice([0, 0, 1])
    project = grid(" ".join(lines), ports=rng.randint(3, 8), sizing=sizing, accessible_ports=quota)
    design = evcs.Electrical(
        port_amps=rng.choice([16, 32, 48]),
        sharing=rng.choice(["none", "charger", "hub"]),
        feeder_drop=rng.choice([0.4, 2]),
        branch_drop=rng.choice([0.5, 3]),
    )
    spare = [rng.uniform(10, 60), rng.uniform(20, 90)]
    project = with_capacities(replace(project, prices=random_prices(rng), electrical=design), *spare)
    supply = supply_of(project, project.panels[0])

    service = rng.choice([None, rng.uniform(20, 60)])
    if service:
        project = under_a_service(project, service)

    def fits(hubs_by_panel):
        demands = [
            supply.demand_kva([sum(map(supply.circuits, hub)) for hub in hubs]) for hubs in hubs_by_panel
        ]
        return all(map(operator.le, demands, spare)) and sum(demands) <= (service or math.inf)

    expected = brute_force(
        lines, blocks, project, fits=fits, **(sized_prices(project) if sizing != "table" else {})
    )
    if expected and sizing != "table" and design.sharing == "hub":
        expected += project.prices.devices.controller
    assert expected == npv_or_none(project)
    assert quota or expected == npv_or_none(settled(project, method="enumerate"))


def test_short_power_says_by_how_much_and_sharing_helps():
    project = garage(row((0, 0), (10, 0)), panel(-5, 0, spare_kva=40), ports=8)
    with pytest.raises(
        evcs.InfeasibleError, match=r"short by 20\.0 kVA.*20\.0 kVA at P1, or manage the load"
    ):
        evcs.optimize(project)
    assert checked_plan(replace(project, electrical=evcs.Electrical(sharing="charger"))).ports == 8


def test_a_long_feeder_gets_heavier_wire_and_says_why():
    near, far = (
        checked_plan(garage(row((0, 0), (10, 0)), panel(x, 0), ports=6, sizing="nec")).feeders[0].circuit
        for x in (-5, -120)
    )
    assert (near.conductor, near.rule, near.breaker) == ("1/0 AWG", "Continuous load", 150)
    assert (far.conductor, far.rule, far.breaker) == ("300 kcmil", "Voltage drop", 150)
    assert far.drop <= 2


def test_a_drop_that_cannot_be_kept_is_named():
    project = garage(row((0, 0), (10, 0)), panel(-9000, 0), ports=2, sizing="iec")
    with pytest.raises(evcs.InfeasibleError, match="voltage drop"):
        evcs.optimize(replace(project, electrical=evcs.Electrical(feeder_drop=0.1)))


@pytest.fixture(scope="module")
def built():
    return evcs.optimize(settled(rows_sample("indoor-garage"), sizing="nec", conduit="shared", ports=12))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"breaker": 15}, "too small a breaker"),
        ({"conductor": "14 AWG"}, "too small a conductor"),
        ({"ground": "14 AWG"}, "too small a ground"),
        ({"conduit": '1/2"'}, "overfills"),
        ({"cable_length": 1.0}, "length of cable"),
    ],
)
def test_the_checker_finds_a_run_that_is_undersized(built, change, fault):
    first, *others = sorted(built.plan.feeders, key=lambda feeder: -feeder.ports)
    plan = replace(built.plan, feeders=(replace(first, circuit=replace(first.circuit, **change)), *others))
    assert fault in " ".join(evcs.check(replace(built, plan=plan)))


def test_the_checker_finds_overload_drop_and_bad_trunks(built):
    def faults(project=built, **changes):
        return " ".join(evcs.check(replace(project, plan=replace(built.plan, **changes))))

    trunks = sorted(built.plan.trunks, key=lambda trunk: trunk.length)
    crammed = [
        replace(trunk, conduits=tuple(replace(each, size='1/2"') for each in trunk.conduits))
        for trunk in trunks
    ]
    assert faults() == ""
    assert "to spare" in faults(with_capacities(built, 10))
    assert "over the budget" in faults(replace(built, electrical=evcs.Electrical(feeder_drop=0.1)))
    assert "no conduit" in faults(trunks=tuple(trunks[:-1]))
    assert "not priced as it is listed" in faults(trunks=tuple(crammed))


@pytest.mark.parametrize("conduit", ["separate", "shared"])
@pytest.mark.parametrize("sizing", ["table", "nec", "iec"])
@pytest.mark.parametrize("sample", ["indoor-garage", "multi-level"])
def test_the_bill_of_materials_leaves_nothing_out(sample, sizing, conduit):
    project = settled(rows_sample(sample), sizing=sizing, conduit=conduit, time_limit=0.5)
    level, trench = project.levels[0], evcs.Zone(99_999, ((0, 8), (30, 8), (30, 14), (0, 14)), price=40.0)
    project = project.with_level(replace(level, zones=(trench,)))
    plan = checked_plan(project)
    assert sum(line[4] for line in bill_of_materials(project, plan).rows if line[1]) == pytest.approx(
        plan.costs.initial, abs=3
    )


def test_no_line_of_a_panel_is_overloaded():
    """30 kVA at 400 V is 43 A a line: room for one 32 A port on each, though four draw only 29.6 kVA."""
    project = garage(row((0, 0), (10, 0)), panel(-5, 0, spare_kva=30), ports=3, sizing="iec")
    assert checked_plan(project).ports == 3
    with pytest.raises(evcs.InfeasibleError, match=r"short by 14\.4 kVA"):
        evcs.optimize(settled(project, ports=4))


def test_one_phase_of_a_400_volt_system_and_supplies_that_are_doubtful():
    project = garage(
        row((0, 0), (10, 0)), panel(-5, 0, phases=1), panel(15, 0, voltage=600), ports=2, sizing="iec"
    )
    assert supply_of(project, project.panels[0]).load_volts == 231
    assert checked_plan(replace(project, electrical=evcs.Electrical(charger_phases=3))).warnings == (
        "Panel P1 is single-phase, so its chargers are too.",
        "Panel P2, at 600 V, would put 346 V on chargers that take 208 to 240 V; "
        "correct the panel's voltage, or enter the range that your chargers take.",
    )


def test_a_feeder_may_follow_a_slanted_keep_out_line_and_never_cross_it():
    project = garage(
        row((0, 10), (5, 10)), evcs.Zone(0, ((-30, 1), (30, 4)), closed=False), panel(2, 0), ports=1
    )
    assert checked_plan(project).feeders[0].length > 55
    through = checked_plan(project.with_level(replace(project.levels[0], zones=())))
    assert "keep-out" in evcs.check(replace(project, plan=through))[0]
