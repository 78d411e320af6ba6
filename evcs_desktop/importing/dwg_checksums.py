"""Finds damage in a DWG file by its objects' checksums, which ezdwg does not look at.

Without this, one changed bit moves or drops a line and nothing shows it.
"""

from collections.abc import Iterable
from functools import reduce

_SEED = 0xC0C1
_TABLE = [reduce(lambda crc, _: crc >> 1 ^ 0xA001 * (crc & 1), range(8), byte) for byte in range(256)]


def damaged_records(records: Iterable[Iterable[int]]) -> int:
    """Each record ends in its own CRC-16, so that of a sound one as a whole is zero."""
    damaged = 0
    for record in records:
        crc = _SEED
        for byte in record:
            crc = crc >> 8 ^ _TABLE[(crc ^ byte) & 0xFF]
        damaged += crc != 0
    return damaged
