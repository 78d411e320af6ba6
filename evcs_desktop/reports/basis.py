"""The design basis: what the electrical design assumes, and what it leaves unchecked."""

from collections.abc import Iterator
from functools import partial

from ..electrical.citations import cited, edition
from ..electrical.loads import supply_of
from ..electrical.transformers import LARGEST_OUTSIDE_A_RATED_ROOM, SECONDARY_LENGTH
from ..model.project import Project
from ..model.results.plan import Plan
from ..model.units import format_length, format_number
from ..model.wording import counted, listed
from ..model.words import words_of
from .protection import protection_notes
from .supplies import supply_text
from .table import cell_text


def design_basis(project: Project, plan: Plan) -> list[str]:
    """In paragraphs. Only what applies to this plan."""
    parts = [_voltages(project, plan), _boards(project, plan), _transformers(project, plan)]
    parts.append(iter(protection_notes(project, plan)))
    return [_sizing(project), *filter(None, map(" ".join, parts)), _review(project, plan)]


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


def _sizing(project: Project) -> str:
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
    wire = "RW90" if sizing == "cec" else "THHN"
    materials = (
        f"{wire} in {design.raceway.upper()}, {design.terminals} °C terminals"
        if sizing != "iec"
        else f"copper in {design.insulation.upper()}, method {design.installation}"
    )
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
    if large := [each.tag for each in transformers if each.kva > LARGEST_OUTSIDE_A_RATED_ROOM]:
        yield (
            f"Indoors, {listed(large)} must have a fire-rated room, or an enclosure and class 155 "
            f"insulation{cited(project, 'transformer_room')}."
        )
