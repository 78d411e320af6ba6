"""A drawing or a map as plain shapes, whatever file it came from."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..model.garage.underlay import ImportWarning, Picture
from ..model.geometry import Floats, Ints

MAX_SHAPES = 500_000
MAX_POINTS = 5_000_000
PICTURED = "read from a picture"
"""The tag of a stall that a scan seems to show. Its value is what speaks against it, if anything."""
Unit = Literal["mm", "cm", "m", "in", "ft", "us-ft"]


class Shape(NamedTuple):
    """A point, a line or an outline, in the file's unit. An outline does not repeat its first point."""

    layer: str
    points: Floats
    closed: bool = False
    height: float = 0.0
    text: str = ""
    """What is written at a point, or the name of an outline."""
    tags: Mapping[str, str] = {}
    """A map feature's properties, the block that a CAD entity came in, or a PDF path's pen and fill."""
    hatched: bool = False
    """Filled with a pattern of lines."""

    @property
    def is_bare_fill(self) -> bool:
        """Of a PDF: filled, with no line round it."""
        return self.tags.get("fill", "").startswith("#") and "pen" not in self.tags

    @property
    def is_mask(self) -> bool:
        """What a PDF puts behind its notes, and does not show."""
        return self.tags.get("fill") == "#ffffff" and "pen" not in self.tags


@dataclass(frozen=True, eq=False)
class Source:
    shapes: list[Shape]
    unit: Unit | None
    """What the file says, which may be wrong."""
    is_map: bool = False
    """Projected from longitude and latitude, so certainly in metres."""
    hidden_layers: frozenset[str] = frozenset()
    notes: list[str] = field(default_factory=list)
    scale: float | None = None
    """Of a printed sheet: 200 for 1:200. Its shapes are then in metres on the ground."""
    printed_counts: tuple[int, ...] = ()
    """The numbers of stalls that a sheet states."""
    centre: tuple[float, float] | None = None
    """Of a map: the longitude and latitude of its origin."""
    warnings: list[ImportWarning] = field(default_factory=list)
    """Unlike the notes, these stay with the level."""
    picture: Picture | None = None
    """Of a scan: what the shapes were read from. It becomes the underlay in their place."""
    barren_layers: frozenset[str] = frozenset()
    """Of a sheet: large layers that gave no stalls when its scale was tried, and need no second search."""

    @cached_property
    def layers(self) -> dict[str, list[Shape]]:
        layers = defaultdict(list)
        for shape in self.shapes:
            layers[shape.layer].append(shape)
        return dict(sorted(layers.items()))


class Packed(list[Shape]):
    """Shapes that are pickled as columns, which is several times as fast."""

    def __reduce__(self) -> tuple:
        layers, _, *rest = zip(*self, strict=True) if self else [()] * len(Shape._fields)
        return _dealt, (layers, *points_and_counts(self), *rest)


def boxes_of(shapes: Sequence[Shape]) -> Floats:
    """[shape, least or most, xy]."""
    if not shapes:
        return np.zeros((0, 2, 2))
    points, counts = points_and_counts(shapes)
    starts = np.cumsum(counts) - counts
    return np.stack([each.reduceat(points[:, :2], starts) for each in (np.minimum, np.maximum)], axis=1)


def with_points(shapes: Sequence[Shape], points: Floats) -> list[Shape]:
    """Deals the points out to the shapes, as many to each as it has."""
    if not shapes:
        return []
    layers, old, *rest = zip(*shapes, strict=True)
    return _dealt(layers, points, np.fromiter(map(len, old), int, len(old)), *rest)


def all_points(shapes: Sequence[Shape]) -> Floats:
    return np.concatenate([shape.points for shape in shapes]) if shapes else np.zeros((0, 2))


def points_and_counts(shapes: Sequence[Shape]) -> tuple[Floats, Ints]:
    """All the points, and how many each shape has."""
    arrays = [shape.points for shape in shapes]
    counts = np.fromiter(map(len, arrays), int, len(arrays))
    return np.concatenate(arrays) if arrays else np.zeros((0, 2)), counts


def _dealt(layers: Sequence[str], points: Floats, counts: Ints, *rest: Sequence) -> list[Shape]:
    edges = [0, *np.cumsum(counts).tolist()]
    arrays = [points[start:end] for start, end in pairwise(edges)]
    return list(map(partial(tuple.__new__, Shape), zip(layers, arrays, *rest, strict=True)))
