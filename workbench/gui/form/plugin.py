"""What the window needs to know of a Form study."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QInputDialog, QWidget

from workbench.core.figures import counted
from workbench.core.progress import Progress
from workbench.files.draft import Draft, Opened, new_draft, value_at, with_value
from workbench.files.form.deviations import write_deviations
from workbench.files.form.question import Question
from workbench.files.form.reading import holds_probes, looks_round, read_probes
from workbench.files.form.study import FormStudy, parse
from workbench.files.header import Header
from workbench.form.inputs import CIRCLE_METHODS, MATERIALS, METHODS, SHAPES, SURFACES
from workbench.gui.dialogs import run_dialog
from workbench.gui.document import Document
from workbench.gui.fields import Field
from workbench.gui.form.outcome import Outcome
from workbench.gui.form.tables import FEATURES_TABLE, PointsTable, feature_names
from workbench.gui.form.view import FormView
from workbench.gui.plugin import StudyPlugin
from workbench.gui.waiting import waited_for
from workbench.reports.blocks import Block, Paragraph, Report, Verdict

_DETAILED_CIRCLES = 200


def _methods(draft: Draft) -> Sequence[str]:
    return CIRCLE_METHODS if value_at(draft, ("options", "shape")) == "circle" else METHODS


def _opened(path: Path, answers: dict[str, Any]) -> Opened:
    opened = read_probes(path, **answers)
    if value_at(opened.draft, ("options", "shape")) is None and looks_round(opened.draft):
        note = "The points go round, so the shape was set to circle. Options can change it."
        draft = with_value(opened.draft, ("options", "shape"), "circle")
        return replace(opened, draft=draft, warnings=(*opened.warnings, note))
    return opened


class FormPlugin(StudyPlugin[FormStudy, Outcome]):
    action = "Evaluate"
    live = True
    export_label = "Export deviations…"
    tables = (PointsTable(), FEATURES_TABLE)
    options = (
        Field(("options", "shape"), "Shape", "text", default="line", choices=SHAPES),
        Field(("options", "tolerance"), "Tolerance", tip="The widest zone allowed.", default="none: no verdict"),
        Field(
            ("options", "angle"),
            "Angle",
            tip="Degrees counterclockwise from the datum to the measured feature: 0 is parallel, and 90 square.",
            default="none: straightness",
        ),
        Field(("options", "method"), "Method", "text", "Details compares them all.", "minimum-zone", _methods),
        Field(
            ("options", "material"),
            "Material",
            "text",
            "The side of the datum on which the part lies, for constrained least squares.",
            "not given",
            MATERIALS,
        ),
        Field(("options", "probe-radius"), "Probe radius", tip="If a circle's points are stylus centers.", default="0"),
        Field(("options", "surface"), "Surface", "text", default="hole", choices=SURFACES),
        Field(("options", "feature"), "Feature", "text", default="(all)", choices=feature_names),
        Field(("options", "datum"), "Datum", "text", default="(by its name)", choices=feature_names),
        Field(("options", "seed"), "Seed", tip="Of the random walk.", default="0"),
    )

    def blank(self) -> Draft:
        return new_draft("form")

    def parse(self, draft: Draft) -> FormStudy:
        return parse(draft)

    def solve(self, study: FormStudy, progress: Progress[float]) -> Outcome:
        return Outcome(study, study.evaluate(progress))

    def describe(self, event: float) -> str:
        return f"Evaluating: {event:.0%}"

    def share_done(self, event: float) -> float:
        return event

    def invitation(self, study: FormStudy | None) -> str:
        if study is None:
            return "Paste or type the probe points' x and y, or use File > Open probe points."
        return f"{counted(sum(map(len, study.rows)), 'point')} to evaluate."

    def verdict(self, study: FormStudy, result: Outcome, header: Header) -> Verdict:
        return result.findings.verdict()

    def report(self, study: FormStudy, result: Outcome, header: Header) -> Report:
        return result.findings.report()

    def details(self, study: FormStudy, result: Outcome, header: Header) -> Sequence[Block]:
        return [*(Paragraph(text, "warn") for text in result.cautions), *result.findings.details(_DETAILED_CIRCLES)]

    def view(self, document: Document[FormStudy, Outcome]) -> FormView:
        return FormView(document)

    def recognizes(self, path: Path) -> bool:
        return holds_probes(path)

    def open_file(self, parent: QWidget, path: Path) -> Opened | None:
        answers: dict[str, Any] = {}
        while True:
            try:
                return waited_for(parent, f"Reading {path.name}", lambda: _opened(path, answers))
            except Question as question:
                dialog = QInputDialog(parent)
                dialog.setWindowTitle(path.name)
                dialog.setLabelText(question.asking)
                dialog.setComboBoxItems([str(choice) for choice in question.choices])
                if not run_dialog(dialog):
                    return None
                answers[question.flag] = next(each for each in question.choices if str(each) == dialog.textValue())

    def export_result(self, path: Path, opened: Opened, study: FormStudy, result: Outcome) -> None:
        write_deviations(path, study, result.evaluation)
