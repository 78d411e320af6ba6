"""Reads a column of numbers, whichever mark it has for decimals."""

import re
from collections.abc import Sequence

import numpy as np

from ..model.geometry import Floats
from .cells import Exact
from .questions import Answers, answer

_FIGURE = re.compile(
    r"'?(?P<open>\()?(?P<sign>[-+−–])?\s*(?:[A-Z]{0,3}[$€£¥]|[A-Z]{3}\b)?\s*(?P<inner>[-−–])?"
    r"(?P<digits>(?:\d{1,3}(?:[\s'’]\d{3})+(?!\d)|\d|[.,]\d)[\d.,]*)(?P<power>[eE][-+]?\d{1,2})?"
    r"\s*(?P<unit>[^\W\d_]{1,4}|[$€£¥%])?(?P<close>\)|-)?"
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,"}


def is_figure(text: str) -> bool:
    """Whether a cell is a number, perhaps with a currency or a unit."""
    parts = _FIGURE.fullmatch(text)
    return parts is not None and any(_value(parts, mark) is not None for mark in ".,")


def unit_of(text: str) -> str:
    """The letters after a number, as in “3.5 kWh”."""
    return (parts["unit"] or "") if (parts := _FIGURE.fullmatch(text)) else ""


def figures_of(cells: Sequence[str], name: str, answers: Answers) -> Floats:
    """NaN where a cell is no number. Asks about the decimal mark only if no cell of the column settles it."""
    matches = {text: _FIGURE.fullmatch(text) for text in cells if not isinstance(text, Exact)}
    readings = {
        mark: {text: _value(parts, mark) for text, parts in matches.items() if parts} for mark in ".,"
    }
    readable = {mark: sum(value is not None for value in each.values()) for mark, each in readings.items()}
    mark = "," if readable[","] > readable["."] else "."
    other = readings[".,".replace(mark, "")]
    differing = [text for text, value in readings[mark].items() if value != other[text]]
    if differing and readable["."] == readable[","]:
        example = differing[0]
        choices = {"point": "The point marks decimals", "comma": "The comma marks decimals"}
        question = f"“{example}” in “{name}” has either three decimals or a mark for thousands."
        mark = "." if answer(answers, "decimal", question, choices) == "point" else ","
    values = readings[mark]
    found = [float(text) if isinstance(text, Exact) else values.get(text) for text in cells]
    numbers = np.array(found, dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _value(parts: re.Match[str], decimal: str) -> float | None:
    grouping = "," if decimal == "." else "."
    whole, _, fraction = re.sub(r"[\s'’]", "", parts["digits"]).partition(decimal)
    if (grouping in whole and not _GROUPED[grouping].fullmatch(whole)) or not f"0{fraction}".isdecimal():
        return None
    value = float(f"0{whole.replace(grouping, '')}.{fraction}{parts['power'] or ''}")
    is_negative = parts["open"] or parts["inner"] or parts["close"] == "-" or parts["sign"] not in (None, "+")
    return -value if is_negative else value
