"""What a project's panels supply, and whether they need transformers."""

import math

from msgspec.structs import replace

from ..electrical.distribution import wrong_voltage
from ..electrical.loads import Supply, supply_of
from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.plan import Feeder, Transformer


def has_transformers(project: Project) -> bool:
    """Whether a panel is stepped down, or with none placed yet, whether one would be."""
    return any(_stepped_down(project))


def allows_direct_circuits(project: Project) -> bool:
    """Whether a panel's own voltage may reach chargers, in the network layout."""
    return project.settings.layout == "network" and not all(_stepped_down(project))


def _stepped_down(project: Project) -> list[bool]:
    panels = project.panels or [Panel(0, "", (0.0, 0.0))]
    return [supply_of(project, panel).primary_volts is not None for panel in panels]


def with_transformers(project: Project) -> Project | None:
    """The project with the settings that give transformers, where a panel is of no use without them."""
    if project.settings.sizing == "iec":
        return None
    sizing = "cec" if project.settings.sizing == "cec" else "nec"
    changed = replace(project, settings=replace(project.settings, layout="network", sizing=sizing))
    helps = any(
        wrong_voltage(project, panel) and not wrong_voltage(changed, panel) for panel in project.panels
    )
    return changed if helps else None


def supply_text(volts: float, phases: int) -> str:
    """Such as "480 V, three-phase"."""
    return f"{volts:g} V, {'three' if phases == 3 else 'single'}-phase"


def system_text(volts: float, phases: int, sizing: str) -> str:
    """As a schedule's head has it, such as "208Y/120 V, 3Ø, 4W" or "400/230 V, 3P+N+PE"."""
    to_neutral = {400: 230, 415: 240, 380: 220, 600: 347}.get(round(volts), round(volts / math.sqrt(3)))
    if sizing == "iec":
        return f"{volts:g}/{to_neutral} V, 3P+N+PE" if phases == 3 else f"{volts:g} V, 1P+N+PE"
    if phases == 3:
        return "240 V, 3Ø" if volts == 240 else f"{volts:g}Y/{to_neutral} V, 3Ø, 4W"
    return f"120/{volts:g} V, 1Ø, 3W" if volts in (208, 240) else f"{volts:g} V, 1Ø"


def subpanel_system_text(supply: Supply, feeder: Feeder) -> str:
    """A subpanel has a neutral only from its own transformer, or where its chargers need one."""
    if feeder.transformer or supply.has_neutral:
        return system_text(supply.voltage, supply.phases, supply.sizing)
    lines = supply.feeder_poles
    wires = f"{lines}P+PE" if supply.sizing == "iec" else f"{supply.phases}Ø, {lines}W"
    return f"{supply.voltage:g} V, {wires}, no neutral"


def windings_text(transformer: Transformer, phases: int) -> str:
    """Such as "480Δ–208Y/120 V"."""
    primary = transformer.primary_volts
    secondary = transformer.secondary_volts
    if phases == 1:
        return f"{primary:g}–{secondary / 2:g}/{secondary:g} V"
    return f"{primary:g}Δ–{secondary:g}Y/{secondary / math.sqrt(3):.0f} V"
