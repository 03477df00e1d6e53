"""Filled contours of scattered heights: the areas in which they lie between each two levels."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.drawing.shapes import Bounds, joined

_WIDE_GAP = 4  # A triangle this many times the usual size spans an opening in the face, and is left blank.


def triangles_of(xy: Floats, *, keep_gaps: bool) -> Indexes:
    """The Delaunay triangles (m, 3) of points (n, 2)."""
    from scipy.spatial import Delaunay, QhullError

    try:
        triangles = Delaunay((xy - xy.mean(axis=0)) / np.ptp(xy, axis=0).max()).simplices.astype(np.intp)
    except (QhullError, ValueError):  # The points lie in line.
        return np.empty((0, 3), np.intp)
    longest = np.linalg.norm(xy[triangles] - xy[np.roll(triangles, 1, axis=1)], axis=2).max(axis=1)
    return triangles[longest <= _WIDE_GAP * np.median(longest)] if keep_gaps else triangles


def bands(xy: Floats, heights: Floats, triangles: Indexes, levels: Floats, frame: Bounds) -> list[Floats]:
    """The rings, laid out for `Areas`, between each two of the rising `levels`, within `frame`."""
    import shapely

    origin, size = np.array(frame[:2]), np.subtract(frame[2:], frame[:2])
    # Distinct heights spare the cases in which a level runs along an edge.
    heights = heights + np.arange(len(heights)) * (1e-9 * (float(np.ptp(levels)) or 1))
    ordered = np.take_along_axis(triangles, heights[triangles].argsort(axis=1), axis=1)
    edges = np.concatenate([[-np.inf], levels[1:-1], [np.inf]])
    found = []
    for low, high in pairwise(edges):
        crossing = ordered[(heights[ordered[:, 0]] < high) & (heights[ordered[:, 2]] > low)]
        corners = _clipped((xy[crossing] - origin) / size, heights[crossing], low, high)
        pieces = np.asarray(shapely.convex_hull(shapely.multipoints(corners)))
        area = _merged(pieces[shapely.area(pieces) > 0])
        parts = shapely.get_parts(shapely.orient_polygons(shapely.intersection(area, shapely.box(0, 0, 1, 1))))
        found.append(joined(shapely.get_coordinates(ring) * size + origin for ring in shapely.get_rings(parts)))
    return found


def _merged(pieces: Any) -> Any:
    """Neighbors share their corners exactly, which allows a union that is many times as quick as the general one."""
    import shapely

    with suppress(shapely.errors.GEOSException):
        if (area := shapely.coverage_union_all(pieces)).is_valid:
            return area
    return shapely.union_all(pieces)


def _clipped(corners: Floats, heights: Floats, low: float, high: float) -> Floats:
    """Points (m, 5, 2) whose hulls are the parts of triangles (m, 3, 2) between two levels. Their `heights` rise."""

    def on_side(start: int, end: int, level: Floats) -> Floats:
        rise = np.maximum(heights[:, end] - heights[:, start], np.finfo(float).tiny)
        share = (np.clip(level - heights[:, start], 0, rise) / rise)[:, None]
        place: Floats = corners[:, start] * (1 - share) + corners[:, end] * share
        return place

    levels = [np.full(len(heights), low), np.full(len(heights), high), np.clip(heights[:, 1], low, high)]
    on_short_sides = [
        np.where((level < heights[:, 1])[:, None], on_side(0, 1, level), on_side(1, 2, level)) for level in levels
    ]
    return np.stack([on_side(0, 2, levels[0]), on_side(0, 2, levels[1]), *on_short_sides], axis=1)
