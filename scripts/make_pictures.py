"""Writes the manual's pictures by driving the window. Run it from the top folder:

python -m scripts.make_pictures
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pypdfium2
from msgspec.structs import replace
from PySide6.QtCore import QRect, QSettings
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from benchmarks.drawings.files import made_up
from evcs_desktop import Project, load
from evcs_desktop.exporting.formats import export
from evcs_desktop.model.templates import TEMPLATES, with_template
from evcs_desktop.ui.jobs import Runner
from evcs_desktop.ui.theme import apply_theme
from tests.ui.user import User

from .make_samples import FOLDER as SAMPLES

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"
NEC = TEMPLATES["North America: NEC, 208 V, feet"]
_DRAWING_SEED = 3


class _Waiter:
    """The part of pytest-qt that `User` needs."""

    def waitUntil(self, is_done: Callable[[], bool], timeout: int = 5000) -> None:
        end = time.monotonic() + timeout / 1000
        while not is_done():
            if time.monotonic() > end:
                raise TimeoutError
            QApplication.processEvents()
            time.sleep(0.01)


def shoot(widget: QWidget, name: str, part: QRect | None = None) -> None:
    settled = time.monotonic() + 0.8
    _Waiter().waitUntil(lambda: time.monotonic() > settled)
    widget.grab(part or widget.rect()).save(str(FOLDER / f"{name}.png"))


def start(user: User, project: Project) -> None:
    user.window.storage.start(project)
    user.canvas.fit()


def tutorial(user: User) -> None:
    user.start(Project())
    user.tool("B")
    for left in (1, 26, 51):
        user.drag((left, 32), (left + 18, 32))
    for left in (1, 26):
        user.drag((left, 22), (left + 18, 17))
    user.hold((51, 22), (64, 17))
    shoot(user.window, "tutorial-paint", QRect(0, user.window.centralWidget().y(), 978, 330))
    user.release((64, 17))
    user.press("V")
    start(user, with_template(load(SAMPLES / "paper-case.evcs"), NEC))
    user.optimize()
    shoot(user.window, "tutorial-plan")


def office(user: User, folder: Path) -> None:
    start(user, with_template(load(SAMPLES / "indoor-garage.evcs"), NEC))
    user.optimize()
    shoot(user.window, "window")
    project = user.project
    export(replace(project, printing=replace(project.printing, sections=("plans",))), folder / "set.pdf")
    sheet = pypdfium2.PdfDocument(folder / "set.pdf")[0]
    sheet.render(1500 / sheet.get_width()).to_pil().quantize(128).save(FOLDER / "sheet.png")

    start(user, replace(project, plan=None, settings=replace(project.settings, conduit="separate")))
    user.click(user.optimize().chargers[0].position)
    user.press("Delete")
    user.wait()
    user.click(user.project.plan.chargers[-1].position)
    user.press("L")
    user.wait()
    corner = user.window.centralWidget().pos()
    shoot(user.window, "editing", QRect(corner, user.window.docks["Results"].geometry().bottomRight()))


def tiers(user: User) -> None:
    start(user, load(SAMPLES / "residential.evcs"))
    user.optimize()
    user.window.results.tabs.setCurrentIndex(0)
    shoot(user.window, "tiers")


def review(user: User, folder: Path) -> None:
    def look(dialog: QDialog) -> None:
        _Waiter().waitUntil(lambda: not any(each.busy for each in dialog.findChildren(Runner)), 60_000)
        shoot(dialog, "review")
        dialog.reject()

    start(user, Project())
    with user.answering(made_up(_DRAWING_SEED, ".pdf", folder).path, look):
        user.menu("Open")


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as name:
        # The user's own preferences and autosaves stay out of it.
        os.environ["EVCS_DATA"] = name
        QApplication([]).setOrganizationName("evcs-pictures")
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, name)
        apply_theme("light")
        user = User(_Waiter())
        office(user, Path(name))
        tiers(user)
        tutorial(user)
        review(user, Path(name))
        user.window.close()


if __name__ == "__main__":
    main()
