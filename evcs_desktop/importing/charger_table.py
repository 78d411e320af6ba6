"""A charger catalogue as a table: a CSV or XLSX file, or cells pasted from a spreadsheet.

The first row that has the headings names the columns, in any order. A table is taken whole or not at all.
"""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..model.pricing.chargers import MAX_MODELS, PORT_COUNTS, ChargerPrice, check_catalogue, contradiction
from ..model.units import FOOT
from ..model.values import MAX_PRICE
from ..model.wording import listed, printable
from ..records.cells import Rows, record_bytes, rows_of
from ..records.figures import figures_of, unit_of
from ..records.questions import AmbiguityError, Answers, answer
from ..storage.files import naming, write_bytes
from ..storage.text import inert

_LONGEST = 60
_MOST_FAULTS = 8
_METRES = {"m": 1.0, "ft": FOOT, "feet": FOOT}
_YES_OR_NO = {"Yes": True, "No": False, "True": True, "False": False, "1": True, "0": False}


class Field(NamedTuple):
    """A column. One with neither `limits` nor `words` is text."""

    heading: str
    limits: tuple[float, float] | None = None
    words: Mapping[str, Any] | None = None
    """The first word for a value is the one that is written."""
    unit: str = ""
    aliases: tuple[str, ...] = ()


_MONEY = (0.0, MAX_PRICE)
_COUNTS = {str(count): count for count in PORT_COUNTS}
FIELDS = {
    "model": Field("Name"),
    "product": Field("Model", aliases=("product",)),
    "allowed": Field("Allowed", words=_YES_OR_NO),
    "is_outlet": Field("Kind", words={"Charger": False, "Outlet": True}),
    "ports": Field("Ports", words=_COUNTS),
    "mount": Field("Mount", words={"Wall": "wall", "Pedestal": "pedestal", "Post": "pedestal"}),
    "unit": Field("Price", _MONEY, aliases=("unit", "unit price")),
    "least_amps": Field("Lowest current", (6, 100), unit="A"),
    "most_amps": Field("Highest current", (6, 100), unit="A", aliases=("current", "amps")),
    "lowest_volts": Field("Lowest voltage", (100, 1000), unit="V"),
    "highest_volts": Field("Highest voltage", (100, 1000), unit="V"),
    "phases": Field("Phases", words={"1": 1, "3": 3}),
    "circuits": Field("Circuits", words=_COUNTS),
    "sharing": Field("Sharing", words={"None": "none", "Own ports": "charger", "Site": "site"}),
    "terminal": Field("Terminal", aliases=("largest terminal",)),
    "cord": Field("Cord", (0.5, 30), unit="m", aliases=("cord length",)),
    "installation": Field("Install", _MONEY, aliases=("installation",)),
    "maintenance": Field("O&M", _MONEY, aliases=("maintenance", "upkeep")),
    "fee": Field("Fee", _MONEY, aliases=("port fee",)),
    "dismantling": Field("Decommissioning", _MONEY, aliases=("dismantling", "remove")),
}
_REQUIRED = ("ports", "mount", "unit")
_PRICES = ("installation", "maintenance", "dismantling")
_KEYS = {name: key for key, field in FIELDS.items() for name in (field.heading.casefold(), *field.aliases)}


class ReadCatalogue(NamedTuple):
    rows: tuple[ChargerPrice, ...]
    notes: list[str]
    """What was left out or assumed."""
    keys: tuple[str, ...]
    """The fields that the table has."""

    def added_to(self, catalogue: Sequence[ChargerPrice]) -> list[ChargerPrice]:
        """A row that is there already changes only in the table's columns."""
        rows = {row.title: row for row in catalogue}
        for new in self.rows:
            given = {key: value for key, value in values_of(new).items() if key in self.keys}
            rows[new.title] = row_of(values_of(rows.get(new.title, new)) | given)
        return list(rows.values())


def values_of(row: ChargerPrice) -> dict[str, Any]:
    """By the keys of `FIELDS`."""
    lowest, highest = row.volts or (None, None)
    volts = {"lowest_volts": lowest, "highest_volts": highest}
    return {key: volts[key] if key in volts else getattr(row, key) for key in FIELDS}


def row_of(values: Mapping[str, Any]) -> ChargerPrice:
    """The reverse of `values_of`. One voltage alone is both ends of the range."""
    given: dict[str, Any] = dict.fromkeys(_PRICES, 0.0)
    given |= {key: value for key, value in values.items() if value is not None}
    ends = [given.pop(key) for key in ("lowest_volts", "highest_volts") if key in given]
    return ChargerPrice(**given, volts=(ends[0], ends[-1]) if ends else None)


def read_catalogue(path: Path, answers: Answers) -> ReadCatalogue:
    """Raises InputError, which names the bad cells; or AmbiguityError, until `answers` settle a question."""
    try:
        return catalogue_of(rows_of(record_bytes(path, answers), answers), answers)
    except AmbiguityError:
        raise
    except InputError:
        with naming(path):
            raise


def pasted_catalogue(text: str, answers: Answers) -> ReadCatalogue:
    """As `read_catalogue`, from the clipboard's text."""
    return catalogue_of(rows_of(text.encode("utf-8-sig", "replace"), answers), answers)


