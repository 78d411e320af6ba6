"""A level's allocation plan at a true scale: whole or in tiles, and its work area enlarged where needed."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np
import shapely
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage, QPainter

from ..drawing.legend import Legend
from ..drawing.palette import PAPER
from ..drawing.pens import NO_BRUSH, pen, saved, text_width
from ..drawing.scene import Look, draw_level
from ..drawing.spots import served_stalls
from ..drawing.view import MM, View
from ..drawing.wiring import legs_on
from ..errors import InputError
from ..model.garage.items import Level
from ..model.garage.shapes import block_corners, shape_of
from ..model.geometry import Bounds, as_point, as_points, bounds_of, rotate
from ..model.project import Project
from ..model.results.plan import Plan
from .scales import BAR_ROOM, draw_north_arrow, draw_scale_bar, framing, scale_text, standard_scales
from .sheet import Page, Sheet
from .tiles import Tile, draw_match_lines, draw_note, tile_counts, tiles_over

MAX_TILES = 200
_LONGEST_PICTURE = 10_000
_OVERLAP = 18
"""What a tile shows beyond its match lines; also the room round a whole plan for tags."""
_READABLE = 7.8
"""Units a metre at which stall numbers and tags have room."""
_NEARLY_BLANK = 0.25
"""The share of a tile under which the garage fills too little of it to be worth a sheet."""


class PlanSheets:
    def __init__(
        self,
        project: Project,
        level: Level,
        plan: Plan | None,
        page: Page,
        title: str = "",
        suffixes: Mapping[str, str] | None = None,
    ) -> None:
        self._project = project
        self._level = level
        self._plan = plan
        self._page = page
        self._look = Look(underlays=project.printing.underlays, tag_suffixes=suffixes or {})
        self._title = f"{level.name}: {title or ('allocation plan' if plan else 'existing layout')}"
        self._close_title = f"{level.name}: {title and title + ', '}work area"
        self._legend = Legend(project, [level], plan, PAPER, 9)
        self._body = body = page.body(page.zoom)
        self._foot = max(self._legend.extent(body.width() - BAR_ROOM)[1], 36) + 6
        self._frame = body.adjusted(0, 0, 0, -self._foot)
        self._angle, self._bounds = framing(level, plan, self._frame, self._look.underlays)

    def whole(self) -> Sheet:
        """On one sheet, which grows if the user's scale needs that."""
        scale = self._project.printing.scale or self._fitting_scale(self._bounds)
        shortfall = (np.subtract(self._bounds[2:], self._bounds[:2]) - self._span(scale)) * 1000 / scale
        if shortfall.max() > 0:
            page = Page(*np.add(self._page, np.where(shortfall > 0, shortfall + 5, 0)).tolist())
            if max(page) > _LONGEST_PICTURE:
                raise InputError(
                    f"At {scale_text(scale, self._project.display)}, {self._level.name} would be over "
                    f"{_LONGEST_PICTURE // 1000} m across. Choose a smaller scale."
                )
            return PlanSheets(self._project, self._level, self._plan, page).whole()
        return self._sheets(self._title, scale, self._tiles(self._bounds, scale), 1, self._look)[0]

    def sheets(self, first_number: int) -> list[Sheet]:
        scale = self._project.printing.scale or self._fitting_scale(self._bounds)
        tiles = self._tiles(self._bounds, scale)
        if len(tiles) > 1:
            things = [
                *map(shape_of, self._level.features),
                *(
                    shapely.multipoints(block_corners(b).reshape(-1, 2)).convex_hull
                    for b in self._level.blocks
                ),
            ]
            tiles = self._occupied(tiles, things + self._runs()) or tiles
        crowded = self._units(scale) < _READABLE or any(self._drops_tags(tile, scale) for tile in tiles)
        close_scale, close_tiles = self._work_area(scale) if crowded else (scale, [])
        if len(tiles) + len(close_tiles) > MAX_TILES:
            raise self._too_many(scale)
        first_close = first_number + len(tiles)
        look = self._look._replace(plan_tags=not close_tiles)
        callouts = [(tile.bounds, number) for number, tile in enumerate(close_tiles, first_close)]
        return [
            *self._sheets(self._title, scale, tiles, first_number, look, callouts),
            *self._sheets(self._close_title, close_scale, close_tiles, first_close, self._look),
        ]

    def _units(self, scale: float) -> float:
        return 1000 * MM / scale / self._page.zoom

    def _span(self, scale: float) -> np.ndarray:
        """The metres that a tile covers."""
        return (np.array([self._frame.width(), self._frame.height()]) - 2 * _OVERLAP) / self._units(scale)

    def _fitting_scale(self, bounds: Bounds) -> float:
        scales = standard_scales(self._project.display)
        return next(
            (scale for scale in scales if (np.subtract(bounds[2:], bounds[:2]) <= self._span(scale)).all()),
            scales[-1],
        )

    def _too_many(self, scale: float) -> InputError:
        return InputError(
            f"At {scale_text(scale, self._project.display)}, {self._level.name} would take more than "
            f"{MAX_TILES} sheets. Choose larger paper or a smaller scale."
        )

    def _tiles(self, bounds: Bounds, scale: float, most: int = 20 * MAX_TILES) -> list[Tile]:
        if np.prod(tile_counts(bounds, self._span(scale))) > most:
            raise self._too_many(scale)
        return tiles_over(bounds, self._span(scale))

    def _outline(self, bounds: Bounds) -> np.ndarray:
        x0, y0, x1, y1 = bounds
        return rotate([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], self._angle)

    def _occupied(self, tiles: list[Tile], things: Sequence[shapely.Geometry]) -> list[Tile]:
        tree = shapely.STRtree(things)
        return [
            tile
            for tile in tiles
            if len(tree.query(shapely.Polygon(self._outline(tile.bounds)), predicate="intersects"))
        ]

    def _runs(self) -> list[shapely.Geometry]:
        legs = legs_on(self._level.id, self._plan.runs if self._plan else [])
        return [shapely.LineString(leg.route) for leg in legs if len(leg.route) > 1]

    def _work_area(self, whole_scale: float) -> tuple[float, list[Tile]]:
        served = served_stalls(self._level, self._plan) if self._plan else {}
        stalls = [stall for group in served.values() for stall in group]
        readable = [
            scale
            for scale in standard_scales(self._project.display)
            if scale < whole_scale and self._units(scale) >= _READABLE
        ]
        if not stalls or not readable:
            return whole_scale, []
        assert self._plan
        boards = [feeder.hub for feeder in self._plan.feeders if feeder.level == self._level.id]
        corners = np.array([*(corner for stall in stalls for corner in stall.corners), *boards])
        with_runs = bounds_of(
            rotate(np.concatenate([corners, shapely.get_coordinates(self._runs())]), -self._angle), 1
        )
        bounds = (
            with_runs
            if self._fitting_scale(with_runs) <= readable[-1]
            else bounds_of(rotate(corners, -self._angle), 1)
        )
        scale = min(max(self._fitting_scale(bounds), readable[min(1, len(readable) - 1)]), readable[-1])
        shapes = [*map(shape_of, stalls), *map(shapely.Point, boards)]
        size = np.subtract(bounds[2:], bounds[:2])
        span = self._span(scale)
        spots = rotate([charger.position for charger in served], -self._angle)

        def merit(tiles: list[Tile]) -> tuple[float, ...]:
            """Few sheets, few chargers under a match line, and little blank paper."""
            boxes = shapely.box(*np.transpose([tile.bounds for tile in tiles]))
            cut = shapely.dwithin(shapely.union_all(shapely.boundary(boxes)), shapely.points(spots), 2).sum()
            filled = shapely.area(shapely.intersection(boxes, shapely.box(*self._bounds)))
            nearly_blank = (filled < _NEARLY_BLANK * np.prod(span)).sum()
            return len(tiles), nearly_blank, cut, -filled.sum().round()

        spare = tile_counts(bounds, span) * span - size
        shifts = [spare * shares for shares in product((0, -0.25, 0.25, -0.48, 0.48), repeat=2)]
        layouts = [
            self._occupied(self._tiles(bounds_of(np.reshape(bounds, (2, 2)) + shift), scale, 10**5), shapes)
            for shift in shifts
        ]
        return scale, min(layouts, key=merit)

    def _view(self, tile: Tile, scale: float) -> View:
        middle = np.add(tile.bounds[:2], tile.bounds[2:]) / 2
        return View(self._frame, as_point(rotate(middle, self._angle)), self._units(scale), self._angle)

    def _drops_tags(self, tile: Tile, scale: float) -> bool:
        scratch = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(scratch) as painter:
            return (
                draw_level(
                    painter,
                    self._view(tile, scale),
                    self._project,
                    self._level,
                    self._plan,
                    self._look._replace(underlays=False),
                )
                > 0
            )

    def _sheets(
        self,
        title: str,
        scale: float,
        tiles: list[Tile],
        first: int,
        look: Look,
        callouts: Sequence[tuple[Bounds, int]] = (),
    ) -> list[Sheet]:
        numbers = {tile.cell: number for number, tile in enumerate(tiles, first)}
        return [
            Sheet(
                f"{title}, part {part} of {len(tiles)}" if len(tiles) > 1 else title,
                self._page,
                self._page.zoom,
                partial(self._draw, self._view(tile, scale), tile, numbers, look, callouts),
                scale_text(scale, self._project.display),
            )
            for part, tile in enumerate(tiles, 1)
        ]

    def _draw(
        self,
        view: View,
        tile: Tile,
        numbers: dict[tuple[int, int], int],
        look: Look,
        callouts: Sequence[tuple[Bounds, int]],
        painter: QPainter,
    ) -> None:
        draw_level(painter, view, self._project, self._level, self._plan, look)
        with saved(painter):
            painter.setClipRect(view.frame, Qt.ClipOperation.IntersectClip)
            for bounds, number in callouts:
                box = (
                    view.polygon(as_points(self._outline(bounds)))
                    .boundingRect()
                    .intersected(view.frame.adjusted(2, 2, -2, -2))
                )
                if not box.isEmpty():
                    painter.setPen(pen(PAPER.ink, 0.9, Qt.PenStyle.DashLine))
                    painter.setBrush(NO_BRUSH)
                    painter.drawRoundedRect(box, 6, 6)
                    text = f"See sheet {number}"
                    draw_note(
                        painter, box.topLeft() + QPointF(text_width(text, 8, bold=True) / 2 + 8, 8), text, 0
                    )
            draw_match_lines(
                painter, view.frame.adjusted(_OVERLAP, _OVERLAP, -_OVERLAP, -_OVERLAP), tile.cell, numbers
            )
        body = self._body
        painter.setPen(pen(PAPER.stripe, 0.5))
        painter.drawLine(view.frame.bottomLeft(), view.frame.bottomRight())
        self._legend.draw(painter, view.frame.bottomLeft() + QPointF(0, 6), body.width() - BAR_ROOM)
        middle = body.bottom() - self._foot / 2 + 3
        draw_scale_bar(painter, QPointF(body.right() - 48, middle + 2), view, self._project.display)
        draw_north_arrow(
            painter, QPointF(body.right() - 20, middle + 2), self._project.details.north - self._angle
        )
