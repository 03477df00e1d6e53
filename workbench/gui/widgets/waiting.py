"""Waiting, for a large file or for a result, without freezing the window."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from PySide6.QtCore import QEventLoop, QTimer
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
    return outcome.result() if outcome.done() or _shown_until(parent, "Opening", text, outcome.done) else None


def waited_until(parent: QWidget, text: str, over: Callable[[], bool]) -> bool:
    """Let the window's jobs go on, and hold the user's input back, until `over` is true. False after Cancel."""
    loop, deadline = QEventLoop(), time.monotonic() + _PATIENCE_SECONDS
    watch = QTimer(loop, interval=5)
    watch.timeout.connect(lambda: loop.quit() if over() or time.monotonic() > deadline else None)
    watch.start()
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    watch.stop()
    return over() or _shown_until(parent, "Please wait", text, over)


def _shown_until(parent: QWidget, title: str, text: str, over: Callable[[], bool]) -> bool:
    dialog = QProgressDialog("", "Cancel", 0, 0, parent)
    dialog.setWindowTitle(title)
    dialog.setLabel(label(text))
    watch = QTimer(dialog, interval=20)
    watch.timeout.connect(lambda: dialog.accept() if over() else None)
    watch.start()
    finished = run_dialog(dialog)
    watch.stop()
    return bool(finished)
