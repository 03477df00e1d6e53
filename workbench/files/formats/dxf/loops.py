"""A drawing's closed outlines as loops, sorted into parts."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.core import limits
from workbench.core.arrays import Floats
from workbench.core.errors import InputError
from workbench.core.plane import cross, vectors
from workbench.core.words import counted
from workbench.files.formats.dxf.chains import Chains, Step, chains_of
from workbench.files.formats.dxf.drawing import arc_circle, read_drawing
from workbench.files.formats.dxf.tracing import ALIKE, traced
from workbench.mechanism.shapes.biarcs import Arcs

_CHORD_TURN = math.radians(3)  # for the polygons that decide which loop lies in which
_MOST_EDGES = 300_000  # on a sheet, where each spline counts as many short arcs
FEWEST_GEAR_TEETH = 7  # A hexagon or a square that touches a circle is drawn so on purpose.


@dataclass(frozen=True)
class Vertex:
    """The edge that leaves it is a line, or an arc of `radius`: positive turns left. `large` takes the long way."""

    x: float
    y: float
    radius: float | None = None
    large: bool = False


@dataclass(frozen=True)
class Loop:
    """A `circle` (x, y, radius), or else a counterclockwise `path`. A `hole` lies inside an odd number of others.

    The path lies within `deviation` of what was drawn. It has so many `teeth` round `center`.
    """

    circle: tuple[float, float, float] | None
    path: tuple[Vertex, ...]
    hole: bool
    area: float = 0.0
    deviation: float = 0.0
    teeth: int = 1
    center: tuple[float, float] = (0.0, 0.0)

    def as_table(self) -> dict[str, Any]:
        """The loop as a mechanism study holds it, under `[[part.loop]]`."""
        table: dict[str, Any] = {"hole": True} if self.hole else {}
        if self.circle:
            return {"circle": {"center": list(self.circle[:2]), "radius": self.circle[2]}, **table}
        path = [{"at": [each.x, each.y], "radius": each.radius, "large": each.large} for each in self.path]
        return {"path": [{key: value for key, value in each.items() if value} for each in path], **table}


@dataclass(frozen=True)
class Outlines:
    """Loops from the largest down, in `units`, with a warning for all that was left out.

    Each of the `parts` is a solid loop and then its holes.
    """

    loops: tuple[Loop, ...]
    units: str | None
    warnings: tuple[str, ...]
    parts: tuple[tuple[Loop, ...], ...] = ()


def read_outlines(content: bytes) -> Outlines:
    import shapely

    drawing = read_drawing(content, with_curves=True, with_center_lines=False)
    limits.check_count(len(drawing.edges) + len(drawing.circles), _MOST_EDGES, "edges")
    chains = chains_of(drawing.edges, has_curves=drawing.accuracy > 0)
    warnings = [*drawing.warnings, *drawing.skipped, *chains.warnings]
    shapes = [
        (shapely.Point(x, y).buffer(radius, 32), Loop((x, y, radius), (), False, math.pi * radius**2, center=(x, y)))
        for x, y, radius in np.unique(drawing.circles, axis=0).tolist()
    ]
    shapes += [_path_loop(chains, cycle, drawing.accuracy) for cycle in chains.closed]
    if not shapes:
        raise InputError(" ".join(["the drawing has no closed outline.", *warnings]))
    wheels = [loop for _, loop in shapes if loop.teeth > 1]
    if guides := [loop for _, loop in shapes if any(_runs_through_teeth(loop, wheel) for wheel in wheels)]:
        warnings.append(
            f"Left out: {counted(len(guides), 'circle')} through the teeth of a gear, such as its pitch circle."
        )
        shapes = [shape for shape in shapes if shape[1] not in guides]
    shapes.sort(key=lambda shape: -shape[1].area)
    parents = _parents([polygon for polygon, _ in shapes])
    if _is_frame(shapes[0][1], parents):
        warnings.append("Left out, as the frame of the sheet: the rectangle round all the parts.")
        shapes, parents = shapes[1:], [parent - 1 for parent in parents[1:]]
    loops, parts = _nested([loop for _, loop in shapes], parents)
    return Outlines(loops, drawing.units, tuple(warnings), parts)


def _nested(drawn: list[Loop], parents: list[int]) -> tuple[tuple[Loop, ...], tuple[tuple[Loop, ...], ...]]:
    """The loops with their holes marked, and the parts that they form."""
    loops: list[Loop] = []
    for loop, parent in zip(drawn, parents, strict=True):
        loops.append(replace(loop, hole=parent >= 0 and not loops[parent].hole))
    parts = {index: [loop] for index, loop in enumerate(loops) if not loop.hole}
    for loop, parent in zip(loops, parents, strict=True):
        if loop.hole:
            parts[parent].append(loop)
    return tuple(loops), tuple(map(tuple, parts.values()))


def _runs_through_teeth(loop: Loop, wheel: Loop) -> bool:
    """Whether it is a circle about the wheel's center, somewhere from the roots of its teeth to their tips."""
    if loop.circle is None or wheel.teeth < FEWEST_GEAR_TEETH:
        return False
    radius = loop.circle[2]
    slack, radii = ALIKE * radius + wheel.deviation, [math.dist((each.x, each.y), wheel.center) for each in wheel.path]
    return math.dist(loop.center, wheel.center) <= slack and min(radii) - slack <= radius <= max(radii) + slack


