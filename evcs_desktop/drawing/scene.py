"""Draws a whole level. The canvas, the printed sheets and the exported pictures all call this."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from ..model.garage.items import Block, Level, Stall
from ..model.garage.shapes import block_bounds, block_corners
from ..model.geometry import as_point, bounds_meet
from ..model.project import Project, block_index
from ..model.results.plan import Plan
from ..model.values import Point
from ..reports.boards import board_names
from ..reports.constraints import constraint_marks
from . import (
    backgrounds,
    constraints,
    devices,
    equipment,
    raceways,
    sites,
    stalls,
    structure,
    symbols,
    wiring,
)
from .labels import Labels
from .palette import PAPER, Palette
from .pens import elided, saved, square
from .spots import panel_radius, served_stalls, symbol_radius
from .view import View

_MOST_NAMES = 120
_MOST_KEY_NAMES = 30
_NAMES_IN_AISLE = 7
"""At a smaller scale, a name in an aisle could belong to the block on either side."""
_LENGTHS_FROM = 16
_SIZES_FROM = 28
"""Units a metre from which the screen gives the runs' lengths, and their sizes too."""


class Look(NamedTuple):
    palette: Palette = PAPER
    on_paper: bool = True
    """Finer lines, smaller text, and tags that move further to find room."""
    tags: bool = True
    plan_tags: bool = True
    run_lengths: bool = True
    """On paper."""
    underlays: bool = True
    outdated: bool = False
    tag_suffixes: Mapping[str, str] = {}
    kept_clear: Sequence[QRectF] = ()
    avoided: Sequence[QLineF] = ()
    """Where the caller will write and draw afterwards."""


def draw_level(
    painter: QPainter, view: View, project: Project, level: Level, plan: Plan | None, look: Look
) -> int:
    """Returns how many tags of chargers and boards found no room."""
    palette = look.palette
    size = 9 if look.on_paper else 11
    blocks = [block for block in level.blocks if bounds_meet(block_bounds(block), view.visible)]
    served = served_stalls(level, plan) if plan else {}
    labels = Labels(painter, view.frame, palette, rings=9 if look.on_paper else 2)
    for box in look.kept_clear:
        labels.reserve(box)
    for line in look.avoided:
        labels.avoid(line, 0.5)
    # The screen has no time for this on every frame, and can zoom instead.
    if plan and look.on_paper and look.tags:
        structure.avoid_walls(view, level, labels)
        wiring.avoid_runs(view, level, plan, served, labels)
    # On paper, a plan's own subpanels say all that a builder needs.
    shows_sites = not (look.on_paper and plan)
    with saved(painter):
        painter.setClipRect(view.frame, Qt.ClipOperation.IntersectClip)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if look.underlays:
            backgrounds.draw_underlays(painter, view, level, palette, look.on_paper)
        planned = (
            []
            if look.outdated
            else [stall for each, group in served.items() if each.tier == "installed" for stall in group]
        )
        with saved(painter):
            # A picture under the stalls should show through, to trace it by.
            if look.underlays and level.picture and level.picture.visible:
                painter.setOpacity(0.7)
            stalls.draw_stalls(painter, view, blocks, planned, palette, look.on_paper)
        structure.draw_zones(painter, view, level, palette)
        if shows_sites:
            sites.draw_shut_outs(painter, view, level, palette)
        structure.draw_structure(painter, view, level, palette)
        if plan:
            with saved(painter):
                painter.setOpacity(0.3 if look.outdated else 1.0)
                equipment.draw_working_spaces(painter, view, level, plan, palette)
                raceways.draw_trenches(painter, view, level, plan, palette)
                wiring.draw_runs(painter, view, level, plan, palette)
                raceways.draw_boxes(painter, view, level, plan, labels, palette)
                wiring.draw_equipment(painter, view, level, plan, served, labels, palette)
            wiring.reserve_holes(view, level, plan, labels)
            # A network's feeders can be so short that one label would hide one whole.
            if project.settings.layout == "network":
                wiring.reserve_feeders(view, level, plan, labels)
        for site in level.sites if shows_sites else ():
            sites.draw_site(painter, view, site, palette)
            labels.reserve(square(view.point(site.position), sites.SITE_RADIUS))
        _draw_supply(painter, view, project, level, labels, palette, size)
        _draw_pins(painter, view, project, level, blocks, palette)
        device_tags = []
        if plan and not look.outdated:
            device_tags = devices.draw_devices(painter, view, level, plan, labels, palette)
        marks = [
            mark for mark in constraint_marks(project, plan, on_paper=look.on_paper) if mark.level == level.id
        ]
        constraints.draw_marks(painter, view, marks, labels, palette)

        before = labels.dropped
        tags = {}
        tagged = (
            plan
            and look.tags
            and look.plan_tags
            and not look.outdated
            and (look.on_paper or look.tag_suffixes or view.scale >= 7)
        )
        # A network's few boards are named at any scale, as the whole plan turns on them.
        names_boards = not look.outdated and project.settings.layout == "network"
        if plan and (tagged or names_boards):
            equipment.label_boards(view, level, plan, symbol_radius(view), labels, palette, size)
        if look.tags and look.plan_tags:
            constraints.number_marks(painter, view, marks, labels, palette)
        if plan and tagged:
            tags = wiring.label_equipment(
                view, level, plan, labels, palette, size - 1, dict(look.tag_suffixes)
            )
            for spot, tag in device_tags:
                labels.place(spot, tag, size - 1, palette.ink, clear=wiring.symbol_radius(view))
            raceways.label_boxes(view, level, plan, labels, palette, size - 2)
        dropped = labels.dropped - before
        _label_blocks(view, blocks, labels, look, size + 2)
        if look.tags:
            structure.label_structure(view, level, labels, palette, project.display, size)
            stalls.draw_stall_numbers(
                painter, view, blocks, labels, palette, smallest=5 if look.on_paper else 10
            )
        if plan and tagged and (look.run_lengths if look.on_paper else view.scale >= _LENGTHS_FROM):
            wiring.reserve_feeders(view, level, plan, labels)
            boards = board_names(project, plan) if names_boards else {}
            sized = not look.on_paper and view.scale >= _SIZES_FROM
            wiring.label_runs(
                view, level, plan, labels, palette, project.display, size - 1, boards, sized, tags
            )
        if plan and tagged:
            raceways.label_conduits(view, level, plan, labels, palette, size - 2, look.on_paper)
        if look.tags and look.underlays:
            backgrounds.label_tracing(view, level, labels, palette, size - 2)
    return dropped


