"""Builds the sparse matrices of the program's shared rows."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array

from ...model.geometry import Floats, Ints


class RowBuilder:
    """Collects the shared rows, a batch at a time."""

    def __init__(self) -> None:
        self.lower: list[Floats] = []
        self.upper: list[Floats] = []
        self._first = 0
        self._entries: dict[str, list] = {"charger": [], "port": [], "circuit": [], "option": []}

    def start(self, lower: ArrayLike, upper: ArrayLike) -> "RowBuilder":
        """Begins a batch with one row for each pair of limits."""
        self._first = sum(map(len, self.lower))
        lows, highs = np.broadcast_arrays(np.atleast_1d(lower), np.atleast_1d(upper))
        self.lower.append(lows.astype(float))
        self.upper.append(highs.astype(float))
        return self

    def put(self, factor: str, columns: Ints, values: ArrayLike, rows: ArrayLike = 0) -> "RowBuilder":
        """Adds entries to the batch, whose rows count from 0."""
        self._entries[factor].append(np.broadcast_arrays(np.add(rows, self._first), columns, values))
        return self

    def matrix(self, factor: str, width: int) -> csc_array:
        shape = (sum(map(len, self.lower)), width)
        if not self._entries[factor]:
            return csc_array(shape)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries[factor], strict=True))
        matrix = coo_array((values.astype(float), (rows, columns)), shape=shape).tocsc()
        matrix.eliminate_zeros()
        return matrix
