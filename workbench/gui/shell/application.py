"""Starting the window, and the process-wide settings that keep it smooth while an engine works."""

import gc
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from workbench import __version__
from workbench.gui.shell.faults import catching_faults
from workbench.gui.shell.window import MainWindow

# A worker that loops over small numpy calls starves repainting at Python's default of 5 ms.
_SWITCH_SECONDS = 0.0002
# Windows waits in whole milliseconds, rounded down, so a shorter wait for the interpreter would be a busy one.
_WINDOWS_SWITCH_SECONDS = 0.0011


def switch_seconds(platform: str) -> float:
    return _WINDOWS_SWITCH_SECONDS if platform == "win32" else _SWITCH_SECONDS


@contextmanager
def sharing_the_interpreter() -> Iterator[None]:
    """Switch threads often, and collect garbage only on the GUI thread: Qt objects freed on a worker can crash."""

    def collect() -> None:
        counts, thresholds = gc.get_count(), gc.get_threshold()
        due = [generation for generation in range(3) if counts[generation] > thresholds[generation]]
        if due:
            gc.collect(due[-1])

    interval = sys.getswitchinterval()
    sys.setswitchinterval(switch_seconds(sys.platform))
    gc.disable()
    gc.freeze()  # What is loaded by now stays, and going over it again would cost a frame.
    timer = QTimer(interval=250)
    timer.timeout.connect(collect)
    timer.start()
    try:
        yield
    finally:
        timer.stop()
        gc.enable()
        sys.setswitchinterval(interval)


def run_window(files: Sequence[Path]) -> int:
    application = QApplication.instance() or QApplication(sys.argv[:1])
    application.setApplicationName("Tolerance Workbench")
    application.setApplicationVersion(__version__)
    QApplication.setDesktopFileName("tolerance-workbench")
    window = MainWindow()
    window.show()

    def begin() -> None:
        window.begin(files)
        gc.freeze()  # Again, for the modules that the first study has loaded.

    signal.signal(signal.SIGINT, lambda *_: window.close())
    QTimer.singleShot(0, window, begin)
    with sharing_the_interpreter(), catching_faults(window):
        return application.exec()
