"""The key to a drawing. It lists only what its levels show."""

from collections.abc import Callable, Sequence, Set
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ..model.garage.items import Level
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Leg, Plan
from ..model.words import words_of
from ..reports.constraints import constraint_marks
from . import constraints, devices, symbols
from .palette import PAPER, Palette, faded, paler
from .pens import DASHED, SOLID, draw_text, pen, text_width
from .raceways import trench_colour
from .stalls import marked_kinds, marked_tiers
from .wiring import BUSWAY_WIDTH, LINK_WIDTH, branches_by_kind, legs_on

Swatch = Callable[[QPainter, QPointF], None]
_SWATCH = 24
_RADIUS = 5.5
_STALL_NAMES = {"accessible": "Accessible", "excluded": "Excluded", "served": "Existing charger"}


class Legend:
    def __init__(
        self, project: Project, levels: Sequence[Level], plan: Plan | None, palette: Palette, size: int
    ) -> None:
        self._palette = palette
        self._size = size
        self._line = size + 8
        self._entries = _entries(project, levels, plan, palette)

    def __bool__(self) -> bool:
        return bool(self._entries)

    def extent(self, width: float) -> tuple[float, float]:
        """The width and height that it takes when its entries flow within `width`."""
        places = self._flow(width)
        return max((box.right() for box in places), default=0), max(
            (box.bottom() for box in places), default=0
        )

    def draw(self, painter: QPainter, corner: QPointF, width: float) -> None:
        for (swatch, text), box in zip(self._entries, self._flow(width), strict=True):
            left = corner + QPointF(box.left(), box.center().y())
            swatch(painter, left + QPointF(_SWATCH / 2, 0))
            draw_text(painter, left + QPointF(_SWATCH + 2, 0), text, self._size, self._palette.ink)

    def _flow(self, width: float) -> list[QRectF]:
        places = []
        x = 0.0
        y = 0.0
        for _, text in self._entries:
            needed = _SWATCH + text_width(text, self._size) + 10
            if x and x + needed > width:
                x, y = 0, y + self._line
            places.append(QRectF(x, y, needed, self._line))
            x += needed
        return places


def _entries(
    project: Project, levels: Sequence[Level], plan: Plan | None, palette: Palette
) -> list[tuple[Swatch, str]]:
    symbol = partial(_symbol, palette)
    ids = {level.id for level in levels}
    walls = [wall for level in levels for wall in level.walls]
    keep_out = {zone.price is None for level in levels for zone in level.zones}
    kinds = {kind for level in levels for kind in marked_kinds(level)}
    tiers = {tier for level in levels for tier in marked_tiers(level)}
    # As in `draw_level`, a printed plan leaves out the sites that were offered for it.
    offered = [] if plan and palette is PAPER else levels
    required = {site.required for level in offered for site in level.sites}
    marks = {
        mark.kind for mark in constraint_marks(project, plan, on_paper=palette is PAPER) if mark.level in ids
    }
    optional: list[tuple[object, Swatch, str]] = [
        (any(level.panels for level in levels), symbol(symbols.panel, 6.5), "Panel"),
        (
            any(ids.intersection(riser.levels) for riser in project.risers),
            symbol(symbols.riser, 6.5),
            "Riser",
        ),
        (
            False in required,
            symbol(symbols.site, 7, required=False),
            f"{words_of(project).subpanel_title} site",
        ),
        (True in required, symbol(symbols.site, 7, required=True), "Required site"),
        (
            any(level.shut_outs for level in offered),
            partial(_hatched, colour=palette.feeder),
            f"No {words_of(project).subpanel}s",
        ),
        (project.pins or project.required_stalls, symbol(symbols.pin), "Pinned or required"),
        *(
            (tier in tiers, symbol(symbols.tier_mark, 5, tier=tier), f"Must be {tier}")
            for tier in ("ready", "capable")
        ),
        ("number" in marks, symbol(constraints.number, 6.5), "Constraint"),
        ("point" in marks, symbol(constraints.waypoint), "Run passes here"),
        ("forbidden" in marks, symbol(constraints.forbidden), "Forbidden here"),
        ("lock" in marks, symbol(constraints.padlock, 6.5), "Locked"),
        *(
            (kind in kinds, symbol(symbols.stall_mark, 6, kind=kind), name)
            for kind, name in _STALL_NAMES.items()
        ),
        (
            any(level.solids for level in levels),
            partial(_patch, fill=QColor(palette.solid), edge=palette.structure),
            "Obstruction",
        ),
        (any(w.drillable for w in walls), partial(_line, colour=palette.faint, width=2), "Wall"),
        (
            not all(w.drillable for w in walls),
            partial(_line, colour=palette.structure, width=3.4),
            "Wall, no drilling",
        ),
        (
            False in keep_out,
            partial(_patch, fill=faded(palette.zone, 0.15), edge=palette.zone, dashed=True),
            "Routing zone",
        ),
        (
            True in keep_out,
            partial(_patch, fill=faded(palette.warning, 0.15), edge=palette.warning, dashed=True),
            "Keep out",
        ),
    ]
    planned = _plan_entries(plan, ids, palette, words_of(project).subpanel_title) if plan else []
    return planned + [(swatch, text) for shown, swatch, text in optional if shown]


