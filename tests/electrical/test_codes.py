"""The rules that differ by code and edition, and the limits of a port."""

from itertools import pairwise

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.electrical.codes import code_for
from evcs_desktop.electrical.loads import Load, Supply
from evcs_desktop.electrical.transformers import primary_load, secondary_load
from evcs_desktop.electrical.workings import workings
from evcs_desktop.model.templates import TEMPLATES
from evcs_desktop.reports.basis import design_basis
from evcs_desktop.reports.cautions import cautions
from evcs_desktop.reports.power import circuit_schedule, panel_schedule
from evcs_desktop.reports.protection import device_schedule
from evcs_desktop.reports.supply_cautions import supply_cautions

from ..helpers import checked_plan, designed, garage, panel, row
from .test_sizing import sized

DESIGN = evcs.Electrical()
NEC, CEC, IEC = (code_for(name, DESIGN) for name in ("nec", "cec", "iec"))


def small(ports=2, **settings):
    return garage(row((0, 0), (10, 0)), panel(-5, 0), ports=ports, **settings)


def codes(project):
    return {caution.code for caution in supply_cautions(project, checked_plan(project))}


@pytest.mark.parametrize(("length", "sets", "conductor"), [(165, 1, "500 kcmil"), (175, 2, "250 kcmil")])
def test_the_ground_keeps_its_size_when_drop_adds_parallel_sets(length, sets, conductor):
    circuit = sized(NEC, Supply(208, 3, DESIGN, "nec").feeder(7), length)
    assert (circuit.breaker, circuit.sets, circuit.conductor) == (175, sets, conductor)
    assert circuit.ground == "1/0 AWG"


@pytest.mark.parametrize("sizing", ["nec", "cec"])
def test_a_longer_feeder_never_has_a_smaller_ground_unless_it_matches_its_lines(sizing):
    code = code_for(sizing, DESIGN)
    for circuits in (2, 7, 12, 30):
        ladder = [step.circuit for step in code.ladder(Supply(208, 3, DESIGN, sizing).feeder(circuits), 1000)]
        for before, after in pairwise(ladder):
            assert code.area(after.ground) >= min(code.area(before.ground), code.area(after.conductor))


def test_an_iec_feeder_keeps_its_budget_with_the_cars_of_one_phase_alone():
    circuit = sized(IEC, Supply(400, 3, DESIGN, "iec").feeder(6), 60)
    out_and_back = 2 * 60 * 0.0225 / IEC.square_millimetres(circuit.conductor)
    assert circuit.drop == pytest.approx(100 * 64 * out_and_back / 230.94, rel=1e-4)
    assert circuit.drop <= 2


def test_a_managed_feeder_keeps_its_budget_with_all_its_current_on_one_pair_of_lines():
    load = Supply(208, 3, evcs.Electrical(sharing="hub"), "nec").feeder(24)
    assert load.drop_amps == pytest.approx(2 * load.amps)


@pytest.mark.parametrize(("amps", "breaker", "conductor"), [(16, 20, "2.5 mm²"), (32, 40, "10 mm²")])
def test_the_iec_template_follows_the_makers_practice(amps, breaker, conductor):
    design = replace(TEMPLATES["IEC 60364: 400 V, metres"].electrical, port_amps=amps)
    circuit = sized(code_for("iec", design), Supply(400, 3, design, "iec").branch(1), 5)
    assert (circuit.breaker, circuit.conductor) == (breaker, conductor)


def test_an_11_kw_charger_gets_no_less_than_the_smallest_section():
    design = evcs.Electrical(port_amps=16, charger_phases=3, insulation="xlpe")
    sizes = [
        sized(code_for("iec", each), Supply(400, 3, each, "iec").branch(1), 5).conductor
        for each in (design, replace(design, smallest_section=2.5))
    ]
    assert sizes == ["1.5 mm²", "2.5 mm²"]


def test_a_single_phase_charger_of_32_amps_is_said_to_unbalance_the_supply():
    project = small(sizing="iec")
    assert "unbalance" in codes(project)
    for change in ({"port_amps": 20}, {"charger_phases": 3}, {"most_unbalance": None}):
        assert "unbalance" not in codes(designed(project, **change))


@pytest.mark.parametrize(
    ("sizing", "design", "reason"),
    [
        ("nec", {"port_amps": 100}, "J1772 ends at 80 A"),
        ("iec", {"port_amps": 64, "charger_phases": 3}, "ends at 63 A"),
        ("table", {"port_amps": 16, "least_amps": 20, "sharing": "hub"}, "more than its full current"),
    ],
)
def test_a_current_that_no_port_can_have_is_refused_and_marks_a_stored_plan(sizing, design, reason):
    project = small(sizing=sizing)
    with pytest.raises(evcs.InputError, match=reason):
        evcs.optimize(designed(project, **design))
    first = cautions(designed(project, **design), checked_plan(project))[0]
    assert first.startswith("Do not build") == ("ends at" in reason)
    assert reason in first


