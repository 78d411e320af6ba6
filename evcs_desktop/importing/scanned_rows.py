"""Proposes whole rows in a picture, from the stalls that its clear lines give.

Words, arrows and stains break stripes, so that some stalls are lost and others misshapen. Two neighbours of
one shape are a seed. From each seed the row is stepped out, for as long as the picture has ink along the next
stripe and not along the middle of the next stall.
"""

import cv2
import numpy as np
import shapely
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from ..model.geometry import Floats, norm
from .outlines import shrunk

_ALIKE = 0.15
"""In stall widths: how far a corner may lie from where its neighbour's shape puts it."""
_INKED = 0.85
"""The share of a stripe that must show."""
_FAINTEST = 25
_ALONG = np.linspace(0.08, 0.92, 40)[:, None]
_SLACKS = (1, 0.98, 1.02, 0.96, 1.04, 0.93, 1.07)
"""Of a step, the likeliest first."""
_LONGEST_ROW = 200


def whole_rows(stalls: Floats, grey: np.ndarray) -> Floats:
    """Both are [stall, corner, xy] in pixels, with stripes as the first and third sides."""
    steps = (stalls[:, 2:] - stalls[:, 1::-1]).mean(axis=1)
    widths = norm(steps)
    nearest = KDTree(stalls.mean(axis=1))
    is_seed = np.zeros(len(stalls), dtype=bool)
    for sign in (1, -1):
        moved = stalls + sign * steps[:, None]
        others = stalls[nearest.query(moved.mean(axis=1))[1]]
        misses = norm(moved[:, :, None] - others[:, None]).min(axis=2).max(axis=1)
        is_seed |= misses < _ALIKE * widths
    size = int(np.median(widths) / 3) | 1
    ink = cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, np.ones((size, size), np.uint8)) > _FAINTEST
    taken = _Taken(stalls[is_seed])
    for stall, step in zip(stalls[is_seed], steps[is_seed], strict=True):
        for stripe, onward in ((stall[[3, 2]], step), (stall[:2], -step)):
            _step_out(stripe, onward, ink.view(np.uint8), taken)
    for stall in stalls[~is_seed]:
        if min(_share_inked(ink.view(np.uint8), side) for side in (stall[:2], stall[2:])) >= _INKED:
            taken.add(stall)
    return np.reshape(taken.stalls, (-1, 4, 2))


class _Taken:
    """Stalls, of which none lies on another."""

    def __init__(self, stalls: Floats) -> None:
        self.stalls = list(stalls)
        self._seeds = shapely.STRtree(shapely.polygons(stalls))
        self._added: list[shapely.Polygon] = []

    def add(self, stall: Floats) -> bool:
        core = shapely.Polygon(shrunk(stall[None], 0.6)[0])
        if (
            len(self._seeds.query(core, predicate="intersects"))
            or shapely.intersects(core, self._added).any()
        ):
            return False
        self.stalls.append(stall)
        self._added.append(shapely.Polygon(stall))
        return True


def _step_out(stripe: Floats, step: Floats, ink: np.ndarray, taken: _Taken) -> None:
    for _ in range(_LONGEST_ROW):
        following = max(
            (stripe + slack * step for slack in _SLACKS), key=lambda each: _share_inked(ink, each)
        )
        is_hatched = _share_inked(ink, (stripe + following) / 2) >= _INKED
        if is_hatched or _share_inked(ink, following) < _INKED:
            return
        if not taken.add(np.concatenate([stripe, following[::-1]])):
            return
        stripe = following


def _share_inked(ink: np.ndarray, line: Floats) -> float:
    points = line[0] + _ALONG * (line[1] - line[0])
    return float((map_coordinates(ink, points.T[::-1], np.float32, order=1) > 0.2).mean())
