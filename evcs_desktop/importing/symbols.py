"""Tells accessible stalls, and those that have a charger, from what is drawn or written in them."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from ..model.garage.items import StallKind
from ..model.geometry import Floats, cross, norm
from . import names
from .lines import lengths_of, pieces_of
from .outlines import points_within
from .source import Shape, Source, boxes_of

_ACCESSIBLE = re.compile(r"♿|\b(H\.?/?C|ADA|PMR|accessible|handicap\w*|disabled)\b", re.IGNORECASE)
_CHARGER = re.compile(r"(?<![a-z])(EV|EVSE|EVCS)(?![a-z])|charger|charging|wallbox|ladest", re.IGNORECASE)
_PLANNED = re.compile(r"future|ready|capable|proposed|new\b|^EVCS_", re.IGNORECASE)
_LONGEST_MARK = 20
_SYMBOL_SIZE = 2.2
_WHEELS = (0.15, 0.6)
_SECTORS = 24
_MOST_SEARCHED = 400
_CHARGER_REACH = 1.2


def kinds_shown(stalls: Floats, shapes: Sequence[Shape]) -> dict[int, StallKind]:
    """By the stall's place in [stall, corner, xy]. `shapes` are all but the stalls' own outlines."""
    boxes = boxes_of(shapes)
    small = np.flatnonzero(np.ptp(boxes, axis=1).max(axis=1) <= _SYMBOL_SIZE)
    middles = boxes[small].mean(axis=1)
    tree = shapely.STRtree(shapely.polygons(stalls))
    inside: dict[int, list[Shape]] = {}
    held, holders = points_within(middles, stalls)
    for place, stall in zip(small[held].tolist(), holders.tolist(), strict=True):
        inside.setdefault(stall, []).append(shapes[place])
    kinds: dict[int, StallKind] = {}
    for number, place in enumerate(small.tolist()):
        if "block" in shapes[place].tags and _says_charger(shapes[place].tags["block"]):
            spot = shapely.Point(middles[number])
            kinds |= dict.fromkeys(
                tree.query_nearest(spot, _CHARGER_REACH, all_matches=False).tolist(), "served"
            )
    drawn = []
    for stall, marks in inside.items():
        words = {shape.text for shape in marks if len(shape.text) <= _LONGEST_MARK}
        sources = {f"{shape.layer} {shape.tags.get('block', '')}" for shape in marks if not shape.text}
        if any(map(_says_charger, words)):
            kinds[stall] = "served"
        elif any(map(_ACCESSIBLE.search, words)) or any(
            names.stall_kind(name) == "accessible" for name in sources
        ):
            kinds.setdefault(stall, "accessible")
        else:
            # A symbol is drawn in one pen.
            pens = Source(marks, "m").layers.values()
            drawn += [(stall, own) for own in pens if sum(len(shape.points) for shape in own) >= 16]
    wheeled = {stall for stall, own in drawn[:_MOST_SEARCHED] if _has_wheelchair(own)}
    # What most stalls have is a figure of their numbers, or a car.
    if len(wheeled) <= max(4, 0.2 * len(stalls)):
        for stall in wheeled:
            kinds.setdefault(stall, "accessible")
    return kinds


@lru_cache(maxsize=1024)
def _says_charger(text: str) -> bool:
    return bool(text and _CHARGER.search(text) and not _PLANNED.search(text))


def _has_wheelchair(marks: Sequence[Shape]) -> bool:
    """An open wheel, with a figure that reaches well beyond it.

    Circles are tried through triples of the drawn points. A wheel is inked over half to seven eighths of
    its round, unlike a drain or a post.
    """
    lines = pieces_of(marks)[0][:2000]
    lines = lines[lengths_of(lines) < 2 * _WHEELS[1]]
    if len(lines) < 10:
        return False
    ink = shapely.get_coordinates(shapely.segmentize(shapely.linestrings(lines), 0.03))
    ink = np.unique(((ink - ink[0]) * 60).round() @ (1, 1j)).view(float).reshape(-1, 2) / 60
    if len(ink) > 2500:
        return False
    a, b, c = ink[np.random.default_rng(0).integers(len(ink), size=(3, 600))]
    u = b - a
    v = c - a
    turn = 2 * cross(u, v)
    offsets = (norm(u)[:, None] ** 2 * v - norm(v)[:, None] ** 2 * u)[:, ::-1] * (1, -1)
    offsets /= np.where(abs(turn) > 1e-9, turn, 1e-9)[:, None]
    fitting = (norm(offsets) >= _WHEELS[0]) & (norm(offsets) <= _WHEELS[1])
    radii = norm(offsets[fitting])[:, None]
    centres = (a + offsets)[fitting]
    across = ink[:, 0] - centres[:, :1]  # [circle, point]
    up = ink[:, 1] - centres[:, 1:]
    distances = np.sqrt(across * across + up * up) / radii
    circle, point = np.nonzero(abs(distances - 1) < 0.05)
    bearings = np.arctan2(up[circle, point], across[circle, point])
    inked = np.zeros((len(radii), _SECTORS), dtype=bool)
    inked[circle, (bearings / (2 * np.pi) % 1 * _SECTORS).astype(int) % _SECTORS] = True
    # The longest unbroken arc of each circle, in sectors.
    sectors = np.arange(2 * _SECTORS, dtype=np.int8)
    longest = (sectors - np.maximum.accumulate(np.where(np.tile(inked, 2), -1, sectors), axis=1)).max(axis=1)
    if not len(radii):
        return False
    best = int(longest.argmax())
    # A wheel stop or a number may lie further off.
    figure = distances[best][distances[best] < 3.6]
    beyond = (figure > 1.5).mean()
    return bool(0.62 * _SECTORS <= longest[best] < _SECTORS and 0.08 <= beyond <= 0.7)
