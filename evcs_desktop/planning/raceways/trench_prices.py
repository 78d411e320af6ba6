"""What a charger at any place would pay for trench, given the trenches of a plan.

Each metre of a branch's trench is split among the ports that pass there. A place pays what a port has run up
by some point of a trench, and for digging on from there alone. So a lone charger at the end of a long trench
is dear, and a free stall beside a busy one is cheap. Choosing again at these prices draws chargers together.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ...model.geometry import Floats, Polyline
from ...model.results.plan import Plan
from ..routing.terminals import Terminal

_STEP = 1.0
"""Metres between the points at which trenches are sampled."""


def trench_metres(plan: Plan, level: int, places: Sequence[Terminal]) -> tuple[Floats, Floats]:
    """For each place, all on that level: the metres of trench that each port pays for, and those left to dig.

    Both are zero if the plan has no branch there.
    """
    samples = []
    ports: Counter[tuple[float, float]] = Counter()
    for charger in plan.chargers:
        if charger.level == level:
            line = Polyline([charger.route[0], *charger.route][len(charger.route) > 1 :])
            points = line.at(np.append(np.arange(0, line.length, _STEP), line.length)).round(1)
            samples.append(keys := [(x, y) for x, y in points.tolist()])
            ports.update(dict.fromkeys(keys, charger.ports))
    if not (samples and places):
        return np.zeros(len(places)), np.zeros(len(places))
    paid: dict[tuple[float, float], float] = {}
    for keys in samples:
        paid.update(zip(keys, np.cumsum([_STEP / ports[key] for key in keys]).tolist(), strict=True))
    distances, nearest = KDTree(list(paid)).query([place.position for place in places], p=1)
    return np.array(list(paid.values()))[nearest], distances
