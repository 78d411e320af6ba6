"""The engineer's acts on a plan. Each adds a constraint to the project, or raises InputError with the reason.

A charger or subpanel is given by its tag in `plan`, and so is the run that feeds it. Whether any plan can
meet the new constraint is for the optimizer to say.
"""

import math
from collections.abc import Sequence, Set
from functools import reduce

from msgspec.structs import replace

from ...errors import InputError
from ..constraints import Act, ChargerRule, Constraint, Place, RunRule, SubpanelRule
from ..garage.grouping import grouping_of
from ..geometry import tidy
from ..project import Project, next_id, stall_index
from ..results.fingerprint import design_fingerprint
from ..results.plan import Charger, Feeder, Leg, Plan
from ..results.rules import rule_of
from ..settings import SiteKind
from ..values import Point
from .constraints import rewritten, with_subpanel_moved, without_chargers, without_route, without_subpanel
from .items import without_pins
from .places import clear_point, hangs_on_a_wall, is_in_a_solid, nearest_hub, station
from .plan_rules import (
    as_it_is_fed,
    as_it_stands,
    between_its_ends,
    branch_tagged,
    charger_tagged,
    feeder_tagged,
    on_its_circuit,
    routed_run,
    run_tagged,
)

_SAME_WAYPOINT = 1.0
"""A run that is taken within this many metres of one of its points moves that point, and gains none."""


def move_subpanel(project: Project, plan: Plan, tag: str, to: Place, site: SiteKind = "drawn") -> Project:
    """It keeps its chargers, and no other takes its old place.

    In the rows layout it goes to the nearest place that its block allows.
    `site` is the kind of a site that the program found at `to`, if there is one.
    """
    feeder = feeder_tagged(plan, tag)
    old = as_it_stands(project, plan, feeder)
    if feeder.block is not None:
        to = Place(feeder.level, nearest_hub(project, feeder.block, to.position))
    elif is_in_a_solid(project, to):
        raise InputError(f"{tag} cannot stand inside an obstruction.")
    elif any(
        other.tag != tag and other.level == to.level and math.dist(other.hub, to.position) < 0.5
        for other in plan.feeders
    ):
        raise InputError("Another board stands there.")
    new = replace(old, place=to, site=site, on_wall=feeder.block is None and hangs_on_a_wall(project, to))
    project = with_subpanel_moved(project, old.place, new)
    earlier = [
        each
        for each in project.constraints
        if each.act == "move" and each.subpanels[:1] and each.subpanels[0].place == to
    ]
    left = earlier[0].forbidden_places if earlier else (old.place,) * (feeder.block is None)
    chargers = [replace(on_its_circuit(plan, charger), subpanel=to) for charger in plan.chargers_of(feeder)]
    below = [replace(as_it_is_fed(project, plan, other), upstream=to) for other in plan.downstream_of(feeder)]
    project = release(project, {each.id for each in earlier})
    return _added(project, "move", chargers, [new, *below], left)


def move_charger(project: Project, plan: Plan, tag: str, stalls: Sequence[int]) -> Project:
    """The stalls that it leaves get the outlets that it displaces, or else no port.

    Otherwise the optimizer would put another charger there.
    """
    charger = charger_tagged(plan, tag)
    index = stall_index(project)
    block = index[stalls[0]].block
    if set(stalls) not in (
        {block.stalls[place].id for place in group} for group in grouping_of(block).groups
    ):
        raise InputError("A charger serves one usable stall, two that adjoin, or four in a square.")
    earlier = [
        each for each in project.constraints
        if each.act == "move" and not each.subpanels and set(each.chargers[0].stalls) == set(charger.stalls)
    ]  # fmt: skip
    left = (
        {*charger.stalls} if not earlier else {stall for each in earlier for stall in each.forbidden_stalls}
    )
    touched = {*charger.stalls, *stalls}
    project = without_chargers(
        without_pins(release(project, {each.id for each in earlier}), touched), touched
    )
    displaced = [each.tier for each in plan.chargers if each.tier != "installed" and each.stalls[0] in stalls]
    vacated = sorted(set(charger.stalls).difference(stalls))
    outlets = [ChargerRule((stall,), tier=tier) for stall, tier in zip(vacated, displaced, strict=False)]
    forbidden = tuple(sorted(left.difference(stalls, *(each.stalls for each in outlets))))
    rules = (ChargerRule(tuple(stalls), tier=charger.tier), *outlets)
    constraint = Constraint(next_id(project), "move", chargers=rules, forbidden_stalls=forbidden)
    return replace(project, constraints=(*project.constraints, constraint))


