"""A convex hull, and its reach in any direction. Directions are in radians."""

import numpy as np
from numpy.typing import ArrayLike

from workbench.core.arrays import Floats
from workbench.core.plane import hull_of, vectors


def hull_corners(points: Floats) -> Floats:
    """The corners (2, k), counterclockwise, of the hull of `points` (2, n). Points in line give their two ends."""
    corners, _ = hull_of(vectors(points.T))
    return np.array([corners.real, corners.imag])


class Hull:
    """`corners` is (2, k). The edge that leaves each runs at `directions` (k,), which rise through one turn."""

    def __init__(self, points: Floats) -> None:
        corners = hull_corners(points)
        dx, dy = np.roll(corners, -1, axis=1) - corners
        directions = np.arctan2(dy, dx)
        order = np.argsort(directions, kind="stable")
        self.corners: Floats = corners[:, order]
        self.directions: Floats = directions[order]

    def lowest(self, directions: ArrayLike) -> Floats:
        """The least distance to the left of a line through the origin, for each of the line's `directions`."""
        sine, cosine = np.sin(directions), np.cos(directions)
        x, y = self.corners[:, np.searchsorted(self.directions, np.arctan2(sine, cosine)) % len(self.directions)]
        lowest: Floats = y * cosine - x * sine
        return lowest

    def highest(self, directions: ArrayLike) -> Floats:
        return -self.lowest(np.add(directions, np.pi))
