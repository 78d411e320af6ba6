"""A CAD drawing as DXF and DWG both hold it, and the expansion of its blocks into plain shapes.

Until they are expanded, shapes have three coordinates. Matrices act on rows.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..errors import InputError, Progress
from ..model.garage.underlay import ImportWarning
from ..model.geometry import Floats
from ..model.wording import counted, listed
from ..storage.dxf_codes import UNIT_CODES
from . import names
from .clipping import clipped
from .counts import printed_counts
from .joining import joined
from .source import MAX_POINTS, MAX_SHAPES, Shape, Source, with_points

MAX_NESTING = 32
TOO_MANY = f"more than {MAX_SHAPES:,} entities. Delete what the garage does not need."
_FEWEST_ON_A_LAYOUT = 20


class Insert(NamedTuple):
    layer: str
    block: str
    matrix: Floats
    """4 by 4, from the block's coordinates less its base point."""
    copies: tuple[int, int] = (1, 1)
    steps: Floats = np.zeros((2, 3))
    """From one column of an array to the next, and from one row."""
    clip: Any = None
    """The area of the block that shows, in the block's coordinates."""


Part = Shape | Insert


class Block(NamedTuple):
    name: str
    parts: list[Part]
    base: tuple[float, float, float] = (0.0, 0.0, 0.0)
    missing: bool = False
    """It is an external reference that did not come along, and `name` is its file."""


@dataclass
class Cad:
    model: list[Part]
    layouts: dict[str, list[Part]]
    block: Callable[[str], Block]
    unit_code: int | None
    layers: list[str]
    off: set[str]
    frozen: set[str]
    skipped: Counter[str] = field(default_factory=Counter)
    warnings: list[ImportWarning] = field(default_factory=list)


def source_of(cad: Cad, progress: Progress) -> Source:
    """Model space, or where that is empty, the fullest layout."""
    expander = _Expander(cad, progress)
    parts = cad.model
    notes = []
    fullest = max(cad.layouts, key=lambda name: len(cad.layouts[name]), default="")
    on_paper = cad.layouts.get(fullest, [])
    if on_paper and not parts:
        parts = on_paper
        notes.append(f"Model space is empty, so the layout “{fullest}” was read.")
    elif len(on_paper) > max(len(parts), _FEWEST_ON_A_LAYOUT):
        notes.append(
            f"Only model space was read. If the stalls are on the layout “{fullest}”, move them there."
        )
    expander.check_size(parts, ())
    run = expander.expanded(parts)
    sound = _flat(run)
    shapes = joined(sound, 1e-6)
    warnings = cad.warnings + [
        ImportWarning(
            "file",
            f"The external reference “{name}” is not in this file. "
            "Bind it in your CAD program and save again.",
        )
        for name in sorted(expander.references)
    ]
    if lost := len(run.shapes) - len(sound):
        warnings.append(
            ImportWarning("file", f"Left out {counted(lost, 'shape')} with senseless coordinates.")
        )
    if cad.skipped:
        kinds = listed([f"{count:,} {kind}" for kind, count in sorted(cad.skipped.items())])
        notes.append(f"Skipped what cannot be drawn: {kinds}.")
    unit: Any = {code: name for name, code in UNIT_CODES.items()}.get(cad.unit_code or 0)
    hidden = frozenset(cad.off | cad.frozen)
    counts = printed_counts([shape for shape in shapes if shape.text and shape.layer not in hidden])
    counts = counts or printed_counts(_flat(_run_of([part for part in on_paper if isinstance(part, Shape)])))
    return Source(shapes, unit, hidden_layers=hidden, notes=notes, printed_counts=counts, warnings=warnings)


class _Run(NamedTuple):
    """Shapes with all their points in one array, which alone is moved. Their own are out of date."""

    shapes: list[Shape]
    points: Floats


def _run_of(shapes: list[Shape]) -> _Run:
    return _Run(shapes, np.concatenate([np.zeros((0, 3)), *(shape.points for shape in shapes)]))


