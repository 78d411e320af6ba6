"""The engineer's own decisions: pinned chargers and required ports."""

from collections.abc import Sequence, Set

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ..garage.grouping import grouping_of
from ..garage.items import Block
from ..geometry import norm
from ..project import Project, stall_index
from ..results.plan import Plan
from ..settings import Pin
from ..values import Point
from .items import without_pins


def pin(project: Project, pins: Sequence[Pin]) -> Project:
    """Adds pinned chargers in place of any that they overlap."""
    index = stall_index(project)
    for each in pins:
        block = index[each.stalls[0]].block
        groups = ({block.stalls[place].id for place in group} for group in grouping_of(block).groups)
        if set(each.stalls) not in groups:
            raise InputError("A charger serves one usable stall, two that adjoin, or four in a square.")
    project = without_pins(project, {stall for each in pins for stall in each.stalls})
    return replace(project, pins=(*project.pins, *pins))


def pin_model(project: Project, plan: Plan, tag: str, model: str) -> Project:
    """Pins a charger of the plan where it is, as a model of the catalogue on whichever mount costs least."""
    charger = next(each for each in plan.chargers if each.tag == tag)
    rule = project.fixed.chargers.get(frozenset(charger.stalls))
    if rule and (rule.mount or rule.model):
        raise InputError(f"{tag} is locked. Release it to change its model.")
    others = tuple(each for each in project.pins if set(each.stalls).isdisjoint(charger.stalls))
    return replace(project, pins=(*others, Pin(charger.stalls, model=model)))


def require_ports(project: Project, stalls: Set[int]) -> Project:
    index = stall_index(project)
    usable = {stall for stall in stalls if stall in index and index[stall].stall.usable}
    if not usable:
        raise InputError("Select ordinary or accessible stalls; no others can get a port.")
    return replace(project, required_stalls=tuple(sorted(usable.union(project.required_stalls))))


def group_at(block: Block, stall_id: int, point: Point, ports: int) -> tuple[int, ...] | None:
    """The stalls of the charger of that size which would serve a stall, and lie best about a point in it."""
    grouping = grouping_of(block)
    ids = [stall.id for stall in grouping.stalls]
    groups = [group for group in grouping.groups if len(group) == ports and ids.index(stall_id) in group]
    if not groups:
        return None
    middles = grouping.corners[np.array(groups)].mean(axis=(1, 2))
    return tuple(ids[place] for place in groups[int(norm(middles - point).argmin())])
