"""A part with its regions and deviations magnified: as measured, as aligned, or at one trial of the search."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.align import Alignment, Pose, Trial
from workbench.align.layout import Layout, R
from workbench.align.part import layout_of
from workbench.align.placement import place
from workbench.align.result import Position
from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.figures import titled
from workbench.drawing.align.lens import Lens, half_widths, lens_for, outlines
from workbench.drawing.shapes import (
    Areas,
    Arrows,
    Bounds,
    Ink,
    Labels,
    Lines,
    Markers,
    Scene,
    Shape,
    bounds_of,
    joined,
    scale_note,
)
from workbench.files.align.study import AlignStudy

_FEW = 60  # More points in view than this get small marks, and only the bad ones their names.
_MOST_DETAILED = 120  # With more points, the state before and the lines from origins would be a haze.


@dataclass(frozen=True, eq=False)
class Posed:
    """One row a point, as offsets (n, 2) from its origin: where it is, and where it is once redrilled."""

    holes: Floats
    after: Floats
    errors: Floats
    redrilled: Flags
    allowances: Floats

    def toward(self, other: "Posed", share: float) -> "Posed":
        """`share` of the way to `other`, whose colors it has already."""
        holes = self.holes + share * (other.holes - self.holes)
        return replace(other, holes=holes, after=self.after + share * (other.after - self.after))


class PartDrawing:
    """`lens` may be an earlier study's, so that a region that is being dragged moves, and not its point."""

    def __init__(
        self, study: AlignStudy, units: str | None, pose: Pose | None = None, lens: Lens | None = None
    ) -> None:
        """`pose` is the aligned one, if known. It tells which lobe of an X-R or Y-R region to show."""
        self.study, self.units, self.layout = study, units, layout_of(study.part)
        self.lens = lens or lens_for(self.layout, place(study.part, study.options, pose or Pose()))
        self._pose = pose
        self.rows: Indexes = np.arange(len(self.layout.names))

    def posed(self, pose: Pose, redrilled: Mapping[str, Position] | None = None) -> Posed:
        placement = place(self.study.part, self.study.options, pose, redrilled)
        moved = np.zeros(len(self.rows), dtype=bool)
        moved[[self.layout.rows[name] for name in redrilled or ()]] = True
        holes, after = pose.apply(self.layout.measured) - placement.anchors, placement.positions - placement.anchors
        return Posed(holes, after, placement.errors, moved, placement.allowances)

    @cached_property
    def as_measured(self) -> Posed:
        return self.posed(Pose())

    @cached_property
    def _reach(self) -> Floats:
        """How far from its center a point may be drawn: well outside its zone, but not across the sheet."""
        return np.maximum(2.5 * self.lens.factor * half_widths(self.layout), 2.2 * self.lens.room)

    def seen(self, posed: Posed, offsets: Floats) -> tuple[Floats, Flags]:
        """Where `offsets` are drawn, and which were pulled in. A point within tolerance never is."""
        away = self.lens.seen(offsets) - self.lens.centers
        length = np.hypot(away[:, 0], away[:, 1])
        far = (length > self._reach) & (self.layout.errors(offsets, posed.allowances) > 0)
        away[far] *= (self._reach[far] / length[far])[:, None]
        return self.lens.centers + away, far

    @cached_property
    def _lies_askew(self) -> bool:
        """True if the part lay so far from the drawing's frame that its deviations as measured mean nothing."""
        return bool(self.seen(self.as_measured, self.as_measured.holes)[1].mean() > 0.6)

    @cached_property
    def bounds(self) -> Bounds:
        reach = np.maximum(1.2 * self.lens.factor * half_widths(self.layout), 0.9 * self.lens.room)[:, None]
        lobes = self.outlines(np.flatnonzero(self.layout.mirror.any(axis=1)))  # They can be far longer than wide.
        # The same for every scene, so that the view holds still while the search is played.
        states = [self.posed(self._pose)] if self._pose else []
        states += [] if states and self._lies_askew else [self.as_measured]
        holes = [self.seen(posed, posed.holes)[0] for posed in states]
        return bounds_of(np.concatenate([self.lens.centers - reach, self.lens.centers + reach, lobes, *holes]))

    def outlines(self, rows: Indexes, posed: Posed | None = None) -> Floats:
        return outlines(self.layout, self.lens, (posed or self.as_measured).allowances, rows)

    def measured_scene(self, note: str = "") -> Scene:
        note = note or "As measured, not aligned." + (" It lay far from the drawing's frame." * self._lies_askew)
        return self._scene(self.as_measured, [], self._points(self.as_measured), note)

    def aligned_scene(self, result: Alignment, *, before: bool = True) -> Scene:
        posed = self.posed(result.pose, result.redrilled)
        under: list[Shape] = []
        if before and not self._lies_askew and len(self.rows) <= _MOST_DETAILED:
            was, now = self.seen(self.as_measured, self.as_measured.holes)[0], self.seen(posed, posed.holes)[0]
            under = [
                Lines(joined(np.stack([was, now], axis=1)), Ink.FAINT),
                Markers(was, "ring", Ink.FAINT, 7, "As measured"),
            ]
        faulty = self._rows_of([name for name in result.size_faults if name in self.layout.rows])
        faults = Markers(self.lens.centers[faulty], "ring", Ink.WARN, 22, "Size out of limits")
        return self._scene(posed, under, [*self._points(posed), faults], "")

    def trial_scene(self, posed: Posed, trial: Trial) -> Scene:
        holes, _ = self.seen(posed, posed.holes)
        active = self._rows_of(trial.active)
        lit = Markers(self.seen(posed, posed.after)[0][active], "ring", Ink.WARN, 19, "Active")
        struck = Markers(holes[posed.redrilled], "cross", Ink.BAD, 17, "Struck out")
        return self._scene(posed, [], [*self._staying(posed), lit, struck], "")

    def _rows_of(self, names: Sequence[str]) -> Indexes:
        return np.array([self.layout.rows[name] for name in names], dtype=np.intp)

    def _staying(self, posed: Posed) -> list[Shape]:
        holes, far = self.seen(posed, posed.holes)
        out = (posed.errors > 0) & ~posed.redrilled
        size = 8 if len(self.rows) <= _FEW else 5
        return [
            Markers(holes[~out & ~posed.redrilled], "dot", Ink.GOOD, size, "In tolerance"),
            Markers(holes[out & ~far], "diamond", Ink.BAD, size + 1, "Out"),
            Markers(holes[out & far], "triangle", Ink.BAD, size + 1, "Out, beyond this scale"),
        ]

    def _points(self, posed: Posed) -> list[Shape]:
        moved = posed.redrilled
        old, new = self.seen(posed, posed.holes)[0][moved], self.seen(posed, posed.after)[0][moved]
        few = len(self.rows) <= _FEW
        return [
            *self._staying(posed),
            Areas(self.outlines(self.rows[moved], posed), Ink.BAD, 0.12),
            Arrows(old, new, Ink.BAD),
            Markers(old, "cross", Ink.BAD, 11 if few else 7, "Hole to redrill"),
            Markers(new[: len(new) if few else 0], "target", Ink.PLAIN, 15, "Its new place"),
        ]

    def _scene(self, posed: Posed, under: Sequence[Shape], over: Sequence[Shape], note: str) -> Scene:
        layout, lens = self.layout, self.lens
        shapes: list[Shape] = []
        if len(self.rows) <= _MOST_DETAILED:
            hung = np.flatnonzero(layout.origin >= 0)
            ties = joined(np.stack([lens.centers[layout.origin[hung]], lens.centers[hung]], axis=1))
            shapes.append(Lines(ties, Ink.FAINT, 0.6, dashed=True, legend="To its origin"))
        shapes.append(Areas(self.outlines(self.rows, posed), Ink.ZONE, 0.13, legend="Tolerance region"))
        if len(self.rows) <= _MOST_DETAILED:
            with_bonus = np.flatnonzero((layout.bonus > 0) & ~posed.redrilled)
            stated = outlines(layout, lens, posed.allowances - layout.bonus / 2, with_bonus)
            shapes.append(Areas(stated, Ink.ZONE, 0.22, outline=False, legend="Without its bonus"))
        corners = lens.centers + lens.factor * _shoulders(layout)
        marked = posed.redrilled | (posed.errors > 0)
        flagged, others = ([layout.names[row] for row in self.rows[rows].tolist()] for rows in (marked, ~marked))
        labels = [
            Labels(corners[marked], flagged, Ink.BAD, gap=4, bold=True, backed=len(self.rows) > _FEW, most=_FEW),
            Labels(corners[~marked], others, gap=4, most=_FEW),
        ]
        scale = scale_note("Regions and deviations", lens.factor)
        axes = (titled("x", self.units), titled("y", self.units))
        return Scene([*shapes, *under, *over, *labels], f"{note} {scale}".strip(), self.bounds, axes=axes)


