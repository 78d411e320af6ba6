"""The number of stalls that a drawing states, to check what was found."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from .source import Shape

_STALLS = r"(?:parking|stalls?|spaces?|bays?|stellpl\w+|places?|plazas?|vagas?|posti)"
_NUMBER = r"(?<![\d.,'/x-])(\d,\d{3}|\d{1,4})(?![\d'\"%°º/x]|[.,]\d| ?(?:sf|m\b|m2|m²))"
_PARKING = re.compile(_STALLS, re.IGNORECASE)
_TOTAL = re.compile(r"total|provided|gesamt|summe", re.IGNORECASE)
_OTHER = re.compile(
    r"requir|req'?d|bi(ke|cycle)|motor|accessib|\bada\b|\bEV|compact|area|\bper\b", re.IGNORECASE
)
_PLAIN = re.compile(
    rf"\(?{_NUMBER}\)? (?:car |parking )*{_STALLS}|{_STALLS}(?: spaces)? ?[:=] ?{_NUMBER}", re.IGNORECASE
)
_FEWEST = 4
_MOST_TEXTS = 5000


def printed_counts(shapes: Sequence[Shape]) -> tuple[int, ...]:
    """Totals, in words or at the foot of a parking schedule. Failing those, notes such as “12 stalls”."""
    texts = [shape for shape in shapes if shape.text and len(shape.points) == 1][:_MOST_TEXTS]
    about = [shape for shape in texts if _PARKING.search(shape.text) and not _OTHER.search(shape.text)]
    if not about:
        return ()
    totals = [
        int(numbers[-1].replace(",", ""))
        for shape in about
        if _TOTAL.search(shape.text) and (numbers := re.findall(_NUMBER, shape.text, re.IGNORECASE))
    ]
    totals += _schedule_totals(texts, about)
    plain = [_PLAIN.fullmatch(shape.text) for shape in about]
    counts = totals or [int((found[1] or found[2]).replace(",", "")) for found in plain if found]
    return tuple(count for count in counts if count >= _FEWEST)


def count_note(counts: Sequence[int], found: int) -> tuple[bool, str]:
    """Whether the drawing bears out the number found, and a line that says so."""
    if found in (*counts, sum(counts)):
        return True, f"{found:,} stalls, as the drawing states"
    stated = min((*counts, sum(counts)), key=lambda count: abs(count - found))
    return (
        False,
        f"The drawing states {stated:,} stalls, but {found:,} were found. Check the rows against it.",
    )


def missed_numbers(labels: Sequence[str], texts: Sequence[Shape]) -> list[str]:
    """Where the stalls are numbered in a run, the numbers of that run that are written in none of them."""
    taken = {int(label) for label in labels if label.isdecimal()}
    if len(taken) < max(0.7 * len(labels), 2 * _FEWEST):
        return []
    times = Counter(int(shape.text) for shape in texts if shape.text.isdecimal() and len(shape.text) <= 5)
    missed: set[int] = set()
    for number in taken:
        for step in (-1, 1):
            other = number + step
            while other in times and other not in taken and other not in missed:
                missed.add(other)
                other += step
    # A number that is written twice may be a grid line's too, and its stall then has no label.
    return [str(number) for number in sorted(missed) if times[number] == 1]


def _schedule_totals(texts: Sequence[Shape], about: Sequence[Shape]) -> list[int]:
    """Numbers that are the sum of the column above them, under a heading that speaks of parking."""
    numbers = [shape for shape in texts if shape.text.isdecimal() and len(shape.text) <= 4]
    spots = np.reshape([shape.points[0] for shape in numbers], (-1, 2))
    values = np.array([int(shape.text) for shape in numbers])
    totals: dict[int, int] = {}
    for heading in about[:200]:
        offsets = spots - heading.points[0]
        below = np.flatnonzero(offsets[:, 1] < 0)
        if len(below) < 3:
            continue
        first = below[np.hypot(*offsets[below].T).argmin()]
        reach = np.hypot(*offsets[first]) / 2
        column = below[abs(spots[below, 0] - spots[first, 0]) < reach]
        column = column[np.argsort(-spots[column, 1])][:30]
        sums = np.cumsum(values[column])[1:-1] == values[column][2:]
        # Stalls that are numbered 1, 2, 3 add up too.
        totals |= {place: int(values[place]) for place in column[2:][sums][-1:] if values[place] > 3}
    return list(totals.values())
