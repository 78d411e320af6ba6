"""The engineer's constraints in plain words, and where each is marked on the plan."""

import math
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..model.constraints import ChargerRule, Constraint, Place, RunRule, SubpanelRule
from ..model.geometry import as_point
from ..model.project import Project, stall_index
from ..model.results.fingerprint import issued_plans
from ..model.results.parts import Part
from ..model.results.plan import Charger, Feeder, Plan
from ..model.results.rules import stands_at
from ..model.values import Point
from ..model.wording import counted, listed
from ..model.words import words_of
from .places import nearest_stall
from .table import Cell, Heading, Table

UNPRICED = "Not worked out; optimize again"
MarkKind = Literal["number", "forbidden", "point", "lock"]


class Mark(NamedTuple):
    kind: MarkKind
    level: int
    position: Point
    constraint: int
    number: int
    """Its constraint's, in the table."""


def constraint_table(project: Project, plan: Plan | None) -> Table:
    """Without a plan, it has neither tags nor costs."""
    names = _Names(project, plan)
    costs = {cost.constraint: cost for cost in plan.constraint_costs} if plan else {}
    rows: list[list[Cell]] = []
    for number, constraint in enumerate(project.constraints, 1):
        cost = costs.get(constraint.id)
        if not constraint.applies(project.settings):
            remark = f"Only in the {constraint.layout} layout"
        elif constraint.act == "size" and constraint.sizing != project.settings.sizing:
            remark = "Its sizes are of another code"
        elif cost is None:
            remark = UNPRICED
        elif abs(cost.amount) < 0.005 and (holders := _also_held_by(project, constraint)):
            remark = f"Also held by {listed(holders, most=4)}"
        else:
            remark = "" if cost.proven else "Approximate"
        rows.append([number, _text(names, constraint), round(cost.amount, 2) + 0.0 if cost else None, remark])
    headings = [
        Heading("No.", "count"),
        Heading("Constraint"),
        Heading("Adds to NPV", "money"),
        Heading("Note"),
    ]
    if not any(row[-1] for row in rows):
        headings.pop()
        rows = [row[:-1] for row in rows]
    note = (
        "The numbers are those on the plan. Each cost is against the best plan found without that one "
        "constraint, so the costs do not add up."
    )
    parts = [Part("constraint", constraint.id) for constraint in project.constraints]
    return Table("Constraints", headings, rows, note=note, parts=parts)


def _also_held_by(project: Project, constraint: Constraint) -> list[str]:
    """The numbers of those that would keep what it fixes if it were released.

    A lock keeps all of a part. Any constraint that names a moved subpanel keeps it in its place.
    """
    if constraint.act == "lock" or not (subjects := subjects_of(constraint)):
        return []
    subject = subjects[0]

    def holds(other: Constraint) -> bool:
        if isinstance(subject, ChargerRule):
            return other.act == "lock" and any(
                set(rule.stalls) == set(subject.stalls) for rule in other.chargers
            )
        is_named = any(rule.place == subject.place for rule in other.subpanels)
        return is_named and (other.act == "lock" or constraint.act == "move")

    return [
        str(number)
        for number, other in enumerate(project.constraints, 1)
        if other is not constraint and not other.issued and holds(other)
    ]


def constraint_text(project: Project, plan: Plan | None, constraint: Constraint) -> str:
    """Such as "EV3 at A5 and A6 is fed from SP2"."""
    return _text(_Names(project, plan), constraint)


def constraint_marks(project: Project, plan: Plan | None, *, on_paper: bool = False) -> list[Mark]:
    """Of the constraints that apply. Each has a number on every level where it has a mark.

    On paper, a plan that is locked as a whole goes without a padlock on every part.
    """
    names = _Names(project, plan) if project.constraints else None
    marks = []
    for number, constraint in enumerate(project.constraints, 1):
        if names and constraint.applies(project.settings):
            places = _marked_places(names, constraint)
            firsts = {place.level: place for _, place in reversed(places)}
            places = [each for each in places if each[0] != "number" and not (on_paper and constraint.issued)]
            places += [("number", place) for place in firsts.values()]
            marks += [Mark(kind, at.level, at.position, constraint.id, number) for kind, at in places]
    return marks


def subjects_of(constraint: Constraint) -> list[ChargerRule | SubpanelRule]:
    """The rules of what its act was done to."""
    if constraint.act == "lock":
        return [*constraint.subpanels, *constraint.chargers]
    if constraint.act == "move" and constraint.subpanels:
        return [constraint.subpanels[0]]
    return [*(constraint.chargers[:1] or constraint.subpanels[:1])]


def run_of(plan: Plan, rule: ChargerRule | SubpanelRule) -> Charger | Feeder | None:
    """The charger or subpanel that a rule is about."""
    if isinstance(rule, ChargerRule):
        return next((each for each in plan.chargers if set(each.stalls) == set(rule.stalls)), None)
    return next((each for each in plan.feeders if stands_at(each, rule.place)), None)


