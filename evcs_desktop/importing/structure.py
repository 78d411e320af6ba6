"""Turns shapes into walls, columns and solids. Points are in metres."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ..model.garage.items import Column, Solid, Wall
from ..model.garage.shapes import area
from ..model.geometry import Floats, as_points, dot, norm, unit
from .crowds import uncrowded, uncrowded_shapes
from .lines import lengths_of
from .source import Shape

_THICKEST_WALL = 0.5
_PARALLEL = math.cos(math.radians(10))
_COLUMN_SIDES = (0.1, 2.5)
_POINT_COLUMN = 0.4
_MOST_CROSSINGS = 30
"""A line that crosses more is part of a pattern, whose meshes would be too many to unite."""
_LONGEST_TANGLE = 200
"""An outline with more points that crosses itself takes too long to untangle."""


def path_of(shape: Shape) -> Floats:
    return np.vstack([shape.points, shape.points[:1]]) if shape.closed else shape.points


def walls_of(shapes: Sequence[Shape], drillable: bool) -> list[Wall]:
    """A wall that is drawn as its two faces becomes one line, or each crossing would cost two holes."""
    pieces = _pieces(shapes, 0.02)
    if not len(pieces):
        return []
    lines = shapely.linestrings(_joined(_one_face(pieces)).round(4))
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    return [
        Wall(0, as_points(shapely.get_coordinates(line)), drillable) for line in merged if line.length > 0.05
    ]


def columns_of(shapes: Sequence[Shape]) -> list[Column]:
    spots = [shapely.Point(shape.points[0]) for shape in shapes if len(shape.points) == 1 and not shape.text]
    outlines = [*_areas(shapes), *(spot.buffer(_POINT_COLUMN / 2, cap_style="square") for spot in spots)]
    small = [
        each
        for each in outlines
        if _COLUMN_SIDES[0] <= max(np.ptp(shapely.get_coordinates(each), axis=0)) <= _COLUMN_SIDES[1]
    ]
    # A column is often an outline, a hatch and a cross all at once.
    return [
        Column(0, _ring(part.convex_hull))
        for part in shapely.get_parts(shapely.union_all(small))
        if part.area > 0.005
    ]


def solids_of(shapes: Sequence[Shape], stall_centres: Floats) -> list[Solid]:
    """An outline round stalls is the building that they are in, and no obstacle."""
    stalls = shapely.STRtree(shapely.points(stall_centres))
    clear = [each for each in _areas(shapes) if not len(stalls.query(each, predicate="contains"))]
    parts = shapely.get_parts(shapely.union_all(clear))
    # A solid has no holes, so those that would close a ring stay apart.
    parts = [
        piece
        for part in parts
        for piece in ([each for each in clear if each.intersects(part)] if part.interiors else [part])
    ]
    return [Solid(0, _ring(part)) for part in parts if part.area > 0.2]


def _pieces(shapes: Sequence[Shape], tolerance: float) -> Floats:
    paths = [shapely.LineString(path_of(shape)) for shape in shapes if len(shape.points) > 1]
    points, owners = shapely.get_coordinates(
        shapely.simplify(paths, tolerance, preserve_topology=False), return_index=True
    )
    pieces = np.stack([points[:-1], points[1:]], axis=1)[owners[:-1] == owners[1:]]
    pieces = pieces[lengths_of(pieces) > tolerance / 2]
    return pieces[uncrowded(pieces)]


def _areas(shapes: Sequence[Shape]) -> list[shapely.Geometry]:
    """Outlines, and what loose lines enclose."""
    loose = shapely.linestrings(_pieces([shape for shape in shapes if not shape.closed], 0.005))
    crossings = shapely.STRtree(loose).query(loose, predicate="crosses")[0]
    loose = loose[np.bincount(crossings, minlength=len(loose)) <= _MOST_CROSSINGS]
    outlines = [
        shape.points
        for shape in uncrowded_shapes([shape for shape in shapes if shape.closed])
        if len(shape.points) <= _LONGEST_TANGLE or shapely.LinearRing(shape.points).is_simple
    ]
    enclosed = shapely.polygonize([shapely.union_all(loose, grid_size=1e-3)])
    return list(shapely.get_parts([enclosed, *(area(as_points(points)) for points in outlines)]))


def _ring(polygon: shapely.Geometry) -> tuple[tuple[float, float], ...]:
    return as_points(shapely.get_coordinates(polygon.simplify(0.02).exterior)[:-1].round(4))


def _one_face(pieces: Floats) -> Floats:
    """Longest first, each piece loses what runs close beside one that is kept.

    The caps between faces go too.
    """
    pieces = pieces[np.argsort(-lengths_of(pieces).round(3), kind="stable")]
    lines = shapely.linestrings(pieces)
    directions = unit(pieces[:, 1] - pieces[:, 0])
    tree = shapely.STRtree(lines)
    kept: dict[int, shapely.Geometry] = {}
    for place, line in enumerate(lines):
        near = [
            other for other in tree.query(line, predicate="dwithin", distance=_THICKEST_WALL) if other in kept
        ]
        beside = [kept[other] for other in near if abs(dot(directions[place], directions[other])) > _PARALLEL]
        across = [other for other in near if abs(dot(directions[place], directions[other])) < 0.5]
        rest = (
            line.difference(shapely.union_all(shapely.buffer(beside, _THICKEST_WALL, cap_style="flat")))
            if beside
            else line
        )
        if rest.length > (_THICKEST_WALL if across else 0.02):
            kept[place] = rest
    return np.array(
        [
            shapely.get_coordinates(part)[[0, -1]]
            for part in shapely.get_parts(list(kept.values()))
            if part.length > 0.02
        ]
    ).reshape(-1, 2, 2)


def _joined(pieces: Floats) -> Floats:
    """Runs loose ends on to the wall that they stop short of, as they do where its near face was dropped."""
    lines = shapely.linestrings(pieces)
    tree = shapely.STRtree(lines)
    joined = pieces.copy()
    for place, piece in enumerate(pieces):
        for end in (0, 1):
            spot = shapely.Point(piece[end])
            near = [
                lines[other]
                for other in tree.query(spot, predicate="dwithin", distance=_THICKEST_WALL)
                if other != place
            ]
            if near and shapely.distance(spot, near).min() > 1e-3:
                ray = shapely.LineString(
                    [piece[end], piece[end] + unit(piece[end] - piece[1 - end]) * _THICKEST_WALL]
                )
                hits = shapely.get_coordinates(shapely.intersection(ray, near))
                if len(hits):
                    joined[place, end] = hits[norm(hits - piece[end]).argmin()]
    return joined
