"""Finds the stalls among shapes."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..model.garage.shapes import sound_quads
from ..model.geometry import Bools, Floats, norm
from . import names
from .crowds import uncrowded_shapes
from .hatching import stroked_across, under_hatches
from .lines import is_paint, lines_of
from .outlines import (
    ANY_VEHICLE,
    CAR,
    anticlockwise,
    distinct,
    encloses_stalls,
    four_corners,
    shrunk,
    sized,
    widths_of,
)
from .row_ends import beyond_stripes
from .source import Shape
from .stripes import between_stripes

_LONGEST_LABEL = 12
_NUMBER = re.compile(
    r"(?![\d.,]+ ?(m|m2|ft|%)$|\d+[.,]\d+ ?[xX]|\d+ ?[xX] ?\d)[#=]?\w{0,4}[ ./-]?\w{0,3}\d[\w./-]{0,6}"
)
"""Such as 17, B-12 or P2.041, but no size and no note."""
_WIDEST_DRAWN_CAR = 2.15
_WIDEST_ORDINARY = 3.2


class Surroundings(NamedTuple):
    """What other layers add to the reading of stripes."""

    walls: Sequence[Shape] = ()
    columns: Sequence[Shape] = ()
    hatches: Sequence[Shape] = ()
    edges: Sequence[Shape] = ()
    """Lines that have no role, and may be kerbs or walls."""


class Found(NamedTuple):
    outlines: Floats
    """[stall, corner, xy], anticlockwise, in metres."""
    sides: list[tuple[Shape, Shape]]
    """For each, its two stripes, or its own outline twice."""
    striped: Bools
    repeats: int = 0
    misfits: int = 0
    """Outlines that are not of a stall's shape or size."""
    hatched: int = 0

    @property
    def cars(self) -> int:
        return int(sized(self.outlines, CAR).sum())

    @property
    def shapes(self) -> list[Shape]:
        """For each, the shape that tells its kind.

        An accessible stall shares a stripe with its neighbour, which is the narrower of the two.
        """
        return [
            one if one.layer == other.layer or (names.stall_kind(one.layer) == "ordinary") != wide else other
            for (one, other), wide in zip(
                self.sides, widths_of(self.outlines) > _WIDEST_ORDINARY, strict=True
            )
        ]

    def only(self, chosen: np.ndarray) -> "Found":
        places = np.arange(len(self.outlines))[chosen]
        return self._replace(
            outlines=self.outlines[places],
            sides=[self.sides[place] for place in places],
            striped=self.striped[places],
        )

    def with_striped(self, outlines: Floats, sides: Sequence[tuple[Shape, Shape]]) -> "Found":
        return self._replace(
            outlines=np.concatenate([self.outlines, anticlockwise(outlines)]),
            sides=[*self.sides, *sides],
            striped=np.concatenate([self.striped, np.ones(len(outlines), dtype=bool)]),
        )


def find_stalls(
    shapes: Sequence[Shape],
    metres: float,
    *,
    stripes: bool = True,
    marks: bool = True,
    around: Surroundings | None = None,
) -> Found:
    """`metres` is the length of the shapes' unit. `marks` lets marks at stalls' corners stand for stripes."""
    found = _outlined([shape for shape in shapes if shape.closed], metres)
    outlined = len(found.outlines)
    taken = {id(shape) for shape, _ in found.sides}
    lines, drawn = lines_of(
        [shape for shape in shapes if stripes and id(shape) not in taken], metres, curves=False
    )
    support = np.zeros(outlined)
    if len(lines) > 1:
        # The sides of small outlines, such as columns, line up as marks do.
        may_mark = np.array([marks and (not shape.closed or is_paint(shape, metres)) for shape in drawn])
        spaces = between_stripes(lines, may_mark)
        found = found.with_striped(spaces.outlines, [(drawn[a], drawn[b]) for a, b in spaces.bounds])
        support = np.concatenate([support, spaces.support])
    sound = _fitting(found.outlines)
    found = found.only(sound)
    support = support[sound]
    # An outline beats stripes, unless it is so narrow that it may be a car that stands between them.
    standing = np.where(found.striped, 1, np.where(widths_of(found.outlines) > _WIDEST_DRAWN_CAR, 0, 2))
    standing[found.striped & (support < 1)] = 3
    found = found.only(
        distinct(found.outlines, standing, found.striped & ~sized(found.outlines, CAR), -support)
    )
    found = found._replace(
        repeats=outlined - int((~found.striped).sum()), misfits=0 if found.striped.any() else found.misfits
    )
    if around and (around.walls or around.columns or around.edges) and found.striped.any():
        found = _with_row_ends(found, around, metres)
    return _without_walkways(found, lines, around.hatches if around else (), metres)


