"""DWG, KML, KMZ and OSM XML."""

import os
import sys
import zipfile

import numpy as np
import pytest

from evcs_desktop.errors import CancelledError, no_progress
from evcs_desktop.importing import dwg, guessing
from evcs_desktop.importing.child import ReaderFailedError
from evcs_desktop.importing.dwg_entities import read_entities
from evcs_desktop.importing.kinds import read_source
from evcs_desktop.importing.lines import lengths_of, pieces_of

from ..helpers import REAL_DATA, box, needs_real_data
from .test_dxf import Draft
from .test_faults import FAULTS


def test_a_dwgs_blocks_land_where_cad_shows_them(tmp_path):
    import ezdwg

    drawing = ezdwg.new()
    drawing.blocks.new("Stripe", base_point=(10, 0, 0)).add_line((10, 0), (10, 5))
    drawing.modelspace().add_blockref("Stripe", insert=(100, 20), rotation=90)
    drawing.save(str(tmp_path / "a.dwg"))
    (shape,) = read_entities(tmp_path / "a.dwg", no_progress)[0].shapes
    assert shape.points == pytest.approx(np.array([(100, 20), (95, 20)]))


def test_one_changed_bit_in_a_dwgs_line_is_told(tmp_path):
    import ezdwg

    path = FAULTS / "stripes.dwg"
    assert not read_entities(path, no_progress)[0].warnings
    offset = next(each[1] for each in ezdwg.raw.list_object_headers_with_type(str(path)) if each[4] == "LINE")
    data = bytearray(path.read_bytes())
    data[offset + 22] ^= 1
    (tmp_path / "a.dwg").write_bytes(data)
    assert "damaged in 1 object" in read_entities(tmp_path / "a.dwg", no_progress)[0].warnings[0].text


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in converter is a shell script")
def test_a_dwg_that_cannot_be_read_goes_to_the_users_converter(imported, tmp_path, monkeypatch):
    def fail(*arguments, **options):
        raise ReaderFailedError

    converter = tmp_path / "dwg2dxf"
    converter.write_text(f'#!/bin/sh\ncp "{FAULTS / "compact-layer.dxf"}" "$3"\n')
    converter.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(dwg, "in_child", fail)
    project, warnings = imported(FAULTS / "stripes.dwg")
    assert len(project.levels[0].stalls) == 28
    assert "LibreDWG" in warnings


ODA = """
import shutil, sys
from pathlib import Path

inbox, outbox, version, kind, recurse, audit = sys.argv[1:]
assert (version, kind, recurse, audit) == ("ACAD2018", "DXF", "0", "1") and inbox != outbox
for drawing in Path(inbox).glob("*.dwg"):
    assert drawing.read_bytes().startswith(b"AC10")
    result = Path(outbox, drawing.with_suffix(".dxf").name)
    {}
"""
"""Stands in for the ODA File Converter, which converts a whole folder into another."""


@pytest.fixture
def oda(tmp_path, monkeypatch):
    """Installs the stand-in outside the PATH, as ODA's installers do. Returns a DWG that needs it."""

    def fail(*arguments, **options):
        raise ReaderFailedError

    def install(action, version="25.4.0"):
        program = tmp_path / "ODA" / f"ODAFileConverter {version}" / "ODAFileConverter"
        program.parent.mkdir(parents=True)
        program.write_text(f"#!{sys.executable}\n{ODA.format(action)}")
        program.chmod(0o755)
        return FAULTS / "stripes.dwg"

    if sys.platform == "win32":
        pytest.skip("the stand-in converter is a script")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(dwg, "_ODA_FOLDERS", [(str(tmp_path / "ODA"), "*/ODAFileConverter")])
    monkeypatch.setattr(dwg, "in_child", fail)
    return install


