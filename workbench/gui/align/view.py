"""The Align study's canvas, with the search tree beside it and the player below."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QSplitter

from workbench.align import Alignment, Bounds, Callout, Cause, Datum, Step, align_with
from workbench.align.part import layout_of
from workbench.core.arrays import Indexes
from workbench.core.words import counted
from workbench.drawing.align.causes import with_causes
from workbench.drawing.align.datums import DatumDrawing, drawing_of
from workbench.drawing.align.magnification import Magnification
from workbench.drawing.align.part import PartDrawing, Posed
from workbench.drawing.align.tree import tree_places, tree_scene
from workbench.drawing.shapes import Areas, Ink, Markers, Scene, Shape
from workbench.files.studies.align.study import AlignStudy
from workbench.gui.align.datum_commands import DatumCommands
from workbench.gui.align.datum_dialog import DatumDialog
from workbench.gui.align.dragging import RegionDragger
from workbench.gui.align.growth import ask_for_growth
from workbench.gui.align.patterns import PatternDialog
from workbench.gui.align.picking import selected_points
from workbench.gui.align.playback import Playback
from workbench.gui.align.sketch import SIDE, Sketch, side_targets
from workbench.gui.align.tips import point_tip, trial_tip
from workbench.gui.jobs import Job
from workbench.gui.study.document import Document, RowKey, Solved
from workbench.gui.study.plugin import plugin_for
from workbench.gui.study.view import StudyView
from workbench.gui.widgets.canvas import Canvas, Targets
from workbench.gui.widgets.controls import Magnifier, SnapStep, action, tipped
from workbench.gui.widgets.dialogs import ask_to_save, attempt, run_dialog, show_error
from workbench.reports.align import words
from workbench.reports.align.report import set_text

_MOST_FOLLOWED_HOLES = 500  # A larger part's search is shown when it has ended, so that the window stays quick.

# In a drag, a quick answer is waited for, since drawing twice would only delay it. A slow one is not.
_QUICK_MILLISECONDS = 100
_FRAME_MILLISECONDS = 25

_SHEET_FILTERS = ("CSV (*.csv)", "Excel workbook (*.xlsx)", "DXF drawing (*.dxf)")


class AlignView(StudyView[AlignStudy, Alignment]):
    def __init__(self, document: Document[AlignStudy, Alignment]) -> None:
        super().__init__(document)
        self.drawing: PartDrawing | None = None
        self._posed: Posed | None = None
        self._magnification: Magnification | None = None  # With the automatic factor.
        self._searched: AlignStudy | None = None  # The study whose trials the playback holds.
        self._following = False  # True while the playback keeps up with a running search by itself.
        self._followed_to: float | None = None
        self._tree_state: object = None
        self._early_causes: tuple[Cause, ...] = ()  # Those that the running search has told.
        self._focus: int | None = None  # The requirement that is shown alone.
        self._asked_at: float | None = None  # When the oldest step of a drag that has no answer yet was made.
        self._lag = QTimer(self, singleShot=True, interval=_QUICK_MILLISECONDS)
        self._lag.timeout.connect(self._redraw)
        self.canvas, self.tree, self.playback = Canvas("The part"), Canvas("The search tree"), Playback()
        self.magnifier, self.snap = Magnifier(), SnapStep()
        self._dragger = RegionDragger(document, self.canvas, self.snap)
        self.datums = DatumCommands(self, document, self.canvas)
        self._make_controls()
        self._splitter = QSplitter(childrenCollapsible=False)
        self._splitter.addWidget(self.canvas)
        self._splitter.addWidget(self.tree)
        self._splitter.setSizes([7000, 3000])
        self.body.addWidget(self._splitter, 1)
        self.body.addWidget(self.playback)

        self.canvas.tip = self._point_tip
        self.canvas.picked.connect(self._pick)
        self.canvas.clicked.connect(self._click)
        self.canvas.double_clicked.connect(self._edit_symbol)
        self.tree.tip = self._trial_tip
        self.tree.picked.connect(self._pick_trial)
        self.magnifier.changed.connect(self._redraw)
        self.playback.moved.connect(self._show)
        document.parsed.connect(self._take_study)
        document.solving.connect(self._begin_search)
        document.heard.connect(self._hear)
        document.answered.connect(self._take_answer)
        document.selected.connect(self._follow_selection)
        document.state_changed.connect(self._show_search_panel)
        self.canvas.dropped.connect(self._redraw)
        self._redraw()

    def _make_controls(self) -> None:
        self.before = action(self, "As measured", self._show, tip="Also show where each hole lay before it was aligned")
        self.search = action(self, "Search", self._toggle_search, "tree", tip="Show the search tree and its player")
        self.causes = action(self, "Causes", self._show, tip="Show as arrows what the bad holes have in common")
        for toggle in (self.before, self.search, self.causes):
            toggle.setCheckable(True)
            toggle.setChecked(True)
        self.sets = tipped(
            QComboBox(), "Other sets of holes to rework, at the same cost. Pick one to see and print it."
        )
        self.sets.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.sets.setMinimumContentsLength(20)
        self.sets.activated.connect(self._pick_set)
        self.strip.add_labeled("Magnify", self.magnifier)
        self.strip.add_labeled("Snap", self.snap)
        self.strip.addAction(self.before)
        self.strip.addAction(self.causes)
        self.strip.add_worded(self.search)
        self.strip.add_stretch()
        self._sets_slot = self.strip.addWidget(self.sets)
        growth_tip = "How much more tolerance would save this part?"
        self.grow = action(
            self, "More &tolerance…", partial(ask_for_growth, self, self.document), "grow", "Ctrl+T", growth_tip
        )
        self.pattern = action(self, "Hole &pattern…", self._add_pattern, "pattern", tip="Add a bolt circle or a grid")
        self.machinist = action(self, "Export the &machinist's sheet…", self._export_sheet, tip="As CSV, Excel or DXF")
        self.document.state_changed.connect(self._enable_sheet)
        self._enable_sheet()
        self.commands += [self.grow, self.pattern, self.machinist, *self.datums.actions]

    def shut_down(self) -> None:
        self.datums.close()
        self.playback.pause()
        self._lag.stop()

    # The part

    def _answer(self) -> Solved[AlignStudy, Alignment] | None:
        """The result to draw. In a drag, the last one stands in until the next arrives."""
        document, solved = self.document, self.document.solved
        if solved is None or document.study is None or not document.outdated:
            return solved
        if not (document.in_gesture or document.busy):
            return None
        return solved if layout_of(solved.study.part).names == layout_of(document.study.part).names else None

    def _take_study(self) -> None:
        if not (self.document.in_gesture and self.document.busy):
            self._asked_at = None
            self._redraw()
        elif not self._lag.isActive():
            self._asked_at = self._asked_at or time.monotonic()
            if self._is_overdue():
                self._lag.setInterval(_FRAME_MILLISECONDS)
            self._lag.start()

    def _is_overdue(self) -> bool:
        return self._asked_at is not None and time.monotonic() - self._asked_at > _QUICK_MILLISECONDS / 1000

    def _redraw(self) -> None:
        self._lag.stop()
        study, answer, units = self.document.study, self._answer(), self.document.header.units
        self.grow.setEnabled(study is not None and not self.document.problems)
        if study is None or not self.document.draft.get("row"):
            self.drawing = self._magnification = None
        else:
            result = answer.result if answer else None
            if self.drawing is not None and len(self.drawing.study.part.callouts) != len(study.part.callouts):
                self._magnification = None  # Other zones want another scale.
            if self._magnification is None or not self.document.in_gesture:
                self._magnification = self._steadied(drawing_of(study, units, result, focus=self._focus).magnification)
                self.snap.suggest_for(self._magnification.room / self._magnification.factor / 2)
            magnification = replace(self._magnification, factor=self.magnifier.suggest(self._magnification.factor))
            last, self.drawing = self.drawing, drawing_of(study, units, result, magnification, self._focus)
            if last is not None and self.document.in_gesture:
                self.drawing.keep_view_of(last)
        self._list_sets()
        self._show()

    def _steadied(self, fresh: Magnification) -> Magnification:
        """The old magnification while it still serves, so that a region stays where it was dropped."""
        old = self._magnification
        if old is None or old.centers.shape != fresh.centers.shape or not 0.2 < fresh.factor / old.factor < 5:
            return fresh
        shift = max(np.abs(fresh.nominal - old.nominal).max(), np.abs(fresh.centers - old.centers).max())
        return old if shift * old.factor <= 3 * old.room else fresh

    def _show(self) -> None:
        drawing, answer, playback = self.drawing, self._answer(), self.playback
        self._show_search_panel()
        self.before.setEnabled(answer is not None)
        self.causes.setVisible(bool(self._causes()))
        if drawing is not None and drawing.before_legend != self.before.text():
            self.before.setText(drawing.before_legend)
        if drawing is None:
            self._posed = None
            self.canvas.show_scene(Sketch(self.document.draft).scene())
        elif playback.position is not None and self._has_search():
            index, share = playback.frame()
            trial, previous = playback.trials[index], playback.trials[max(index - 1, 0)]
            self._posed = drawing.posed_by(trial)
            if share < 1:
                self._posed = drawing.posed_by(previous).toward(self._posed, share)
            self._show_part(drawing, drawing.trial_scene(self._posed, trial))
        elif answer is not None:
            self._posed = drawing.aligned(answer.result)
            self._show_part(drawing, drawing.aligned_scene(answer.result, before=self.before.isChecked()))
        else:
            self._posed = drawing.as_measured
            self._show_part(drawing, drawing.measured_scene("The last complete table." * self.lags_behind()))
        if not self.document.in_gesture:
            self._show_caption()
            self._show_targets()
        self._show_selection()

    def _causes(self) -> tuple[Cause, ...]:
        """While a search runs they are its own, and a trial that is played afterward has none."""
        if self._following and self.document.busy and self._searched is self.document.study:
            return self._early_causes
        answer = self._answer()
        return answer.result.causes if answer and not self._in_playback() else ()

    def _show_part(self, drawing: PartDrawing, scene: Scene) -> None:
        causes = self._causes() if self.causes.isChecked() else ()
        self.canvas.show_scene(with_causes(scene, drawing.magnification.centers, causes))

    def _show_caption(self) -> None:
        if self.drawing is None or not self._in_playback():
            self.canvas.set_readout("")
            return
        index, centers = self.playback.frame()[0], self.drawing.magnification.centers
        struck = [self.drawing.layout.rows[name] for name in self.playback.trials[index].redrilled]
        # The holes on trial count twice, since it is they that the caption speaks of.
        self.canvas.set_readout(self._trial_tip(index), np.concatenate([centers, centers[struck]]))

    def _show_targets(self) -> None:
        drawing, posed = self.drawing, self._posed
        if drawing is None or posed is None or self.lags_behind():
            self.canvas.set_targets(*Sketch(self.document.draft).targets() if drawing is None else ())
            return
        keys = [("row", row) for row in range(len(drawing.rows))]
        holes = Targets(keys, drawing.seen(posed, posed.holes)[0])
        self.canvas.set_targets(
            holes, Targets(keys, drawing.magnification.centers), side_targets(drawing.study.outline)
        )

    def _show_selection(self) -> None:
        # The rows of a drawing that lags behind may no longer be the table's.
        drawing, posed = None if self.lags_behind() else self.drawing, self._posed
        self._dragger.follow(None if self._in_playback() else drawing, posed)
        if drawing is None or posed is None:
            picked = Sketch(self.document.draft).places_of(
                selected_points(self.document) if self.drawing is None else ()
            )
            self.canvas.show_overlay("selection", [Markers(picked, "ring", Ink.ACCENT, 17)])
            return
        rows = self._selected_rows(drawing)
        holes = drawing.seen(posed, posed.holes)[0][rows]
        shapes: list[Shape] = [
            Areas(drawing.outlines(rows, posed), Ink.ACCENT, 0.15),
            Markers(holes, "ring", Ink.ACCENT, 15),
        ]
        self.canvas.show_overlay("selection", shapes)

    def _selected_rows(self, drawing: PartDrawing) -> Indexes:
        """The selected points, and the features of the selected callouts and datums."""
        part, rows = drawing.study.part, set(selected_points(self.document))
        for key, index in self.document.selection:
            entries: Sequence[Callout | Datum] = (
                part.callouts if key == "callout" else part.datums if key == "datum" else ()
            )
            rows.update(drawing.layout.rows[name] for entry in entries[index : index + 1] for name in entry.features)
        return np.array([row for row in sorted(rows) if row < len(drawing.rows)], dtype=np.intp)

    def _follow_selection(self) -> None:
        """A selected callout is shown alone, in its own frame. So it stays while one of its holes is selected."""
        drawing, selection, focus = self.drawing, self.document.selection, None
        if isinstance(drawing, DatumDrawing) and selection and not self.lags_behind():
            key, index = selection[0]
            focus = drawing.requirement_of_callout(index) if key == "callout" else self._focus if key == "row" else None
        if focus == self._focus or self.document.in_gesture:
            self._show_selection()
        else:
            self._focus, self._magnification = focus, None
            self._redraw()

    def _pick(self, key: RowKey | None, adding: bool) -> None:
        dialog = self.datums.dialog
        if key is not None and key[0] == SIDE:
            if isinstance(dialog, DatumDialog):
                dialog.take_edge(Sketch(self.document.draft).outline.straight_edges()[key[1]].tolist())
        elif dialog is not None:
            self.pick_row(key, key is None or not dialog.features.is_suggestion)
        elif self._symbol_under_mouse() is None:
            self.pick_row(key, adding)

    def _symbol_under_mouse(self) -> RowKey | None:
        drawing, posed = self.drawing, self._posed
        if not isinstance(drawing, DatumDrawing) or posed is None or self.lags_behind() or self.datums.dialog:
            return None
        return self.datums.symbol_at(drawing, posed, self.canvas.last_press)

    def _click(self) -> None:
        if (symbol := self._symbol_under_mouse()) is not None:
            self.document.select([symbol])

    def _edit_symbol(self) -> None:
        if (symbol := self._symbol_under_mouse()) is not None and symbol[0] != "row":
            QTimer.singleShot(0, self, partial(self.datums.edit, *symbol))

    def _point_tip(self, key: RowKey) -> str:
        if self.drawing is None or key[0] != "row":
            return ""
        solved = self.document.current
        return point_tip(self.drawing, key[1], solved.result if solved else None)

    def _take_answer(self) -> None:
        self._lag.setInterval(_FRAME_MILLISECONDS if self._is_overdue() else _QUICK_MILLISECONDS)
        self._asked_at = None
        if self._following:
            self._following = False
            self.playback.position = None
            self.playback.add(())
        self._redraw()

    def _add_pattern(self) -> None:
        dialog = PatternDialog(self, self.document.header.units)
        if run_dialog(dialog):
            draft, table = self.document.draft, plugin_for("align").tables[0]
            self.document.edit("Add hole pattern", table.with_inserted(draft, len(table.rows(draft)), dialog.rows()))

    def _enable_sheet(self) -> None:
        solved = self.document.current
        self.machinist.setEnabled(
            bool(solved and any(each.remedies for each in (solved.result, *solved.result.groups)))
        )

    def _export_sheet(self) -> None:
        from workbench.files.align.sheet_export import export_sheet

        solved, opened = self.document.current, self.document.opened
        stem = f"{opened.source.path.stem if opened.source else 'Part'} rework"
        if solved and (path := ask_to_save(self, "Export the machinist's sheet", _SHEET_FILTERS, stem)):
            attempt(self, partial(export_sheet, path, opened, solved.study, solved.result))

    # Alternatives

    def _list_sets(self) -> None:
        solved = self.document.current
        if self.document.in_gesture:
            return
        self.sets.clear()
        if solved is not None and (result := solved.result).alternatives:
            self.sets.addItem(f"Rework {words.holes(result.rework) if len(result.rework) <= 4 else 'the holes shown'}")
            for each in result.alternatives:
                spare = words.length(-each.max_error, self.document.header.units)
                self.sets.addItem(f"or {set_text(each.rework, result.rework)} ({spare} to spare)")
            self.sets.view().setMinimumWidth(self.sets.view().sizeHintForColumn(0) + 30)
        self._sets_slot.setVisible(self.sets.count() > 0)

    def _pick_set(self, index: int) -> None:
        if index and (solved := self.document.current) is not None:
            study, rework = solved.study, solved.result.alternatives[index - 1].rework
            work = partial(align_with, study.part, rework, study.options, found=solved.result)
            self.playback.go_to(None)
            self.document.run_side_job(
                "Aligning the part with the other set of holes.",
                Job(work, self.document.revise_result, partial(show_error, self)),
            )

    # The search

    def _begin_search(self) -> None:
        self.playback.reset()
        self._searched, self._following = self.document.study, True
        self._early_causes = ()

    def _hear(self, steps: list[Step]) -> None:
        if not self._early_causes:
            self._early_causes = next((step.causes for step in steps if isinstance(step, Bounds) and step.causes), ())
            if self._early_causes and not self.document.in_gesture:
                self._show()
        before = self.playback.count
        self.playback.add(steps)
        if self.playback.count == before or self.document.in_gesture or not self._has_search():
            return
        keeping_up = self.playback.position is None or self.playback.position == self._followed_to
        if keeping_up and self.search.isChecked() and self._keeps_up():
            self.playback.position = self._followed_to = len(self.playback.trials) - 1
            self._show()

    def _keeps_up(self) -> bool:
        return self.drawing is not None and len(self.drawing.rows) <= _MOST_FOLLOWED_HOLES

    def _has_search(self) -> bool:
        document = self.document
        fresh = self._searched is not None and document.study is not None and (document.busy or not document.outdated)
        return (
            fresh
            and len(self.playback.trials) > 1
            and (self._searched is document.study or self._searched == document.study)
        )

    def _in_playback(self) -> bool:
        return self.playback.position is not None and self._has_search()

    def _toggle_search(self) -> None:
        self.playback.go_to(None)

    def _show_search_panel(self) -> None:
        playback = self.playback
        if self.document.in_gesture:  # The canvas must not change its size under the mouse.
            if self._tree_state is not None:
                self._tree_state = None
                self.tree.show_scene(Scene(note="The search is shown again after the drag.", axes=None))
                self.tree.set_targets()
            return
        ready = self._has_search() and (self._keeps_up() or not self._following)
        self.search.setEnabled(ready)
        for widget in (self.tree, playback):
            widget.setVisible(ready and self.search.isChecked())
        current = playback.frame()[0] if self._in_playback() else None
        state = (id(self._searched), playback.count, current)
        if self.tree.isVisibleTo(self) and playback.trials and state != self._tree_state:
            self._tree_state = state
            # The tree grows as the playback plays. When it is paused, every trial can be clicked.
            shown = current + 1 if current is not None and playback.playing else len(playback.trials)
            scene = tree_scene(playback.trials, shown, current)
            if playback.count > len(playback.trials):
                scene = replace(scene, note=f"{len(playback.trials)} of {counted(playback.count, 'trial')} are shown.")
            self.tree.show_scene(scene)
            places = tree_places(playback.trials)[:shown]
            self.tree.set_targets(Targets(range(shown), places, np.add(places, (1000, 0))))

    def _pick_trial(self, index: int | None, _: bool) -> None:
        self.playback.go_to(index)

    def _trial_tip(self, index: int) -> str:
        return trial_tip(self.playback.trials[index], self.playback.count, self.document.header.units)
