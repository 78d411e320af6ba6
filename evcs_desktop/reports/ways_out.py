"""The ways out of a shortage of power, side by side."""

from collections.abc import Sequence

from ..planning.ways_out import WayOut
from .table import Cell, Heading, Table


def ways_out_table(ways: Sequence[WayOut]) -> Table:
    rows: list[list[Cell]] = [
        [way.title, way.plan.ports, way.plan.costs.initial, way.plan.npv] for way in ways
    ]
    headings = [
        Heading("Way out"),
        Heading("Ports", "count"),
        Heading("Up-front cost", "money"),
        Heading("NPV", "money"),
    ]
    return Table("Ways out", headings, rows, note="Each cost is that of a whole plan with that change.")
