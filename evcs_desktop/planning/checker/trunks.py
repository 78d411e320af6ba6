"""That under shared conduit every run lies in a trunk, and that the conduits can be built."""

import math
from collections import defaultdict
from collections.abc import Iterator

import shapely

from ...electrical.codes import code_for
from ...electrical.distribution import run_loads
from ...model.project import Project
from ...model.results.plan import Leg, Plan, Trunk
from .conduits import conduit_faults
from .wiring import run_length

_NEAR = 3e-3


def trunk_faults(project: Project, plan: Plan) -> Iterator[str]:
    if project.settings.conduit != "shared":
        yield from ["The plan has shared conduit, and the project does not ask for it."] * bool(
            plan.trunks or plan.conduits
        )
        return
    runs = {run.tag: run for run in plan.runs if run.is_piped}
    holding: dict[str, list[Trunk]] = defaultdict(list)
    for trunk in plan.trunks:
        tags = [tag for conduit in trunk.conduits for tag in conduit.runs]
        if trunk.length < math.dist(*trunk.ends) - _NEAR:
            yield "A trunk misstates its length."
        for tag in tags:
            holding[tag].append(trunk)
    for tag, run in runs.items():
        length, holes = run_length(project, run)
        trunks = holding[tag]
        bare = sum(_uncovered(leg, trunks) for leg in run.legs)
        if (
            bare > _NEAR
            or sum(trunk.length for trunk in trunks) < length - _NEAR
            or sum(trunk.core_holes for trunk in trunks) < holes
        ):
            yield f"Part of the run to {tag} has no conduit, or no core hole."
    yield from conduit_faults(project, plan)
    if project.settings.sizing != "table" and not plan.conduits:
        yield from _bundle_faults(project, plan)


def _uncovered(leg: Leg, trunks: list[Trunk]) -> float:
    if len(leg.route) < 2:
        return 0.0
    covered = shapely.MultiLineString([trunk.ends for trunk in trunks if trunk.level == leg.level]).buffer(
        _NEAR
    )
    return float(shapely.LineString(leg.route).difference(covered).length)


def _bundle_faults(project: Project, plan: Plan) -> Iterator[str]:
    """Of a plan that version 1 made, whose bundles are known only stretch by stretch."""
    code = code_for(project.settings.sizing, project.electrical)
    loads = run_loads(project, plan)
    circuits = {run.tag: run.circuit for run in plan.runs if run.circuit}
    for conduit in dict.fromkeys(conduit for trunk in plan.trunks for conduit in trunk.conduits):
        if (
            sum(code.filled(circuits[tag]) for tag in conduit.runs)
            > 0.4 * code.conduits.get(conduit.size, 0) + 1e-9
        ):
            yield f"The conduit of {', '.join(conduit.runs)} is overfilled."
        grouped = sum(code.grouped(loads[tag]) for tag in conduit.runs)
        for tag in conduit.runs:
            if code.fault(
                circuits[tag].conductor, circuits[tag].sets, loads[tag], circuits[tag].breaker, grouped
            ):
                yield f"In its bundle, the run to {tag} is derated too far."
