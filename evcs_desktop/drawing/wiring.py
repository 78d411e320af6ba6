"""Draws a plan on one level: runs and chargers, with the boards of `equipment`."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ..model.garage.items import Level, Stall
from ..model.project import Display
from ..model.results.plan import Charger, Feeder, Leg, Plan
from ..model.units import format_length
from ..model.values import Point
from . import equipment, symbols
from .labels import Labels
from .palette import Palette, paler
from .pens import DASHED, NO_BRUSH, pen, square
from .spots import SMALLEST_SYMBOL, drawn_places, symbol_radius
from .stalls import within
from .view import View, polygon

_PORT_DEPTH = 0.3
LINK_WIDTH = 1.9
BUSWAY_WIDTH = 4.0
"""Times a branch's. Other branches pass along the row, so a link must stand out from them."""


def branches_by_kind(plan: Plan) -> dict[str, list[Charger]]:
    """By how each one's run is drawn."""
    kinds = defaultdict(list)
    for charger in plan.chargers:
        if charger.tier == "capable":
            kind = "empty"
        elif charger.fed_from:
            kind = "busway" if charger.busway else "link"
        else:
            kind = "branch" if charger.panel is None else "direct"
        kinds[kind].append(charger)
    return kinds


def legs_on(level: int, runs: Sequence[Charger | Feeder]) -> list[Leg]:
    """The parts of the runs that lie on the level with that id."""
    return [leg for run in runs for leg in run.legs if leg.level == level]


def draw_runs(painter: QPainter, view: View, level: Level, plan: Plan, palette: Palette) -> None:
    """Feeders are heavy, and branches light. A direct circuit is dashed, and empty conduit dotted."""
    radius = symbol_radius(view)
    light = min(max(radius / 4, 1), 1.7)
    pens = {
        "busway": pen(paler(palette.charger, palette), BUSWAY_WIDTH * light),
        "feeder": pen(palette.feeder, min(max(radius / 2, 1.8), 3.4)),
        "direct": pen(palette.charger, light, DASHED),
        "branch": pen(palette.charger, light),
        "empty": pen(palette.charger, light, Qt.PenStyle.DotLine),
        "link": pen(palette.charger, LINK_WIDTH * light),
    }
    lines, holes = _drawn_runs(plan, level.id)
    margin = BUSWAY_WIDTH * light / view.scale
    x0, y0, x1, y1 = view.visible
    sight = QRectF(x0, y0, x1 - x0, y1 - y0).adjusted(-margin, -margin, margin, margin)
    painter.setBrush(NO_BRUSH)
    for kind, line in pens.items():
        painter.setPen(line)
        for route, box in lines.get(kind, ()):
            if box.intersects(sight):
                painter.drawPolyline(view.transform.map(route))
    for hole in holes:
        symbols.core_hole(painter, view.point(hole), max(radius, 5), palette)


@lru_cache(maxsize=8)
def _drawn_runs(plan: Plan, level: int) -> tuple[dict[str, list[tuple[QPolygonF, QRectF]]], list[Point]]:
    """By kind, the routes in metres with a box round each; and the core holes."""
    runs: dict[str, Sequence[Charger | Feeder]] = {"feeder": plan.feeders, **branches_by_kind(plan)}
    lines = {}
    for kind, alike in runs.items():
        routes = [polygon(leg.route) for leg in legs_on(level, alike) if len(leg.route) > 1]
        # A box of no width meets nothing.
        lines[kind] = [(route, route.boundingRect().adjusted(0, 0, 0.01, 0.01)) for route in routes]
    return lines, list(dict.fromkeys(hole for leg in legs_on(level, plan.runs) for hole in leg.holes))


def draw_equipment(
    painter: QPainter,
    view: View,
    level: Level,
    plan: Plan,
    served: dict[Charger, list[Stall]],
    labels: Labels,
    palette: Palette,
) -> None:
    radius = symbol_radius(view)
    places = drawn_places(view, level, plan)
    shown = {
        charger: view.point(places[charger.tag]) for charger in served if view.shows(charger.position, 10)
    }
    if radius >= SMALLEST_SYMBOL:
        painter.setPen(pen(palette.charger, 0.8))
        painter.setBrush(QColor(palette.charger))
        for charger, spot in shown.items():
            if charger.tier != "installed":
                painter.drawLine(view.point(charger.position), spot)
                continue
            for stall in served[charger]:
                port = view.point(within(stall, _PORT_DEPTH))
                painter.drawLine(spot, port)
                painter.drawEllipse(port, radius / 5, radius / 5)
    equipment.draw_boards(painter, view, level, plan, radius, labels, palette)
    if radius < SMALLEST_SYMBOL:
        painter.setPen(QPen(QColor(palette.charger), 2 * radius, c=Qt.PenCapStyle.SquareCap))
        painter.drawPoints(list(shown.values()))
        return
    for charger, spot in shown.items():
        if charger.tier == "installed":
            symbols.charger(painter, spot, radius, charger.ports, charger.mount, palette)
        else:
            symbols.outlet(painter, spot, radius, charger.tier, palette)
        labels.reserve(square(spot, radius * (1 if charger.tier == "installed" else 0.6)))


