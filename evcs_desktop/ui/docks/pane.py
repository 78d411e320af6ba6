"""What the panes share."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from ..document import Document


class Pane(QWidget):
    """Follows the document, but only while it can be seen."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        document.changed.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        raise NotImplementedError

    def refresh_if_shown(self) -> None:
        # A pane behind another tab counts as visible, and is only moved out of the window.
        if self.isVisible() and (dock := self.parentWidget()) and dock.geometry().right() >= 0:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def scrolling_column(self) -> QVBoxLayout:
        content = QWidget()
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(content)
        area.setFocusProxy(content)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(area)
        return QVBoxLayout(content)
