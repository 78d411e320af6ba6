"""The single-line diagram, before it is drawn."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..model.electrical import Circuit
from ..model.project import Display, Project
from ..model.results.plan import Charger, Plan
from ..model.units import format_length
from ..model.wording import counted
from .boards import Board, panel_board, size_text
from .power import breaker_text, wiring_text
from .supplies import supply_text, windings_text
from .table import Cell, Heading, Table


class Limb(NamedTuple):
    """A run in the single-line diagram, and what it leads to.

    A "primary" leads to a transformer. Its "secondary" comes next, and ends at a subpanel's main breaker.
    """

    kind: Literal["branch", "feeder", "primary", "secondary"]
    buses: tuple[bool, ...]
    """From the panel's to the one that it starts at: whether each bus goes on to a later limb."""
    breaker: str
    wiring: str
    end: str
    detail: str = ""
    grounding: str = ""
    charger: Charger | None = None


class Diagram(NamedTuple):
    """One panel. Each board's branches come first, then each of its feeders with all that lies behind it."""

    title: str
    panel: str
    limbs: list[Limb]


def diagrams(project: Project, plan: Plan) -> Iterator[Diagram]:
    """One for each panel in use."""
    for panel in project.panels:
        board = panel_board(project, plan, panel)
        if limbs := list(_limbs_from(board, (), project.display)):
            supply = supply_text(board.supply.panel_volts, board.supply.phases)
            yield Diagram("Single-line diagram", f"{panel.name}: {supply}", limbs)


def _limbs_from(board: Board, above: tuple[bool, ...], display: Display) -> Iterator[Limb]:
    for charger in board.chargers:
        buses = (*above, bool(board.downstream) or charger is not board.chargers[-1])
        run = _run_texts(charger.circuit, format_length(charger.length, display, 1))
        yield Limb("branch", buses, *run, f"{charger.tag}, {charger.ports}-port", charger=charger)
    for fed in board.downstream:
        buses = (*above, fed is not board.downstream[-1])
        yield from _limbs_to(fed, buses, display)
        yield from _limbs_from(fed, buses, display)


def _limbs_to(board: Board, buses: tuple[bool, ...], display: Display) -> Iterator[Limb]:
    feeder = board.feeder
    assert feeder
    run = _run_texts(feeder.circuit, format_length(feeder.length, display, 1))
    end = f"{feeder.tag}, {counted(feeder.ports, 'port')}"
    size = size_text(feeder) if feeder.subpanel else ""
    transformer = feeder.transformer
    if not transformer:
        yield Limb("feeder", buses, *run, end, size)
        return
    windings = windings_text(transformer, board.supply.phases)
    grounding = f"{transformer.electrode_conductor} to electrode"
    yield Limb("primary", buses, *run, f"{transformer.tag}, {transformer.kva:g} kVA", windings, grounding)
    secondary = transformer.secondary
    main, wiring = _run_texts(secondary, f"at most {format_length(secondary.cable_length, display, 1)}")
    yield Limb("secondary", buses, f"{main} main", wiring, end, size)


def _run_texts(circuit: Circuit | None, length: str) -> tuple[str, str]:
    """The breaker, and the wiring."""
    if not circuit:
        return "", length
    return breaker_text(circuit), f"{wiring_text(circuit)} in {circuit.conduit}, {length}"


def diagram_table(drawn: list[Diagram]) -> Table:
    """The diagrams in characters, for spreadsheets."""
    tips = {"branch": "├───", "feeder": "├──────┬───", "primary": "├──(○○)", "secondary": "│      ┌───"}
    rows: list[list[Cell]] = []
    for diagram in drawn:
        rows.append([diagram.panel, None, None, None])
        for limb in diagram.limbs:
            end = "; ".join(filter(None, (limb.end, limb.detail, limb.grounding)))
            rows.append(["│      " * (len(limb.buses) - 1) + tips[limb.kind], limb.breaker, limb.wiring, end])
    return Table(drawn[0].title, [Heading(title) for title in ("From", "Breaker", "Wiring", "To")], rows)
