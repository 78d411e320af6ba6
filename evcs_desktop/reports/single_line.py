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
from .raceways import chain_text, conduits_by_run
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
    conduits: str = ""
    """Under shared conduit, those that the run passes through."""


class Diagram(NamedTuple):
    """One panel. Each board's branches come first, then each of its feeders with all that lies behind it."""

    title: str
    panel: str
    limbs: list[Limb]


def diagrams(project: Project, plan: Plan) -> Iterator[Diagram]:
    """One for each panel in use."""
    chains = {tag: chain_text(chain) for tag, chain in conduits_by_run(plan).items()}
    for panel in project.panels:
        board = panel_board(project, plan, panel)
        if limbs := list(_limbs_from(board, (), project.display, chains)):
            supply = supply_text(board.supply.panel_volts, board.supply.phases)
            yield Diagram("Single-line diagram", f"{panel.name}: {supply}", limbs)


def _limbs_from(
    board: Board, above: tuple[bool, ...], display: Display, chains: dict[str, str]
) -> Iterator[Limb]:
    for charger in board.chargers:
        buses = (*above, bool(board.downstream) or charger is not board.chargers[-1])
        conduits = chains.get(charger.tag, "")
        run = _run_texts(charger.circuit, format_length(charger.length, display, 1), conduits)
        yield Limb(
            "branch", buses, *run, f"{charger.tag}, {charger.ports}-port", charger=charger, conduits=conduits
        )
    for fed in board.downstream:
        buses = (*above, fed is not board.downstream[-1])
        yield from _limbs_to(fed, buses, display, chains.get(fed.name, ""))
        yield from _limbs_from(fed, buses, display, chains)


def _limbs_to(board: Board, buses: tuple[bool, ...], display: Display, conduits: str) -> Iterator[Limb]:
    feeder = board.feeder
    assert feeder
    run = _run_texts(feeder.circuit, format_length(feeder.length, display, 1), conduits)
    end = f"{feeder.tag}, {counted(feeder.ports, 'port')}"
    size = size_text(feeder) if feeder.subpanel else ""
    transformer = feeder.transformer
    if not transformer:
        yield Limb("feeder", buses, *run, end, size, conduits=conduits)
        return
    windings = windings_text(transformer, board.supply.phases)
    grounding = f"{transformer.electrode_conductor} to electrode"
    yield Limb(
        "primary",
        buses,
        *run,
        f"{transformer.tag}, {transformer.kva:g} kVA",
        windings,
        grounding,
        conduits=conduits,
    )
    secondary = transformer.secondary
    main, wiring = _run_texts(secondary, f"at most {format_length(secondary.cable_length, display, 1)}")
    yield Limb("secondary", buses, f"{main} main", wiring, end, size)


def _run_texts(circuit: Circuit | None, length: str, conduits: str = "") -> tuple[str, str]:
    """The breaker, and the wiring, which leaves out the conduit of a run that has its `conduits` listed."""
    if not circuit:
        return "", length
    conduit = "" if conduits else f" in {circuit.conduit}"
    return breaker_text(circuit), f"{wiring_text(circuit)}{conduit}, {length}"


def diagram_table(drawn: list[Diagram]) -> Table:
    """The diagrams in characters, for spreadsheets."""
    tips = {"branch": "├───", "feeder": "├──────┬───", "primary": "├──(○○)", "secondary": "│      ┌───"}
    rows: list[list[Cell]] = []
    for diagram in drawn:
        rows.append([diagram.panel, None, None, None])
        for limb in diagram.limbs:
            end = "; ".join(filter(None, (limb.end, limb.detail, limb.grounding)))
            wiring = limb.wiring + f", in {limb.conduits}" * bool(limb.conduits)
            rows.append(["│      " * (len(limb.buses) - 1) + tips[limb.kind], limb.breaker, wiring, end])
    return Table(drawn[0].title, [Heading(title) for title in ("From", "Breaker", "Wiring", "To")], rows)
