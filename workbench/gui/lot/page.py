"""A lot's tab: the verdict on top, its parts and holes on the left, and their drawings on the right."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout

from workbench.core.errors import InputError, WorkbenchError
from workbench.core.parallel import every_core
from workbench.files.align.lot import LotRun, LotStep, lot_name, run_lot
from workbench.files.align.request import Request
from workbench.gui.banner import Banner, Notice
from workbench.gui.controls import action
from workbench.gui.jobs import Job, JobRunner
from workbench.gui.lot.listing import Listing
from workbench.gui.lot.options import LotOptions
from workbench.gui.lot.views import LotViews
from workbench.gui.page import Page
from workbench.reports import lot as reports
from workbench.reports.blocks import Report, Table, Verdict
from workbench.reports.stamp import Stamp, stamp_of

_EMPTY = Table([], [], "")


class LotPage(Page):
    icon_name = "lot"
    help_page = "lots"

    def __init__(self, paths: Sequence[Path], request: Request) -> None:
        super().__init__()
        self._paths, self._request = list(paths), request
        self.run: LotRun | None = None
        self.runner = JobRunner(self)
        self.banner, self._notice = Banner(), Notice(self)
        self.parts, self.holes = Listing("Parts"), Listing("Holes")
        self.options, self.views = LotOptions(request.position), LotViews()
        self.inputs = QTabWidget(documentMode=True)
        for widget, title in ((self.parts, "Parts"), (self.holes, "Holes"), (self.options, "Options")):
            self.inputs.addTab(widget, title)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.inputs)
        splitter.addWidget(self.views)
        splitter.setSizes([4400, 5600])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.banner)
        layout.addWidget(self._notice)
        layout.addWidget(splitter, 1)
        tip = "Read the files again, with any that are new in the folder, and align every part"
        self.again = action(self, "Align the lot again", self.start, "lot", "F5", tip)

        self.banner.cancel_button.clicked.connect(self.cancel)
        self.banner.button.clicked.connect(self.start)
        self.options.changed.connect(self.start)
        self.parts.picked.connect(partial(self._pick_part, turn=True))
        self.parts.opened.connect(self._open_part)
        self.holes.picked.connect(lambda row: self.views.show_hole(row, turn=True))
        self.views.part_picked.connect(self._pick_part)
        self.views.part_opened.connect(self._open_part)
        self.views.hole_picked.connect(self._pick_hole)
        self.start()

    def start(self) -> None:
        options = dict(self.options.values)
        request = replace(self._request, position=options.pop("position", None))
        work = partial(run_lot, self._paths, request, options, workers=every_core())
        self._show(None)
        self._hear([LotStep(False, 0, 0)])
        self.runner.submit(Job(work, self._show, self._refuse, self._hear))

    def _hear(self, steps: list[LotStep]) -> None:
        step = steps[-1]
        text = reports.progress(step) if step.total else "Reading the files."
        self.banner.show_work(text, step.done / step.total if step.done < step.total else None)

    def _refuse(self, error: WorkbenchError) -> None:
        self.banner.show_verdict(Verdict("bad", "Not aligned", str(error)), button="Try again")

    def _show(self, run: LotRun | None) -> None:
        self.run = run
        self.parts.show_table(reports.parts_table(run) if run else _EMPTY)
        self.holes.show_table(reports.holes_table(run, run.holes) if run else _EMPTY)
        self.views.show_run(run)
        self._notice.show_warnings(run.warnings if run else ())
        if run is not None:
            self.banner.show_verdict(reports.verdict(run), button="Align all" * run.cancelled)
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
        return lot_name(self._paths)

    def commands(self) -> Sequence[QAction]:
        return [self.again]

    def has_result(self) -> bool:
        return self.run is not None

    def _finished(self) -> LotRun:
        if self.run is None:
            raise InputError("The lot is not aligned yet.")
        return self.run

    def report(self) -> tuple[Report, Stamp]:
        return reports.report(self._finished()), stamp_of(self._finished().opened)

    def export_label(self) -> str:
        return "Export the res&ults (AS9102)…"

    def export_result(self, path: Path) -> None:
        from workbench.files.align.export import export_lot

        export_lot(path, self._finished(), self._finished().opened)

    def zoom_to_selection(self) -> None:
        self.views.scatter.zoom_to_targets([self.views.hole])

    def cancel(self) -> None:
        self.runner.cancel()

    def shut_down(self) -> None:
        self.runner.shut_down()
