"""Things on the clipboard."""

from collections.abc import Sequence

import msgspec
from msgspec.structs import replace

from ..errors import InputError
from ..model.edits.items import Item, with_features
from ..model.garage.items import Feature, Level, Stall

MIME_TYPE = "application/x-evcs-items"


def encode_items(items: Sequence[Item]) -> bytes:
    """Risers belong to several levels and are left out. So are labels, which must stay unique."""
    stalls = [replace(item, label="") for item in items if isinstance(item, Stall)]
    return msgspec.json.encode(
        (stalls, with_features(Level(0), [item for item in items if isinstance(item, Feature)]))
    )


def decode_items(data: bytes) -> list[Item]:
    try:
        stalls, level = msgspec.json.decode(data, type=tuple[list[Stall], Level])
    except msgspec.DecodeError as error:
        raise InputError("What is on the clipboard comes from another version of the program.") from error
    return [*stalls, *level.features]
