"""What the engineer has fixed in the plan. The optimizer plans the rest round it.

Each act on the canvas is one `Constraint`, which can be released alone. So it names all that it relies on,
and names it by stall and place, never by a tag, which changes from plan to plan. Where two constraints speak
of one thing, what the later one says holds.
"""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta
from msgspec.structs import replace

from .garage.items import Tier
from .pricing.chargers import Mount
from .results.plan import Leg, Plan
from .settings import Layout, Settings, SiteKind, Sizing
from .values import Angle, Count, Id, Point, Value

Act = Literal["move", "feed", "route", "size", "forbid", "lock"]

FORBIDDEN_RADIUS = 1.5
"""Metres round a deleted subpanel within which no other may stand."""


class Place(Value, frozen=True, omit_defaults=True):
    level: Id
    position: Point
    facing: Angle | None = None
    """For a subpanel on a wall, the direction of its working space, which tells the wall's two faces apart.
    """


class RunRule(Value, frozen=True, omit_defaults=True):
    """How a branch or feeder is built."""

    via: tuple[Place, ...] = ()
    """Points that it passes through, in order. Between them it takes the cheapest way."""
    legs: tuple[Leg, ...] = ()
    """Its whole route, drawn by hand or locked."""
    conductor: str = ""
    conduit: str = ""
    """The least size of each."""

    @property
    def has_route(self) -> bool:
        return bool(self.via or self.legs)


class SubpanelRule(Value, frozen=True, omit_defaults=True):
    """A subpanel that every plan must have."""

    place: Place
    site: SiteKind = "drawn"
    on_wall: bool = False
    """It hangs on a wall, solid or column, and is dropped if that is deleted."""
    block: Id | None = None
    """The block that it serves, in the rows layout."""
    panel: Id | None = None
    """Where its power comes from. None leaves that, and `upstream`, to the optimizer."""
    upstream: Place | None = None
    """The central subpanel where its feeder starts, if not at the panel."""
    central: bool = False
    """It has a transformer, and feeds other subpanels."""
    size: Count = 0
    """The least, as in `Subpanel.size`."""
    run: RunRule = RunRule()


class ChargerRule(Value, frozen=True, omit_defaults=True):
    """A charger that every plan must have. With neither `panel` nor `subpanel`, any board may feed it."""

    stalls: Annotated[tuple[Id, ...], Meta(min_length=1, max_length=4)]
    mount: Mount | None = None
    panel: Id | None = None
    subpanel: Place | None = None
    run: RunRule = RunRule()
    """On a shared circuit only the first box has one, which makes it the first."""
    tier: Tier = "installed"
    circuit: tuple[Id, ...] = ()
    """All the stalls of its branch, in order. Empty leaves that to the optimizer."""
    model: str = ""
    """As in `Pin`."""


class Constraint(Value, frozen=True):
    id: Id
    act: Act
    layout: Layout | None = None
    """The only one in which it applies. In the other it is kept, and has no effect."""
    sizing: Sizing | None = None
    """The only one under which its sizes apply."""
    chargers: tuple[ChargerRule, ...] = ()
    subpanels: tuple[SubpanelRule, ...] = ()
    """A move was done to the first of these, if there is one; a lock to all; any other act to the first of
    `chargers`, if there is one."""
    forbidden_stalls: tuple[Id, ...] = ()
    forbidden_places: tuple[Place, ...] = ()
    issued: Plan | None = None
    """For a lock on a whole plan, that plan. It is priced again, and not planned again, while it is sound."""

    def applies(self, settings: Settings) -> bool:
        return self.layout in (None, settings.layout)


class Fixed(NamedTuple):
    """All that a project's constraints say together."""

    chargers: dict[frozenset[int], ChargerRule]
    subpanels: dict[Place, SubpanelRule]
    forbidden_stalls: frozenset[int]
    forbidden_places: tuple[Place, ...]


def fixed_by(constraints: tuple[Constraint, ...], settings: Settings) -> Fixed:
    chargers: dict[frozenset[int], ChargerRule] = {}
    subpanels: dict[Place, SubpanelRule] = {}
    stalls: set[int] = set()
    places: list[Place] = []
    for constraint in constraints:
        if not constraint.applies(settings):
            continue
        sized = constraint.sizing == settings.sizing
        stalls.update(constraint.forbidden_stalls)
        places += constraint.forbidden_places
        for charger in constraint.chargers:
            key = frozenset(charger.stalls)
            stalls -= key
            chargers[key] = _merged_charger(chargers.get(key), charger, sized)
        for subpanel in constraint.subpanels:
            subpanels[subpanel.place] = _merged_subpanel(subpanels.get(subpanel.place), subpanel, sized)
    return Fixed(chargers, subpanels, frozenset(stalls), tuple(places))


def _merged_charger(old: ChargerRule | None, new: ChargerRule, sized: bool) -> ChargerRule:
    old = old or ChargerRule(new.stalls)
    fed = new if new.subpanel or new.panel is not None else old
    run = _merged_run(old.run, new.run, sized)
    return replace(
        fed,
        mount=new.mount or old.mount,
        model=new.model or old.model,
        run=run,
        tier=new.tier,
        circuit=new.circuit or old.circuit,
    )


def _merged_subpanel(old: SubpanelRule | None, new: SubpanelRule, sized: bool) -> SubpanelRule:
    old = old or SubpanelRule(new.place)
    fed = old if new.panel is None and old.panel is not None else new
    return replace(fed, size=(sized and new.size) or old.size, run=_merged_run(old.run, new.run, sized))


def _merged_run(old: RunRule, new: RunRule, sized: bool) -> RunRule:
    routed = new if new.has_route else old
    sizes = new if sized else RunRule()
    return replace(routed, conductor=sizes.conductor or old.conductor, conduit=sizes.conduit or old.conduit)
