"""Vector sheets. Pages are written in points, and read in this process unless the test is about the child."""

import re

import numpy as np
import pytest
import shapely

import evcs_desktop as evcs
from benchmarks.drawings.files import write_pdf
from evcs_desktop.errors import CancelledError, no_progress
from evcs_desktop.importing import child, names, pdf_page, sheets
from evcs_desktop.importing.pens import colour_name
from evcs_desktop.importing.scale_notes import written_length
from evcs_desktop.model.edits.blocks import stall_size

from ..helpers import REAL_DATA, needs_real_data

METRE = 72 / 0.0254 / 200


@pytest.fixture
def sheet(imported, tmp_path, monkeypatch):
    def read(content, *options, **how):
        write_pdf(tmp_path / "sheet.pdf", content, (1190, 1190), **how)
        return imported(tmp_path / "sheet.pdf", *options)

    monkeypatch.setattr(sheets, "read_pdf", pdf_page.read_page)
    return read


def line(x0, y0, x1, y1):
    x0, y0, x1, y1 = np.multiply((x0, y0, x1, y1), METRE) + 200
    return f"{x0:.2f} {y0:.2f} m {x1:.2f} {y1:.2f} l S "


def text(words, x, y, turned=False):
    x, y = np.multiply((x, y), METRE) + 200
    half = 2.2 * len(words)
    place = f"0 1 -1 0 {x + 3} {y - half}" if turned else f"1 0 0 1 {x - half} {y - 3}"
    return f"BT /Font 8 Tf {place} Tm ({words}) Tj ET "


def rows(x=0, y=0, count=10):
    return "".join(
        line(x + 2.5 * n, y + at, x + 2.5 * n, y + at + 5) for n in range(count + 1) for at in (0, 11)
    )


def dimensions():
    across = [line(x, -3, x + 5, -3) + text("5000", x + 2.5, -2.5) for x in (0, 10, 20)]
    up = [line(-3, y, -3, y + 5) + text("5000", -3.5, y + 2.5, turned=True) for y in (0, 11)]
    return "".join(across + up)


def stalls(project):
    return [len(level.stalls) for level in project.levels]


NOTE = text("Scale 1:200", 5, -10)


@pytest.mark.parametrize("rotate", [90, 180, 270])
def test_a_turned_page_with_a_form_that_is_scaled_and_clipped(sheet, rotate):
    content = "q 0 0 1190 500 re W n 0.5 0 0 0.5 0 0 cm /Form Do Q " + NOTE
    project, _ = sheet(content, form="2 0 0 2 0 0 cm " + rows() + rows(y=30), rotate=rotate)
    assert stalls(project) == [20]
    assert stall_size(project.blocks[0]) == pytest.approx((2.5, 5), abs=0.01)


def test_a_layer_that_is_switched_off_is_left_out(sheet):
    project, warnings = sheet(f"/OC /Shown BDC {rows()} EMC /OC /Hidden BDC {rows(y=22)} EMC {NOTE}")
    assert stalls(project) == [20]
    assert "Took stalls from Parking." in warnings


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (rows() + dimensions() + NOTE, (), "5 dimensions agree"),
        ("0.7 0 0 0.7 0 0 cm " + rows() + dimensions() + NOTE, (), "though the sheet prints 1:200"),
        ("1 0 0 0.9 0 0 cm " + rows() + dimensions() + NOTE, (), "stretched"),
        (rows(), (), "guessed from the stalls' width"),
        ("0.5 0 0 0.5 0 0 cm " + rows() + NOTE, (), "1:400 was guessed"),
        (rows() + text("1:100", 5, -10), ("--scale", "200"), "though the sheet prints 1:100"),
    ],
    ids=["agreed", "fitted", "stretched", "unstated", "halved", "given"],
)
def test_the_scale_is_checked_and_its_source_told(sheet, content, options, words):
    project, warnings = sheet(content, *options)
    assert stall_size(project.blocks[0]) == pytest.approx((2.5, 5), abs=0.02)
    assert words in warnings
    lasting = {warning.code for warning in project.levels[0].import_warnings}
    assert ("scale" in lasting) == ("agree" not in words)


@pytest.mark.parametrize(
    ("written", "metres"), [("18'-0\"", 5.4864), ("2,50", 2.5), ("5 000", 5), ("17", None)]
)
def test_written_lengths(written, metres):
    assert written_length(written) == pytest.approx(metres)


