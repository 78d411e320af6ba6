"""A meter's readings from a table: a row for each interval, or a row for each day with a column for each."""

import re
from collections import Counter

import numpy as np

from ..errors import InputError
from ..model.geometry import Bools, Floats
from ..model.wording import counted, listed
from ..records.figures import figures_of, is_figure, unit_of
from ..records.moments import DAY, HOUR, MINUTE, clock_of
from ..records.questions import Answers, answer
from ..records.table import Column, DatedTable, lines_text
from ..records.units import UNITS, unit_in
from .readings import Note, Readings

_END = r"end|to\b|until|bis\b|fin\b|slutt|he\b"
_NOT_LOAD = (
    r"cost|price|charge\b|amount|rate\b|[$€£%°]|temp|deg|id\b|number|no\b|account|meter$|serial|year|month"
    r"|day\b|hour$|hour end|he$|duration|interval$|length|minutes|factor|pf\b|kvar|reactive|volt|current"
    r"|quality|flag|status|channel|index|offset"
)
_EXPORT = r"export|generat|receiv|solar|produc|feed|einspeis"
_NOT_ELECTRIC = re.compile(
    r"\b(gas|therms?|ccf|m3|water|gal\w*|kvarh?|export\w*|received|generat\w+)\b", re.I
)
_FEWEST_DAY_COLUMNS = 23


def tabular_readings(table: DatedTable, answers: Answers) -> list[Readings]:
    """One for each meter."""
    dates = [column for column in table.columns if column.has_dates]
    if not dates:
        raise InputError("no column of dates was found.")
    others = [column for column in table.columns if column not in dates]
    kept, notes = _electric_rows(others, len(table.lines))
    times = _times_of_day(others)
    if len(times) >= _FEWEST_DAY_COLUMNS:
        readings = _by_day(table, dates[0], times, others, kept, answers)
    else:
        readings = _by_interval(table, dates, others, kept, answers)
    per_row = len(readings.values) // len(table.lines)
    kept = np.repeat(kept, per_row)
    usable = kept & np.isfinite(readings.moments) & np.isfinite(readings.values)
    if not usable.any():
        raise InputError("no row has both a date and a reading of electricity.")
    if (kept & ~usable).any():
        lines = np.unique(np.repeat(table.lines, per_row)[kept & ~usable]).tolist()
        notes.append(Note("left-out", f"Left out for want of a date or a reading: {lines_text(lines)}."))
    named = [each for each in others if each.says(r"meter(?! read)|service (id|point)|mpan|nmi|zählpunkt")]
    named = [each for each in named if not each.says("kw|wh") and 4 * len(set(each.cells)) <= len(each.cells)]
    meters = np.repeat(named[0].cells if named else [""] * len(table.lines), per_row)
    return [
        Readings(
            readings.moments[own],
            readings.values[own],
            readings.unit,
            None if readings.lengths is None else readings.lengths[own],
            readings.at_end,
            (*readings.notes, *notes),
            meter,
        )
        for meter in dict.fromkeys(meters[usable].tolist())
        for own in [usable & (meters == meter)]
    ]


def _electric_rows(columns: list[Column], count: int) -> tuple[Bools, list[Note]]:
    """Rows of gas, water or export are known by a word in a column of type or unit."""
    kept = np.ones(count, dtype=bool)
    words = set()
    for column in columns:
        if column.says("type|unit|uom|service|commodity|fuel|channel|direction|flow|register"):
            foreign = {cell for cell in set(column.cells) if _NOT_ELECTRIC.search(cell)}
            kept &= ~np.isin(column.cells, list(foreign))
            words |= foreign
    text = f"Left out: {counted(count - kept.sum(), 'row')} of {listed([f'“{w}”' for w in sorted(words)])}."
    return kept, [Note("left-out", text)] * bool(words)


def _times_of_day(columns: list[Column]) -> list[tuple[float, Column]]:
    """The columns whose headings are times, or the numbers of the hours."""
    times = [(clock, each) for each in columns if (clock := clock_of(each.name)) is not None]
    hours = [(re.fullmatch(r"(?:h|he|hr|hour) ?(\d\d?)|(\d\d?)", each.words), each) for each in columns]
    numbered = [(int(found[1] or found[2]), each) for found, each in hours if found]
    step = HOUR if len(numbered) <= 25 else DAY / len(numbered)
    return times or [(number * step, each) for number, each in numbered]


