"""Which models of the catalogue suit the electrical design.

The project's current, voltage and sharing are the requirement, and every circuit is sized for them. So the
choice of a model changes a charger's price, and nothing in the wiring.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from msgspec.structs import replace

from ..model.electrical import Electrical
from ..model.pricing.chargers import ChargerPrice
from ..model.project import Project
from ..model.wording import counted
from .loads import Supply, supply_of


class Misfit(NamedTuple):
    code: Literal["current", "voltage", "phases", "circuits", "sharing"]
    text: str
    """Follows the model's name."""
    remedy: str


def misfits(project: Project, row: ChargerPrice) -> list[Misfit]:
    """Empty if it suits. It must suit every panel that can feed chargers, as any may come to feed it."""
    supplies = [supply_of(project, panel) for panel in project.panels]
    feeding = [supply for supply in supplies if supply.suits_chargers]
    found = [
        *_of_design(row, project.electrical),
        *(each for one in feeding for each in _of_supply(row, one)),
    ]
    return list(dict.fromkeys(found))


def designed_for(project: Project, row: ChargerPrice) -> Project | None:
    """With the current, voltage, phases and circuits that suit a model; None if those do not suffice.

    Load management is never turned off, since the supply may rely on it.
    """
    design = project.electrical
    amps = min(max(design.port_amps, row.least_amps or 0), row.most_amps or design.port_amps)
    design = replace(design, port_amps=amps, least_amps=min(design.least_amps, amps))
    codes = {misfit.code for misfit in misfits(project, row)}
    if "voltage" in codes and row.volts:
        design = replace(design, charger_volts=row.volts)
    if "phases" in codes:
        design = replace(design, charger_phases=1)
    if "circuits" in codes and design.sharing != "hub":
        design = replace(design, sharing="none" if row.circuits == row.ports else "charger")
    changed = replace(project, electrical=design)
    is_fed = any(supply_of(changed, panel).suits_chargers for panel in project.panels)
    return changed if is_fed and not misfits(changed, row) else None


def designed_for_catalogue(project: Project) -> Project | None:
    """Where no allowed model suits: the design for the one that keeps the most current."""
    allowed = [row for row in project.prices.chargers if row.allowed and row.ports in project.settings.types]
    if not all(misfits(project, row) for row in allowed):
        return None
    changed = [each for row in allowed if (each := designed_for(project, row))]
    amps = project.electrical.port_amps
    return min(changed, key=lambda each: abs(each.electrical.port_amps - amps), default=None)


def _of_design(row: ChargerPrice, design: Electrical) -> Iterator[Misfit]:
    amps = design.port_amps
    if row.most_amps and amps > row.most_amps:
        text = f"gives at most {row.most_amps:g} A, not {amps:g} A"
        yield Misfit("current", text, f"lower the current per port to {row.most_amps:g} A")
    if row.least_amps and amps < row.least_amps:
        text = f"cannot be set below {row.least_amps:g} A"
        yield Misfit("current", text, f"raise the current per port to {row.least_amps:g} A")
    is_managed = design.sharing == "hub" or design.limit_kw is not None or design.follows_building
    if row.sharing != "site" and (is_managed or design.ports_a_circuit > 1):
        remedy = "plan without load management" if is_managed else "give each port its own circuit"
        yield Misfit("sharing", "cannot share current with other chargers", remedy)


def _of_supply(row: ChargerPrice, supply: Supply) -> Iterator[Misfit]:
    volts = round(supply.load_volts)
    if row.volts and not row.volts[0] <= volts <= row.volts[1]:
        span = f"{row.volts[0]:g} to {row.volts[1]:g} V"
        yield Misfit("voltage", f"takes {span}, not {volts} V", f"set the chargers' voltage to {span}")
    if supply.three_phase_chargers and row.phases == 1:
        yield Misfit("phases", "is single-phase", "choose single-phase chargers")
    circuits = supply.circuits(row.ports)
    needed = row.circuits or (row.ports if row.sharing == "none" else circuits)
    if needed != circuits:
        remedy = "share current within chargers" if needed < circuits else "share less current"
        yield Misfit("circuits", f"needs {counted(needed, 'circuit')}, not {circuits}", remedy)
