"""A part and its options as the solvers see them.

Points are numbered in the order of their names, so nothing that follows can depend on the order of the rows.
Plane vectors are complex numbers. A form (P, Q, K, m) stands for `P cos(angle) + Q sin(angle) + K + m shift`,
where the shift is counted at the part's center, which keeps the unknowns apart when the part lies far from zero.
"""

import cmath
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from workbench.align.fit.minimax import SHIFTS, Model, Solution
from workbench.align.layout import R, ordinary, summed_along_chains
from workbench.align.part import Options, Part, check_pivot, layout_of
from workbench.align.result import Pose, Position
from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.checks import check_resolution
from workbench.core.plane import Plane, pairs, vectors

Rework = frozenset[int]

# Each redrilled origin adds two dense columns to a fit.
_MOST_MOVED = 500
_MOST_ENTRIES = 5_000_000
_ROUNDING = 1e-14  # Of a very wide region's size, where the part's noise does not cover it.
_NORMALS = np.array([-1, -1j, 0, 1, 1j, 0])  # Of the three lower limits, then the three upper ones.
_BENDS = np.array([0.0, 0, -1, 0, 0, 1])


@dataclass(frozen=True)
class State:
    """A pose, and the positions of some redrilled origins in the drawing's frame."""

    angle: float
    shift: complex
    holes: Mapping[int, complex] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Case:
    """The fit of the points that `stay` (n,), with new positions for the origins `moved`, each after its own.

    Even at its nominal, the point `tightest` has the error `least`, and so no fit is lower.
    """

    stay: Flags
    moved: tuple[int, ...]
    model: Model
    tightest: int
    least: float


def turn_rates(forms: Plane) -> Floats:
    """The fastest that each form (..., 4) moves with the angle."""
    p, q = forms[..., 0], forms[..., 1]
    speeds: Floats = np.sqrt((np.abs(p) ** 2 + np.abs(q) ** 2 + np.abs(p * p + q * q)) / 2)
    return speeds


def evaluate(forms: Plane, state: State) -> Plane:
    values: Plane = forms @ np.array((math.cos(state.angle), math.sin(state.angle), 1.0, state.shift))
    return values


