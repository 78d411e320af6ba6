"""The things in a plan that one can point at, named so that they are found again in the next plan."""

from collections.abc import Hashable, Iterable
from typing import Literal, NamedTuple

from .plan import Box, Charger, Conduit, Feeder, Plan

PartKind = Literal["charger", "subpanel", "transformer", "run", "box", "conduit", "constraint"]
Thing = Charger | Feeder | Box | Conduit


class Part(NamedTuple):
    kind: PartKind
    key: Hashable
    """Its stalls or its place, as tags change from plan to plan. A constraint has its id."""


def part_of(thing: Thing) -> Part:
    """A feeder stands for its subpanel."""
    if isinstance(thing, Charger):
        return Part("charger", frozenset(thing.stalls))
    if isinstance(thing, Feeder):
        return Part("subpanel", (thing.level, thing.hub, thing.block))
    if isinstance(thing, Box):
        return Part("box", (thing.level, thing.position, thing.tag))
    return Part("conduit", (thing.legs, thing.runs))


def run_part(run: Charger | Feeder) -> Part:
    """The branch or feeder itself, as against what it feeds."""
    return Part("run", part_of(run).key)


def things_of(plan: Plan, parts: Iterable[Part]) -> list[Thing]:
    """In the plan's order. Parts that this plan lacks are left out."""
    keys = {part.key for part in parts}
    things: list[Thing] = [*plan.runs, *plan.boxes, *plan.conduits] if keys else []
    return [thing for thing in things if part_of(thing).key in keys]


def runs_through(plan: Plan, thing: Thing) -> list[Charger | Feeder]:
    """Those in a conduit or box; for a charger or subpanel, its own."""
    if isinstance(thing, Charger | Feeder):
        return [thing]
    conduits = [thing] if isinstance(thing, Conduit) else [c for c in plan.conduits if c.end == thing.tag]
    tags = {tag for conduit in conduits for tag in conduit.runs}
    return [run for run in plan.runs if run.tag in tags]


def chosen_runs(plan: Plan, parts: Iterable[Part]) -> list[Charger | Feeder]:
    """The runs through any of the parts, each once."""
    runs = {run.tag: run for thing in things_of(plan, parts) for run in runs_through(plan, thing)}
    return list(runs.values())
