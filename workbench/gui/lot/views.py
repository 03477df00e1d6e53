"""The right-hand side of a lot's page: the scatter of all holes, one part, one hole, and the parts in order."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QSizePolicy, QTabWidget, QVBoxLayout, QWidget

from workbench.core.number_format import brief, with_unit
from workbench.drawing.align.datums import drawing_of
from workbench.drawing.lot import LotDrawing, hole_scene, run_points, run_scene
from workbench.drawing.shapes import Ink, Markers, Scene
from workbench.files.align.lot import LotRun
from workbench.gui.widgets.blocks_view import BlocksView
from workbench.gui.widgets.canvas import Canvas, Targets
from workbench.gui.widgets.controls import Magnifier, Strip, label, tipped
from workbench.reports.align.verdict import verdict as verdict_on
from workbench.reports.lot import report as reports

_NO_HOLES = "No hole was aligned. Open a part as a study to see its characteristics."


def _stacked(*widgets: QWidget) -> QWidget:
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget, int(isinstance(widget, Canvas)))
    return holder


class LotViews(QTabWidget):
    part_picked = Signal(int)
    hole_picked = Signal(int)
    part_opened = Signal(int)

    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self._run: LotRun | None = None
        self._drawing: LotDrawing | None = None
        self.part: int | None = None
        self.hole: int | None = None
        self.scatter, self.aligned = Canvas("Scatter of the lot"), Canvas("The part as aligned")
        self.single, self.trend = Canvas("Scatter of one hole"), Canvas("The parts in order")
        self.details = BlocksView()
        self.lot_magnifier, self.part_magnifier = Magnifier(), Magnifier()
        self.part_verdict = label(role="notice", wrap=True)
        self.open_button = tipped(QPushButton("Open as a study"), "To edit the part, or to print its own report")
        lot_strip, part_strip = Strip(), Strip()
        lot_strip.add_labeled("Magnify", self.lot_magnifier)
        lot_strip.addWidget(label("   Double-click a hole to see it alone.", "muted"))
        part_strip.add_labeled("Magnify", self.part_magnifier)
        part_strip.add_stretch()
        part_strip.addWidget(self.open_button)
        self.part_verdict.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._part_tab = _stacked(part_strip, self.part_verdict, self.aligned)
        self.addTab(_stacked(lot_strip, self.scatter), "Scatter")
        self.addTab(self._part_tab, "Part")
        self.addTab(self.single, "Hole")
        self.addTab(self.trend, "Trend")
        self.addTab(self.details, "Details")

        self.lot_magnifier.changed.connect(self._draw_scatter)
        self.part_magnifier.changed.connect(self._draw_part)
        self.open_button.clicked.connect(lambda: None if self.part is None else self.part_opened.emit(self.part))
        self.scatter.picked.connect(lambda hole, _: None if hole is None else self.hole_picked.emit(hole))
        self.scatter.double_clicked.connect(lambda hole: None if hole is None else self.show_hole(hole, turn=True))
        for canvas in (self.single, self.trend):
            canvas.picked.connect(lambda part, _: None if part is None else self.part_picked.emit(part))
            canvas.double_clicked.connect(lambda part: None if part is None else self.show_part(part, turn=True))
            canvas.tip = self._part_tip
        self.scatter.tip, self.aligned.tip = self._hole_tip, self._point_tip

    def show_run(self, run: LotRun | None) -> None:
        self._run = run if run and run.parts else None
        self.details.show_blocks(reports.notes(run) if run else [])
        self.open_button.setEnabled(self._run is not None)
        if run is None or not run.holes:
            self.part_verdict.setText("")
            self._drawing = None
            for canvas in (self.scatter, self.aligned, self.single, self.trend):
                canvas.show_scene(Scene(note=_NO_HOLES if self._run else "", axes=None))
                canvas.set_targets()
                canvas.show_overlay("selection", ())
            if self._run is not None:
                self.show_part(0, turn=True)
            return
        self.trend.show_scene(run_scene(run))
        self.trend.set_targets(Targets(range(len(run.parts)), run_points(run)))
        self.hole, self.part = min(self.hole or 0, len(run.holes) - 1), min(self.part or 0, len(run.parts) - 1)
        self._draw_scatter()
        self.show_hole(self.hole)
        self.show_part(self.part)

    def show_part(self, index: int, *, turn: bool = False) -> None:
        self.part = index
        self._draw_part()
        self._mark()
        if turn:
            self.setCurrentWidget(self._part_tab)

    def show_hole(self, index: int, *, turn: bool = False) -> None:
        self.hole = index
        if self._run is not None:
            hole = self._run.holes[index]
            self.single.show_scene(hole_scene(hole, self._run.units))
            self.single.zoom_to_fit()
            self.single.set_targets(Targets(hole.parts.tolist(), hole.offsets))
            self._mark()
        if turn:
            self.setCurrentWidget(self.single)

    def _draw_scatter(self) -> None:
        if self._run is not None and self._run.holes:
            drawing = self._drawing = LotDrawing(self._run)
            self.scatter.show_scene(drawing.scene(self.lot_magnifier.suggest(drawing.suggested_factor)))
            self.scatter.set_targets(Targets(drawing.holes, drawing.centers))

    def _draw_part(self) -> None:
        if self._run is None or self.part is None:
            return
        part, result = self._run.parts[self.part], self._run.alignments[self.part]
        units = part.opened.draft.get("units")
        verdict = verdict_on(part.study, result, units, "window")
        self.part_verdict.setText(f"{part.name}\n{verdict.word.upper()}: {verdict.sentence}")
        if not result.points:
            self.aligned.show_scene(Scene(note=_NO_HOLES, axes=None))
            self.aligned.set_targets()
            return
        magnification = drawing_of(part.study, units, result).magnification
        magnification = replace(magnification, factor=self.part_magnifier.suggest(magnification.factor))
        drawing = drawing_of(part.study, units, result, magnification)
        self.aligned.show_scene(drawing.aligned_scene(result))
        self.aligned.set_targets(Targets(range(len(magnification.centers)), magnification.centers))

    def _mark(self) -> None:
        """Ring the chosen part and hole wherever they show."""
        run, drawing = self._run, self._drawing
        if run is None or drawing is None or self.part is None or self.hole is None:
            return
        hole = run.holes[self.hole]
        for canvas, xy, size in (
            (self.scatter, drawing.centers[np.equal(drawing.holes, self.hole)], 30),
            (self.single, hole.offsets[hole.parts == self.part], 15),
            (self.trend, run_points(run)[[self.part]], 17),
        ):
            canvas.show_overlay("selection", [Markers(xy, "ring", Ink.ACCENT, size)])

    def _part_tip(self, index: int) -> str:
        return f"{self._run.parts[index].name}\n{self._run.alignments[index].verdict.capitalize()}" if self._run else ""

    def _hole_tip(self, index: int) -> str:
        if self._run is None:
            return ""
        table = reports.holes_table(self._run, [self._run.holes[index]])
        return "\n".join(f"{heading}: {cell}" for heading, cell in zip(table.headings, table.rows[0], strict=True))

    def _point_tip(self, index: int) -> str:
        if self._run is None or self.part is None:
            return ""
        point = self._run.alignments[self.part].points[index]
        error = with_unit(brief(point.error, 3, [0]), self._run.units)
        return f"{point.point}\nError{' once redrilled' * bool(point.redrill_at)}: {error}"
