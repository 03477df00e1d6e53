"""A part's outline from a DXF drawing: whose it is, to what scale, and where its origin lies."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from workbench.core.arrays import Floats
from workbench.core.figures import brief, decimals_for, with_unit
from workbench.core.progress import Progress
from workbench.core.words import counted
from workbench.drawing.mechanism.parts import material, rings_of
from workbench.drawing.shapes import Areas, Ink, Markers, Scene, Shape
from workbench.files.disk import errors_prefixed_with, read_bytes
from workbench.files.dxf.loops import Loop, Outlines, Vertex, read_outlines
from workbench.files.mechanism.study import parse_loop
from workbench.files.tables.headings import MILLIMETERS
from workbench.gui.jobs import Job
from workbench.gui.mechanism import edits
from workbench.gui.study.document import Document
from workbench.gui.study.table.names import unused_name
from workbench.gui.theme import plain_tip
from workbench.gui.widgets.canvas import Canvas
from workbench.gui.widgets.controls import label
from workbench.gui.widgets.dialogs import ask_to_open, show_error
from workbench.gui.widgets.typing_in import typed_number
from workbench.mechanism.preview import ring_of

_DIGITS = 10  # Of the outline's size. They keep every joint smooth, and spare the table the noise of a float.
_MOST_CENTERS = 30
_UNIT_NOTES = {"mm": "The drawing is in mm.", "in": "The drawing is in inches.", None: "The drawing names no unit."}
_NO_TOLERANCES = "It comes as plain numbers. For a tolerance, type a parameter's name over one under Outlines."
_PREVIEW_STEP = 2.0  # Degrees.


def _read(path: Path, _: Progress[Any]) -> tuple[Outlines, Floats]:
    """With its rings, to be drawn."""
    with errors_prefixed_with(path):
        outlines = read_outlines(read_bytes(path)[0])
        rings = [(ring_of(parse_loop(loop.as_table()), _PREVIEW_STEP), loop.hole) for loop in outlines.loops]
    return outlines, rings_of(material(rings))


def placed(loop: Loop, origin: tuple[float, float], scale: float, decimals: int) -> Loop:
    """A loop from `origin`, scaled and rounded."""

    def length(value: float) -> float:
        return round(value * scale, decimals) + 0.0

    if loop.circle:
        x, y, radius = loop.circle
        return Loop((length(x - origin[0]), length(y - origin[1]), length(radius)), (), loop.hole)
    corners, path = [(length(each.x - origin[0]), length(each.y - origin[1])) for each in loop.path], []
    for vertex, corner, following in zip(loop.path, corners, corners[1:] + corners[:1], strict=True):
        # Rounding must not leave a half circle too small to join its ends.
        least = math.dist(corner, following) / 2
        bend = vertex.radius and math.copysign(max(abs(length(vertex.radius)), least), vertex.radius)
        path.append(Vertex(*corner, bend, vertex.large))
    return Loop(None, tuple(path), loop.hole)


def import_outline(parent: QWidget, document: Document[Any, Any]) -> None:
    for path in ask_to_open(parent, "Import a part's outline", ["DXF drawing (*.dxf *.DXF)"]):

        def ask(found: tuple[Outlines, Floats], name: str = path.stem) -> None:
            OutlineDialog(parent, document, name, *found).open()

        document.run_errand(f"Reading {path.name}.", Job(partial(_read, path), ask, partial(show_error, parent)))


class OutlineDialog(QDialog):
    def __init__(
        self, parent: QWidget, document: Document[Any, Any], name: str, outlines: Outlines, rings: Floats
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import an outline")
        self._document, self._outlines, self._rings = document, outlines, rings
        self._low, self._high = np.nanmin(rings, axis=0), np.nanmax(rings, axis=0)
        self.canvas, self.size_note = Canvas("The outline"), label(role="muted", wrap=True)
        self.part, self.origin = self._part_choices(name), self._origin_choices()
        own, wanted = MILLIMETERS.get(outlines.units or ""), MILLIMETERS.get(document.header.units or "")
        self.scale = QLineEdit(brief(own / wanted, 15) if own and wanted else "1")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = self.buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setDefault(True)
        form = QFormLayout()
        for text, control in (("Part", self.part), ("Its origin", self.origin), ("Scale", self.scale)):
            control.setAccessibleName(text)
            form.addRow(label(text), control)
        form.addRow("", self.size_note)
        form.addRow("", label(_NO_TOLERANCES, "muted", wrap=True))
        layout = QVBoxLayout(self)
        layout.addWidget(self.canvas, 1)
        layout.addLayout(form)
        if warnings := outlines.warnings:
            note = label(" ".join(warnings[:3]) + " …" * (len(warnings) > 3), "notice", wrap=True)
            note.setToolTip(plain_tip("\n".join(warnings)))
            layout.addWidget(note)
        layout.addWidget(self.buttons)
        self.resize(640, 560)
        self.origin.currentIndexChanged.connect(self._show)
        self.scale.textChanged.connect(self._show)
        self.buttons.accepted.connect(self._apply)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self._show()

    def _part_choices(self, stem: str) -> QComboBox:
        combo, names = QComboBox(), edits.part_names(self._document.draft)
        new = unused_name(stem, names)
        combo.addItem(f"A new part, “{new}”", new)
        for name in dict.fromkeys(names):
            combo.addItem(f"Replace the outline of “{name}”", name)
        for table, row in self._document.selection[:1]:
            if table == "part" and row < len(names):
                combo.setCurrentIndex(max(combo.findData(names[row]), 0))
        return combo

    def _origin_choices(self) -> QComboBox:
        x, y = ((self._low + self._high) / 2).tolist()
        self._origins, combo = [(0.0, 0.0), (x, y)], QComboBox()
        combo.addItems(["The drawing's origin", "The middle of the outline"])
        for x, y, radius in [loop.circle for loop in self._outlines.loops if loop.circle][:_MOST_CENTERS]:
            self._origins.append((x, y))
            combo.addItem(f"The center of the Ø{brief(2 * radius, 5)} circle at ({brief(x, 5)}, {brief(y, 5)})")
        # An outline that lies off the origin of its sheet was hardly drawn about its pivot. Its one bore is that.
        if (self._low > 0).any() or (self._high < 0).any():
            bores = [loop.circle[:2] for loop in self._outlines.loops if loop.circle and loop.hole]
            known = len(bores) == 1 and bores[0] in self._origins[2:]
            combo.setCurrentIndex(self._origins.index(bores[0], 2) if known else 1)
        return combo

    def _factor(self) -> float | None:
        number = typed_number(self.scale.text())
        return number if number is not None and 1e-6 <= number <= 1e6 else None

    def _show(self) -> None:
        factor, origin = self._factor(), np.array(self._origins[self.origin.currentIndex()])
        self.import_button.setEnabled(factor is not None)
        if factor is None:
            self.size_note.setText("The scale is a number above 0.")
            return
        shapes: list[Shape] = [
            Areas((self._rings - origin) * factor, Ink.ZONE, 0.2),
            Markers(np.zeros((1, 2)), "target", Ink.ACCENT, 19, "The part's origin"),
        ]
        self.canvas.show_scene(Scene(shapes))
        loops, (width, height) = self._outlines.loops, (self._high - self._low) * factor
        size = with_unit(f"{brief(width, 5)} × {brief(height, 5)}", self._document.header.units)
        holes, edges = sum(loop.hole for loop in loops), sum(len(loop.path) or 1 for loop in loops)
        unit = _UNIT_NOTES[self._outlines.units]
        self.size_note.setText(
            f"{unit} The part will be {size}, with {counted(edges, 'edge')} and {counted(holes, 'hole')}."
        )

    def _apply(self) -> None:
        factor, origin = self._factor(), self._origins[self.origin.currentIndex()]
        assert factor is not None
        decimals = decimals_for(float((self._high - self._low).max()) * factor, _DIGITS)
        loops = [placed(loop, origin, factor, decimals).as_table() for loop in self._outlines.loops]
        document, name = self._document, self.part.currentData()
        document.edit("Import outline", edits.with_outline(document.draft, name, loops))
        if (view := self.parentWidget()) is not None:
            view.setFocus()  # Or the table that comes to the front gives its filter the keys, and Ctrl+Z with them.
        document.select([("part", edits.part_names(document.draft).index(name))])  # To be placed, which comes next.
        self.accept()
