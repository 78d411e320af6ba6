"""The rules that would keep a part of a plan as it is."""

from msgspec.structs import replace

from ...errors import InputError
from ..constraints import ChargerRule, Place, RunRule, SubpanelRule
from ..project import Project
from ..results.plan import Charger, Feeder, Plan
from ..results.rules import facing_of, subpanel_rule
from .places import hangs_on_a_wall


def run_tagged(plan: Plan, tag: str) -> Charger | Feeder:
    """A transformer's tag stands for its subpanel's."""
    for run in plan.runs:
        if run.tag == tag or (isinstance(run, Feeder) and run.transformer and run.transformer.tag == tag):
            return run
    raise InputError(f"The plan has no charger or board {tag}.")


def charger_tagged(plan: Plan, tag: str) -> Charger:
    if isinstance(run := run_tagged(plan, tag), Charger):
        return run
    raise InputError(f"{tag} is not a charger.")


def feeder_tagged(plan: Plan, tag: str) -> Feeder:
    if isinstance(run := run_tagged(plan, tag), Feeder):
        return run
    raise InputError(f"{tag} is not a board.")


def branch_tagged(plan: Plan, tag: str) -> Charger | Feeder:
    """The run from a board that a tag stands for: on a shared circuit or a busway, that to its first box."""
    return plan.links_to(run_tagged(plan, tag))[0]


def routed_run(plan: Plan, tag: str) -> Charger | Feeder:
    """One whose route may be set."""
    run = run_tagged(plan, tag)
    if run.fed_from:
        first = plan.links_to(run)[0].tag
        raise InputError(
            f"The run to {tag} follows its row from box to box. Only the branch to {first} can move."
        )
    return run


def on_its_circuit(plan: Plan, charger: Charger) -> ChargerRule:
    """Fixes a charger or outlet, and the stalls that it shares a branch with."""
    shared = plan.branch_of(charger) if charger.shared_ports else ()
    circuit = tuple(stall for each in shared for stall in each.stalls)
    return ChargerRule(charger.stalls, tier=charger.tier, circuit=circuit)


def as_it_stands(project: Project, plan: Plan, feeder: Feeder) -> SubpanelRule:
    """Fixes a subpanel's place, and that it is central if it is."""
    earlier = subpanel_rule(project.fixed, feeder)
    place = earlier.place if earlier else Place(feeder.level, feeder.hub, facing_of(feeder))
    central = bool(plan.downstream_of(feeder)) or bool(earlier and earlier.central)
    return SubpanelRule(
        place,
        feeder.subpanel.site if feeder.subpanel else "drawn",
        on_wall=feeder.block is None and hangs_on_a_wall(project, place),
        block=feeder.block,
        panel=feeder.panel if central else None,
        central=central,
    )


def as_it_is_fed(project: Project, plan: Plan, feeder: Feeder) -> SubpanelRule:
    """Also fixes where its feeder starts."""
    upstream = plan.upstream_of(feeder)
    place = as_it_stands(project, plan, upstream).place if upstream else None
    return replace(as_it_stands(project, plan, feeder), panel=feeder.panel, upstream=place)


def between_its_ends(
    project: Project, plan: Plan, run: Charger | Feeder, rule: RunRule
) -> tuple[list[ChargerRule], list[SubpanelRule]]:
    """Gives a run a rule, and fixes both its ends. The rule of its own end comes first."""
    upstream = plan.upstream_of(run)
    above = [as_it_stands(project, plan, upstream)] if upstream else []
    if isinstance(run, Feeder):
        return [], [replace(as_it_is_fed(project, plan, run), run=rule), *above]
    place = above[0].place if above else None
    own = RunRule() if run.fed_from else rule
    return [replace(on_its_circuit(plan, run), panel=run.panel, subpanel=place, run=own)], above
