"""Marks stalls with the tier that they must get, and with their units or owners."""

from collections.abc import Mapping, Set

from msgspec.structs import replace

from ...errors import InputError
from ..garage.items import Block, Stall, StallMark, Tier
from ..project import Project, stall_index
from ..tiers import in_a_layout_that_suits


def require_tier(project: Project, stalls: Set[int], tier: Tier | None) -> Project:
    """In place of what they had to get before; None asks for nothing. It may change the layout."""
    index = stall_index(project)
    chosen = {stall for stall in stalls if stall in index and (index[stall].stall.usable or tier is None)}
    if not chosen:
        raise InputError("Select ordinary or accessible stalls; no others can get a port.")
    required = (
        chosen.union(project.required_stalls)
        if tier == "installed"
        else set(project.required_stalls) - chosen
    )
    mark: StallMark = "" if tier is None or tier == "installed" else tier
    project = _with_stalls(project, {stall: replace(index[stall].stall, tier=mark) for stall in chosen})
    return in_a_layout_that_suits(replace(project, required_stalls=tuple(sorted(required))))


def with_owners(project: Project, owners: Mapping[int, str]) -> Project:
    index = stall_index(project)
    return _with_stalls(
        project, {id_: replace(index[id_].stall, owner=owner) for id_, owner in owners.items()}
    )


def _with_stalls(project: Project, changed: Mapping[int, Stall]) -> Project:
    """Their places are the same, so no block is found again."""

    def restalled(block: Block) -> Block:
        if changed.keys().isdisjoint(stall.id for stall in block.stalls):
            return block
        return replace(
            block, rows=tuple(tuple(changed.get(each.id, each) for each in row) for row in block.rows)
        )

    levels = tuple(replace(level, blocks=tuple(map(restalled, level.blocks))) for level in project.levels)
    return replace(project, levels=levels)
