"""Short ways to make commands and buttons."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QSizePolicy, QWidget

from ..theme import set_icon
from .labels import describe

Keys = QKeySequence.StandardKey


def command(
    menu: QMenu,
    text: str,
    run: Callable[[], object],
    *keys: str | QKeySequence.StandardKey,
    icon: str = "",
    tip: str = "",
) -> QAction:
    action = QAction(text, menu)
    bindings = [
        each
        for key in keys
        for each in ([QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key))
    ]
    action.setShortcuts(list({each.toString(): each for each in bindings}.values()))
    name = text.replace("&", "").removesuffix("…")
    shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setObjectName(name)
    action.setToolTip(f"{name} ({shortcut})" if shortcut else name)
    action.setStatusTip(tip)
    if icon:
        set_icon(action, icon)
        action.setIconVisibleInMenu(False)
    action.triggered.connect(lambda: run())
    menu.addAction(action)
    return action


def switch(
    menu: QMenu, text: str, run: Callable[[bool], object], on: bool, *keys: str, tip: str = ""
) -> QAction:
    action = command(menu, text, lambda: run(action.isChecked()), *keys, tip=tip)
    action.setCheckable(True)
    action.setChecked(on)
    return action


def button(text: str, tip: str, run: Callable[[], object]) -> QPushButton:
    result = QPushButton(text)
    result.setAutoDefault(False)
    result.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    describe(result, text.replace("&", "").removesuffix("…"), tip)
    result.clicked.connect(lambda: run())
    return result


def side_by_side(*widgets: QWidget, stretch: bool = True) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    if stretch:
        layout.addStretch()
    return layout


def hidden_button(text: str, tip: str, act: Callable[[], object]) -> QPushButton:
    """For a remedy, which its maker shows only while it would help. It is no wider than its text."""
    result = button(text, tip, act)
    result.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    result.hide()
    return result
