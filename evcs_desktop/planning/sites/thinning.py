"""Picks the sites among the spots: few, well spread, and with rooms that do not overlap.

Spots are taken greedily: the best one beside each panel, then the rest by their room, largest first. A spot
that is taken drops those near it that have no more room. One whose room would overlap that of an earlier site
makes do with a smaller room, or is dropped. So what stands at one site never limits another.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...model.geometry import Bools, Floats, Ints, dot, norm
from .equipment import FIRST_TRANSFORMER_GRADE, ROOMS
from .obstacles import NOISE, Obstacles
from .spots import BESIDE_A_PANEL, Spots, sees_panel, side_points, taken

SPACING = 6.0
"""The least between two sites on walls, unless the second has more room."""
_WALL_FOR_A_RACK = 3.0
"""A site on a wall makes a rack this near to it needless."""
_REACH = 2 * float(np.hypot(ROOMS[-1].end - ROOMS[-1].start, ROOMS[-1].front))
"""Two rooms cannot overlap if a point of one is this far from a point of the other."""
_USUAL_GRADE = FIRST_TRANSFORMER_GRADE + 3
"""Room for 75 kVA."""


def thinned(obstacles: Obstacles, spots: Spots, reserved: list[Floats]) -> Spots:
    """The sites, each with the room that it keeps. `reserved` are the corners of the drawn sites' rooms."""
    count = len(spots.grade)
    if not count:
        return spots
    is_rack = spots.row_end >= 0
    # A wall costs nothing, so it gets the floor before a rack does.
    by_merit = np.lexsort((spots.preference.round(6), -spots.grade, is_rack))
    tree = KDTree(spots.position)
    grades = spots.grade.copy()
    hands = spots.hand.copy()
    outdone = np.full(count, -1)  # The most room at a site that would serve as well as the spot.
    is_site = np.zeros(count, dtype=bool)
    rooms = np.zeros((count + len(reserved), 4, 2))  # [room, corner, xy]
    rooms[: len(reserved)] = np.reshape(reserved, (-1, 4, 2))
    room_count = len(reserved)
    for spot in [*_beside_panels(obstacles, spots), *by_merit.tolist()]:
        if grades[spot] <= outdone[spot]:
            continue
        room = _free_room(spots, spot, outdone[spot], rooms[:room_count])
        if room is None:
            continue
        grades[spot], hands[spot], rooms[room_count] = room
        room_count += 1
        is_site[spot] = True
        if is_rack[spot]:
            outdone[spots.row_end == spots.row_end[spot]] = len(ROOMS)
        else:
            near = np.array(tree.query_ball_point(spots.position[spot], SPACING), dtype=np.intp)
            near = near[_is_alike(spots, spot, near)]
            outdone[near] = np.maximum(outdone[near], grades[spot])
            outdone[spot] = len(ROOMS)
    return taken(spots._replace(grade=grades, hand=hands), np.flatnonzero(is_site))


def _beside_panels(obstacles: Obstacles, spots: Spots) -> list[int]:
    """For each panel, the nearest spot on a wall with room for a usual transformer, or else the most."""
    chosen = []
    for panel in obstacles.panels:
        distances = norm(spots.position - panel)
        near = np.flatnonzero((distances <= BESIDE_A_PANEL + NOISE) & (spots.row_end < 0))
        sides = side_points(spots.position[near], spots.facing[near])
        near = near[sees_panel(obstacles, sides, np.broadcast_to(panel, sides.shape))]
        order = np.lexsort((distances[near].round(6), -np.minimum(spots.grade[near], _USUAL_GRADE)))
        chosen += near[order[:1]].tolist()
    return chosen


def _is_alike(spots: Spots, spot: int, others: Ints) -> Bools:
    """Near to a spot on a wall, and not on the other side of that wall."""
    offsets = spots.position[others] - spots.position[spot]
    facing = spots.facing[spot]
    is_rack = spots.row_end[others] >= 0
    is_turned_away = is_rack | (dot(spots.facing[others], facing) < -0.5)
    is_behind = (dot(offsets, facing) < NOISE) & is_turned_away & ~spots.is_column[others]
    return (norm(offsets) + NOISE < np.where(is_rack, _WALL_FOR_A_RACK, SPACING)) & ~is_behind


def _free_room(spots: Spots, spot: int, above: int, rooms: Floats) -> tuple[int, int, Floats] | None:
    """The grade, hand and corners of the spot's largest room that overlaps none of the others."""
    position = spots.position[spot]
    facing = spots.facing[spot]
    others = shapely.polygons(rooms[norm(rooms[:, 0] - position) < _REACH])
    for grade in range(spots.grade[spot], above, -1):
        for hand, allowed in zip((1, -1), spots.allowed[spot, :, grade], strict=True):
            if not allowed:
                continue
            # Off the face by a little, since rooms that are back to back on one wall touch.
            corners = ROOMS[grade]._replace(back=NOISE).corners(position, facing, hand)
            if not (len(others) and shapely.intersects(shapely.polygons(corners), others).any()):
                return grade, hand, corners
    return None
