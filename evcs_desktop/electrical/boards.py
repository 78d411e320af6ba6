"""The standard sizes of subpanels."""

from typing import NamedTuple

from .sizing import Code

DISTRIBUTION_SPACES = 42
"""Of the board at a transformer that feeds other subpanels."""


class BoardSize(NamedTuple):
    bus: int
    """Amps."""
    spaces: int


def usable_spaces(code: Code, spaces: int) -> int:
    """How many of a board's spaces this design may fill."""
    return int(spaces * (1 - code.design.spare_spaces / 100) + 1e-9)


def board_size(code: Code, breaker: int, poles: int) -> BoardSize | None:
    """The smallest board that the breaker ahead of it protects (NEC 408.36), with room for so many poles."""
    bus = next((amps for amps in code.buses if amps >= breaker), None)
    spaces = next((count for count in code.spaces if usable_spaces(code, count) >= poles), None)
    return BoardSize(bus, spaces) if bus and spaces else None
