"""Proposes the buildings beside a scanned lot, where no word can be read. All is in metres on the ground.

Only strokes along one pair of axes are kept, so that leaders and slanting kerbs cut nothing apart. What they
enclose is put together, the strips of a hatched roof too. A building is then a part of that which is broad,
holds no stalls, and is no aisle, street or table.
"""

import numpy as np
import shapely

from ..model.geometry import Floats, rotate
from .axes import main_direction
from .lines import lengths_of

_MOST_LINES = 3000
_SLANT = 0.03
_SHORT_BY = 0.6
"""How far from a corner a stroke may stop."""
_AREAS = (80.0, 50_000.0)
_NARROWEST = 5.0
_LONGEST = 5.0
"""In breadths. What is longer is a street, a path or the room under a dimension line."""
_HATCHING = 1.2
_BESIDE = 14.0
_WIDEST_AISLE = 9.0
_MOST_CELLS = 8
_CELL_AREAS = (4.0, 40.0)


def buildings_among(lines: Floats, stalls: Floats) -> list[Floats]:
    """The outlines, from [line, end, xy] and [stall, corner, xy]."""
    lines = lines[np.argsort(-lengths_of(lines))[:_MOST_LINES]]
    lot = shapely.multipolygons(shapely.polygons(stalls))
    lines = lines[shapely.dwithin(shapely.linestrings(lines), lot.convex_hull, 5 * _BESIDE)]
    found: list[shapely.Polygon] = []
    # The sheet's frame and a street may run along other axes than the building.
    for _ in range(3):
        if len(lines) < 4:
            break
        angle = main_direction(lines[:, 1] - lines[:, 0])[0]
        upright = rotate(lines, -angle)
        spans = abs(upright[:, 1] - upright[:, 0])
        along = spans.min(axis=1) < _SLANT * spans.max(axis=1) + 0.05
        for area in _enclosed(upright[along], rotate(stalls, -angle)):
            area = shapely.Polygon(rotate(shapely.get_coordinates(area.exterior), angle))
            if area.dwithin(lot, _BESIDE) and not shapely.intersects(area, found).any():
                found.append(area)
        lines = lines[~along]
    return [shapely.get_coordinates(area.exterior)[:-1] for area in found]


def _enclosed(lines: Floats, stalls: Floats) -> list[shapely.Polygon]:
    """Of lines that are nearly level or upright."""
    spans = lines[:, 1:] - lines[:, :1]
    longer = lines + spans / lengths_of(lines)[:, None, None] * [[-_SHORT_BY], [_SHORT_BY]]
    faces = shapely.get_parts(
        shapely.polygonize([shapely.union_all(shapely.linestrings(longer), grid_size=0.01)])
    )
    breadths, lengths = np.sort(np.ptp(shapely.bounds(faces).reshape(-1, 2, 2), axis=1), axis=1).T
    breadths = np.minimum(breadths, shapely.area(faces) / np.maximum(lengths, 0.01) * 2)
    is_built = (breadths < _HATCHING) | (lengths < _LONGEST * breadths)
    is_built[shapely.STRtree(shapely.points(stalls.mean(axis=1))).query(faces, "intersects")[0]] = False
    faces = faces[is_built]
    sizes = shapely.area(faces)
    cells = shapely.STRtree(
        shapely.centroid(
            faces[(sizes > _CELL_AREAS[0]) & (sizes < _CELL_AREAS[1]) & (breadths[is_built] > _HATCHING)]
        )
    )
    whole = shapely.union_all(faces)
    for distance in (0.3, -0.3 - _NARROWEST / 2, _NARROWEST / 2):
        whole = whole.buffer(distance, join_style="mitre")
    middles = shapely.multipoints(stalls.mean(axis=1))
    return [
        area.simplify(0.3)
        for area in (shapely.Polygon(part.exterior) for part in shapely.get_parts(whole) if part.area)
        if _AREAS[0] <= area.area <= _AREAS[1]
        and not area.intersects(middles)
        and not _lies_between_rows(area, stalls)
        and len(cells.query(area, "contains")) <= max(_MOST_CELLS, area.area / 100)
    ]


def _lies_between_rows(area: shapely.Polygon, stalls: Floats) -> bool:
    """As an aisle does: it is narrow, and stalls line much of its edge."""
    near = shapely.union_all(shapely.buffer(shapely.polygons(stalls), 1.5, quad_segs=1))
    return area.buffer(-_WIDEST_AISLE / 2).is_empty and (area.exterior & near).length > 0.25 * area.length
