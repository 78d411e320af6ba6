"""Every spot on a level where a board could stand, and how much room each has.

A *face* is a straight stretch that a board can hang on: one side of a wall, a side of a solid or column, or
a rack along the outer side of a row's end stall. The obstacles before a face leave gaps along it. Each gap
that is as wide as a working space gets a spot, and a long one gets several.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from ...model.geometry import Bools, Floats, Ints, left_of, norm, unit
from ..routing.work import joined
from .equipment import FIRST_TRANSFORMER_GRADE, ROOMS
from .obstacles import GRAZE, NOISE, ON_A_FACE, Obstacles, best_rooms, clear_rooms, clipped, free_depths

BESIDE_A_PANEL = 8.0
"""Metres. This near to a panel, and in sight of it, a spot need not see a stall."""
RACK_GAP = 0.3
"""Between a rack and the stall behind it, for bollards."""
LANE = 2.75
"""The least that a drive lane keeps beyond a working space. A narrower gap is no lane."""
_STEP = 1.5
"""The most between two spots in one gap."""
_SHORTEST_WALL = 0.6
_SHORTEST_COLUMN = 0.3
"""A board is strapped to a column, and may overhang it."""
_HALF_BOARD = 0.3

Table = TypeVar("Table", bound=tuple)


class Faces(NamedTuple):
    """Arrays [face]. A face runs from its origin to the left of its facing."""

    origin: Floats
    facing: Floats
    length: Floats
    is_column: Bools
    row_end: Ints
    """For a rack, a number for its end of its block; otherwise -1."""


class Spots(NamedTuple):
    """Arrays [spot]."""

    position: Floats
    facing: Floats
    grade: Ints
    hand: Ints
    allowed: Bools
    """[spot, hand, grade], of which `grade` and `hand` are the best."""
    is_column: Bools
    row_end: Ints
    preference: Floats
    """Lower is better: a rack's distance from the row's heads, and another's from the nearest panel."""


def side_points(positions: Floats, facings: Floats) -> Floats:
    """A point in the working space of any board."""
    return positions + facings * 0.6


def spots_on(obstacles: Obstacles) -> Spots:
    """Those with room for the smallest board at least."""
    racks, heads = _racks(obstacles)
    faces = joined([racks, _structure(obstacles)])
    owners, stations = _stations(obstacles, faces)
    faces = taken(faces, owners)
    positions = faces.origin + left_of(faces.facing) * stations[:, None]
    is_rack = faces.row_end >= 0
    to_panels = norm(positions[:, None] - obstacles.panels)
    preference = to_panels.min(axis=1, initial=1e9)
    preference[is_rack] = norm(positions[is_rack] - heads[owners[is_rack]])

    kept = _useful(obstacles, positions, faces.facing, is_rack, to_panels)
    faces = taken(faces, kept)
    allowed = _allowed_rooms(obstacles, faces, positions[kept], stations[kept])
    grades, hands = best_rooms(allowed)
    spots = Spots(
        positions[kept],
        faces.facing,
        grades,
        hands,
        allowed,
        faces.is_column,
        faces.row_end,
        preference[kept],
    )
    return taken(spots, np.flatnonzero(grades >= 0))


def taken(table: Table, rows: Ints) -> Table:
    """Some rows of a named tuple of arrays."""
    return type(table)(*(column[rows] for column in table))


def sees_panel(obstacles: Obstacles, sides: Floats, panels: Floats) -> Bools:
    """The line stops short of the panel, which may be drawn a little way into its wall."""
    return obstacles.in_sight(sides, panels + unit(sides - panels) * _HALF_BOARD)


def _faces(edges: Floats, is_column: bool, row_ends: Ints | None = None) -> Faces:
    """The right side of each edge."""
    spans = edges[:, 1] - edges[:, 0]
    numbers = np.full(len(edges), -1) if row_ends is None else row_ends
    return Faces(edges[:, 0], -left_of(unit(spans)), norm(spans), np.full(len(edges), is_column), numbers)


def _structure(obstacles: Obstacles) -> Faces:
    walls = np.vstack([obstacles.wall_edges, obstacles.wall_edges[:, ::-1], obstacles.solid_edges])
    faces = joined([_faces(walls, False), _faces(obstacles.column_edges, True)])
    shortest = np.where(faces.is_column, _SHORTEST_COLUMN, _SHORTEST_WALL)
    return taken(faces, np.flatnonzero(faces.length >= shortest - NOISE))


def _racks(obstacles: Obstacles) -> tuple[Faces, Floats]:
    """A face beside each end stall of each row, and the corner of the stall's head there."""
    ends = []
    first = 0
    for number, block in enumerate(obstacles.level.blocks):
        for row in block.rows:
            last = first + len(row) - 1
            ends += [(first, min(first + 1, last), 2 * number), (last, max(last - 1, first), 2 * number + 1)]
            first = last + 1
    end_stalls, neighbours, row_ends = np.array(ends, dtype=np.intp).reshape(-1, 3).T
    corners = obstacles.stalls[end_stalls]
    inward = obstacles.stalls[neighbours].mean(axis=1)
    from_second = norm(corners[:, [1, 2]].mean(axis=1) - inward)
    from_first = norm(corners[:, [3, 0]].mean(axis=1) - inward)
    # A row of one stall has that stall at both its ends.
    by_second = np.where(end_stalls == neighbours, row_ends % 2 == 1, from_second > from_first)
    faces = _faces(
        np.where(by_second[:, None, None], corners[:, [1, 2]], corners[:, [3, 0]]), False, row_ends
    )
    heads = np.where(by_second[:, None], corners[:, 1], corners[:, 0])
    return faces._replace(origin=faces.origin + faces.facing * RACK_GAP), heads


