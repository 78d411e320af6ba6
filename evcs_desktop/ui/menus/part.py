"""The canvas's context menu for a part of the plan. It offers what the bar above the canvas does."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QMenu

from ..canvas.level_view import LevelView
from ..part_bar import PartBar
from ..widgets.actions import command

_CHOICES = {"source": "Feed From", "conductor": "Wire Size", "conduit": "Conduit Size", "board": "Board Size"}
_KEYS = {"Draw Run": "T", "Lock": "L", "Delete": "Del", "Release": "Shift+K"}


def part_menu(canvas: LevelView, bar: PartBar) -> QMenu:
    """It deletes itself when it closes."""
    menu = QMenu(canvas)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for key, box in bar.boxes.items():
        if not box.isHidden():
            choices = menu.addMenu(_CHOICES[key])
            for place in range(box.count()):
                action = command(
                    choices, box.itemText(place).replace("&", "&&"), partial(_choose, box, place)
                )
                action.setCheckable(True)
                action.setChecked(place == box.currentIndex())
    menu.addSeparator()
    for button in bar.buttons:
        if not button.isHidden():
            command(menu, f"{button.text()}\t{_KEYS[button.text()]}", button.click)
    menu.addSeparator()
    command(menu, "Lock Whole Plan\tShift+L", partial(canvas.acts.lock, whole=True))
    return menu


def _choose(box: QComboBox, place: int) -> None:
    box.activated.emit(place)