def feed_from(project: Project, plan: Plan, tag: str, board: int | str) -> Project:
    """Starts a run at another board: a panel's id, or a subpanel's tag. A shared circuit moves as a whole."""
    run = run_tagged(plan, tag)
    source = feeder_tagged(plan, board) if isinstance(board, str) else None
    if project.settings.layout == "rows" and (source or isinstance(run, Charger)):
        raise InputError(
            "In the rows layout a charger is fed by its own block's board, and that by a panel. "
            "Choose the network layout to wire it otherwise."
        )
    above = [as_it_stands(project, plan, source)] if source else []
    place = above[0].place if above else None
    panel = source.panel if source else int(board)
    if isinstance(run, Charger):
        rules = [on_its_circuit(plan, each) for each in plan.branch_of(run)]
        rules = [replace(rule, panel=None if source else panel, subpanel=place) for rule in rules]
        return _added(reduce(_refed, rules, project), "feed", rules, above)
    if source and (source.tag == tag or not source.transformer or plan.downstream_of(run)):
        raise InputError("A new board is fed by a panel, or by another that has a transformer.")
    subpanel = replace(as_it_stands(project, plan, run), panel=panel, upstream=place)
    above = [replace(each, panel=panel, central=True) for each in above]
    return _added(_refed(project, subpanel), "feed", [], [subpanel, *above])


def route_through(project: Project, plan: Plan, tag: str, taken: Place, to: Point) -> Project:
    """Makes a run, which was taken at a point on it, pass through another on the same level."""
    run = routed_run(plan, tag)
    point = clear_point(project, taken, to)
    rule = rule_of(project.fixed, run)
    via = [
        (station(run, place), place)
        for place in (rule.run.via if rule else ())
        if place.level != taken.level or math.dist(place.position, taken.position) > _SAME_WAYPOINT
    ]
    via.append((station(run, taken), point))
    return _routed(
        project, plan, run, RunRule(tuple(place for _, place in sorted(via, key=lambda each: each[0])))
    )


def draw_run(project: Project, plan: Plan, tag: str, level: int, points: Sequence[Point]) -> Project:
    """Replaces a run's part on a level with straight lines through the points, which may run either way."""
    run = routed_run(plan, tag)
    legs = list(run.legs)
    on_level = [place for place, leg in enumerate(legs) if leg.level == level]
    if not on_level:
        raise InputError(f"The run to {tag} is not on this level.")
    route = legs[on_level[-1]].route
    if points and math.dist(points[0], route[-1]) + math.dist(points[-1], route[0]) < math.dist(
        points[0], route[0]
    ) + math.dist(points[-1], route[-1]):
        points = points[::-1]
    drawn = tidy([route[0], *points, route[-1]])
    legs[on_level[-1]] = Leg(level, drawn if len(drawn) > 1 else route[:1])
    return _routed(project, plan, run, RunRule(legs=tuple(legs)))


def force_size(
    project: Project, plan: Plan, tag: str, *, conductor: str = "", conduit: str = "", board: int = 0
) -> Project:
    """Sets the least size of a run's conductors or conduit, or of a subpanel.

    Those not given stay as they are.
    """
    run = branch_tagged(plan, tag)
    sizes = project.prices.sized(project.settings.sizing)
    if (conductor or conduit) and not run.circuit:
        raise InputError("Under table prices, runs have no sizes. Choose sizing to a code.")
    if (conductor and conductor not in dict(sizes.conductors)) or (
        conduit and conduit not in dict(sizes.conduits)
    ):
        raise InputError(f"{conductor or conduit} is not a size of this code.")
    if run.circuit and conductor and conductor.endswith("Al") != run.circuit.conductor.endswith("Al"):
        raise InputError(f"The run to {tag} is of the other metal.")
    if board and not (isinstance(run, Feeder) and run.subpanel):
        raise InputError("Only a board of the network layout has a size of its own.")
    chargers, subpanels = between_its_ends(project, plan, run, RunRule())
    subject = (chargers or subpanels)[0]
    earlier = [each for each in project.constraints if each.act == "size" and _is_about(each, subject)]
    for each in (each for each in earlier if each.sizing == project.settings.sizing):
        before = (each.chargers or each.subpanels)[0]
        conductor = conductor or before.run.conductor
        conduit = conduit or before.run.conduit
        board = board or (before.size if isinstance(before, SubpanelRule) else 0)
    chargers, subpanels = between_its_ends(project, plan, run, RunRule(conductor=conductor, conduit=conduit))
    if not chargers:
        subpanels[0] = replace(subpanels[0], size=board)
    return _added(release(project, {each.id for each in earlier}), "size", chargers, subpanels)


