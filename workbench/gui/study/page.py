"""A study's tab: the verdict on top, its tables on the left, and its view on the right."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction

from workbench.core.errors import InputError, WorkbenchError
from workbench.core.words import capitalized, counted
from workbench.gui.study.document import Document, Solved
from workbench.gui.study.plugin import plugin_for
from workbench.gui.study.table.editor import TableEditor
from workbench.gui.widgets.blocks_view import BlocksView
from workbench.gui.widgets.controls import focus_first
from workbench.gui.widgets.fields import TITLE_FIELDS, Field, FieldsPanel
from workbench.gui.widgets.page import VerdictPage
from workbench.reports.blocks import Block, Heading, Paragraph, Report, Verdict
from workbench.reports.stamp import Stamp, stamp_of

_PATIENCE_MILLISECONDS = 150  # An answer that comes sooner replaces the last one with no flicker between.
_MOST_ROOMY_TABS = 7  # More must stand closer, to fit a small screen.


class StudyPage(VerdictPage):
    saved_as = "study"

    def __init__(self, document: Document[Any, Any]) -> None:
        kind = document.draft["kind"]
        plugin = plugin_for(kind)
        super().__init__(kind, plugin.action)
        self.document, self.plugin, self.help_page = document, plugin, kind
        document.setParent(self)
        self.tables = {spec.key: TableEditor(document, spec) for spec in plugin.tables}
        for editor in self.tables.values():
            self.inputs.addTab(editor, editor.spec.title)
        self.inputs.setCurrentWidget(self.tables[plugin.first_table(document.draft)])
        self._build_front_table()
        self.inputs.currentChanged.connect(self._build_front_table)
        self.options, self.title_block = self._make_panel(plugin.options), self._make_panel(TITLE_FIELDS)
        self.inputs.setTabVisible(self.inputs.addTab(self.options, "Options"), bool(plugin.options))
        self.inputs.addTab(self.title_block, "Title block")
        if self.inputs.count() > _MOST_ROOMY_TABS:
            self.inputs.tabBar().setStyleSheet("QTabBar::tab { padding: 6px 5px; }")
        self.view, self.details = plugin.view(document), BlocksView()
        self.outputs.addTab(self.view, "Drawing")
        self.outputs.addTab(self.details, "Details")
        self._add_panels()
        self.notice.show_warnings(document.opened.notes("window"))

        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._waited = False
        self._patience.timeout.connect(self._lose_patience)
        self._told: object = None
        self._worded: tuple[object, Verdict] | None = None
        self._detailed: tuple[Solved[Any, Any] | None, str | None] | None = None
        self.banner.button.clicked.connect(self._take_next_step)
        self.view.wants_opened.connect(self.wants_opened)
        self.outputs.currentChanged.connect(self._show_details)
        document.state_changed.connect(self._show_state)
        document.answered.connect(self._regain_patience)
        document.selected.connect(self._show_selected_table)
        self._show_state()

    def _build_front_table(self) -> None:
        if isinstance(front := self.inputs.currentWidget(), TableEditor):
            front.build()

    def _add_panels(self) -> None:
        document = self.document
        self.panels, self.corner = self.plugin.panels(document), self.plugin.corner(document)
        for panel in self.panels:
            self.outputs.addTab(panel, panel.title)
        if self.corner is not None:
            self.outputs.setCornerWidget(self.corner)
        self._first_panel = next((panel for panel in self.panels if panel.opens_in_front()), None)
        if self._first_panel is not None:
            self.outputs.setCurrentWidget(self._first_panel)
            document.answered.connect(self._turn_to_drawing)

    def _turn_to_drawing(self) -> None:
        """Once, at the first result."""
        panel, self._first_panel = self._first_panel, None
        if panel is not None and self.outputs.currentWidget() is panel and not panel.stays_in_front():
            self.outputs.setCurrentWidget(self.view)

    def _make_panel(self, fields: Sequence[Field]) -> FieldsPanel:
        document = self.document
        panel = FieldsPanel(fields, document.draft)
        panel.edited.connect(document.edit)
        panel.typing.connect(document.note_typing)
        document.edited.connect(lambda: panel.show_draft(document.draft))
        document.parsed.connect(lambda: panel.mark(document.problems))
        return panel

    # What the menus ask

    def name(self) -> str:
        return self.document.name

    def file_stem(self) -> str:
        document, source = self.document, self.document.opened.source
        if document.path is not None:
            return document.path.stem
        if document.header.name or source is None:
            return document.name
        return f"{source.path.stem} {document.header.title.serial}".strip()

    def own_file(self) -> Path | None:
        return self.document.path

    def is_modified(self) -> bool:
        return self.document.modified

    def save(self, path: Path) -> None:
        self.document.save(path)

    def question_on_closing(self) -> str:
        source = self.document.opened.source
        if self.document.path is None and source is not None:
            return f"Save the changes as a new study file (.toml)? {source.path.name} itself stays as it is."
        return super().question_on_closing()

    def commands(self) -> Sequence[QAction]:
        return self.view.commands

    def has_result(self) -> bool:
        return self.document.current is not None and not self.document.in_gesture

    def is_working(self) -> bool:
        return self.document.busy and not self.document.in_gesture

    def why_no_result(self) -> str:
        document = self.document
        if document.problems and document.settled:
            return "There is no result to print or export while the input is incomplete or wrong."
        if document.busy:
            return "The result is still being calculated. Try again when it is shown."
        if document.outdated:
            return f"The study has changed since its last result. Click {self.plugin.action}, and then try again."
        return super().why_no_result()

    def report(self) -> tuple[Report, Stamp]:
        document = self.document
        if (solved := document.current) is None:
            raise InputError(self.why_no_result())
        report = self.plugin.report(solved.study, solved.result, document.header)
        return report, stamp_of(document.opened, edited=document.differs_from_source)

    def export_label(self) -> str:
        return self.plugin.export_label

    def export_result(self, path: Path) -> None:
        if (solved := self.document.current) is None:
            raise InputError(self.why_no_result())
        self.plugin.export_result(path, self.document.opened, solved.study, solved.result)

    def table(self) -> TableEditor:
        """The table in front, or else the first."""
        front = self.inputs.currentWidget()
        table = front if isinstance(front, TableEditor) else next(iter(self.tables.values()))
        table.build()
        return table

    def finish_typing(self) -> None:
        super().finish_typing()
        self.table().model.withdraw_row()

    def solve(self) -> None:
        self.finish_typing()
        self.document.solve()
        if self.document.settled:
            self._go_to_problem()

    def zoom_to_selection(self) -> None:
        self.view.zoom_to_selection()

    def cancel(self) -> None:
        self.table().model.withdraw_row()
        self.document.cancel()

    def shut_down(self) -> None:
        self._patience.stop()
        self.view.shut_down()
        self.document.shut_down()

    # The banner

    def _lose_patience(self) -> None:
        self._waited = True
        self._show_state()

    def _regain_patience(self) -> None:
        self._waited = False
        self._patience.stop()

    def _show_state(self) -> None:
        document = self.document
        if not document.busy:
            self._regain_patience()
        elif not (self._waited or self._patience.isActive()):
            self._patience.start()
        empty = bool(document.problems) and not any(table.model.rows for table in self.tables.values())
        if self._waited:
            self.banner.show_work(document.activity or "Please wait.", document.share_done)
        elif empty:
            self.banner.show_verdict(Verdict("neutral", "Empty", self.plugin.invitation(None)))
        elif document.problems and (step := self.plugin.next_step(document.draft)):
            self.banner.show_verdict(Verdict("neutral", "Incomplete", step))
        elif document.problems:
            self._show_problems()
        else:
            self._show_verdict()
        title = "Drawing (of the last complete input)" if self.view.lags_behind() and not empty else "Drawing"
        if title != self.outputs.tabText(0):
            self.outputs.setTabText(0, title)
        self._show_details()
        # A drag changes the document's state many times a step, and the menus' hardly ever.
        state = (document.name, document.modified, self.has_result())
        if state != self._told:
            self._told = state
            self.state_changed.emit()

    def _show_problems(self) -> None:
        first, *others = problems = self.document.problems
        if all(map(self._awaited_cell, problems)):
            more = f"And {counted(len(others), 'more empty cell')}." if others else ""
            sentence = f"Next, fill in {self._awaited_cell(first)}."
            self.banner.show_verdict(Verdict("neutral", "Incomplete", sentence, more), button="Show me")
        else:
            more = f"And {counted(len(others), 'more problem')}." if others else ""
            verdict = Verdict("bad", "Check input", self._error_message(first), more)
            self.banner.show_verdict(verdict, button="Show me" if getattr(first, "place", ()) else "")

    def _show_verdict(self) -> None:
        """While a new result is on its way, the banner keeps what it shows."""
        document, plugin, solved = self.document, self.plugin, self.document.solved
        if solved is None:
            ready = "" if document.study is None else plugin.invitation(document.study)
            self.banner.show_verdict(Verdict("neutral", "Ready" if ready else "Reading", ready))
        elif document.outdated and not document.busy:
            sentence = f"The study has changed since its last result. Click {plugin.action} again."
            self.banner.show_verdict(Verdict("neutral", "Outdated", sentence), button=plugin.action)
        elif not document.outdated or document.in_gesture:
            self.banner.show_verdict(self._verdict_on(solved))

    def _verdict_on(self, solved: Solved[Any, Any]) -> Verdict:
        """Worded once, since each step of a drag asks for it several times."""
        header = self.document.header
        if self._worded is None or self._worded[0] != (solved, header):
            self._worded = (solved, header), self.plugin.verdict(solved.study, solved.result, header)
        return self._worded[1]

    def _awaited_cell(self, error: WorkbenchError) -> str:
        """The cell in words, if the only fault is that it is not typed yet."""
        place = error.place if isinstance(error, InputError) else ()
        for table in self.tables.values():
            cell = table.spec.cell_at(self.document.draft, place)
            if cell is not None and table.model.awaits(*cell):
                heading = next(column.heading for column in table.spec.columns if column.key == cell[1])
                return f"“{heading}” in row {cell[0] + 1}" + f" of {table.spec.title}" * (len(self.tables) > 1)
        return ""

    def _error_message(self, error: WorkbenchError) -> str:
        if not isinstance(error, InputError):
            return capitalized(str(error))
        specs = (table.spec for table in self.tables.values())
        return next((s for s in specs if s.cell_at(self.document.draft, error.place)), self.options).error_message(
            error
        )

    def _take_next_step(self) -> None:
        if self.document.problems:
            self._go_to_problem()
        else:
            self.solve()

    def _go_to_problem(self) -> None:
        place = next((error.place for error in self.document.problems if isinstance(error, InputError)), ())
        for table in self.tables.values():
            if (cell := table.spec.cell_at(self.document.draft, place)) is not None:
                self.inputs.setCurrentWidget(table)
                table.go_to(cell)
                return
        for panel in (self.options, self.title_block):
            if (editor := panel.editor_at(place)) is not None:
                self.inputs.setCurrentWidget(panel)
                focus_first(editor)

    def _show_selected_table(self) -> None:
        keys = [key for key, _ in self.document.selection[:1] if key in self.tables]
        if keys and isinstance(self.inputs.currentWidget(), TableEditor):
            self.inputs.setCurrentWidget(self.tables[keys[0]])

    def _show_details(self) -> None:
        document, solved = self.document, self.document.current
        if self.outputs.currentWidget() is not self.details or (solved, document.header.units) == self._detailed:
            return
        self._detailed = (solved, document.header.units)
        blocks: list[Block] = [Paragraph(f"There is no current result. Click {self.plugin.action}.")]
        if solved is not None:
            blocks = list(self.plugin.details(solved.study, solved.result, document.header))
        if warnings := document.opened.notes("window"):
            blocks += [Heading("Notes on the file"), *(Paragraph(warning, "warn") for warning in warnings)]
        self.details.show_blocks(blocks)
