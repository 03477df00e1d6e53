"""The pose that lays probe points best on an outline, from any start. It is the best found, and is not proven.

Two of the points are slid round the outline, which gives every pose in which both lie on it. The likeliest of those are
improved together by least squares, and the best few then by minimax.
"""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import Plane, cross
from workbench.form.fits.cloud import some_of
from workbench.form.fits.edges import Edges
from workbench.form.fits.minimax import PRECISION, cost, least_squares, minimax
from workbench.form.inputs import MOTIONS, Motion

_STATIONS = 360
_TRIED_POINTS = 40  # Every pose is tried on these.
_IMPROVED_POSES = 150
_IMPROVING_STEPS = 6
_RANKING_POINTS = 1_500
_RANKED_POSES = 24
_FINALISTS = 4
_NEARLY_AS_GOOD = 2  # A pose whose least-squares zone is this many times the best one's may still win by minimax.
_STANDS_OUT = 8  # times the median deviation. Such points may be a notch that the tried points missed.
_SEARCHES = 3
_SAME_POSE = 0.004  # of the outline's size
_PAIR_SPAN = 0.7  # of the points' extent. A longer pair might not fit a smaller outline anywhere.
_DAMPING = 1e-6  # keeps a motion that changes nothing, such as the turn of a circle, where it is


class Motions(NamedTuple):
    """One pose or many. Each takes a point p, given from the pivot, to p * `turns` + `shifts`."""

    turns: Plane
    shifts: Plane

    def picked(self, which: Indexes | int) -> "Motions":
        return Motions(self.turns[which], self.shifts[which])

    def applied(self, points: Plane) -> Plane:
        moved: Plane = np.multiply.outer(self.turns, points) + np.asarray(self.shifts)[..., None]
        return moved


class _Deviations:
    """The model for `minimax`. `targets` are the distances from the outline at which the points should lie."""

    def __init__(self, fit: "PoseFit", rows: Indexes | slice = slice(None)) -> None:
        self._fit, self._points, self._targets = fit, fit.points[rows], fit.targets[rows]
        self.count, self.slack, self.check_cancel = len(self._points), fit.slack, fit.check_cancel

    def deviations(self, state: Motions) -> Floats:
        return self._fit.edges.nearest(state.applied(self._points), self.check_cancel).distances - self._targets

    def linearized(self, state: Motions, rows: Indexes) -> tuple[Floats, Floats]:
        feet = self._fit.edges.nearest(state.applied(self._points[rows]), self.check_cancel)
        return feet.distances - self._targets[rows], self._fit.slopes(state.turns * self._points[rows], feet.normals)

    def stepped(self, state: Motions, step: Floats) -> Motions:
        return self._fit.stepped(state, step)


