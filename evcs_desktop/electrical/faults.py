"""The highest fault current at every board, by the ohmic method.

A source is the impedance behind one line. Cold conductors add to it, and it crosses a transformer by the
square of the voltage ratio. With Z for the sum, a three-phase fault draws c · V ÷ (√3 · |Z|), where c is 1.05
under the IEC and otherwise 1. Whatever is not known is taken to let the most current through: a feeder that
was not entered has no impedance, and a utility transformer has an infinite source behind it. Motors are not
counted.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.electrical import Circuit
from ..model.existing import Upstream
from ..model.geometry import Floats
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from ..model.results.protection import BoardRating
from .codes import code_for
from .loads import Supply, supply_of
from .sizing import Code
from .upstream import Equipment, above, is_transformer, lacks_transformer, phases_of, volts_of

X_OVER_R = 5.0
"""Taken for the utility and its transformers. Ahead of a resistive cable, a high ratio errs high."""
_DRY_X_OVER_R = 2.0
_TOLERANCE = 0.9
"""A transformer's impedance may be 10 % under its nameplate."""
_CENTRE_TAP = 1.5
"""A fault across half of a single-phase secondary draws about this much more than one across all of it."""
_IEC_VOLTAGE_FACTOR = 1.05


class Source(NamedTuple):
    """The supply as a fault at one point sees it."""

    volts: float
    """Between lines, with the voltage factor."""
    phases: int
    ohms: complex

    @property
    def ka(self) -> float:
        return float(self.ka_beyond(0))

    def ka_beyond(self, ohms: ArrayLike) -> Floats:
        """After further impedances in each line."""
        return np.asarray(self.volts / _lines(self.phases) / np.abs(np.add(self.ohms, ohms)) / 1000)

    def beyond(self, ohms: complex) -> "Source":
        return self._replace(ohms=self.ohms + ohms)


def equipment_source(project: Project, equipment: Equipment) -> Source | None:
    """At existing equipment. None where nothing at or above it says."""
    sizing = project.settings.sizing
    factor = _IEC_VOLTAGE_FACTOR if sizing == "iec" else 1.0
    volts = volts_of(project, equipment)
    phases = phases_of(project, equipment)
    known = equipment.existing
    if known.fault_ka:
        return _giving(known.fault_ka, factor * volts, phases)
    parent = above(project, equipment)
    source = equipment_source(project, parent) if parent else None
    if source:
        source = source.beyond(_existing_feeder_ohms(project, equipment))
    if isinstance(equipment, Upstream) and is_transformer(equipment):
        if not (known.rating and equipment.impedance):
            return None
        kva = known.rating + known.upgrade_kva
        behind = source.ohms * (factor * volts / source.volts) ** 2 if source else 0
        own = winding_ohms(sizing, kva, equipment.impedance, volts, phases, X_OVER_R)
        return Source(factor * volts, phases, behind + own)
    if source is None or lacks_transformer(project, equipment):
        return None
    return source if phases == source.phases else _giving(source.ka, factor * volts, phases)


def winding_ohms(
    sizing: str, kva: float, percent: float, volts: float, phases: int, x_over_r: float
) -> complex:
    """A transformer's part of each line's impedance, seen from its secondary."""
    ohms = percent / 100 * volts**2 / (1000 * kva)
    if sizing != "iec":
        ohms *= _TOLERANCE / (1 if phases == 3 else _CENTRE_TAP)
    return _at_ratio(ohms if phases == 3 else ohms / 2, x_over_r)


def run_ohms(code: Code, circuit: Circuit) -> complex:
    """Of a run as it is built, without its slack, which may not be there."""
    length = circuit.cable_length / (1 + code.design.slack / 100)
    return code.fault_ohms(circuit.conductor) * length / circuit.sets


def through_transformer(source: Source, supply: Supply, kva: float, secondary: Circuit) -> Source:
    """At the subpanel of a new transformer, given the source at its primary."""
    ratio = supply.voltage / supply.panel_volts
    percent = supply.design.transformer_impedance
    own = winding_ohms(supply.sizing, kva, percent, supply.voltage, supply.phases, _DRY_X_OVER_R)
    conductors = run_ohms(code_for(supply.sizing, supply.design), secondary)
    return Source(source.volts * ratio, source.phases, source.ohms * ratio**2 + own + conductors)


