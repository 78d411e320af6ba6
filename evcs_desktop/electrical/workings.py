"""The figures behind each size of a finished plan, from which it can be worked again by hand."""

from typing import NamedTuple

from ..model.electrical import Circuit
from ..model.project import Project
from ..model.results.plan import Plan
from .codes import code_for
from .distribution import circuits_behind, path_drop, run_loads
from .loads import Load, supply_of
from .sizing import Derating
from .transformers import secondary_load


class Working(NamedTuple):
    """Of one run, or of a transformer's secondary.

    Its drop in percent is 100 × `load.drop_amps` × `ohms_a_metre` × cable length ÷ sets ÷ `load.volts`.
    """

    tag: str
    """Of the charger or subpanel that it leads to; for a secondary, of its transformer."""
    circuit: Circuit
    load: Load
    grouped: int
    """In its most crowded conduit: loaded conductors, or under the IEC, circuits."""
    derating: Derating
    """Of one set, in that conduit."""
    fill: float
    """Percent, of its fullest conduit."""
    ohms_a_metre: float
    """Of one conductor, at the power factor."""
    path_drop: float
    """Percent, from the panel to its end."""
    conduit: str
    """The size of its fullest conduit; under shared conduit, with its tag."""


def workings(project: Project, plan: Plan) -> list[Working]:
    """Each feeder, followed by any secondary, and then the branches. Empty under table prices."""
    if project.settings.sizing == "table":
        return []
    code = code_for(project.settings.sizing, project.electrical)
    loads = run_loads(project, plan)
    circuits = {run.tag: run.circuit for run in plan.runs if run.circuit}
    crowds: dict[str, int] = {}
    fills: dict[str, tuple[float, str]] = {}
    for conduit in plan.conduits:
        grouped = sum(code.grouped(loads[tag]) for tag in conduit.runs)
        room = (code.buried_conduits if conduit.buried else code.conduits)[conduit.size]
        fill = 100 * sum(code.filled(circuits[tag]) for tag in conduit.runs) / room
        for tag in conduit.runs:
            crowds[tag] = max(crowds.get(tag, 0), grouped)
            fills[tag] = max(fills.get(tag, (0, "")), (fill, f"{conduit.tag}, {conduit.size}"))

    def working(tag: str, circuit: Circuit, load: Load, path: float) -> Working:
        grouped = crowds.get(tag, code.grouped(load))
        derating = code.derating(circuit.conductor, load, circuit.breaker, grouped)
        alone = 100 * code.filled(circuit) / code.conduits[circuit.conduit]
        fill, conduit = fills.get(tag, (alone, circuit.conduit))
        return Working(
            tag, circuit, load, grouped, derating, fill, code.impedance(circuit.conductor), path, conduit
        )

    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    found = []
    for feeder in plan.feeders:
        path = path_drop(plan, feeder)
        transformer = feeder.transformer
        to_primary = path - (transformer.secondary.drop if transformer else 0)
        found.append(working(feeder.tag, circuits[feeder.tag], loads[feeder.tag], to_primary))
        if transformer:
            supply = supplies[feeder.panel]
            load = secondary_load(supply, transformer.kva, circuits_behind(supply, plan, feeder))
            found.append(working(transformer.tag, transformer.secondary, load, path))
    return found + [
        working(each.tag, circuits[each.tag], loads[each.tag], path_drop(plan, each))
        for each in plan.chargers
    ]
