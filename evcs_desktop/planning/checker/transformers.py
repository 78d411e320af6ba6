"""That a plan has transformers where it needs them, and that each is sized and protected to the code."""

import math
from collections.abc import Iterator

import numpy as np

from ...electrical import nec_tables as tables
from ...electrical.codes import code_for
from ...electrical.distribution import circuits_behind
from ...electrical.loads import Supply, supply_of
from ...electrical.transformers import (
    SIZES,
    bonding_conductors,
    breaker_for_winding,
    largest_primary_breaker,
    least_secondary_amps,
    least_tap_amps,
    lost_kwh,
)
from ...model.electrical import Circuit
from ...model.project import Project
from ...model.results.plan import Feeder, Plan, Transformer
from .circuits import circuit_faults

_SLACK = 1e-5
_LONGEST_SECONDARY = 7.5
"""Metres, by 240.21(C)(6)."""


def transformer_faults(project: Project, plan: Plan) -> Iterator[str]:
    """The primary conductors are a feeder, and are checked as one."""
    for panel in project.panels:
        supply = supply_of(project, panel)
        if supply.primary_volts:
            for charger in plan.direct_chargers(panel.id):
                yield f"{charger.tag} is fed at {supply.panel_volts:g} V, with no transformer."
        for feeder in plan.feeders:
            if feeder.panel != panel.id:
                continue
            transformer = feeder.transformer
            is_needed = bool(supply.primary_volts) and not feeder.upstream
            if feeder.upstream and not supply.primary_volts:
                yield f"{feeder.tag} is fed from {feeder.upstream}, which only a transformer's board may do."
            if is_needed and not transformer:
                yield f"{feeder.tag} is fed at {supply.panel_volts:g} V, with no transformer."
            elif transformer and not is_needed:
                yield f"{transformer.tag} steps down a supply that is at {supply.voltage:g} V already."
            elif transformer:
                faults = _faults(supply, feeder, transformer, circuits_behind(supply, plan, feeder))
                yield from (f"{transformer.tag} {fault}." for fault in faults)


def _faults(supply: Supply, feeder: Feeder, transformer: Transformer, circuits: int) -> Iterator[str]:
    assert feeder.circuit
    kva = transformer.kva
    if (transformer.primary_volts, transformer.secondary_volts) != (supply.panel_volts, supply.voltage):
        yield f"is not wound for {supply.panel_volts:g} to {supply.voltage:g} V"
        return
    if kva not in SIZES[supply.phases]:
        yield f"has {kva:g} kVA, which is not a standard size"
        return
    primary_amps = 1000 * kva / (transformer.primary_volts * math.sqrt(supply.phases))
    secondary_amps = 1000 * kva / (transformer.secondary_volts * math.sqrt(supply.phases))
    load = supply.feeder(circuits)
    if load.rated_amps > secondary_amps + _SLACK:
        yield f"is rated for {secondary_amps:.0f} A, and its load is {load.rated_amps:.0f} A"

    # Table 450.3(B): the primary breaker alone, or a larger one with a breaker on the secondary too.
    primary = feeder.circuit.breaker
    secondary = transformer.secondary
    if primary > (breaker_for_winding(primary_amps) or 0) and (
        primary > largest_primary_breaker(primary_amps)
        or secondary.breaker > (breaker_for_winding(secondary_amps) or 0)
    ):
        yield f"is not protected by its primary breaker of {primary} A"
    yield from _secondary_faults(supply, feeder, transformer, circuits)
    lost = lost_kwh(supply, kva, circuits)
    if abs(transformer.lost_kwh - lost) > 1e-3:
        yield f"loses {lost:,.0f} kWh a year, not {transformer.lost_kwh:,.0f}"


def _secondary_faults(
    supply: Supply, feeder: Feeder, transformer: Transformer, circuits: int
) -> Iterator[str]:
    assert feeder.circuit
    secondary = transformer.secondary
    apart = math.dist(feeder.hub, np.mean(transformer.footprint.outline, axis=0))
    if not apart <= secondary.cable_length <= _LONGEST_SECONDARY:
        yield "is too far from its subpanel for its secondary conductors"
    ratio = transformer.primary_volts / transformer.secondary_volts
    tap_amps = least_tap_amps(feeder.circuit.breaker * ratio, secondary.cable_length)
    tap_amps = max(tap_amps, least_secondary_amps(supply, transformer.kva))
    load = supply.feeder(circuits)
    load = load._replace(wires=load.loaded + 1, tap_amps=tap_amps)
    faults = list(circuit_faults(code_for(supply.sizing, supply.design), secondary, load))
    yield from (f"has a secondary that {fault}" for fault in faults)
    if not faults:
        yield from _bonding_faults(secondary, transformer.electrode_conductor, supply.sizing)


def _bonding_faults(secondary: Circuit, electrode_conductor: str, sizing: str) -> Iterator[str]:
    names = ("a bonding jumper", "an electrode conductor")
    sizes = (secondary.ground, electrode_conductor)
    for name, size, least in zip(names, sizes, bonding_conductors(secondary, sizing), strict=True):
        conductor = tables.CONDUCTORS.get(size)
        if (
            conductor is None
            or size.endswith("Al")
            or conductor.circular_mils < tables.CONDUCTORS[least].circular_mils
        ):
            yield f"has too small {name}"
