"""The single-line diagram, before it is drawn."""

from collections.abc import Iterator
from typing import NamedTuple

from ..electrical.loads import supply_of
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from ..model.units import format_length
from ..model.wording import counted
from .power import breaker_text, supply_text, wiring_text
from .table import Cell, Heading, Table


class Limb(NamedTuple):
    """A run in the single-line diagram, and what it leads to."""

    breaker: str
    wiring: str
    end: str
    charger: Charger | None = None


class Diagram(NamedTuple):
    """One panel: each feeder is followed by its hub's branches."""

    title: str
    panel: str
    limbs: list[Limb]


def diagrams(project: Project, plan: Plan) -> Iterator[Diagram]:
    def limb(run: Charger | Feeder, end: str) -> Limb:
        wiring = format_length(run.length, project.display, 1)
        if run.circuit:
            wiring = f"{wiring_text(run.circuit)} in {run.circuit.conduit}, {wiring}"
        return Limb(
            breaker_text(run.circuit) if run.circuit else "",
            wiring,
            end,
            run if isinstance(run, Charger) else None,
        )

    for panel in project.panels:
        limbs = []
        for feeder in (feeder for feeder in plan.feeders if feeder.panel == panel.id):
            limbs.append(limb(feeder, f"{feeder.tag}, {counted(feeder.ports, 'port')}"))
            limbs += [
                limb(charger, f"{charger.tag}, {charger.ports}-port") for charger in plan.chargers_of(feeder)
            ]
        if limbs:
            yield Diagram(
                "Single-line diagram", f"{panel.name}: {supply_text(supply_of(project, panel))}", limbs
            )


def diagram_table(drawn: list[Diagram]) -> Table:
    rows: list[list[Cell]] = []
    for diagram in drawn:
        rows.append([diagram.panel, None, None, None])
        rows += [
            ["│      ├───" if limb.charger else "├──────┬───", limb.breaker, limb.wiring, limb.end]
            for limb in diagram.limbs
        ]
    return Table(drawn[0].title, [Heading(title) for title in ("From", "Breaker", "Wiring", "To")], rows)
