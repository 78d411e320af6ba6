"""Damaged copies of made-up files get a clear refusal, or are read. EVCS_ROUNDS=20 tries 2,000 of each."""

import io
import json
import os
import random
import re
import traceback
import zipfile
from contextlib import suppress
from datetime import datetime, timedelta

import msgspec
import numpy as np
import openpyxl
import pytest
from PIL import Image, ImageDraw

import evcs_desktop as evcs
from evcs_desktop.energy.bills import bill_for
from evcs_desktop.energy.sessions import read_sessions, unpacked
from evcs_desktop.energy.urdb import read_tariff
from evcs_desktop.errors import EvcsError, no_progress
from evcs_desktop.importing.charger_table import pasted_catalogue
from evcs_desktop.importing.grids import place_sheets, read_sheets
from evcs_desktop.importing.kinds import read_source
from evcs_desktop.importing.review import review_of
from evcs_desktop.importing.sheets import read_sheet
from evcs_desktop.importing.source import Source
from evcs_desktop.importing.stall_lists import pasted_stall_list
from evcs_desktop.metering.record import read_record
from evcs_desktop.model.edits.items import add, moved
from evcs_desktop.model.garage.items import Column, Panel, Site, Solid
from evcs_desktop.model.pricing.chargers import ChargerPrice
from evcs_desktop.records.questions import AmbiguityError
from evcs_desktop.storage import project_file
from evcs_desktop.storage.clippings import decode_items, encode_items
from evcs_desktop.storage.price_list import load_prices
from evcs_desktop.storage.text import split_rows

from .energy.test_studies import urdb
from .helpers import ROOT, box, garage, row
from .importing.test_dxf import Draft
from .importing.test_faults import FAULTS

ROUNDS = int(os.environ.get("EVCS_ROUNDS", "0"))
FIXTURES = ROOT / "tests" / "fixtures"
NUMBER = re.compile(rb"-?\d+(?:\.\d+)?")
ODD_NUMBERS = b"0 -1 1e308 -1e308 1e-320 nan inf 1e9 99999999999999999999999 0.0001 null [] {} true".split()
RINGS = [
    [(11 + x * 1.3e-5, 48 + y * 9e-6) for x, y in (*box(at, 0, at + 2.5, 5), (at, 0))]
    for at in (0, 2.5, 5, 7.5)
]
START = datetime(2024, 3, 1)
READINGS = [(START + timedelta(hours=hour), 20 + hour % 24) for hour in range(72)]


