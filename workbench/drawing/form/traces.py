"""Lines and circles: the features in place with their deviations magnified, and each one unrolled."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.number_format import titled
from workbench.drawing.form.base import (
    BINS,
    CLIPPED,
    DOTTED,
    THINNED,
    FormDrawing,
    chart_scene,
    extremes,
    plan_axes,
    spread,
    together,
)
from workbench.drawing.shapes import Ink, Labels, Lines, Markers, Scene, Shape, joined, magnification, scale_note
from workbench.files.studies.form.study import FormStudy
from workbench.form import CircleZone, Evaluation, LineZone

_FULLY_DRAWN = 4  # More features than this share the stretches.
_FEWEST_BINS = 24
_CROWD = 50  # So many features are each small, and get plainer outlines.


@dataclass(frozen=True)
class Trace:
    """One feature, unrolled. A station is a length along a line, or an angle in radians round a circle."""

    zone: LineZone | CircleZone
    xy: Floats

    def unrolled(self, points: Indexes | slice = slice(None)) -> tuple[Floats, Floats]:
        """The stations and deviations of some of the feature's points."""
        xy = self.xy[points]
        if isinstance(self.zone, CircleZone):
            stations = np.arctan2(xy[:, 1] - self.zone.center[1], xy[:, 0] - self.zone.center[0]) % (2 * np.pi)
        else:
            stations = (xy - self.zone.point) @ self.heading
        return stations, self.zone.deviations(xy)

    @property
    def heading(self) -> Floats:
        turn = math.radians(self.zone.direction) if isinstance(self.zone, LineZone) else 0
        return np.array([math.cos(turn), math.sin(turn)])

    def placed(self, stations: Floats, deviations: Floats | float, factor: float | None) -> Floats:
        """(n, 2) on the part, with deviations times `factor`; or if that is None, on the profile chart."""
        stations, deviations = np.broadcast_arrays(stations, deviations)
        if isinstance(self.zone, LineZone):
            if factor is None:
                # From the part's origin, so that a level line's profile reads in x, and an upright one's in y.
                return np.column_stack([stations + self.heading @ self.zone.point, deviations])
            left = self.heading[::-1] * (-1, 1)
            return np.outer(stations, self.heading) + np.outer(deviations * factor, left) + self.zone.point
        if factor is None:
            return np.column_stack([np.degrees(stations), deviations])
        radii = np.maximum(self.zone.probed_radius + deviations * factor, 0)
        return np.column_stack([radii * np.cos(stations), radii * np.sin(stations)]) + self.zone.center


@dataclass(frozen=True, eq=False)
class _Drawn:
    """The points of a feature that are worth drawing, in order along it, and the stations that its zone spans."""

    points: Indexes
    count: int
    span: Floats
    closed: bool


