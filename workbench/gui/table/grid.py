"""The table's view, with a spreadsheet's habits."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QComboBox, QTableView, QWidget

_Hint = QAbstractItemDelegate.EndEditHint


class CellGrid(QTableView):
    def __init__(self) -> None:
        super().__init__(wordWrap=False)
        self._tabbed_from: tuple[int, int] | None = None  # The row and section where a run of Tabs began.

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        here = self.currentIndex()
        if hint == _Hint.EditNextItem and (self._tabbed_from is None or self._tabbed_from[0] != here.row()):
            self._tabbed_from = here.row(), here.column()
        super().closeEditor(editor, hint)
        if hint == _Hint.SubmitModelCache:
            self._go_down()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != QTableView.State.EditingState:
            self._go_down()
        else:
            super().keyPressEvent(event)

    def _go_down(self) -> None:
        """Enter goes to the next row, under the cell where the Tabs began."""
        here, start, self._tabbed_from = self.currentIndex(), self._tabbed_from, None
        section = start[1] if start and start[0] == here.row() else here.column()
        if here.isValid() and (below := here.sibling(here.row() + 1, section)).isValid():
            self.setCurrentIndex(below)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed_from = None
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        # At the end of a double-click: a list dropped any sooner would be shut by this release.
        if isinstance(editor := self.indexWidget(self.currentIndex()), QComboBox):
            editor.showPopup()
