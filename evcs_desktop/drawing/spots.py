"""Where the symbols of chargers and boxes are drawn, and how large.

A symbol is larger than its equipment, so two things a hand apart would hide each other. Boards stay put.
Chargers that stand back to back each move towards their own stalls. A box moves to the nearest clear spot,
and is tied to its true place by a leader.
"""

from collections import defaultdict
from functools import lru_cache

import numpy as np
import shapely

from ..model.garage.items import Column, Level, Stall
from ..model.garage.shapes import shape_tree
from ..model.geometry import Floats, as_point, norm, unit
from ..model.project import block_index
from ..model.results.plan import Charger, Plan
from ..model.values import Point
from .equipment import board_marks, footprints
from .view import View

_COLUMN_REACH = 1.0
SMALLEST_SYMBOL = 3
"""Chargers are mere dots below this radius, and boxes are left out."""
_BOX_REACH = 1.8
"""In radii of a box, to take in a handhole's lid and most of its corners."""
_WAYS = np.array([(np.cos(turn), np.sin(turn)) for turn in np.linspace(0, 2 * np.pi, 12, endpoint=False)])
_STEPS = np.array([step * way for step in (2.5, 3.5, 4.5, 6) for way in _WAYS])
"""Where a box may move to, in reaches of it, the nearest first."""
_last: list[tuple[Plan, Level, tuple[float, float], dict[str, Point]]] = []
"""Hovering asks on every frame, and a plan is too large to hash that often."""


def symbol_radius(view: View) -> float:
    """Of a charger, in drawing units."""
    return min(max(0.85 * view.scale, 2.2), 9)


def panel_radius(view: View) -> float:
    """Of a panel or riser, in drawing units."""
    return max(symbol_radius(view), 6) + 1


def box_radius(view: View) -> float:
    """Half the side of a box, in drawing units."""
    return 0.5 * symbol_radius(view)


def served_stalls(level: Level, plan: Plan) -> dict[Charger, list[Stall]]:
    """The level's chargers. An outdated plan may name stalls that are gone."""
    indexes = {block.id: block for block in level.blocks}
    served = {}
    for charger in plan.chargers:
        if charger.level == level.id:
            index = block_index(indexes[charger.block], level.id) if charger.block in indexes else {}
            served[charger] = [index[stall].stall for stall in charger.stalls if stall in index]
    return served


def drawn_places(view: View, level: Level, plan: Plan) -> dict[str, Point]:
    """The middle of each charger and box that is drawn on the level, by its tag."""
    zoom = view.scale, view.angle
    for old_plan, old_level, old_zoom, places in _last[:]:
        if old_plan is plan and old_level is level and old_zoom == zoom:
            return places
    if symbol_radius(view) < SMALLEST_SYMBOL:
        places = {charger.tag: charger.position for charger in plan.chargers if charger.level == level.id}
    else:
        places = _charger_places(view, level, plan)
        places |= _box_places(view, level, plan, list(places.values())) if plan.boxes else {}
    _last[:] = [(plan, level, zoom, places)]
    return places


def _charger_places(view: View, level: Level, plan: Plan) -> dict[str, Point]:
    at_place: dict[Point, list[Charger]] = defaultdict(list)
    for charger in plan.chargers:
        if charger.level == level.id and charger.tier == "installed":
            hangs = charger.mount == "wall" and level.columns
            x, y = _on_column(level.columns, charger.position) if hangs else charger.position
            at_place[round(x, 3), round(y, 3)].append(charger)
    places = {charger.tag: place for place, chargers in at_place.items() for charger in chargers}
    paired = [charger for chargers in at_place.values() if len(chargers) > 1 for charger in chargers]
    # An outlet is drawn just inside its own stall.
    outlets = [each for each in plan.chargers if each.level == level.id and each.tier != "installed"]
    places |= {each.tag: each.position for each in outlets}
    served = served_stalls(level, plan) if paired or outlets else {}
    for charger in (*paired, *outlets):
        if stalls := served[charger]:
            inward = unit(np.mean([stall.centre for stall in stalls], axis=0) - charger.position)
            offset = 1.2 if charger.tier == "installed" else 1.6
            places[charger.tag] = as_point(
                places[charger.tag] + inward * offset * symbol_radius(view) / view.scale
            )
    return places


def _box_places(view: View, level: Level, plan: Plan, chargers: list[Point]) -> dict[str, Point]:
    boxes = [box for box in plan.boxes if box.level == level.id]
    feeders = [feeder for feeder in plan.feeders if feeder.level == level.id]
    radius = symbol_radius(view)
    circles = [(*place, 1.2 * radius) for place in chargers]
    circles += [(*panel.position, 1.2 * panel_radius(view)) for panel in level.panels]
    circles += [
        (*view.world(mark.spot), mark.reach) for each in feeders for mark in board_marks(view, each, radius)
    ]
    taken = np.array(circles).reshape(-1, 3) / (1, 1, view.scale)  # [circle, x y radius], in metres
    reach = _BOX_REACH * box_radius(view) / view.scale
    # A box that moves is better off the runs, where it would seem to belong, and off the working spaces.
    routes = {leg.route for each in plan.conduits for leg in each.legs if leg.level == level.id}
    avoided = shapely.STRtree(
        [shapely.LineString(route) for route in routes if len(route) > 1]
        + [shapely.Polygon(each.working_space) for feeder in feeders for each in footprints(feeder)]
    )
    places = {}
    for box in boxes:
        place = box.position
        if _covers(np.array([place]), reach, taken)[0]:
            choices = place + _STEPS * reach
            faults = 2 * _covers(choices, reach, taken)
            faults[avoided.query(shapely.points(choices), "dwithin", reach)[0]] += 1
            place = as_point(choices[faults.argmin()])
        places[box.tag] = place
        taken = np.vstack([taken, (*place, reach)])
    return places


def _covers(points: Floats, reach: float, circles: Floats) -> np.ndarray:
    """For each point, whether a symbol there would touch one of the circles."""
    return np.asarray((norm(points[:, None] - circles[:, :2]) < circles[:, 2] + reach).any(axis=1))


@lru_cache(maxsize=4096)
def _on_column(columns: tuple[Column, ...], position: Point) -> Point:
    """A charger that hangs on a column is shown on the column's face."""
    tree = _column_tree(columns)
    spot = shapely.Point(position)
    for nearest in tree.query_nearest(spot, max_distance=_COLUMN_REACH):
        column = tree.geometries[nearest]
        return as_point(shapely.shortest_line(column.boundary if column.area else column, spot).coords[0])
    return position


_column_tree = lru_cache(maxsize=16)(shape_tree)
