"""Labelled fields that refuse a bad entry where it was typed."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from ...errors import InputError
from ...model.project import Display
from .codecs import Choice, Codec, Flag, Optional
from .fold import FoldHeader
from .key_claims import KeyClaims
from .labels import Label, describe


class Field(NamedTuple):
    key: str
    label: str
    codec: Codec
    tip: str = ""


class Folded(NamedTuple):
    """Starts a section that shows only its heading until that is pressed."""

    heading: str
    tip: str


class _Entry(QLineEdit):
    """Until something is typed in it, it leaves Undo and Redo to the project."""

    def __init__(self) -> None:
        super().__init__()
        self.installEventFilter(KeyClaims(self))

    def claims_key(self, event: QKeyEvent) -> bool | None:
        keys = QKeySequence.StandardKey
        is_history = event.matches(keys.Undo) or event.matches(keys.Redo)
        return False if is_history and not self.isModified() else None


class _List(QComboBox):
    """One that was reached with Tab takes letters to choose by. After a click they still pick tools."""

    def __init__(self) -> None:
        super().__init__()
        self._is_tabbed_to = False
        self.installEventFilter(KeyClaims(self))

    def claims_key(self, event: QKeyEvent) -> bool | None:
        is_plain = not event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier
        return True if self._is_tabbed_to and is_plain and event.text().isalnum() else None

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self._is_tabbed_to = event.reason() in (
                Qt.FocusReason.TabFocusReason,
                Qt.FocusReason.BacktabFocusReason,
            )
        super().focusInEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling down a form must not change what the pointer passes over.
        event.ignore()


class Form(QWidget):
    """Calls `apply` with a field's key and new value; that may raise InputError.

    A string or a `Folded` starts a section.
    """

    def __init__(
        self,
        fields: Sequence[Field | Folded | str],
        apply: Callable[[str, Any], None],
        *,
        in_line: bool = False,
    ) -> None:
        super().__init__()
        self._apply = apply
        self._display = Display()
        self._in_line = in_line
        self._values: dict[str, Any] = {}
        self._fields = {field.key: field for field in fields if isinstance(field, Field)}
        self.editors: dict[str, QWidget] = {}
        self._labels: dict[str, Label] = {}
        self._refusals: dict[str, Label] = {}
        self.folds: dict[str, FoldHeader] = {}
        self._fold_of: dict[str, FoldHeader] = {}
        self._hidden: set[str] = set()
        self._rows = QFormLayout()
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._line = QHBoxLayout()
        layout = self._line if in_line else self._rows
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        fold = None
        for field in fields:
            if isinstance(field, Field):
                self._add(field)
                if fold:
                    self._fold_of[field.key] = fold
            elif isinstance(field, Folded):
                fold = self.folds[field.heading] = FoldHeader(*field)
                fold.toggled.connect(self._follow_folds)
                self._rows.addRow(fold)
            else:
                fold = None
                heading = self._labels[field] = Label(field, bold=True)
                heading.setContentsMargins(0, 8 if self._rows.rowCount() else 0, 0, 0)
                self._rows.addRow(heading)
        self._follow_folds()
        for refusal in self._refusals.values() if in_line else ():
            self._line.addWidget(refusal)
        if in_line:
            self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)

    def show_values(self, values: Mapping[str, Any], display: Display) -> None:
        for key, field in self._fields.items():
            if key in self._values and (self._values[key], self._display) == (values[key], display):
                continue
            editor = self.editors[key]
            value = values[key]
            self._values[key] = value
            self._refuse(key, "")
            unit = field.codec.unit(display)
            self._labels[key].setText(f"{field.label} ({unit})" if unit else field.label)
            if isinstance(editor, QCheckBox):
                editor.setChecked(value)
            elif isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findText(field.codec.show(value, display)))
            elif isinstance(editor, QLineEdit):
                editor.setText(field.codec.show(value, display))
                if not editor.hasFocus():
                    editor.setCursorPosition(0)  # A long text shows its start.
        self._display = display

    def set_shown(self, key: str, shown: bool) -> None:
        """Of a field by its key, or of a section's heading by its text."""
        self._hidden = self._hidden - {key} if shown else self._hidden | {key}
        is_open = key not in self._fold_of or self._fold_of[key].isChecked()
        row = self.editors.get(key) or self.folds.get(key) or self._labels[key]
        self._rows.setRowVisible(row, shown and is_open)

    def unfold(self, key: str) -> None:
        """Opens the section that holds a field."""
        if key in self._fold_of:
            self._fold_of[key].setChecked(True)

    def add_under(self, key: str, widget: QWidget) -> None:
        """Something that belongs with a field, such as a button."""
        row, _ = cast(tuple[int, object], self._rows.getWidgetPosition(self._refusals[key]))
        self._rows.insertRow(row + 1, "", widget)

    def set_heading(self, heading: str, text: str) -> None:
        """Rewords a section's heading, which keeps its first text as its key."""
        (self.folds.get(heading) or self._labels[heading]).setText(text)

    def align_labels(self, widest: str) -> None:
        """Keeps the fields in line with those of other forms, whatever is folded."""
        for key in self._fields:
            self._labels[key].setMinimumWidth(self.fontMetrics().horizontalAdvance(widest))

    def set_blank(self, key: str, text: str) -> None:
        """Says what an empty field stands for."""
        cast(QLineEdit, self.editors[key]).setPlaceholderText(text)

    def refusals(self) -> list[str]:
        return [label.text() for label in self._refusals.values() if label.text()]

    def finish_typing(self) -> bool:
        """Applies what is typed and not yet entered. False if a field stands refused."""
        for key, editor in self.editors.items():
            if isinstance(editor, QLineEdit):
                self._entered(key)
        return not self.refusals()

    def _follow_folds(self) -> None:
        for key in self._fold_of:
            self.set_shown(key, key not in self._hidden)

    def _add(self, field: Field) -> None:
        editor = self.editors[field.key] = self._editor(field)
        describe(editor, field.label, field.tip)
        label = self._labels[field.key] = Label(field.label)
        label.setToolTip(editor.toolTip())
        refusal = self._refusals[field.key] = Label(ink="warning", wrap=not self._in_line)
        refusal.hide()
        parts = [editor] if isinstance(editor, QCheckBox) else [label, editor]
        if self._in_line:
            for part in parts:
                self._line.addWidget(part)
            self._line.addSpacing(6)
            if isinstance(editor, QLineEdit) and field.codec.is_number:
                editor.setFixedWidth(editor.fontMetrics().horizontalAdvance("0") * 7 + 8)
        else:
            self._rows.addRow(*parts)
            self._rows.addRow(refusal)
            self._rows.setRowVisible(refusal, False)

    def _editor(self, field: Field) -> QWidget:
        codec = field.codec
        if isinstance(codec, Flag):
            box = QCheckBox(field.label)
            box.clicked.connect(lambda: self._set(field.key, box.isChecked))
            return box
        if isinstance(codec, Choice):
            choices = _List()
            choices.addItems(list(codec.names.values()))
            choices.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            if not self._in_line:
                choices.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
                choices.setMinimumContentsLength(10)
            choices.activated.connect(lambda place: self._set(field.key, lambda: list(codec.names)[place]))
            return choices
        entry = _Entry()
        entry.setPlaceholderText(codec.blank if isinstance(codec, Optional) else "")
        entry.editingFinished.connect(partial(self._entered, field.key))
        return entry

    def _entered(self, key: str) -> None:
        entry = self.editors[key]
        codec = self._fields[key].codec
        assert isinstance(entry, QLineEdit)
        # What is shown is rounded, so reading it back untouched would change the value.
        if key not in self._values or entry.text() == codec.show(self._values[key], self._display):
            entry.setModified(False)
            self._refuse(key, "")
        elif self._set(key, lambda: codec.read(entry.text(), self._display)):
            entry.setText(codec.show(self._values[key], self._display))

    def _set(self, key: str, read: Callable[[], Any]) -> bool:
        before = self._values[key]
        try:
            self._values[key] = read()
            self._apply(key, self._values[key])
        except InputError as error:
            editor = self.editors[key]
            if not isinstance(editor, QLineEdit):
                del self._values[key]
                self.show_values({**self._values, key: before}, self._display)
            self._values[key] = before
            self._refuse(key, str(error))
            return False
        self._refuse(key, "")
        return True

    def _refuse(self, key: str, reason: str) -> None:
        refusal = self._refusals[key]
        if reason == refusal.text():
            return
        refusal.setText(reason)
        if self._in_line:
            refusal.setVisible(bool(reason))
        else:
            self._rows.setRowVisible(refusal, bool(reason))
        if isinstance(self.editors[key], QLineEdit):
            self.editors[key].setStyleSheet("QLineEdit { border: 2px solid #d93025; }" if reason else "")


def finish_typing() -> None:
    """A shortcut does not move the focus, so what is being typed would be left out of a save or a run."""
    if (focused := QApplication.focusWidget()) and isinstance(focused, QLineEdit):
        focused.clearFocus()
        if focused.isVisible():
            focused.setFocus()
