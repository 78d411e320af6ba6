"""The printed set as a DXF file: the sheets side by side in millimetres, and a layout for each.

Each sheet is painted as SVG, whose few kinds of element are then copied as lines, fills and real text.
"""

import io
import math
import re
from collections.abc import Iterator
from typing import Any
from unicodedata import bidirectional
from xml.etree import ElementTree

import ezdxf
import numpy as np
import shapely
from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

from ..drawing.view import MM
from ..errors import Progress
from ..model.geometry import Floats
from ..model.project import Project
from ..sheets.output import ensure_qt, sheet_svg
from ..sheets.plan_set import plan_set
from .dxf_text import plain, text_style

_GAP = 20
"""Millimetres between sheets."""
_LARGEST_MASK = 60
"""mm². White behind a label or in a symbol hides the lines under it. Larger white areas are just paper."""
_CAPITALS = 0.72
"""Of a font's size. CAD gives text the height of its capitals."""
_NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"
_STEPS = np.linspace(0, 1, 7)[1:, None]
_BEZIER = np.hstack([math.comb(3, k) * _STEPS**k * (1 - _STEPS) ** (3 - k) for k in range(4)])
_CIRCLE = np.linspace(0, 2 * math.pi, 25)
_NO_PICTURES = "The pictures of this sheet are left out of the DXF."


def sheets_dxf_bytes(project: Project, progress: Progress) -> bytes:
    ensure_qt()
    sheets = plan_set(project, progress=progress)
    document = ezdxf.new("R2013", units=ezdxf.units.MM)
    document.set_wipeout_variables(frame=0)
    document.linetypes.add("DASHED", [3.0, 2.0, -1.0])
    for layer in ("G-ANNO-LINE", "G-ANNO-FILL", "G-ANNO-TEXT"):
        document.layers.add(layer)
    for place, sheet in enumerate(sheets.sheets):
        progress(place / len(sheets.sheets), sheet.title)
        width, height = sheet.page
        left = place * (width + _GAP)
        to_paper = np.array([[1 / MM, 0], [0, -1 / MM], [left, height]])
        _Copier(document.modelspace(), to_paper).copy(
            ElementTree.fromstring(sheet_svg(sheets, place)), {}, None
        )
        layout = document.layouts.new(f"Sheet {place + 1}")
        layout.page_setup((width, height), (0, 0, 0, 0))
        layout.add_viewport((width / 2, height / 2), (width, height), (left + width / 2, height / 2), height)
    document.layouts.delete("Layout1")
    document.set_modelspace_vport(1.1 * height, (width / 2, height / 2))
    text = io.StringIO()
    document.write(text)
    return text.getvalue().encode("utf-8")


