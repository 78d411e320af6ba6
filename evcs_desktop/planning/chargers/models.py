"""Which rows of the catalogue each group of stalls may have. Nothing here depends on prices.

A model that suits the electrical design may serve a group if its mount is possible there and its cord
reaches. The wiring is the same whichever it is, so the group simply takes the cheapest, and the searches stay
exact without knowing of models.
"""

from functools import lru_cache
from typing import NamedTuple

from ...electrical.models import misfits
from ...errors import InfeasibleError
from ...model.pricing.chargers import ChargerPrice, Mount
from ...model.project import Project
from ...model.results.runs import Charger
from ...model.settings import Pin
from ...model.units import format_length
from ...model.wording import listed
from .candidates import CandidateBlock, candidates_of

Choices = tuple[tuple[int, ...], ...]
"""For each group, its rows of the catalogue, by number."""
_MOST_NAMED = 4


class _Shape(NamedTuple):
    """All that decides where a model can stand."""

    row: int
    mount: Mount
    ports: int
    cord: float | None


class Catalogue:
    """A project's catalogue, set against its design."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._rows = project.prices.chargers
        self._misfits = [misfits(project, row) for row in self._rows]
        self._shapes = tuple(
            _shape(number, row)
            for number, row in enumerate(self._rows)
            if row.allowed and not self._misfits[number]
        )
        offered = {shape.ports for shape in self._shapes}
        self.types = tuple(ports for ports in project.settings.types if ports in offered)
        """The sizes of charger that are allowed and have a model."""

    def choices(self, block: CandidateBlock) -> Choices:
        return _choices(block, self._shapes)

    def pinned(self, block: CandidateBlock, group: int, pin: Pin, labels: str) -> tuple[int, ...]:
        """The rows for a pinned charger. Raises InfeasibleError if there is none."""
        named = [
            (number, row)
            for number, row in enumerate(self._rows)
            if row.ports == len(pin.stalls)
            and pin.mount in (None, row.mount)
            and (row.model == pin.model if pin.model else row.allowed)
        ]
        reasons = {number: self._why_not_at(number, block, group) for number, _ in named}
        if fitting := tuple(number for number, reason in reasons.items() if not reason):
            return fitting
        kind = " ".join(filter(None, [f"{len(pin.stalls)}-port", pin.mount, pin.model or "model"]))
        why = "; ".join(f"{row.title} {reasons[number]}" for number, row in named[:_MOST_NAMED])
        why = why or f"the catalogue {'has' if pin.model else 'allows'} no {kind}"
        raise InfeasibleError(
            f"The charger pinned at {labels} has no model: {why}. Release it, or change the charger "
            "catalogue."
        )

    def passed_over(self, blocks: tuple[CandidateBlock, ...]) -> dict[int, str]:
        """By row: why the optimizer can use it nowhere. Each reason follows the model's name."""
        reasons = {number: self._why_never(number, blocks) for number in range(len(self._rows))}
        return {number: reason for number, reason in reasons.items() if reason}

    def shortfall(self, blocks: tuple[CandidateBlock, ...]) -> str:
        """How the catalogue narrows the choice, for when there is no plan. Empty if it does not."""
        types = self._project.settings.types
        block_sizes = [(block.group_ports.tolist(), self.choices(block)) for block in blocks]
        if all(rows or ports not in types for each in block_sizes for ports, rows in zip(*each, strict=True)):
            return ""
        never = self.passed_over(blocks)
        wanted = [number for number, row in enumerate(self._rows) if row.allowed and row.ports in types]
        reasons = []
        for number in wanted:
            row = self._rows[number]
            if reason := never.get(number) or self.why_not_everywhere(number, blocks):
                reasons.append(f"{row.model or row.title} {reason}")
        reasons = list(dict.fromkeys(reasons))[:_MOST_NAMED]
        if not self.types and (unsuited := [self._misfits[number] for number in wanted]):
            remedy = listed([each.remedy for each in min(unsuited, key=len)])
            return f"{'; '.join(reasons)}. Allow another model in the charger catalogue, or {remedy}."
        if lacking := sorted(set(types) - {self._rows[number].ports for number in wanted}):
            reasons.append(f"no model of {listed([str(ports) for ports in lacking], 'or')} ports is allowed")
        return f"{'; '.join(reasons)}. Allow another model in the charger catalogue."

    def _why_never(self, number: int, blocks: tuple[CandidateBlock, ...]) -> str:
        row = self._rows[number]
        if not row.allowed:
            return "is not allowed"
        if self._misfits[number]:
            return listed([misfit.text for misfit in self._misfits[number]])
        if row.ports not in self._project.settings.types:
            return "is of a type that Plan settings leave out"
        if not blocks or any(number in rows for block in blocks for rows in self.choices(block)):
            return ""
        return self.why_not_everywhere(number, blocks) or f"finds no {row.ports} stalls that adjoin"

    def why_not_everywhere(self, number: int, blocks: tuple[CandidateBlock, ...]) -> str:
        """Why it cannot serve the first group that it cannot."""
        for block in blocks:
            for group, rows in enumerate(self.choices(block)):
                if block.group_ports[group] == self._rows[number].ports and number not in rows:
                    return self._why_not_at(number, block, group)
        return ""

    def _why_not_at(self, number: int, block: CandidateBlock, group: int) -> str:
        row = self._rows[number]
        if self._misfits[number]:
            return listed([misfit.text for misfit in self._misfits[number]])
        if _fits(_shape(number, row), block, group):
            return ""
        if row.cord and row.cord < block.cords[group]:
            cord, needed = (
                format_length(each, self._project.display, 2) for each in (row.cord, block.cords[group])
            )
            return f"has a cord of {cord}, where {needed} is needed"
        return "needs a wall or column at its stalls"


def models_at(project: Project, charger: Charger) -> list[str]:
    """The names of all the models that could stand in its place, allowed or not."""
    blocks = candidates_of(project.level(charger.level), project.settings.hub)
    block = next(each for each in blocks if each.block.id == charger.block)
    places = {place for place, stall in enumerate(block.grouping.stalls) if stall.id in charger.stalls}
    group = [set(each) for each in block.grouping.groups].index(places)
    return [
        row.model
        for number, row in enumerate(project.prices.chargers)
        if row.model and row.ports == charger.ports and _fits(_shape(number, row), block, group)
        if not misfits(project, row)
    ]


def _shape(number: int, row: ChargerPrice) -> _Shape:
    return _Shape(number, row.mount, row.ports, row.cord)


def _fits(shape: _Shape, block: CandidateBlock, group: int) -> bool:
    has_mount = shape.mount == "pedestal" or block.wall_mountable[group]
    return bool(has_mount and (shape.cord is None or shape.cord >= block.cords[group]))


@lru_cache(maxsize=4096)
def _choices(block: CandidateBlock, shapes: tuple[_Shape, ...]) -> Choices:
    places = list(
        zip(block.group_ports.tolist(), block.wall_mountable.tolist(), block.cords.tolist(), strict=True)
    )
    examples = {place: group for group, place in enumerate(places)}
    rows = {
        place: tuple(shape.row for shape in shapes if shape.ports == place[0] and _fits(shape, block, group))
        for place, group in examples.items()
    }
    return tuple(rows[place] for place in places)
