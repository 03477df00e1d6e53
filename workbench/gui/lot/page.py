"""A lot's tab: the verdict on top, its parts and holes on the left, and their drawings on the right."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMessageBox

from workbench.core.errors import InputError, WorkbenchError, text_of_error
from workbench.core.number_format import UNITS
from workbench.core.parallel import every_core
from workbench.files.align.lot import LotRun, lot_name, run_saved_lot
from workbench.files.align.lot_reading import LotStep
from workbench.files.align.saved_lot import SavedLot, write_lot
from workbench.files.draft import Draft, Opened, table_in
from workbench.gui.align.options import fit_fields
from workbench.gui.jobs import Job, JobRunner
from workbench.gui.lot.views import LotViews
from workbench.gui.lot.watcher import FolderWatcher
from workbench.gui.widgets.controls import action
from workbench.gui.widgets.dialogs import message_box, run_dialog
from workbench.gui.widgets.fields import TITLE_FIELDS, Field, FieldsPanel
from workbench.gui.widgets.listing import Listing
from workbench.gui.widgets.page import VerdictPage
from workbench.reports.blocks import Report, Table, Verdict
from workbench.reports.lot import report as reports
from workbench.reports.lot.payload import payload
from workbench.reports.stamp import Stamp, stamp_of

_Button = QMessageBox.StandardButton
_WAITING = "The lot is aligned as soon as its files have stopped changing."
_EMPTY = Table([], [], "")
_ZONE = Field(("options", "position"), "Zone Ø", tip="The position tolerance of holes that have none.", default="none")


class LotPage(VerdictPage):
    help_page = "lots"
    saved_as = "lot"

    def __init__(self, lot: SavedLot, path: Path | None = None) -> None:
        """`path` is the file that the lot was saved in."""
        views = LotViews()
        super().__init__("lot", "Align", views)
        self.views, self.lot, self._saved, self._path = views, lot, lot, path
        self.watcher = FolderWatcher(self)
        tip = "Align the lot again whenever a report is added or changed"
        self.watch_action = action(self, "&Watch the folder", self._toggle_watching, "watch", tip=tip)
        self.watch_action.setCheckable(True)
        self._hole_names: list[str] = []
        self._files_unit: str | None = None
        self.run: LotRun | None = None
        self.runner = JobRunner(self)
        self.parts, self.holes = Listing("Parts"), Listing("Holes")
        self.options = FieldsPanel((_ZONE, *fit_fields(lambda _: self._hole_names)), self._draft)
        *titles, unit = TITLE_FIELDS
        unit = replace(unit, tip="For files that name no unit. It converts nothing.", worded=self._unit_words)
        self.title_block = FieldsPanel((*titles, unit), self._draft)
        tabs = {"Parts": self.parts, "Holes": self.holes, "Options": self.options, "Title block": self.title_block}
        for title, widget in tabs.items():
            self.inputs.addTab(widget, title)
        self.solve_action.setToolTip("Read the files again, also new ones in the folder, and align every part (F5)")

        self.banner.button.clicked.connect(self.solve)
        self.options.edited.connect(self._take_edit)
        self.title_block.edited.connect(self._take_edit)
        self.parts.picked.connect(partial(self._pick_part, turn=True))
        self.parts.opened.connect(self._open_part)
        self.holes.picked.connect(lambda row: self.views.show_hole(row, turn=True))
        self.views.part_picked.connect(self._pick_part)
        self.views.part_opened.connect(self._open_part)
        self.views.hole_picked.connect(self._pick_hole)
        self.watcher.changed.connect(self._await_rest)
        self.watcher.rested.connect(self._start)
        self._begin()

    def _unit_words(self, choice: str) -> str:
        return choice if choice in UNITS or not self._files_unit else f"{self._files_unit}, as the files say"

    @property
    def _draft(self) -> Draft:
        return self.lot.shared

    def _take_edit(self, _: str, draft: Draft) -> None:
        before, self.lot = self._draft, replace(self.lot, shared=draft)
        self.options.show_draft(draft)
        self.title_block.show_draft(draft)
        if any(draft.get(key) != before.get(key) for key in ("options", "units")):
            self._start()
        self.state_changed.emit()

    def solve(self) -> None:
        self.finish_typing()
        self._start()

    def _start(self) -> None:
        if self.watcher.is_waiting:
            self._await_rest()
            return
        work = partial(run_saved_lot, self.lot, workers=every_core())
        self.options.mark(())
        self._show(None)
        self._hear([LotStep(False, 0, 0)])
        self.runner.submit(Job(work, self._take_run, self._refuse, self._hear))

    def _take_run(self, run: LotRun) -> None:
        if self.watcher.is_unchanged():
            self._show(run)

    # Watching

    def _toggle_watching(self) -> None:
        paths, watch = self.lot.paths, self.watch_action.isChecked()
        if watch and any(map(Path.is_file, paths)):
            question = (
                "This lot has only the files that you chose. "
                "Use all the reports in their folder instead, including new ones?"
            )
            box = message_box(self, QMessageBox.Icon.Question, question)
            box.setStandardButtons(_Button.Yes | _Button.No)
            box.button(_Button.Yes).setText("The &whole folder")
            box.button(_Button.No).setText("&Only these files")
            if run_dialog(box) == _Button.Yes:
                paths = tuple(dict.fromkeys(path.absolute().parent if path.is_file() else path for path in paths))
        self.lot = replace(self.lot, paths=paths, watch=watch)
        self._begin()

    def _begin(self) -> None:
        self.watch_action.setChecked(self.lot.watch)
        if self.lot.watch:
            nominals = self.lot.request.nominals
            self.watcher.start([*self.lot.paths, *([nominals] if nominals else [])])
        else:
            self.watcher.stop()
        self._start()

    def _await_rest(self) -> None:
        """The last result is of files that are no longer so, and goes at once."""
        self.runner.abandon()
        self._show(None)
        self.banner.show_verdict(Verdict("neutral", "Watching", _WAITING))

    def _hear(self, steps: list[LotStep]) -> None:
        step = steps[-1]
        text = reports.progress(step) if step.total else "Reading the files."
        self.banner.show_work(text, step.done / step.total if step.done < step.total else None)

    def _refuse(self, error: WorkbenchError) -> None:
        self.options.mark([error])
        if isinstance(error, InputError) and self.options.editor_at(error.place) is not None:
            self.banner.show_verdict(Verdict("bad", "Check input", self.options.error_message(error)))
        else:
            self.banner.show_verdict(Verdict("bad", "Not aligned", text_of_error(error, "window")), button="Try again")

    def _show(self, run: LotRun | None) -> None:
        self.run = run
        self.parts.show_table(reports.parts_table(run) if run else _EMPTY)
        self.holes.show_table(reports.holes_table(run, run.holes) if run else _EMPTY)
        self.views.show_run(run)
        self.notice.show_warnings([each.text("window") for each in run.diagnostics] if run else ())
        if run is not None:
            self._hole_names = list(dict.fromkeys(hole.point.name for hole in run.holes)) or self._hole_names
            self.options.show_draft(self._draft)
            if "units" not in self._draft:
                self._files_unit = run.units
                self.title_block.show_draft(self._draft)
            self.banner.show_verdict(reports.verdict(run, "window"), button="Align all" * run.cancelled)
        self.state_changed.emit()

    def _pick_part(self, row: int, turn: bool = False) -> None:
        if self.run is not None and row < len(self.run.parts):
            self.parts.select(row)
            self.views.show_part(row, turn=turn)
        elif self.run is not None:
            self.views.setCurrentWidget(self.views.details)  # It says why the part could not be read.

    def _pick_hole(self, row: int) -> None:
        self.inputs.setCurrentWidget(self.holes)
        self.holes.select(row)
        self.views.show_hole(row)

    def _open_part(self, row: int) -> None:
        if self.run is not None and row < len(self.run.parts):
            part = self.run.parts[row]
            named = part.opened.draft if "name" in part.opened.draft else {**part.opened.draft, "name": part.name}
            self.wants_opened.emit(replace(part.opened, draft=named))

    # What the menus ask

    def name(self) -> str:
        return self._path.name if self._path else lot_name(self.lot.paths)

    def file_stem(self) -> str:
        files = [self._path] if self._path else self.lot.paths
        return files[0].stem if len(files) == 1 and files[0].is_file() else self.name()

    def has_result(self) -> bool:
        return self.run is not None

    def is_working(self) -> bool:
        return self.runner.busy

    def why_no_result(self) -> str:
        if self.watcher.is_waiting:
            return f"There is no result to print or export yet. {_WAITING}"
        return "The lot is still being aligned." if self.runner.busy else super().why_no_result()

    def _finished(self) -> LotRun:
        if not self.watcher.is_unchanged() or self.run is None:
            raise InputError(self.why_no_result())
        return self.run

    def _titled(self) -> Opened:
        return self._finished().titled(table_in(self._draft, "title"))

    def report(self) -> tuple[Report, Stamp]:
        return reports.report(self._finished()), stamp_of(self._titled())

    def export_label(self) -> str:
        return "Export the res&ults (AS9102)…"

    def export_result(self, path: Path) -> None:
        from workbench.files.align.export import export_lot

        export_lot(path, self._finished(), self._titled())

    def lot_results(self) -> Mapping[str, object] | None:
        return payload(self._finished()) if self.watcher.is_unchanged() and self.has_result() else None

    def commands(self) -> Sequence[QAction]:
        return [self.watch_action]

    def own_file(self) -> Path | None:
        return self._path

    def is_modified(self) -> bool:
        return self.lot != self._saved

    def save(self, path: Path) -> None:
        write_lot(path, self.lot)
        self._saved, self._path = self.lot, path
        self.state_changed.emit()

    def zoom_to_selection(self) -> None:
        self.views.scatter.zoom_to_targets([self.views.hole])

    def cancel(self) -> None:
        self.runner.cancel()

    def shut_down(self) -> None:
        self.watcher.stop()
        self.runner.shut_down()
