"""Numbers, lengths and money as the user reads and types them."""

import math
import re

from ..errors import InputError
from .project import Display

FOOT = 0.3048
INCH = 0.0254
METRES_IN = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": INCH, "ft": FOOT, "us-ft": 1200 / 3937}
_NUMBER = r"[\d.,]+"
_FEET_AND_INCHES = re.compile(
    rf"(?:(?P<feet>{_NUMBER})\s*(?:'|ft)\s*-?\s*)?"
    rf"(?:(?P<inches>{_NUMBER})(?![\d/])\s*)?(?:(?P<over>\d+)/(?P<under>[1-9]\d*)\s*)?(?P<mark>\"|in)?"
)


def format_number(value: float, display: Display, places: int = 2, *, trim: bool = False) -> str:
    """With `trim`, as for an entry field: no trailing zeros and no grouping."""
    value = round(value * (1 + 1e-15), places) + 0.0  # A half goes away from zero, as on paper.
    text = f"{value:.{places}f}" if trim else f"{value:,.{places}f}"
    if trim and "." in text:
        text = text.rstrip("0").rstrip(".")
    return text.replace(",", "\u00a0").replace(".", ",") if display.decimal == "," else text


def format_money(value: float, display: Display, places: int = 2) -> str:
    sign = "−" if round(value, places) < 0 else ""
    number = format_number(abs(value), display, places)
    if display.decimal == ",":
        return f"{sign}{number}\u00a0{display.currency}".rstrip()
    space = "\u00a0" if display.currency[-1:].isalpha() else ""
    return f"{sign}{display.currency}{space}{number}"


def format_length(metres: float, display: Display, places: int = 2) -> str:
    if display.units == "metric":
        return f"{format_number(metres, display, places, trim=True)} m"
    feet, inches = divmod(round(abs(metres) / INCH, max(places - 2, 0)), 12)
    sign = "-" if metres < 0 and (feet or inches) else ""
    return f"{sign}{feet:.0f}'{format_number(inches, display, 2, trim=True)}\""


def length_unit(display: Display) -> tuple[str, float]:
    """The name of the unit for quantities and prices, and the metres in it."""
    return ("m", 1.0) if display.units == "metric" else ("ft", FOOT)


def parse_number(text: str, display: Display) -> float:
    """Takes a decimal comma or point. A mark is read as grouping only where the other is the project's."""
    bare = re.sub(r"[\s$€£¥%]", "", text.replace(display.currency, "")).replace("−", "-")
    grouping = "," if display.decimal == "." else "."
    if "," in bare and "." in bare:
        grouping = min(",.", key=bare.index)
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{grouping}\d{{3}})+([^\d{grouping}]\d*)?", bare):
        bare = bare.replace(grouping, "")
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", bare):
        raise InputError(f"“{text.strip()}” is not a number." if text.strip() else "Enter a number.")
    value = float(bare.replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"“{text.strip()}” is too large.")
    return value


def parse_length(text: str, display: Display) -> float:
    """Metres from `2.5`, `2,5 m`, `250cm`, `8'6"` or `8 ft 6 1/2 in`. A bare number is in metres or feet."""
    bare = text.strip().lower().translate(str.maketrans("′’″”−", "''\"\"-")).replace("''", '"')
    sign = -1 if bare.startswith("-") else 1
    bare = bare.removeprefix("-").strip()
    if metric := re.fullmatch(rf"({_NUMBER})\s*(mm|cm|m)?", bare):
        scale = METRES_IN[metric[2]] if metric[2] else length_unit(display)[1]
        return sign * scale * parse_number(metric[1], display)
    parts = _FEET_AND_INCHES.fullmatch(bare)
    if not parts or not (parts["feet"] or (parts["mark"] and (parts["inches"] or parts["over"]))):
        raise InputError(f"“{text.strip()}” is not a length. Type it like 2.5, 250 cm or 8'6\".")
    feet, inches = (parse_number(parts[name] or "0", display) for name in ("feet", "inches"))
    return sign * (feet * FOOT + (inches + int(parts["over"] or 0) / int(parts["under"] or 1)) * INCH)
