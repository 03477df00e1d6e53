"""What the window needs to know of a Form study."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QInputDialog, QWidget

from workbench.core.progress import Progress
from workbench.core.words import counted
from workbench.files.draft import Draft, Opened, new_draft, value_at, with_value
from workbench.files.form.export import export_result
from workbench.files.form.question import Question
from workbench.files.form.reading import holds_probes, looks_round, read_probes
from workbench.files.form.study import FormStudy, parse
from workbench.files.header import Header
from workbench.form.inputs import CIRCLE_METHODS, MATERIALS, METHODS, SHAPES, SURFACES
from workbench.gui.form.outcome import Outcome
from workbench.gui.form.tables import FEATURES_TABLE, PointsTable, feature_names
from workbench.gui.form.view import FormView
from workbench.gui.study.document import Document
from workbench.gui.study.plugin import StudyPlugin
from workbench.gui.widgets.dialogs import run_dialog
from workbench.gui.widgets.fields import Field
from workbench.gui.widgets.waiting import waited_for
from workbench.reports.blocks import Block, Paragraph, Report, Verdict
from workbench.reports.form import words
from workbench.reports.form.report import details, report

_DETAILED_CIRCLES = 200
_QUESTION_SIZE = QSize(560, 260)


def _is_circle(draft: Draft) -> bool:
    return bool(value_at(draft, ("options", "shape")) == "circle")


def _methods(draft: Draft) -> Sequence[str]:
    return CIRCLE_METHODS if _is_circle(draft) else METHODS


def _by(method: str) -> Callable[[Draft], bool]:
    return lambda draft: value_at(draft, ("options", "method")) == method


def _has_several(draft: Draft) -> bool:
    return len(feature_names(draft)) > 1


def _opened(path: Path, answers: dict[str, Any]) -> Opened:
    opened = read_probes(path, asking=True, **answers)
    if value_at(opened.draft, ("options", "shape")) is None and looks_round(opened.draft):
        return replace(opened, draft=with_value(opened.draft, ("options", "shape"), "circle"))
    return opened


class FormPlugin(StudyPlugin[FormStudy, Outcome]):
    action = "Evaluate"
    live = True
    export_label = "Export the res&ult…"
    tables = (PointsTable(), FEATURES_TABLE)
    options = (
        Field(("options", "shape"), "Shape", "text", default="line", choices=SHAPES),
        Field(("options", "tolerance"), "Tolerance", tip="The widest zone allowed.", default="none: no verdict"),
        Field(
            ("options", "angle"),
            "Angle",
            tip="Degrees counterclockwise from the datum to the measured feature: 0 is parallel, and 90 square. "
            "Straightness of one line needs none.",
            default="none",
            applies=lambda draft: not _is_circle(draft),
        ),
        Field(("options", "method"), "Method", "text", "Details compares them all.", "minimum-zone", _methods),
        Field(
            ("options", "material"),
            "Material",
            "text",
            "The side of the datum on which the part lies, for constrained least squares.",
            "not given",
            MATERIALS,
            _by("constrained-least-squares"),
        ),
        Field(("options", "seed"), "Seed", tip="Of the random walk.", default="0", applies=_by("random-walk")),
        Field(
            ("options", "probe-radius"),
            "Probe radius",
            tip="If the points are stylus centers.",
            default="0",
            applies=_is_circle,
        ),
        Field(("options", "surface"), "Surface", "text", "What the stylus touched.", "hole", SURFACES, _is_circle),
        Field(("options", "feature"), "Feature", "text", "The one to evaluate.", "(all)", feature_names, _has_several),
        Field(
            ("options", "datum"),
            "Datum",
            "text",
            default="(by its name)",
            choices=feature_names,
            applies=lambda draft: _has_several(draft) and not _is_circle(draft),
        ),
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
        return words.verdict(result.findings)

    def report(self, study: FormStudy, result: Outcome, header: Header) -> Report:
        return report(result.findings)

    def details(self, study: FormStudy, result: Outcome, header: Header) -> Sequence[Block]:
        return [*(Paragraph(text, "warn") for text in result.cautions), *details(result.findings, _DETAILED_CIRCLES)]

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
                dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
                dialog.setComboBoxItems(list(question.choices))
                dialog.setTextValue(next(iter(question.choices)))
                dialog.resize(_QUESTION_SIZE)
                if not run_dialog(dialog):
                    return None
                answers.update(question.choices[dialog.textValue()])

    def export_result(self, path: Path, opened: Opened, study: FormStudy, result: Outcome) -> None:
        export_result(path, opened, study, result.evaluation, words.cautions(result.findings, printed=True))
