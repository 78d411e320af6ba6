"""Places emergency shutoffs, so that each charger has one in sight, neither too near nor too far.

A shutoff may stand on a wall, solid or column, or on a post at the end of a row, and never in a stall, where
a car would hide it. The place that serves the most chargers still without one is taken, until none is left.
Walls and solids block the view; columns and cars do not.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from ...electrical.devices import SHUTOFF_REACH
from ...model.garage.items import Level
from ...model.garage.shapes import corner_array, segments, shape_of, shape_tree
from ...model.geometry import Bools, Floats, as_point, unit
from ...model.project import block_index
from ...model.results.plan import Charger
from ...model.values import Point

_SPACING = 2.0
"""Metres between the places tried along a wall."""
_OFF_THE_FACE = 0.15
_POST = 0.5
"""Metres past the end of a row."""
_EYE = 0.5
"""A charger is seen from this far into its stall, clear of the wall that it may hang on."""
_ROW_END_CORNERS = ((0, 1), (1, 0), (2, 3), (3, 2))
"""Each corner of a stall, with the one across its width."""

View = tuple[Point, Point]
"""Where a charger stands, and where its user does."""


def views_of(level: Level, chargers: Sequence[Charger]) -> tuple[View, ...]:
    blocks = {block.id: block for block in level.blocks}
    views = []
    for charger in chargers:
        stall = block_index(blocks[charger.block], level.id)[charger.stalls[0]].stall
        eye = charger.position + _EYE * unit(np.subtract(stall.centre, stall.head))
        views.append((charger.position, as_point(eye)))
    return tuple(views)


def serves(level: Level, places: Floats, views: Sequence[View]) -> Bools:
    """[place, charger]: whether it is in reach and in sight."""
    positions, eyes = np.array(views).transpose(1, 0, 2)
    distances = np.linalg.norm(places[:, None] - positions, axis=2)
    served = (distances >= SHUTOFF_REACH[0]) & (distances <= SHUTOFF_REACH[1])
    place, charger = np.nonzero(served)
    blocked = _screens(level).query(segments(places[place], eyes[charger]), predicate="intersects")[0]
    served[place[blocked], charger[blocked]] = False
    return np.asarray(served)


@lru_cache(maxsize=64)
def shutoff_places(level: Level, views: tuple[View, ...]) -> list[tuple[Point, list[int]]]:
    """Each with the numbers of the chargers that it serves. Those that no place can serve are left out."""
    places, is_post = _places(level)
    chargers = shapely.multipoints([position for position, _ in views])
    distances = shapely.distance(shapely.points(places), chargers)
    # Of places that serve as many, the best is clear of every charger, then needs no post, then is nearest.
    order = np.lexsort((distances, is_post, distances < SHUTOFF_REACH[0]))
    order = order[distances[order] <= SHUTOFF_REACH[1]]
    served = serves(level, places[order], views)
    chosen = []
    while served.any():
        best = int(served.sum(axis=1).argmax())
        numbers = np.flatnonzero(served[best])
        chosen.append((as_point(places[order[best]]), numbers.tolist()))
        served[:, numbers] = False
    return chosen


@lru_cache(maxsize=16)
def _screens(level: Level) -> shapely.STRtree:
    return shape_tree([*level.walls, *level.solids])


@lru_cache(maxsize=16)
def _places(level: Level) -> tuple[Floats, Bools]:
    """With whether each needs a post."""
    supports = [shape_of(item) for item in (*level.walls, *level.solids, *level.columns)]
    faces = shapely.boundary(shapely.buffer(supports, _OFF_THE_FACE, join_style="mitre", cap_style="square"))
    ends = corner_array([row[end] for block in level.blocks for row in block.rows for end in (0, -1)])
    posts = [ends[:, own] + _POST * unit(ends[:, own] - ends[:, other]) for own, other in _ROW_END_CORNERS]
    places = np.concatenate([shapely.get_coordinates(shapely.segmentize(faces, _SPACING)), *posts])
    taken = shapely.STRtree([*shapely.polygons(corner_array(level.stalls)), *supports])
    inside = taken.query(shapely.points(places), predicate="dwithin", distance=_OFF_THE_FACE / 2)[0]
    is_post = np.arange(len(places)) >= len(places) - sum(map(len, posts))
    return np.delete(places, inside, axis=0), np.delete(is_post, inside)
