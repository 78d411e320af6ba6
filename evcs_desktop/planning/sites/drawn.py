"""Sites that the engineer drew: which way they face, and what is in their way."""

import numpy as np
import shapely

from ...model.garage.items import TOUCH, Site
from ...model.geometry import Floats, rotate
from ...model.results.plan import Footprint
from ...model.wording import listed
from .obstacles import GRAZE, Obstacles, best_rooms, clear_rooms, meets
from .spots import side_points


def orientation(obstacles: Obstacles, site: Site) -> tuple[Floats, int]:
    """Its facing and hand: toward open floor by the stalls, off its wall if any, and with most room."""
    position = np.array(site.position, dtype=float)
    square = obstacles.face_at(position)
    options = [] if square is None else [square, -square]
    options += [rotate((1, 0), obstacles.level.angle + turn) for turn in (90, 270, 0, 180)]
    facings = np.array(options if site.facing is None else [rotate((1, 0), site.facing)])
    positions = np.broadcast_to(position, facings.shape)
    grades, hands = best_rooms(clear_rooms(obstacles, positions, facings, TOUCH))
    sides = side_points(positions, facings)
    points = shapely.points(sides)
    things = obstacles.by_name
    in_structure = meets(things["a solid"], points) | meets(things["a column"], points)
    in_stall = meets(things["a stall"], points)
    is_clear = obstacles.is_open(sides) & (grades >= 0)
    is_square = np.arange(len(facings)) < (0 if square is None else 2)
    # The last key counts most.
    keys = (-grades, ~is_square, ~is_clear, in_stall, ~obstacles.sees_a_stall(sides), in_structure)
    best = np.lexsort(keys)[0]
    return facings[best], int(hands[best])


def doubt(obstacles: Obstacles, site: Site, footprints: list[Footprint]) -> str:
    """What is in the way of the equipment or its working space, as the end of a sentence; else empty."""
    outlines = shapely.polygons([footprint.outline for footprint in footprints])
    spaces = shapely.polygons([footprint.working_space for footprint in footprints])
    # A board that is drawn a little way into its wall only touches it.
    floor = shapely.union_all([*spaces, *outlines[1:]]).buffer(-2 * GRAZE, join_style="mitre")
    others = [other.position for other in obstacles.level.sites if other.id != site.id]
    met = [name for name, tree in obstacles.by_name.items() if meets(tree, np.array([floor]))[0]]
    if shapely.intersects_xy(floor, np.reshape(others, (-1, 2))).any():
        met.append("another drawn site")
    if met:
        return f"its working space is not clear of {listed(met)}"
    return "it stands in the aisle before a stall" if meets(obstacles.ways_in, np.array([floor]))[0] else ""
