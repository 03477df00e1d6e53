"""A Form study's result with its figures and names written the same way wherever they are shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.core.arrays import Indexes
from workbench.core.figures import brief, decimals_for, figure, titled, with_unit
from workbench.core.words import listed
from workbench.files.form.study import FormStudy
from workbench.form import CircleZone, Evaluation, LineZone, Options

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
    """The index of the measured line, or of the least round circle."""
    return (
        int(np.argmax([circle.width for circle in evaluation.circles]))
        if evaluation.circles
        else len(evaluation.lines) - 1
    )


def method_name(options: Options) -> str:
    extra = {"constrained-least-squares": f", material {options.material}", "random-walk": f", seed {options.seed}"}
    return _METHOD_NAMES[options.method] + extra.get(options.method, "")


def judged_zone(evaluation: Evaluation) -> LineZone | CircleZone:
    return evaluation.zones[deciding(evaluation)]


@dataclass(frozen=True, eq=False)
class Findings:
    study: FormStudy
    evaluation: Evaluation

    @property
    def zones(self) -> Sequence[LineZone | CircleZone]:
        return self.evaluation.zones

    @property
    def deciding(self) -> int:
        """The feature whose zone gives the verdict."""
        return deciding(self.evaluation)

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

    def width(self, zone: LineZone | CircleZone) -> str:
        tolerance = self.evaluation.options.tolerance
        if zone.conforms is None or tolerance is None:
            return self.number(zone.width)
        return figure(min(zone.width, tolerance) if zone.conforms else zone.width, self.decimals, [tolerance])

    def length(self, text: str) -> str:
        return with_unit(text, self.study.units)

    def heading(self, text: str) -> str:
        return titled(text, self.study.units)

    def name(self, index: int) -> str:
        return self.study.features[index].name or "the feature"

    def points(self, index: int, points: Indexes, most: int = 12) -> str:
        names = self.study.point_names(index, points[:most])
        return listed(names if len(points) <= most else [*names[:-1], f"{len(points) - most + 1:,} more"], most)

    @cached_property
    def off_size(self) -> dict[int, float]:
        """The circles whose fitted diameter is outside the study's limits, each with the limit that it passes."""
        passed = {}
        for index, (circle, (least, most)) in enumerate(zip(self.evaluation.circles, self.study.sizes, strict=False)):
            slack = _FIT_ROUNDING * (circle.diameter + max(map(abs, circle.center)))
            if least is not None and circle.diameter < least - slack:
                passed[index] = least
            elif most is not None and circle.diameter > most + slack:
                passed[index] = most
        return passed

    def diameter(self, index: int) -> str:
        """Never rounded onto a limit that it passes."""
        limits = [self.off_size[index]] if index in self.off_size else []
        return self.length(figure(self.evaluation.circles[index].diameter, self.decimals, limits))

    @property
    def is_askew(self) -> bool:
        return abs((self.evaluation.actual_angle or 0) - (self.evaluation.options.angle or 0)) > _ASKEW

    def near_miss(self, zone: LineZone | CircleZone, deviation: float) -> str:
        """The note for a point that does not touch the zone, though its rounded deviation reads as if it did."""
        bound = min(zone.low, zone.high, key=lambda bound: abs(bound - deviation))
        alike = self.number(deviation) == self.number(bound)
        return f"{brief(abs(bound - deviation), 1)} short of touching" if alike else ""
