"""Proposes whole rows in a picture, from the stalls and strokes that its clear lines give.

Words, arrows and stains break stripes, so that some stalls are lost and others misshapen. So each is only a
seed, from which a row is stepped out both ways, for as long as the picture has ink along the next stripe and
not along the middle of the next stall. A misshapen seed soon runs off the ink, and where rows overlap, the
longest of a usual depth wins. Points are in pixels, and a stall's first and third sides are its stripes.
"""

from typing import NamedTuple

import cv2
import numpy as np
import shapely
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from ..model.geometry import Bools, Floats, cross, left_of, norm, unit
from .lines import lengths_of
from .outlines import clear_of, widths_of

_ALIKE = 0.15
"""In stall widths: how far a corner may lie from where its neighbour's shape puts it."""
_INKED = 0.85
"""The share of a stripe that must show."""
_FAINTEST = 25
_ALONG = np.linspace(0.06, 0.94, 40)[:, None]
_SLACKS = np.array([1, 0.98, 1.02, 0.96, 1.04, 0.93, 1.07, 0.9, 1.1])
"""Of a step, the likeliest first."""
_GAPS = np.arange(0.16, 1.45, 0.02)
"""In steps: the room that a column or an island may take between two stalls."""
_HALF_DOUBLES = np.array([0.045, 0.065, 0.085])
"""In steps: from the middle of a double stripe to its lines."""
_DRIFTS = np.array(sorted(np.arange(-8, 9) / 100, key=abs))
"""Along the stripes, in steps. The least comes first."""
_LONGEST_ROW = 200
_MOST_STROKES = 2000
_NEAR = 6.0
"""In stall widths: how far from the others a row of which no stall was found may lie."""


class Ink:
    """What is darker than its surroundings, and thinner than a third of a stall."""

    def __init__(self, grey: np.ndarray, width: float) -> None:
        size = int(width / 3) | 1
        ink = cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, np.ones((size, size), np.uint8)) > _FAINTEST
        self._ink = ink.view(np.uint8)

    def share(self, points: Floats) -> Floats:
        """Of the points [..., point, xy]."""
        return (map_coordinates(self._ink, np.moveaxis(points, -1, 0)[::-1], np.float32, order=1) > 0.2).mean(
            -1
        )

    def along(self, lines: Floats) -> Floats:
        """The share of each of [..., end, xy]."""
        return self.share(lines[..., :1, :] + _ALONG * (lines[..., 1:, :] - lines[..., :1, :]))

    def run_on(self, lines: Floats, reach: float) -> Floats:
        """The lines, each as far as its ink goes on. Strokes stop where words or other lines meet them."""
        ways = unit(lines - lines[:, ::-1])
        points = lines[:, :, None] + np.arange(reach)[:, None] * ways[:, :, None]
        is_inked = self.share(points[..., None, :]) > 0
        return lines + ways * is_inked.cumprod(axis=-1).sum(axis=-1)[..., None]


class _Row(NamedTuple):
    stalls: Floats
    weight: float


def whole_rows(stalls: Floats, strokes: Floats, ink: Ink) -> Floats:
    """From [stall, corner, xy] and [stroke, end, xy]."""
    is_seed = _have_twins(stalls)
    depth = float(np.median(lengths_of(stalls[is_seed] if is_seed.any() else stalls)))
    rows = []
    stepped = np.zeros((0, 4, 2))
    for stall, is_sure in sorted(zip(stalls, is_seed, strict=True), key=lambda each: not each[1]):
        if not _among(stall, stepped) and (row := _row_from(stall, ink, is_sure)):
            own = float(norm(stall[1] - stall[0]))
            rows.append(row._replace(weight=row.weight * min(own / depth, depth / own) ** 3))
            stepped = np.concatenate([stepped, row.stalls])
    taken = _without_overlaps(rows, np.zeros((0, 4, 2)))
    return _without_overlaps(_rows_at_strokes(strokes, taken, ink), taken) if len(taken) else taken


def _have_twins(stalls: Floats) -> Bools:
    steps = (stalls[:, 2:] - stalls[:, 1::-1]).mean(axis=1)
    nearest = KDTree(stalls.mean(axis=1))
    has_twin = np.zeros(len(stalls), dtype=bool)
    for sign in (1, -1):
        moved = stalls + sign * steps[:, None]
        others = stalls[nearest.query(moved.mean(axis=1))[1]]
        misses = norm(moved[:, :, None] - others[:, None]).min(axis=2).max(axis=1)
        has_twin |= misses < _ALIKE * norm(steps)
    return has_twin


def _among(stall: Floats, others: Floats) -> bool:
    reach = _ALIKE * norm(stall[3] - stall[0])
    others = others[norm(others.mean(axis=1) - stall.mean(axis=0)) < reach]
    return bool((norm(stall[:, None] - others[:, None]).min(axis=2).max(axis=1) < reach).any())


