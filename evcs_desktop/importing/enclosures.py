"""Finds walls, columns and buildings by their shape, where no layer's name tells them. All is in metres.

A kerb is drawn much as a wall is. So lines become walls only under a roof, which columns or the drawing's
words show; out of doors only whole outlines with square corners count.
"""

import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from ..model.geometry import Floats, cross, dot, unit
from . import names
from .axes import main_direction
from .crowds import uncrowded
from .evidence import long_axes
from .lines import lengths_of, pieces_of
from .outlines import shrunk
from .row_ends import posts_among
from .source import Shape, Source, boxes_of
from .structure import path_of

_THICKNESSES = (0.17, 0.62)
"""Thinner is a kerb or a painted line."""
_SHORTEST_WALL = 2.2
"""Longer than a wheel stop."""
_HEAVY_PEN = 0.5
_SMALLEST = 0.25
_FEWEST_COLUMNS = 4
_BUILDING_AREAS = (40.0, 50_000.0)
_NARROWEST_BUILDING = 4.0
_FEWEST_IN_A_TABLE = 6
_BESIDE = 14.0
"""What is further from the stalls is as likely a table or an elevation as a wall."""
_NEARBY = 40.0
_MOST_LOOSE_LINES = 3000
_ROOFED = re.compile(
    r"garage|basement|\bP\d\b|level \w?\d|parkhaus|sous-sol|parkade|地下|지하", re.IGNORECASE
)


class Enclosures(NamedTuple):
    walls: list[Shape]
    columns: list[Shape]
    buildings: list[Shape]
    roofed: bool


def enclosures_of(
    shapes: Sequence[Shape], texts: Sequence[Shape], stalls: Floats, built: Sequence[Shape], has_columns: bool
) -> Enclosures:
    """`shapes` have no role yet, `built` are the walls that have, and `stalls` is [stall, corner, xy]."""
    if not len(stalls):
        return Enclosures([], [], [], False)
    corners = stalls.reshape(-1, 2)
    boxes = boxes_of(shapes)
    near = (
        (boxes[:, 1] > corners.min(axis=0) - _NEARBY) & (boxes[:, 0] < corners.max(axis=0) + _NEARBY)
    ).all(axis=1)
    near &= np.ptp(boxes, axis=1).max(axis=1) >= _SMALLEST
    layers = Source([shapes[place] for place in np.flatnonzero(near).tolist()], "m").layers
    edges = [shape for own in layers.values() for shape in own if shape.hatched]
    edges += [shape for layer, own in layers.items() if not names.OVERLAID.search(layer) for shape in own]
    layers = {layer: own for layer, own in layers.items() if not names.UNBUILT.search(names.own_name(layer))}
    candidates = [shape for own in layers.values() for shape in own]
    columns = _columns(candidates, stalls)
    roofed = has_columns or bool(columns) or any(_ROOFED.search(shape.text) for shape in texts)
    areas = [(layer, area) for layer, own in layers.items() for area in _large_areas(own)]
    fills = {layer for layer, own in layers.items() if all(shape.is_bare_fill for shape in own)}
    buildings, walls = _outlined(areas, fills, texts, stalls)
    buildings += _round_names([*edges, *built], texts, stalls, buildings)
    if roofed:
        walls += _wall_lines(candidates, stalls)
    lot = shapely.multipoints(corners).convex_hull
    walls = [wall for wall in walls if lot.dwithin(shapely.LineString(path_of(wall)), _BESIDE)]
    return Enclosures(walls, columns, buildings, roofed)


def off_the_paint(shapes: Sequence[Shape], stalls: Floats) -> list[Shape]:
    """Those that are more than the stripes of stalls and what is drawn in them."""
    paint = shapely.union_all(shapely.buffer(shapely.polygons(stalls), 0.35, quad_segs=1))
    shapely.prepare(paint)
    return [shape for shape in shapes if not paint.covers(shapely.LineString(shape.points))]


