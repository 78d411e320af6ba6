"""Steps along the rows that were found, to the stalls that pairing stripes misses. All is in metres.

A row repeats one step, so the place of its next stripe is known. Paint that starts and ends there is a
stripe, whatever its pen, and even if it is dashed or only marks the corners. A stall's room with no such
paint, between columns or in the midst of a row, may be a stall or a walkway, which only the user can tell.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from ..model.geometry import Bools, Floats, Ints, cross, dot, unit
from .evidence import doubts, sound
from .hatching import stroked_across, under_hatches
from .lines import lengths_of, pieces_of
from .outlines import clear_of, distinct, shrunk
from .row_ends import post_tree, spanned, steps_to_walls
from .source import Shape
from .stalls import Found, Surroundings

UNMARKED = "with no stripes of its own"
_MOST_STEPS = 4
_IN_LINE = 0.12
_AT_END = 0.3
_SHORTEST_MARK = 0.2
_ROOM = (0.9, 1.2)
"""In steps."""
_CLEARANCE = 0.1
"""Between a column and the stall beside it."""
_WIDEST_COLUMN = 1.3


def with_next_stalls(found: Found, shapes: Sequence[Shape], around: Surroundings) -> tuple[Found, Floats]:
    """With those that paint among `shapes` shows. Also returns the outlines of the unmarked ones."""
    seeds = np.flatnonzero(found.striped & sound(doubts(found.outlines)))
    stalls = found.outlines[seeds]
    sides = np.concatenate([stalls[:, [0, 1]], stalls[:, [3, 2]]])
    steps = sides - np.roll(sides, len(stalls), axis=0)
    free = clear_of(spanned(sides, steps), found.outlines)
    if not free.any():
        return found, np.zeros((0, 4, 2))
    sides, steps, seeds = sides[free], steps[free], np.tile(seeds, 2)[free]
    ink = _Ink(shapes, around)
    for _ in range(_MOST_STEPS):
        outlines = spanned(sides, steps)
        onward = ink.paints(sides + steps) & clear_of(outlines, found.outlines)
        new = np.flatnonzero(onward)[ink.leaves_open(outlines[onward])]
        new = new[distinct(outlines[new], new)]
        found = found.with_striped(outlines[new], [found.sides[seed] for seed in seeds[new]])
        sides[onward] += steps[onward]
    return found, _unmarked(sides, steps, found.outlines, ink)


class _Ink:
    def __init__(self, shapes: Sequence[Shape], around: Surroundings) -> None:
        lines, owners = pieces_of(shapes)
        long = lengths_of(lines) >= _SHORTEST_MARK
        self._lines = lines[long]
        self._shapes = shapes
        self._owners = owners[long]
        self._tree = shapely.STRtree(shapely.linestrings(self._lines))
        self._hatches = around.hatches
        self._built = pieces_of(around.walls)[0]
        self.posts = post_tree(around.columns, 1.0)

    def paints(self, sides: Floats) -> Bools:
        """Whether one pen's paint lies along each, and stops at both of its ends."""
        side, line = self._tree.query(shapely.linestrings(sides), "dwithin", _IN_LINE)
        along = unit(sides[:, 1] - sides[:, 0])[side, None]
        ends = self._lines[line] - sides[side, :1]
        stations = np.sort(dot(ends, along), axis=1)
        in_line = abs(cross(along, ends)).max(axis=1) <= _IN_LINE
        misses = stations - np.column_stack([np.zeros(len(side)), lengths_of(sides)[side]])
        first, last = (
            {
                (place, self._shapes[owner].layer)
                for place, owner in zip(side[here].tolist(), self._owners[line[here]].tolist(), strict=True)
            }
            for here in (in_line[:, None] & (abs(misses) <= _AT_END)).T
        )
        return np.isin(np.arange(len(sides)), [place for place, _ in first & last])

    def leaves_open(self, outlines: Floats) -> Bools:
        """Whether each is clear of hatching, columns and walls."""
        cores = shapely.polygons(shrunk(outlines, 0.6))
        is_open = ~stroked_across(outlines, self._near(outlines)) & ~under_hatches(
            outlines, self._hatches, 1.0
        )
        for tree in (self.posts, shapely.STRtree(shapely.linestrings(self._built))):
            is_open[tree.query(cores, "intersects")[0]] = False
        return is_open

    def steps_to_edge(self, sides: Floats, steps: Floats) -> Floats:
        """From each side to the furthest of two points on the next wall or long line parallel to it."""
        lines = self._near(spanned(sides + _ROOM[0] * steps, steps))
        lines = np.concatenate([lines[lengths_of(lines) > 2], self._built])
        return steps_to_walls(sides + _ROOM[0] * steps, steps, lines, 0.98).max(axis=1) + _ROOM[0]

    def _near(self, outlines: Floats) -> Floats:
        return self._lines[np.unique(self._tree.query(shapely.polygons(outlines))[1])]


def _unmarked(sides: Floats, steps: Floats, stalls: Floats, ink: _Ink) -> Floats:
    """The room for a stall beyond each side, or beyond a column there, where something bounds it."""
    widths = abs(cross(unit(sides[:, 1] - sides[:, 0]), steps[:, 0]))
    side, post = ink.posts.query(shapely.linestrings(shrunk(sides, 0.8)), "dwithin", 0.4)
    skips = np.zeros(len(sides))
    corners, owners = shapely.get_coordinates(ink.posts.geometries[post], return_index=True)
    np.maximum.at(skips, side[owners], _steps_to(corners, side[owners], sides, steps))
    skips = np.where((skips > 0) & (skips * widths < _WIDEST_COLUMN), skips + _CLEARANCE / widths, 0)
    sides = sides + skips[:, None, None] * steps
    bounds = np.where(skips > 0, ink.steps_to_edge(sides, steps), np.inf)
    # A column or a stall of the same row bounds it too.
    for tree in (ink.posts, shapely.STRtree(shapely.polygons(stalls))):
        middles = shapely.polygons(spanned(shrunk(sides, 0.7) + 0.3 * steps, (_ROOM[1] - 0.3) * steps))
        side, other = tree.query(middles, "intersects")
        corners, owners = shapely.get_coordinates(tree.geometries[other], return_index=True)
        np.minimum.at(bounds, side[owners], _steps_to(corners, side[owners], sides, steps))
    fitting = (bounds >= _ROOM[0]) & (bounds <= _ROOM[1])
    outlines = spanned(sides[fitting], steps[fitting] * np.minimum(bounds[fitting], 1)[:, None, None])
    outlines = outlines[clear_of(outlines, stalls) & ink.leaves_open(outlines)]
    return outlines[distinct(outlines, np.arange(len(outlines)))]


def _steps_to(points: Floats, side: Ints, sides: Floats, steps: Floats) -> Floats:
    """How many steps each point lies beyond its side."""
    along = sides[side, 1] - sides[side, 0]
    return cross(along, points - sides[side, 0]) / cross(along, steps[side, 0])
