"""Takes the plain lines, arcs and polylines out of a text DXF, which are most of any large drawing.

ezdxf builds and checks a full object for each, which takes several times as long. It gets the rest of the
file, and any record that is not plainly sound.
"""

import re
from collections import defaultdict
from itertools import islice

import numpy as np

from ..errors import InputError, Progress
from ..storage.dxf_codes import APP_ID
from . import cad_entities as drawn
from .cad import TOO_MANY
from .source import MAX_POINTS, MAX_SHAPES, Shape

MODEL_SPACE = "*Model_Space"
RECORD = re.compile(rb"\n *0\r?\n(?=[A-Z]|3D)")
_ENTITY = re.compile(rb"\n *0\r?\n(?=[A-Z]|3D)(?!VERTEX|SEQEND)")
_PLAIN = (b"LINE", b"LWPOLYLINE", b"ARC", b"CIRCLE")
_OURS = APP_ID.encode()
_TABLE_RECORDS = 1000
"""Allowed for beside the entities."""


def check_size(data: bytes) -> None:
    """Refuses a file that is past the limits, before any of it is parsed."""
    start = max(data.find(b"\nBLOCKS"), 0)
    end = data.rfind(b"\nOBJECTS")
    entities = _ENTITY.finditer(data, start, end if end > start else len(data))
    if next(islice(entities, MAX_SHAPES + _TABLE_RECORDS, None), None):
        raise InputError(f"the drawing has {TOO_MANY}")
    if data.count(b"\n 20\n") + data.count(b"\n 20\r") + data.count(b"\n20\n") > 2 * MAX_POINTS:
        raise InputError(
            f"the drawing has more than {MAX_POINTS:,} points. Delete what the garage does not need."
        )


def take_plain(data: bytes, progress: Progress) -> tuple[bytes, dict[str, list[Shape]]]:
    """The rest of the file, and the shapes by their block. Names are as yet Latin-1, byte for byte."""
    records = RECORD.split(b"\n" + data)
    rest = []
    shapes: dict[str, list[Shape]] = defaultdict(list)
    block = None
    for number, record in enumerate(records):
        if number % 2000 == 0:
            progress(0.3 * number / len(records), "Reading the drawing")
        kind = record[:11].partition(b"\n")[0].rstrip()
        if kind in (b"SECTION", b"BLOCK"):
            name = _value(record, b"2")
            block = name if kind == b"BLOCK" else MODEL_SPACE if name == "ENTITIES" else None
        elif kind in (b"ENDBLK", b"ENDSEC"):
            block = None
        elif block and kind in _PLAIN and _OURS not in record and (found := _shapes(kind, record)):
            shapes[block] += found
            continue
        rest.append(record)
    return b"\n0\n".join(rest)[1:], shapes


def _value(record: bytes, code: bytes) -> str:
    lines = record.split(b"\n")
    pairs = zip(lines[1::2], lines[2::2], strict=False)
    return next((value.strip().decode("latin-1") for key, value in pairs if key.strip() == code), "")


def _shapes(kind: bytes, record: bytes) -> list[Shape]:
    lines = record.split(b"\n")
    try:
        tags = list(zip(map(int, lines[1::2]), lines[2::2], strict=True))
        values = dict(tags)
        is_hidden = int(values.get(60, 0))
        is_on_paper = int(values.get(67, 0))
        if is_hidden or is_on_paper or 101 in values:
            return []
        layer = values[8].strip().decode("latin-1")
        if kind == b"LINE":
            ends = (values[10], values[20], values.get(30, 0), values[11], values[21], values.get(31, 0))
            return [Shape(layer, np.array(list(map(float, ends))).reshape(2, 3))]
        extrusion = (float(values.get(210, 0)), float(values.get(220, 0)), float(values.get(230, 1)))
        if kind == b"LWPOLYLINE":
            corners = _corners(tags)
            bulges = [corner[2] for corner in corners]
            closed = bool(int(values.get(70, 0)) & 1)
            return drawn.polyline(layer, corners, bulges, closed, float(values.get(38, 0)), extrusion)
        centre = (float(values[10]), float(values[20]), float(values.get(30, 0)))
        angles = (float(values[50]), float(values[51])) if kind == b"ARC" else (0.0, 360.0)
        return drawn.arc(layer, centre, float(values[40]), *angles, extrusion)
    except drawn.FAULTS:
        return []


def _corners(tags: list[tuple[int, bytes]]) -> list[list[float]]:
    """Each as x, y and bulge."""
    corners = []
    for code, value in tags:
        if code == 10:
            corners.append([float(value), np.nan, 0.0])
        elif code == 20:
            corners[-1][1] = float(value)
        elif code == 42:
            corners[-1][2] = float(value)
    return corners
