"""Reading a large file without freezing the window."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from workbench.gui.widgets.controls import label
from workbench.gui.widgets.dialogs import run_dialog

Result = TypeVar("Result")

_PATIENCE_SECONDS = 0.25  # A dialog for less than this would only flicker.


def waited_for(parent: QWidget, text: str, work: Callable[[], Result]) -> Result | None:
    """The result of `work`, or None after Cancel. It must only read, since it is then left to end by itself."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    # A parser cannot be interrupted, and a QThread that still ran at exit would abort the process.
    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    thread.join(_PATIENCE_SECONDS)
    if not outcome.done():
        dialog = QProgressDialog("", "Cancel", 0, 0, parent)
        dialog.setWindowTitle("Opening")
        dialog.setLabel(label(text))
        watch = QTimer(dialog, interval=20)
        watch.timeout.connect(lambda: dialog.accept() if outcome.done() else None)
        watch.start()
        finished = run_dialog(dialog)
        watch.stop()
        if not finished:
            return None
    return outcome.result()
