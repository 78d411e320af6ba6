"""Small phrases that messages, the window and the printed set share."""

import math
import re
from collections.abc import Sequence
from itertools import groupby

from .garage.items import TIERS
from .project import Project
from .results.fingerprint import is_as_issued
from .results.plan import Plan

CHARGER_NAMES = {1: "single", 2: "dual", 4: "quad"}

_JOINERS = "\u200c\u200d\u200e\u200f\u061c\u180e\u2060"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[str], joint: str = "and", most: int = 8) -> str:
    words = [*words[: most - 1], f"{len(words) - most + 1} more"] if len(words) > most else words
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def tag_ranges(tags: Sequence[str]) -> str:
    """Such as "EV1–EV3, EV7"."""
    parts = sorted(
        (found[1], int(found[2])) if (found := re.fullmatch(r"(\D+)(\d+)", tag)) else (tag, -1)
        for tag in tags
    )
    ranges: list[str] = []
    for _, run in groupby(enumerate(parts), lambda each: (each[1][0], each[1][1] - each[0])):
        names = [f"{prefix}{number}" if number >= 0 else prefix for _, (prefix, number) in run]
        ranges += names if len(names) < 3 else [f"{names[0]}–{names[-1]}"]
    return ", ".join(ranges)


def mix_text(mix: dict[int, int]) -> str:
    kinds = [counted(mix[ports], CHARGER_NAMES[ports]) for ports in (4, 2, 1) if mix[ports]]
    return ", ".join(kinds) or "no chargers"


def ports_text(plan: Plan, noun: str = "port") -> str:
    """Such as "8 ports: 4 duals", and then any ready and capable stalls."""
    chargers = f"{counted(plan.ports_of('installed'), noun)}: {mix_text(plan.mix)}"
    outlets = [counted(ports, f"{tier} stall") for tier in TIERS[1:] if (ports := plan.ports_of(tier))]
    return "; ".join([*[chargers] * bool(plan.installed), *outlets])


def status_text(plan: Plan, project: Project) -> str:
    """How good the plan is known to be."""
    if is_as_issued(project, plan):
        return "locked as issued"
    if plan.status == "optimal":
        is_constrained = any(each.applies(project.settings) for each in project.constraints)
        return "proven optimal" + " under its constraints" * is_constrained
    if not plan.lower_bound:
        return "best found"
    return (
        f"best found, at most {math.ceil(1000 * (plan.npv / plan.lower_bound - 1)) / 10:g}\u00a0% "
        "above the optimum"
    )


def printable(text: str) -> str:
    """With a space for each control character. Joiners and direction marks are part of a word's spelling."""
    return "".join(char if char.isprintable() or char in _JOINERS else " " for char in text)
