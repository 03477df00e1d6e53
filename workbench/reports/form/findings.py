"""A Form study's result with its figures and names written the same way wherever they are shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.core.arrays import Indexes
from workbench.core.number_format import brief, decimals_for, figure, titled, with_unit
from workbench.core.words import listed
from workbench.files.studies.form.study import FormStudy
from workbench.form import CircleZone, CylinderZone, Evaluation, Feature, Options, ProfileZone
from workbench.form.results import AnyZone

_METHOD_NAMES = {
    "minimum-zone": "Minimum zone",
    "least-squares": "Least squares",
    "constrained-least-squares": "Constrained least squares",
    "simplex": "Simplex",
    "random-walk": "Random walk",
}
_FIT_ROUNDING = 1e-12  # of the coordinates
_ASKEW = 3  # degrees. A feature this far from its angle suggests a slip in the angle, and no fault of the part.


def deciding(evaluation: Evaluation) -> int:
    """The index of the feature that is measured from a datum, or else of the one with the widest zone."""
    return 1 if evaluation.orientation is not None else int(np.argmax([zone.width for zone in evaluation.zones]))


def method_name(options: Options) -> str:
    extra = {"constrained-least-squares": f", material {options.material}", "random-walk": f", seed {options.seed}"}
    return _METHOD_NAMES[options.method] + extra.get(options.method, "")


def judged_zone(evaluation: Evaluation) -> AnyZone:
    return evaluation.zones[deciding(evaluation)]


@dataclass(frozen=True, eq=False)
class Findings:
    study: FormStudy
    evaluation: Evaluation

    @property
    def zones(self) -> Sequence[AnyZone]:
        return self.evaluation.zones

    @property
    def features(self) -> Sequence[Feature]:
        """As they were judged: filtered, and without their outliers."""
        return self.evaluation.features

    @property
    def round_zones(self) -> Sequence[CircleZone | CylinderZone]:
        return self.evaluation.circles or self.evaluation.cylinders

    @property
    def is_oriented(self) -> bool:
        return self.evaluation.orientation is not None

    @property
    def judged(self) -> Sequence[int]:
        """The features that a tolerance limits: all but the datums."""
        return [1] if self.is_oriented else range(len(self.zones))

    @cached_property
    def deciding(self) -> int:
        """The feature whose zone gives the verdict."""
        return deciding(self.evaluation)

    def count(self, index: int) -> int:
        """Of a feature's points that count."""
        return len(self.features[index].xy) - len(self.features[index].left_out)

    @cached_property
    def decimals(self) -> int:
        """Enough digits of a zone to tell the methods apart."""
        widths = [zone.width for zone in self.zones if zone.width]
        if not widths:
            return max(decimals_for(self.evaluation.options.tolerance or 0, 2), 3)
        decimals = decimals_for(float(np.median(widths)), 3) if len(widths) > 2 else decimals_for(min(widths), 4)
        return min(max(decimals, 3), 8)

    def number(self, value: float) -> str:
        return figure(value, self.decimals)

    def place(self, coordinates: Sequence[float]) -> str:
        return f"({', '.join(map(self.number, coordinates))})"

    def width(self, zone: AnyZone) -> str:
        tolerance = self.evaluation.options.tolerance
        if zone.conforms is None or tolerance is None:
            return self.number(zone.width)
        return figure(min(zone.width, tolerance) if zone.conforms else zone.width, self.decimals, [tolerance])

    def length(self, text: str) -> str:
        return with_unit(text, self.study.units)

    def given(self, value: float) -> str:
        """A length that was typed, such as a tolerance, with all its digits."""
        return self.length(brief(value, 12))

    def heading(self, text: str) -> str:
        return titled(text, self.study.units)

    def name(self, index: int) -> str:
        return self.study.features[index].name or "the feature"

    def of(self, indexes: Sequence[int]) -> str:
        """As in " of H1 and H2", and nothing for a table's only feature."""
        names = [self.study.features[index].name for index in indexes]
        return f" of {listed(names, 6)}" if any(names) else ""

    def points(self, index: int, points: Indexes, most: int = 12) -> str:
        names = self.study.point_names(index, points[:most])
        return listed(names if len(points) <= most else [*names[:-1], f"{len(points) - most + 1:,} more"], most)

    @property
    def axes(self) -> str:
        """The names of the points' coordinates."""
        return "xyz"[: self.study.features[0].points.shape[1]]

    @property
    def cutoff(self) -> str:
        cutoff = self.evaluation.options.filter or 0
        return f"{brief(cutoff, 12)} undulations a turn" if self.evaluation.circles else self.given(cutoff)

    @property
    def conditioning(self) -> str:
        """What was done to the points, as in "the filter and the outlier rule"."""
        options = self.evaluation.options
        used = (("the filter", options.filter), ("the outlier rule", options.outliers))
        return listed([name for name, setting in used if setting is not None])

    @cached_property
    def off_size(self) -> dict[int, float]:
        """The features whose fitted diameter is outside the study's limits, each with the limit that it passes."""
        passed = {}
        for index, (zone, (least, most)) in enumerate(zip(self.round_zones, self.study.sizes, strict=False)):
            middle = zone.center if isinstance(zone, CircleZone) else zone.start
            slack = _FIT_ROUNDING * (zone.diameter + max(map(abs, middle)))
            if least is not None and zone.diameter < least - slack:
                passed[index] = least
            elif most is not None and zone.diameter > most + slack:
                passed[index] = most
        return passed

    def diameter(self, index: int) -> str:
        """Never rounded onto a limit that it passes."""
        limits = [self.off_size[index]] if index in self.off_size else []
        return self.length(figure(self.round_zones[index].diameter, self.decimals, limits))

    @property
    def is_askew(self) -> bool:
        return self.is_oriented and abs((self.evaluation.actual_angle or 0) - (self.study.options.angle or 0)) > _ASKEW

    @property
    def is_turned_askew(self) -> bool:
        return abs((self.evaluation.actual_turn or 0) - (self.evaluation.turn or 0)) > _ASKEW

    def near_miss(self, zone: AnyZone, deviation: float) -> str:
        """The note for a point that does not touch the zone, though its rounded deviation reads as if it did."""
        middle = zone.middle if isinstance(zone, ProfileZone) else (zone.low + zone.high) / 2
        bound = min(middle - zone.width / 2, middle + zone.width / 2, key=lambda bound: abs(bound - deviation))
        alike = self.number(deviation) == self.number(bound)
        return f"{brief(abs(bound - deviation), 1)} short of touching" if alike else ""
