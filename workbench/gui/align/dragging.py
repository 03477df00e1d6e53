"""Dragging a region on the canvas: which one the mouse has, its grips, and each step as an edit of its row."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Qt

from workbench.align import Alignment
from workbench.core.plane import dot
from workbench.drawing.align.datums import DatumDrawing, ZoneGrip
from workbench.drawing.align.part import PartDrawing, Posed
from workbench.files.draft import value_at, with_value
from workbench.files.studies.align.study import REGION_COLUMNS, AlignStudy, region_kind
from workbench.gui.align.picking import selected_points
from workbench.gui.align.regions import Grip, Point, dragged, grips, resized
from workbench.gui.study.document import Document
from workbench.gui.study.table.spec import Row
from workbench.gui.widgets.canvas import Canvas, Drag, Handle
from workbench.gui.widgets.controls import SnapStep
from workbench.gui.widgets.typing_in import text_of

_MOST_LOOSE = 200  # On a denser part, a drag pans unless it starts in the selected region.
_Cursor = Qt.CursorShape


@dataclass(frozen=True)
class _Held:
    row: int
    grip: Grip
    zone: ZoneGrip | None = None  # Under callouts, the bound of a round zone or a strip.

    @property
    def place(self) -> tuple[str, int]:
        """The entry of the study that the drag edits."""
        return ("row", self.row) if self.zone is None or self.zone.callout is None else ("callout", self.zone.callout)


class RegionDragger(QObject):
    def __init__(self, document: Document[AlignStudy, Alignment], canvas: Canvas, snap: SnapStep) -> None:
        super().__init__(canvas)
        self._document, self._canvas, self._snap = document, canvas, snap
        self._drawing: PartDrawing | None = None
        self._posed: Posed | None = None
        self._held: tuple[_Held, Row] | None = None
        self._readout = ""
        canvas.body_at = self._region_at
        canvas.clicked.connect(self._select_region)
        canvas.dragged.connect(self._step)
        canvas.dropped.connect(self._drop)
        canvas.drag_aborted.connect(document.abort_gesture)

    def follow(self, drawing: PartDrawing | None, posed: Posed | None = None) -> None:
        """What the canvas now shows; None while it shows nothing that can be dragged."""
        self._drawing, self._posed = drawing, posed
        if self._document.in_gesture:  # With the region that it speaks of, which also saves a repaint.
            self._canvas.set_readout(self._readout)
        rows = selected_points(self._document)
        if drawing is None or posed is None or len(rows) != 1 or rows[0] >= len(drawing.rows):
            self._canvas.set_handles(())
            return
        row, handles = rows[0], []
        x, y = drawing.magnification.nominal[row].tolist()
        for held, at in _grips(drawing, posed, row):
            place = drawing.magnification.seen(np.array([at]), np.array([row]))[0].tolist()
            outward = held.zone.outward if held.zone else complex(at[0] - x, at[1] - y)
            handles.append(Handle(held, place[0], place[1], cursor=_cursor(outward.real, outward.imag)))
        self._canvas.set_handles(handles)

    def _select_region(self, x: float, y: float) -> None:
        """A click that found no hole may still lie in a region."""
        if not self._document.selection and (held := self._region_at(x, y)) is not None:
            self._document.select([("row", held.row)])

    def _offsets(self, drawing: PartDrawing, place: Point) -> np.ndarray:
        """(n, 2): a place on the canvas as each region sees it, from its origin and unmagnified."""
        offsets: np.ndarray = (
            drawing.magnification.nominal + (place - drawing.magnification.centers) / drawing.magnification.factor
        )
        return offsets

    def _region_at(self, x: float, y: float) -> _Held | None:
        drawing, posed = self._drawing, self._posed
        if drawing is None or posed is None:
            return None
        offsets = self._offsets(drawing, (x, y))
        same_lobe = (
            drawing.layout.nominal_near(offsets) == drawing.layout.nominal_near(drawing.magnification.nominal)
        ).all(axis=1)
        inside = np.flatnonzero(drawing.inside(offsets, posed) & same_lobe)
        if len(drawing.rows) > _MOST_LOOSE:
            inside = np.intersect1d(inside, selected_points(self._document)).astype(np.intp)
        return _Held(int(inside[drawing.sizes[inside].argmin()]), ()) if len(inside) else None

    def _step(self, drag: Drag) -> None:
        document, drawing = self._document, self._drawing
        if drag.first:
            self._held = None
            if isinstance(drag.key, _Held) and drawing is not None and document.study_is_current:
                self._held = drag.key, value_at(document.draft, drag.key.place)
                self._snap.suggest_for(float(drawing.sizes[drag.key.row]))
                document.select([("row", drag.key.row)])
        if self._held is None or drawing is None:
            return
        held, before = self._held
        start, now = (tuple(self._offsets(drawing, place)[held.row].tolist()) for place in (drag.start, drag.now))
        if held.zone is None:
            row = dragged(before, held.grip, start, now, self._snap.snapped)
        else:
            row = resized(before, dot(held.zone.outward, complex(*now) - complex(*start)), self._snap.snapped)
        document.gesture(with_value(document.draft, held.place, row))
        kind = region_kind(row)
        keys = [key for key in (REGION_COLUMNS[kind] if kind else ()) if key in row]
        lines = [
            f"{key.replace('_', ' ')}  {text_of(row[key])}"
            + (f"  (was {text_of(before[key])})" * (row[key] != before[key]))
            for key in keys
        ]
        self._readout = "\n".join(
            [
                f"Hole {drawing.layout.names[held.row]}"
                if held.place[0] == "row"
                else f"Callout {row.get('name', held.place[1] + 1)}",
                *lines,
            ]
        )

    def _drop(self) -> None:
        if self._held is not None:
            self._document.end_gesture("Resize region" if self._held[0].grip else "Move region")
        self._held = None


def _grips(drawing: PartDrawing, posed: Posed, row: int) -> list[tuple[_Held, Point]]:
    found = []
    if isinstance(drawing, DatumDrawing):
        found = [
            (_Held(row, ("radius",), zone), (zone.place.real, zone.place.imag))
            for zone in drawing.zone_grips(row, posed)
        ]
        if not drawing.has_own_grips(row):
            return found
    x, y = drawing.magnification.nominal[row].tolist()
    own = grips(drawing.study.part.points[row].region, (x, y), float(posed.allowances[row]))
    return found + [(_Held(row, grip), at) for grip, at in own]


def _cursor(across: float, up: float) -> Qt.CursorShape:
    if abs(across) > 2 * abs(up) or abs(up) > 2 * abs(across):
        return _Cursor.SizeHorCursor if abs(across) > abs(up) else _Cursor.SizeVerCursor
    return _Cursor.SizeBDiagCursor if across * up > 0 else _Cursor.SizeFDiagCursor