def cut_buildings(shapes: Sequence[Shape], window: shapely.Geometry, metres: float) -> list[Shape]:
    """The outlines that reach out of a crop and are called buildings, and the words that call them so.

    They must stay whole, as a part would no longer be known for one.
    """
    words = [shape for shape in shapes if len(shape.points) == 1 and names.BUILDING.search(shape.text)]
    spots = shapely.STRtree(shapely.points(boxes_of(words)[:, 0]))
    kept: dict[int, Shape] = {}
    breadths = np.ptp(boxes_of(shapes), axis=1).min(axis=1) * metres
    for shape in compress(shapes, breadths >= _NARROWEST_BUILDING):
        if not shape.closed or _is_ground(shape):
            continue
        area = shapely.make_valid(shapely.Polygon(shape.points))
        inside = [words[word] for word in spots.query(area, "contains")]
        is_named = inside or names.BUILDING.search(names.own_name(shape.layer))
        if is_named and area.overlaps(window) and _squareness(shapely.Polygon(shape.points)) > 0.7:
            kept |= {id(each): each for each in (shape, *inside)}
    return list(kept.values())


def _columns(shapes: Sequence[Shape], stalls: Floats) -> list[Shape]:
    """Posts of one size, several of which stand at the edges of stalls."""
    posts = posts_among(shapes, 1.0)
    if len(posts) < _FEWEST_COLUMNS:
        return []
    areas = np.array([shapely.Polygon(shape.points) for shape in posts])
    middles = shapely.centroid(areas)
    clear = np.ones(len(posts), dtype=bool)
    clear[shapely.STRtree(shapely.polygons(shrunk(stalls, 0.7))).query(middles, predicate="within")[0]] = (
        False
    )
    beside = np.zeros(len(posts), dtype=bool)
    beside[shapely.STRtree(shapely.polygons(stalls)).query(middles, predicate="dwithin", distance=0.8)[0]] = (
        True
    )
    kinds = np.unique(np.round(np.log(shapely.area(areas)) * 10), return_inverse=True)[1]
    common = np.bincount(kinds, clear & beside)[kinds] >= max(_FEWEST_COLUMNS, len(stalls) / 12)
    return [posts[place] for place in np.flatnonzero(clear & common).tolist()]


def _large_areas(shapes: Sequence[Shape]) -> list[shapely.Polygon]:
    """A layer's outlines, and what its loose lines enclose."""
    spans = np.ptp(boxes_of(shapes), axis=1).min(axis=1)
    areas = [
        shapely.Polygon(shape.points)
        for shape, span in zip(shapes, spans, strict=True)
        if shape.closed and span >= _NARROWEST_BUILDING and not _is_ground(shape)
    ]
    lines = pieces_of([shape for shape in shapes if not shape.closed])[0]
    lines = lines[lengths_of(lines) > 0.2]
    if len(lines) <= _MOST_LOOSE_LINES:
        # Only lines that meet end to end: those that cross are stripes or patterns.
        areas += list(shapely.polygonize(shapely.linestrings(_meeting(lines.round(2)))).geoms)
    areas = [shapely.Polygon(area.exterior) for area in areas if area.is_valid]
    return [area.simplify(0.05) for area in areas if _BUILDING_AREAS[0] <= area.area <= _BUILDING_AREAS[1]]


def _meeting(lines: Floats) -> Floats:
    """Those with another line at both ends. The others enclose nothing."""
    _, ends, counts = np.unique((lines @ (1, 1j)).ravel(), return_inverse=True, return_counts=True)
    return lines[(counts[ends] > 1).reshape(-1, 2).all(axis=1)]


def _is_ground(shape: Shape) -> bool:
    """Filled green, as planting is, or white without an outline, as the mask behind a note is."""
    if not re.fullmatch(r"#[0-9a-f]{6}", fill := shape.tags.get("fill", "")):
        return False
    red, green, blue = bytes.fromhex(fill[1:])
    return green > max(red, blue) + 8 or shape.is_mask


