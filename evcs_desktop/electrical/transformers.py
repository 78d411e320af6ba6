"""Dry step-down transformers under the NEC and the CEC: size, protection, secondary conductors and losses.

A transformer is the smallest whose rated current covers the code's load on its most loaded line, which is
125 % of what the chargers draw. So it runs at 80 % at most. Its primary circuit is sized for its full rating.
Its secondary conductors run at most 3 m to the main breaker of the subpanel beside it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..model.electrical import Circuit
from ..model.geometry import Floats
from . import nec_tables as tables
from .cec import bond_for
from .codes import code_for
from .loads import CONTINUOUS, Load, Supply

SIZES = {1: (15, 25, 37.5, 50, 75, 100, 167), 3: (15, 30, 45, 75, 112.5, 150, 225, 300, 500)}
"""Standard kVA, by phases."""
SECONDARY_LENGTH = 3.0
"""Metres, the most that 240.21(C)(2) allows."""
LARGEST_OUTSIDE_A_RATED_ROOM = 112.5
"""450.21: above this kVA, one indoors needs a fire-rated room, or an enclosure and class 155 insulation."""
CENTRAL_SHARE = 0.25
"""Of the feeders' budget for voltage drop, the part that a transformer which feeds several subpanels takes.
"""

# Estimates for the three-phase sizes, from the least efficiency that US law allows. Others are interpolated.
_NO_LOAD_KW = (0.06, 0.095, 0.13, 0.19, 0.25, 0.31, 0.42, 0.52, 0.76)
_FULL_LOAD_KW = (0.6, 1.0, 1.4, 2.0, 2.7, 3.3, 4.5, 5.6, 8.2)
_LONG_TAP = 7.5
"""Metres."""


class StepDown(NamedTuple):
    """The transformer for a number of circuits."""

    kva: float
    primary: Load
    secondary: Circuit
    electrode_conductor: str
    lost_kwh: float
    """A year."""


def rated_amps(kva: float, volts: float, phases: int) -> float:
    return 1000 * kva / (volts * math.sqrt(phases))


def breaker_for_winding(amps: float) -> int | None:
    """Table 450.3(B): 125 % of the rated current, or the next standard size up."""
    return next((size for size in tables.BREAKERS if size >= CONTINUOUS * amps - 1e-9), None)


def largest_primary_breaker(amps: float) -> int:
    """Table 450.3(B), where the secondary is protected too: 250 %, never rounded up."""
    return max((size for size in tables.BREAKERS if size <= 2.5 * amps + 1e-9), default=0)


def least_tap_amps(breaker: float, length: float) -> float:
    """240.21(B) and (C): a tap's ampacity behind a breaker, whose rating is taken at the tap's voltage."""
    if length > _LONG_TAP:
        return breaker
    return breaker / (10 if length <= SECONDARY_LENGTH else 3)


def smallest_kva(supply: Supply, circuits: int) -> float | None:
    needed = supply.feeder(circuits).rated_amps
    sizes = SIZES[supply.phases]
    return next(
        (kva for kva in sizes if rated_amps(kva, supply.voltage, supply.phases) >= needed - 1e-9), None
    )


def primary_load(supply: Supply, kva: float, drop_budget: float) -> Load:
    amps = rated_amps(kva, supply.panel_volts, supply.phases)
    wires = 3 if supply.phases == 3 else 2
    drop_amps = amps * (math.sqrt(3) if supply.phases == 3 else 2)
    return Load(
        amps, CONTINUOUS * amps, drop_amps, supply.panel_volts, wires, wires, 1, True, drop_budget=drop_budget
    )


def secondary_load(supply: Supply, kva: float, circuits: int) -> Load:
    """With a neutral, which bonds the new system to ground at the subpanel."""
    load = supply.feeder(circuits)
    primary_breaker = breaker_for_winding(rated_amps(kva, supply.panel_volts, supply.phases)) or math.inf
    tap_amps = least_tap_amps(primary_breaker * supply.panel_volts / supply.voltage, SECONDARY_LENGTH)
    return load._replace(wires=load.loaded + 1, tap_amps=max(tap_amps, least_secondary_amps(supply, kva)))


def least_secondary_amps(supply: Supply, kva: float) -> float:
    """CEC 26-256: conductors take 125 % of the winding's rated current, whatever the load."""
    return CONTINUOUS * rated_amps(kva, supply.voltage, supply.phases) * (supply.sizing == "cec")


