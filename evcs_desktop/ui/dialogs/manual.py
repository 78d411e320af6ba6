"""Shows the pages under docs."""

from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

from ...bundled import bundled
from ..widgets.labels import describe

PAGES = (
    "tutorial",
    "editor",
    "editing",
    "import",
    "review",
    "recognition",
    "model",
    "network",
    "chargers",
    "tiers",
    "sites",
    "routing",
    "electrical",
    "supply",
    "meter",
    "protection",
    "checks",
    "raceways",
    "estimate",
    "printing",
    "studies",
    "energy",
    "paper",
    "glossary",
    "command-line",
    "project-format",
    "performance",
    "packages",
    "architecture",
)
_PICTURE_WIDTH = 720


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        path = bundled("docs") / QUrl(name).path()
        if path.suffix != ".png":
            return super().loadResource(kind, name)
        image = QImage(str(path))
        image = image.scaledToWidth(
            min(image.width(), round(_PICTURE_WIDTH * self.devicePixelRatioF())),
            Qt.TransformationMode.SmoothTransformation,
        )
        image.setDevicePixelRatio(self.devicePixelRatioF())
        return image


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual")
        self.resize(1020, 680)
        self._files = [path for name in PAGES if (path := bundled("docs") / f"{name}.md").exists()]
        self.contents = QListWidget()
        self.page = _Page()
        describe(self.contents, "Contents")
        self.page.setAccessibleName("Page")
        self.page.setOpenExternalLinks(True)
        self.page.document().setDocumentMargin(16)
        self.contents.setFixedWidth(210)
        self.contents.addItems(
            [path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in self._files]
        )
        self.contents.currentRowChanged.connect(self._turn_to)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.page)
        self.contents.setCurrentRow(0)

    def _turn_to(self, row: int) -> None:
        self.page.setSource(QUrl.fromLocalFile(str(self._files[row])))


def show_manual(window: QWidget) -> None:
    manual = window.findChild(Manual) or Manual(window)
    manual.show()
    manual.raise_()
