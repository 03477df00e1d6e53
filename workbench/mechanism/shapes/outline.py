"""A part's edges and corners as numbers. Points and directions are complex: x + iy, in the part's own frame."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.plane import Plane, dot
from workbench.mechanism.expression import Expression, Value
from workbench.mechanism.model import Circle, Feature, Loop, Part, Profile
from workbench.mechanism.precision import SAME_EVENT, TOUCH
from workbench.mechanism.shapes.offsets import Side, corner_shifts
from workbench.mechanism.shapes.repeats import hidden_repeat

# A chord this near the diameter is one: the center would move by the root of the rounding.
_HALF_CIRCLE = 1e-13
# A chord may exceed the diameter by this share, so that a half circle can be typed to nine digits.
_OVERLONG = 1e-9
# The sharpest corner that is drawn in by its full miter: 1 + cos(turn), for a knife edge of about 0.8 degrees.
_SHARPEST = 1e-4


def turned(angle: Floats | float) -> Plane:
    turn = np.empty(np.shape(angle), dtype=complex)
    np.cos(angle, out=turn.real)  # This is quicker than a complex exponential.
    np.sin(angle, out=turn.imag)
    return turn


def _is_round(loop: Loop) -> bool:
    """Whether it is one circle about the part's origin, as a bore is, which looks the same at any angle."""
    shape = loop.shape
    return (
        isinstance(shape, Circle)
        and loop.repeat == 1
        and not any(each.names or each.value({}) for each in shape.center)
    )


