"""Matches a list of stall numbers, with their units or owners, to a garage's stalls."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from ..errors import InputError, Progress, no_progress
from ..model.edits.marks import require_tier, with_owners
from ..model.garage.items import Tier
from ..model.project import Project, stall_index
from ..model.wording import counted, listed
from ..records.cells import record_bytes, rows_of
from ..records.questions import Answers

_STALL_HEADING = re.compile(r"stall|space|bay|spot|parking|stellplatz", re.IGNORECASE)
_OWNER_HEADING = re.compile(r"unit|owner|name|suite|apartment|apt|resident|tenant|strata|flat", re.IGNORECASE)
_MOST_NAMED = 40
_LONGEST_OWNER = 80


class StallList(NamedTuple):
    owners: dict[int, str]
    """Every stall that was matched, by its id. Its owner may be empty."""
    unknown: list[str]
    ambiguous: list[str]
    """Several stalls have that number."""
    unusable: list[str]
    disputed: list[str]
    """Listed for more than one owner. The first holds."""

    @property
    def remarks(self) -> list[str]:
        kinds = (
            (self.unknown, "No stall has the number"),
            (self.ambiguous, "Left out, as several stalls have the number"),
            (self.unusable, "These are excluded or have a charger, and get only their owner"),
            (self.disputed, "Listed with several owners, of which the first is kept"),
        )
        return [f"{words}: {listed(numbers, most=_MOST_NAMED)}." for numbers, words in kinds if numbers]


def read_stall_list(
    project: Project, path: Path, answers: Answers, progress: Progress = no_progress
) -> StallList:
    return matched(project, rows_of(record_bytes(path, answers), answers, progress))


def pasted_stall_list(project: Project, text: str) -> StallList:
    """Cells from a spreadsheet; or lines of a number and then an owner; or only numbers."""
    if re.search(r"[\t,;]", text):
        return matched(project, rows_of(text.encode(), {}))
    known = _by_number(project)
    lines = [line.split() for line in text.splitlines() if line.strip()]
    if len(lines) == 1 and _key(" ".join(lines[0])) not in known:
        return matched(project, lines)
    return matched(
        project,
        [
            [" ".join(line)] if _key(" ".join(line)) in known else [line[0], " ".join(line[1:])]
            for line in lines
        ],
    )


def matched(project: Project, rows: Sequence[Sequence[str]]) -> StallList:
    """Letter case, spaces, hyphens and leading zeros make no difference to a number."""
    index = stall_index(project)
    known = _by_number(project)
    found = StallList({}, [], [], [], [])
    for number, owner in _entries([row for row in rows if any(row)], known):
        stalls = known.get(_key(number), [])
        stalls = [stall for stall in stalls if index[stall].label == number] or stalls
        if len(stalls) != 1:
            (found.ambiguous if stalls else found.unknown).append(number)
            continue
        first = found.owners.get(stalls[0])
        if first and owner and first != owner:
            found.disputed.append(number)
        if first is None and not index[stalls[0]].stall.usable:
            found.unusable.append(number)
        found.owners[stalls[0]] = first or owner
    return found


def with_stall_list(project: Project, found: StallList, tier: Tier | None) -> Project:
    """Gives the stalls their owners, and requires that tier there. It asks for enough chargers too."""
    if not found.owners:
        example = next((each.label for each in stall_index(project).values()), "A1")
        raise InputError(f"No number in the list is that of a stall. The garage's are like {example}.")
    project = with_owners(project, {stall: owner for stall, owner in found.owners.items() if owner})
    if tier is None:
        return project
    project = require_tier(project, found.owners.keys(), tier)
    ports = max(project.settings.ports, len(project.required_stalls))
    return replace(project, settings=replace(project.settings, ports=ports))


def summary_of(found: StallList) -> str:
    owners = len(set(found.owners.values()) - {""})
    return (
        f"{counted(len(found.owners), 'stall')} matched"
        + f", with {counted(owners, 'owner')}" * bool(owners)
        + "."
    )


def _key(number: str) -> tuple[str, ...]:
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"\.0$", "", number.casefold()))
    return tuple(part.lstrip("0") or "0" for part in parts)


def _by_number(project: Project) -> dict[tuple[str, ...], list[int]]:
    known = defaultdict(list)
    for id_, placed in stall_index(project).items():
        known[_key(placed.label)].append(id_)
    return dict(known)


def _numbers(cell: str, known: dict[tuple[str, ...], list[int]]) -> list[str]:
    """An owner's stalls may share a cell."""
    parts = [cell] if _key(cell) in known else re.split(r"[,;/&+]|\band\b", cell)
    return [part.strip() for part in parts if part.strip()]


def _entries(
    rows: Sequence[Sequence[str]], known: dict[tuple[str, ...], list[int]]
) -> Iterator[tuple[str, str]]:
    """Each number with its owner. A heading names the columns; otherwise the numbers are where most match."""

    def matches(cells: Sequence[str]) -> int:
        return sum(_key(number) in known for cell in cells for number in _numbers(cell, known))

    if len(rows) == 1 and matches(rows[0]) > 1:
        rows = [[cell] for cell in rows[0]]
    width = max(map(len, rows), default=0)
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    titles = [
        at
        for at, row in enumerate(rows[:10])
        if not matches(row) and any(_STALL_HEADING.search(cell) for cell in row)
    ]
    first_match = next((at for at, row in enumerate(rows) if matches(row)), len(rows))
    heading = max((at for at in titles if at < first_match), default=-1)
    names = rows[heading] if heading >= 0 else [""] * width
    columns = list(zip(*rows[heading + 1 :], strict=True))
    named = [at for at, name in enumerate(names) if _STALL_HEADING.search(name)]
    if not columns:
        return
    numbers = max(named or range(width), key=lambda at: matches(columns[at]))
    # A second stall of one unit may have a column of its own.
    stalls = [numbers, *(at for at in named if at != numbers and matches(columns[at]))]
    others = [at for at in range(width) if at not in stalls and any(columns[at])]
    owners = [at for at in others if _OWNER_HEADING.search(names[at])][:2] or others[:1]
    for row in rows[heading + 1 :]:
        owner = " ".join(", ".join(row[at] for at in owners if row[at]).split())[:_LONGEST_OWNER]
        yield from ((number, owner) for at in stalls for number in _numbers(row[at], known))
