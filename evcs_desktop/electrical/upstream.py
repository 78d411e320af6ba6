"""The tree of existing equipment, from the utility down to the panels, and the capacity at each level.

A level's spare capacity is its rating less its existing load, as the code counts that. Charging takes the sum
of the demands of the panels under it, or the demand of the ceiling on all charging if that is less.

    400 A at 208 V is 144.1 kVA. A measured peak of 60 kW at 0.85 counts for 1.25 × 70.6 = 88.2 kVA.
    That leaves 55.9 kVA, and six ports of 32 A count for 49.9.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..model.existing import Existing, Upstream
from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.plan import Plan
from .distribution import panel_load
from .loads import CONTINUOUS, ceiling_demand, continuous_factor, project_volts, supply_of

Equipment = Panel | Upstream
_SAME_VOLTS = 0.05
"""Nominal voltages within this share of each other are those of one system, as are 230 and 231 V."""


class Capacity(NamedTuple):
    """Of one panel, or of one piece of equipment upstream. Powers are in kVA."""

    equipment: Equipment
    depth: int
    """How many levels lie above it."""
    rating: float | None
    """Before any upgrade."""
    existing: float
    """As the code counts it. Where it was not entered, the sum of what was entered below."""
    is_existing_known: bool
    spare: float | None
    """With any upgrade; below zero if it is overloaded already. None where nothing limits it."""
    weights: Mapping[int, float]
    """By the id of each panel under it, what one kVA of that panel's demand counts for here."""
    is_followed: bool = False
    """A controller holds charging to what the building leaves, so the existing load takes none of `spare`."""


class LevelLoad(NamedTuple):
    """One line of the load calculation."""

    capacity: Capacity
    new: float
    """The kVA that charging counts for."""

    @property
    def short(self) -> float:
        """The kVA that it lacks for its new load."""
        spare = self.capacity.spare
        return max(self.new - spare, 0.0) if self.new and spare is not None else 0.0


def above(project: Project, equipment: Equipment) -> Upstream | None:
    """What feeds it. A panel that names nothing is under the first service, so that it is never left out."""
    named = next((each for each in project.upstream if each.id == equipment.existing.fed_from), None)
    if named or isinstance(equipment, Upstream):
        return named
    return min(project.upstream, key=lambda each: each.kind != "service", default=None)


def below(project: Project, upstream: Upstream | None) -> list[Equipment]:
    """What it feeds directly. Below None lies all that nothing feeds."""
    everything: list[Equipment] = [*project.upstream, *project.panels]
    return [each for each in everything if above(project, each) == upstream]


def volts_of(project: Project, equipment: Equipment) -> float:
    """Between lines; of a transformer, its secondary."""
    if isinstance(equipment, Panel):
        return supply_of(project, equipment).panel_volts
    source = above(project, equipment)
    return equipment.voltage or (volts_of(project, source) if source else project_volts(project))


def phases_of(project: Project, equipment: Equipment) -> int:
    return (equipment.phases if isinstance(equipment, Panel) else None) or project.electrical.phases


def is_transformer(equipment: Equipment) -> bool:
    return isinstance(equipment, Upstream) and equipment.kind == "transformer"


def is_new(equipment: Equipment) -> bool:
    return isinstance(equipment, Panel) and equipment.is_new


def lacks_transformer(project: Project, equipment: Equipment) -> bool:
    """Whether its voltage is not one that the equipment above it gives."""
    source = above(project, equipment)
    if source is None or is_transformer(equipment):
        return False
    same = math.isclose(volts_of(project, equipment), volts_of(project, source), rel_tol=_SAME_VOLTS)
    return not (same or _is_line_and_neutral(project, equipment, source))


def kva_a_unit(project: Project, equipment: Equipment) -> float:
    """What one unit of its rating is worth: a transformer is rated in kVA, and all else in amps."""
    if is_transformer(equipment):
        return 1.0
    return volts_of(project, equipment) * math.sqrt(phases_of(project, equipment)) / 1000


