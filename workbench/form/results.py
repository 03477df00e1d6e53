"""What a form study finds. Lengths are in the points' unit, and angles in degrees."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from workbench.core.arrays import Floats, Indexes
from workbench.form.inputs import Options

Verdict = Literal["conforms", "out-of-tolerance", "no-tolerance", "cancelled"]


@dataclass(frozen=True, eq=False)
class Zone:
    """The band from `low` to `high` about a fitted line or circle that just holds a feature.

    `touching` lists the rows of the feature's points that lie on its bounds. `conforms` is None for a zone that no
    tolerance limits, such as a datum's.
    """

    low: float
    high: float
    touching: Indexes
    conforms: bool | None

    @property
    def width(self) -> float:
        return self.high - self.low


@dataclass(frozen=True, eq=False)
class LineZone(Zone):
    """A zone about the line through `point` that runs at `direction`, from above -45 up to 135."""

    point: tuple[float, float]
    direction: float

    def deviations(self, xy: ArrayLike) -> Floats:
        """The distance (n,) of each of `xy` (n, 2) from the line, positive to the left of its direction."""
        turn, (x, y) = math.radians(self.direction), np.asarray(xy, dtype=float).T
        distances: Floats = (y - self.point[1]) * math.cos(turn) - (x - self.point[0]) * math.sin(turn)
        return distances


@dataclass(frozen=True)
class Circle:
    center: tuple[float, float]
    diameter: float


@dataclass(frozen=True, eq=False)
class CircleZone(Zone):
    """A zone about the circle of `probed_radius` round `center`. The points cover `arc` degrees of it.

    The diameters are those of the surface: the probe's radius is made up for. `inscribed` and `circumscribed` are None
    where the points do not go far enough round to hold such a circle.
    """

    center: tuple[float, float]
    diameter: float
    probed_radius: float
    arc: float
    inscribed: Circle | None
    circumscribed: Circle | None

    def deviations(self, xy: ArrayLike) -> Floats:
        """The distance (n,) of each of `xy` (n, 2) from the circle, positive outside."""
        x, y = np.asarray(xy, dtype=float).T
        distances: Floats = np.hypot(x - self.center[0], y - self.center[1]) - self.probed_radius
        return distances


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The zones of the features, in their order: `lines` or `circles`, by the shape. Neither, if cancelled.

    `actual_angle` is that from the datum to the measured feature's least-squares line, given as near to the asked angle
    as half turns allow. `mirrored_orientation` is set if the angle with the other sign fits far better, and is the
    orientation at that angle. `comparison` has one evaluation for each method, if the options asked for that.
    """

    verdict: Verdict
    options: Options
    lines: tuple[LineZone, ...] = ()
    circles: tuple[CircleZone, ...] = ()
    actual_angle: float | None = None
    mirrored_orientation: float | None = None
    comparison: tuple["Evaluation", ...] = ()

    @property
    def zones(self) -> tuple[LineZone | CircleZone, ...]:
        return self.lines or self.circles

    @property
    def straightness(self) -> float | None:
        """Of the datum, or of the only feature."""
        return self.lines[0].width if self.lines else None

    @property
    def orientation(self) -> float | None:
        return self.lines[1].width if len(self.lines) > 1 else None

    @property
    def roundness(self) -> float | None:
        """Of the least round circle."""
        return max((circle.width for circle in self.circles), default=None)
