"""Which stalls of a block can share a charger."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..geometry import Floats, Polyline, distance_to_segment, norm
from .items import Block, Stall
from .shapes import block_corners
from .spine import spine_of

SIDE_BY_SIDE_GAP = 1.6


@dataclass(frozen=True, eq=False)
class Grouping:
    """Stalls are referred to by their place in `Block.stalls`."""

    stalls: tuple[Stall, ...]
    corners: Floats
    spine: Polyline
    groups: tuple[tuple[int, ...], ...]
    """Every set of usable stalls that one charger could serve."""
    sweep: tuple[int, ...]
    """All stalls in an order along the spine that keeps each group close together."""

    @property
    def quads_fit(self) -> bool:
        return any(len(group) == 4 for group in self.groups)


@lru_cache(maxsize=4096)
def grouping_of(block: Block) -> Grouping:
    stalls = block.stalls
    corners = block_corners(block)
    split = len(block.rows[0])
    spine = spine_of([corners] if len(block.rows) == 1 else [corners[:split], corners[split:]])
    beside_next = (_head_gaps(corners) <= SIDE_BY_SIDE_GAP + 1e-6).tolist()
    if split < len(stalls):
        beside_next[split - 1] = False
    partners = _partners(corners, split, spine)

    groups: list[tuple[int, ...]] = [(index,) for index in range(len(stalls))]
    groups += [(index, index + 1) for index, beside in enumerate(beside_next) if beside]
    groups += partners.items()
    groups += [
        (near, near + 1, far, far + 1)
        for near, far in partners.items()
        if partners.get(near + 1) == far + 1 and (beside_next[near] or beside_next[far])
    ]
    unusable = {index for index, stall in enumerate(stalls) if not stall.usable}
    usable = tuple(group for group in groups if unusable.isdisjoint(group))
    return Grouping(stalls, corners, spine, usable, _sweep(partners, split, len(stalls)))


def _head_gaps(corners: Floats) -> Floats:
    """From each stall to the next: the least distance between one's head and the other's sides."""
    gaps = [
        distance_to_segment(one[:, :2, None], other[:, None, [1, 0]], other[:, None, [2, 3]]).min(axis=(1, 2))
        for one, other in ((corners[:-1], corners[1:]), (corners[1:], corners[:-1]))
    ]
    return np.minimum(gaps[0], gaps[1])


def _partners(corners: Floats, split: int, spine: Polyline) -> dict[int, int]:
    """Pairs stalls of the first row with those that face them."""
    if split == len(corners):
        return {}
    stations = spine.locate(corners[:, :2].mean(axis=1))
    widths = norm(corners[:, 1] - corners[:, 0])
    offsets = abs(stations[:split, None] - stations[split:]).round(6)
    facing = offsets <= (widths[:split, None] + widths[split:]) / 4 + 1e-6
    near, far = np.nonzero(facing)
    order = np.argsort(offsets[near, far], kind="stable")
    matched: dict[int, int] = {}
    taken: set[int] = set()
    for one, other in zip(near[order].tolist(), (far[order] + split).tolist(), strict=True):
        if one not in matched and other not in taken:
            matched[one] = other
            taken.add(other)

    # Overlapping stalls could pair crosswise, which no sweep along the spine can follow.
    partners: dict[int, int] = {}
    last = -1
    for one in sorted(matched):
        if matched[one] > last:
            partners[one] = last = matched[one]
    return partners


def _sweep(partners: dict[int, int], split: int, count: int) -> tuple[int, ...]:
    order: list[int] = []
    near = 0
    far = split
    for one, other in partners.items():
        order += [*range(near, one), *range(far, other), one, other]
        near = one + 1
        far = other + 1
    return (*order, *range(near, split), *range(far, count))
