"""A report's table as a list that can be sorted and picked from."""

import math
from collections.abc import Iterable
from os.path import commonprefix
from string import ascii_letters, digits
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QTableView

from workbench.gui.theme import plain_tip, tone_color
from workbench.reports.blocks import Table

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_WIDEST = 190  # pixels, where room is short; serial numbers can be very long
_CELL_MARGINS = 12  # pixels
_LONG_ENDING = 16  # characters


def _rank(cell: str) -> tuple[float, str]:
    try:
        return float(cell.strip("()").replace(",", "").removeprefix("over ").split()[0]), ""
    except (ValueError, IndexError):
        return math.inf, cell


def _shortened(names: Iterable[str]) -> dict[str, str]:
    """Names without the long ending that they share, which would crowd out the part that tells them apart."""
    alike: dict[str, set[str]] = {}
    for name in names:
        alike.setdefault(name[-_LONG_ENDING:], set()).add(name)
    short: dict[str, str] = {}
    for group in (group for group in alike.values() if len(group) > 1):
        shared = commonprefix([name[::-1] for name in group])[::-1]  # noqa: RUF071 (they are no paths)
        ending = shared.lstrip(ascii_letters + digits)  # Words stay whole.
        short |= {name: f"{name.removesuffix(ending)}…" for name in group if len(ending) >= _LONG_ENDING}
    return short


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.table = Table([], [], "")
        self.order: list[int] = []
        self._short: dict[str, str] = {}

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        return self.table.headings[section] if across and role == _Role.DisplayRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        row, column = self.order[index.row()], index.column()
        cell, tone = self.table.rows[row][column], self.table.tones[row]
        if role == _Role.DisplayRole:
            return self._short.get(cell, cell)
        if role == _Role.ToolTipRole and len(cell) >= _LONG_ENDING:
            return plain_tip(cell)
        if role == _Role.TextAlignmentRole:
            side = Qt.AlignmentFlag.AlignRight if self.table.align[column] == "r" else Qt.AlignmentFlag.AlignLeft
            return side | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.ForegroundRole and (tone in ("warn", "bad") or cell == "Conforms"):
            return tone_color(tone)
        return None

    def show(self, table: Table, column: int = -1, descending: bool = False) -> None:
        self.beginResetModel()
        self.table, self.order = table, list(range(len(table.rows)))
        self._short = _shortened(row[table.align.index("l")] for row in table.rows)
        if 0 <= column < len(table.headings):
            numeric = table.align[column] == "r"
            ranks = [_rank(row[column]) if numeric else (0.0, row[column].casefold()) for row in table.rows]
            self.order.sort(key=ranks.__getitem__, reverse=descending)
        self.endResetModel()


class Listing(QTableView):
    """Signals and `select` count rows as the table does, however they are sorted."""

    picked = Signal(int)
    opened = Signal(int)

    def __init__(self, name: str) -> None:
        super().__init__(wordWrap=True)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # Long names differ at their ends.
        self.setAccessibleName(name)
        self._model = _Model()
        self._model.setParent(self)
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self._quiet = False
        self._wanted_widths: list[int] = []
        self.selectionModel().selectionChanged.connect(self._tell)
        self.clicked.connect(self._tell)
        self.doubleClicked.connect(lambda index: self.opened.emit(self._model.order[index.row()]))

    def show_table(self, table: Table) -> None:
        self._model.show(table)
        self._sort()
        self.horizontalHeader().setStretchLastSection(table.align.endswith("l"))
        self._wanted_widths = [
            max(self.sizeHintForColumn(column), self.fontMetrics().horizontalAdvance(heading)) + 18
            for column, heading in enumerate(table.headings)
        ]
        self._share_width()

    def _share_width(self) -> None:
        """Room that is left goes to the columns that are cut short, the names first."""
        widths = [min(wanted, _WIDEST) for wanted in self._wanted_widths]
        if self.horizontalHeader().stretchLastSection():  # Words are better cut short than out of sight.
            widths[-1] = min(widths[-1], max(self.viewport().width() - sum(widths[:-1]), _WIDEST // 2))
        spare = max(self.viewport().width() - sum(widths), 0)
        for column, (width, wanted) in enumerate(zip(widths, self._wanted_widths, strict=True)):
            more = min(wanted - width, spare)
            spare -= more
            self.setColumnWidth(column, width + more)
        self._fit_rows()

    def _fit_rows(self) -> None:
        """The last words of a row that fails name its holes, so they take more lines and are never cut short."""
        table, metrics, header = self._model.table, self.fontMetrics(), self.verticalHeader()
        if not table.align.endswith("l"):
            return
        room = QRect(0, 0, self.columnWidth(len(table.align) - 1) - _CELL_MARGINS, 0)
        for position, row in enumerate(self._model.order):
            if table.tones[row] in ("warn", "bad"):
                needed = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, table.rows[row][-1]).height()
                header.resizeSection(position, max(needed + 8, header.defaultSectionSize()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._share_width()

    def _sort(self) -> None:
        header, chosen = self.horizontalHeader(), self.chosen()
        header.setSortIndicatorShown(header.sortIndicatorSection() >= 0)
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._model.show(self._model.table, header.sortIndicatorSection(), descending)
        self._fit_rows()
        if chosen is not None:
            self.select(chosen)

    def chosen(self) -> int | None:
        return next((self._model.order[index.row()] for index in self.selectionModel().selectedRows()), None)

    def select(self, row: int) -> None:
        """Mark a row without telling anyone."""
        self._quiet = True
        self.selectRow(self._model.order.index(row))
        self._quiet = False

    def _tell(self) -> None:
        if not self._quiet and (row := self.chosen()) is not None:
            self.picked.emit(row)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and (row := self.chosen()) is not None:
            self.opened.emit(row)
        else:
            super().keyPressEvent(event)
