"""What equipment must keep clear of on a level, and how much floor is free in front of a face.

Obstacles are held as straight edges. Seen from a face, with `along` and `out` as axes, a rectangle is clear
if no edge enters it and one of its points is outside every area. That takes a few array operations for all
pairs of rectangle and nearby edge.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...model.garage.items import Level
from ...model.garage.shapes import block_corners, segments, shape_of
from ...model.geometry import Bools, Floats, Ints, dot, left_of, norm, rotate, unit
from ...model.values import Point
from ..routing.terrain import edges_of
from .equipment import ROOMS, Box

GRAZE = 0.005
"""Metres. What lies this close to a face is part of it."""
NOISE = 1e-6
"""Drawings are full of round figures. With this slack at each limit, turning a garage keeps its sites."""
WAY_IN = 6.0
"""Metres before a stall that a car needs to turn in: the width of an aisle."""
ON_A_FACE = 0.5
"""A panel or drawn site this near to a wall, solid or column hangs on it."""
_PANEL_DEPTH = 1.25
_PANEL_HALF_WIDTH = 0.5
"""An existing panel with its working space, whose size is not drawn."""
_RISER_RADIUS = 0.25
"""The floor that a few conduits take as they come through it."""
_STALLS_LOOKED_FOR = 4
_SIGHT = 20.0
"""Metres. A wall further than this from every stall and panel is no use."""


class Pairs(NamedTuple):
    """Edges near some rectangles, each in its rectangle's axes. Arrays are [pair] or [start or end, pair]."""

    owner: Ints
    along: Floats
    out: Floats
    is_stall: Bools


class Obstacles:
    """Stalls with their ways in, structure, risers, areas that are shut, and the working spaces of panels."""

    def __init__(self, level: Level, risers: tuple[Point, ...]) -> None:
        self.level = level
        self.stalls = np.concatenate([np.zeros((0, 4, 2)), *map(block_corners, level.blocks)])
        """[stall, corner, xy]"""
        self.panels = np.array([panel.position for panel in level.panels], dtype=float).reshape(-1, 2)
        walls = [wall.points for wall in level.walls]
        wall_edges = [edge for points in walls for edge in pairwise(points)]
        self.wall_edges = np.array(wall_edges, dtype=float).reshape(-1, 2, 2)
        self.solids = [shape_of(solid) for solid in level.solids]
        self.columns = [shape_of(column) for column in level.columns]
        self.shut = [shapely.make_valid(shapely.Polygon(area.points)) for area in level.shut_outs]
        octagon = np.array([rotate((_RISER_RADIUS, 0), level.angle + turn) for turn in range(0, 360, 45)])
        self.risers = [shapely.Polygon(octagon + riser) for riser in risers]
        self.keep_out = [shape_of(zone) for zone in level.zones if zone.price is None]
        self.solid_edges = _edges(self.solids)
        self.column_edges = _edges(self.columns)
        self._barriers = shapely.STRtree(shapely.linestrings(np.vstack([self.wall_edges, self.solid_edges])))
        self._structure = np.vstack([self.wall_edges, self.solid_edges, self.column_edges])
        self.panel_spaces = np.array([self._panel_space(panel) for panel in self.panels]).reshape(-1, 4, 2)

        parking = with_ways_in(self.stalls)
        self._stall_edge_count = parking.shape[0] * parking.shape[1]
        others = _edges([*self.risers, *self.shut, *self.keep_out])
        self._edges = np.vstack([_sides(parking), _sides(self.panel_spaces), self._structure, others])
        self._edge_tree = shapely.STRtree(shapely.linestrings(self._edges))
        areas = [*self.solids, *self.columns, *self.risers, *self.shut, *self.keep_out]
        self._areas = shapely.STRtree(
            [*shapely.polygons(parking), *shapely.polygons(self.panel_spaces), *areas]
        )

    def is_open(self, points: Floats) -> Bools:
        """Which points are outside every area."""
        return ~meets(self._areas, shapely.points(points))

    def near(self, origins: Floats, facings: Floats, box: Box, ends: Floats | None = None) -> Pairs:
        """The edges that may enter a box at each origin. `ends` lengthens each box along its face."""
        lefts = left_of(facings)
        first = origins + lefts * box.start
        last = origins + lefts * (box.end + (0 if ends is None else ends[:, None]))
        corners = np.stack([end + facings * out for end in (first, last) for out in (GRAZE, box.front)])
        owner, edge = self._edge_tree.query(segments(corners.min(axis=0), corners.max(axis=0)))
        offsets = self._edges[edge].transpose(1, 0, 2) - origins[owner]
        along = dot(offsets, lefts[owner])
        return Pairs(owner, along, dot(offsets, facings[owner]), edge < self._stall_edge_count)

    def in_sight(self, points: Floats, targets: Floats) -> Bools:
        """Whether no wall or solid lies between each point and its target."""
        return ~meets(self._barriers, segments(points, targets))

    def sees_a_stall(self, points: Floats) -> Bools:
        """Whether one of the nearest stalls is in sight, as it is not from another room or from outside."""
        seen = np.zeros(len(points), dtype=bool)
        if not (len(points) and len(self.stalls)):
            return seen
        distances, nearest = self._centres.query(points, _STALLS_LOOKED_FOR, distance_upper_bound=_SIGHT)
        for rank in range(_STALLS_LOOKED_FOR):
            left = np.flatnonzero(~seen & np.isfinite(distances[:, rank]))
            seen[left] = self.in_sight(points[left], self._centres.data[nearest[left, rank]])
        return seen

    def is_within_the_garage(self, points: Floats, margin: float = 0.0) -> Bools:
        """Within the convex hull of stalls and structure, as no outer face of an enclosing wall is."""
        drawn = np.vstack([self._structure.reshape(-1, 2), self.stalls.reshape(-1, 2)])
        if not len(drawn):
            return np.zeros(len(points), dtype=bool)
        hull = shapely.convex_hull(shapely.linestrings(drawn))
        return shapely.contains_xy(hull.buffer(margin) if margin else hull, points)

    def face_at(self, point: Floats) -> Floats | None:
        """A direction square to the face that the point hangs on, to either side; None if it stands free."""
        starts = self._structure[:, 0]
        spans = self._structure[:, 1] - starts
        shares = np.clip(dot(point - starts, spans) / np.maximum(dot(spans, spans), 1e-24), 0, 1)
        distances = np.where(norm(spans) > GRAZE, norm(point - starts - spans * shares[:, None]), np.inf)
        if distances.min(initial=np.inf) > ON_A_FACE + NOISE:
            return None
        return left_of(unit(spans[distances.round(6).argmin()]))

    @cached_property
    def by_name(self) -> dict[str, shapely.STRtree]:
        """Each kind of thing that can be in the way of a drawn site, as a message names it."""
        kinds = {
            "a stall": shapely.polygons(self.stalls),
            "a wall": shapely.linestrings(self.wall_edges),
            "an obstruction": self.solids,
            "a column": self.columns,
            "a riser": self.risers,
            "a shut-out area": self.shut,
            "a keep-out zone": self.keep_out,
            "a panel": shapely.points(self.panels),
        }
        return {name: shapely.STRtree(shapes) for name, shapes in kinds.items()}

    @cached_property
    def ways_in(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(with_ways_in(self.stalls)))

    @cached_property
    def _centres(self) -> KDTree:
        return KDTree(self.stalls.mean(axis=1))

    def _panel_space(self, panel: Floats) -> Floats:
        """A panel has no facing, so this covers each that it could have."""
        facing = self.face_at(panel)
        half_width = _PANEL_DEPTH if facing is None else _PANEL_HALF_WIDTH
        box = Box(-half_width, half_width, -_PANEL_DEPTH, _PANEL_DEPTH)
        return box.corners(panel, rotate((1, 0), self.level.angle) if facing is None else facing, 1)


