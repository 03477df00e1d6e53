"""A plane as a colored map of its deviations, and a cylinder as such a map unrolled. One feature is shown at a time."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.number_format import decimals_for, figure, titled
from workbench.drawing.form.base import DOTTED, FormDrawing, extremes, spread
from workbench.drawing.form.contours import bands, triangles_of
from workbench.drawing.shapes import HEIGHT_INKS, Areas, Bounds, Ink, Markers, Scene, Shape, bounds_of
from workbench.files.studies.form.study import FormStudy
from workbench.form import CylinderZone, Evaluation, PlaneZone

_CELLS = 900  # A denser scan is colored by the mean of each of about so many cells.
_CHART_BINS = 400
_ON_AXIS = 0.999  # A direction this near to an axis is named after it.
_ALL_ROUND = 270  # degrees. A map of more is drawn closed.
_SEAM = 0.01  # degrees. Points that were probed at 0° stay together, on whichever side of it they fell.


class MapDrawing(FormDrawing):
    is_magnified = False

    def __init__(self, study: FormStudy, evaluation: Evaluation, shown: Sequence[int] | None = None) -> None:
        super().__init__(study, evaluation, shown)
        self._singles: dict[int, MapDrawing] = {}

    def only(self, index: int) -> "MapDrawing":
        if self.shown == (index,):
            return self
        if index not in self._singles:
            self._singles[index] = MapDrawing(self.study, self.evaluation, [index])
        return self._singles[index]

    def overview(self, index: int) -> "MapDrawing":
        return self.only(index)

    @property
    def _zone(self) -> PlaneZone | CylinderZone:
        return (self.evaluation.planes or self.evaluation.cylinders)[self.shown[0]]

    @cached_property
    def _frame(self) -> Floats:
        """Two directions across the normal or the axis, as near to the part's own axes as can be, and then that."""
        normal = np.array(self._zone.normal if isinstance(self._zone, PlaneZone) else self._zone.direction)
        first = np.eye(3)[(np.abs(normal).argmax() + 1) % 3]
        first = (first - (first @ normal) * normal) / np.sqrt(1 - (first @ normal) ** 2)
        across = [first, np.cross(normal, first)]
        is_wall = isinstance(self._zone, PlaneZone) and np.abs(normal).argmax() == 1
        return np.array([*(across[::-1] if is_wall else across), normal])  # A wall has z upward.

    @cached_property
    def _first_angle(self) -> float:
        """Where the unrolled cylinder is cut open: at 0°, or else in the middle of the part that was not probed."""
        if not isinstance(self._zone, CylinderZone) or self._zone.arc > _ALL_ROUND:
            return -_SEAM
        xyz = self.evaluation.features[self.shown[0]].points[spread(self._counted(self.shown[0]))]
        x, y = self._frame[:2] @ (xyz - self._zone.start).mean(axis=0)
        return float(np.degrees(np.arctan2(y, x))) - 180

    def _flat(self, xyz: Floats) -> Floats:
        """Places (n, 2) on the map."""
        if isinstance(self._zone, PlaneZone):
            return xyz @ self._frame[:2].T
        x, y = self._frame[:2] @ (xyz - self._zone.start).T
        angles = (np.degrees(np.arctan2(y, x)) - self._first_angle) % 360 + self._first_angle
        return np.column_stack([angles, xyz @ self._frame[2]])

    @cached_property
    def _unrolled(self) -> tuple[Indexes, Floats, Floats]:
        """The points that count, their places on the map, and their deviations."""
        points, feature = self._counted(self.shown[0]), self.evaluation.features[self.shown[0]]
        xyz = feature.points[points] if len(feature.left_out) else feature.points
        return points, self._flat(xyz), self._zone.deviations(xyz)

    @cached_property
    def _chart_axis(self) -> int:
        """The chart runs along a cylinder's axis, or along the longer side of a plane's map."""
        return 1 if isinstance(self._zone, CylinderZone) else int(np.ptp(self._unrolled[1], axis=0).argmax())

    @cached_property
    def _drawn(self) -> Indexes:
        points, places, deviations = self._unrolled
        return np.union1d(
            points[extremes(places[:, self._chart_axis], deviations, _CHART_BINS)], spread(self._zone.touching)
        )

    def visible(self, index: int) -> Indexes:
        return np.concatenate([self.only(index)._drawn, spread(self.evaluation.features[index].left_out)])

    def positions(self, index: int, points: Indexes, factor: float | None) -> Floats:
        single, xyz = self.only(index), self.evaluation.features[index].points[points]
        places = single._flat(xyz)
        if factor is not None:
            return places
        return np.column_stack([places[:, single._chart_axis], self._near(index, single._zone.deviations(xyz))])

    def scene(self, factor: float | None) -> Scene:
        if len(self.shown) > 1:
            return self.only(self.shown[0]).scene(factor)
        if factor is not None:
            return self._map
        stations = self._unrolled[1][:, self._chart_axis]
        dots = Markers(self.positions(self.shown[0], self._drawn, None), "dot", Ink.PLAIN, self._dot_size, "Points")
        span, is_thinned = (float(stations.min()), float(stations.max())), len(self._drawn) < len(stations)
        return self._chart([dots], span, self._axes[self._chart_axis], is_thinned=is_thinned)

    @property
    def _dot_size(self) -> float:
        return 4 if len(self._drawn) <= DOTTED else 2

    @property
    def _axes(self) -> tuple[str, str]:
        def named(direction: Floats, otherwise: str) -> str:
            return titled("xyz"[direction.argmax()] if direction.max() > _ON_AXIS else otherwise, self.study.units)

        first, second, normal = self._frame
        if isinstance(self._zone, PlaneZone):
            return named(first, "Along the face"), named(second, "Across the face")
        return f"Angle from {'xyz'[first.argmax()]} (°)", named(normal, "Along the axis")

    @cached_property
    def _map(self) -> Scene:
        (index,), zone = self.shown, self._zone
        points, places, _ = self._unrolled
        left, bottom, right, top = bounds_of(places)
        is_closed = isinstance(zone, CylinderZone) and zone.arc > _ALL_ROUND
        frame = (0.0, bottom, 360.0, top) if is_closed else (left, bottom, right, top)
        dots = Markers(places if len(points) <= _CELLS else places[:0], "dot", Ink.PLAIN, self._dot_size - 1, "Points")
        shapes = [*self._colors(frame, is_closed), dots, *self._marks(1.0, Ink.PLAIN)]
        name = self.study.features[index].name
        what = f"toward +{'xyz'[self._frame[2].argmax()]}" if isinstance(zone, PlaneZone) else "from the radius"
        notes = [titled(f"Colors are the deviations{f' of {name}' if name else ''} {what}", self.study.units) + "."]
        if len(points) > _CELLS:
            notes.append("They show the mean of each small patch.")
        left_out = self.positions(index, spread(self.evaluation.features[index].left_out), 1.0)
        headroom = (0, 0, 0.04 * (right - left), 0.07 * (top - bottom))  # for the labels
        bounds = bounds_of(np.concatenate([np.add(frame, headroom).reshape(2, 2), left_out]))
        return Scene(shapes, " ".join(notes), bounds, isinstance(zone, PlaneZone), self._axes)

    def _colors(self, frame: Bounds, is_closed: bool) -> list[Shape]:
        zone = self._zone
        # Triangles are laid in true lengths, so an angle counts as its arc.
        scale = np.array([np.radians(zone.probed_radius) if isinstance(zone, CylinderZone) else 1, 1])
        places, heights = _cell_means(self._unrolled[1] * scale, self._unrolled[2])
        if is_closed:
            turn = scale * (360, 0)
            places, heights = np.concatenate([places - turn, places, places + turn]), np.tile(heights, 3)
        triangles = triangles_of(places, keep_gaps=isinstance(zone, PlaneZone))
        inks = HEIGHT_INKS if zone.width else (Ink.LEVEL,)
        levels, decimals = np.linspace(zone.low, zone.high, len(inks) + 1), decimals_for(zone.width, 2) + 1
        if not len(triangles):  # A second datum may be probed along a line.
            return []
        areas = bands(places / scale, heights, triangles, levels, frame)
        texts = [f"{figure(low, decimals)} to {figure(high, decimals)}" for low, high in pairwise(levels)]
        return [Areas(rings, ink, 1.0, False, text) for rings, ink, text in zip(areas, inks, texts, strict=True)]


def _cell_means(places: Floats, heights: Floats) -> tuple[Floats, Floats]:
    if len(places) <= _CELLS:
        return places, heights
    least, size = places.min(axis=0), np.ptp(places, axis=0)
    size = np.maximum(size, size.max() / _CELLS)
    counts = np.clip(np.round(np.sqrt(_CELLS * size / size[::-1])), 3, _CELLS // 3)
    # The outermost cells are half as wide, so that the colors reach nearly to the edge.
    x, y = np.round((places - least) / size * (counts - 1)).astype(np.intp).T
    cells = x * int(counts[1]) + y
    members = np.bincount(cells)
    means = [np.bincount(cells, values)[members > 0] / members[members > 0] for values in (*places.T, heights)]
    return np.column_stack(means[:2]), means[2]