class EdgeTable:
    """What a part's edges are, whatever the parameters. Arrays have one item an edge, with every copy spelled out."""

    def __init__(self, part: Part) -> None:
        self.part = part
        self.sources: list[tuple[Expression, Expression, Expression | None]] = []
        self._edges: list[tuple[int, int, int]] = []
        self._features: dict[int, Feature] = {}
        rows, repeats, angles = self._spell_out(part)
        columns = np.array(rows, dtype=np.intp).T
        self.source, self.layer = columns[0], columns[3]
        self.circle, self.arc, self.large, hole = columns[4:].astype(bool)
        self._link(columns[1], columns[2], hole)
        # The edges as the study draws them: these, unless holes cut into them.
        self.drawn: EdgeTable = self
        self.spin = turned(np.array(angles))
        self.loop = np.array([loop for loop, _, _ in self._edges], dtype=np.intp)
        # How often each loop repeats in a turn, which is 0 if it is round, and how often the whole part does.
        self.repeats = [0 if _is_round(loop) else count for count, loop in zip(repeats, part.loops, strict=True)]
        self.symmetry = math.gcd(*self.repeats) or 1
        self._sort_expressions(part)

    def _spell_out(self, part: Part) -> tuple[list[tuple[int, ...]], list[int], list[float]]:
        """A row of whole numbers for each edge, how often each loop repeats, and the angle of each edge's copy."""
        rows: list[tuple[int, ...]] = []
        rings, repeats, angles = 0, list[int](), []
        for number, loop in enumerate(part.loops):
            first, base, shape = len(rows), len(self.sources), loop.shape
            circle, teeth = isinstance(shape, Circle), hidden_repeat(loop)
            if isinstance(shape, Circle):
                self.sources.append((*shape.center, shape.radius))
                kinds = [(True, False)]
            else:
                shape = shape[: len(shape) // teeth]
                self.sources += [(*vertex.at, vertex.radius) for vertex in shape]
                kinds = [(vertex.radius is not None, vertex.large) for vertex in shape]
            repeats.append(loop.repeat * teeth)
            for copy in range(repeats[-1]):
                for index, (arc, large) in enumerate(kinds):
                    after = len(rows) if circle else first + (len(rows) - first + 1) % (len(kinds) * repeats[-1])
                    ring = rings + copy * circle
                    rows.append((base + index, after, ring, loop.layer, circle, arc, large, loop.hole))
                    self._edges.append((number, copy, index) if teeth == 1 else (number, 0, len(rows) - first - 1))
                    angles.append(math.tau * copy / repeats[-1])
            rings += loop.repeat if circle else 1
        return rows, repeats, angles

    def _sort_expressions(self, part: Part) -> None:
        """Into the constant ones, which are evaluated once, and those that name a parameter."""
        cells = [
            (row, column, each)
            for row, own in enumerate((*self.sources, part.origin))
            for column, each in enumerate(own)
            if each
        ]
        self._varying = [cell for cell in cells if cell[2].names]
        self.names = frozenset(name for *_, each in self._varying for name in each.names)
        self._profile_edges(part)
        self.names |= self.profiles.keys()
        # Those that do more than move the part as a whole.
        self.shape_names = frozenset(
            name for row, _, each in self._varying if row < len(self.sources) for name in each.names
        ).union(self.profiles)
        self._constants = np.zeros((len(self.sources) + 1, 3))
        for row, column, expression in cells:
            self._constants[row, column] = 0.0 if expression.names else expression.value({})

    def _profile_edges(self, part: Part) -> None:
        """`profiles` has the edges that each profile tolerance moves. At a corner, an edge's own tolerance leads."""
        loops = [(part.loops[loop], index) for loop, _, index in self._edges]
        own = [None if isinstance(loop.shape, Circle) else loop.shape[index].profile for loop, index in loops]
        names = np.array(
            [(each or loop.profile or Profile("", 0)).name for each, (loop, _) in zip(own, loops, strict=True)]
        )
        self.profiles: dict[str, Flags] = {name: names == name for name in dict.fromkeys(names.tolist()) if name}
        rank = np.array([each.width if each else -1.0 for each in own])
        self.arriving_leads: Flags = rank[self.before] > rank

    @property
    def deviation(self) -> Floats:
        """How far each edge may lie from the curve that it stands for, in the study's unit."""
        return np.array([self.part.loops[self.feature(edge).loop].deviation for edge in range(len(self))])

    def _link(self, after: Indexes, ring: Indexes, hole: Flags) -> None:
        """A ring is one closed boundary, run counterclockwise: a path with all its copies, or one copy of a circle."""
        self.after, self.ring, self.hole = after, ring, hole
        self.before: Indexes = np.argsort(after)
        self.ring_start: Indexes = np.flatnonzero(np.diff(ring, prepend=-1))
        # Material lies to the left of a solid's edges, and to the right of a hole's.
        self.sense = np.where(hole, -1.0, 1.0)

    def __len__(self) -> int:
        return len(self.after)

    def feature(self, number: int) -> Feature:
        """Features are numbered with all the edges first, and then the vertex that each leaves."""
        if number not in self._features:
            self._features[number] = self._feature(number)
        return self._features[number]

    def _feature(self, number: int) -> Feature:
        loop, copy, index = self._edges[number % len(self)]
        shape, name = self.part.loops[loop].shape, self.part.loops[loop].name
        edge = name if isinstance(shape, Circle) else shape[index].name
        return Feature(self.part.name, loop, copy, index, "edge" if number < len(self) else "vertex", name, edge)

    def first_copy(self, features: Indexes) -> tuple[Indexes, Floats]:
        """The feature that each is a copy of, and the angle by which it was turned."""
        edge = features % len(self)
        first: Indexes = np.unique(self.source, return_index=True)[1][self.source[edge]]
        return features - edge + first, np.angle(self.spin[edge])

    def successors(self, features: Indexes, periods: Indexes) -> Indexes:
        """The feature that takes the place of each when the part turns on by so many `periods` of its symmetry."""
        edge = features % len(self)
        start, count = np.searchsorted(self.loop, self.loop[edge]), np.bincount(self.loop)[self.loop[edge]]
        return np.asarray(features - edge + start + (edge - start - periods * (count // self.symmetry)) % count)

    def numbers(self, known: Mapping[str, Value], batch: tuple[int, ...] = ()) -> tuple[Plane, Plane, Floats]:
        """The origin (...), and each edge's start and radius (..., edges). A circle starts at its center."""
        table = np.tile(self._constants, (*batch, 1, 1))
        for row, column, expression in self._varying:
            table[..., row, column] = expression.value(known)
        with np.errstate(all="ignore"):
            points = table[..., 0] + 1j * table[..., 1]
            return points[..., -1], points[..., self.source] * self.spin, table[..., self.source, 2]

    def shapes(self, known: Mapping[str, Value], size: float, count: int) -> tuple["Features", Indexes, Plane]:
        """For `count` instances: the features of each different shape, which of them each has, and its origin."""
        columns = [np.broadcast_to(known[name], count) for name in self.shape_names if name in known]
        table, numbers = np.column_stack([np.zeros(count), *columns]), dict[bytes, int]()
        which = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in table], dtype=np.intp)
        first = np.unique(which, return_index=True)[1]
        own = {name: np.broadcast_to(known[name], count)[first] for name in self.names if name in known}
        x, y = (each.value(known) for each in self.part.origin)
        origins = np.broadcast_to((x + 1j * y) / size, count)
        return self.outline(own, size, (len(first),)).features, which, origins

    def outline(self, known: Mapping[str, Value], size: float = 1.0, batch: tuple[int, ...] = ()) -> "Outline":
        """The edges in units of `size`. An edge that cannot be made has NaN in it."""
        origin, start, radius = self.numbers(known, batch)
        with np.errstate(all="ignore"):
            sine = np.abs(start[..., self.after] - start) / (2 * np.abs(radius))
            sine = np.where((sine > 1 - _HALF_CIRCLE) & (sine < 1 + _OVERLONG), 1.0, sine)
            half = np.where(self.large, math.pi - np.arcsin(sine), np.arcsin(sine))
            sweep = np.where(self.arc, 2 * half * np.sign(radius), 0.0)
            drawn = Outline(self, origin / size, start / size, sweep, np.where(radius > 0, radius / size, np.nan))
            if not self.profiles:
                return drawn
            return drawn.offset(
                sum(np.multiply.outer(known[name], edges) for name, edges in self.profiles.items()) / size
            )


@dataclass(frozen=True)
class Features:
    """Edges, then vertices, along the last axis. A vertex is an arc of no radius.

    `point` is an arc's center or a line's middle. `normal` points out of the material at the feature's middle, and
    `half` is half of a line's length or of an arc's sweep. `radius` is negative for a concave arc. A vertex that is
    not convex can touch nothing, and is not `usable`.
    """

    line: Flags
    point: Plane
    normal: Plane
    radius: Floats
    half: Floats
    usable: Flags


@dataclass(frozen=True)
class Outline:
    """Each edge runs from `start` to the next one's, turning left by `sweep`. A circle has `circle_radius` instead.

    A batch of instances has a row for each. `padding` is added to the discs that hold the edges.
    """

    edge_table: EdgeTable
    origin: Plane
    start: Plane
    sweep: Floats
    circle_radius: Floats
    padding: float = 0.0

    @property
    def end(self) -> Plane:
        return self.start[..., self.edge_table.after]

    @cached_property
    def edges(self) -> Features:
        edge_table, chord = self.edge_table, self.end - self.start
        with np.errstate(all="ignore"):
            length = np.abs(chord)
            right = np.where(edge_table.circle, 1.0, -1j * chord / length)
            radius = np.where(edge_table.arc, length / (2 * np.sin(self.sweep / 2)), 0.0)
            point = self.start + chord / 2 - right * np.where(edge_table.circle, 0.0, radius * np.cos(self.sweep / 2))
        radius = np.where(edge_table.circle, self.circle_radius, radius)
        half = np.where(edge_table.circle, math.pi, np.where(edge_table.arc, np.abs(self.sweep), length) / 2)
        return Features(
            ~edge_table.arc,
            point,
            right * edge_table.sense,
            radius * edge_table.sense,
            half,
            np.ones_like(edge_table.arc),
        )

    @cached_property
    def middle(self) -> Plane:
        """The point halfway along each edge."""
        return self.edges.point + self.edges.radius * self.edges.normal

    @cached_property
    def bounds(self) -> tuple[Plane, Floats]:
        """The center and radius of a disc that holds each edge."""
        edges = self.edges
        long = ~edges.line & (edges.half > math.pi / 2)
        center = np.where(long, edges.point, (self.start + self.end) / 2)
        return center, np.where(long, np.abs(edges.radius), np.abs(self.end - self.start) / 2) + self.padding

    def rows(self, instances: Indexes | int) -> "Outline":
        """Some instances of a batch, or one."""
        columns = self.origin, self.start, self.sweep, self.circle_radius
        origin, start, sweep, radius = (np.asarray(column[instances]) for column in columns)
        return Outline(self.edge_table, origin, start, sweep, radius)

    @cached_property
    def envelope(self) -> "Outline":
        """A batch's first instance, so padded that its discs hold the edges and the vertices of every instance."""
        centers, radii = self.bounds
        moves = np.maximum(np.abs(centers - centers[0]) + radii - radii[0], np.abs(self.start - self.start[0]))
        return replace(self.rows(0), padding=float(moves.max() + np.abs(self.origin - self.origin[0]).max()))

    def _corner_normals(self) -> tuple[Plane, Plane]:
        """The outward normals of the edges that arrive at and leave each vertex."""
        swing = turned(self.sweep / 2)
        return (self.edges.normal * swing)[..., self.edge_table.before], self.edges.normal * np.conj(swing)

    @cached_property
    def features(self) -> Features:
        edge_table, edges = self.edge_table, self.edges
        arriving, leaving = self._corner_normals()
        turn = np.angle(leaving * np.conj(arriving)) * edge_table.sense
        # A cusp may point in or out. Taking it for convex is safe, for a contact there is blocked if it is not.
        turn = np.where(turn < TOUCH - math.pi, turn + math.tau, turn)
        corners = (
            np.zeros_like(edges.line),
            self.start,
            arriving * turned(turn * edge_table.sense / 2),
            np.zeros_like(turn),
            turn / 2,
        )
        sides = (edges.line, edges.point, edges.normal, edges.radius, edges.half)
        line, point, normal, radius, half = (np.concatenate(both, axis=-1) for both in zip(sides, corners, strict=True))
        convex = (turn > SAME_EVENT / 4) & ~edge_table.circle
        return Features(line, point, normal, radius, half, np.concatenate([np.ones_like(convex), convex], axis=-1))

    def shrunk(self, depth: float | Floats) -> "Outline":
        """The outline drawn into the material by a tiny `depth`. Edges are laid anew, so that they still join."""
        arriving, leaving = self._corner_normals()
        miter = (arriving + leaving) / np.maximum(1 + dot(arriving, leaving), _SHARPEST)
        return self._laid_anew(-depth * miter, -depth)

    def offset(self, rise: Any) -> "Outline":
        """The outline with each edge moved out of the material by its `rise`, as a profile tolerance lets it."""
        edges, before, (arriving, leaving) = self.edges, self.edge_table.before, self._corner_normals()
        curvature = np.divide(1, edges.radius, out=np.zeros_like(edges.radius), where=~edges.line)
        sides = Side(arriving, rise[..., before], curvature[..., before]), Side(leaving, rise, curvature)
        return self._laid_anew(corner_shifts(*sides, self.edge_table.arriving_leads, np.reciprocal), rise)

    def _laid_anew(self, shifts: Plane, rise: float | Floats) -> "Outline":
        """With the corners shifted, and each arc through its own middle when that has risen."""
        edge_table = self.edge_table
        start = np.where(edge_table.circle, self.start, self.start + shifts)
        chord = self.end - self.start
        middle = self.start + chord / 2 * (1 - 1j * np.tan(self.sweep / 4)) + rise * self.edges.normal
        sweep = 2 * np.angle((start[..., edge_table.after] - middle) * np.conj(middle - start))
        sweep = np.where(edge_table.arc & ~edge_table.circle, sweep, 0.0)
        return Outline(edge_table, self.origin, start, sweep, self.circle_radius + rise * edge_table.sense)

    def polyline(self, edge: int, step: float) -> Plane:
        """Points along an edge, from its start to its end, at most `step` radians apart on an arc."""
        edges = self.edges
        if edges.line[edge]:
            return np.array([self.start[edge], self.end[edge]])
        sweep = math.tau if self.edge_table.circle[edge] else self.sweep[edge]
        angles = np.linspace(-sweep / 2, sweep / 2, math.ceil(abs(sweep) / step) + 1)
        points: Plane = edges.point[edge] + edges.radius[edge] * edges.normal[edge] * turned(angles)
        return points

    def extent(self) -> float:
        """How far the part reaches from its pivot if it turns, and else from its middle."""
        points = np.concatenate([self.polyline(edge, math.pi / 32) for edge in range(len(self.edge_table))])
        if self.edge_table.part.turns:
            return float(np.abs(points).max())
        return math.hypot(np.ptp(points.real), np.ptp(points.imag)) / 2