class TraceDrawing(FormDrawing):
    def __init__(self, study: FormStudy, evaluation: Evaluation, shown: Sequence[int] | None = None) -> None:
        super().__init__(study, evaluation, shown)
        zones = evaluation.lines or evaluation.circles
        self.is_wide = bool(evaluation.lines)
        self.traces = {index: Trace(zones[index], evaluation.features[index].xy) for index in self.shown}
        bins = max(BINS * _FULLY_DRAWN // max(len(self.traces), _FULLY_DRAWN), _FEWEST_BINS)
        self._drawn = {index: self._thinned(index, bins) for index in self.traces}

    def only(self, index: int) -> "TraceDrawing":
        """It shares the thinning of a long scan, which is the slow part."""
        if len(self.traces) > _FULLY_DRAWN:
            return TraceDrawing(self.study, self.evaluation, [index])
        alone = copy.copy(self)
        alone.shown = (index,)
        alone.traces, alone._drawn = {index: self.traces[index]}, {index: self._drawn[index]}
        return alone

    def _thinned(self, index: int, bins: int) -> _Drawn:
        trace, feature = self.traces[index], self.evaluation.features[index]
        points = self._counted(index)
        stations, deviations = trace.unrolled(points if len(feature.left_out) else slice(None))
        count, (first, last) = len(points), (stations.min(), stations.max())
        if count > 2 * bins:
            kept = np.union1d(
                extremes(stations, deviations, bins), np.searchsorted(points, spread(trace.zone.touching))
            )
            points, stations = points[kept], stations[kept]
        order = np.argsort(stations, kind="stable")
        if isinstance(trace.zone, LineZone):
            margin = 0.03 * (last - first)
            return _Drawn(points[order], count, np.array([first - margin, last + margin]), False)
        gaps = np.diff(stations[order], append=stations[order[0]] + 2 * np.pi)
        start = (int(gaps.argmax()) + 1) % len(order)
        closed = gaps.max() < min(3 * 2 * np.pi / len(order), np.pi) or trace.zone.arc > 345
        ends = (0, 2 * np.pi) if closed else stations[order[start]] + np.array([0, 2 * np.pi - gaps.max()])
        span = np.linspace(ends[0], ends[1], 181 if len(self.traces) < _CROWD else 37)
        if not closed and span[-1] > 2 * np.pi:  # An arc through zero starts at a negative angle.
            span -= 2 * np.pi
        return _Drawn(points[order if closed else np.roll(order, -start)], count, span, bool(closed))

    def _parallels_gap(self) -> float | None:
        """The distance between the datum and the measured line, if both are shown and are to be parallel."""
        if not len(self.evaluation.lines) == len(self.traces) == 2 or (self.evaluation.options.angle or 0) % 180:
            return None
        datum, measured = self.evaluation.lines
        return abs(float(datum.deviations(np.array([measured.point]))[0]))

    def magnification(self) -> float:
        factors = []
        for index, trace in self.traces.items():
            length = float(np.ptp(self._drawn[index].span))
            room = 0.5 * min(length, 1) * trace.zone.probed_radius if isinstance(trace.zone, CircleZone) else length / 5
            room = max(room, (self._parallels_gap() or 0) / 2)
            if self._height(index):
                factors.append(magnification(self._height(index), room))
        return min(factors, default=1.0)

    def positions(self, index: int, points: Indexes, factor: float | None) -> Floats:
        trace = self.traces[index]
        stations, deviations = trace.unrolled(points)
        return trace.placed(self._within_span(index, stations), self._near(index, deviations), factor)

    def visible(self, index: int) -> Indexes:
        return np.concatenate([self._drawn[index].points, spread(self.evaluation.features[index].left_out)])

    def scene(self, factor: float | None) -> Scene:
        shapes = [*self._zones(factor), *self._points(factor)]
        notes = [] if factor is None else [scale_note("Deviations", factor)]
        if any(len(drawn.points) < drawn.count for drawn in self._drawn.values()):
            notes.append(THINNED)
        if self._is_clipped():
            notes.append(CLIPPED)
        if factor is None:
            along = "Angle (°)" if self.evaluation.circles else titled("Along the line", self.study.units)
            return chart_scene(shapes, notes, along, self.study.units)
        left, bottom, right, top = Scene(shapes).extent()
        room = 0.05 * (top - bottom)  # for the labels
        # Parallels stay parallel when stretched, and two short ones far apart would else be specks.
        stretched = self._parallels_gap() is not None
        if stretched:
            notes.append("The axes' scales differ.")
        bounds = (left, bottom - room, right, top + room)
        return Scene([*shapes, *self._titles(factor)], " ".join(notes), bounds, not stretched, plan_axes(self.study))

    def _zones(self, factor: float | None) -> list[Shape]:
        bounds = []
        limits, fitted, datums = (list[Floats]() for _ in range(3))
        for index, trace in self.traces.items():
            zone, span = trace.zone, self._drawn[index].span
            bounds.append((index, trace.placed(span, zone.low, factor), trace.placed(span, zone.high, factor)))
            is_datum = index == 0 and len(self.evaluation.lines) == 2
            (datums if is_datum else fitted).append(trace.placed(span, 0.0, factor))
            limits += [trace.placed(span, offset, factor) for offset in self._limits_in_sight(index)]
        return [
            *self._zone_shapes(bounds, 1.5 if len(self.traces) < _CROWD else 1),
            Lines(joined(limits), Ink.PLAIN, dashed=True, legend=self._tolerance_legend()),
            Lines(joined(fitted), Ink.FAINT, dashed=True),
            Lines(joined(datums), Ink.SECOND, 2, legend="Datum"),
        ]

    def _points(self, factor: float | None) -> list[Shape]:
        traces, dots = list[Floats](), list[Floats]()
        for index, drawn in self._drawn.items():
            xy = self.positions(index, drawn.points, factor)
            traces.append(np.concatenate([xy, xy[:1]]) if drawn.closed and factor is not None else xy)
            dots += [xy] if len(xy) <= DOTTED else []
        return [
            *self._unfiltered(factor),
            Lines(joined(traces), Ink.FAINT if dots else Ink.PLAIN, legend="" if dots else "Points"),
            Markers(together(dots), "dot", Ink.PLAIN, 2.5 if len(self.traces) > 2 else 4.5, "Points"),
            *self._marks(factor),
        ]

    def _unfiltered(self, factor: float | None) -> list[Shape]:
        """The points as measured, on the chart behind the filtered ones."""
        if factor is not None or self.evaluation.options.filter is None:
            return []
        runs = []
        for index, trace in self.traces.items():
            stations, deviations = Trace(trace.zone, self.study.features[index].xy).unrolled(self._counted(index))
            stations = self._within_span(index, stations)
            kept = extremes(stations, deviations, BINS // _FULLY_DRAWN)
            kept = kept[stations[kept].argsort()]
            runs.append(trace.placed(stations[kept], deviations[kept], None))
        return [Lines(joined(runs), Ink.LOW, legend="Before the filter")]

    def _within_span(self, index: int, stations: Floats) -> Floats:
        """An arc's angles, without the jump at a whole turn."""
        if isinstance(self.traces[index].zone, LineZone) or self._drawn[index].closed:
            return stations
        middle = float(self._drawn[index].span.mean())
        return (stations - middle + np.pi) % (2 * np.pi) + middle - np.pi

    def _titles(self, factor: float) -> list[Shape]:
        """Each feature's name: at a lone circle's center, above each of many, and beside a line."""
        names = [self.study.features[index].name for index in self.traces]
        circles = [trace.zone for trace in self.traces.values() if isinstance(trace.zone, CircleZone)]
        if circles:
            # The center of a short arc is far outside the picture.
            near = [index for index, circle in enumerate(circles) if circle.arc > 60]
            centers = np.reshape([circles[index].center for index in near], (-1, 2))
            tops = [trace.placed(np.array([np.pi / 2]), trace.zone.high, factor) for trace in self.traces.values()]
            places = centers if len(circles) == 1 else together([tops[index] for index in near])
            return [
                Markers(centers, "plus", Ink.FAINT, 8),
                Labels(places, [names[index] for index in near], side="above", gap=6, bold=True),
            ]
        titles: list[Shape] = []
        for name, (index, trace) in zip(names, self.traces.items(), strict=True):
            # On the line's right-hand side, since the points' labels go above them.
            steep = abs(trace.heading[1]) > 0.2
            reach = (trace.zone.low + trace.zone.high - self._height(index)) / 2
            place = trace.placed(self._drawn[index].span.mean(keepdims=True), reach, factor)
            titles.append(Labels(place, [name], side="right" if steep else "below", gap=24 if steep else 3, bold=True))
        return titles
