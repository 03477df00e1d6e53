"""The Help menu: the manual, offline; the validation record; and About."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl, qVersion
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QMessageBox,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from workbench import __version__
from workbench.files.bundled import bundled
from workbench.gui.jobs import Job, JobRunner
from workbench.gui.settings import setting
from workbench.gui.theme import chrome
from workbench.gui.widgets.blocks_view import BlocksView
from workbench.gui.widgets.dialogs import ask_to_save, attempt, message_box, run_dialog, show_error
from workbench.reports.blocks import Paragraph, Report
from workbench.reports.printing import write_pdf
from workbench.reports.validation import record, record_stamp, validate

# The pages that a user of the window looks for come first. Any other follows, by name.
_FIRST_PAGES = (
    "inspectors-guide",
    "designers-guide",
    "glossary",
    *("window", "align", "datums", "align-method", "files", "lots", "form", "form-method", "scheme", "stacks"),
    *("mechanism", "mechanism-method", "mechanism-proof", "outlines", "synthesis", "commands", "api", "install"),
)


class _Reader(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        resource = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value or resource is None:
            return resource
        image, ratio = QImage.fromData(resource), self.devicePixelRatioF()
        width = round(min(image.width(), self.width() - 70) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def dress(self) -> None:
        """Qt sets Markdown tightly, with bare tables."""
        document = self.document()
        block = document.begin()
        while block.isValid():
            if (layout := block.blockFormat()).headingLevel():
                layout.setTopMargin(18)
                layout.setBottomMargin(8)
                QTextCursor(block).setBlockFormat(layout)
            block = block.next()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setBorderCollapse(True)
                look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                look.setBorderBrush(chrome("line"))
                look.setBorder(1)
                look.setCellPadding(5)
                look.setTopMargin(6)
                look.setBottomMargin(10)
                frame.setFormat(look)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual")
        found = {path.stem: path for path in sorted(bundled("docs").glob("*.md"))}
        self._pages = [found[name] for name in dict.fromkeys([*_FIRST_PAGES, *found]) if name in found]
        self.contents = QListWidget()
        self.contents.setSpacing(3)
        self.contents.setWordWrap(True)
        self.contents.setFixedWidth(220)
        self.contents.addItems([_title(path) for path in self._pages])
        self.reader = _Reader(openExternalLinks=True)
        self.reader.document().setDocumentMargin(20)
        self.contents.currentRowChanged.connect(lambda row: self.turn_to(self._pages[row].stem))
        self.reader.sourceChanged.connect(self._turned)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.reader, 1)
        self.resize(parent.size() * 0.85)

    def turn_to(self, page: str) -> None:
        if self.reader.source().fileName() != f"{page}.md":
            self.reader.setSource(QUrl.fromLocalFile(bundled("docs") / f"{page}.md"))

    def _turned(self, url: QUrl) -> None:
        self.reader.dress()
        names = [path.name for path in self._pages]
        if url.fileName() in names:
            self.contents.setCurrentRow(names.index(url.fileName()))


def _title(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")


def show_manual(window: QWidget, page: str) -> None:
    manual = window.findChild(Manual) or Manual(window)
    manual.show()
    manual.turn_to(page)
    manual.raise_()


class Validation(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Validate")
        self.report: Report | None = None
        self.view = BlocksView()
        self.view.show_blocks([Paragraph("Running the published cases on this computer.")])
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.save_button = buttons.addButton("Save the record as PDF…", QDialogButtonBox.ButtonRole.ActionRole)
        self.save_button.setEnabled(False)
        self.save_button.clicked.connect(self._save)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.view)
        layout.addWidget(buttons)
        self.resize(parent.size() * 0.85)
        runner = JobRunner(self)
        self.finished.connect(runner.shut_down)
        runner.submit(Job(lambda progress: record(validate(progress)), self._show, lambda e: show_error(self, e)))

    def _show(self, report: Report) -> None:
        self.report = report
        self.view.show_blocks(report.blocks)
        self.save_button.setEnabled(True)

    def _save(self) -> None:
        if (report := self.report) and (path := ask_to_save(self, "Save the record", ["PDF (*.pdf)"], report.heading)):
            attempt(self, lambda: write_pdf(path, report, record_stamp(), setting("paper") or None))


def show_validation(window: QWidget) -> None:
    run_dialog(Validation(window))


def show_about(window: QWidget) -> None:
    text = (
        f"Tolerance Workbench {__version__}\n\nEach study's page of the manual credits the paper that it follows.\n\n"
        f"Built with Qt {qVersion()} and PySide6 (under the GNU LGPL), pyqtgraph, NumPy, SciPy and Shapely."
    )
    run_dialog(message_box(window, QMessageBox.Icon.Information, text))
