"""The drags that change a plan. Each shows what its release will do, and plans nothing until then."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from ...drawing import constraints, symbols
from ...drawing.palette import Palette, faded
from ...drawing.pens import DASHED, NO_BRUSH, pen
from ...drawing.spots import symbol_radius
from ...drawing.view import View
from ...model.constraints import Place
from ...model.edits.pins import group_at
from ...model.edits.places import is_in_a_solid, on_wall_face, station
from ...model.garage.hubs import hub_places
from ...model.geometry import as_point, as_points, norm
from ...model.picking import stall_at
from ...model.project import stall_index
from ...model.results.plan import Charger, Feeder, Plan
from ...model.results.rules import rule_of
from ...model.settings import SiteKind
from ...model.values import Point
from ...model.wording import listed
from ...reports.boards import SITE_NAMES
from ..canvas.level_view import LevelView
from ..canvas.marks import highlight
from .tool import Pointer

_PULL = 14
"""Pixels from which a site, wall or board attracts what is dragged."""


class PlanDrag:
    hint = ""
    readout = ""
    """What a release would do."""

    def __init__(self, canvas: LevelView, plan: Plan) -> None:
        self.canvas = canvas
        self.plan = plan
        self.project = canvas.document.committed
        self.level = canvas.document.level
        self.point: Point = (0, 0)

    @property
    def pull(self) -> float:
        return _PULL / self.canvas.view.scale

    def move(self, pointer: Pointer) -> None:
        raise NotImplementedError

    def drop(self) -> None:
        raise NotImplementedError

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        raise NotImplementedError

    def draw_bands(self, painter: QPainter, view: View, ends: Sequence[Point], palette: Palette) -> None:
        """Rubber bands from what stays to what is dragged."""
        painter.setPen(pen(palette.accent, 1.4, DASHED))
        for end in ends:
            painter.drawLine(view.point(end), view.point(self.point))

    def ends_of(self, run: Charger | Feeder) -> list[Point]:
        """Where a run starts and ends on this level."""
        routes = [leg.route for leg in run.legs if leg.level == self.level.id]
        return [routes[-1][0], routes[-1][-1]]


class SubpanelDrag(PlanDrag):
    def __init__(self, canvas: LevelView, plan: Plan, feeder: Feeder) -> None:
        from ...planning.sites.finder import sites_of  # slow to load, and not needed to open the window

        super().__init__(canvas, plan)
        self._feeder = feeder
        self._sites: list[tuple[Place, SiteKind, Point]] = []
        """Each with a point on the side that it faces."""
        if feeder.block is None:
            self.hint = "Drop it on a dashed site, on a wall, or anywhere. Ctrl inverts snapping; Esc aborts."
            for site in sites_of(self.project):
                facing = float(round(math.degrees(math.atan2(site.facing[1], site.facing[0]))) % 360)
                place = Place(site.level, site.position, facing if site.kind == "walls" else None)
                self._sites += [(place, site.kind, site.side)] * (site.level == self.level.id)
        else:
            self.hint = "In the rows layout a board stays on its block, at a dashed place. Esc aborts."
            block = next(block for block in self.level.blocks if block.id == feeder.block)
            hubs = as_points(hub_places(block, self.project.settings.hub)[0])
            self._sites = [(Place(self.level.id, hub), "drawn", hub) for hub in hubs]
        self._place = Place(feeder.level, feeder.hub)
        self._kind: SiteKind = "drawn"

    def move(self, pointer: Pointer) -> None:
        point = pointer.point
        snaps = pointer.snapping.corners
        on_block = self._feeder.block is not None
        near = [
            site
            for site in self._sites
            if on_block or (snaps and math.dist(site[0].position, point) <= self.pull)
        ]
        self._kind = "drawn"
        if near:
            self._place, self._kind, _ = min(near, key=lambda site: math.dist(site[2], point))
            self.readout = "" if on_block else SITE_NAMES[self._kind]
        elif snaps and (face := on_wall_face(self.level, point, self.pull)):
            self._place = face
            self.readout = "On a wall"
        else:
            self._place = Place(self.level.id, as_point(np.round(point, 2)))
            inside = is_in_a_solid(self.project, self._place)
            self.readout = "Not inside an obstruction" if inside else "Free-standing"
        self.point = self._place.position

    def drop(self) -> None:
        if math.dist(self.point, self._feeder.hub) > 1e-6:
            self.canvas.acts.move_subpanel(self._feeder, self._place, self._kind)

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        for place, _, _ in self._sites:
            if view.shows(place.position):
                symbols.site(painter, view.point(place.position), 6, False, palette)
        chargers = [
            each.position for each in self.plan.chargers_of(self._feeder) if each.level == self.level.id
        ]
        self.draw_bands(painter, view, [self.ends_of(self._feeder)[0], *chargers], palette)
        symbols.subpanel(painter, view.point(self.point), 5.5, palette)


class FeedDrag(PlanDrag):
    """Takes the board's end of a run."""

    hint = "Drop it on the board that is to feed it. Esc aborts."

    def __init__(self, canvas: LevelView, plan: Plan, run: Charger | Feeder) -> None:
        super().__init__(canvas, plan)
        self._run = run
        places: dict[int | str, Point] = {panel.id: panel.position for panel in self.level.panels}
        places |= {feeder.tag: feeder.hub for feeder in plan.feeders if feeder.level == self.level.id}
        self._boards = [
            (places[key], name, key) for name, key in canvas.acts.boards_for(run) if key in places
        ]
        self.board: int | str | None = None

    def move(self, pointer: Pointer) -> None:
        near = [board for board in self._boards if math.dist(board[0], pointer.point) <= self.pull]
        self.point = pointer.point
        self.board = None
        self.readout = "Drop it on a ringed board"
        if near:
            self.point, name, self.board = min(near, key=lambda board: math.dist(board[0], pointer.point))
            self.readout = f"Feed {self._run.tag} from {name}"

    def drop(self) -> None:
        upstream = self.plan.upstream_of(self._run)
        if self.board is None:
            self.canvas.document.refused.emit("A run starts at a board. Drop its end on one.")
        elif self.board != (upstream.tag if upstream else self._run.panel):
            self.canvas.acts.feed([self._run], self.board)

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        painter.setPen(pen(palette.accent, 1.6))
        for position, _, key in self._boards:
            painter.setBrush(faded(palette.accent, 0.3) if key == self.board else NO_BRUSH)
            painter.drawEllipse(view.point(position), _PULL, _PULL)
        self.draw_bands(painter, view, self.ends_of(self._run)[1:], palette)


