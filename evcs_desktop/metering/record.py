"""Turns a meter's readings into a checked record of demand, and says what is wrong with it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError, Progress, no_progress
from ..model.geometry import Bools, Floats
from ..model.wording import counted, listed
from ..records.cells import record_bytes, rows_of
from ..records.moments import DAY, HOUR, MINUTE, as_datetime, moment_text, month_of
from ..records.questions import Answers
from ..records.table import dated_table
from ..records.units import UNITS
from ..storage.files import naming
from .green_button import green_button_readings, is_xml
from .readings import Note, Readings
from .tabular import tabular_readings

_SHORTEST_RUN = 8
"""So many equal steps in a row are an interval of their own, and not readings that are missing."""
_SPIKE = 2.0
"""A peak this many times that of every other day may be a fault of the meter."""
_LONGEST_RECORD = 20 * 366 * DAY
_MOST_KW = 1e6


class Record(NamedTuple):
    """The arrays are [interval], in order of time."""

    starts: Floats
    lengths: Floats
    kw: Floats
    notes: tuple[Note, ...]

    @property
    def peak_kw(self) -> float:
        return float(self.kw.max())

    @property
    def peak_at(self) -> float:
        """The start of the interval."""
        return float(self.starts[self.kw.argmax()])

    @property
    def interval_minutes(self) -> float:
        """That of most of the record."""
        lengths, kinds = np.unique(self.lengths, return_inverse=True)
        return float(lengths[np.bincount(kinds, self.lengths).argmax()]) / MINUTE

    @property
    def days(self) -> float:
        """From its start to its end, gaps included."""
        return float(self.starts[-1] + self.lengths[-1] - self.starts[0]) / DAY

    @property
    def covered_days(self) -> float:
        """A year with a tenth missing still counts as a year. Otherwise gaps do not count."""
        read = float(self.lengths.sum()) / DAY
        return self.days if self.days >= 364 and read >= 330 else read


def read_record(path: Path, answers: Answers, progress: Progress = no_progress) -> Record:
    """Raises AmbiguityError for what the file leaves open and `answers` do not say."""
    with naming(path):
        data = record_bytes(path, answers)
        if is_xml(data):
            meters = green_button_readings(data, answers)
        else:
            table = dated_table(rows_of(data, answers, progress))
            progress(0.5, "Reading dates")
            meters = tabular_readings(table, answers)
        progress(0.9, "Checking the record")
        record = _summed([_record(readings) for readings in meters])
        if not 0 < record.peak_kw < _MOST_KW:
            raise InputError(f"its peak would be {record.peak_kw:,.0f} kW. Check the column and its unit.")
        if record.days * DAY > _LONGEST_RECORD:
            first, last = (moment_text(record.starts[at]) for at in (0, -1))
            raise InputError(f"its dates run from {first} to {last}. One of them is likely mistyped.")
        record = _unmasked(record)
        return record._replace(notes=tuple(dict.fromkeys((*record.notes, *_doubts(record)))))


def _record(readings: Readings) -> Record:
    notes = list(readings.notes)
    is_energy, factor = UNITS[readings.unit]
    order = np.lexsort((-readings.values, readings.moments))
    moments = readings.moments[order]
    values = readings.values[order] * factor
    is_first = np.diff(moments, prepend=-np.inf) > 0
    notes += _repeats(moments, values, is_first)
    moments = moments[is_first]
    values = values[is_first]
    if len(moments) < 2:
        raise InputError("it has only one time. A record needs the date and time of each interval.")
    at_end = readings.at_end
    if is_energy and _is_register(values):
        notes.append(
            Note("register", "The readings only rise, so they were taken as the meter's running total.")
        )
        lengths = np.diff(moments)
        lengths[_is_spring_change(moments[:-1], lengths - np.median(lengths))] -= HOUR
        moments = moments[:-1]
        values = np.diff(values)
        at_end = False
    elif readings.lengths is not None:
        lengths = readings.lengths[order][is_first]
    else:
        lengths = _spacings(-moments[::-1])[::-1] if at_end else _spacings(moments)
    if not (abs(lengths) <= _LONGEST_RECORD).all() and readings.lengths is not None:
        raise InputError("the length of one of its readings is not a possible one. Download it again.")
    if is_energy and np.median(lengths) > HOUR:
        raise InputError(
            "its readings are energy over more than an hour, which cannot give a peak. Ask the utility "
            "for 15-minute data, or type the peak demand from the bills."
        )
    if readings.unit.startswith("kVA"):
        notes.append(Note("apparent", "The readings are in kVA, so they need no power factor."))
    with np.errstate(over="ignore"):  # An absurd peak is refused later.
        kw = values * HOUR / lengths if is_energy else values
    return Record(moments - lengths * at_end, lengths, kw, tuple(notes))


def _is_register(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) >= 24 and bool((steps >= 0).all() and (steps > 0).mean() > 0.5)


def _spacings(starts: Floats) -> Floats:
    """Each reading lasts until the next, but no longer than the interval of the steady readings before it."""
    steps = np.diff(starts)
    steps = np.append(steps, steps[-1])
    run = np.cumsum(np.diff(steps, prepend=-1) != 0) - 1
    run_lengths = np.bincount(run)
    is_steady = (run_lengths >= min(_SHORTEST_RUN, run_lengths.max()))[run]
    latest = np.maximum.accumulate(np.where(is_steady, np.arange(len(steps)), is_steady.argmax()))
    return np.minimum(steps, steps[latest])


def _repeats(moments: Floats, values: Floats, is_first: Bools) -> list[Note]:
    """Of readings at one time the highest is kept, as they are sorted."""
    differs = ~is_first & (np.diff(values, prepend=np.nan) != 0)
    at_change = ~is_first & _is_change_night(moments)
    days, counts = np.unique(moments[~is_first] // DAY, return_counts=True)
    # A night is a clock change only if no more than its hour is repeated.
    step = np.diff(moments[is_first]).min(initial=HOUR)
    at_change &= np.isin(moments // DAY, days[counts <= HOUR / step])
    notes = []
    if at_change.any():
        nights = listed(sorted({moment_text(each)[:10] for each in moments[at_change]}))
        notes.append(
            Note("clock", f"The clocks went back on {nights}; the higher readings of that hour were kept.")
        )
    for repeated, how in (
        (~is_first & ~differs, "exactly"),
        (differs, "with another value; the highest was kept"),
    ):
        if len(times := moments[repeated & ~at_change]):
            count = counted(len(times), "reading")
            notes.append(Note("repeat", f"Repeated {how}: {count}, the first at {moment_text(times[0])}."))
    return notes


def _is_change_night(moments: Floats) -> Bools:
    """In the small hours of a Sunday in a month when clocks change somewhere."""
    months = month_of(moments) % 12 + 1
    return (moments // DAY % 7 == 3) & (moments % DAY <= 3 * HOUR) & np.isin(months, (3, 4, 9, 10, 11))


def _is_spring_change(ends: Floats, missing: Floats) -> Bools:
    return (missing == HOUR) & _is_change_night(ends)


def _summed(records: list[Record]) -> Record:
    """Meters side by side add up. One that replaced another simply follows it."""
    if len(records) == 1:
        return records[0]
    if len({record.interval_minutes for record in records}) > 1:
        raise InputError("it holds several meters with different intervals. Keep one meter in the file.")
    starts, first, places = np.unique(
        np.concatenate([record.starts for record in records]), return_index=True, return_inverse=True
    )
    lengths = np.concatenate([record.lengths for record in records])[first]
    kw = np.bincount(places, np.concatenate([record.kw for record in records])).astype(float)
    added = Note("meters", f"The file holds {len(records)} meters, which were added together.")
    return Record(starts, lengths, kw, (added, *(note for record in records for note in record.notes)))


def _unmasked(record: Record) -> Record:
    """Some utilities divide each hour into four equal quarters. That is still an hourly record."""
    if record.interval_minutes >= 60 or len(np.unique(record.kw)) < 3:
        return record
    hours, first, places = np.unique(record.starts // HOUR, return_index=True, return_inverse=True)
    is_flat = np.bincount(places, record.kw != record.kw[first][places]) == 0
    if len(hours) < 6 or not is_flat.all():
        return record
    note = Note("coarse", "All readings within each hour are equal, so this is hourly data divided up.")
    return Record(hours * HOUR, np.full(len(hours), float(HOUR)), record.kw[first], (*record.notes, note))


def _doubts(record: Record) -> list[Note]:
    notes = _gaps(record)
    minutes = record.interval_minutes
    if minutes > 60:
        notes.append(
            Note("coarse", "Each reading was taken as the highest demand of its period, as on a bill.")
        )
    elif minutes > 15:
        notes.append(
            Note(
                "coarse",
                f"Averages over {minutes:g} minutes understate the 15-minute peak that the codes ask for.",
            )
        )
    lengths = np.unique(record.lengths) / MINUTE
    if len(lengths) > 1 and minutes <= 60:
        notes.append(
            Note("mixed", f"The record mixes intervals of {listed([f'{m:g}' for m in lengths])} minutes.")
        )
    if len(negative := record.starts[record.kw < 0]):
        first = moment_text(negative[0])
        notes.append(
            Note("negative", f"Negative: {counted(len(negative), 'reading')}, the first at {first}.")
        )
    if any(note.code == "negative" for note in (*record.notes, *notes)):
        notes.append(
            Note("negative", "Solar power or a battery hides load from the meter, and can bar this method.")
        )
    elsewhere = record.kw[record.starts // DAY != record.peak_at // DAY]
    if record.days >= 7 and record.peak_kw > _SPIKE * elsewhere.max(initial=0):
        notes.append(
            Note("spike", "The peak is more than twice that of any other day. It was kept; check it.")
        )
    days = record.covered_days
    if days < 29.9:
        notes.append(
            Note(
                "short",
                f"The record covers {days:.3g} days. That is too short: the NEC asks for at least 30, "
                "and the Canadian code for 12 months.",
            )
        )
    elif days < 364:
        notes.append(
            Note(
                "short",
                f"The record covers {days:.0f} days, short of a year. The NEC then asks for 15-minute "
                "data with seasonal loads added, and the Canadian code for 12 months.",
            )
        )
    return notes


def _gaps(record: Record) -> list[Note]:
    if record.interval_minutes > 60:
        return []
    ends = (record.starts + record.lengths)[:-1]
    missing = record.starts[1:] - ends
    is_change = _is_spring_change(ends, missing)
    notes = []
    if is_change.any():
        nights = listed([f"{as_datetime(each):%Y-%m-%d}" for each in ends[is_change]])
        notes.append(Note("clock", f"The clocks went forward on {nights}, so an hour is skipped."))
    missing[is_change] = 0
    if count := int((missing > 0).sum()):
        longest = missing.argmax()
        text = (
            f"The record has {counted(count, 'gap')}, {missing.clip(0).sum() / HOUR:,.4g} hours in all; "
            f"the longest is from {moment_text(ends[longest])} to {moment_text(record.starts[longest + 1])}."
        )
        notes.append(Note("gap", text))
    return notes