def _flat(run: _Run) -> list[Shape]:
    if not run.shapes:
        return []
    edges = np.cumsum([0, *(len(shape.points) for shape in run.shapes)]).tolist()
    sound = np.logical_and.reduceat((abs(run.points) < 1e15).all(axis=1), edges[:-1]).tolist()
    heights = run.points[edges[:-1], 2].tolist()
    points = run.points[:, :2].copy()
    return [
        Shape(layer, points[start:end], closed, height, text, tags, hatched)
        for (layer, _, closed, _, text, tags, hatched), start, end, height, is_sound in zip(
            run.shapes, edges, edges[1:], heights, sound, strict=False
        )
        if is_sound
    ]


class _Expander:
    def __init__(self, cad: Cad, progress: Progress) -> None:
        self._progress = progress
        self._block = cache(cad.block)
        self._frozen = cad.frozen
        # CAD programs ignore letter case in the names of layers.
        self._spellings = {name.casefold(): name for name in cad.layers}
        self._sizes: dict[str, tuple[int, int, int]] = {}
        self._expanded: dict[str, _Run] = {}
        self.references: set[str] = set()

    def check_size(self, parts: list[Part], within: tuple[str, ...]) -> tuple[int, int, int]:
        """The entities, the points and the depth of some parts, counted before anything is expanded."""
        count = 0
        points = 0
        depth = 0
        for part in parts:
            if isinstance(part, Shape):
                count += 1
                points += len(part.points)
                continue
            if part.block in within:
                raise InputError(f"block “{self._block(part.block).name}” contains itself.")
            if part.block not in self._sizes and len(within) < MAX_NESTING:
                self._sizes[part.block] = self.check_size(
                    self._block(part.block).parts, (*within, part.block)
                )
            inside, their_points, below = self._sizes.get(part.block, (0, 0, MAX_NESTING))
            copies = part.copies[0] * part.copies[1]
            count += max(inside, 1) * copies
            points += their_points * copies
            depth = max(depth, below + 1)
        if depth > MAX_NESTING:
            raise InputError(f"blocks are nested more than {MAX_NESTING} deep. Explode some, and save again.")
        if count > MAX_SHAPES:
            raise InputError(f"with its blocks expanded the drawing has {TOO_MANY}")
        if points > MAX_POINTS:
            raise InputError(
                f"the drawing has more than {MAX_POINTS:,} points. Delete what the garage does not need."
            )
        return count, points, depth

    def expanded(self, parts: list[Part]) -> _Run:
        shapes: list[Shape] = []
        points = [np.zeros((0, 3))]
        for number, part in enumerate(parts):
            if number % 500 == 0:
                self._progress(0.8 + 0.2 * number / len(parts), "Expanding blocks")
            layer = self._spellings.setdefault(part.layer.casefold(), part.layer)
            if isinstance(part, Insert):
                run = self._inserted(part, layer)
                shapes += run.shapes
                points.append(run.points)
            else:
                shapes.append(part if layer == part.layer else part._replace(layer=layer))
                points.append(part.points)
        return _Run(shapes, np.concatenate(points))

    def _inserted(self, insert: Insert, layer: str) -> _Run:
        block = self._block(insert.block)
        if block.missing:
            self.references.add(block.name)
        if insert.block not in self._expanded:
            shapes, points = self.expanded(block.parts)
            own = {"block": block.name}
            tagged = [s if "block" in s.tags else s._replace(tags={**own, **s.tags}) for s in shapes]
            self._expanded[insert.block] = _Run(tagged, points)
        shapes, points = self._expanded[insert.block]
        if insert.clip is not None:
            shapes, points = _run_of(clipped(with_points(shapes, points), shapely.make_valid(insert.clip)))
        # A stall's block is often dropped on a layer that says nothing, among other things.
        tells = names.STALL.search(block.name) and not names.STALL.search(layer)
        homes = {shape.layer: shape.layer for shape in shapes}
        for name in homes:
            if layer in self._frozen:
                homes[name] = layer
            elif name == "0" and tells:
                homes[name] = f"{layer} [{block.name}]"
            elif name.partition(" [")[0] == "0":
                homes[name] = layer + name[1:]
        if any(name != home for name, home in homes.items()):
            shapes = [Shape(homes[shape.layer], *shape[1:]) for shape in shapes]
        places = np.indices(insert.copies).reshape(2, -1).T
        with np.errstate(all="ignore"):
            points = (points - block.base) @ insert.matrix[:3, :3] + insert.matrix[3, :3]
            points = points + (places @ insert.steps)[:, None]
        return _Run(shapes * len(places), points.reshape(-1, 3))
