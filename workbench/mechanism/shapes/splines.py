"""A smooth closed outline through a table of points."""

import numpy as np

from workbench.core.errors import InputError
from workbench.core.plane import Plane, cross
from workbench.mechanism.expression import Expression
from workbench.mechanism.model import Vertex
from workbench.mechanism.shapes.biarcs import fitted

ACCURACY = 1e-5
"""How far the arcs may lie from a curve, as a share of its outline's diagonal."""


def spline_path(points: Plane) -> tuple[tuple[Vertex, ...], float]:
    """The periodic cubic spline through the points, by chord length, as tangent arcs. Also their deviation from it."""
    from scipy.interpolate import CubicSpline

    points = points[:-1] if len(points) > 1 and points[0] == points[-1] else points
    if len(points) < 3:
        raise InputError("the spline needs at least three points.", ("spline",))
    chords = np.abs(np.roll(points, -1) - points)
    for index in np.flatnonzero(chords == 0).tolist():
        raise InputError(f"point {index + 1} of the spline is the same as the next.", ("spline", index))
    area = cross(points - points[0], np.roll(points, -1) - points[0]).sum()
    if abs(area) <= ACCURACY * chords.sum() ** 2:
        raise InputError("the points of the spline enclose no area.", ("spline",))
    ring = np.append(points, points[0])[:: 1 if area > 0 else -1]
    places = np.append(0, np.cumsum(np.abs(np.diff(ring))))
    curve = CubicSpline(places, ring, bc_type="periodic")
    within = ACCURACY * float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))
    arcs = fitted(curve, curve.derivative(), 0.0, float(places[-1]), within)
    path = tuple(
        Vertex(
            (Expression.of(point.real), Expression.of(point.imag)),
            Expression.of(radius) if np.isfinite(radius) else None,
        )
        for point, radius in zip(arcs.points[:-1].tolist(), arcs.radii.tolist(), strict=True)
    )
    return path, arcs.deviation
