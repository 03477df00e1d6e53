"""What a form study finds. Lengths are in the points' unit, and angles in degrees."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import vectors
from workbench.form.fits.edges import edges_of
from workbench.form.inputs import MOTIONS, Feature, Options
from workbench.form.outline import Outline

Verdict = Literal["conforms", "out-of-tolerance", "no-tolerance", "cancelled"]
Vector = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Zone:
    """The band from `low` to `high` about a fitted shape that just holds a feature.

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
class PlaneZone(Zone):
    """A zone about the plane through `point` with the unit `normal`, whose largest coordinate is positive.

    `extent` has the length and the width of the probed patch.
    """

    point: Vector
    normal: Vector
    extent: tuple[float, float]

    def deviations(self, xyz: ArrayLike) -> Floats:
        """The distance (n,) of each of `xyz` (n, 3) from the plane, positive along its normal."""
        distances: Floats = (np.asarray(xyz, dtype=float) - self.point) @ self.normal
        return distances


@dataclass(frozen=True)
class Cylinder:
    """Its axis runs from `start` to `end`, over the probed length."""

    start: Vector
    end: Vector
    diameter: float


@dataclass(frozen=True, eq=False)
class CylinderZone(Zone):
    """A zone about the cylinder of `probed_radius` whose axis runs from `start` to `end`, along the unit `direction`.

    The other fields are as a circle's. `rival_direction` is that of another axis that fits the points too, if the
    feature gave no direction to tell them apart. The zone may then be that of the wrong cylinder.
    """

    start: Vector
    end: Vector
    direction: Vector
    diameter: float
    probed_radius: float
    arc: float
    inscribed: Cylinder | None
    circumscribed: Cylinder | None
    rival_direction: Vector | None

    def deviations(self, xyz: ArrayLike) -> Floats:
        """The distance (n,) of each of `xyz` (n, 3) from the cylinder, positive outside."""
        across = np.cross(np.asarray(xyz, dtype=float) - self.start, self.direction)
        distances: Floats = np.linalg.norm(across, axis=1) - self.probed_radius
        return distances


@dataclass(frozen=True)
class Pose:
    """Turns measured points about the measuring origin by `rotation` degrees, then shifts them by `x` and `y`."""

    x: float = 0.0
    y: float = 0.0
    rotation: float = 0.0

    def apply(self, measured: ArrayLike) -> Floats:
        """Points (n, 2) in the measuring frame, taken to the drawing's frame."""
        cosine, sine = math.cos(math.radians(self.rotation)), math.sin(math.radians(self.rotation))
        placed: Floats = np.asarray(measured, dtype=float) @ [[cosine, sine], [-sine, cosine]] + (self.x, self.y)
        return placed


@dataclass(frozen=True, eq=False)
class ProfileZone(Zone):
    """Points at `pose` that lie from `low` to `high` outside the material of `outline`.

    The zone is even about `middle`, which is 0 unless the tolerance is unequal. So its width, the profile, is twice the
    largest deviation from there. `unprobed` is the share of the outline that lies in long stretches with no point.
    """

    pose: Pose
    outline: Outline
    middle: float
    probe_radius: float
    unprobed: float

    @property
    def width(self) -> float:
        return 2 * max(self.high - self.middle, self.middle - self.low)

    def deviations(self, xy: ArrayLike) -> Floats:
        """The distance (n,) of the surface at each of the measured `xy` (n, 2) from the outline, positive outside."""
        return edges_of(self.outline).nearest(vectors(self.pose.apply(xy))).distances - self.probe_radius


AnyZone = LineZone | CircleZone | PlaneZone | CylinderZone | ProfileZone


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The zones of the features, in their order, under the field of their shape. There are none, if cancelled.

    `actual_angle` is that from the datum to the measured feature's least-squares fit, given as near to the asked angle
    as half turns allow. `mirrored_orientation` is set if a line's angle with the other sign fits far better, and is the
    orientation at that angle. With a second datum, `turn` is the zone's turn from it, and `actual_turn` the feature's.
    `comparison` has one evaluation for each method, if the options asked for that.

    `features` are as they were judged: filtered, and with the rows in `outliers` left out too. If there is a filter or
    an outlier rule, `raw` is the evaluation without either.
    """

    verdict: Verdict
    options: Options
    lines: tuple[LineZone, ...] = ()
    circles: tuple[CircleZone, ...] = ()
    actual_angle: float | None = None
    mirrored_orientation: float | None = None
    comparison: tuple["Evaluation", ...] = ()
    planes: tuple[PlaneZone, ...] = ()
    cylinders: tuple[CylinderZone, ...] = ()
    profiles: tuple[ProfileZone, ...] = ()
    turn: float | None = None
    actual_turn: float | None = None
    features: tuple[Feature, ...] = ()
    outliers: tuple[Indexes, ...] = ()
    raw: "Evaluation | None" = None

    @property
    def zones(self) -> tuple[AnyZone, ...]:
        return self.lines or self.circles or self.planes or self.cylinders or self.profiles

    @property
    def proven_global(self) -> bool:
        """True if no narrower zone exists. A cylinder's, and a profile's that may move, are only the best found."""
        held = bool(self.profiles) and len(self.options.lock) == len(MOTIONS)
        return held or (bool(self.lines or self.circles or self.planes) and self.options.method == "minimum-zone")

    @property
    def straightness(self) -> float | None:
        """Of the datum, or of the only feature."""
        return self.lines[0].width if self.lines else None

    @property
    def orientation(self) -> float | None:
        return None if self.actual_angle is None else self.zones[1].width

    @property
    def roundness(self) -> float | None:
        """Of the least round circle."""
        return _widest(self.circles)

    @property
    def flatness(self) -> float | None:
        """Of the datum, or else of the least flat plane."""
        return _widest(self.planes if self.actual_angle is None else self.planes[:1])

    @property
    def cylindricity(self) -> float | None:
        """Of the worst cylinder."""
        return _widest(self.cylinders)

    @property
    def profile(self) -> float | None:
        """Of all the features, which share one pose."""
        return _widest(self.profiles)


def _widest(zones: Sequence[Zone]) -> float | None:
    return max((zone.width for zone in zones), default=None)
