"""A part with its regions and deviations magnified: as measured, as aligned, or at one trial of the search."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from workbench.align import Alignment, Edge, Pose, Trial
from workbench.align.layout import Layout, R
from workbench.align.part import layout_of
from workbench.align.placement import place
from workbench.align.result import Position
from workbench.core.arrays import Flags, Floats, Indexes, flags_at
from workbench.core.number_format import titled
from workbench.drawing.align.datum_features import datum_symbols, edge_lines
from workbench.drawing.align.magnification import Magnification, half_widths, magnification_for, outlines
from workbench.drawing.shapes import (
    Areas,
    Arrows,
    Bounds,
    DatumSymbols,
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
from workbench.files.section import is_number
from workbench.files.studies.align.outline import Outline
from workbench.files.studies.align.study import AlignStudy

_FEW = 60  # More points in view than this get small marks, and only the bad ones their names.
_SYMBOL_ROOM = 0.09  # Of the part's size, for a datum symbol beside it.
MOST_DETAILED = 120  # With more points, the state before and the lines from origins would be a haze.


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
    """`magnification` may be an earlier study's, so that a region that is being dragged moves, and not its point."""

    def __init__(
        self,
        study: AlignStudy,
        units: str | None,
        result: Alignment | None = None,
        magnification: Magnification | None = None,
    ) -> None:
        """`result` is the alignment, if known. It tells which lobe of an X-R or Y-R region to show."""
        self.study, self.units, self.layout = study, units, layout_of(study.part)
        self._result = result
        self._aligned: tuple[Alignment, Posed] | None = None
        self.rows: Indexes = np.arange(len(self.layout.names))
        self.magnification = magnification or self._suited_magnification()

    def _suited_magnification(self) -> Magnification:
        placed = place(self.study.part, self.study.options, self._result.pose if self._result else Pose())
        return magnification_for(placed.drawn, placed.nominals - placed.anchors, self.sizes, self._to_scale)

    @cached_property
    def sizes(self) -> Floats:
        """Half the width of each row's zone."""
        return half_widths(self.layout)

    @cached_property
    def outline(self) -> Floats:
        return _outline_lines(self.study.outline)

    @cached_property
    def _to_scale(self) -> Floats:
        """The points of all that is drawn with no magnification."""
        return np.concatenate([self.outline, edge_lines(self.study.part)])

    @cached_property
    def symbols(self) -> DatumSymbols:
        return datum_symbols(self.study.part, self.magnification, self.sizes)

    def posed_by(self, found: Alignment | Trial) -> Posed:
        return self._placed(found.pose, found.redrilled)

    def aligned(self, result: Alignment) -> Posed:
        """`posed_by`, worked out once for all that is drawn of one result."""
        if self._aligned is None or self._aligned[0] is not result:
            self._aligned = result, self.posed_by(result)
        return self._aligned[1]

    def _placed(self, pose: Pose, redrilled: Mapping[str, Position] | None = None) -> Posed:
        placement = place(self.study.part, self.study.options, pose, redrilled)
        moved = np.zeros(len(self.rows), dtype=bool)
        moved[[self.layout.rows[name] for name in redrilled or ()]] = True
        holes, after = pose.apply(self.layout.measured) - placement.anchors, placement.positions - placement.anchors
        return Posed(holes, after, placement.errors, moved, placement.allowances)

    @cached_property
    def as_measured(self) -> Posed:
        return self._placed(Pose())

    @cached_property
    def _reach(self) -> Floats:
        """How far from its center a point may be drawn: well outside its zone, but not across the sheet."""
        return np.maximum(2.5 * self.magnification.factor * self.sizes, 2.2 * self.magnification.room)

    def inside(self, offsets: Floats, posed: Posed) -> Flags:
        """Whether each of `offsets` (n, 2) lies in its row's zone."""
        return self.layout.errors(offsets, posed.allowances) <= 0

    def seen(self, posed: Posed, offsets: Floats) -> tuple[Floats, Flags]:
        """Where `offsets` are drawn, and which were pulled in. A point within tolerance never is."""
        away = self.magnification.seen(offsets) - self.magnification.centers
        length = np.hypot(away[:, 0], away[:, 1])
        if (far := length > self._reach).any():
            far &= ~self.inside(offsets, posed)
            away[far] *= (self._reach[far] / length[far])[:, None]
        return self.magnification.centers + away, far

    @cached_property
    def _lies_askew(self) -> bool:
        """True if the part lay so far from the drawing's frame that its deviations as measured mean nothing."""
        return bool(self.seen(self.as_measured, self.as_measured.holes)[1].mean() > 0.6)

    @cached_property
    def bounds(self) -> Bounds:
        return self._extent()

    def keep_view_of(self, last: "PartDrawing") -> None:
        """During a drag the view holds still, so it is not worked out anew."""
        self.bounds, self._lies_askew = last.bounds, last._lies_askew

    def _extent(self) -> Bounds:
        reach = np.maximum(1.2 * self.magnification.factor * self.sizes, 0.9 * self.magnification.room)[:, None]
        lobes = self.outlines(np.flatnonzero(self.layout.mirror.any(axis=1)))  # They can be far longer than wide.
        # The same for every scene, so that the view holds still while the search is played.
        states = [self.aligned(self._result)] if self._result else []
        states += [] if states and self._lies_askew else [self.as_measured]
        holes = [self.seen(posed, posed.holes)[0] for posed in states]
        held = np.concatenate(
            [self.magnification.centers - reach, self.magnification.centers + reach, lobes, self._to_scale, *holes]
        )
        left, bottom, right, top = bounds_of(held)
        letters = self.symbols.xy + _SYMBOL_ROOM * max(right - left, top - bottom) * self.symbols.outward
        return bounds_of(np.concatenate([[(left, bottom), (right, top)], letters]))

    def outlines(self, rows: Indexes, posed: Posed | None = None) -> Floats:
        return outlines(self.layout, self.magnification, (posed or self.as_measured).allowances, rows)

    def measured_scene(self, note: str = "") -> Scene:
        note = note or "As measured, not aligned." + (" It lay far from the drawing's frame." * self._lies_askew)
        return self._scene(self.as_measured, [], self._points(self.as_measured), note)

    def aligned_scene(self, result: Alignment, *, before: bool = True) -> Scene:
        posed = self.aligned(result)
        under: list[Shape] = []
        if before and not self._lies_askew and len(self.rows) <= MOST_DETAILED:
            was, now = self.seen(self.as_measured, self.as_measured.holes)[0], self.seen(posed, posed.holes)[0]
            moved = (was != now).any(axis=1)
            under = [
                Lines(joined(np.stack([was, now], axis=1)), Ink.FAINT),
                Markers(was[moved], "ring", Ink.FAINT, 7, self.before_legend),
            ]
        faulty = self.rows_of([name for name in result.size_faults if name in self.layout.rows])
        faults = Markers(self.magnification.centers[faulty], "ring", Ink.WARN, 22, "Size out of limits")
        opened = [each.point for each in result.remedies if each.method != "plug" and each.point in self.layout.rows]
        return self._scene(posed, under, [*self._points(posed, self.rows_of(opened)), faults], "")

    @property
    def before_legend(self) -> str:
        return "As measured"

    def trial_scene(self, posed: Posed, trial: Trial) -> Scene:
        holes, _ = self.seen(posed, posed.holes)
        active = self.rows_of(trial.active)
        lit = Markers(self.seen(posed, posed.after)[0][active], "ring", Ink.WARN, 19, "Active")
        struck = Markers(holes[posed.redrilled], "cross", Ink.BAD, 17, "Struck out")
        return self._scene(posed, [], [*self._staying(posed), lit, struck], "")

    def rows_of(self, names: Sequence[str]) -> Indexes:
        return np.array([self.layout.rows[name] for name in names], dtype=np.intp)

    def _flags(self, rows: Indexes | list[int]) -> Flags:
        return flags_at(len(self.rows), rows)

    def _staying(self, posed: Posed) -> list[Shape]:
        holes, far = self.seen(posed, posed.holes)
        out = (posed.errors > 0) & ~posed.redrilled
        size = 8 if len(self.rows) <= _FEW else 5
        return [
            Markers(holes[~out & ~posed.redrilled], "dot", Ink.GOOD, size, "In tolerance"),
            Markers(holes[out & ~far], "diamond", Ink.BAD, size + 1, "Out"),
            Markers(holes[out & far], "triangle", Ink.BAD, size + 1, "Out, beyond this scale"),
        ]

    def _points(self, posed: Posed, to_open: Indexes | None = None) -> list[Shape]:
        opened = posed.redrilled & self._flags([] if to_open is None else to_open)
        moved = posed.redrilled & ~opened
        holes, after = self.seen(posed, posed.holes)[0], self.seen(posed, posed.after)[0]
        old, new = holes[moved], after[moved]
        few = len(self.rows) <= _FEW
        return [
            *self._staying(posed),
            Areas(self.outlines(self.rows[moved], posed), Ink.BAD, 0.12),
            Areas(self.outlines(self.rows[opened], posed), Ink.WARN, 0.12),
            Lines(joined(np.stack([holes[opened], after[opened]], axis=1)), Ink.WARN, 0.8, dashed=True),
            Markers(holes[opened], "target", Ink.WARN, 15 if few else 9, "Hole to ream or bore"),
            Arrows(old, new, Ink.BAD),
            Markers(old, "cross", Ink.BAD, 11 if few else 7, "Hole to redrill"),
            Markers(new[: len(new) if few else 0], "target", Ink.PLAIN, 15, "Its new place"),
        ]

    def _zone_shapes(self, posed: Posed) -> list[Shape]:
        shapes: list[Shape] = [Areas(self.outlines(self.rows, posed), Ink.ZONE, 0.13, legend="Tolerance region")]
        if len(self.rows) <= MOST_DETAILED:
            with_bonus = np.flatnonzero((self.layout.bonus > 0) & ~posed.redrilled)
            stated = outlines(self.layout, self.magnification, posed.allowances - self.layout.bonus / 2, with_bonus)
            shapes.append(Areas(stated, Ink.ZONE, 0.22, outline=False, legend="Without its bonus"))
        return shapes

    def _annotations(self, posed: Posed) -> list[Shape]:
        return [self.symbols]

    def _shoulders(self) -> Floats:
        return _shoulders(self.layout)

    def _scene(self, posed: Posed, under: Sequence[Shape], over: Sequence[Shape], note: str) -> Scene:
        layout, magnification = self.layout, self.magnification
        shapes: list[Shape] = [Lines(self.outline, Ink.FAINT), Lines(edge_lines(self.study.part), Ink.PLAIN, 1.6)]
        if len(self.rows) <= MOST_DETAILED:
            hung = np.flatnonzero(layout.origin >= 0)
            ties = joined(np.stack([magnification.centers[layout.origin[hung]], magnification.centers[hung]], axis=1))
            shapes.append(Lines(ties, Ink.FAINT, 0.6, dashed=True, legend="To its origin"))
        shapes += self._zone_shapes(posed)
        corners = magnification.centers + magnification.factor * self._shoulders()
        marked = posed.redrilled | (posed.errors > 0)
        flagged, others = ([layout.names[row] for row in self.rows[rows].tolist()] for rows in (marked, ~marked))
        labels = [
            Labels(corners[marked], flagged, Ink.BAD, gap=4, bold=True, backed=len(self.rows) > _FEW, most=_FEW),
            Labels(corners[~marked], others, gap=4, most=_FEW),
        ]
        scale = scale_note("Regions and deviations", magnification.factor)
        axes = (titled("x", self.units), titled("y", self.units))
        return Scene(
            [*shapes, *under, *over, *self._annotations(posed), *labels],
            f"{note} {scale}".strip(),
            self.bounds,
            axes=axes,
        )


