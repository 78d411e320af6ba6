"""That no panel is overloaded, and that every run as sized keeps to the code."""

from collections.abc import Iterator

from ...electrical.codes import code_for
from ...electrical.distribution import run_loads
from ...electrical.loads import Load, supply_of
from ...electrical.sizing import Code
from ...model.electrical import Circuit
from ...model.project import Project
from ...model.results.plan import Plan
from .wiring import run_length

_SLACK = 1e-5


def electrical_faults(project: Project, plan: Plan) -> Iterator[str]:
    loads = run_loads(project, plan)
    for panel in project.panels:
        hubs = [
            sum(loads[charger.tag].circuits for charger in plan.chargers_of(feeder))
            for feeder in plan.feeders
            if feeder.panel == panel.id
        ]
        demand = supply_of(project, panel).demand_kva(hubs)
        if panel.spare_kva is not None and demand > panel.spare_kva + _SLACK:
            yield f"Panel {panel.name} carries {demand:.1f} kVA, and has {panel.spare_kva:.1f} to spare."
    for run in plan.runs:
        tag = run.tag
        circuit = run.circuit
        if circuit:
            code = code_for(project.settings.sizing, project.electrical)
            yield from (
                f"The run to {tag} {fault}."
                for fault in _faults(code, circuit, loads[tag], run_length(project, run)[0])
            )


def _faults(code: Code, circuit: Circuit, load: Load, length: float) -> Iterator[str]:
    design = code.design
    sizes = code.conductors(load, circuit.sets > 1)
    if (
        circuit.conductor not in sizes
        or circuit.conduit not in code.conduits
        or circuit.breaker not in code.breakers
        or circuit.ground not in code.conductors(load, False)
    ):
        yield "has a size that is not allowed"
        return
    if (circuit.circuits, circuit.wires) != (load.circuits, load.wires):
        yield "has the wrong number of conductors"
    if circuit.breaker < load.rated_amps - _SLACK:
        yield "has too small a breaker"
    passing = [
        size
        for size in sizes
        if not code.fault(size, circuit.sets, load, circuit.breaker, code.grouped(load))
    ]
    if circuit.conductor not in passing:
        yield "has too small a conductor"
    elif code.area(circuit.ground) < code.area(code.ground(circuit.conductor, passing[0], circuit.breaker)):
        yield "has too small a ground"
    if abs(circuit.cable_length - (length + design.vertical) * (1 + design.slack / 100)) > 1e-3:
        yield "misstates its length of cable"
    drop = (
        100
        * load.drop_amps
        * code.impedance(circuit.conductor)
        * circuit.cable_length
        / circuit.sets
        / load.volts
    )
    if drop > (design.feeder_drop if load.is_feeder else design.branch_drop) + _SLACK:
        yield f"drops {drop:.2f} % of its voltage, which is over the budget"
    if code.filled(circuit) > 0.4 * code.conduits[circuit.conduit] + 1e-9:
        yield "overfills its conduit"
