"""Charging sessions, and the reading of a file of them."""

import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError, Progress, no_progress
from ..model.energy import SessionLog
from ..model.geometry import Floats
from ..model.wording import counted
from ..records.cells import record_bytes, rows_of
from ..records.figures import figures_of, is_figure
from ..records.moments import DAY, HOUR, MINUTE, moment_text
from ..records.questions import Answers, answer
from ..records.table import Column, DatedTable, dated_table, lines_text
from ..records.units import unit_in
from ..storage.files import naming

MAX_SESSIONS = 600_000
_LONGEST_STAY = 31 * DAY
_LONGEST_LOG = 5 * 366 * DAY
_MOST_KWH = 1000
_LEAVES = r"depart|disconn|unplug|plug ?out|end|stop|leav|to\b|until|finish|slutt|fin\b|abfahrt"
_DONE = r"done|complet|charg\w* (end|stop|finish)|(end|stop|finish)\w* (of )?charg"
_ENERGY = r"energ|charged|deliver|consum|usage|request"
_KWH_IN = {"kWh": 1.0, "Wh": 1e-3, "MWh": 1e3}


class Sessions(NamedTuple):
    """The arrays are [session], in order of arrival. Times are as in `records.moments`."""

    arrivals: Floats
    departures: Floats
    kwh: Floats
    """What the car asks for."""


def in_order(arrivals: Floats, departures: Floats, kwh: Floats) -> Sessions:
    order = np.lexsort((kwh, departures, arrivals))
    return Sessions(arrivals[order], departures[order], kwh[order])


def packed(sessions: Sessions) -> bytes:
    """Deflated little-endian 32-bit integers.

    First all arrivals in minutes, each since the one before; then all stays in minutes; then all Wh.
    """
    arrivals, departures = (np.round(times / MINUTE) for times in sessions[:2])
    columns = (
        np.diff(arrivals, prepend=0),
        np.maximum(departures - arrivals, 1),
        np.round(1000 * sessions.kwh),
    )
    return zlib.compress(np.concatenate(columns).astype("<i4").tobytes())


def unpacked(log: SessionLog) -> Sessions:
    damaged = InputError(f"The project's copy of {log.name} is damaged. Load the file of sessions again.")
    try:
        data = zlib.decompressobj().decompress(log.data, 12 * MAX_SESSIONS)
        steps, stays, wh = np.frombuffer(data, "<i4").reshape(3, -1).astype(float)
    except (zlib.error, ValueError) as error:
        raise damaged from error
    arrivals = steps.cumsum() * MINUTE
    is_sound = len(steps) and min(steps.min(), stays.min(), wh.min()) >= 0 and arrivals[0] < 1e10
    if not is_sound or np.ptp(arrivals) > _LONGEST_LOG or stays.max() * MINUTE > _LONGEST_STAY + MINUTE:
        raise damaged
    return Sessions(arrivals, arrivals + stays * MINUTE, wh / 1000)


def read_sessions(path: Path, answers: Answers, progress: Progress = no_progress) -> SessionLog:
    """From a table with each session's start, its end or length, and its energy."""
    with naming(path):
        table = dated_table(rows_of(record_bytes(path, answers), answers, progress))
        progress(0.5, "Reading dates")
        arrivals, departures, warnings = _times(table, answers)
        kwh = _energy(table, answers)
        faults = {
            "with no start": np.isnan(arrivals),
            "with no end": np.isnan(departures),
            "with no energy": ~(kwh > 0),
            "with an end that is not after the start": departures <= arrivals,
            "with a stay of over a month": departures - arrivals > _LONGEST_STAY,
            f"with over {_MOST_KWH:,} kWh": kwh > _MOST_KWH,
        }
        kept = np.ones(len(kwh), dtype=bool)
        for reason, is_faulty in faults.items():
            if lines := np.array(table.lines)[kept & is_faulty].tolist():
                warnings.append(
                    f"Left out of {path.name}: {counted(len(lines), 'row')} {reason} ({lines_text(lines)})."
                )
            kept &= ~is_faulty
        if not kept.any():
            raise InputError(f"none of its rows is a session. {' '.join(warnings)}")
        sessions = in_order(arrivals[kept], departures[kept], kwh[kept])
        if np.ptp(sessions.arrivals) > _LONGEST_LOG:
            first, last = (moment_text(sessions.arrivals[at]) for at in (0, -1))
            raise InputError(f"its sessions run from {first} to {last}, which is over five years.")
        return SessionLog(path.name, packed(sessions), tuple(warnings))


