"""The View menu."""

from functools import partial

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QToolBar

from ..theme import THEMES, apply_theme, chosen_theme
from ..widgets.actions import Keys, command, switch
from ..workspace import Workspace

_LAYERS = {"grid": "&Grid", "legend": "&Legend", "below": "Level &Below"}
_SNAPS = {
    "grid": "Snap to G&rid",
    "corners": "Snap to &Corners",
    "lines": "Snap to the &Drawing",
    "angles": "Snap to &15°",
}


def add_view_menu(window: Workspace, bar: QToolBar) -> None:
    menu = window.menuBar().addMenu("&View")
    canvas = window.canvas
    bar.addAction(command(menu, "&Fit All", canvas.fit, "F", "Ctrl+0", icon="fit-to-screen-outline"))
    bar.addSeparator()
    command(menu, "Zoom &In", partial(canvas.zoom, 1.5), Keys.ZoomIn, "Ctrl+=", "+")
    command(menu, "Zoom &Out", partial(canvas.zoom, 1 / 1.5), Keys.ZoomOut, "-")
    menu.addSeparator()
    for layer, text in _LAYERS.items():
        switch(menu, text, partial(canvas.set_layer, layer), canvas.layers[layer])
    menu.addSeparator()
    for snap, text in _SNAPS.items():
        switch(
            menu,
            text,
            partial(setattr, canvas.snapping, snap),
            True,
            tip="Hold Ctrl to invert snapping for a moment",
        )
    menu.addSeparator()
    themes = menu.addMenu("&Theme")
    choice = QActionGroup(themes)
    for theme, text in THEMES.items():
        choice.addAction(switch(themes, text, partial(_choose_theme, theme), theme == chosen_theme()))
    menu.addSeparator()
    command(menu, "Canvas", canvas.setFocus, "F6", tip="Moves the keyboard to the canvas")
    for number, name in enumerate(window.docks, 1):
        command(menu, name, partial(_go_to, window, name), f"Ctrl+{number}")
    switch(menu, "&Hide Panes", partial(_hide_panes, window), False, "F11")
    command(menu, "Reset La&yout", window.reset_layout)


def _choose_theme(theme: str, _: bool) -> None:
    apply_theme(theme)


def _go_to(window: Workspace, name: str) -> None:
    window.show_dock(name)
    window.docks[name].setFocus()
    window.docks[name].focusNextChild()


def _hide_panes(window: Workspace, hidden: bool) -> None:
    for dock in window.docks.values():
        dock.setVisible(not hidden)
