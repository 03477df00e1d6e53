"""A feature's points, made ready for fitting."""

import math
from functools import cached_property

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


class Cloud:
    """The points that count, as `points` (2, n) about their centroid `origin`, which keeps digits on a far part."""

    def __init__(self, feature: Feature, progress: Progress[float]) -> None:
        self.feature, self._progress = feature, progress
        self.check_cancel()
        left_out = feature.left_out
        self._rows = np.delete(np.arange(len(feature.xy)), left_out) if len(left_out) else None
        points = feature.xy.T if self._rows is None else feature.xy.T[:, self._rows]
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
        """The points' covariance, (2, 2)."""
        x, y = self.points
        mixed = x @ y
        return np.array([[x @ x, mixed], [mixed, y @ y]]) / self.count

    @cached_property
    def axis(self) -> float:
        """The direction of the least-squares line, in radians."""
        (xx, xy), (_, yy) = self.moments
        return math.atan2(2 * xy, xx - yy) / 2

    def across(self, direction: float) -> Floats:
        """Each point's distance to the left of the line through the centroid at `direction`."""
        self.check_cancel()
        return np.array([-math.sin(direction), math.cos(direction)]) @ self.points

    def band(self, deviations: Floats) -> tuple[float, float, Indexes]:
        """The least and the greatest of `deviations`, and the feature's rows that reach either."""
        low, high = float(deviations.min()), float(deviations.max())
        reach = 4 * self.slack  # The points that fix a zone carry their own rounding, and that of the fit.
        touching = np.flatnonzero((deviations <= low + reach) | (deviations >= high - reach))
        if high - low <= self.slack:
            low = high = (low + high) / 2
        return low, high, touching if self._rows is None else self._rows[touching]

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
