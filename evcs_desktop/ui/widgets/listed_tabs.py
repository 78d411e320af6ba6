"""Tabs that may be too many to see at once."""

from functools import partial

from PySide6.QtWidgets import QMenu, QTabWidget, QToolButton

from .labels import describe


class ListedTabs(QTabWidget):
    """A menu in the corner lists them all."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setDocumentMode(True)
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._list)
        corner = QToolButton()
        corner.setText("All ")
        corner.setAutoRaise(True)
        corner.setMenu(self.menu)
        corner.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        describe(corner, "All", name)
        self.setCornerWidget(corner)

    def _list(self) -> None:
        self.menu.clear()
        for place in filter(self.isTabVisible, range(self.count())):
            self.menu.addAction(self.tabText(place), partial(self.setCurrentIndex, place))
