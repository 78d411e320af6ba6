"""Typical details of what a plan builds: mounts, bollards, overhead conduit and trenches.

They have no scale.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from ..drawing.dimensioning import draw_dimension
from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, draw_text, pen, saved, wrapped
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.values import Point
from .sheet import Page, Sheet

_CELL = (400, 330)
"""Each detail is drawn in a cell of this size, with y upward from its bottom left, and then fitted."""
_NOTES_FROM = 215
_CONCRETE = "#dcdcdc"
_EARTH = "#f2efe8"
_FOOT = "Typical only, and not to scale. The maker's instructions, the structure and local rules come first."


class _Sketch:
    def __init__(self, painter: QPainter, project: Project) -> None:
        self._painter = painter
        self._is_metric = project.display.units == "metric"

    def size(self, millimetres: int, inches: float) -> str:
        """The round figure of the project's units."""
        return f"{millimetres} mm" if self._is_metric else f'{inches:g}"'

    def box(self, x0: float, y0: float, x1: float, y1: float, fill: str = PAPER.background) -> None:
        self._painter.setPen(pen(PAPER.ink, 0.9))
        self._painter.setBrush(QColor(fill))
        self._painter.drawRect(QRectF(_spot((x0, y1)), _spot((x1, y0))))

    def line(self, *points: Point, weight: float = 0.9) -> None:
        self._painter.setPen(pen(PAPER.ink, weight))
        self._painter.setBrush(NO_BRUSH)
        self._painter.drawPolyline([_spot(point) for point in points])

    def circle(self, centre: Point, radius: float) -> None:
        self._painter.setPen(pen(PAPER.ink, 0.9))
        self._painter.setBrush(QColor(PAPER.background))
        self._painter.drawEllipse(_spot(centre), radius, radius)

    def dimension(self, start: Point, end: Point, text: str) -> None:
        draw_dimension(self._painter, _spot(start), _spot(end), text)

    def note(self, point: Point, y: float, text: str) -> None:
        """At the right, from that height down, with a leader to the point."""
        self.line(point, (_NOTES_FROM - 14, y), (_NOTES_FROM - 4, y), weight=0.4)
        self._painter.setBrush(QColor(PAPER.ink))
        self._painter.drawEllipse(_spot(point), 1.1, 1.1)
        for number, line in enumerate(wrapped(text, _CELL[0] - _NOTES_FROM - 8, 9)):
            draw_text(self._painter, _spot((_NOTES_FROM, y - 11 * number)), line, 9, PAPER.ink)


class _Detail(NamedTuple):
    title: str
    draw: Callable[[_Sketch], None]


def typical_sheets(project: Project, plan: Plan, page: Page) -> list[Sheet]:
    mounts = {charger.mount for charger in plan.chargers}
    is_buried = any(conduit.buried for conduit in plan.conduits)
    has_floor_equipment = any(
        each.transformer or (each.subpanel and each.subpanel.site == "row-ends") for each in plan.feeders
    )
    indoors = any(not project.level(run.level).buried for run in plan.runs)
    wanted = {
        _Detail("Charger on a wall or column", _wall_mount): "wall" in mounts,
        _Detail("Charger on a pedestal", partial(_pedestal, is_buried)): "pedestal" in mounts,
        _Detail("Bollard", partial(_bollard, is_buried)): "pedestal" in mounts or has_floor_equipment,
        _Detail("Overhead conduit and core hole", _overhead): indoors,
        _Detail("Trench", _trench): is_buried,
    }
    details = [detail for detail, applies in wanted.items() if applies]
    return [
        Sheet(
            "Typical details", page, page.zoom, partial(_draw, project, details, page.body(page.zoom)), "None"
        )
    ]


