"""A Form study as shapes: the features in place with their deviations magnified, and each one's profile."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.figures import brief, titled, with_unit
from workbench.drawing.shapes import Areas, Ink, Labels, Lines, Markers, Scene, Shape, joined, magnification, scale_note
from workbench.files.form.study import FormStudy
from workbench.form import CircleZone, Evaluation, LineZone

_BINS = 3_000  # A long scan is drawn by the highest and the lowest point in each of so many stretches.
_FULLY_DRAWN = 4  # More features than this share the stretches.
_FEWEST_BINS = 24
_DOTTED = 400  # More points than this read better as a trace alone.
_NAMED = 12  # More touching points than this are not labelled.
_MOST_MARKED = 5_000  # A perfect feature touches its zone everywhere.
_CROWD = 50  # So many features are each small, and get plainer outlines.
_LOOSE = 6  # A tolerance this many times the zone would flatten the plot, and may lie outside it.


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


class FormDrawing:
    """Draws `shown` features of an evaluated study; by default, all. A `factor` of None asks for the profile chart."""

    def __init__(self, study: FormStudy, evaluation: Evaluation, shown: Sequence[int] | None = None) -> None:
        zones = evaluation.zones
        self.study, self.evaluation = study, evaluation
        self.traces = {
            i: Trace(zones[i], study.features[i].xy) for i in (range(len(zones)) if shown is None else shown)
        }
        bins = max(_BINS * _FULLY_DRAWN // max(len(self.traces), _FULLY_DRAWN), _FEWEST_BINS)
        self._drawn = {index: self._thinned(index, bins) for index in self.traces}

    def only(self, index: int) -> "FormDrawing":
        """The drawing of one feature. It shares the thinning of a long scan, which is the slow part."""
        if len(self.traces) > _FULLY_DRAWN:
            return FormDrawing(self.study, self.evaluation, [index])
        alone = copy.copy(self)
        alone.traces, alone._drawn = {index: self.traces[index]}, {index: self._drawn[index]}
        return alone

    def _thinned(self, index: int, bins: int) -> _Drawn:
        trace, feature = self.traces[index], self.study.features[index]
        points = np.delete(np.arange(len(feature.xy)), feature.left_out)
        stations, deviations = trace.unrolled(points if len(feature.left_out) else slice(None))
        count, (first, last) = len(points), (stations.min(), stations.max())
        if count > 2 * bins:
            owners = ((stations - first) * ((bins - 1) / ((last - first) or 1))).astype(np.intp)
            kept = np.zeros(count, bool)
            for extreme, start in ((np.minimum, np.inf), (np.maximum, -np.inf)):
                best, holder = np.full(bins, start), np.zeros(bins, np.intp)
                extreme.at(best, owners, deviations)
                holders = np.flatnonzero(deviations == best[owners])
                holder[owners[holders]] = holders
                kept[holder] = True
            kept[np.searchsorted(points, _spread(trace.zone.touching))] = True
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

    def _limits(self, index: int) -> tuple[float, float] | None:
        """The tolerance zone, laid evenly about the feature's own."""
        zone, tolerance = self.traces[index].zone, self.evaluation.options.tolerance
        if tolerance is None or zone.conforms is None:
            return None
        return (zone.low + zone.high - tolerance) / 2, (zone.low + zone.high + tolerance) / 2

    def _height(self, index: int) -> float:
        width, limits = self.traces[index].zone.width, self._limits(index)
        tolerance = limits[1] - limits[0] if limits else 0
        return max(width, min(tolerance, _LOOSE * width) if width else tolerance)

    def _parallels_gap(self) -> float | None:
        """The distance between the datum and the measured line, if both are shown and are to be parallel."""
        if not len(self.evaluation.lines) == len(self.traces) == 2 or (self.evaluation.options.angle or 0) % 180:
            return None
        datum, measured = self.evaluation.lines
        return abs(float(datum.deviations(np.array([measured.point]))[0]))

    def magnification(self) -> float:
        """The round factor at which no zone crowds its feature."""
        factors = []
        for index, trace in self.traces.items():
            length = float(np.ptp(self._drawn[index].span))
            room = 0.5 * min(length, 1) * trace.zone.probed_radius if isinstance(trace.zone, CircleZone) else length / 5
            room = max(room, (self._parallels_gap() or 0) / 2)
            if self._height(index):
                factors.append(magnification(self._height(index), room))
        return min(factors, default=1.0)

    def positions(self, index: int, points: Indexes, factor: float | None) -> Floats:
        """Where some points of a feature are drawn. A wild one that is left out is kept near enough to be seen."""
        trace = self.traces[index]
        stations, deviations = trace.unrolled(points)
        if isinstance(trace.zone, CircleZone) and not self._drawn[index].closed:
            span = self._drawn[index].span
            stations = (stations - span.mean() + np.pi) % (2 * np.pi) + span.mean() - np.pi
        middle, reach = (trace.zone.low + trace.zone.high) / 2, self._height(index) or np.inf
        return trace.placed(stations, np.clip(deviations, middle - reach, middle + reach), factor)

    def visible(self, index: int) -> Indexes:
        """The points of a feature that the drawing shows."""
        return np.concatenate([self._drawn[index].points, _spread(self.study.features[index].left_out)])

    def scene(self, factor: float | None) -> Scene:
        shapes = [*self._zones(factor), *self._points(factor)]
        notes = [] if factor is None else [scale_note("Deviations", factor)]
        if any(len(drawn.points) < drawn.count for drawn in self._drawn.values()):
            notes.append("Only the highest and lowest points of each short stretch are drawn.")
        if self._clipped():
            notes.append("A left-out point lies further off than drawn.")
        left, bottom, right, top = Scene(shapes).extent()
        room = 0.15 * (top - bottom)  # for the labels
        if factor is not None:
            # Parallels stay parallel when stretched, and two short ones far apart would else be specks.
            stretched = self._parallels_gap() is not None
            notes += ["The axes' scales differ."] * stretched
            bounds = (left, bottom - room / 3, right, top + room / 3)
            return Scene(
                [*shapes, *self._titles(factor)], " ".join(notes), bounds, not stretched, _axes(self.study.units)
            )
        along = "Angle (°)" if self.evaluation.circles else titled("Along the line", self.study.units)
        bounds = (left, bottom, right, top + room)
        return Scene(
            shapes, " ".join(notes), bounds, to_scale=False, axes=(along, titled("Deviation", self.study.units))
        )

    def _clipped(self) -> bool:
        for index, trace in self.traces.items():
            _, deviations = trace.unrolled(self.study.features[index].left_out)
            if 0 < self._height(index) < np.abs(deviations - (trace.zone.low + trace.zone.high) / 2).max(initial=0):
                return True
        return False

    def _zones(self, factor: float | None) -> list[Shape]:
        bands: dict[bool | None, list[Floats]] = {None: [], True: [], False: []}
        bounds: dict[bool | None, list[Floats]] = {None: [], True: [], False: []}
        limits, fitted, datums = (list[Floats]() for _ in range(3))
        for index, trace in self.traces.items():
            zone, span = trace.zone, self._drawn[index].span
            low, high = trace.placed(span, zone.low, factor), trace.placed(span, zone.high, factor)
            bands[zone.conforms].append(np.concatenate([high, low[::-1]]))
            bounds[zone.conforms] += [low, high]
            is_datum = index == 0 and len(self.evaluation.lines) == 2
            (datums if is_datum else fitted).append(trace.placed(span, 0.0, factor))
            if (pair := self._limits(index)) and pair[1] - pair[0] <= self._height(index) * (1 + 1e-9):
                limits += [trace.placed(span, offset, factor) for offset in pair]
        shapes: list[Shape] = []
        for conforms, ink, legend in ((None, Ink.ZONE, ""), (True, Ink.GOOD, ", in"), (False, Ink.BAD, ", out of")):
            shapes.append(Areas(joined(bands[conforms]), ink, 0.1, outline=False))
            legend = f"Zone{legend} tolerance" if legend else "Zone"
            shapes.append(Lines(joined(bounds[conforms]), ink, 1.5 if len(self.traces) < _CROWD else 1, legend=legend))
        tolerance = with_unit(brief(self.evaluation.options.tolerance or 0, 9), self.study.units)
        return [
            *shapes,
            Lines(joined(limits), Ink.PLAIN, dashed=True, legend=f"Tolerance {tolerance}"),
            Lines(joined(fitted), Ink.FAINT, dashed=True),
            Lines(joined(datums), Ink.SECOND, 2, legend="Datum"),
        ]

    def _points(self, factor: float | None) -> list[Shape]:
        traces, dots, touching, left_out = (list[Floats]() for _ in range(4))
        labels: list[Shape] = []
        for index, drawn in self._drawn.items():
            xy = self.positions(index, drawn.points, factor)
            traces.append(np.concatenate([xy, xy[:1]]) if drawn.closed and factor is not None else xy)
            dots += [xy] if len(xy) <= _DOTTED else []
            for found, points, ink in (
                (touching, self.traces[index].zone.touching, Ink.WARN),
                (left_out, self.study.features[index].left_out, Ink.FAINT),
            ):
                found.append(self.positions(index, _spread(points), factor))
                if 0 < len(points) <= _NAMED and len(self.traces) <= 2:
                    labels.append(
                        Labels(found[-1], self.study.point_names(index, points), ink, gap=9, bold=True, backed=True)
                    )
        small = len(self.traces) > 2
        return [
            Lines(joined(traces), Ink.FAINT if dots else Ink.PLAIN, legend="" if dots else "Points"),
            Markers(_together(dots), "dot", Ink.PLAIN, 2.5 if small else 4.5, "Points"),
            Markers(_together(touching), "ring", Ink.WARN, 7 if small else 12, "Touches the zone"),
            Markers(_together(left_out), "cross", Ink.FAINT, 9, "Left out"),
            *labels,
        ]

    def _titles(self, factor: float) -> list[Shape]:
        """Each feature's name: at a lone circle's center, above each of many, and beside a line."""
        names = [self.study.features[index].name for index in self.traces]
        circles = [trace.zone for trace in self.traces.values() if isinstance(trace.zone, CircleZone)]
        if circles:
            # The center of a short arc is far outside the picture.
            near = [index for index, circle in enumerate(circles) if circle.arc > 60]
            centers = np.reshape([circles[index].center for index in near], (-1, 2))
            tops = [trace.placed(np.array([np.pi / 2]), trace.zone.high, factor) for trace in self.traces.values()]
            places = centers if len(circles) == 1 else _together([tops[index] for index in near])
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


def bare_scene(study: FormStudy) -> Scene:
    """The points as they lie, for a study that has no result."""
    xy = _together([feature.xy[:: len(feature.xy) // _BINS + 1] for feature in study.features])
    return Scene([Markers(xy, "dot", Ink.FAINT, 4.5, "Points")], "To scale. Not evaluated.", axes=_axes(study.units))


def _axes(units: str | None) -> tuple[str, str]:
    return titled("x", units), titled("y", units)


def _spread(points: Indexes) -> Indexes:
    return points[:: len(points) // _MOST_MARKED + 1]


def _together(arrays: Sequence[Floats]) -> Floats:
    return np.concatenate([np.empty((0, 2)), *arrays])
