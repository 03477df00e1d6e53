"""What was read from a file, shown before it is trusted: its format, every characteristic, and what was left out."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QButtonGroup, QComboBox, QHBoxLayout, QScrollArea, QToolButton, QVBoxLayout, QWidget

from workbench.align import Alignment
from workbench.align.listing import lines_of
from workbench.core.words import counted
from workbench.files.studies.align.record import group_names, with_group_in_view
from workbench.files.studies.align.study import AlignStudy
from workbench.gui.study.document import Document
from workbench.gui.study.view import StudyPanel
from workbench.gui.theme import tone_color
from workbench.gui.widgets.controls import label, tipped
from workbench.gui.widgets.listing import Listing
from workbench.reports.align.characteristics import reading_facts, table_of
from workbench.reports.blocks import Table

_MOST_BUTTONS = 3  # More groups than these are chosen from a list.
_MOST_CAVEAT_PIXELS = 130


class CharacteristicsPanel(StudyPanel):
    title = "Characteristics"

    def __init__(self, document: Document[AlignStudy, Alignment]) -> None:
        super().__init__()
        self._document = document
        self._shown: object = None
        self.facts, self.caveats = label(wrap=True), label(wrap=True)
        self.listing = Listing("Characteristics")
        self._caveat_area = QScrollArea(widgetResizable=True)
        self._caveat_area.setFrameShape(QScrollArea.Shape.NoFrame)
        self._caveat_area.setWidget(self.caveats)
        self._caveat_area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.caveats.setAlignment(Qt.AlignmentFlag.AlignTop)
        words, layout = QVBoxLayout(), QVBoxLayout(self)
        words.setContentsMargins(12, 10, 12, 4)
        words.addWidget(self.facts)
        words.addWidget(self._caveat_area)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(words)
        layout.addWidget(self.listing, 1)
        for signal in (document.parsed, document.answered):
            signal.connect(self._refresh)

    def opens_in_front(self) -> bool:
        draft = self._document.draft
        return "characteristic" in draft or "caveat" in draft or ("inspection" in draft and "row" not in draft)

    def stays_in_front(self) -> bool:
        return "row" not in self._document.draft

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        document = self._document
        study, result = document.study, document.current.result if document.current else None
        state = (id(study), id(result), document.header.units)
        if not self.isVisible() or document.in_gesture or state == self._shown:
            return
        self._shown = state
        if study is None:
            self.facts.setText("The characteristics are listed here once the table of holes is complete.")
            self._caveat_area.hide()
            self.listing.show_table(Table([], [], ""))
            return
        lines = lines_of(study.part, study.options, result)
        facts = [f"{name}: {value.rstrip('.')}." for name, value in reading_facts(study, document.header.units)]
        self.facts.setText(" ".join([f"{counted(len(lines), 'characteristic')}.", *facts]))
        self._show_caveats(study, result)
        self.listing.show_table(table_of(lines, is_aligned=result is not None))

    def _show_caveats(self, study: AlignStudy, result: Alignment | None) -> None:
        # The reader's own diagnostics know where the window has each setting, and the saved ones do not.
        worded = {each.text("paper"): each.text("window") for each in self._document.opened.diagnostics}
        caveats = result.caveats if result else study.part.record.diagnostics
        self.caveats.setText("\n".join(f"• {worded.get(each.text('paper'), each.text('window'))}" for each in caveats))
        self.caveats.setStyleSheet(f"color: {tone_color('warn').name()}")
        self._caveat_area.setVisible(bool(caveats))
        needed = self.caveats.heightForWidth(max(self.width() - 50, 200))
        self._caveat_area.setFixedHeight(min(needed + 4, _MOST_CAVEAT_PIXELS))


class GroupChooser(QWidget):
    """Brings the holes along another axis into view. The verdict stays that of the whole part."""

    def __init__(self, document: Document[AlignStudy, Alignment]) -> None:
        super().__init__()
        self._document, self._names = document, list[str]()
        self.buttons, self.others = QButtonGroup(self), QComboBox()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 6, 0)
        self._row.setSpacing(2)
        self._row.addWidget(tipped(self.others, "The holes that are in view. The verdict is about all the groups."))
        self.buttons.idClicked.connect(self._choose)
        self.others.activated.connect(self._choose)
        document.edited.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        names = group_names(self._document.draft)
        ordered = sorted(names, key=lambda name: name.partition(" along ")[2])  # A group keeps its place.
        if ordered != self._names:
            self._names = ordered
            self._rebuild()
        if (button := self.buttons.button(ordered.index(names[0]))) is not None:
            button.setChecked(True)
        self.others.setCurrentIndex(ordered.index(names[0]))

    def _rebuild(self) -> None:
        for old in self.buttons.buttons():
            self.buttons.removeButton(old)
            self._row.removeWidget(old)
            old.deleteLater()
        self.others.clear()
        self.others.addItems(self._names)
        is_short = len(self._names) <= _MOST_BUTTONS and not any("(" in name for name in self._names)
        self.others.setVisible(len(self._names) > 1 and not is_short)
        for index, name in enumerate(self._names if is_short and len(self._names) > 1 else ()):
            button = QToolButton(autoRaise=True)
            button.setText(name)
            button.setCheckable(True)
            self.buttons.addButton(tipped(button, "Show these holes. The verdict is about all the groups."), index)
            self._row.addWidget(button)

    def _choose(self, index: int) -> None:
        document = self._document
        if chosen := group_names(document.draft).index(self._names[index]):
            draft = with_group_in_view(document.draft, chosen - 1)
            document.edit(f"Show the {self._names[index]}", draft, solve=document.current is not None)
