"""Takes the plain lines, arcs and polylines out of a text DXF, which are most of any large drawing.

ezdxf builds and checks a full object for each, which takes several times as long. It gets the rest of the
file, and any record that is not plainly sound.
"""

import re
from collections import defaultdict
from functools import lru_cache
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
_USUAL_LINE = re.compile(
    rb"LINE\r?\n(?: *(?:5|330|100|6|62|370)\r?\n.*\n)* *8\r?\n(.*)\n(?: *(?:100|6|48|62|370|420)\r?\n.*\n)*"
    + rb"\n".join(rb" *%d\r?\n(.*)" % code for code in (10, 20, 30, 11, 21, 31))
)
"""A line as nearly all programs write it, which one match reads."""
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


@lru_cache(maxsize=1024)
def _places(codes: bytes) -> dict[int, int]:
    """The line that holds each group code's last value. Most records have the same codes as many others."""
    return {int(code): 2 * number for number, code in enumerate(codes.split(b"\n"), 1)}


def _shapes(kind: bytes, record: bytes) -> list[Shape]:
    try:
        if usual := _USUAL_LINE.fullmatch(record):
            name, x0, y0, z0, x1, y1, z1 = usual.groups()
            ends = ((float(x0), float(y0), float(z0)), (float(x1), float(y1), float(z1)))
            return [Shape(name.strip().decode("latin-1"), np.array(ends))]
        lines = record.split(b"\n")
        at = _places(b"\n".join(lines[1::2]))
        is_hidden = 60 in at and int(lines[at[60]])
        is_on_paper = 67 in at and int(lines[at[67]])
        if is_hidden or is_on_paper or 101 in at or len(lines) % 2 == 0:
            return []
        layer = lines[at[8]].strip().decode("latin-1")

        def value(code: int, default: float = 0.0) -> float:
            return float(lines[at[code]]) if code in at else default

        start = (float(lines[at[10]]), float(lines[at[20]]), value(30))
        if kind == b"LINE":
            return [Shape(layer, np.array((start, (float(lines[at[11]]), float(lines[at[21]]), value(31)))))]
        extrusion = (value(210), value(220), value(230, 1.0))
        if kind == b"LWPOLYLINE":
            corners = _corners(lines)
            bulges = [corner[2] for corner in corners]
            closed = 70 in at and bool(int(lines[at[70]]) & 1)
            return drawn.polyline(layer, corners, bulges, closed, value(38), extrusion)
        angles = (float(lines[at[50]]), float(lines[at[51]])) if kind == b"ARC" else (0.0, 360.0)
        return drawn.arc(layer, start, float(lines[at[40]]), *angles, extrusion)
    except drawn.FAULTS:
        return []


def _corners(lines: list[bytes]) -> list[list[float]]:
    """Each as x, y and bulge."""
    corners = []
    for code, value in zip(map(int, lines[1::2]), lines[2::2], strict=True):
        if code == 10:
            corners.append([float(value), np.nan, 0.0])
        elif code == 20:
            corners[-1][1] = float(value)
        elif code == 42:
            corners[-1][2] = float(value)
    return corners
