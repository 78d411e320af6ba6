"""The existing power, as a tree from the utility down to the panels."""

from functools import partial

from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ...electrical.upstream import Capacity, Equipment, capacities, is_transformer
from ...model.edits.upstream import KIND_NAMES, add_upstream, remove_upstream
from ...model.existing import Upstream, UpstreamKind
from ...model.units import format_number
from ..dialogs.existing import ExistingDialog
from ..document import Document
from ..widgets.actions import button, side_by_side
from ..widgets.labels import Label, describe

_FEWEST_ROWS = 3


class UpstreamBox(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._levels: list[Capacity] = []
        self._items: list[QTreeWidgetItem] = []
        self.tree = QTreeWidget()
        describe(
            self.tree, "Existing power", "Double-click a line to enter its rating, load and fault current"
        )
        self.tree.setHeaderLabels(["Equipment", "Rating", "Spare"])
        self.tree.setRootIsDecorated(False)
        self.tree.setItemsExpandable(False)
        self.tree.setIndentation(12)
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.itemActivated.connect(self._edit)
        self.tree.currentItemChanged.connect(self._enable)
        self._edit_button = button("Edit…", "Enter what is known of the selected equipment", self._edit)
        self._remove_button = button("Remove", "Remove the selected equipment", self._remove)
        adding = [
            button(f"{name}…", f"Add an existing {name.lower()}", partial(self._add, kind))
            for kind, name in KIND_NAMES.items()
        ]
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.tree)
        column.addLayout(side_by_side(self._edit_button, self._remove_button))
        column.addWidget(
            Label("Add what lies upstream. The plan keeps within every level.", ink="faint", wrap=True)
        )
        column.addLayout(side_by_side(*adding))
        self._enable()

    def refresh(self) -> None:
        project = self._document.project
        levels = capacities(project)
        row = self._row()
        self.tree.clear()
        self._levels = levels
        self._items = []
        parents: list[QTreeWidgetItem] = [self.tree.invisibleRootItem()]
        for level in levels:
            equipment = level.equipment
            rating = equipment.existing.rating
            texts = [
                equipment.name,
                "" if rating is None else f"{rating:g} {'kVA' if is_transformer(equipment) else 'A'}",
                "" if level.spare is None else f"{format_number(level.spare, project.display, 1)} kVA",
            ]
            item = QTreeWidgetItem(parents[level.depth], texts)
            parents[level.depth + 1 :] = [item]
            self._items.append(item)
        self.tree.expandAll()
        if levels:
            self.tree.setCurrentItem(self._items[min(row or 0, len(levels) - 1)])
        line = max(self.tree.sizeHintForRow(0), self.fontMetrics().height())
        self.tree.setFixedHeight(
            self.tree.header().sizeHint().height() + line * max(len(levels), _FEWEST_ROWS) + 6
        )
        self._enable()

    def _row(self) -> int | None:
        current = self.tree.currentItem()
        return next((row for row, item in enumerate(self._items) if item is current), None)

    def _selected(self) -> Equipment | None:
        row = self._row()
        return None if row is None else self._levels[row].equipment

    def _enable(self) -> None:
        self._edit_button.setEnabled(self._selected() is not None)
        self._remove_button.setEnabled(isinstance(self._selected(), Upstream))

    def _edit(self) -> None:
        if equipment := self._selected():
            ExistingDialog(self, self._document, self._document.committed, equipment).run()

    def _add(self, kind: UpstreamKind) -> None:
        ExistingDialog(self, self._document, *add_upstream(self._document.committed, kind)).run()

    def _remove(self) -> None:
        if isinstance(equipment := self._selected(), Upstream):
            self._document.commit("Remove Equipment", remove_upstream(self._document.committed, equipment))
