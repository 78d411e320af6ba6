"""Opens a DXF file, as far as it is whole."""

import io
import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

from ezdxf import recover
from ezdxf.audit import AuditError, Auditor
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from ..errors import CancelledError, InputError, Progress
from ..model.wording import counted
from .cad import TOO_MANY
from .cad_entities import clean
from .dxf_records import RECORD, check_size, take_plain
from .source import MAX_SHAPES, Shape

CUT_SHORT = "the drawing is damaged: the file is cut short. Copy it again, or save it as DXF again."
_ENDING = re.compile(rb"\n\s*0\s*\n(EOF\b|ENDSEC\s*\Z)", re.IGNORECASE)
_COMMA = re.compile(rb"(\n *(?:[1-5]\d|1[1-4]\d|2[1-3]\d)\r?\n *-?\d+),(?=\d+(?:[eE][-+]?\d+)?\r?\n)")
"""In the value of a group code that holds a real number."""
_ANY_COMMA = re.compile(rb",\d+(?:[eE][-+]?\d+)?\r?\n")
"""Far quicker to search for."""
_HARMFUL = {
    AuditError.INVALID_FLOATING_POINT_VALUE: "faulty number",
    AuditError.INVALID_INTEGER_VALUE: "faulty number",
    AuditError.DECODING_ERROR: "text with unreadable letters",
    AuditError.UNDEFINED_BLOCK: "insert of a block that is not in the file",
    AuditError.REMOVED_INVALID_GRAPHIC_ENTITY: "faulty entity",
    AuditError.REMOVED_ENTITY_WITH_INVALID_OWNER_HANDLE: "faulty entity",
    AuditError.INVALID_SPLINE_DEFINITION: "faulty entity",
    AuditError.INVALID_SPLINE_CONTROL_POINT_COUNT: "faulty entity",
    AuditError.INVALID_SPLINE_FIT_POINT_COUNT: "faulty entity",
    AuditError.INVALID_SPLINE_KNOT_VALUE_COUNT: "faulty entity",
    AuditError.INVALID_EXTRUSION_VECTOR: "faulty entity",
}
"""The repairs that change or drop something that is drawn. The others mend tables and handles."""
_PADDED = re.compile(rb"\nSECTION[ \t]")
"""ezdxf finds no sections in a file whose lines end in spaces."""
_TAIL = 1_000_000

logging.getLogger("ezdxf").setLevel(logging.CRITICAL)


class _Watched(io.BytesIO):
    """Lets the user cancel while ezdxf reads."""

    def __init__(self, data: bytes, progress: Progress) -> None:
        super().__init__()
        stream = io.BytesIO(data)

        def batches() -> Iterator[list[bytes]]:
            while lines := stream.readlines(50_000):
                progress(0.3 + 0.3 * stream.tell() / len(data), "Reading the drawing")
                yield lines

        # No code of ours runs for each line.
        self.readline = partial(next, chain.from_iterable(batches()), b"")  # type: ignore[method-assign]


class Loaded(NamedTuple):
    drawing: Drawing
    plain: Mapping[str, list[Shape]]
    """The shapes that are not in `drawing`, by the name of their block in lower case."""
    whole: bool
    repairs: list[str]


def load_drawing(data: bytes, progress: Progress) -> Loaded:
    """Mends what can be mended, and says what that changed."""
    whole = True
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            whole = b"\0EOF\0" in data[-_TAIL:]
            if data.count(b"AcDbEntity\0") + data.count(b"\0LINE\0\x08") > MAX_SHAPES:
                raise InputError(f"the drawing has {TOO_MANY}")
            return Loaded(Drawing.load(_watched_tags(data, progress)), {}, whole, [])
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = data.decode("utf-16", errors="replace").encode()
        if b"SECTION" not in data[:100_000]:
            raise InputError("this is not a DXF drawing.")
        data = data.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n")
        if b"\n" not in data or _PADDED.search(data, 0, 100_000):
            data = b"\n".join(line.rstrip() for line in data.splitlines())
        check_size(data)
        whole = b"ENTITIES" in data and bool(_ENDING.search(data[-_TAIL:]))
        data = data if whole else _closed_off(data)
        data, commas = _COMMA.subn(rb"\1.", data) if _ANY_COMMA.search(data) else (data, 0)
        rest, plain = take_plain(data, progress)
        drawing, auditor = recover.read(_Watched(rest, progress), errors="replace")
        repairs = [f"Read {counted(commas, 'decimal comma')} as points."] * bool(commas)
        return Loaded(drawing, _decoded(plain, drawing), whole, repairs + _repairs(auditor))
    except (CancelledError, InputError, MemoryError):
        raise
    except Exception as error:  # ezdxf raises many kinds on a damaged file
        reason = str(error)[:150] or type(error).__name__
        raise InputError(
            f"the drawing is damaged ({reason}). Save it as DXF again." if whole else CUT_SHORT
        ) from error


def _watched_tags(data: bytes, progress: Progress) -> Iterator[Any]:
    for number, tag in enumerate(binary_tags_loader(data)):
        if number % 5000 == 0:
            progress(min(0.6, 6 * number / len(data)), "Reading the drawing")
        yield tag


def _decoded(plain: Mapping[str, list[Shape]], drawing: Drawing) -> dict[str, list[Shape]]:
    is_unicode = (drawing.loaded_dxfversion or "") >= "AC1021"

    @cache
    def name(raw: str) -> str:
        return raw.encode("latin-1").decode("utf-8" if is_unicode else drawing.encoding, errors="replace")

    layer = cache(lambda raw: clean(name(raw)))
    return {
        name(block).casefold(): [
            s if s.layer == layer(s.layer) else s._replace(layer=layer(s.layer)) for s in shapes
        ]
        for block, shapes in plain.items()
    }


def _repairs(auditor: Auditor) -> list[str]:
    harmful = [entry for entry in (*auditor.fixes, *auditor.errors) if entry.code in _HARMFUL]
    if not harmful:
        return []
    kinds = Counter(_HARMFUL[AuditError(entry.code)] for entry in harmful)
    causes = ", ".join(f"{kind} ({count:,})" for kind, count in kinds.items())
    return [f"The file is damaged, and its repair changed or dropped something: {causes}. Check the drawing."]


def _closed_off(data: bytes) -> bytes:
    """Without its last record, which is unfinished. ezdxf would drop the whole section that is left open."""
    ends = [record.end() for record in RECORD.finditer(data, max(len(data) - _TAIL, 0))]
    return data[: ends[-1]] + b"ENDSEC\n0\nEOF\n" if ends else data
