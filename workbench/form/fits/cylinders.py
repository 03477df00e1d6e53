"""Cylinders fitted to a feature: least squares, minimum zone, inscribed and circumscribed.

Least squares starts from a scan of all directions, and the others from it. Each is the best found, and is not proven.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.form.fits.cloud import SAME_TURN, Cloud, frame_about, some_of
from workbench.form.fits.minimax import Goal, least_squares, minimax

FEWEST_POINTS = 5  # An axis has four unknowns, and the radius is the fifth.
_SCANNED_POINTS = 300
_SCANNED_DIRECTIONS = 400  # about 7° apart
_STARTS = 6
_FEW_POINTS = 30
_DISTINCT = math.cos(math.radians(10))  # Axes nearer than this are one.
_HOPEFUL = 0.1  # A start whose circle leaves more of the best plane's mean square than this leads to no axis.
_ALONG_HINT = math.cos(math.radians(15))
_THIN = 0.02  # A ring of points that is less tall for its size than this is one circle.
_RINGED = 0.1  # The radii of a ring's points differ by less than this share.
_FARTHEST_AXIS = 1e4  # in sizes of the feature. Beyond, the curvature is lost in any probe's scatter.
_PLAINLY_ROUND = 0.02  # A cylinder that leaves this share of the best plane's deviations could be the true one.
_NEARLY_AS_GOOD = 3  # So could one whose deviations are within this factor of the best cylinder's.
_ROUGH = 0.002  # With a zone this wide for the feature's size, there can be several minima close together.
_ROUGH_STARTS = 8
_MOST_DRIFT = 0.5  # of the radius. An inscribed cylinder whose axis goes further has slipped out between the points.


@dataclass(frozen=True, eq=False)
class Axis:
    """The line through `point` (3,) of the cloud along the last row of `frame` (3, 3)."""

    point: Floats
    frame: Floats

    @property
    def direction(self) -> Floats:
        direction: Floats = self.frame[2]
        return direction

    def local(self, points: Floats) -> Floats:
        """`points` (3, n) across the axis two ways, and along it."""
        return self.frame @ points - (self.frame @ self.point)[:, None]


class _Radii:
    """The model for `minimax`. Its unknowns shift the axis two ways, and tilt it two ways."""

    def __init__(self, cloud: Cloud, half_length: float) -> None:
        self.count, self.slack, self.check_cancel = cloud.count, cloud.slack, cloud.check_cancel
        self._points, self._half_length = cloud.points, half_length

    def deviations(self, state: Axis) -> Floats:
        x, y, _ = state.local(self._points)
        radii: Floats = np.sqrt(x * x + y * y)
        return radii

    def linearized(self, state: Axis, rows: Indexes) -> tuple[Floats, Floats]:
        x, y, z = state.local(self._points[:, rows])
        radii = np.sqrt(x * x + y * y)
        inward = np.array([x, y]) / -np.maximum(radii, self.slack)
        return radii, np.concatenate([inward, inward * (z / self._half_length)]).T

    def stepped(self, state: Axis, step: Floats) -> Axis:
        direction = state.direction + step[2:] @ state.frame[:2] / self._half_length
        return _axis(state.point + step[:2] @ state.frame[:2], direction)


def _axis(point: Floats, direction: Floats) -> Axis:
    """With its point abreast of the centroid, where a tilt and a shift are independent."""
    frame = frame_about(direction)
    return Axis(point - (point @ frame[2]) * frame[2], frame)


class CylinderFit:
    """The fits of one feature. `rival` is the direction of another axis that fits too, if nothing tells them apart."""

    def __init__(self, cloud: Cloud) -> None:
        self.cloud = cloud
        self._rows = some_of(cloud.count, _SCANNED_POINTS)
        self._sample = cloud.points[:, self._rows]
        self._check_spread()
        self._start, self.rival = self._choose(self._local_fits())

    def _check_spread(self) -> None:
        cloud = self.cloud
        if (distinct := np.unique(self._sample, axis=1).shape[1]) < FEWEST_POINTS:
            raise cloud.error(f"a cylinder needs at least {FEWEST_POINTS} distinct points, and there are {distinct}.")
        _, width, depth = np.ptp(cloud.principal @ cloud.points, axis=1)
        if depth > _THIN * width > 4 * cloud.slack:
            return
        centers, _ = _circles(self._sample, cloud.principal[None])
        radii = np.hypot(*(cloud.principal[:2] @ (self._sample - centers[0, :, None])))
        # Tilting a cylinder through one ring would take up its ovality, and pass a bad bore.
        if width > 4 * cloud.slack and np.ptp(radii) < _RINGED * min(radii.mean(), width):
            raise cloud.error(
                "the points go round at one height, which does not fix an axis. Probe at two heights or more, or "
                "evaluate them as a circle."
            )
        if depth <= 4 * cloud.slack:
            raise self._flat_error()

    def _flat_error(self) -> Exception:
        return self.cloud.error(
            "the points lie in a plane or along a line, and no cylinder fits them better. Probe further round, or "
            "choose another shape."
        )

    def _model(self, axis: Axis) -> _Radii:
        return _Radii(self.cloud, max(float(np.ptp(axis.direction @ self._sample)) / 2, self.cloud.size / 1000))

    def _local_fits(self) -> list[tuple[float, Axis]]:
        """Least squares on a sample, from the likeliest few directions. The best comes first."""
        hint = self.cloud.feature.direction
        likely = [*self.cloud.principal, self._straightest(), *([] if hint is None else [np.array(hint)])]
        frames = np.concatenate([[frame_about(direction) for direction in likely], _SCAN, *self._narrow_scan()])
        centers, errors = _circles(self._sample, frames)
        starts = list(range(len(likely)))
        for _ in range(_STARTS):
            near_better = np.abs(frames[:, 2] @ frames[starts[len(likely) :], 2].T) > _DISTINCT
            starts.append(int(np.where(near_better.any(axis=1), np.inf, errors).argmin()))
        if self.cloud.count <= _FEW_POINTS:  # They can have several minima within a few degrees.
            starts += errors.argsort()[: 2 * _STARTS].tolist()
        hopeful = max(_HOPEFUL * float((self.cloud.principal[2] @ self._sample).var()), 2 * abs(float(errors.min())))
        fits = []
        for start in (each for each in dict.fromkeys(starts) if errors[each] <= hopeful):
            axis = _axis(centers[start], frames[start, 2])
            axis, rms = least_squares(self._model(axis), axis, self._rows, free_offset=True)
            if np.linalg.norm(axis.point) < _FARTHEST_AXIS * self.cloud.size:
                fits.append((rms, axis))
        if not fits:
            raise self._flat_error()
        return sorted(fits, key=lambda fit: fit[0])

    def _narrow_scan(self) -> list[Floats]:
        """A few points on a long shaft leave its axis somewhere in a cone, which is too narrow for the whole scan."""
        principal = self.cloud.principal
        length, width, _ = np.ptp(principal @ self._sample, axis=1)
        if self.cloud.count > _FEW_POINTS or length < 2 * width:
            return []
        directions = principal[0] + _SCAN[:, 2, :2] @ principal[1:] * (width / length)
        return [np.array([frame_about(direction) for direction in directions])]

    def _straightest(self) -> Floats:
        """The direction in which a shallow patch curves least. A scan of directions would step over it."""
        x, y, z = self.cloud.principal @ self._sample / self.cloud.size
        xx, xy, yy, *_ = np.linalg.lstsq(np.column_stack([x * x, 2 * x * y, y * y, x, y, np.ones(len(x))]), z)[0]
        curvatures, directions = np.linalg.eigh([[xx, xy], [xy, yy]])
        direction: Floats = directions[:, np.abs(curvatures).argmin()] @ self.cloud.principal[:2]
        return direction

    def _choose(self, fits: list[tuple[float, Axis]]) -> tuple[Axis, Floats | None]:
        """Few points can fit several cylinders: two rings of four are the corners of a box, and fit three."""
        off_plane = float((self.cloud.principal[2] @ self._sample).std())
        bound = max(_NEARLY_AS_GOOD * fits[0][0], _PLAINLY_ROUND * off_plane)
        fitting = [axis for rms, axis in fits if rms <= bound]
        if (hint := self.cloud.feature.direction) is not None:
            for axis in fitting:
                if abs(axis.direction @ hint) > _ALONG_HINT:
                    return axis, None
        rivals = (axis.direction for axis in fitting if abs(axis.direction @ fitting[0].direction) < _DISTINCT)
        return fitting[0], next(rivals, None)

    @cached_property
    def _radii(self) -> _Radii:
        return self._model(self._start)

    def radii(self, axis: Axis) -> Floats:
        return self._radii.deviations(axis)

    @cached_property
    def least_squares(self) -> Axis:
        return least_squares(self._radii, self._start, np.arange(self.cloud.count), free_offset=True)[0]

    @cached_property
    def minimum_zone(self) -> Axis:
        best, radii = minimax(self._radii, self.least_squares, "zone", self.cloud.size)
        width = float(np.ptp(radii))
        if width > _ROUGH * self.cloud.size and self.cloud.count <= _SCANNED_POINTS:
            for step in np.random.default_rng(0).normal(0, 2 * width, (_ROUGH_STARTS, 4)):
                start = self._radii.stepped(self.least_squares, step)
                axis, radii = minimax(self._radii, start, "zone", self.cloud.size)
                if np.ptp(radii) < width and abs(axis.direction @ best.direction) > _DISTINCT:
                    best, width = axis, float(np.ptp(radii))
        return best

    def gap(self, axis: Axis) -> float:
        """The widest angle round `axis` that has no point."""
        x, y, _ = axis.local(self.cloud.points)
        bearings = np.sort(np.arctan2(y, x))
        return float(np.diff(bearings, append=bearings[0] + 2 * np.pi).max())

    def envelope(self, goal: Goal) -> tuple[Axis, float] | None:
        """The axis and radius of the "inner" or "outer" cylinder; None if the points do not hold it."""
        start = self.least_squares
        if self.gap(start) > np.pi + SAME_TURN:
            return None
        radius = float(self.radii(start).mean())
        axis, radii = minimax(self._radii, start, goal, _MOST_DRIFT * radius / 10)
        ends = start.point[:, None] + np.outer(start.direction, np.percentile(start.local(self._sample)[2], (0, 100)))
        if np.hypot(*axis.local(ends)[:2]).max() > _MOST_DRIFT * radius:
            return None
        return axis, float(radii.min() if goal == "inner" else radii.max())


def _circles(points: Floats, frames: Floats) -> tuple[Floats, Floats]:
    """Taubin's circle of `points` (3, n) as seen in each of `frames` (m, 3, 3): centers (m, 3), and mean squares."""
    middle = points.mean(axis=1)
    seen = frames[:, :2] @ (points - middle[:, None])
    squares = (seen * seen).sum(axis=1, keepdims=True)
    mean = np.maximum(squares.mean(axis=2, keepdims=True), np.finfo(float).tiny)
    lifted = np.concatenate([seen, (squares - mean) / (2 * np.sqrt(mean))], axis=1)
    errors, vectors = np.linalg.eigh(lifted @ lifted.transpose(0, 2, 1) / points.shape[1])
    bend = vectors[:, 2:, 0]
    centers = -vectors[:, :2, 0] * np.sqrt(mean[:, 0]) / np.copysign(np.maximum(np.abs(bend), SAME_TURN), bend)
    return middle + np.einsum("mi,mij->mj", centers, frames[:, :2]), errors[:, 0]


def _scan() -> Floats:
    """Frames whose axes are spread evenly over half a sphere, along a Fibonacci spiral."""
    steps = np.arange(_SCANNED_DIRECTIONS)
    rise, turn = (steps + 0.5) / _SCANNED_DIRECTIONS, steps * np.pi * (3 - math.sqrt(5))
    level, outward = np.sqrt(1 - rise**2), np.array([np.cos(turn), np.sin(turn)])
    rows = ([*(rise * outward), -level], [-outward[1], outward[0], 0 * rise], [*(level * outward), rise])
    return np.array(rows).transpose(2, 0, 1)


_SCAN = _scan()
