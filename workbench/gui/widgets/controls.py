"""Small widgets and actions that every study's view is built from."""

import math
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionEvent, QKeySequence
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from workbench.core.number_format import brief
from workbench.gui.theme import plain_tip, set_icon
from workbench.gui.widgets.typing_in import typed_number

Keys = QKeySequence.StandardKey | str
Widget = TypeVar("Widget", bound=QWidget)


def action(
    parent: QObject, text: str, run: Callable[[], object], icon: str = "", keys: Keys = "", tip: str = ""
) -> QAction:
    """An action whose tooltip names its shortcut. `icon` is a name in resources/icons."""
    made = QAction(text, parent)
    made.triggered.connect(lambda: run())
    if icon:
        set_icon(made, icon)
    if isinstance(keys, QKeySequence.StandardKey):
        made.setShortcuts(keys)
    elif keys:
        made.setShortcut(keys)
    shortcut = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made.setToolTip(plain_tip((tip or made.iconText().rstrip("…")) + (f" ({shortcut})" if shortcut else "")))
    made.setStatusTip(tip)
    return made


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that shows its text as it is. `role` picks a look in window.qss: muted, heading or title."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("role", role)
    return made


def tipped(widget: Widget, tip: str) -> Widget:
    widget.setToolTip(plain_tip(tip))
    return widget


def named(widget: Widget, name: str) -> Widget:
    """Give a widget the name by which window.qss knows it."""
    widget.setObjectName(name)
    return widget


def tab_stops(widget: QWidget) -> list[QWidget]:
    """The controls in `widget`, itself included, that Tab can reach, in the order in which they were laid out."""
    return [
        each
        for each in (widget, *widget.findChildren(QWidget))
        if each.focusPolicy() & Qt.FocusPolicy.TabFocus and not each.focusProxy()
        if each.isVisibleTo(widget) and each.isEnabled() and each.window() is widget.window()
    ]


def focus_first(widget: QWidget) -> None:
    """Give the keyboard to `widget`, or to the first control in it if it only holds others."""
    first = widget.focusProxy() or next(iter(tab_stops(widget)), widget)
    first.setFocus(Qt.FocusReason.TabFocusReason)
    if isinstance(first, QLineEdit):  # Qt does this only if the field did not have the focus already.
        first.selectAll()


def menu_button(text: str, icon: str, tip: str, menu: QMenu) -> QToolButton:
    button = tipped(QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup), tip)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setText(text)
    button.setMenu(menu)
    set_icon(button, icon)
    return button


class Strip(QToolBar):
    """A row of controls above a table or a canvas. What does not fit goes behind an arrow."""

    def __init__(self) -> None:
        super().__init__()
        self.setIconSize(QSize(18, 18))

    def actionEvent(self, event: QActionEvent) -> None:
        super().actionEvent(event)
        if isinstance(button := self.widgetForAction(event.action()), QToolButton):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # No menu has these commands, so Tab must reach them.

    def add_worded(self, worded: QAction) -> QToolButton:
        """Add an action with its words beside its icon."""
        self.addAction(worded)
        button = self.widgetForAction(worded)
        assert isinstance(button, QToolButton)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return button

    def add_labeled(self, text: str, control: QWidget) -> None:
        caption = label(f" {text} ", "muted")
        caption.setToolTip(control.toolTip())
        control.setAccessibleName(text)
        self.addWidget(caption)
        self.addWidget(control)

    def add_stretch(self) -> None:
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(spacer)


class _ScaleBox(QComboBox):
    """A positive number that the program suggests and the user may overrule, from a list or by typing."""

    changed = Signal()

    def __init__(self, prefix: str, others: list[str], tip: str) -> None:
        super().__init__()
        self._prefix = prefix
        self._suggested = 1.0
        self._chosen: float | None = None
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setCompleter(None)  # type: ignore[arg-type]
        self.addItems(["Auto", *others])
        self.setMinimumContentsLength(10)
        self.setToolTip(plain_tip(tip))
        self.textActivated.connect(self._take)
        editor = self.lineEdit()
        assert editor is not None
        editor.editingFinished.connect(self._take)

    @property
    def value(self) -> float:
        return self._suggested if self._chosen is None else self._chosen

    def suggest(self, value: float) -> float:
        """Set the automatic value, and return the one in force."""
        self._suggested = value
        if (text := f"Auto {self._prefix}{brief(value)}") != self.itemText(0):
            self.setItemText(0, text)
            self._show()
        return self.value

    def _take(self) -> None:
        text, before = self.currentText().strip(), self._chosen
        number = 0.0 if text == "Off" else typed_number(text.strip("×xX "))
        if not text or text.lower().startswith("auto"):
            self._chosen = None
        elif number is not None and (1e-9 <= number <= 1e9 or (number == 0 and self.findText("Off") >= 0)):
            self._chosen = number
        self._show()
        if self._chosen != before:
            self.changed.emit()

    def _show(self) -> None:
        if self._chosen is None:
            self.setCurrentIndex(0)
            self.setEditText(self.itemText(0))
        else:
            self.setEditText(f"{self._prefix}{brief(self._chosen, 6)}" if self._chosen else "Off")


class Magnifier(_ScaleBox):
    """How many times zones and deviations are enlarged."""

    def __init__(self) -> None:
        factors = [f"×{lead * 10**power}" for power in range(4) for lead in (1, 2, 5)]
        super().__init__("×", factors, "How many times zones and deviations are enlarged. Pick a factor or type one.")


class SnapStep(_ScaleBox):
    """The step that dragged values snap to."""

    def __init__(self) -> None:
        steps = ["Off", "0.0001", "0.0005", "0.001", "0.005", "0.01", "0.05", "0.1", "0.5", "1"]
        super().__init__("", steps, "Dragged values snap to this step. Pick one or type one.")

    def suggest_for(self, size: float) -> None:
        """Suggest a step that is fine enough for dragging a quantity of about `size`."""
        self.suggest(10.0 ** math.floor(math.log10(size / 9.99)) if size > 0 else 0.001)

    def snapped(self, value: float) -> float:
        step = self.value
        # Without the second rounding, three steps of 0.1 would reach the table as 0.30000000000000004.
        return float(f"{round(value / step) * step if step else value:z.12g}")
