"""The centers that a few points allow, found from their Voronoi diagrams.

A center is (a, b, k), and stands for the point (a / k, b / k). With k = 0 it is infinitely far, and its circles are
straight lines. Short arcs, whose centers are far and ill-defined, thus keep all their digits.
"""

import numpy as np

from workbench.core.arrays import Flags, Floats
from workbench.form.fits.cloud import SAME_TURN


def radial(centers: Floats, points: Floats) -> Floats:
    """How much further each of `points` (2, n) is from each of `centers` (3, m) than the origin is: (m, n)."""
    a, b, k = centers[:, :, None]
    x, y = points
    total = np.sqrt((k * x - a) ** 2 + (k * y - b) ** 2) + np.hypot(a, b)
    further: Floats = (k * (x * x + y * y) - 2 * (a * x + b * y)) / np.maximum(total, np.finfo(float).tiny)
    return further


class Bisectors:
    """The line of centers that are equally far from two points, for each pair of distinct `points` (2, n).

    Along each there is one stretch, maybe empty, where that pair is the nearest, and one where it is the farthest.
    """

    def __init__(self, points: Floats) -> None:
        first, second = np.triu_indices(points.shape[1], 1)
        chord = points[:, second] - points[:, first]
        length = np.hypot(*chord)
        distinct = length > 0
        first, second = first[distinct], second[distinct]
        self._unit = chord[:, distinct] / length[distinct]
        self._normal = np.array([-self._unit[1], self._unit[0]])
        self.middles: Floats = (points[:, first] + points[:, second]) / 2

        x, y = points[:, None, :] - points[:, first, None]
        x2, y2 = points[:, None, :] - points[:, second, None]
        power = x * x2 + y * y2
        side = 2 * (x * self._normal[0, :, None] + y * self._normal[1, :, None])
        # How far along the bisector each third point is as far as the pair, as an angle, so that infinity is ±π/2.
        level = np.arctan2(np.where(side < 0, -power, power), np.abs(side))
        third = ((x != 0) | (y != 0)) & ((x2 != 0) | (y2 != 0))
        left, right, end = third & (side >= 0), third & (side < 0), np.pi / 2
        self._nearest = np.where(right, level, -end).max(axis=1), np.where(left, level, end).min(axis=1)
        self._farthest = np.where(left, level, -end).max(axis=1), np.where(right, level, end).min(axis=1)

    def _edges(self, farthest: bool) -> Flags:
        start, end = self._farthest if farthest else self._nearest
        edges: Flags = start <= end + SAME_TURN
        return edges

    def vertices(self, *, farthest: bool) -> Floats:
        """The points (2, m) that have three nearest points, or three farthest."""
        edges = self._edges(farthest)
        found = []
        for level in self._farthest if farthest else self._nearest:
            ends = edges & (np.abs(level) < np.pi / 2 - SAME_TURN)
            found.append(self.middles[:, ends] + np.tan(level[ends]) * self._normal[:, ends])
        return np.concatenate(found, axis=1)

    def crossings(self) -> Floats:
        """Centers (3, m), among which are all that have two nearest and two farthest points, or are a strip's."""
        lines = np.array([*self._unit, -(self._unit * self.middles).sum(axis=0)])
        a, b, c = lines[:, self._edges(farthest=False), None]
        d, e, f = lines[:, None, self._edges(farthest=True)]
        crossed = np.array([b * f - c * e, c * d - a * f, a * e - b * d]).reshape(3, -1)
        strips = self._normal[:, self._edges(farthest=True)]
        centers = np.concatenate([crossed, np.array([*strips, np.zeros(strips.shape[1])])], axis=1)
        length = np.linalg.norm(centers, axis=0)
        real = length > 0  # A bisector does not cross itself.
        scaled: Floats = centers[:, real] / np.copysign(length[real], centers[2, real])
        return scaled
