"""Draws a plan's disconnects, emergency shutoffs, meter and load controller. The rest are inside boards."""

from collections.abc import Callable, Iterator, Set

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from ..electrical.devices import NAMES
from ..model.garage.items import Level
from ..model.results.plan import Plan
from ..model.results.protection import DeviceKind
from .labels import Labels
from .palette import Palette
from .pens import draw_text, pen, square
from .view import View
from .wiring import symbol_radius

Symbol = Callable[[QPainter, QPointF, float, Palette], None]
_SMALLEST_SYMBOL = 3
"""Chargers are mere dots below this radius, and devices are left out."""
_RINGS = 6


def disconnect(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    """A box with its handle."""
    _outlined(painter, palette)
    painter.drawRect(square(spot - QPointF(0.3 * radius, 0), 0.7 * radius))
    elbow = spot + QPointF(radius, 0)
    painter.drawPolyline([spot + QPointF(0.4 * radius, 0), elbow, elbow - QPointF(0, 0.8 * radius)])


def shutoff(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    """A push button in its box."""
    _outlined(painter, palette)
    painter.drawRect(square(spot, radius))
    painter.setBrush(QColor(palette.warning))
    painter.drawEllipse(spot, 0.62 * radius, 0.62 * radius)


def meter(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    _outlined(painter, palette)
    painter.drawEllipse(spot, radius, radius)
    draw_text(painter, spot, "M", max(round(1.3 * radius), 1), palette.ink, bold=True, align=0.5)


def controller(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    _outlined(painter, palette)
    painter.drawRect(square(spot, radius))
    draw_text(painter, spot, "C", max(round(1.4 * radius), 1), palette.ink, bold=True, align=0.5)


def sensors(painter: QPainter, spot: QPointF, radius: float, palette: Palette) -> None:
    """A ring round a conductor."""
    _outlined(painter, palette)
    painter.drawEllipse(spot, 0.65 * radius, 0.65 * radius)
    painter.drawLine(spot - QPointF(0, radius), spot + QPointF(0, radius))


SYMBOLS: dict[DeviceKind, Symbol] = {
    "disconnect": disconnect,
    "shutoff": shutoff,
    "meter": meter,
    "controller": controller,
    "sensors": sensors,
}


def draw_devices(
    painter: QPainter, view: View, level: Level, plan: Plan, labels: Labels, palette: Palette
) -> list[tuple[QPointF, str]]:
    """One that shares a place with a charger or a board goes beside it.

    Returns the tags, with their spots.
    """
    size = symbol_radius(view)
    tags = []
    for device in (plan.devices or ()) if size >= _SMALLEST_SYMBOL else ():
        if device.kind not in SYMBOLS or device.level != level.id or not view.shows(device.position):
            continue
        spot = view.point(device.position)
        radius = size * (0.65 if device.kind == "disconnect" else 0.9)
        if device.at or device.panel is not None:
            room = labels.find_room(spot, radius, radius, size + 1, palette.ink, _RINGS)
            spot = room.center() if room else spot
        else:
            labels.reserve(square(spot, radius))
        SYMBOLS[device.kind](painter, spot, radius, palette)
        if device.kind != "disconnect":
            tags.append((spot, device.tag))
    return tags


def legend_entries(plan: Plan, levels: Set[int]) -> Iterator[tuple[Symbol, str]]:
    kinds = {device.kind for device in plan.devices or () if device.level in levels}
    return ((symbol, NAMES[kind]) for kind, symbol in SYMBOLS.items() if kind in kinds)


def _outlined(painter: QPainter, palette: Palette) -> None:
    painter.setPen(pen(palette.ink, 0.9))
    painter.setBrush(QColor(palette.background))
