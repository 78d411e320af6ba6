"""Opens a DXF file, as far as it is whole."""

import io
import logging
import re

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from ..errors import CancelledError, InputError, Progress

DWG_ADVICE = (
    "this is a DWG file, which cannot be read. In your CAD program, "
    "use Save As and choose DXF (or convert it with the free ODA File Converter), and import that."
)
CUT_SHORT = "the drawing is damaged: the file is cut short. Copy it again, or save it as DXF again."
_ENDING = re.compile(rb"\n\s*0\s*\n(EOF\b|ENDSEC\s*\Z)", re.IGNORECASE)
_RECORD = re.compile(rb"\n *0\r?\n(?=[A-Z])")
_PADDED = re.compile(rb"\nSECTION[ \t]")
"""ezdxf finds no sections in a file whose lines end in spaces."""
_TAIL = 1_000_000

logging.getLogger("ezdxf").setLevel(logging.CRITICAL)


class _Watched(io.BytesIO):
    """Lets the user cancel while ezdxf reads."""

    def __init__(self, data: bytes, progress: Progress) -> None:
        super().__init__(data)
        self._size = len(data)
        self._progress = progress
        self._lines = 0

    def readline(self, size: int | None = -1, /) -> bytes:
        self._lines += 1
        if self._lines % 5000 == 0:
            self._progress(0.6 * self.tell() / self._size, "Reading the drawing")
        return super().readline(size)


def load_drawing(data: bytes, progress: Progress) -> tuple[Drawing, bool]:
    """Also says whether the file is whole."""
    if data.startswith(b"AC10"):
        raise InputError(DWG_ADVICE)
    whole = True
    try:
        if data.startswith(b"AutoCAD Binary DXF"):
            whole = b"\0EOF\0" in data[-_TAIL:]
            return Drawing.load(binary_tags_loader(data)), whole
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = data.decode("utf-16", errors="replace").encode()
        if b"SECTION" not in data[:100_000]:
            raise InputError("this is not a DXF drawing.")
        data = data.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n")
        if b"\n" not in data or _PADDED.search(data, 0, 100_000):
            data = b"\n".join(line.rstrip() for line in data.splitlines())
        whole = b"ENTITIES" in data and bool(_ENDING.search(data[-_TAIL:]))
        return recover.read(_Watched(data if whole else _closed_off(data), progress), errors="replace")[
            0
        ], whole
    except (CancelledError, InputError, MemoryError):
        raise
    except Exception as error:  # ezdxf raises many kinds on a damaged file
        reason = str(error)[:150] or type(error).__name__
        raise InputError(
            f"the drawing is damaged ({reason}). Save it as DXF again." if whole else CUT_SHORT
        ) from error


def _closed_off(data: bytes) -> bytes:
    """Without its last record, which is unfinished. ezdxf would drop the whole section that is left open."""
    ends = [record.end() for record in _RECORD.finditer(data, max(len(data) - _TAIL, 0))]
    return data[: ends[-1]] + b"ENDSEC\n0\nEOF\n" if ends else data
