"""Plane geometry that the engines share. A point or a vector is a complex number, x + iy, or an array of them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Floats

Plane = NDArray[np.complex128]


def dot(first: Any, second: Any) -> Any:
    return first.real * second.real + first.imag * second.imag


def cross(first: Any, second: Any) -> Any:
    """Positive where `second` points to the left of `first`."""
    return first.real * second.imag - first.imag * second.real


def pairs(points: Plane) -> Floats:
    """Points (n,) as rows of x and y, (n, 2)."""
    xy = np.empty((len(points), 2))
    xy[:, 0], xy[:, 1] = points.real, points.imag
    return xy


def vectors(xy: Floats) -> Plane:
    """Rows of x and y, (n, 2), as points (n,)."""
    return xy[:, 0] + 1j * xy[:, 1]


def hull_of(points: Plane) -> tuple[Plane, float]:
    """The corners of the convex hull counterclockwise, and its area. Points in line give their two ends."""
    import shapely

    if len(points) < 2:
        return points, 0.0
    hull = shapely.convex_hull(shapely.linestrings(points.real, points.imag))
    corners = vectors(shapely.get_coordinates(hull))
    if not isinstance(hull, shapely.Polygon):
        return corners, 0.0
    return corners[:0:-1], hull.area  # GEOS closes the ring, and winds it clockwise.
