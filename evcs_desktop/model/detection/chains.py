"""Strings neighbouring stalls into rows, before their heads are known."""

from dataclasses import dataclass

import numpy as np

from ..geometry import Bools, Floats, Ints, cross, dot, left_of, norm, unit
from .survey import Survey

LEFT = 0
RIGHT = 1
_STEP = 1.0
"""Neighbours that are staggered by more than this are angled stalls, or else in different rows."""


@dataclass
class Chains:
    """Rows of stalls. Each stall has an end on the row's left and one on its right."""

    survey: Survey
    members: list[list[int]]
    forward: Ints
    """Each stall's edge toward the next one."""

    def __post_init__(self) -> None:
        survey = self.survey
        everyone = np.arange(len(self.survey))
        self.end_edges = (self.forward[:, None] + (1, 3)) % 4
        self.ends = survey.middles[everyone[:, None], self.end_edges]
        self.widths = survey.lengths[everyone[:, None], self.end_edges]
        self.chain_of = np.zeros(len(survey), dtype=np.intp)
        self.distances = np.zeros(len(survey))
        self.tangents: Floats = survey.normals[everyone, self.forward]
        for number, chain in enumerate(self.members):
            self.chain_of[chain] = number
            if len(chain) > 1:
                centres = survey.centres[chain]
                self.tangents[chain] = unit(np.gradient(centres, axis=0))
                self.distances[chain[1:]] = np.cumsum(norm(np.diff(centres, axis=0)))
        self.teeth = abs(cross(survey.spans[everyone[:, None], self.end_edges], self.tangents[:, None])) / 2
        """How far each end's outer corner stands out past the end's middle."""

    def outward(self, stalls: Ints, sides: Ints) -> Floats:
        return left_of(self.tangents[stalls]) * np.where(sides == LEFT, 1.0, -1.0)[:, None]

    def cut(self, before: Bools) -> "Chains":
        """Starts a new row at each marked stall."""
        if not before.any():
            return self
        pieces: list[list[int]] = []
        for chain in self.members:
            for stall in chain:
                if stall == chain[0] or before[stall]:
                    pieces.append([])
                pieces[-1].append(stall)
        return Chains(self.survey, pieces, self.forward)

    def links(self) -> tuple[Ints, Ints]:
        """Each stall that has a next one in its row, and that next one."""
        order = np.concatenate(self.members)
        same = self.chain_of[order[:-1]] == self.chain_of[order[1:]]
        return order[:-1][same], order[1:][same]


def find_chains(survey: Survey) -> Chains:
    neighbours = survey.neighbours()
    lengthwise = _parked_lengthwise(survey, neighbours)
    row_edges = (np.arange(4) % 2 == 0) == lengthwise[:, None]
    in_row = row_edges & (neighbours >= 0) & row_edges.ravel()[neighbours]
    members, forward = _walk(np.where(in_row, neighbours, -1), np.where(lengthwise, 0, 1))
    chains = Chains(survey, members, forward)
    return chains.cut(_lone_steps(chains))


def _walk(neighbours: Ints, first_edge: Ints) -> tuple[list[list[int]], Ints]:
    """Follows neighbours through `first_edge` and the edge opposite. A ring is opened anywhere."""
    linked = neighbours.tolist()
    forward = first_edge.tolist()
    seen = [False] * len(linked)
    chains = []
    for seed in range(len(linked)):
        if seen[seed]:
            continue
        seen[seed] = True
        halves: list[list[int]] = [[], []]
        for backward, half in enumerate(halves):
            link = linked[seed][(forward[seed] + 2 * backward) % 4]
            while link >= 0 and not seen[link // 4]:
                stall, entry = divmod(link, 4)
                seen[stall] = True
                forward[stall] = entry if backward else (entry + 2) % 4
                half.append(stall)
                link = linked[stall][(entry + 2) % 4]
        chains.append([*reversed(halves[1]), seed, *halves[0]])
    return chains, np.array(forward, dtype=np.intp)


def _parked_lengthwise(survey: Survey, neighbours: Ints) -> Bools:
    """Stalls in a strip, one or two wide, that runs along their long sides."""
    nose_to_tail, abreast = np.zeros((2, len(survey)), dtype=np.intp)
    for edge, counts in enumerate((nose_to_tail, abreast)):
        for chain in _walk(neighbours, np.full(len(survey), edge))[0]:
            counts[chain] = len(chain)

    def beside(marked: Bools, edges: list[int]) -> Bools:
        return np.asarray(((neighbours[:, edges] >= 0) & marked[neighbours[:, edges] // 4]).any(axis=1))

    narrow = abreast <= 2
    lengthwise = narrow & (nose_to_tail > abreast)
    lengthwise &= beside(lengthwise, [0, 2])
    lengthwise |= narrow & beside(lengthwise, [1, 3])
    return np.where(survey.fixed_head >= 0, survey.fixed_head % 2 == 1, lengthwise)


def _lone_steps(chains: Chains) -> Bools:
    """Where two rows merely end beside each other, out of line."""
    marked = np.zeros(len(chains.survey), dtype=bool)
    one, following = chains.links()
    depthwise = unit(chains.ends[:, LEFT] - chains.ends[:, RIGHT])
    shifts = dot(
        chains.ends[following] - chains.ends[one], unit(depthwise[one] + depthwise[following])[:, None]
    )
    shift = np.where(abs(shifts[:, 0]) < abs(shifts[:, 1]), shifts[:, 0], shifts[:, 1])
    continues = following[:-1] == one[1:]
    alike = continues & (abs(np.diff(shift)) < _STEP)
    if len(one):
        has_company = np.append(continues, False) | np.append(False, continues)
        repeated = np.append(alike, False) | np.append(False, alike)
        marked[following] = (abs(shift) > _STEP) & has_company & ~repeated
    return marked
