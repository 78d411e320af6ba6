import csv
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import ezdxf
import openpyxl
import pytest
from msgspec.structs import replace
from PIL import Image

import evcs_desktop as evcs
from evcs_desktop.drawing import labels
from evcs_desktop.errors import CancelledError, no_progress
from evcs_desktop.exporting.formats import EXPORTS, export
from evcs_desktop.model.garage.underlay import Picture
from evcs_desktop.model.printing import PAPER_SIZES, PageSetup
from evcs_desktop.model.project import Details, Display
from evcs_desktop.reports.estimate import estimate
from evcs_desktop.reports.materials import bill_of_materials

from ..helpers import CASES, ROOT, SAMPLES, first_plan, garage, panel, priced, row, settled
from .reading import page_size, page_texts, rectangles

pytestmark = pytest.mark.usefixtures("qapp")
PAPER_CASE = SAMPLES / "paper-case.evcs"


def stalls_at_1_to_200(path, page):
    return sum(sides == pytest.approx((12.5, 25), rel=0.005) for sides in rectangles(path, page))


@pytest.fixture
def awkward(tmp_path):
    """A project whose names look like formulas and markup."""
    project = garage(row((0, 0), (10, 0)), replace(panel(-5, 0), name="<b>x"), ports=6)
    level = project.levels[0]
    project = project.with_level(replace(level, blocks=(replace(level.blocks[0], name="=1+1"),)))
    evcs.save(replace(project, details=Details("=1+1", "Île <i>Ø</i> Жук %%d")), tmp_path / "awkward.evcs")
    return tmp_path / "awkward.evcs"


def test_the_set_has_its_sheets_and_is_to_scale(cli, tmp_path):
    out = tmp_path / "set.pdf"
    assert cli("report", PAPER_CASE, "-o", out, "--paper", "A1", "--scale", "200").status == 0
    texts = page_texts(out)
    titles = ["Summary", "allocation plan", "Schedules", "Bill of materials", "Life-cycle cost"]
    assert all(title in text for title, text in zip(titles, texts, strict=True))
    assert all(f"{number} of {len(texts)}" in text for number, text in enumerate(texts, 1))
    assert "$82,082.79" in texts[0]
    assert all(word in texts[1] for word in ("1:200", "EV8", "HUB3", "P1", "W6", "41.3 m"))
    assert stalls_at_1_to_200(out, 1) == 236


def test_display_scaling_changes_nothing(cli, tmp_path):
    options = ["report", str(PAPER_CASE), "--paper", "A1", "--scale", "200", "-o"]
    cli(*options, tmp_path / "plain.pdf")
    scaled = os.environ | {"QT_SCALE_FACTOR": "1.25", "QT_FONT_DPI": "120"}
    subprocess.run(
        [sys.executable, "-m", "evcs_desktop", *options, tmp_path / "scaled.pdf"],
        env=scaled,
        cwd=ROOT,
        check=True,
    )
    assert stalls_at_1_to_200(tmp_path / "scaled.pdf", 1) == 236
    assert rectangles(tmp_path / "scaled.pdf", 1) == rectangles(tmp_path / "plain.pdf", 1)


@pytest.mark.parametrize("paper", PAPER_SIZES)
def test_every_paper_has_its_size_and_the_stated_scale(cli, tmp_path, paper):
    cli(
        "report", PAPER_CASE, "-o", out := tmp_path / "set.pdf", "--paper", paper.lower(), "--sheets", "plans"
    )
    assert page_size(out) == pytest.approx(PAPER_SIZES[paper], abs=0.4)
    scale = int(re.search(r"1:(\d+)", page_texts(out)[0])[1])
    assert (
        sum(sides == pytest.approx((2500 / scale, 5000 / scale), rel=0.005) for sides in rectangles(out, 0))
        == 236
    )


def test_a_plan_that_does_not_fit_is_tiled_with_match_lines(cli, tmp_path):
    cli(
        "report",
        PAPER_CASE,
        "-o",
        out := tmp_path / "set.pdf",
        "--paper",
        "A3",
        "--scale",
        "1:200",
        "--sheets",
        "plans",
    )
    texts = page_texts(out)
    assert len(texts) == 4
    assert re.findall(r"SEE SHEET (\d)", texts[0]) == ["3", "2"]
    refusal = cli("report", PAPER_CASE, "-o", out, "--paper", "A4", "--scale", "5")
    assert (refusal.status, "more than 200 sheets" in refusal.err) == (2, True)


