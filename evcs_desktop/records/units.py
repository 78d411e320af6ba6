"""Units of energy and power, as tables name them."""

import re

UNITS: dict[str, tuple[bool, float]] = {
    "kWh": (True, 1),
    "kW": (False, 1),
    "Wh": (True, 1e-3),
    "W": (False, 1e-3),
    "MWh": (True, 1e3),
    "MW": (False, 1e3),
    "kVAh": (True, 1),
    "kVA": (False, 1),
}
"""Whether each is of energy, and the factor to kWh or kW."""
_UNIT_NAMES = {name.casefold(): name for name in UNITS}


def unit_in(text: str) -> str:
    """The first that a heading or a cell names, as a key of `UNITS`; else empty."""
    text = re.sub(r"\b([km])[ _-]*(w|va)[ _·-]*(h?)\b", r"\1\2\3", text.casefold())
    text = re.sub(r"kilowatt ?hours?", "kwh", text)
    text = re.sub(r"kilowatts?", "kw", text)
    return next((_UNIT_NAMES[word] for word in re.findall(r"[a-z]+", text) if word in _UNIT_NAMES), "")
