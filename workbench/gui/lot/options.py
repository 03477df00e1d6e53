"""The options that hold for every part of a lot."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QLineEdit, QScrollArea, QWidget

from workbench.align.part import MOTIONS
from workbench.core import limits
from workbench.gui.controls import label, named
from workbench.gui.typing_in import text_of, typed_number

_FIELDS = {
    "position": ("Zone Ø", "none", "The position tolerance of the holes that have none."),
    "pivot": ("Pivot", "none", "This hole is pinned to its nominal, and each part may only turn about it."),
    "guard": ("Guard band", "0", "Measurement uncertainty, added to every error."),
    "max-rework": ("Most rework", "no limit", "A part that needs more holes redrilled, or a higher cost, is scrap."),
    "time-limit": ("Time limit", "60", "Seconds for each part, until the search gives its best so far."),
}


class LotOptions(QScrollArea):
    changed = Signal()

    def __init__(self, position: float | None) -> None:
        super().__init__(widgetResizable=True)
        body = named(QWidget(), "sheet")
        form, row = QFormLayout(body), QHBoxLayout()
        form.setContentsMargins(16, 16, 16, 16)
        form.setVerticalSpacing(4)
        form.setHorizontalSpacing(14)
        self.locks = {motion: QCheckBox(motion) for motion in MOTIONS}
        for box in self.locks.values():
            box.clicked.connect(self._take)
            row.addWidget(box)
        row.setSpacing(18)
        row.addStretch()
        form.addRow(label("Lock"), row)
        self._add_note(form, "Motions that the drawing's datums do not allow. Lock all three to judge as measured.")
        self.fields: dict[str, QLineEdit] = {}
        for key, (title, default, note) in _FIELDS.items():
            field = self.fields[key] = QLineEdit(placeholderText=default)
            field.setAccessibleName(title)
            field.editingFinished.connect(self._take)
            form.addRow(label(title), field)
            self._add_note(form, note)
        self.fields["position"].setText(text_of(position))
        self.setWidget(body)
        self.values: dict[str, Any] = {} if position is None else {"position": position}
        """By their flags' names. They change only when every field is good."""

    def _add_note(self, form: QFormLayout, text: str) -> None:
        note = label(text, "note", wrap=True)
        note.setContentsMargins(0, 0, 0, 8)
        form.addRow("", note)

    def _take(self) -> None:
        values: dict[str, Any] = {"lock": [motion for motion, box in self.locks.items() if box.isChecked()] or None}
        good = True
        for key, field in self.fields.items():
            text = field.text().strip()
            number = typed_number(text)
            bad = bool(text) and key != "pivot" and (number is None or not 0 <= number <= limits.MAGNITUDE)
            values[key], good = (text or None) if key == "pivot" else number, good and not bad
            field.setProperty("bad", bad)
            field.setToolTip("A number of at least 0 was expected." * bad)
            field.style().polish(field)
        values = {key: value for key, value in values.items() if value is not None}
        if good and values != self.values:
            self.values = values
            self.changed.emit()
