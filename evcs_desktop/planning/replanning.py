"""The plan that is shown at once after the engineer has changed one.

A quick search from nothing would also move parts that the change has nothing to do with, only for the full
search to move them back. So the rest of the old plan is first held as it is, by one more constraint that is
never stored. The result is a sound plan of the real project, but says nothing about how good it is.
"""

from collections.abc import Set

from msgspec.structs import replace

from ..errors import InfeasibleError, InputError, Progress, no_progress
from ..model.constraints import ChargerRule, Constraint, RunRule
from ..model.edits.plan_rules import as_it_is_fed, between_its_ends, on_its_circuit
from ..model.project import Project, next_id
from ..model.results.fingerprint import fingerprint
from ..model.results.plan import Charger, Feeder, Plan
from ..model.results.rules import rule_of, stands_at
from .checker.check import check_plan
from .constraints.inputs import as_inputs
from .constraints.issued import issued_plan
from .constraints.warnings import constraint_warnings
from .optimizer import best_plan


def next_plan(project: Project, old: Plan | None, loose: Set[str], progress: Progress = no_progress) -> Plan:
    """A quick plan that is as like `old` as it can be. `loose` has the tags of what was changed.

    Raises InfeasibleError only if the project has no plan at all.
    """
    held = None if old is None or issued_plan(project) else _held_plan(project, old, loose, progress)
    return held or best_plan(project, progress, effort="quick")


def _held_plan(project: Project, old: Plan, loose: Set[str], progress: Progress) -> Plan | None:
    holding = replace(project, constraints=(_hold(project, old, loose), *project.constraints))
    # Searching routes from every free site takes seconds on a real lot, and is needed only for a lost board.
    has_lost_a_board = len(holding.fixed.subpanels) < len(old.feeders)
    try:
        plan = best_plan(holding, progress, effort="quick", new_subpanels=has_lost_a_board)
    except (InfeasibleError, InputError):
        return None
    # What was only held is not the engineer's doing, so it earns no warning.
    of_holding = _warnings(holding, plan)
    warnings = (*(text for text in plan.warnings if text not in of_holding), *_warnings(project, plan))
    plan = replace(plan, status="feasible", lower_bound=0.0, inputs=fingerprint(project), warnings=warnings)
    return None if check_plan(project, plan) else plan


def _warnings(project: Project, plan: Plan) -> list[str]:
    planned, notes = as_inputs(project)
    return [*constraint_warnings(planned, plan), *notes]


def _hold(project: Project, old: Plan, loose: Set[str]) -> Constraint:
    """Each charger that nothing else speaks of, on its board if that stays.

    Under shared conduit the routes are held too, as only a long search would bring them together again.
    """

    def route(run: Charger | Feeder) -> RunRule:
        return RunRule(legs=run.legs) if project.settings.conduit == "shared" else RunRule()

    def is_kept(charger: Charger) -> bool:
        return charger.tag not in loose and bool(taken.isdisjoint(charger.stalls) or rule_of(fixed, charger))

    fixed = project.fixed
    taken = fixed.forbidden_stalls.union(*fixed.chargers, *(pin.stalls for pin in project.pins))
    chargers = []
    boards: dict[str, Feeder] = {}
    for charger in filter(is_kept, old.chargers):
        if not all(map(is_kept, old.branch_of(charger))):
            chargers.append(ChargerRule(charger.stalls, tier=charger.tier))
            continue
        above = [run for run in old.path_to(charger) if isinstance(run, Feeder)]
        if any(
            feeder.tag in loose or any(stands_at(feeder, place) for place in fixed.forbidden_places)
            for feeder in above
        ):
            chargers.append(on_its_circuit(old, charger))
        else:
            chargers += between_its_ends(project, old, charger, route(charger))[0]
            boards |= {feeder.tag: feeder for feeder in above}
    subpanels = tuple(
        replace(as_it_is_fed(project, old, feeder), run=route(feeder)) for feeder in boards.values()
    )
    return Constraint(next_id(project), "feed", chargers=tuple(chargers), subpanels=subpanels)
