"""What the engineer draws. Lengths are metres, x to the right, y up; angles are degrees, anticlockwise."""

from collections.abc import Iterator
from typing import Annotated, Literal

from msgspec import Meta

from ..existing import Existing
from ..values import Angle, Coordinate, Count, Id, Length, Point, Price, Value
from .underlay import ImportWarning, Picture, Tracing

StallKind = Literal["ordinary", "accessible", "excluded", "served"]
Tier = Literal["installed", "ready", "capable"]
"""A stall has a charger; or a whole circuit that ends in a box; or conduit, with room kept for a circuit."""
TIERS: tuple[Tier, ...] = ("installed", "ready", "capable")
StallMark = Literal["", "ready", "capable"]
BlockRule = Literal["allowed", "required", "forbidden"]
Corners = tuple[Point, Point, Point, Point]
Line = Annotated[tuple[Point, ...], Meta(min_length=2)]
Outline = Annotated[tuple[Point, ...], Meta(min_length=3)]

TOUCH = 0.1
"""Drawings are imprecise: what reaches this far into a wall or solid only touches it."""


class Stall(Value, frozen=True, omit_defaults=True):
    """The corners run anticlockwise, and the first two are the ends of the head."""

    id: Id
    corners: Corners
    kind: StallKind = "ordinary"
    label: str = ""
    """Empty for a stall that is numbered after its block."""
    head_fixed: bool = False
    """The head was chosen, not inferred, so block detection keeps it."""
    tier: StallMark = ""
    """The least that it must get. One that must get a charger is in `Project.required_stalls`."""
    owner: str = ""
    """Its unit or owner."""

    @property
    def usable(self) -> bool:
        return self.kind in ("ordinary", "accessible")

    @property
    def centre(self) -> Point:
        a, b, c, d = self.corners
        return (a[0] + b[0] + c[0] + d[0]) / 4, (a[1] + b[1] + c[1] + d[1]) / 4

    @property
    def head(self) -> Point:
        a, b = self.corners[:2]
        return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


Row = Annotated[tuple[Stall, ...], Meta(min_length=1)]


class Block(Value, frozen=True):
    """One row of stalls, or two head to head that run the same way."""

    id: Id
    name: str
    rows: Annotated[tuple[Row, ...], Meta(min_length=1, max_length=2)]
    rule: BlockRule = "allowed"
    max_ports: Count | None = None
    manual: bool = False
    """Split or merged by the user, so block detection leaves it alone."""

    @property
    def stalls(self) -> tuple[Stall, ...]:
        return self.rows[0] if len(self.rows) == 1 else self.rows[0] + self.rows[1]

    def labelled(self) -> Iterator[tuple[str, Stall]]:
        separator = "-" if self.name[-1:].isdigit() else ""
        for number, stall in enumerate(self.stalls, 1):
            yield stall.label or f"{self.name}{separator}{number}", stall


class Panel(Value, frozen=True):
    """A power source."""

    id: Id
    name: str
    position: Point
    voltage: Annotated[float, Meta(ge=100, le=1000)] | None = None
    """Between lines. None takes the project's supply, as does `phases`."""
    phases: Literal[1, 3] | None = None
    spare_kva: Price | None = None
    max_ports: Count | None = None
    lead: Annotated[float, Meta(ge=0, le=1e4)] = 0.0
    """Metres that every feeder runs before it reaches `position`, as from a panel in another building."""
    free_spaces: Count | None = None
    """Breaker spaces that new circuits and feeders may take. None where they are not known."""
    existing: Existing = Existing()
    """With a rating, its spare capacity is worked out, and the lesser of that and `spare_kva` holds."""
    is_new: bool = False
    """This project installs it, at `existing.upgrade_price`. Its own feeder is not designed."""


class Site(Value, frozen=True):
    """A place that the engineer offers for a subpanel, in the network layout."""

    id: Id
    position: Point
    required: bool = False
    facing: Angle | None = None
    """The direction of the working space from the board. None takes one in which it is clear."""


class ShutOut(Value, frozen=True):
    """An area, such as a drive lane, where the program finds no site. Cable may cross it."""

    id: Id
    points: Outline


class Solid(Value, frozen=True):
    """An area that no cable crosses."""

    id: Id
    points: Outline
    name: str = ""


class Wall(Value, frozen=True):
    id: Id
    points: Line
    drillable: bool = True


class Column(Value, frozen=True):
    """Something to mount a charger on. It does not stop cable."""

    id: Id
    points: Outline


class Zone(Value, frozen=True):
    """An area or line whose price a metre replaces that of conduit and its labour."""

    id: Id
    points: Line
    closed: bool = True
    price: Price | None = None
    """None keeps cable out."""
    name: str = ""
    buried: bool = False
    """It is a trench: shared conduit in it is PVC, with wire rated for wet places."""


class Note(Value, frozen=True):
    id: Id
    position: Point
    text: str


class Dimension(Value, frozen=True):
    id: Id
    points: tuple[Point, Point]


class Grid(Value, frozen=True):
    """A drawing aid. The origin is the top left corner of row 1, column 1; rows count downward."""

    origin: Point = (0.0, 100.0)
    cell: tuple[Length, Length] = (2.5, 5.0)
    angle: Angle = 0.0


class Level(Value, frozen=True):
    id: Id
    name: str = "Level 1"
    elevation: Coordinate = 0.0
    angle: Angle = 0.0
    """The direction of the axes that feeders follow."""
    grid: Grid = Grid()
    blocks: tuple[Block, ...] = ()
    panels: tuple[Panel, ...] = ()
    solids: tuple[Solid, ...] = ()
    walls: tuple[Wall, ...] = ()
    columns: tuple[Column, ...] = ()
    zones: tuple[Zone, ...] = ()
    notes: tuple[Note, ...] = ()
    dimensions: tuple[Dimension, ...] = ()
    tracing: Tracing | None = None
    picture: Picture | None = None
    sites: tuple[Site, ...] = ()
    shut_outs: tuple[ShutOut, ...] = ()
    buried: bool = False
    """It is an outdoor lot: shared conduit lies in a trench, wherever no priced zone says otherwise."""
    import_warnings: tuple[ImportWarning, ...] = ()
    from_drawing: tuple[Id, ...] = ()
    """The stalls and structure that an import made. A revised drawing replaces these, and leaves the rest."""

    @property
    def stalls(self) -> list[Stall]:
        return [stall for block in self.blocks for stall in block.stalls]

    @property
    def features(self) -> "list[Feature]":
        """Everything drawn on the level but its stalls."""
        return [feature for field in FEATURE_FIELDS.values() for feature in getattr(self, field)]


class Riser(Value, frozen=True):
    """A place where a feeder may climb between the levels named."""

    id: Id
    name: str
    position: Point
    levels: tuple[Id, ...]


Feature = Panel | Solid | Wall | Column | Zone | Note | Dimension | Site | ShutOut
FEATURE_FIELDS: dict[type, str] = {
    Panel: "panels",
    Solid: "solids",
    Wall: "walls",
    Column: "columns",
    Zone: "zones",
    Note: "notes",
    Dimension: "dimensions",
    Site: "sites",
    ShutOut: "shut_outs",
}


def points_of(item: Feature | Riser | Stall) -> tuple[Point, ...]:
    if isinstance(item, Stall):
        return item.corners
    return (item.position,) if isinstance(item, Panel | Note | Riser | Site) else item.points
