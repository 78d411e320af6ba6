"""What the canvas draws that is no part of the garage: the grid, highlights and captions."""

import math
from collections.abc import Iterable, Sequence, Set

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from ...drawing.palette import Palette, faded
from ...drawing.pens import NO_BRUSH, draw_text, pen, saved, text_width
from ...drawing.stalls import fill_block
from ...drawing.view import View
from ...model.edits.items import Item
from ...model.garage.grid import from_cells, to_cells
from ...model.garage.items import Dimension, Grid, Level, Wall, Zone, points_of
from ...model.garage.shapes import block_bounds
from ...model.geometry import bounds_meet
from ...model.picking import things_on
from ...model.project import Project, block_index

_LEAST_GRID_SPACING = 7


def draw_grid(painter: QPainter, view: View, grid: Grid, palette: Palette) -> None:
    every = 5 ** max(math.ceil(math.log(_LEAST_GRID_SPACING / (min(grid.cell) * view.scale), 5)), 0)
    x0, y0, x1, y1 = view.visible
    cells = to_cells(grid, np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])) / every
    (left, top) = np.floor(cells.min(axis=0))
    (right, bottom) = np.ceil(cells.max(axis=0))
    ends = [((x, top), (x, bottom)) for x in np.arange(left, right + 1)]
    ends += [((left, y), (right, y)) for y in np.arange(top, bottom + 1)]
    lines = from_cells(grid, np.array(ends) * every).reshape(-1, 4).tolist()
    with saved(painter):
        painter.setTransform(view.transform, combine=True)
        painter.setPen(pen(palette.grid, 0))
        painter.drawLines([QLineF(*line) for line in lines])


def highlight(painter: QPainter, view: View, items: Iterable[Item], colour: str) -> None:
    painter.setPen(pen(colour, 1.6))
    painter.setBrush(faded(colour, 0.22))
    for item in items:
        points = points_of(item)
        if len(points) == 1:
            painter.drawEllipse(view.point(points[0]), 14, 14)
        elif isinstance(item, Wall | Dimension) or (isinstance(item, Zone) and not item.closed):
            painter.setPen(pen(faded(colour, 0.75), 4))
            painter.drawPolyline(view.polygon(points))
            painter.setPen(pen(colour, 1.6))
        else:
            painter.drawPolygon(view.polygon(points))


def draw_selection(
    painter: QPainter, view: View, project: Project, level: Level, selection: Set[int], palette: Palette
) -> None:
    highlight(
        painter, view, (thing for thing in things_on(project, level) if thing.id in selection), palette.accent
    )
    for block in level.blocks if selection else ():
        if bounds_meet(block_bounds(block), view.visible):
            chosen = block_index(block, level.id).keys() & selection
            if len(chosen) == len(block.stalls):
                fill_block(painter, view, block)
            elif chosen:
                highlight(
                    painter, view, (stall for stall in block.stalls if stall.id in chosen), palette.accent
                )


def draw_card(painter: QPainter, box: QRectF, palette: Palette, edge: str = "") -> None:
    painter.setPen(pen(edge or palette.solid))
    painter.setBrush(faded(palette.background, 0.94))
    painter.drawRoundedRect(box, 4, 4)


def draw_caption(
    painter: QPainter,
    frame: QRectF,
    spot: QPointF,
    text: str,
    palette: Palette,
    colour: str,
    align: float = 0.0,
) -> None:
    width = text_width(text, 12, bold=True) + 16
    left = min(spot.x() - align * width, frame.right() - width - 2)
    top = min(spot.y(), frame.bottom() - 26)
    box = QRectF(max(left, 2), max(top, 2), width, 24)
    draw_card(painter, box, palette, colour)
    draw_text(painter, box.center(), text, 12, colour, bold=True, align=0.5)


def draw_advice(painter: QPainter, frame: QRectF, lines: Sequence[str], palette: Palette) -> None:
    """A heading and a list, in the middle of the frame."""
    box = QRectF(0, 0, max(text_width(line, 14) for line in lines) + 56, 28 * len(lines) + 36)
    box.moveCenter(frame.center())
    draw_card(painter, box, palette)
    for number, line in enumerate(lines):
        spot = box.topLeft() + QPointF(28, 32 + 28 * number)
        draw_text(
            painter,
            spot,
            line,
            14 if number else 17,
            palette.faint if number else palette.ink,
            bold=not number,
        )


def draw_crosshair(painter: QPainter, spot: QPointF, colour: str, reach: float = 6) -> None:
    painter.setPen(pen(colour, 1.4))
    painter.setBrush(NO_BRUSH)
    for arm in (QPointF(reach, 0), QPointF(0, reach)):
        painter.drawLine(spot - arm, spot + arm)
