"""Chooses boards from the relaxation's solution, by opening those that it opens most and solving again."""

import numpy as np

from ...model.geometry import Ints
from .program import Selection
from .relaxation import WHOLE, Relaxation

_SHARE_A_STEP = 8
"""One in so many of the boards that are partly open is opened at each step."""


def dive(relaxation: Relaxation) -> Selection:
    """The boards that end up open, each with the chargers that it is likeliest to feed."""
    program = relaxation.program
    open_column = relaxation.restricted.open_column
    while len(boards := _next_to_open(relaxation)):
        relaxation.hold(open_column[boards], 1, 1)
        if not relaxation.solve(primal=False):
            relaxation.hold(open_column[boards], 0, 0)
            if not relaxation.solve(primal=False):
                break
        if relaxation.add(relaxation.pricing().entering_at(relaxation.open_boards())):
            relaxation.solve()
    boards = np.union1d(relaxation.open_boards(), np.flatnonzero(program.site < 0))
    return Selection.joined([relaxation.in_use(), relaxation.pricing().nearest(boards)])


def _next_to_open(relaxation: Relaxation) -> Ints:
    program = relaxation.program
    opened = relaxation.values(relaxation.restricted.open_column)
    partly = np.flatnonzero((opened > WHOLE) & (opened < 1 - WHOLE) & (program.site >= 0))
    boards = partly[np.argsort(-opened[partly], kind="stable")][: len(partly) // _SHARE_A_STEP + 1]
    return boards[np.unique(program.site[boards], return_index=True)[1]]
