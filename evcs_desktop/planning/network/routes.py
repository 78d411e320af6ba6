"""The routes of the network layout, kept from one plan to the next.

Among slanted walls the searches take seconds. Most changes leave them as they are: another count of ports,
other types of charger, a pin. So their measures are kept, where they are few enough.
"""

import numpy as np

from ...model.geometry import Floats, Ints
from ...model.project import Project
from ...model.results.plan import Leg
from ..routing.measures import Weights
from ..routing.table import RouteTable, Terminal
from ..routing.work import Cache, CheckIn

_MOST_KEPT = 250_000
"""Pairs of a source and a target for one weighting, at 32 bytes each."""
_kept = Cache(10)


class KeptRoutes:
    """As a `RouteTable`."""

    def __init__(
        self,
        project: Project,
        sources: tuple[Terminal, ...],
        targets: tuple[Terminal, ...],
        weightings: tuple[Weights, ...],
        check_in: CheckIn,
    ) -> None:
        self._ends = (sources, targets)
        self._check_in = check_in
        levels = project.levels
        self._tables = [
            RouteTable(levels, project.risers, sources, targets, (weights,), check_in)
            for weights in weightings
        ]
        ground = tuple(
            (level.elevation, level.angle, level.solids, level.walls, level.zones) for level in levels
        )
        key = (ground, project.risers, sources, targets)
        few = len(sources) * len(targets) <= _MOST_KEPT
        self._known: list[dict[int, Floats] | None] = [
            _kept.get((key, weights), dict) if few else None for weights in weightings
        ]

    def under(self, weightings: tuple[Weights, ...], project: Project) -> "KeptRoutes":
        """The same sources and targets, with other weightings, in a project that may have other zones."""
        return KeptRoutes(project, *self._ends, weightings, self._check_in)

    def measures(self, sources: Ints) -> Floats:
        """[source, route, target, measure]"""
        routes = []
        for table, known in zip(self._tables, self._known, strict=True):
            if known is None:
                routes.append(table.measures(sources)[:, 0])
                continue
            if new := sorted(set(sources.tolist()).difference(known)):
                known.update(zip(new, table.measures(np.array(new))[:, 0], strict=True))
            routes.append(np.array([known[source] for source in sources.tolist()]))
        return np.stack(routes, axis=1)

    def trace(self, source: int, route: int, target: int) -> tuple[Leg, ...]:
        return self._tables[route].trace(source, 0, target)
