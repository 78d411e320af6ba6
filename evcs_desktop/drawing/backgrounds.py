"""Draws what lies under a level: its picture, its traced lines, and the level below."""

import math
from functools import lru_cache
from itertools import islice, pairwise

import numpy as np
from PySide6.QtCore import QBuffer, QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QImageReader, QPainter

from ..model.garage.items import Level
from ..model.garage.underlay import Picture, Tracing
from ..model.geometry import Bounds, bounds_meet, bounds_of
from .labels import Labels
from .palette import Palette, faded
from .pens import NO_BRUSH, elided, pen, saved
from .stalls import fill_block
from .view import View

_LINES_A_BATCH = 500
_LEAST_SCALE_FOR_TEXT = 8
_MOST_TEXTS = 200


def draw_underlays(painter: QPainter, view: View, level: Level, palette: Palette, on_paper: bool) -> None:
    if level.picture and level.picture.visible:
        _draw_picture(painter, view, level.picture, on_paper, QColor(palette.background).lightness() < 128)
    if level.tracing and level.tracing.visible:
        with saved(painter):
            painter.setTransform(view.transform, combine=True)
            painter.setPen(pen(faded(palette.stripe, 0.6), 0.4 / view.scale if on_paper else 0))
            for bounds, lines in _batches(level.tracing):
                if bounds_meet(bounds, view.visible):
                    painter.drawLines(lines)


def label_tracing(view: View, level: Level, labels: Labels, palette: Palette, size: int) -> None:
    if level.tracing and level.tracing.visible and view.scale >= _LEAST_SCALE_FOR_TEXT:
        for spot, text in islice((each for each in level.tracing.texts if view.shows(each[0])), _MOST_TEXTS):
            labels.place(view.point(spot), elided(text, 20 * size, size), size, palette.stripe)


def draw_level_below(painter: QPainter, view: View, level: Level, palette: Palette) -> None:
    painter.setPen(pen(faded(palette.accent, 0.3), 1))
    painter.setBrush(NO_BRUSH)
    for block in level.blocks:
        fill_block(painter, view, block)
    for wall in level.walls:
        painter.drawPolyline(view.polygon(wall.points))
    for area in level.solids + level.columns:
        painter.drawPolygon(view.polygon(area.points))


@lru_cache(maxsize=4)
def decoded(data: bytes) -> QImage:
    """Turned as its EXIF data says. A null image where the data is damaged."""
    buffer = QBuffer()
    buffer.setData(data)
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    return reader.read()


def _draw_picture(painter: QPainter, view: View, picture: Picture, on_paper: bool, inverted: bool) -> None:
    with saved(painter):
        painter.setOpacity(painter.opacity() * picture.opacity)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.translate(view.point(picture.origin))
        painter.rotate(view.angle - picture.angle)
        width, height = (side * view.scale for side in picture.size)
        excess = decoded(picture.data).width() / max(width * painter.device().devicePixelRatioF(), 16)
        halvings = 0 if on_paper else int(math.log2(max(excess, 1)))
        painter.drawImage(QRectF(0, -height, width, height), _halved(picture.data, halvings, inverted))


@lru_cache(maxsize=8)
def _halved(data: bytes, times: int, inverted: bool) -> QImage:
    """Drawn straight from a far larger image, a plan's thin lines would vanish."""
    image = decoded(data)
    image = (
        image.scaledToWidth(image.width() >> times, Qt.TransformationMode.SmoothTransformation)
        if times
        else QImage(image)
    )
    if inverted:
        image.invertPixels()
    return image


@lru_cache(maxsize=8)
def _batches(tracing: Tracing) -> list[tuple[Bounds, list[QLineF]]]:
    """Lines in batches of neighbours, so that those out of sight are skipped."""
    pieces = np.array([piece for line in tracing.lines for piece in pairwise(line)]).reshape(-1, 4)
    pieces = pieces[np.lexsort((pieces[:, 1], pieces[:, 0] // 20))]
    batches = (pieces[first : first + _LINES_A_BATCH] for first in range(0, len(pieces), _LINES_A_BATCH))
    return [(bounds_of(batch), [QLineF(*piece) for piece in batch.tolist()]) for batch in batches]
