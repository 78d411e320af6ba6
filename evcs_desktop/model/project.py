"""The whole document."""

from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta
from msgspec.structs import replace

from .constraints import Constraint, Fixed, fixed_by
from .electrical import Electrical
from .existing import Upstream
from .garage.items import Block, Level, Panel, Riser, Stall
from .pricing.prices import Prices
from .printing import PageSetup
from .results.plan import Plan
from .settings import Pin, Settings
from .studies import Studies
from .values import Angle, Id, Point, Value

_fixed_by = lru_cache(maxsize=16)(fixed_by)


class Revision(Value, frozen=True):
    mark: str
    date: str
    text: str


class Details(Value, frozen=True):
    """What the title block and the cover say."""

    name: str = ""
    address: str = ""
    author: str = ""
    revision: str = ""
    description: str = ""
    north: Angle = 0.0
    """How far north is turned from the y axis."""
    logo: bytes | None = None
    parcel: str = ""
    owner: str = ""
    contractor: str = ""
    general_notes: tuple[str, ...] | None = None
    """None is the usual ones for the project's code."""
    revisions: tuple[Revision, ...] = ()


class Display(Value, frozen=True):
    """How figures are shown. The model itself is always in metres."""

    units: Literal["metric", "imperial"] = "metric"
    decimal: Literal[".", ","] = "."
    currency: Annotated[str, Meta(max_length=8)] = "$"


class Project(Value, frozen=True):
    details: Details = Details()
    display: Display = Display()
    settings: Settings = Settings()
    prices: Prices = Prices()
    electrical: Electrical = Electrical()
    levels: Annotated[tuple[Level, ...], Meta(min_length=1, max_length=100)] = (Level(1),)
    risers: tuple[Riser, ...] = ()
    pins: tuple[Pin, ...] = ()
    required_stalls: tuple[Id, ...] = ()
    offset: Point = (0.0, 0.0)
    """Added to every point on export, to return to the coordinates of an imported drawing."""
    drawing_unit: Literal["mm", "cm", "m", "in", "ft", "us-ft"] | None = None
    """That of an imported drawing."""
    studies: Studies = Studies()
    printing: PageSetup = PageSetup()
    plan: Plan | None = None
    constraints: tuple[Constraint, ...] = ()
    upstream: Annotated[tuple[Upstream, ...], Meta(max_length=100)] = ()
    map_centre: Point | None = None
    """The longitude and latitude about which imported maps are projected, so that they line up."""

    @property
    def fixed(self) -> Fixed:
        """What its constraints say together."""
        return _fixed_by(self.constraints, self.settings)

    @property
    def blocks(self) -> list[Block]:
        return [block for level in self.levels for block in level.blocks]

    @property
    def panels(self) -> list[Panel]:
        return [panel for level in self.levels for panel in level.panels]

    def level(self, level_id: int) -> Level:
        return next(level for level in self.levels if level.id == level_id)

    def with_level(self, level: Level) -> "Project":
        """Replaces the level that has the same id."""
        return replace(self, levels=tuple(level if old.id == level.id else old for old in self.levels))


class PlacedStall(NamedTuple):
    stall: Stall
    label: str
    block: Block
    level: int


def stall_index(project: Project) -> dict[int, PlacedStall]:
    """Every stall by its id."""
    index: dict[int, PlacedStall] = {}
    for level in project.levels:
        for block in level.blocks:
            index.update(block_index(block, level.id))
    return index


@lru_cache(maxsize=4096)
def block_index(block: Block, level_id: int) -> dict[int, PlacedStall]:
    return {stall.id: PlacedStall(stall, label, block, level_id) for label, stall in block.labelled()}


def next_id(project: Project) -> int:
    """An id above all that are in use. Ids are unique across the whole project."""
    used = [riser.id for riser in project.risers] + [constraint.id for constraint in project.constraints]
    for level in project.levels:
        used += [level.id, *(feature.id for feature in level.features)]
        used += [max(block.id, *block_index(block, level.id)) for block in level.blocks]
    return max(used) + 1
