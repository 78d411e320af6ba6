"""Reads a column of dates and times, however they are spelled.

A moment is the seconds on the local clock since the start of 1970, which was a Thursday. The order of day,
month and year is settled for the whole column: an order is out if it makes a date that does not exist, or
scatters the dates over decades. If two orders are left and they differ, the user is asked.
"""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.geometry import Floats
from .questions import Answers, answer

MINUTE = 60
HOUR = 3600
DAY = 86_400
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = 25_569
"""The day number that spreadsheets give to 1 January 1970."""
_LONGEST_SPAN = 9 * 366
_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
"""Where the year, the month and the day stand."""
_MONTH_NAMES = (
    "jan ene gen",
    "feb fev",
    "mar mrz maa mrt",
    "apr avr abr",
    "may mai mei mag maj",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic des",
)
"""How the months start in English, French, German, Spanish, Italian, Portuguese, Dutch and Scandinavian."""
_MONTHS = {start: month for month, starts in enumerate(_MONTH_NAMES, 1) for start in starts.split()}
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3} | {
    f"{zone}{season}T": hours + (season == "D")
    for zone, hours in {"A": -4, "E": -5, "C": -6, "M": -7, "P": -8, "AK": -9, "H": -10}.items()
    for season in "SD"
}
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|(?=\s*[ap]\.?\s?m))"
    r"\s*(?:(?P<half>[ap])\.?\s?m\b\.?|uhr|h)?"
    r"\s*(?P<zone>[a-z]{1,4})?\s*(?:(?P<shift>[-+]\d\d):?(?P<part>\d\d)?)?"
)
_TIME = re.compile(_CLOCK, re.IGNORECASE)
_TIME_AT_END = re.compile(rf"(?:(?<=\d)T|,?\s+(?:at\s+|[-–]\s+)?){_CLOCK}$", re.IGNORECASE)
_RANGE_END = re.compile(r"(?<=:\d\d)\s*(?:\s[-–]|–|\sto)\s*[^a-z]*\d:\d\d[^-]*$", re.IGNORECASE)
_PACKED = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[T ]?([0-2]\d)([0-5]\d)(\d\d)?(Z)?)?")


class Moments(NamedTuple):
    seconds: Floats
    """NaN where a cell is no date."""
    offsets: Floats
    """Seconds ahead of UTC, where a cell says; else NaN."""


class _Stamp(NamedTuple):
    numbers: tuple[int, int, int]
    orders: tuple[str, ...]
    """Those that its spelling allows."""
    clock: float
    offset: float


def is_date(text: str) -> bool:
    """With or without a time. Bare numbers are not, though `moments_of` takes those that could be."""
    stamp = _stamp(text)
    return stamp is not None and any(_day(stamp.numbers, order) is not None for order in stamp.orders)


def is_serial(text: str) -> bool:
    """Whether it could be a spreadsheet's day number or a Unix time of recent decades."""
    return _serial(text) is not None


def clock_of(text: str) -> float | None:
    """The seconds since midnight of a time of day. Of a range such as “00:15 - 00:30”, its start."""
    text = re.sub(r"^(\d?\d:\d\d)-\d?\d:\d\d$", r"\1", _RANGE_END.sub("", text))
    parts = _TIME.fullmatch(text)
    found = _clock(parts) if parts and (":" in text or parts["half"] or "h" in text) else None
    return found and found[0]


def moments_of(cells: Sequence[str], lines: Sequence[int], answers: Answers) -> Moments:
    """`lines` are the cells' own, for messages."""
    stamps = [_stamp(cell) for cell in cells]
    first_at: dict[tuple[tuple[int, int, int], tuple[str, ...]], int] = {}
    for place, stamp in enumerate(stamps):
        if stamp:
            first_at.setdefault(stamp[:2], place)
    unsettled = {numbers: place for (numbers, orders), place in first_at.items() if len(orders) > 1}
    allowed = [order for order in _ORDERS if any(order in o for _, o in first_at if len(o) > 1)]
    order = _order(unsettled, allowed, cells, lines, answers) if unsettled else ""
    days = {key: _day(key[0], order if len(key[1]) > 1 else key[1][0]) for key in first_at}
    seconds = np.full(len(cells), np.nan)
    offsets = np.full(len(cells), np.nan)
    for place, stamp in enumerate(stamps):
        if stamp and (day := days[stamp[:2]]) is not None:
            seconds[place] = day * DAY + stamp.clock
            offsets[place] = stamp.offset
        elif not stamps[place] and not first_at and (serial := _serial(cells[place])):
            seconds[place], offsets[place] = serial
    return Moments(seconds, offsets)


def is_weekend(days: np.ndarray) -> np.ndarray:
    """Of days since 1970."""
    return (days + 3) % 7 >= 5


def month_of(moments: Floats) -> np.ndarray:
    """Months since the start of 1970."""
    return moments.astype("datetime64[s]").astype("datetime64[M]").astype(int)


