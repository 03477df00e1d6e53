"""The list of failures, with the parameters to blame for the one that is picked."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from workbench.core.words import counted, listed
from workbench.gui.theme import icon, plain_tip, tone_color
from workbench.gui.widgets.controls import label, named
from workbench.mechanism import Analysis, Failure
from workbench.reports.blocks import Tone
from workbench.reports.mechanism.bounds import feature_name
from workbench.reports.mechanism.report import blame_table
from workbench.reports.mechanism.summary import set_values

_MOST_BLAMED = 4
_BLAME_MARGINS = (10, 4, 10, 6)
_SPARE = 4  # Pixels. A list that only just fits would get a scroll bar, which wraps its lines anew.


def _where(failure: Failure) -> str:
    """What tells apart jams that are worded alike, as all at the start are."""
    if failure.kind != "jam" or not failure.contacts:
        return ""
    couples = dict.fromkeys(f"{feature_name(one)} on {feature_name(other)}" for one, other in failure.contacts)
    return f" Held by {listed(list(couples), 2)}."


class FailuresPanel(QWidget):
    picked = Signal(object)
    """A failure, or None for the study's own instance."""
    filled = Signal()

    def __init__(self) -> None:
        super().__init__()
        named(self, "sheet").setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._analysis: Analysis | None = None
        self.heading = label(role="notice")
        self.heading.setStyleSheet("padding-left: 8px")
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setFrameShape(QFrame.Shape.NoFrame)
        self.list.setAccessibleName("Failures")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setStyleSheet("QListWidget::item { padding: 2px 4px; }")
        self.list.setMinimumHeight(44)
        self.list.setIconSize(QSize(16, 16))
        self.list.currentRowChanged.connect(self._pick)
        self.list.itemClicked.connect(self._pick_again)
        self.blame = QWidget(autoFillBackground=True)  # In the window's color, which sets it off from the list.
        grid = QGridLayout(self.blame)
        grid.setContentsMargins(*_BLAME_MARGINS)
        grid.setVerticalSpacing(0)
        self.cells = [[label(role="" if row else "muted") for _ in range(4)] for row in range(_MOST_BLAMED + 1)]
        for row, line in enumerate(self.cells):
            for column, cell in enumerate(line):
                grid.addWidget(cell, row, column, Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.heading)
        layout.addWidget(self.list, 1)
        layout.addWidget(self.blame)

    @property
    def failure(self) -> Failure | None:
        row = self.list.currentRow()
        return self._analysis.failures[row - 1] if self._analysis and row > 0 else None

    def full_height(self) -> int:
        """What it takes to show every failure, and under them the longest table of blame."""
        failures = self._analysis.failures if self._analysis else ()
        blamed = min(max((len(failure.blame) for failure in failures), default=0), _MOST_BLAMED)
        table = (blamed + 1) * self.fontMetrics().height() + sum(_BLAME_MARGINS[1::2]) if blamed else 0
        self.list.doItemsLayout()
        rows = sum(self.list.visualItemRect(self.list.item(row)).height() for row in range(self.list.count()))
        return self.heading.sizeHint().height() + rows + table + _SPARE

    def show_failures(self, analysis: Analysis | None) -> None:
        if analysis is self._analysis:
            return
        self._analysis = analysis
        with QSignalBlocker(self.list):
            self.list.clear()
            if analysis is not None:
                self._fill(analysis)
        self._show_blame()
        self.filled.emit()

    def _fill(self, analysis: Analysis) -> None:
        self.heading.setText(f"{counted(len(analysis.failures), 'way')} to fail. Click one to see it.")
        own = "The instance that is set" if set_values(analysis) else "The nominal design"
        works = all(failure.values != analysis.values for failure in analysis.failures)
        lines: list[tuple[str, Tone]] = [(own + ", which works" * works, "good" if works else "neutral")]
        for failure in analysis.failures:
            often = f" ({counted(failure.count, 'instance')})" if analysis.box else ""
            lines.append((failure.message + _where(failure) + often, "bad"))
        for text, tone in lines:
            item = QListWidgetItem(icon(f"tone-{tone}", tone_color(tone).name()), text, self.list)
            item.setToolTip(plain_tip(text))
        self.list.setCurrentRow(0)

    def _pick(self) -> None:
        self._show_blame()
        self.picked.emit(self.failure)

    def _pick_again(self) -> None:
        """A second click takes the parts back to where they fail."""
        self.picked.emit(self.failure)

    def _show_blame(self) -> None:
        failure = self.failure
        self.blame.hide()  # Until its rows are set, or it would keep the room of those that go.
        if failure is None or self._analysis is None:
            return
        table = blame_table(self._analysis.mechanism, failure, _MOST_BLAMED)
        texts = [table.headings, *table.rows]
        for row, line in enumerate(self.cells):
            for column, cell in enumerate(line):
                cell.setVisible(row < len(texts))
                text = texts[row][column] if row < len(texts) else ""
                cell.setText(cell.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, 150))
        self.blame.setVisible(bool(failure.blame))
