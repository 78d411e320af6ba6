"""Fault current, interrupting ratings, earth faults and devices."""

import math

import pytest
import shapely
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.electrical.distribution import panel_load
from evcs_desktop.electrical.earth_faults import fault_checks, most_loop_ohms
from evcs_desktop.electrical.faults import equipment_source
from evcs_desktop.model.existing import Existing, ExistingFeeder, Upstream
from evcs_desktop.model.results.fingerprint import fingerprint
from evcs_desktop.model.studies import Phase
from evcs_desktop.reports.basis import design_basis
from evcs_desktop.reports.materials import bill_of_materials
from evcs_desktop.reports.supply_cautions import supply_cautions
from evcs_desktop.studies.phases import phases

from ..helpers import box, checked_plan, designed, garage, panel, row, settled, with_existing_panels
from .test_codes import codes, small


def kinds(plan):
    return {
        kind: sum(each.count for each in plan.devices if each.kind == kind)
        for kind in {each.kind for each in plan.devices}
    }


def test_published_fault_current_of_300_kva_and_20_feet_of_500_kcmil():
    """The published 39.4 kA is by the point-to-point method, which adds impedances as plain numbers."""
    utility = Upstream(1, "Utility", "transformer", Existing(rating=300), impedance=2)
    project = replace(small(sizing="nec"), upstream=(utility,))
    project = with_existing_panels(project, feeder=ExistingFeeder("500 kcmil", 20 * 0.3048, 2))
    assert equipment_source(project, utility).ka == pytest.approx(46.273, rel=0.005)
    assert 39.4 <= equipment_source(project, project.panels[0]).ka <= 39.4 * 1.01


def test_published_fault_current_after_10_metres_of_10_square_millimetres():
    """About 10 kA with the example's hot copper. Cold copper, which a rating must reach, gives more."""
    service = Upstream(1, "Service", "service", Existing(fault_ka=50))
    project = replace(small(sizing="iec"), upstream=(service,))
    assert equipment_source(project, service).beyond(10 * 0.0225 / 10).ka == pytest.approx(10, rel=0.05)
    project = with_existing_panels(project, feeder=ExistingFeeder("10 mm²", 10))
    assert 10 < equipment_source(project, project.panels[0]).ka < 12.5


def test_published_highest_loop_impedance():
    assert most_loop_ohms(230, 32, "B") == pytest.approx(1.37, rel=0.005)
    assert [most_loop_ohms(230, amps) for amps in (16, 63)] == pytest.approx([1.37, 0.35], abs=0.005)


@pytest.mark.parametrize("layout", ["rows", "network"])
@pytest.mark.parametrize("conduit", ["separate", "shared"])
def test_every_board_is_rated_for_its_fault_and_the_bill_pays_for_it(layout, conduit):
    unknown = small(ports=4, sizing="nec", layout=layout, conduit=conduit, direct_ports=0)
    project = with_existing_panels(unknown, fault_ka=30, rated_ka=22)
    plan = checked_plan(project)
    at_panel, at_subpanel = plan.ratings
    assert (at_panel.fault_ka, at_panel.rated_ka) == pytest.approx((30, 42))
    assert at_subpanel.fault_ka < 30
    assert at_subpanel.rated_ka == min(ka for ka in (10, 22, 42) if ka >= at_subpanel.fault_ka)
    assert plan.npv > checked_plan(unknown).npv
    assert conduit == "shared" or plan.status == "optimal"
    lines = bill_of_materials(project, plan).rows
    assert "Feeder breaker, 110 A, 42 kA" in [line[0] for line in lines]
    assert sum(line[-1] for line in lines if line[1]) == pytest.approx(plan.costs.initial, abs=1)
    said = {each.code for each in supply_cautions(designed(project, charger_ka=1), plan)}
    assert {"underrated", "charger-withstand"} <= said
    weak = replace(plan, ratings=(replace(at_panel, rated_ka=22), at_subpanel))
    assert "rated for 22 kA" in evcs.check(replace(project, plan=weak))[0]


def test_an_iec_run_that_would_not_trip_or_withstand_is_named():
    project = designed(small(ports=1, sizing="iec", layout="network"), port_amps=16, smallest_section=2.5)
    sound = with_existing_panels(project, loop_ohms=0.3, fault_ka=6, rated_ka=25, rating=100, load_kva=0)
    assert codes(sound) == set()
    (check,) = fault_checks(sound, checked_plan(sound))
    cable = checked_plan(sound).chargers[0].circuit.cable_length
    assert check.loop_ohms == pytest.approx(0.3 + 2 * 0.0225 * cable / 2.5, rel=1e-3)
    assert check.withstand == (115 * 2.5) ** 2
    assert codes(with_existing_panels(sound, loop_ohms=1.3)) == {"loop-impedance"}
    assert codes(designed(with_existing_panels(sound, loop_ohms=1.3), residual_current="type-b")) == set()
    assert codes(with_existing_panels(sound, fault_ka=15)) == {"cable-withstand"}
    assert "unknown-loop" in codes(project)


