"""All that a run's price depends on, as the last axis of an array."""

import numpy as np

from ...model.geometry import Floats

LENGTH = 0
"""Metres, or infinity where there is no way."""
ZONED = 1
"""The metres of that which lie in routing zones, and so need no conduit of their own."""
ZONE_COST = 2
HOLES = 3


def plain(lengths: Floats | float) -> Floats:
    """Runs that meet no wall or zone."""
    measures = np.zeros((*np.shape(lengths), 4))
    measures[..., LENGTH] = lengths
    return measures