def _plan_entries(plan: Plan, levels: Set[int], palette: Palette, board: str) -> list[tuple[Swatch, str]]:
    def legs(runs: Sequence[Charger | Feeder]) -> list[Leg]:
        return [leg for level in levels for leg in legs_on(level, runs)]

    symbol = partial(_symbol, palette)
    kinds = {(charger.ports, charger.mount) for charger in plan.installed if charger.level in levels}
    tiers = {charger.tier for charger in plan.chargers if charger.level in levels}
    feeders = [feeder for feeder in plan.feeders if feeder.level in levels]
    racked = {bool(feeder.subpanel and feeder.subpanel.site == "row-ends") for feeder in feeders}
    branches = branches_by_kind(plan)
    buried_boxes = {box.buried for box in plan.boxes if box.level in levels}
    entries = [
        (symbol(symbols.charger, ports=ports, mount=mount), f"{ports}-port {mount}")
        for ports, mount in sorted(kinds)
    ]
    optional: list[tuple[object, Swatch, str]] = [
        ("ready" in tiers, symbol(symbols.outlet, 7, tier="ready"), "Ready: wired box"),
        ("capable" in tiers, symbol(symbols.outlet, 7, tier="capable"), "Capable: empty box"),
        (False in racked, symbol(symbols.subpanel, 4.2), board),
        (True in racked, symbol(symbols.racked_subpanel, 3.8), f"{board} on a rack"),
        (any(feeder.transformer for feeder in feeders), symbol(symbols.transformer, 4), "Transformer"),
        (
            any(feeder.subpanel for feeder in feeders),
            partial(_patch, fill=faded(palette.feeder, 0.16), edge=palette.feeder, dashed=True),
            "Working space",
        ),
        (legs(plan.feeders), partial(_line, colour=palette.feeder, width=3.2), "Feeder"),
        (legs(branches["branch"]), partial(_line, colour=palette.charger, width=1.4), "Branch"),
        (
            legs(branches["direct"]),
            partial(_line, colour=palette.charger, width=1.4, style=DASHED),
            "Direct circuit",
        ),
        (
            legs(branches["link"]),
            partial(_line, colour=palette.charger, width=1.4 * LINK_WIDTH),
            "Shared circuit, box to box",
        ),
        (
            legs(branches["busway"]),
            partial(_line, colour=paler(palette.charger, palette), width=1.4 * BUSWAY_WIDTH),
            "Trunk with taps",
        ),
        (
            legs(branches["empty"]),
            partial(_line, colour=palette.charger, width=1.4, style=Qt.PenStyle.DotLine),
            "Empty conduit",
        ),
        (False in buried_boxes, symbol(symbols.box, 3.6), "Junction or pull box"),
        (True in buried_boxes, symbol(symbols.box, 3.6, buried=True), "Handhole"),
        (
            any(trunk.buried and trunk.level in levels for trunk in plan.trunks),
            partial(_line, colour=trench_colour(palette), width=8),
            "Trench",
        ),
        (any(leg.holes for leg in legs(plan.runs)), symbol(symbols.core_hole, 7), "Core hole"),
    ]
    entries += [(symbol(draw, 5), name) for draw, name in devices.legend_entries(plan, levels)]
    return entries + [(swatch, text) for shown, swatch, text in optional if shown]


def _symbol(
    palette: Palette, draw: Callable[..., None], radius: float = _RADIUS, **details: object
) -> Swatch:
    return partial(draw, radius=radius, palette=palette, **details)


def _hatched(painter: QPainter, spot: QPointF, colour: str) -> None:
    _patch(painter, spot, faded(colour, 0), colour, dashed=True)
    painter.setPen(pen(faded(colour, 0.6), 0.7))
    for left in (-8, -2):
        painter.drawLine(spot + QPointF(left, 5), spot + QPointF(left + 10, -5))


def _line(
    painter: QPainter, spot: QPointF, colour: str | QColor, width: float, style: Qt.PenStyle = SOLID
) -> None:
    painter.setPen(pen(colour, width, style))
    painter.drawLine(spot - QPointF(9, 0), spot + QPointF(9, 0))


def _patch(painter: QPainter, spot: QPointF, fill: QColor, edge: str, dashed: bool = False) -> None:
    painter.setPen(pen(edge, 1, DASHED) if dashed else pen(edge))
    painter.setBrush(fill)
    painter.drawRect(QRectF(spot.x() - 8, spot.y() - 5, 16, 10))
