"""The Scheme study's commands: Optimize, Allocate, and Take from a lot."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from workbench.core.errors import InputError, Place
from workbench.core.progress import Progress
from workbench.files.draft import Draft, table_in, tables_in, value_at
from workbench.files.studies.scheme.revising import revised, with_tolerances
from workbench.files.studies.scheme.study import SchemeStudy, parse
from workbench.gui.jobs import Job
from workbench.gui.scheme.dimension_table import DIMENSIONS, place_of_row
from workbench.gui.scheme.lot_dialog import LotDialog
from workbench.gui.scheme.stack_tables import PARAMETERS, STACKS, link_places
from workbench.gui.study.document import Document, same_input
from workbench.gui.widgets.controls import action
from workbench.gui.widgets.dialogs import Proposal, run_dialog, show_error
from workbench.reports.blocks import Block
from workbench.reports.scheme import allocation, words
from workbench.reports.scheme.report import proposal
from workbench.scheme import Allocation, Analysis, Optimization, Options, Scheme, Stage, allocate, optimize

_NOTICE_SIZE = (640, 220)  # of a dialog that has nothing to apply


class Commands:
    def __init__(self, view: QWidget, document: Document[SchemeStudy, Analysis]) -> None:
        self._view, self._document = view, document
        tip = "Find the roots and dimensions that meet the requirements with the smallest zones"
        self.optimize = action(view, "&Optimize…", self._optimize, "improve", "Ctrl+T", tip)
        tip = "Find the tolerances of least cost that meet every requirement"
        self.allocate = action(view, "A&llocate…", self._allocate, "grow", "Ctrl+L", tip)
        tip = "Give the selected dimension the mean and scatter that were measured in a lot"
        self.take_from_lot = action(view, "Take from a lo&t…", self._take_from_lot, tip=tip)
        document.edited.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        draft = self._document.draft
        self.optimize.setEnabled(bool(tables_in(draft, "dependency")))
        self.allocate.setEnabled(bool(tables_in(draft, "stack") or tables_in(draft, "requirement")))

    def _run(
        self, doing: str, engine: Callable[[Scheme, Options, Progress[Stage]], object], done: Callable[..., None]
    ) -> None:
        document, draft = self._document, self._document.draft

        def work(progress: Progress[Stage]) -> object:
            study = parse(draft)
            return engine(study.scheme, study.options, progress)

        job = Job(work, partial(done, draft), partial(show_error, self._view))
        document.run_side_job(doing, job, words.progress, document.plugin.share_done)

    def _accepted(self, title: str, blocks: Sequence[Block], draft: Draft, *, applicable: bool) -> bool:
        dialog = Proposal(self._view, title, blocks, applicable=applicable)
        if not applicable:
            dialog.resize(*_NOTICE_SIZE)
        return bool(run_dialog(dialog)) and applicable and same_input(draft, self._document.draft)

    def _optimize(self) -> None:
        self._run("Looking for a better scheme.", optimize, self._propose_scheme)

    def _propose_scheme(self, draft: Draft, result: Optimization) -> None:
        room, document = self._view.window().size() * 0.85, self._document
        blocks = proposal(result, document.header.units, ((room.width() - 70) / 2, room.height() * 0.68))
        if self._accepted("Optimize", blocks, draft, applicable=result.changed):
            document.select(())
            document.edit("Optimize", revised(document.draft, result.after.scheme))

    def _allocate(self) -> None:
        self._run("Finding the tolerances of least cost.", allocate, self._propose_tolerances)

    def _propose_tolerances(self, draft: Draft, result: Allocation) -> None:
        document = self._document
        blocks = allocation.proposal(result, document.header.units)
        if self._accepted("Allocate", blocks, draft, applicable=result.changed):
            document.edit("Allocate", with_tolerances(document.draft, result.before.scheme, result.after.scheme))

    def _take_from_lot(self) -> None:
        if (place := self._selected_place()) is None:
            message = "Select the row of one link, parameter, dimension or position first."
            show_error(self._view, InputError(message))
            return
        dialog = LotDialog(self._view, self._document.draft, place)
        if run_dialog(dialog) and dialog.changed is not None:
            self._document.edit("Take from a lot", dialog.changed)

    def _selected_place(self) -> Place | None:
        draft = self._document.draft
        place: Place | None = None
        match self._document.selection:
            case [(STACKS.key, row)]:
                stack, link = link_places(draft)[row]
                place = ("stack", stack, "links", link)
            case [(PARAMETERS.key, row)]:
                place = ("parameters", list(table_in(draft, "parameters"))[row])
            case [(DIMENSIONS.key, row)]:
                place = place_of_row(draft, row)
        return place if place and isinstance(value_at(draft, place), dict) else None
