"""Dialogs for what the studies are asked: demand, price ranges, phases and scenarios."""

from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ...errors import InputError
from ...model.studies import (
    MAX_DRAWS,
    MAX_PHASES,
    PRICE_GROUPS,
    Phase,
    PriceRange,
    Scenario,
    ports_by_growth,
    ports_by_share,
)
from ...model.tiers import tier_counts
from ...model.validation import check_phases
from ...model.values import MAX_STALLS
from ...model.wording import counted
from ..docks.settings import change_setting
from ..document import Document
from ..widgets.actions import button, side_by_side
from ..widgets.codecs import Choice, Money, Number, Text, Whole
from ..widgets.form import Field, Form
from ..widgets.form_dialog import FormDialog
from ..widgets.labels import Label
from ..widgets.table_editor import Column, Entry, TableEditor


def ask_demand(parent: QWidget, document: Document) -> None:
    def ports() -> int:
        values = dialog.values
        return (
            ports_by_growth(values["today"], values["growth"])
            if values["by_growth"]
            else ports_by_share(len(stalls), values["share"], served)
        )

    def show() -> None:
        for key, by_growth in (("today", True), ("growth", True), ("share", False)):
            dialog.form.set_shown(key, by_growth == dialog.values["by_growth"])
        answer.setText(f"That is {counted(max(ports(), 0), 'new port')}.")

    def apply(_: dict[str, Any]) -> None:
        if not 1 <= ports() <= MAX_STALLS:
            raise InputError(f"That is not from 1 to {MAX_STALLS:,} new ports.")
        change_setting(document, "ports", ports())

    stalls = [stall for block in document.project.blocks for stall in block.stalls]
    served = sum(stall.kind == "served" for stall in stalls)
    fields = [
        Field(
            "by_growth",
            "Work out from",
            Choice({True: "Today's chargers and growth", False: "A share of the stalls"}),
        ),
        Field("today", "Chargers today", Whole()),
        Field(
            "growth",
            "Growth factor",
            Number(0, 1000),
            "New ports for each charger of today. The paper's case takes 6.1.",
        ),
        Field(
            "share",
            "Stalls with a port",
            Number(0, 100, "%"),
            "Those that are already served count towards it",
        ),
    ]
    values = {"by_growth": served > 0, "today": served, "growth": 6.1, "share": 10.0}
    intro = f"The garage has {counted(len(stalls), 'stall')}, of which {served:,} have a charger."
    dialog = FormDialog(
        parent, "Ports Needed", fields, values, document.project.display, apply, intro=intro, ok="Set Ports"
    )
    answer = Label(bold=True)
    dialog.body.addWidget(answer)
    dialog.edited.connect(show)
    show()
    dialog.run()


class _InputsDialog(QDialog):
    """A table whose edits go straight to the project, each as an undo step."""

    title: str
    intro: str
    columns: tuple[Column, ...]

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.title)
        self.resize(430, 460)
        self.document = document
        self.table = TableEditor(self.title, self.columns, self._enter)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.body = QVBoxLayout()
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        close.buttons()[0].setProperty("autoDefault", False)
        layout = QVBoxLayout(self)
        layout.addWidget(Label(self.intro, wrap=True))
        layout.addWidget(self.table)
        layout.addLayout(self.body)
        layout.addWidget(close)
        document.changed.connect(self._refresh)
        self._refresh()

    def rows(self) -> list[list[Any]]:
        raise NotImplementedError

    def take(self, rows: list[list[Any]]) -> None:
        raise NotImplementedError

    def change(self, **changes: Any) -> None:
        project = self.document.committed
        self.document.commit(self.title, replace(project, studies=replace(project.studies, **changes)))

    def _refresh(self) -> None:
        self.table.show_values(self.rows(), self.document.project.display)

    def _enter(self, entries: list[Entry]) -> None:
        rows = self.rows()
        for row, column, value in entries:
            rows[row][column] = value
        self.take(rows)


