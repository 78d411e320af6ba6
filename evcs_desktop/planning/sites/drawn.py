"""Sites that the engineer drew: which way they face, and what is in their way."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...model.garage.items import TOUCH, Site
from ...model.geometry import Bools, Floats, rotate
from ...model.results.plan import Footprint
from ...model.values import Point
from ...model.wording import listed
from .obstacles import GRAZE, Obstacles, best_rooms, clear_rooms, meets
from .spots import side_points


def orientations(obstacles: Obstacles, sites: Sequence[Site]) -> list[tuple[Floats, int]]:
    """Facings and hands: toward open floor by the stalls, off a wall if any, and with most room."""
    options = [_facings(obstacles, site) for site in sites]
    owners = np.repeat(np.arange(len(sites)), [len(each) for each, _ in options])
    facings = np.concatenate([each for each, _ in options])
    is_square = np.concatenate([each for _, each in options])
    positions = np.array([site.position for site in sites], dtype=float)[owners]
    grades, hands = best_rooms(clear_rooms(obstacles, positions, facings, TOUCH))
    sides = side_points(positions, facings)
    points = shapely.points(sides)
    things = obstacles.by_name
    in_structure = meets(things["an obstruction"], points) | meets(things["a column"], points)
    in_stall = meets(things["a stall"], points)
    is_clear = obstacles.is_open(sides) & (grades >= 0)
    # The last key counts most.
    keys = (-grades, ~is_square, ~is_clear, in_stall, ~obstacles.sees_a_stall(sides), in_structure, owners)
    best = np.lexsort(keys)[np.searchsorted(owners, np.arange(len(sites)))]
    return list(zip(facings[best], hands[best].tolist(), strict=True))


def _facings(obstacles: Obstacles, site: Site) -> tuple[Floats, Bools]:
    """The ways that a site may face [way, xy], and which of them are square to a wall that it is on."""
    if site.facing is not None:
        return np.array([rotate((1, 0), site.facing)]), np.array([False])
    square = obstacles.face_at(np.array(site.position, dtype=float))
    off_wall = [] if square is None else [square, -square]
    along_axes = [rotate((1, 0), obstacles.level.angle + turn) for turn in (90, 270, 0, 180)]
    facings = np.array(off_wall + along_axes)
    return facings, np.arange(len(facings)) < len(off_wall)


def doubt(obstacles: Obstacles, others: list[Point], footprints: list[Footprint]) -> str:
    """What is in the way of the equipment or its working space, as the end of a sentence; else empty.

    `others` are the level's other drawn sites.
    """
    outlines = shapely.polygons([footprint.outline for footprint in footprints])
    spaces = shapely.polygons([footprint.working_space for footprint in footprints])
    # A board that is drawn a little way into its wall only touches it.
    floor = shapely.union_all([*spaces, *outlines[1:]]).buffer(-2 * GRAZE, join_style="mitre")
    met = [name for name, tree in obstacles.by_name.items() if meets(tree, np.array([floor]))[0]]
    if shapely.intersects_xy(floor, np.reshape(others, (-1, 2))).any():
        met.append("another drawn site")
    if met:
        return f"its working space is not clear of {listed(met)}"
    return "it stands in the aisle before a stall" if meets(obstacles.ways_in, np.array([floor]))[0] else ""