def test_the_newest_oda_converter_is_used_though_it_reports_errors(imported, oda):
    oda("sys.exit(1)", "25.4.0")
    path = oda(f"shutil.copy({str(FAULTS / 'compact-layer.dxf')!r}, result); sys.exit(1)", "25.12.0")
    project, warnings = imported(path)
    assert len(project.levels[0].stalls) == 28
    assert "Converted the drawing with the ODA File Converter" in warnings


@pytest.mark.parametrize("action", ["pass", "result.write_text('no drawing')"])
def test_a_converter_that_fails_is_named(refusal, oda, action):
    message = refusal(oda(action))
    assert "the ODA File Converter could not convert it either" in message
    assert "choose DXF" in message and "install" not in message


def test_a_converter_that_hangs_can_be_cancelled_and_is_given_up(refusal, oda, monkeypatch):
    def cancel(share, text):
        raise CancelledError

    path = oda("import time; time.sleep(60)")
    with pytest.raises(CancelledError):
        read_source(path, cancel)
    monkeypatch.setattr(dwg, "MAX_SECONDS", 0.1)
    assert "could not convert" in refusal(path)


@needs_real_data
@pytest.mark.parametrize("version", ["1015", "1021", "1032"])
def test_a_dwg_gives_the_underlay_of_its_dxf(version):
    ours, theirs = (
        lengths_of(pieces_of(read_source(REAL_DATA / "dwg" / name, no_progress).shapes)[0]).sum()
        for name in (f"sample_AC{version}.dwg", "sample_AC1032.dxf")
    )
    assert ours == pytest.approx(theirs, rel=0.05)


def test_blocks_that_multiply_past_the_limit_of_stalls(refusal, tmp_path, monkeypatch):
    draft = Draft(tmp_path, 1, 6)
    draft.document.blocks.new("S").add_lwpolyline(box(0, 0, 2.5, 5), close=True)
    draft.space.add_blockref("S", (0, 0), dxfattribs={"layer": "PARKING"}).grid((20, 20), (11, 2.5))
    for name, value in (("MAX_STALLS", 200), ("_SAMPLE", 100), ("_SIZE_SAMPLE", 50)):
        monkeypatch.setattr(guessing, name, value)
    assert "the limit is 200" in refusal(draft.saved())


def test_a_kmz(imported, tmp_path):
    with zipfile.ZipFile(tmp_path / "lot.kmz", "w") as archive:
        archive.write(FAULTS / "stalls.kml", "doc.kml")
    assert {stall.label for stall in imported(tmp_path / "lot.kmz")[0].levels[0].stalls} == set(
        map(str, range(1, 25))
    )


def test_osm_xml(imported, refusal, tmp_path):
    nodes = [
        f'<node id="{2 * n + far}" lon="{10 + 2.5 * n / 55800}" lat="{60 + 5 * far / 111412}"/>'
        for n in range(7)
        for far in (0, 1)
    ]
    ways = [
        f'<way id="{n}" action="{"delete" if n == 5 else "modify"}">'
        + "".join(f'<nd ref="{2 * n + step}"/>' for step in (0, 2, 3, 1, 0))
        + '<tag k="amenity" v="parking_space"/></way>'
        for n in range(6)
    ]
    text = f'<?xml version="1.0"?><osm>{"".join(nodes + ways)}<way id="9"><nd ref="99"/></way></osm>'
    (tmp_path / "lot.osm").write_text(text)
    project, warnings = imported(tmp_path / "lot.osm")
    assert len(project.levels[0].stalls) == 5
    assert "Skipped 1 feature" in warnings
    (tmp_path / "lot.osm").write_text(text[:300])
    assert "damaged" in refusal(tmp_path / "lot.osm")


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.kml", b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        ("a.kml", b"<kml><NetworkLink/></kml>", "only links"),
        ("a.xml", b"<LandXML/>", "LandXML"),
        ("a.kmz", b"PK\x03\x04", "damaged"),
        ("a.dwg", b"hello", "not a DWG"),
    ],
)
def test_refusals(refusal, tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    assert words in refusal(tmp_path / name)
