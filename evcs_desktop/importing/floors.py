"""Sorts a drawing's shapes into floors: those that are stacked, and those that are drawn side by side."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..model.edits.levels import STOREY
from ..model.geometry import Floats
from ..storage.dxf_codes import APP_ID
from .evidence import doubts, sound
from .imported import Role
from .source import Shape, all_points, boxes_of, with_points
from .stalls import find_stalls

Cast = Mapping[Role, Sequence[Shape]]
_LEAST_STOREY = 2.0
_MOST_FLOORS = 50
_WIDEST_AISLE = 9.0
_ORDINALS = {
    "lower": -1,
    "upper": 50,
    "ground": 0,
    "first": 1,
    "second": 2,
    "third": 3,
    "fourth": 4,
    "fifth": 5,
    "roof": 99,
}
_FLOOR = r"(?:level|floor|deck|basement|ebene|niveau|nivel|planta|piano|sous-sol|UG|OG)"
_TITLE = re.compile(
    rf"\b(?:{_FLOOR}:? ?(?P<after>[PBL-]?\d{{1,2}})|(?P<before>[PB]?\d{{1,2}}|{'|'.join(_ORDINALS)})"
    rf"(?:st|nd|rd|th|\.)? ?{_FLOOR}|(?P<coded>[PB]\d) (?:parking|plan|garage))(?![\w]|[.,]\d)",
    re.IGNORECASE,
)
_POINTER = re.compile(r"\b(to|from|ramp|up|down|dn|above|below|see|section|elevation|total)\b", re.IGNORECASE)
_BELOW = re.compile(r"basement|sous-sol|UG\b|\bB\d|(?<!\w)-\d", re.IGNORECASE)


class Floor(NamedTuple):
    cast: Cast
    name: str = ""
    elevation: float = 0.0
    shift: Floats = np.zeros(2)
    """How far it was moved, to lie above the lowest."""


def floor_title(text: str) -> tuple[int, str] | None:
    """The storey and the name in a title such as “PARKING PLAN - LEVEL B2”."""
    found = _TITLE.search(text) if 0 < len(text) <= 60 else None
    if not found or _POINTER.search(text):
        return None
    code = (found["after"] or found["before"] or found["coded"]).lower()
    storey = _ORDINALS[code] if code in _ORDINALS else int(re.sub(r"\D", "", code))
    return -abs(storey) if _BELOW.search(text) else storey, found[0].title()


def stacked_floors(cast: Cast, is_map: bool) -> tuple[list[Floor], list[str]]:
    """Takes shapes in metres. Also returns what was guessed."""
    heights = _heights(cast.get("stalls", ()))
    if len(heights) == 1:
        return [Floor(cast)], []
    floors = []
    for height in heights:
        here = {
            role: [shape for shape in shapes if min(heights, key=lambda at: abs(at - shape.height)) == height]
            for role, shapes in cast.items()
        }
        name = next((shape.tags[APP_ID] for shape in here["stalls"] if APP_ID in shape.tags), "")
        floors.append(Floor(here, name, round(height, 3)))
    if is_map or any(floor.name for floor in floors) or _are_stacked(floors):
        return floors, []
    return [Floor(cast)], [
        "The stalls lie at several heights, but none above another, so they are on one level."
    ]


def _heights(stall_shapes: Sequence[Shape]) -> list[float]:
    heights = np.sort([shape.height for shape in stall_shapes if len(shape.points) > 1] or [0.0])
    groups = np.split(heights, np.flatnonzero(np.diff(heights) >= _LEAST_STOREY) + 1)
    floors = [float(np.median(group)) for group in groups if len(group) >= min(len(heights), 2)]
    return floors if 0 < len(floors) <= _MOST_FLOORS and max(map(abs, floors)) < 1e4 else [0.0]


def _are_stacked(floors: Sequence[Floor]) -> bool:
    places = [shapely.points(boxes_of(floor.cast["stalls"]).mean(axis=1)) for floor in floors]
    return any(
        shapely.STRtree(lower).query(upper, predicate="dwithin", distance=1.5).size
        for number, lower in enumerate(places)
        for upper in places[number + 1 :]
    )


def titled_floors(cast: Cast) -> list[Floor]:
    """Those drawn side by side, if any. Each patch of stalls goes with the nearest title."""
    titles = [
        (title, shape.points[0])
        for role, shapes in cast.items()
        for shape in shapes
        if shape.text and role != "ignore" and (title := floor_title(shape.text))
    ]
    if len({title[0] for title, _ in titles}) < 2:
        return []
    outlines = find_stalls(cast.get("stalls", ()), 1.0).outlines
    stalls = shapely.polygons(outlines[sound(doubts(outlines))])
    patches = shapely.get_parts(shapely.union_all(shapely.buffer(stalls, _WIDEST_AISLE / 2, quad_segs=1)))
    spots = shapely.points([spot for _, spot in titles])
    owned: dict[int, list[shapely.Geometry]] = {}
    for patch in patches:
        owned.setdefault(titles[_own_title(patch, spots)][0][0], []).append(patch)
    if len(owned) < 2:
        return []
    storeys = sorted(owned)
    names = dict(title for title, _ in titles)
    floors = floors_at([shapely.MultiPolygon(owned[storey]).convex_hull for storey in storeys], cast)
    return [floor._replace(name=names[storey]) for floor, storey in zip(floors, storeys, strict=True)]


def floors_at(areas: Sequence[shapely.Geometry], cast: Cast) -> list[Floor]:
    """Each shape goes with the nearest area. The floors are then moved on to the first."""
    casts: list[dict[Role, list[Shape]]] = [{role: [] for role in cast} for _ in areas]
    for role, shapes in cast.items():
        middles = shapely.points(boxes_of(shapes).mean(axis=1))
        nearest = shapely.distance(middles[:, None], np.array(areas)).argmin(axis=1)
        for shape, place in zip(shapes, nearest.tolist(), strict=True):
            casts[place][role].append(shape)
    floors = []
    for number, here in enumerate(casts):
        shift = _shift(here, casts[0])
        moved = {role: with_points(shapes, all_points(shapes) + shift) for role, shapes in here.items()}
        floors.append(Floor(moved, "", number * STOREY, shift))
    return floors


def _own_title(patch: shapely.Geometry, spots: np.ndarray) -> int:
    """Titles stand under their views, so one above counts as twice as far."""
    above = shapely.get_y(spots) > patch.bounds[3]
    return int((shapely.distance(patch.envelope, spots) * (1 + above)).argmin())


def _shift(floor: Cast, base: Cast) -> Floats:
    """The move that lays most corners on those of the base. Columns repeat, so large shapes weigh more."""
    (ours, our_sizes), (theirs, their_sizes) = _landmarks(floor), _landmarks(base)
    moves = (theirs[:, None] - ours).reshape(-1, 2)
    weights = np.minimum(their_sizes[:, None], our_sizes).ravel()
    # A move at the edge of a bin would lose half its votes, so there are four sets of bins.
    best = (0.0, np.zeros(2))
    for offset in ((0, 0), (0, 0.5), (0.5, 0), (0.5, 0.5)):
        kinds = np.unique((moves * 5 + offset).round() @ (1, 1j), return_inverse=True)[1]
        votes = np.bincount(kinds, weights)
        if votes.max() > best[0]:
            best = votes.max(), np.median(moves[kinds == votes.argmax()], axis=0)
    return best[1]


def _landmarks(cast: Cast) -> tuple[Floats, Floats]:
    """Corners of the largest shapes, and the size of each one's shape.

    Stalls repeat, and so fit in many ways. They serve only where little else is drawn.
    """
    shapes = [s for role in cast if role not in ("stalls", "ignore") for s in cast[role] if len(s.points) > 1]
    # One pen may draw the walls too, and these are then among its largest shapes.
    stalls = list(cast["stalls"])
    shapes += [s for s, box in zip(stalls, boxes_of(stalls), strict=True) if np.ptp(box, axis=0).max() > 20]
    shapes = shapes or stalls
    sizes = np.ptp(boxes_of(shapes), axis=1).max(axis=1)
    largest = np.argsort(-sizes)[:100]
    corners = [shapes[place].points[:8] for place in largest]
    points, firsts = np.unique(np.concatenate(corners), axis=0, return_index=True)
    return points, np.repeat(sizes[largest] + 0.1, [len(each) for each in corners])[firsts]
