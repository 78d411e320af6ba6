"""Finds the straight strokes of a scanned drawing.

OpenCV's line segment detector finds edges, so a stroke comes as two, each broken wherever another line meets
it. Each edge looks across itself into the ink, and moves to the middle of what it sees. The pieces of one
stroke then lie on one line, and are joined. An edge of a filled area stays where it is.
"""

from typing import NamedTuple

import cv2
import numpy as np
import shapely
from scipy.ndimage import map_coordinates
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..errors import Progress
from ..model.geometry import Floats, Ints, cross, dot, left_of, norm, unit

_MOST_EDGES = 60_000
"""The longest are kept. A photograph of something else has far more than a plan."""
_SHORTEST = 7.0
"""Pixels, as are the lengths below."""
_ACROSS = np.arange(-3, 24, 0.5)
_ALONG = np.linspace(0.15, 0.85, 5)
_FAINTEST = 12
"""Grey levels between an edge's ink and the paper beside it."""
_ASIDE = 1.3
_GAP = 7.0
_ROUNDS = 3


class Strokes(NamedTuple):
    lines: Floats
    """[stroke, end, xy] in pixels, with y downward."""
    widths: Floats
    """Zero for the edge of a filled area."""


def strokes_of(grey: np.ndarray, progress: Progress) -> Strokes:
    """`grey` is dark where there is ink."""
    found = cv2.createLineSegmentDetector(cv2.LSD_REFINE_STD).detect(grey)[0]
    edges = np.zeros((0, 2, 2)) if found is None else found.reshape(-1, 2, 2).astype(float)
    lengths = norm(edges[:, 1] - edges[:, 0])
    edges = edges[np.argsort(-lengths)[: min(_MOST_EDGES, (lengths >= _SHORTEST).sum())]]
    progress(0.3, "Finding lines")
    strokes = _centred(grey, edges)
    for _ in range(_ROUNDS if len(strokes.lines) else 0):
        progress(0.4, "Joining lines")
        strokes = _joined(strokes)
    return strokes


def _centred(grey: np.ndarray, edges: Floats) -> Strokes:
    spans = edges[:, 1] - edges[:, 0]
    normals = left_of(unit(spans))
    feet = edges[:, None, 0] + _ALONG[:, None] * spans[:, None]

    def seen(distances: Floats) -> Floats:
        """[edge, distance]: the grey at so many pixels along the normal.

        A median ignores lines that cross.
        """
        points = feet[:, :, None] + distances[:, None] * normals[:, None, None]
        greys = map_coordinates(grey, [points[..., 1], points[..., 0]], np.float32, order=1, mode="nearest")
        return np.median(greys, axis=1)

    sides = seen(np.array([-1.0, 1.0]))
    normals = normals * np.where(sides[:, :1] < sides[:, 1:], -1, 1)
    profile = seen(_ACROSS)
    paper = profile[:, _ACROSS < 0].max(axis=1)
    ink = profile[:, (_ACROSS >= 0) & (_ACROSS <= 3)].min(axis=1)
    is_dark = profile < ((paper + ink) / 2)[:, None]
    first = is_dark.argmax(axis=1)
    is_past = ~is_dark & (np.arange(len(_ACROSS)) > first[:, None])
    is_stroke = is_past.any(axis=1)
    last = is_past.argmax(axis=1) - 1
    middles = (_ACROSS[first] + _ACROSS[last]) / 2 * is_stroke
    widths = (_ACROSS[last] - _ACROSS[first] + 0.5) * is_stroke
    kept = paper - ink >= _FAINTEST
    return Strokes((edges + (normals * middles[:, None])[:, None])[kept], widths[kept])


def _joined(strokes: Strokes) -> Strokes:
    """Pieces join where the shorter lies on the line of the longer, and they overlap or nearly touch."""
    lines, widths = strokes
    spans = lines[:, 1] - lines[:, 0]
    lengths = norm(spans)
    shapes = shapely.linestrings(lines)
    long, short = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=_GAP + widths)
    aside = abs(cross(unit(spans)[long, None], lines[short] - lines[long, :1])).max(axis=1)
    thinner, thicker = np.sort([widths[long], widths[short]], axis=0)
    alike = thicker <= 1.6 * thinner + 1.5
    # The direction of a short line is known less well than that of a long one.
    allowed = _ASIDE + thinner / 6 + 0.6 * lengths[short] / lengths[long]
    linked = (lengths[long] >= lengths[short]) & alike & (aside <= allowed)
    links = coo_array((np.ones(linked.sum()), (long[linked], short[linked])), shape=(len(lines),) * 2)
    groups = connected_components(links, directed=False)[1]
    joined, bent = _fitted(strokes, groups)
    # The pieces of a curve link up too, but fit no line.
    apart = bent[groups]
    return Strokes(
        np.concatenate([joined.lines[~bent], lines[apart]]),
        np.concatenate([joined.widths[~bent], widths[apart]]),
    )


def _fitted(strokes: Strokes, groups: Ints) -> tuple[Strokes, np.ndarray]:
    """The line through each group by least squares, and whether the group strays from it."""
    lines, widths = strokes
    spans = lines[:, 1] - lines[:, 0]
    lengths = norm(spans)

    def mean(values: Floats) -> Floats:
        return np.bincount(groups, values * lengths) / np.bincount(groups, lengths)

    centres = np.stack([mean(axis) for axis in lines.mean(axis=1).T], axis=1)
    ends = lines - centres[groups, None]
    # As complex numbers, squares double the angle, so that opposite directions add up.
    moments = (ends.mean(axis=1) @ (1, 1j)) ** 2 + (spans @ (1, 1j)) ** 2 / 12
    angles = np.arctan2(mean(moments.imag), mean(moments.real)) / 2
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    along = dot(ends, directions[groups, None])
    reach = np.zeros((3, len(centres)))
    np.minimum.at(reach[0], groups, along.min(axis=1))
    np.maximum.at(reach[1], groups, along.max(axis=1))
    np.maximum.at(reach[2], groups, abs(cross(ends, directions[groups, None])).max(axis=1))
    fitted = centres[:, None] + reach[:2].T[:, :, None] * directions[:, None]
    width = mean(widths)
    return Strokes(fitted, width), reach[2] > 2 * _ASIDE + width / 3
