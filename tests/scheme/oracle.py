"""A scheme solved without the engine: all its equations at once by scipy, and sensitivities by finite differences."""

import math

import numpy as np
from scipy.optimize import root


def reading(scheme, at, target, kind, reference, end):
    def direction(first, second):
        return math.degrees(math.atan2(at[second][1] - at[first][1], at[second][0] - at[first][0]))

    own = end or target
    if reference is None:
        first, second = scheme.segments[own]
        return math.dist(at[first], at[second]) if kind == "length" else direction(first, second)
    if kind == "angle":
        return direction(*scheme.segments[own]) - direction(*scheme.segments[reference])
    if kind in ("across", "along"):
        line, point = (own, reference) if own in scheme.segments else (reference, own)
        first, second = scheme.segments[line]
        turn = math.radians(direction(first, point) - direction(first, second))
        return math.dist(at[first], at[point]) * (math.sin(turn) if kind == "across" else math.cos(turn))
    if kind in ("dx", "dy"):
        return at[own][int(kind == "dy")] - at[reference][int(kind == "dy")]
    return math.dist(at[own], at[reference]) if kind == "distance" else direction(reference, own)


class Oracle:
    def __init__(self, scheme, held):
        self.scheme = scheme
        given = [(each.target, d) for each in scheme.dependencies if not each.spare for d in each.dimensions]
        self.rows = [(target, d.type, d.reference, d.end) for target, d in given]
        self.rows += [(segment, kind, None, None) for segment, kind in held]
        self.low = np.array([-d.minus for _, d in given] + [0] * len(held))
        self.high = np.array([d.plus for _, d in given] + [0] * len(held))
        exact = {end for name in scheme.roots for end in scheme.ends(name)}
        self.free = [name for name in scheme.points if name not in exact]
        self.start = np.array([scheme.points[name] for name in self.free]).ravel()
        self.nominal = self._read(self.start)
        # A distance across a line grows away from the line, on whichever side the point lies.
        self.signs = np.array(
            [-1 if r[1] == "across" and v < 0 else 1 for r, v in zip(self.rows, self.nominal, strict=True)]
        )
        self.angular = np.array([row[1] in ("angle", "bearing") for row in self.rows])

    def _at(self, flat):
        return {**self.scheme.points, **dict(zip(self.free, flat.reshape(-1, 2).tolist(), strict=True))}

    def _read(self, flat):
        at = self._at(flat)
        return np.array([reading(self.scheme, at, *row) for row in self.rows])

    def _offsets(self, flat):
        offsets = (self._read(flat) - self.nominal) * self.signs
        return np.where(self.angular, (offsets + 180) % 360 - 180, offsets)

    def solve(self, offsets):
        """Every point, with each dimension off its nominal by `offsets`."""
        found = root(lambda move: self._offsets(self.start + move - 1) - offsets, np.ones(len(self.start)), tol=1e-12)
        assert abs(found.fun).max() < 1e-9
        return self._at(self.start + found.x - 1)

    def sensitivities(self, step=1e-4):
        """For each free point, (2, rows): its move for a unit of each dimension."""
        nudges = np.eye(len(self.start)) * step
        slopes = np.array([self._offsets(self.start + nudge) - self._offsets(self.start - nudge) for nudge in nudges])
        return dict(zip(self.free, np.linalg.inv(slopes.T / (2 * step)).reshape(-1, 2, len(self.rows)), strict=True))

    def support(self, sensitivity, directions):
        """The farthest that first order lets a point move along each of `directions`, (n, 2)."""
        along = directions @ sensitivity
        return np.maximum(along * self.low, along * self.high).sum(axis=1)
