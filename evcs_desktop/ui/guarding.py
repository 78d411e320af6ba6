"""Keeps exceptions in our event handlers out of Qt.

PySide6 leaves an exception from an overridden method pending while Qt runs on, and can crash when Qt next
calls Python. So each such method of ours is wrapped as its class is made: the exception goes to
`sys.excepthook`, and Qt gets a harmless answer. No handler needs to remember to ask for this.
"""

import functools
import sys
from collections.abc import Callable
from types import FunctionType
from typing import Any

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QCloseEvent

_PACKAGE = __name__.partition(".")[0]
_ANSWERS: dict[str, Any] = {
    "event": False,
    "eventFilter": False,
    "viewportEvent": False,
    "rowCount": 0,
    "columnCount": 0,
    "data": None,
    "headerData": None,
    "setData": False,
    "flags": Qt.ItemFlag.NoItemFlags,
    "createEditor": None,
    "setEditorData": None,
    "setModelData": None,
    "paint": None,
    "sizeHint": QSize(),
    "minimumSizeHint": QSize(),
    "scrollContentsBy": None,
    "loadResource": None,
    "accept": None,
    "reject": None,
}
"""What Qt calls besides the methods that end in Event, and what it gets if they fail."""


def guard_new_classes() -> None:
    """From now on, for every subclass of QObject in this package."""

    def adopt(made: Any, /, **options: Any) -> None:
        super(QObject, made).__init_subclass__(**options)
        if not made.__module__.startswith(f"{_PACKAGE}."):
            return
        for name, method in list(vars(made).items()):
            is_handler = name.endswith("Event") or name in _ANSWERS
            if is_handler and isinstance(method, FunctionType) and hasattr(super(made, made), name):
                setattr(made, name, _guarded(method, _ANSWERS.get(name)))

    QObject.__init_subclass__ = classmethod(adopt)  # type: ignore[assignment,method-assign]


def _guarded(method: Callable[..., Any], answer: Any) -> Callable[..., Any]:
    @functools.wraps(method)
    def guarded(*arguments: Any, **options: Any) -> Any:
        try:
            return method(*arguments, **options)
        except Exception as error:
            if isinstance(arguments[-1], QCloseEvent):
                arguments[-1].ignore()  # The question about unsaved work may not have been asked.
            sys.excepthook(type(error), error, error.__traceback__)
            return answer

    return guarded
