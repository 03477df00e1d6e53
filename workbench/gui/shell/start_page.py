"""The first tab: open a file, start a study of each kind, or pick a sample or a recent file."""

import re
import tomllib
from functools import cache, partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QPushButton, QScrollArea, QVBoxLayout, QWidget

from workbench.files.bundled import bundled
from workbench.gui.settings import recent_files
from workbench.gui.study.kinds import STUDY_KINDS
from workbench.gui.theme import icon, menu_text, plain_tip, set_icon
from workbench.gui.widgets.controls import label, named, tipped
from workbench.gui.widgets.page import Page


@cache
def samples_of(kind: str) -> list[tuple[Path, str, str]]:
    """Each sample's file, name and description."""
    found = []
    for path in (bundled("samples") / kind).glob("*.toml"):
        # Only the header is parsed: whole samples would slow the start.
        head = re.findall(
            r"^(?:name|description) = .*$", path.read_text(encoding="utf-8").split("\n[")[0], re.MULTILINE
        )
        header = tomllib.loads("\n".join(head))
        found.append((path, header.get("name", path.stem), header.get("description", "")))
    return sorted(found, key=lambda sample: sample[1])


def report_samples() -> dict[str, Path]:
    """The sample of each measuring program's format, by the format's name."""
    from workbench.files.formats import registry  # The readers are not needed at the window's start.

    paths = {registry.main_file_of(path) for path in (bundled("samples") / "reports").iterdir()}
    sources = (registry.SourceFile(path, path.read_bytes(), registry.ReadOptions()) for path in paths)
    return dict(sorted((registry.format_of(source).name, source.path) for source in sources))


class _Link(QPushButton):
    """A line of text to click, cut short where the card is narrow."""

    def __init__(self, text: str, tip: str) -> None:
        super().__init__(menu_text(text))
        self.setToolTip(plain_tip(tip))
        self._text = text
        self.setProperty("role", "link")
        self.setAccessibleName(text)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumWidth(60)

    def resizeEvent(self, _: Any) -> None:
        self.setText(
            menu_text(self.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideRight, self.width() - 12))
        )


class StartPage(Page):
    open_asked = Signal()
    new_asked = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.links: dict[Path, QPushButton] = {}
        # From the outside in, since a widget that gets another parent has its style worked out again.
        scroller, body, centered = QScrollArea(self, widgetResizable=True), QWidget(), QWidget(maximumWidth=1400)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout, row, column = QVBoxLayout(self), QHBoxLayout(body), QVBoxLayout(centered)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(scroller)
        scroller.setWidget(body)
        row.setContentsMargins(20, 10, 20, 6)
        row.addWidget(centered)
        column.setSpacing(16)
        column.addLayout(self._masthead())
        cards = QGridLayout()
        cards.setSpacing(14)
        for index, kind in enumerate(STUDY_KINDS):
            cards.addWidget(self._card(kind, centered), 0, index)
            cards.setColumnStretch(index, 1)
        column.addLayout(cards)
        self._recent = named(QFrame(), "card")
        self._recent_grid = QGridLayout(self._recent)
        self._recent_grid.setContentsMargins(16, 12, 16, 12)
        self._recent_grid.setVerticalSpacing(0)
        column.addWidget(self._recent)
        column.addStretch()

    def name(self) -> str:
        return "Start"

    def take_focus(self) -> None:
        self.open_button.setFocus()

    def _masthead(self) -> QHBoxLayout:
        emblem = QLabel()
        emblem.setPixmap(icon("app", size=112).pixmap(56, 56))
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(label("Tolerance Workbench", "title"))
        words.addWidget(
            label("Open an inspection report, a table, probe points or a study, or drop its file here.", "muted")
        )
        self.open_button = QPushButton(" Open a file…")
        self.open_button.setProperty("role", "primary")
        set_icon(self.open_button, "open", "#ffffff")
        self.open_button.clicked.connect(self.open_asked)
        row = QHBoxLayout()
        row.setSpacing(14)
        row.addWidget(emblem)
        row.addLayout(words, 1)
        row.addWidget(self.open_button)
        return row

    def _card(self, kind: str, parent: QWidget) -> QFrame:
        card = named(QFrame(parent), "card")
        column = QVBoxLayout(card)
        column.setContentsMargins(16, 14, 16, 12)
        column.setSpacing(0)
        sign = QLabel()
        sign.setPixmap(icon(kind, "#3f7fe0", 64).pixmap(30, 30))
        new = tipped(QPushButton("New"), f"Start an empty {STUDY_KINDS[kind].title} study")
        new.setAccessibleName(f"New {STUDY_KINDS[kind].title} study")
        new.clicked.connect(partial(self.new_asked.emit, kind))
        head = QHBoxLayout()
        head.setSpacing(8)
        head.addWidget(sign)
        head.addWidget(label(STUDY_KINDS[kind].title, "heading"), 1)
        head.addWidget(new)
        column.addLayout(head)
        column.addSpacing(8)
        question = label(STUDY_KINDS[kind].question, wrap=True)
        question.setAlignment(Qt.AlignmentFlag.AlignTop)
        question.setMinimumHeight(3 * question.fontMetrics().lineSpacing())
        column.addWidget(question)
        column.addSpacing(8)
        column.addWidget(label("Samples", "note"))
        for path, name, description in samples_of(kind):
            column.addWidget(self._link(path, name, description))
        if kind == "align":
            lot = bundled("samples") / "lot" / "brackets.csv"
            column.addWidget(
                self._link(lot, "A lot of brackets", "Many parts in one table, with each hole's capability.")
            )
            report = bundled("samples") / "reports" / "calypso_chr.txt"
            column.addWidget(self._link(report, "A Calypso report", "A measuring program's own file, read whole."))
        column.addStretch()
        return card

    def _link(self, path: Path, text: str, tip: str) -> QPushButton:
        link = self.links[path] = _Link(text, tip)
        link.clicked.connect(lambda: self.wants_opened.emit(path))
        return link

    def showEvent(self, _: Any) -> None:
        grid = self._recent_grid
        for child in self._recent.findChildren(QWidget):
            grid.removeWidget(child)
            child.deleteLater()
        grid.addWidget(label("Recent files", "heading"), 0, 0)
        paths = recent_files()[:8]
        for index, path in enumerate(paths):
            grid.addWidget(self._link(path, path.name, str(path)), 1 + index // 4, index % 4)
        for index in range(4):
            grid.setColumnStretch(index, 1)
        if not paths:
            grid.addWidget(label("The files that you open will be listed here.", "muted"), 1, 0, 1, 4)
