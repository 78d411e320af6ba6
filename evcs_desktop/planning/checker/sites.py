"""That subpanels and transformers stand where they may. This measures their footprints afresh."""

import math
from collections.abc import Iterator
from itertools import combinations

import shapely

from ...electrical.loads import supply_of
from ...model.garage.items import Level
from ...model.garage.shapes import area, corner_array, shape_of
from ...model.project import Project
from ...model.results.plan import Feeder, Footprint, Plan, Subpanel
from .allocation import SLACK

_GRAZE = 0.01
"""Metres by which equipment may seem to reach into what it touches."""
_LEAST_WIDTH = 0.76
_LEAST_DEPTH = 0.9
_LEAST_DEPTH_AT_HIGH_VOLTAGE = 1.07
_HIGH_VOLTS = 150 * math.sqrt(3)
"""NEC 110.26(A), with concrete opposite. The voltage is between lines."""
_RACK_REACH = 1.0
"""The furthest that a rack stands from a row's end stall."""
_PANEL_REACH = 0.45
"""A panel has no drawn size; this much around it is surely its own."""


def site_faults(project: Project, plan: Plan) -> Iterator[str]:
    """The rows layout has no sites, and so no faults here."""
    if project.settings.layout == "rows":
        return
    # The CEC asks for the greater depth at any voltage.
    is_cec = project.settings.sizing == "cec"
    volts = {panel.id: math.inf if is_cec else supply_of(project, panel).voltage for panel in project.panels}
    for level in project.levels:
        here = [(each, each.subpanel) for each in plan.feeders if each.subpanel and each.level == level.id]
        things = _Things(project, level) if here else None
        for feeder, subpanel in here:
            assert things
            faults = [
                *_kind_faults(project, level, feeder, subpanel),
                *_shape_faults(feeder, subpanel, volts[feeder.panel]),
            ]
            yield from (f"{feeder.tag} {fault}." for fault in faults)
            if subpanel.site != "drawn":
                for name in things.met_by(_floor(subpanel)):
                    yield f"{feeder.tag}, with its equipment and working space, is not clear of {name}."
        yield from _crowding_faults(here)
        yield from _drawn_site_faults(level, [feeder for feeder, each in here if each.site == "drawn"])


def _kind_faults(project: Project, level: Level, feeder: Feeder, subpanel: Subpanel) -> Iterator[str]:
    hub = shapely.Point(feeder.hub)
    required = False
    if subpanel.site == "drawn":
        drawn = [site for site in level.sites if math.dist(site.position, feeder.hub) <= SLACK]
        required = any(site.required for site in drawn)
        if not drawn:
            yield "is not at a drawn site"
    elif subpanel.site == "walls":
        shapes = [shape_of(item) for item in (*level.walls, *level.solids, *level.columns)]
        if not any(hub.dwithin(each.boundary if each.area else each, _GRAZE) for each in shapes):
            yield "is not on a wall, obstruction or column"
    elif not any(
        hub.dwithin(shape_of(stall), _RACK_REACH)
        for block in level.blocks
        for row in block.rows
        for stall in (row[0], row[-1])
    ):
        yield "is not at the end of a row"
    if subpanel.site not in project.settings.sites and not required:
        yield f"is at a kind of site that is not allowed, {subpanel.site}"


def _shape_faults(feeder: Feeder, subpanel: Subpanel, volts: float) -> Iterator[str]:
    board = subpanel.footprint
    if not area(board.outline).dwithin(shapely.Point(feeder.hub), _GRAZE):
        yield "is drawn away from the end of its feeder"
    if not _has_working_space(board, volts):
        yield "has too small a working space, or none before it"
    if transformer := subpanel.transformer:
        if not _has_working_space(transformer.footprint, transformer.primary_volts):
            yield "has a transformer with too small a working space, or none before it"
        if _obstructs(board, transformer.footprint):
            yield "and its transformer are in each other's way"