def _row_from(stall: Floats, ink: Ink, is_sure: bool) -> _Row | None:
    first, last = stall[:2], stall[[3, 2]]
    step = (last - first).mean(axis=0)
    if not is_sure and _striped(np.stack([first, last]), step, ink).min() < _INKED:
        return None
    stalls = np.array([*_stepped(first, -step, ink), stall, *_stepped(last, step, ink)])
    if len(stalls) > 3 and (drift := _drift(stalls, stall, step, ink)).any():
        step = step + drift
        stall = np.concatenate([first, (last + drift)[::-1]])
        stalls = np.array([*_stepped(first, -step, ink), stall, *_stepped(last + drift, step, ink)])
    # A stripe ends at the aisle. One that goes on at both ends was cut in the wrong place.
    spans = (stalls[:, 1] - stalls[:, 0])[:, None]
    beyond = np.stack([stalls[:, :1] - spans * [[0.08], [0.25]], stalls[:, 1:2] + spans * [[0.08], [0.25]]])
    goes_on = _striped(beyond, step, ink).mean(axis=1).min()
    return _Row(stalls, float(len(stalls) * (1 - 0.8 * goes_on)))


def _drift(stalls: Floats, seed: Floats, step: Floats, ink: Ink) -> Floats:
    """What to add to each step, so that stripes end where their ink does. A seed shows that roughly."""
    span = seed[1] - seed[0]
    numbers = cross(span, stalls[:, 0] - seed[0]) / cross(span, step)
    drifts = _DRIFTS[:, None] * norm(step) * unit(span)
    starts = (stalls[:, 0] + numbers[:, None] * drifts[:, None])[:, :, None]
    tips, beyond = (
        sum(_striped(starts + span * np.array(part)[:, None], step, ink).mean(axis=1) for part in parts)
        for parts in (((0, 0.15), (0.85, 1)), ((-0.15, 0), (1, 1.15)))
    )
    fits = np.asarray(tips - beyond)
    return drifts[(fits >= fits.max() - 0.02).argmax()]


def _striped(lines: Floats, step: Floats, ink: Ink) -> Floats:
    """The share of each line that is a stripe, single or double."""
    aside = _HALF_DOUBLES[:, None, None] * step
    lines = lines[..., None, :, :]
    double = np.minimum(ink.along(lines - aside), ink.along(lines + aside)).max(axis=-1)
    return np.maximum(ink.along(lines[..., 0, :, :]), double)


def _stepped(stripe: Floats, step: Floats, ink: Ink) -> list[Floats]:
    stalls: list[Floats] = []
    while len(stalls) < _LONGEST_ROW:
        stall = _stall_beyond(stripe, step, ink)
        if stall is None:
            starts = stripe + _GAPS[:, None, None] * step
            both = np.minimum(_striped(starts, step, ink), _striped(starts + step, step, ink))
            best = np.flatnonzero(both >= max(both.max() - 0.03, _INKED))
            best = best[best - best[:1] == np.arange(len(best))]
            stall = _stall_beyond(starts[best[len(best) // 2]], step, ink) if len(best) else None
        if stall is None:
            break
        stalls.append(stall)
        stripe = stall[[3, 2]]
    return stalls


def _stall_beyond(stripe: Floats, step: Floats, ink: Ink) -> Floats | None:
    candidates = stripe + _SLACKS[:, None, None] * step
    shares = _striped(candidates, step, ink)
    following = candidates[(shares >= shares.max() - 0.03).argmax()]
    if shares.max() < _INKED or ink.along((stripe + following) / 2) >= _INKED:
        return None
    return np.concatenate([stripe, following[::-1]])


def _rows_at_strokes(strokes: Floats, taken: Floats, ink: Ink) -> list[_Row]:
    """Square rows of two stalls or more, from strokes that are as long as the stripes of the others."""
    width = float(np.median(widths_of(taken)))
    sides = unit(taken[:, 1] - taken[:, 0])
    depth = np.median(
        [lengths_of(taken), abs(cross(unit(taken[:, 3] - taken[:, 0]), sides)) * lengths_of(taken)]
    )
    strokes = strokes[abs(lengths_of(strokes) / depth - 1) < 0.15]
    middles = shapely.points(strokes.mean(axis=1))
    areas = shapely.STRtree(shapely.polygons(taken))
    near, beside = (areas.query(middles, "dwithin", reach * width)[0] for reach in (_NEAR, 0.3))
    rows = []
    for stroke in strokes[np.setdiff1d(near, beside)[:_MOST_STROKES]]:
        step = left_of(unit(stroke[1] - stroke[0])) * width
        stall = _stall_beyond(stroke, step, ink)
        stall = _stall_beyond(stroke, -step, ink) if stall is None else stall
        if stall is not None and (row := _row_from(stall, ink, True)) and len(row.stalls) > 1:
            one, other = row.stalls[:, None, :2], row.stalls[:, None, :1:-1]
            within = one + np.linspace(0.25, 0.75, 15)[:, None, None] * (other - one)
            # The lines of a hatched roof can be stepped along too.
            rows += [row] * bool((ink.along(within).max(axis=1) >= _INKED).mean() <= 0.5)
    return rows


def _without_overlaps(rows: list[_Row], taken: Floats) -> Floats:
    """`taken`, and the stalls of the rows that lie on no other. The weightiest row comes first."""
    for row in sorted(rows, key=lambda row: -row.weight):
        taken = np.concatenate([taken, row.stalls[clear_of(row.stalls, taken)]])
    return taken
