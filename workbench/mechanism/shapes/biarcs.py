"""A smooth curve as tangent arcs, so that its contacts keep their closed forms.

Between two points of the curve go two arcs, a biarc, which meet the curve's tangents there and one another's.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.plane import Plane

Curve = Callable[[Floats], Plane]

_CHECKS = np.linspace(0, 1, 41)[1:-1]
_MOST_TURN = 1.6  # Radians a biarc. Beyond that its two arcs may loop.
_BISECTIONS = 10
_SHORTEST = 1e-6  # Of the curve's range. Only a cusp needs less.
# An arc that turns by less than this is a line: its center would be so far off that it lost its digits.
_STRAIGHT = 1e-5


@dataclass(frozen=True)
class Arcs:
    """From each of `points` to the next, turning left by its `sweep`. They lie within `deviation` of the curve."""

    points: Plane
    sweeps: Floats
    deviation: float

    @property
    def radii(self) -> Floats:
        """Positive to the left, and infinite for a line."""
        with np.errstate(divide="ignore"):
            return np.asarray(np.abs(np.diff(self.points)) / (2 * np.sin(self.sweeps / 2)))


def _biarc(at: Curve, tangent: Curve, start: float, end: float) -> Arcs:
    """Its joint is as far from one end as from the other."""
    ends = np.array([start, end])
    (first, last), tangents = at(ends), tangent(ends)
    leaving, arriving = np.angle(tangents * np.conj(last - first))
    joint = (first + last) / 2 + 1j * (last - first) / 2 * np.tan((leaving - arriving) / 4)
    sweeps = 2 * np.angle([(joint - first) * np.conj(tangents[0]), tangents[1] * np.conj(last - joint)])
    sweeps = np.where(np.abs(sweeps) < _STRAIGHT, 0.0, sweeps)
    points, samples = np.array([first, joint, last]), at(start + (end - start) * _CHECKS)
    half = (np.abs(samples - last) < np.abs(samples - first)).astype(np.intp)
    off = _distances(samples, points[half], points[half + 1], sweeps[half])
    return Arcs(points, sweeps, float(off.max()) if np.abs(sweeps).sum() <= _MOST_TURN else np.inf)


def _distances(points: Plane, start: Plane, end: Plane, sweep: Floats) -> Floats:
    """From the circle of each arc, to first order. The formula holds for a line too."""
    half = np.abs(end - start) / 2
    with np.errstate(all="ignore"):
        local = (points - (start + end) / 2) * np.conj(end - start) / (2 * half)
        off = np.sin(sweep / 2) * (np.abs(local) ** 2 - half**2) / (2 * half) - np.cos(sweep / 2) * local.imag
    return np.nan_to_num(np.abs(off), nan=np.inf)


def fitted(at: Curve, tangent: Curve, start: float, end: float, within: float) -> Arcs:
    """The curve from `start` to `end`, each biarc as long as it can be. `tangent` points from start toward end."""
    found: list[Arcs] = []
    shortest = _SHORTEST * (end - start)
    while start != end:
        share = _longest_share(at, tangent, start, end, within)
        # A stub at the end would be no use, so the last two share what is left.
        share = 0.5 if 0.5 < share < 1 else max(share, min(shortest / (end - start), 1.0))
        stop = end if share == 1 else start + share * (end - start)
        found.append(_biarc(at, tangent, start, stop))
        start = stop
    points = np.concatenate([found[0].points[:1], *(each.points[1:] for each in found)])
    return Arcs(points, np.concatenate([each.sweeps for each in found]), max(each.deviation for each in found))


def _longest_share(at: Curve, tangent: Curve, start: float, end: float, within: float) -> float:
    def biarc(share: float) -> Arcs:
        return _biarc(at, tangent, start, start + share * (end - start))

    good = 1.0
    while biarc(good).deviation > within and good > _SHORTEST:
        good /= 2
    bad = min(2 * good, 1.0)
    for _ in range(_BISECTIONS * (good < 1)):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if biarc(middle).deviation <= within else (good, middle)
    return good
