"""Odd names, odd text and a full disk."""

import os
import subprocess
import sys
from pathlib import Path

import ezdxf
import openpyxl
import pytest

import evcs_desktop as evcs
from evcs_desktop.cli.main import main
from evcs_desktop.model.garage.items import Note

from ..helpers import ROOT, garage, panel, row


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_name_that_is_not_utf_8_works(tmp_path, qapp, capfd):
    grid = tmp_path / os.fsdecode(b"caf\xe9.csv")
    grid.write_text("S,,P,P\n")
    project = str(grid.with_suffix(".evcs"))
    assert main(["import", str(grid), "-o", project]) == 0
    assert evcs.load(project).details.name == "caf\ufffd"
    for suffix in (".pdf", ".dxf", ".xlsx"):
        assert main(["report", str(grid), "--ports", "2", "-o", str(grid.with_suffix(suffix))]) == 0
    assert main(["optimize", str(grid), "--ports", "2", "--json"]) == 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_standard_output_is_not_taken_for_no_plan(tmp_path):
    (tmp_path / "grid.csv").write_text("S,,P,P\n")
    words = ["-m", "evcs_desktop", "import", tmp_path / "grid.csv", "-o", tmp_path / "grid.evcs"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, *words], cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True, check=False
        )
    assert (done.returncode, done.stderr) == (
        2,
        "evcs: the output cannot be written (no space left on device).\n",
    )


def test_joiners_stay_in_drawings(tmp_path, qapp):
    word = "\u0645\u06cc\u200c\u0631\u0648\u062f"
    evcs.save(garage(row((0, 0), (10, 0)), panel(-5, 0), Note(0, (3, 9), word), ports=2), tmp_path / "a.evcs")
    for name in ("a.svg", "a.dxf"):
        assert main(["report", str(tmp_path / "a.evcs"), "-o", str(tmp_path / name)]) == 0
    assert word in (tmp_path / "a.svg").read_text("utf-8")
    assert word in [text.dxf.text for text in ezdxf.readfile(tmp_path / "a.dxf").query("TEXT")]


@pytest.mark.parametrize("cell", ["A5000", "DAA1"])
def test_a_cell_past_the_limit_is_named(tmp_path, capsys, cell):
    book = openpyxl.Workbook()
    book.active.append(["S", "P", "P"])
    book.active[cell] = "P"
    book.save(tmp_path / "grid.xlsx")
    assert main(["import", str(tmp_path / "grid.xlsx"), "-o", str(tmp_path / "grid.evcs")]) == 2
    assert f"cell {cell} is past" in capsys.readouterr().err