def _draw(project: Project, details: Sequence[_Detail], body: QRectF, painter: QPainter) -> None:
    def fit(across: int) -> float:
        down = math.ceil(len(details) / across)
        return min(body.width() / (across * _CELL[0]), (body.height() - 14) / (down * _CELL[1]), 1.4)

    across = max(range(len(details), 0, -1), key=fit)
    for number, detail in enumerate(details):
        with saved(painter):
            middle = body.left() + body.width() * (number % across + 0.5) / across
            painter.translate(middle, body.top())
            painter.scale(fit(across), fit(across))
            painter.translate(-_CELL[0] / 2, number // across * _CELL[1])
            detail.draw(_Sketch(painter, project))
            draw_text(painter, _spot((10, 16)), f"{number + 1}  {detail.title}", 11, PAPER.ink, bold=True)
    draw_text(painter, body.bottomLeft() - QPointF(0, 5), _FOOT, 8, PAPER.faint)


def _spot(point: Point) -> QPointF:
    return QPointF(point[0], _CELL[1] - point[1])


def _wall_mount(sketch: _Sketch) -> None:
    sketch.box(10, 36, 195, 52, _CONCRETE)
    sketch.box(10, 296, 195, 314, _CONCRETE)
    sketch.box(60, 52, 84, 296, _CONCRETE)
    sketch.box(84, 272, 98, 290)
    sketch.line((98, 283), (195, 283), weight=2)
    sketch.line((89, 272), (89, 196), weight=2)
    sketch.box(84, 146, 104, 196)
    sketch.line((104, 156), (114, 150), (116, 110), (108, 100), (100, 112), (98, 146))
    sketch.dimension((44, 52), (44, 160), f"{sketch.size(900, 36)} to {sketch.size(1200, 48)}")
    sketch.note((92, 280), 268, "Junction box. Circuits and conduit as scheduled.")
    sketch.note((89, 225), 228, f"Conduit, strapped within {sketch.size(900, 36)} of each end")
    sketch.note((98, 180), 186, "Charger, on concrete anchors. The height is that of its plug and controls.")
    sketch.note((114, 120), 126, "Hanger that keeps the cord off the floor")


def _pedestal(is_buried: bool, sketch: _Sketch) -> None:
    if is_buried:
        sketch.box(10, 36, 195, 120, _EARTH)
        sketch.box(70, 52, 130, 124, _CONCRETE)
        sketch.line((100, 124), (100, 66), (108, 58), (195, 58), weight=2)
        sketch.dimension((54, 52), (54, 120), f"{sketch.size(600, 24)} min.")
        sketch.note(
            (120, 90), 92, f"Concrete footing, {sketch.size(600, 24)} square, and below the frost line"
        )
        sketch.note((170, 58), 54, "PVC conduit, sealed at its end")
    else:
        sketch.box(10, 100, 195, 124, _CONCRETE)
        sketch.box(10, 300, 195, 316, _CONCRETE)
        sketch.line((195, 292), (100, 292), (100, 270), weight=2)
        sketch.note((160, 292), 286, "Conduit from above, on a strut that is fixed to slab and pedestal")
        sketch.note((150, 112), 100, "Existing slab. Scan it before drilling.")
    sketch.box(82, 124, 118, 128)
    sketch.box(93, 128, 107, 270)
    sketch.box(107, 212, 127, 262)
    for x in (86, 114):
        sketch.line((x, 131), (x, 106), weight=1.5)
    sketch.dimension((70, 124), (70, 226), f"{sketch.size(900, 36)} to {sketch.size(1200, 48)}")
    sketch.note((120, 244), 240, "Charger. The height is that of its plug and controls.")
    sketch.note((104, 180), 190, "The maker's pedestal, bonded to the protective conductor")
    sketch.note((114, 127), 146, "Base plate on four anchors")


def _bollard(is_buried: bool, sketch: _Sketch) -> None:
    if is_buried:
        sketch.box(10, 36, 195, 160, _EARTH)
        sketch.box(78, 50, 122, 160, _CONCRETE)
        sketch.dimension((58, 50), (58, 160), sketch.size(900, 36))
        sketch.note((115, 100), 110, f"Concrete footing, {sketch.size(380, 15)} across")
    else:
        sketch.box(10, 132, 195, 160, _CONCRETE)
        sketch.box(78, 160, 122, 165)
        for x in (83, 117):
            sketch.line((x, 168), (x, 142), weight=1.5)
        sketch.note(
            (117, 163), 150, "Base plate on four anchors, as the structural engineer approves for the slab"
        )
    sketch.box(93, 62 if is_buried else 165, 107, 272, "#f4f4f4")
    sketch.dimension((58, 160), (58, 272), f"{sketch.size(900, 36)} min.")
    sketch.note(
        (102, 255), 270, f"Steel pipe, {sketch.size(100, 4)} across, filled with concrete and painted yellow"
    )
    sketch.note(
        (104, 205),
        220,
        f"At most {sketch.size(1200, 48)} apart, and clear of working spaces and accessible routes",
    )


def _overhead(sketch: _Sketch) -> None:
    sketch.box(10, 280, 195, 306, _CONCRETE)
    sketch.box(10, 36, 195, 52, _CONCRETE)
    sketch.box(140, 52, 166, 280, _CONCRETE)
    sketch.box(138, 236, 168, 258, "#8a8a8a")
    sketch.box(10, 243, 195, 251)
    for x in (30, 115):
        sketch.line((x, 290), (x, 238))
        sketch.box(x - 5, 237, x + 5, 243)
    sketch.dimension((30, 215), (115, 215), f"{sketch.size(1500, 120)} max.")
    sketch.dimension((70, 52), (70, 205), "posted clearance, at least")
    sketch.line((60, 205), (80, 205), weight=0.4)
    sketch.note((115, 268), 296, "Threaded rod and strut, on anchors that miss the reinforcement")
    sketch.note((185, 247), 247, "Conduit as scheduled")
    sketch.note((160, 239), 205, "Core hole, scanned first, and sealed to the wall's fire rating")


def _trench(sketch: _Sketch) -> None:
    sketch.box(10, 60, 195, 262, _EARTH)
    sketch.box(66, 80, 146, 262)
    sketch.box(66, 80, 146, 132, "#f7f3d9")
    sketch.box(10, 262, 195, 280, _CONCRETE)
    sketch.box(54, 262, 158, 280, "#9c9c9c")
    sketch.line((88, 190), (124, 190), weight=2.5)
    for x in (92, 120):
        sketch.circle((x, 102), 9)
    sketch.dimension((40, 111), (40, 280), f"{sketch.size(600, 24)} min. cover")
    sketch.line((34, 111), (83, 111), weight=0.4)
    sketch.note((150, 272), 290, "Paving, saw cut and made good")
    sketch.note((135, 230), 240, "Backfill, compacted in layers")
    sketch.note((120, 190), 196, f"Warning tape, {sketch.size(300, 12)} above the conduit")
    sketch.note((138, 122), 146, f"Sand, {sketch.size(75, 3)} all round")
    sketch.note(
        (124, 100),
        104,
        "PVC conduits as scheduled, with wet-rated wire. Locate all utilities before digging.",
    )
