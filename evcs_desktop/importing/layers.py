"""Decides which layers hold stalls, from their names and what is drawn on them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
import shapely

from ..model.geometry import Bools, Floats
from . import names
from .evidence import SMALL_CAR, doubts, long_axes, sound
from .imported import Role
from .lines import lengths_of, pieces_of
from .outlines import CAR, sized, widths_of
from .row_ends import posts_among
from .source import Shape
from .stalls import Found, Surroundings, covering, find_stalls, share_in_rows

ROLE_WORDS: dict[Role, re.Pattern[str]] = {
    "panels": names.PANEL,
    "kerbs": names.KERB,
    "columns": names.COLUMN,
    "walls": names.WALL,
    "solids": names.SOLID,
}
_FEWEST_UNNAMED = {False: 4, True: 8}
"""What a layer whose name says nothing must hold to count as stalls: as outlines, and between stripes."""
_FEWEST_MARKED = 16
_LARGE = 4000
_Promise = Literal["stalls", "perhaps", "silent", "none"]
Layers = Mapping[str, Sequence[Shape]]


def named_role(layer: str) -> Role | None:
    name = names.own_name(layer)
    if names.KERB.search(name):
        return "kerbs"
    if _says(names.NOT_STALL, name) or (names.DRAFTING.search(name) and "=" not in name):
        return None
    role = next((role for role, words in ROLE_WORDS.items() if words.search(name)), None)
    if role == "solids" and names.STALL.search(name.replace("numbered", "")):
        return role if names.says_plainly(names.SOLID, name) and not names.GARAGE.search(name) else None
    return role


def names_stalls(layer: str) -> bool:
    return _promise(layer) in ("stalls", "perhaps")


def stall_layers(layers: Layers, metres: float, barren: frozenset[str] = frozenset()) -> dict[str, int]:
    """The layers that hold stalls, with how many of a car's size.

    A telling name is believed. Other layers must hold stalls that have evidence, clear of those found.
    The `barren` ones are not searched again.
    """
    chosen, spare, _ = _chosen(layers, metres, barren)
    return {
        **_in_other_pens(layers, chosen, metres),
        **_completing(layers, spare, chosen, metres),
        **{layer: each.cars for layer, each in chosen.items()},
    }


def stalls_on(layers: Layers, metres: float) -> tuple[Floats, frozenset[str]]:
    """The outlines of the cars' stalls on the layers that hold some, and the large layers that are barren."""
    chosen, _, barren = _chosen(layers, metres)
    outlines = _outlines(chosen)
    return outlines[sized(outlines, CAR)], barren


def named_cars(layers: Layers, metres: float) -> int:
    """The part of `stall_layers` that is quickly known: the stalls on layers that are named for them."""
    return sum(each.cars for each in _believed(layers, metres).values())


def _believed(layers: Layers, metres: float) -> dict[str, Found]:
    named = [layer for layer in layers if _promise(layer) == "stalls"]
    # In a map, amenity=parking is the lot and parking_space a stall.
    believed = [layer for layer in named if "parking_space" in layer] or named
    return {layer: find_stalls(layers[layer], metres) for layer in believed}


class _Chosen(NamedTuple):
    found: dict[str, Found]
    spare: list[str]
    """The layers that are named for stalls but hold none alone."""
    barren: frozenset[str] = frozenset()
    """Large layers in which a whole search found no sound stall."""


def _chosen(layers: Layers, metres: float, barren: frozenset[str] = frozenset()) -> _Chosen:
    promises = {layer: _promise(layer) for layer in layers}
    found = _believed(layers, metres)
    chosen = {layer: each for layer, each in found.items() if _bears_out(layer, each)}
    if any("parking_space" in layer or "(numbered)" in layer for layer in chosen):
        return _Chosen(chosen, [])
    if chosen:
        chosen |= {layer: each for layer, each in found.items() if _are_compact(each, _outlines(chosen))}

    # Between columns the stripes alone may make no row.
    posts = [] if chosen else posts_among([shape for shapes in layers.values() for shape in shapes], metres)
    around = Surroundings(columns=posts)
    others = {
        layer: promise == "perhaps"
        for layer, promise in promises.items()
        if promise != "none" and layer not in found
    }
    searched = {
        layer: find_stalls(layers[layer], metres, stripes=hinted or not chosen, marks=hinted, around=around)
        for layer, hinted in others.items()
        if layer not in barren
    }
    more = _unnamed(searched, chosen)
    barren = frozenset(
        layer
        for layer, each in searched.items()
        if len(layers[layer]) > _LARGE
        and not chosen
        and layer not in more
        and not sound(doubts(each.outlines)).any()
    )
    if not chosen and sum(each.cars for each in more.values()) < _FEWEST_MARKED:
        # An array of symbols has strokes that line up as corner marks do, so marks come last.
        marked = _unnamed({layer: find_stalls(layers[layer], metres) for layer in others}, {})
        if sum(each.cars for each in marked.values()) >= _FEWEST_MARKED:
            more = marked
    return _Chosen(chosen | more, [layer for layer in found if layer not in chosen], barren - set(more))


