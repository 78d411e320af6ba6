"""Drives the window with mouse and key events, as a person would."""

from contextlib import contextmanager

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QPushButton,
)

from evcs_desktop.ui.jobs import Runner
from evcs_desktop.ui.main_window import MainWindow

LEFT = Qt.MouseButton.LeftButton
PLAIN, SHIFT, CTRL = (
    Qt.KeyboardModifier.NoModifier,
    Qt.KeyboardModifier.ShiftModifier,
    Qt.KeyboardModifier.ControlModifier,
)


class User:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = MainWindow()
        self.canvas, self.document = self.window.canvas, self.window.document
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 768)
        self.window.show()
        self.activate()

    @property
    def project(self):
        return self.document.project

    @property
    def level(self):
        return self.document.level

    @property
    def notice(self):
        return self.window.notice.label.text() if self.window.notice.isVisible() else ""

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def start(self, project):
        self.window.storage.start(project)
        self.canvas.show_bounds((-10, -10, 90, 40)) if not project.blocks else self.canvas.zoom(0.6)
        self.canvas.setFocus()

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)

    def menu(self, name):
        (action,) = [
            each
            for each in self.window.findChildren(QAction)
            if each.objectName() == name and each.parent() not in self.window.docks.values()
        ]
        assert action.isEnabled()
        action.trigger()

    def spot(self, point):
        return self.canvas.view.point(point).toPoint()

    def hover(self, point):
        QTest.mouseMove(self.canvas, self.spot(point))
        self.canvas.repaint()

    def click(self, *points, keys=PLAIN):
        for point in points:
            self.hover(point)
            QTest.mouseClick(self.canvas, LEFT, keys, self.spot(point))

    def double_click(self, point):
        self.click(point)
        QTest.mouseDClick(self.canvas, LEFT, PLAIN, self.spot(point))
        QTest.mouseRelease(self.canvas, LEFT, PLAIN, self.spot(point))

    def hold(self, start, end, keys=PLAIN):
        self.hover(start)
        QTest.mousePress(self.canvas, LEFT, keys, self.spot(start))
        self.hover(end)

    def release(self, point, keys=PLAIN):
        QTest.mouseRelease(self.canvas, LEFT, keys, self.spot(point))

    def drag(self, start, end, keys=PLAIN):
        self.hold(start, end, keys)
        self.release(end, keys)

    def fill(self, form, **entries):
        for key, entry in entries.items():
            form.unfold(key)
            editor = form.editors[key]
            editor.setFocus()
            if isinstance(editor, QCheckBox):
                if editor.isChecked() != entry:
                    QTest.mouseClick(editor, LEFT, PLAIN, QPoint(8, editor.height() // 2))
            elif isinstance(editor, QComboBox):
                assert editor.findText(entry) >= 0
                while editor.currentText() != entry:
                    QTest.keyClick(
                        editor,
                        Qt.Key.Key_Down if editor.findText(entry) > editor.currentIndex() else Qt.Key.Key_Up,
                    )
            else:
                _retype(editor, entry)
                QTest.keyClick(
                    editor, Qt.Key.Key_Return if editor.window() is self.window else Qt.Key.Key_Tab
                )
                form.finish_typing()

    def tool(self, key, **options):
        self.canvas.setFocus()
        self.press(key)
        QApplication.processEvents()
        self.fill(self.window.tool_options.form, **options)
        self.canvas.setFocus()

    def pane(self, name):
        self.window.show_dock(name)
        QApplication.processEvents()
        return self.window.docks[name].widget()

    def click_cell(self, table, row, column, keys=PLAIN):
        index = table.model().index(row, column)
        table.scrollTo(index)
        table.setFocus()
        QTest.mouseClick(table.viewport(), LEFT, keys, table.visualRect(index).center())

    def enter(self, table, row, column, text):
        self.click_cell(table, row, column)
        self.press("F2")
        _retype(QApplication.focusWidget(), text)
        self.press("Return")
        QApplication.processEvents()

    def push(self, parent, text):
        (button,) = [
            each
            for each in parent.findChildren(QAbstractButton)
            if each.text().replace("&", "") == text and each.isVisibleTo(parent)
        ]
        QTest.mouseClick(button, LEFT)

    def wait(self):
        runners = self.window.findChildren(Runner)
        self.qtbot.waitUntil(lambda: not any(runner.busy for runner in runners), timeout=60_000)

    def optimize(self, ports=None):
        if ports:
            self.fill(self.window.plan_bar.form, ports=str(ports))
        self.push(self.window.plan_bar, "Optimize")
        self.wait()
        self.canvas.setFocus()
        return self.document.current_plan

    @contextmanager
    def answering(self, *answers):
        """Answers each dialog in turn with a button's text, a path, or a function of the dialog.

        Yields the texts of the message boxes.
        """
        waiting, texts, seen, errors = list(answers), [], [], []

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog is None or any(dialog is old for old in seen):
                return
            seen.append(dialog)
            try:
                if isinstance(dialog, QMessageBox):
                    texts.append(dialog.text())
                self._answer(dialog, waiting.pop(0))
            except Exception as error:
                errors.append(error)
                dialog.reject()

        # A fresh single shot for each look, as a timer does not fire again while its own slot runs.
        timer = QTimer(interval=5)
        timer.timeout.connect(lambda: QTimer.singleShot(0, answer))
        timer.start()
        try:
            yield texts
            self.qtbot.waitUntil(
                lambda: bool(errors) or not (waiting or QApplication.activeModalWidget()), timeout=30_000
            )
        finally:
            timer.stop()
        if errors:
            raise errors[0]
        if self.window.isVisible():
            self.activate()

    def form_answer(self, ok="OK", **entries):
        def answer(dialog):
            self.fill(dialog.form, **entries)
            assert [each.text() for each in dialog.findChildren(QPushButton) if each.isDefault()] == [ok]
            QTest.keyClick(dialog, Qt.Key.Key_Return)
            assert not dialog.isVisible(), dialog.form.refusals() or dialog.refusal.text()

        return answer

    def save_as(self, path):
        with self.answering(path, *["Yes"] * path.exists()):
            self.menu("Save As")

    def open(self, path, *answers):
        with self.answering(path, *answers) as texts:
            self.menu("Open")
        self.wait()
        return texts

    def _answer(self, dialog, answer):
        if callable(answer):
            answer(dialog)
        elif isinstance(dialog, QFileDialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
            dialog.accept()
        else:
            self.push(dialog, answer)


def _retype(entry, text):
    entry.selectAll()
    QTest.keyClick(entry, Qt.Key.Key_Delete)
    QTest.keyClicks(entry, text) if text.isascii() else entry.insert(text)
