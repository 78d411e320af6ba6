"""That each charger's model takes what the plan puts on it, and that its cord reaches."""

import math
from collections.abc import Iterator

from ...electrical.loads import Supply, supply_of
from ...model.pricing.chargers import ChargerPrice
from ...model.project import Project, stall_index
from ...model.results.plan import Charger, Plan
from .allocation import SLACK


def model_faults(project: Project, plan: Plan) -> Iterator[str]:
    index = stall_index(project)
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    pinned = {frozenset(pin.stalls): pin.model for pin in project.pins}
    for charger in plan.installed:
        row = charger.row_in(project.prices)
        name = f"{charger.tag} ({row.title})"
        wanted = pinned.get(frozenset(charger.stalls))
        if wanted and wanted != row.model:
            yield f"{name} is pinned as {wanted}."
        if not (wanted or row.allowed):
            yield f"{name} is a model that is not allowed."
        yield from (
            f"{name} {fault}." for fault in _supply_faults(row, charger, supplies[plan.panel_of(charger)])
        )
        for placed in (index[stall] for stall in charger.stalls):
            a, b, c, d = placed.stall.corners
            way = max(
                math.dist(charger.position, head) + math.dist(head, foot) / 2
                for head, foot in ((a, d), (b, c))
            )
            if row.cord and row.cord < way - SLACK:
                yield f"The cord of {name} does not reach stall {placed.label}."


def _supply_faults(row: ChargerPrice, charger: Charger, supply: Supply) -> Iterator[str]:
    design = supply.design
    if not (row.least_amps or 0) <= design.port_amps <= (row.most_amps or math.inf):
        yield f"cannot be set to {design.port_amps:g} A"
    if row.volts and not row.volts[0] <= round(supply.load_volts) <= row.volts[1]:
        yield f"does not take {supply.load_volts:.0f} V"
    if supply.three_phase_chargers and row.phases == 1:
        yield "does not take three phases"
    circuits = supply.circuits(charger.ports)
    if row.circuits not in (None, circuits):
        yield f"needs {row.circuits} circuits, not {circuits}"
    on_one_circuit = charger.shared_ports and design.ports_a_circuit > 1
    is_controlled = on_one_circuit or design.sharing == "hub" or design.limit_kw or design.follows_building
    if (is_controlled and row.sharing != "site") or (circuits < charger.ports and row.sharing == "none"):
        yield "cannot share current as the design needs"
