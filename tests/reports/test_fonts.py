import ezdxf
import pytest
from msgspec.structs import replace
from PySide6.QtGui import QRawFont

import evcs_desktop as evcs
from evcs_desktop.drawing.pens import font
from evcs_desktop.model.project import Details

from ..helpers import ROOT, garage, panel, row
from .reading import page_texts

pytestmark = pytest.mark.usefixtures("qapp")
SIGNS = "ΔØ√²″Ω≥×–"
CHINESE = "地下车库"
KOREAN = "배전반"


@pytest.mark.parametrize("bold", [False, True])
def test_the_font_ships_and_has_every_sign_that_sheets_use(bold):
    used = set(SIGNS)
    for package in ("drawing", "electrical", "reports", "sheets", "studies"):
        for path in (ROOT / "evcs_desktop" / package).rglob("*.py"):
            used |= {sign for sign in path.read_text("utf-8") if sign.isprintable()}
    chosen = QRawFont.fromFont(font(10, bold))
    assert (chosen.familyName(), chosen.styleName()) == ("Liberation Sans", "Bold" if bold else "Regular")
    assert not [sign for sign in used if not chosen.supportsCharacter(ord(sign))]


def saved(folder, title, source="P1"):
    project = garage(row((0, 0), (10, 0)), replace(panel(-5, 0), name=source), ports=2)
    level = project.levels[0]
    project = project.with_level(replace(level, blocks=(replace(level.blocks[0], name=title),)))
    evcs.save(replace(project, details=Details(title)), folder / "named.evcs")
    return folder / "named.evcs"


def test_a_pdf_holds_that_font_alone(cli, tmp_path):
    out = tmp_path / "set.pdf"
    assert cli("report", saved(tmp_path, SIGNS), "-o", out).status == 0
    assert SIGNS in page_texts(out)[0]
    fonts = [line for line in out.read_bytes().splitlines() if line.startswith(b"/BaseFont")]
    assert fonts
    assert all(b"LiberationSans" in line for line in fonts)


@pytest.mark.parametrize("options", [(), ("--dxf", "set")])
def test_chinese_and_korean_reach_cad_whole_and_in_a_font_that_has_them(cli, tmp_path, options):
    project = saved(tmp_path, f"B2 {CHINESE} east", source=f"{KOREAN} 1")
    assert cli("report", project, "-o", tmp_path / "out.dxf", *options).status == 0
    drawing = ezdxf.readfile(tmp_path / "out.dxf")
    space = drawing.modelspace()
    texts = [*space.query("TEXT"), *(each for insert in space.query("INSERT") for each in insert.attribs)]
    fonts = {each.dxf.text: drawing.styles.get(each.dxf.style).dxf.font for each in texts}
    assert {fonts[text] for text in fonts if f"B2 {CHINESE} east" in text} == {"msyh.ttc"}
    assert fonts[f"{KOREAN} 1"] == "malgun.ttf"
    assert fonts["EV1"].startswith("arial")
    assert not drawing.audit().has_errors
