"""The ends of routes, and the points in the open by which each is reached."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.garage.items import Level
from ...model.garage.shapes import block_corners
from ...model.geometry import Floats, Ints, norm
from ...model.values import Point
from .edges import IN_LINE
from .obstacles import Obstacles
from .work import Cache, CheckIn, batches, joined

_TERMINALS_AT_ONCE = 1024


class Terminal(NamedTuple):
    """Where a route starts or ends."""

    level: int
    """The level's id."""
    position: Point
    side: Point | None
    """A point on the side from which it is reached, where it touches a wall or solid: a stall's centre, or
    the middle of a working space. None for a panel, which may leave to any side, and from inside a solid."""


class Accesses(NamedTuple):
    """Points in the open, in the level's axes. A terminal has one, or several if it may leave a wall to
    either side, or none if it is shut in."""

    terminal: Ints
    points: Floats
    lengths: Floats
    """From the terminal to the point."""


_sided = Cache(16)


def accesses(
    level: Level, obstacles: Obstacles, terminals: tuple[Terminal, ...], check_in: CheckIn
) -> Accesses:
    """Those of the terminals that are on this level."""
    sided, free = _sided.get(
        (obstacles, level.id, terminals), lambda: _sided_accesses(level.id, obstacles, terminals, check_in)
    )
    parts = [sided]
    for number in free:
        check_in()
        stalls = obstacles.axes.from_world(_block_places(level) if level.solids else np.zeros((0, 2)))
        place = obstacles.axes.from_world(np.array(terminals[number].position))
        exits = obstacles.exits(place, stalls)
        parts.append(Accesses(np.full(len(exits), number), exits, _lengths(place, exits)))
    return joined(parts)


def _sided_accesses(
    level: int, obstacles: Obstacles, terminals: tuple[Terminal, ...], check_in: CheckIn
) -> tuple[Accesses, list[int]]:
    """The accesses of the terminals that have a side, and the numbers of those that have none."""
    here = [(number, terminal) for number, terminal in enumerate(terminals) if terminal.level == level]
    rows = [(number, *terminal.position, *terminal.side) for number, terminal in here if terminal.side]
    table = np.array(rows, dtype=float).reshape(-1, 5)
    places = obstacles.axes.from_world(table[:, 1:3])
    sides = obstacles.axes.from_world(table[:, 3:])
    points = np.concatenate(
        [
            obstacles.approaches(places[batch], sides[batch])
            for batch in batches(len(places), _TERMINALS_AT_ONCE, check_in)
        ]
    )
    is_open = obstacles.is_open(points)
    found = Accesses(table[is_open, 0].astype(np.intp), points[is_open], _lengths(places, points)[is_open])
    return found, [number for number, terminal in here if not terminal.side]


def _lengths(places: Floats, points: Floats) -> Floats:
    """A step of a few hairs is left out of the drawn route, so it counts for nothing."""
    lengths = norm(points - places)
    return np.where(lengths < IN_LINE, 0, lengths)


@lru_cache(maxsize=4)
def _block_places(level: Level) -> Floats:
    return np.array([block_corners(block)[0].mean(axis=0) for block in level.blocks]).reshape(-1, 2)
