"""First guesses at a drawing's unit, and at what each of its layers holds."""

import math
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import get_args

import numpy as np

from ..errors import InputError, Progress
from ..model.units import METRES_IN
from ..model.values import MAX_STALLS
from ..model.wording import listed
from ..storage.dxf_codes import APP_ID
from . import names
from .imported import Role
from .layers import ROLE_WORDS, named_cars, named_role, stall_layers
from .source import Shape, Source, Unit
from .stalls import find_stalls

_PLAUSIBLE_EXTENT = (8.0, 3000.0)
_SAMPLE = 4000
_CONVINCING = 10
_SIZE_SAMPLE = 1000


def matches(shape: Shape, patterns: Sequence[str]) -> bool:
    """A pattern fits a layer's name, a block's name, or a property as key=value.

    Letter case does not count.
    """
    texts = [
        shape.layer,
        shape.layer.partition(" [")[0],
        shape.tags.get("block", ""),
        *(f"{key}={value}" for key, value in shape.tags.items()),
    ]
    return any(
        text.casefold() == pattern.casefold() or fnmatchcase(text.casefold(), pattern.casefold())
        for text in texts
        if text
        for pattern in patterns
    )


def guess_unit(source: Source, stall_shapes: Sequence[Shape] | None, progress: Progress) -> Unit:
    """The file's own, unless another gives far more stalls of a car's size, or with no stalls, a likelier
    extent.
    """
    if source.is_map or source.scale:
        return "m"
    units: list[Unit] = sorted(get_args(Unit), key=lambda unit: unit != source.unit)
    # Sizes cannot tell the two kinds of foot apart.
    units.remove("ft" if source.unit == "us-ft" else "us-ft")
    cars: dict[Unit, int] = {}
    for number, unit in enumerate(units):
        progress(number / len(units), "Checking the unit")
        if stall_shapes is None:
            sample = {layer: shapes[:_SAMPLE] for layer, shapes in source.layers.items()}
            if unit == source.unit and named_cars(sample, METRES_IN[unit]) >= _CONVINCING:
                return unit
            cars[unit] = sum(stall_layers(sample, METRES_IN[unit]).values())
        else:
            cars[unit] = find_stalls(stall_shapes[:_SAMPLE], METRES_IN[unit]).cars
        if unit == source.unit and cars[unit] >= _CONVINCING:
            return unit
    if max(cars.values()):
        return next(
            unit for unit in units if cars[unit] >= max(cars.values()) / (2 if unit == source.unit else 1)
        )
    size = (
        float(np.ptp(np.concatenate([shape.points for shape in source.shapes]), axis=0).max())
        if source.shapes
        else 0
    )
    if not size or (
        source.unit and _PLAUSIBLE_EXTENT[0] <= size * METRES_IN[source.unit] <= _PLAUSIBLE_EXTENT[1]
    ):
        return source.unit or "m"
    return min(units, key=lambda unit: abs(math.log(size * METRES_IN[unit] / 60)))


def guess_roles(source: Source, metres: float) -> dict[str, Role]:
    """`metres` is the length of the drawing's unit."""
    barren = source.barren_layers if metres == 1 else frozenset()
    _check_size([shapes for layer, shapes in source.layers.items() if layer not in barren], metres)
    shown = {
        layer: shapes
        for layer, shapes in source.layers.items()
        if layer.partition(" [")[0] not in source.hidden_layers
    }
    stalls = stall_layers(shown, metres, barren)
    if not stalls and len(shown) < len(source.layers):
        stalls = stall_layers(source.layers, metres)
    roles: dict[str, Role] = {}
    for layer in source.layers:
        is_ours = (
            layer.startswith("E-POWR-")
            and not names.PANEL.search(layer)
            and any(APP_ID in shape.tags for name in stalls for shape in shown.get(name, [])[:1])
        )
        roles[layer] = (
            "stalls"
            if layer in stalls
            else "ignore"
            if layer not in shown or is_ours
            else named_role(layer) or "underlay"
        )
    return roles


def role_notes(roles: Mapping[str, str]) -> list[str]:
    taken = {role: [layer for layer in roles if roles[layer] == role] for role in ("stalls", *ROLE_WORDS)}
    words = {"solids": "obstructions"}
    return [
        f"Took {words.get(role, role)} from {listed(layers)}." for role, layers in taken.items() if layers
    ]


def _check_size(layers: Sequence[Sequence[Shape]], metres: float) -> None:
    """Judges by a sample, as finding far too many stalls would take a minute."""
    if sum(map(len, layers)) <= MAX_STALLS:
        return
    estimate = sum(
        find_stalls(shapes[:_SIZE_SAMPLE], metres).cars * len(shapes) / _SIZE_SAMPLE
        for shapes in layers
        if len(shapes) > _SAMPLE
    )
    if estimate > 1.1 * MAX_STALLS:
        raise InputError(f"the drawing has about {estimate:,.0f} stalls; the limit is {MAX_STALLS:,}.")
