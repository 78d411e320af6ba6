"""Finds the dated rows among a file's cells, and the heading of each column."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.wording import listed
from .cells import Rows
from .figures import is_figure
from .moments import DAY, Moments, clock_of, is_date, is_serial, moments_of
from .questions import Answers

_LONGEST_PREAMBLE = 200
_SAMPLE = 60
_DATED = re.compile(r"date|time|start|end|from|arriv|depart|connect|plug|period|dat[ou]|zeit|fecha")


class Column(NamedTuple):
    name: str
    cells: list[str]

    @property
    def words(self) -> str:
        """Its heading in small letters, with a space between words however they were joined."""
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z])(?=[A-Z][a-z]{2})", " ", self.name)
        return " ".join(re.findall(r"[^\W_]+|[$€£%°]", spaced.casefold()))

    def says(self, pattern: str) -> bool:
        """Whether a word of its heading starts so."""
        return bool(re.search(rf"(?<!\w)(?:{pattern})", self.words))

    def is_mostly(self, test: Callable[[str], object]) -> bool:
        """Of its filled cells, by a sample."""
        filled = [cell for cell in self.cells if cell and cell.casefold() not in ("na", "n/a", "null", "-")]
        sample = filled[:: len(filled) // _SAMPLE + 1]
        return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)

    @property
    def has_dates(self) -> bool:
        return self.is_mostly(is_date) or (bool(_DATED.search(self.words)) and self.is_mostly(is_serial))

    @property
    def has_clocks(self) -> bool:
        return self.is_mostly(lambda cell: clock_of(cell) is not None)


class DatedTable(NamedTuple):
    columns: list[Column]
    lines: list[int]
    """Of each row, in the file, from 1."""
    preamble: str
    """All that stands above the headings."""

    def moments(self, pairs: Sequence[tuple[Column, Column | None]], answers: Answers) -> list[Moments]:
        """Of columns of dates, each perhaps with a column of times. All share one order of day and month."""
        cells = [cell for dates, _ in pairs for cell in dates.cells]
        seconds, offsets = moments_of(cells, self.lines * len(pairs), answers)
        found = []
        for own, offset, (_, times) in zip(
            *(np.split(a, len(pairs)) for a in (seconds, offsets)), pairs, strict=True
        ):
            if times:
                clocks = {cell: clock_of(cell) for cell in set(times.cells)}
                own = own // DAY * DAY + np.array([clocks[cell] for cell in times.cells], dtype=float)
            found.append(Moments(own, offset))
        return found


def dated_table(rows: Rows) -> DatedTable:
    """The data starts at the first row with a date and a figure that is like the rows after it."""
    filled = [number for number, row in enumerate(rows) if any(row)]
    if not filled:
        raise InputError("the file is empty.")
    start = next(
        (at for at in range(len(filled))[:_LONGEST_PREAMBLE] if _starts_data(rows, filled, at)), None
    )
    if start is None:
        raise InputError("no rows with a date and a figure were found.")
    heading = rows[filled[start - 1]] if start else []
    above = rows[filled[start - 2]] if start > 1 else []
    body = [number for number in filled[start:] if rows[number] != heading]
    widths = [max(place for place, cell in enumerate(rows[number]) if cell) + 1 for number in body]
    if len(heading) < 2:
        heading = []
    elif max(widths) > len(heading):
        line = body[widths.index(max(widths))] + 1
        raise InputError(
            f"line {line} has more cells than there are headings. If its numbers have decimal commas, "
            "save the file with semicolons between the cells."
        )
    # Units often have a row of their own, under the names.
    if len(above) == len(heading) and sum(map(bool, above)) > 1 and max(map(len, heading)) <= 12:
        heading = (
            [f"{name} {unit}".strip() for name, unit in zip(above, heading, strict=True)]
            if all(above)
            else heading
        )
    names = [*heading, *[""] * max(widths)][: max(widths)]
    columns = [
        Column(
            name or f"column {place + 1}", [row[place] if place < len(row := rows[n]) else "" for n in body]
        )
        for place, name in enumerate(names)
    ]
    preamble = "\n".join(" ".join(rows[number]) for number in filled[: max(start - bool(heading), 0)])
    return DatedTable(columns, [number + 1 for number in body], preamble)


def lines_text(lines: Sequence[int]) -> str:
    """Such as “lines 4, 9 and 12”."""
    return f"line{'s' * (len(lines) > 1)} {listed([str(line) for line in lines], most=6)}"


def _starts_data(rows: Rows, filled: list[int], at: int) -> bool:
    row = rows[filled[at]]
    names = rows[filled[at - 1]] if at else []
    for place, cell in enumerate(row):
        is_named = place < len(names) and bool(_DATED.search(names[place].casefold()))
        if is_date(cell) or (is_named and is_serial(cell)):
            following = [rows[number] for number in islice(filled, at + 1, at + 3)]
            dated = [
                place < len(each) and (is_date(each[place]) or is_serial(each[place])) for each in following
            ]
            # Account details may hold dates too, but are not followed by more of them with figures.
            alike = [each for each, has_date in zip(following, dated, strict=True) if has_date]
            is_last = not following and any(map(is_figure, row))
            if is_last or (
                alike and (dated[0] or any(map(is_figure, row))) and any(map(is_figure, alike[0]))
            ):
                return True
    return False
