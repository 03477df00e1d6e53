"""How much more tolerance would save this part? The answers, each to be applied with one click."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QPushButton, QVBoxLayout, QWidget

from workbench.align import Alignment, Circle, least_growth
from workbench.core.figures import brief, decimals_for, with_unit
from workbench.core.progress import Progress
from workbench.files.align.study import AlignStudy
from workbench.files.draft import Draft, with_value
from workbench.gui.align.regions import grown
from workbench.gui.jobs import Job
from workbench.gui.study.document import Document
from workbench.gui.widgets.controls import label
from workbench.gui.widgets.dialogs import show_error

_MOST_SINGLES = 6


@dataclass(frozen=True)
class Offer:
    """Moving the bounds of `row`'s region, or with None of all, outward by `distance`. None if nothing will do."""

    row: int | None
    distance: float | None

    def applied(self, draft: Draft) -> Draft:
        assert self.distance is not None
        rows = [
            grown(row, self.distance) if self.row in (None, index) else row for index, row in enumerate(draft["row"])
        ]
        changed: Draft = with_value(draft, ("row",), rows)
        return changed


def _rounded_up(distance: float | None) -> float | None:
    """To two digits, as a drawing would give it."""
    if not distance:
        return distance
    scale = 10 ** decimals_for(distance, 2)
    return float(math.ceil(distance * scale) / scale)


def offers(study: AlignStudy, rows: list[int], progress: Progress[Any]) -> list[Offer] | None:
    """For all regions, and for each of `rows` alone. None if cancelled."""
    names = [None, *(study.part.points[row].name for row in rows)]
    distances = [least_growth(study.part, study.options, progress, point=name) for name in names]
    found = [Offer(row, _rounded_up(distance)) for row, distance in zip([None, *rows], distances, strict=True)]
    return None if progress.cancelled else found


def ask_for_growth(parent: QWidget, document: Document[AlignStudy, Alignment]) -> None:
    study, solved = document.study, document.current
    if study is None or document.problems:
        return
    rows = [row for _, row in document.selection if row < len(study.part.points)]
    if solved is not None:  # One region alone can only help if it is in every conflict.
        conflicts = [set(names) for names in solved.result.conflicts]
        suspects = set.intersection(*conflicts) if conflicts else set()
        rows += [row for row, point in enumerate(study.part.points) if point.name in suspects]
    rows = list(dict.fromkeys(rows))[:_MOST_SINGLES]

    def show(found: list[Offer] | None) -> None:
        if found is not None:
            GrowthDialog(parent, document, study, found).open()

    job = Job(partial(offers, study, rows), show, partial(show_error, parent))
    document.run_errand("Finding the least tolerance that would save the part.", job)


class GrowthDialog(QDialog):
    def __init__(
        self, parent: QWidget, document: Document[AlignStudy, Alignment], study: AlignStudy, found: list[Offer]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("More tolerance")
        self._document, self._study = document, study
        self.finished.connect(self.deleteLater)
        self.buttons: dict[int | None, QPushButton] = {}
        layout = QVBoxLayout(self)
        layout.setSpacing(12)
        layout.addWidget(label("How much more tolerance would save this part?", "heading"))
        if not found[0].distance:
            fits = found[0].distance == 0
            reason = "None: it fits as it is." if fits else "No position tolerance would: a size is out of limits."
            layout.addWidget(label(reason))
        else:
            layout.addWidget(label("Any one of these makes it conform with no rework.", "muted"))
            layout.addLayout(self._list(found))
            layout.addWidget(label("To ask about another region, select its row first.", "note"))
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        layout.addWidget(close)

    def _list(self, found: list[Offer]) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(18)
        for line, offer in enumerate(found):
            name = "All regions" if offer.row is None else f"Hole {self._study.part.points[offer.row].name} alone"
            grid.addWidget(label(name), line, 0)
            grid.addWidget(label(self._wording(offer), "" if offer.distance else "muted"), line, 1)
            if offer.distance:
                button = self.buttons[offer.row] = QPushButton("Apply", autoDefault=False)
                button.setAccessibleName(f"Apply to {name}")
                button.clicked.connect(partial(self._apply, offer))
                grid.addWidget(button, line, 2)
        return grid

    def _wording(self, offer: Offer) -> str:
        if not offer.distance:
            return "no amount will do: while it stays where it is, other holes are out"
        units, points = self._document.header.units, self._study.part.points
        circles = all(isinstance(p.region, Circle) for p in (points if offer.row is None else [points[offer.row]]))
        diameter = f" ({with_unit(brief(2 * offer.distance), units)} more position tolerance)" if circles else ""
        return f"{with_unit(brief(offer.distance), units)} more on every side{diameter}"

    def _apply(self, offer: Offer, *_: object) -> None:
        self._document.edit("Grow tolerance", offer.applied(self._document.draft), solve=True)
        self.accept()
