"""Names places in words that can be found on the plan."""

from functools import lru_cache

import numpy as np

from ..model.garage.items import Block
from ..model.garage.shapes import block_corners
from ..model.geometry import Floats, norm
from ..model.project import Project
from ..model.values import Point


def nearest_stall(project: Project, level: int, point: Point) -> str:
    """Its label; on a level with no stalls, the level's name."""
    blocks = project.level(level).blocks
    if not blocks:
        return project.level(level).name
    centres, labels = _stall_centres(blocks)
    return labels[int(norm(centres - point).argmin())]


@lru_cache(maxsize=8)
def _stall_centres(blocks: tuple[Block, ...]) -> tuple[Floats, list[str]]:
    centres = np.concatenate([block_corners(block).mean(axis=1) for block in blocks])
    return centres, [label for block in blocks for label, _ in block.labelled()]
