"""How many stalls are to be installed, ready and capable, from counts, percentages and marks together."""

import math
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from .garage.items import Block
from .project import Project
from .settings import Readiness

EVERY_STALL_READY = Readiness(ready=100.0, name="Every stall ready")
EVERY_STALL_CAPABLE = Readiness(capable=100.0, name="Every stall capable")
NETWORK_NOTE = "Ready and capable stalls, shared circuits and trunks need the network layout"


class TierCounts(NamedTuple):
    installed: int
    ready: int
    capable: int

    @classmethod
    def of_totals(cls, installed: int, wired: int, every: int) -> "TierCounts":
        """From the least that each tier and those above it must have together."""
        wired = max(wired, installed)
        return cls(installed, wired - installed, max(every - wired, 0))

    @property
    def totals(self) -> tuple[int, int, int]:
        """Of each tier with those above it."""
        return self.installed, self.installed + self.ready, sum(self)


def uses_tiers(project: Project) -> bool:
    """Whether it asks for more than chargers on branches of their own."""
    settings = project.settings
    design = project.electrical
    rule = settings.readiness
    return bool(
        settings.ready
        or settings.capable
        or rule.installed + rule.ready + rule.capable
        or design.per_circuit > 1
        or design.busway_amps
        or any(map(_has_marked_stall, project.blocks))
        or any(pin.tier != "installed" for pin in project.pins)
    )


@lru_cache(maxsize=4096)
def _has_marked_stall(block: Block) -> bool:
    return any(stall.tier for stall in block.stalls)


def in_a_layout_that_suits(project: Project) -> Project:
    """In the network layout, if what it asks for needs that."""
    if project.settings.layout == "network" or not uses_tiers(project):
        return project
    return replace(project, settings=replace(project.settings, layout="network"))


def counted_stalls(project: Project) -> tuple[int, int]:
    """The stalls that a percentage is of, which are all but the excluded; and how many have a charger."""
    kinds = [stall.kind for block in project.blocks for stall in block.stalls]
    return len(kinds) - kinds.count("excluded"), kinds.count("served")


def required_by_rule(project: Project) -> TierCounts:
    """Each tier's share is rounded up, as the codes do it. Existing chargers are not yet taken off."""
    rule = project.settings.readiness
    stalls = counted_stalls(project)[0]
    shares = TierCounts(
        *(math.ceil(stalls * each / 100 - 1e-9) for each in (rule.installed, rule.ready, rule.capable))
    )
    return TierCounts.of_totals(*(min(total, stalls) for total in shares.totals))


def tier_counts(project: Project) -> TierCounts:
    """The new ports that a plan has: the least that meets the counts, the rule, the marks and the pins."""
    settings = project.settings
    existing = counted_stalls(project)[1]
    usable = [stall for block in project.blocks for stall in block.stalls if stall.usable]
    wired = {stall.id for stall in usable if stall.tier == "ready"}
    marked = {stall.id for stall in usable if stall.tier}
    if marked:
        wired.update(project.required_stalls, *(pin.stalls for pin in project.pins if pin.tier != "capable"))
        marked.update(wired, *(pin.stalls for pin in project.pins))
    demands = (
        TierCounts(settings.ports, settings.ready, settings.capable).totals,
        [total - existing for total in required_by_rule(project).totals],
        (0, len(wired), len(marked)),
    )
    counts = TierCounts.of_totals(*map(max, *demands))
    pinned = [pin.tier for pin in project.pins]
    ready = max(counts.ready, pinned.count("ready"))
    return TierCounts(counts.installed, ready, max(counts.capable, pinned.count("capable")))


def accessible_quota(project: Project, ports: int) -> int:
    """Among so many ports of all tiers. It asks for no more than the garage has accessible stalls for."""
    blocks = [block for block in project.blocks if block.rule != "forbidden"]
    stalls = sum(stall.kind == "accessible" for block in blocks for stall in block.stalls)
    return min(project.settings.quota(ports), stalls)
