"""The models that a plan uses: their schedule, and what must be said of them."""

from collections.abc import Iterator, Sequence

from ..electrical.loads import NORTH_AMERICAN, supply_of
from ..model.pricing.chargers import ChargerPrice
from ..model.project import Project
from ..model.results.plan import Charger, Plan
from ..model.wording import tag_ranges
from .table import Cell, Heading, Table


def models_of(project: Project, plan: Plan) -> dict[ChargerPrice, list[Charger]]:
    """The installed chargers, by their row of the catalogue."""
    found: dict[ChargerPrice, list[Charger]] = {}
    for charger in plan.installed:
        found.setdefault(charger.row_in(project.prices), []).append(charger)
    return found


def model_name(project: Project, charger: Charger) -> str:
    """Empty for a box that has no charger yet, and for a row that has no name."""
    return charger.row_in(project.prices).full_name if charger.tier == "installed" else ""


def noun_of(project: Project, chargers: Sequence[Charger], otherwise: str = "charger") -> str:
    """What to call installed chargers, which may all be outlets."""
    rows = [charger.row_in(project.prices) for charger in chargers if charger.tier == "installed"]
    return "outlet" if rows and all(row.is_outlet for row in rows) else otherwise


def model_schedule(project: Project, plan: Plan) -> Table:
    """Empty if no model has a name."""
    models = models_of(project, plan)
    supply = supply_of(project, project.panels[0])
    has_products = any(row.product for row in models)
    rows: list[list[Cell]] = []
    for row, chargers in models.items() if any(row.full_name for row in models) else ():
        lowest, highest = row.volts or project.electrical.charger_volts
        rows.append(
            [
                row.title,
                *[row.product] * has_products,
                len(chargers),
                tag_ranges([charger.tag for charger in chargers]),
                f"{project.electrical.port_amps:g} A",
                f"{lowest:g} to {highest:g} V",
                supply.circuits(row.ports),
                row.cord,
            ]
        )
    headings = [Heading("Model"), *[Heading("Product")] * has_products, Heading("Count", "count")]
    headings += [*map(Heading, ("Tags", "Set to", "Takes")), Heading("Circuits", "count")]
    headings.append(Heading("Cord", "length"))
    notes = ["Each must be set to that current when it is commissioned."]
    if any(row.cord for row in models):
        notes.append("A cord reaches halfway down both sides of each of its stalls.")
    if not all(row.cord for row in models):
        notes.append("Where no cord is listed, reach was not checked.")
    if not all(row.product for row in models):
        notes.append("A model that names no product is a class: what is bought must match its row.")
    stalls = [[stall for charger in chargers for stall in charger.stalls] for chargers in models.values()]
    return Table("Charger models", headings, rows, [1 + has_products], " ".join(notes), stalls[: len(rows)])


def outlet_notes(project: Project, plan: Plan) -> Iterator[str]:
    """What the design relies on, where drivers bring their own cords."""
    tags = [each.tag for row, alike in models_of(project, plan).items() if row.is_outlet for each in alike]
    if tags and project.settings.sizing in NORTH_AMERICAN:
        yield (
            f"Each outlet ({tag_ranges(tags)}) must have ground-fault protection for people, which is taken "
            "to be in its price, and a receptacle that matches its breaker."
        )
    elif tags:
        amps = project.electrical.port_amps
        yield f"Each outlet ({tag_ranges(tags)}) must be rated to carry {amps:g} A continuously."
