"""The route graph of one level.

A cheapest route along the axes can be slid, at no cost, until each stretch touches a corner of something. So
it is a chain of *elbows*, runs with one turn, from corner to corner. An elbow whose bounding rectangle holds
another corner can be folded in until it touches one, again at no cost:

    . . . q          . . . q
    . r . |    →     . r - +
    p - - +          p + . .

So only elbows between neighbours (see `neighbours`) are needed: about n log n edges for n corners.

Folding does change the price where it crosses the edge of a zone, and a slanted face is a short cut. Both are
*guides*: chains of nodes, with one wherever a line from a corner meets them.

Any points can be added as *stops*, and are nodes like the corners. Other places stay outside the graph, and
are reached from it by their last stretches.
"""

from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints, dot, norm, unit
from .edges import distinct
from .lines import Crosshairs, Meetings, guide_lines
from .measures import HOLES, LENGTH, plain
from .neighbours import neighbours_among, neighbours_of
from .terrain import Terrain
from .work import Cache, CheckIn, batches, joined

_ELBOWS_AT_ONCE = 20_000
_SMALL_FLOOR = 1000
"""A floor with fewer corners, stops and guides takes a few megabytes at most, so many can be kept."""
_SAME_IN_ZONES = 1e-7
"""Two runs whose metres and cost in zones differ by less than this differ only by rounding."""


class Edges(NamedTuple):
    """Runs from a tail straight to a turn, and straight on to a head."""

    tail: Ints
    head: Ints
    measures: Floats
    turn: Floats


class Floor:
    """An undirected graph, in the level's axes. Its nodes are the corners and stops, then those on guides."""

    def __init__(self, terrain: Terrain, stops: Floats, check_in: CheckIn) -> None:
        """The stops must lie in the open."""
        self.terrain = terrain
        self.points, nodes = distinct(
            np.concatenate([stops, terrain.guides.reshape(-1, 2), terrain.obstacles.corners])
        )
        """[node, xy]"""
        self.stop_nodes = nodes[: len(stops)]
        self.corners = Crosshairs(terrain, self.points, check_in)
        """The corners and stops."""
        parts = _elbows(self.corners, self.corners, *neighbours_among(self.points, check_in), check_in)
        if len(terrain.guides):
            parts += self._add_guides(nodes[len(stops) :][: 2 * len(terrain.guides)], check_in)
        self.edges = joined(parts)
        count = len(self.corners.points)
        self.joins_guide = (self.edges.tail < count) != (self.edges.head < count)
        """Which edges lead on to a guide or off it."""

    def last_stretches(self, ends: Crosshairs, check_in: CheckIn) -> Edges:
        """Runs from nodes to places outside the graph. A cheapest route to a place ends with one."""
        place, corner = neighbours_of(ends.points, self.corners.points, check_in)
        parts = _elbows(self.corners, ends, corner, place, check_in)
        if len(self.terrain.guides):
            parts += self._from_guides(ends.guides_met(check_in), check_in)
        return joined(parts)

    def _add_guides(self, end_corners: Ints, check_in: CheckIn) -> list[Edges]:
        guides = self.terrain.guides
        self._guide_lines = guide_lines(self.terrain, check_in)
        ends = Meetings(
            end_corners,
            np.arange(len(end_corners)) // 2,
            self.points[end_corners],
            plain(np.zeros(len(end_corners))),
        )
        met = self.corners.guides_met(check_in)
        stations = np.column_stack([np.zeros(len(guides)), norm(guides[:, 1] - guides[:, 0])]).ravel()
        keys = np.concatenate([ends.guide + 1j * stations, self._guide_keys_of(met)])
        met = joined([ends, met])
        check_in()
        self._guide_keys, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
        """For each node on a guide, guide + i × station."""
        first_node = len(self.points)
        self.points = np.concatenate([self.points, met.place[firsts]])
        parts = [Edges(met.point, numbers + first_node, met.measures, met.place)]

        guide = self._guide_keys.real.astype(np.intp)
        pieces = np.flatnonzero(guide[:-1] == guide[1:])
        for batch in batches(len(pieces), _ELBOWS_AT_ONCE, check_in):
            piece = pieces[batch]
            along = self._guide_lines.measure(
                guide[piece], *self._guide_keys.imag[np.array([piece, piece + 1])]
            )
            tail = piece + first_node
            parts.append(_passable(Edges(tail, tail + 1, along, self.points[tail])))
        return parts

    def _guide_keys_of(self, met: Meetings) -> np.ndarray:
        guides = self.terrain.guides
        spans = guides[:, 1] - guides[:, 0]
        stations = dot(unit(spans)[met.guide], met.place - guides[met.guide, 0])
        return met.guide + 1j * np.clip(stations, 1e-300, norm(spans)[met.guide])

    def _from_guides(self, met: Meetings, check_in: CheckIn) -> list[Edges]:
        """Along a guide from the node on either side of where a place's line meets it, then to the place."""
        keys = self._guide_keys_of(met)
        parts = []
        for batch in batches(len(keys), _ELBOWS_AT_ONCE, check_in):
            after = self._guide_keys.searchsorted(keys[batch])
            for number in (after - 1, after):
                along = self._guide_lines.measure(
                    met.guide[batch], self._guide_keys.imag[number], keys.imag[batch]
                )
                tail = number + len(self.corners.points)
                stretches = Edges(tail, met.point[batch], along + met.measures[batch], met.place[batch])
                parts.append(_passable(stretches))
        return parts


_small_floors = Cache(32)
_large_floors = Cache(3)


def floor_of(terrain: Terrain, stops: Floats, check_in: CheckIn) -> Floor:
    """The graph of a terrain with these stops, kept for the next plan."""
    size = len(stops) + len(terrain.obstacles.corners) + len(terrain.guides)
    floors = _small_floors if size < _SMALL_FLOOR else _large_floors
    return floors.get((terrain, stops.tobytes()), lambda: Floor(terrain, stops, check_in))


def _elbows(starts: Crosshairs, ends: Crosshairs, tails: Ints, heads: Ints, check_in: CheckIn) -> list[Edges]:
    """Of each pair's two elbows, the better one; both where that depends on the prices."""
    parts = []
    for batch in batches(len(tails), _ELBOWS_AT_ONCE, check_in):
        tail = tails[batch]
        head = heads[batch]
        x_first, y_first = (starts.elbows(tail, ends, head, axis) for axis in (0, 1))
        x_free, y_free = (np.isfinite(measures[:, LENGTH]) for measures in (x_first, y_first))
        alike = x_free & y_free
        if len(starts.terrain.zone_prices):
            alike &= (abs(x_first[:, 1:HOLES] - y_first[:, 1:HOLES]) < _SAME_IN_ZONES).all(axis=1)
        y_better = y_first[:, HOLES] < x_first[:, HOLES]
        for axis, measures, kept in (
            (0, x_first, np.flatnonzero(x_free & ~(alike & y_better))),
            (1, y_first, np.flatnonzero(y_free & ~(alike & ~y_better))),
        ):
            turn = starts.points[tail[kept]]
            turn[:, axis] = ends.points[head[kept], axis]
            parts.append(Edges(tail[kept], head[kept], measures[kept], turn))
    return parts


def _passable(edges: Edges) -> Edges:
    free = np.isfinite(edges.measures[:, LENGTH])
    return edges if free.all() else Edges(*(column[free] for column in edges))  # type: ignore[arg-type]
