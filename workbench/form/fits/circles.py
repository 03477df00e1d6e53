"""Circles fitted to a feature: least squares, minimum zone, inscribed and circumscribed.

The last three are found by exchange. The best circle for a sample of the points is found by trying every center that
could be it. That bounds the best for all of them, so once no other point spoils it, it is the global optimum.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.form.fits.centers import Bisectors, radial
from workbench.form.fits.cloud import ROUNDING, SAME_TURN, Cloud

_SECTORS = 6  # The first sample takes the innermost and the outermost point of each.
_FENCE_POINTS = 200  # enough to tell the inside of a feature from its outside
_FARTHEST_CENTER = 1e7  # in sizes of the feature. Beyond, a radius has too few digits left to show a deviation.
_LEAST_INSCRIBED = 0.1  # in sizes of the feature. A smaller radius is a chink in a heap of points, and no hole.
_LARGEST_SAMPLE = 100  # The work grows as its cube. A circle, however rough, settles with under half as many.
_DESCENT_STEPS = 500
_PLAINLY_ROUND = 0.01  # A circle with this share of the best line's squares has no rival.
_BATCH = 250_000  # distances at a time: they stay in the cache, and a cancel is seen soon


def _surround(points: Floats, center: Floats) -> bool:
    """True if no line through `center` (2,) has all of `points` (2, n) strictly on one side."""
    x, y = points - center[:, None]
    angles = np.sort(np.arctan2(y, x))
    return bool(np.diff(angles, append=angles[0] + 2 * np.pi).max() <= np.pi + SAME_TURN)


class CircleFit:
    """The fits of one feature. They work on a copy of unit size, and give centers as in `centers.py`."""

    def __init__(self, cloud: Cloud) -> None:
        self.cloud = cloud
        if cloud.count < 3 or np.ptp(cloud.across(cloud.axis)) <= 4 * cloud.slack:
            distinct = len(np.unique(cloud.points[0] + 1j * cloud.points[1]))
            raise cloud.error(
                "the points lie exactly in line, and no circle fits them."
                if distinct > 2
                else f"a circle needs at least 3 distinct points, and there {'are 2' if distinct == 2 else 'is 1'}."
            )
        self._slack = cloud.slack / cloud.size
        # With the squared length as a third coordinate, one product ranks all the points by distance from a center.
        self._lifted = np.empty((3, cloud.count))
        self._points = np.divide(cloud.points, cloud.size, out=self._lifted[:2])
        self._lifted[2] = np.einsum("ij,ij->j", self._points, self._points)

    def is_far(self, center: Floats) -> bool:
        return bool(math.hypot(center[0], center[1]) > _FARTHEST_CENTER * center[2])

    def position(self, center: Floats) -> Floats:
        """`center` as a point (2,) of the cloud."""
        point: Floats = center[:2] / center[2] * self.cloud.size
        return point

    def further(self, center: Floats) -> Floats:
        """How much further from `center` each point is than the centroid is, in the cloud's unit."""
        return np.concatenate([radial(center[:, None], points)[0] for points in self._batches()]) * self.cloud.size

    def _batches(self) -> Iterator[Floats]:
        for start in range(0, self.cloud.count, _BATCH):
            self.cloud.check_cancel()
            yield self._points[:, start : start + _BATCH]

    def _ranks(self, center: Floats) -> Floats:
        self.cloud.check_cancel()
        ranks: Floats = (center * (-2, -2, 1)) @ self._lifted
        return ranks

    @cached_property
    def least_squares(self) -> Floats:
        """Of the normal distances. Scattered points can have more than one minimum, so it starts from two fits."""
        center, squares = self._descend(self._algebraic)
        off_line = np.linalg.eigvalsh(self.cloud.moments)[0] * self.cloud.count / self.cloud.size**2
        if squares > _PLAINLY_ROUND * off_line:
            other, fewer = self._descend(self.minimum_zone)
            if fewer < squares * (1 - SAME_TURN):
                return other
        return center

    @cached_property
    def _algebraic(self) -> Floats:
        """Taubin's fit, which needs no start and does not shrink short arcs."""
        mean = float(self._lifted[2].mean())
        scale = np.array([1, 1, 0.5 / math.sqrt(mean)])
        moments = self._lifted @ self._lifted.T / self.cloud.count
        moments[2, 2] -= mean * mean
        center: Floats = np.linalg.eigh(moments * scale * scale[:, None])[1][:, 0] * scale * (-0.5, -0.5, 1)
        return center * math.copysign(1, center[2])

    def _descend(self, start: Floats) -> tuple[Floats, float]:
        """Gauss-Newton from the center `start`. Returns the center, and its sum of squares.

        The unknowns are the bearing of the center from one of the points, and the curvature there. Unlike the center's
        x and y, they stay well-behaved as an arc flattens, and as it bends the other way.
        """
        anchor = self._points[:, self._ranks(start).argmax()]
        a, b = start[:2] - start[2] * anchor
        fit = np.array([math.atan2(b, a), start[2] / math.hypot(a, b)])
        squares, step = self._newton_step(anchor, fit)
        for _ in range(_DESCENT_STEPS):
            if np.abs(step).max() <= 100 * ROUNDING * max(1, abs(fit[1])):
                break
            tried, next_step = self._newton_step(anchor, fit + step)
            # Close to the minimum the sum is level to rounding, while the steps still gain digits.
            level = tried <= squares + ROUNDING * math.sqrt(squares * self.cloud.count)
            if tried < squares or (level and np.abs(next_step).max() < np.abs(step).max()):
                fit, squares, step = fit + step, tried, next_step
            else:
                step = step / 4
        bearing, curvature = fit
        center = np.array([*(curvature * anchor + (math.cos(bearing), math.sin(bearing))), curvature])
        return center * math.copysign(1, curvature), squares

    def _newton_step(self, anchor: Floats, fit: Floats) -> tuple[float, Floats]:
        bearing, curvature = fit
        cosine, sine = math.cos(bearing), math.sin(bearing)
        blocks = []
        for points in self._batches():
            x, y = points - anchor[:, None]
            square = x * x + y * y
            ratio = np.maximum(np.sqrt((curvature * x - cosine) ** 2 + (curvature * y - sine) ** 2), ROUNDING)
            distance = (curvature * square - 2 * (x * cosine + y * sine)) / (ratio + 1)
            blocks.append(((x * sine - y * cosine) / ratio, (square - distance * distance) / (2 * ratio), distance))
        terms = np.concatenate(blocks, axis=1)
        terms -= terms.mean(axis=1, keepdims=True)  # The best radius is the mean distance.
        sums = terms @ terms.T
        return float(sums[2, 2]), -np.linalg.lstsq(sums[:2, :2], sums[:2, 2])[0]

    def _bearings(self, center: Floats) -> Floats:
        """The angle of each point round `center`, from the centroid's. An arc does not straddle ±π."""
        self.cloud.check_cancel()
        a, b, k = center
        turn = math.atan2(-b, -a)
        x, y = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]) @ self._points
        bearings: Floats = np.arctan2(max(k, ROUNDING) * y, k * x + math.hypot(a, b))
        return bearings

    @cached_property
    def _first_sample(self) -> Indexes:
        if self.cloud.count <= 2 * _SECTORS:
            return np.arange(self.cloud.count)
        bearings, ranks = self._bearings(self._algebraic), self._ranks(self._algebraic)
        sample = [bearings.argmin(), bearings.argmax()]
        sectors = np.digitize(bearings, np.linspace(bearings[sample[0]], bearings[sample[1]], _SECTORS + 1)[1:-1])
        for sector in range(_SECTORS):
            self.cloud.check_cancel()
            if len(rows := np.flatnonzero(sectors == sector)):
                sample += [rows[ranks[rows].argmin()], rows[ranks[rows].argmax()]]
        return np.unique(sample)

    def _exchange(
        self, sample: Indexes, best: Callable[[Floats], Floats | None], *, inner: bool, outer: bool
    ) -> Floats | None:
        """The center that `best` gives for a sample, once no other point lies beyond its inner or outer circle."""
        while (center := best(self._points[:, sample])) is not None:
            ranks = self._ranks(center)
            extremes = np.array([ranks.argmin(), ranks.argmax()])
            reach = radial(center[:, None], self._points[:, np.concatenate([extremes, sample])])[0]
            beyond = np.array([reach[2:].min() - reach[0], reach[1] - reach[2:].max()]) > self._slack / 2
            if not len(spoilers := extremes[beyond & (inner, outer)]):
                break
            sample = np.concatenate([sample, spoilers])
            if len(sample) > _LARGEST_SAMPLE:
                raise self.cloud.error(
                    "the points are so far from a circle that countless circles fit them equally badly. "
                    "If they belong to several holes, name each point's hole in a column headed feature."
                )
        return center

    @cached_property
    def minimum_zone(self) -> Floats:
        """The narrowest ring touches two points inside and two outside, unless it is a straight strip."""

        def narrowest(points: Floats) -> Floats:
            centers = Bisectors(points).crossings()
            widths = []
            for some in np.array_split(centers, centers.shape[1] * points.shape[1] // _BATCH + 1, axis=1):
                self.cloud.check_cancel()
                widths.append(np.ptp(radial(some, points), axis=1))
            width = np.concatenate(widths)
            tied = centers[:, width <= width.min() + self._slack / 4]
            return tied[:, tied[2].argmax()]  # Of equal rings, that with the nearest center.

        center = self._exchange(self._first_sample, narrowest, inner=True, outer=True)
        assert center is not None
        return center

    def gap(self, center: Floats) -> tuple[float, Indexes]:
        """The widest angle round `center` that has no point, and the two points at its ends."""
        bearings = self._bearings(center)
        ordered = np.sort(bearings)
        self.cloud.check_cancel()
        gaps = np.diff(ordered, append=ordered[0] + 2 * np.pi)
        widest = int(gaps.argmax())
        ends = [np.argmax(bearings == ordered[index % len(gaps)]) for index in (widest, widest + 1)]
        return float(gaps[widest]), np.array(ends)

    def circumscribed(self) -> Floats | None:
        """The smallest circle round the points rests on three of them, or on two across a diameter."""

        def smallest(points: Floats) -> Floats:
            bisectors = Bisectors(points)
            x, y = np.concatenate([bisectors.vertices(farthest=True), bisectors.middles], axis=1)
            best = np.hypot(points[0] - x[:, None], points[1] - y[:, None]).max(axis=1).argmin()
            return np.array([x[best], y[best], 1])

        return self._exchange(self._first_sample, smallest, inner=False, outer=True)

    def inscribed(self, gap_ends: Indexes) -> Floats | None:
        """The largest empty circle among the points; None if they do not hold it, so that it could grow out of them."""
        least = max(math.dist(*self._points[:, gap_ends].T) / 2 - self._slack, _LEAST_INSCRIBED)
        sample = np.union1d(self._first_sample, gap_ends)
        fence = self._points[:, [*sample, *range(0, self.cloud.count, self.cloud.count // _FENCE_POINTS + 1)]]

        def largest(points: Floats) -> Floats | None:
            centers = Bisectors(points).vertices(farthest=False)
            radii = np.hypot(*(points[:, None, :] - centers[:, :, None])).min(axis=1)
            roomy = (centers[:, index] for index in np.argsort(-radii) if radii[index] >= least)
            return next((np.append(center, 1) for center in roomy if _surround(fence, center)), None)

        center = self._exchange(sample, largest, inner=True, outer=False)
        if center is None:
            return None
        further = self.further(center)
        touching = self._points[:, further <= further.min() + 4 * self.cloud.slack]
        return center if _surround(touching, center[:2]) else None
