"""A profile in the drawing's frame: the outline with its tolerance band, and a magnified whisker for each point."""

import copy
from collections.abc import Sequence

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.number_format import titled
from workbench.core.plane import pairs, vectors
from workbench.drawing.form.base import CLIPPED, DOTTED, THINNED, FormDrawing, extremes, plan_axes, spread, together
from workbench.drawing.shapes import Areas, Ink, Lines, Markers, Scene, Shape, joined, magnification, scale_note
from workbench.files.studies.form.study import FormStudy
from workbench.form import Evaluation
from workbench.form.fits.edges import Feet, edges_of

_WHISKERS = 600  # stretches, over all the features
_ROOM = 0.08  # of the outline's size, for the whole zone
_CHORD_TURN = np.radians(3)


class ProfileDrawing(FormDrawing):
    def __init__(self, study: FormStudy, evaluation: Evaluation, shown: Sequence[int] | None = None) -> None:
        super().__init__(study, evaluation, shown)
        self._edges = edges_of(evaluation.profiles[0].outline)
        self._paths = [pairs(places) for places, _ in self._edges.traced(_CHORD_TURN)]
        self._drawn = {index: self._thinned(index) for index in self.shown}

    def only(self, index: int) -> "ProfileDrawing":
        alone = copy.copy(self)
        alone.shown = (index,)
        return alone

    def _feet(self, index: int, points: Indexes) -> Feet:
        zone = self.evaluation.profiles[index]
        feet = self._edges.nearest(vectors(zone.pose.apply(self.evaluation.features[index].xy[points])))
        return feet._replace(distances=feet.distances - zone.probe_radius)

    def _thinned(self, index: int) -> Indexes:
        points = self._counted(index)
        feet = self._feet(index, points)
        kept = extremes(feet.stations, feet.distances, max(_WHISKERS // len(self.shown), 12))
        kept = np.union1d(kept, np.searchsorted(points, spread(self.evaluation.zones[index].touching)))
        return points[kept[feet.stations[kept].argsort()]]

    def _is_thinned(self) -> bool:
        return any(len(self._drawn[index]) < len(self._counted(index)) for index in self.shown)

    def visible(self, index: int) -> Indexes:
        return np.concatenate([self._drawn[index], spread(self.evaluation.features[index].left_out)])

    def magnification(self) -> float:
        reach = max(self._height(index) + 2 * abs(self._middle(index)) for index in self.shown)
        return magnification(reach, _ROOM * self._edges.size)

    def positions(self, index: int, points: Indexes, factor: float | None) -> Floats:
        feet = self._feet(index, points)
        deviations = self._near(index, feet.distances)
        if factor is None:
            return np.column_stack([feet.stations, deviations])
        return pairs(self._edges.at(feet.stations)[0] + feet.normals * deviations * factor)

    def scene(self, factor: float | None) -> Scene:
        if factor is None:
            return self._unrolled()
        shapes = [*self._band(factor), Lines(joined(self._paths), Ink.PLAIN, 1.5, legend="Outline")]
        shapes += [*self._whiskers(factor), *self._marks(factor)]
        notes = [scale_note("Deviations and the band", factor), "The points are moved to their best pose."]
        if len(self.evaluation.options.lock) == 3:
            notes.pop()
        notes += [note for note, holds in ((THINNED, self._is_thinned()), (CLIPPED, self._is_clipped())) if holds]
        return Scene(shapes, " ".join(notes), axes=plan_axes(self.study))

    def _unrolled(self) -> Scene:
        index = self.shown[0]
        xy = self.positions(index, self._drawn[index], None)
        runs = np.split(xy, np.searchsorted(xy[:, 0], self._edges.breaks[1:-1]))
        is_dotted = len(xy) <= DOTTED
        points: list[Shape] = [
            Lines(joined(runs), Ink.FAINT if is_dotted else Ink.PLAIN),
            Markers(xy if is_dotted else xy[:0], "dot", Ink.PLAIN, 4, "Points"),
        ]
        span, along = (float(xy[0, 0]), float(xy[-1, 0])), titled("Along the outline", self.study.units)
        return self.only(index)._chart(points, span, along, is_thinned=self._is_thinned())

    def _whiskers(self, factor: float) -> list[Shape]:
        inside, outside, tips = list[Floats](), list[Floats](), list[Floats]()
        for index in self.shown:
            points, (low, high) = self._drawn[index], self._limits(index) or (-np.inf, np.inf)
            feet, ends = self._feet(index, points), self.positions(index, points, factor)
            strokes = np.stack([pairs(self._edges.at(feet.stations)[0]), ends], axis=1)
            beyond = ((feet.distances < low) | (feet.distances > high)) & (not self.evaluation.zones[index].conforms)
            inside.append(joined(strokes[~beyond]))
            outside.append(joined(strokes[beyond]))
            tips += [ends] if len(ends) <= DOTTED else []
        return [
            Lines(together(inside), Ink.ZONE, legend="Deviation"),
            Lines(together(outside), Ink.BAD, 1.5, legend="Out of tolerance"),
            Markers(together(tips), "dot", Ink.PLAIN, 3),
        ]

    def _band(self, factor: float) -> list[Shape]:
        """The tolerance zone; or the profile's own, if there is no tolerance or it is too wide to be drawn."""
        import shapely

        widest = max(self.shown, key=lambda index: self.evaluation.zones[index].width)
        middle, half = self._middle(widest), self.evaluation.zones[widest].width / 2
        limits = self._limits_in_sight(widest)
        low, high = np.multiply(limits or (middle - half, middle + half), factor)
        rings = []
        for closed, (places, normals) in zip(self._edges.closed, self._edges.traced(_CHORD_TURN), strict=True):
            if not closed:
                rings.append(pairs(np.concatenate([places + normals * high, (places + normals * low)[::-1]])))
                continue
            area = shapely.Polygon(pairs(places))
            inner, outer = (low, high) if area.exterior.is_ccw else (-high, -low)
            band = shapely.orient_polygons(shapely.difference(area.buffer(outer), area.buffer(inner)))
            rings += [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(band))]
        if limits:
            return [Areas(joined(rings), Ink.GOOD, 0.12, legend=self._tolerance_legend())]
        return [Areas(joined(rings), Ink.ZONE, 0.1, legend="Zone")]
