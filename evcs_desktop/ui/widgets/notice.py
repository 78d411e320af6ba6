"""A message that stays in sight without stopping the work."""

from collections.abc import Callable

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout

from .actions import button
from .labels import Label


class Notice(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.label = Label(wrap=True)
        self._remedy: Callable[[], object] | None = None
        self.remedy_button = button("", "Do what the message offers", self._take_remedy)
        self._passing = False
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 6, 4)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.remedy_button)
        layout.addWidget(button("Dismiss", "Hide this message", self.hide))
        self.hide()

    def say(
        self, text: str, offer: str = "", remedy: Callable[[], object] | None = None, *, ink: str = "ink"
    ) -> None:
        self.label.setText(text)
        self.label.set_ink(ink)
        self.remedy_button.setText(offer)
        self.remedy_button.setAccessibleName(offer)
        self.remedy_button.setVisible(remedy is not None)
        self._remedy = remedy
        self._passing = False
        self.show()

    def refuse(self, reason: str) -> None:
        """Says why an edit was not made, until the next one is."""
        self.say(reason, ink="warning")
        self._passing = True

    def advise(self, advice: str, offer: str = "", remedy: Callable[[], object] | None = None) -> None:
        """Until the next edit."""
        self.say(advice, offer, remedy)
        self._passing = True

    def move_on(self) -> None:
        if self._passing:
            self.hide()

    def _take_remedy(self) -> None:
        self.hide()
        if self._remedy:
            self._remedy()
