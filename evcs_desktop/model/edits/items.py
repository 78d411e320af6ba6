"""Adding, changing, moving and deleting things.

A *selection* is a set of ids of stalls, features and risers.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import count
from typing import TypeVar

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ..detection.regroup import regroup
from ..garage.items import (
    FEATURE_FIELDS,
    Column,
    Feature,
    Level,
    Note,
    Panel,
    Riser,
    Site,
    Solid,
    Stall,
    Wall,
    points_of,
)
from ..garage.shapes import anticlockwise
from ..geometry import Floats, as_point, as_points, bounds_of, rotate
from ..names import stall_labels
from ..project import Project, block_index, next_id
from ..values import MAX_COORDINATE, Point
from .rows import LaidRow

Item = Stall | Feature | Riser
AnyItem = TypeVar("AnyItem", bound=Item)
Move = Callable[[Floats], Floats]


def items_of(project: Project, level_id: int, selection: Set[int]) -> list[Item]:
    """The selected things on a level: stalls in their blocks' order, then the rest."""
    level = project.level(level_id)
    blocks = [
        block for block in level.blocks if not block_index(block, level_id).keys().isdisjoint(selection)
    ]
    risers = [riser for riser in project.risers if level_id in riser.levels]
    everything: list[Item] = [
        *(stall for block in blocks for stall in block.stalls),
        *level.features,
        *risers,
    ]
    return [item for item in everything if item.id in selection]


def with_points(item: AnyItem, points: Sequence[Point]) -> AnyItem:
    if not (np.abs(points) <= MAX_COORDINATE).all():
        raise InputError(f"That would lie more than {MAX_COORDINATE:,.0f} m from the origin.")
    if isinstance(item, Stall):
        return replace(item, corners=anticlockwise(points))
    if isinstance(item, Panel | Note | Riser | Site):
        return replace(item, position=points[0])
    return replace(item, points=tuple(points))


def all_points(items: Iterable[Item]) -> Floats:
    return np.array([point for item in items for point in points_of(item)]).reshape(-1, 2)


def moved(items: Sequence[Item], move: Move) -> list[Item]:
    """Maps every point of the things through `move`."""
    if not items:
        return []
    points = iter(as_points(move(all_points(items)).round(9)))
    return [with_points(_turned(item, move), [next(points) for _ in points_of(item)]) for item in items]


def _turned(item: Item, move: Move) -> Item:
    """A site faces the way that `move` takes its direction."""
    if not isinstance(item, Site) or item.facing is None:
        return item
    start, end = move(np.array([(0.0, 0.0), rotate((1.0, 0.0), item.facing)]) + item.position)
    return replace(item, facing=bearing(as_point(start), as_point(end)))


def bearing(start: Point, end: Point) -> float:
    """The direction from one point to another, in degrees from 0 to 360."""
    return round(math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])), 4) % 360


def add(project: Project, level_id: int, items: Iterable[Item]) -> tuple[Project, frozenset[int]]:
    """Gives the things new ids, which it returns, and gives panels and risers names that are free."""
    ids = count(next_id(project))
    taken = {panel.name for panel in project.panels} | {riser.name for riser in project.risers}
    labels = stall_labels(project) if any(isinstance(item, Panel) for item in items) else set()
    taken |= labels
    # Where stalls are P1, P2 and so on, the next free number would read as one more stall.
    panel_prefix = "MDP" if "P1" in labels else "P"
    fresh: list[Item] = []
    for item in items:
        item = replace(
            with_points(item, points_of(item)) if not isinstance(item, Stall) else item, id=next(ids)
        )
        if isinstance(item, Panel | Riser):
            names = (f"{panel_prefix if isinstance(item, Panel) else 'R'}{number}" for number in count(1))
            name = (
                item.name
                if item.name and item.name not in taken
                else next(n for n in names if n not in taken)
            )
            item = replace(item, name=name)
            taken.add(name)
        fresh.append(item)
    level = project.level(level_id)
    level = with_features(level, [*level.features, *(item for item in fresh if isinstance(item, Feature))])
    risers = project.risers + tuple(item for item in fresh if isinstance(item, Riser))
    project = replace(project.with_level(level), risers=risers)
    stalls = [item for item in fresh if isinstance(item, Stall)]
    return _regrouped(project, level_id, fresh, stalls, {}), frozenset(item.id for item in fresh)


def row_items(row: LaidRow) -> list[Item]:
    return [
        *(Stall(0, corners, head_fixed=True) for corners in row.stalls),
        *(Column(0, points) for points in row.columns),
    ]


def update(project: Project, level_id: int, items: Iterable[Item]) -> Project:
    """Replaces the things that have the same ids."""
    return _change(project, level_id, {item.id: item for item in items})


def transform(project: Project, level_id: int, selection: Set[int], move: Move) -> Project:
    return update(project, level_id, moved(items_of(project, level_id, selection), move))


def delete(project: Project, level_id: int, selection: Set[int]) -> Project:
    return without_pins(_change(project, level_id, dict.fromkeys(selection)), selection)


def without_pins(project: Project, stalls: Set[int]) -> Project:
    """Releases the pinned chargers and required ports at those stalls."""
    return replace(
        project,
        pins=tuple(pin for pin in project.pins if stalls.isdisjoint(pin.stalls)),
        required_stalls=tuple(stall for stall in project.required_stalls if stall not in stalls),
    )


def _change(project: Project, level_id: int, changes: Mapping[int, Item | None]) -> Project:
    level = project.level(level_id)
    before = items_of(project, level_id, changes.keys())
    features = [new for old in level.features if isinstance(new := changes.get(old.id, old), Feature)]
    risers = tuple(new for old in project.risers if isinstance(new := changes.get(old.id, old), Riser))
    project = replace(project.with_level(with_features(level, features)), risers=risers)
    stalls = {
        old.id: new if isinstance(new := changes[old.id], Stall) else None
        for old in before
        if isinstance(old, Stall)
    }
    return _regrouped(project, level_id, [*before, *filter(None, changes.values())], [], stalls)


def with_features(level: Level, features: Sequence[Feature]) -> Level:
    fields = {name: tuple(f for f in features if type(f) is kind) for kind, name in FEATURE_FIELDS.items()}
    return replace(level, **fields)


def _regrouped(
    project: Project,
    level_id: int,
    touched: Sequence[Item],
    added: Sequence[Stall],
    changed: Mapping[int, Stall | None],
) -> Project:
    around = [bounds_of(item.points) for item in touched if isinstance(item, Wall | Solid)]
    if not (around or added or changed):
        return project
    return regroup(project, level_id, added=added, changed=changed, around=around)
