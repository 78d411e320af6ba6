"""Settles a sheet's scale, by checking its note, its dimensions and its stalls' size against each other."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import Progress
from ..model.geometry import Floats
from ..model.wording import listed
from .layers import stalls_on
from .lines import lengths_of, pieces_of
from .outlines import widths_of
from .pdf_text import Phrase
from .scale_notes import SCALES, agreed, dimension_votes, noted_scales
from .source import Shape, Source, all_points, with_points

_STANDARD = (
    48,
    50,
    64,
    96,
    100,
    120,
    125,
    128,
    150,
    192,
    200,
    240,
    250,
    300,
    360,
    400,
    480,
    500,
    600,
    720,
    1000,
    1200,
)
GUESSED_LENGTHS = (
    "Lengths may be 10 % off, and far more if other things were taken for stalls: "
    "measure one that you know, and set the scale."
)
USUAL_WIDTH = 2.5
_IMPERIAL_WIDTH = 2.68
_USUAL_WIDTHS = (2.2, 3.1)
_USUAL_DEPTH = 5.3
_SAME = 0.015
_FEWEST_STALLS = 4
_CONVINCING = 30
_MOST_TRIALS = 5
_FALLBACK = 200.0


class Scale(NamedTuple):
    x: float
    y: float
    note: str
    """Where it came from, and what speaks against it."""
    stalls: Floats
    """Those that it gives, as [stall, corner, xy] in metres on the ground."""
    barren: frozenset[str] = frozenset()
    """Large layers that have no stalls at this scale."""
    sure: bool = False
    """The user gave it, or the sheet states it and nothing speaks against it."""


def scale_text(scale: float) -> str:
    return f"1:{scale:.4g}"


def scaled(shapes: Sequence[Shape], x: float, y: float) -> list[Shape]:
    return with_points(shapes, all_points(shapes) * (x, y))


def settle_scale(
    shapes: list[Shape],
    phrases: Sequence[Phrase],
    given: float | None,
    progress: Progress,
    imperial: bool = False,
) -> Scale:
    """Shapes and phrases are in metres on the paper. On `imperial` paper, stalls are taken to be wider."""

    def tried(x: float, y: float, note: str) -> Scale:
        progress(0.5, f"Trying a scale of {scale_text(x)}")
        # Stalls are sought in any unit, so only a stretched sheet needs a copy.
        drawn = layers if x == y else Source(scaled(shapes, 1.0, y / x), "m").layers
        return Scale(x, y, note, *stalls_on(drawn, x))

    layers = Source(shapes, "m").layers
    noted = noted_scales(phrases)
    if given:
        differs = noted and not any(_same(given, scale) for scale in noted)
        note = f"Read at {scale_text(given)}, though the sheet prints {_listed(noted)}." if differs else ""
        return _checked(tried(given, given, note)._replace(sure=not differs))
    lines = pieces_of(shapes)[0]
    votes = dimension_votes(phrases, lines)
    measured = agreed(votes)
    stated = [tried(*claim) for claim in _claims(noted, votes)[:_MOST_TRIALS]]
    best = _likeliest(stated)
    if best and len(best.stalls) >= _FEWEST_STALLS and _is_usual(best):
        agrees = bool(measured and _same(measured.scale, best.x))
        best = best._replace(sure=best.x == best.y and best.x in noted and (agrees or not measured))
        # At a wrong scale the cells of a table can pass for a few stalls.
        if agrees or len(best.stalls) >= _CONVINCING:
            return best
    guess = _likeliest([tried(scale, scale, "") for scale in _from_repeats(lines)])
    if guess and len(guess.stalls) >= max(2 * _FEWEST_STALLS, 2 * len(best.stalls) if best else 0):
        scale = _rounded(guess.x * (_IMPERIAL_WIDTH if imperial else USUAL_WIDTH) / _width(guess), noted)
        cause = (
            f"At the sheet's own {scale_text(best.x)} few stalls would have a car's size"
            if best
            else "The sheet states no scale"
        )
        return tried(
            scale,
            scale,
            f"{cause}, so {scale_text(scale)} was guessed from the stalls' width. {GUESSED_LENGTHS}",
        )
    if best:
        return _checked(best)
    unknown = f"The sheet states no scale, and nothing shows it; {scale_text(_FALLBACK)} was assumed."
    return Scale(_FALLBACK, _FALLBACK, unknown, np.zeros((0, 4, 2)))


def _claims(noted: list[float], votes: Floats) -> list[tuple[float, float, str]]:
    """The scales along x and y that the sheet states, the most trusted first.

    Dimensions come before the note, as they stay true when a sheet is printed to fit the paper.
    """
    claims = []
    across = agreed(votes[votes[:, 2] > 0.999])
    up = agreed(votes[votes[:, 2] < 0.045])
    measured = agreed(votes)
    if across and up and _SAME < abs(across.scale / up.scale - 1) < 0.5:
        note = (
            f"The sheet is stretched: its dimensions give {scale_text(across.scale)} across and "
            f"{scale_text(up.scale)} upward. Both were used."
        )
        claims.append((across.scale, up.scale, note))
    elif measured and not any(_same(measured.scale, scale) for scale in noted):
        against = f", though the sheet prints {_listed(noted)}" * bool(noted)
        note = (
            f"Took the scale of {scale_text(measured.scale)} from {measured.dimensions} dimensions{against}."
        )
        claims.append((measured.scale, measured.scale, note))
    for scale in noted:
        note = f"Took the scale of {scale_text(scale)} from the sheet's note"
        if len(noted) > 1:
            note += f" (it prints {_listed(noted)}; views at the others were not read)"
        if measured and _same(measured.scale, scale):
            stretched = sum(x != y for x, y, _ in claims)
            claims.insert(stretched, (scale, scale, f"{note}; {measured.dimensions} dimensions agree."))
        elif measured:
            claims.append((scale, scale, f"{note}, though its dimensions give {scale_text(measured.scale)}."))
        else:
            claims.append((scale, scale, f"{note}; no dimension confirms it."))
    return claims


def _likeliest(scales: Sequence[Scale]) -> Scale | None:
    """The first that gives nearly the most stalls. Those of an odd width count for less."""
    scores = [len(scale.stalls) * (1 if _is_usual(scale) else 0.5) for scale in scales]
    return next(
        (scale for scale, score in zip(scales, scores, strict=True) if score >= 0.8 * max(scores)), None
    )


def _from_repeats(lines: Floats) -> list[float]:
    """The scales at which the lengths that repeat most are those of a stripe, through one row or two."""
    lengths = lengths_of(lines)
    lengths = lengths[(lengths > _USUAL_DEPTH / 2000) & (lengths < _USUAL_DEPTH / 20)]
    classes = Counter((np.log(lengths) * 25).round().tolist())
    ranked = sorted(classes, key=lambda size: -classes[size] * np.exp(size / 25))
    common = [float(np.exp(size / 25)) for size in ranked if classes[size] > _FEWEST_STALLS][:_MOST_TRIALS]
    scales: list[float] = []
    # The stripes of angled stalls are longer.
    for scale in (rows * _USUAL_DEPTH / length for length in common for rows in (1, 2, 1.25)):
        if all(abs(scale / other - 1) > 0.15 for other in scales):
            scales.append(scale)
    return [scale for scale in scales if SCALES[0] <= scale <= SCALES[1]][: _MOST_TRIALS + 2]


def _rounded(scale: float, noted: Sequence[float]) -> float:
    """To a usual scale, or a noted one on paper a size or two larger or smaller, if one is near."""
    reprints = [each * factor for each in noted for factor in (0.5, 0.5**0.5, 2**0.5, 2)]
    for choices, within in ((reprints, 0.13), (_STANDARD, 0.08)):
        nearest = min(choices, key=lambda each: abs(each / scale - 1), default=0)
        if abs(nearest / scale - 1) < within:
            return float(nearest)
    return float(round(scale))


def _checked(scale: Scale) -> Scale:
    if not len(scale.stalls) or _is_usual(scale):
        return scale
    doubt = f"At this scale the stalls are {_width(scale):.2f} m wide, which is unusual. Check the scale."
    return scale._replace(note=f"{scale.note} {doubt}".strip(), sure=False)


def _width(scale: Scale) -> float:
    return float(np.median(widths_of(scale.stalls))) if len(scale.stalls) else 0.0


def _is_usual(scale: Scale) -> bool:
    return _USUAL_WIDTHS[0] <= _width(scale) <= _USUAL_WIDTHS[1]


def _same(one: float, other: float) -> bool:
    return abs(one / other - 1) <= _SAME


def _listed(scales: Sequence[float]) -> str:
    return listed([scale_text(scale) for scale in scales])
