"""Capacity at every level, the ceiling on all charging, and the ways out of a shortage."""

import json
import re

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.cli.main import main
from evcs_desktop.electrical.upstream import capacities, level_loads, load_calculation
from evcs_desktop.errors import PowerShortError
from evcs_desktop.model.edits.upstream import add_upstream, remove_upstream, with_equipment, with_existing
from evcs_desktop.model.existing import Existing, MeasuredDemand, Upstream
from evcs_desktop.planning.ways_out import ways_out
from evcs_desktop.reports.materials import bill_of_materials
from evcs_desktop.reports.panel_schedules import panel_schedules
from evcs_desktop.reports.proposal import offer
from evcs_desktop.reports.supply_cautions import supply_cautions

from ..helpers import (
    checked_plan,
    designed,
    garage,
    panel,
    row,
    settled,
    under_a_service,
    with_existing_panels,
)
from ..reports.reading import page_texts
from .test_codes import codes, small


def served(project, **known):
    return replace(project, upstream=(Upstream(1, "Service", "service", Existing(**known)),))


def two_panels(**settings):
    return garage(row((0, 0), (10, 0)), row((0, 20), (10, 20)), panel(-5, 0), panel(-5, 20), **settings)


def test_published_3000_amps_with_a_measured_peak():
    project = served(small(sizing="nec"), rating=3000, measured=MeasuredDemand(440, 0.85))
    service = level_loads(project, {project.panels[0].id: 339})[0]
    assert project.upstream[0].existing.measured.peak_kva == pytest.approx(517, rel=0.005)
    total = service.capacity.existing + service.new
    assert (total, service.capacity.rating, service.short) == pytest.approx((985, 1080, 0), rel=0.005)


def test_published_200_amps_with_one_charger_and_other_new_load():
    project = designed(small(ports=1, sizing="nec"), voltage=240, phases=1, port_amps=30)
    project = served(project, rating=200, measured=MeasuredDemand(10, 1.0))
    service = load_calculation(project, checked_plan(project))[0]
    assert (service.capacity.existing, service.new) == pytest.approx((12.5, 9))
    assert (service.capacity.existing + service.new + 6.5) / 0.24 == pytest.approx(116.67, rel=0.005)


@pytest.mark.parametrize(("sizing", "spare"), [("nec", 104.1), ("cec", 94.1), ("iec", 104.1)])
def test_a_typed_load_is_held_to_80_percent_in_canada(sizing, spare):
    project = served(designed(small(sizing=sizing), voltage=208), rating=400, load_kva=40)
    assert capacities(project)[0].spare == pytest.approx(spare, abs=0.05)


@pytest.mark.parametrize("layout", ["rows", "network"])
def test_a_service_limits_the_sum_of_its_panels_and_is_named(layout):
    project = two_panels(ports=6, sizing="nec", layout=layout, max_ports_per_panel=3)
    plan = checked_plan(under_a_service(project, 50))
    assert "Utility carries 49.9 kVA" in evcs.check(replace(under_a_service(project, 49), plan=plan))[0]
    with pytest.raises(PowerShortError, match=r"short by 1\.0 kVA.*1\.0 kVA at Utility"):
        evcs.optimize(under_a_service(project, 49))


def test_a_single_phase_panel_counts_as_if_it_loaded_every_line():
    project = served(garage(row((0, 0), (10, 0)), panel(-5, 0, phases=1), ports=1, sizing="iec"), rating=32)
    service, at_panel = load_calculation(project, checked_plan(served(project, rating=33)))
    assert (at_panel.new, service.new) == pytest.approx((7.392, 3 * 7.392))


@pytest.mark.parametrize("layout", ["rows", "network"])
def test_a_ceiling_fits_a_short_service_and_shrinks_the_transformer_or_feeder(layout):
    project = designed(
        small(ports=8, sizing="nec", layout=layout), voltage=480 if layout == "network" else 208
    )
    free = checked_plan(project)
    managed = designed(under_a_service(project, 25), limit_kw=20)
    plan = checked_plan(managed)
    assert [load.new for load in load_calculation(managed, plan)] == [25, 25]
    assert plan.feeders[0].circuit.breaker < free.feeders[0].circuit.breaker
    assert plan.devices[0].kind == "controller"
    assert plan.status == "optimal"
    assert "cars-take-turns" in codes(designed(managed, limit_kw=8))


