"""Interrupted exports, failed prints, several windows on one file, and faults in handlers."""

import errno
import io
import os
import sys
import threading
import time

import pytest
from PIL import Image
from PySide6.QtCore import QEvent
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import evcs_desktop as evcs
from evcs_desktop.drawing.backgrounds import decoded
from evcs_desktop.ui import publishing
from evcs_desktop.ui.faults import FaultHandler

from ..helpers import garage, panel, row
from ..reports.reading import page_texts
from .user import LEFT


@pytest.fixture
def planned(user):
    user.start(garage(row((0, 20), (10, 20)), panel(-5, 20), ports=2))
    user.optimize()


def test_quitting_asks_about_a_running_export_and_can_wait_for_it(user, planned, tmp_path, monkeypatch):
    def slow(*arguments, **options):
        go_on.wait(30)
        export(*arguments, **options)

    export, go_on, path = publishing.export, threading.Event(), tmp_path / "set.pdf"
    monkeypatch.setattr(publishing, "export", slow)
    path.write_text("old")
    with user.answering(path, "Yes"):
        user.menu("PDF plan set")
    with user.answering("Cancel", "Finish, Then Quit") as texts:
        user.menu("Quit")
        user.menu("Quit")
    assert "the old set.pdf stays" in texts[0]
    assert user.window.isVisible()
    go_on.set()
    user.qtbot.waitUntil(lambda: not user.window.isVisible(), timeout=30_000)
    assert path.read_bytes().startswith(b"%PDF")


def test_printing_follows_the_dialog_and_says_when_it_fails(user, planned, tmp_path, monkeypatch):
    def choose(dialog):
        printer = dialog.printer()
        printer.setOutputFileName(str(path))
        printer.setFromTo(*pages)
        printer.setCopyCount(2)
        printer.setCollateCopies(True)
        printer.setPageOrder(QPrinter.PageOrder.LastPageFirst)
        return 1

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def attempts(dialog):
        user.push(dialog, "Print…")
        assert "none is in the range 90-99" in dialog.refusal.text()
        pages[:] = 1, 2
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", full)
            user.push(dialog, "Print…")
        assert "no space left" in dialog.refusal.text()
        assert dialog.isVisible()
        assert not path.exists()
        user.push(dialog, "Print…")

    path, pages = tmp_path / "printed.pdf", [90, 99]
    monkeypatch.setattr(QPrintDialog, "exec", choose)
    with user.answering(attempts):
        user.menu("Print")
    texts = page_texts(path)
    assert texts == texts[:2] * 2
    assert "allocation plan" in texts[0]
    assert texts[0] != texts[1]


def test_the_file_asked_for_is_opened_after_a_recovery(user, tmp_path):
    lost, asked = garage(row((0, 0), (10, 0))), garage(row((0, 0), (20, 0)))
    evcs.save(lost, tmp_path / "data" / "recovery" / "lost.evcs")
    evcs.save(asked, tmp_path / "asked.evcs")
    with user.answering("Recover", "Save", tmp_path / "recovered.evcs"):
        user.window.begin(tmp_path / "asked.evcs")
    assert (user.project, evcs.load(tmp_path / "recovered.evcs")) == (asked, lost)


def test_a_third_window_is_warned_after_the_first_has_closed(new_user, tmp_path):
    evcs.save(evcs.Project(), path := tmp_path / "shared.evcs")
    first, second = new_user(), new_user()
    first.window.storage.open(path)
    second.window.storage.open(path)
    first.window.storage.start(evcs.Project())
    first.window.storage.open(path)
    assert "open elsewhere" in first.notice
    second.window.close()
    first.window.storage.open(path)
    assert not first.notice


def test_saving_works_while_a_length_is_being_typed(user, tmp_path):
    user.start(evcs.Project())
    user.save_as(tmp_path / "garage.evcs")
    user.tool("W")
    user.drag((0, 0), (10, 0))
    user.click((0, 10))
    user.press("5", "Ctrl+S")
    assert len(evcs.load(tmp_path / "garage.evcs").levels[0].walls) == 1


def test_a_save_clears_what_killed_saves_left(tmp_path):
    names = [".garage-0123abcd.tmp", ".garage-notes.tmp", ".garage-89abcdef.tmp"]
    for name, age in zip(names, (3600, 3600, 0), strict=True):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (time.time() - age,) * 2)
    evcs.save(evcs.Project(), tmp_path / "garage.evcs")
    assert {path.name for path in tmp_path.glob(".*")} == set(names[1:])


def test_a_logo_is_turned_as_its_exif_says(qapp):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.new("RGB", (40, 10)).save(data := io.BytesIO(), "JPEG", exif=exif)
    assert decoded(data.getvalue()).size().toTuple() == (10, 40)


@pytest.mark.qt_no_exception_capture
def test_a_fault_in_any_handler_is_told_and_the_window_goes_on(user, monkeypatch):
    class Faulty(QWidget):
        __module__ = "evcs_desktop.ui.made_up"

        def event(self, event):
            if event.type() == QEvent.Type.User:
                raise KeyError("in event")
            return super().event(event)

        def mousePressEvent(self, event):
            raise ZeroDivisionError

    monkeypatch.setattr(sys, "excepthook", FaultHandler(user.window))
    widget = Faulty(user.window)
    with user.answering("OK") as first:
        QTest.mouseClick(widget, LEFT)
    with user.answering("OK") as second:
        QApplication.sendEvent(widget, QEvent(QEvent.Type.User))
    assert ("ZeroDivisionError" in first[0], "KeyError" in second[0]) == (True, True)
    user.tool("B")
    user.click(user.canvas.view.centre)
    assert len(user.level.stalls) == 1