@lru_cache(maxsize=4)  # Every step of a drag makes a new drawing.
def _outline_lines(outline: Outline) -> Floats:
    return joined(outline.paths())


def nominal_places(rows: Sequence[Mapping[str, object]]) -> dict[int, Position]:
    """By row, the nominal places in a table that is not yet a part. There are none if some count from an origin."""
    if any(row.get("origin") not in (None, 0, "0") for row in rows):
        return {}
    places = {index: (row.get("x_nom"), row.get("y_nom")) for index, row in enumerate(rows)}
    return {index: cast(Position, place) for index, place in places.items() if all(map(is_number, place))}


def nominal_scene(rows: Sequence[Mapping[str, object]], outline: Outline, edges: Sequence[Edge] = ()) -> Scene:
    """What can be drawn of a study that is not yet complete, such as a pattern that awaits its measurements."""
    places = nominal_places(rows)
    if not (places or outline.edges or outline.circles or edges):
        return Scene()
    xy = np.array(list(places.values()), dtype=float).reshape(-1, 2)
    shapes: list[Shape] = [
        Markers(xy, "ring", Ink.ZONE, 11, "Nominal place"),
        Lines(_outline_lines(outline), Ink.FAINT),
        Lines(joined([edge.nominal for edge in edges]), Ink.PLAIN, 1.6),
        Labels(xy, [str(rows[index].get("point", "")) for index in places], gap=8, most=_FEW),
    ]
    return Scene(shapes, "The regions are drawn once the table is complete.", axes=("x", "y"))


def _shoulders(layout: Layout) -> Floats:
    """(n, 2): from each nominal to where its name is written: at the corner of its region, or about there."""
    halves = (layout.high[:, :R] - layout.low[:, :R]) / 2
    round_reach = np.where(
        layout.mirror.any(axis=1), (layout.high - layout.low).min(axis=1) / 2, 0.72 * half_widths(layout)
    )
    return np.where(np.isfinite(halves).all(axis=1, keepdims=True), halves, round_reach[:, None])
