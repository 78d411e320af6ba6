"""The boards of a program as tables by size, with each central transformer spread over its load."""

from typing import NamedTuple

import numpy as np

from ....model.geometry import Bools, Floats, Ints
from ..program import Program


class BoardTable(NamedTuple):
    """It never asks more of a plan than the program does, if made with the least ratios."""

    costs: Floats
    """[board, size]: nothing at size 0, and infinite in the last column."""
    usage: Floats
    """[limit, board, size]"""
    limits: Floats
    place: Ints
    """[board]: only one at each place may be used."""
    required: Bools
    """[board]: its place must be used."""

    @property
    def rates(self) -> Floats:
        """[board]: the least that a unit of size can cost."""
        return np.asarray((self.costs[:, 1:] / np.arange(1, self.costs.shape[1])).min(axis=1))

    def without(self, boards: Bools) -> "BoardTable":
        costs = self.costs.copy()
        costs[boards, 1:] = np.inf
        return self._replace(costs=costs)

    def used(self, sizes: Ints) -> Floats:
        """[limit], given each board's size."""
        return np.asarray(self.usage[:, np.arange(len(sizes)), sizes].sum(axis=1))


def board_table(program: Program, ports: float, circuits: float, most: int) -> BoardTable:
    """A unit of size stands for so many ports and circuits. No board needs to be larger than `most`."""
    sizes = np.arange(min(int(program.largest.max()), most) + 2)
    exists = (sizes > 0) & (sizes <= np.minimum(program.largest, most)[:, None])
    options = (program.first_option[:, None] + sizes - 1) * exists
    costs = np.where(exists, program.option_costs[options], np.inf)
    rows = program.panel_rows
    by_option = program.by_option[rows].toarray()
    a_size = ports * program.a_port[rows].toarray() + circuits * program.a_circuit[rows].toarray()
    limits = program.upper[rows].copy()
    for panel, central in program.centrals.items():
        behind = program.is_behind_central & (program.panel == panel)
        counts = np.arange(1, len(central.costs))
        entries = by_option[:, program.option_central == panel]
        costs[behind] += (central.costs[1:] / counts).min() * sizes
        # What a transformer takes of a limit is spread too. What it gives, such as spaces, is given in full.
        a_size[:, behind] += np.maximum((entries / counts).min(axis=1), 0)[:, None]
        limits -= np.minimum(entries.min(axis=1), 0)
    usage = by_option[:, options] * exists + a_size[..., None] * sizes
    costs[(usage > limits[:, None, None] + 1e-9).any(axis=0)] = np.inf
    costs[:, 0] = 0
    place = np.where(program.site < 0, len(program.problem.sites) + program.panel, program.site)
    width = int(np.flatnonzero(np.isfinite(costs).any(axis=0))[-1]) + 2
    required = np.isin(program.site, program.problem.required_sites)
    return BoardTable(costs[:, :width], usage[..., :width], limits, place, required)
