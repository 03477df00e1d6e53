"""The window's shortcuts, while a cell or a field is being typed."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QWidget

_Key, _Modifier = Qt.Key, Qt.KeyboardModifier
_TEXT_KEYS = {
    *(_Key.Key_A, _Key.Key_C, _Key.Key_V, _Key.Key_X, _Key.Key_Insert, _Key.Key_Backspace, _Key.Key_Delete),
    *(_Key.Key_Left, _Key.Key_Right, _Key.Key_Home, _Key.Key_End),
    *(_Key.Key_Control, _Key.Key_Shift, _Key.Key_Alt, _Key.Key_AltGr, _Key.Key_Meta),
}


def _line_in(widget: QObject | None) -> QLineEdit | None:
    return widget.lineEdit() if isinstance(widget, QComboBox) else widget if isinstance(widget, QLineEdit) else None


def _is_the_windows(event: QKeyEvent, line: QLineEdit) -> bool:
    held = event.modifiers()
    if not held & _Modifier.ControlModifier or held & _Modifier.AltModifier:  # On Windows, AltGr is Ctrl+Alt.
        return False
    if event.key() in (_Key.Key_Z, _Key.Key_Y):
        return not (line.isUndoAvailable() or line.isRedoAvailable())
    return event.key() not in _TEXT_KEYS


class ShortcutsWhileTyping(QObject):
    """Leaves a text field only the usual keys with Ctrl. On Linux it would take Ctrl+E, D, K and U for editing too."""

    def __init__(self, window: QWidget, finish_typing: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._finish_typing = window, finish_typing
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        # A filter on the whole application would run Python for every event of a drag.
        application.focusChanged.connect(self._watch)

    def _watch(self, _: QWidget | None, focus: QWidget | None) -> None:
        if focus is not None and _line_in(focus) is not None and focus.window() is self._window:
            focus.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or (line := _line_in(watched)) is None or not _is_the_windows(event, line):
            return False
        if event.type() == QEvent.Type.ShortcutOverride:
            self._finish_typing()
        event.ignore()
        return True
