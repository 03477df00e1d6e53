"""When the program itself goes wrong: keep the user's work, write the log, and show details that can be copied."""

import logging
import platform
import sys
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout

from workbench import __version__
from workbench.files.home import home
from workbench.gui.shell.window import MainWindow
from workbench.gui.widgets.controls import label

_log = logging.getLogger("workbench")


class FaultDialog(QDialog):
    def __init__(self, window: MainWindow, details: str, kept: bool) -> None:
        super().__init__(window)
        self.setWindowTitle("Unexpected error")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.details = QPlainTextEdit(details, readOnly=True)
        work = "Your studies are still open" + (", and unsaved changes have a recovery copy." if kept else ".")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy_button = buttons.addButton("Copy the details", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy_button.clicked.connect(lambda: QGuiApplication.clipboard().setText(details))
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(label("The last step did not finish", "heading"))
        layout.addWidget(label(f"This is a fault of the program. {work} Save them, then start it again.", wrap=True))
        layout.addWidget(self.details)
        layout.addWidget(label(f"The details are also in {home() / 'workbench.log'}", "note", wrap=True))
        layout.addWidget(buttons)
        self.resize(720, 420)


@contextmanager
def catching_faults(window: MainWindow) -> Iterator[None]:
    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        system = f"Tolerance Workbench {__version__}, Python {platform.python_version()}, {platform.platform()}"
        details = f"{system}\n\n{''.join(traceback.format_exception(kind, error, trace))}"
        _log.error("%s", details)
        kept = window.autosaver.flush()
        if window.findChild(FaultDialog) is None:  # A fault in painting comes again with every frame.
            FaultDialog(window, details, kept).open()

    with ExitStack() as stack:
        with suppress(OSError):  # A home that cannot be written must not stop the program.
            home().mkdir(parents=True, exist_ok=True)
            handler = RotatingFileHandler(home() / "workbench.log", "a", 1_000_000, 1, "utf-8", delay=True)
            handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
            _log.addHandler(handler)
            stack.callback(handler.close)
            stack.callback(_log.removeHandler, handler)
        stack.callback(setattr, sys, "excepthook", sys.excepthook)
        sys.excepthook = hook
        yield
