"""A drawing's outline for a profile: its lines, arcs and curves, chained into closed or open paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.diagnostics import Diagnostic, caveat, note, verbatim
from workbench.core.errors import InputError
from workbench.core.plane import pairs
from workbench.core.words import counted
from workbench.files.formats.dxf.drawing import read_drawing
from workbench.form.fits.edges import edges_of
from workbench.form.outline import MOST_EDGES, Outline, is_closed, reversed_path

_GAP = 1e-5  # of the drawing's size: ends this near are one corner, since files round their coordinates
_CHORD_TURN = np.radians(3)  # for the polygons that decide which path lies in which


@dataclass(frozen=True, eq=False)
class Paths:
    """Rows of x, y and bulge, in `units`. Closed paths have the inside of the outermost on their left."""

    paths: tuple[Floats, ...]
    accuracy: float
    units: str | None
    diagnostics: tuple[Diagnostic, ...]


def read_paths(content: bytes) -> Paths:
    """The closed paths; or if the drawing has none, the open ones. Center lines and notes then do no harm."""
    drawing = read_drawing(content, with_curves=True)
    limits.check_count(len(drawing.edges) + 2 * len(drawing.circles), MOST_EDGES, "edges")
    diagnostics = [verbatim("drawing", str(each)) for each in drawing.warnings]
    diagnostics += [verbatim("curves-left-out", str(each), "caveat") for each in drawing.skipped]
    circles = [
        np.array([(x + r, y, 1), (x - r, y, 1), (x + r, y, 0)]) for x, y, r in np.unique(drawing.circles, axis=0)
    ]
    chains, gap = _chains(drawing.edges)
    closed, loose = [*filter(is_closed, chains), *circles], [path for path in chains if not is_closed(path)]
    if not closed and not loose:
        raise InputError("the drawing has no lines, arcs or splines in its XY plane.")
    if closed and loose:
        length = edges_of(Outline(loose)).length
        x, y = max(loose, key=len)[0, :2]
        # An outline with a gap in it would leave only its holes.
        diagnostics.append(
            (caveat if length > edges_of(Outline(closed)).length else note)(
                "open-paths-left-out",
                "Left out of the outline, as not closed: {paths}, one with an end at ({x:g}, {y:g}).",
                paths=counted(len(loose), "path"),
                x=x,
                y=y,
            )
        )
    paths = _by_nesting(closed) if closed else loose
    return Paths(tuple(paths), drawing.accuracy + gap, drawing.units, tuple(diagnostics))


def _chains(edges: Floats) -> tuple[list[Floats], float]:
    """Edges joined wherever just two meet, and the furthest that an end was moved to meet another."""
    import shapely

    if not len(edges):
        return [], 0.0
    ends = edges[:, :4].reshape(-1, 2)
    corners = _corners(ends)
    bulges: dict[tuple[float, ...], float] = {}
    lines = []
    for (start, end), turn in zip(corners.reshape(-1, 2, 2), edges[:, 4].tolist(), strict=True):
        # An edge goes through its middle, which tells two arcs between the same corners apart.
        bulge, chord = np.tan(turn / 4), end - start
        middle = np.round((start + end) / 2 + np.array([chord[1], -chord[0]]) * bulge / 2, 9)
        if chord.any() and (key := (*start, *middle, *end)) not in bulges:
            bulges[key], bulges[*end, *middle, *start] = bulge, 0.0 - bulge
            lines.append([start, middle, end])
    chains = []
    for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines))):
        places = shapely.get_coordinates(line)
        turns = [bulges[tuple(places[first : last + 1].ravel())] for first, last in pairwise(range(0, len(places), 2))]
        chains.append(np.column_stack([places[::2], [*turns, 0]]))
    moved = float(np.hypot(*(corners - ends).T).max())
    return chains, moved if moved > 1e-12 * float(np.abs(ends).max()) else 0.0


def _corners(ends: Floats) -> Floats:
    """Each of `ends` (2m, 2), moved onto the nearest other if it meets none and one is within the gap."""
    from scipy.spatial import KDTree

    distinct, which, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    free = np.flatnonzero(counts == 1)
    if len(free) > 1:
        gaps, nearest = map(np.asarray, KDTree(distinct[free]).query(distinct[free], [2]))
        meets = (gaps[:, 0] <= _GAP * np.ptp(ends, axis=0).max()) & (nearest[:, 0] < np.arange(len(free)))
        distinct[free[meets]] = distinct[free[nearest[meets, 0]]]
    corners: Floats = distinct[which.ravel()]
    return corners


def _by_nesting(closed: Sequence[Floats]) -> list[Floats]:
    """From the largest down. A path inside an odd number of others is a hole, and runs clockwise."""
    import shapely

    polygons = np.array([shapely.Polygon(pairs(places)) for places, _ in edges_of(Outline(closed)).traced(_CHORD_TURN)])
    inner, outer = shapely.STRtree(polygons).query(shapely.points([path[0, :2] for path in closed]), "within")
    areas = shapely.area(polygons)
    depths = np.bincount(inner[areas[outer] > areas[inner]], minlength=len(closed))
    is_reversed = shapely.is_ccw(shapely.get_exterior_ring(polygons)) == (depths % 2 == 1)
    return [reversed_path(closed[i]) if is_reversed[i] else closed[i] for i in np.argsort(-areas, kind="stable")]
