"""Where power is short: the changes that would give a plan, each planned and priced."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from ..electrical.loads import continuous_factor, supply_of
from ..electrical.upstream import (
    Equipment,
    LevelLoad,
    capacities,
    is_new,
    is_transformer,
    kva_a_unit,
    level_loads,
)
from ..errors import CancelledError, EvcsError, PowerShortError, Progress, no_progress
from ..model.edits.items import add
from ..model.edits.upstream import with_existing
from ..model.existing import Existing
from ..model.garage.items import Level, Panel
from ..model.garage.shapes import shape_of
from ..model.geometry import as_point
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.tiers import tier_counts, uses_tiers
from ..model.values import Point
from ..model.wording import counted, listed
from .optimizer import best_plan, with_settings
from .rebates import as_installed
from .stages import Effort, stage

LEAST_CHARGING_AMPS = 6.0
"""No car charges on less."""
_AMPS = (100, 125, 200, 225, 400, 600, 800, 1000, 1200, 1600, 2000, 2500, 3000, 4000)
_IEC_AMPS = (63, 100, 125, 160, 250, 400, 630, 800, 1000, 1250, 1600, 2000, 2500, 3200, 4000)
_KVA = (45, 75, 112.5, 150, 225, 300, 500, 750, 1000, 1500, 2000, 2500)
_IEC_KVA = (100, 160, 250, 400, 630, 800, 1000, 1250, 1600, 2000, 2500)
_BESIDE = 1.5
"""Metres from a panel to a new one."""


class WayOut(NamedTuple):
    code: Literal["ceiling", "fewer-ports", "another-panel", "upgrade"]
    title: str
    project: Project
    """With the change made."""
    plan: Plan
    remark: str = ""
    is_priced: bool = True
    """False where the plan's cost lacks the price of an upgrade."""


def ways_out(project: Project, shortage: PowerShortError, progress: Progress = no_progress) -> list[WayOut]:
    """Those that do give a plan. `shortage` is what planning the project raised."""
    project = with_settings(replace(project, plan=None), method="exact")
    short = [load for load in level_loads(project, shortage.demands) if load.short > 1e-9]
    finders = (_ceiling, _fewer_ports, _another_panel, _upgrade)
    found = [
        find(project, short, stage(progress, number / 4, (number + 1) / 4, "Pricing the ways out"))
        for number, find in enumerate(finders)
    ]
    return [way for way in found if way]


def _tried(project: Project, progress: Progress, effort: Effort = "good") -> Plan | None:
    try:
        plan = best_plan(project, progress, effort=effort)
    except CancelledError:
        raise
    except EvcsError:
        return None
    progress(1, "")  # A search that was cancelled has returned a poor plan, which must not be quoted.
    return plan


def _ceiling(project: Project, short: Sequence[LevelLoad], progress: Progress) -> WayOut | None:
    """The highest that gives a plan. Each one tried just fits some level, and so frees it."""
    design = project.electrical
    kw_a_kva = design.power_factor / continuous_factor(project.settings.sizing)
    fitting = {
        math.floor(10 * kw_a_kva * level.spare / max(level.weights.values()) + 1e-9) / 10
        for level in capacities(project)
        if level.spare is not None and level.weights
    }
    supply = supply_of(project, project.panels[0])
    one_car = LEAST_CHARGING_AMPS * supply.voltage * math.sqrt(supply.phases) / 1000 * design.power_factor
    highest = max(load.new for load in short) * kw_a_kva
    for kw in sorted((kw for kw in fitting if max(one_car, 1) <= kw < highest), reverse=True):
        changed = replace(project, electrical=replace(design, limit_kw=kw))
        if plan := _tried(changed, progress):
            remark = f"A car gets {kw / plan.ports:.1f} kW when all charge."
            return WayOut("ceiling", f"A managed ceiling of {kw:g} kW", changed, plan, remark)
    return None