class _Copier:
    def __init__(self, space: Any, to_paper: Floats) -> None:
        self._space = space
        self._to_paper = to_paper
        self._clips: dict[str, shapely.Geometry] = {}

    def copy(
        self, element: ElementTree.Element, style: dict[str, str], clip: shapely.Geometry | None
    ) -> None:
        """`style` is that of the groups round it. Qt nests no transforms."""
        kind = element.tag.rpartition("}")[2]
        style = style | element.attrib
        if kind == "clipPath":
            rings = [ring for child in element for ring in _outlines(child) if len(ring) > 2]
            areas = [shapely.make_valid(shapely.Polygon(self._placed(ring, {}))) for ring in rings]
            self._clips[element.attrib["id"]] = shapely.union_all(areas)
        elif kind in ("svg", "g", "defs"):
            named = re.search(r"#([^)]+)", element.get("clip-path", ""))
            _join_texts(element)
            for child in element:
                self.copy(child, style, self._clips.get(named[1]) if named else clip)
        elif kind == "text":
            self._text(element, style, clip)
        elif kind == "image":
            self._space.add_text(_NO_PICTURES, height=2).set_placement(self._to_paper[2] + (10, -6))
        else:
            self._shape([self._placed(ring, style) for ring in _outlines(element)], style, clip)

    def _placed(self, points: Floats, style: dict[str, str]) -> Floats:
        for matrix in (np.reshape(_numbers(style.get("transform", "1 0 0 1 0 0")), (3, 2)), self._to_paper):
            points = points @ matrix[:2] + matrix[2]
        return points

    def _text(
        self, element: ElementTree.Element, style: dict[str, str], clip: shapely.Geometry | None
    ) -> None:
        origin = np.array([float(style["x"]), float(style["y"])])
        start, along = self._placed(np.array([origin, np.add(origin, (float(style["font-size"]), 0))]), style)
        text = (element.text or "").strip("\n")
        if text.strip() and (clip is None or shapely.intersects_xy(clip, *start)):
            attributes = {
                "layer": "G-ANNO-TEXT",
                "style": text_style(self._space.doc, text, bold=int(style["font-weight"]) > 500),
            }
            self._space.add_text(
                plain(text),
                height=_CAPITALS * math.dist(start, along),
                rotation=math.degrees(math.atan2(*(along - start)[::-1])),
                dxfattribs=attributes | _colour(style["fill"]),
            ).set_placement(start)

    def _shape(self, rings: list[Floats], style: dict[str, str], clip: shapely.Geometry | None) -> None:
        fill = style.get("fill", "none")
        # A pattern's lines are not copied.
        if fill.startswith("#"):
            opacity = float(style.get("fill-opacity", 1))
            for area in _clipped(
                [shapely.make_valid(shapely.Polygon(each)) for each in rings if len(each) > 3], clip
            ):
                if not isinstance(area, shapely.Polygon):
                    continue
                if fill == "#ffffff":
                    if 0 < area.area < _LARGEST_MASK:
                        self._space.add_wipeout(
                            area.envelope.exterior.coords[::2][:2], {"layer": "G-ANNO-FILL"}
                        )
                else:
                    hatch = self._space.add_hatch(dxfattribs={"layer": "G-ANNO-FILL"})
                    hatch.set_solid_fill(
                        rgb=[round(255 - opacity * (255 - part)) for part in bytes.fromhex(fill[1:])]
                    )
                    hatch.paths.add_polyline_path(area.exterior.coords)
        if style.get("stroke", "none").startswith("#"):
            ends = self._placed(np.array([(0, 0), (float(style.get("stroke-width", 1)), 0)]), style)
            weight = min(VALID_DXF_LINEWEIGHTS, key=lambda each: abs(each - 100 * math.dist(*ends)))
            attributes = {"layer": "G-ANNO-LINE", "lineweight": weight, **_colour(style["stroke"])}
            if style.get("stroke-dasharray", "none") != "none":
                attributes["linetype"] = "DASHED"
            for line in _clipped([shapely.LineString(each) for each in rings if len(each) > 1], clip):
                if isinstance(line, shapely.LineString):
                    self._space.add_lwpolyline(line.coords, dxfattribs=attributes)


def _join_texts(group: ElementTree.Element) -> None:
    """A line of text has a group to itself, in which Qt cuts it up wherever a fallback font takes over.

    Pieces that read from right to left stay apart, as they come in the order of their places.
    """
    texts = group.findall("{*}text")
    whole = "".join(each.text or "" for each in texts)
    is_one_line = len(texts) > 1 and len({each.get("y") for each in texts}) == 1
    if is_one_line and not any(bidirectional(letter) in ("R", "AL") for letter in whole):
        texts[0].text = whole
        for each in texts[1:]:
            group.remove(each)


def _clipped(shapes: list[shapely.Geometry], clip: shapely.Geometry | None) -> list[shapely.Geometry]:
    if clip is not None:
        shapes = [shape if clip.contains(shape) else shape.intersection(clip) for shape in shapes]
    return [part for shape in shapes for part in shapely.get_parts(shape) if not part.is_empty]


def _colour(code: str) -> dict[str, Any]:
    """Black is left to the layer, so that it shows on a dark screen too."""
    is_coloured = code.startswith("#") and max(bytes.fromhex(code[1:])) > 0x20
    return {"true_color": int(code[1:], 16)} if is_coloured else {}


def _numbers(text: str) -> list[float]:
    return [float(each) for each in re.findall(_NUMBER, text)]


def _outlines(element: ElementTree.Element) -> Iterator[Floats]:
    kind = element.tag.rpartition("}")[2]

    def value(name: str) -> float:
        return float(element.get(name, element.get("r", 0)))

    if kind == "rect":
        yield np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * (value("width"), value("height")) + (
            value("x"),
            value("y"),
        )
    elif kind in ("circle", "ellipse"):
        yield np.column_stack(
            [value("cx") + value("rx") * np.cos(_CIRCLE), value("cy") + value("ry") * np.sin(_CIRCLE)]
        )
    elif kind in ("polyline", "polygon"):
        yield np.reshape(_numbers(element.get("points", "")), (-1, 2))
    elif kind == "path":
        for part in element.get("d", "").split("M")[1:]:
            points: list[Floats] = []
            for command, numbers in re.findall(r"([LCZ])([^LCZ]*)", f"L{part}"):
                given = np.reshape(_numbers(numbers), (-1, 2))
                points += list(
                    _BEZIER @ [points[-1], *given]
                    if command == "C"
                    else given
                    if command == "L"
                    else points[:1]
                )
            yield np.array(points)
