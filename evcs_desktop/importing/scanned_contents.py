"""Tells islands and walkways from stalls in a picture, whose curves and hatching give only scraps of line.

Instead, all the arcs and diagonals that a space could hold are laid over its ink.
"""

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.spatial import KDTree

from ..model.geometry import Bools, Floats, left_of, norm, unit
from .contents import ISLAND, PATTERN
from .outlines import widths_of
from .scanned_rows import Ink

SHADED = "in another shade than its row"
_ARC = np.radians(np.linspace(-65, 65, 27))
_RADII = np.array([0.41, 0.44, 0.47, 0.5])
"""Of a nose, in widths of its space. A drawn car is narrower, and blunter."""
_SLANTS = np.radians([angle for angle in range(-65, 66, 3) if abs(angle) >= 20])
_WHOLE = 0.92
_BARE = 0.35
_FEWEST_STROKES = 3
_OTHER_SHADE = 25
_COMMON = 0.3


def pictured_objections(stalls: Floats, grey: np.ndarray, ink: Ink) -> list[str]:
    """For each of [stall, corner, xy] in pixels, what speaks against it, or ""."""
    reasons = np.full(len(stalls), "", dtype=object)
    spaces = [_Space(stall) for stall in stalls]
    for reason, found in (
        (SHADED, _of_another_shade(stalls, grey)),
        (PATTERN, np.array([_is_hatched(space, ink) for space in spaces])),
        (ISLAND, np.array([_has_nose(space, ink) for space in spaces])),
    ):
        if found.mean() <= _COMMON:
            reasons[found] = reason
    return reasons.tolist()


class _Space:
    def __init__(self, stall: Floats) -> None:
        span = (stall[1] - stall[0] + stall[2] - stall[3]) / 2
        self._middle = stall.mean(axis=0)
        self._width = float(widths_of(stall[None])[0])
        self._along = unit(span)
        self.half_depth = float(norm(span)) / 2 / self._width
        self.pixel = 1 / self._width

    def at(self, along: Floats, aside: Floats) -> Floats:
        """From stall widths about its middle."""
        offsets = along[..., None] * self._along + aside[..., None] * left_of(self._along)
        return self._middle + self._width * offsets


def _has_nose(space: _Space, ink: Ink) -> bool:
    """A thin half circle from stripe to stripe, that bulges towards an end."""
    centres = np.arange(max(space.half_depth - 1.1, 0.1), space.half_depth + 0.1, 1.2 * space.pixel)
    ways = np.array([1, -1])[:, None, None, None, None]
    shifts = np.array([0, -0.03, 0.03])[:, None, None, None]

    def inked(radii: Floats) -> Floats:
        along = ways * (centres[:, None, None] + radii[:, None] * np.cos(_ARC))
        return ink.share(space.at(along, shifts + radii[:, None] * np.sin(_ARC)))

    whole = inked(_RADII) >= _WHOLE
    if not whole.any():
        return False
    # Lettering is inked all over, and a drawn car has windows.
    is_thin = np.max([inked(_RADII + more) for more in (-0.2, -0.11, 0.11)], axis=0) < _BARE
    return bool((whole & is_thin).any()) and _strokes_across(space, ink, np.zeros(1), 0.24) < _FEWEST_STROKES


def _is_hatched(space: _Space, ink: Ink) -> bool:
    """Several parallel strokes right across it, aslant or from end to end."""
    asides = np.arange(-0.33, 0.33, space.pixel)[:, None]
    shares = ink.share(space.at(np.linspace(-0.8, 0.8, 30) * space.half_depth, asides))
    lengthwise = _runs(shares[(shares >= _WHOLE) | (shares < _BARE)] >= _WHOLE)
    return max(lengthwise, _strokes_across(space, ink, _SLANTS, 0.36)) >= _FEWEST_STROKES


def _strokes_across(space: _Space, ink: Ink, slants: Floats, reach: float) -> int:
    """The most at any one slant that run `reach` to either side of the middle, with paper beside them."""
    across = np.linspace(-reach, reach, 19)
    stations = np.arange(-0.9 * space.half_depth, 0.9 * space.half_depth, space.pixel)
    along = stations[:, None] + np.tan(slants)[:, None, None] * across
    most = 0
    for slant, shares in zip(slants, ink.share(space.at(along, across)), strict=True):
        apart = max(round(0.12 / np.cos(slant) / space.pixel), 1)
        is_thin = np.maximum(np.roll(shares, apart), np.roll(shares, -apart)) < _BARE
        most = max(most, _runs((shares >= _WHOLE) & is_thin))
    return most


def _runs(flags: Bools) -> int:
    return int((np.diff(flags.astype(int), prepend=0) > 0).sum())


def _of_another_shade(stalls: Floats, grey: np.ndarray) -> Bools:
    """Much paler or darker than the spaces on both sides, as planting is amid paving."""
    shares = np.linspace(0.2, 0.8, 7)[:, None, None]
    one, other = (stalls[:, a] + shares * (stalls[:, b] - stalls[:, a]) for a, b in ((0, 1), (3, 2)))
    points = one + shares[:, None] * (other - one)
    shades = np.percentile(
        map_coordinates(grey, points.T[::-1], np.float32, order=1, mode="nearest"), 70, axis=(1, 2)
    )
    middles = stalls.mean(axis=1)
    steps = (stalls[:, 2:] - stalls[:, 1::-1]).mean(axis=1)
    gaps, beside = KDTree(middles).query([middles + steps, middles - steps])
    contrasts = np.where(gaps < 0.5 * norm(steps), shades - shades[beside], 0)
    least = abs(contrasts).min(axis=0) * (contrasts.prod(axis=0) > 0)
    # A stall between an island and other paving stands out too, but less.
    return (least > _OTHER_SHADE) & (least >= least[beside].max(axis=0))
