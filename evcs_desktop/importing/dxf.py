"""Reads a DXF drawing."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf import path as paths
from ezdxf.xclip import XClip

from ..errors import InputError, Progress
from ..model.garage.underlay import ImportWarning
from ..storage.dxf_codes import APP_ID
from ..storage.files import read_bytes
from . import cad_entities as drawn
from .cad import Block, Cad, Part, source_of
from .cad_entities import clean
from .dxf_file import CUT_SHORT, Loaded, load_drawing
from .dxf_records import MODEL_SPACE
from .source import Shape, Source

_CURVES = {"POLYLINE", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "3DFACE"}
_DYNAMIC = "AcDbBlockRepBTag"
"""Leads from the nameless copy of a dynamic block to the block that has the name."""
_EVERYWHERE = shapely.box(-1e9, -1e9, 1e9, 1e9)


def read_dxf(path: Path, progress: Progress) -> Source:
    """With its block inserts expanded and clipped, as a CAD program shows them."""
    loaded = load_drawing(read_bytes(path), progress)
    drawing = loaded.drawing
    reader = _Reader(loaded, progress)
    warnings = [ImportWarning("file", text) for text in loaded.repairs]
    if not loaded.whole:
        text = "The file is cut short, so part of the drawing may be missing. Copy or save it again."
        warnings.insert(0, ImportWarning("file", text))
    sheets = [layout for layout in drawing.layouts if layout.is_any_paperspace]
    cad = Cad(
        reader.parts(drawing.modelspace(), MODEL_SPACE),
        {clean(sheet.name): reader.parts(sheet, sheet.block_record_name) for sheet in sheets},
        reader.block,
        drawing.header.get("$INSUNITS", 0),
        [clean(layer.dxf.name) for layer in drawing.layers],
        {clean(layer.dxf.name) for layer in drawing.layers if layer.is_off()},
        {clean(layer.dxf.name) for layer in drawing.layers if layer.is_frozen()},
        reader.skipped,
        warnings,
    )
    source = source_of(cad, progress)
    if not loaded.whole and not source.shapes:
        raise InputError(CUT_SHORT)
    return source


class _Reader:
    def __init__(self, loaded: Loaded, progress: Progress) -> None:
        self._drawing = loaded.drawing
        self._plain = loaded.plain
        self._progress = progress
        self.skipped: Counter[str] = Counter()

    def block(self, name: str) -> Block:
        block: Any = self._drawing.blocks.get(name)
        if block is None:
            return Block(clean(name), [], missing=True)
        parts = self.parts(block, name)
        if block.block.is_xref and not parts:
            return Block(clean(block.block.dxf.get("xref_path") or name), [], missing=True)
        record = block.block_record
        for tag in record.get_xdata(_DYNAMIC) if record.has_xdata(_DYNAMIC) else ():
            original = self._drawing.entitydb.get(tag.value) if tag.code == 1005 else None
            if original is not None and original.dxftype() == "BLOCK_RECORD":
                record = original
        return Block(clean(record.dxf.name), parts, block.base_point.xyz)

    def parts(self, layout: Any, name: str) -> list[Part]:
        parts: list[Part] = [*self._plain.get(name.casefold(), ())]
        for number, entity in enumerate(layout):
            if number % 200 == 0:
                self._progress(0.6 + 0.2 * number / len(layout), "Reading the drawing")
            try:
                if not entity.dxf.get("invisible", 0):
                    parts += list(self._entity(entity, clean(entity.dxf.layer)))
            except (ezdxf.DXFError, *drawn.FAULTS):
                self.skipped[entity.dxftype()] += 1
        return parts

    def _entity(self, entity: Any, layer: str) -> Iterable[Part]:
        kind = entity.dxftype()
        values = entity.dxf
        if kind == "LINE":
            return drawn.line(layer, [values.start.xyz, values.end.xyz])
        if kind == "POINT":
            return [Shape(layer, np.array([values.location.xyz]))]
        if kind == "INSERT":
            return _insert(entity, layer)
        if kind in ("TEXT", "MTEXT"):
            return _text(entity, layer)
        if kind in ("ARC", "CIRCLE"):
            start, end = (values.start_angle, values.end_angle) if kind == "ARC" else (0, 360)
            return drawn.arc(layer, values.center.xyz, values.radius, start, end, values.extrusion.xyz)
        if kind == "LWPOLYLINE":
            tags = {APP_ID: clean(str(entity.get_xdata(APP_ID)[0].value))} if entity.has_xdata(APP_ID) else {}
            corners = entity.get_points("xyb")
            bulges = [corner[2] for corner in corners]
            return drawn.polyline(
                layer, corners, bulges, entity.closed, values.elevation, values.extrusion.xyz, tags
            )
        if kind == "MLINE" or (kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)):
            return [part for each in entity.virtual_entities() for part in self._entity(each, layer)]
        if kind in _CURVES:
            return drawn.flattened(layer, paths.make_path(entity))
        if kind in ("HATCH", "MPOLYGON"):
            edges = [shape for curve in paths.from_hatch(entity) for shape in drawn.flattened(layer, curve)]
            return drawn.filled(edges, values.solid_fill)
        if kind not in drawn.UNSEEN:
            self.skipped[kind] += 1
        return []


def _text(entity: Any, layer: str) -> list[Shape]:
    is_long = entity.dxftype() == "MTEXT"
    spot = entity.dxf.insert if is_long else entity.ocs().to_wcs(entity.get_placement()[1])
    return drawn.written(layer, spot.xyz, entity.plain_text())


def _insert(entity: Any, layer: str) -> list[Part]:
    clip = XClip(entity)
    window = None
    if clip.has_clipping_path and clip.is_clipping_enabled:
        boundary = clip.get_block_clipping_path()
        inverted = boundary.is_inverted_clip and len(boundary.inverted_clip) > 2
        corners = [
            (point.x, point.y) for point in (boundary.inverted_clip if inverted else boundary.vertices)
        ]
        window = shapely.multipoints(corners).envelope if len(corners) == 2 else shapely.Polygon(corners)
        if inverted:
            window = _EVERYWHERE - shapely.make_valid(window)
    placed = drawn.insert(layer, entity.dxf.name, entity.dxfattribs(), window)
    texts = [shape for each in entity.attribs if not each.is_invisible for shape in _text(each, layer)]
    return [placed, *(shape._replace(tags={"block": clean(entity.dxf.name)}) for shape in texts)]