def _has_working_space(footprint: Footprint, volts: float) -> bool:
    """Whether a side of the working space takes in a whole side of the equipment, and is large enough."""
    outline = footprint.outline
    space = footprint.working_space
    depth = _LEAST_DEPTH_AT_HIGH_VOLTAGE if volts > _HIGH_VOLTS else _LEAST_DEPTH
    for turn in range(4):
        first, second, *far = space[turn:] + space[:turn]
        near = shapely.LineString([first, second])
        touching = sum(near.dwithin(shapely.Point(corner), _GRAZE) for corner in outline)
        if (
            touching >= 2
            and near.length >= _LEAST_WIDTH - SLACK
            and min(near.distance(shapely.Point(corner)) for corner in far) >= depth - SLACK
            and area(space).area >= near.length * depth - _GRAZE
        ):
            return not _shrunk(area(space)).intersects(area(outline))
    return False


def _footprints(subpanel: Subpanel) -> list[Footprint]:
    transformer = subpanel.transformer
    return [subpanel.footprint, transformer.footprint] if transformer else [subpanel.footprint]


def _shrunk(shape: shapely.Geometry) -> shapely.Geometry:
    return shape.buffer(-_GRAZE, join_style="mitre")


def _floor(subpanel: Subpanel) -> shapely.Geometry:
    parts = [
        area(corners) for each in _footprints(subpanel) for corners in (each.outline, each.working_space)
    ]
    # Grown first, so that no seam is left between equipment and its working space for a wall to hide in.
    return _shrunk(shapely.union_all(shapely.buffer(parts, SLACK, join_style="mitre")))


def _obstructs(one: Footprint, other: Footprint) -> bool:
    """Working spaces may overlap each other, but no equipment."""
    return any(
        _shrunk(area(a.outline)).intersects(area(corners))
        for a, b in ((one, other), (other, one))
        for corners in (b.outline, b.working_space)
    )


def _crowding_faults(here: list[tuple[Feeder, Subpanel]]) -> Iterator[str]:
    """How far apart two drawn sites are is the engineer's to say."""
    floors = [_floor(subpanel) for _, subpanel in here]
    for first, second in combinations(range(len(here)), 2):
        one = here[first][1]
        other = here[second][1]
        if (
            (one.site, other.site) != ("drawn", "drawn")
            and floors[first].intersects(floors[second])
            and any(_obstructs(a, b) for a in _footprints(one) for b in _footprints(other))
        ):
            yield f"{here[first][0].tag} and {here[second][0].tag} share a site, or are in each other's way."


def _drawn_site_faults(level: Level, feeders: list[Feeder]) -> Iterator[str]:
    for position in dict.fromkeys(site.position for site in level.sites):
        sites = [site for site in level.sites if math.dist(site.position, position) <= SLACK]
        tags = [feeder.tag for feeder in feeders if math.dist(feeder.hub, position) <= SLACK]
        if len(tags) > len(sites):
            yield f"{' and '.join(tags)} share a site."
        if len(tags) < sum(site.required for site in sites):
            x, y = position
            yield f"The required site at {x:.1f}, {y:.1f} on {level.name} has no subpanel."


class _Things:
    """All on a level that a found site keeps clear of."""

    def __init__(self, project: Project, level: Level) -> None:
        kinds = {
            "a stall": shapely.polygons(corner_array(level.stalls)),
            "a wall": [shape_of(wall) for wall in level.walls],
            "an obstruction": [shape_of(solid) for solid in level.solids],
            "a column": [shape_of(column) for column in level.columns],
            "a riser": [shapely.Point(each.position) for each in project.risers if level.id in each.levels],
            "a shut-out area": [area(each.points) for each in level.shut_outs],
            "a keep-out zone": [shape_of(zone) for zone in level.zones if zone.price is None],
            "a panel": [shape_of(panel).buffer(_PANEL_REACH) for panel in level.panels],
        }
        self._trees = {name: shapely.STRtree(shapes) for name, shapes in kinds.items()}

    def met_by(self, floor: shapely.Geometry) -> list[str]:
        return [name for name, tree in self._trees.items() if len(tree.query(floor, predicate="intersects"))]
