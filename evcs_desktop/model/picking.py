"""Finds what lies at a point or in an area of a level."""

from collections.abc import Set
from functools import lru_cache

import numpy as np
import shapely

from .garage.items import (
    Block,
    Column,
    Dimension,
    Feature,
    Level,
    Note,
    Panel,
    Riser,
    ShutOut,
    Site,
    Solid,
    Stall,
    Wall,
    Zone,
    points_of,
)
from .garage.shapes import block_bounds, block_corners, shape_of, shape_tree
from .geometry import Bounds, Floats, as_point, bounds_meet, bounds_of, cross, norm
from .project import Project
from .values import Point

_OVER_STALLS = (Panel, Riser, Site, Note, Dimension, Column, Wall)


def things_on(project: Project, level: Level) -> tuple[Feature | Riser, ...]:
    """All but the stalls."""
    return (*level.features, *(riser for riser in project.risers if level.id in riser.levels))


def stall_at(level: Level, point: Point) -> tuple[Block, Stall] | None:
    for block in reversed(_blocks_near(level, bounds_of([point]))):
        corners = block_corners(block)
        inside = (cross(np.roll(corners, -1, axis=1) - corners, point - corners) >= 0).all(axis=1)
        if inside.any():
            return block, block.stalls[int(inside.argmax())]
    return None


def item_at(project: Project, level: Level, point: Point, reach: float) -> Feature | Riser | Stall | None:
    """Small things come before large ones.

    The edge of a zone or shut-out area is picked over a stall, and its inside under one.
    """
    things = things_on(project, level)
    spot = shapely.Point(point)
    near = [things[place] for place in _tree(things).query(spot, predicate="dwithin", distance=2 * reach)]
    for kind in _OVER_STALLS:
        allowed = 2 * reach if kind in (Panel, Riser, Site, Note) else reach
        found = [
            (shape_of(thing).distance(spot), thing.id, thing) for thing in near if isinstance(thing, kind)
        ]
        if found and min(found)[0] <= allowed:
            return min(found)[2]
    areas = [
        thing
        for thing in near
        if isinstance(thing, Solid | Zone | ShutOut) and shape_of(thing).distance(spot) <= reach
    ]
    for area in (area for area in areas if not isinstance(area, Solid)):
        is_line = isinstance(area, Zone) and not area.closed
        if is_line or shape_of(area).boundary.distance(spot) <= reach:
            return area
    if hit := stall_at(level, point):
        return hit[1]
    return min(areas, key=lambda area: shape_of(area).area, default=None)


def stalls_in(level: Level, outline: Floats, *, touching: bool = False) -> list[Stall]:
    """Those whose centre is in the outline, or with `touching`, any part."""
    area = shapely.convex_hull(shapely.multipoints(outline))
    found = []
    for block in _blocks_near(level, bounds_of(outline)):
        corners = block_corners(block)
        shapes = shapely.polygons(corners) if touching else shapely.points(corners.mean(axis=1))
        found += [block.stalls[place] for place in np.flatnonzero(shapely.intersects(area, shapes))]
    return found


def ids_in(project: Project, level: Level, outline: Floats) -> set[int]:
    """Stalls with their centre in the outline, and other things that lie wholly in it."""
    things = things_on(project, level)
    inside = _tree(things).query(shapely.convex_hull(shapely.multipoints(outline)), predicate="covers")
    return {things[place].id for place in inside} | {stall.id for stall in stalls_in(level, outline)}


def corner_near(
    project: Project, level: Level, point: Point, reach: float, ignored: Set[int] = frozenset()
) -> Point | None:
    things = things_on(project, level)
    near = (
        things[place]
        for place in _tree(things).query(shapely.Point(point), predicate="dwithin", distance=reach)
    )
    corners = [np.array(points_of(thing)) for thing in near if thing.id not in ignored]
    for block in _blocks_near(level, bounds_of([point], reach)):
        corners.append(
            block_corners(block)[[stall.id not in ignored for stall in block.stalls]].reshape(-1, 2)
        )
    points = np.concatenate([np.zeros((0, 2)), *corners])
    distances = norm(points - point)
    return as_point(points[distances.argmin()]) if distances.min(initial=np.inf) <= reach else None


def _blocks_near(level: Level, area: Bounds) -> list[Block]:
    return [block for block in level.blocks if bounds_meet(block_bounds(block), area)]


_tree = lru_cache(maxsize=4)(shape_tree)
