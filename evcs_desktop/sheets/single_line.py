"""Draws the single-line diagram from the top down, with a column for each group of chargers.

A piece of equipment stands over the first thing that it feeds, and its words to the right. A diagram too wide
for a sheet is cut between boards, and every sheet repeats what lies above its own.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ..drawing import one_line_symbols as symbols
from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, draw_text, one_line, pen, saved, text_width, wrapped
from ..reports.single_line import Diagram, Node, Symbol
from .sheet import Page, Sheet

_TITLE = "Single-line diagram"
_COLUMN = 158
_WIDEST_COLUMN = 240
_INDENT = 16
"""From a line to its words."""
_LEFT = 28
_SIZE = 8
_LINE = 10
_HEAD = 34
_FOOT = 40
_LARGEST = 1.6
_KEY = {
    "breaker": "Circuit breaker",
    "rcbo": "RCBO: breaker and RCD in one",
    "disconnect": "Disconnect",
    "rcd_a": "RCD",
    "rcd_b": "RCD",
    "meter": "Meter",
    "circuit_meter": "Meter",
    "sensors": "Current sensors",
}


def diagram_sheets(diagram: Diagram, page: Page) -> list[Sheet]:
    body = page.body(page.zoom)
    parts = _parts(diagram.sources, max(int((body.width() - _LEFT) // _COLUMN), 2))
    return [
        Sheet(_TITLE, page, page.zoom, partial(_draw, part, diagram.is_iec, body, number, len(parts)))
        for number, part in enumerate(parts, 1)
    ]


def _parts(nodes: Sequence[Node], columns: int) -> list[list[Node]]:
    """The nodes of each sheet. One that is too wide comes in several pieces."""
    parts: list[list[Node]] = [[]]
    for node in nodes:
        pieces = (
            [node] if node.ends <= columns else [node._replace(fed=fed) for fed in _parts(node.fed, columns)]
        )
        for piece in pieces:
            if sum(each.ends for each in parts[-1]) + piece.ends > columns:
                parts.append([])
            parts[-1].append(piece)
    return parts


def _draw(nodes: list[Node], is_iec: bool, body: QRectF, number: int, count: int, painter: QPainter) -> None:
    title = _TITLE + f", part {number} of {count}" * (count > 1)
    draw_text(painter, body.topLeft() + QPointF(0, 11), title, 17, PAPER.ink, bold=True)
    ends = sum(node.ends for node in nodes)
    column = min(max((body.width() / _LARGEST - _LEFT) / ends, _COLUMN), _WIDEST_COLUMN)
    width = _LEFT + column * ends
    height = max(_Drawer(None, is_iec, column).node(node, 0, 0) for node in nodes)
    scale = min(body.width() / width, (body.height() - _HEAD - _FOOT) / height, _LARGEST)
    with saved(painter):
        painter.translate(body.left() + max(body.width() - scale * width, 0) / 2, body.top() + _HEAD)
        painter.scale(scale, scale)
        _Drawer(painter, is_iec, column).side_by_side(nodes, _LEFT, 0)
    _draw_key(painter, nodes, is_iec, body)


class _Drawer:
    """With no painter, it only measures. Each step returns the height that it has come down to."""

    def __init__(self, painter: QPainter | None, is_iec: bool, column: float) -> None:
        self._column = column
        self._painter = painter
        self._is_iec = is_iec
        self._ink = PAPER.ink
        self._room = 0.0

    def side_by_side(self, nodes: Sequence[Node], x: float, y: float) -> float:
        bottom = y
        for node in nodes:
            bottom = max(bottom, self.node(node, x, y))
            x += self._column * node.ends
        return bottom

    def node(self, node: Node, x: float, y: float) -> float:
        self._ink = PAPER.stripe if node.is_existing else PAPER.ink
        self._room = self._column * node.ends - _INDENT - 14
        if node.kind != "source":
            y = self._line(x, y, y + 7)
            y = self._devices(node.before, x, y)
            y = self._line(x, y, self._words(node.wiring, x, y + 1) + 2)
            y = self._devices(node.after, x, y)
        name = node.name + (" (existing)" if node.is_existing and node.kind != "source" else "")
        if node.kind in ("source", "board"):
            top = y + self._symbol(node.kind, x, y)
            y = self._line(
                x, top, max(self._words(node.details, x, self._words([name], x, y + 2, True)) + 4, top)
            )
        else:
            y = self._line(x, y, y + 4)
            self._room -= 4
            below = self._words(node.details, x + 4, self._words([name], x + 4, y, True))
            top = y + self._symbol(node.kind, x, y)
            y = self._line(x, top, max(below, top)) if node.fed else max(below, top)
        if node.kind == "board" or len(node.fed) > 1:
            self._bus(x, x + self._column * (node.ends - node.fed[-1].ends), y, node.kind == "board")
        return self.side_by_side(node.fed, x, y)

    def _pen(self, weight: float = 1.0) -> QPainter | None:
        if self._painter:
            self._painter.setPen(pen(self._ink, weight))
            self._painter.setBrush(NO_BRUSH)
        return self._painter

    def _line(self, x: float, top: float, bottom: float) -> float:
        if painter := self._pen():
            painter.drawLine(QPointF(x, top), QPointF(x, bottom))
        return bottom

    def _bus(self, left: float, right: float, y: float, is_board: bool) -> None:
        if painter := self._pen(3 if is_board else 1):
            painter.drawLine(QPointF(left - 14 * is_board, y), QPointF(right + 60 * is_board, y))

    def _symbol(self, kind: str, x: float, y: float) -> float:
        """Returns its height."""
        if painter := self._pen():
            if kind == "transformer":
                symbols.windings(painter, QPointF(x, y), self._is_iec)
            elif kind != "board":
                (symbols.source if kind == "source" else symbols.charger)(painter, QPointF(x, y))
        return {"transformer": symbols.WINDINGS_HEIGHT, "board": 0}.get(kind, symbols.HEIGHT)

    def _devices(self, devices: Sequence[tuple[Symbol, str]], x: float, y: float) -> float:
        for kind, text in devices:
            if painter := self._pen():
                symbols.device(painter, QPointF(x, y), kind, self._is_iec)
            below = self._words([text], x, y + 4)
            y = self._line(x, y + symbols.HEIGHT, max(y + symbols.HEIGHT, below))
        return y

    def _words(self, texts: Sequence[str], x: float, y: float, bold: bool = False) -> float:
        size = _SIZE + bold
        for line in (line for text in texts for line in wrapped(one_line(text), self._room, size, bold)):
            if self._painter:
                draw_text(
                    self._painter, QPointF(x + _INDENT, y + _LINE / 2), line, size, PAPER.ink, bold=bold
                )
            y += _LINE + bold
        return y


def _draw_key(painter: QPainter, nodes: list[Node], is_iec: bool, body: QRectF) -> None:
    used = {_KEY[kind]: kind for node in _all(nodes) for kind, _ in (*node.before, *node.after)}
    x = body.left() + 8
    top = body.bottom() - _FOOT + 8
    for name, kind in used.items():
        painter.setPen(pen(PAPER.ink))
        painter.setBrush(NO_BRUSH)
        symbols.device(painter, QPointF(x, top), kind, is_iec)
        draw_text(painter, QPointF(x + 12, top + 9), name, _SIZE, PAPER.ink)
        x += text_width(name, _SIZE) + 36
    note = "Grey lines are existing. Branches that are wired alike are drawn once; each has its own breaker."
    draw_text(painter, QPointF(body.left(), body.bottom() - 5), note, _SIZE, PAPER.faint)


def _all(nodes: Sequence[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from _all(node.fed)
