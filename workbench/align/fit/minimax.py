"""The local minimax fit: sequential quadratic programming with analytic derivatives.

Plane vectors are complex numbers. The unknowns are an angle and some lengths, the `shifts`.
Every offset is linear in `terms` = (cos angle, sin angle, 1, *shifts).
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from workbench.align.fit.budget import Budget
from workbench.align.fit.quadratic import solve_step
from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.plane import Plane

Window = tuple[float, float]
"""The least and the greatest angle, in radians."""

ANY_ANGLE: Window = (-math.inf, math.inf)
SHIFTS = 3  # Where they begin among the terms.
ACTIVE = 1e-7  # The least multiplier that is not rounding.

_MOST_STEPS = 150
_LIMITS = 2
_LONGEST_TURN = 0.5  # Radians in one step, over which a tangent still resembles the arc.
_LEAST_DAMPING = 1e-8  # Keeps unknowns that no active row holds where they are.
_FIRST_DAMPING = 2.0  # About a circle's curvature, until the multipliers tell it.
_EASING = 0.05
_CORRECTING = 0.1
_APEX = 1e-6  # Within this share of the scale of its center, a circle's error is a cone's tip, with no curvature.
_STATIONARY = 1e-9  # The slope that is left at a minimum.
_CLEARLY = 1e-3  # What may still be gained, as a share of the height above a level.
_PENALTY = 1e3  # For a broken hard row, when two iterates are compared.
_TINY = 1e-150  # Gives a zero offset a direction.


@dataclass(frozen=True, eq=False)
class Model:
    """One row a bound. Its value is its offset's length along `normal`, or `bend` times its length, less `bound`.

    The largest value of the `soft` rows is minimized, and the others are held at or below zero.
    With `pulls`, the summed squares of those offsets are minimized too.
    """

    offsets: Plane  # (m, terms)
    normal: Plane  # (m,) zero for a round bound
    bend: Floats  # (m,) 1 for an outer round bound, -1 for an inner one, 0 for a straight one
    bound: Floats  # (m,)
    soft: Flags  # (m,)
    point: Indexes  # (m,) whose bound it is
    rms_radius: float  # Turns the angle into a length like the shifts.
    scale: float  # The size of a typical tolerance.
    noise: float
    floating: bool  # The first two shifts move the whole part.
    pulls: Plane | None = None  # (k, terms)

    def values(self, terms: Floats) -> Floats:
        offsets = self.offsets @ terms
        values: Floats = (self.normal.conj() * offsets).real + self.bend * np.abs(offsets) - self.bound
        return values


@dataclass(frozen=True, eq=False)
class Solution:
    """A local minimum, with the multipliers that make it one.

    `rows`, `normals` and `weights` are the active tangents. `floor @ terms` is their weighted mean,
    which lies below the largest value at every angle and shift, but for the curvature of inner round bounds.
    """

    angle: float
    shifts: Floats
    value: float
    rows: Indexes
    normals: Plane
    weights: Floats
    floor: Floats

    @property
    def terms(self) -> Floats:
        return terms_at(self.angle, self.shifts)


def terms_at(angle: float, shifts: Floats) -> Floats:
    return np.array([math.cos(angle), math.sin(angle), 1.0, *shifts.tolist()])


def circling(offsets: Plane, noise: float) -> Flags:
    """Which of `offsets` (k, terms) only turn with the part, and so keep their length."""
    others = np.abs(offsets[:, 2:]).sum(axis=1) + np.abs(offsets[:, 1] - 1j * offsets[:, 0])
    turning: Flags = others <= noise
    return turning


def descend(
    model: Model,
    angle: float,
    shifts: Floats,
    budget: Budget,
    window: Window = ANY_ANGLE,
    level: float | None = None,
    *,
    near: Solution | None = None,
) -> Solution:
    """The local minimum that is reached from `angle` and `shifts`. It is never worse than that start.

    With a `level`, it stops once it is clear on which side of that the minimum lies.
    `near` is a solution with the same rows, whose active ones are tried first.
    """
    angle = min(max(angle, window[0]), window[1])
    if not model.soft.any():
        none = np.zeros(0)
        floor = np.zeros(SHIFTS + len(shifts))
        return Solution(angle, shifts, -math.inf, none.astype(np.intp), none.astype(complex), none, floor)
    budget.fits += 1
    descent = _Descent(model, budget, window)
    for row, weight in zip(near.rows.tolist(), near.weights.tolist(), strict=True) if near else ():
        descent.active[row] = descent.active.get(row, 0.0) + weight
    return descent.run(angle, shifts, level)


class _Descent:
    """Full Newton steps, which may go uphill for a while. After a few that do, it returns to the best and damps.

    The steps' tangents are the rows of one table: two limits on the turn, then a ring of earlier tangents to outer
    round bounds, which stay valid everywhere and model the tip of a circle's error, then the fresh ones.
    """

    def __init__(self, model: Model, budget: Budget, window: Window) -> None:
        self.model, self.budget, self.window = model, budget, window
        self.size = size = model.offsets.shape[1] - 1  # The turn, the shifts and the largest error.
        self.tolerance = model.noise / 20
        self.hard = None if model.soft.all() else ~model.soft
        self.fixed_facing = model.normal.conj() if model.normal.any() else None
        self.most = min(len(model.bound), 40 + 25 * size)
        self.first = _LIMITS + 6 * size
        # A row of the table times `rates` gives its slopes and its height. Its last entry is -1 if it is soft.
        self.table = np.zeros((self.first + self.most + size + 3, size + 2))
        self.table[_LIMITS:, 2] = -1 / _TINY
        self.rates = np.eye(size + 2, size + 1, -2)
        self.rates[2, 0] = 0.0
        self.ridge = np.eye(size)
        self.ridge[-1, -1] = 0.0
        self.kept: dict[int, tuple[int, complex]] = {}  # The row and facing of each place in the ring.
        self.stored = 0
        # What the last step found active: tangents, as (row, facing, multiplier), rows, and limits on the turn.
        self.tangents: list[tuple[int, complex, float]] = []
        self.active: dict[int, float] = {}
        self.limits: dict[int, float] = {}
        self.floor = np.zeros(size + 2)

    def run(self, angle: float, shifts: Floats, level: float | None) -> Solution:
        model, tolerance = self.model, self.tolerance
        # Steps are judged against `base`, which may break a hard row a little. The answer, `best`, may not.
        base, base_merit = (angle, shifts), math.inf
        best, best_merit, allowed = (angle, shifts, math.inf), math.inf, math.inf
        damping, turn, setbacks, calm = _FIRST_DAMPING / _EASING, _LONGEST_TURN, 0, 0
        promised, slope = -math.inf, math.inf
        for _ in range(_MOST_STEPS):
            self.budget.spend(130 + model.offsets.size / 60)
            value, merit, broken = self._look(angle, shifts)
            allowed = max(broken, 2 * tolerance) if allowed == math.inf else allowed
            as_good = broken <= allowed and merit <= best_merit + tolerance
            if as_good:
                best, best_merit = (angle, shifts, value), min(merit, best_merit)
                if (slope <= _STATIONARY and abs(merit - promised) <= tolerance) or (
                    level is not None and value <= level
                ):
                    break
            merit += _PENALTY * max(broken - allowed, 0.0)
            if merit <= base_merit + tolerance:
                damping, turn = max(damping * _EASING, _LEAST_DAMPING), min(2 * turn, _LONGEST_TURN)
                base, base_merit, setbacks = (angle, shifts), min(merit, base_merit), 0
            elif (setbacks := setbacks + 1) > 3:
                angle, shifts = base
                damping, turn, setbacks = min(max(damping * 1e4, 10.0), 1e6), max(turn / 8, 1e-9), 0
                continue
            # A long step leaves a curved valley. A short one back to its floor shows what the long one gained.
            damped = max(damping, _CORRECTING) if setbacks else damping
            step, promised, slope = self._step(angle, model.scale + max(value, 0.0), damped, turn)
            if level is not None and abs(promised - value) + slope * model.rms_radius < _CLEARLY * (best[2] - level):
                break
            gain = abs(promised - value) if model.pulls is None else float(np.abs(step).max()) / 1e3
            calm = calm + 1 if as_good and gain <= tolerance else 0
            if calm and (slope <= _STATIONARY or calm > 3):
                break
            angle, shifts = self._moved(angle, shifts, step)
        return self._solution(*best)

    def _solution(self, angle: float, shifts: Floats, value: float) -> Solution:
        rows, facings, weights = zip(*self.tangents, strict=True) if self.tangents else ((), (), ())
        normals = np.array(facings, dtype=complex).conj()
        return Solution(
            angle, shifts, value, np.array(rows, dtype=np.intp), normals, np.array(weights), self.floor[:-1]
        )

    def _moved(self, angle: float, shifts: Floats, step: Floats) -> tuple[float, Floats]:
        turn = step.item(0) / self.model.rms_radius
        if self.model.floating and abs(turn) > 1e-9:
            # The step is a turn about some point. Going round that point, not along the tangent, follows a valley.
            shift = complex(step.item(1), step.item(2)) * cmath.rect(math.sin(turn / 2) / (turn / 2), turn / 2)
            step[1], step[2] = shift.real, shift.imag
        return min(max(angle + turn, self.window[0]), self.window[1]), shifts + step[1:]

    def _look(self, angle: float, shifts: Floats) -> tuple[float, float, float]:
        """Evaluate every row. Gives the largest soft value, that plus the pulls, and the largest hard value."""
        model = self.model
        self.terms = terms = terms_at(angle, shifts)
        offsets = model.offsets.dot(terms.astype(complex))
        offsets += _TINY
        self.lengths = np.abs(offsets)
        self.facing = offsets.conj() * (model.bend / self.lengths)
        if self.fixed_facing is not None:
            self.facing += self.fixed_facing
        self.values = values = (self.facing * offsets).real - model.bound
        self.worst = int((values if self.hard is None else np.where(self.hard, -np.inf, values)).argmax())
        merit = value = values.item(self.worst)
        if model.pulls is not None:
            merit += float(np.linalg.norm(model.pulls @ terms)) / math.sqrt(len(model.pulls))
        return value, merit, 0.0 if self.hard is None else float(values[self.hard].max())

    def _working_rows(self) -> Indexes | None:
        """Sorted: the rows nearest to being active, and those that were. None for all."""
        values = self.values
        if len(values) == self.most:
            return None
        nearness = values if self.hard is None else np.where(self.hard, values, values - values[self.worst])
        chosen = np.zeros(len(values), dtype=bool)
        chosen[nearness.argpartition(-self.most)[-self.most :]] = True
        chosen.put([self.worst, *self.active], True)
        return chosen.nonzero()[0]

    def _tied_rows(self) -> dict[int, float]:
        """The worst row. A start that was a minimum before has a few as bad, which are likely the active ones."""
        noise = self.model.noise
        least = self.values.item(self.worst) - noise
        is_tied = self.values >= (least if self.hard is None else np.where(self.hard, -noise, least))
        tied = is_tied.nonzero()[0]
        return dict.fromkeys(tied.tolist(), 1 / len(tied)) if 0 < len(tied) <= self.size else {self.worst: 1.0}

    def _step(self, angle: float, scale: float, damping: float, turn: float) -> tuple[Floats, float, float]:
        """The step in turn and shifts, the largest error that it promises, and the slope that is left."""
        model, rates, first = self.model, self.rates, self.first
        if not self.active or (self.hard is not None and self.hard[list(self.active)].all()):
            self.active = self._tied_rows()
        working = self._working_rows()
        rows = slice(None) if working is None else working
        places = list(self.active) if working is None else working.searchsorted(list(self.active)).tolist()
        offsets = model.offsets if working is None else model.offsets.take(working, axis=0)
        turned = offsets * self.facing[rows][:, None]
        table = self.table[: first + len(turned)]
        table[first:, :-1] = turned.real
        table[first:, 2] -= model.bound[rows]
        table[first:, -1] = -1.0 if self.hard is None else self.hard[rows] - 1.0
        if self.window[0] < self.window[1]:
            rates[0, 0], rates[1, 0] = -math.sin(angle) / model.rms_radius, math.cos(angle) / model.rms_radius
        rates[:-1, -1] = self.terms / scale
        lines = table.dot(rates)
        lines[0, 0], lines[0, -1] = 1.0, -min(turn, self.window[1] - angle) * model.rms_radius / scale
        lines[1, 0], lines[1, -1] = -1.0, -min(turn, angle - self.window[0]) * model.rms_radius / scale

        hessian, slope = self._objective(turned.imag.take(places, axis=0), scale, damping)
        start = {first + place: weight for place, weight in zip(places, self.active.values(), strict=True)}
        step, active = solve_step(hessian, slope, lines, start | self.limits, self.tolerance / scale / 2, self.budget)
        self._remember(active, working)
        return step[:-1] * scale, step.item(-1) * scale, max(map(abs, hessian.dot(step).tolist()))

    def _objective(self, sideways: Floats, scale: float, damping: float) -> tuple[Floats, Floats]:
        """The step's curvature and slope. `sideways` holds the active rows' offsets across their normals."""
        model, terms, rates = self.model, self.terms, self.rates[:-1, :-1]
        # An inner bound curves the other way. That counts only against the outer bound of the same ring.
        inner = {model.point.item(row): weight for row, weight in self.active.items() if model.bend.item(row) < 0}
        bends = []
        for row, weight in self.active.items():
            length = self.lengths.item(row)
            curved = model.bend.item(row) > 0 and length > _APEX * scale
            net = weight - inner.get(model.point.item(row), 0.0) if inner and curved else weight
            bends.append(max(net, 0.0) * scale / length if curved else 0.0)
        sideways = sideways.dot(rates)
        hessian = (sideways.T * np.array(bends)).dot(sideways)
        hessian += damping * self.ridge
        swing = -(self.floor.item(0) * terms.item(0) + self.floor.item(1) * terms.item(1))
        slope = self.rates[-1, :-1]
        if model.pulls is not None:
            pulled, moves = model.pulls @ terms, model.pulls @ rates
            mean = pulled.conj() / (len(pulled) * scale)
            hessian += (moves.conj().T @ moves).real / len(pulled)
            slope = slope + (mean @ moves).real
            swing -= float((mean @ (model.pulls[:, :2] @ terms[:2])).real)
        if self.window[0] < self.window[1]:
            hessian[0, 0] += _usable(swing * scale / model.rms_radius**2, hessian[:-1, :-1])
        return hessian, slope

    def _remember(self, active: dict[int, float], working: Indexes | None) -> None:
        self.floor = np.array(list(active.values())).dot(self.table.take(list(active), axis=0))
        self.tangents, self.active, self.limits = [], {}, {}
        new = []
        for place, weight in active.items():
            if place < _LIMITS:
                self.limits[place] = weight
                continue
            if place < self.first:
                row, facing = self.kept[place]
            else:
                row = place - self.first if working is None else working.item(place - self.first)
                facing = self.facing.item(row)
                if self.model.bend.item(row) > 0:
                    new.append((place, row, facing))
            self.tangents.append((row, facing, weight))
            self.active[row] = self.active.get(row, 0.0) + weight
        for place, row, facing in new:
            slot = _LIMITS + self.stored % (self.first - _LIMITS)
            self.table[slot], self.kept[slot] = self.table[place], (row, facing)
            self.stored += 1


def _usable(curvature: float, hessian: Floats) -> float:
    """As much of the turn's own curvature as leaves `hessian` positive definite. A slight negative one is left out."""
    if curvature >= -0.01 * hessian.item(0):
        return max(curvature, 0.0)
    try:
        room = hessian[0, 0] - hessian[0, 1:] @ np.linalg.solve(hessian[1:, 1:], hessian[1:, 0])
    except np.linalg.LinAlgError:
        return 0.0
    return max(curvature, -0.98 * max(float(room), 0.0))
