"""Decides which layers hold stalls, from their names and what is drawn on them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from ..model.geometry import Floats
from . import names
from .evidence import SMALL_CAR, doubts, sound
from .imported import Role
from .outlines import CAR, sized
from .source import Shape
from .stalls import Found, covering, find_stalls, share_in_rows

ROLE_WORDS: dict[Role, re.Pattern[str]] = {
    "panels": names.PANEL,
    "kerbs": names.KERB,
    "columns": names.COLUMN,
    "walls": names.WALL,
    "solids": names.SOLID,
}
_FEWEST_UNNAMED = {False: 4, True: 8}
"""What a layer whose name says nothing must hold to count as stalls: as outlines, and between stripes."""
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


def stall_layers(layers: Layers, metres: float) -> dict[str, int]:
    """The layers that hold stalls, with how many of a car's size.

    A telling name is believed. Other layers must hold stalls that have evidence, clear of those found.
    """
    chosen, spare = _chosen(layers, metres)
    return {
        **_completing(layers, spare, chosen, metres),
        **{layer: each.cars for layer, each in chosen.items()},
    }


def stalls_on(layers: Layers, metres: float) -> Floats:
    """The outlines of the cars' stalls on the layers that hold some."""
    outlines = _outlines(_chosen(layers, metres)[0])
    return outlines[sized(outlines, CAR)]


def _chosen(layers: Layers, metres: float) -> tuple[dict[str, Found], list[str]]:
    """What the layers of stalls hold, and the layers that are named for stalls but hold none alone."""
    promises = {layer: _promise(layer) for layer in layers}
    named = [layer for layer in layers if promises[layer] == "stalls"]
    # In a map, amenity=parking is the lot and parking_space a stall.
    believed = [layer for layer in named if "parking_space" in layer] or named
    found = {layer: find_stalls(layers[layer], metres) for layer in believed}
    chosen = {layer: each for layer, each in found.items() if _bears_out(layer, each)}
    if any("parking_space" in layer or "(numbered)" in layer for layer in chosen):
        return chosen, []
    if chosen:
        chosen |= {layer: each for layer, each in found.items() if _are_compact(each, _outlines(chosen))}

    # An array of symbols has strokes that line up as corner marks do, so marks need a telling name.
    others = {
        layer: find_stalls(
            layers[layer], metres, stripes=not chosen or promise == "perhaps", marks=promise == "perhaps"
        )
        for layer, promise in promises.items()
        if promise != "none" and layer not in believed
    }
    sure = {layer: each.only(sound(doubts(each.outlines))).cars for layer, each in others.items()}
    for layer in sorted(others, key=lambda layer: (promises[layer] != "perhaps", -sure[layer])):
        known = _outlines(chosen)
        each = others[layer]
        hinted = promises[layer] == "perhaps"
        if each.cars and not hinted and covering(each, known).mean() < 0.1:
            each = each.only(sound(doubts(each.outlines, known)))
        if _looks_like_stalls(each, known, hinted=hinted):
            chosen[layer] = each
    return chosen, [layer for layer in believed if layer not in chosen]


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
