"""How a table's cells are painted and edited."""

from functools import partial
from typing import Any

from PySide6.QtCore import QPersistentModelIndex, QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPen, QPolygon
from PySide6.QtWidgets import QComboBox, QLineEdit, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from workbench.drawing.palette import TONE_INKS
from workbench.gui.study.table.model import Index, RowsModel
from workbench.gui.theme import chrome, screen_palette
from workbench.gui.widgets.fields import choices_in

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SELECTED, _FOCUSED = QStyle.StateFlag.State_Selected.value, QStyle.StateFlag.State_HasFocus.value
PADDING = 6


class CellDelegate(QStyledItemDelegate):
    """Paints each cell in one call. Qt's own delegate asks the model seven questions a cell, too slow for a drag."""

    def __init__(self, model: RowsModel, parent: QWidget) -> None:
        super().__init__(parent)
        self._model = model
        self.take_theme()

    def take_theme(self) -> None:
        inks = screen_palette().inks
        self._colors = {tone: QColor(inks[ink]) for tone, ink in TONE_INKS.items()}
        self._colors |= {"default": chrome("muted"), "dead": chrome("window"), "chosen": chrome("chosen")}

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, rect, state = self._model, option.rect, option.state.value
        column = model.spec.columns[index.column()]
        row = model.order[index.row()]
        text, tone, bad = model.look(row, column)
        awaited = not text and (bad or row == model.offered) and tone != "dead" and model.awaits(row, column.key)
        if state & _SELECTED:
            painter.fillRect(rect, self._colors["chosen"])
        elif tone == "dead" or row == model.offered:
            painter.fillRect(rect, self._colors["dead"])
        if bad and not awaited:  # By shape as well as by color.
            painter.setPen(QPen(self._colors["bad"], 1))
            painter.drawRect(rect.adjusted(0, 0, -1, -1))
            corner = rect.topLeft()
            painter.setBrush(self._colors["bad"])
            painter.drawPolygon(QPolygon([corner, corner + QPoint(8, 0), corner + QPoint(0, 8)]))
            painter.setBrush(Qt.BrushStyle.NoBrush)
        elif state & _FOCUSED:
            painter.setPen(option.palette.link().color())
            painter.drawRect(rect.adjusted(0, 0, -1, -1))
        elif awaited:
            painter.setPen(QPen(self._colors["default"], 1, Qt.PenStyle.DashLine))
            painter.drawRect(rect.adjusted(2, 2, -3, -3))
        if text:
            inner = rect.adjusted(PADDING, 0, -PADDING, 0)
            painter.setPen(self._colors["bad" if bad else tone])
            if offered := row == model.offered:
                painter.save()
                font = painter.font()
                font.setItalic(True)
                painter.setFont(font)
                painter.setOpacity(0.65)
            fitted = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, inner.width())
            painter.drawText(inner, _RIGHT if column.holds == "number" else _LEFT, fitted)
            if offered:
                painter.restore()

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(option.fontMetrics.horizontalAdvance(index.data()) + 2 * PADDING + 2, option.fontMetrics.height())

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        column = self._model.spec.columns[index.column()]
        if not column.choices and column.holds != "flag":
            return QLineEdit(parent, frame=False)
        # Editable, so that a choice can be typed as well as picked.
        combo = QComboBox(parent, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        combo.addItems(
            choices_in(column.choices, self._model.document.draft) or ["yes", "no"] * (column.holds == "flag")
        )
        combo.view().setMinimumWidth(combo.view().sizeHintForColumn(0) + 30)
        combo.view().pressed.connect(lambda: QTimer.singleShot(0, combo, lambda: self._watch(combo)))
        return combo

    def _watch(self, combo: QComboBox) -> None:
        """A choice picked with the mouse is taken at once."""

        def take() -> None:
            self.commitData.emit(combo)
            self.closeEditor.emit(combo)

        combo.activated.connect(take, Qt.ConnectionType.SingleShotConnection)

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        rect = option.rect
        editor.setGeometry(rect.adjusted(0, 0, max(100 - rect.width(), 0), 0))

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
        # Only once: a result that arrives in mid-typing repaints the table, and must not wipe the editor.
        if isinstance(line, QLineEdit) and not editor.property("filled"):
            editor.setProperty("filled", True)
            text = index.data(Qt.ItemDataRole.EditRole)
            if isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findText(text))
            line.setText(text)
            line.selectAll()
            line.textEdited.connect(partial(self._model.note_typing, QPersistentModelIndex(index)))

    def destroyEditor(self, editor: QWidget, index: Index) -> None:
        self._model.document.note_typing("", None)
        super().destroyEditor(editor, index)

    def setModelData(self, editor: QWidget, model: Any, index: Index) -> None:
        assert isinstance(editor, QComboBox | QLineEdit)
        model.setData(index, editor.currentText() if isinstance(editor, QComboBox) else editor.text())
