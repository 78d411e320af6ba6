"""Puts a set on a printer, or into the bytes of a PDF, SVG or PNG file."""

import math
import sys
from collections.abc import Callable, Sequence

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import (
    QColor,
    QGuiApplication,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)
from PySide6.QtSvg import QSvgGenerator

from ..drawing.pens import FONT_FAMILY, one_line, saved
from ..errors import InputError, Progress, no_progress
from ..model.project import Project
from .plan_set import PlanSet, level_pictures, plan_set
from .proposal import proposal_sheets
from .sheet import Page

_UNITS_AN_INCH = 96
_PDF_DPI = 1200
_PNG_DPI = 200
_MOST_PIXELS = 50e6
_LONGEST_SIDE = 30_000


def ensure_qt() -> None:
    """Fonts need an application, though not a screen.

    Elsewhere than Linux, only the native one finds them.
    """
    if QGuiApplication.instance() is None:
        QGuiApplication(["evcs", "-platform", "offscreen"] if sys.platform == "linux" else ["evcs"])


def page_layout(page: Page) -> QPageLayout:
    size = QPageSize(QSizeF(min(page), max(page)), QPageSize.Unit.Millimeter)
    way = QPageLayout.Orientation.Landscape if page.width > page.height else QPageLayout.Orientation.Portrait
    return QPageLayout(size, way, QMarginsF())


def print_pages(
    sheets: PlanSet, device: QPagedPaintDevice, places: Sequence[int], progress: Progress = no_progress
) -> None:
    """The device's origin must be the paper's corner: sheets keep their own margins, and so their scale."""
    with QPainter() as painter:
        if not painter.begin(device):
            raise InputError(
                "The printer did not take the job. Check that it is on, and that its file can be written."
            )
        painter.scale(device.logicalDpiX() / _UNITS_AN_INCH, device.logicalDpiY() / _UNITS_AN_INCH)
        for done, place in enumerate(places):
            progress(done / len(places), f"Sheet {place + 1}")
            if done:
                device.newPage()
            sheets.draw(painter, place)


def pdf_bytes(project: Project, progress: Progress) -> bytes:
    ensure_qt()
    return _pdf(plan_set(project, progress=progress), progress)


def proposal_bytes(project: Project, progress: Progress) -> bytes:
    ensure_qt()
    assert project.plan
    return _pdf(PlanSet(project, proposal_sheets(project, project.plan)), progress)


def _pdf(sheets: PlanSet, progress: Progress) -> bytes:
    buffer = _buffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(_PDF_DPI)
    writer.setPageLayout(page_layout(sheets.sheets[0].page))
    writer.setTitle(one_line(sheets.project.details.name))
    writer.setCreator("EVCS Desktop")
    print_pages(sheets, writer, range(len(sheets.sheets)), progress)
    return bytes(buffer.data().data())


def svg_bytes(project: Project, progress: Progress) -> bytes:
    ensure_qt()
    sheets = level_pictures(project)
    return _svg(
        _stacked_size(sheets), project.details.name, lambda painter: _draw_stacked(painter, sheets, progress)
    )


def sheet_svg(sheets: PlanSet, place: int) -> bytes:
    """One sheet of a set."""
    return _svg(sheets.sheets[place].page.size, "", lambda painter: sheets.draw(painter, place))


def _svg(paper: QSizeF, title: str, draw: Callable[[QPainter], None]) -> bytes:
    buffer = _buffer()
    size = paper.toSize()
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(_UNITS_AN_INCH)
    generator.setSize(size)
    generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
    generator.setTitle(one_line(title))
    generator.setDescription("Made with EVCS Desktop")
    with QPainter(generator) as painter:
        draw(painter)
    # An SVG file holds no font, and its viewer may not have ours.
    family = f' font-family="{FONT_FAMILY}'.encode()
    return bytes(buffer.data().data()).replace(family, family + b", Arial, Helvetica, sans-serif")


def png_bytes(project: Project, progress: Progress) -> bytes:
    ensure_qt()
    sheets = level_pictures(project)
    buffer = _buffer()
    size = _stacked_size(sheets)
    ratio = min(
        _PNG_DPI / _UNITS_AN_INCH,
        math.sqrt(_MOST_PIXELS / (size.width() * size.height())),
        _LONGEST_SIDE / max(size.width(), size.height()),
    )
    image = QImage((size * ratio).toSize().expandedTo(QSize(1, 1)), QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        painter.scale(ratio, ratio)
        _draw_stacked(painter, sheets, progress)
    image.setDotsPerMeterX(round(ratio * _UNITS_AN_INCH / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def _stacked_size(sheets: PlanSet) -> QSizeF:
    sizes = [sheet.page.size for sheet in sheets.sheets]
    return QSizeF(max(size.width() for size in sizes), sum(size.height() for size in sizes))


def _draw_stacked(painter: QPainter, sheets: PlanSet, progress: Progress) -> None:
    size = _stacked_size(sheets)
    painter.fillRect(QRectF(0, 0, size.width(), size.height()), QColor("white"))
    with saved(painter):
        for place, sheet in enumerate(sheets.sheets):
            progress(place / len(sheets.sheets), sheet.title)
            sheets.draw(painter, place)
            painter.translate(0, sheet.page.size.height())
