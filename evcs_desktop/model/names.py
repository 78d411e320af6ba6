"""Keeps the names of stalls apart from those of panels and of the plan's equipment."""

import re
from collections.abc import Iterator

from ..errors import InputError
from .project import Project, stall_index
from .results.finding import Finding
from .wording import listed

_EQUIPMENT_PREFIXES = frozenset({"P", "EV", "SP", "HUB", "TX", "CD", "JB", "PB"})
"""What comes before the number in a new panel's name, and in the tags of a plan."""
_TAG = re.compile(rf"({'|'.join(sorted(_EQUIPMENT_PREFIXES - {'P'}))})[1-9]\d*")


def reserved_prefixes(project: Project) -> set[str]:
    """What no new block is called."""
    return {*_EQUIPMENT_PREFIXES, *(panel.name.rstrip("0123456789") for panel in project.panels)}


def without_new_clash(before: Project, after: Project) -> Project:
    """Returns `after`, or raises InputError if it newly gives a panel and a stall one name."""
    if clashes := _shared_names(after) - _shared_names(before):
        raise InputError(f"A panel and a stall would both be called {listed(sorted(clashes), most=4)}.")
    return after


def stall_labels(project: Project) -> set[str]:
    return {placed.label for placed in stall_index(project).values()}


def _shared_names(project: Project) -> set[str]:
    return stall_labels(project).intersection(panel.name for panel in project.panels)


def name_clashes(project: Project) -> Iterator[Finding]:
    """Stalls that are named like a panel, or like a tag of the plan."""
    panels = {panel.name for panel in project.panels}
    by_block: dict[tuple[int, int, bool], dict[int, str]] = {}
    for id_, placed in stall_index(project).items():
        if placed.label in panels or _TAG.fullmatch(placed.label):
            by_block.setdefault((placed.level, placed.block.id, placed.label in panels), {})[id_] = (
                placed.label
            )
    for (level, _, is_panel), labels in by_block.items():
        names = listed(list(labels.values()), most=4)
        text = (
            f"A panel and a stall are both called {names}. Rename the panel or the block."
            if is_panel
            else f"The plan's tags can be mistaken for stall {names}. Rename the block."
        )
        yield Finding("name-clash", text, level, frozenset(labels))