def test_a_large_plan_has_every_tag_and_tables_that_continue(cli, tmp_path, monkeypatch):
    boxes = {}
    place = labels.Labels.place

    def watched(self, *details, **more):
        with monkeypatch.context() as patch:
            reserve = self.reserve
            patch.setattr(self, "reserve", lambda box: (boxes.setdefault(self, []).append(box), reserve(box)))
            place(self, *details, **more)

    monkeypatch.setattr(labels.Labels, "place", watched)
    cli(
        "report",
        CASES / "regular.csv",
        "--ports",
        "150",
        "--types",
        "1",
        "-o",
        out := tmp_path / "set.pdf",
        "--paper",
        "A4",
    )
    texts = page_texts(out)
    tags = {tag for text in texts if "work area" in text for tag in re.findall(r"EV(\d+)", text)}
    assert tags >= {str(number) for number in range(1, 151)}
    assert any("Chargers (continued) Tag Ports" in text for text in texts)
    assert not any(
        a.intersects(b) for placed in boxes.values() for at, a in enumerate(placed) for b in placed[:at]
    )


def test_an_outdated_plan_is_never_printed(cli, tmp_path):
    stale = settled(evcs.optimize(evcs.load(PAPER_CASE)), ports=8)
    export(stale, out := tmp_path / "set.pdf")
    (text,) = page_texts(out)
    assert "existing layout" in text
    assert "EV1" not in text
    evcs.save(stale, tmp_path / "stale.evcs")
    cli("report", tmp_path / "stale.evcs", "-o", out)
    assert "8 new ports" in page_texts(out)[0]


@pytest.mark.parametrize("units", ["metric", "imperial"])
@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.evcs")), ids=lambda path: path.stem)
def test_the_bill_of_materials_adds_up_to_the_cent(sample, units):
    project = first_plan(replace(priced(evcs.load(sample), conduit=14.337), display=Display(units)))
    bill, estimated = (table(project, project.plan) for table in (bill_of_materials, estimate))
    assert round((estimated if estimated.rows else bill).totals()[4], 2) == round(
        project.plan.costs.initial, 2
    )
    for _, quantity, _, price, amount, *_ in bill.rows:
        assert amount == (
            pytest.approx(quantity * price, abs=0.0051) if quantity else pytest.approx(0, abs=1.5)
        )


def test_the_dxf_passes_an_audit_and_has_its_unit_and_attributes(cli, tmp_path):
    project = replace(evcs.load(PAPER_CASE), offset=(1000.0, 2000.0), drawing_unit="mm")
    evcs.save(project, tmp_path / "surveyed.evcs")
    cli("report", tmp_path / "surveyed.evcs", "-o", tmp_path / "plan.dxf")
    drawing = ezdxf.readfile(tmp_path / "plan.dxf")
    audit = drawing.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    assert (drawing.units, drawing.header["$MEASUREMENT"]) == (ezdxf.units.MM, 1)
    chargers = drawing.modelspace().query("INSERT[layer=='E-POWR-EVSE']")
    assert sum(int(charger.get_attrib_text("PORTS")) for charger in chargers) == 25
    (source,) = drawing.modelspace().query("INSERT[layer=='E-POWR-PANEL']")
    assert tuple(source.dxf.insert) == (1_003_750, 2_007_500, 0)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_the_workbook_recalculates_to_our_npv(cli, tmp_path):
    cli("report", PAPER_CASE, "-o", book := tmp_path / "plan.xlsx")
    formulas = openpyxl.load_workbook(book)
    assert formulas["Summary"]["B5"].value.startswith("=")
    formulas.save(book)  # Drops the stored results, so that all is calculated afresh.
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", book],
        check=True,
    )
    summary = openpyxl.load_workbook(tmp_path / "out" / "plan.xlsx", data_only=True)["Summary"]
    assert (summary["B5"].value, summary["B6"].value) == pytest.approx((82082.79, 70570), abs=0.005)


