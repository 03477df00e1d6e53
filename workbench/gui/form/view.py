"""The Form study's view: the features with their zones, and one feature's profile."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSplitter

from workbench.core.diagnostics import verbatim
from workbench.drawing.form import FormDrawing, bare_scene
from workbench.drawing.shapes import Ink, Labels, Markers, Scene
from workbench.files.draft import Opened, value_at, with_value
from workbench.files.form.holes import align_draft, left_out_note
from workbench.files.form.study import FormStudy, is_used
from workbench.gui.form.outcome import Outcome
from workbench.gui.study.document import Document, RowKey
from workbench.gui.study.view import StudyView
from workbench.gui.widgets.canvas import Canvas, Targets
from workbench.gui.widgets.controls import Magnifier, action, label

_MOST_HIGHLIGHTED = 2_000
_MOST_LISTED = 2_000
_SHARES = (6200, 3800)


class FormView(StudyView[FormStudy, Outcome]):
    def __init__(self, document: Document[FormStudy, Outcome]) -> None:
        super().__init__(document)
        self._outcome: Outcome | None = None
        self._drawings: dict[Canvas, tuple[FormDrawing, float | None]] = {}
        self.canvas, self.profile = Canvas("Features and zones"), Canvas("Profile")
        self.leave_out = action(
            self,
            "Leave out",
            self._toggle_selected,
            keys="Ctrl+L",
            tip="Leave the selected points out, or take them back",
        )
        self.use_all = action(self, "Use all points", self._use_all)
        self.send = action(
            self, "Send to Align", self._send, "align", tip="Open the circles' centers and diameters as an Align study"
        )
        self.commands += [self.leave_out, self.use_all, self.send]
        self.shown = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.shown.setMinimumContentsLength(12)
        self.magnifier = Magnifier()
        self.strip.add_labeled("Show", self.shown)
        self.strip.add_labeled("Magnify", self.magnifier)
        self.strip.add_stretch()
        self.strip.addActions([self.leave_out, self.use_all])
        self.caution = label(role="notice", wrap=True)
        splitter = self.splitter = QSplitter(Qt.Orientation.Vertical)
        for canvas in (self.canvas, self.profile):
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
        entries = ["All features", *names] if len(names) > 1 else [*filter(None, names)] or ["All points"]
        if entries != [self.shown.itemText(index) for index in range(self.shown.count())]:
            self.shown.clear()
            self.shown.addItems(entries)
        self.shown.setEnabled(len(entries) > 1)
        self.caution.setText(" ".join(outcome.cautions) if outcome else "")
        self.caution.setVisible(bool(self.caution.text()))
        if outcome:  # A circle needs as much height as width, so its profile stands beside it.
            self._stack(Qt.Orientation.Horizontal if outcome.evaluation.circles else Qt.Orientation.Vertical)
        self._draw()
        self._enable()

    def _stack(self, orientation: Qt.Orientation) -> None:
        if self.splitter.orientation() != orientation:
            self.splitter.setOrientation(orientation)
            self.splitter.setSizes(_SHARES)

    def _show_another(self) -> None:
        self._draw()
        for canvas in (self.canvas, self.profile):
            canvas.zoom_to_fit()

    def _draw(self) -> None:
        self._drawings = {}
        self.profile.setVisible(self._outcome is not None)
        if self._outcome is None:
            study = self.document.study if "points" in self.document.draft else None
            self.canvas.show_scene(Scene() if study is None else bare_scene(study))
            self.canvas.set_targets()
        else:
            drawing = self._outcome.drawing
            drawing = drawing.only(self.shown.currentIndex() - 1) if self.shown.currentIndex() else drawing
            self._put(self.canvas, drawing, self.magnifier.suggest(drawing.magnification()))
        self._follow_selection()

    def _put(self, canvas: Canvas, drawing: FormDrawing, factor: float | None) -> None:
        self._drawings[canvas] = drawing, factor
        scene = drawing.scene(factor)
        if factor is None:  # One legend serves both canvases.
            (index,) = drawing.traces
            scene = replace(
                scene,
                shapes=[each if isinstance(each, Labels) else replace(each, legend="") for each in scene.shapes],
                note="",
            )
            if (name := drawing.study.features[index].name) and scene.axes:
                scene = replace(scene, axes=(f"Profile of {name}. {scene.axes[0]}", scene.axes[1]))
        canvas.show_scene(scene)
        visible = {index: drawing.visible(index) for index in drawing.traces}
        keys = [
            ("points", row) for index, points in visible.items() for row in drawing.study.rows[index][points].tolist()
        ]
        places = [drawing.positions(index, points, factor) for index, points in visible.items()]
        canvas.set_targets(Targets(keys, np.concatenate(places)))

    def _selected_rows(self) -> list[int]:
        return [row for table, row in self.document.selection if table == "points"]

    def _follow_selection(self) -> None:
        """The profile is that of the feature in sight, or of the selection, or else of the one that decides."""
        chosen: dict[int, list[int]] = {}
        if (outcome := self._outcome) is not None:
            for index, point in filter(None, map(outcome.locate, self._selected_rows()[:_MOST_HIGHLIGHTED])):
                chosen.setdefault(index, []).append(point)
            alone = self.shown.currentIndex() - 1
            profiled = alone if alone >= 0 else next(iter(chosen), outcome.findings.deciding)
            if self.profile not in self._drawings or profiled not in self._drawings[self.profile][0].traces:
                another = self.profile in self._drawings
                self._put(self.profile, outcome.drawing.only(profiled), None)
                if another:
                    self.profile.zoom_to_fit()
        else:
            self.canvas.show_overlay("selection", ())
        for canvas, (drawing, factor) in self._drawings.items():
            places = [
                drawing.positions(i, np.array(points), factor) for i, points in chosen.items() if i in drawing.traces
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
        feature, number = outcome.study.features[index], outcome.findings.number
        title = f"Point {outcome.study.point_names(index, np.array([point]))[0]}" + f" of {feature.name}" * bool(
            feature.name
        )
        note = outcome.note(row)[0]
        return (
            f"{title}\nx {number(feature.xy[point, 0])}, y {number(feature.xy[point, 1])}\n"
            f"Deviation {outcome.deviation(row)[0]}{f' ({note})' * bool(note)}\n"
            f"Double-click to {'take it back' if note == 'left out' else 'leave it out'}."
        )

    # Commands

    def _all_left_out(self, rows: list[int]) -> bool:
        draft = self.document.draft
        return bool(rows) and all(is_used(value_at(draft, ("points", "use", row), "")) is False for row in rows)

    def _enable(self) -> None:
        rows, solved = self._selected_rows(), self.document.current
        self.leave_out.setEnabled(bool(rows))
        self.leave_out.setText("Take back" if self._all_left_out(rows) else "Leave out")
        self.use_all.setEnabled(value_at(self.document.draft, ("points", "use")) is not None)
        self.send.setEnabled(solved is not None and bool(solved.result.evaluation.circles))

    def _set_use(self, words: str, rows: list[int], use: bool | None) -> None:
        table, draft = self.document.plugin.tables[0], self.document.draft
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

    def _send(self) -> None:
        if (solved := self.document.current) is not None:
            opened = self.document.opened
            draft = align_draft(opened.draft, solved.study, solved.result.evaluation)
            # The source's checksum would vouch for numbers that an edit has changed.
            source = None if self.document.differs_from_source else opened.source
            notes = (*opened.diagnostics, *(verbatim("points-left-out", each) for each in left_out_note(solved.study)))
            self.wants_opened.emit(Opened(draft, source, diagnostics=notes))