def catalogue_of(table: Rows, answers: Answers) -> ReadCatalogue:
    top, columns = _columns(table)
    lines = [number for number in range(top + 1, len(table)) if any(table[number])]
    if len(lines) > MAX_MODELS:
        raise InputError(f"A catalogue holds at most {MAX_MODELS} rows; this table has {len(lines):,}.")
    cells = {
        (line, key): table[line][column]
        for line in lines
        for key, column in columns.items()
        if column < len(table[line]) and table[line][column]
    }
    # Together, so that any cell can settle the decimal mark for the rest.
    numeric = [place for place in cells if FIELDS[place[1]].limits]
    numbers = figures_of([cells[place] for place in numeric], "the table", answers)
    figures = dict(zip(numeric, numbers.tolist(), strict=True))
    rows = []
    faults = []
    for line in lines:
        values = {}
        for key, column in columns.items():
            try:
                text = cells.get((line, key), "")
                values[key] = _value(key, text, figures.get((line, key)), table[top][column], answers)
            except ValueError as error:
                faults.append(f"Row {line + 1}, {FIELDS[key].heading}: {error}.")
        if len(values) == len(columns):
            rows.append(row_of(values))
            faults += [f"Row {line + 1}: {reason}." for reason in [contradiction(rows[-1])] if reason]
    if faults:
        more = [f"And {len(faults) - _MOST_FAULTS} more."] * (len(faults) > _MOST_FAULTS)
        raise InputError("\n".join(["The table has bad cells.", *faults[:_MOST_FAULTS], *more]))
    check_catalogue(rows)
    return ReadCatalogue(tuple(rows), _notes(table[top], columns), tuple(columns))


def save_catalogue(path: Path, rows: Sequence[ChargerPrice]) -> None:
    """As CSV, in metres. The byte-order mark lets Excel see UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(field.heading + f" ({field.unit})" * bool(field.unit) for field in FIELDS.values())
    writer.writerows([_text(FIELDS[key], value) for key, value in values_of(row).items()] for row in rows)
    write_bytes(path, text.getvalue().encode("utf-8-sig"))


def _columns(table: Rows) -> tuple[int, dict[str, int]]:
    """The row of headings, and each field's column."""
    for top, cells in enumerate(table[:20]):
        keys = [_KEYS.get(" ".join(cell.partition("(")[0].casefold().split())) for cell in cells]
        if set(_REQUIRED) <= set(keys):
            for key in (key for key in keys if key and keys.count(key) > 1):
                raise InputError(f"Row {top + 1} has two columns for {FIELDS[key].heading}; delete one.")
            return top, {key: column for column, key in enumerate(keys) if key}
    raise InputError(
        "No row has the headings Ports, Mount and Price. Include the row of headings; "
        "a saved catalogue shows them all."
    )


def _value(key: str, text: str, figure: float | None, heading: str, answers: Answers) -> Any:
    """None for an empty cell. Raises ValueError with what is wrong."""
    field = FIELDS[key]
    quoted = f"“{printable(text[:30])}”"
    if not text:
        if key in _REQUIRED:
            raise ValueError("it is empty")
        return None
    if field.words:
        for word, value in field.words.items():
            if word.casefold() == text.casefold().removesuffix(".0"):
                return value
        raise ValueError(f"{quoted} is not {listed([_text(field, each) for each in _choices(field)], 'or')}")
    if field.limits is None or figure is None:
        text = printable(re.sub(r"^'(?=[=+@-])", "", text))
        if len(text) > _LONGEST:
            raise ValueError(f"it has more than {_LONGEST} characters")
        return re.sub(r"\s*mm2$", " mm²", text) if key == "terminal" else text
    if math.isnan(figure):
        raise ValueError(f"{quoted} is not a number")
    if key == "cord":
        figure *= _metres_in(text, heading, answers)
    elif (unit := unit_of(text)).isalpha() and not _is_unit_of(field, unit):
        raise ValueError(f"{quoted} is not in {field.unit or 'plain money'}")
    low, high = field.limits
    if not low <= figure <= high:
        raise ValueError(f"{quoted} is not between {low:g} and {high:,.0f} {field.unit}".strip())
    return figure


def _is_unit_of(field: Field, unit: str) -> bool:
    """Money may have a currency's code."""
    return unit.upper().startswith(field.unit) if field.unit else len(unit) == 3 and unit.isupper()


def _metres_in(text: str, heading: str, answers: Answers) -> float:
    unit = (unit_of(text) or heading.partition("(")[2].strip(" )")).casefold()
    unit = unit or answer(answers, "unit", "the cords have no unit.", {"m": "Metres", "ft": "Feet"})
    if unit not in _METRES:
        raise ValueError(f"“{printable(unit[:30])}” is not m or ft")
    return _METRES[unit]


def _notes(headings: Sequence[str], columns: Mapping[str, int]) -> list[str]:
    unknown = [
        f"“{printable(cell[:30])}”" for at, cell in enumerate(headings) if cell and at not in columns.values()
    ]
    unpriced = [FIELDS[key].heading for key in _PRICES if key not in columns]
    notes = [f"Columns that were not read: {listed(unknown)}."] * bool(unknown)
    return notes + [f"With no column for {listed(unpriced, 'or')}, that is free in new rows."] * bool(
        unpriced
    )


def _choices(field: Field) -> list[Any]:
    return list(dict.fromkeys((field.words or {}).values()))


def _text(field: Field, value: Any) -> str:
    if value is None:
        return ""
    if field.words:
        return next(word for word, meant in field.words.items() if meant == value)
    if field.limits is None:
        return inert(value)
    # Three decimals could be read as thousands.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.6f}".rstrip("0").rstrip("."))
