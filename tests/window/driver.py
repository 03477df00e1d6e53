"""Drives the main window by real clicks, keys and drags."""

import gc
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox, QProgressDialog

from workbench.gui.shell.window import MainWindow

LEFT = Qt.MouseButton.LeftButton
NO_KEY = Qt.KeyboardModifier.NoModifier
PATIENCE = 60_000  # Milliseconds. It only ends a test that hangs.


class User:
    def __init__(self, qtbot):
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        gc.disable()  # As in the product: Qt objects must not be collected on a worker thread.
        self.qtbot = qtbot
        self.windows = []
        self.window = self.new_window()

    def new_window(self):
        window = MainWindow()
        self.windows.append(window)
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 768)
        window.show()
        self.activate(window)
        return window

    def activate(self, window):
        window.activateWindow()
        self.wait(window.isActiveWindow)

    def leave(self):
        for window in self.windows:
            window.shut_down()
            window.hide()
            window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.enable()

    @property
    def page(self):
        return self.window.page

    @property
    def document(self):
        return self.page.document

    @property
    def verdict(self):
        return self.page.banner.verdict

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        self.wait(lambda: self.document.settled)
        QApplication.processEvents()

    def open(self, path):
        self.window.open_files([path])
        self.settle()
        return self.page

    def click(self, widget, at=None, keys=NO_KEY):
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, LEFT, keys, at or widget.rect().center())

    def use(self, action):
        """Click the button of an action, on whichever toolbar it is."""
        self.click(
            next(each for each in action.associatedObjects() if each.inherits("QToolButton") and each.isVisible())
        )

    def solve(self):
        self.click(self.window.menus.solve_button)
        self.settle()

    def press(self, keys):
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))

    def type(self, text):
        for character in text:
            QTest.keyClicks(QApplication.focusWidget(), character)

    def click_cell(self, row, key, keys=NO_KEY, table=None):
        """`row` counts in the view."""
        editor = self.page.tables[table] if table else self.page.table()
        self.page.inputs.setCurrentWidget(editor)
        index = editor.model.index(row, [column.key for column in editor.spec.columns].index(key))
        editor.grid.scrollTo(index)
        self.click(editor.grid.viewport(), editor.grid.visualRect(index).center(), keys)
        return index

    def enter(self, row, key, text, table=None):
        self.click_cell(row, key, table=table)
        self.type(text)
        self.press("Return")
        QApplication.processEvents()
        self.settle()

    def paste(self, text):
        QGuiApplication.clipboard().setText(text)
        self.press("Ctrl+V")
        self.settle()

    def drag(self, canvas, start, end, steps=4, drop=True):
        """From `start` to `end`, in the drawing's coordinates."""
        first, last = canvas.pixel_of(*start), canvas.pixel_of(*end)
        QTest.mousePress(canvas.surface, LEFT, NO_KEY, first)
        for step in range(1, steps + 1):
            QTest.mouseMove(canvas.surface, first + QPoint(last - first) * (step / steps))
            self.settle()
        if drop:
            self.drop(canvas, end)

    def drop(self, canvas, at):
        QTest.mouseRelease(canvas.surface, LEFT, NO_KEY, canvas.pixel_of(*at))
        self.settle()

    @contextmanager
    def answering(self, *answers):
        """Each answer is called with the next modal dialog. A path is typed into a file dialog; a standard button is
        clicked in a message box. Gives the list of the message boxes' texts."""
        waiting, texts, seen = list(answers), [], []

        def look():
            dialog = QApplication.activeModalWidget()
            if dialog is None or isinstance(dialog, QProgressDialog) or any(dialog is other for other in seen):
                return
            seen.append(dialog)
            if isinstance(dialog, QMessageBox):
                texts.append(dialog.text())
            if not waiting:
                dialog.reject()
                raise AssertionError(f"unexpected dialog: {dialog.windowTitle()} {texts}")
            QTimer.singleShot(0, partial(self._answer, dialog, waiting.pop(0)))

        timer = QTimer(interval=5)
        timer.timeout.connect(look)
        timer.start()
        try:
            yield texts
            self.wait(lambda: not waiting and QApplication.activeModalWidget() is None)
        finally:
            timer.stop()
        if self.window.isVisible():
            self.activate(self.window)

    def _answer(self, dialog, answer):
        try:
            if isinstance(answer, QMessageBox.StandardButton):
                self.click(dialog.button(answer))
            elif isinstance(dialog, QFileDialog) and not callable(answer):
                name = dialog.findChild(QLineEdit, "fileNameEdit")
                name.setText(str(answer))
                QTest.keyClick(name, Qt.Key.Key_Return)
            else:
                answer(dialog)
        except BaseException:
            dialog.reject()  # Or the test would hang in the dialog's loop.
            raise
