"""The Form study's view: the features with their zones, and a chart of one feature's deviations."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSplitter

from workbench.drawing.form import FormDrawing, bare_scene
from workbench.drawing.shapes import Ink, Labels, Markers, Scene
from workbench.files.convert.form_to_align import can_be_sent, sent_to_align
from workbench.files.draft import Opened, value_at, with_value
from workbench.files.form.nominals import with_outline
from workbench.files.studies.form.points import is_used
from workbench.files.studies.form.study import FormStudy
from workbench.gui.form.outcome import Outcome
from workbench.gui.study.document import Document, RowKey
from workbench.gui.study.plugin import plugin_for
from workbench.gui.study.view import StudyView
from workbench.gui.widgets.canvas import Canvas, Targets
from workbench.gui.widgets.controls import Magnifier, action, label
from workbench.gui.widgets.dialogs import ask_to_open, attempt
from workbench.gui.widgets.waiting import waited_for

_MOST_HIGHLIGHTED = 2_000
_MOST_LISTED = 2_000
_SHARES = (6200, 3800)


class FormView(StudyView[FormStudy, Outcome]):
    def __init__(self, document: Document[FormStudy, Outcome]) -> None:
        super().__init__(document)
        self._outcome: Outcome | None = None
        self._drawings: dict[Canvas, tuple[FormDrawing, float | None]] = {}
        self.canvas, self.chart = Canvas("Features and zones"), Canvas("Deviations")
        self.leave_out = action(
            self,
            "Leave out",
            self._toggle_selected,
            keys="Ctrl+L",
            tip="Leave the selected points out, or take them back",
        )
        self.use_all = action(self, "Use all points", self._use_all)
        self.send = action(
            self, "Send to Align", self._send, "align", tip="Open the holes' centers and mating sizes as an Align study"
        )
        self.load_outline = action(
            self, "Load outline…", self._load_outline, tip="Judge the points' profile against a DXF drawing"
        )
        self.commands += [self.leave_out, self.use_all, self.load_outline, self.send]
        self.shown = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.shown.setMinimumContentsLength(12)
        self.magnifier = Magnifier()
        self.strip.add_labeled("Show", self.shown)
        self.strip.add_labeled("Magnify", self.magnifier)
        self.strip.add_stretch()
        self.strip.addActions([self.load_outline, self.leave_out, self.use_all])
        self.caution = label(role="notice", wrap=True)
        splitter = self.splitter = QSplitter(Qt.Orientation.Vertical)
        for canvas in (self.canvas, self.chart):
            splitter.addWidget(canvas)
            canvas.tip = self._tip
            canvas.picked.connect(self.pick_row)
            canvas.double_clicked.connect(self._toggle_target)
        splitter.setSizes(_SHARES)
        self.body.addWidget(self.caution)
        self.body.addWidget(splitter, 1)
        self.shown.activated.connect(self._show_another)
        self.magnifier.changed.connect(self._draw)
        document.answered.connect(self._take_result)
        document.parsed.connect(self._take_problems)
        document.selected.connect(self._follow_selection)
        document.state_changed.connect(self._enable)
        self._show_outcome(None)

    # Drawing

    def _take_result(self) -> None:
        solved = self.document.solved
        self._show_outcome(solved.result if solved and solved.result.evaluation.zones else None)

    def _take_problems(self) -> None:
        """A zone must not stay in sight beside input that it does not belong to."""
        if self.document.problems:
            self._show_outcome(None)

    def _show_outcome(self, outcome: Outcome | None) -> None:
        self._outcome = outcome
        names = [feature.name for feature in outcome.study.features[:_MOST_LISTED]] if outcome else []
        first = "All features" if outcome and outcome.drawing.is_magnified else "Automatic"
        entries = [first, *names] if len(names) > 1 else [*filter(None, names)] or ["All points"]
        if entries != [self.shown.itemText(index) for index in range(self.shown.count())]:
            self.shown.clear()
            self.shown.addItems(entries)
        self.shown.setEnabled(len(entries) > 1)
        self.caution.setText(" ".join(each.text("window") for each in outcome.diagnostics) if outcome else "")
        self.caution.setVisible(bool(self.caution.text()))
        if outcome:
            self._stack(Qt.Orientation.Vertical if outcome.drawing.is_wide else Qt.Orientation.Horizontal)
            self.magnifier.setEnabled(outcome.drawing.is_magnified)
        self._draw()
        self._enable()

    def _stack(self, orientation: Qt.Orientation) -> None:
        if self.splitter.orientation() != orientation:
            self.splitter.setOrientation(orientation)
            self.splitter.setSizes(_SHARES)

    def _show_another(self) -> None:
        self._draw()
        for canvas in (self.canvas, self.chart):
            canvas.zoom_to_fit()

    def _draw(self) -> None:
        self._drawings = {}
        self.chart.setVisible(self._outcome is not None)
        if self._outcome is None:
            study = self.document.study if "points" in self.document.draft else None
            self.canvas.show_scene(Scene() if study is None else bare_scene(study))
            self.canvas.set_targets()
        self._follow_selection()

    def _shows(self, canvas: Canvas, feature: int) -> bool:
        return canvas in self._drawings and feature in self._drawings[canvas][0].shown

    def _put(self, canvas: Canvas, drawing: FormDrawing, factor: float | None) -> None:
        is_another = canvas in self._drawings
        self._drawings[canvas] = drawing, factor
        scene = drawing.scene(factor)
        if factor is None:  # The main picture's legend serves the chart too.
            (index,) = drawing.shown
            shared = {getattr(each, "legend", "") for each in self.canvas.scene.shapes}
            shapes = [
                each if isinstance(each, Labels) or each.legend not in shared else replace(each, legend="")
                for each in scene.shapes
            ]
            scene = replace(scene, shapes=shapes, note="")
            if (name := drawing.study.features[index].name) and scene.axes:
                scene = replace(scene, axes=(f"{name}: {scene.axes[0]}", scene.axes[1]))
        canvas.show_scene(scene)
        if is_another:
            canvas.zoom_to_fit()
        visible = {index: drawing.visible(index) for index in drawing.shown}
        keys = [
            ("points", row) for index, points in visible.items() for row in drawing.study.rows[index][points].tolist()
        ]
        places = [drawing.positions(index, points, factor) for index, points in visible.items()]
        canvas.set_targets(Targets(keys, np.concatenate(places)))

    def _selected_rows(self) -> list[int]:
        return [row for table, row in self.document.selection if table == "points"]

    def _follow_selection(self) -> None:
        """The chart is that of the feature in sight, or of the selection, or else of the one that decides."""
        chosen: dict[int, list[int]] = {}
        if (outcome := self._outcome) is not None:
            for index, point in filter(None, map(outcome.locate, self._selected_rows()[:_MOST_HIGHLIGHTED])):
                chosen.setdefault(index, []).append(point)
            alone = self.shown.currentIndex() - 1
            charted = alone if alone >= 0 else next(iter(chosen), outcome.findings.deciding)
            if not self._shows(self.canvas, charted):
                main = outcome.drawing.only(alone) if alone >= 0 else outcome.drawing.overview(charted)
                self._put(self.canvas, main, self.magnifier.suggest(main.magnification()))
            if not self._shows(self.chart, charted):
                self._put(self.chart, outcome.drawing.only(charted), None)
        else:
            self.canvas.show_overlay("selection", ())
        for canvas, (drawing, factor) in self._drawings.items():
            places = [
                drawing.positions(i, np.array(points), factor) for i, points in chosen.items() if i in drawing.shown
            ]
            canvas.show_overlay(
                "selection", [Markers(np.concatenate(places), "target", Ink.ACCENT, 22)] if places else []
            )
        self._enable()

    def _tip(self, key: RowKey) -> str:
        outcome, row = self._outcome, key[1]
        if outcome is None or (found := outcome.locate(row)) is None:
            return ""
        index, point = found
        findings, note = outcome.findings, outcome.note(row)[0]
        coordinates = zip(findings.axes, outcome.study.features[index].points[point].tolist(), strict=True)
        lines = (
            f"Point {findings.points(index, np.array([point]))}{findings.of([index])}",
            ", ".join(f"{axis} {findings.number(value)}" for axis, value in coordinates),
            f"Deviation {outcome.deviation(row)[0]}" + (f" ({note})" if note else ""),
            f"Double-click to {'take it back' if note == 'left out' else 'leave it out'}.",
        )
        return "\n".join(lines)

    # Commands

    def _all_left_out(self, rows: list[int]) -> bool:
        draft = self.document.draft
        return bool(rows) and all(is_used(value_at(draft, ("points", "use", row), "")) is False for row in rows)

    def _enable(self) -> None:
        rows, solved = self._selected_rows(), self.document.current
        self.leave_out.setEnabled(bool(rows))
        self.leave_out.setText("Take back" if self._all_left_out(rows) else "Leave out")
        self.use_all.setEnabled(value_at(self.document.draft, ("points", "use")) is not None)
        self.send.setEnabled(solved is not None and can_be_sent(solved.result.evaluation))

    def _set_use(self, words: str, rows: list[int], use: bool | None) -> None:
        table, draft = plugin_for("form").tables[0], self.document.draft
        count = len(table.rows(draft))  # An undo may have taken selected rows away.
        self.document.edit(words, table.with_cells(draft, {(row, "use"): use for row in rows if row < count}))

    def _toggle(self, rows: list[int]) -> None:
        points = "point" if len(rows) == 1 else "points"
        if self._all_left_out(rows):
            self._set_use(f"Take back {points}", rows, None)
        else:
            self._set_use(f"Leave out {points}", rows, False)

    def _toggle_selected(self) -> None:
        self._toggle(self._selected_rows())

    def _toggle_target(self, key: Hashable | None) -> None:
        if isinstance(key, tuple) and self.document.current is not None:
            self._toggle([key[1]])

    def _use_all(self) -> None:
        self.document.edit("Use all points", with_value(self.document.draft, ("points", "use"), None))

    def _load_outline(self) -> None:
        for path in ask_to_open(self, "Load outline", ["DXF drawings (*.dxf)"]):
            attempt(self, partial(self._take_outline, path))

    def _take_outline(self, path: Path) -> None:
        draft = self.document.draft
        if changed := waited_for(self, f"Reading {path.name}", lambda: with_outline(draft, path)):
            self.document.edit("Load outline", changed)

    def _send(self) -> None:
        if (solved := self.document.current) is not None:
            opened = self.document.opened
            draft, diagnostics = sent_to_align(opened.draft, solved.study, solved.result.evaluation)
            # The source's checksum would vouch for numbers that an edit has changed.
            source = None if self.document.differs_from_source else opened.source
            self.wants_opened.emit(Opened(draft, source, diagnostics=(*opened.diagnostics, *diagnostics)))
