"""The base of dialogs that read a table in the background, and ask what it leaves open."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ...errors import EvcsError, Progress
from ...records.questions import AmbiguityError, Answers
from ..jobs import Job, Runner
from ..plan_bar import ProgressStrip
from ..widgets.form_dialog import ok_cancel
from ..widgets.labels import Label, describe


class ReadingDialog(QDialog):
    """A subclass fills `body`, which is shown once the file is read. Answers stay in sight, to be changed."""

    def __init__(self, parent: QWidget, title: str, path: Path, ok: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{title}: {path.name}")
        self.setMinimumWidth(560)
        self.path = path
        self.runner = Runner(self)
        self.questions: dict[str, QComboBox] = {}
        self.refusal = Label(ink="warning", wrap=True)
        self._asked = QVBoxLayout()
        self._result = QWidget()
        self.body = QVBoxLayout(self._result)
        self.body.setContentsMargins(0, 0, 0, 0)
        buttons = ok_cancel(self, ok)
        roles = QDialogButtonBox.ButtonRole
        self.ok = next(each for each in buttons.buttons() if buttons.buttonRole(each) == roles.AcceptRole)
        strip = ProgressStrip(self.runner)
        strip.cancel_button.hide()
        layout = QVBoxLayout(self)
        layout.addLayout(self._asked)
        for widget in (self.refusal, strip, self._result, buttons):
            layout.addWidget(widget, widget is self._result)

    def read(self, answers: Answers, progress: Progress) -> Any:
        """Runs on a worker, so it must touch no widget."""
        raise NotImplementedError

    def show_result(self, result: Any) -> None:
        raise NotImplementedError

    def can_take(self) -> bool:
        """Whether the result that is shown may be used."""
        return True

    def run(self) -> bool:
        """Whether the user took the result."""
        self._start()
        accepted = bool(self.exec())
        self.runner.close()
        self.deleteLater()
        return accepted

    def _start(self) -> None:
        self.ok.setEnabled(False)
        self._result.hide()
        self.refusal.hide()
        answers = {
            topic: box.currentData() for topic, box in self.questions.items() if box.currentIndex() >= 0
        }
        self.runner.start(Job(partial(self.read, answers), self._read, self._failed))

    def _read(self, result: Any) -> None:
        self.show_result(result)
        self._result.show()
        self.ok.setEnabled(self.can_take())
        self.adjustSize()

    def _failed(self, error: EvcsError) -> None:
        if not isinstance(error, AmbiguityError):
            self.refusal.setText(str(error))
            self.refusal.show()
            return
        if error.topic not in self.questions:
            self.questions[error.topic] = QComboBox()
            self.questions[error.topic].activated.connect(self._start)
            self._asked.addWidget(Label(f"{error.question} Which is it?", wrap=True))
            self._asked.addWidget(self.questions[error.topic])
        box = self.questions[error.topic]
        describe(box, error.question)
        box.setPlaceholderText("Choose…")
        box.clear()
        for key, words in error.choices.items():
            box.addItem(words, key)
        box.setFocus()