def board_sources(project: Project, plan: Plan) -> dict[tuple[str, int], Source]:
    """By a subpanel's tag, or "" for the panel itself, with the panel's id. Only those that are known."""
    if project.settings.sizing == "table":
        return {}
    code = code_for(project.settings.sizing, project.electrical)
    used = {run.panel for run in plan.runs}
    sources: dict[tuple[str, int], Source] = {}
    for panel in project.panels:
        at_panel = equipment_source(project, panel) if panel.id in used else None
        if at_panel is None:
            continue
        sources["", panel.id] = at_panel
        feeders = [feeder for feeder in plan.feeders if feeder.panel == panel.id]
        for feeder in sorted(feeders, key=lambda feeder: bool(feeder.upstream)):
            assert feeder.circuit
            source = sources[feeder.upstream, panel.id].beyond(run_ohms(code, feeder.circuit))
            if transformer := feeder.transformer:
                supply = supply_of(project, panel)
                source = through_transformer(source, supply, transformer.kva, transformer.secondary)
            sources[feeder.tag, panel.id] = source
    return sources


def board_ratings(project: Project, plan: Plan) -> tuple[BoardRating, ...]:
    """The least standard rating that reaches the fault current; past them all, the highest."""
    ratings = []
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    for (tag, panel), source in board_sources(project, plan).items():
        supply = supplies[panel]
        rated = rating_for(supply, supply.voltage if tag else supply.panel_volts, source.ka)
        ratings.append(BoardRating(tag, panel, source.ka, float(rated)))
    return tuple(ratings)


def rating_for(supply: Supply, volts: float, ka: ArrayLike) -> Floats:
    standard = np.array(code_for(supply.sizing, supply.design).interrupting_ratings(volts), dtype=float)
    return np.asarray(standard[np.searchsorted(standard, np.subtract(ka, 1e-9)).clip(max=len(standard) - 1)])


def source_ahead(sources: dict[tuple[str, int], Source], plan: Plan, run: Charger | Feeder) -> Source | None:
    """Of `board_sources`, the one where a run starts."""
    upstream = plan.upstream_of(run)
    return sources.get((upstream.tag if upstream else "", plan.panel_of(run)))


def charger_faults(project: Project, plan: Plan) -> dict[str, float]:
    """The kA at each charger whose source is known, by its tag."""
    sources = board_sources(project, plan)
    supplies = {panel.id: supply_of(project, panel) for panel in project.panels}
    faults = {}
    for charger in plan.chargers if sources else ():
        source = source_ahead(sources, plan, charger)
        if source is None or charger.circuit is None:
            continue
        supply = supplies[plan.panel_of(charger)]
        code = code_for(supply.sizing, supply.design)
        ohms = sum(run_ohms(code, run.circuit) for run in plan.links_to(charger) if run.circuit)
        if supply.three_phase_chargers or supply.phases == 1:
            faults[charger.tag] = source.beyond(ohms).ka
        else:
            # Out on one conductor and back on another: to the neutral or the ground, or between lines.
            between_lines = source.beyond(ohms).ka * math.sqrt(3) / 2 * (not supply.to_neutral)
            faults[charger.tag] = max(source.beyond(2 * ohms).ka, between_lines)
    return faults


def _existing_feeder_ohms(project: Project, equipment: Equipment) -> complex:
    """A size from another code's table counts for nothing, which errs high."""
    feeder = equipment.existing.feeder
    sizing = project.settings.sizing
    if (
        not feeder
        or sizing == "table"
        or feeder.conductor not in dict(project.prices.sized(sizing).conductors)
    ):
        return 0
    return code_for(sizing, project.electrical).fault_ohms(feeder.conductor) * feeder.length / feeder.sets


def _giving(ka: float, volts: float, phases: int) -> Source:
    return Source(volts, phases, _at_ratio(volts / _lines(phases) / (1000 * ka), X_OVER_R))


def _at_ratio(ohms: float, x_over_r: float) -> complex:
    return ohms * complex(1, x_over_r) / math.hypot(1, x_over_r)


def _lines(phases: int) -> float:
    """The voltage between lines, over the current times one line's impedance."""
    return math.sqrt(3) if phases == 3 else 2.0
