"""Loose lines and arcs, chained into closed loops."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.errors import InputError
from workbench.core.words import counted
from workbench.files.dxf.drawing import arc_circle, read_drawing

_GAP = 1e-5  # of the drawing's size: ends this near are one corner, since files round their coordinates
_CHORD_TURN = math.radians(3)  # for the polygons that decide which loop lies in which
_Step = tuple[int, int, float]  # from a corner, to a corner, turning so far


@dataclass(frozen=True)
class Vertex:
    """The edge that leaves it is a line, or an arc of `radius`: positive turns left. `large` takes the long way."""

    x: float
    y: float
    radius: float | None = None
    large: bool = False


@dataclass(frozen=True)
class Loop:
    """A `circle` (x, y, radius), or else a counterclockwise `path`. A `hole` lies inside an odd number of others."""

    circle: tuple[float, float, float] | None
    path: tuple[Vertex, ...]
    hole: bool

    def as_table(self) -> dict[str, Any]:
        """The loop as a mechanism study holds it, under `[[part.loop]]`."""
        table: dict[str, Any] = {"hole": True} if self.hole else {}
        if self.circle:
            return {"circle": {"center": list(self.circle[:2]), "radius": self.circle[2]}, **table}
        path = [{"at": [each.x, each.y], "radius": each.radius, "large": each.large} for each in self.path]
        return {"path": [{key: value for key, value in each.items() if value} for each in path], **table}


@dataclass(frozen=True)
class Outlines:
    """Loops from the largest down, in `units`, with a warning for all that was left out."""

    loops: tuple[Loop, ...]
    units: str | None
    warnings: tuple[str, ...]


def read_outlines(content: bytes) -> Outlines:
    import shapely

    drawing = read_drawing(content)
    # Loose edges and doubles do not count toward a mechanism's limit, so leave room for them.
    limits.check_count((len(drawing.edges) + len(drawing.circles)) // 10, limits.MECHANISM_EDGES, "edges")
    corners, steps = _joined(drawing.edges)
    cycles, loose = _cycles(corners, steps)
    circles = [(x, y, radius) for x, y, radius in np.unique(drawing.circles, axis=0).tolist()]
    limits.check_count(sum(map(len, cycles)) + len(circles), limits.MECHANISM_EDGES, "edges")
    warnings = [*drawing.warnings, *drawing.skipped]
    if loose:
        x, y = loose[0]
        warnings.append(
            f"Left out, as part of no closed outline: {counted(len(loose), 'edge')}, one at ({x:g}, {y:g})."
        )

    shapes: list[tuple[Any, tuple[float, float, float] | None, tuple[Vertex, ...]]] = [
        (shapely.Point(x, y).buffer(radius, 32), (x, y, radius), ()) for x, y, radius in circles
    ]
    for cycle in cycles:
        polygon = shapely.Polygon([xy for step in cycle for xy in _chords(corners, step)])
        if not polygon.is_valid:
            x, y = corners[cycle[0][0]]
            raise InputError(f"the outline through ({x:g}, {y:g}) crosses itself.")
        if not polygon.exterior.is_ccw:
            cycle = [(end, start, -turn) for start, end, turn in reversed(cycle)]
        shapes.append((polygon, None, tuple(_vertex(corners, step) for step in cycle)))
    if not shapes:
        raise InputError(" ".join(["the drawing has no closed outline of lines and arcs.", *warnings]))
    shapes.sort(key=lambda shape: -shape[0].area)
    polygons = np.array([polygon for polygon, _, _ in shapes])
    inner, outer = shapely.STRtree(polygons).query(polygons, "within")
    depths = np.bincount(inner[inner != outer], minlength=len(shapes))
    loops = (Loop(circle, path, bool(depth % 2)) for (_, circle, path), depth in zip(shapes, depths, strict=True))
    return Outlines(tuple(loops), drawing.units, tuple(warnings))


def _joined(edges: Floats) -> tuple[Floats, list[_Step]]:
    """The corners (n, 2), and each distinct edge between two of them."""
    from scipy.spatial import KDTree

    if not len(edges):
        return np.empty((0, 2)), []
    ends, which = np.unique(edges[:, :4].reshape(-1, 2), axis=0, return_inverse=True)
    tree, gap = KDTree(ends), _GAP * float(np.ptp(ends, axis=0).max())
    corner = np.full(len(ends), -1)
    for index in range(len(ends)):
        if corner[index] < 0:
            near = np.array(tree.query_ball_point(ends[index], gap))
            corner[near[corner[near] < 0]] = index
    steps: dict[tuple[int, int, float], _Step] = {}
    for (start, end), turn in zip(corner[which.reshape(-1, 2)].tolist(), edges[:, 4].tolist(), strict=True):
        if start != end:
            key = (start, end, round(turn, 4)) if start < end else (end, start, round(-turn, 4))
            steps.setdefault(key, (start, end, turn))
    return ends, list(steps.values())


def _cycles(corners: Floats, steps: list[_Step]) -> tuple[list[list[_Step]], list[Floats]]:
    """The closed chains, and the free end of each edge that leads nowhere."""
    leaving: dict[int, list[_Step]] = defaultdict(list)
    for start, end, turn in steps:
        leaving[start].append((start, end, turn))
        leaving[end].append((end, start, -turn))

    def leave(corner: int) -> _Step:
        start, end, turn = step = leaving[corner].pop(0)
        leaving[end].remove((end, start, -turn))
        return step

    loose = []
    for corner in list(leaving):
        while len(leaving[corner]) == 1:
            loose.append(corners[corner])
            corner = leave(corner)[1]
    for corner, ways in leaving.items():
        if len(ways) > 2:
            x, y = corners[corner]
            raise InputError(
                f"{len(ways)} edges meet at ({x:g}, {y:g}), so the outline is unclear. "
                "Delete the construction lines, or switch their layer off."
            )
    cycles = []
    for corner in list(leaving):
        cycle = []
        while leaving[corner]:
            cycle.append(leave(corner))
            corner = cycle[-1][1]
        cycles += [cycle] if cycle else []
    return cycles, loose


def _chords(corners: Floats, step: _Step) -> list[tuple[float, float]]:
    start, end, turn = step
    x0, y0 = corners[start].tolist()
    if not turn:
        return [(x0, y0)]
    x, y, radius = arc_circle((x0, y0, *corners[end], turn))
    count = max(2, math.ceil(abs(turn) / _CHORD_TURN))
    angles = [math.atan2(y0 - y, x0 - x) + turn * index / count for index in range(1, count)]
    return [(x0, y0), *((x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles)]


def _vertex(corners: Floats, step: _Step) -> Vertex:
    start, end, turn = step
    x, y = corners[start].tolist()
    if not turn:
        return Vertex(x, y)
    radius = arc_circle((x, y, *corners[end].tolist(), turn))[2]
    return Vertex(x, y, math.copysign(radius, turn), abs(turn) > math.pi)