def mutated(data, chance):
    if data.startswith(b"PK") and chance.random() < 0.9:
        archive = zipfile.ZipFile(io.BytesIO(data))
        victim = chance.choice([name for name in archive.namelist() if re.search("sheet|kml|book", name)])
        return zipped(
            {
                n: mutated(archive.read(n), chance) if n == victim else archive.read(n)
                for n in archive.namelist()
            }
        )
    if data.startswith(b"AC10") and chance.random() < 0.8:
        # A DWG finds its objects by their offsets, so few are read once its length has changed.
        flipped = bytearray(data)
        for _ in range(chance.choice([1, 2, 8])):
            flipped[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
        return bytes(flipped)
    for _ in range(chance.choice([1, 1, 2, 4])):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice([1, 4, 30, 300])
        numbers = list(NUMBER.finditer(data))
        if numbers and chance.random() < 0.6:
            start, end = chance.choice(numbers).span()
            new = chance.choice([*ODD_NUMBERS, chance.choice(numbers)[0]])
        elif chance.random() < 0.1:
            end, new = len(data), b""
        else:
            new = chance.choice([b"", data[start:end] * 3, chance.randbytes(2), b"\n", b'"', b"\0"])
        data = data[:start] + new + data[end:]
    return data


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def workbook(rows):
    book = openpyxl.Workbook()
    for cells in rows:
        book.active.append(cells)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def dxf(folder):
    draft = Draft(folder, version="R12")
    draft.double_row("PARKING", count=4)
    draft.outline("WALLS", box(-7, -12, 17, 12))
    draft.text("TEXT", (1, 2), "12")
    draft.document.blocks.new("COLUMN").add_circle((0, 0), 300)
    draft.space.add_blockref(
        "COLUMN", draft.at((-1, 0))[0], {"layer": "COLUMNS", "xscale": 2, "rotation": 30}
    )
    return draft.saved().read_bytes()


def geojson(_):
    shapes = [{"type": "Polygon", "coordinates": [ring]} for ring in RINGS]
    features = [
        {"type": "Feature", "properties": {"amenity": "parking_space"}, "geometry": s} for s in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def kml(_):
    rings = (" ".join(f"{x},{y},0" for x, y in ring) for ring in RINGS)
    marks = "".join(
        f"<Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates>"
        "</LinearRing></outerBoundaryIs></Polygon></Placemark>"
        for ring in rings
    )
    return f"<kml><Folder><name>Stalls</name>{marks}</Folder></kml>".encode()


def osm(_):
    text = ""
    for way, ring in enumerate(RINGS, 1):
        text += "".join(f'<node id="{way}{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(ring[:4]))
        refs = "".join(f'<nd ref="{way}{n % 4}"/>' for n in range(5))
        text += f'<way id="{way}">{refs}<tag k="amenity" v="parking_space"/></way>'
    return f"<osm>{text}</osm>".encode()


def pdf(_):
    stalls = "".join(f"{100 + 35 * n} {y} 35 71 re S\n" for n in range(8) for y in (100, 260))
    content = f"1 0 0 1 5 5 cm 0.5 w\n{stalls}BT /F 9 Tf 100 50 Td (SCALE 1:200) Tj ET"
    return (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Kids[3 0 R]/Count "
        "1>>endobj\n"
        "3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 420]/Contents 4 0 R"
        "/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>endobj\n"
        f"4 0 obj<</Length {len(content)}>>stream\n{content}\nendstream endobj\ntrailer<</Root 1 0 R>>\n%%EOF"
    ).encode()


def jpeg(_):
    image = Image.new("L", (260, 200), "white")
    for x in range(20, 220, 20):
        ImageDraw.Draw(image).rectangle((x, 20, x + 20, 60), outline=0)
    image.save(buffer := io.BytesIO(), "JPEG", dpi=(150, 150))
    return buffer.getvalue()


def green_button(_):
    readings = "".join(
        f"<IntervalReading><timePeriod><duration>3600</duration><start>{1709251200 + 3600 * hour}</start>"
        f"</timePeriod><value>{20000 + hour}</value></IntervalReading>"
        for hour in range(30)
    )
    return (
        '<?xml version="1.0"?><feed><entry><content><ReadingType>'
        "<powerOfTenMultiplier>0</powerOfTenMultiplier>"
        "<uom>72</uom></ReadingType></content></entry><entry><content><LocalTimeParameters>"
        "<tzOffset>3600</tzOffset></LocalTimeParameters></content></entry>"
        f"<entry><content><IntervalBlock>{readings}</IntervalBlock></content></entry></feed>"
    ).encode()


def sessions(_):
    lines = (
        f"{at:%d.%m.%Y %H:%M};{at + timedelta(hours=5):%d.%m.%Y %H:%M};{kw},5\n" for at, kw in READINGS[::8]
    )
    return ("Plug in;Plug out;Energy (kWh)\n" + "".join(lines)).encode()


def clipping(_):
    things = [
        evcs.Wall(1, ((0, -1), (9, -1))),
        Column(2, tuple(box(0, 6, 1, 7))),
        Solid(3, tuple(box(2, 6, 4, 9))),
    ]
    return encode_items([*row((0, 0), (10, 0)), *things, Panel(4, "P1", (0, 9)), Site(5, (3, 12))])


def reopens(project):
    """What is taken in must also be fit to save."""
    try:
        assert project_file.decode(project_file.encode(project)).levels == project.levels
    except EvcsError as error:
        raise AssertionError(str(error)) from error


def as_drawing(path):
    reopens(review_of(read_source(path, no_progress)).imported(evcs.Project(), 1).project)


def as_sheet(path):
    if isinstance(content := read_sheet(path, 1, no_progress).content, Source):
        reopens(review_of(content).imported(evcs.Project(), 1).project)


def as_grid(path):
    reopens(place_sheets(evcs.Project(), 1, read_sheets(path)).project)


def as_record(path):
    read_record(path, {})


def answering(read, *arguments):
    """With the first choice for each question, as the window would ask it."""
    answers = {}
    while True:
        try:
            return read(*arguments, answers)
        except AmbiguityError as question:
            assert question.topic not in answers, f"asked twice: {question}"
            answers[question.topic] = next(iter(question.choices))


def as_sessions(path):
    log = answering(read_sessions, path)
    try:
        assert np.isfinite(unpacked(log)).all()
    except EvcsError as error:
        raise AssertionError(str(error)) from error


def as_tariff(path):
    moments = 1709251200 + 900 * np.arange(192.0)
    bill = bill_for(answering(read_tariff, path), moments, np.ones(len(moments)))
    assert np.isfinite(bill.total)


def as_clipping(path):
    project = add(evcs.Project(), 1, moved(decode_items(path.read_bytes()), lambda points: points + 5))[0]
    reopens(project)


def as_pasted_grid(path):
    reopens(place_sheets(evcs.Project(), 1, {"": split_rows(path.read_text("latin-1"))}).project)


def as_pasted_catalogue(path):
    rows = answering(pasted_catalogue, path.read_text("latin-1")).rows
    assert msgspec.convert(msgspec.to_builtins(rows), tuple[ChargerPrice, ...]) == rows


def as_pasted_stalls(path):
    pasted_stall_list(garage(row((0, 0), (10, 0))), path.read_text("latin-1"))


def as_project(path):
    reopens(evcs.load(path))


FILES = {
    "plan.dxf": (dxf, as_drawing),
    "plan.dwg": (lambda _: (FAULTS / "stripes.dwg").read_bytes(), as_drawing),
    "map.geojson": (geojson, as_drawing),
    "map.kmz": (lambda folder: zipped({"doc.kml": kml(folder)}), as_drawing),
    "map.osm": (osm, as_drawing),
    "sheet.pdf": (pdf, as_sheet),
    "scan.jpg": (jpeg, as_sheet),
    "grid.csv": (lambda _: b"S,,P,P,P\n,,P,P,P\n,,,,\n,,1,1,1\n", as_grid),
    "grid.xlsx": (lambda _: workbook([["S", None, "P", "P"], [None, None, 1, "=1"]]), as_grid),
    "meter.csv": (
        lambda _: ("Start,kW\n" + "".join(f"{at},{kw}\n" for at, kw in READINGS)).encode(),
        as_record,
    ),
    "meter.xlsx": (lambda _: workbook([("Start", "kW"), *READINGS]), as_record),
    "meter.xml": (green_button, as_record),
    "sessions.csv": (sessions, as_sessions),
    "stays.csv": (
        lambda _: b"Date,Start,Duration,Wh\n2024-03-13,18:00,9:30:00,20000\n2024-03-14,7:15,0:45:00,4500\n",
        as_sessions,
    ),
    "tariff.json": (
        lambda _: json.dumps({"items": [urdb(demandwindow=15, mincharge=5)]}).encode(),
        as_tariff,
    ),
    "pasted things": (clipping, as_clipping),
    "pasted grid": (lambda _: b"S\t\tP\tP\r\n\t\t\t\r\n\t\t1\tA\r\n", as_pasted_grid),
    "pasted catalogue": (
        lambda _: b"Name\tPorts\tMount\tPrice\tCord (ft)\nA\t1\tWall\t900\t18\nB\t2\tPost\t2100.50\t25\n",
        as_pasted_catalogue,
    ),
    "pasted stalls": (lambda _: b"Stall\tOwner\nA-1\tUnit 12\nA-3\tUnit 7\n", as_pasted_stalls),
    "old.evcs": (lambda _: (FIXTURES / "format-1.evcs").read_bytes(), as_project),
    "new.evcs": (lambda _: (FIXTURES / "format-2.evcs").read_bytes(), as_project),
    "old.evcsprices": (lambda _: (FIXTURES / "format-1.evcsprices").read_bytes(), load_prices),
}


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_is_read_or_clearly_refused(tmp_path, name):
    make, read = FILES[name]
    whole, path = make(tmp_path), tmp_path / name
    path.write_bytes(whole)
    read(path)
    faults = {}
    for seed in range(100 * ROUNDS or (1 if read is as_sheet or name.endswith(("xlsx", "dwg")) else 4)):
        path.write_bytes(mutated(whole, random.Random(seed)))
        try:
            with suppress(EvcsError):
                read(path)
        except Exception as error:
            frames = [
                each for each in traceback.extract_tb(error.__traceback__) if "evcs_desktop" in each.filename
            ]
            faults.setdefault(str(frames[-1:]), f"seed {seed}: {error!r:.200} in {frames[-2:]}")
    assert not faults, "\n".join(faults.values())
