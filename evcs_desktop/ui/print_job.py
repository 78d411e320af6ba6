"""Sends sheets to a printer or its file, as the system's print dialog asked."""

from pathlib import Path

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPdfWriter
from PySide6.QtPrintSupport import QPrinter

from ..errors import InputError
from ..model.wording import counted
from ..sheets.output import page_layout, print_pages
from ..sheets.plan_set import PlanSet
from ..storage.files import write_bytes


def send(sheets: PlanSet, printer: QPrinter) -> None:
    """Raises InputError unless the whole job was taken."""
    if printer.outputFileName() and printer.outputFormat() == QPrinter.OutputFormat.PdfFormat:
        # Qt does not notice when its own file cannot be written whole.
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setResolution(printer.resolution())
        writer.setPageLayout(page_layout(sheets.sheets[0].page))
        writer.setTitle(printer.docName())
        print_pages(sheets, writer, _places(sheets, printer, printer.copyCount()))
        write_bytes(Path(printer.outputFileName()), bytes(buffer.data().data()))
        return
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    print_pages(sheets, printer, _places(sheets, printer, copies))
    if printer.printerState() in (QPrinter.PrinterState.Error, QPrinter.PrinterState.Aborted):
        raise InputError("The printer did not finish the job. Check it, and print again.")


def _places(sheets: PlanSet, printer: QPrinter, copies: int) -> list[int]:
    ranges = printer.pageRanges()
    count = len(sheets.sheets)
    places = [place for place in range(count) if ranges.isEmpty() or ranges.contains(place + 1)]
    if not places:
        raise InputError(
            f"The set has {counted(count, 'sheet')}, and none is in the range {ranges.toString()}."
        )
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        places.reverse()
    return places * copies if printer.collateCopies() else [place for place in places for _ in range(copies)]