def loss_kw(kva: float, load_kva: Floats) -> Floats:
    """The core's loss, and the windings', which goes with the square of the load."""
    return (
        np.interp(kva, SIZES[3], _NO_LOAD_KW)
        + np.interp(kva, SIZES[3], _FULL_LOAD_KW) * (load_kva / kva) ** 2
    )


def lost_kwh(supply: Supply, kva: float, circuits: int) -> float:
    """A year, at full load for some hours a day and idle for the rest."""
    idle, loaded = loss_kw(kva, np.array([0, supply.kva(circuits)]))
    return float(365 * (24 * idle + supply.design.charging_hours * (loaded - idle)))


def bonding_conductors(secondary: Circuit, sizing: str = "nec") -> tuple[str, str]:
    """In copper: each conduit's supply-side jumper (250.102(C)), and the electrode conductor (250.66).

    Under the CEC neither is smaller than that, nor than its own Table 16 and 6 AWG.
    """
    mils = tables.CONDUCTORS[secondary.conductor].circular_mils
    aluminium = secondary.conductor.endswith("Al")

    def size(mils: int) -> str:
        return next(
            name
            for most_copper, most_aluminium, name in tables.ELECTRODE_CONDUCTORS
            if mils <= (most_aluminium if aluminium else most_copper)
        )

    def larger(*names: str) -> str:
        return max(names, key=lambda name: tables.CONDUCTORS[name].circular_mils)

    jumper = size(mils)
    electrode = size(mils * secondary.sets)
    if sizing == "cec":
        return larger(jumper, bond_for(secondary.ampacity / secondary.sets)), larger(electrode, "6 AWG")
    return jumper, electrode


@lru_cache(maxsize=4096)
def step_down(supply: Supply, circuits: int, central: bool) -> StepDown | None:
    """None where no standard transformer will do. A `central` one feeds other subpanels too."""
    kva = smallest_kva(supply, circuits) if circuits else None
    secondary = _secondary(supply, kva, circuits) if kva else None
    if not (kva and secondary):
        return None
    budget = supply.design.feeder_drop * (CENTRAL_SHARE if central else 1) - secondary.drop
    if budget <= 0:
        return None
    return StepDown(
        kva,
        primary_load(supply, kva, budget),
        secondary,
        bonding_conductors(secondary, supply.sizing)[1],
        lost_kwh(supply, kva, circuits),
    )


def downstream_load(supply: Supply, circuits: int) -> Load:
    """That of a feeder from a central transformer's board to another subpanel."""
    return supply.feeder(circuits)._replace(drop_budget=supply.design.feeder_drop * (1 - CENTRAL_SHARE))


def _secondary(supply: Supply, kva: float, circuits: int) -> Circuit | None:
    code = code_for(supply.sizing, supply.design)
    # The second ladder is for the rare case in which the bonding jumper overfills the largest conduit.
    for far in (SECONDARY_LENGTH, math.inf):
        for step in code.ladder(secondary_load(supply, kva, circuits), far):
            circuit = replace(
                step.at(SECONDARY_LENGTH), ground=bonding_conductors(step.circuit, supply.sizing)[0]
            )
            conduit = code.conduit(code.filled(circuit))
            if conduit and step.reach >= SECONDARY_LENGTH:
                return replace(circuit, conduit=conduit)
    return None