def _squareness(area: shapely.Polygon) -> float:
    """The share of its edge that runs along one pair of axes."""
    points = shapely.get_coordinates(area.exterior)
    return main_direction(np.diff(points, axis=0))[1] / area.length


def _outlined(
    areas: list[tuple[str, shapely.Polygon]], fills: set[str], texts: Sequence[Shape], stalls: Floats
) -> tuple[list[Shape], list[Shape]]:
    """Buildings that a word or a layer names, and as walls the outlines of others and of the garage.

    The layers in `fills` have no lines, so what they show round the stalls is paving.
    """
    along, depths = long_axes(stalls)
    middles = stalls.mean(axis=1)
    centres = shapely.STRtree(shapely.points(middles))
    reach = along * (depths[:, None] / 2 + 2)
    ends = shapely.points(np.stack([middles + reach, middles - reach]))
    outlines = shapely.STRtree(shapely.polygons(stalls))
    words = shapely.STRtree([shapely.Point(shape.points[0]) for shape in texts])
    buildings = []
    walls = []
    taken = shapely.Polygon()
    for layer, area in sorted(areas, key=lambda each: each[1].area)[-2000:]:
        square = _squareness(area)
        if square < 0.7:
            continue
        shape = Shape(layer, shapely.get_coordinates(area.exterior)[:-1], True)
        held = centres.query(area, predicate="contains")
        inside = words.query(area, predicate="contains")
        written = " ".join(texts[place].text for place in inside)
        if len(held):
            hugging = np.intersect1d(held, outlines.query(area.exterior, predicate="dwithin", distance=0.8))
            # A garage holds its aisles too, unlike the outline of one row.
            roomy = area.area > 1.25 * shapely.area(outlines.geometries[held]).sum()
            if square > 0.9 and roomy and layer not in fills and len(hugging) >= max(4, 0.2 * len(held)):
                walls.append(shape)
        elif (
            area.intersection(taken).area > 0.5 * area.area or area.buffer(-_NARROWEST_BUILDING / 2).is_empty
        ):
            continue
        elif names.BUILDING.search(written) or names.BUILDING.search(names.own_name(layer)):
            buildings.append(shape)
            taken = taken | area
        elif (
            square > 0.97
            and len(inside) < _FEWEST_IN_A_TABLE
            and not names.UNBUILT.search(written)
            and not _is_aisle(area, ends, outlines)
        ):
            walls.append(shape)
    return buildings, [wall for wall in walls if not taken.buffer(0.6).covers(shapely.Polygon(wall.points))]


def _round_names(
    shapes: Sequence[Shape], texts: Sequence[Shape], stalls: Floats, known: Sequence[Shape]
) -> list[Shape]:
    """What encloses a word such as “building”, where several layers each draw a part of its edge."""
    taken = shapely.union_all([shapely.make_valid(shapely.Polygon(shape.points)) for shape in known])
    spots = [shapely.Point(text.points[0]) for text in texts if names.BUILDING.search(text.text)]
    spots = [spot for spot in spots if not taken.intersects(spot)]
    if not spots or not shapes:
        return []
    lines, owners = pieces_of(shapes)
    long = np.flatnonzero(lengths_of(lines) > 0.1)
    distances = shapely.distance(shapely.linestrings(lines[long]), shapely.multipoints(spots))
    # Where there are too many, those of the largest and nearest shapes. A jog in a wall is short.
    spans = np.ptp(boxes_of(shapes), axis=1).max(axis=1) / [len(shape.points) ** 0.5 for shape in shapes]
    long = long[np.argsort((distances + 5) / spans[owners[long]])[:_MOST_LOOSE_LINES]]
    figures = shapely.linestrings(lines[long])
    # Ends that stop a little short are run on.
    reach = unit(lines[long, 1:] - lines[long, :1]) * [[-0.1], [0.1]]
    faces = shapely.get_parts(
        shapely.polygonize([shapely.union_all(shapely.linestrings(lines[long] + reach), grid_size=0.01)])
    )
    centres = shapely.multipoints(stalls.mean(axis=1))
    buildings = []
    for face in faces[
        np.unique(shapely.STRtree(faces).query(np.array(spots, dtype=object), predicate="within")[1])
    ]:
        area = shapely.Polygon(face.exterior).simplify(0.05)
        fits = _BUILDING_AREAS[0] <= area.area <= _BUILDING_AREAS[1] and _squareness(area) > 0.85
        if fits and not area.intersects(centres) and not area.buffer(-_NARROWEST_BUILDING / 2).is_empty:
            layer = shapes[owners[long[shapely.distance(figures, area.exterior).argmin()]]].layer
            buildings.append(Shape(layer, shapely.get_coordinates(area.exterior)[:-1], True))
    return buildings


