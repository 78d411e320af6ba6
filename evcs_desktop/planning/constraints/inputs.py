"""Says in the project's own terms what it can of the constraints, so that most of the planner need not know
them.

A fixed charger is a pin, a forbidden stall is an excluded one, a subpanel of the rows layout makes its block
required, and one at a place of the engineer's is a required site. Percentages and marks become
plain counts of each tier.
"""

import math
from functools import lru_cache

from msgspec.structs import replace

from ...model.constraints import Place, SubpanelRule
from ...model.edits.constraints import pruned
from ...model.garage.items import Block, Site
from ...model.project import Project, next_id
from ...model.results.rules import SAME_PLACE, is_at
from ...model.settings import Pin, Readiness
from ...model.tiers import tier_counts, uses_tiers
from ..sites.finder import BoardSite, sites_of


def as_inputs(project: Project) -> tuple[Project, list[str]]:
    """The project to plan, and notes on the constraints that have no effect."""
    project, notes = _as_inputs(replace(project, plan=None)) if project.constraints else (project, [])
    if uses_tiers(project):
        ports, ready, capable = tier_counts(project)
        settings = replace(project.settings, ports=ports, ready=ready, capable=capable, readiness=Readiness())
        project = replace(project, settings=settings)
    return project, notes


def site_at(sites: tuple[BoardSite, ...], place: Place) -> int | None:
    """The number of the site at a place; a drawn one before any other."""
    found = [
        number
        for number, site in enumerate(sites)
        if is_at(place, site.level, site.position, math.degrees(math.atan2(*site.facing[::-1])))
    ]
    return min(found, key=lambda number: sites[number].drawn is None, default=None)


@lru_cache(maxsize=8)
def _as_inputs(project: Project) -> tuple[Project, list[str]]:
    project, notes = pruned(project)
    settings = project.settings
    if any(not each.applies(settings) for each in project.constraints):
        other = "rows" if settings.layout == "network" else "network"
        notes.append(f"Constraints that were set in the {other} layout have no effect in this one.")
    if any(
        each.applies(settings) and each.sizing not in (None, settings.sizing) for each in project.constraints
    ):
        notes.append("Sizes that were forced or locked under another way of sizing have no effect.")
    if any(each.issued and each.applies(settings) for each in project.constraints):
        # A plan that is still as issued is only priced, and never gets here.
        notes.append(
            "More than prices have changed since the plan was locked, so it was planned again round what is "
            "locked. Lock it again to issue it."
        )
    project = _with_chargers(project)
    if settings.layout == "network":
        project = _with_sites(project)
    return project, notes


def _with_chargers(project: Project) -> Project:
    fixed = project.fixed
    served = {rule.block for rule in fixed.subpanels.values()}

    def ruled(block: Block) -> Block:
        if block.id in served and block.rule == "allowed":
            block = replace(block, rule="required")
        if fixed.forbidden_stalls.isdisjoint(stall.id for stall in block.stalls):
            return block
        rows = tuple(
            tuple(
                replace(stall, kind="excluded") if stall.id in fixed.forbidden_stalls else stall
                for stall in row
            )
            for row in block.rows
        )
        return replace(block, rows=rows)

    pinned = {frozenset(pin.stalls): pin for pin in project.pins}
    taken = {stall for stalls in fixed.chargers for stall in stalls}
    pins = [pin for pin in project.pins if taken.isdisjoint(pin.stalls)]
    for stalls, rule in fixed.chargers.items():
        old = pinned.get(stalls) or Pin(rule.stalls)
        pins.append(Pin(rule.stalls, rule.mount or old.mount, rule.tier, rule.model or old.model))
    levels = tuple(replace(level, blocks=tuple(map(ruled, level.blocks))) for level in project.levels)
    return replace(project, levels=levels, pins=tuple(pins))


def _with_sites(project: Project) -> Project:
    """A site that the program found stays one while it is still found.

    Each new drawn site may displace one.
    """
    waiting = list(project.fixed.subpanels.values())
    lost = [rule for rule in waiting if rule.site == "drawn"]
    while True:
        for rule in lost:
            project = _with_site(project, rule)
        waiting = [rule for rule in waiting if rule not in lost]
        lost = [rule for rule in waiting if site_at(sites_of(project), rule.place) is None]
        if not lost:
            return project


def _with_site(project: Project, rule: SubpanelRule) -> Project:
    place = rule.place
    level = project.level(place.level)
    for old in level.sites:
        if math.dist(old.position, place.position) <= SAME_PLACE and not (
            old.required and place.facing is not None
        ):
            sites = tuple(replace(old, required=True) if each is old else each for each in level.sites)
            return project.with_level(replace(level, sites=sites))
    site = Site(next_id(project), place.position, True, place.facing)
    return project.with_level(replace(level, sites=(*level.sites, site)))