def meets(tree: shapely.STRtree, shapes: np.ndarray) -> Bools:
    """Which of the shapes touch something in the tree."""
    found = np.zeros(len(shapes), dtype=bool)
    found[tree.query(shapes, predicate="intersects")[0]] = True
    return found


def with_ways_in(stalls: Floats) -> Floats:
    """[stall, corner, xy]: each stall, drawn out over the aisle at its foot."""
    reach = unit(stalls[:, 2:].mean(axis=1) - stalls[:, :2].mean(axis=1))[:, None] * WAY_IN
    return np.concatenate([stalls[:, :3], stalls[:, 2:] + reach, stalls[:, 3:]], axis=1)


def clipped(
    across: Floats, values: Floats, low: Floats | float, high: Floats | float
) -> tuple[Floats, Floats]:
    """The least and greatest of `values` on the part of each edge where `across` is between two limits.

    Both arrays are [start or end, edge]. An edge with no such part gives (inf, -inf).
    """
    rise = across[1] - across[0]
    is_level = abs(rise) < 1e-9
    slope = (values[1] - values[0]) / np.where(is_level, 1, rise)
    first = values[0] + slope * (np.clip(across[0], low, high) - across[0])
    last = np.where(is_level, values[1], values[0] + slope * (np.clip(across[1], low, high) - across[0]))
    enters = (np.maximum(across[0], across[1]) > low) & (np.minimum(across[0], across[1]) < high)
    least = np.where(enters, np.minimum(first, last), np.inf)
    return least, np.where(enters, np.maximum(first, last), -np.inf)


def free_depths(pairs: Pairs, count: int, start: float, end: float, back: float = GRAZE) -> Floats:
    """For each of `count` origins, how far out the strip from `start` to `end` is free of edges."""
    nearest, furthest = clipped(pairs.along, pairs.out, start + NOISE, end - NOISE)
    ahead = furthest > back
    depths = np.full(count, np.inf)
    np.minimum.at(depths, pairs.owner[ahead], nearest[ahead])
    return depths


def clear_rooms(obstacles: Obstacles, origins: Floats, facings: Floats, back: float = GRAZE) -> Bools:
    """[origin, hand, grade]: which of the ROOMS no edge enters, to the left (0) and to the right (1)."""
    largest = ROOMS[-1]
    pairs = obstacles.near(origins, facings, largest._replace(start=-largest.end))
    clear = np.zeros((len(origins), 2, len(ROOMS)), dtype=bool)
    for hand, seen in enumerate((pairs, pairs._replace(along=-pairs.along))):
        for grade, room in enumerate(ROOMS):
            clear[:, hand, grade] = (
                free_depths(seen, len(origins), room.start, room.end, back) >= room.front - NOISE
            )
    return clear


def best_rooms(clear: Bools) -> tuple[Ints, Ints]:
    """The highest clear grade of each origin, or -1, and its hand: 1 for the left, -1 for the right."""
    grades = np.where(clear, np.arange(len(ROOMS)), -1).max(axis=2)
    return grades.max(axis=1), np.where(grades[:, 0] >= grades[:, 1], 1, -1)


def _sides(outlines: Floats) -> Floats:
    return np.stack([outlines, np.roll(outlines, -1, axis=1)], axis=2).reshape(-1, 2, 2)


def _edges(shapes: list[shapely.Geometry]) -> Floats:
    """[edge, start or end, xy]. An area lies to the left of its edges."""
    return edges_of(shapely.get_parts(shapes)) if shapes else np.zeros((0, 2, 2))
