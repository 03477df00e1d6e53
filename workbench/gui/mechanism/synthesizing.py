"""Synthesize: it runs in the background under a chart of its failures, and ends in a proposal."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialogButtonBox, QVBoxLayout, QWidget

from workbench.core.errors import WorkbenchError
from workbench.core.parallel import every_core
from workbench.core.progress import Progress
from workbench.drawing.mechanism.charts import iterations_scene
from workbench.files.studies.mechanism.study import Study
from workbench.files.studies.mechanism.synthesis import synthesis_options, with_revision
from workbench.gui.jobs import Job
from workbench.gui.settings import setting
from workbench.gui.study.document import Document
from workbench.gui.theme import plain_tip
from workbench.gui.widgets.canvas import Canvas
from workbench.gui.widgets.controls import label
from workbench.gui.widgets.dialogs import Proposal, ask_to_save, attempt, show_error
from workbench.mechanism import Iteration, Mechanism, SynthesisOptions, SynthesisStep, synthesize
from workbench.reports.mechanism.cure import Cure, cure_blocks, cure_of, cure_report
from workbench.reports.mechanism.report import Findings
from workbench.reports.mechanism.summary import share_done
from workbench.reports.mechanism.synthesis import changes_text, step_text
from workbench.reports.printing import write_pdf
from workbench.reports.stamp import stamp_of


def _work(mechanism: Mechanism, options: SynthesisOptions, progress: Progress[Any]) -> Cure | None:
    """None after a cancel."""
    cure = cure_of(synthesize(mechanism, options, progress, workers=every_core()), progress)
    return None if progress.cancelled else cure


class Synthesizer(QWidget):
    running_changed = Signal()

    def __init__(self, document: Document[Study, Findings]) -> None:
        super().__init__()
        self._document = document
        self.running = self._wanted = False
        self.iterations: tuple[Iteration, ...] = ()
        self._applied: Cure | None = None
        self.chart = Canvas("Failures by iteration")
        heading = label("Failures by iteration", "notice")
        heading.setStyleSheet("padding-left: 8px")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(heading)
        layout.addWidget(self.chart, 1)
        document.state_changed.connect(self._notice_end)
        document.parsed.connect(self._start_when_read)
        document.answered.connect(self._tell_of_cure)

    def start(self) -> None:
        if (typing := self.window().focusWidget()) is not None and typing.inherits("QLineEdit"):
            typing.clearFocus()  # That takes in what is being typed.
        self._wanted = True
        self._start_when_read()

    def _start_when_read(self) -> None:
        document = self._document
        if not (self._wanted and (document.problems or document.study_is_current)):
            return
        self._wanted = False
        if document.study is None or document.problems or self.running:
            return
        work = partial(_work, document.study.mechanism, synthesis_options(document.draft))
        job = Job(work, self._propose, self._refuse, self._hear)
        document.run_side_job("Synthesizing.", job, lambda step: f"{step_text(step)}.", share_done)
        self._plot(())
        self._set_running(True)

    def _set_running(self, running: bool) -> None:
        self.running = running
        self.running_changed.emit()

    def _notice_end(self) -> None:
        """An edit abandons the job, which then says nothing more."""
        if self.running and not self._document.busy:
            self._set_running(False)

    def _hear(self, steps: list[SynthesisStep]) -> None:
        if steps[-1].iterations != self.iterations:
            self._plot(steps[-1].iterations)

    def _plot(self, iterations: tuple[Iteration, ...]) -> None:
        self.iterations = iterations
        self.chart.show_scene(iterations_scene(iterations))
        self.chart.zoom_to_fit()

    def _refuse(self, error: WorkbenchError) -> None:
        self._set_running(False)
        show_error(self, error)

    def _propose(self, cure: Cure | None) -> None:
        self._set_running(False)
        if cure is None:
            return
        result = cure.synthesis
        changes = result.verdict == "works" and result.outcome != "unchanged"
        dialog = Proposal(self, "Synthesis", cure_blocks(cure, self._document.header.units), applicable=changes)
        save = dialog.buttons.addButton("Save as PDF…", QDialogButtonBox.ButtonRole.ActionRole)
        save.clicked.connect(partial(self._save, dialog, cure))
        dialog.accepted.connect(partial(self._apply, cure))
        for number, other in enumerate(result.alternatives, 2):
            button = dialog.buttons.addButton(f"Apply cure {number}", QDialogButtonBox.ButtonRole.ActionRole)
            button.setToolTip(plain_tip(changes_text(other)))
            button.clicked.connect(partial(self._apply_other, dialog, Cure(replace(other, tested=result.tested))))
        dialog.finished.connect(dialog.deleteLater)
        if result.outcome == "unchanged":  # There is nothing to apply, but the report should tell of its check.
            self._applied = cure
            self._tell_of_cure()
        dialog.open()

    def _save(self, dialog: Proposal, cure: Cure, *_: object) -> None:
        document = self._document
        report, stamp = (
            cure_report(cure, document.header.units),
            stamp_of(document.opened, edited=document.differs_from_source),
        )
        if path := ask_to_save(
            dialog, "Save the report", ["PDF (*.pdf)"], f"{document.name.removesuffix('.toml')} synthesis"
        ):
            attempt(dialog, lambda: write_pdf(path, report, stamp, setting("paper") or None))

    def _apply_other(self, dialog: Proposal, cure: Cure, *_: object) -> None:
        dialog.reject()
        self._apply(cure)

    def _apply(self, cure: Cure) -> None:
        self._applied = cure
        self._document.edit("Synthesize", with_revision(self._document.draft, cure.synthesis), solve=True)

    def _tell_of_cure(self) -> None:
        """A result for the very mechanism that a synthesis gave carries that synthesis into the verdict and report."""
        solved, cure = self._document.current, self._applied
        if solved and cure and solved.result.cure is not cure and solved.study.mechanism == cure.synthesis.after:
            self._document.revise_result(replace(solved.result, cure=cure))