def _unnamed(found: Mapping[str, Found], named: Mapping[str, Found]) -> dict[str, Found]:
    """Those layers that bear scrutiny. The one with most sure stalls is tried first."""
    chosen: dict[str, Found] = {}
    sure = {layer: each.only(sound(doubts(each.outlines))).cars for layer, each in found.items()}
    for layer in sorted(found, key=lambda layer: (not names_stalls(layer), -sure[layer])):
        known = _outlines({**named, **chosen})
        each = found[layer]
        hinted = names_stalls(layer)
        # A fill and a pen may draw the same stalls, and each a few that the other lacks.
        each = each.only(~_repeating(each, known))
        if each.cars and not hinted and covering(each, known).mean() < 0.1:
            each = each.only(sound(doubts(each.outlines, known)))
        if _looks_like_stalls(each, known, hinted=hinted):
            chosen[layer] = each
    return chosen


def _repeating(found: Found, known: Floats) -> Bools:
    middles = shapely.STRtree(shapely.points(known.mean(axis=1)))
    own, other = middles.query(shapely.points(found.outlines.mean(axis=1)), predicate="dwithin", distance=0.3)
    same = abs(widths_of(found.outlines)[own] - widths_of(known)[other]) < 0.15
    return np.bincount(own[same], minlength=len(found.outlines)) > 0


def _are_compact(found: Found, known: Floats) -> bool:
    return bool(
        len(found.outlines) and sized(found.outlines, SMALL_CAR).all() and share_in_rows(found, known) > 0.4
    )


def _says(words: re.Pattern[str], name: str) -> bool:
    """In a name that speaks of parking, a part of a longer word is not enough."""
    return names.says_plainly(words, name) if names.STALL.search(name) else bool(words.search(name))


def _promise(layer: str) -> _Promise:
    name = names.own_name(layer)
    role = named_role(layer)
    # A map's stalls may be tagged as rooms, and numbered.
    against = [names.NOT_STALL] if "(numbered)" in name else [names.NOT_STALL, names.ROOM]
    against += [ROLE_WORDS[role]] if role else []
    if role == "kerbs" or (role and "=" in name) or any(_says(words, name) for words in against):
        return "none"
    doubtful = "(numbered)" not in name and any(
        words.search(name) for words in (*against, names.DRAFTING, names.AREA)
    )
    if names.STALL.search(name) or names.stall_kind(name) == "accessible":
        return "perhaps" if doubtful else "stalls"
    return "none" if doubtful else "silent"


def _outlines(chosen: Mapping[str, Found]) -> Floats:
    return np.concatenate([np.zeros((0, 4, 2)), *(each.outlines for each in chosen.values())])


def _bears_out(layer: str, found: Found) -> bool:
    return bool(
        found.cars
        or (len(found.outlines) and ("parking_space" in layer or share_in_rows(found, _outlines({})) > 0.6))
    )


def _looks_like_stalls(found: Found, known: Floats, *, hinted: bool) -> bool:
    striped = bool(found.striped.any()) and not hinted
    fewest = 1 if len(known) and not striped else _FEWEST_UNNAMED[striped]
    return bool(
        found.cars >= max(fewest, 0.7 * len(found.outlines))
        and share_in_rows(found, known) >= 0.7
        and covering(found, known).mean() < 0.1
    )


def _completing(
    layers: Layers, spare: Sequence[str], chosen: Mapping[str, Found], metres: float
) -> Counter[str]:
    """The spare layers that bound more stalls once their stripes are taken with those of the others."""
    spare = [layer for layer in spare if any(len(shape.points) > 1 for shape in layers[layer])]
    if not spare or len(spare) + len(chosen) < 2:
        return Counter()
    together = find_stalls([shape for layer in (*chosen, *spare) for shape in layers[layer]], metres)
    new = together.only(
        together.striped & sized(together.outlines, CAR) & ~covering(together, _outlines(chosen))
    )
    return Counter(layer for one, other in new.sides for layer in {one.layer, other.layer} if layer in spare)


def _in_other_pens(layers: Layers, chosen: Mapping[str, Found], metres: float) -> Counter[str]:
    """Unnamed layers with a few stripes just like the others, as accessible stalls have in blue.

    A good part of such a layer's long lines must bound new stalls, or it is a kerb that ends a row.
    """
    known = _outlines(chosen)
    if not any(each.striped.any() for each in chosen.values()):
        return Counter()
    depth = np.median(long_axes(known)[1])
    stripes: dict[str, list[Shape]] = {}
    for layer, shapes in layers.items():
        if layer not in chosen and _promise(layer) == "silent" and not names.UNBUILT.search(layer):
            lines, owners = pieces_of(shapes)
            lengths = lengths_of(lines) * metres
            fitting = abs(lengths / depth - 1) < 0.06
            if fitting.sum() >= max(0.2 * (lengths > 0.8 * depth).sum(), 1):
                stripes[layer] = [shapes[owner] for owner in np.unique(owners[fitting]).tolist()]
    if not stripes:
        return Counter()
    shapes = [shape for layer in chosen for shape in layers[layer]]
    together = find_stalls(shapes + [shape for own in stripes.values() for shape in own], metres, marks=False)
    new = together.only(together.striped & ~covering(together, known))
    new = new.only(sound(doubts(new.outlines, known, np.ones(len(new.outlines), dtype=bool))))
    return Counter(
        layer for one, other in new.sides for layer in {one.layer, other.layer} if layer in stripes
    )
