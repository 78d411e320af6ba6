"""The route graph of one level.

A cheapest route that runs parallel to the axes can be slid, at no cost, until each stretch touches a corner
of something. So the nodes are those corners, and the edges are runs between two corners with one turn. Each
corner is two nodes, for travel along x and along y, which lets a search count bends. More nodes lie where
lines from the corners meet a slanted face or a zone's edge. The graph's size does not depend on the stalls.
"""

from typing import NamedTuple

import numpy as np

from ...model.geometry import Floats, Ints, norm, unit
from .lines import Crosshairs, Lines
from .measures import LENGTH, plain
from .terrain import HAIR, Terrain

_IN_LINE = 30 * HAIR


class Edges(NamedTuple):
    """Directed edges."""

    tail: Ints
    head: Ints
    measures: Floats
    bends: Floats

    def both_ways(self) -> list["Edges"]:
        return [self, self._replace(tail=self.head, head=self.tail)]


class Ways(NamedTuple):
    """Last stretches to hubs, as arrays [hub, way]."""

    node: Ints
    measures: Floats
    bends: Floats
    turn: Floats
    """The point between the node and the hub."""


class Floor:
    """Node k is corner k along x, node `corner_count` + k the same along y; those on guides follow."""

    def __init__(self, terrain: Terrain, exits: Floats) -> None:
        """`exits` become the first corners."""
        self.terrain = terrain
        self._corners = Crosshairs(terrain, np.concatenate([exits, terrain.corners]))
        self.corner_count = len(self._corners.points)
        self.points = np.tile(self._corners.points, (2, 1))
        self.edges = self._corner_edges()
        if len(terrain.guides):
            self._add_guides(terrain.guide_corners + len(exits))

    def ways_to(self, hubs: Floats) -> Ways:
        targets = Crosshairs(self.terrain, hubs)
        measures = np.concatenate([self._corners.elbows(targets, axis) for axis in (0, 1)]).transpose(1, 0, 2)
        turn = np.repeat(self.points[None, : 2 * self.corner_count], len(hubs), axis=0)
        bends = abs(turn - hubs[:, None]).min(axis=2) > _IN_LINE
        turn[:, : self.corner_count, 0] = hubs[:, :1]
        turn[:, self.corner_count :, 1] = hubs[:, 1:]
        ways = [
            Ways(np.broadcast_to(np.arange(2 * self.corner_count), bends.shape), measures, bends * 1.0, turn)
        ]
        if len(self.terrain.guides):
            ways += [way for lines in targets.lines for way in self._ways_from_guides(lines, len(hubs))]
        return Ways(*(np.concatenate(parts, axis=1) for parts in zip(*ways, strict=True)))

    def turn_between(self, tail: int, head: int) -> Floats:
        """Where the edge between two nodes turns; its end if it is straight."""
        if max(tail, head) >= 2 * self.corner_count:
            return self.points[head]
        (x0, y0) = self.points[tail]
        (x1, y1) = self.points[head]
        return np.array((x1, y0) if tail < self.corner_count else (x0, y1))

    def _corner_edges(self) -> list[Edges]:
        count = self.corner_count
        points = self._corners.points
        x_first = self._corners.elbows(self._corners, 0)
        tail, head = np.nonzero(np.isfinite(x_first[..., LENGTH]))
        measures = x_first[tail, head]
        edges = Edges(tail, head + count, measures, np.ones(len(tail))).both_ways()
        in_line = (abs(points[tail] - points[head]) < _IN_LINE) & (tail != head)[:, None]
        along_x = in_line[:, 1]
        along_y = in_line[:, 0]
        edges.append(Edges(tail[along_x], head[along_x], measures[along_x], np.zeros(along_x.sum())))
        edges.append(
            Edges(head[along_y] + count, tail[along_y] + count, measures[along_y], np.zeros(along_y.sum()))
        )
        return edges

    def _add_guides(self, end_corners: Ints) -> None:
        guides = self.terrain.guides
        spans = guides[:, 1] - guides[:, 0]
        self._guide_lengths = norm(spans)
        self._guide_lines = Lines(self.terrain, guides[:, 0], unit(spans))

        # Every guide has a node at each end, and one wherever a line from a corner meets it.
        ends = np.arange(2 * len(guides))
        parts = [(end_corners, ends // 2, (ends % 2) * 1.0, plain(np.zeros(len(ends))))]
        for axis, lines in enumerate(self._corners.lines):
            met = lines.guides_met()
            parts.append(
                (
                    met.line + axis * self.corner_count,
                    met.edge,
                    met.share,
                    lines.measure(met.line, met.distance),
                )
            )
        corner, guide, share, measures = (np.concatenate(part) for part in zip(*parts, strict=True))
        order = np.lexsort((share, guide))
        corner = corner[order]
        guide = guide[order]
        share = share[order]
        measures = measures[order]
        nodes = np.arange(len(guide)) + len(self.points)
        self.points = np.concatenate([self.points, guides[guide, 0] + spans[guide] * share[:, None]])
        self._guide_keys = guide + 1j * share
        self.edges += Edges(corner, nodes, measures, np.ones(len(nodes))).both_ways()

        piece = np.flatnonzero(guide[:-1] == guide[1:])
        along = self._along_guides(guide[piece], share[piece], share[piece + 1])
        self.edges += Edges(nodes[piece], nodes[piece + 1], along, np.zeros(len(piece))).both_ways()

    def _along_guides(self, guide: Ints, start: Floats, end: Floats) -> Floats:
        lengths = self._guide_lengths[guide]
        return self._guide_lines.measure(guide, end * lengths, start * lengths)

    def _ways_from_guides(self, lines: Lines, hub_count: int) -> list[Ways]:
        """Along a guide from the node on either side of where a hub's line meets it, then to the hub."""
        met = lines.guides_met()
        slot = np.arange(len(met.line)) - np.searchsorted(met.line, met.line)
        shape = (hub_count, int(slot.max(initial=-1)) + 1)
        guides = self.terrain.guides[met.edge]
        after = np.searchsorted(self._guide_keys, met.edge + 1j * np.maximum(met.share, 1e-300))
        found = []
        for place in (after - 1, after):
            ways = Ways(
                np.zeros(shape, np.intp), plain(np.full(shape, np.inf)), np.ones(shape), np.zeros((*shape, 2))
            )
            along = self._along_guides(met.edge, self._guide_keys[place].imag, met.share)
            ways.node[met.line, slot] = place + 2 * self.corner_count
            ways.measures[met.line, slot] = along + lines.measure(met.line, met.distance)
            ways.turn[met.line, slot] = guides[:, 0] + (guides[:, 1] - guides[:, 0]) * met.share[:, None]
            found.append(ways)
        return found
