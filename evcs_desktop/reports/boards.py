"""A plan by board: each panel's direct circuits, and each subpanel, with what it carries."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from ..electrical.distribution import spaces_used
from ..electrical.loads import Supply, supply_of
from ..model.garage.items import Panel
from ..model.project import Project
from ..model.results.plan import Charger, Feeder, Plan
from ..model.settings import SiteKind
from ..model.wording import counted
from ..model.words import words_of

SITE_NAMES: dict[SiteKind, str] = {
    "walls": "On a wall or column",
    "row-ends": "On a rack",
    "drawn": "At a drawn site",
}
PhaseAmps = tuple[float, float, float]
"""The amps on each phase, or between each pair of lines."""


class Board(NamedTuple):
    panel: Panel
    supply: Supply
    feeder: Feeder | None
    """None for the panel itself."""
    chargers: list[Charger]
    circuits: list[tuple[Charger, int]]
    """Each with its phase, from 0 to 2. The phases go round from one board of a panel to the next."""
    downstream: list["Board"]
    """The subpanels that it feeds."""

    @property
    def name(self) -> str:
        return self.feeder.tag if self.feeder else self.panel.name

    @property
    def source(self) -> str:
        """The name of the board that feeds a subpanel."""
        return (self.feeder.upstream or self.panel.name) if self.feeder else ""

    @property
    def ports(self) -> int:
        """Of its own chargers."""
        return sum(charger.ports for charger in self.chargers)

    @property
    def kva(self) -> float:
        """What its own chargers draw."""
        return self.supply.kva(len(self.circuits))

    @property
    def total_kva(self) -> float:
        """With the boards that it feeds, as are `drawn` and `stalls`."""
        return min(sum(board.kva for board in self.with_downstream()), self.supply.ceiling_kva)

    @property
    def drawn(self) -> PhaseAmps:
        amps = [0.0, 0.0, 0.0]
        for board in self.with_downstream():
            for _, phase in board.circuits:
                amps[phase] += self.supply.circuit_amps(len(board.circuits))
        return amps[0], amps[1], amps[2]

    @property
    def line_amps(self) -> tuple[float, ...]:
        """While all charge, within any ceiling. Those of a panel are at the chargers' voltage."""
        return self.supply.held(self.supply.line_amps(self.drawn), self.supply.voltage)

    @property
    def stalls(self) -> list[int]:
        return [
            stall
            for board in self.with_downstream()
            for charger in board.chargers
            for stall in charger.stalls
        ]

    @property
    def spaces_used(self) -> int:
        return spaces_used(
            self.supply, self.chargers, [board.feeder for board in self.downstream if board.feeder]
        )

    @property
    def kw_a_car(self) -> float | None:
        """The least that any gets while all charge; None for a board with no chargers."""
        supply = self.supply
        if not self.chargers:
            return None
        share = min(
            supply.circuits_of(each) / (each.shared_ports or each.ports)
            for each in self.chargers
            if not each.fed_from
        )
        return share * self.kva / len(self.circuits) * supply.design.power_factor

    def with_downstream(self) -> Iterator["Board"]:
        """Itself first, and each subpanel before those that it feeds."""
        yield self
        for board in self.downstream:
            yield from board.with_downstream()

    def phase_name(self, phase: int) -> str:
        if self.supply.phases == 1 or self.supply.three_phase_chargers:
            return "All lines"
        return f"L{phase + 1}–N" if self.supply.to_neutral else f"L{phase + 1}–L{(phase + 1) % 3 + 1}"


def panel_board(project: Project, plan: Plan, panel: Panel) -> Board:
    """A panel, as the root of the tree of all that it feeds."""
    supply = supply_of(project, panel)
    turn = count()

    def board(feeder: Feeder | None, chargers: list[Charger], fed: list[Feeder]) -> Board:
        circuits = [
            (charger, next(turn) % 3) for charger in chargers for _ in range(supply.circuits_of(charger))
        ]
        downstream = [board(each, plan.chargers_of(each), plan.downstream_of(each)) for each in fed]
        return Board(panel, supply, feeder, chargers, circuits, downstream)

    feeders = [feeder for feeder in plan.feeders if feeder.panel == panel.id and not feeder.upstream]
    return board(None, plan.direct_chargers(panel.id), feeders)


def boards_of(project: Project, plan: Plan) -> list[Board]:
    """Every subpanel, and every panel that has direct circuits."""
    return [
        board
        for panel in project.panels
        for board in panel_board(project, plan, panel).with_downstream()
        if board.feeder or board.chargers
    ]


def board_names(project: Project, plan: Plan) -> dict[str, str]:
    """By each charger's tag, the board where its branch starts."""
    panels = {panel.id: panel.name for panel in project.panels}
    by_block = {feeder.block: feeder.tag for feeder in plan.feeders}
    return {
        charger.tag: charger.subpanel
        or (by_block[charger.block] if charger.panel is None else panels[charger.panel])
        for charger in plan.chargers
    }


def size_text(feeder: Feeder) -> str:
    """A subpanel's size. In the rows layout under table prices, it has none."""
    board = feeder.subpanel
    if board and feeder.circuit:
        return f"{board.size} A, {board.spaces} spaces"
    if board:
        return f"{board.size}-port"
    return f"{feeder.circuit.breaker} A" if feeder.circuit else ""


def equipment_text(project: Project, plan: Plan) -> str:
    """Such as "2 subpanels, 6 ports fed directly"."""
    direct = sum(charger.ports for charger in plan.chargers if charger.panel is not None)
    transformers = sum(feeder.transformer is not None for feeder in plan.feeders)
    parts = [counted(len(plan.feeders), words_of(project).subpanel)] if plan.feeders else []
    parts += [counted(transformers, "transformer")] if transformers else []
    parts += [f"{counted(direct, 'port')} fed directly"] if direct else []
    return ", ".join(parts)
