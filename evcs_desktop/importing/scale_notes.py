"""What a sheet says of its scale: in a note, and by the lengths written on its dimension lines."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..model.geometry import Floats, cross, dot, norm, unit
from ..model.units import FOOT, INCH
from .pdf_text import Phrase

SCALES = (10.0, 5000.0)
"""The least and the most that a plan of a garage or a lot is drawn at."""
_MARKS = str.maketrans(
    {"″": '"', "”": '"', "“": '"', "′": "'", "’": "'", "‘": "'", "⁄": "/", "：": ":", "–": "-"}
)
_RATIO = re.compile(
    r"(?<![\d.,:/])1 ?(?::|(?P<slash>/)) ?(?P<scale>\d{1,2}[ ,.]000|\d{2,4})(?![\d/:\"']|[.,]\d)"
)
_SCALE_WORD = re.compile(
    r"scale|[ée]ch|escala|scala|schaal|ma(ß|ss)stab|\bS ?[=:]|比例|縮尺|축척", re.IGNORECASE
)
_SLOPE_WORD = re.compile(r"slope|ramp|fall|grad|max|min\b|pente|gef[äa]lle|\d ?[ap]m\b", re.IGNORECASE)
_IMPERIAL = re.compile(
    r"(?<![\d/])(\d+)(?:/([1-9]\d*))? ?(?:\"|in(?:ch)?\.?) ?= ?(\d+(?:\.\d+)?) ?(?:'|f(?:ee|oo)?t)",
    re.IGNORECASE,
)
_FEET = re.compile(r"(\d{1,3}(?:\.\d+)?)'(?: ?-? ?(\d{1,2})(?: (\d+)/([1-9]\d*))?\")?(?: TYP\.?)?")
_METRES = re.compile(r"(\d{1,3}[.,]\d{1,2}) ?m?|(\d{1,3}) ?m")
_MILLIMETRES = re.compile(r"(\d{1,2}[ ,]?\d{2}[05])(?: ?mm)?")
_AGREEMENT = 0.012
_MOST_DIMENSIONS = 600


class Measured(NamedTuple):
    scale: float
    dimensions: int
    """How many agree on it."""


def noted_scales(phrases: Sequence[Phrase]) -> list[float]:
    """Each once, such as 200 for “1:200” and 96 for “1/8" = 1'-0"”."""
    scales = []
    for phrase in phrases:
        text = phrase.text.translate(_MARKS).replace("''", '"')
        scales += [
            12 * float(feet) * float(below or 1) / float(inches)
            for inches, below, feet in _IMPERIAL.findall(text)
            if float(inches)
        ]
        named = bool(_SCALE_WORD.search(text))
        scales += [
            float(re.sub(r"\D", "", found["scale"]))
            for found in _RATIO.finditer(text)
            if named or not (found["slash"] or _SLOPE_WORD.search(text))
        ]
    return [scale for scale in dict.fromkeys(scales) if SCALES[0] <= scale <= SCALES[1]]


def written_length(text: str) -> float | None:
    """In metres."""
    text = text.translate(_MARKS).replace("''", '"')
    if found := _FEET.fullmatch(text):
        feet, inches, above, below = found.groups()
        return float(feet) * FOOT + (float(inches or 0) + float(above or 0) / float(below or 1)) * INCH
    if found := _METRES.fullmatch(text):
        return float((found[1] or found[2]).replace(",", "."))
    if found := _MILLIMETRES.fullmatch(text):
        return float(re.sub(r"\D", "", found[1])) / 1000
    return None


def dimension_votes(phrases: Sequence[Phrase], lines: Floats) -> Floats:
    """[vote, (scale, dimension's number, how nearly it runs along x)], from lines on the paper.

    A dimension is a length written along a line, at its middle. The line may run on past its ticks, or
    serve a whole chain, so the span is that between two lines that cross it equally far from the text.
    """
    tree = shapely.STRtree(shapely.linestrings(lines))
    along = unit(lines[:, 1] - lines[:, 0])
    written = [(phrase, length) for phrase in phrases if (length := written_length(phrase.text))]
    votes = []
    for number, (phrase, length) in enumerate(written[:_MOST_DIMENSIONS]):
        middle = np.array(phrase.middle)
        near = tree.query(shapely.Point(middle), predicate="dwithin", distance=2 * phrase.size)
        near = near[abs(along[near] @ phrase.direction) > 0.999]
        near = near[norm(lines[near, 1] - lines[near, 0]) > phrase.size]
        if not len(near):
            continue
        line = near[abs(cross(along[near], middle - lines[near, 0])).argmin()]
        way = along[line]
        foot = lines[line, 0] + way * dot(middle - lines[line, 0], way)
        crossing = tree.query(shapely.LineString(lines[line]), predicate="dwithin", distance=1e-4)
        crossing = crossing[abs(cross(way, along[crossing])) > 0.5]
        stations = cross(lines[crossing, 0] - foot, along[crossing]) / cross(way, along[crossing])
        stations = np.unique(np.append(stations, (lines[line] - foot) @ way).round(5))
        before = stations[stations < 0][::-1][:6]
        after = stations[stations > 0][:6]
        spans = (after - before[:, None])[abs(after + before[:, None]) < 0.7 * phrase.size]
        votes += [(length / span, number, abs(way[0])) for span in spans]
    found = np.reshape(votes, (-1, 3))
    return found[(found[:, 0] >= SCALES[0]) & (found[:, 0] <= SCALES[1])]


def agreed(votes: Floats) -> Measured | None:
    """The scale that most dimensions give, if two or more do, and at least a third of them."""
    near = [abs(votes[:, 0] / scale - 1) < _AGREEMENT for scale in votes[:2000, 0]]
    counts = [len(np.unique(votes[each, 1])) for each in near]
    if not counts or max(counts) < max(2, len(np.unique(votes[:, 1])) / 3):
        return None
    return Measured(float(np.median(votes[near[int(np.argmax(counts))], 0])), max(counts))