def test_numbers_are_kept_and_a_missing_one_is_told(sheet):
    numbers = "".join(text(str(1 + n), 2.5 * (n % 11) + 1.25, 2.5 + 11 * (n // 11)) for n in range(21))
    project, warnings = sheet(rows() + numbers + NOTE + text("Total parking: 21", 50, -10))
    assert {stall.label for stall in project.levels[0].stalls} == {str(n) for n in range(1, 22)} - {"11"}
    assert "states 21 stalls, but 20 were found" in warnings
    assert "11" in warnings.partition("written on the drawing")[0].rpartition(". ")[2]


def test_floors_side_by_side_become_levels_in_line(sheet):
    views = [
        rows(x, count=count)
        + f"q 2 w {200 + (x - 0.3) * METRE} {200 - 0.3 * METRE} {30 * METRE} {16.6 * METRE} re S Q "
        + text(f"PARKING LEVEL {name}", x + 12, -5)
        for x, count, name in ((0, 10, "B1"), (38, 8, "B2"))
    ]
    project, _ = sheet("".join(views) + NOTE)
    assert [(level.name, len(level.stalls)) for level in project.levels] == [
        ("Level B2", 16),
        ("Level B1", 20),
    ]
    lower, upper = (np.min(level.walls[0].points, axis=0) for level in project.levels)
    assert lower == pytest.approx(upper, abs=0.01)


def test_a_password_is_named(refusal, tmp_path):
    keys = f"/O <{'11' * 32}> /U <{'22' * 32}>"
    write_pdf(
        tmp_path / "a.pdf",
        rows(),
        (595, 842),
        trailer=f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 {keys} >> /ID [<00> <00>]",
    )
    assert "password" in refusal(tmp_path / "a.pdf")


def test_a_page_past_the_limit_is_refused(tmp_path, monkeypatch):
    write_pdf(tmp_path / "a.pdf", "/Form Do /Form Do", (595, 842), form=rows())
    monkeypatch.setattr(pdf_page, "MAX_SHAPES", 30)
    with pytest.raises(evcs.InputError, match="more than 30 objects"):
        pdf_page.read_page(tmp_path / "a.pdf", 1, no_progress)


def test_a_reader_that_crashes_or_is_cancelled_ends_alone(tmp_path):
    def cancel(share, step):
        raise CancelledError

    with pytest.raises(evcs.InputError, match="it broke"):
        child.in_child(divmod, 1, progress=no_progress, failure="it broke")
    with pytest.raises(CancelledError):
        sheets.read_pdf(tmp_path / "a.pdf", 1, cancel)


@pytest.mark.parametrize("rotate", [0, 90, 180])
def test_a_schedule_is_read_on_a_sheet_that_lies_on_its_side(sheet, rotate):
    schedule = "".join(text(words, 50, 20 - 2 * n) for n, words in enumerate(("Parking", "12", "9", "21")))
    assert "states 21 stalls, but 20" in sheet(rows() + NOTE + schedule, rotate=rotate)[1]


def test_pens_are_named_in_words_and_can_be_picked_by_name_or_colour(sheet, tmp_path):
    box = "{} rg 100 100 30 30 re f "
    fills = [box.format(rgb) for rgb in ("0.5 0.52 0.46", "0.6 0.6 0.6", "0.82 0.89 0.94", "0.5 0.3 0.1")]
    content = f"0.5 w {rows()} 1 0 0 RG {rows(40)} [3 3] 0 d {line(0, 8, 9, 8)} {''.join(fills)} {NOTE}"
    assert stalls(sheet(content, "--stalls", "Red 0.18 mm lines")[0]) == [20]
    assert stalls(sheet(content, "--stalls", "ink=#000000")[0]) == [20]
    page = pdf_page.read_page(tmp_path / "sheet.pdf", 1, no_progress)
    assert {shape.layer for shape in page.shapes} == {
        "Black 0.18 mm lines",
        "Red 0.18 mm lines",
        "Dashed red 0.18 mm lines",
        "Grey fill",
        "Grey fill (2)",
        "Pale blue fill",
        "Brown fill",
    }


def test_no_name_of_a_colour_is_taken_for_a_hint():
    colours = {colour_name(colour) for colour in range(0, 1 << 24, 997)}
    hints = [each for each in vars(names).values() if isinstance(each, re.Pattern)]
    hints = [each for each in hints if each is not names._WORD]
    assert len(colours) > 20
    assert not [name for name in colours for each in hints if each.search(f"{name} fill with 0.18 mm lines")]


@needs_real_data
@pytest.mark.parametrize("name", ["angled-lot.pdf", "angled-lot.dwg", "angled-lot-sheet.dxf"])
def test_a_real_site_plan(imported, name):
    (level,) = imported(REAL_DATA / "plans" / name)[0].levels
    kinds = [stall.kind for stall in level.stalls]
    assert (len(kinds), kinds.count("accessible"), {stall.label for stall in level.stalls}) == (77, 2, {""})
    # The sheet gives the three footprints as 25,205 square feet.
    assert sum(shapely.Polygon(solid.points).area for solid in level.solids) == pytest.approx(2342, rel=0.06)
