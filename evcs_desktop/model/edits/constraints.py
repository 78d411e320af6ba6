"""Keeps the constraints in step with each other, and with the garage as it is edited."""

import math
from collections.abc import Callable, Set

import numpy as np
from msgspec.structs import replace

from ..constraints import ChargerRule, Constraint, Place, RunRule, SubpanelRule
from ..garage.grouping import grouping_of
from ..garage.hubs import hub_places
from ..geometry import as_point, norm
from ..project import PlacedStall, Project, stall_index
from ..results.rules import SAME_PLACE
from ..wording import listed
from .places import hangs_on_a_wall

_ACTS = {
    "move": "A move",
    "feed": "A choice of board",
    "route": "A route",
    "size": "A forced size",
    "forbid": "A deletion",
    "lock": "A part of a lock",
}


def without_route(run: RunRule) -> RunRule:
    return replace(run, via=(), legs=())


def rewritten(
    project: Project,
    charger: Callable[[ChargerRule], ChargerRule | None],
    subpanel: Callable[[SubpanelRule], SubpanelRule | None],
) -> Project:
    """Changes or removes rules. A constraint goes too if it loses the thing that its act was done to."""
    kept = []
    for old in project.constraints:
        chargers = [charger(rule) for rule in old.chargers]
        subpanels = [subpanel(rule) for rule in old.subpanels]
        new = replace(old, chargers=tuple(filter(None, chargers)), subpanels=tuple(filter(None, subpanels)))
        subjects = subpanels if old.act == "move" and subpanels else chargers or subpanels
        if old.act == "forbid" or (any([*chargers, *subpanels]) if old.act == "lock" else any(subjects[:1])):
            kept.append(new)
    return replace(project, constraints=tuple(kept))


def without_chargers(project: Project, stalls: Set[int]) -> Project:
    """Removes the rules of chargers at any of those stalls, and frees the circuits that they shared."""

    def charger(rule: ChargerRule) -> ChargerRule | None:
        if not stalls.isdisjoint(rule.stalls):
            return None
        return rule if stalls.isdisjoint(rule.circuit) else replace(rule, circuit=())

    return rewritten(project, charger, lambda rule: rule)


def without_subpanel(project: Project, place: Place) -> Project:
    """Removes the rules of a subpanel, and of all that was fixed to be fed from it."""
    gone = {place}
    gone |= {rule.place for each in project.constraints for rule in each.subpanels if rule.upstream == place}
    return rewritten(
        project,
        lambda rule: None if rule.subpanel in gone else rule,
        lambda rule: None if rule.place in gone else rule,
    )


def with_subpanel_moved(project: Project, old: Place, new: SubpanelRule) -> Project:
    """Routes that were drawn to or from the old place are given up; points to pass through are kept."""

    def charger(rule: ChargerRule) -> ChargerRule | None:
        return (
            replace(rule, subpanel=new.place, run=replace(rule.run, legs=()))
            if rule.subpanel == old
            else rule
        )

    def subpanel(rule: SubpanelRule) -> SubpanelRule:
        run = replace(rule.run, legs=())
        if rule.place == old:
            return replace(rule, place=new.place, site=new.site, on_wall=new.on_wall, run=run)
        return replace(rule, upstream=new.place, run=run) if rule.upstream == old else rule

    project = rewritten(project, charger, subpanel)
    kept = (
        each
        for each in project.constraints
        if each.act != "route" or (each.chargers or each.subpanels)[0].run.has_route
    )
    return replace(project, constraints=tuple(kept))


def pruned(project: Project, name: Callable[[Constraint], str] = lambda _: "") -> tuple[Project, list[str]]:
    """Drops what relies on a stall, wall, panel or level that is gone, with a note on each constraint hit.

    `name` may say which one that was.
    """
    if not project.constraints:
        return project, []
    garage = _Garage(project)
    kept = []
    notes = []
    for old in project.constraints:
        new, reasons = garage.pruned(old)
        kept += [new] if new else []
        if reasons:
            why = listed(list(dict.fromkeys(reasons)), most=3)
            which = f" ({text})" if (text := name(old)) else ""
            notes.append(f"{_ACTS[old.act]} in the plan{which} was dropped, as {why}.")
    return (replace(project, constraints=tuple(kept)), notes) if notes else (project, [])