def test_wire_that_is_too_large_for_the_terminals_ends_in_a_splice():
    project = garage(row((0, 0), (10, 0)), panel(-90, 0), ports=1, sizing="nec", layout="network")
    plan = checked_plan(project)
    assert plan.chargers[0].circuit.conductor == "3 AWG"
    ((_, name, count, *_, why, _),) = device_schedule(project, plan).rows
    assert (name, count) == ("Reducing splice", 1)
    assert "6 AWG" in why
    assert "Reducing splice" in evcs.check(replace(project, plan=replace(plan, devices=())))[0]
    assert checked_plan(designed(project, largest_terminal="3 AWG")).devices == ()
    assert "terminals" in codes(designed(project, largest_terminal="10 AWG"))


def test_four_breakers_do_not_read_as_one_of_four_poles():
    project = small(ports=4, types=(4,), sizing="iec")
    assert circuit_schedule(project, checked_plan(project)).rows[0][-1] == "4 breakers of 32 A"


def test_canada_holds_a_continuous_load_to_80_percent_of_the_derated_ampacity():
    conductors = [
        sized(code_for(name, DESIGN), Supply(208, 3, DESIGN, name).branch(4), 5).conductor
        for name in ("nec", "cec")
    ]
    assert conductors == ["8 AWG", "6 AWG"]


def test_canada_bonds_by_the_breaker_or_by_the_ampacity_of_enlarged_lines():
    assert [CEC.ground("10 AWG", "10 AWG", 30), NEC.ground("10 AWG", "10 AWG", 30)] == ["12 AWG", "10 AWG"]
    assert CEC.ground("4 AWG", "8 AWG", 40) == "8 AWG"


def test_published_15_kva_from_600_volts_under_the_cec():
    supply = Supply(208, 3, DESIGN, "cec", 600)
    primary = primary_load(supply, 15, 2)
    assert (primary.amps, CEC.breaker(primary)) == (pytest.approx(14.43, rel=0.005), 20)
    secondary = secondary_load(supply, 15, 1)
    assert secondary.tap_amps == pytest.approx(52, rel=0.005)
    assert CEC.ladder(secondary)[0].circuit.ampacity >= 52


def test_published_conductors_of_100_kva_from_600_volts_under_the_cec():
    supply = Supply(208, 3, DESIGN, "cec", 600)
    primary = primary_load(supply, 100, 2)
    secondary = secondary_load(supply, 100, 6)
    assert (primary.rated_amps, secondary.tap_amps) == pytest.approx((120.28, 346.97), rel=0.005)
    assert [CEC.ladder(load)[0].circuit.conductor for load in (primary, secondary)] == ["1 AWG", "500 kcmil"]


def test_published_derating_under_the_cec_with_90_degree_wire():
    """The example's wire is rated 60 °C, for a factor of 0.656 and 1/0. Its grouping factor is ours."""
    code = code_for("cec", evcs.Electrical(ambient=40))
    derating = code.derating("1/0 AWG", Load(75, 75, 150, 208, 2, 2, 3), 80, 6)
    assert (derating.grouping, derating.ambient) == (0.8, 0.91)
    assert 125 * 0.82 * derating.grouping == pytest.approx(82)


def test_the_canadian_template_steps_600_volts_down_with_a_metre_of_working_space():
    template = TEMPLATES["Canada: CEC, 600 V, metres"]
    project = replace(small(), settings=replace(template.settings, ports=6), electrical=template.electrical)
    plan = checked_plan(project)
    (feeder,) = plan.feeders
    assert (feeder.transformer.primary_volts, feeder.transformer.kva) == (600, 75)
    assert feeder.transformer.secondary.ampacity >= 1.25 * 208.2
    assert all(conduit.size.endswith(" mm") for conduit in plan.conduits)
    text = " ".join([*design_basis(project, plan), panel_schedule(project, plan).note])
    assert "CEC 26-254" in text
    assert "NEC" not in text
    for each in workings(project, plan):
        circuit = each.circuit
        drop = (
            100
            * each.load.drop_amps
            * each.ohms_a_metre
            * circuit.cable_length
            / circuit.sets
            / each.load.volts
        )
        assert (drop, each.derating.ampacity * circuit.sets) == pytest.approx(
            (circuit.drop, circuit.ampacity)
        )
        assert 0 < each.fill <= 40


def test_the_drop_is_mandatory_in_canada():
    far = garage(row((0, 0), (10, 0)), panel(-70, 0), ports=1, sizing="cec", layout="network")
    assert "drop" not in codes(far)
    assert "drop" in codes(designed(far, branch_drop=8))


@pytest.mark.parametrize(("edition", "rule"), [(2023, "NEC 220.57"), (2026, "NEC 120.57")])
def test_citations_follow_the_edition(edition, rule):
    project = designed(small(sizing="nec"), nec_edition=edition)
    plan = checked_plan(project)
    assert rule in panel_schedule(project, plan).note
    assert f"NEC {edition}" in design_basis(project, plan)[0]


def test_published_two_chargers_of_48_amps_alone_and_sharing_64():
    alone, sharing = (
        Supply(240, 1, evcs.Electrical(port_amps=48, limit_kw=limit), "nec").feeder(2)
        for limit in (None, 64 * 0.24)
    )
    assert (alone.rated_amps, NEC.breaker(sharing)) == (120, 80)