def _parents(polygons: list[Any]) -> list[int]:
    """For polygons from the largest down, the smallest that holds each, or -1."""
    import shapely

    inner, outer = shapely.STRtree(polygons).query(polygons, "within")
    parents = np.full(len(polygons), -1)
    np.maximum.at(parents, inner[outer < inner], outer[outer < inner])
    return [int(parent) for parent in parents]


def _is_frame(largest: Loop, parents: list[int]) -> bool:
    """An upright rectangle round everything, where taking it for a part would leave islands in its holes."""
    path = largest.path
    sides = zip(path, path[1:] + path[:1], strict=True)
    is_rectangle = len(path) == 4 and all(not one.radius and (one.x == two.x or one.y == two.y) for one, two in sides)
    return is_rectangle and parents.count(-1) == 1 and max(parents) > 0


def _path_loop(chains: Chains, cycle: list[Step], accuracy: float) -> tuple[Any, Loop]:
    """With a polygon that follows it."""
    import shapely

    corners = chains.corners
    polygon = shapely.Polygon([xy for step in cycle for xy in _chords(corners, step)])
    if not polygon.is_valid:
        x, y = corners[cycle[0][0]]
        raise InputError(f"the outline through ({x:g}, {y:g}) crosses itself.")
    if not polygon.exterior.is_ccw:
        cycle = [(end, start, -turn) for start, end, turn in reversed(cycle)]
    points, turns = vectors(corners[[step[0] for step in cycle]]), np.array([step[2] for step in cycle])
    found = traced(points, turns, has_curves=accuracy > 0)
    ring = np.append(found.points, found.points[0])
    radii = np.nan_to_num(Arcs(ring, found.sweeps, 0.0).radii, posinf=0, neginf=0)
    area = (cross(ring[:-1] - ring[0], ring[1:] - ring[0]) + radii**2 * (found.sweeps - np.sin(found.sweeps))).sum() / 2
    path = tuple(
        Vertex(point.real, point.imag, radius or None, abs(sweep) > math.pi)
        for point, radius, sweep in zip(found.points.tolist(), radii.tolist(), found.sweeps.tolist(), strict=True)
    )
    moved = float(chains.moved[[step[0] for step in cycle]].max())
    deviation = found.deviation + accuracy * (len(path) < len(cycle)) + moved
    return polygon, Loop(None, path, False, float(area), deviation, found.teeth, (found.center.real, found.center.imag))


def _chords(corners: Floats, step: Step) -> list[tuple[float, float]]:
    start, end, turn = step
    x0, y0 = corners[start].tolist()
    if not turn:
        return [(x0, y0)]
    x, y, radius = arc_circle((x0, y0, *corners[end], turn))
    count = max(2, math.ceil(abs(turn) / _CHORD_TURN))
    angles = [math.atan2(y0 - y, x0 - x) + turn * index / count for index in range(1, count)]
    return [(x0, y0), *((x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles)]