def _stations(obstacles: Obstacles, faces: Faces) -> tuple[Ints, Floats]:
    """Each spot's face, and its distance along it. No edge enters the least room there."""
    room = ROOMS[0]
    pairs = obstacles.near(faces.origin, faces.facing, room, faces.length)
    starts, ends = clipped(pairs.out, pairs.along, GRAZE, room.front - NOISE)
    blocking = np.flatnonzero(starts <= ends)

    # Where the board's middle cannot be: too near an edge, or beyond the face's ends.
    every = np.arange(len(faces.length))
    margins = np.minimum(_HALF_BOARD, faces.length / 2 - NOISE)
    owners = np.concatenate([pairs.owner[blocking], every, every])
    lows = np.concatenate([starts[blocking] - room.end, np.zeros(len(every)), faces.length - margins])
    highs = np.concatenate([ends[blocking] + room.end, margins, faces.length])

    # With the faces laid end to end, one sort and one running maximum find the gaps of them all.
    offsets = np.cumsum(faces.length) - faces.length
    lows = np.clip(lows, 0, faces.length[owners]) + offsets[owners]
    highs = np.clip(highs, 0, faces.length[owners]) + offsets[owners]
    order = np.argsort(lows, kind="stable")
    gap_starts = np.maximum.accumulate(highs[order])[:-1]
    widths = lows[order][1:] - gap_starts
    gaps = np.flatnonzero(widths > NOISE)

    # A narrow gap has one spot in its middle. Another has one at each end, where a transformer has most room.
    counts = np.where(
        widths[gaps] < _HALF_BOARD + NOISE, 1, np.ceil(widths[gaps] / _STEP - NOISE) + 1
    ).astype(np.intp)
    ranks = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    gaps = np.repeat(gaps, counts)
    counts = np.repeat(counts, counts)
    shares = np.where(counts == 1, 0.5, ranks / np.maximum(counts - 1, 1))
    owners = owners[order][1:][gaps]
    # A board at a gap's end stands in by a little, so that a power panel fits there too.
    insets = np.minimum(room.start - ROOMS[-1].start + GRAZE, widths[gaps] / 2)
    return owners, gap_starts[gaps] + insets + shares * (widths[gaps] - 2 * insets) - offsets[owners]


def _useful(
    obstacles: Obstacles, positions: Floats, facings: Floats, is_rack: Bools, to_panels: Floats
) -> Ints:
    """The spots on open floor that are with the stalls, or beside a panel."""
    sides = side_points(positions, facings)
    is_inside = obstacles.is_within_the_garage(sides)
    spots, panels = np.nonzero(to_panels <= BESIDE_A_PANEL + NOISE)
    is_seen = sees_panel(obstacles, sides[spots], obstacles.panels[panels])
    # A panel on an enclosing wall is seen from both faces, and is taken to hang on the inner one.
    behind = side_points(positions[spots], -facings[spots])
    is_outer_face = ~is_inside[spots] & obstacles.is_open(behind) & obstacles.sees_a_stall(behind)
    is_seen &= ~(is_outer_face & obstacles.is_within_the_garage(obstacles.panels[panels], ON_A_FACE))
    by_panel = np.zeros(len(sides), dtype=bool)
    by_panel[spots[is_seen]] = True
    by_panel &= ~is_rack
    kept = np.flatnonzero(by_panel | is_rack | is_inside)
    kept = kept[obstacles.is_open(sides[kept])]
    return kept[by_panel[kept] | obstacles.sees_a_stall(sides[kept])]


def _allowed_rooms(obstacles: Obstacles, faces: Faces, positions: Floats, stations: Floats) -> Bools:
    """[spot, hand, grade]: the rooms that are clear, leave a lane its width, and stay along the face."""
    allowed = clear_rooms(obstacles, positions, faces.facing)

    least = ROOMS[0]
    ahead = obstacles.near(positions, faces.facing, least._replace(front=ROOMS[-1].front + LANE))
    gaps = free_depths(ahead, len(positions), least.start, least.end)
    stalls = ahead._replace(out=np.where(ahead.is_stall, ahead.out, -1))
    to_stalls = free_depths(stalls, len(positions), least.start, least.end)
    is_lane = (gaps >= LANE - NOISE) & ((faces.row_end >= 0) | (to_stalls <= gaps + NOISE))
    depths = np.where(is_lane, gaps - LANE + NOISE, np.inf)
    allowed &= (depths[:, None] >= [room.front for room in ROOMS])[:, None]

    # Past the end of a wall there may be a door, and past the end of a stall's side there is the aisle.
    lengths = np.where(faces.is_column, np.inf, [faces.length - stations, stations]).T
    ends = [room.end for room in ROOMS[FIRST_TRANSFORMER_GRADE:]]
    allowed[..., FIRST_TRANSFORMER_GRADE:] &= lengths[..., None] + NOISE >= ends
    return allowed
