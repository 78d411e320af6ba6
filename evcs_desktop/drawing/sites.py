"""Draws where the engineer offers or forbids subpanels."""

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter

from ..model.garage.items import Level, ShutOut, Site
from ..model.garage.shapes import shape_of
from ..model.geometry import as_point, bounds_meet, rotate
from . import symbols
from .palette import Palette, faded
from .pens import DASHED, NO_BRUSH, pen
from .view import View

SITE_RADIUS = 9.0
"""Larger than a subpanel's symbol, so that it still shows round one that stands there."""
_HATCH_SPACING = 11


def draw_shut_outs(painter: QPainter, view: View, level: Level, palette: Palette) -> None:
    """Hatched with lines, since a pattern brush would print as a picture."""
    painter.setBrush(NO_BRUSH)
    for area in level.shut_outs:
        painter.setPen(pen(faded(palette.feeder, 0.3), 0.7))
        painter.drawLines(_hatching(view, area))
        painter.setPen(pen(faded(palette.feeder, 0.7), 1, DASHED))
        painter.drawPolygon(view.polygon(area.points))


def draw_site(painter: QPainter, view: View, site: Site, palette: Palette) -> None:
    """With an arrow where it faces a chosen way."""
    spot = view.point(site.position)
    ahead = QPointF()
    if site.facing is not None:
        x, y = rotate((1.0, 0.0), site.facing - view.angle)
        ahead = QPointF(x, -y)
    symbols.site(painter, spot, SITE_RADIUS, site.required, palette, ahead)


def _hatching(view: View, area: ShutOut) -> list[QLineF]:
    shape = shape_of(area)
    if not bounds_meet(shape.bounds, view.visible):
        return []
    x0, y0 = np.maximum(shape.bounds[:2], view.visible[:2])
    x1, y1 = np.minimum(shape.bounds[2:], view.visible[2:])
    spacing = _HATCH_SPACING / view.scale
    # Each line is x - y = offset, with offsets tied to the garage so that the hatching pans with it.
    offsets = np.arange((x0 - y1) // spacing, (x1 - y0) // spacing + 2) * spacing
    lines = shapely.linestrings([[(offset + y0, y0), (offset + y1, y1)] for offset in offsets])
    pieces = shapely.get_parts(shapely.intersection(lines, shape))
    return [
        QLineF(view.point(as_point(piece.coords[0])), view.point(as_point(piece.coords[-1])))
        for piece in pieces
        if piece.length
    ]
