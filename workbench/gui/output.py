"""What leaves the window: printed reports, PDFs, pictures and spreadsheets."""

from pathlib import Path

from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrintPreviewDialog

from workbench.gui.dialogs import TABLE_FILTERS, ask_to_save, attempt, run_dialog
from workbench.gui.page import Page
from workbench.gui.settings import setting
from workbench.gui.study_page import StudyPage
from workbench.reports.printing import page_size, paint_report, write_pdf


def stem_of(page: Page) -> str:
    """The page's name without a file's ending, to suggest as the name of a new file."""
    name = page.name()
    return name.rpartition(".")[0] if name.rpartition(".")[2].isalpha() and "." in name else name


def _printer(page: Page) -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(page_size(setting("paper") or None))
    printer.setDocName(stem_of(page))
    return printer


def _print(page: Page, printer: QPrinter) -> None:
    printer.setFullPage(True)  # The report keeps its own margins.
    attempt(page, lambda: paint_report(printer, *page.report()))


def preview_report(page: Page) -> None:
    printer = _printer(page)
    dialog = QPrintPreviewDialog(printer, page)
    dialog.paintRequested.connect(lambda target: _print(page, target))
    dialog.resize(page.window().size() * 0.9)
    run_dialog(dialog)


def print_report(page: Page) -> None:
    printer = _printer(page)
    if run_dialog(QPrintDialog(printer, page)):
        _print(page, printer)


def save_pdf(page: Page) -> Path | None:
    path = ask_to_save(page, "Save the report", ["PDF (*.pdf)"], f"{stem_of(page)} report")
    return path if path and attempt(page, lambda: write_pdf(path, *page.report(), setting("paper") or None)) else None


def export_view(page: Page) -> Path | None:
    if isinstance(page, StudyPage):
        page.outputs.setCurrentWidget(page.view)
    if not (canvases := page.canvases()):
        return None
    path = ask_to_save(page, "Export the view", ["PNG picture (*.png)", "SVG drawing (*.svg)"], stem_of(page))
    return path if path and attempt(page, lambda: canvases[0].export(path)) else None


def export_result(page: Page) -> Path | None:
    path = ask_to_save(page, "Export the result", TABLE_FILTERS, f"{stem_of(page)} result")
    return path if path and attempt(page, lambda: page.export_result(path)) else None
