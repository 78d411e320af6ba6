"""What ezdwg reads of a DWG file, as a CAD drawing. It runs in a process of its own.

ezdwg's converter misplaces blocks and loses the unit, so its entities are placed here as a DXF's are.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import path as paths
from ezdxf.entities import Ellipse, Spline
from ezdxf.tools.text import plain_mtext, plain_text

from ..errors import InputError, Progress
from ..model.garage.underlay import ImportWarning
from ..model.wording import counted, listed
from . import cad_entities as drawn
from .cad import TOO_MANY, Block, Cad, Part, source_of
from .cad_entities import UP, clean
from .dwg_checksums import damaged_records
from .source import MAX_SHAPES, Shape, Source

_ESSENTIAL = ("LINE", "LWPOLYLINE", "POLYLINE_2D", "ARC", "CIRCLE", "INSERT", "MINSERT")
"""If one of these cannot be decoded, stalls or walls may be missing."""
_OTHERS = (
    "POINT", "TEXT", "MTEXT", "ATTRIB", "ELLIPSE", "SPLINE", "HATCH", "SOLID", "TRACE", "3DFACE",
    "POLYLINE_3D", "POLYLINE_PFACE", "MLINE",
)  # fmt: skip
_UNDRAWN = (
    "3DSOLID",
    "REGION",
    "BODY",
    "IMAGE",
    "POLYLINE_MESH",
    "ACAD_PROXY_ENTITY",
    "OLE2FRAME",
    "ACAD_TABLE",
)
_ON_PAPER = 1
_IN_MODEL = 2


def read_entities(path: Path, progress: Progress) -> tuple[Source, bool]:
    """Also says whether that is as good as a converter would give."""
    import ezdwg  # only ever loaded in the child

    file = str(path)
    document = ezdwg.read(file)
    headers = ezdwg.raw.list_object_headers_with_type(file)
    stored = Counter(header[4] for header in headers)
    if sum(stored[kind] for kind in _ESSENTIAL + _OTHERS) > MAX_SHAPES:
        raise InputError(f"the drawing has {TOO_MANY}")
    records = ezdwg.raw.read_object_records_by_handle(file, [header[0] for header in headers])
    damaged = damaged_records(record[4] for record in records)
    damaged += max(len(ezdwg.raw.list_object_map_entries(file)) - len(records), 0)
    del records
    layers = {layer.handle: layer for layer in document.layers}
    block_names = dict(ezdwg.raw.decode_block_header_names(file))
    bases = {row["handle"]: tuple(row["base_point"]) for row in ezdwg.raw.decode_write_blocks(file)}
    inserts = {row[0]: row for row in ezdwg.raw.decode_insert_write_properties(file)}
    handles = {name: handle for handle, name in block_names.items()}
    owned: dict[int | str, list[Part]] = defaultdict(list)
    read: Counter[str] = Counter()
    skipped = Counter({kind: stored[kind] for kind in _UNDRAWN if stored[kind]})

    def owner_of(handle: Any) -> Any:
        mode, owner = document.entity_placement(handle) or (_IN_MODEL, None)
        name = block_names.get(owner, "").casefold()
        if mode == _IN_MODEL or name == "*model_space" or (mode != _ON_PAPER and not owner):
            return "model"
        return "paper" if mode == _ON_PAPER else owner_of(owner) if owner in inserts else owner

    kinds = [kind for kind in _ESSENTIAL + _OTHERS if stored[kind]]
    for number, kind in enumerate(kinds):
        progress(0.8 * number / len(kinds), "Reading the drawing")
        for entity in document.entities().query(kind):
            values = entity.dxf
            layer = layers.get(values.get("layer_handle"))
            name = clean(layer.name) if layer else "0"
            try:
                if values.get("invisible"):
                    parts: Sequence[Part] = []
                elif kind in ("INSERT", "MINSERT"):
                    block = inserts[entity.handle][2] if entity.handle in inserts else handles[values["name"]]
                    parts = [drawn.insert(name, str(block), values)]
                else:
                    parts = _shapes(kind, values, name)
            except drawn.FAULTS:
                continue
            read[kind] += 1
            owned[owner_of(entity.handle)] += parts

    def block_of(key: str) -> Block:
        name = clean(block_names.get(int(key), "?"))
        # The layers of an external reference are named after it.
        missing = int(key) not in owned and any(
            layer.name.startswith(f"{name}|") for layer in layers.values()
        )
        return Block(name, owned.get(int(key), []), bases.get(int(key), (0.0, 0.0, 0.0)), missing)

    lost = stored - read
    skipped += Counter({kind: lost[kind] for kind in _OTHERS if lost[kind]})
    faults = [f"{lost[kind]:,} {kind}" for kind in _ESSENTIAL if lost[kind]]
    faults += ["the clipping of blocks"] * bool(stored["SPATIAL_FILTER"])
    warning = (
        f"Could not read {listed(faults or [''])}, so the drawing may differ from CAD. "
        "Save it as DXF to be sure."
    )
    if damaged:
        warning = (
            f"The file is damaged in {counted(damaged, 'object')}, so lines may be missing or out of place. "
            "Copy it again, or recover it in CAD."
        )
    layouts = {
        clean(name): owned["paper" if layout["active"] else layout["block_record_handle"]]
        for name, layout in document.layouts().items()
        if not layout["model"]
    }
    cad = Cad(
        owned["model"],
        layouts,
        block_of,
        document.insunits,
        [clean(layer.name) for layer in layers.values()],
        {clean(layer.name) for layer in layers.values() if not layer.on},
        {clean(layer.name) for layer in layers.values() if layer.frozen},
        skipped,
        [ImportWarning("file", warning)] * bool(faults or damaged),
    )
    source = source_of(cad, progress)
    if not source.shapes and not layers:
        raise ValueError("nothing could be decoded")
    # A converter would hide the damage, and cannot mend it.
    return source, bool(damaged) or not faults


def _shapes(kind: str, values: dict[str, Any], layer: str) -> list[Shape]:
    extrusion = values.get("extrusion") or UP
    closed = bool(values.get("closed"))
    if kind == "LINE":
        return drawn.line(layer, [values["start"], values["end"]])
    if kind == "POINT":
        return [Shape(layer, np.array([values["location"]]))]
    if kind in ("LWPOLYLINE", "POLYLINE_2D"):
        elevation = values.get("elevation") or 0.0
        return drawn.polyline(
            layer, values["points"], values.get("bulges") or (), closed, elevation, extrusion
        )
    if kind in ("ARC", "CIRCLE"):
        angles = values.get("start_angle", 0), values.get("end_angle", 360)
        return drawn.arc(layer, values["center"], values["radius"], *angles, extrusion)
    if kind == "MTEXT":
        return drawn.written(layer, values["insert"], str(plain_mtext(values["raw_text"])))
    if kind in ("TEXT", "ATTRIB"):
        aligned = (values["halign"] or values["valign"]) and values["halign"] not in (3, 5)
        spot = drawn.in_world(np.array((aligned and values["align_point"]) or values["insert"]), extrusion)
        is_hidden = values.get("attribute_flags", 0) & 1
        return [] if is_hidden else drawn.written(layer, spot.tolist(), plain_text(values["text"]))
    if kind == "HATCH":
        edges = [
            shape
            for edge in values["paths"]
            for shape in drawn.polyline(layer, edge["points"], (), True, values["elevation"], extrusion)
        ]
        return drawn.filled(edges, values["solid_fill"])
    if kind in ("SOLID", "TRACE"):
        a, b, c, d = values["points"]
        return drawn.line(
            layer, drawn.in_world(np.array([a, b, c] if c == d else [a, b, d, c]), extrusion), True
        )
    if kind == "POLYLINE_PFACE":
        # A face's corners count from 1, and are negative, as 16 bits, where the edge is hidden.
        faces = [[min(n, 65536 - n) - 1 for n in map(abs, face) if n] for face in values["faces"]]
        return [
            shape
            for face in faces
            for shape in drawn.line(layer, [values["vertices"][n] for n in face], True)
        ]
    if kind == "ELLIPSE" or (kind == "SPLINE" and (values["control_points"] or values["fit_points"])):
        return drawn.flattened(layer, paths.make_path(_curve(kind, values)))
    return drawn.line(layer, values["points"], closed or kind == "3DFACE")


def _curve(kind: str, values: dict[str, Any]) -> Ellipse | Spline:
    if kind == "ELLIPSE":
        renamed = {"ratio": "axis_ratio", "start_param": "start_angle", "end_param": "end_angle"}
        keys = ("center", "major_axis", "extrusion", *renamed)
        return Ellipse.new(dxfattribs={key: values[renamed.get(key, key)] for key in keys})
    spline = Spline.new(dxfattribs={"degree": values["degree"]})
    for key in ("control_points", "fit_points", "knots", "weights"):
        setattr(spline, key, values[key])
    return spline
