"""The table's view, with a spreadsheet's habits."""

from PySide6.QtCore import QItemSelectionModel, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QComboBox, QTableView, QWidget

from workbench.gui.study.table.cells import PADDING
from workbench.gui.study.table.model import Index, RowsModel
from workbench.gui.theme import chrome

_Hint = QAbstractItemDelegate.EndEditHint
_Key = Qt.Key


class CellGrid(QTableView):
    """A `position` counts rows as they are shown, and a `section` counts columns, hidden ones too."""

    def __init__(self, model: RowsModel) -> None:
        super().__init__(wordWrap=False)
        self._model = model
        self._tabbed_from: int | None = None  # The section where a run of Tabs began, in the current row.
        self._typed = False  # True once a cell of the current row was typed.
        self.setModel(model)
        model.headerDataChanged.connect(lambda: self.viewport().update())  # An offered row's note goes with its +.
        self.horizontalScrollBar().valueChanged.connect(self._keep_names_in_sight)

    def choose(self, position: int, section: int) -> None:
        """Select this cell alone. Qt's `setCurrentIndex` would add it, while a shortcut's Ctrl is still down."""
        index = self._model.index(position, section)
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def shown_sections(self) -> list[int]:
        return [section for section in range(self._model.columnCount()) if not self.isColumnHidden(section)]

    def _stops(self, position: int) -> list[int]:
        """The sections that can be typed into."""
        model = self._model
        return [s for s in self.shown_sections() if model.is_editable(model.order[position], model.spec.columns[s])]

    def _awaited(self, position: int) -> list[int]:
        model = self._model
        return [s for s in self._stops(position) if model.awaits(model.order[position], model.spec.columns[s].key)]

    def first_to_type(self, position: int) -> int:
        return (self._awaited(position) or self._stops(position) or [0])[0]

    # Tab and Enter

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.row() != previous.row():
            self._tabbed_from, self._typed = None, False

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        super().closeEditor(editor, _Hint.NoHint)
        self._typed = self._typed or hint in (_Hint.EditNextItem, _Hint.SubmitModelCache)
        if hint == _Hint.SubmitModelCache:
            self._go_down()
        elif hint in (_Hint.EditNextItem, _Hint.EditPreviousItem):
            self._go_across(1 if hint == _Hint.EditNextItem else -1)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.state() == QTableView.State.EditingState:
            super().keyPressEvent(event)
        elif event.key() in (_Key.Key_Return, _Key.Key_Enter):
            self._go_down()
        elif event.key() in (_Key.Key_Tab, _Key.Key_Backtab):  # One that is not accepted leaves the table.
            event.setAccepted(self._go_across(1 if event.key() == _Key.Key_Tab else -1))
        else:
            super().keyPressEvent(event)

    def _go_across(self, step: int) -> bool:
        """Tab goes to the next cell that can be typed into. False if there is none."""
        here = self.currentIndex()
        if not here.isValid():
            return False
        if step > 0 and self._tabbed_from is None:
            self._tabbed_from = here.column()
        for position in range(here.row(), self._model.rowCount() if step > 0 else -1, step):
            for section in self._stops(position)[::step]:
                if position != here.row() or (section - here.column()) * step > 0:
                    self.choose(position, section)
                    return True
        return step > 0 and self._start_next_row()

    def _go_down(self) -> None:
        """Enter goes to the next row, under the cell where the Tabs began. In the last row, it goes on with typing."""
        here = self.currentIndex()
        if not here.isValid():
            return
        position, section = here.row(), here.column()
        if position + 1 < self._model.rowCount():
            self.choose(position + 1, section if self._tabbed_from is None else self._tabbed_from)
        elif onward := [each for each in self._awaited(position) if each > section]:
            self._tabbed_from = section if self._tabbed_from is None else self._tabbed_from
            self.choose(position, onward[0])
        elif self._tabbed_from is not None or [section] == self._stops(position)[-1:]:
            self._start_next_row()

    def _start_next_row(self) -> bool:
        if not (self._typed and self._model.offer_row()):
            return False
        position = self._model.rowCount() - 1
        self.choose(position, self.first_to_type(position))
        return True

    # The mouse

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed_from = None
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        # At the end of a double-click: a list dropped any sooner would be shut by this release.
        if isinstance(editor := self.indexWidget(self.currentIndex()), QComboBox):
            editor.showPopup()

    # What is in sight

    def _keep_names_in_sight(self, scrolled: int) -> None:
        self._model.head_rows_by_name(scrolled > PADDING)
        self.updateGeometries()

    def scrollTo(self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible) -> None:
        for _ in range(2):  # The first scroll may widen the rows' headings, which pushes the cell out again.
            super().scrollTo(index, hint)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._model.offered is not None:
            with QPainter(self.viewport()) as painter:
                below = (
                    self.rowViewportPosition(self._model.rowCount() - 1) + self.verticalHeader().defaultSectionSize()
                )
                painter.setPen(chrome("muted"))
                at = QPoint(PADDING - self.horizontalOffset(), below + PADDING + self.fontMetrics().ascent())
                painter.drawText(at, "Type to add this row to the study. Esc drops it.")
        if not self._model.rows and self.hasFocus():  # There is no cell to show where the keyboard is.
            with QPainter(self.viewport()) as painter:
                row = self.viewport().rect().adjusted(1, 1, -2, 0)
                row.setHeight(self.verticalHeader().defaultSectionSize())
                painter.setPen(self.palette().link().color())
                painter.drawRect(row)
                painter.setPen(chrome("muted"))
                painter.drawText(row, Qt.AlignmentFlag.AlignCenter, "Ctrl+Enter adds a row. Ctrl+V pastes rows.")