class _Names:
    def __init__(self, project: Project, plan: Plan | None) -> None:
        self._project = project
        self._plan = plan
        self._index = stall_index(project)

    @property
    def still_issued(self) -> list[Plan]:
        return issued_plans(self._project)

    def stalls(self, stalls: tuple[int, ...]) -> str:
        return listed([self._index[stall].label for stall in stalls if stall in self._index])

    def near(self, place: Place) -> str:
        if all(level.id != place.level for level in self._project.levels):
            return "on a level that is gone"
        return f"near {nearest_stall(self._project, place.level, place.position)}"

    def tag(self, rule: ChargerRule | SubpanelRule) -> str:
        run = run_of(self._plan, rule) if self._plan else None
        return run.tag if run else ""

    def name(self, rule: ChargerRule | SubpanelRule) -> str:
        if isinstance(rule, ChargerRule):
            return self.tag(rule) or f"the charger at {self.stalls(rule.stalls)}"
        return self.tag(rule) or f"the {words_of(self._project).subpanel} {self.near(rule.place)}"

    def source(self, rule: ChargerRule | SubpanelRule) -> str:
        place = rule.subpanel if isinstance(rule, ChargerRule) else rule.upstream
        if place:
            return self.name(SubpanelRule(place))
        return next(
            (f"panel {each.name}" for each in self._project.panels if each.id == rule.panel), "a panel"
        )

    def stall_places(self, stalls: tuple[int, ...]) -> list[Place]:
        placed = [self._index[stall] for stall in stalls if stall in self._index]
        return [Place(each.level, as_point(np.asarray(each.stall.centre))) for each in placed]

    def along_run(self, rule: ChargerRule | SubpanelRule) -> list[Place]:
        """The middle of the longest stretch on the run's last level, if the rule is about the run."""
        run = run_of(self._plan, rule) if self._plan and rule.run != RunRule() else None
        if not (run and (pieces := list(pairwise(run.legs[-1].route)))):
            return []
        longest = max(pieces, key=lambda ends: math.dist(*ends))
        return [Place(run.legs[-1].level, as_point(np.mean(longest, axis=0)))]

    def places(self, rule: ChargerRule | SubpanelRule) -> list[Place]:
        """One, unless its stalls are gone."""
        if isinstance(rule, SubpanelRule):
            return [rule.place]
        run = run_of(self._plan, rule) if self._plan else None
        if isinstance(run, Charger):
            return [Place(run.level, run.position)]
        return self.stall_places(rule.stalls)[:1]


def _marked_places(names: _Names, constraint: Constraint) -> list[tuple[MarkKind, Place]]:
    """The first on each level also gets the number."""
    subjects = subjects_of(constraint)
    places: list[tuple[MarkKind, Place]] = [("point", at) for rule in subjects for at in rule.run.via]
    kind: MarkKind = "lock" if constraint.act == "lock" else "number"
    if constraint.act in ("route", "size"):
        places += [("number", at) for rule in subjects for at in names.along_run(rule)]
    places += [(kind, at) for rule in subjects for at in names.places(rule)]
    forbidden = (*names.stall_places(constraint.forbidden_stalls), *constraint.forbidden_places)
    return places + [("forbidden", at) for at in forbidden]


def _text(names: _Names, constraint: Constraint) -> str:
    text = _phrase(names, constraint)
    return text[0].upper() + text[1:]


def _phrase(names: _Names, constraint: Constraint) -> str:
    subjects = subjects_of(constraint)
    if constraint.act == "forbid" or not subjects:
        if constraint.forbidden_places:
            return f"no board {names.near(constraint.forbidden_places[0])}"
        return f"no charger at {names.stalls(constraint.forbidden_stalls)}"
    if constraint.issued and constraint.issued in names.still_issued:
        return "the whole plan is locked as issued"
    if constraint.act == "lock":
        tags = [names.tag(rule) for rule in subjects]
        if not all(tags):
            counts = ((len(constraint.subpanels), "subpanel"), (len(constraint.chargers), "charger"))
            tags = [counted(*count) for count in counts if count[0]]
        return f"locked as drawn: {listed(tags, most=6)}"
    rule = subjects[0]
    name = names.name(rule)
    if constraint.act == "move" and isinstance(rule, SubpanelRule):
        fed = [*map(names.tag, constraint.subpanels[1:]), *map(names.tag, constraint.chargers)]
        feeds = f", and feeds {listed(fed, most=4)}" if fed and all(fed) else ""
        return f"{names.tag(rule) or 'a board'} stands {names.near(rule.place)}{feeds}"
    if constraint.act == "move" and isinstance(rule, ChargerRule):
        left = names.stalls(constraint.forbidden_stalls)
        return (
            f"{names.tag(rule) or 'a charger'} serves {names.stalls(rule.stalls)}"
            + f", not {left}" * bool(left)
        )
    if constraint.act == "feed":
        return f"{name} is fed from {names.source(rule)}"
    if constraint.act == "route" and rule.run.via:
        via = rule.run.via
        return f"the run to {name} passes " + (names.near(via[0]) if len(via) == 1 else f"{len(via)} points")
    if constraint.act == "route":
        return f"the run to {name} is drawn by hand"
    sizes = [f"{rule.run.conductor} conductors"] * bool(rule.run.conductor)
    sizes += [f"{rule.run.conduit} conduit"] * bool(rule.run.conduit)
    if isinstance(rule, SubpanelRule) and rule.size:
        sizes.append(
            f"room for {rule.size} ports" if constraint.sizing == "table" else f"a {rule.size} A bus"
        )
    return f"{name} has at least {listed(sizes)}"
