"""Lets a widget decide whether a key is its own or the window's shortcut."""

from typing import Any

from PySide6.QtCore import QEvent, QObject


class KeyClaims(QObject):
    """Asks the widget's `claims_key`, which answers None to leave the matter to Qt."""

    def eventFilter(self, widget: Any, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or (claimed := widget.claims_key(event)) is None:
            return False
        event.setAccepted(claimed)
        return True
