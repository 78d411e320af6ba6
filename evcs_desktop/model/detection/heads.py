"""Decides which side of each row its heads are on."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..garage.shapes import segments
from ..geometry import Floats, Ints, cross, dot
from .chains import LEFT, RIGHT, Chains
from .survey import BLOCK_GAP, PARALLEL

_BEHIND = 1.0
_NARROWEST_AISLE = 3.0
SIGHT = 15.0
"""How far from a row the evidence for an aisle is sought."""
_SAMPLES = 9


class Facing(NamedTuple):
    """Pairs of stalls in different rows whose ends meet."""

    one: Ints
    one_side: Ints
    other: Ints
    other_side: Ints


def find_facing(chains: Chains) -> Facing:
    survey = chains.survey
    a, b = survey.pairs[:, chains.chain_of[survey.pairs[0]] != chains.chain_of[survey.pairs[1]]]
    toward = survey.centres[b] - survey.centres[a]
    side_a = np.where(cross(chains.tangents[a], toward) > 0, LEFT, RIGHT)
    side_b = np.where(cross(chains.tangents[b], toward) < 0, LEFT, RIGHT)
    between = chains.ends[b, side_b] - chains.ends[a, side_a]
    gap = dot(between, chains.outward(a, side_a))
    teeth = chains.teeth[a, side_a] + chains.teeth[b, side_b]
    width = np.maximum(chains.widths[a, side_a], chains.widths[b, side_b])
    meet = (
        (abs(dot(chains.tangents[a], chains.tangents[b])) > PARALLEL)
        & (abs(dot(between, chains.tangents[a])) <= 0.75 * width)
        & (gap - teeth <= BLOCK_GAP + 1e-6)
        & (gap + teeth >= -1.0)
    )
    meet[meet] = ~survey.blocked(survey.centres[a[meet]], survey.centres[b[meet]])
    return Facing(a[meet], side_a[meet], b[meet], side_b[meet])


def find_heads(chains: Chains, facing: Facing, others: Floats, kerbs: Sequence[shapely.Geometry]) -> Ints:
    """Each stall's head side. `others` are the corners of nearby stalls that are not being regrouped."""
    fixed = chains.survey.fixed_head
    chosen = np.where(fixed == chains.end_edges[:, LEFT], LEFT, RIGHT)
    sides = np.full(len(chains.members), -1)
    sides[chains.chain_of[fixed >= 0]] = chosen[fixed >= 0]
    _meet_head_to_head(chains, facing, sides)
    undecided = np.flatnonzero(sides < 0)
    if len(undecided):
        sides[undecided] = _away_from_aisle(chains, undecided, others, kerbs)
    return np.where(fixed >= 0, chosen, sides[chains.chain_of])


def _meet_head_to_head(chains: Chains, facing: Facing, sides: Ints) -> None:
    """Pairs rows from the outside of a patch inward, so that four rows make two doubles."""
    rows = chains.chain_of
    ends = np.stack([rows[facing.one], facing.one_side, rows[facing.other], facing.other_side], axis=1)
    votes = Counter(map(tuple, ends.tolist()))
    while votes := Counter(
        {
            (a, side_a, b, side_b): count
            for (a, side_a, b, side_b), count in votes.items()
            if sides[a] in (-1, side_a) and sides[b] in (-1, side_b) and min(sides[a], sides[b]) < 0
        }
    ):
        wanted = {end for meeting in votes for end in (meeting[:2], meeting[2:])}
        outer = [m for m in votes if (m[0], 1 - m[1]) not in wanted or (m[2], 1 - m[3]) not in wanted]
        for a, side_a, b, side_b in sorted(outer or votes, key=lambda meeting: -votes[meeting]):
            if sides[a] in (-1, side_a) and sides[b] in (-1, side_b):
                sides[a] = side_a
                sides[b] = side_b


def _away_from_aisle(chains: Chains, rows: Ints, others: Floats, kerbs: Sequence[shapely.Geometry]) -> Ints:
    """Looks out from both sides of each row. Heads are where a wall is, or where no car could come from."""
    survey = chains.survey
    sampled = [chains.members[row][:: len(chains.members[row]) // _SAMPLES + 1] for row in rows]
    stalls: np.ndarray = np.repeat(np.concatenate(sampled), 2)
    sides = np.tile([LEFT, RIGHT], len(stalls) // 2)
    outward = chains.outward(stalls, sides)
    ends = chains.ends[stalls, sides]
    starts = ends - 0.3 * outward
    rays = segments(starts, ends + SIGHT * outward)

    def clearance(shapes: np.ndarray, owners: Ints | None = None) -> Floats:
        nearest = np.full(len(rays), np.inf)
        ray, hit = shapely.STRtree(shapes).query(rays, predicate="intersects")
        if owners is not None:
            foreign = owners[hit] != chains.chain_of[stalls[ray]]
            ray = ray[foreign]
            hit = hit[foreign]
        crossing = shapely.intersection(rays[ray], shapes[hit])
        np.fmin.at(nearest, ray, shapely.distance(shapely.points(starts[ray]), crossing))
        return (nearest - 0.3 - chains.teeth[stalls, sides]).round(6)

    to_wall = clearance(survey.obstacles.geometries)
    to_kerb = clearance(np.array(kerbs, dtype=object))
    to_stall = clearance(
        shapely.polygons(np.concatenate([survey.corners, others])),
        np.concatenate([chains.chain_of, np.full(len(others), -1)]),
    )
    evidence = np.select(
        [
            to_wall <= _BEHIND,
            to_kerb <= _BEHIND,
            to_wall < np.minimum(to_stall, _NARROWEST_AISLE),
            to_stall < _NARROWEST_AISLE,
            to_stall < to_wall,
            np.isfinite(to_wall),
        ],
        [100.0, 4.0, 3.0, 2.0, -1.0, -0.5],
    )
    # With nothing else to go by, heads point out of the lot.
    middle = np.concatenate([survey.centres, others.mean(axis=1)]).mean(axis=0)
    evidence += 0.01 * np.sign(dot(outward, survey.centres[stalls] - middle).round(6))
    scores = np.zeros((len(chains.members), 2))
    np.add.at(scores, (chains.chain_of[stalls], sides), evidence)
    return scores[rows].round(6).argmax(axis=1)