def forbid(project: Project, plan: Plan, tag: str) -> Project:
    """Deletes a charger or subpanel, and keeps the optimizer from putting another in its place."""
    run = run_tagged(plan, tag)
    if isinstance(run, Charger):
        project = without_chargers(without_pins(project, set(run.stalls)), set(run.stalls))
        constraint = Constraint(next_id(project), "forbid", forbidden_stalls=run.stalls)
    else:
        level = project.level(run.level)
        if any(site.required and math.dist(site.position, run.hub) < 1e-3 for site in level.sites):
            raise InputError(f"{tag} stands at a required site. Delete the site, or do not require it.")
        place = as_it_stands(project, plan, run).place
        project = without_subpanel(project, place)
        constraint = Constraint(
            next_id(project), "forbid", project.settings.layout, forbidden_places=(place,)
        )
    return replace(project, constraints=(*project.constraints, constraint))


def lock(project: Project, plan: Plan, tags: Set[str] | None = None) -> Project:
    """Keeps chargers and subpanels, or the whole plan, as they are, with the runs back to the panel."""
    chosen = [run for run in plan.runs if tags is None or run.tag in tags]
    if not chosen:
        raise InputError("Select chargers or boards of the plan to lock.")
    ends = [plan.branch_of(each)[-1] if isinstance(each, Charger) else each for each in chosen]
    locked = {run.tag: run for each in ends for run in plan.path_to(each)}
    chargers = []
    subpanels = []
    for run in locked.values():
        sizes = (run.circuit.conductor, run.circuit.conduit) if run.circuit else ("", "")
        own, above = between_its_ends(project, plan, run, RunRule((), run.legs, *sizes))
        if isinstance(run, Charger):
            chargers.append(replace(own[0], mount=run.mount, model=run.model))
        else:
            subpanels.append(replace(above[0], size=run.subpanel.size if run.subpanel else 0))
    if len(locked) < len(plan.runs):
        return _added(project, "lock", chargers, subpanels)
    project = _added(
        release(project, {each.id for each in project.constraints if each.act == "lock"}),
        "lock",
        chargers,
        subpanels,
    )
    *others, whole = project.constraints
    issued = replace(
        plan, inputs=design_fingerprint(project), single_port_npv=None, free_npv=None, constraint_costs=()
    )
    return replace(project, constraints=(*others, replace(whole, issued=issued)))


def release(project: Project, constraints: Set[int]) -> Project:
    """Removes the constraints with those ids."""
    return replace(
        project, constraints=tuple(each for each in project.constraints if each.id not in constraints)
    )


def _added(
    project: Project,
    act: Act,
    chargers: list[ChargerRule],
    subpanels: list[SubpanelRule],
    forbidden: tuple[Place, ...] = (),
) -> Project:
    settings = project.settings
    sizing = settings.sizing if act in ("size", "lock") else None
    constraint = Constraint(
        next_id(project),
        act,
        settings.layout,
        sizing,
        tuple(chargers),
        tuple(subpanels),
        forbidden_places=forbidden,
    )
    return replace(project, constraints=(*project.constraints, constraint))


def _routed(project: Project, plan: Plan, run: Charger | Feeder, route: RunRule) -> Project:
    chargers, subpanels = between_its_ends(project, plan, run, route)
    subject = (chargers or subpanels)[0]
    earlier = {each.id for each in project.constraints if each.act == "route" and _is_about(each, subject)}
    return _added(release(project, earlier), "route", chargers, subpanels)


def _refed(project: Project, subject: ChargerRule | SubpanelRule) -> Project:
    """Clears what earlier constraints say of where a run starts and which way it goes."""
    earlier = {
        each.id for each in project.constraints if each.act in ("feed", "route") and _is_about(each, subject)
    }

    def charger(rule: ChargerRule) -> ChargerRule:
        same = isinstance(subject, ChargerRule) and set(rule.stalls) == set(subject.stalls)
        return replace(rule, panel=None, subpanel=None, run=without_route(rule.run)) if same else rule

    def subpanel(rule: SubpanelRule) -> SubpanelRule:
        same = isinstance(subject, SubpanelRule) and rule.place == subject.place
        return replace(rule, panel=None, upstream=None, run=without_route(rule.run)) if same else rule

    return rewritten(release(project, earlier), charger, subpanel)


def _is_about(constraint: Constraint, subject: ChargerRule | SubpanelRule) -> bool:
    if isinstance(subject, ChargerRule):
        return bool(constraint.chargers) and set(constraint.chargers[0].stalls) == set(subject.stalls)
    return (
        not constraint.chargers
        and bool(constraint.subpanels)
        and constraint.subpanels[0].place == subject.place
    )
