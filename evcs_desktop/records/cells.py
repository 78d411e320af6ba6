"""The cells of a text file, a workbook, or a ZIP file that holds one."""

import io
import unicodedata
import zipfile
import zlib
from datetime import datetime, time, timedelta
from pathlib import Path

from ..errors import InputError, Progress, no_progress
from ..storage.files import read_bytes
from ..storage.text import decode_text, split_rows
from .questions import Answers, answer
from .workbooks import read_workbook, refuse_huge

MAX_BYTES = 60 * 2**20
MAX_ROWS = 600_000
"""A year of minutes, and a little more."""
MAX_COLUMNS = 400
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_PACKED_KINDS = (".csv", ".tsv", ".txt", ".xml", ".xlsx", ".json")

Rows = list[list[str]]


class Exact(str):
    """A number that a workbook stores as one. Its point is a decimal point, whatever the other cells use."""

    __slots__ = ()


def record_bytes(path: Path, answers: Answers) -> bytes:
    """The file's content; of a ZIP file, that of the record in it."""
    data = read_bytes(path, MAX_BYTES)
    if not data.startswith(_ZIP):
        return data
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        refuse_huge(archive)
        names = archive.namelist()
        if "[Content_Types].xml" in names or "mimetype" in names:
            return data
        names = [name for name in names if name.lower().endswith(_PACKED_KINDS) and "__MACOSX" not in name]
        if not names:
            raise InputError("the ZIP file holds no CSV, XML or XLSX file.")
        if len(names) > 1:
            names = [answer(answers, "part", "the ZIP file holds several files.", {n: n for n in names})]
        return archive.read(names[0])
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise InputError("the file is damaged, or has a password. Download or save it again.") from error


def rows_of(data: bytes, answers: Answers, progress: Progress = no_progress) -> Rows:
    """Trimmed cells. A row's place in the list is its line in the file, from 0."""
    if data.startswith(_OLD_OFFICE) or b"opendocument" in data[:100]:
        raise InputError(
            "this kind of workbook cannot be read, or it has a password. Save it as .xlsx or .csv."
        )
    if data.startswith(b"%PDF"):
        raise InputError("this is a PDF, not a table. Ask for the data as CSV or XLSX.")
    if not data.startswith(_ZIP):
        rows = split_rows(decode_text(data), MAX_ROWS)
        return [[_plain(cell) for cell in row] for row in rows]
    book = read_workbook(data, MAX_ROWS, MAX_COLUMNS, progress)
    sheets = {name: [[_text(value) for value in row] for row in rows] for name, rows in book.items()}
    filled = {name: sum(map(any, rows)) for name, rows in sheets.items()}
    # A cover or a summary is much shorter than the data.
    long = {name: name for name, count in filled.items() if count and 4 * count > max(filled.values())}
    if len(long) > 1:
        return sheets[answer(answers, "sheet", "the workbook has several sheets of data.", long)]
    return sheets[next(iter(long))] if long else []


def _text(value: object) -> str:
    if isinstance(value, datetime):
        # A workbook keeps a time as a fraction of a day, so 00:15 can come back as 00:14:59.999.
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, time):
        value = timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second + value.microsecond / 1e6
        )
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(value)
    return "" if value is None else _plain(str(value))


def _plain(cell: str) -> str:
    """With full-width digits and fixed spaces as ordinary ones."""
    return (cell if cell.isascii() else unicodedata.normalize("NFKC", cell)).strip()
