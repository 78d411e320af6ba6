"""Reads a DXF drawing, with its block inserts expanded."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import path as paths
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_dxf_unicode

from ..errors import InputError, Progress
from ..model.wording import listed
from ..storage.dxf_codes import APP_ID, UNIT_CODES
from ..storage.files import read_bytes
from . import names
from .dxf_file import CUT_SHORT, load_drawing
from .source import MAX_POINTS, MAX_SHAPES, Shape, Source

MAX_NESTING = 32
_CURVES = {"LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "3DFACE"}
_UNSEEN = {"ATTDEF", "VIEWPORT", "DIMENSION", "LEADER", "MULTILEADER", "MLEADER", "WIPEOUT", "XLINE", "RAY"}
_FLATNESS = 0.004
"""How far a line may stray from the curve that it stands for, as a share of the curve's size."""


def read_dxf(path: Path, progress: Progress) -> Source:
    drawing, whole = load_drawing(read_bytes(path), progress)
    reader = _Reader(drawing, progress)
    reader.check_size(drawing.modelspace(), ())
    shapes = [
        shape._replace(points=shape.points[:, :2], height=float(shape.points[0, 2]))
        for shape in reader.shapes(drawing.modelspace())
        if (abs(shape.points) < 1e15).all()
    ]
    notes = [
        f"The external reference “{name}” is not in this file. Bind it in your CAD program and save again."
        for name in sorted(reader.references)
    ]
    if not whole:
        if not shapes:
            raise InputError(CUT_SHORT)
        notes.insert(
            0, "The file is cut short, so part of the drawing may be missing. Copy or save it again."
        )
    if reader.skipped:
        notes.append(
            "Skipped what cannot be drawn: "
            f"{listed([f'{count:,} {kind}' for kind, count in sorted(reader.skipped.items())])}."
        )
    unit: Any = {code: name for name, code in UNIT_CODES.items()}.get(drawing.header.get("$INSUNITS", 0))
    hidden = frozenset(
        _text(layer.dxf.name) for layer in drawing.layers if layer.is_off() or layer.is_frozen()
    )
    return Source(shapes, unit, hidden_layers=hidden, notes=notes)