class ChargerDrag(PlanDrag):
    """To other stalls, or onto a board that is to feed it."""

    hint = "Drop it on the stalls that it is to serve. Esc aborts."

    def __init__(self, canvas: LevelView, plan: Plan, charger: Charger) -> None:
        super().__init__(canvas, plan)
        self._charger = charger
        self._index = stall_index(self.project)
        self._feed = FeedDrag(canvas, plan, charger)
        self._stalls: tuple[int, ...] | None = None

    def move(self, pointer: Pointer) -> None:
        ports = self._charger.ports
        self.point = pointer.point
        hit = stall_at(self.level, pointer.point)
        self._stalls = hit and group_at(hit[0], hit[1].id, pointer.point, ports)
        self._feed.move(pointer)
        if self._stalls:
            self.readout = listed([self._index[stall].label for stall in self._stalls])
        elif self._feed.board is not None:
            self.readout = self._feed.readout
        else:
            self.readout = f"No {ports}-port charger fits here" if hit else "Drop it on a stall"

    def drop(self) -> None:
        if self._stalls:
            if set(self._stalls) != set(self._charger.stalls):
                self.canvas.acts.move_charger(self._charger, self._stalls)
        elif self._feed.board is not None:
            self._feed.drop()
        else:
            self.canvas.document.refused.emit(
                f"{self._charger.tag} stays where it was. A charger serves one usable stall, "
                "two that adjoin, or four in a square."
            )

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        charger = self._charger
        highlight(painter, view, [self._index[stall].stall for stall in self._stalls or ()], palette.accent)
        self.draw_bands(painter, view, [charger.position], palette)
        radius = max(symbol_radius(view), 6)
        symbols.charger(painter, view.point(self.point), radius, charger.ports, charger.mount, palette)


class RouteDrag(PlanDrag):
    """Takes a run, or all those in a conduit or box, at a point on it."""

    hint = "Drop it where it is to pass. Ctrl inverts snapping; Esc aborts."

    def __init__(self, canvas: LevelView, plan: Plan, runs: Sequence[Charger | Feeder], taken: Point) -> None:
        super().__init__(canvas, plan)
        self._runs = runs
        rules = [rule_of(self.project.fixed, run) for run in runs]
        vias = [[at for at in rule.run.via if at.level == self.level.id] if rule else [] for rule in rules]
        held = [at for via in vias for at in via if math.dist(at.position, taken) <= self.pull]
        self._taken = held[0] if held else Place(self.level.id, taken)
        self._anchors: list[Point] = []
        for run, via in zip(runs, vias, strict=True):
            start, end = self.ends_of(run)
            stops = sorted({*via, self._taken}, key=lambda at: station(run, at))
            points = [start, *(at.position for at in stops), end]
            place = stops.index(self._taken) + 1
            self._anchors += [points[place - 1], points[place + 1]]
        self.readout = f"Run to {listed([run.tag for run in runs], most=4)} passes here"

    def move(self, pointer: Pointer) -> None:
        reach = self.pull / 2
        self.point = pointer.snapping.point(self.project, self.level, pointer.point, reach, None, set())

    def drop(self) -> None:
        self.canvas.acts.route(self._runs, self._taken, self.point)

    def draw(self, painter: QPainter, view: View, palette: Palette) -> None:
        self.draw_bands(painter, view, list(set(self._anchors)), palette)
        constraints.waypoint(painter, view.point(self.point), 7, palette)


def feed_grip(view: View, level: int, plan: Plan, run: Charger | Feeder) -> QPointF | None:
    """The handle for a run's start: a little way along it, clear of equipment, which has drags of its own."""
    routes = [leg.route for leg in run.legs if leg.level == level]
    if not routes:
        return None
    clear = _PULL / view.scale
    if len(routes[0]) > 1:
        line = shapely.LineString(routes[0])
        equipment = np.array(
            [routes[0][-1], *(each.legs[-1].route[-1] for each in plan.runs if each.level == level)]
        )
        for along in np.arange(1.4 * clear, min(line.length, 8 * clear), 0.5 * clear):
            grip = as_point(line.interpolate(along).coords[0])
            if norm(equipment - grip).min() > clear:
                return view.point(grip)
    # The run is too short or too crowded to hold it.
    return view.point(routes[0][0]) + QPointF(-_PULL, _PULL)
