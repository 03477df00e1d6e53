"""A report onto a printer or into a PDF."""

import sys
from pathlib import Path

from PySide6.QtCore import QBuffer, QLocale, QMarginsF
from PySide6.QtGui import QFontMetricsF, QGuiApplication, QPagedPaintDevice, QPageSize, QPainter, QPdfWriter

from workbench.core.errors import WorkbenchError
from workbench.drawing.paint import text_font
from workbench.files.disk import write_bytes
from workbench.reports.blocks import PIXELS_PER_MM, Report
from workbench.reports.pages import lay_out
from workbench.reports.stamp import Stamp

_MARGIN = 15 * PIXELS_PER_MM
_LETTER_LANDS = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico)


def usual_paper() -> str:
    return "letter" if QLocale.system().territory() in _LETTER_LANDS else "a4"


def page_size(paper: str | None) -> QPageSize:
    letter = (paper or usual_paper()) == "letter"
    return QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)


def paint_report(device: QPagedPaintDevice, report: Report, stamp: Stamp) -> None:
    """`device` must reach to the edges of its paper. Only the pages in its page ranges, if any, are painted."""
    if not QFontMetricsF(text_font(11)).inFont("A"):
        raise WorkbenchError("No font could be loaded, so the report would be blank. Install the program again.")
    scale = device.logicalDpiX() / 96
    width, height = (side / scale - 2 * _MARGIN for side in (device.width(), device.height()))
    ranges = device.pageRanges()
    pages = lay_out(report, stamp, width, height)
    painter = QPainter()
    if not painter.begin(device):
        raise WorkbenchError("The printer did not take the report. Check that it is on, or save a PDF instead.")
    try:
        wanted = [page for number, page in enumerate(pages, 1) if ranges.isEmpty() or ranges.contains(number)]
        for index, page in enumerate(wanted):
            if index:
                device.newPage()
            painter.save()
            painter.scale(scale, scale)
            painter.translate(_MARGIN, _MARGIN)
            for stroke in page:
                stroke(painter)
            painter.restore()
    finally:
        painter.end()


def write_pdf(path: Path, report: Report, stamp: Stamp, paper: str | None = None) -> None:
    """`paper` is "a4" or "letter"; by default, what the system's region uses."""
    if QGuiApplication.instance() is None:
        # Fonts need an application. Only Linux may lack a screen, and only there does Qt's screenless platform find
        # the system's fonts, which names in other scripts need.
        QGuiApplication(["workbench", *(("-platform", "offscreen") if sys.platform == "linux" else ())])
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(" ".join(filter(None, (report.heading, stamp.part, stamp.serial))))
    writer.setCreator(stamp.program)
    writer.setPageSize(page_size(paper))
    writer.setPageMargins(QMarginsF())
    paint_report(writer, report, stamp)
    write_bytes(path, bytes(buffer.data().data()))
