"""The questions and messages that the window shares."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QFileDialog, QMessageBox, QVBoxLayout, QWidget

from workbench.core.errors import WorkbenchError, text_of_error
from workbench.gui.settings import last_folder, note_folder
from workbench.gui.widgets.blocks_view import BlocksView
from workbench.gui.widgets.file_dialog import FileDialog
from workbench.reports.blocks import Block

TABLE_FILTERS = ("Excel workbook (*.xlsx)", "CSV table (*.csv)")
_LONGEST_STEM = 100  # characters


def message_box(parent: QWidget | None, sign: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(sign, "Tolerance Workbench", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def run_dialog(dialog: QDialog) -> int:
    """Show a dialog until it is answered. It can still be read afterwards, and is then deleted."""
    answer = dialog.exec()
    dialog.deleteLater()
    return answer


def show_error(parent: QWidget, error: WorkbenchError) -> None:
    run_dialog(message_box(parent, QMessageBox.Icon.Warning, text_of_error(error, "window")))


def attempt(parent: QWidget, work: Callable[[], Any]) -> bool:
    """Do `work` under a waiting cursor. If it is refused, say why, and return False."""
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        work()
    except WorkbenchError as error:
        refusal = error
    else:
        return True
    finally:
        QApplication.restoreOverrideCursor()
    show_error(parent, refusal)
    return False


def _file_dialog(parent: QWidget, title: str, filters: Sequence[str]) -> FileDialog:
    dialog = FileDialog(parent, title, last_folder())
    dialog.setNameFilters(filters)
    return dialog


def _chosen(dialog: QFileDialog) -> list[Path]:
    names = (dialog.selectedFiles() or [dialog.directory().absolutePath()]) if run_dialog(dialog) else []
    paths = [Path(name) for name in names]
    if paths:
        note_folder(paths[0])
    return paths


def ask_to_open(
    parent: QWidget, title: str, filters: Sequence[str], *, many: bool = False, or_folder: bool = False
) -> list[Path]:
    dialog = _file_dialog(parent, title, [*filters, "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if many else QFileDialog.FileMode.ExistingFile)
    if or_folder:
        dialog.take_folder_too()
    return _chosen(dialog)


def _portable(stem: str) -> str:
    """Letters, digits, spaces and hyphens. Systems forbid some other signs, and a dot would pass for an ending."""
    kept = "".join(char if unicodedata.category(char)[0] in "LMN" or char in " _-" else "*" for char in stem)
    return re.sub(r"[ *]+", lambda run: " " if " " in run[0] else "-", kept)[:_LONGEST_STEM].strip(" -")


def ask_to_save(parent: QWidget, title: str, filters: Sequence[str], stem: str) -> Path | None:
    """Each filter ends like "(*.pdf)". A name typed without one of those endings gets the chosen filter's."""
    endings = {each: each[each.rindex(".") : -1] for each in filters}
    dialog = _file_dialog(parent, title, filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(endings[filters[0]])
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings[chosen]))
    dialog.selectFile(_portable(stem))
    for path in _chosen(dialog):
        if path.suffix.lower() in endings.values():
            return path
        path = path.with_name(path.name + endings[dialog.selectedNameFilter()])
        question = message_box(parent, QMessageBox.Icon.Question, f"{path.name} exists already. Replace it?")
        question.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
        if not path.exists() or run_dialog(question) == QMessageBox.StandardButton.Yes:
            return path
    return None


class Proposal(QDialog):
    """Shows what a change would do, such as a better scheme's before and after, and asks whether to apply it."""

    def __init__(self, parent: QWidget, title: str, blocks: Sequence[Block], *, applicable: bool = True) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.view = BlocksView()
        self.buttons = QDialogButtonBox()
        self.buttons.addButton("Cancel" if applicable else "Close", QDialogButtonBox.ButtonRole.RejectRole)
        if applicable:
            self.apply_button = self.buttons.addButton("Apply", QDialogButtonBox.ButtonRole.AcceptRole)
            self.apply_button.setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.view)
        layout.addWidget(self.buttons)
        self.resize(parent.window().size() * 0.85)
        self.view.resize(self.size())
        self.view.show_blocks(blocks)
