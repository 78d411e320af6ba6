"""Where each breaker stands in a North American panelboard.

Odd positions run down the left and even ones down the right. The rows are on phases A, B, C, A, … in turn, or
on A and B in a single-phase board. A breaker takes rows that follow one another on one side, so a two-pole
one at 1 and 3 is on A and B, and one at 5 and 7 on C and A.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple


class Breaker(NamedTuple):
    poles: int
    phase: int | None
    """That of its first pole, from 0; None where any will do."""


_Placed = tuple[tuple[Breaker, int], ...]


def phase_at(position: int, lines: int) -> int:
    return (position - 1) // 2 % lines


def first_positions(breakers: Sequence[Breaker], lines: int, spaces: int) -> list[int]:
    """Of each: within so many spaces if they can be, and otherwise past them.

    The side that is less full takes the first breaker that suits its next row, or else leaves that row empty.
    Where that runs out of spaces, the search goes back and leaves an earlier row empty.
    """
    placed = _placed(breakers, lines, spaces) or _placed(breakers, lines, math.inf) or ()
    positions = {kind: iter([position for each, position in placed if each == kind]) for kind in breakers}
    return [next(positions[kind]) for kind in breakers]


def _placed(breakers: Sequence[Breaker], lines: int, last: float) -> _Placed | None:
    """A state is the breakers that wait, and the next free position of each side."""
    seen = set()
    stack: list[tuple[Counter[Breaker], int, int, _Placed]] = [(Counter(breakers), 1, 2, ())]
    while stack:
        waiting, one, other, placed = stack.pop()
        if not waiting:
            return placed
        position, other = sorted((one, other))
        state = (position, other, frozenset(waiting.items()))
        rows = sum(kind.poles * count for kind, count in waiting.items())
        if state in seen or 2 * rows > 2 * last + 3 - position - other:
            continue
        seen.add(state)
        stack.append((waiting, position + 2, other, placed))
        for kind in reversed(waiting):
            if kind.phase in (None, phase_at(position, lines)) and position + 2 * kind.poles - 2 <= last:
                stack.append(
                    (waiting - Counter([kind]), position + 2 * kind.poles, other, (*placed, (kind, position)))
                )
    return None