def _fitting(outlines: Floats) -> Bools:
    return sound_quads(outlines) & sized(outlines, ANY_VEHICLE)


def _outlined(closed: Sequence[Shape], metres: float) -> Found:
    shapes = uncrowded_shapes(closed, metres)
    quads = anticlockwise(np.reshape([four_corners(shape.points * metres) for shape in shapes], (-1, 4, 2)))
    found = Found(quads, [(shape, shape) for shape in shapes], np.zeros(len(shapes), dtype=bool))
    found = found.only(_fitting(quads))
    found = found.only(~encloses_stalls(found.outlines))
    return found._replace(misfits=len(shapes) - len(found.outlines))


def _with_row_ends(found: Found, around: Surroundings, metres: float) -> Found:
    striped = found.only(found.striped)
    ends, neighbours = beyond_stripes(striped.outlines, around.walls, around.columns, around.edges, metres)
    fitting = _fitting(anticlockwise(ends))
    more = found.with_striped(ends[fitting], [striped.sides[place] for place in neighbours[fitting]])
    return more.only(distinct(more.outlines, np.arange(len(more.outlines)) >= len(found.outlines)))


def _without_walkways(found: Found, lines: Floats, hatches: Sequence[Shape], metres: float) -> Found:
    stroked = stroked_across(found.outlines, lines)
    walkways = stroked | under_hatches(found.outlines, hatches, metres)
    # Where most are hatched, that is how this drawing shows stalls.
    if 2 * walkways.sum() > len(walkways):
        walkways = stroked & found.striped
    return found.only(~walkways)._replace(hatched=int(walkways.sum()))


def labels_of(found: Found, texts: Sequence[Shape]) -> list[str]:
    """An outline's own name, or the number written in it.

    What repeats is a size or a symbol, and no label.
    """
    labels = [shape.text for shape in found.shapes]
    times = Counter(shape.text for shape in texts)
    numbers = [shape for shape in texts if times[shape.text] == 1 and _NUMBER.fullmatch(shape.text)]
    if numbers and len(labels):
        spots = np.array([shape.points[0] for shape in numbers])
        number, stall = shapely.STRtree(shapely.polygons(found.outlines)).query(
            shapely.points(spots), predicate="within"
        )
        for place in np.argsort(norm(spots[number] - found.outlines[stall].mean(axis=1))):
            if not labels[stall[place]]:
                labels[stall[place]] = numbers[number[place]].text
    times = Counter(labels)
    return [label if times[label] == 1 and len(label) <= _LONGEST_LABEL else "" for label in labels]


def share_in_rows(found: Found, others: Floats) -> float:
    """How many of the stalls adjoin another. Frames of lights and the like stand apart."""
    shapes = shapely.polygons(found.outlines)
    one, other = shapely.STRtree(np.concatenate([shapes, shapely.polygons(others)])).query(
        shapes, predicate="dwithin", distance=0.7
    )
    return len(np.unique(one[one != other])) / max(len(shapes), 1)


def covering(found: Found, others: Floats) -> Bools:
    """Which of the stalls lie on others."""
    cores = shapely.polygons(shrunk(found.outlines, 0.5))
    covered = shapely.STRtree(shapely.polygons(others)).query(cores, predicate="intersects")[0]
    return np.bincount(covered, minlength=len(cores)) > 0
