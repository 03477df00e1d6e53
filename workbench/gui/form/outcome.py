"""An evaluation with all that the window needs to show it, prepared off the GUI thread."""

import numpy as np

from workbench.drawing.form import drawing_of
from workbench.files.studies.form.study import FormStudy
from workbench.form import Evaluation
from workbench.reports.blocks import Tone
from workbench.reports.form.caveats import diagnostics_of
from workbench.reports.form.findings import Findings


class Outcome:
    def __init__(self, study: FormStudy, evaluation: Evaluation) -> None:
        self.study, self.evaluation = study, evaluation
        self.findings = Findings(study, evaluation)
        self.diagnostics = diagnostics_of(self.findings)
        self.drawing = drawing_of(study, evaluation)
        if evaluation.planes or evaluation.cylinders:
            self.drawing.only(self.findings.deciding).scene(1)  # A map is kept, and is too slow for the GUI thread.
        self._features, self._points = np.full((2, max(int(rows[-1]) for rows in study.rows) + 1), -1, np.int32)
        for index, rows in enumerate(study.rows if evaluation.zones else ()):
            self._features[rows], self._points[rows] = index, np.arange(len(rows))

    def locate(self, row: int) -> tuple[int, int] | None:
        """The feature that a row of the table is in, and its place among that one's points; None if not evaluated."""
        if row >= len(self._features) or self._features[row] < 0:
            return None
        return int(self._features[row]), int(self._points[row])

    def deviation(self, row: int) -> tuple[str, Tone]:
        if (found := self.locate(row)) is None:
            return "", "neutral"
        return self.findings.number(self._deviation(*found)), self.note(row)[1]

    def _deviation(self, index: int, point: int) -> float:
        return float(
            self.evaluation.zones[index].deviations(self.evaluation.features[index].points[point : point + 1])[0]
        )

    def note(self, row: int) -> tuple[str, Tone]:
        if (found := self.locate(row)) is None:
            return "", "neutral"
        index, point = found
        if point in self.study.features[index].left_out:
            return "left out", "neutral"
        if point in self.evaluation.outliers[index]:
            return "outlier", "warn"
        if point in (zone := self.evaluation.zones[index]).touching:
            return "touches", "warn"
        return self.findings.near_miss(zone, self._deviation(index, point)), "neutral"
