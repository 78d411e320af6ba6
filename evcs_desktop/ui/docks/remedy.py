"""Buttons that answer a problem: a voltage that is too high, too little power, or a panel of which little is
known.
"""

from collections.abc import Callable, Set
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QMenu, QPushButton, QVBoxLayout, QWidget

from ...model.garage.items import Panel
from ...model.results.fingerprint import fingerprint
from ...reports.supplies import with_transformers
from ..dialogs.existing import ExistingDialog
from ..dialogs.properties import edit_properties
from ..dialogs.ways_out import WaysOutDialog
from ..document import Document
from ..planner import Planner
from ..widgets.actions import button, command, hidden_button

_OF_CAPACITY = {"no-capacity", "overloaded", "no-plan"}
_OF_SUPPLY = {
    "new-panel",
    "no-capacity",
    "no-existing-load",
    "unknown-source",
    "unknown-rating",
    "unknown-loop",
}


def transformer_button(document: Document, planner: Planner) -> QPushButton:
    """Shows only while it would help."""

    def apply() -> None:
        if changed := with_transformers(document.committed):
            document.commit("Plan with Transformers", changed)
            planner.optimize()

    def follow() -> None:
        result.setVisible(with_transformers(document.project) is not None)

    result = hidden_button(
        "Plan with Transformers", "Choose the network layout and sizing to a code, and optimize", apply
    )
    document.changed.connect(follow)
    return result


def ways_out_button(document: Document, planner: Planner) -> QPushButton:
    """Shows only while power is short."""

    def choose() -> None:
        project = document.committed
        shortage = planner.shortage
        if shortage and (way := WaysOutDialog(result.window(), project, shortage).run()):
            settings = replace(way.project.settings, method=project.settings.method)
            changed = replace(way.project, settings=settings)
            # With the plan that was offered, which the search then replaces only by a cheaper one.
            document.commit("Way Out", replace(changed, plan=replace(way.plan, inputs=fingerprint(changed))))
            planner.optimize()

    def follow() -> None:
        result.setVisible(planner.shortage is not None)

    result = hidden_button("Ways Out…", "Price a ceiling, fewer ports, another panel and an upgrade", choose)
    document.changed.connect(follow)
    planner.changed.connect(follow)
    return result


class PanelButtons(QWidget):
    """Lead from the problems that ask for a panel's figures to where they are entered."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._capacity = button(
            "Panel's Capacity…",
            "Enter its spare capacity and its free breaker spaces",
            partial(self._with_panel, self._edit_capacity),
        )
        self._supply = button(
            "Panel's Supply…",
            "Enter its rating, its existing load and its fault current",
            partial(self._with_panel, self._edit_supply),
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._capacity)
        column.addWidget(self._supply)
        column.addStretch()
        self.hide()

    def follow(self, codes: Set[str]) -> None:
        """`codes` are those of the problems listed."""
        project = self._document.project
        lacks_spaces = "plan" in codes and any(panel.free_spaces is None for panel in project.panels)
        asks_capacity = lacks_spaces or bool(codes & _OF_CAPACITY)
        asks_supply = bool(codes & _OF_SUPPLY)
        self._capacity.setVisible(asks_capacity)
        self._supply.setVisible(asks_supply)
        self.setVisible(bool(project.panels) and (asks_capacity or asks_supply))

    def _with_panel(self, edit: Callable[[Panel], None]) -> None:
        panels = self._document.committed.panels
        if len(panels) == 1:
            edit(panels[0])
            return
        menu = QMenu(self)
        for panel in panels:
            command(menu, panel.name.replace("&", "&&"), partial(edit, panel))
        menu.exec(self.mapToGlobal(self.rect().topLeft()))
        menu.deleteLater()

    def _edit_capacity(self, panel: Panel) -> None:
        document = self._document
        document.show_level(next(level.id for level in document.committed.levels if panel in level.panels))
        edit_properties(self, document, panel)

    def _edit_supply(self, panel: Panel) -> None:
        ExistingDialog(self, self._document, self._document.committed, panel).run()