def _is_aisle(area: shapely.Polygon, ends: np.ndarray, outlines: shapely.STRtree) -> bool:
    """Whether stalls open on to it, rather than stand with their heads to it.

    Between two rows it surely is. Otherwise a strip of an aisle's width is taken for one.
    """
    facing = shapely.contains(area, ends).any(axis=0)
    if not facing.any():
        return False
    backed = np.zeros(ends.shape, dtype=bool)
    backed.ravel()[outlines.query(ends.ravel(), predicate="within")[0]] = True
    return bool((backed[0] | backed[1])[facing].mean() > 0.5 or area.buffer(-4.5).is_empty)


def _wall_lines(shapes: Sequence[Shape], stalls: Floats) -> list[Shape]:
    """Lines in a heavy pen, and those with one other beside them at a wall's thickness."""
    lines, owners = pieces_of(shapes)
    long = np.flatnonzero(lengths_of(lines) >= _SHORTEST_WALL)
    long = long[uncrowded(lines[long])]
    figures = shapely.linestrings(lines[long])
    paint = shapely.STRtree(shapely.buffer(shapely.polygons(stalls), 0.35, quad_segs=1))
    middles = shapely.points(lines[long].mean(axis=1))
    painted = np.zeros(len(long), dtype=bool)
    painted[paint.query(figures, predicate="within")[0]] = True
    painted[
        shapely.STRtree(shapely.polygons(stalls)).query(middles, predicate="dwithin", distance=0.02)[0]
    ] = True
    long = long[~painted]
    figures = figures[~painted]
    lines = lines[long]
    drawn = [shapes[owner] for owner in owners[long]]
    along = unit(lines[:, 1] - lines[:, 0])
    lengths = lengths_of(lines)
    one, other = shapely.STRtree(figures).query(figures, predicate="dwithin", distance=_THICKNESSES[1])
    offsets = cross(along[one], lines[other].mean(axis=1) - lines[one, 0])
    stations = np.sort(dot(lines[other] - lines[one, :1], along[one, None]), axis=1)
    overlaps = np.minimum(stations[:, 1], lengths[one]) - np.maximum(stations[:, 0], 0)
    layers = np.unique([shape.layer for shape in drawn], return_inverse=True)[1]
    facing = (abs(cross(along[one], along[other])) < 0.02) & (abs(offsets) >= _THICKNESSES[0])
    facing &= (overlaps > 0) & (layers[one] == layers[other])
    left, right = (
        np.bincount(one[side], overlaps[side], len(lines)) > 0.5 * lengths
        for side in (facing & (offsets > 0), facing & (offsets < 0))
    )
    # Treads and hatching have neighbours on both sides.
    patterned = left & right
    patterned[one[facing & patterned[other]]] = True
    heavy = np.array([float(shape.tags.get("pen", 0)) >= _HEAVY_PEN for shape in drawn], dtype=bool)
    # So are the double stripes beside a column.
    patterned |= ~heavy & (abs(lengths / np.median(long_axes(stalls)[1]) - 1) < 0.08)
    return [
        Shape(drawn[place].layer, lines[place])
        for place in np.flatnonzero((left | right | heavy) & ~patterned)
    ]
