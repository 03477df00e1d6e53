"""A tab of the window. The menus ask the page in front what it can do."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from workbench.gui.settings import settings
from workbench.gui.widgets.banner import Banner, Notice
from workbench.gui.widgets.controls import action, focus_first, tab_stops
from workbench.reports.blocks import Report
from workbench.reports.stamp import Stamp

if TYPE_CHECKING:
    from workbench.gui.widgets.canvas import Canvas


class Page(QWidget):
    state_changed = Signal()
    """Its name, or what it can do, has changed."""
    wants_opened = Signal(object)
    """An `Opened` draft, a `Path` or another `Page`, to be shown in a new tab."""

    icon_name = "home"
    help_page = "window"
    """Its page of the manual, in docs/."""
    saved_as = ""
    """What its file is called, such as "study". Empty if it cannot be saved."""

    def name(self) -> str:
        raise NotImplementedError

    def file_stem(self) -> str:
        """What the names of the files that are made from it start with."""
        return self.name()

    def commands(self) -> Sequence[QAction]:
        """For the Study menu. Those with an icon are on the toolbar too."""
        return ()

    def has_result(self) -> bool:
        """True if there is a current result to print or export."""
        return False

    def is_working(self) -> bool:
        """True while a result is on its way."""
        return False

    def why_no_result(self) -> str:
        return "There is no result to print or export."

    def report(self) -> tuple[Report, Stamp]:
        raise NotImplementedError

    def export_label(self) -> str:
        """The File menu's entry for `export_result`; empty if the page has none."""
        return ""

    def export_result(self, path: Path) -> None:
        raise NotImplementedError

    def lot_results(self) -> Mapping[str, object] | None:
        """For the page of a finished lot: its JSON, from which a scheme's dimensions can take their scatter."""
        return None

    def own_file(self) -> Path | None:
        """Where Save writes; None to ask."""
        return None

    def is_modified(self) -> bool:
        return False

    def save(self, path: Path) -> None:
        """Raises `InputError` if it cannot, and then nothing has changed."""
        raise NotImplementedError

    def question_on_closing(self) -> str:
        return f"Save the changes to {self.name()}?"

    def canvases(self) -> list["Canvas"]:
        """Those in sight, the one with the focus first."""
        from workbench.gui.widgets.canvas import Canvas

        shown = [canvas for canvas in self.findChildren(Canvas) if canvas.isVisibleTo(self)]
        return sorted(shown, key=lambda canvas: not canvas.hasFocus())

    def zoom_to_selection(self) -> None:
        pass

    def take_focus(self) -> None:
        """Put the keyboard where work on a new page begins."""

    def finish_typing(self) -> None:
        """Take in a cell or field that is still being typed, before the page is solved, saved or printed."""

    def cancel(self) -> None:
        """Esc: stop the running job."""

    def shut_down(self) -> None:
        """Stop every thread and timer, and wait for them. The page is closing."""


class VerdictPage(Page):
    """The layout that studies and lots share: the verdict on top, `inputs` on the left and `outputs` on the right."""

    def __init__(self, kind: str, verb: str, outputs: QTabWidget | None = None) -> None:
        """`verb` is the main button's word."""
        super().__init__()
        self.icon_name = kind
        self.solve_action = action(self, verb, self.solve, keys="F5")
        self.banner, self.notice = Banner(), Notice(self)
        self.banner.cancel_button.clicked.connect(self.cancel)
        self.inputs = QTabWidget(documentMode=True)
        self.outputs = QTabWidget(documentMode=True) if outputs is None else outputs
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.banner)
        layout.addWidget(self.notice)
        layout.addWidget(self._make_splitter(f"splitter/{kind}"), 1)

    def _make_splitter(self, key: str) -> QSplitter:
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.inputs)
        splitter.addWidget(self.outputs)
        splitter.setSizes([4200, 5800])
        if isinstance(state := settings().value(key), QByteArray):
            splitter.restoreState(state)
        splitter.splitterMoved.connect(lambda: settings().setValue(key, splitter.saveState()))
        return splitter

    def solve(self) -> None:
        raise NotImplementedError

    def take_focus(self) -> None:
        focus_first(self.inputs.currentWidget())

    def finish_typing(self) -> None:
        if (focus := self._focus_in_inputs()) is not None and focus.hasFocus():
            focus.clearFocus()
            if focus.isVisible():
                focus.setFocus()
            else:  # It was a cell's editor.
                self.take_focus()

    def why_no_result(self) -> str:
        return f"There is no current result to print or export. Click {self.solve_action.text()} first."

    def turn_pane(self, step: int) -> None:
        """Bring the next tab to the front, or with -1 the one before, in the pane that has the keyboard."""
        focus = self.focusWidget()
        pane = self.outputs if focus is not None and self.outputs.isAncestorOf(focus) else self.inputs
        shown = [index for index in range(pane.count()) if pane.isTabVisible(index)]
        pane.setCurrentIndex(shown[(shown.index(pane.currentIndex()) + step) % len(shown)])
        focus_first(pane.currentWidget())

    def switch_pane(self) -> None:
        """Move the keyboard between the tables and the drawing, since Tab in a table only moves to the next cell."""
        if self._focus_in_inputs() is None:
            self.take_focus()
        else:
            self.outputs.tabBar().setFocus()

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab goes through one pane and then the other. Qt's own order is that in which the widgets were made."""
        stops = tab_stops(self.banner)
        for pane in (self.inputs, self.outputs):
            stops += [pane.tabBar(), *tab_stops(pane.currentWidget())]
        if (focus := self.focusWidget()) not in stops:
            return super().focusNextPrevChild(forward)
        reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
        stops[(stops.index(focus) + (1 if forward else -1)) % len(stops)].setFocus(reason)
        return True

    def _focus_in_inputs(self) -> QWidget | None:
        focus = self.focusWidget()
        return focus if focus is not None and self.inputs.isAncestorOf(focus) else None
