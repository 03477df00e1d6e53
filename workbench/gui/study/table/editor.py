"""The table editor: rows are added, deleted, duplicated, sorted, filtered, copied and pasted here."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QMenu, QMessageBox, QVBoxLayout, QWidget

from workbench.core.errors import InputError
from workbench.gui.study.document import Document
from workbench.gui.study.table.cells import PADDING, CellDelegate
from workbench.gui.study.table.clipboard import copied, pasted
from workbench.gui.study.table.grid import CellGrid
from workbench.gui.study.table.model import RowsModel
from workbench.gui.study.table.spec import Cell, TableSpec
from workbench.gui.widgets.controls import Keys, Strip, action, menu_button
from workbench.gui.widgets.dialogs import message_box, run_dialog, show_error

_Standard = QKeySequence.StandardKey
_WIDEST_COLUMN = 220


class TableEditor(QWidget):
    def __init__(self, document: Document[Any, Any], spec: TableSpec) -> None:
        super().__init__()
        self.document, self.spec = document, spec
        self.model = RowsModel(document, spec)
        self.model.setParent(self)
        self._asked_for = set(() if self.model.rows else spec.keys_for_typing)
        self._leading = False  # True while this table, not the document, is the one to change the selection.
        self._cursor = (-1, -1)  # Its position and section, while the rows are being arranged anew.
        self._is_built = False

    def build(self) -> None:
        """Make the widgets, before the table first comes to the front. Most tables of a study never do."""
        if self._is_built:
            return
        self.grid = self._make_grid()
        self._is_built = True
        self.filter = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter rows")
        self.filter.textChanged.connect(self.model.set_filter)
        self.add_action = self._action("Add row", self.add_row, "add", "Ctrl+Return")
        self.duplicate_action = self._action("Duplicate rows", self.duplicate_rows, "duplicate", "Ctrl+D")
        self.delete_action = self._action("Delete rows", self.delete_rows, "delete", "Ctrl+Delete")
        self.delete_action.setAutoRepeat(False)  # The next row is selected, and a held key would take it too.
        self._action("Cut", self.cut, keys=_Standard.Cut)
        self._action("Copy", self.copy, keys=_Standard.Copy)
        self._action("Copy with headings", lambda: self.copy(headings=True), keys="Ctrl+Shift+C")
        paste = self._action("Paste", self.paste, keys=_Standard.Paste)
        self._action("Clear cells", self.clear_cells, keys="Delete")
        self.add_action.setShortcuts([self.add_action.shortcut(), QKeySequence("Ctrl+Enter")])  # The keypad's too.
        for each in (self.add_action, self.duplicate_action, self.delete_action, paste):
            each.setShortcutContext(Qt.ShortcutContext.WindowShortcut)  # For as long as this table is in sight.
        self.strip = self._make_strip()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self.strip, self.grid):
            layout.addWidget(widget)
            widget.show()  # At once, so that it can take the focus.
        layout.activate()
        self.setFocusProxy(self.grid)
        self._show_columns()
        self.model.columns_in_use_changed.connect(self._show_columns)
        self.model.modelAboutToBeReset.connect(self._note_cursor)
        self.model.modelReset.connect(self._restore_cursor)
        # Afterwards, since rows must not go while Qt is moving the cursor.
        self.grid.selectionModel().currentRowChanged.connect(lambda: QTimer.singleShot(0, self, self._drop_left_row))
        self.grid.selectionModel().selectionChanged.connect(self._lead_selection)
        self.document.selected.connect(self._follow_selection)
        self.document.answered.connect(self._widen_for_results)
        self._follow_selection()

    def _make_grid(self) -> CellGrid:
        grid = CellGrid(self.model)
        grid.setAccessibleName(self.spec.title)
        self._delegate = CellDelegate(self.model, grid)
        grid.setItemDelegate(self._delegate)
        trigger = QAbstractItemView.EditTrigger
        grid.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        grid.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        grid.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        grid.verticalHeader().setDefaultSectionSize(grid.fontMetrics().height() + 9)
        header = grid.horizontalHeader()
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        grid.setSortingEnabled(True)
        # Highlighted headers make Qt ask about every selected cell, at every repaint.
        for each in (header, grid.verticalHeader()):
            each.setHighlightSections(False)
        for section in range(len(self.spec.columns)):
            header.resizeSection(section, 30)
        return grid

    def _make_strip(self) -> Strip:
        strip = Strip()
        strip.add_worded(self.add_action)
        strip.addActions([self.duplicate_action, self.delete_action])
        if any(column.optional for column in self.spec.columns):
            self.columns_menu = QMenu(self)
            self.columns_menu.aboutToShow.connect(self._list_columns)
            strip.addWidget(menu_button("Columns", "columns", "Show more columns", self.columns_menu))
        strip.addWidget(self.filter)
        return strip

    def _action(self, text: str, run: Callable[[], object], icon: str = "", keys: Keys = "") -> QAction:
        made = action(self, text, run, icon, keys)
        made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.grid.addAction(made)
        return made

    def changeEvent(self, event: QEvent) -> None:
        if self._is_built and event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._delegate.take_theme()
        super().changeEvent(event)

    # Columns

    def _needed_keys(self) -> set[str]:
        return self.model.keys_in_use | {key for _, key in self.model.reasons}

    def _show_columns(self) -> None:
        wanted, current = self._needed_keys() | self._asked_for, self.grid.currentIndex().column()
        for section, column in enumerate(self.spec.columns):
            # A column does not go from under the cursor, or what is typed next would land in its neighbor.
            stays = section == current and not self.grid.isColumnHidden(section)
            self.grid.setColumnHidden(section, column.optional and column.key not in wanted and not stays)
        self._widen(self.grid.shown_sections())

    def _widen_for_results(self) -> None:
        if not self.document.in_gesture:
            self._widen([section for section in self.grid.shown_sections() if self.spec.columns[section].result])

    def _widen(self, sections: list[int]) -> None:
        """Columns grow to fit the rows in sight, and never shrink under the user's hands."""
        metrics, first = self.grid.fontMetrics(), max(self.grid.rowAt(0), 0)
        for section in sections:
            column = self.spec.columns[section]
            texts = [self.model.look(row, column)[0] for row in self.model.order[first : first + 40]]
            widest = max(map(metrics.horizontalAdvance, [*set(texts), f"{column.heading} ", "0.000"]))
            needed = min(widest + 2 * PADDING + 4, _WIDEST_COLUMN)
            if needed > self.grid.columnWidth(section):
                self.grid.setColumnWidth(section, needed)

    def _list_columns(self) -> None:
        self.columns_menu.clear()
        needed = self._needed_keys()
        for column in (column for column in self.spec.columns if column.optional):
            entry = self.columns_menu.addAction(column.heading, partial(self.toggle_column, column.key))
            entry.setCheckable(True)
            entry.setChecked(column.key in needed | self._asked_for)
            entry.setEnabled(column.key not in needed)  # What counts in the result is never hidden.

    def toggle_column(self, key: str) -> None:
        self._asked_for ^= {key}
        if (here := self.grid.currentIndex()).isValid() and self.spec.columns[here.column()].key == key:
            self.grid.choose(here.row(), self.grid.shown_sections()[0])
        self._show_columns()

    # Selection

    def _selected(self) -> tuple[list[int], list[int]]:
        """The selected rows, as indexes in the draft, and the selected sections."""
        ranges = self.grid.selectionModel().selection().toList()
        positions = sorted({row for block in ranges for row in range(block.top(), block.bottom() + 1)})
        sections = [
            s for s in self.grid.shown_sections() if any(block.left() <= s <= block.right() for block in ranges)
        ]
        return [self.model.order[position] for position in positions], sections

    def _selected_cells(self) -> list[Cell]:
        columns, order, shown = self.spec.columns, self.model.order, self.grid.shown_sections()
        return [
            (order[position], columns[section].key)
            for block in self.grid.selectionModel().selection().toList()
            for position in range(block.top(), block.bottom() + 1)
            for section in shown
            if block.left() <= section <= block.right() and self.model.is_editable(order[position], columns[section])
        ]

    def _lead_selection(self) -> None:
        self._leading = True
        self.document.select((self.spec.key, row) for row in self._selected()[0] if row != self.model.offered)
        self._leading = False

    def _follow_selection(self) -> None:
        if self._leading:
            return
        chosen = {row for key, row in self.document.selection if key == self.spec.key}
        positions = [position for position, row in enumerate(self.model.order) if row in chosen] if chosen else []
        selection, last = QItemSelection(), len(self.spec.columns) - 1
        for position in positions:
            selection.select(self.model.index(position, 0), self.model.index(position, last))
        selector = self.grid.selectionModel()
        with QSignalBlocker(selector):
            selector.select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
            if positions:
                first = self.model.index(positions[0], max(self.grid.columnAt(0), self._cursor[1], 0))
                selector.setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
                self.grid.scrollTo(first)
        self.grid.viewport().update()

    def _note_cursor(self) -> None:
        self._cursor = self.grid.currentIndex().row(), self.grid.currentIndex().column()

    def _restore_cursor(self) -> None:
        self._follow_selection()
        (position, section), self._cursor = self._cursor, (-1, -1)
        if position >= 0 and not self.grid.currentIndex().isValid():
            nearest = self.model.index(min(position, self.model.rowCount() - 1), section)
            self.grid.selectionModel().setCurrentIndex(nearest, QItemSelectionModel.SelectionFlag.NoUpdate)

    def _drop_left_row(self) -> None:
        if self.grid.currentIndex().row() != self.model.rowCount() - 1:
            self.model.withdraw_row()

    def go_to(self, cell: Cell) -> None:
        """For a whole row, to the first cell that needs typing."""
        row, key = cell
        if row not in self.model.order:
            self.filter.clear()
        if row in self.model.order:
            position = self.model.order.index(row)
            named = (s for s in self.grid.shown_sections() if self.spec.columns[s].key == key)
            self.grid.choose(position, next(named, self.grid.first_to_type(position)))
            self.grid.setFocus()

    # Edits

    def add_row(self) -> None:
        self.model.withdraw_row()
        draft, end = self.document.draft, len(self.model.rows)
        self.document.edit("Add row", self.spec.with_inserted(draft, end, [self.spec.new_row(draft)]))
        self.go_to((end, ""))

    def duplicate_rows(self) -> None:
        self.model.withdraw_row()
        if rows := self._selected()[0]:
            after, section = max(rows) + 1, self.grid.currentIndex().column()
            copies = [self.model.rows[row] for row in rows]
            self.document.edit("Duplicate rows", self.spec.with_inserted(self.document.draft, after, copies))
            self.go_to((after, self.spec.columns[section].key))
            if len(rows) > 1:
                self.document.select((self.spec.key, after + offset) for offset in range(len(rows)))

    def delete_rows(self) -> None:
        rows = [row for row in self._selected()[0] if row != self.model.offered]
        self.model.withdraw_row()
        if rows:
            position, section = self.model.order.index(rows[0]), max(self.grid.currentIndex().column(), 0)
            self.document.select(())
            self.document.edit("Delete rows", self.spec.without(self.document.draft, set(rows)))
            self.grid.choose(min(position, self.model.rowCount() - 1), section)

    def clear_cells(self) -> None:
        if cells := [cell for cell in self._selected_cells() if cell[0] != self.model.offered]:
            self.document.edit("Clear cells", self.spec.with_cells(self.document.draft, dict.fromkeys(cells)))

    def copy(self, *, headings: bool = False) -> None:
        rows, sections = self._selected()
        if rows:
            columns = [self.spec.columns[section] for section in sections]
            if not headings:  # A paste passes over results, so a plain copy must too.
                columns = [column for column in columns if column.result is None] or columns
            QGuiApplication.clipboard().setText(copied(self.model, rows, columns, headings=headings))

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def paste(self) -> None:
        """Over the selection's first cell and onward; at the end of the table when nothing is selected."""
        rows, sections = self._selected()
        onward = self.model.order[self.model.order.index(rows[0]) :] if rows else []
        columns = [self.spec.columns[s] for s in self.grid.shown_sections() if not sections or s >= sections[0]]
        columns = [column for column in columns if column.result is None]
        try:
            text = QGuiApplication.clipboard().text()
            draft, warnings = pasted(self.model, text, onward, columns, self._selected_cells())
        except InputError as error:
            show_error(self, error)
        else:
            if draft is not self.model.draft:
                self.document.edit("Paste", draft)
            self.grid.setFocus()
            if warnings:
                run_dialog(message_box(self, QMessageBox.Icon.Information, "\n\n".join(["Pasted.", *warnings[:8]])))

    def export(self, path: Path) -> None:
        """The whole table, under the names that its columns have in files."""
        from workbench.files.export import spare_the_measurements, write_table

        source = self.document.opened.source
        spare_the_measurements(path, [source.path] if source else [])
        used = self.model.keys_in_use
        keys = [column.key for column in self.spec.columns if column.result is None and column.key in used]
        write_table(path, keys, [[row.get(key) for key in keys] for row in self.spec.rows(self.document.draft)])
