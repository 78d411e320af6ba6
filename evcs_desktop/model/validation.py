"""The rules of a sound project that the types alone cannot state."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import msgspec

from ..errors import InputError
from .existing import Upstream
from .garage.shapes import block_corners, sound_quads
from .pricing.chargers import check_catalogue
from .pricing.prices import Prices
from .pricing.size_prices import CEC_PRICES, IEC_PRICES, NEC_PRICES
from .project import Project
from .studies import Phase
from .values import MAX_STALLS, Value


def check_ranges(value: Value) -> None:
    """Applies the types' own limits to a value that was built in code, not read from a file."""
    try:
        msgspec.msgpack.decode(msgspec.msgpack.encode(value), type=type(value))
    except (msgspec.ValidationError, TypeError, OverflowError) as error:
        raise InputError(f"A value is not allowed: {error}.") from error


def check_project(project: Project) -> None:
    stall_ids = [stall.id for block in project.blocks for stall in block.stalls]
    if len(stall_ids) > MAX_STALLS:
        raise InputError(f"A project holds at most {MAX_STALLS:,} stalls; this has {len(stall_ids):,}.")
    _check_ids(project, stall_ids)
    for block in project.blocks:
        sound = sound_quads(block_corners(block))
        if not sound.all():
            label = list(block.labelled())[int(sound.argmin())][0]
            raise InputError(f"Stall {label} has no area, or its corners do not run anticlockwise round it.")
    for prices in (project.prices, *(scenario.prices for scenario in project.studies.scenarios)):
        check_prices(prices)
    check_phases(project.studies.phases)
    check_upstream(project.upstream)
    lowest, highest = project.electrical.charger_volts
    if lowest > highest:
        raise InputError(
            f"The chargers' lowest voltage, {lowest:g} V, is above their highest, {highest:g} V."
        )


def check_prices(prices: Prices) -> None:
    check_catalogue(prices.chargers)
    if any(a[0] >= b[0] for a, b in pairwise(prices.cable)):
        raise InputError("The rows of the cable table must be in rising order of ports, each count once.")
    if any(a[0] >= b[0] for a, b in pairwise(prices.subpanels)):
        raise InputError("The sizes of boards must be in rising order of ports, each count once.")
    if any(a[0] >= b[0] for a, b in pairwise(prices.transformers)):
        raise InputError("The prices of transformers must be in rising order of kVA, each size once.")
    if any(a[0] >= b[0] for a, b in pairwise(prices.boxes)):
        raise InputError("The prices of boxes must be in rising order of size, each size once.")
    if any(a[0] >= b[0] for a, b in pairwise(prices.interrupting)):
        raise InputError("The interrupting ratings must be in rising order of kA, each once.")
    for given, default in ((prices.nec, NEC_PRICES), (prices.iec, IEC_PRICES), (prices.cec, CEC_PRICES)):
        sizes = [{name for name, _ in (*each.conductors, *each.conduits)} for each in (given, default)]
        if (dict(given.conductors).keys(), dict(given.conduits).keys()) != (
            dict(default.conductors).keys(),
            dict(default.conduits).keys(),
        ):
            raise InputError(
                "The prices by size lack or misname "
                f"{', '.join(sorted(sizes[0] ^ sizes[1])[:5]) or 'a size'}."
            )
        if any(a[0] >= b[0] for rows in (given.breakers, given.hubs) for a, b in pairwise(rows)):
            raise InputError("The prices of breakers and boards must be in rising order of amps.")


def check_upstream(upstream: Sequence[Upstream]) -> None:
    """That the equipment forms a tree, or several."""
    by_id = {each.id: each for each in upstream}
    if len(by_id) < len(upstream):
        raise InputError("Two pieces of upstream equipment have the same id.")
    for each in upstream:
        above = each.existing.fed_from
        for _ in upstream:
            if above is not None and above not in by_id:
                raise InputError(f"{each.name} is fed from equipment that is missing.")
            above = None if above is None else by_id[above].existing.fed_from
        if above is not None:
            raise InputError(f"{each.name} is fed in a circle. Feed it from something nearer the utility.")


def check_phases(phases: Sequence[Phase]) -> None:
    if any(a.year >= b.year or a.ports >= b.ports for a, b in pairwise(phases)):
        raise InputError("Each phase needs a later year than the one before, and more ports in all.")


def _check_ids(project: Project, stall_ids: list[int]) -> None:
    ids = stall_ids + [level.id for level in project.levels] + [block.id for block in project.blocks]
    ids += [riser.id for riser in project.risers] + [constraint.id for constraint in project.constraints]
    ids += [feature.id for level in project.levels for feature in level.features]
    if len(set(ids)) < len(ids):
        raise InputError(f"The id {Counter(ids).most_common(1)[0][0]} is used more than once.")
    chosen = [stall for pin in project.pins for stall in pin.stalls]
    for missing in sorted({*chosen, *project.required_stalls}.difference(stall_ids)):
        raise InputError(f"A pinned charger or required port refers to stall id {missing}, which is missing.")
    if len(set(chosen)) < len(chosen):
        raise InputError(f"Stall id {Counter(chosen).most_common(1)[0][0]} has two pinned chargers.")
    level_ids = {level.id for level in project.levels}
    for riser in project.risers:
        if not level_ids.issuperset(riser.levels) or len(set(riser.levels)) < len(riser.levels):
            raise InputError(f"Riser {riser.name} names a level that is missing, or one level twice.")
