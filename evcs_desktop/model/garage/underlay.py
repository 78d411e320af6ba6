"""Backgrounds to draw over, and what their import left in doubt. They never affect the plan."""

from typing import Annotated, Literal

from msgspec import Meta

from ..values import Angle, Length, Point, Value


class Tracing(Value, frozen=True):
    """The lines and words of an imported drawing that became neither stalls nor structure."""

    lines: tuple[Annotated[tuple[Point, ...], Meta(min_length=2)], ...]
    visible: bool = True
    texts: tuple[tuple[Point, str], ...] = ()


class Picture(Value, frozen=True):
    """A PNG or JPEG image, turned by `angle` about its bottom left corner at `origin`."""

    data: bytes
    size: tuple[Length, Length]
    origin: Point = (0.0, 0.0)
    angle: Angle = 0.0
    opacity: Annotated[float, Meta(ge=0, le=1)] = 0.6
    locked: bool = False
    visible: bool = True


class ImportWarning(Value, frozen=True):
    """What an import guessed or could not read. It is said beside the plan until the engineer clears it."""

    code: Literal["file", "scale", "structure", "floors", "served", "no-walls", "count", "doubtful"]
    text: str
    stalls: int | None = None
    """If given, it holds only while the level has this many stalls."""
