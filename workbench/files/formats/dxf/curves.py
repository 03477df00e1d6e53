"""Splines and ellipses as chains of arcs, which follow them far more closely than as many chords would."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.plane import Plane, pairs

ACCURACY = 1e-7
"""How far the arcs may lie from a curve, as a share of its size."""
_CHECKS = np.array([0.1, 0.21, 0.35, 0.65, 0.79, 0.9])  # where each arc is compared with its stretch of the curve
_MOST_HALVINGS = 14  # Only at a cusp are more needed, and there a stretch is by then shorter than the accuracy.
_MOST_TURN = 1.0  # radians an arc


def curve_edges(entity: Any, matrix: Any) -> tuple[Floats, float] | None:
    """A SPLINE or an ELLIPSE as edges (m, 5) like a drawing's, and their accuracy. None if it leaves the XY plane."""
    from ezdxf.math import BSpline
    from scipy.interpolate import BSpline as Spline

    tool = entity.construction_tool()
    curve = BSpline.from_ellipse(tool) if entity.dxftype() == "ELLIPSE" else tool
    x, y, z = np.array([each.xyz for each in matrix.transform_vertices(curve.control_points)]).T
    accuracy = ACCURACY * float(np.hypot(np.ptp(x), np.ptp(y)))
    if not np.ptp(z) <= accuracy:
        return None
    weights, knots = np.array(curve.weights() or np.ones(len(x))), np.array(curve.knots())
    spline = Spline(knots, np.column_stack([x * weights, y * weights, weights]), curve.degree)

    def at(parameters: Floats) -> Plane:
        found = spline(parameters)
        places: Plane = (found[..., 0] + 1j * found[..., 1]) / found[..., 2]
        return places

    return _arcs(at, np.unique(knots[curve.degree : len(x) + 1]), accuracy), accuracy


def _arcs(at: Callable[[Floats], Plane], breaks: Floats, accuracy: float) -> Floats:
    """Each stretch between two `breaks` is halved until the arc through its ends and its middle follows it."""
    for halvings in range(_MOST_HALVINGS + 1):
        spans, ends = np.diff(breaks), at(breaks)
        starts, chords, middles = ends[:-1], np.diff(ends), at(breaks[:-1] + spans / 2)
        turns = 2 * np.angle((ends[1:] - middles) * (middles - starts).conj())
        # With the chord along x and its middle at the origin, the arc is where this power is zero.
        local = (at(breaks[:-1] + np.outer(_CHECKS, spans)) - starts - chords / 2) * np.exp(-1j * np.angle(chords))
        half = np.maximum(np.abs(chords) / 2, accuracy)
        off = np.sin(turns / 2) * (np.abs(local) ** 2 - half**2) / (2 * half) - np.cos(turns / 2) * local.imag
        is_speck = np.abs(local).max(axis=0) <= accuracy
        coarse = ((np.abs(off).max(axis=0) > 0.8 * accuracy) | (np.abs(turns) > _MOST_TURN)) & ~is_speck
        if not coarse.any() or halvings == _MOST_HALVINGS:
            break
        breaks = np.sort(np.concatenate([breaks, (breaks[:-1] + spans / 2)[coarse]]))
    edges: Floats = np.column_stack([pairs(starts), pairs(ends[1:]), np.where(is_speck, 0, turns)])[chords != 0]
    return edges
