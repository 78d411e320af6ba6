"""What a block's dynamic programme counts as it adds chargers.

A *state* is a tuple of counts, such as (ports, accessible ports, load). Only the states that some set of
chargers reaches are listed: with at most 3 ports and no sharing, (0, 0, 0), (1, 0, 1), (2, 0, 2) and (3, 0,
3). Costs are then arrays over that list, and adding a charger to every state at once is one lookup through
`sources`.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ...model.geometry import Ints

State = tuple[int, ...]
Kind = tuple[int, ...]
"""A charger's ports, and how many of them are on accessible stalls."""


class StateSpace:
    """The reachable states, in rising order of ports, and the states that each comes from.

    The first entry of a state is its ports, and state 0 is the empty one.
    """

    def __init__(
        self, limits: State, width: int, kinds: tuple[Kind, ...], step: Callable[[Kind], State]
    ) -> None:
        """`limits` bound the first entries of a state, and `step` is what a kind of charger adds to it."""
        self.steps = steps = {kind: step(kind) for kind in kinds}
        found = [(0,) * width]
        seen = set(found)
        for state in found:
            for change in steps.values():
                after = tuple(map(int.__add__, state, change))
                if after not in seen and all(map(int.__le__, after, limits)):
                    seen.add(after)
                    found.append(after)
        found.sort()
        self.states: Ints = np.array(found, dtype=np.intp)
        self.index = {state: place for place, state in enumerate(found)}
        self.sources = {
            kind: np.array(
                [self.index.get(tuple(map(int.__sub__, state, change)), len(found)) for state in found]
                + [len(found)]
            )
            for kind, change in steps.items()
        }
        """For each kind of charger, the state before it was added.

        One past the last stands for none, and is its own source.
        """


PORTS, ACCESSIBLE, LOAD = range(3)


@lru_cache(maxsize=256)
def load_states(most_ports: int, most_accessible: int, loads: tuple[int, ...]) -> StateSpace:
    """States are (ports, accessible ports, load). `loads` are those of a 1-, 2- and 4-port charger."""
    kinds = tuple(
        (ports, accessible) for ports in (1, 2, 4) for accessible in range(min(ports, most_accessible) + 1)
    )
    return StateSpace((most_ports, most_accessible), 3, kinds, lambda kind: (*kind, loads[kind[0] // 2]))


@lru_cache(maxsize=256)
def mix_states(most_ports: int, loads: tuple[int, ...]) -> StateSpace:
    """States are (ports, 0, load, singles, duals, quads)."""

    def step(kind: Kind) -> State:
        return kind[0], 0, loads[kind[0] // 2], *(int(kind[0] == ports) for ports in (1, 2, 4))

    return StateSpace((most_ports,), 6, ((1, 0), (2, 0), (4, 0)), step)
