"""The layout, the number of ports, Optimize and Live; and the progress of whatever runs in the background."""

from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from .docks.settings import PORTS, change_setting
from .document import Document
from .jobs import Runner
from .widgets.actions import button
from .widgets.form import Form
from .widgets.labels import Label, describe

_SHOW_AFTER_MS = 200
_PROMINENT = """
QPushButton { background: #0b7a43; color: white; font-weight: bold; }
QPushButton { border: 2px solid #0b7a43; border-radius: 4px; padding: 4px 18px; }
QPushButton:hover { background: #0e9150; }
QPushButton:focus { border-color: #62a8ff; }
QPushButton:pressed { background: #085c32; }
"""
_CHOICE = """
QToolButton { border: 1px solid palette(mid); padding: 4px 8px; }
QToolButton:checked { background: palette(highlight); color: palette(highlighted-text); }
QToolButton:focus { border-color: #62a8ff; }
"""


class PlanBar(QWidget):
    entered = Signal()
    """The ports are typed, so that letters can pick tools again."""

    def __init__(self, document: Document, optimize: QAction, live: QAction, layouts: list[QAction]) -> None:
        super().__init__()
        self._document = document
        self.form = Form([PORTS], partial(change_setting, document), in_line=True)
        for entry in self.form.findChildren(QLineEdit):
            entry.returnPressed.connect(self.entered)
        self.optimize_button = button(
            "Optimize", "Find the cheapest chargers and wiring (F5)", optimize.trigger
        )
        self.optimize_button.setStyleSheet(_PROMINENT)
        self.live_box = QCheckBox("Live")
        describe(self.live_box, "Live planning", live.statusTip())
        self.live_box.clicked.connect(live.trigger)
        live.toggled.connect(self.live_box.setChecked)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 0, 10, 0)
        layout.addLayout(_side_by_side(layouts))
        layout.addSpacing(10)
        for widget in (self.form, self.optimize_button, self.live_box):
            layout.addWidget(widget)
        layout.addStretch()
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.form.show_values(
            {"ports": self._document.project.settings.ports}, self._document.project.display
        )


def _side_by_side(actions: list[QAction]) -> QHBoxLayout:
    """One of them is always down."""
    row = QHBoxLayout()
    row.setSpacing(0)
    for action in actions:
        choice = QToolButton()
        choice.setDefaultAction(action)
        choice.setStyleSheet(_CHOICE)
        choice.setAccessibleName(action.objectName())
        row.addWidget(choice)
    return row


class ProgressStrip(QWidget):
    """Shows itself once a runner's job has taken a moment."""

    def __init__(self, runner: Runner, *, compact: bool = False, stop: str = "Cancel") -> None:
        super().__init__()
        self._step = Label()
        self._bar = QProgressBar()
        if compact:
            self._step.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar.setFixedSize(60 if compact else 140, 14)
        self._bar.setTextVisible(False)
        describe(self._bar, "Progress")
        self.cancel_button = button(stop, "Stop this work", runner.cancel)
        self.cancel_button.setFixedHeight(self.fontMetrics().height() + 6)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self._step, self._bar, self.cancel_button):
            layout.addWidget(widget)
        self._delay = QTimer(self, singleShot=True, interval=_SHOW_AFTER_MS)
        self._delay.timeout.connect(self.show)
        runner.busy_changed.connect(self._follow)
        runner.progressed.connect(self._advance)
        self.hide()

    def _follow(self, busy: bool) -> None:
        self._advance(0, "")
        if busy:
            self._delay.start()
        else:
            self._delay.stop()
            self.hide()

    def _advance(self, share: float, step: str) -> None:
        self._bar.setValue(round(100 * share))
        self._step.setText(step[:60])
