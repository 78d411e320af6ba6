"""Asks which page of a PDF to trace."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QDialog, QSpinBox, QVBoxLayout, QWidget

from ...errors import Progress
from ...importing.pictures import as_picture, read_scan
from ...model.garage.underlay import Picture
from ..jobs import Job, Runner
from ..widgets.actions import side_by_side
from ..widgets.form_dialog import ok_cancel
from ..widgets.labels import Label, describe

_PREVIEW_PIXELS = 1e6


def choose_page(parent: QWidget, path: Path, pages: int) -> int | None:
    def read(number: int, progress: Progress) -> Picture:
        return as_picture(read_scan(path, number, _PREVIEW_PIXELS).image, is_lossy=False)

    def show(picture: Picture) -> None:
        image = QPixmap()
        image.loadFromData(picture.data)
        preview.setPixmap(
            image.scaled(
                preview.size(), Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
        )

    def turn_to(number: int) -> None:
        runner.start(Job(partial(read, number), show, lambda error: preview.setText(str(error))))

    dialog = QDialog(parent)
    page = QSpinBox()
    preview = Label()
    runner = Runner(dialog)
    dialog.setWindowTitle(f"Import {path.name}")
    describe(page, "Page")
    page.setRange(1, pages)
    page.valueChanged.connect(turn_to)
    preview.setFixedSize(700, 480)
    preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
    layout = QVBoxLayout(dialog)
    layout.addLayout(side_by_side(Label("Page"), page, Label(f"of {pages}")))
    layout.addWidget(preview)
    layout.addWidget(ok_cancel(dialog, "Import"))
    turn_to(1)
    accepted = dialog.exec()
    runner.close()
    dialog.deleteLater()
    return page.value() if accepted else None
