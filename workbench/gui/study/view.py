"""The right-hand side of a study's page, which each kind of study fills in."""

from collections.abc import Hashable
from typing import Any, Generic

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QVBoxLayout, QWidget

from workbench.gui.study.document import Document
from workbench.gui.study.solver import Result, Study
from workbench.gui.widgets.canvas import Canvas
from workbench.gui.widgets.controls import Strip


class StudyPanel(QWidget):
    """A further tab beside the drawing."""

    title = ""

    def opens_in_front(self) -> bool:
        """True if it is to be seen before the drawing, until there is a result."""
        return False

    def stays_in_front(self) -> bool:
        """True if the drawing has nothing to show of that result."""
        return False


class StudyView(QWidget, Generic[Study, Result]):
    """Add controls to `strip`, canvases to `body`, and draw on the document's `parsed`, `answered` and `selected`."""

    wants_opened = Signal(object)
    """An `Opened` draft, to be shown as a new study."""

    def __init__(self, document: Document[Study, Result]) -> None:
        super().__init__()
        self.document = document
        self.strip = Strip()
        self.commands: list[QAction] = []
        """The study's own commands, for the Study menu. Those with an icon are on the main toolbar too."""
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(0)
        self.body.addWidget(self.strip)

    def pick_row(self, key: Hashable | None, adding: bool) -> None:
        """Connect a canvas's `picked` to this when its targets' keys are the document's row keys."""
        chosen: dict[Any, None] = dict.fromkeys(self.document.selection if adding else ())
        if key in chosen:
            del chosen[key]
        elif key is not None:
            chosen[key] = None
        self.document.select(chosen)

    def lags_behind(self) -> bool:
        """True while the drawing is of an earlier input, because the present one has a bad or an empty cell."""
        document = self.document
        unreadable = bool(document.problems) and not document.study_is_current
        return unreadable and document.study is not None and not document.in_gesture

    def zoom_to_selection(self) -> None:
        for canvas in self.findChildren(Canvas):
            canvas.zoom_to_targets(self.document.selection)

    def shut_down(self) -> None:
        """Stop the view's own timers and jobs. Its page is closing."""
