"""Cuts a plan into tiles, and marks where they meet."""

from itertools import product
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ..drawing.palette import PAPER
from ..drawing.pens import draw_text, pen, saved, text_width
from ..model.geometry import Bounds, Floats


class Tile(NamedTuple):
    cell: tuple[int, int]
    bounds: Bounds
    """Between its match lines, along the sheet's axes."""


def tile_counts(bounds: Bounds, span: Floats) -> Floats:
    """Across and down. `span` is the metres that a tile covers."""
    return np.maximum(np.ceil(np.subtract(bounds[2:], bounds[:2]) / span - 1e-9), 1)


def tiles_over(bounds: Bounds, span: Floats) -> list[Tile]:
    """Centred on the bounds, in reading order."""
    (across, down) = map(int, tile_counts(bounds, span))
    (width, height) = span
    left = (bounds[0] + bounds[2] - across * width) / 2
    top = (bounds[1] + bounds[3] + down * height) / 2
    return [
        Tile(
            (row, column),
            (
                left + column * width,
                top - (row + 1) * height,
                left + (column + 1) * width,
                top - row * height,
            ),
        )
        for row, column in product(range(down), range(across))
    ]


def draw_match_lines(
    painter: QPainter, box: QRectF, cell: tuple[int, int], numbers: dict[tuple[int, int], int]
) -> None:
    edges = {
        (-1, 0): QLineF(box.topLeft(), box.topRight()),
        (1, 0): QLineF(box.bottomLeft(), box.bottomRight()),
        (0, -1): QLineF(box.topLeft(), box.bottomLeft()),
        (0, 1): QLineF(box.topRight(), box.bottomRight()),
    }
    for (down, across), edge in edges.items():
        if number := numbers.get((cell[0] + down, cell[1] + across)):
            painter.setPen(pen(PAPER.ink, 1.4, Qt.PenStyle.DashDotLine))
            painter.drawLine(edge)
            draw_note(
                painter,
                edge.center() + QPointF(across, down) * 9,
                f"MATCH LINE – SEE SHEET {number}",
                -90 if across else 0,
            )


def draw_note(painter: QPainter, centre: QPointF, text: str, turn: float) -> None:
    with saved(painter):
        painter.translate(centre)
        painter.rotate(turn)
        width = text_width(text, 8, bold=True) + 8
        painter.fillRect(QRectF(-width / 2, -6, width, 12), QColor(PAPER.background))
        draw_text(painter, QPointF(), text, 8, PAPER.ink, bold=True, align=0.5)