class _Garage:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._stalls = stall_index(project)
        self._levels = {level.id for level in project.levels}
        self._blocks = {block.id: block for block in project.blocks}
        self._panels = {
            panel.id: Place(level.id, panel.position) for level in project.levels for panel in level.panels
        }

    def pruned(self, old: Constraint) -> tuple[Constraint | None, list[str]]:
        """What is left of a constraint, and why the rest went."""
        reasons: dict[Place | None, str] = {
            rule.place: reason for rule in old.subpanels if (reason := self._lost_subpanel(rule))
        }
        reasons |= {rule.place: reasons[rule.upstream] for rule in old.subpanels if rule.upstream in reasons}
        lost = {rule: self._lost_charger(rule) or reasons.get(rule.subpanel) for rule in old.chargers}
        stalls = tuple(stall for stall in old.forbidden_stalls if stall in self._stalls)
        places = tuple(place for place in old.forbidden_places if place.level in self._levels)
        found = [*reasons.values(), *filter(None, lost.values())]
        if old.act == "forbid" and not (stalls or places):
            return None, ["its stalls are gone" if old.forbidden_stalls else "its level is gone"]
        if not found:
            return old, []
        left = rewritten(
            replace(
                self._project,
                constraints=(replace(old, forbidden_stalls=stalls, forbidden_places=places, issued=None),),
            ),
            lambda rule: None if lost[rule] else rule,
            lambda rule: None if rule.place in reasons else rule,
        ).constraints
        return (left[0] if left else None), found

    def _lost_subpanel(self, rule: SubpanelRule) -> str | None:
        project = self._project
        if rule.place.level not in self._levels:
            return "its level is gone"
        if rule.on_wall and not hangs_on_a_wall(project, rule.place):
            return "the wall of its board is gone"
        if rule.block is not None:
            block = self._blocks.get(rule.block)
            if (
                not block
                or norm(hub_places(block, project.settings.hub)[0] - rule.place.position).min() > SAME_PLACE
            ):
                return "its block no longer has a place for its board there"
        return self._lost_run(rule.run, rule.panel, rule.upstream, rule.place)

    def _lost_charger(self, rule: ChargerRule) -> str | None:
        if not all(stall in self._stalls and self._stalls[stall].stall.usable for stall in rule.circuit):
            return "a stall of its circuit can get no port"
        if not all(stall in self._stalls for stall in rule.stalls):
            return "a stall of its charger is gone"
        placed = [self._stalls[stall] for stall in rule.stalls]
        grouping = grouping_of(placed[0].block)
        if set(rule.stalls) not in (
            {grouping.stalls[place].id for place in group} for group in grouping.groups
        ):
            return f"one charger can no longer serve {listed([each.label for each in placed])}"
        return self._lost_run(rule.run, rule.panel, rule.subpanel, _charger_place(placed))

    def _lost_run(self, run: RunRule, panel: int | None, subpanel: Place | None, end: Place) -> str | None:
        if panel is not None and panel not in self._panels:
            return "its panel is gone"
        if not self._levels.issuperset(
            [*(place.level for place in run.via), *(leg.level for leg in run.legs)]
        ):
            return "a level of its route is gone"
        if not run.legs:
            return None
        start = subpanel or (None if panel is None else self._panels[panel])
        ends = [
            (start, run.legs[0].level, run.legs[0].route[0]),
            (end, run.legs[-1].level, run.legs[-1].route[-1]),
        ]
        if not all(
            place and place.level == level and math.dist(place.position, point) <= SAME_PLACE
            for place, level, point in ends
        ):
            return "an end of its route has moved"
        for before, after in zip(run.legs, run.legs[1:], strict=False):
            if not any(
                {before.level, after.level} <= set(riser.levels)
                and math.dist(riser.position, after.route[0]) <= SAME_PLACE
                for riser in self._project.risers
            ):
                return "the riser of its route is gone"
        return None


def _charger_place(placed: list[PlacedStall]) -> Place:
    spine = grouping_of(placed[0].block).spine
    heads = np.mean([each.stall.head for each in placed], axis=0)
    return Place(placed[0].level, as_point(spine.at(spine.locate(heads[None]))[0]))
