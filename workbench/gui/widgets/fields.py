"""A form of single values in a draft: a study's options, and the title block."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QHBoxLayout, QLineEdit, QScrollArea, QWidget

from workbench.core.errors import InputError, Place, WorkbenchError
from workbench.core.number_format import UNITS
from workbench.files.draft import Draft, value_at, with_value
from workbench.gui.theme import plain_tip
from workbench.gui.widgets.controls import label, named
from workbench.gui.widgets.error_text import as_shown
from workbench.gui.widgets.typing_in import text_of, value_of

Choices = Sequence[str] | Callable[[Draft], Sequence[str]]
_MOST_CHOICES = 2000


def choices_in(choices: Choices, draft: Draft) -> list[str]:
    return list(choices(draft) if callable(choices) else choices)[:_MOST_CHOICES]


@dataclass(frozen=True)
class Field:
    """An empty field leaves its key out, and then shows `default` in gray.

    A "set" is a list of some of the `choices`. A "list" is typed with commas, and holds numbers or words.
    A "flag" whose `default` is "yes" is checked unless it is set to false.
    An empty field is hidden while `applies` is false for the draft.
    `worded` gives the words for a choice, or for the default among choices, where they are not the file's.
    """

    place: Place
    label: str
    holds: Literal["text", "number", "flag", "set", "list"] = "number"
    tip: str = ""
    default: str = ""
    choices: Choices = ()
    applies: Callable[[Draft], bool] | None = None
    worded: Callable[[str], str] = str


TITLE_FIELDS = (
    Field(("title", "part"), "Part", "text"),
    Field(("title", "serial"), "Serial", "text"),
    Field(("title", "drawing"), "Drawing", "text"),
    Field(("title", "inspector"), "Inspector", "text"),
    Field(("title", "date"), "Date", "text", default="the day of printing"),
    Field(("units",), "Unit", "text", "Names the unit of the numbers. It does not convert them.", "none", UNITS),
)


class FieldsPanel(QScrollArea):
    edited = Signal(str, object)
    """An edit's label, and the draft that it would make. The owner answers with `show_draft`."""
    typing = Signal(str, object)
    """The field that is being typed, and a function for the draft that it would make; None when the typing ends."""

    def __init__(self, fields: Sequence[Field], draft: Draft) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._fields, self._draft = fields, draft
        self._is_marked = False

    @cached_property
    def editors(self) -> dict[Field, QWidget]:
        """Made when they are first needed, since most panels are never shown."""
        editors, body = {}, named(QWidget(self.viewport()), "sheet")
        form = self._form = QFormLayout(body)
        form.setContentsMargins(16, 16, 16, 16)
        form.setVerticalSpacing(4)
        form.setHorizontalSpacing(14)
        for field in self._fields:
            editor = editors[field] = self._editor(field)
            editor.setAccessibleName(field.label)
            form.addRow(label(field.label), editor)
            note = label(field.tip, "note", wrap=True)
            note.setAlignment(Qt.AlignmentFlag.AlignTop)  # Spare room goes below, so that it stays with its field.
            note.setContentsMargins(0, 0, 0, 8)
            if not field.tip:
                note.setFixedHeight(2)
            form.addRow("", note)
        self.setWidget(body)
        body.show()
        return editors

    def show_draft(self, draft: Draft) -> None:
        self._draft = draft
        self._refresh()

    def error_message(self, error: InputError) -> str:
        return as_shown(error, {str(field.place[-1]): field.label for field in self._fields})

    def editor_at(self, place: Place) -> QWidget | None:
        return next((self.editors[field] for field in self._fields if place[: len(field.place)] == field.place), None)

    def _editor(self, field: Field) -> QWidget:
        take = partial(self._take, field)
        if field.holds in ("flag", "set"):
            holder = QWidget()
            row = QHBoxLayout(holder)
            row.setContentsMargins(0, 2, 0, 2)
            row.setSpacing(18)
            for choice in choices_in(field.choices, self._draft) or [""]:
                box = QCheckBox(choice)
                box.clicked.connect(take)
                row.addWidget(box)
            row.addStretch()
            return holder
        if field.choices:
            combo = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            combo.activated.connect(take)
            return combo
        line = QLineEdit(placeholderText=field.default)
        line.editingFinished.connect(take)
        line.textEdited.connect(partial(self._note_typing, field))
        return line

    def _note_typing(self, field: Field, text: str) -> None:
        self.typing.emit(f"“{field.label}”", lambda: with_value(self._draft, field.place, _typed_value(field, text)))

    def _take(self, field: Field, *_: object) -> None:
        editor, draft = self.editors[field], self._draft
        value: Any
        if isinstance(editor, QComboBox):
            value = editor.currentData()
        elif isinstance(editor, QLineEdit):
            self.typing.emit("", None)
            if editor.text() == _shown(value_at(draft, field.place)):
                return
            value = _typed_value(field, editor.text())
        else:
            checked = [box.text() for box in editor.findChildren(QCheckBox) if box.isChecked()]
            value = (checked if field.holds == "set" else bool(checked)) or None
            if field.holds == "flag" and field.default == "yes":
                value = bool(checked)
        self.edited.emit(f"Change {field.label.lower()}", with_value(draft, field.place, value))

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        draft = self._draft
        for index, (field, editor) in enumerate(self.editors.items()):
            value = value_at(draft, field.place)
            if field.applies:
                for row in (2 * index, 2 * index + 1):  # The field, and its note.
                    self._form.setRowVisible(row, value is not None or field.applies(draft))
            if isinstance(editor, QComboBox):
                _fill(editor, field, choices_in(field.choices, draft), value)
            elif isinstance(editor, QLineEdit):
                editor.setText(_shown(value))
            else:
                for box in editor.findChildren(QCheckBox):
                    chosen = value if isinstance(value, list) else [value]
                    flag = field.default == "yes" if value is None else value is True
                    box.setChecked(box.text() in chosen if field.holds == "set" else flag)

    def mark(self, problems: Sequence[WorkbenchError]) -> None:
        placed = ((self.editor_at(error.place), error) for error in problems if isinstance(error, InputError))
        reasons = {editor: self.error_message(error) for editor, error in placed if editor is not None}
        if not (reasons or self._is_marked):
            return
        self._is_marked = bool(reasons)
        for editor in self.editors.values():
            if bool(editor.property("bad")) != (editor in reasons):
                editor.setProperty("bad", editor in reasons)
                editor.style().polish(editor)
            editor.setToolTip(plain_tip(reasons.get(editor, "")))


def _typed_value(field: Field, text: str) -> Any:
    if field.holds == "list":
        return [value_of(item, "number") for item in text.split(",") if item.strip()] or None
    return value_of(text, "number" if field.holds == "number" else "text")


def _shown(value: object) -> str:
    return ", ".join(map(text_of, value)) if isinstance(value, list) else text_of(value)


def _fill(combo: QComboBox, field: Field, choices: list[str], value: object) -> None:
    """The first entry stands for the absent key. A value that is not among the choices is still shown."""
    text = text_of(value)
    combo.clear()
    combo.addItem(field.worded(field.default), None)
    for choice in dict.fromkeys([*choices, text]):
        if choice not in ("", field.default):
            combo.addItem(field.worded(choice), choice)
    combo.setCurrentIndex(max(combo.findData(text), 0))
