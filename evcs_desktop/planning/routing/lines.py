"""Straight lines across a terrain: how far each is free, and what any stretch of it meets."""

from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints, cross, dot
from .measures import HOLES, LENGTH, plain
from .terrain import Terrain

_CELLS = 2_000_000
"""The most line-and-edge pairs to test at once."""
_GUIDES_EACH_WAY = 4


class Crossings(NamedTuple):
    """Sorted by line, then by distance from the line's origin."""

    line: Ints
    distance: Floats
    edge: Ints
    share: Floats
    """How far along the edge, from 0 to 1."""
    entering: Floats
    """1 where the line passes to the edge's left, else -1."""


class Lines:
    """Each line runs both ways from an origin in the open."""

    def __init__(self, terrain: Terrain, origins: Floats, directions: Floats) -> None:
        self._origins = origins
        self._directions = np.broadcast_to(directions, origins.shape)
        self._guides = terrain.guides
        blocked = self._crossings(terrain.barrier_edges)
        self._low = np.full(len(origins), -np.inf)
        self._high = np.full(len(origins), np.inf)
        ahead = blocked.distance > 0
        np.minimum.at(self._high, blocked.line[ahead], blocked.distance[ahead])
        np.maximum.at(self._low, blocked.line[~ahead], blocked.distance[~ahead])

        # Totals along a line are piecewise linear: slope × distance + offset, both changing at each edge.
        priced = self._crossings(terrain.priced_edges)
        self._keys = priced.line + 1j * priced.distance
        slopes = terrain.edge_effects[priced.edge] * priced.entering[:, None]
        offsets = -slopes * priced.distance[:, None]
        slopes[:, HOLES] = 0
        offsets[:, HOLES] = terrain.edge_effects[priced.edge, HOLES]
        self._slopes = np.vstack([np.zeros(4), slopes.cumsum(axis=0)])
        self._offsets = np.vstack([np.zeros(4), offsets.cumsum(axis=0)])

    def measure(self, lines: Ints, end: Floats, start: Floats | None = None) -> Floats:
        """The measures of stretches, each given by its line and by distances from that line's origin."""
        start = np.zeros(lines.shape) if start is None else start
        if len(self._keys):
            measures = abs(self._total(lines, end) - self._total(lines, start))
        else:
            measures = plain(np.zeros(end.shape))
        free = (self._low[lines] < end) & (end < self._high[lines])
        measures[..., LENGTH] = np.where(free, abs(end - start), np.inf)
        return measures

    def guides_met(self) -> Crossings:
        """The first few guides that each line reaches, going either way."""
        met = self._crossings(self._guides)
        first_ahead = np.searchsorted(met.line + 1j * met.distance, met.line.astype(complex))
        rank = np.arange(len(met.line)) - first_ahead
        kept = (rank >= -_GUIDES_EACH_WAY) & (rank < _GUIDES_EACH_WAY)
        kept &= (self._low[met.line] < met.distance) & (met.distance < self._high[met.line])
        return Crossings(*(column[kept] for column in met))  # type: ignore[arg-type]

    def _total(self, lines: Ints, distances: Floats) -> Floats:
        passed = np.searchsorted(self._keys, lines + 1j * distances)
        return self._slopes[passed] * distances[..., None] + self._offsets[passed]

    def _crossings(self, edges: Floats) -> Crossings:
        lines = [np.zeros(0, dtype=np.intp)]
        crossed = [np.zeros(0, dtype=np.intp)]
        step = _CELLS // max(len(edges), 1)
        for first in range(0, len(self._origins) if len(edges) else 0, step):
            directions = self._directions[first : first + step, None]
            level = cross(directions, self._origins[first : first + step, None])
            line, edge = np.nonzero(
                (cross(directions, edges[:, 0]) > level) != (cross(directions, edges[:, 1]) > level)
            )
            lines.append(line + first)
            crossed.append(edge)
        line = np.concatenate(lines)
        edge = np.concatenate(crossed)
        directions = self._directions[line]
        start = edges[edge, 0] - self._origins[line]
        end = edges[edge, 1] - self._origins[line]
        drop = cross(directions, start - end)
        share = np.clip(cross(directions, start) / np.where(drop == 0, 1, drop), 0, 1)
        distance = dot(directions, start + (end - start) * share[:, None])
        order = np.lexsort((distance, line))
        return Crossings(line[order], distance[order], edge[order], share[order], np.sign(drop)[order])


class Crosshairs:
    """Points, each with the lines along x and along y through it."""

    def __init__(self, terrain: Terrain, points: Floats) -> None:
        self.points = points
        self.lines = [Lines(terrain, points, direction) for direction in np.eye(2)]

    def elbows(self, other: "Crosshairs", axis: int) -> Floats:
        """Measures [own point, other point] of the run that leaves along `axis` and turns once."""
        own = np.arange(len(self.points))[:, None]
        theirs = np.arange(len(other.points))[:, None]
        out = self.lines[axis].measure(own, other.points[:, axis] - self.points[:, axis, None])
        back = other.lines[1 - axis].measure(
            theirs, self.points[:, 1 - axis] - other.points[:, 1 - axis, None]
        )
        return out + back.transpose(1, 0, 2)
