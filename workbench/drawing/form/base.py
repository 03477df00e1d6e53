"""What the drawings of all shapes share: the zone's bands, the marked points and the thinning of long scans."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.number_format import brief, titled, with_unit
from workbench.drawing.shapes import Areas, Ink, Labels, Lines, Markers, Scene, Shape, joined
from workbench.files.studies.form.study import FormStudy
from workbench.form import Evaluation, ProfileZone

BINS = 3_000  # A long scan is drawn by the highest and the lowest point in each of so many stretches.
DOTTED = 400  # More points than this read better without their dots.
THINNED = "Only the highest and lowest points of each short stretch are drawn."
CLIPPED = "A left-out point lies further off than drawn."
_NAMED = 12  # More touching points than this are not labelled.
_MOST_MARKED = 5_000  # A perfect feature touches its zone everywhere.
_LOOSE = 6  # A tolerance this many times the zone would flatten the plot, and may lie outside it.


class FormDrawing(ABC):
    """Draws the `shown` features of an evaluated study. A `factor` magnifies the main picture. None is the chart."""

    is_magnified = True
    is_wide = False
    """True if the main picture is much wider than tall, so that the chart belongs beneath it."""

    def __init__(self, study: FormStudy, evaluation: Evaluation, shown: Sequence[int] | None = None) -> None:
        self.study, self.evaluation = study, evaluation
        self.shown = tuple(range(len(evaluation.zones)) if shown is None else shown)

    @abstractmethod
    def only(self, index: int) -> "FormDrawing":
        """The drawing of one feature."""

    def overview(self, index: int) -> "FormDrawing":
        """All that the main picture can show at once, while the feature `index` is the one of interest."""
        return self

    def magnification(self) -> float:
        """The round factor at which no zone crowds its feature."""
        return 1.0

    @abstractmethod
    def scene(self, factor: float | None) -> Scene: ...

    @abstractmethod
    def positions(self, index: int, points: Indexes, factor: float | None) -> Floats:
        """Where some points of a feature are drawn. A wild one that is left out is kept near enough to be seen."""

    @abstractmethod
    def visible(self, index: int) -> Indexes:
        """The points of a feature that the drawing shows."""

    def _counted(self, index: int) -> Indexes:
        feature = self.evaluation.features[index]
        return np.delete(np.arange(len(feature.xy)), feature.left_out)

    def _middle(self, index: int) -> float:
        zone = self.evaluation.zones[index]
        return zone.middle if isinstance(zone, ProfileZone) else (zone.low + zone.high) / 2

    def _limits(self, index: int) -> tuple[float, float] | None:
        """The tolerance zone, laid evenly about the feature's own."""
        tolerance = self.evaluation.options.tolerance
        if tolerance is None or self.evaluation.zones[index].conforms is None:
            return None
        return self._middle(index) - tolerance / 2, self._middle(index) + tolerance / 2

    def _height(self, index: int) -> float:
        width, limits = self.evaluation.zones[index].width, self._limits(index)
        tolerance = limits[1] - limits[0] if limits else 0
        return max(width, min(tolerance, _LOOSE * width) if width else tolerance)

    def _near(self, index: int, deviations: Floats) -> Floats:
        reach = self._height(index) or np.inf
        return np.clip(deviations, self._middle(index) - reach, self._middle(index) + reach)

    def _is_clipped(self) -> bool:
        for index in self.shown:
            feature = self.evaluation.features[index]
            if len(feature.left_out):
                deviations = self.evaluation.zones[index].deviations(feature.points[feature.left_out])
                if (self._near(index, deviations) != deviations).any():
                    return True
        return False

    def _limits_in_sight(self, index: int) -> Sequence[float]:
        limits = self._limits(index)
        return limits if limits and limits[1] - limits[0] <= self._height(index) * (1 + 1e-9) else ()

    def _tolerance_legend(self) -> str:
        return f"Tolerance {with_unit(brief(self.evaluation.options.tolerance or 0, 9), self.study.units)}"

    def _zone_shapes(self, bounds: Iterable[tuple[int, Floats, Floats]], width: float = 1.5) -> list[Shape]:
        """From each feature's index, and the lower and the upper bound of its zone as drawn."""
        pairs: dict[bool | None, list[tuple[Floats, Floats]]] = {None: [], True: [], False: []}
        for index, low, high in bounds:
            pairs[self.evaluation.zones[index].conforms].append((low, high))
        shapes: list[Shape] = []
        for conforms, ink, legend in (
            (None, Ink.ZONE, "Zone"),
            (True, Ink.GOOD, "Zone, in tolerance"),
            (False, Ink.BAD, "Zone, out of tolerance"),
        ):
            bands = [np.concatenate([high, low[::-1]]) for low, high in pairs[conforms]]
            shapes.append(Areas(joined(bands), ink, 0.1, outline=False))
            shapes.append(Lines(joined(each for pair in pairs[conforms] for each in pair), ink, width, legend=legend))
        return shapes

    def _marks(self, factor: float | None, touching_ink: Ink = Ink.WARN) -> list[Shape]:
        """The points that touch a zone, and those that are left out."""
        touching, left_out = list[Floats](), list[Floats]()
        labels: list[Shape] = []
        for index in self.shown:
            for found, points, ink in (
                (touching, self.evaluation.zones[index].touching, touching_ink),
                (left_out, self.evaluation.features[index].left_out, Ink.FAINT),
            ):
                found.append(self.positions(index, spread(points), factor))
                if 0 < len(points) <= _NAMED and len(self.shown) <= 2:
                    names = self.study.point_names(index, points)
                    labels.append(Labels(found[-1], names, ink, gap=9, bold=True, backed=True))
        return [
            Markers(together(touching), "ring", touching_ink, 7 if len(self.shown) > 2 else 12, "Touches the zone"),
            Markers(together(left_out), "cross", Ink.FAINT, 9, "Left out"),
            *labels,
        ]

    def _chart(self, points: Sequence[Shape], span: tuple[float, float], along: str, *, is_thinned: bool) -> Scene:
        """The deviations of the one feature that is shown, against a place that runs over `span`."""
        (index,) = self.shown
        half, margin = self.evaluation.zones[index].width / 2, 0.06 * (span[1] - span[0])

        def level(height: float) -> Floats:
            return np.array([(span[0] - margin, height), (span[1] + margin, height)])

        shapes = [
            *self._zone_shapes([(index, level(self._middle(index) - half), level(self._middle(index) + half))]),
            Lines(joined(map(level, self._limits_in_sight(index))), dashed=True, legend=self._tolerance_legend()),
            Lines(level(0), Ink.FAINT, dashed=True),
            *points,
            *self._marks(None),
        ]
        notes = [note for note, holds in ((THINNED, is_thinned), (CLIPPED, self._is_clipped())) if holds]
        return chart_scene(shapes, notes, along, self.study.units)


