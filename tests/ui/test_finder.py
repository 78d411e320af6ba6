from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

import evcs_desktop as evcs
from evcs_desktop.ui.application import FileOpener

from ..helpers import garage, panel, row


def test_a_project_that_macos_hands_over_is_opened(user, qtbot, tmp_path):
    evcs.save(garage(row((0, 0), (10, 0)), panel(-5, 0)), path := tmp_path / "clicked.evcs")
    application = QApplication.instance()
    application.installEventFilter(opener := FileOpener(user.window))
    application.sendEvent(application, QFileOpenEvent(str(path)))
    application.removeEventFilter(opener)
    qtbot.waitUntil(lambda: user.window.storage.path == path.resolve())
