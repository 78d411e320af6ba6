"""That the diagram, the schedules and the bill describe one installation, and say what they leave out."""

import math
from functools import cache

import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.electrical.codes import code_for
from evcs_desktop.electrical.devices import overfills_breaker
from evcs_desktop.electrical.loads import Supply
from evcs_desktop.model.pricing.planning_prices import planning_prices
from evcs_desktop.model.templates import TEMPLATES
from evcs_desktop.reports.cautions import cautions
from evcs_desktop.reports.contents import chapters
from evcs_desktop.reports.supplies import subpanel_system_text

from ..helpers import designed, first_plan, grid, priced

GARAGE = "S............ ............. ...PPPPPPPP.. ...PPPPPPPP.. ............."
IEC = TEMPLATES["IEC 60364: 400 V, metres"].electrical


def garage(sizing, electrical, **settings):
    project = grid(GARAGE, sizing=sizing, layout="network", direct_ports=0, **settings)
    return replace(project, electrical=electrical, prices=planning_prices(sizing))


@cache
def stepped_down(buried):
    project = garage("nec", evcs.Electrical(480), ports=16, conduit="shared")
    return first_plan(replace(project, levels=(replace(project.levels[0], buried=buried),)))


def tables(project):
    return {table.title: table for each in chapters(project, project.plan).values() for table in each.tables}


def basis(project):
    parts = chapters(project, project.plan)["electrical"].parts
    return " ".join(part for part in parts if isinstance(part, str))


def billed(project):
    return {row[0]: row[1] for row in tables(project)["Bill of materials"].rows}


def test_a_trunks_rcds_and_small_breakers_are_at_its_taps():
    project = garage("iec", replace(IEC, busway_amps=100), ports=6, types=(1,))
    project = first_plan(priced(project, busway=0.0, tap=0.0))
    assert [each.shared_ports for each in project.plan.chargers] == [6] * 6
    found = tables(project)
    *_, trunk, taps = found["Single-line diagram"].rows
    assert (trunk[1], trunk[3]) == ("100 A/3P", "1 trunk")
    assert taps[:2] == ["1 trunk", "At each tap: 20 A/3P+N; RCD 30 mA, type A"]
    board = found["Distribution board SP1"]
    assert board.rows[0][2:4] == ["100 A, 3P", "At each tap"]
    assert "modules, 5 used" in board.note
    assert [row[:4] for row in found["Devices"].rows] == [
        ["RCD1–RCD6", "RCD, 30 mA, type A", 6, "At each tap"]
    ]
    assert billed(project)["RCD, 30 mA, type A"] == 6


@pytest.mark.parametrize(("sharing", "circuits"), [("none", 4), ("charger", 2)])
def test_rcbos_are_drawn_scheduled_and_billed_alike(sharing, circuits):
    project = first_plan(garage("iec", replace(IEC, sharing=sharing), ports=4, types=(2,)))
    found = tables(project)
    assert found["Single-line diagram"].rows[-1][1].endswith("20 A/3P+N RCBO, 30 mA, type A")
    board = found["Distribution board SP1"]
    assert [row[2] for row in board.rows[:-1]] == ["20 A, 3P+N RCBO"] * circuits
    assert f"modules, {4 * circuits} used" in board.note
    bought = {name: count for name, count in billed(project).items() if "RC" in name or "Branch" in name}
    assert bought == {"RCBO, 3P+N, 30 mA, type A, 20 A": circuits}
    assert abs(found["Estimate"].rows[-1][4]) < 25
    assert found["Devices"].rows[0][0] == "RCD1, RCD2" + " (2 each)" * (circuits == 4)
    assert ("At EV1, EV2, ports share a circuit" in basis(project)) == (circuits == 2)


