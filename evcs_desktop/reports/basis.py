"""The design basis: what the electrical design assumes, and what it leaves unchecked."""

from collections.abc import Iterator
from functools import partial

from ..electrical.citations import cited, edition
from ..electrical.codes import wet_rating
from ..electrical.loads import supply_of
from ..electrical.outdoors import enclosure, is_outdoors, needing_rated_rooms, secondary_of
from ..electrical.transformers import SECONDARY_LENGTH
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_length, format_number
from ..model.wording import counted, listed
from ..model.words import words_of
from .protection import protection_notes
from .supplies import supply_text
from .table import cell_text
from .unpriced import splice_notes


def design_basis(project: Project, plan: Plan) -> list[str]:
    """In paragraphs. Only what applies to this plan."""
    parts = [_voltages(project, plan), _boards(project, plan), _transformers(project, plan)]
    parts += [iter(protection_notes(project, plan)), splice_notes(project, plan)]
    return [_sizing(project, plan), *filter(None, map(" ".join, parts)), _review(project, plan)]


def _review(project: Project, plan: Plan) -> str:
    unchecked = {
        "fault current": not plan.ratings,
        "the upstream service": not project.upstream,
        "disconnects and residual-current protection": project.settings.sizing == "table",
        "bends and pull boxes": not plan.conduits,
    }
    always = ["selective coordination", "arc flash", "harmonics", "the building's grounding electrode"]
    always += ["voltage drop before the panels", "local amendments"]
    names = [name for name, applies in unchecked.items() if applies] + always
    return (
        f"Not checked: {listed(names, most=len(names))}. "
        "The responsible engineer must review this design before it is built."
    )


def _figure(project: Project, value: float) -> str:
    return format_number(value, project.display, trim=True)


def _materials(project: Project, plan: Plan) -> str:
    design = project.electrical
    sizing = project.settings.sizing
    is_buried = any(conduit.buried for conduit in plan.conduits)
    if sizing == "iec":
        wet = ", wet-rated where buried" * is_buried
        return f"copper in {design.insulation.upper()}{wet}, method {design.installation}"
    dry = "RW90" if sizing == "cec" else "THHN"
    raceway = design.raceway.upper()
    secondaries = [secondary_of(project, feeder) for feeder in plan.feeders if feeder.transformer]
    circuits = [*(run.circuit for run in plan.runs if run.circuit and run.is_piped), *secondaries]
    wires = {wet_rating(sizing) if circuit.wet else dry for circuit in circuits}
    wire = wires.pop() if len(wires) == 1 else f"{dry}, or {wet_rating(sizing)} where scheduled,"
    if is_buried and all(conduit.buried for conduit in plan.conduits):
        raceway = "buried PVC" + f" (secondaries in {raceway})" * bool(secondaries)
    elif is_buried and design.raceway != "pvc":
        raceway = f"PVC where buried and {raceway} elsewhere"
    return f"{wire} in {raceway}, {design.terminals} °C terminals"


def _sizing(project: Project, plan: Plan) -> str:
    figure = partial(_figure, project)
    design = project.electrical
    sizing = project.settings.sizing
    sharing = (
        ("a ceiling on all charging" if design.limit_kw else "no load management")
        if design.sharing == "none"
        else (
            "current shared within each "
            f"{words_of(project).subpanel if design.sharing == 'hub' else 'charger'}, "
            f"down to {figure(min(design.least_amps, design.port_amps))} A a port"
        )
    )
    ports = f"{figure(design.port_amps)} A a port, with {sharing}."
    if sizing == "table":
        return f"Conductors are priced from a table, and not sized to any code. {ports}"
    materials = _materials(project, plan)
    return (
        f"Sized to {edition(project)}: {materials}, {figure(design.ambient)} °C ambient. {ports} "
        f"Voltage drop is at most {figure(design.feeder_drop)} % on feeders and "
        f"{figure(design.branch_drop)} % on branches. "
        f"Each run has {format_length(design.vertical, project.display)} of verticals, "
        f"and {figure(design.slack)} % slack."
    )


def _voltages(project: Project, plan: Plan) -> Iterator[str]:
    used = {run.panel for run in plan.runs}
    alike: dict[tuple[str, str], list[str]] = {}
    for panel in (panel for panel in project.panels if panel.id in used):
        supply = supply_of(project, panel)
        given = supply_text(supply.panel_volts, supply.phases)
        if supply.primary_volts:
            given += f", stepped down to {supply.voltage:g} V"
        alike.setdefault((given, f"{supply.load_volts:.0f} V"), []).append(panel.name)
    for (given, at_chargers), names in alike.items():
        yield f"{listed(names)}: {given}, which puts {at_chargers} on the chargers."
    lowest, highest = project.electrical.charger_volts
    yield f"The chargers take {lowest:g} to {highest:g} V."


def _boards(project: Project, plan: Plan) -> Iterator[str]:
    if project.settings.layout != "network":
        return
    if plan.feeders and project.settings.sizing != "table":
        spare = _figure(project, project.electrical.spare_spaces)
        yield f"At least {spare} % of each {words_of(project).subpanel}'s spaces stay free."
    used = {run.panel for run in plan.runs}
    if unknown := [panel.name for panel in project.panels if panel.id in used and panel.free_spaces is None]:
        yield f"The free breaker spaces of {listed(unknown)} are not known: check them on site."
    direct = project.settings.direct_ports
    if direct is not None and any(charger.panel is not None for charger in plan.chargers):
        yield f"A panel feeds at most {counted(direct, 'port')} directly."


def _transformers(project: Project, plan: Plan) -> Iterator[str]:
    transformers = [feeder.transformer for feeder in plan.feeders if feeder.transformer]
    if not transformers:
        return
    display = project.display
    yield (
        "Transformers are dry, loaded to 80 % at most, and protected on both sides"
        f"{cited(project, 'transformer_protection')}. Their secondary conductors run at most "
        f"{format_length(SECONDARY_LENGTH, display, 1)}{cited(project, 'transformer_secondary')}. "
        "A transformer's own voltage drop, 2 to 3 % at full load, is not counted: set its taps to offset it. "
        "Losses are estimates from the least efficiency that US law allows, with the core energized all day "
        f"and {_figure(project, project.electrical.charging_hours)} hours a day at full load, "
        f"priced at {cell_text(project.prices.energy, 'price', display)} a kWh."
    )
    if outside := [each for each in plan.feeders if each.transformer and is_outdoors(project, each)]:
        tags = listed([each.transformer.tag for each in outside if each.transformer])
        yield (
            f"Outdoors, {tags} must have a {enclosure(project, outside[0])} enclosure, a concrete pad, and "
            "raintight fittings on the secondary."
        )
    if large := needing_rated_rooms(project, plan):
        yield (
            f"Indoors, {listed(large)} must have a fire-rated room, or an enclosure and class 155 "
            f"insulation{cited(project, 'transformer_room')}."
        )