def reserve_holes(view: View, level: Level, plan: Plan, labels: Labels) -> None:
    for hole in _drawn_runs(plan, level.id)[1]:
        if view.shows(hole):
            labels.reserve(square(view.point(hole), 0.6 * max(symbol_radius(view), 5)))


def avoid_runs(
    view: View, level: Level, plan: Plan, served: dict[Charger, list[Stall]], labels: Labels
) -> None:
    """And the dots that mark the ports."""
    for stall in (stall for each, group in served.items() if each.tier == "installed" for stall in group):
        port = view.point(within(stall, _PORT_DEPTH))
        labels.avoid(QLineF(port, port), 0.4 * symbol_radius(view))
    pieces = {piece for leg in legs_on(level.id, plan.runs) for piece in pairwise(leg.route)}
    for start, end in pieces:
        labels.avoid(QLineF(view.point(start), view.point(end)), 2)


def reserve_feeders(view: View, level: Level, plan: Plan, labels: Labels) -> None:
    """Keeps later labels off the stretches that run level or upright in the view."""
    for a, b in (piece for leg in legs_on(level.id, plan.feeders) for piece in pairwise(leg.route)):
        box = QRectF(view.point(a), view.point(b)).normalized().adjusted(-1, -1, 1, 1).intersected(view.frame)
        if 0 < min(box.width(), box.height()) < 4:
            labels.reserve(box)


def label_equipment(
    view: View,
    level: Level,
    plan: Plan,
    labels: Labels,
    palette: Palette,
    size: int,
    suffixes: dict[str, str],
) -> dict[str, QRectF | None]:
    """Returns where each tag went."""
    boxes = {}
    radius = symbol_radius(view)
    places = drawn_places(view, level, plan)
    for charger in plan.chargers:
        # The outlets of a circuit are numbered on from its first, and their tags would hide the stalls'.
        is_tagged = charger.tier == "installed" or not charger.fed_from
        if is_tagged and charger.level == level.id and view.shows(charger.position):
            clear = radius * (1.45 if len(charger.route) == 1 else 1.1)
            text = charger.tag + suffixes.get(charger.tag, "")
            boxes[charger.tag] = labels.place(
                view.point(places[charger.tag]),
                text,
                size,
                palette.charger,
                clear=clear,
                bold=True,
            )
    return boxes


def label_runs(
    view: View,
    level: Level,
    plan: Plan,
    labels: Labels,
    palette: Palette,
    display: Display,
    size: int,
    boards: Mapping[str, str],
    sized: bool,
    tags: Mapping[str, QRectF | None],
) -> None:
    """Each branch's length by its charger's tag, and each feeder's on a long stretch towards its end.

    `boards` names the board to give with a branch's length, by its charger's tag. `sized` adds the sizes.
    """

    def measures(run: Charger | Feeder) -> str:
        length = format_length(run.length, display, 1)
        if not (sized and run.circuit):
            return length
        # Shared conduits have labels of their own.
        return f"{length}, {run.circuit.conductor}" + f" in {run.circuit.conduit}" * (not plan.trunks)

    places = drawn_places(view, level, plan)
    for charger in plan.chargers:
        if charger.level == level.id and charger.length >= 0.05 and not charger.fed_from:
            spot = view.point(places[charger.tag])
            length = measures(charger)
            labels.place(
                spot,
                f"{boards[charger.tag]}: {length}" if boards else length,
                size - 1,
                palette.charger,
                clear=symbol_radius(view) * 1.1,
                follows=tags.get(charger.tag),
            )
    legs = [(feeder, leg) for feeder in plan.feeders for leg in feeder.legs if leg.level == level.id]
    for feeder, leg in legs:
        pieces = [QLineF(view.point(a), view.point(b)) for a, b in pairwise(leg.route)]
        spots: list[tuple[float, QPointF]] = [
            (math.sqrt(piece.length()) * (place + 1) ** 2 * share, piece.pointAt(share))
            for place, piece in enumerate(pieces)
            for share in (0.3, 0.6)
        ]
        in_sight = [(merit, spot) for merit, spot in spots if view.frame.contains(spot)]
        if in_sight:
            spot = max(in_sight, key=lambda each: each[0])[1]
            labels.place(
                spot,
                f"to {feeder.tag}: {measures(feeder)}",
                size,
                palette.feeder,
                clear=2,
            )
