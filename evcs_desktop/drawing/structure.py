"""Draws what a level holds besides stalls: solids, walls, columns, zones and dimensions."""

import math
from functools import lru_cache
from itertools import pairwise

import shapely
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from ..model.garage.items import Dimension, Level, Solid, Wall, Zone
from ..model.garage.shapes import shape_of
from ..model.geometry import as_point
from ..model.project import Display
from ..model.units import format_length, format_money, length_unit
from .labels import Labels
from .palette import Palette, faded
from .pens import DASHED, NO_BRUSH, NO_PEN, SOLID, elided, pen
from .view import View, polygon


def draw_zones(painter: QPainter, view: View, level: Level, palette: Palette) -> None:
    for zone in level.zones:
        colour = palette.warning if zone.price is None else palette.zone
        if zone.closed:
            painter.setPen(pen(colour, 1.2, DASHED if zone.price is not None else Qt.PenStyle.DashDotLine))
            painter.setBrush(faded(colour, 0.1))
            painter.drawPolygon(view.polygon(zone.points))
        else:
            painter.setPen(pen(faded(colour, 0.45), 7, SOLID if zone.price is not None else DASHED))
            painter.drawPolyline(view.polygon(zone.points))


def draw_structure(painter: QPainter, view: View, level: Level, palette: Palette) -> None:
    painter.setPen(pen(palette.structure, 1))
    painter.setBrush(QColor(palette.solid))
    painter.drawPath(view.transform.map(_solid_path(level.solids)))
    painter.setBrush(NO_BRUSH)
    for wall in level.walls:
        firm = not wall.drillable
        painter.setPen(pen(palette.structure if firm else palette.faint, _wall_width(view, wall)))
        painter.drawPolyline(view.polygon(wall.points))
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(palette.structure))
    for column in level.columns:
        if view.shows(column.points[0], 5):
            painter.drawPolygon(view.polygon(column.points))
    for dimension in level.dimensions:
        _draw_dimension(painter, view, dimension, palette)


def _wall_width(view: View, wall: Wall) -> float:
    return min(max(0.2 * view.scale, 1.4), 8) * (1 if wall.drillable else 1.5)


def avoid_walls(view: View, level: Level, labels: Labels) -> None:
    for wall in level.walls:
        for start, end in pairwise(map(view.point, wall.points)):
            labels.avoid(QLineF(start, end), _wall_width(view, wall))


def label_structure(
    view: View, level: Level, labels: Labels, palette: Palette, display: Display, size: int
) -> None:
    for note in level.notes:
        labels.place(view.point(note.position), elided(note.text, 60 * size, size), size, palette.ink)
    for dimension in level.dimensions:
        middle = QLineF(*map(view.point, dimension.points)).center()
        labels.place(middle, format_length(math.dist(*dimension.points), display), size, palette.faint)
    areas: list[tuple[Solid | Zone, str, str]] = [
        (solid, solid.name, palette.ink) for solid in level.solids if solid.name
    ]
    areas += [
        (zone, zone_text(zone, display), palette.warning if zone.price is None else palette.zone)
        for zone in level.zones
    ]
    for item, text, colour in areas:
        shape = shape_of(item)
        middle = (
            shape.interpolate(0.5, normalized=True)
            if shape.geom_type == "LineString"
            else shape.point_on_surface()
        )
        labels.place(view.point(as_point(middle.coords[0])), elided(text, 30 * size, size), size, colour)


def zone_text(zone: Zone, display: Display) -> str:
    unit, metres = length_unit(display)
    price = "keep out" if zone.price is None else f"{format_money(zone.price * metres, display)}/{unit}"
    return f"{zone.name}: {price}" if zone.name else price


def _solid_path(solids: tuple[Solid, ...]) -> QPainterPath:
    path = QPainterPath()
    for ring in _solid_rings(solids):
        path.addPolygon(ring)
    return path


@lru_cache(maxsize=32)
def _solid_rings(solids: tuple[Solid, ...]) -> list:
    parts = shapely.get_parts(shapely.union_all([shape_of(solid) for solid in solids]))
    return [polygon(ring.coords) for ring in shapely.get_rings(parts)]


def _draw_dimension(painter: QPainter, view: View, dimension: Dimension, palette: Palette) -> None:
    line = QLineF(*map(view.point, dimension.points))
    painter.setPen(pen(palette.faint, 0.8))
    painter.drawLine(line)
    if line.length():
        across = QPointF(-line.dy(), line.dx()) * (5 / line.length())
        for end in (line.p1(), line.p2()):
            painter.drawLine(end - across, end + across)