def nominal_scene(rows: Sequence[Mapping[str, object]]) -> Scene:
    """The nominal places in a table that is not yet a part, such as a pattern that awaits its measurements."""
    names, places = [], []
    for row in rows:
        if isinstance(x := row.get("x_nom"), int | float) and isinstance(y := row.get("y_nom"), int | float):
            names.append(str(row.get("point", "")))
            places.append((x, y))
    xy = np.array(places, dtype=float).reshape(-1, 2)
    if not len(xy) or not np.isfinite(xy).all() or any(row.get("origin") not in (None, 0, "0") for row in rows):
        return Scene()
    shapes: list[Shape] = [Markers(xy, "ring", Ink.ZONE, 11, "Nominal place"), Labels(xy, names, gap=8, most=_FEW)]
    return Scene(shapes, "The regions are drawn once the table is complete.", axes=("x", "y"))


def _shoulders(layout: Layout) -> Floats:
    """(n, 2): from each nominal to where its name is written: at the corner of its region, or about there."""
    halves = (layout.high[:, :R] - layout.low[:, :R]) / 2
    round_reach = np.where(
        layout.mirror.any(axis=1), (layout.high - layout.low).min(axis=1) / 2, 0.72 * half_widths(layout)
    )
    return np.where(np.isfinite(halves).all(axis=1, keepdims=True), halves, round_reach[:, None])