def test_names_stay_text_everywhere(cli, awkward, tmp_path):
    for suffix in EXPORTS:
        assert cli("report", awkward, "-o", tmp_path / f"out{suffix}").status == 0
    assert all(
        text in " ".join(page_texts(tmp_path / "out.pdf")) for text in ("=1+1", "<b>x", "Île <i>Ø</i> Жук")
    )
    assert "<b>x" in ElementTree.parse(tmp_path / "out.svg").getroot().itertext()
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx") for line in sheet for cell in line
    ]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=1+1")} == {"s"}
    table = (tmp_path / "out.csv").read_bytes()
    assert table.startswith(b"\xef\xbb\xbf")
    cells = [cell for line in csv.reader(table.decode("utf-8-sig").splitlines()) for cell in line]
    assert "'=1+1" in cells
    assert not any(cell.startswith("=") for cell in cells)
    assert "=1+1-1" in [
        text.plain_text() for text in ezdxf.readfile(tmp_path / "out.dxf").modelspace().query("TEXT")
    ]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_a_csv_with_decimal_commas_uses_semicolons(tmp_path):
    export(evcs.optimize(replace(evcs.load(PAPER_CASE), display=Display(decimal=","))), tmp_path / "out.csv")
    assert "MDP;HUB1;41,25;12;3809,85" in (tmp_path / "out.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("suffix", EXPORTS)
def test_a_cancelled_export_leaves_the_old_file(tmp_path, suffix):
    def cancel(share, step):
        if share > 0.3:
            raise CancelledError

    (out := tmp_path / f"out{suffix}").write_text("old")
    with pytest.raises(CancelledError):
        export(evcs.optimize(evcs.load(PAPER_CASE)), out, cancel)
    assert (list(tmp_path.iterdir()), out.read_text()) == ([out], "old")


def test_bad_outputs_are_refused(cli, tmp_path):
    shutil.copy(CASES / "tiny.csv", grid := tmp_path / "tiny.csv")
    for output, reason in (
        (grid, "the input file"),
        (tmp_path / "a.doc", ".pdf"),
        (tmp_path / "none" / "a.pdf", "cannot be written"),
    ):
        outcome = cli("report", grid, "--ports", "3", "-o", output)
        assert (outcome.status, reason in outcome.err) == (2, True)


def test_a_sized_plan_gains_its_electrical_design(cli, tmp_path):
    for name in ("set.pdf", "book.xlsx"):
        cli("report", PAPER_CASE, "--sizing", "nec", "-o", tmp_path / name)
    text, book = (
        " ".join(page_texts(tmp_path / "set.pdf")),
        openpyxl.load_workbook(tmp_path / "book.xlsx", data_only=True),
    )
    assert all(
        words.replace(" ", "") in text.replace(" ", "")
        for words in (
            "Single-line diagram",
            "NEC 2023",
            "fault current",
            "must review",
            "Size set by",
            "Conductor, 8 AWG",
            "placeholders",
        )
    )
    assert {"Single-line diagram", "Subpanel loads", "Subpanel HUB1", "Ampacity"} <= set(book.sheetnames)
    # 25 circuits of 32 A at 208 V lie 9, 8 and 8 between the lines.
    cells = [cell.value for cell in book["Panels and load calculation"][2]]
    assert cells[1:4] + cells[6:9] == pytest.approx([25, 166.4, 212.28, 471.39, 471.39, 443.41], abs=0.01)


def test_a_level_with_only_a_picture_is_tiled_too(tmp_path):
    Image.new("RGB", (20, 10), "grey").save(tmp_path / "scan.png")
    project = evcs.Project(printing=PageSetup(paper="A3", scale=200, underlays=True))
    picture = Picture((tmp_path / "scan.png").read_bytes(), (200, 100))
    export(project.with_level(replace(project.levels[0], picture=picture)), tmp_path / "set.pdf", no_progress)
    assert (
        sum("existing layout" in text and "SEE SHEET" in text for text in page_texts(tmp_path / "set.pdf"))
        > 1
    )