class RangesDialog(_InputsDialog):
    title = "Price Ranges"
    intro = "How far each group of prices may lie below and above today's."
    columns = (
        Column("Prices", Text(), editable=False),
        Column("Low", Number(-100, 0, "%")),
        Column("High", Number(0, 1000, "%")),
    )

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, document)
        fields = [
            Field("draws", "Draws", Whole(1, MAX_DRAWS)),
            Field("seed", "Seed", Whole(0, 2**32), "The same seed gives the same draws"),
        ]
        self.form = Form(fields, lambda key, value: self.change(**{key: value}))
        studies = document.project.studies
        self.form.show_values({"draws": studies.draws, "seed": studies.seed}, document.project.display)
        self.body.addWidget(self.form)

    def rows(self) -> list[list[Any]]:
        given = {each.group: (each.low, each.high) for each in self.document.project.studies.ranges}
        return [[group.capitalize(), *given.get(group, (0.0, 0.0))] for group in PRICE_GROUPS]

    def take(self, rows: list[list[Any]]) -> None:
        self.change(
            ranges=tuple(
                PriceRange(group, low, high) for group, (_, low, high) in zip(PRICE_GROUPS, rows, strict=True)
            )
        )


class PhasesDialog(_InputsDialog):
    title = "Phasing"
    intro = "How many new ports there should be, in all, by each year. Year 0 is now."
    columns = (Column("Year", Whole(0, 99)), Column("Ports in all", Whole(1)))

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, document)
        self.body.addLayout(
            side_by_side(
                button("Add", "Add a later phase", self._add),
                button("Remove", "Remove the selected phase", self._remove),
            )
        )
        fields = [
            Field("return_visit", "A return visit", Money(), "For each later phase that has any wiring"),
            Field(
                "later_wiring",
                "Wiring done later",
                Number(0, 1000, "% more"),
                "With either, stalls are wired ahead where that pays",
            ),
        ]
        self.form = Form(fields, lambda key, value: self.change(**{key: value}))
        self.form.show_values(asdict(document.project.studies), document.project.display)
        self.body.addWidget(self.form)

    def rows(self) -> list[list[Any]]:
        project = self.document.project
        settings = replace(project.settings, ports=max(tier_counts(project).installed, 1))
        return [[phase.year, phase.ports] for phase in project.studies.phases_for(settings)]

    def take(self, rows: list[list[Any]]) -> None:
        phases = tuple(Phase(*row) for row in rows)
        check_phases(phases)
        self.change(phases=phases)

    def _add(self) -> None:
        rows = self.rows()
        if len(rows) < MAX_PHASES and rows[-1][0] < 99 and rows[-1][1] < MAX_STALLS:
            self.take([*rows, [rows[-1][0] + 1, min(rows[-1][1] + 4, MAX_STALLS)]])

    def _remove(self) -> None:
        chosen = self.table.selected_rows() or [len(self.rows()) - 1]
        self.take([row for place, row in enumerate(self.rows()) if place not in chosen])


class ScenariosDialog(_InputsDialog):
    title = "Scenarios"
    intro = "A scenario keeps a copy of the settings and prices, to compare on the same garage."
    columns = (
        Column("Name", Text(60, required=True)),
        Column("Ports", Whole(), editable=False),
        Column("Rate", Number(suffix="%"), editable=False),
    )

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, document)
        self.body.addLayout(
            side_by_side(
                button("Add Current", "Keep the project's settings and prices as a scenario", self._add),
                button("Use", "Give the project the selected scenario's settings and prices", self._use),
                button("Remove", "Remove the selected scenarios", self._remove),
            )
        )

    def rows(self) -> list[list[Any]]:
        return [
            [each.name, each.settings.ports, each.settings.discount_rate]
            for each in self.document.project.studies.scenarios
        ]

    def take(self, rows: list[list[Any]]) -> None:
        self.change(
            scenarios=tuple(
                replace(old, name=row[0])
                for old, row in zip(self.document.project.studies.scenarios, rows, strict=True)
            )
        )

    def _add(self) -> None:
        project = self.document.committed
        old = project.studies.scenarios
        self.change(
            scenarios=(
                *old,
                Scenario(f"Scenario {len(old) + 1}", project.settings, project.prices, project.electrical),
            )
        )

    def _use(self) -> None:
        project = self.document.committed
        for chosen in (project.studies.scenarios[row] for row in self.table.selected_rows()[:1]):
            self.document.commit(
                "Use Scenario",
                replace(
                    project, settings=chosen.settings, prices=chosen.prices, electrical=chosen.electrical
                ),
            )

    def _remove(self) -> None:
        chosen = self.table.selected_rows()
        self.change(
            scenarios=tuple(
                each for row, each in enumerate(self.document.project.studies.scenarios) if row not in chosen
            )
        )
