"""The garage and its plan as a DXF drawing, on the coordinates and in the unit of any that was imported."""

import io
import math
from collections.abc import Iterable, Mapping

import ezdxf
import numpy as np
from ezdxf.entities import DXFGraphic
from ezdxf.enums import TextEntityAlignment

from ..electrical.boxes import box_name
from ..electrical.devices import DRAWN_DEVICES
from ..errors import Progress
from ..model.garage.items import Level
from ..model.garage.shapes import level_bounds
from ..model.geometry import as_point, bounds_of
from ..model.project import Project, stall_index
from ..model.results.fingerprint import current_plan
from ..model.results.plan import Charger, Feeder, Footprint, Plan
from ..model.units import METRES_IN, format_length
from ..model.values import Point
from ..model.wording import listed
from ..reports.boards import board_names, size_text
from ..reports.cautions import unsafe_voltages
from ..reports.models import model_name
from ..reports.raceways import conduit_labels, size_name
from ..storage.dxf_codes import APP_ID, UNIT_CODES
from .dxf_text import plain, text_style

_COLOURS = {
    "A-PKNG-STALL": 8,
    "A-PKNG-STALL-ACCESSIBLE": 5,
    "E-POWR-FEED": 30,
    "E-POWR-HUB": 30,
    "E-POWR-PANEL": 30,
    "E-POWR-XFMR": 30,
    "E-POWR-CLER": 40,
    "E-POWR-NOTE": 1,
    "E-POWR-BRCH": 3,
    "E-POWR-BRCH-DIRECT": 3,
    "E-POWR-BRCH-EMPTY": 8,
    "E-POWR-BUSW": 3,
    "E-POWR-OTLT": 3,
    "E-POWR-COND": 4,
    "E-POWR-COND-UNDR": 34,
    "E-POWR-COND-IDEN": 4,
    "E-POWR-JBOX": 4,
    "E-POWR-DEVC": 1,
    "E-POWR-EVSE": 3,
    "E-POWR-ZONE": 6,
    "E-POWR-SITE": 5,
    "E-POWR-SITE-SHUT": 5,
}
_TEXT_HEIGHT = 0.45
_MOST_RUNS_IN_DATA = 500
"""CAD allows an entity 16 kB of extended data."""
_CHARGER_TAGS = ("TAG", "PORTS", "MOUNT", "BLOCK", "STALLS", "BOARD", "MODEL")
_SYMBOLS: dict[str, tuple[int, float, float, tuple[str, ...]]] = {
    "EVCS_CHARGER_1": (0, 0.35, 0, _CHARGER_TAGS),
    "EVCS_CHARGER_2": (4, 0.5, 0, _CHARGER_TAGS),
    "EVCS_CHARGER_4": (4, 0.5, 45, _CHARGER_TAGS),
    "EVCS_OUTLET": (3, 0.25, 90, ("TAG", "TIER", "STALLS", "BOARD", "FED_FROM")),
    "EVCS_HUB": (6, 0.7, 0, ("TAG", "PANEL", "PORTS")),
    "EVCS_SUBPANEL": (6, 0.07, 0, ("TAG", "PANEL", "PORTS", "SOURCE", "SIZE", "SITE")),
    "EVCS_TRANSFORMER": (0, 0.15, 0, ("TAG", "KVA", "VOLTS")),
    "EVCS_BOX": (4, 0.25, 45, ("TAG", "KIND", "SIZE", "BURIED")),
    "EVCS_DEVICE": (0, 0.2, 0, ("TAG", "KIND", "COUNT", "SERVES")),
    "EVCS_SITE": (6, 0.9, 0, ("REQUIRED", "FACING")),
    "EVCS_PANEL": (4, 0.7, 45, ("TAG",)),
    "EVCS_RISER": (0, 0.5, 0, ("TAG",)),
}
"""Corners (0 for a circle), radius in metres, turn, and attributes."""


def dxf_bytes(project: Project, progress: Progress) -> bytes:
    writer = _Writer(project)
    plan = current_plan(project)
    for number, level in enumerate(project.levels):
        progress(number / len(project.levels), level.name)
        writer.add_level(level, f"-L{number + 1}" if len(project.levels) > 1 else "")
        if plan:
            writer.add_plan(level, plan)
    text = io.StringIO()
    writer.drawing.write(text)
    return writer.drawing.encode(text.getvalue())


