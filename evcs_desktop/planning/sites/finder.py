"""The sites where subpanels may stand, what fits at each, and where exactly the equipment goes.

On each level, `spots` finds every place with a clear working space, and `thinning` keeps a few. Each site
reserves a *room*, a rectangle of clear floor that no other site's room overlaps. Equipment fits at a site if
it lies within that room. So the optimizer may treat the sites as independent of one another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.garage.items import Level
from ...model.garage.shapes import block_corners
from ...model.geometry import Bools, Floats, as_point, as_points
from ...model.project import Project
from ...model.results.plan import Footprint
from ...model.settings import SiteKind
from ...model.values import Point
from ..routing.work import Cache
from .drawn import doubt, orientations
from .equipment import ROOMS, Box, SpaceNeed, board_boxes, envelope, transformer_boxes
from .obstacles import Obstacles
from .spots import side_points, spots_on, taken
from .thinning import thinned

__all__ = ["BoardSite", "Placement", "SpaceNeed", "fits", "place", "sites_of"]


@dataclass(frozen=True, eq=False)
class BoardSite:
    """A place for one subpanel, and perhaps a transformer beside it."""

    kind: SiteKind
    level: int
    position: Point
    """Where runs start and end: on the face of a wall, solid or column, on the rack, or as drawn."""
    side: Point
    """A point in its working space. Routes reach it from this side."""
    drawn: int | None
    """The id of the drawn `Site`."""
    required: bool
    facing: Point
    """The unit vector from the board to its working space."""
    hand: int
    """1 if a transformer goes to the left of `facing`, -1 if to the right."""
    grade: int
    """Which of the `ROOMS` it reserves."""


class Placement(NamedTuple):
    """Where the equipment stands."""

    board: Footprint
    transformer: Footprint | None
    doubt: str
    """What is not clear at a drawn site, such as "its working space is not clear of a stall"; else empty."""


def sites_of(project: Project) -> tuple[BoardSite, ...]:
    """Those of the kinds that the settings allow, and every required one, in a stable order."""
    kinds = project.settings.sites
    sites: list[BoardSite] = []
    for level in project.levels:
        drawn = _drawn_sites(project, level)
        sites += [site for site in drawn if site.required or "drawn" in kinds]
        if "walls" in kinds or "row-ends" in kinds:
            sites += _found_sites(project, level, drawn, "walls" in kinds, "row-ends" in kinds)
    return tuple(sites)


def fits(project: Project, sites: Sequence[BoardSite], need: SpaceNeed) -> Bools:
    """Which of the sites have room for the equipment. A drawn one always has."""
    needed = envelope(need)
    holds = [room.holds(needed) for room in ROOMS]
    return np.array([site.drawn is not None or holds[site.grade] for site in sites], dtype=bool)


def place(project: Project, site: BoardSite, need: SpaceNeed) -> Placement:
    """The footprints of equipment that fits at the site."""
    board = _footprint(site, *board_boxes(need))
    transformer = _footprint(site, *transformer_boxes(need)) if need.kva else None
    if site.drawn is None:
        return Placement(board, transformer, "")
    level = project.level(site.level)
    others = [each.position for each in level.sites if each.id != site.drawn]
    footprints = [board, transformer] if transformer else [board]
    return Placement(board, transformer, doubt(_obstacles_on(project, level), others, footprints))


_cache = Cache(64)


def _geometry(project: Project, level: Level) -> tuple[object, ...]:
    """All that a level's spots depend on, and nothing that an edit of the plan changes."""
    panels = tuple(panel.position for panel in level.panels)
    structure = (level.walls, level.solids, level.columns, _risers_on(project, level))
    stalls = tuple((block_corners(block).tobytes(), len(block.rows[0])) for block in level.blocks)
    return (level.id, level.angle, stalls, panels, structure, level.zones, level.shut_outs)


def _risers_on(project: Project, level: Level) -> tuple[Point, ...]:
    return tuple(riser.position for riser in project.risers if level.id in riser.levels)


def _obstacles_on(project: Project, level: Level) -> Obstacles:
    return _cache.get(
        ("obstacles", _geometry(project, level)), lambda: Obstacles(level, _risers_on(project, level))
    )


def _drawn_sites(project: Project, level: Level) -> list[BoardSite]:
    def build() -> list[BoardSite]:
        sites = []
        facings = orientations(_obstacles_on(project, level), level.sites) if level.sites else []
        for site, (facing, hand) in zip(level.sites, facings, strict=True):
            side = as_point(side_points(np.array(site.position), facing))
            place = (level.id, site.position, side, site.id, site.required)
            sites.append(BoardSite("drawn", *place, as_point(facing), hand, len(ROOMS) - 1))
        return sites

    return _cache.get(("drawn", _geometry(project, level), level.sites), build)


def _found_sites(
    project: Project, level: Level, drawn: list[BoardSite], on_walls: bool, on_racks: bool
) -> list[BoardSite]:
    reserved = [_corners(site, ROOMS[site.grade]) for site in drawn]

    def build() -> list[BoardSite]:
        obstacles = _obstacles_on(project, level)
        spots = _cache.get(("spots", _geometry(project, level)), lambda: spots_on(obstacles))
        wanted = np.flatnonzero(np.where(spots.row_end >= 0, on_racks, on_walls))
        spots = thinned(obstacles, taken(spots, wanted), reserved)
        kinds: list[SiteKind] = ["row-ends" if end >= 0 else "walls" for end in spots.row_end]
        positions = as_points(spots.position)
        sides = as_points(side_points(spots.position, spots.facing))
        rooms = zip(as_points(spots.facing), spots.hand.tolist(), spots.grade.tolist(), strict=True)
        return [
            BoardSite(kind, level.id, position, side, None, False, *room)
            for kind, position, side, room in zip(kinds, positions, sides, rooms, strict=True)
        ]

    return _cache.get(
        ("found", on_walls, on_racks, _geometry(project, level), np.array(reserved).tobytes()), build
    )


def _corners(site: BoardSite, box: Box) -> Floats:
    return box.corners(np.array(site.position), np.array(site.facing), site.hand)


def _footprint(site: BoardSite, outline: Box, working_space: Box) -> Footprint:
    a, b, c, d = as_points(_corners(site, outline))
    e, f, g, h = as_points(_corners(site, working_space))
    return Footprint((a, b, c, d), (e, f, g, h))