def _by_day(
    table: DatedTable,
    dates: Column,
    times: list[tuple[float, Column]],
    others: list[Column],
    kept: Bools,
    answers: Answers,
) -> Readings:
    (days,) = table.moments([(dates, None)], answers)
    clocks = np.array([clock for clock, _ in times])
    at_end = bool(clocks[0] > 0)
    if at_end and clocks[-1] == 0:
        clocks[-1] = DAY
    cells = [cell for row in zip(*(column.cells for _, column in times), strict=True) for cell in row]
    moments = (days.seconds[:, None] // DAY * DAY + clocks).ravel()
    unit = _unit(times[0][1], others, kept, table.preamble, answers)
    return Readings(moments, figures_of(cells, "the readings", answers), unit, at_end=at_end)


def _by_interval(
    table: DatedTable, dates: list[Column], others: list[Column], kept: Bools, answers: Answers
) -> Readings:
    clocks = [column for column in others if column.has_clocks and not column.says("duration|length")]
    # Where a file has both, local time reads better than UTC.
    dates = sorted(dates, key=lambda column: column.says("utc|gmt"))
    start_date, end_date = _start_and_end(dates)
    start_clock, end_clock = _start_and_end(clocks)
    pairs = []
    if start_clock or (start_date and not end_clock) or (start_date and end_date):
        pairs.append((start_date or dates[0], start_clock))
    has_start = bool(pairs)
    if end_date or end_clock:
        pairs.append((end_date or dates[0], end_clock))
    first, *ends = table.moments(pairs, answers)
    moments = first.seconds
    at_end = not has_start
    hours = [each for each in others if each.says(r"hour$|hour (end|beg|start)|hr$|he$|stunde$|heure$")]
    if hours and not clocks and not np.nan_to_num(moments % DAY).any():
        numbers = figures_of(hours[0].cells, hours[0].name, answers)
        moments = moments + numbers * HOUR
        at_end = bool(np.nanmin(numbers, initial=1) > 0)
    lengths = _lengths(moments, ends[0].seconds, end_date is None, kept) if ends else None
    column, notes = _load_column([each for each in others if each not in (*clocks, *hours)], answers)
    if np.nanmax(abs(first.offsets), initial=-1) == 0:
        notes.append(Note("zone", "The file's times are in UTC, and are shown so."))
    unit = _unit(column, others, kept, table.preamble, answers)
    return Readings(
        moments, figures_of(column.cells, column.name, answers), unit, lengths, at_end, tuple(notes)
    )


def _start_and_end(columns: list[Column]) -> tuple[Column | None, Column | None]:
    starts = [column for column in columns if not column.says(_END)]
    ends = [column for column in columns if column.says(_END)]
    return starts[0] if starts else None, ends[0] if ends else None


def _lengths(starts: Floats, ends: Floats, same_date: bool, kept: Bools) -> Floats | None:
    """An end such as 00:14 or 00:14:59 is the last minute or second of its interval."""
    lengths = (ends - starts) % DAY if same_date else ends - starts
    lengths = np.ceil(lengths / MINUTE)
    lengths = (lengths + (lengths % 5 == 4)) * MINUTE
    known = lengths[kept & (lengths > 0)]
    if not len(known):
        return None
    # Across a clock change the two ends are an hour too far apart, or too near.
    usual = np.median(known)
    return np.where((lengths > 0) & (lengths != usual + HOUR), lengths, usual)


def _load_column(columns: list[Column], answers: Answers) -> tuple[Column, list[Note]]:
    figures = [column for column in columns if column.is_mostly(is_figure)]
    if "column" in answers:
        chosen = answer(
            answers, "column", "there is no such column of figures.", {c.name: c.name for c in figures}
        )
        return next(column for column in figures if column.name == chosen), []
    notes = [
        Note("negative", f"“{column.name}” shows that the building generates some of its own power.")
        for column in figures
        if column.says(_EXPORT)
        and np.nan_to_num(figures_of(column.cells, column.name, {"decimal": "point"})).any()
    ]
    loads = [column for column in figures if not column.says(_EXPORT)]
    with_unit = [
        column for column in loads if unit_in(column.words) and not column.says(r"cost|price|rate\b|[$€£]")
    ]
    loads = with_unit or [column for column in loads if not column.says(_NOT_LOAD)]
    for worse in ("kva", "net|cumul|total|register|reading"):
        loads = [column for column in loads if not column.says(worse)] or loads
    if not loads:
        raise InputError("no column of kWh or kW was found. Give the readings a heading such as “kWh”.")
    kinds = Counter(UNITS[unit][0] for column in loads if (unit := unit_in(column.words)))
    if len(loads) == 2 and len(kinds) == 2:
        loads = [column for column in loads if not UNITS[unit_in(column.words)][0]]
        notes.append(Note("columns", f"The file has both energy and demand; “{loads[0].name}” was read."))
    if len(loads) > 1:
        chosen = answer(
            answers, "column", "several columns could be the load.", {c.name: c.name for c in loads}
        )
        loads = [column for column in loads if column.name == chosen]
    return loads[0], notes


def _unit(column: Column, others: list[Column], kept: Bools, preamble: str, answers: Answers) -> str:
    """By the answer, the column's heading, its cells, a column of units, or the lines above the table."""
    rows = np.flatnonzero(kept).tolist()
    unit_columns = [each for each in others if each.says("units?$|unit of|uom|einheit|enhet")]
    sources = (
        [column.words],
        {unit_of(cell) for cell in set(column.cells)},
        {each.cells[row] for each in unit_columns for row in rows},
        re.findall(r"\w+", preamble),
    )
    question = f"nothing says whether “{column.name}” is energy or demand."
    for number, texts in enumerate(() if "unit" in answers else sources):
        units = sorted({unit for text in texts if (unit := unit_in(text))})
        if len(units) == 1:
            return units[0]
        if units and number < len(sources) - 1:
            raise InputError(f"the rows mix {listed(units)}. Keep those of one unit.")
    choices = {
        name: f"{name} in each interval" if is_energy else name for name, (is_energy, _) in UNITS.items()
    }
    return answer(answers, "unit", question, choices)