def counted_load(sizing: str, existing: Existing) -> float | None:
    """The kVA that the existing load counts for.

    The NEC takes 125 % of a measured peak. The CEC holds all load to 80 % of a rating, which comes to the
    same, and so a typed load is taken to be continuous there too.
    """
    if existing.measured:
        return existing.measured.peak_kva * continuous_factor(sizing)
    if existing.load_kva is None:
        return None
    return existing.load_kva * (CONTINUOUS if sizing == "cec" else 1)


def is_followed(project: Project, equipment: Equipment) -> bool:
    """Whether a controller watches its load. That takes its rating, and a record to simulate."""
    known = equipment.existing
    return bool(
        project.electrical.follows_building and known.rating and known.measured and known.measured.profile
    )


def capacities(project: Project) -> list[Capacity]:
    """Of every level, each followed by those under it."""
    return [each for root in below(project, None) for each in _capacities(project, root, 0)]


def level_loads(project: Project, demands: Mapping[int, float]) -> list[LevelLoad]:
    """From the kVA of each panel's demand, by its id."""
    ceiling = ceiling_demand(project.electrical, project.settings.sizing)
    loads = []
    for capacity in capacities(project):
        unmanaged = sum((weight * demands[panel] for panel, weight in capacity.weights.items()), 0.0)
        loads.append(LevelLoad(capacity, min(unmanaged, ceiling * max(capacity.weights.values(), default=1))))
    return loads


def load_calculation(project: Project, plan: Plan) -> list[LevelLoad]:
    """Existing plus new load at every level."""
    return level_loads(
        project, {panel.id: panel_load(project, plan, panel).demand_kva for panel in project.panels}
    )


def upgraded(project: Project) -> list[Equipment]:
    """The existing equipment that this project adds capacity to."""
    everything: list[Equipment] = [*project.upstream, *project.panels]
    return [each for each in everything if each.existing.upgrade_kva and not is_new(each)]


def new_panels(project: Project) -> list[Panel]:
    """Those that this project installs, as against its subpanels, which the plan chooses."""
    return [panel for panel in project.panels if panel.is_new]


def _capacities(project: Project, equipment: Equipment, depth: int) -> Iterator[Capacity]:
    known = equipment.existing
    fed = below(project, equipment) if isinstance(equipment, Upstream) else []
    under = [each for child in fed for each in _capacities(project, child, depth + 1)]
    children = [each for each in under if each.depth == depth + 1]
    existing = counted_load(project.settings.sizing, known)
    if existing is None and is_new(equipment):
        existing = 0.0
    # A switchboard may feed loads that the project does not list. A transformer is taken to feed no others.
    is_known = existing is not None or (
        is_transformer(equipment) and bool(children) and all(each.is_existing_known for each in children)
    )
    if existing is None:
        existing = sum((each.existing for each in children), 0.0)
    rating = None if known.rating is None else known.rating * kva_a_unit(project, equipment)
    followed = is_followed(project, equipment) and existing < (rating or 0)
    limits = [] if rating is None else [rating - existing * (not followed)]
    if isinstance(equipment, Panel):
        limits += [] if equipment.spare_kva is None else [equipment.spare_kva]
        weights = {equipment.id: 1.0}
    else:
        panels = [each.equipment for each in under if isinstance(each.equipment, Panel)]
        weights = {panel.id: _weight(project, panel, equipment) for panel in panels}
    spare = min(limits) + known.upgrade_kva if limits else None
    yield Capacity(equipment, depth, rating, existing, is_known, spare, weights, followed)
    yield from under


def _weight(project: Project, panel: Panel, upstream: Upstream) -> float:
    """A single-phase panel loads one or two of three lines, and every line counts as the heaviest."""
    if phases_of(project, panel) >= phases_of(project, upstream):
        return 1.0
    return 3.0 if _is_line_and_neutral(project, panel, above(project, panel) or upstream) else math.sqrt(3)


def _is_line_and_neutral(project: Project, equipment: Equipment, source: Upstream) -> bool:
    to_neutral = volts_of(project, source) / (math.sqrt(3) if phases_of(project, source) == 3 else 2)
    return phases_of(project, equipment) == 1 and math.isclose(
        volts_of(project, equipment), to_neutral, rel_tol=_SAME_VOLTS
    )
