"""The graph in which shared routes are sought: the route graph, with a node wherever two of its lines cross.

A cheapest tree along the axes branches only where the lines through its terminals and through the corners of
obstacles cross (Hanan, 1966). So those crossings are added to each level's `Floor` as stops. Where there
would be too many, the corners that are furthest from the terminals give no lines; routes still turn at them.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...model.garage.items import Level
from ...model.geometry import Bools, Floats, Ints, as_points, norm
from ...model.project import Project
from ...model.results.plan import Leg
from ..routing.drawing import drawn_leg
from ..routing.edges import IN_LINE, is_slanted, rounded
from ..routing.floor import Edges, floor_of
from ..routing.graph import climb
from ..routing.lines import segment_crossings
from ..routing.measures import LENGTH, plain
from ..routing.terminals import Terminal, accesses
from ..routing.terrain import Terrain, terrain_of
from ..routing.work import CheckIn, joined
from ..routing.zones import zone_map

_MOST_CROSSINGS = 24_000
_CORNER_LINES = 48
"""How many corners give lines, unless there are more terminals than this."""
_GUIDES_TO_HALVE = 8
"""Every crossing is joined to the guides that it sees, so a level with this many gets half the crossings."""
_ON_ROUTE = 1e-4


class Lattice:
    """An undirected graph of all levels. Arrays are [node] and [edge]; points are in their level's axes."""

    def __init__(
        self,
        project: Project,
        terminals: Sequence[Terminal],
        check_in: CheckIn,
        followed: Sequence[Leg] = (),
        rows: Sequence[Sequence[int]] = (),
    ) -> None:
        """Routes can follow the legs in `followed`, and go straight between successive terminals of a row."""
        self._project = project
        landings = [
            Terminal(level, riser.position, None) for riser in project.risers for level in riser.levels
        ]
        self._terminals = everything = (*terminals, *landings)
        self.accesses: list[list[tuple[int, float]]] = [[] for _ in everything]
        """For each terminal, its nodes and the metres to each."""
        self.is_complete = True
        """Whether it holds a cheapest tree that keeps to the axes."""
        self._terrains: dict[int, Terrain] = {}
        self.points = np.zeros((0, 2))
        self.level = np.zeros(0, dtype=np.intp)
        parts = [
            self._add_level(level, [leg for leg in followed if leg.level == level.id], check_in)
            for level in project.levels
            if any(terminal.level == level.id for terminal in everything)
        ]
        parts += self._along_rows(rows)
        first_riser = sum(len(part.tail) for part in parts)
        self.tail, self.head, self.measures, self.turn = joined(parts + self._risers(len(terminals)))
        self.is_riser = np.arange(len(self.tail)) >= first_riser
        self.is_trenched = np.isin(self.level[self.tail], [each.id for each in project.levels if each.buried])
        self.is_trenched &= ~self.is_riser

    def on_legs(self, legs: Sequence[Leg]) -> Bools:
        """Which edges lie along any of the legs."""
        found = np.zeros(len(self.tail), dtype=bool)
        for level, terrain in self._terrains.items():
            pieces = [piece for leg in legs if leg.level == level for piece in pairwise(leg.route)]
            if not pieces:
                continue
            lines = shapely.multilinestrings(terrain.axes.from_world(np.array(pieces)))
            area = shapely.buffer(lines, _ON_ROUTE, quad_segs=1)
            shapely.prepare(area)
            on = (self.level == level) & shapely.intersects_xy(area, self.points)
            edges = np.flatnonzero(on[self.tail] & on[self.head] & ~self.is_riser)
            for ends in (self.tail, self.head):
                edges = edges[shapely.intersects_xy(area, (self.points[ends[edges]] + self.turn[edges]) / 2)]
            found[edges] = True
        return found

    def legs(self, start: Terminal, end: Terminal, nodes: Ints, edges: Ints) -> tuple[Leg, ...]:
        """The route along those nodes, and the edges between them."""
        cuts = (np.flatnonzero(self.is_riser[edges]) + 1).tolist()
        legs = []
        for first, last in pairwise([0, *cuts, len(nodes)]):
            if first and last < len(nodes) and last == first + 1:
                continue
            vertices = np.empty((2 * (last - first) - 1, 2))
            vertices[::2] = self.points[nodes[first:last]]
            vertices[1::2] = self.turn[edges[first : last - 1]]
            level = int(self.level[nodes[first]])
            (source,) = as_points(self.turn[edges[[first - 1]]]) if first else (start.position,)
            (target,) = as_points(self.turn[edges[[last - 1]]]) if last < len(nodes) else (end.position,)
            legs.append(drawn_leg(level, self._terrains[level], source, vertices, target))
        return tuple(legs)

    def _add_level(self, level: Level, followed: list[Leg], check_in: CheckIn) -> Edges:
        self._terrains[level.id] = terrain = terrain_of(level, check_in)
        owners, points, lengths = accesses(level, terrain.obstacles, self._terminals, check_in)
        bends = np.array([point for leg in followed for point in leg.route]).reshape(-1, 2)
        lines = self._lines(terrain, rounded(np.concatenate([points, terrain.axes.from_world(bends)])))
        crossings = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
        stops = np.concatenate([points, crossings[terrain.obstacles.is_open(crossings)]])
        floor = floor_of(terrain, stops, check_in)
        first = len(self.points)
        for owner, node, length in zip(
            owners.tolist(), floor.stop_nodes.tolist(), lengths.tolist(), strict=False
        ):
            self.accesses[owner].append((first + node, length))
        self.points = np.concatenate([self.points, floor.points])
        self.level = np.append(self.level, np.full(len(floor.points), level.id))
        kept = ~_skips_a_crossing(floor.points[floor.edges.tail], floor.points[floor.edges.head], lines)
        tail, head, measures, turn = floor.edges
        return Edges(tail[kept] + first, head[kept] + first, measures[kept], turn[kept])

    def _lines(self, terrain: Terrain, points: Floats) -> list[Floats]:
        """The values of x, and those of y."""
        corners = np.concatenate([terrain.obstacles.corners, terrain.tracks.ends.reshape(-1, 2)])
        if len(points) and len(corners):
            corners = corners[np.argsort(KDTree(points).query(corners)[0], kind="stable")]
        most = int(math.sqrt(_MOST_CROSSINGS / min(1 + len(terrain.guides) / _GUIDES_TO_HALVE, 4)))
        self.is_complete &= not is_slanted(terrain.guides).any()
        lines = []
        for axis in (0, 1):
            own = np.unique(points[:, axis])
            others = corners[np.sort(np.unique(corners[:, axis], return_index=True)[1]), axis]
            room = min(most - len(own), max(_CORNER_LINES, len(own)))
            self.is_complete &= len(others) <= room
            if room < 0:
                own = own[np.linspace(0, len(own) - 1, most).astype(np.intp)]
            lines.append(np.union1d(own, others[: max(room, 0)]))
        return lines

    def _along_rows(self, rows: Sequence[Sequence[int]]) -> list[Edges]:
        """Where they are askew to the axes, and nothing is in the way."""
        parts = []
        for row in rows:
            level = self._terminals[row[0]].level
            terrain = self._terrains[level]
            nodes = np.array(
                [self.accesses[each][0][0] for each in row if self.accesses[each]], dtype=np.intp
            )
            pieces = np.stack([self.points[nodes[:-1]], self.points[nodes[1:]]], axis=1)
            usable = abs(pieces[:, 1] - pieces[:, 0]).min(axis=1) > IN_LINE
            if not usable.any():
                continue
            for edges in (terrain.obstacles.barrier_edges, terrain.obstacles.wall_edges):
                usable[segment_crossings(pieces, edges).keys.real.astype(np.intp)] = False
            zones = zone_map(self._project.level(level).zones)
            measures = [zones.measure(as_points(piece)) for piece in terrain.axes.to_world(pieces[usable])]
            ends = (nodes[:-1][usable], nodes[1:][usable])
            parts.append(Edges(*ends, np.reshape(measures, (-1, 4)), pieces[usable, 0]))
        return parts

    def _risers(self, first_landing: int) -> list[Edges]:
        """From each floor of a riser to its next. Their `turn` is the riser's place in the drawing."""
        project = self._project
        parts = []
        for riser in project.risers:
            landings = [
                (level, self.accesses[number]) for number, level in enumerate(riser.levels, first_landing)
            ]
            first_landing += len(riser.levels)
            landings = sorted(
                (each for each in landings if each[1]), key=lambda each: project.level(each[0]).elevation
            )
            for (lower, below), (upper, above) in pairwise(landings):
                pairs = np.array([(*start, *end) for start in below for end in above])
                measures = climb(project.levels, lower, upper) + plain(pairs[:, 1] + pairs[:, 3])
                tail, head = pairs[:, [0, 2]].T.astype(np.intp)
                parts.append(Edges(tail, head, measures, np.tile(riser.position, (len(pairs), 1))))
        return parts

    def axes(self) -> tuple[Ints, Ints]:
        """The axis along which each edge leaves its tail, and that along which it reaches its head."""
        leaving = abs(self.turn - self.points[self.tail])
        reaching = abs(self.points[self.head] - self.turn)
        first = np.where(norm(leaving)[:, None] > IN_LINE, leaving, reaching).argmax(axis=1)
        last = np.where(norm(reaching)[:, None] > IN_LINE, reaching, leaving).argmax(axis=1)
        is_flat = ~self.is_riser & (self.measures[:, LENGTH] > 0)
        return first * is_flat, last * is_flat


def _skips_a_crossing(tails: Floats, heads: Floats, lines: list[Floats]) -> Bools:
    """Such edges repeat a chain of shorter ones, and no route could branch from them."""
    skips = np.zeros(len(tails), dtype=bool)
    for axis in (0, 1):
        on_line = (tails[:, 1 - axis] == heads[:, 1 - axis]) & np.isin(tails[:, 1 - axis], lines[1 - axis])
        low = np.minimum(tails[:, axis], heads[:, axis]) + IN_LINE
        high = np.maximum(tails[:, axis], heads[:, axis]) - IN_LINE
        skips |= on_line & (lines[axis].searchsorted(low) < lines[axis].searchsorted(high))
    return skips
