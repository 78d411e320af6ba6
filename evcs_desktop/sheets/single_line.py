"""The single-line diagram as strips, so that it runs on over columns and sheets like a table."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ..drawing import symbols
from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, draw_text, elided, pen, text_width
from ..reports.single_line import Diagram, Limb
from .strips import Strip, heading

WIDTH = 490
_WIDEST = 620
_PANEL_BUS = 10
_INDENT = 30
"""From one bus to the next."""
_END = 112
"""The room for the name of what a run leads to."""
_HEIGHTS = {"branch": 25, "feeder": 39, "primary": 50, "secondary": 39}
_RUN = 17
"""How far below the top of its strip a run is drawn."""


def diagram_strips(diagram: Diagram, width: float) -> list[Strip]:
    """A strip for each run. One that leads to a board stays with the next."""
    source = Strip(24, partial(_draw_panel, diagram.panel), keep_with_next=True)
    again = [*heading(f"{diagram.title} (continued)", width), source]
    return [
        *heading(diagram.title, width),
        source,
        *(
            Strip(_HEIGHTS[limb.kind], partial(_draw_limb, limb), limb.kind != "branch", again)
            for limb in diagram.limbs
        ),
    ]


def _draw_panel(text: str, painter: QPainter, box: QRectF) -> None:
    spot = QPointF(box.left() + _PANEL_BUS, box.top() + 10)
    _line(painter, 3, spot, QPointF(spot.x(), box.bottom()))
    symbols.panel(painter, spot, 8, PAPER)
    draw_text(
        painter,
        spot + QPointF(14, 0),
        elided(text, box.width() - 30, 10, bold=True),
        10,
        PAPER.ink,
        bold=True,
    )


def _draw_limb(limb: Limb, painter: QPainter, box: QRectF) -> None:
    """Out to the right. From a board or transformer it comes back to where the next run starts."""
    bus = box.left() + _PANEL_BUS + _INDENT * (len(limb.buses) - 1)
    end = QPointF(min(box.right(), box.left() + _WIDEST) - _END, box.top() + _RUN)
    _draw_buses(painter, limb, box)
    if limb.kind == "secondary":
        _draw_secondary(painter, limb, QPointF(bus + _INDENT, box.top()), end)
    else:
        _draw_run(painter, limb, QPointF(bus, end.y()), end)
    if limb.charger:
        symbols.charger(painter, end, 6.5, limb.charger.ports, limb.charger.mount, PAPER)
    else:
        back = box.bottom() - 8
        corners = [(end.x(), back), (bus + _INDENT, back), (bus + _INDENT, box.bottom())]
        _line(painter, 1.6 if limb.kind == "primary" else 2.2, end, *(QPointF(*each) for each in corners))
        if limb.kind == "primary":
            _draw_transformer(painter, limb, end)
        else:
            symbols.subpanel(painter, end, 4.6, PAPER)
    draw_text(painter, end + QPointF(13, 0), limb.end, 9, PAPER.ink, bold=not limb.charger)
    draw_text(painter, end + QPointF(13, 10), limb.detail, 8, PAPER.ink)


def _draw_buses(painter: QPainter, limb: Limb, box: QRectF) -> None:
    for depth, goes_on in enumerate(limb.buses):
        x = box.left() + _PANEL_BUS + _INDENT * depth
        starts_here = depth == len(limb.buses) - 1 and limb.kind != "secondary"
        if goes_on or starts_here:
            bottom = box.bottom() if goes_on else box.top() + _RUN + 0.5
            _line(painter, 2.2 if depth else 3, QPointF(x, box.top()), QPointF(x, bottom))


def _draw_run(painter: QPainter, limb: Limb, start: QPointF, end: QPointF) -> None:
    _line_with_breaker(painter, 0.8 if limb.charger else 1.6, start, start.x() + 10, end)
    draw_text(painter, start + QPointF(26, -7), limb.breaker, 8, PAPER.ink, bold=True)
    inset = max(76, 34 + text_width(limb.breaker, 8, bold=True))
    wiring = elided(limb.wiring, end.x() - start.x() - inset - 10, 8)
    draw_text(painter, start + QPointF(inset, -7), wiring, 8, PAPER.ink)
    if limb.conduits:
        conduits = elided(f"in {limb.conduits}", end.x() - start.x() - inset - 10, 7)
        draw_text(painter, start + QPointF(inset, 5), conduits, 7, PAPER.faint)


def _draw_secondary(painter: QPainter, limb: Limb, top: QPointF, end: QPointF) -> None:
    """Its breaker is at its far end."""
    start = QPointF(top.x(), end.y())
    _line(painter, 1.6, top, start + QPointF(0, 0.8))
    _line_with_breaker(painter, 1.6, start, end.x() - 28, end)
    draw_text(painter, end + QPointF(-31, -7), limb.breaker, 8, PAPER.ink, bold=True, align=1)
    wiring = elided(limb.wiring, end.x() - start.x() - 90, 8)
    draw_text(painter, start + QPointF(6, -7), wiring, 8, PAPER.ink)


def _draw_transformer(painter: QPainter, limb: Limb, spot: QPointF) -> None:
    """The primary winding is on the run. The secondary is below it, with its neutral grounded."""
    ground = spot + QPointF(12, 20)
    _line(painter, 0.8, spot + QPointF(0, 8), QPointF(ground.x() - 3, spot.y() + 17), ground - QPointF(3, 0))
    for step, half in enumerate((4, 2.6, 1.2)):
        _line(painter, 0.8, ground + QPointF(-3 - half, 2 * step), ground + QPointF(-3 + half, 2 * step))
    symbols.transformer(painter, spot + QPointF(0, 4), 6, PAPER)
    draw_text(painter, ground + QPointF(4, 1), limb.grounding, 8, PAPER.ink)


def _line_with_breaker(painter: QPainter, weight: float, start: QPointF, left: float, end: QPointF) -> None:
    y = start.y()
    _line(painter, weight, start, QPointF(left, y))
    painter.drawArc(QRectF(left, y - 6, 12, 10), 0, 180 * 16)
    _line(painter, weight, QPointF(left + 12, y), end)


def _line(painter: QPainter, weight: float, *points: QPointF) -> None:
    painter.setPen(pen(PAPER.ink, weight))
    painter.setBrush(NO_BRUSH)
    painter.drawPolyline(points)
