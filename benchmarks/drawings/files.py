"""Writes a layout as a DXF or a PDF, with its layers or pens well kept, cryptic or all alike."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import ezdxf
import numpy as np

from .layouts import Layout, Mark
from .surroundings import add_sheet, furnish

_LAYERS = {
    "paint": "C-PRKG-STRP", "compact": "C-PRKG-CMPT", "hatch": "C-PRKG-STRP", "symbol": "C-PRKG-SYMB",
    "stop": "C-PRKG-FIXT", "car": "A-VEHICLE", "wall": "A-WALL", "column": "S-COLS", "stair": "A-FLOR-STRS",
    "door": "A-DOOR", "grid": "S-GRID", "light": "E-LITE", "kerb": "C-CURB", "tree": "L-PLNT",
    "building": "C-BLDG", "paving": "C-SWLK", "dimension": "A-ANNO-DIMS", "text": "A-ANNO-TEXT",
    "table": "G-TTLB", "window": "A-ELEV", "blue": "C-PRKG-BLUE", "old": "C-PRKG-STRP-E",
}  # fmt: skip
_HEAVY = ("wall", "column", "building")
_POINTS = 72 / 0.0254


class Drawing(NamedTuple):
    path: Path
    plan: Layout
    order: str
    """How its layers or pens are kept."""
    centres: np.ndarray
    """Of its stalls: in a DXF's unit, or in metres on the paper."""


def made_up(seed: int, suffix: str, folder: Path) -> Drawing:
    """The same seed gives the same garage or lot in both formats."""
    plan = Layout(seed)
    rng = plan.rng
    furnish(plan)
    turn = math.radians(rng.choice((0, 0, 0, 90, rng.uniform(0, 360))))
    matrix = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    plan.marks = [mark._replace(points=mark.points @ matrix) for mark in plan.marks]
    plan.stalls = [stall @ matrix for stall in plan.stalls]
    scale, note = rng.choice(
        ((96, 'SCALE: 1/8" = 1\'-0"'), (240, "1\" = 20'"))
        if plan.imperial
        else ((100, "1:100"), (250, "Scale 1:250"))
    )
    add_sheet(plan, note if rng.random() < 0.85 else "NOT TO SCALE")
    order = rng.choice(("kept", "kept", "cryptic", "alike"))
    path = folder / f"{seed}{suffix}"
    if suffix == ".dxf":
        centres = _write_dxf(plan, order, path)
    else:
        centres = _write_pdf(plan, order, scale * rng.choice((1, 1, 1, 1, 2)), turn, path)
    return Drawing(path, plan, order, centres)


def _write_dxf(plan: Layout, order: str, path: Path) -> np.ndarray:
    rng = plan.rng
    metres, code = rng.choice(((0.0254, 1), (0.3048, 2)) if plan.imperial else ((0.001, 4), (1.0, 6)))
    document = ezdxf.new("R2010", units=rng.choice((code, code, 0, 4)))
    space = document.modelspace()
    exploded = rng.random() < 0.4
    for mark in plan.marks:
        layers = {"kept": _LAYERS[mark.kind], "cryptic": f"L{sum(_LAYERS[mark.kind].encode())}", "alike": "0"}
        style = {"layer": layers[order]}
        points = (mark.points / metres).tolist()
        if mark.text:
            space.add_text(mark.text, dxfattribs=style | {"insert": points[0]})
        elif mark.kind == "car":
            block = document.blocks.new(f"CAR{len(document.blocks)}")
            block.add_lwpolyline(np.subtract(points, points[0]), close=mark.closed)
            space.add_blockref(block.name, points[0], dxfattribs=style)
        elif exploded or len(points) == 2:
            for start, end in zip(points, points[1:] + points[: mark.closed], strict=False):
                space.add_line(start, end, dxfattribs=style)
        else:
            space.add_lwpolyline(points, close=mark.closed, dxfattribs=style)
        if mark.filled:
            space.add_hatch(dxfattribs=style).paths.add_polyline_path(points)
    document.saveas(path)
    return np.mean(plan.stalls, axis=1) / metres


