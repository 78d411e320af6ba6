"""A table whose figures stay numbers until they are shown."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from ..model.project import Display
from ..model.results.parts import Part
from ..model.units import format_money, format_number, length_unit

Kind = Literal["text", "count", "number", "quantity", "factor", "money", "price", "length", "percent"]
Cell = str | float | None
_PLACES: dict[Kind, int] = {"count": 0, "number": 1, "quantity": 2, "factor": 4, "length": 1, "percent": 1}


class Heading(NamedTuple):
    title: str
    kind: Kind = "text"
    """A length is in metres, and a percentage runs to 100."""

    def text(self, display: Display) -> str:
        units = {"length": length_unit(display)[0], "percent": "%"}
        return f"{self.title} ({units[self.kind]})" if self.kind in units else self.title


class Table(NamedTuple):
    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Cell]]
    summed: Sequence[int] = ()
    """The columns that a last row adds up."""
    note: str = ""
    stalls: Sequence[Sequence[int]] = ()
    """For each row, the stalls that it is about."""
    parts: Sequence[Part | None] = ()
    """For each row, the part of the plan that it lists."""
    lead: str = ""
    """Said between its title and its rows."""
    formulas: Mapping[tuple[int, int], str] = {}
    """For a workbook, by row and column. [Table|Heading] in one stands for the total of another table."""

    def totals(self) -> list[Cell]:
        sums = {
            at: sum(cell for row in self.rows if isinstance(cell := row[at], int | float))
            for at in self.summed
        }
        return [sums.get(at, None if at else "Total") for at in range(len(self.headings))]

    def texts(self, display: Display) -> list[list[str]]:
        """Every row as it is shown, the totals included."""
        rows = [*self.rows, self.totals()] if self.summed else self.rows
        return [
            [cell_text(cell, heading.kind, display) for cell, heading in zip(row, self.headings, strict=True)]
            for row in rows
        ]


def shown_number(value: float, kind: Kind, display: Display) -> float:
    return value / length_unit(display)[1] if kind == "length" else value


def cell_text(cell: Cell, kind: Kind, display: Display) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if kind in ("money", "price"):
        return format_money(cell, display, 4 if kind == "price" and abs(cell - round(cell, 2)) > 1e-6 else 2)
    places = 0 if kind == "quantity" and isinstance(cell, int) else _PLACES.get(kind, 0)
    return format_number(shown_number(cell, kind, display), display, places)
