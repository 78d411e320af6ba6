"""The trade-offs between length, zones and core holes under which routes are sought.

A route's price is linear in its measures, but the rates depend on what it carries. With holes at 250, a light
run at 30 a metre goes 8 m round a wall rather than through it, and a heavy one at 125 a metre only 2 m. So no
one route is best for every load. A *weighting* is the four rates of one load, divided by its rate a metre,
which turns every measure into equivalent metres. A few loads from light to heavy are searched, and each run
takes the cheapest of the routes found.
"""

import numpy as np

from ...model.project import Project
from ..routing.feeders import SHORTEST, Weights
from ..routing.measures import plain
from .cost_model import CostModel

_WEIGHTINGS = 4
"""Each costs a search of the whole garage."""
_FEW_WEIGHTINGS = 2
_LEAST_RATE = 0.01
"""Keeps the weights finite where cable and conduit are free."""


def route_weightings(
    project: Project, cost_model: CostModel, most_ports: int, with_trays: bool = False, few: bool = False
) -> tuple[Weights, ...]:
    """For runs of up to so many ports. `with_trays` says that priced zones will be added to the project's.

    `few` are enough where the routes will be drawn again.
    """
    few |= with_trays
    priced = any(wall.drillable for level in project.levels for wall in level.walls)
    priced |= any(zone.price is not None for level in project.levels for zone in level.zones)
    if not (priced or project.risers or with_trays):
        return (SHORTEST,)

    # [load, length of 0 m and of 1 m]
    ports = np.arange(1, most_ports + 1)
    own, shareable = np.broadcast_arrays(*cost_model.feeders(plain(np.array([0.0, 1.0])), ports, ports))
    possible = np.isfinite(own[:, 1])
    if not possible.any():
        return (SHORTEST,)
    conduit = shareable[possible, 1]
    rates = np.maximum(own[possible, 1] - own[possible, 0] + conduit, _LEAST_RATE)
    spread = np.geomspace(rates.min(), rates.max(), _FEW_WEIGHTINGS if few else _WEIGHTINGS)
    loads: list[int] = np.unique(abs(rates - spread[:, None]).argmin(axis=1)).tolist()
    weighted = tuple(
        (
            1.0,
            -float(conduit[load] / rates[load]),
            1 / float(rates[load]),
            project.prices.core_hole / float(rates[load]),
        )
        for load in loads
    )
    # Sized to a code, a longer way round can need heavier wire, so the shortest is always tried too.
    return (*weighted, SHORTEST) if project.settings.sizing != "table" and not few else weighted
