"""Green Button XML: an Atom feed of NAESB ESPI entries.

An `IntervalBlock` belongs to the `MeterReading` whose address its own starts with, and that links to the
`ReadingType` that has the unit. Where links are missing, the type that came last before the block holds.
"""

import re
from collections import defaultdict
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..errors import InputError
from ..model.wording import counted
from ..records.questions import Answers, answer
from ..storage.text import decode_text
from .readings import Note, Readings

_UNITS = {"72": "Wh", "38": "W", "71": "kVAh", "61": "kVA"}
_RECEIVED = "19"
_LATEST = 4.1e9


def is_xml(data: bytes) -> bool:
    return data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def green_button_readings(data: bytes, answers: Answers) -> list[Readings]:
    """One for each meter."""
    root = _parsed(data)
    entries = root.findall(".//{*}entry") or [root]
    types = {
        address: found
        for entry in entries
        if (found := entry.find(".//{*}ReadingType")) is not None
        for address in _links(entry, "self")
    }
    type_of_series = {
        address: types[related]
        for entry in entries
        if entry.find(".//{*}MeterReading") is not None
        for address in _links(entry, "self")
        for related in _links(entry, "related")
        if related in types
    }
    series: dict[tuple[str, Element | None], list[Element]] = defaultdict(list)
    latest = root.find(".//{*}ReadingType")
    for entry in entries:
        if (found := entry.find(".//{*}ReadingType")) is not None:
            latest = found
        if readings := entry.findall(".//{*}IntervalReading"):
            addresses = _links(entry, "self") + _links(entry, "up")
            owner = next((each for each in type_of_series for a in addresses if a.startswith(f"{each}/")), "")
            series[owner.partition("/MeterReading")[0], type_of_series.get(owner, latest)] += readings
    if not series:
        raise InputError("this XML file has no Green Button interval readings.")
    return _electric(series, root, answers)


def _electric(
    series: dict[tuple[str, Element | None], list[Element]], root: Element, answers: Answers
) -> list[Readings]:
    """Of each meter, the finest series of power or energy that it drew."""
    offset = _number(root, "tzOffset")
    notes = [Note("zone", "The file names no time zone, so its times are in UTC.")] * bool(np.isnan(offset))
    if _number(root, "dstOffset") > 0:
        notes.append(Note("zone", "Times are in standard time all year."))
    by_meter: dict[str, Readings] = {}
    left_out = 0
    for (meter, kind), elements in sorted(series.items(), key=lambda each: -len(each[1])):
        code = _text(kind, "uom")
        if _text(kind, "flowDirection") == _RECEIVED and any(_number(each, "value") for each in elements):
            notes.append(
                Note("negative", "The building also sends power out, so it generates some of its own.")
            )
        if (code and code not in _UNITS) or _text(kind, "flowDirection") == _RECEIVED or meter in by_meter:
            left_out += 1
            continue
        choices = {"Wh": "Wh in each interval", "kWh": "kWh in each interval", "W": "W", "kW": "kW"}
        unit = _UNITS.get(code) or answer(answers, "unit", "the file does not name its unit.", choices)
        power = np.nan_to_num(_number(kind, "powerOfTenMultiplier")).clip(-12, 12) - 3 * unit.startswith(
            "kVA"
        )
        starts, lengths, values = (
            np.array([_number(each, name) for each in elements]) for name in ("start", "duration", "value")
        )
        lengths = np.where(np.isnan(lengths), _number(kind, "intervalLength"), lengths)
        usable = (starts > 0) & (starts < _LATEST) & np.isfinite(values)
        if not usable.all():
            notes.append(
                Note("left-out", f"Left out: {counted((~usable).sum(), 'reading')} with no time or value.")
            )
        moments = starts[usable] + np.nan_to_num(offset).clip(-86_400, 86_400)
        known = lengths[usable] if (lengths[usable] > 0).all() else None
        by_meter[meter] = Readings(moments, values[usable] * 10.0**power, unit, known, meter=meter)
    if not by_meter:
        raise InputError("the file has no readings of electricity that the building drew.")
    if left_out:
        notes.append(Note("left-out", f"Left out: {left_out} series of gas, export or coarser readings."))
    return [readings._replace(notes=tuple(notes)) for readings in by_meter.values()]


def _parsed(data: bytes) -> Element:
    text = decode_text(data).lstrip()
    if re.search(r"<!(DOCTYPE|ENTITY)", text, re.IGNORECASE):
        raise InputError("this is a web page or an XML file with a document type, not Green Button data.")
    try:
        return ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"the XML is damaged at line {error.position[0]}. Download it again.") from error


def _links(entry: Element, relation: str) -> list[str]:
    return [
        link.get("href", "").rstrip("/") for link in entry.findall("{*}link") if link.get("rel") == relation
    ]


def _text(element: Element | None, name: str) -> str:
    return "" if element is None else (element.findtext(f".//{{*}}{name}") or "").strip()


def _number(element: Element | None, name: str) -> float:
    """NaN if it is missing."""
    try:
        return float(_text(element, name))
    except ValueError:
        return np.nan
