"""Where a dragged subpanel or run may go."""

import math

import numpy as np
import shapely

from ...errors import InputError
from ..constraints import Place
from ..garage.hubs import hub_places
from ..garage.items import TOUCH, Level
from ..garage.shapes import shape_of
from ..geometry import as_point, norm, unit
from ..project import Project
from ..results.plan import Charger, Feeder
from ..values import Point

_WALL_REACH = 0.3
"""Metres within which a subpanel counts as hung on a wall."""
_CLEAR_OF_WALLS = 0.15
_FURTHER_THAN_ANY_LEG = 1e9


def hangs_on_a_wall(project: Project, place: Place) -> bool:
    level = project.level(place.level)
    supports = [shape_of(item) for item in (*level.walls, *level.solids, *level.columns)]
    return bool(
        shapely.dwithin(np.array(supports, dtype=object), shapely.Point(place.position), _WALL_REACH).any()
    )


def on_wall_face(level: Level, point: Point, reach: float) -> Place | None:
    """The nearest place within reach on a wall, solid or column, facing the side that the point is on."""
    spot = shapely.Point(point)
    supports = np.array(
        [shape_of(item) for item in (*level.walls, *level.solids, *level.columns)], dtype=object
    )
    edges = np.where(shapely.area(supports) > 0, shapely.boundary(supports), supports)
    distances = shapely.distance(edges, spot)
    if distances.min(initial=np.inf) > reach:
        return None
    nearest = distances.argmin()
    face = as_point(shapely.shortest_line(edges[nearest], spot).coords[0])
    if distances[nearest] < 1e-6:
        return Place(level.id, face)
    x, y = np.subtract(point, face) * (-1 if supports[nearest].contains(spot) else 1)
    return Place(level.id, face, float(round(math.degrees(math.atan2(y, x))) % 360))


def is_in_a_solid(project: Project, place: Place) -> bool:
    """Further in than a slip of the hand."""
    spot = shapely.Point(place.position).buffer(TOUCH)
    return any(shape_of(solid).contains(spot) for solid in project.level(place.level).solids)


def clear_point(project: Project, taken: Place, to: Point) -> Place:
    """A point for a run to pass through.

    One that is on a wall is moved back to the side that the run came from.
    """
    level = project.level(taken.level)
    if is_in_a_solid(project, Place(level.id, to)):
        raise InputError("A run cannot pass through an obstruction.")
    if any(zone.price is None and shape_of(zone).contains(shapely.Point(to)) for zone in level.zones):
        raise InputError("A run cannot pass through a keep-out zone.")
    walls = np.array([shape_of(item) for item in (*level.walls, *level.solids)], dtype=object)
    back = unit(np.subtract(taken.position, to)) * _CLEAR_OF_WALLS
    for steps in range(4):
        point = as_point(to + steps * back)
        if not shapely.dwithin(walls, shapely.Point(point), TOUCH / 2).any():
            return Place(level.id, point)
    return Place(level.id, to)


def station(run: Charger | Feeder, place: Place) -> float:
    """A number that puts places in their order along a run."""
    spot = shapely.Point(place.position)
    lines = {
        number: shapely.LineString(leg.route * 2 if len(leg.route) == 1 else leg.route)
        for number, leg in enumerate(run.legs)
        if leg.level == place.level
    }
    if not lines:
        raise InputError(f"The run to {run.tag} is not on this level.")
    nearest = min(lines, key=lambda number: lines[number].distance(spot))
    return float(nearest * _FURTHER_THAN_ANY_LEG + lines[nearest].project(spot))


def nearest_hub(project: Project, block_id: int, position: Point) -> Point:
    """Of the places that the rows layout allows for a block's subpanel."""
    block = next(block for block in project.blocks if block.id == block_id)
    hubs = hub_places(block, project.settings.hub)[0]
    return as_point(hubs[norm(hubs - position).argmin()])
