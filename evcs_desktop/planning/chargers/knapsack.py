"""Shares the ports among blocks, where only the number of blocks is limited.

    least[blocks so far, in use, ports] = the lowest, over the ports n that the newest block gets, of
        least[the blocks before, in use - (n > 0), ports - n] + table[n]

Tables (0, 5, 7) and (0, 4, 9) give 0, 4, 7, 11 and 16 for 0 to 4 ports.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...errors import Progress, no_progress
from ...model.geometry import Floats


class Knapsack:
    """`tables` hold each block's cost for 0, 1, 2, … ports."""

    def __init__(
        self,
        tables: Sequence[Floats],
        ports: int,
        fewest: int = 0,
        most: int | None = None,
        progress: Progress = no_progress,
    ) -> None:
        self._tables = [table[: ports + 1] for table in tables]
        self._fewest = fewest
        self._open_ended = most is None or most >= min(len(tables), ports)
        # Row k is for k blocks in use. With no upper limit, the last row is for that many or more.
        rows = 1 + (fewest if self._open_ended or most is None else most)
        layer = np.full((rows, ports + 1), np.inf)
        layer[0, 0] = 0
        self._layers = [layer]
        for number, table in enumerate(self._tables):
            progress(number / len(tables), "Choosing blocks")
            layer = self._with_block(layer, table)
            self._layers.append(layer)
        self.costs: Floats = layer[fewest:].min(axis=0, initial=np.inf)
        """The least cost of every total from 0 to `ports`."""

    def shares(self, ports: int) -> list[int]:
        """The ports of each block behind a finite entry of `costs`."""
        row = self._fewest + int(self._layers[-1][self._fewest :, ports].argmin())
        shares = []
        for table, before in zip(self._tables[::-1], self._layers[-2::-1], strict=True):
            best = before[row, ports] + table[0]
            share = 0
            source = row
            stays = self._open_ended and row == len(before) - 1
            for earlier in range(max(row - 1, 0), row + stays if min(ports, len(table) - 1) else 0):
                options = before[earlier, :ports][::-1][: len(table) - 1] + table[1 : ports + 1]
                if options.min() < best:
                    best = options.min()
                    share = int(options.argmin()) + 1
                    source = earlier
            shares.append(share)
            row = source
            ports = ports - share
        return shares[::-1]

    def _with_block(self, before: Floats, table: Floats) -> Floats:
        after = before + table[0]
        if len(table) > 1:
            padded = np.concatenate([np.full((len(before), len(table) - 1), np.inf), before[:, :-1]], axis=1)
            earlier = sliding_window_view(padded, before.shape[1], axis=1)
            for row in range(len(before) - (not self._open_ended)):
                target = after[min(row + 1, len(before) - 1)]
                np.minimum(target, (earlier[row] + table[:0:-1, None]).min(axis=0), out=target)
        return after
