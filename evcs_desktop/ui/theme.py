"""Light and dark looks, and icons that follow them."""

import qtawesome
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QAction, QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QAbstractButton, QApplication, QTabBar, QTabWidget, QWidget

from ..drawing.palette import DARK, LIGHT, Palette

THEMES = {"system": "Follow the &System", "light": "&Light", "dark": "&Dark"}
_Role = QPalette.ColorRole


def chosen_theme() -> str:
    theme = QSettings().value("theme")
    return theme if isinstance(theme, str) and theme in THEMES else "system"


def colours() -> Palette:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(theme: str) -> None:
    QSettings().setValue("theme", theme)
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = theme == "dark" or (theme == "system" and system_is_dark)
    drawing = DARK if dark else LIGHT
    window, base, stripe, button = (
        ("#262a2f", "#3a4048", "#343a41", "#40474f") if dark else ("#f1f2f3", "#ffffff", "#f7f8f9", "#f6f7f8")
    )
    palette = QPalette(QColor(button), QColor(window))
    roles = {
        _Role.Base: base,
        _Role.AlternateBase: stripe,
        _Role.ToolTipBase: base,
        _Role.Highlight: "#2f6fc4" if dark else drawing.accent,
        _Role.HighlightedText: "#ffffff",
        _Role.Link: drawing.accent,
        _Role.LinkVisited: drawing.accent,
        _Role.PlaceholderText: drawing.faint,
    }
    inks = (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)
    for role, colour in (roles | dict.fromkeys(inks, drawing.ink)).items():
        palette.setColor(role, QColor(colour))
    for role in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#868e97" if dark else drawing.stripe))
    if QApplication.style().objectName() != "fusion":
        QApplication.setStyle("Fusion")
    if palette != QApplication.palette():
        QApplication.setPalette(palette)


def set_icon(action: QAction, name: str) -> None:
    """`name` is that of a Material Design icon."""
    action.setProperty("icon_name", name)
    action.setIcon(qtawesome.icon(f"mdi6.{name}", color=colours().ink, color_disabled=colours().stripe))


def style_tabs(window: QWidget) -> None:
    """Flat and narrow, so that five fit above a pane."""
    palette = colours()
    sheet = (
        "QTabBar::tab "
        f"{{ padding: 4px 6px; border: none; border-bottom: 2px solid transparent; color: {palette.faint}; }}"
        f"QTabBar::tab:selected {{ border-bottom-color: {palette.accent}; color: {palette.ink}; }}"
    )
    for tabs in window.findChildren(QTabBar):
        tabs.setAccessibleName(tabs.accessibleName() or "Tabs")
        tabs.setExpanding(False)
        tabs.setDrawBase(False)
        if tabs.styleSheet() != sheet:
            tabs.setStyleSheet(sheet)


def follow_theme(window: QWidget) -> None:
    style_tabs(window)
    for button in window.findChildren(QAbstractButton):
        if sheet := button.styleSheet():
            button.setStyleSheet(sheet)  # A style sheet keeps the colours that it was first read with.
    for tabs in window.findChildren(QTabWidget):
        tabs.setPalette(QApplication.palette())  # One whose bar has a style sheet keeps its old colours.
    for action in window.findChildren(QAction):
        if name := action.property("icon_name"):
            set_icon(action, name)