class _Writer:
    def __init__(self, project: Project) -> None:
        unit = project.drawing_unit or ("m" if project.display.units == "metric" else "ft")
        self._project = project
        self._scale = 1 / METRES_IN[unit]
        self.drawing = ezdxf.new("R2013", units=UNIT_CODES[unit])
        self.drawing.header["$MEASUREMENT"] = int(unit not in ("in", "ft"))
        self.drawing.appids.add(APP_ID)
        self._space = self.drawing.modelspace()
        self._suffix = ""
        self._height = 0.0
        for name, symbol in _SYMBOLS.items():
            self._define(name, *symbol)
        if boxes := [box for level in project.levels if (box := level_bounds(level))]:
            x0, y0, x1, y1 = bounds_of(boxes, 5)
            self.drawing.set_modelspace_vport(
                max(y1 - y0, (x1 - x0) / 1.5) * self._scale, self._place(((x0 + x1) / 2, (y0 + y1) / 2))[:2]
            )

    def add_level(self, level: Level, suffix: str) -> None:
        self._suffix = suffix
        self._height = level.elevation * self._scale
        for block in level.blocks:
            for label, stall in block.labelled():
                outline = self._line(
                    "A-PKNG-STALL" + ("" if stall.kind == "ordinary" else f"-{stall.kind.upper()}"),
                    stall.corners,
                    closed=True,
                )
                outline.set_xdata(APP_ID, [(1000, plain(level.name)[:60])])
                self._text("A-PKNG-NUMB", stall.centre, label)
        for wall in level.walls:
            self._line("A-WALL" if wall.drillable else "A-WALL-NODRILL", wall.points)
        for solid in level.solids:
            self._line("A-SOLID", solid.points, closed=True)
        for column in level.columns:
            self._line("S-COLS", column.points, closed=True)
        for zone in level.zones:
            self._line("E-POWR-ZONE", zone.points, zone.closed)
        for area in level.shut_outs:
            self._line("E-POWR-SITE-SHUT", area.points, closed=True)
        for site in level.sites:
            facing = "" if site.facing is None else f"{site.facing:g}"
            values = {"REQUIRED": "yes" if site.required else "no", "FACING": facing}
            self._insert("E-POWR-SITE", "EVCS_SITE", site.position, values)
        for note in level.notes:
            self._text("A-ANNO-NOTE", note.position, note.text)
        for dimension in level.dimensions:
            (x0, y0), (x1, y1) = dimension.points
            self._line("A-ANNO-DIMS", dimension.points)
            self._text(
                "A-ANNO-DIMS",
                ((x0 + x1) / 2, (y0 + y1) / 2 + _TEXT_HEIGHT),
                format_length(math.dist(*dimension.points), self._project.display),
            )
        for panel in level.panels:
            self._insert("E-POWR-PANEL", "EVCS_PANEL", panel.position, {"TAG": panel.name})
        for riser in self._project.risers:
            if level.id in riser.levels:
                self._insert("E-POWR-RISR", "EVCS_RISER", riser.position, {"TAG": riser.name})

    def add_plan(self, level: Level, plan: Plan) -> None:
        index = stall_index(self._project)
        panels = {panel.id: panel.name for panel in self._project.panels}
        boards = board_names(self._project, plan)
        for run in plan.runs:
            layer = _layer_of(run)
            for leg in (leg for leg in run.legs if leg.level == level.id and len(leg.route) > 1):
                self._line(layer, leg.route)
                for hole in leg.holes:
                    self._space.add_circle(self._place(hole), 0.2 * self._scale, self._on("E-POWR-HOLE"))
        for feeder in (feeder for feeder in plan.feeders if feeder.level == level.id):
            self._add_board(feeder, panels[feeder.panel])
        self._add_raceways(level, plan)
        if (bounds := level_bounds(level)) and (danger := unsafe_voltages(self._project, plan)):
            self._text("E-POWR-NOTE", ((bounds[0] + bounds[2]) / 2, bounds[3] + 2), " ".join(danger))
        for charger in (charger for charger in plan.chargers if charger.level == level.id):
            stalls = [index[stall] for stall in charger.stalls]
            if charger.tier != "installed":
                tags = {"TAG": charger.tag, "TIER": charger.tier, "STALLS": stalls[0].label}
                tags |= {"BOARD": boards[charger.tag], "FED_FROM": charger.fed_from}
                self._insert("E-POWR-OTLT", "EVCS_OUTLET", charger.position, tags)
                continue
            values = (
                charger.tag,
                charger.ports,
                charger.mount,
                stalls[0].block.name,
                ", ".join(each.label for each in stalls),
                boards[charger.tag],
                model_name(self._project, charger),
            )
            self._insert(
                "E-POWR-EVSE",
                f"EVCS_CHARGER_{charger.ports}",
                charger.position,
                dict(zip(_CHARGER_TAGS, values, strict=True)),
            )

    def _add_raceways(self, level: Level, plan: Plan) -> None:
        """Conduits side by side lie on one line, so they have one label, with all their tags."""
        for conduit in plan.conduits:
            for leg in (leg for leg in conduit.legs if leg.level == level.id and len(leg.route) > 1):
                line = self._line("E-POWR-COND-UNDR" if conduit.buried else "E-POWR-COND", leg.route)
                data = (conduit.tag, size_name(conduit), *conduit.runs[:_MOST_RUNS_IN_DATA])
                line.set_xdata(APP_ID, [(1000, plain(text)) for text in data])
        for label in conduit_labels(plan, level.id):
            x, y = label.position
            self._text("E-POWR-COND-IDEN", (x, y - _TEXT_HEIGHT), label.text)
        for device in plan.devices or ():
            if device.level == level.id and device.kind in DRAWN_DEVICES:
                values = {"TAG": device.tag, "KIND": device.kind, "COUNT": str(device.count)}
                values["SERVES"] = listed(device.serves)
                self._insert("E-POWR-DEVC", "EVCS_DEVICE", device.position, values)
        for box in (box for box in plan.boxes if box.level == level.id):
            size = box_name(box, self._project.settings.sizing)
            values = {"TAG": box.tag, "KIND": box.kind, "SIZE": size, "BURIED": "yes" if box.buried else "no"}
            self._insert("E-POWR-JBOX", "EVCS_BOX", box.position, values)

    def _add_board(self, feeder: Feeder, panel: str) -> None:
        """A subpanel that has a site is drawn to scale, and its block only marks it and holds its data."""
        values = {"TAG": feeder.tag, "PANEL": panel, "PORTS": feeder.ports}
        board = feeder.subpanel
        if not board:
            self._insert("E-POWR-HUB", "EVCS_HUB", feeder.hub, values)
            return
        values |= {"SOURCE": feeder.upstream or panel, "SIZE": size_text(feeder), "SITE": board.site}
        self._add_equipment("E-POWR-HUB", "EVCS_SUBPANEL", board.footprint, values)
        if transformer := board.transformer:
            volts = f"{transformer.primary_volts:g}-{transformer.secondary_volts:g}"
            values = {"TAG": transformer.tag, "KVA": f"{transformer.kva:g}", "VOLTS": volts}
            self._add_equipment("E-POWR-XFMR", "EVCS_TRANSFORMER", transformer.footprint, values)

    def _add_equipment(
        self, layer: str, name: str, footprint: Footprint, values: Mapping[str, object]
    ) -> None:
        self._line(layer, footprint.outline, closed=True)
        self._line("E-POWR-CLER", footprint.working_space, closed=True)
        self._insert(layer, name, as_point(np.mean(footprint.outline, axis=0)), values)

    def _define(self, name: str, corners: int, radius: float, turn: float, tags: tuple[str, ...]) -> None:
        block = self.drawing.blocks.new(name)
        radius = radius * self._scale
        if corners:
            angles = [math.radians(turn + 360 * number / corners) for number in range(corners)]
            block.add_lwpolyline(
                [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles], close=True
            )
        else:
            block.add_circle((0, 0), radius)
        height = _TEXT_HEIGHT * self._scale
        for tag in tags:
            spot = (radius, -radius - height) if name in ("EVCS_HUB", "EVCS_SUBPANEL") else (radius, radius)
            block.add_attdef(tag, spot, dxfattribs={"height": height, "flags": int(tag != "TAG")})

    def _place(self, point: Point) -> tuple[float, float, float]:
        x, y = self._project.offset
        return round((point[0] + x) * self._scale, 9), round((point[1] + y) * self._scale, 9), self._height

    def _on(self, layer: str) -> dict[str, object]:
        if layer + self._suffix not in self.drawing.layers:
            self.drawing.layers.add(layer + self._suffix, color=_COLOURS.get(layer, 7))
        return {"layer": layer + self._suffix}

    def _line(self, layer: str, points: Iterable[Point], closed: bool = False) -> DXFGraphic:
        return self._space.add_lwpolyline(
            [self._place(point)[:2] for point in points],
            close=closed,
            dxfattribs=self._on(layer) | {"elevation": self._height},
        )

    def _text(self, layer: str, point: Point, text: str) -> None:
        attributes = self._on(layer) | {"style": text_style(self.drawing, text)}
        entity = self._space.add_text(plain(text), height=_TEXT_HEIGHT * self._scale, dxfattribs=attributes)
        entity.set_placement(self._place(point), align=TextEntityAlignment.MIDDLE_CENTER)

    def _insert(self, layer: str, name: str, point: Point, values: Mapping[str, object]) -> None:
        insert = self._space.add_blockref(name, self._place(point), self._on(layer))
        insert.add_auto_attribs({tag: plain(str(value)) for tag, value in values.items()})
        for attribute in insert.attribs:
            attribute.dxf.layer = insert.dxf.layer
            attribute.dxf.style = text_style(self.drawing, attribute.dxf.text)


def _layer_of(run: Charger | Feeder) -> str:
    if isinstance(run, Feeder):
        return "E-POWR-FEED"
    if run.tier == "capable":
        return "E-POWR-BRCH-EMPTY"
    if not run.is_piped:
        return "E-POWR-BUSW"
    return "E-POWR-BRCH" if run.panel is None else "E-POWR-BRCH-DIRECT"