@pytest.mark.parametrize(
    ("rcd", "phases", "amps", "modules"),
    [
        ("charger", 3, 16, 3),
        ("type-a", 1, 32, 2),
        ("type-a", 3, 32, 4),
        ("type-a", 3, 50, 8),
        ("type-a", 3, 63, 12),
        ("type-b", 1, 16, 6),
        ("type-b", 3, 16, 8),
    ],
)
def test_a_circuit_takes_the_modules_of_its_devices(rcd, phases, amps, modules):
    design = replace(IEC, residual_current=rcd, charger_phases=phases, port_amps=amps)
    assert Supply(400, 3, design, "iec").circuit_spaces == modules


def test_a_subpanel_is_labelled_with_a_neutral_only_where_it_gets_one():
    project = first_plan(garage("nec", evcs.Electrical(208), ports=4))
    (feeder,) = project.plan.feeders
    found = tables(project)
    assert feeder.circuit.wires == 3
    assert "208 V, 3Ø, 3W, no neutral" in found["Subpanel SP1"].note
    assert "208 V, 3Ø, 3W, no neutral" in found["Single-line diagram"].rows[1][4]
    assert "208Y/120 V, 3Ø, 4W" in tables(stepped_down(False))["Subpanel SP1"].note
    assert (
        subpanel_system_text(Supply(240, 1, project.electrical, "nec"), feeder) == "240 V, 1Ø, 2W, no neutral"
    )
    assert subpanel_system_text(Supply(400, 3, IEC, "iec"), feeder) == "400/230 V, 3P+N+PE"


@pytest.mark.parametrize("outdoors", [False, True])
def test_a_transformer_is_specified_for_where_it_stands(outdoors):
    project = stepped_down(outdoors)
    found = tables(project)
    (transformer,) = found["Transformers"].rows
    warnings = " ".join(cautions(project, project.plan))
    unpriced = [row[0] for row in found["Needed, and not priced"].rows]
    assert transformer[2] == 150
    assert transformer[-1] == ("Type 3R, on a pad" if outdoors else "Type 1")
    assert ("THWN-2" in transformer[6]) == outdoors
    assert {"THWN-2" in name for name in billed(project) if name.startswith("Conductor")} == {outdoors}
    assert ("THWN-2 in buried PVC" if outdoors else "THHN in EMT") in basis(project)
    assert ("fire-rated" in warnings) == ("fire-rated" in basis(project)) == (not outdoors)
    assert ("a pad for TX1" in warnings) == ("Conduit for the network cable" in unpriced) == outdoors
    assert "Grounding electrode conductor, 2 AWG" in unpriced


def test_the_conduit_schedule_goes_through_the_transformer_and_adds_up_to_the_bill():
    project = stepped_down(True)
    rows = tables(project)["Conduit schedule"].rows
    assert [row[1] for row in rows if row[2] == "SP1"] == ["TX1", "TX1"]
    assert sum(row[2] == "TX1" for row in rows) == 1
    assert sum(row[5] for row in rows) == pytest.approx(billed(project)["Supports and fittings"], abs=0.01)


def test_a_panels_phases_agree_with_its_line_currents_behind_a_transformer():
    found = tables(stepped_down(False))
    amps = found["Panels and load calculation"].rows[0][6:9]
    va = found["Panel P1 (existing)"].rows[-1][3:6]
    assert max(va) > 1.05 * min(va)
    assert va == pytest.approx([each * 480 / math.sqrt(3) for each in amps], rel=0.005)


def test_conductors_too_large_for_their_terminals_are_named_at_both_ends():
    project = first_plan(designed(garage("nec", evcs.Electrical(208), ports=2, types=(2,)), branch_drop=0.05))
    circuit = project.plan.chargers[0].circuit
    code = code_for("nec", project.electrical)
    too_large = [overfills_breaker(code, replace(circuit, conductor=size)) for size in ("4 AWG", "3 AWG")]
    assert too_large == [False, True]
    assert [row[:2] for row in tables(project)["Needed, and not priced"].rows] == [
        ["Reducing splices at the chargers, a set for each circuit: 2", "EV1"],
        ["Larger lugs, or reducing splices in a box at the board", "EV1"],
    ]
    assert "The conductors to EV1 are larger than their breakers'" in basis(project)