def test_what_is_not_known_upstream_is_said():
    project = small(sizing="nec")
    assert codes(project) == {"no-capacity", "unknown-source"}
    assert "no-existing-load" in codes(with_existing_panels(project, rating=200))
    known = with_existing_panels(project, rating=200, load_kva=10, fault_ka=4)
    assert codes(known) == {"unknown-rating"}
    assert codes(with_existing_panels(known, rated_ka=10)) == set()
    at_480 = replace(project, upstream=(Upstream(1, "Service", "service", voltage=480),))
    assert "voltages-differ" in codes(at_480)


@pytest.mark.parametrize(
    ("sizing", "days", "minutes", "code"),
    [
        ("nec", 20, 15, "short-record"),
        ("nec", 45, 15, "seasonal-load"),
        ("nec", 45, 60, "short-record"),
        ("cec", 45, 15, "short-record"),
    ],
)
def test_a_record_that_the_code_does_not_accept_is_named(sizing, days, minutes, code):
    measured = MeasuredDemand(10, days=days, interval_minutes=minutes, warnings=("A gap.",))
    assert {code, "meter-record"} <= codes(served(small(sizing=sizing), rating=400, measured=measured))


def test_each_way_out_is_a_sound_plan_at_its_stated_cost():
    project = with_existing_panels(small(ports=8, sizing="nec"), rating=100, load_kva=6, upgrade_price=12_000)
    with pytest.raises(PowerShortError) as shortage:
        evcs.optimize(project)
    ways = ways_out(project, shortage.value)
    assert [way.title for way in ways] == [
        "A managed ceiling of 24 kW",
        "Only 3 ports",
        "Another panel of 225 A, beside P1",
        "An upgrade of P1",
    ]
    for way in ways:
        assert evcs.check(replace(way.project, plan=way.plan)) == []
    upgrade = ways[-1]
    assert upgrade.remark == "It raises P1 to 225 A."
    assert upgrade.plan.npv == pytest.approx(checked_plan(small(ports=8, sizing="nec")).npv + 12_000)
    assert upgrade.plan.status == "optimal"
    assert 12_000 in [line[-1] for line in bill_of_materials(upgrade.project, upgrade.plan).rows]


@pytest.mark.parametrize("has_service", [False, True])
def test_another_panel_is_new_on_every_sheet_and_its_feed_is_to_be_resolved(qapp, tmp_path, has_service):
    project = with_existing_panels(small(ports=8, sizing="nec"), rating=100, load_kva=6)
    project = served(project, rating=800, load_kva=10) if has_service else project
    with pytest.raises(PowerShortError) as shortage:
        evcs.optimize(project)
    way = next(way for way in ways_out(project, shortage.value) if way.code == "another-panel")
    evcs.save(replace(way.project, plan=way.plan), tmp_path / "new.evcs")
    assert main(["report", str(tmp_path / "new.evcs"), "-o", str(tmp_path / "new.pdf")]) == 0
    cover, *others = page_texts(tmp_path / "new.pdf")
    caution = supply_cautions(way.project, way.plan)[0]
    assert caution.code == "new-panel"
    assert ("from Service to" if has_service else "is not described") in caution.text
    assert caution.text in cover.partition("To be resolved")[2]
    assert "Install the new panel P2 of 225 A" in cover and "no upgrade of existing" in cover
    text = " ".join([cover, *others])
    for right in (
        "Panel P2 (new)",
        "Rated 225 A",
        "P2 (new) 225 A",
        "New panel P2 of 225 A, with its feeder",
    ):
        assert right in text
    for wrong in ("P2 (existing)", "existing P2", "upgraded", "Upgrade P2", "P2 Existing", "P2 has no"):
        assert wrong not in text
    assert any("a new panel of 225 A, P2" in line for line in offer(way.project, way.plan))
    assert way.plan.costs.upgrades == project.prices.devices.new_panel


def test_a_new_panel_that_is_short_is_bought_larger():
    project = with_existing_panels(small(ports=8, sizing="nec"), rating=100, upgrade_price=5000)
    project = with_equipment(project, replace(project.panels[0], is_new=True))
    with pytest.raises(PowerShortError) as shortage:
        evcs.optimize(project)
    known = ways_out(project, shortage.value)[-1].project.panels[0].existing
    assert (known.rating, known.upgrade_kva) == (225, 0)


