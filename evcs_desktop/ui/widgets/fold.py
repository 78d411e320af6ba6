"""A part of a pane that stays folded until it is opened."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from .labels import describe

_STYLE = """
QToolButton { border: 1px solid transparent; font-weight: bold; margin-top: 4px; }
QToolButton:focus { border-color: palette(highlight); }
"""


class FoldHeader(QToolButton):
    """Checked while what it heads is open."""

    def __init__(self, title: str, tip: str) -> None:
        super().__init__()
        self.setText(title)
        self.setCheckable(True)
        self.setStyleSheet(_STYLE)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        describe(self, title, tip)
        self.toggled.connect(self._point)
        self._point(False)

    def _point(self, is_open: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)


class Fold(QWidget):
    def __init__(self, title: str, tip: str, content: QWidget) -> None:
        super().__init__()
        self.header = FoldHeader(title, tip)
        self.header.toggled.connect(content.setVisible)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.header)
        column.addWidget(content)
        content.hide()