class PoseFit:
    """A locked shift is that of the measuring origin, so the points then turn about it, and else about their middle."""

    def __init__(
        self,
        points: Plane,
        targets: Floats,
        edges: Edges,
        lock: Collection[Motion],
        slack: float,
        check_cancel: Callable[[], None],
    ) -> None:
        self.pivot = 0j if "x" in lock or "y" in lock else complex(points.mean())
        self.points, self.targets, self.edges = points - self.pivot, targets, edges
        self.slack, self.check_cancel = slack, check_cancel
        self._lock, self._free = lock, [motion not in lock for motion in MOTIONS]
        self._radius = max(float(np.abs(self.points).max()), slack)
        self._as_measured = Motions(np.ones(1, complex), np.array([self.pivot]))

    def slopes(self, arms: Plane, normals: Plane) -> Floats:
        """How the deviations of points at `arms` from the pivot change with each free motion: (..., motions)."""
        return np.stack([normals.real, normals.imag, cross(arms, normals) / self._radius], axis=-1)[..., self._free]

    def stepped(self, motions: Motions, steps: Floats) -> Motions:
        whole = np.zeros((*steps.shape[:-1], len(MOTIONS)))
        whole[..., self._free] = steps
        x, y, turn = whole.T
        return Motions(motions.turns * np.exp(1j * turn / self._radius), motions.shifts + x + 1j * y)

    @cached_property
    def least_squares(self) -> Motions:
        rows = np.arange(len(self.points))
        start = self._finalists[0]
        return least_squares(_Deviations(self), start, rows, free_offset=False)[0] if any(self._free) else start

    @cached_property
    def minimum_zone(self) -> Motions:
        if not any(self._free):
            return self._as_measured.picked(0)
        sample = _Deviations(self, self._ranking_rows)
        solved = [minimax(sample, start, "centered", self.edges.size) for start in self._finalists]
        costs = [cost(deviations, "centered") for _, deviations in solved]
        if sample.count < len(self.points):
            # More points can only widen a zone, so a pose that loses on the sample alone needs no second look.
            whole, least = _Deviations(self), np.inf
            for index in np.argsort(costs).tolist():
                if costs[index] < least:
                    solved[index] = minimax(whole, solved[index][0], "centered", self.edges.size)
                    costs[index] = cost(solved[index][1], "centered")
                    least = min(least, costs[index])
        # A symmetric outline has several equal poses. The one that turns the part least is the one that was meant.
        bound = min(costs) * (1 + PRECISION) + self.slack
        tied = [pose for (pose, _), each in zip(solved, costs, strict=True) if each <= bound]
        return min(tied, key=lambda pose: abs(np.angle(pose.turns)))

    @cached_property
    def _ranking_rows(self) -> Indexes:
        return some_of(len(self.points), _RANKING_POINTS)

    @cached_property
    def _finalists(self) -> list[Motions]:
        """The few poses that deserve a minimax fit, the best first."""
        if not any(self._free):
            return [self._as_measured.picked(0)]
        starts, tried = self._starts(), some_of(len(self.points), _TRIED_POINTS)
        rows, kept = self._ranking_rows, self._as_measured
        for _ in range(_SEARCHES):
            likely = self._improved(self._best(starts, tried, _IMPROVED_POSES), tried)
            kept = _joined(kept, self._best(likely, tried, _RANKED_POSES))
            kept = self._improved(self._best(kept, rows, _RANKED_POSES // 2), rows, _IMPROVING_STEPS // 2)
            kept = self._best(kept, rows, _RANKED_POSES)
            errors = np.abs(self._errors(kept.picked(np.array([0])), rows)[0])
            standing_out = rows[errors > _STANDS_OUT * np.median(errors) + self.slack]
            if not len(missed := np.setdiff1d(standing_out, tried)):
                break
            tried = np.union1d(tried, missed[some_of(len(missed), _TRIED_POINTS // 4)])
        widths = np.abs(self._errors(kept, rows)).max(axis=1)
        close = np.flatnonzero(widths <= _NEARLY_AS_GOOD * widths.min() + self.slack)
        # Those that are as good as the best go by their turn, so that a symmetric part is not turned round.
        merit = np.maximum(widths, widths.min() * 1.01 + self.slack)
        order = close[np.lexsort((np.abs(np.angle(kept.turns[close])), merit[close]))]
        return [kept.picked(index) for index in order[:_FINALISTS].tolist()]

    def _errors(self, motions: Motions, rows: Indexes) -> Floats:
        self.check_cancel()
        placed = motions.applied(self.points[rows])
        return self.edges.roughly_nearest(placed.ravel()).distances.reshape(placed.shape) - self.targets[rows]

    def _best(self, motions: Motions, rows: Indexes, count: int) -> Motions:
        """Up to `count` poses that differ from one another, by their sum of squares."""
        squares = (self._errors(motions, rows) ** 2).sum(axis=1)
        # Equal to six digits, as the poses of a symmetric outline are, they go by their turn.
        levels = np.round(np.log(squares + self.slack**2), 6)
        motions = motions.picked(np.lexsort((np.abs(np.angle(motions.turns)), levels)))
        marks = motions.applied(self.points.mean() + np.array([0, self.edges.size / 2])) / self.edges.size
        firsts = np.unique(np.round(marks / _SAME_POSE), axis=0, return_index=True)[1]
        return motions.picked(np.sort(firsts)[:count])

    def _improved(self, motions: Motions, rows: Indexes, steps: int = _IMPROVING_STEPS) -> Motions:
        """Gauss-Newton steps on all the poses at once."""
        points = self.points[rows]
        for _ in range(steps):
            self.check_cancel()
            placed = motions.applied(points)
            feet = self.edges.roughly_nearest(placed.ravel())
            slopes = self.slopes(placed - motions.shifts[:, None], feet.normals.reshape(placed.shape))
            errors = feet.distances.reshape(placed.shape) - self.targets[rows]
            across = slopes.transpose(0, 2, 1)
            normal = across @ slopes + _DAMPING * len(rows) * np.eye(slopes.shape[2])
            motions = self.stepped(motions, -np.linalg.solve(normal, across @ errors[..., None])[..., 0].astype(float))
        return motions

    def _starts(self) -> Motions:
        """Allowed poses that put a point on the outline, and if the motions allow it, a second one too."""
        points, targets = self.points[self._ranking_rows], self.targets[self._ranking_rows]
        first = int(np.abs(points - points.mean()).argmax())
        places, normals = self.edges.at(self.edges.spread(_STATIONS))
        anchor, places = points[first], places + normals * targets[first]
        if all(self._free):
            spans = np.abs(points - anchor)
            return _pair_on_outline(anchor, points[np.abs(spans - _PAIR_SPAN * spans.max()).argmin()], places)
        if "rotation" in self._lock:
            turns = np.ones(len(places), complex)
        elif "x" in self._lock and "y" in self._lock:
            turns = np.exp(2j * np.pi * np.arange(len(places)) / len(places))
        else:  # The turn alone must bring the point to the place's locked coordinate, which it can in two ways.
            locked, radius = (1 if "x" in self._lock else 1j), max(abs(anchor), self.slack)
            aside = np.arccos(np.clip((places / locked).real / radius, -1, 1))
            turns = locked * np.exp(1j * (np.concatenate([aside, -aside]) - np.angle(anchor)))
            places = np.tile(places, 2)
        shifts = places - turns * anchor
        return Motions(turns, shifts.real * self._free[0] + 1j * shifts.imag * self._free[1])


def _pair_on_outline(first: complex, second: complex, places: Plane) -> Motions:
    """The poses that put `first` on one of `places`, and `second` as near as it comes to another."""
    chords = places - places[:, None]
    misfit = np.abs(np.abs(chords) - abs(second - first))
    start, end = np.nonzero((misfit <= np.roll(misfit, 1, axis=1)) & (misfit <= np.roll(misfit, -1, axis=1)))
    nearest = np.argsort(misfit[start, end], kind="stable")[: 8 * len(places)]
    start, end = start[nearest], end[nearest]
    turns = np.exp(1j * (np.angle(chords[start, end]) - np.angle(second - first)))
    return Motions(turns, places[start] - turns * first)


def _joined(first: Motions, second: Motions) -> Motions:
    return Motions(np.append(first.turns, second.turns), np.append(first.shifts, second.shifts))
