"""The rows layout's routes: from every panel to every hub of every block."""

from functools import lru_cache

import numpy as np

from ...model.garage.items import Level, Riser
from ...model.geometry import Floats, as_points
from ...model.results.plan import Leg
from ..chargers.candidates import CandidateBlock
from .measures import LENGTH, SHORTEST, Weights
from .table import RouteTable, Terminal
from .work import Cache, CheckIn, carry_on

__all__ = ["SHORTEST", "FeederRoutes", "Weights", "feeder_routes"]

_DECIMALS = 5
"""Rounding takes off the hairs by which routes keep clear of things, so that equal routes tie."""


class FeederRoutes:
    """A `RouteTable` by block and hub, with each panel's lead added."""

    def __init__(
        self,
        levels: tuple[Level, ...],
        risers: tuple[Riser, ...],
        candidates: tuple[CandidateBlock, ...],
        weightings: tuple[Weights, ...],
        check_in: CheckIn = carry_on,
    ) -> None:
        panels = tuple(Terminal(level.id, panel.position, None) for level in levels for panel in level.panels)
        hubs = tuple(hub for candidate in candidates for hub in _hubs(candidate))
        self._table = RouteTable(levels, risers, panels, hubs, weightings, check_in)
        self.size = self._table.size
        self._measures = self._table.measures(np.arange(len(panels))).round(_DECIMALS)
        leads = np.array([panel.lead for level in levels for panel in level.panels])
        self._measures[..., LENGTH] += leads[:, None, None]
        firsts = np.cumsum([0, *(len(candidate.hubs) for candidate in candidates)])
        self._first_hubs = dict(zip(candidates, firsts.tolist(), strict=False))

    def measures(self, candidate: CandidateBlock) -> Floats:
        """[panel, route, hub, measure]"""
        first = self._first_hubs[candidate]
        return self._measures[:, :, first : first + len(candidate.hubs)]

    def trace(self, candidate: CandidateBlock, panel: int, route: int, hub: int) -> tuple[Leg, ...]:
        """The route behind an entry of `measures`."""
        return self._table.trace(panel, route, self._first_hubs[candidate] + hub)


_routes = Cache(4)


def feeder_routes(
    levels: tuple[Level, ...],
    risers: tuple[Riser, ...],
    candidates: tuple[CandidateBlock, ...],
    weightings: tuple[Weights, ...],
    check_in: CheckIn = carry_on,
) -> FeederRoutes:
    """The routes, kept for the next plan."""
    key = (levels, risers, candidates, weightings)
    return _routes.get(key, lambda: FeederRoutes(*key, check_in))


@lru_cache(maxsize=4096)
def _hubs(candidate: CandidateBlock) -> tuple[Terminal, ...]:
    pairs = zip(as_points(candidate.hubs), as_points(candidate.hub_stalls), strict=True)
    return tuple(Terminal(candidate.level, hub, stall) for hub, stall in pairs)
