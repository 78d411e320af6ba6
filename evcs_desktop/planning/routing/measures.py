"""All that a run's price depends on, as the last axis of an array."""

import numpy as np

from ...model.geometry import Floats

LENGTH = 0
"""Metres, or infinity where there is no way."""
ZONED = 1
"""The metres of that which lie in routing zones, and so need no conduit of their own."""
ZONE_COST = 2
"""What those metres cost at their zones' prices."""
HOLES = 3
"""Core holes through walls and floors."""

Weights = tuple[float, float, float, float]
"""The metres of plain run that one unit of each measure is worth."""
SHORTEST: Weights = (1.0, 0.0, 0.0, 0.0)

_LEAST_HOLE_WEIGHT = 2e-6
"""Of two routes that cost the same, the one with fewer holes wins, though it is a few hairs longer."""


def plain(lengths: Floats | float) -> Floats:
    """Runs that meet no wall or zone."""
    measures = np.zeros((*np.shape(lengths), 4))
    measures[..., LENGTH] = lengths
    return measures


def weighted(measures: Floats, weights: Weights) -> Floats:
    """What runs cost, in metres of plain run."""
    costs = measures[..., HOLES] * max(weights[HOLES], _LEAST_HOLE_WEIGHT)
    for measure in (LENGTH, ZONED, ZONE_COST):
        costs += measures[..., measure] * weights[measure]
    return np.maximum(costs, 0)