def _fewer_ports(project: Project, short: Sequence[LevelLoad], progress: Progress) -> WayOut | None:
    """By halving, in steps of the smallest charger."""
    if uses_tiers(project) and sum(tier_counts(project)) > project.settings.ports:
        return None  # Which tier is to give way is the engineer's choice.
    step = min(project.settings.types)
    fewest = 0
    too_many = -(-project.settings.ports // step)
    while too_many - fewest > 1:
        middle = (fewest + too_many) // 2
        try:
            best_plan(with_settings(project, ports=middle * step), progress, effort="quick")
        except PowerShortError:
            too_many = middle
            continue
        except CancelledError:
            raise
        except EvcsError:
            pass  # Too few ports for what is pinned or required, so look higher.
        fewest = middle
    changed = with_settings(project, ports=fewest * step)
    plan = _tried(changed, progress) if fewest else None
    if plan is None:
        return None
    remark = f"That is {project.settings.ports - plan.ports} fewer than asked for."
    return WayOut("fewer-ports", f"Only {counted(plan.ports, 'port')}", changed, plan, remark)


def _another_panel(project: Project, short: Sequence[LevelLoad], progress: Progress) -> WayOut | None:
    """Beside the panel that is most short, fed from what feeds that. It is no help to a level upstream."""
    worst = max(short, key=lambda load: load.short)
    old = worst.capacity.equipment
    if not isinstance(old, Panel):
        return None
    level = next(level for level in project.levels if old in level.panels)
    amps = _standard(project, old, sum(load.new for load in short))
    existing = Existing(
        fed_from=old.existing.fed_from,
        rating=float(amps),
        fault_ka=old.existing.fault_ka,
        upgrade_price=as_installed(project).prices.devices.new_panel,
    )
    position = next(_beside(level, old.position), old.position)
    new = Panel(0, "", position, old.voltage, old.phases, None, None, old.lead, 42, existing, is_new=True)
    changed = add(project, level.id, [new])[0]
    plan = _tried(changed, progress)
    if plan is None:
        return None
    remark = "The panel is at the price list's figure for a new one."
    if project.upstream:
        remark += " Its feeder is not designed."
    else:
        remark += " What would feed it is not described, and was not checked."
    return WayOut("another-panel", f"Another panel of {amps:g} A, beside {old.name}", changed, plan, remark)


def _upgrade(project: Project, short: Sequence[LevelLoad], progress: Progress) -> WayOut | None:
    """Of every level that is short, to the next standard rating where it has a rating."""
    changed = project
    parts = []
    for load in short:
        equipment = load.capacity.equipment
        known = equipment.existing
        added = known.upgrade_kva + load.short
        if load.capacity.rating is None:
            added = math.ceil(added)
            parts.append(f"{equipment.name} by {added:g} kVA")
        else:
            rating = _standard(project, equipment, load.capacity.rating + added)
            added = rating * kva_a_unit(project, equipment) - load.capacity.rating
            parts.append(f"{equipment.name} to {rating:g} {'kVA' if is_transformer(equipment) else 'A'}")
            if is_new(equipment):  # It is not yet bought, so a larger one is.
                known = replace(known, rating=float(rating))
                added = 0
        changed = with_existing(changed, equipment, replace(known, upgrade_kva=float(added)))
    plan = _tried(changed, progress)
    if plan is None:
        return None
    everything = [load.capacity.equipment for load in short]
    unpriced = [each.name for each in everything if each.existing.upgrade_price is None]
    title = f"An upgrade of {listed([each.name for each in everything], most=3)}"
    remark = f"It raises {listed(parts)}."
    if unpriced:
        title = "An upgrade, whose price is still to be added"
        remark += f" No price is entered for {listed(unpriced)}."
    return WayOut("upgrade", title, changed, plan, remark, not unpriced)


def _standard(project: Project, equipment: Equipment, kva: float) -> float:
    """The least standard rating that gives so much, in the equipment's own unit."""
    is_iec = project.settings.sizing == "iec"
    needed = kva / kva_a_unit(project, equipment)
    sizes: Sequence[float] = _IEC_AMPS if is_iec else _AMPS
    if is_transformer(equipment):
        sizes = _IEC_KVA if is_iec else _KVA
    return next((size for size in sizes if size >= needed), math.ceil(needed))


def _beside(level: Level, position: Point) -> Iterator[Point]:
    """Places on the same side of every wall, and clear of the stalls."""
    things = shapely.STRtree([shape_of(each) for each in (*level.walls, *level.solids, *level.stalls)])
    for angle in np.radians(np.arange(0, 360, 45) + level.angle):
        step = _BESIDE * np.array([math.cos(angle), math.sin(angle)])
        way = shapely.LineString([position + step / 10, position + step])
        if not len(things.query(way, predicate="intersects")):
            yield as_point(position + step)
