"""From loose stalls to single and double rows."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely
from msgspec.structs import replace

from ..garage.items import Level, Stall
from ..geometry import Bools, Floats, Ints, rotate, unit
from .chains import Chains, find_chains
from .heads import Facing, find_facing, find_heads
from .survey import Survey

Rows = tuple[tuple[Stall, ...], ...]


def find_rows(
    stalls: Sequence[Stall], level: Level, others: Floats, kerbs: Sequence[shapely.Geometry] = ()
) -> list[Rows]:
    """The rows of each block, in reading order, with every stall's head made its first side."""
    if not stalls:
        return []
    chains = find_chains(Survey(stalls, level))
    facing = find_facing(chains)
    sides = find_heads(chains, facing, others, kerbs)
    head_edges = chains.end_edges[np.arange(len(stalls)), sides]
    turns = ((head_edges + chains.survey.rolled) % 4).tolist()
    headed = [turned(stall, turn) for stall, turn in zip(stalls, turns, strict=True)]
    chains = chains.cut(_breaks(chains, sides))
    blocks = [
        in_reading_order(tuple(tuple(headed[index] for index in row) for row in rows), level.angle)
        for rows in _join(chains, facing, sides)
    ]
    return sorted(blocks, key=lambda rows: _reading_place(rows[0][0], level.angle))


def turned(stall: Stall, turns: int) -> Stall:
    """The same outline, with a later side as the head."""
    return replace(stall, corners=stall.corners[turns:] + stall.corners[:turns]) if turns else stall


def in_reading_order(rows: Rows, angle: float) -> Rows:
    """Rows run left to right, or else downward, and the upper or left one comes first."""
    longest = max(rows, key=len)
    dx, dy = rotate(np.subtract(longest[-1].centre, longest[0].centre), -angle)
    if (dx if abs(dx) >= abs(dy) - 1e-6 else -dy) < 0:
        rows = tuple(row[::-1] for row in rows)
    dx, dy = rotate(np.subtract(rows[0][0].centre, rows[0][0].head), -angle)
    return rows if (dy if abs(dy) >= abs(dx) - 1e-6 else -dx) > 0 else rows[::-1]


def _reading_place(stall: Stall, angle: float) -> tuple[float, float]:
    x, y = rotate(stall.centre, -angle).tolist()
    return -round(y, 1), x


def _breaks(chains: Chains, sides: Ints) -> Bools:
    """Where a row's heads change sides, or something stands between two heads."""
    everyone = np.arange(len(sides))
    heads = chains.ends[everyone, sides]
    inset = heads + 0.3 * unit(chains.survey.centres - heads)
    one, following = chains.links()
    marked = np.zeros(len(sides), dtype=bool)
    marked[following] = (sides[one] != sides[following]) | chains.survey.blocked(inset[one], inset[following])
    return marked


def _join(chains: Chains, facing: Facing, sides: Ints) -> list[list[list[int]]]:
    """Gathers rows whose heads meet. Either side of a block may be several pieces with gaps between."""
    meeting = (sides[facing.one] == facing.one_side) & (sides[facing.other] == facing.other_side)
    chain_of = chains.chain_of.tolist()
    distances = chains.distances.tolist()
    opposite: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for one, other in zip(facing.one[meeting].tolist(), facing.other[meeting].tolist(), strict=True):
        opposite[chain_of[one]].setdefault(chain_of[other], (one, other))
        opposite[chain_of[other]].setdefault(chain_of[one], (other, one))

    # Each piece gets a side of the block, a direction, and the place of its start along the block.
    placed: dict[int, tuple[int, int, float]] = {}
    blocks = []
    for seed in range(len(chains.members)):
        if seed in placed:
            continue
        placed[seed] = (0, 1, 0.0)
        pieces = [seed]
        for piece in pieces:
            lane, direction, start = placed[piece]
            for facing_piece, (one, other) in opposite[piece].items():
                if facing_piece not in placed:
                    its_direction = direction if sides[one] != sides[other] else -direction
                    its_start = start + direction * distances[one] - its_direction * distances[other]
                    placed[facing_piece] = (1 - lane, its_direction, its_start)
                    pieces.append(facing_piece)
        rows: list[list[int]] = [[], []]
        for piece in sorted(pieces, key=lambda piece: placed[piece][2]):
            lane, direction, _ = placed[piece]
            rows[lane] += chains.members[piece][::direction]
        blocks.append([row for row in rows if row])
    return blocks
