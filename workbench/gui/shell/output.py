"""What leaves the window: printed reports, PDFs, pictures and spreadsheets. Each gives the file that it wrote, if any.

Printing is imported where it is used, since it would slow the start.
"""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from workbench.gui.settings import setting
from workbench.gui.study.page import StudyPage
from workbench.gui.widgets.dialogs import TABLE_FILTERS, ask_to_save, attempt, run_dialog
from workbench.gui.widgets.page import Page
from workbench.reports.blocks import Report
from workbench.reports.short_form import short_form
from workbench.reports.stamp import Stamp


def _report_of(page: Page) -> tuple[Report, Stamp]:
    report, stamp = page.report()
    return short_form(report) if setting("report-length") == "short" else report, stamp


def ask_for_shop(parent: QWidget) -> None:
    from workbench.gui.shell.shop_dialog import ShopDialog

    run_dialog(ShopDialog(parent))


def print_report(page: Page, *, preview: bool = False) -> None:
    from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewDialog

    from workbench.reports.printing import page_size, paint_report

    def paint(target: QPrinter) -> bool:
        target.setFullPage(True)  # The report keeps its own margins.
        return attempt(page, lambda: paint_report(target, *_report_of(page)))

    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(page_size(setting("paper") or None))
    printer.setDocName(page.file_stem())
    if preview:
        dialog = QPrintPreviewDialog(printer, page)
        dialog.paintRequested.connect(paint)
        dialog.resize(page.window().size() * 0.9)
        run_dialog(dialog)
    elif run_dialog(QPrintDialog(printer, page)):
        paint(printer)


def save_pdf(page: Page) -> Path | None:
    from workbench.reports.printing import write_pdf

    path = ask_to_save(page, "Save the report", ["PDF (*.pdf)"], f"{page.file_stem()} report")
    if not (path and attempt(page, lambda: write_pdf(path, *_report_of(page), setting("paper") or None))):
        return None
    return path


def export_view(page: Page) -> Path | None:
    if isinstance(page, StudyPage):
        page.outputs.setCurrentWidget(page.view)
    if not (canvases := page.canvases()):
        return None
    path = ask_to_save(page, "Export the view", ["PNG picture (*.png)", "SVG drawing (*.svg)"], page.file_stem())
    return path if path and attempt(page, lambda: canvases[0].export(path)) else None


def export_table(page: Page) -> Path | None:
    assert isinstance(page, StudyPage)
    table = page.table()
    path = ask_to_save(page, "Export the table", TABLE_FILTERS, f"{page.file_stem()} {table.spec.title.lower()}")
    return path if path and attempt(page, lambda: table.export(path)) else None


def export_result(page: Page) -> Path | None:
    path = ask_to_save(page, "Export the result", TABLE_FILTERS, f"{page.file_stem()} result")
    if not (path and attempt(page, lambda: page.export_result(path))):
        return None
    return path