def test_a_panels_demand_is_printed_with_the_rule_that_gave_it():
    def note(project):
        return panel_schedules(project, checked_plan(project))[0].note

    apart = garage(
        row((0, 0), (5, 0)), row((0, 400), (5, 400)), panel(-5, 200), sizing="nec", layout="network"
    )
    apart = designed(settled(apart, ports=8), voltage=480)
    plan = checked_plan(apart)
    text = panel_schedules(apart, plan)[0].note
    parts = re.findall(r"([\d.]+) kVA for TX", text)
    assert len(parts) == len(plan.feeders) == 2
    assert sum(map(float, parts)) == pytest.approx(float(re.search(r"Demand ([\d.]+)", text)[1]), abs=0.11)
    assert "Demand 83.2 kVA" in text and "primary or secondary" in text
    assert "25.0 kVA (69 A), by the most loaded line (NEC 625.42)" in note(small(sizing="nec"))
    assert "each port at 7.2 kVA (NEC 220.57)" in note(designed(small(sizing="nec"), port_amps=16))
    assert "by the ceiling on all charging" in note(designed(small(ports=8, sizing="nec"), limit_kw=20))


def test_another_panel_is_no_way_out_of_a_short_service_and_an_upgrade_says_it_has_no_price():
    project = served(small(ports=8, sizing="cec", layout="network"), rating=100, load_kva=6)
    with pytest.raises(PowerShortError) as shortage:
        evcs.optimize(project)
    ways = {way.code: way for way in ways_out(project, shortage.value)}
    assert list(ways) == ["ceiling", "fewer-ports", "upgrade"]
    upgrade = ways["upgrade"]
    assert not upgrade.is_priced
    assert "unpriced-upgrade" in [each.code for each in supply_cautions(upgrade.project, upgrade.plan)]


def test_the_command_line_offers_the_ways_out_and_takes_a_ceiling(tmp_path, capsys):
    path = tmp_path / "grid.csv"
    path.write_text("S,.,B,.,P,P,P,P,P,P\n")
    words = [
        "optimize",
        str(path),
        "--ports",
        "6",
        "--sizing",
        "cec",
        "--layout",
        "network",
        "--spare-kva",
        "30",
    ]
    assert main(words) == 1
    assert "A managed ceiling of 24 kW" in capsys.readouterr().out
    assert main([*words, "--json", "--upgrade-price", "5000"]) == 1
    ways = json.loads(capsys.readouterr().out)["ways_out"]
    assert [(way["way"], way["priced"]) for way in ways][::3] == [("ceiling", True), ("upgrade", True)]
    assert main([*words, "--json", "--limit-kw", "24", "--fault-ka", "30", "--voltage", "600"]) == 0
    plan = json.loads(capsys.readouterr().out)
    (subpanel,) = plan["subpanels"]
    assert subpanel["transformer"]["kva"] == 30
    assert subpanel["fault_ka"] < subpanel["rated_ka"] == 10
    assert [plan["panels"][0][key] for key in ("demand_kva", "fault_ka", "rated_ka")] == [30, 30, 50]
    assert [device["kind"] for device in plan["devices"]] == ["controller", "sensors"]


def test_equipment_finds_its_place_survives_a_file_and_never_feeds_itself(tmp_path):
    project = small()
    for kind in ("switchboard", "service", "transformer"):
        project = add_upstream(project, kind)[0]
    tree = [(level.equipment.name, level.depth) for level in capacities(project)]
    assert tree == [("Utility transformer", 0), ("Service", 1), ("Switchboard", 2), ("P1", 2)]
    board, service, utility = project.upstream
    with pytest.raises(evcs.InputError, match="circle"):
        with_existing(project, utility, Existing(fed_from=board.id))
    assert remove_upstream(project, service).upstream[0].existing.fed_from == utility.id
    measured = with_existing(project, service, replace(service.existing, measured=MeasuredDemand(12.5)))
    evcs.save(evcs.optimize(settled(measured, sizing="nec")), tmp_path / "a.evcs")
    reopened = evcs.load(tmp_path / "a.evcs")
    assert reopened.upstream == measured.upstream
    assert evcs.current_plan(reopened)
