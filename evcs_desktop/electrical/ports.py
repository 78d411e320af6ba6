"""Settings for a port's current that no charger can have."""

from collections.abc import Iterator

from ..model.project import Project

MOST_PORT_AMPS = 80.0
"""SAE J1772"""
_TYPE_2_AMPS = {1: 70.0, 3: 63.0}
"""IEC 62196-2, by the charger's phases."""


def port_faults(project: Project) -> list[str]:
    """A project that version 1 saved can have them, so they do not stop a file from opening."""
    return [*connector_faults(project), *least_current_faults(project)]


def connector_faults(project: Project) -> Iterator[str]:
    design = project.electrical
    is_iec = project.settings.sizing == "iec"
    most = _TYPE_2_AMPS[design.charger_phases] if is_iec else MOST_PORT_AMPS
    if design.port_amps > most:
        connector = "a Type 2 connector" if is_iec else "J1772"
        yield f"A port cannot give {design.port_amps:g} A: {connector} ends at {most:g} A. Lower its current."


def least_current_faults(project: Project) -> Iterator[str]:
    """A plan that has this one is still sound, as it was sized for the port's full current."""
    design = project.electrical
    if design.sharing != "none" and design.least_amps > design.port_amps:
        yield (
            f"The least current for a port, {design.least_amps:g} A, is more than its full current, "
            f"{design.port_amps:g} A; lower the first."
        )
