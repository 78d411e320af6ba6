"""Gathers the characters of a PDF page into phrases, at whatever angle they are written."""

import ctypes
import math
from typing import Any, NamedTuple

import pypdfium2.raw as pdfium

MAX_CHARACTERS = 200_000
_STEP_WITHIN = 1.6
_STEP_BETWEEN = 1.15
_STEP_BETWEEN_DIGITS = 0.75
"""The longest step from one character to the next of a phrase, in font sizes: within one text object,
from one to the next, and there between digits, as the numbers of narrow stalls stand close."""


class Phrase(NamedTuple):
    text: str
    middle: tuple[float, float]
    direction: tuple[float, float]
    size: float


class _Character(NamedTuple):
    text: str
    x: float
    y: float
    along_x: float
    along_y: float
    size: float
    owner: int | None


def phrases_of(page: Any) -> list[Phrase]:
    """In the page's own coordinates."""
    text_page = page.get_textpage()
    runs: list[list[_Character]] = []
    spaced = False
    for index in range(min(text_page.count_chars(), MAX_CHARACTERS)):
        code = pdfium.FPDFText_GetUnicode(text_page, index)
        letter = chr(code) if code < 0x110000 else ""
        # pdfium gives a hyphen at the end of a line as code 2.
        letter = "-" if code == 2 else letter
        if pdfium.FPDFText_IsGenerated(text_page, index) == 1 or not letter.isprintable():
            spaced = spaced or letter == " "
            continue
        character = _character(text_page, index, letter)
        if runs and _follows(runs[-1][-1], character):
            runs[-1].append(character._replace(text=" " * spaced + letter))
        else:
            runs.append([character])
        spaced = False
    return [phrase for phrase in map(_phrase, runs) if phrase.text]


def _character(text_page: Any, index: int, letter: str) -> _Character:
    x = ctypes.c_double()
    y = ctypes.c_double()
    matrix = pdfium.FS_MATRIX()
    pdfium.FPDFText_GetCharOrigin(text_page, index, x, y)
    pdfium.FPDFText_GetMatrix(text_page, index, matrix)
    stretch = math.hypot(matrix.a, matrix.b) or 1.0
    size = abs(pdfium.FPDFText_GetFontSize(text_page, index)) * stretch
    owner = ctypes.cast(pdfium.FPDFText_GetTextObject(text_page, index), ctypes.c_void_p).value
    return _Character(letter, x.value, y.value, matrix.a / stretch, matrix.b / stretch, size, owner)


def _follows(last: _Character, new: _Character) -> bool:
    ahead = (new.x - last.x) * last.along_x + (new.y - last.y) * last.along_y
    aside = (new.y - last.y) * last.along_x - (new.x - last.x) * last.along_y
    reach = _STEP_WITHIN if last.owner == new.owner else _STEP_BETWEEN
    if last.text[-1].isdigit() and new.text.isalnum():
        reach = _STEP_BETWEEN_DIGITS if new.text.isdigit() else _STEP_BETWEEN
    return abs(aside) <= 0.3 * last.size and -0.1 * last.size <= ahead <= reach * last.size


def _phrase(run: list[_Character]) -> Phrase:
    first = run[0]
    last = run[-1]
    # The origins are at the left of each character's baseline.
    x = (first.x + last.x) / 2 + first.size * (0.28 * first.along_x - 0.35 * first.along_y)
    y = (first.y + last.y) / 2 + first.size * (0.28 * first.along_y + 0.35 * first.along_x)
    text = " ".join("".join(character.text for character in run).split())
    return Phrase(text[:200], (x, y), (first.along_x, first.along_y), first.size)