class _Reader:
    """Until they leave it, its shapes have three coordinates."""

    def __init__(self, drawing: Drawing, progress: Progress) -> None:
        self._drawing = drawing
        self._progress = progress
        self._blocks: dict[str, list[Shape]] = {}
        self._sizes: dict[str, tuple[int, int]] = {}
        self._points = 0
        self.references: set[str] = set()
        self.skipped: Counter[str] = Counter()

    def check_size(self, layout: Any, within: tuple[str, ...]) -> tuple[int, int]:
        """The entities and the depth of a layout, counted before anything is expanded."""
        count = depth = 0
        for entity in layout:
            if entity.dxftype() != "INSERT" or (block := entity.block()) is None:
                count += 1
                continue
            if block.name in within:
                raise InputError(f"block “{block.name}” contains itself.")
            if block.name not in self._sizes and len(within) < MAX_NESTING:
                self._sizes[block.name] = self.check_size(block, (*within, block.name))
            inside, below = self._sizes.get(block.name, (0, MAX_NESTING))
            count = count + max(inside, 1) * max(entity.mcount, 1)
            depth = max(depth, below + 1)
        if depth > MAX_NESTING:
            raise InputError(f"blocks are nested more than {MAX_NESTING} deep. Explode some, and save again.")
        if count > MAX_SHAPES:
            raise InputError(
                f"with its blocks expanded the drawing has more than {MAX_SHAPES:,} entities. "
                "Delete what the garage does not need."
            )
        return count, depth

    def shapes(self, layout: Any) -> list[Shape]:
        found: list[Shape] = []
        for number, entity in enumerate(layout):
            if number % 200 == 0:
                self._progress(0.6 + 0.4 * number / len(layout), "Expanding blocks")
            try:
                shapes = (
                    []
                    if entity.dxf.get("invisible", 0)
                    else list(self._entity(entity, _text(entity.dxf.layer)))
                )
            except (ezdxf.DXFError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
                self.skipped[entity.dxftype()] += 1
                continue
            self._points += _point_count(shapes)
            _check_points(self._points)
            found += shapes
        return found

    def _entity(self, entity: Any, layer: str) -> Iterator[Shape]:
        kind = entity.dxftype()
        if kind == "LINE":
            yield Shape(layer, np.array([entity.dxf.start.xyz, entity.dxf.end.xyz]))
        elif kind == "POINT":
            yield Shape(layer, np.array([entity.dxf.location.xyz]))
        elif kind == "INSERT":
            yield from self._insert(entity, layer)
        elif kind in ("TEXT", "ATTRIB", "MTEXT"):
            spot = entity.dxf.insert if kind == "MTEXT" else entity.ocs().to_wcs(entity.get_placement()[1])
            if text := _text(entity.plain_text()):
                yield Shape(layer, np.array([spot.xyz]), text=text)
        elif kind == "LWPOLYLINE" and not entity.has_arc:
            tags = {APP_ID: _text(str(entity.get_xdata(APP_ID)[0].value))} if entity.has_xdata(APP_ID) else {}
            yield from _line(layer, [vertex.xyz for vertex in entity.vertices_in_wcs()], entity.closed, tags)
        elif kind == "MLINE" or (kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)):
            for part in entity.virtual_entities():
                yield from self._entity(part, layer)
        elif kind in _CURVES or kind in ("HATCH", "MPOLYGON"):
            hatched = kind not in _CURVES and not entity.dxf.solid_fill
            for curve in [paths.make_path(entity)] if kind in _CURVES else paths.from_hatch(entity):
                for part in curve.sub_paths():
                    size = float(np.ptp([vertex.xyz for vertex in part.control_vertices()], axis=0).max())
                    if 0 < size < 1e15:
                        vertices = [vertex.xyz for vertex in part.flattening(size * _FLATNESS, 2)]
                        for shape in _line(layer, vertices, False, {}):
                            yield shape._replace(hatched=hatched and shape.closed)
        elif kind not in _UNSEEN:
            self.skipped[kind] += 1

    def _insert(self, insert: Any, layer: str) -> Iterator[Shape]:
        block = insert.block()
        if block is None or (block.block.is_xref and not len(block)):
            file = "" if block is None else block.block.dxf.get("xref_path")
            self.references.add(_text(file or insert.dxf.name))
            return
        name = _text(block.name)
        if name not in self._blocks:
            self._blocks[name] = self.shapes(block)
        _check_points(insert.mcount * _point_count(self._blocks[name]))
        # A stall's block is often dropped on a layer that says nothing, among other things.
        home = f"{layer} [{name}]" if names.STALL.search(name) and not names.STALL.search(layer) else layer
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = np.array(list(copy.matrix44())).reshape(4, 4)
            for shape in self._blocks[name]:
                own = (
                    home
                    if shape.layer == "0"
                    else layer + shape.layer[1:]
                    if shape.layer.startswith("0 [")
                    else shape.layer
                )
                yield shape._replace(
                    layer=own,
                    points=shape.points @ matrix[:3, :3] + matrix[3, :3],
                    tags={"block": name, **shape.tags},
                )
            for attribute in copy.attribs:
                with suppress(ezdxf.DXFError):
                    yield from (
                        shape._replace(tags={"block": name})
                        for shape in self._entity(attribute, home)
                        if not attribute.is_invisible
                    )


def _line(
    layer: str, vertices: list[tuple[float, float, float]], closed: bool, tags: dict[str, str]
) -> Iterator[Shape]:
    if len(vertices) > 1:
        points = np.array(vertices)
        # Many outlines are drawn back to their start, or nearly, and never closed.
        meets = len(points) > 3 and abs(points[0] - points[-1]).max() <= 0.005 * np.ptp(points, axis=0).max()
        yield Shape(
            layer, points[:-1] if meets else points, bool(meets or (closed and len(points) > 2)), tags=tags
        )


def _text(raw: str | None) -> str:
    text = decode_dxf_unicode(raw or "").encode(errors="replace").decode()
    return " ".join(text.split())[:200]


def _point_count(shapes: list[Shape]) -> int:
    return sum(len(shape.points) for shape in shapes)


def _check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"the drawing has more than {MAX_POINTS:,} points. Delete what the garage does not need."
        )
