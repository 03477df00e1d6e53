"""A feature's points, made ready for fitting."""

import math
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats, Indexes
from workbench.core.checks import check_resolution
from workbench.core.errors import InputError, quoted
from workbench.core.progress import Progress, check_cancel
from workbench.form.inputs import Feature

# A coordinate is stored to half a unit in its last place, and a distance is a few operations on a few of them. Lengths
# closer than this share of the largest coordinate are equal: 0.000000004 µm on a part of one meter.
ROUNDING = 16 * float(np.finfo(float).eps)
# Directions closer than this many radians are one. It is far above rounding, and only ever admits more candidates.
SAME_TURN = 1e-9
LEAST_LEAN = math.sin(math.radians(5))  # "Above" says nothing of a feature this near to upright.


def some_of(count: int, most: int) -> Indexes:
    """Up to `most` of `count` rows, in order. An even stride could pick one row out of a grid, so each is jittered."""
    if count <= most:
        return np.arange(count)
    return np.unique(((np.arange(most) + np.random.default_rng(0).random(most)) * (count / most)).astype(np.intp))


def frame_about(direction: Floats) -> Floats:
    """A right-handed frame (3, 3) whose last row is along `direction`. Along z it is the usual one."""
    x, y, z = (direction / math.hypot(*direction)).tolist()
    sign = math.copysign(1, z)
    bend = -1 / (sign + z)
    first = (1 + sign * x * x * bend, sign * x * y * bend, -sign * x)
    return np.array([first, (x * y * bend, sign + y * y * bend, -y), (x, y, z)])


def forward(direction: Floats) -> Floats:
    """Of a direction and its opposite, the one whose largest coordinate is positive."""
    return direction * math.copysign(1, direction[np.abs(direction).argmax()]) + 0.0


class Cloud:
    """The points that count, as `points` (2 or 3, n) about their centroid `origin`, which keeps digits far out."""

    def __init__(self, feature: Feature, progress: Progress[float]) -> None:
        self.feature, self._progress = feature, progress
        self.check_cancel()
        left_out = feature.left_out
        self._rows = np.delete(np.arange(len(feature.xy)), left_out) if len(left_out) else None
        points = feature.points.T if self._rows is None else feature.points.T[:, self._rows]
        self.count: int = points.shape[1]
        if not self.count:
            raise self.error("every point is left out.")
        least, most = points.min(axis=1), points.max(axis=1)
        self.size = math.hypot(*(most - least))
        self.slack = ROUNDING * float(max(-least.min(), most.max(), 1 / limits.MAGNITUDE))
        self.origin: Floats = points.mean(axis=1)
        self.points: Floats = np.ascontiguousarray(points - self.origin[:, None])

    def check_cancel(self) -> None:
        check_cancel(self._progress)

    def error(self, message: str) -> InputError:
        return InputError(message).within(f"feature {quoted(self.feature.name)}" if self.feature.name else "")

    @cached_property
    def moments(self) -> Floats:
        """The points' covariance."""
        products = np.empty((len(self.points), len(self.points)))
        for row, column in combinations_with_replacement(range(len(self.points)), 2):
            products[row, column] = products[column, row] = self.points[row] @ self.points[column]
        return products / self.count

    @cached_property
    def principal(self) -> Floats:
        """The principal axes as rows, from that of the widest spread to that of the narrowest."""
        return np.ascontiguousarray(np.linalg.eigh(self.moments)[1].T[::-1])

    @cached_property
    def axis(self) -> float:
        """The direction of the least-squares line, in radians."""
        (xx, xy), (_, yy) = self.moments
        return math.atan2(2 * xy, xx - yy) / 2

    def across(self, direction: float) -> Floats:
        """Each point's distance to the left of the line through the centroid at `direction`."""
        self.check_cancel()
        return np.array([-math.sin(direction), math.cos(direction)]) @ self.points

    def band(self, deviations: Floats, precision: float = 0.0) -> tuple[float, float, Indexes]:
        """The least and the greatest of `deviations`, and the feature's rows that reach either.

        `precision` is the share of the zone to which an iterated fit has settled.
        """
        low, high = float(deviations.min()), float(deviations.max())
        # The points that fix a zone carry their own rounding, and that of the fit.
        reach = max(4 * self.slack, 10 * precision * (high - low))
        touching = np.flatnonzero((deviations <= low + reach) | (deviations >= high - reach))
        if high - low <= self.slack:
            low = high = (low + high) / 2
        return low, high, self.rows(touching)

    def rows(self, points: Indexes) -> Indexes:
        """The feature's rows of some of the cloud's points."""
        return points if self._rows is None else self._rows[points]

    def within(self, width: float, tolerance: float | None) -> bool | None:
        """Points at 2.50 and 2.51 meet a tolerance of 0.01, though in binary they are a hair further apart."""
        if tolerance is None:
            return None
        check_resolution(self.slack, tolerance)
        return width <= tolerance + self.slack

    def placed(self, point: Floats) -> tuple[float, float]:
        """`point` in the feature's own coordinates."""
        x, y = (self.origin + point).tolist()
        return x, y

    def placed_in_space(self, point: Floats) -> tuple[float, float, float]:
        x, y, z = (self.origin + point).tolist()
        return x, y, z
