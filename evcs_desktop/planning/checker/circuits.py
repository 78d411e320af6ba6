"""That every run as sized keeps to the code, and that the voltage drop along each path is within budget."""

from collections.abc import Iterator

from ...electrical.codes import code_for
from ...electrical.distribution import path_drop, run_loads
from ...electrical.loads import Load
from ...electrical.sizing import Code
from ...model.electrical import Circuit
from ...model.project import Project
from ...model.results.plan import Plan
from .wiring import run_length

_SLACK = 1e-5


def sizing_faults(project: Project, plan: Plan) -> Iterator[str]:
    """Under table prices nothing is sized, so there are none."""
    if project.settings.sizing == "table":
        return
    design = project.electrical
    code = code_for(project.settings.sizing, design)
    loads = run_loads(project, plan)
    for run in plan.runs:
        assert run.circuit
        faults = list(circuit_faults(code, run.circuit, loads[run.tag]))
        cable = (run_length(project, run)[0] + run.verticals * design.vertical) * (1 + design.slack / 100)
        if abs(run.circuit.cable_length - cable) > 1e-3:
            faults.append("misstates its length of cable")
        yield from (f"The run to {run.tag} {fault}." for fault in faults)
    # Each circuit's own drop has been checked against what it states, so the stated ones may be added up.
    for feeder in plan.feeders:
        drop = path_drop(plan, feeder)
        if (feeder.upstream or feeder.transformer) and drop > design.feeder_drop + _SLACK:
            yield f"The path to {feeder.tag} drops {drop:.2f} % of its voltage, which is over the budget."
    for branch in plan.branches:
        drop = sum(each.circuit.drop for each in branch if each.circuit)
        if len(branch) > 1 and drop > design.branch_drop + _SLACK:
            yield f"The circuit to {branch[-1].tag} drops {drop:.2f} %, which is over the budget."
        if len({each.circuit.breaker for each in branch if each.circuit}) > 1:
            yield f"The circuit to {branch[-1].tag} has one breaker, and is sized for several."


def circuit_faults(code: Code, circuit: Circuit, load: Load) -> Iterator[str]:
    """Each as the end of a sentence. A secondary's ground is a bonding jumper, with rules of its own."""
    sizes = code.conductors(load, circuit.sets > 1)
    is_secondary = load.tap_amps > 0
    if (
        circuit.conductor not in sizes
        or circuit.conduit not in code.conduits
        or circuit.breaker not in code.breakers
        or not (is_secondary or circuit.ground in code.conductors(load, False))
    ):
        yield "has a size that is not allowed"
        return
    if (circuit.circuits, circuit.wires) != (load.circuits, load.wires):
        yield "has the wrong number of conductors"
    if circuit.breaker < load.rated_amps - _SLACK:
        yield "has too small a breaker"
    grouped = code.grouped(load)
    passing = [size for size in sizes if not code.fault(size, circuit.sets, load, circuit.breaker, grouped)]
    if circuit.conductor not in passing:
        yield "has too small a conductor"
    elif not is_secondary and (lines := code.least_lines(load, circuit.breaker)):
        least = code.ground(circuit.conductor, lines[0], circuit.breaker, circuit.sets, lines[1])
        if code.area(circuit.ground) < code.area(least):
            yield "has too small a ground"
    ohms = code.impedance(circuit.conductor) * circuit.cable_length / circuit.sets
    drop = 100 * load.drop_amps * ohms / load.volts
    if drop > (code.design.feeder_drop if load.is_feeder else code.design.branch_drop) + _SLACK:
        yield f"drops {drop:.2f} % of its voltage, which is over the budget"
    elif abs(drop - circuit.drop) > _SLACK:
        yield f"drops {drop:.2f} % of its voltage, not {circuit.drop:.2f} %"
    if code.filled(circuit) > 0.4 * code.conduits[circuit.conduit] + 1e-9:
        yield "overfills its conduit"
