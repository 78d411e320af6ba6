"""The paper's constraints on which stalls share which charger, and the engineer's limits."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import permutations

import numpy as np
import shapely

from ...model.garage.grouping import SIDE_BY_SIDE_GAP, grouping_of
from ...model.garage.items import Block, Stall
from ...model.garage.shapes import shape_of, shape_tree
from ...model.project import PlacedStall, Project, stall_index
from ...model.results.plan import Charger, Plan
from ..chargers.candidates import WALL_MOUNT_REACH

SLACK = 1e-4


def allocation_faults(project: Project, plan: Plan) -> Iterator[str]:
    index = stall_index(project)
    for charger in plan.chargers:
        yield from _charger_faults(charger, [index[stall] for stall in charger.stalls])
    served = Counter(stall for charger in plan.chargers for stall in charger.stalls)
    yield from (
        f"Stall {index[stall].label} has {ports} ports (A3)." for stall, ports in served.items() if ports > 1
    )
    demand = project.settings.ports
    if plan.ports_of("installed") != demand:
        yield f"The plan has {plan.ports_of('installed')} ports, not {demand} (A4)."
    if not demand // 4 + demand % 4 // 2 + demand % 2 <= len(plan.installed) <= demand:
        yield f"{len(plan.installed)} chargers cannot make {demand} ports (Eq. 4)."
    yield from _block_faults(project, plan)
    yield from _mount_faults(project, plan)
    yield from _demand_faults(project, plan, index)


def _charger_faults(charger: Charger, placed: list[PlacedStall]) -> Iterator[str]:
    stalls = [each.stall for each in placed]
    block = placed[0].block
    if charger.ports not in (1, 2, 4):
        yield f"{charger.tag} has {charger.ports} ports, not 1, 2 or 4 (A2, A6)."
    elif len(set(charger.stalls)) != charger.ports or len(stalls) != charger.ports:
        yield f"{charger.tag} has {charger.ports} ports for {len(set(charger.stalls))} stalls (Eq. 3, A1)."
    elif any((each.block.id, each.level) != (charger.block, charger.level) for each in placed):
        yield f"{charger.tag} serves a stall outside its block."
    elif charger.ports == 2 and not (_side_by_side(block, *stalls) or _head_to_head(block, *stalls)):
        yield f"The stalls of {charger.tag} are neither side by side nor head to head (Eq. 7)."
    elif charger.ports == 4 and not any(
        _side_by_side(block, a, b) and _head_to_head(block, a, c) and _head_to_head(block, b, d)
        for a, b, c, d in permutations(stalls)
    ):
        yield f"The stalls of {charger.tag} do not form a square (Eq. 8)."
    else:
        spine = grouping_of(block).spine
        place = spine.at(spine.locate(np.mean([stall.head for stall in stalls], axis=0)[None]))[0]
        if math.dist(place, charger.position) > SLACK:
            yield f"{charger.tag} does not stand on the spine at its stalls' heads."
    yield from (
        f"Stall {each.label} is {each.stall.kind}, and can get no port."
        for each in placed
        if not each.stall.usable
    )


def _side_by_side(block: Block, one: Stall, other: Stall) -> bool:
    if not any(
        one in row and other in row and abs(row.index(one) - row.index(other)) == 1 for row in block.rows
    ):
        return False
    gaps = (shapely.LineString(a.corners[:2]).distance(shape_of(b)) for a, b in ((one, other), (other, one)))
    return bool(min(gaps) <= SIDE_BY_SIDE_GAP + SLACK)


def _head_to_head(block: Block, one: Stall, other: Stall) -> bool:
    if (one in block.rows[0]) == (other in block.rows[0]):
        return False
    first, second = grouping_of(block).spine.locate(np.array([one.head, other.head]))
    width = (math.dist(*one.corners[:2]) + math.dist(*other.corners[:2])) / 2
    return bool(abs(first - second) <= width / 2 + SLACK)


def _block_faults(project: Project, plan: Plan) -> Iterator[str]:
    settings = project.settings
    ports = Counter(charger.block for charger in plan.chargers for _ in range(charger.ports))
    if not settings.min_blocks <= len(ports) <= (settings.max_blocks or len(ports)):
        yield f"The plan uses {len(ports)} blocks, which is outside the limits (A5)."
    for block in project.blocks:
        room = (
            0
            if block.rule == "forbidden"
            else len(block.stalls)
            if block.max_ports is None
            else block.max_ports
        )
        if ports[block.id] > room:
            yield f"Block {block.name} has {ports[block.id]} ports, and may have {room} (A5)."
        if block.rule == "required" and not ports[block.id]:
            yield f"Block {block.name} is required, and has no port."


def _mount_faults(project: Project, plan: Plan) -> Iterator[str]:
    for level in project.levels:
        supports = shape_tree([*level.solids, *level.walls, *level.columns])
        for charger in plan.chargers:
            if (charger.level, charger.mount) == (level.id, "wall"):
                spot = shapely.Point(charger.position)
                if not len(supports.query(spot, predicate="dwithin", distance=WALL_MOUNT_REACH + SLACK)):
                    yield f"{charger.tag} is wall-mounted, with no wall, obstruction or column in reach."


def _demand_faults(project: Project, plan: Plan, index: dict[int, PlacedStall]) -> Iterator[str]:
    settings = project.settings
    built = {frozenset(charger.stalls): charger for charger in plan.chargers}
    pinned = {frozenset(pin.stalls): pin for pin in project.pins}
    for stalls, pin in pinned.items():
        if (
            stalls not in built
            or pin.mount not in (None, built[stalls].mount)
            or pin.tier != built[stalls].tier
        ):
            yield f"The charger pinned at {index[pin.stalls[0]].label} is not in the plan."
    for stalls, charger in built.items():
        if charger.tier == "installed" and charger.ports not in settings.types and stalls not in pinned:
            yield f"{charger.tag} has {charger.ports} ports, a type that is not allowed."
    served = {stall for charger in plan.installed for stall in charger.stalls}
    yield from (
        f"Stall {index[stall].label} must have a port."
        for stall in project.required_stalls
        if stall not in served
    )
    accessible = sum(index[stall].stall.kind == "accessible" for stall in served)
    if accessible < (quota := settings.quota(settings.ports)):
        yield f"{accessible} ports are accessible, and {quota} must be."
