"""A price list as a file of its own, to reuse across projects."""

from pathlib import Path

import msgspec

from ..errors import InputError
from ..model.pricing.prices import Prices
from ..model.validation import check_prices
from .files import naming, read_bytes, write_bytes
from .text import decode_text

SUFFIX = ".evcsprices"
_FORMAT = "evcs-prices"
_VERSION = 2


class _PriceList(msgspec.Struct):
    format: str
    version: int
    currency: str
    prices: msgspec.Raw


def save_prices(path: Path, prices: Prices, currency: str) -> None:
    listed = _PriceList(_FORMAT, _VERSION, currency, msgspec.Raw(msgspec.json.encode(prices)))
    write_bytes(path, msgspec.json.format(msgspec.json.encode(listed), indent=1))


def load_prices(path: Path) -> tuple[Prices, str]:
    """The prices, and their currency symbol."""
    with naming(path):
        try:
            listed = msgspec.json.decode(decode_text(read_bytes(path, 2**20)), type=_PriceList)
            if listed.format != _FORMAT:
                raise InputError("this is not a price list.")
            if listed.version > _VERSION:
                raise InputError(
                    "this price list is from a newer EVCS Desktop. Update the program to load it."
                )
            prices = msgspec.json.decode(listed.prices, type=Prices)
        except (msgspec.DecodeError, RecursionError) as error:
            raise InputError(f"the file is damaged or is no price list ({error}).") from error
        check_prices(prices)
        return prices, listed.currency[:8]
