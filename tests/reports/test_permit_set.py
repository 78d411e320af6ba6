"""The sheets that a plan checker reads."""

import math
from itertools import product

import ezdxf
import pypdfium2
import pytest
from msgspec.structs import replace

import evcs_desktop as evcs
from evcs_desktop.electrical.boards import board_size
from evcs_desktop.electrical.codes import code_for
from evcs_desktop.electrical.positions import Breaker, first_positions, phase_at
from evcs_desktop.model.project import Details, Revision
from evcs_desktop.planning.optimizer import best_plan
from evcs_desktop.reports.calculations import calculation_tables
from evcs_desktop.reports.panel_schedules import panel_schedules

from ..helpers import grid

GARAGE = "S............ ............. ...PPPPPPPP.. ...PPPPPPPP.. ............."
VOLTS = {"nec": 480, "cec": 600, "iec": 400}


def designed(sizing, ports=7):
    project = grid(GARAGE, ports=ports, sizing=sizing, layout="network", conduit="shared", direct_ports=0)
    upstream = (
        evcs.Upstream(1, "Vault", "transformer", evcs.Existing(rating=500), impedance=5),
        evcs.Upstream(2, "Main", "service", evcs.Existing(1, 600, 100)),
    )
    details = Details(
        "Yard <b>",
        general_notes=("Mind the 100%%d slope",),
        revisions=(Revision("B", "2026-03-01", "Moved SP1"),),
    )
    project = replace(project, electrical=evcs.Electrical(VOLTS[sizing]), upstream=upstream, details=details)
    return replace(project, plan=best_plan(project, effort="quick"))


@pytest.mark.parametrize("sizing", VOLTS)
def test_the_set_has_what_a_checklist_asks_for_and_its_index_is_right(cli, tmp_path, sizing):
    evcs.save(designed(sizing), tmp_path / "yard.evcs")
    assert cli("report", tmp_path / "yard.evcs", "-o", tmp_path / "set.pdf").status == 0
    pages = [
        " ".join(page.get_textpage().get_text_range().split())
        for page in pypdfium2.PdfDocument(tmp_path / "set.pdf")
    ]
    for words in ("Yard <b>", "1. Mind the 100%%d slope", "B 2026-03-01 Moved SP1", "SEAL", "Scope of work"):
        assert words in pages[0]
    holds = {
        "Work areas, with dimensions": ["2.5 m", "5 m"],
        "Typical details": ["Bollard"],
        "Single-line diagram": ["Vault (existing)", "500 kVA", "600 A main", "Fault", "EV1"],
        "Panel schedules": ["Bus", "breakers rated", "Connected", "Demand"],
        "Electrical design": ["Existing and new load"],
        "Calculations": ["Size set by", "From the panel"],
    }
    for title, wanted in holds.items():
        number = next(number for number, page in enumerate(pages, 1) if f"DRAWING {title}" in page)
        assert f"{number} {title}" in pages[0]
        assert [words for words in wanted if words not in pages[number - 1]] == []


@pytest.mark.parametrize("sizing", VOLTS)
def test_each_size_can_be_redone_by_hand(sizing):
    project = designed(sizing)
    ampacity, drops = calculation_tables(project, project.plan)
    for row in ampacity.rows:
        cells = dict(zip([heading.title for heading in ampacity.headings], row, strict=True))
        derated = min(
            cells["Table (A)"] * cells["× Ambient"] * cells["× Grouping"],
            cells.get("Terminals (A)") or math.inf,
        )
        assert cells["Ampacity (A)"] == pytest.approx(derated)
        assert cells["Load (A)"] <= min(derated, cells["Design (A)"], cells["Breaker (A)"])
    for _, route, length, amps, ohms, volts, drop, path, _, fill in drops.rows:
        assert route is None or length == pytest.approx((route + 3) * 1.05)
        assert drop == pytest.approx(amps * ohms * length / (10 * volts))
        assert drop <= path + 1e-9 <= 5
        assert 0 < fill <= 40


def test_a_panel_schedule_puts_half_of_each_load_on_each_of_its_phases():
    project = designed("nec", 4)
    panel, subpanel = panel_schedules(project, project.plan)
    assert "Bus 125 A. Main breaker 110 A" in subpanel.lead
    assert subpanel.rows[0][1:6] == ["40/2", 1, 3328, None, None]
    assert subpanel.rows[1][1:6] == ["", 3, None, 3328, None]
    assert subpanel.rows[-1][3:6] == [3 * 3328, 3 * 3328, 2 * 3328]
    assert panel.rows[-1][3:6] == [round(6656 * sixths / 6) for sixths in (10, 7, 7)]
    assert f"Demand {1.25 * 84.66 * 0.208 * math.sqrt(3):.1f} kVA (106 A)" in subpanel.note


@pytest.mark.parametrize(("circuits", "first"), list(product(range(1, 34, 2), range(3))))
def test_breakers_stand_on_their_phases_within_their_board(circuits, first):
    phases = [(first + number) % 3 for number in range(circuits)]
    spaces = board_size(code_for("nec", evcs.Electrical()), 100, 2 * circuits).spaces
    positions = first_positions([Breaker(2, phase) for phase in phases], 3, spaces)
    taken = [position + pole for position in positions for pole in (0, 2)]
    assert [phase_at(position, 3) for position in positions] == phases
    assert len(set(taken)) == len(taken)
    assert max(taken) <= spaces


def test_the_sheets_as_dxf_keep_their_size_and_their_text(cli, tmp_path):
    evcs.save(designed("nec", 2), tmp_path / "yard.evcs")
    options = ("--dxf", "set", "--sheets", "cover,plans", "--paper", "A3")
    assert cli("report", tmp_path / "yard.evcs", "-o", tmp_path / "set.dxf", *options).status == 0
    document = ezdxf.readfile(tmp_path / "set.dxf")
    assert not document.audit().errors
    assert document.layout_names_in_taborder() == ["Model", "Sheet 1", "Sheet 2", "Sheet 3"]
    texts = {each.dxf.text for each in document.modelspace().query("TEXT")}
    assert {"Yard <b>", "EV1", "Mind the 100%%%%%%d slope"} <= texts
    corners = {
        tuple(round(value) for value in point)
        for line in document.modelspace().query("LWPOLYLINE")
        for point in line.vertices()
    }
    assert {(9, 9), (411, 288), (449, 9)} <= corners
    assert cli("report", tmp_path / "yard.evcs", "-o", tmp_path / "set.pdf", "--dxf", "set").status == 2
