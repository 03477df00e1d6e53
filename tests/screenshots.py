"""Remakes the manual's screenshots, in docs/images: `python -m tests.screenshots [NAME...]`. It needs no display."""

import os
import sys
import tempfile

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from workbench.files.bundled import bundled
from workbench.gui.importing.choices import ChoicesDialog
from workbench.gui.shell.window import MainWindow
from workbench.gui.study.page import StudyPage
from workbench.gui.theme import apply_theme

SHOTS = {
    "start": (None, "light"),
    "align": ("align/woodward_6.toml", "light"),
    "datums": ("align/plate_composite.toml", "light"),
    "characteristics": ("reports/polyworks.csv", "light"),
    "rework": ("align/ream_bore_plug.toml", "light"),
    "form": ("form/milled_face.toml", "light"),
    "scheme": ("scheme/gearbox_plate.toml", "light"),
    "stacks": ("scheme/end_play.toml", "light"),
    "mechanism": ("mechanism/geneva.toml", "dark"),
}
TABS = {"characteristics": "Characteristics", "rework": "Details"}


def pause(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def take(name, sample, theme):
    window = MainWindow()
    apply_theme(theme)
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 768)
    window.show()
    answer = QTimer(interval=100)  # A report may ask for its datums.
    answer.timeout.connect(lambda: isinstance(box := QApplication.activeModalWidget(), ChoicesDialog) and box.accept())
    answer.start()
    window.open_files([bundled("samples") / sample] if sample else [])
    if isinstance(page := window.page, StudyPage):
        page.solve()
        while not page.document.settled:
            pause(50)
        for index in range(page.outputs.count()):
            if page.outputs.tabText(index) == TABS.get(name):
                page.outputs.setCurrentIndex(index)
    pause(1500)
    folder = bundled("docs") / "images"
    folder.mkdir(exist_ok=True)
    window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888).save(str(folder / f"{name}.png"))
    window.close()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as home:
        os.environ["WORKBENCH_HOME"] = home
        application = QApplication([])
        for name in sys.argv[1:] or SHOTS:
            take(name, *SHOTS[name])
