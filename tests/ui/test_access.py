from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QCheckBox,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QWidget,
)

from evcs_desktop.ui.dialogs.manual import Manual


def controls(window):
    kinds = (QCheckBox, QComboBox, QLineEdit, QPushButton, QAbstractItemView)
    return [
        each
        for each in window.findChildren(QWidget)
        if isinstance(each, kinds) and each.isVisible() and not isinstance(each, QHeaderView)
    ]


def test_every_control_has_a_name_and_is_reached_by_the_keyboard(user):
    user.window.begin(None)
    user.optimize()
    user.tool("R")
    for number in range(1, len(user.window.docks) + 1):
        user.press(f"Ctrl+{number}")
        QApplication.processEvents()
        assert list(user.window.docks.values())[number - 1].isAncestorOf(
            QApplication.focusWidget()
        ) or number == len(user.window.docks)
        reached = set()
        for _ in range(150):
            user.press("Tab")
            reached.add(QApplication.focusWidget())
        for control in controls(user.window):
            assert control.accessibleName()
            assert control.toolTip() or isinstance(control, QAbstractItemView)
            is_behind = control.mapTo(user.window, control.rect().topRight()).x() < 0
            assert control in reached or is_behind or not control.isEnabled()


def test_a_list_that_is_reached_with_tab_takes_the_letters(user):
    user.window.begin(None)
    user.tool("R")
    tool = user.window.canvas.tool
    for _ in range(12):
        user.press("Shift+Tab")
        choices = QApplication.focusWidget()
        if isinstance(choices, QComboBox) and choices.findText("Single") >= 0:
            break
    user.press("S")
    assert choices.currentText() == "Single"
    assert user.window.canvas.tool is tool


def test_no_key_has_two_commands(user):
    keys = Counter(
        key.toString() for action in user.window.findChildren(QAction) for key in action.shortcuts()
    )
    assert len(keys) > 50
    assert [key for key, count in keys.items() if count > 1] == []
    for menu in (action.menu() for action in user.window.menuBar().actions()):
        letters = Counter(
            action.text().partition("&")[2][:1].lower() for action in menu.actions() if "&" in action.text()
        )
        assert [letter for letter, count in letters.items() if count > 1] == [], menu.title()


def test_f1_opens_the_manual(user):
    user.press("F1")
    manual = user.window.findChild(Manual)
    assert "Optimize" in manual.page.toPlainText()
    manual.contents.setCurrentRow(3)
    assert manual.page.toPlainText().startswith(manual.contents.item(3).text())
    assert manual.windowModality() == Qt.NonModal


def test_the_layout_is_reset(user):
    user.window.docks["Results"].hide()
    user.menu("Reset Layout")
    assert user.window.docks["Results"].isVisible()


def test_the_dark_theme_reaches_every_control(user):
    user.window.begin(None)
    user.optimize()
    user.window.repaint()
    user.menu("Dark")
    QApplication.processEvents()
    assert [each for each in controls(user.window) if each.palette().base().color().lightness() > 128] == []
