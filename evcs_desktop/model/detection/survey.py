"""Loose stalls as arrays, and who touches whom."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ..garage.items import Level, Stall
from ..garage.shapes import corner_array, segments, shape_tree
from ..geometry import Bools, Floats, Ints, dot, left_of, norm, rotate, unit

BLOCK_GAP = 2.0
"""Stalls this far apart still belong to one block."""
PARALLEL = math.cos(math.radians(35))
_LEAST_OVERLAP = 0.1


class Survey:
    """Edge k of a stall runs from corner k to the next. Edges 0 and 2 are the short ones."""

    def __init__(self, stalls: Sequence[Stall], level: Level) -> None:
        corners = corner_array(stalls)
        spans = np.roll(corners, -1, axis=1) - corners
        excess = norm(spans) @ (1.0, -1.0, 1.0, -1.0)
        off_axis = abs(dot(unit(spans[:, 0]), rotate((1.0, 0.0), level.angle))) < 0.7
        self.rolled = np.where(abs(excess) < 1e-6, off_axis, excess > 0).astype(np.intp)
        self.corners = np.where(self.rolled[:, None, None], np.roll(corners, -1, axis=1), corners)
        self.fixed_head: Ints = np.where([stall.head_fixed for stall in stalls], -self.rolled % 4, -1)
        """The edge that the user chose as the head, or -1."""

        self.spans = np.roll(self.corners, -1, axis=1) - self.corners
        self.lengths = norm(self.spans)
        self.normals = -left_of(unit(self.spans))
        self.middles = self.corners + self.spans / 2
        self.centres = self.corners.mean(axis=1)
        self.obstacles = shape_tree([*level.solids, *level.walls])
        self.pairs = self._near_pairs()

    def __len__(self) -> int:
        return len(self.corners)

    def blocked(self, starts: Floats, ends: Floats) -> Bools:
        """Whether a wall or solid lies between each start and its end."""
        blocked = np.zeros(len(starts), dtype=bool)
        if len(starts) and len(self.obstacles):
            blocked[self.obstacles.query(segments(starts, ends), predicate="intersects")[0]] = True
        return blocked

    def neighbours(self) -> Ints:
        """For each stall and edge: 4 × the stall beside it + that stall's edge, or -1."""
        near, far, gap, overlap = self._contacts()
        # Interlocked angled stalls touch two others on one side. Edges with no choice go first.
        choices = np.bincount(np.concatenate([near, far]), minlength=4 * len(self))
        has_choice = np.minimum(choices[near], choices[far]) > 1
        order = np.lexsort((-overlap.round(3), has_choice, np.maximum(gap, 0) // 0.49))
        linked = [-1] * (4 * len(self))
        for one, other in zip(near[order].tolist(), far[order].tolist(), strict=True):
            if linked[one] < 0 and linked[other] < 0:
                linked[one] = other
                linked[other] = one
        return np.array(linked, dtype=np.intp).reshape(-1, 4)

    def _near_pairs(self) -> Ints:
        reach = BLOCK_GAP / 2 + 1e-3
        boxes = shapely.box(*(self.corners.min(axis=1) - reach).T, *(self.corners.max(axis=1) + reach).T)
        pairs = shapely.STRtree(boxes).query(boxes)
        pairs = pairs[:, pairs[0] < pairs[1]]
        return pairs[:, np.lexsort(pairs[::-1])]

    def _contacts(self) -> tuple[Ints, Ints, Floats, Floats]:
        """Like edges that face each other, with the gap between them and the share that overlaps."""
        found = []
        a, b = self.pairs
        for edge in range(4):
            alignment = dot(self.normals[a, edge], self.normals[b, edge % 2])
            facing = np.where(alignment < 0, edge % 2, edge % 2 + 2)
            normal = self.normals[a, edge]
            length = self.lengths[a, edge]
            start = self.corners[b, (facing + 1) % 4] - self.corners[a, edge]
            end = self.corners[b, facing] - self.corners[a, edge]
            along = left_of(normal)
            shared = np.minimum(dot(end, along), length) - np.maximum(dot(start, along), 0)
            overlap = shared / np.minimum(length, self.lengths[b, facing])
            gaps = np.stack([dot(start, normal), dot(end, normal)])
            deep_enough = gaps.mean(axis=0) > -0.35 * self.lengths[a, (edge + 1) % 4]
            touch = (abs(alignment) > PARALLEL) & (overlap > _LEAST_OVERLAP) & deep_enough
            touch &= gaps.min(axis=0) <= BLOCK_GAP + 1e-6
            found.append([part[touch] for part in (4 * a + edge, 4 * b + facing, gaps.min(axis=0), overlap)])
        near, far, gap, overlap = (np.concatenate(parts) for parts in zip(*found, strict=True))
        clear = ~self.blocked(self.centres[near // 4], self.centres[far // 4])
        return near[clear], far[clear], gap[clear], overlap[clear]