def _label_blocks(view: View, blocks: list[Block], labels: Labels, look: Look, size: int) -> None:
    most = _MOST_KEY_NAMES if not look.tags else len(blocks) if look.on_paper else _MOST_NAMES
    for block in blocks if view.scale >= 1 and len(blocks) <= most else ():
        name = elided(block.name, 120, size, bold=True) + (
            "" if block.rule == "allowed" else f" ({block.rule})"
        )
        spot = view.point(_name_position(block, view.scale >= _NAMES_IN_AISLE))
        labels.place(spot, name, size, look.palette.ink, bold=True)


@lru_cache(maxsize=4096)
def _name_position(block: Block, in_aisle: bool) -> Point:
    """By the middle of the first row: clear of the stalls' numbers, or where there are none, on it."""
    if not in_aisle:
        return stalls.within(block.rows[0][len(block.rows[0]) // 2], 0.58)
    corners = block_corners(block)[len(block.rows[0]) // 2]
    foot = corners[2:].mean(axis=0)
    inward = corners[:2].mean(axis=0) - corners[2:].mean(axis=0)
    return as_point(foot - inward / np.hypot(*inward) * 1.1)


def _draw_supply(
    painter: QPainter, view: View, project: Project, level: Level, labels: Labels, palette: Palette, size: int
) -> None:
    radius = panel_radius(view)
    things = [(symbols.panel, panel.position, panel.name) for panel in level.panels]
    things += [
        (symbols.riser, riser.position, riser.name) for riser in project.risers if level.id in riser.levels
    ]
    for symbol, position, _ in things:
        symbol(painter, view.point(position), radius, palette)
        labels.reserve(square(view.point(position), radius))
    for _, position, name in things:
        labels.place(
            view.point(position),
            elided(name, 160, size, bold=True),
            size,
            palette.feeder,
            clear=radius,
            bold=True,
        )


def _draw_pins(
    painter: QPainter, view: View, project: Project, level: Level, blocks: list[Block], palette: Palette
) -> None:
    marked = {*project.required_stalls, *(stall for pin in project.pins for stall in pin.stalls)}
    radius = max(symbol_radius(view) * 0.8, 4)

    def spot(stall: Stall) -> QPointF:
        """Beside the symbol of an accessible stall, which is wide enough for both."""
        centre = np.array(stalls.within(stall, 0.55))
        if stall.kind == "accessible":
            centre += 0.33 * np.subtract(stall.corners[1], stall.corners[0])
        return view.point(as_point(centre))

    for each in (each for block in blocks for each in block.stalls if each.tier and each.id not in marked):
        symbols.tier_mark(painter, spot(each), radius, each.tier, palette)
    for block in blocks if marked else ():
        index = block_index(block, level.id)
        for stall in marked.intersection(index):
            symbols.pin(painter, spot(index[stall].stall), radius, palette)