def _times(table: DatedTable, answers: Answers) -> tuple[Floats, Floats, list[str]]:
    dates = [column for column in table.columns if column.has_dates]
    lengths = [column for column in table.columns if column.says("duration|stay|dwell|dauer|length")]
    clocks = [each for each in table.columns if each not in (*dates, *lengths) and each.has_clocks]
    if not dates:
        raise InputError("no column of dates was found.")
    start_date, end_date = _start_and_end(dates)
    start_clock, end_clock = _start_and_end(clocks)
    pairs = [(start_date, start_clock), *[(end_date or start_date, end_clock)] * bool(end_date or end_clock)]
    start, *ends = table.moments([(date or dates[0], clock) for date, clock in pairs], answers)
    warnings = ["Its times are in UTC, and were taken as local."] * bool(
        np.nanmax(abs(start.offsets), initial=-1) == 0
    )
    if ends:
        # With one date for both times, an end before the start is on the next day.
        return (
            start.seconds,
            ends[0].seconds + DAY * (not end_date) * (ends[0].seconds < start.seconds),
            warnings,
        )
    if not lengths:
        raise InputError("no column says when the cars left, or how long they stayed.")
    length = min(lengths, key=lambda column: column.says("charg"))
    return start.seconds, start.seconds + _seconds(length, answers), warnings


def _start_and_end(columns: list[Column]) -> tuple[Column | None, Column | None]:
    """The time at which charging was done is the end only where no other is given."""
    ends = sorted(
        (each for each in columns if each.says(f"{_LEAVES}|{_DONE}")), key=lambda each: each.says(_DONE)
    )
    starts = [column for column in columns if column not in ends]
    ends += starts[1:2]
    return starts[0] if starts else None, ends[0] if ends else None


def _seconds(column: Column, answers: Answers) -> Floats:
    if column.is_mostly(lambda cell: ":" in cell):
        parts = [[*cell.split(":"), "0", "0"][:3] for cell in column.cells]
        return np.array([[float(p) if p.isdecimal() else np.nan for p in each] for each in parts]) @ (
            HOUR,
            MINUTE,
            1,
        )
    units = {"hours": HOUR, "minutes": MINUTE, "seconds": 1}
    said = [
        name
        for name, words in zip(units, (r"h\b|hr|hour", "min", r"s\b|sec"), strict=True)
        if column.says(words)
    ]
    question = f"nothing says what “{column.name}” is counted in."
    unit = (
        said[0] if said else answer(answers, "stays", question, {name: name.capitalize() for name in units})
    )
    return figures_of(column.cells, column.name, answers) * units[unit]


def _energy(table: DatedTable, answers: Answers) -> Floats:
    figures = [column for column in table.columns if column.is_mostly(is_figure) and not column.has_dates]
    named = [
        each
        for each in figures
        if unit_in(each.words) in _KWH_IN and not each.says(r"price|cost|per\b|meter")
    ]
    named = named or [column for column in figures if column.says(_ENERGY)] or figures
    if not named:
        raise InputError("no column of kWh was found.")
    if len(named) > 1 or "column" in answers:
        choices = {column.name: column.name for column in (figures if "column" in answers else named)}
        chosen = answer(answers, "column", "several columns could be a session's energy.", choices)
        named = [column for column in figures if column.name == chosen]
    unit = unit_in(named[0].words)
    if unit not in _KWH_IN or "unit" in answers:
        unit = answer(
            answers, "unit", f"nothing gives the unit of “{named[0].name}”.", {u: u for u in _KWH_IN}
        )
    return figures_of(named[0].cells, named[0].name, answers) * _KWH_IN[unit]
