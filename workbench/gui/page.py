"""A tab of the window. The menus ask the page in front what it can do."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from workbench.reports.blocks import Report
from workbench.reports.stamp import Stamp

if TYPE_CHECKING:
    from workbench.gui.canvas import Canvas


class Page(QWidget):
    state_changed = Signal()
    """Its name, or what it can do, has changed."""
    wants_opened = Signal(object)
    """An `Opened` draft, a `Path` or another `Page`, to be shown in a new tab."""

    icon_name = "home"
    help_page = "window"
    """Its page of the manual, in docs/."""

    def name(self) -> str:
        raise NotImplementedError

    def commands(self) -> Sequence[QAction]:
        """For the Study menu. Those with an icon are on the toolbar too."""
        return ()

    def has_result(self) -> bool:
        """True if there is a current result to print or export."""
        return False

    def report(self) -> tuple[Report, Stamp]:
        raise NotImplementedError

    def export_label(self) -> str:
        """The File menu's entry for `export_result`; empty if the page has none."""
        return ""

    def export_result(self, path: Path) -> None:
        raise NotImplementedError

    def canvases(self) -> list["Canvas"]:
        """Those in sight, the one with the focus first."""
        from workbench.gui.canvas import Canvas

        shown = [canvas for canvas in self.findChildren(Canvas) if canvas.isVisibleTo(self)]
        return sorted(shown, key=lambda canvas: not canvas.hasFocus())

    def zoom_to_selection(self) -> None:
        pass

    def cancel(self) -> None:
        """Esc: stop the running job."""

    def shut_down(self) -> None:
        """Stop every thread and timer, and wait for them. The page is closing."""
