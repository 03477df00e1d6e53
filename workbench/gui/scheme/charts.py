"""The charts of one stack or requirement at a time: its loop, its distribution and its contributors."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSplitter, QVBoxLayout, QWidget

from workbench.core.errors import InputError
from workbench.core.progress import SILENT
from workbench.drawing.scheme.stack_charts import MOST_BARS, bar_places, loop_places
from workbench.drawing.shapes import Ink, Lines, Scene, joined
from workbench.files.draft import table_in, tables_in
from workbench.files.section import Section
from workbench.files.studies.scheme.stacks import read_stacks, stack_name
from workbench.files.studies.scheme.study import OPTION_KEYS, SchemeStudy, read_options
from workbench.gui.scheme.requirement_table import REQUIREMENTS
from workbench.gui.scheme.stack_tables import STACKS, link_places
from workbench.gui.study.document import Document, RowKey
from workbench.gui.widgets.canvas import Canvas, Targets
from workbench.gui.widgets.controls import Strip
from workbench.reports.scheme import charts
from workbench.scheme import Analysis, Scheme, Stack, StackUp
from workbench.scheme.analysis import analyzed

_BLANK = Scene(to_scale=False, axes=None)


class Charts(QWidget):
    picked = Signal(object, bool)
    """A link's row, as a canvas's `picked` gives it."""

    def __init__(self, document: Document[SchemeStudy, Analysis]) -> None:
        super().__init__()
        self._document = document
        self._subjects: list[RowKey] = []  # the key of each one's table, with its index there or among the stacks
        self._arrows: dict[RowKey, list[list[float]]] = {}
        self.strip, self.chooser = Strip(), QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.strip.add_labeled("Show", self.chooser)
        self.strip.add_stretch()
        self.loop, self.distribution = Canvas("The loop diagram"), Canvas("The distribution")
        self.contributors = Canvas("The contributors")
        lower = QSplitter(childrenCollapsible=False)
        both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for splitter, widgets in ((lower, (self.distribution, self.contributors)), (both, (self.loop, lower))):
            for widget in widgets:
                splitter.addWidget(widget)
            splitter.setSizes([5000, 5000])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.strip)
        layout.addWidget(both, 1)
        self.chooser.activated.connect(self.redraw)
        for canvas in (self.loop, self.contributors):
            canvas.picked.connect(self.picked)

    def follow_selection(self) -> None:
        """Show the stack or the requirement of the first selected row."""
        places = link_places(self._document.draft)
        for table, row in self._document.selection[:1]:
            subject = (table, places[row][0]) if table == STACKS.key and row < len(places) else (table, row)
            if subject in self._subjects and self._subjects.index(subject) != self.chooser.currentIndex():
                self.chooser.setCurrentIndex(self._subjects.index(subject))
                self.redraw()
        self._show_selection()

    def redraw(self) -> None:
        self._list_subjects()
        table, index = self._subjects[self.chooser.currentIndex()] if self._subjects else (STACKS.key, 0)
        analysis, stack_up = self._result(table, index)
        self.loop.setVisible(table == STACKS.key)
        self._arrows = {}
        self.contributors.set_targets()
        if analysis is None or stack_up is None:
            for canvas in (self.loop, self.distribution, self.contributors):
                canvas.show_scene(_BLANK)
        else:
            self.distribution.show_scene(charts.distribution(stack_up))
            self.contributors.show_scene(charts.contributors(stack_up))
            if isinstance(stack_up.requirement, Stack):
                self._show_loop(analysis.scheme, stack_up.requirement, stack_up, index)
        self._show_selection()

    def _list_subjects(self) -> None:
        draft = self._document.draft
        shown = self._subjects[self.chooser.currentIndex()] if self._subjects else None
        names = {
            (STACKS.key, index): str(each.get("name") or stack_name(index + 1))
            for index, each in enumerate(tables_in(draft, STACKS.key))
        }
        for index, each in enumerate(REQUIREMENTS.rows(draft)):
            names[REQUIREMENTS.key, index] = str(each.get("name") or f"{each.get('from')} to {each.get('to')}")
        self._subjects = list(names)
        self.chooser.clear()
        self.chooser.addItems(list(names.values()))
        self.chooser.setCurrentIndex(self._subjects.index(shown) if shown in names else 0)

    def _result(self, table: str, index: int) -> tuple[Analysis | None, StackUp | None]:
        """The study's own result. A stack is worked out here, so that it shows before it has limits."""
        document, draft = self._document, self._document.draft
        if table == REQUIREMENTS.key:
            solved = None if document.problems else document.solved
            has_it = solved and index < min(len(solved.result.stack_ups), len(solved.study.scheme.requirements))
            return (solved.result, solved.result.stack_ups[index]) if solved and has_it else (None, None)
        with suppress(InputError):
            parameters, stacks = read_stacks(Section(draft, None))
            options = replace(
                read_options(Section(table_in(draft, "options"), OPTION_KEYS)), samples=0, relative_to=None
            )
            if index < len(stacks) and stacks[index].links:
                analysis = analyzed(Scheme(parameters=parameters, stacks=(stacks[index],)), [], options, SILENT)
                return analysis, analysis.stack_ups[0]
        return None, None

    def _show_loop(self, scheme: Scheme, stack: Stack, stack_up: StackUp, index: int) -> None:
        self.loop.show_scene(charts.loop(scheme, stack, stack_up))
        first = link_places(self._document.draft).index((index, 0))
        keys = [(STACKS.key, first + row) for row in range(len(stack.links))]
        starts, ends = loop_places(stack, scheme.parameters)
        self._arrows = {key: [start, end] for key, start, end in zip(keys, starts.tolist(), ends.tolist(), strict=True)}
        self.loop.set_targets(Targets(keys, starts, ends))
        by_name = dict(zip((link.name for link in stack.links), keys, strict=True))
        named = (
            stack_up.contributors if len(stack_up.contributors) <= MOST_BARS else stack_up.contributors[: MOST_BARS - 1]
        )
        places = bar_places(len(named))
        self.contributors.set_targets(Targets([by_name[each.name] for each in named], places, np.add(places, (1, 0))))

    def _show_selection(self) -> None:
        arrows = [self._arrows[key] for key in self._document.selection if key in self._arrows]
        self.loop.show_overlay("selection", [Lines(joined(arrows), Ink.ACCENT, 3)])