def as_datetime(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=round(seconds))


def moment_text(seconds: float) -> str:
    """Such as 2024-03-10 02:15."""
    return as_datetime(seconds).isoformat(" ", "minutes")


def _order(
    dates: dict[tuple[int, int, int], int],
    allowed: list[str],
    cells: Sequence[str],
    lines: Sequence[int],
    answers: Answers,
) -> str:
    readings = {order: [_day(numbers, order) for numbers in dates] for order in allowed}
    places = list(dates.values())
    real = [any(days[at] is not None for days in readings.values()) for at in range(len(places))]
    broken = {
        order: [
            place for place, day, is_real in zip(places, days, real, strict=True) if is_real and day is None
        ]
        for order, days in readings.items()
    }
    fitting = [order for order in allowed if not broken[order]]
    if not fitting:
        first, second = (broken[order][0] for order in allowed[:2])
        raise InputError(
            f"line {lines[first]} has “{cells[first]}” and line {lines[second]} has “{cells[second]}”, so "
            "day and month change places. A spreadsheet may have converted some dates; use the original file."
        )
    spans = {order: np.ptp([day for day in readings[order] if day is not None] or [0]) for order in fitting}
    fitting = [order for order in fitting if spans[order] <= _LONGEST_SPAN] or fitting
    if all(readings[order] == readings[fitting[0]] for order in fitting):
        return fitting[0]
    at = next(at for at in range(len(places)) if len({readings[order][at] for order in fitting}) > 1)
    spelled = {order: as_datetime((readings[order][at] or 0) * DAY) for order in fitting}
    choices = {order: f"{day.day} {day:%B %Y}" for order, day in spelled.items()}
    question = f"“{cells[places[at]]}” on line {lines[places[at]]} can be {' or '.join(choices.values())}."
    return answer(answers, "dates", question, choices)


def _day(numbers: tuple[int, int, int], order: str) -> int | None:
    """Since 1970."""
    year, month, day = (numbers[place] for place in _ORDERS[order])
    year += 2000 * (year < 100)
    try:
        return (date(year, month, day) - _EPOCH.date()).days if 1970 <= year < 2200 else None
    except ValueError:
        return None


def _stamp(text: str) -> _Stamp | None:
    if not 5 < len(text) < 80:
        return None
    text = text.lstrip("'")
    if packed := _PACKED.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in packed.groups()[:6])
        clock = hour * HOUR + minute * MINUTE + second
        return _Stamp((year, month, day), ("year-first",), clock, 0 if packed[7] else np.nan)
    text = _RANGE_END.sub("", text)
    time: tuple[float, float] | None = (0.0, np.nan)
    if (parts := _TIME_AT_END.search(text)) and _date(text[: parts.start()]):
        time = _clock(parts)
        text = text[: parts.start()]
    found = _date(text)
    return _Stamp(*found, *time) if found and time else None


@lru_cache(maxsize=4096)
def _date(text: str) -> tuple[tuple[int, int, int], tuple[str, ...]] | None:
    if ":" in text:
        return None
    numbers = re.findall(r"\d+", text)
    plain = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode()
    words = re.findall(r"[a-z]{3,}", plain)
    # The last such word, as a weekday comes first and "mardi" starts like March.
    months = [month for word in words if (month := _MONTHS.get(word[:4]) or _MONTHS.get(word[:3]))]
    if len(words) > 2 or any(len(number) not in (1, 2, 4) for number in numbers):
        return None
    if months and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return (int(year), months[-1], int(day)), ("year-first",)
    if len(numbers) != 3 or len(words) > 1:
        return None
    values = int(numbers[0]), int(numbers[1]), int(numbers[2])
    if len(numbers[0]) == 4:
        return values, ("year-first",)
    return values, tuple(_ORDERS)[: 3 if len(numbers[2]) == len(numbers[0]) == 2 else 2]


def _clock(parts: re.Match[str]) -> tuple[float, float] | None:
    """The seconds since midnight, and ahead of UTC."""
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    zone = (parts["zone"] or "").upper()
    if hour > 24 or minute > 59 or second > 60:
        return None
    if parts["half"] and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"].lower() == "p")
    offset = _ZONES.get(zone, np.nan) * HOUR
    if shift := parts["shift"]:
        offset = int(shift) * HOUR + int(shift[0] + (parts["part"] or "0")) * MINUTE
    return hour * HOUR + minute * MINUTE + second, offset


def _serial(text: str) -> tuple[float, float] | None:
    if not re.fullmatch(r"\d{5,13}([.,]\d+)?", text):
        return None
    number = float(text.replace(",", "."))
    if 36_526 <= number < 73_051:
        return round((number - _SPREADSHEET_EPOCH) * DAY / MINUTE) * MINUTE, np.nan
    number /= 1000 if number > 1e11 else 1
    return (number, 0.0) if 9.4e8 < number < 4.1e9 else None
