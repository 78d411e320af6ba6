"""Turns bytes of unknown encoding into text, and delimited text into rows."""

import codecs
import csv
import io
import re

from ..errors import InputError

MAX_LINES = 50_000
_MOST_TRAILING = 20_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    start = data[:2000]
    if encoding == "utf-8" and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes  # slow to load, and seldom needed

        if _is_korean(data):
            return data.decode("cp949")
        guess = from_bytes(
            data, cp_isolation=["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "mac_roman"]
        ).best()
        text = str(guess) if guess else data.decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("this is not a text file.")
    return text


def _is_korean(data: bytes) -> bool:
    """A few words are too little for statistics, but other code pages seldom spell only common syllables."""
    try:
        words = re.findall(r"[^\x00-\x7f]+", data.decode("cp949"))
    except UnicodeDecodeError:
        return False
    letters = "".join(words)
    common = all("가" <= letter <= "힣" and len(letter.encode("euc-kr")) == 2 for letter in set(letters))
    return common and len(letters) > len(words)


def split_rows(text: str, most_lines: int = MAX_LINES) -> list[list[str]]:
    """Cells are separated by tabs, semicolons, commas, bars or spaces, whichever most lines have."""
    # Spreadsheets can save a million empty rows at the end; a few are kept, as they may be aisles.
    text = text[: len(text.rstrip(" \t\r\n,;")) + _MOST_TRAILING]
    lines = re.split(r"\r*\n|\r", text, maxsplit=most_lines)
    if len(lines) > most_lines:
        raise InputError(f"the text is over the limit of {most_lines:,} lines.")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].rstrip(" "), re.IGNORECASE):
        separator = declared[1]
        lines[0] = ""
    else:
        separator = max("\t;,|", key=lambda mark: (sum(mark in line for line in lines), text.count(mark)))
        if (
            sum(separator in line for line in lines)
            < sum(bool(re.search(r"^\s*\S +\S( |$)", line)) for line in lines) / 2
        ):
            return [line.split() for line in lines]
    try:
        return list(csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError) as error:
        raise InputError(f"the text cannot be split into cells ({error}).") from error


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