class Problem:
    """Arrays have one entry a point. `growth` gives a distance by which one named point's bounds move outward."""

    def __init__(self, part: Part, options: Options, growth: tuple[str, float] | None = None) -> None:
        layout = layout_of(part)
        check_pivot(options.pivot, layout.names)
        self.part, self.options, self.noise = part, options, layout.noise
        self.count = len(layout.names)
        self.row = row = np.array(sorted(range(self.count), key=layout.names.__getitem__), dtype=np.intp)
        self.number = np.argsort(row)  # Of each row's point.
        self.origin: Indexes = np.where(layout.origin[row] < 0, -1, self.number[layout.origin[row]])
        self.is_origin = np.zeros(self.count, dtype=bool)
        self.is_origin[self.origin[self.origin >= 0]] = True
        self.depth = summed_along_chains(self.origin, np.ones(self.count))
        self.measured, self.offset = vectors(layout.measured[row]), vectors(layout.offset[row])
        self.zone_center, self.nominal = vectors(layout.zone_center[row]), vectors(layout.nominal[row])
        self.low, self.high, self.mirror = layout.low[row], layout.high[row], layout.mirror[row]
        self.lobed: Flags = self.mirror[:, 0] | self.mirror[:, 1]
        self.bonus = layout.bonus[row] / 2
        self.allowance = self.bonus - options.guard
        if growth is not None:
            self.allowance[self.index(growth[0])] += growth[1]

        self._low, self._high = np.ascontiguousarray(self.low.T), np.ascontiguousarray(self.high.T)
        self._straight = bool(np.isfinite(self.low).any())
        self.inradius = -self.errors(self.nominal - self.zone_center, slice(None))
        # A new hole has no bonus, so where the guard band fills the region, redrilling cannot help.
        self.cost: Floats = np.where(self.inradius - options.guard >= -self.noise, layout.cost[row], np.inf)
        self.pivot = None if options.pivot is None else self.index(options.pivot)
        if self.pivot is not None:
            self.cost[self.pivot] = np.inf

        self._set_motions()
        self._set_scale()
        bounds = np.concatenate((-self.low, self.high), axis=1)
        self._row_point, kind = np.nonzero(np.isfinite(bounds))
        self._row_bound = bounds[self._row_point, kind]
        self._row_normal, self._row_bend = _NORMALS[kind], _BENDS[kind]
        self._discs: dict[float, tuple[Plane, Floats]] = {}

    def _set_motions(self) -> None:
        options, referenced = self.options, self.origin >= 0
        self.turns = "rotation" not in options.lock
        self.axes = [
            axis for axis, name in ((1 + 0j, "x"), (1j, "y")) if name not in options.lock and self.pivot is None
        ]
        usual = ordinary(self.measured[:, None].view(float))
        self.center = complex(self.measured[usual].mean() if self.pivot is None else self.measured[self.pivot])
        self.fixed_shift = 0j
        if self.pivot is not None:
            self.fixed_shift = complex(self.drawn(self.offset)[self.pivot])
        self.position = self.position_forms(self.measured)
        self.anchor = np.zeros_like(self.position)
        if options.anchor == "aligned":
            self.anchor[referenced] = self.position[self.origin[referenced]]
        else:
            self.anchor[referenced, 2] = self.measured[self.origin[referenced]]
        self.anchor[:, 2] += self.zone_center
        self.rms_radius = float(np.sqrt(np.mean(turn_rates(self.position[usual]) ** 2)))

    def _set_scale(self) -> None:
        """`scale` is a typical tolerance, and `rms_radius` a typical distance from the center."""
        sizes = np.sort(self.inradius + self.bonus)
        if (typical := sizes[len(sizes) // 2]) > 0:
            check_resolution(self.noise, typical)
        sizes = sizes[sizes > 100 * self.noise]
        scale = min(sizes[len(sizes) // 2], self.rms_radius or math.inf) if len(sizes) else 1e-4 * self.rms_radius
        self.scale = max(float(scale), 1e4 * self.noise)
        self.rms_radius = max(self.rms_radius, self.scale)

    def _centered(self, vector: complex) -> complex:
        """The part of `vector` along the axes on which the shift is counted at the center."""
        if self.pivot is not None:
            return vector
        return complex(vector.real * (1 in self.axes), vector.imag * (1j in self.axes))

    def position_forms(self, measured: Plane) -> Plane:
        """(k, 4): where a pose takes the positions `measured`."""
        forms = np.zeros((len(measured), 4), dtype=complex)
        forms[:, 0] = measured - self._centered(self.center)
        forms[:, 1] = 1j * measured - self._centered(1j * self.center)
        forms[:, 3] = 1
        return forms

    def index(self, name: str) -> int:
        return int(self.number[layout_of(self.part).rows[name]])

    def names(self, points: Collection[int]) -> tuple[str, ...]:
        """In the order of the rows."""
        names = layout_of(self.part).names
        return tuple(names[row] for row in sorted(self.row[list(points)].tolist()))

    def price(self, rework: Collection[int]) -> float:
        return math.fsum(self.cost[list(rework)].tolist())

    def errors(self, offsets: Plane, points: Indexes | slice | int) -> Floats:
        """The errors of `points` (k,) at `offsets` (..., k) from their centers, with no bonus and no guard band."""
        low, high = self._low, self._high
        radii: Floats = np.abs(offsets)
        errors: Floats = radii - high[R][points]
        if self._straight:
            errors = np.maximum(errors, low[R][points] - radii)
            for band, reading in enumerate((offsets.real, offsets.imag)):
                errors = np.maximum(errors, np.maximum(low[band][points] - reading, reading - high[band][points]))
        return errors

    def best_error(self, rework: Rework) -> float:
        """The largest error of these points when each is redrilled at its nominal."""
        return self.options.guard - float(self.inradius[list(rework)].min())

    def errors_at(self, state: State) -> Floats:
        """With no point redrilled."""
        errors: Floats = self.errors(evaluate(self.position - self.anchor, state), slice(None)) - self.allowance
        return errors

    def nominal_near(self, offsets: Plane, points: Indexes | slice = slice(None)) -> Plane:
        """The nominal positions of `points`, in the lobes nearer to `offsets` from their origins."""
        nominal, mirror = self.nominal[points], self.mirror[points]
        nominal = np.where(mirror[:, 0] & (offsets.real < 0), -nominal.conj(), nominal)
        return np.where(mirror[:, 1] & (offsets.imag < 0), nominal.conj(), nominal)

    def drawn(self, offsets: Plane) -> Plane:
        """Each point's nominal position from the main origin."""
        return self._along_chains(self.nominal_near(offsets))

    def _along_chains(self, offsets: Plane) -> Plane:
        return vectors(summed_along_chains(self.origin, pairs(offsets)))

    def discs(self, level: float) -> tuple[Plane, Floats]:
        """Centers and radii in the drawing's frame. A point that stays, with errors up to `level`, lies in its disc.

        That holds whichever origins are redrilled, since every origin ends up in its own region too.
        """
        if level not in self._discs:
            grow = self.allowance + level + 2 * self.noise
            reach = np.maximum(self.high[:, R] + grow, 0.0)
            center = self.zone_center
            if self._straight:
                low, high = self._low[:R], self._high[:R]
                middle = np.add(low, high, out=np.zeros_like(low), where=np.isfinite(low)) / 2
                half = np.maximum((high - low) / 2 + grow, 0.0)
                nearest = np.maximum(np.abs(middle) - half, 0.0)
                across = np.sqrt(np.maximum((reach - nearest[::-1]) * (reach + nearest[::-1]), 0.0))
                boxed = np.hypot(*np.minimum(half, across + np.abs(middle)))
                center = np.where(boxed < reach, middle[0] + 1j * middle[1], center)
                reach = np.minimum(boxed, reach) * (1 + _ROUNDING)
            center = self._along_chains(center)
            if self.options.anchor == "measured":
                reach = reach + np.where(self.origin < 0, 0.0, np.abs(self.measured - center)[self.origin])
            self._discs = {key: discs for key, discs in self._discs.items() if key == 0}
            self._discs[level] = center, summed_along_chains(self.origin, reach)
        return self._discs[level]

    def case(self, rework: Rework) -> Case:
        stay = np.ones(self.count, dtype=bool)
        stay[list(rework)] = False
        return self.case_of(stay, [point for point in rework if self.is_origin[point]])

    def can_move(self, origins: int) -> bool:
        """Whether a fit with new holes for so many origins has room in memory."""
        return origins <= _MOST_MOVED and origins * len(self._row_point) <= _MOST_ENTRIES

    def can_fit(self, rework: Rework) -> bool:
        return self.can_move(int(self.is_origin[list(rework)].sum()))

    def case_of(
        self, stay: Flags, moved: Collection[int], lenient: bool = False, unbound: Collection[int] = ()
    ) -> Case:
        """`lenient` leaves the `moved` origins their bonus, so that the case also covers their staying.

        Those of them that are `unbound` may even leave their regions.
        """
        ordered = tuple(sorted(moved, key=lambda point: (self.depth[point], point)))
        present = stay.copy()
        present[list(ordered)] = True
        present[list(unbound)] = False
        rows = np.flatnonzero(present[self._row_point])
        point = self._row_point[rows]
        bound = self._row_bound[rows] + self.allowance[point]
        if ordered and not lenient:
            bound -= self.bonus[point] * ~stay[point]
        offsets = self.offsets(point, ordered)
        soft = np.ones(len(rows), dtype=bool)
        normal, bend = self._row_normal[rows], self._row_bend[rows]
        model = Model(
            offsets, normal, bend, bound, soft, point, self.rms_radius, self.scale, self.noise, len(self.axes) == 2
        )
        least = np.where(present, self.bonus * ~(stay | lenient) - self.allowance - self.inradius, -np.inf)
        return Case(stay, ordered, model, int(least.argmax()), float(least.max()))

    def offsets(self, points: Indexes, moved: tuple[int, ...], old_holes: bool = False) -> Plane:
        """(k, terms): the offsets of `points` in their zones. With `old_holes`, a moved point's is as drilled."""
        position, anchor = self.position[points], self.anchor[points]
        first = SHIFTS + len(self.axes)
        offsets = np.zeros((len(points), first + 2 * len(moved)), dtype=complex)
        if moved:
            column = np.zeros(self.count + 1, dtype=np.intp)
            column[list(moved)] = first + 2 * np.arange(len(moved))
            for sign, forms, columns in ((1, position, column[points]), (-1, anchor, column[self.origin[points]])):
                if sign > 0 and old_holes:
                    continue
                rows = np.flatnonzero(columns)
                forms[rows] = 0
                offsets[rows, columns[rows]], offsets[rows, columns[rows] + 1] = sign, sign * 1j
            anchor[rows, 2] = self.zone_center[points[rows]]
        forms = position - anchor
        offsets[:, :SHIFTS] = forms[:, :SHIFTS]
        offsets[:, 2] += forms[:, 3] * self.fixed_shift
        offsets[:, SHIFTS:first] = forms[:, 3:] * self.axes
        return offsets

    def _anchor_at(self, point: int, state: State, holes: Mapping[int, complex]) -> complex:
        origin = int(self.origin[point])
        return (
            holes[origin] if origin in holes else complex(evaluate(self.anchor[point], state) - self.zone_center[point])
        )

    def shifts(self, case: Case, state: State) -> Floats:
        """The case's unknowns at `state`. A moved origin with no hole yet starts at nominal, in the nearer lobe."""
        holes: dict[int, complex] = {}
        for point in case.moved:
            if point in state.holes:
                holes[point] = state.holes[point]
            else:
                anchor = self._anchor_at(point, state, holes)
                own = slice(point, point + 1)
                holes[point] = anchor + complex(self.nominal_near(evaluate(self.position[own], state) - anchor, own)[0])
        along = [(state.shift * axis.conjugate()).real for axis in self.axes]
        return np.array(along + [part for hole in holes.values() for part in (hole.real, hole.imag)])

    def state(self, case: Case, solution: Solution) -> State:
        return self.state_at(case, solution.angle, solution.shifts)

    def state_at(self, case: Case, angle: float, shifts: Floats) -> State:
        values = shifts.tolist()
        shift = self.fixed_shift + sum(axis * value for axis, value in zip(self.axes, values, strict=False))
        rest = values[len(self.axes) :]
        return State(angle, shift, dict(zip(case.moved, map(complex, rest[::2], rest[1::2]), strict=True)))

    def pose(self, state: State) -> Pose:
        shift = state.shift - self._centered(cmath.rect(1, state.angle) * self.center)
        return Pose(shift.real + 0.0, shift.imag + 0.0, math.degrees(math.remainder(state.angle, math.tau)) + 0.0)

    def as_measured(self) -> State:
        """No motion at all, unless a pivot demands a shift."""
        return State(0.0, self._centered(self.center) if self.pivot is None else self.fixed_shift)

    def anchors(self, points: Indexes, state: State) -> Plane:
        """Where the regions of `points` hang from."""
        anchors = evaluate(self.anchor[points], state) - self.zone_center[points]
        if state.holes:
            for place, origin in enumerate(self.origin[points].tolist()):
                anchors[place] = state.holes.get(origin, anchors[place])
        return anchors

    def redrilled(self, rework: Rework, state: State) -> dict[str, Position]:
        """The new positions in the measuring frame. A point with no dependents goes to its nominal."""
        if not rework:
            return {}
        points = self.number[np.sort(self.row[list(rework)])]
        anchors = self.anchors(points, state)
        holes = anchors + self.nominal_near(evaluate(self.position[points], state) - anchors, points)
        for place, point in enumerate(points.tolist()):
            holes[place] = state.holes.get(point, holes[place])
        measured = self.pose(state).inverse(pairs(holes))
        return dict(zip(self.names(rework), ((x, y) for x, y in measured.tolist()), strict=True))
