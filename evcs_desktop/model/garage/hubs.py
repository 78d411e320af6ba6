"""Where the rows layout may put a block's subpanel."""

import numpy as np

from ..geometry import Floats
from ..settings import HubPlacement
from .grouping import Grouping, grouping_of
from .items import Block


def hub_places(block: Block, placement: HubPlacement) -> tuple[Floats, np.ndarray]:
    """The places, and for each a stall that it belongs to, by its place in the block."""
    grouping = grouping_of(block)
    return _spine_hubs(grouping) if placement == "spine" else _corner_hubs(block, grouping)


def _spine_hubs(grouping: Grouping) -> tuple[Floats, np.ndarray]:
    stations = grouping.spine.locate(grouping.corners[:, :2].reshape(-1, 2))
    order = np.argsort(stations.round(6), kind="stable")
    order = order[np.append(True, np.diff(stations[order]) > 1e-6)]
    return grouping.spine.at(stations[order]), order // 2


def _corner_hubs(block: Block, grouping: Grouping) -> tuple[Floats, np.ndarray]:
    """The outer corners of the end stalls: head and foot in a single row, the feet in a double."""
    split = len(block.rows[0])
    last = len(grouping.stalls) - 1
    if split > last:
        sides = [(0, last, [0, 1]), (0, last, [2, 3])]
    else:
        sides = [(0, split - 1, [2, 3]), (split, last, [2, 3])]
    hubs = []
    owners = []
    for first, final, corners in sides:
        points = grouping.corners[[first, final]][:, corners].reshape(-1, 2)
        stations = grouping.spine.locate(points)
        for extreme in (stations.argmin(), stations.argmax()):
            hubs.append(points[extreme])
            owners.append(first if extreme < 2 else final)
    return np.array(hubs), np.array(owners)
