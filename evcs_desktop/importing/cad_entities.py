"""The shapes that CAD entities draw, with three coordinates. Curves become short straight lines."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from ezdxf import path as paths
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import OCS, Matrix44, Vec3, bulge_to_arc

from ..model.geometry import Floats
from .cad import Insert
from .source import Shape

UP = (0.0, 0.0, 1.0)
UNSEEN = {"ATTDEF", "VIEWPORT", "DIMENSION", "LEADER", "MULTILEADER", "MLEADER", "WIPEOUT", "XLINE", "RAY"}
"""Left out without a word, as they are no part of what is built."""
FAULTS = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
"""What an entity with senseless values raises."""
_FLATNESS = 0.004
"""How far a line may stray from the curve that it stands for, as a share of the curve's size."""
_ARC_STEP = math.radians(15)
_NO_TAGS: Mapping[str, str] = {}


@lru_cache(maxsize=4096)
def clean(raw: str | None) -> str:
    """A name or a text as one short line."""
    text = decode_dxf_unicode(raw or "").encode(errors="replace").decode()
    return " ".join(text.split())[:200]


def in_world(points: Floats, extrusion: Sequence[float]) -> Floats:
    """From an entity's own plane, which a mirrored one has upside down."""
    if tuple(extrusion) == UP or not any(extrusion):
        return points
    plane = OCS(extrusion)
    return points @ np.array([plane.ux.xyz, plane.uy.xyz, plane.uz.xyz])


def line(layer: str, vertices: Any, closed: bool = False, tags: Mapping[str, str] = _NO_TAGS) -> list[Shape]:
    if len(vertices) < 2:
        return []
    points = np.asarray(vertices, dtype=float)
    meets = False
    if len(points) > 3:
        # Many outlines are drawn back to their start, or nearly, and never closed.
        first, *rest = points.tolist()
        meets = math.dist(first, rest[-1]) <= 0.005 * max(math.dist(first, point) for point in rest)
    return [Shape(layer, points[:-1] if meets else points, meets or (closed and len(points) > 2), tags=tags)]


def polyline(
    layer: str,
    corners: Sequence[Sequence[float]],
    bulges: Sequence[float],
    closed: bool,
    elevation: float = 0.0,
    extrusion: Sequence[float] = UP,
    tags: Mapping[str, str] = _NO_TAGS,
) -> list[Shape]:
    """Each corner's bulge bends the side that starts there."""
    vertices: list[Any] = [(corner[0], corner[1], elevation) for corner in corners]
    if any(bulges):
        straight = vertices
        vertices = []
        for place, (start, bulge) in enumerate(zip(straight, bulges, strict=False)):
            end = straight[(place + 1) % len(straight)]
            vertices.append(start)
            if abs(bulge) > 1e-6 and start != end and (closed or place + 1 < len(straight)):
                centre, first, _, radius = bulge_to_arc(start[:2], end[:2], bulge)
                bend = _arc_points((centre.x, centre.y, elevation), radius, first, 4 * math.atan(abs(bulge)))
                vertices += bend[1:-1][:: 1 if bulge > 0 else -1].tolist()
    return line(layer, in_world(np.array(vertices).reshape(-1, 3), extrusion), closed, tags)


def arc(
    layer: str,
    centre: Sequence[float],
    radius: float,
    start: float,
    end: float,
    extrusion: Sequence[float] = UP,
) -> list[Shape]:
    """Anticlockwise, in degrees. A circle runs from 0 to 360."""
    if not radius or start == end:
        return []
    sweep = math.radians((end - start) % 360 or 360)
    return line(layer, in_world(_arc_points(centre, abs(radius), math.radians(start), sweep), extrusion))


def _arc_points(centre: Sequence[float], radius: float, start: float, sweep: float) -> Floats:
    steps = math.ceil(max(sweep / _ARC_STEP, math.sqrt(12 * sweep), 2) - 1e-6)
    x, y, z = centre
    angles = [start + sweep * step / steps for step in range(steps + 1)]
    return np.array([(x + radius * math.cos(angle), y + radius * math.sin(angle), z) for angle in angles])


def flattened(layer: str, curve: paths.Path) -> list[Shape]:
    shapes = []
    for part in curve.sub_paths():
        vertices = [vertex.xyz for vertex in part.control_vertices()]
        size = float(np.ptp(vertices, axis=0).max())
        if 0 < size < 1e15:
            if part.has_curves:
                vertices = [vertex.xyz for vertex in part.flattening(size * _FLATNESS, 2)]
            shapes += line(layer, vertices)
    return shapes


def filled(shapes: Sequence[Shape], solid: bool) -> list[Shape]:
    """The boundaries of a hatch."""
    tags = {"fill": "solid"} if solid else _NO_TAGS
    return [shape._replace(hatched=shape.closed and not solid, tags=tags) for shape in shapes]


def written(layer: str, spot: Sequence[float], raw: str) -> list[Shape]:
    text = clean(raw)
    return [Shape(layer, np.array([spot], dtype=float), text=text)] if text else []


def insert(layer: str, block: str, values: Mapping[str, Any], clip: Any = None) -> Insert:
    """`values` has the names that ezdxf gives to an INSERT's attributes."""
    plane = OCS(values.get("extrusion") or UP)
    turn = Matrix44.z_rotate(math.radians(values.get("rotation", 0.0)))
    turn @= Matrix44.ucs(plane.ux, plane.uy, plane.uz)
    scale = Matrix44.scale(*(values.get(f"{axis}scale", 1.0) for axis in "xyz"))
    matrix = np.array(list(scale @ turn)).reshape(4, 4)
    matrix[3, :3] = plane.to_wcs(Vec3(values.get("insert", (0, 0, 0)))).xyz
    spacings = [values.get(f"{way}_spacing", 0.0) for way in ("column", "row")]
    columns, rows = (
        max(int(values.get(f"{way}_count", 1)), 1) if spacing else 1
        for way, spacing in zip(("column", "row"), spacings, strict=True)
    )
    steps = np.array([(turn.ux * spacings[0]).xyz, (turn.uy * spacings[1]).xyz])
    return Insert(layer, block, matrix, (columns, rows), steps, clip)
