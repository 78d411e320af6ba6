"""How the project is printed."""

from typing import Annotated, Literal, get_args

from msgspec import Meta

from .values import Value

Paper = Literal["A4", "A3", "A2", "A1", "A0", "Letter", "Tabloid", "ARCH C", "ARCH D", "ARCH E"]
Section = Literal[
    "cover", "summary", "plans", "details", "schedules", "electrical", "materials", "life-cycle"
]
SECTIONS: tuple[Section, ...] = get_args(Section)
MAX_SCALE = 1_000_000
PAPER_SIZES: dict[Paper, tuple[float, float]] = {
    "A4": (297, 210),
    "A3": (420, 297),
    "A2": (594, 420),
    "A1": (841, 594),
    "A0": (1189, 841),
    "Letter": (279.4, 215.9),
    "Tabloid": (431.8, 279.4),
    "ARCH C": (609.6, 457.2),
    "ARCH D": (914.4, 609.6),
    "ARCH E": (1219.2, 914.4),
}
"""Millimetres, the long side first."""


class PageSetup(Value, frozen=True):
    paper: Paper | None = None
    """None is A3, or Tabloid for a project in feet."""
    landscape: bool = True
    scale: Annotated[float, Meta(ge=1, le=MAX_SCALE)] | None = None
    """200 for 1:200. None takes the largest standard scale that fits."""
    sections: tuple[Section, ...] = SECTIONS
    underlays: bool = True

    def paper_for(self, units: str) -> Paper:
        return self.paper or ("A3" if units == "metric" else "Tabloid")

    def size(self, units: str) -> tuple[float, float]:
        long, short = PAPER_SIZES[self.paper_for(units)]
        return (long, short) if self.landscape else (short, long)
