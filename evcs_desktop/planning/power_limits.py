"""The capacity at every level, as limits on a plan.

Each panel has a limit of its own, in the unit of its supply's `capacity_used`: the least that it, or any
level above it, has to spare. A level that feeds several panels also limits the sum of their demands in kVA.
Where boards draw apart, that is a sum over boards. Elsewhere a panel's demand rises in steps with its
circuits, so an integer program picks one *step* for the panel, which covers its circuits and pays its kVA.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..electrical.loads import Supply, ceiling_demand
from ..electrical.upstream import capacities
from ..model.geometry import Bools, Floats
from ..model.project import Project

_SLACK = 1e-9


class PowerLimits:
    """Panels are numbered as in the project."""

    def __init__(self, project: Project, supplies: Sequence[Supply]) -> None:
        ceiling = ceiling_demand(project.electrical, project.settings.sizing)
        levels = [each for each in capacities(project) if each.spare is not None and each.weights]
        weights = np.array([[each.weights.get(panel.id, 0.0) for panel in project.panels] for each in levels])
        weights = weights.reshape(len(levels), len(supplies))
        spare = np.array([max(each.spare or 0.0, 0.0) for each in levels])
        # A level that has room for the whole ceiling limits nothing.
        binds = ceiling * weights.max(axis=1, initial=1) > spare + _SLACK
        own = []
        for supply, column in zip(supplies, weights.T, strict=True):
            over = binds & (column > 0)
            own.append(supply.capacity_available((spare[over] / column[over]).min() if over.any() else None))
        self.own: Floats = np.array(own, dtype=float)
        """[panel]"""
        shared = binds & ((weights > 0).sum(axis=1) > 1)
        self.weights: Floats = weights[shared]
        """[shared level, panel]"""
        self.spare: Floats = spare[shared] + _SLACK
        """[shared level]"""
        self.stepped = [
            panel
            for panel, supply in enumerate(supplies)
            if self.weights[:, panel].any() and not supply.boards_draw_apart
        ]
        """The panels under a shared level whose demand goes in steps."""
        self._supplies = supplies
        self._most_circuits = project.settings.all_ports
        self.steps = cache(self._steps)

    def _steps(self, panel: int) -> Floats:
        """[circuits]: the panel's demand in kVA."""
        supply = self._supplies[panel]
        return np.array([supply.demand_kva([circuits]) for circuits in range(self._most_circuits + 1)])

    def hold(self, used: Floats) -> Bools:
        """Whether all limits hold, given what is used of each panel's own [panel, ...]."""
        used = np.moveaxis(used, 0, -1)
        kva = used.astype(float)
        for panel in self.stepped:
            kva[..., panel] = self.steps(panel)[used[..., panel].astype(np.intp)]
        return np.asarray((used <= self.own).all(axis=-1) & (kva @ self.weights.T <= self.spare).all(axis=-1))