def _write_pdf(plan: Layout, order: str, scale: float, turn: float, path: Path) -> np.ndarray:
    rng = plan.rng
    exploded = rng.random() < 0.5
    points = np.concatenate([mark.points for mark in plan.marks])
    low = points.min(axis=0) - 3
    width, height = (points.max(axis=0) + 3 - low) * _POINTS / scale
    size = 0.5 * _POINTS / scale
    lines = []
    for mark in plan.marks:
        on_paper = (mark.points - low) * _POINTS / scale
        if mark.text:
            lines.append(_text(mark.text, on_paper[0], size, turn if mark.kind == "dimension" else 0.0))
        else:
            lines.append(_pen(mark, order) + _path(mark, on_paper, exploded))
    content = "\n".join(lines)
    if rng.random() < 0.3:
        write_pdf(path, f"0 1 -1 0 {height:.2f} 0 cm /Form Do", (height, width), form=content, rotate=90)
    else:
        write_pdf(path, content, (width, height))
    return (np.mean(plan.stalls, axis=1) - low) / scale


def _pen(mark: Mark, order: str) -> str:
    number = sum(_LAYERS[mark.kind].encode())
    colour = f"{number % 7 / 10} {number % 5 / 10} {number % 3 / 5}" if order == "kept" else "0 0 0"
    width = 0.3 if order == "alike" else 1.4 if mark.kind in _HEAVY else 0.2 + number % 2 * 0.3
    is_stall = mark.kind in ("paint", "compact") and np.ptp(mark.points, axis=0).min() > 2
    is_stall = is_stall and np.hypot(*np.diff(mark.points[:3], axis=0).T).min() > 1
    fill = {"paint": "1 0.9 0.6", "compact": "0.7 0.85 1"}[mark.kind] if is_stall else "0.3 0.3 0.3"
    return f"{colour} RG {fill} rg {width} w "


def _path(mark: Mark, points: np.ndarray, exploded: bool) -> str:
    """Many plotters' drivers fill by triangles, and stroke each side alone."""
    places = [f"{x:.2f} {y:.2f}" for x, y in points]
    whole = f"{places[0]} m " + " ".join(f"{place} l" for place in places[1:])
    if not exploded:
        return whole + (" b" if mark.filled else " s" if mark.closed else " S")
    sides = zip(places, places[1:] + places[: mark.closed], strict=False)
    fill = f"{whole} f " * mark.filled
    if mark.filled and len(places) == 4:
        a, b, c, d = places
        fill = f"{a} m {b} l {c} l f {a} m {c} l {d} l f "
    return fill + " ".join(f"{start} m {end} l S" for start, end in sides)


def _text(text: str, middle: np.ndarray, size: float, turn: float) -> str:
    cos = math.cos(turn)
    sin = math.sin(turn)
    x, y = middle - size * (0.28 * len(text) * np.array([cos, sin]) + 0.35 * np.array([-sin, cos]))
    matrix = f"{cos:.5f} {sin:.5f} {-sin:.5f} {cos:.5f} {x:.2f} {y:.2f}"
    return f"0 g BT /Font {size:.2f} Tf {matrix} Tm ({text}) Tj ET"


def write_pdf(
    path: Path, content: str, size: Sequence[float], *, form: str = "", rotate: int = 0, trailer: str = ""
) -> None:
    """One page, in points.

    It may use /Font, /Form, and the layers /Shown (“Parking”) and /Hidden (“Old Parking”).
    """
    resources = (
        "/Font << /Font << /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >> >> "
        "/Properties << /Shown 6 0 R /Hidden 7 0 R >>"
    )
    objects = [
        "<< /Type /Catalog /Pages 2 0 R /OCProperties << /OCGs [6 0 R 7 0 R] /D << /OFF [7 0 R] >> >> >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {size[0]:.2f} {size[1]:.2f}] /Rotate {rotate} "
        f"/Contents 4 0 R /Resources << {resources} /XObject << /Form 5 0 R >> >> >>",
        f"<< /Length {len(content)} >>\nstream\n{content}\nendstream",
        f"<< /Subtype /Form /BBox [-9000 -9000 9000 9000] /Resources << {resources} >> /Length {len(form)} "
        ">>\n"
        f"stream\n{form}\nendstream",
        "<< /Type /OCG /Name (Parking) >>",
        "<< /Type /OCG /Name (Old Parking) >>",
    ]
    text = "%PDF-1.5\n"
    index = ""
    for number, body in enumerate(objects, 1):
        index += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    count = len(objects) + 1
    ending = f"trailer\n<< /Size {count} /Root 1 0 R {trailer} >>\nstartxref\n{len(text)}\n%%EOF\n"
    path.write_bytes(f"{text}xref\n0 {count}\n0000000000 65535 f \n{index}{ending}".encode("latin-1"))
