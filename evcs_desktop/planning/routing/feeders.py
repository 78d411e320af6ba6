"""The candidate feeder routes to every hub of every block."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...model.garage.items import Level, Riser
from ...model.geometry import Floats, as_point, norm
from ...model.results.plan import Leg
from ..chargers.candidates import CandidateBlock
from .graph import BEND, RouteGraph, Tree
from .measures import LENGTH, plain
from .terrain import Terrain

Weights = tuple[float, float, float, float]
SHORTEST: Weights = (1.0, 0.0, 0.0, 0.0)
_CELLS = 300_000
"""The most hub-and-corner pairs to price at once."""


class FeederRoutes:
    """A *route* is the cheapest way from one panel under one weighting of length against holes."""

    def __init__(
        self,
        levels: tuple[Level, ...],
        risers: tuple[Riser, ...],
        candidates: tuple[CandidateBlock, ...],
        weightings: tuple[Weights, ...],
    ) -> None:
        self._graph = _graph(levels, risers)
        searches = [self._graph.search(np.array(weights)) for weights in weightings]
        self._trees = [tree for of_panel in zip(*searches, strict=True) for tree in of_panel]
        self._each_panel = len(weightings)
        ends = np.cumsum([len(candidate.hubs) for candidate in candidates])
        self._spans = {
            candidate: slice(end - len(candidate.hubs), end)
            for candidate, end in zip(candidates, ends, strict=True)
        }
        shape = (len(self._trees), int(ends[-1]))
        self._measures = plain(np.full(shape, np.inf))
        self._nodes = np.zeros(shape, dtype=np.intp)
        self._turns = np.zeros((*shape, 2))
        self._aims = np.zeros((shape[1], 2))
        for number, level in enumerate(levels):
            if here := [candidate for candidate in candidates if candidate.level == level.id]:
                self._reach(number, here)
        leads = [panel.lead for level in levels for panel in level.panels]
        self._measures[..., LENGTH] += np.repeat(leads, len(weightings))[:, None]

    def measures(self, candidate: CandidateBlock) -> Floats:
        """[panel, route, hub, measure]"""
        return self._measures[:, self._spans[candidate]].reshape(-1, self._each_panel, len(candidate.hubs), 4)

    def trace(self, candidate: CandidateBlock, panel: int, route: int, hub: int) -> tuple[Leg, ...]:
        tree = panel * self._each_panel + route
        place = self._spans[candidate].start + hub
        last_points = np.array([self._turns[tree, place], self._aims[place]])
        return self._graph.trace(
            self._trees[tree], int(self._nodes[tree, place]), last_points, as_point(candidate.hubs[hub])
        )

    def _reach(self, number: int, candidates: Sequence[CandidateBlock]) -> None:
        floor = self._graph.floors[number]
        first_node = self._graph.first_nodes[number]
        if not floor.corner_count:
            return
        aims, last_steps, reachable = _aims(floor.terrain, tuple(candidates))
        first_hub = self._spans[candidates[0]].start
        self._aims[first_hub : first_hub + len(aims)] = aims
        for part in np.array_split(reachable, len(reachable) * floor.corner_count // _CELLS + 1):
            ways = floor.ways_to(aims[part])
            hubs = np.arange(len(part))
            nodes = ways.node + first_node
            for index, tree in enumerate(self._trees):
                totals = tree.distances[nodes] + ways.measures @ tree.weights + ways.bends * BEND
                best = hubs, totals.argmin(axis=1)
                self._nodes[index, part + first_hub] = nodes[best]
                self._turns[index, part + first_hub] = ways.turn[best]
                measures = _arrival(tree, nodes[best]) + ways.measures[best] + plain(last_steps[part])
                self._measures[index, part + first_hub] = measures.round(5)


_graph = lru_cache(maxsize=2)(RouteGraph)
feeder_routes = lru_cache(maxsize=4)(FeederRoutes)


def _arrival(tree: Tree, nodes: np.ndarray) -> Floats:
    measures = tree.measures[nodes]
    measures[np.isinf(tree.distances[nodes]), LENGTH] = np.inf
    return measures


@lru_cache(maxsize=16)
def _aims(terrain: Terrain, candidates: tuple[CandidateBlock, ...]) -> tuple[Floats, Floats, np.ndarray]:
    """Where routes end for each hub, how far the hub is from there, and which hubs are in the open."""
    hubs = terrain.to_axes(np.concatenate([candidate.hubs for candidate in candidates]))
    aims = terrain.approaches(
        hubs, terrain.to_axes(np.concatenate([candidate.hub_stalls for candidate in candidates]))
    )
    return aims, norm(aims - hubs), np.flatnonzero(terrain.is_open(aims))
