"""Thins heaps of lines, since comparing each with its neighbours takes the square of their number."""

from collections.abc import Sequence

import numpy as np

from ..model.geometry import Floats, Ints
from .source import Shape, boxes_of

MOST_IN_ONE_PLACE = 100
_SMALLEST_PLACE = 2.0


def uncrowded(figures: Floats) -> Ints:
    """Which of [figure, point, xy], in metres, to keep: the largest among those of like size in each place.

    A place is a square about as large as the figure, so fine detail never crowds out what is larger.
    """
    if len(figures) <= MOST_IN_ONE_PLACE:
        return np.arange(len(figures))
    sizes = np.ptp(figures, axis=1).max(axis=1)
    sides = 2 ** np.ceil(np.log2(np.maximum(sizes, _SMALLEST_PLACE)))
    places = np.column_stack([sides, np.floor(figures.mean(axis=1) / sides[:, None])])
    order = np.lexsort((-sizes, *places.T))
    ahead = places[order[:-MOST_IN_ONE_PLACE]]
    surplus = (places[order[MOST_IN_ONE_PLACE:]] == ahead).all(axis=1)
    return np.delete(np.arange(len(figures)), order[MOST_IN_ONE_PLACE:][surplus])


def uncrowded_shapes(shapes: Sequence[Shape], metres: float = 1.0) -> list[Shape]:
    if len(shapes) <= MOST_IN_ONE_PLACE:
        return list(shapes)
    return [shapes[place] for place in uncrowded(boxes_of(shapes) * metres)]