@pytest.mark.parametrize(
    ("sizing", "design", "expected"),
    [
        ("nec", {"port_amps": 60}, {}),
        ("cec", {"port_amps": 60}, {"disconnect": 2}),
        ("nec", {"port_amps": 80}, {"disconnect": 2}),
        ("nec", {"voltage": 480, "charger_volts": (208, 277)}, {"disconnect": 2}),
        ("nec", {"nec_edition": 2026}, {"breaker_lock": 2, "shunt_trip": 1, "shutoff": 1}),
        ("nec", {"sharing": "hub", "metering": "all"}, {"controller": 1, "sensors": 1, "meter": 1}),
        ("iec", {"residual_current": "type-a", "metering": "circuit"}, {"rcd_a": 2, "circuit_meter": 2}),
        ("table", {"sharing": "hub", "port_amps": 80}, {}),
    ],
)
def test_devices_go_where_the_code_asks_and_are_priced_inside_the_search(sizing, design, expected):
    project = designed(small(sizing=sizing), **design)
    plan = checked_plan(project)
    assert kinds(plan) == expected
    assert plan.costs.devices == sum(
        getattr(project.prices.devices, kind) * n for kind, n in expected.items()
    )
    in_network = checked_plan(settled(project, layout="network"))
    assert (plan.status, in_network.status) == ("optimal", "optimal")


def test_an_rcd_takes_a_space_of_its_own():
    project = small(sizing="iec", layout="network")
    spaces = [
        panel_load(each, checked_plan(each), each.panels[0]).spaces
        for each in (project, designed(project, residual_current="type-a"))
    ]
    assert spaces == [2, 4]


def test_the_set_says_when_the_charger_must_hold_the_residual_current_protection():
    project = small(sizing="iec")
    assert "Each charger must hold a 30 mA RCD" in " ".join(design_basis(project, checked_plan(project)))


def test_each_charger_has_a_shutoff_in_sight_and_in_reach():
    wall = evcs.Wall(0, ((22, -30), (22, 30)))
    rows = [row((0, 0), (20, 0), double=False), row((24, 0), (104, 0), double=False)]
    project = designed(garage(*rows, wall, panel(-5, 0), ports=40, sizing="nec"), nec_edition=2026)
    plan = checked_plan(project)
    shutoffs = [each for each in plan.devices if each.kind == "shutoff"]
    placed = [each for each in shutoffs if not each.at]
    stalls = shapely.union_all([shapely.Polygon(stall.corners) for stall in project.levels[0].stalls])
    chargers = {charger.tag: charger.position for charger in plan.chargers}
    for shutoff in placed:
        assert not stalls.contains(shapely.Point(shutoff.position))
        for tag in shutoff.serves:
            assert 6.1 <= math.dist(shutoff.position, chargers[tag]) <= 30
            assert (shutoff.position[0] < 22) == (chargers[tag][0] < 22)
    # The middle of the long row is more than 30 m from anything that could carry one.
    assert len(shutoffs) == len(placed) + 1
    assert "shutoff-place" in {each.code for each in supply_cautions(project, plan)}
    assert plan.status == "feasible"
    assert plan.npv - plan.lower_bound == pytest.approx((len(shutoffs) - 1) * 900)
    columns = tuple(evcs.Column(9000 + x, box(x, 12, x + 0.5, 12.5)) for x in (10, 40, 85))
    assert "shutoff-place" not in codes(project.with_level(replace(project.levels[0], columns=columns)))


def test_a_plan_from_version_1_says_that_it_lacks_its_devices():
    project = designed(small(sizing="nec"), port_amps=80)
    old = replace(checked_plan(project), devices=None, inputs=fingerprint(project))
    assert "no-devices" in {each.code for each in supply_cautions(project, old)}


def test_phases_pay_for_each_device_once():
    project = with_existing_panels(designed(small(ports=4, sizing="nec"), nec_edition=2026), fault_ka=30)
    project = replace(project, studies=replace(project.studies, phases=(Phase(0, 2), Phase(3, 4))))
    project = settled(project, types=(2,))
    bought = sum(each["initial"] for each in phases(project, lambda *_: None).figures["phases"])
    # The phased layout may move its subpanel a little. The cheapest device costs 25.
    assert bought == pytest.approx(checked_plan(project).costs.initial, abs=10)