def chart_scene(shapes: Sequence[Shape], notes: Sequence[str], along: str, units: str | None) -> Scene:
    left, bottom, right, top = Scene(shapes).extent()
    bounds = (left, bottom, right, top + 0.15 * (top - bottom))  # with room for the labels
    return Scene(shapes, " ".join(notes), bounds, to_scale=False, axes=(along, titled("Deviation", units)))


def extremes(stations: Floats, deviations: Floats, bins: int) -> Indexes:
    """The highest and the lowest point in each of `bins` equal stretches, in the order of their rows."""
    if len(stations) <= 2 * bins:
        return np.arange(len(stations))
    first, last = stations.min(), stations.max()
    owners = ((stations - first) * ((bins - 1) / ((last - first) or 1))).astype(np.intp)
    kept = np.zeros(len(stations), bool)
    for extreme, start in ((np.minimum, np.inf), (np.maximum, -np.inf)):
        best, holder = np.full(bins, start), np.zeros(bins, np.intp)
        extreme.at(best, owners, deviations)
        holders = np.flatnonzero(deviations == best[owners])
        holder[owners[holders]] = holders
        kept[holder] = True
    return np.flatnonzero(kept)


def plan_axes(study: FormStudy, names: str = "xy") -> tuple[str, str]:
    return titled(names[0], study.units), titled(names[1], study.units)


def spread(points: Indexes) -> Indexes:
    return points[:: len(points) // _MOST_MARKED + 1]


def together(arrays: Sequence[Floats]) -> Floats:
    return np.concatenate([np.empty((0, 2)), *arrays])
