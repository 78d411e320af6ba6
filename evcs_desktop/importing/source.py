"""A drawing or a map as plain shapes, whatever file it came from."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ..model.garage.underlay import ImportWarning, Picture
from ..model.geometry import Floats

MAX_SHAPES = 500_000
MAX_POINTS = 5_000_000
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

    @cached_property
    def layers(self) -> dict[str, list[Shape]]:
        layers = defaultdict(list)
        for shape in self.shapes:
            layers[shape.layer].append(shape)
        return dict(sorted(layers.items()))


def boxes_of(shapes: Sequence[Shape]) -> Floats:
    """[shape, least or most, xy]."""
    if not shapes:
        return np.zeros((0, 2, 2))
    points = np.concatenate([shape.points for shape in shapes])[:, :2]
    starts = np.cumsum([0, *(len(shape.points) for shape in shapes[:-1])])
    return np.stack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)], axis=1)


def with_points(shapes: Sequence[Shape], points: Floats) -> list[Shape]:
    """Deals the points out to the shapes, as many to each as it has."""
    ends = np.cumsum([len(shape.points) for shape in shapes]).tolist()
    return [
        Shape(shape[0], points[start:end], *shape[2:])
        for shape, start, end in zip(shapes, [0, *ends], ends, strict=False)
    ]


def all_points(shapes: Sequence[Shape]) -> Floats:
    return np.concatenate([shape.points for shape in shapes]) if shapes else np.zeros((0, 2))
