"""The local minimax fit: sequential quadratic programming with analytic derivatives.

Plane vectors are complex numbers. The unknowns are an angle and some lengths, the `shifts`.
Every offset is linear in `terms` = (cos angle, sin angle, 1, *shifts).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.align.quadratic import solve_step
from workbench.align.watch import Watch
from workbench.core.arrays import Flags, Floats, Indexes

Vectors = NDArray[np.complex128]
Window = tuple[float, float]
"""The least and the greatest angle, in radians."""

ANY_ANGLE: Window = (-math.inf, math.inf)
SHIFTS = 3  # Where they begin among the terms.

_MOST_STEPS = 150
_LONGEST_TURN = 0.5  # Radians in one step, over which a tangent still resembles the arc.
_LEAST_DAMPING = 1e-8  # Keeps unknowns that no active row holds where they are.
_CORRECTING = 0.1
_APEX = 1e-6  # Within this share of the scale of its center, a circle's error is a cone's tip, with no curvature.
_STATIONARY = 1e-9  # The slope that is left at a minimum.
_CLEARLY = 1e-3  # What may still be gained, as a share of the height above a level.
_PENALTY = 100.0  # For a broken hard row, when two iterates are compared.
_TINY = 1e-150  # Gives a zero offset a direction.


@dataclass(frozen=True, eq=False)
class Model:
    """One row a bound. Its value is its offset's length along `normal`, or `bend` times its length, less `bound`.

    The largest value of the `soft` rows is minimized, and the others are held at or below zero.
    With `pulls`, the summed squares of those offsets are minimized too.
    """

    offsets: Vectors  # (m, terms)
    normal: Vectors  # (m,) zero for a round bound
    bend: Floats  # (m,) 1 for an outer round bound, -1 for an inner one, 0 for a straight one
    bound: Floats  # (m,)
    soft: Flags  # (m,)
    point: Indexes  # (m,) whose bound it is
    lever: float  # Turns the angle into a length like the shifts.
    scale: float  # The size of a typical tolerance.
    noise: float
    pulls: Vectors | None = None  # (k, terms)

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
    normals: Vectors
    weights: Floats
    floor: Floats

    @property
    def terms(self) -> Floats:
        return terms_at(self.angle, self.shifts)


def terms_at(angle: float, shifts: Floats) -> Floats:
    return np.concatenate(((math.cos(angle), math.sin(angle), 1.0), shifts))


def descend(
    model: Model, angle: float, shifts: Floats, watch: Watch, window: Window = ANY_ANGLE, level: float | None = None
) -> Solution:
    """The local minimum that is reached from `angle` and `shifts`. It is never worse than that start.

    With a `level`, it stops once it is clear on which side of that the minimum lies.
    """
    angle = min(max(angle, window[0]), window[1])
    if not model.soft.any():
        none = np.zeros(0)
        floor = np.zeros(SHIFTS + len(shifts))
        return Solution(angle, shifts, -math.inf, none.astype(np.intp), none.astype(complex), none, floor)
    watch.fits += 1
    return _Descent(model, watch, window).run(angle, shifts, level)


class _Descent:
    """Full Newton steps, which may go uphill for a while. After a few that do, it returns to the best and damps.

    Tangents to outer round bounds stay valid everywhere, so they are kept. They model the tip of a circle's error.
    """

    def __init__(self, model: Model, watch: Watch, window: Window) -> None:
        self.model, self.watch, self.window = model, watch, window
        self.size = model.offsets.shape[1] - 1  # The turn, the shifts and the largest error.
        self.tolerance = model.noise / 20
        self.hard = None if model.soft.all() else ~model.soft
        self.facing = model.normal.conj()
        self.firm = -model.soft.astype(float)
        self.everything = np.arange(len(model.bound))
        # The tangents of the last step: the active ones, and those that are kept.
        self.active: dict[int, float] = {}
        self.kept_rows, self.kept_facing = self.everything[:0], self.facing[:0]
        self.rows, self.facings, self.weights = self.kept_rows, self.kept_facing, np.zeros(0)
        self.floor = np.zeros(self.size + 1)
        self.stops: dict[int, float] = {}  # The multipliers of the two limits on the turn.

    def run(self, angle: float, shifts: Floats, level: float | None) -> Solution:
        model = self.model
        best, least = (angle, shifts, math.inf), math.inf
        damping, turn, setbacks, calm = 1.0, _LONGEST_TURN, 0, 0
        for _ in range(_MOST_STEPS):
            self.watch.spend(130 + model.offsets.size / 60)
            terms = terms_at(angle, shifts)
            offsets = model.offsets @ terms + _TINY
            lengths = np.abs(offsets)
            facing = self.facing + offsets.conj() * (model.bend / lengths)
            values = (facing * offsets).real - model.bound
            value, merit = self._merit(values, terms)
            if merit <= least + self.tolerance:
                if merit < least or not calm:
                    damping, turn = max(damping * 0.02, _LEAST_DAMPING), min(2 * turn, _LONGEST_TURN)
                best, least, setbacks = (angle, shifts, value), min(merit, least), 0
            elif (setbacks := setbacks + 1) > 3:
                angle, shifts, _ = best
                damping, turn, setbacks = min(max(damping * 1e4, 10.0), 1e6), max(turn / 8, 1e-9), 0
                continue
            if level is not None and value <= level:
                break
            scale = model.scale + max(value, 0.0)
            # A long step leaves a curved valley. A short one back to its floor shows what the long one gained.
            damped = max(damping, _CORRECTING) if setbacks else damping
            step, gain, slope = self._step(angle, terms, values, facing, lengths, scale, damped, turn)
            if level is not None and abs(gain - value) + slope * model.lever < _CLEARLY * (best[2] - level):
                break
            flat = abs(gain - value) <= self.tolerance and merit <= least + self.tolerance
            if model.pulls is not None or self.hard is not None:
                flat = flat and self._held(values) and (model.pulls is None or np.abs(step).max() <= model.noise)
            calm = calm + 1 if flat else 0
            if calm and (slope <= _STATIONARY or calm > 3):
                break
            angle = min(max(angle + step[0] / model.lever, self.window[0]), self.window[1])
            shifts = shifts + step[1:]
        return Solution(*best, self.rows, self.facings.conj(), self.weights, self.floor)

    def _held(self, values: Floats) -> bool:
        return self.hard is None or bool(values[self.hard].max() <= 2 * self.tolerance)

    def _merit(self, values: Floats, terms: Floats) -> tuple[float, float]:
        """The largest soft value, and the measure by which iterates are compared."""
        model = self.model
        if self.hard is None:
            merit = value = float(values.max())
        else:
            value = float(values[model.soft].max())
            merit = value + _PENALTY * max(float(values[self.hard].max()) - 2 * self.tolerance, 0.0)
        if model.pulls is not None:
            merit += float(np.linalg.norm(model.pulls @ terms)) / math.sqrt(len(model.pulls))
        return value, merit

    def _working_rows(self, values: Floats) -> Indexes:
        """Sorted: the rows nearest to being active, and those that were."""
        most = 60 + 20 * self.size
        if len(values) <= 2 * most:
            return self.everything
        nearness = values if self.hard is None else np.where(self.hard, values, values - values[self.model.soft].max())
        return np.union1d(np.argpartition(nearness, -most)[-most:], [*self.active, int(self._worst(values))])

    def _worst(self, values: Floats) -> np.intp:
        return (values if self.hard is None else np.where(self.hard, -np.inf, values)).argmax()

    def _step(
        self,
        angle: float,
        terms: Floats,
        values: Floats,
        facing: Vectors,
        lengths: Floats,
        scale: float,
        damping: float,
        turn: float,
    ) -> tuple[Floats, float, float]:
        """The step in turn and shifts, the largest error that it promises, and the slope that is left."""
        model, size = self.model, self.size
        fresh = self._working_rows(values)
        rows = np.concatenate((fresh, self.kept_rows))
        facings = np.concatenate((facing.take(fresh), self.kept_facing))
        turned = model.offsets.take(rows, axis=0) * facings[:, None]
        tangents = turned.real
        tangents[:, 2] -= model.bound.take(rows)
        # How the terms change with each unknown.
        rates = np.eye(size + 1, size, -2)
        rates[2, 0] = 0.0
        if self.window[0] < self.window[1]:
            rates[0, 0], rates[1, 0] = -terms[1] / model.lever, terms[0] / model.lever
        count = len(rows)
        slopes, heights = np.zeros((count + 2, size)), np.empty(count + 2)
        slopes[:count] = tangents @ rates
        slopes[:count, -1] = self.firm.take(rows)
        heights[:count] = tangents @ terms
        slopes[count, 0], slopes[count + 1, 0] = 1.0, -1.0
        heights[count] = -min(turn, self.window[1] - angle) * model.lever
        heights[count + 1] = -min(turn, angle - self.window[0]) * model.lever

        if not any(model.soft[row] for row in self.active):
            self.active = {int(self._worst(values)): 1.0}
        held = list(self.active)
        places = held if fresh is self.everything else fresh.searchsorted(held).tolist()
        bends = [
            weight * scale / lengths[row] if model.bend[row] > 0 and lengths[row] > _APEX * scale else 0.0
            for row, weight in self.active.items()
        ]
        sideways = turned.imag.take(places, axis=0) @ rates
        hessian = (sideways.T * bends) @ sideways
        hessian.flat[: -1 : size + 1] += damping
        swing = -(self.floor[0] * terms[0] + self.floor[1] * terms[1])
        slope = np.zeros(size)
        slope[-1] = 1.0
        if model.pulls is not None:
            pulled, moves = model.pulls @ terms, model.pulls @ rates
            spread = 1 / len(pulled)
            hessian += (moves.conj().T @ moves).real * spread
            slope += (pulled.conj() @ moves).real * (spread / scale)
            swing -= float((pulled.conj() @ (model.pulls[:, :2] @ terms[:2])).real) * spread / scale
        hessian[0, 0] += _usable(swing * scale / model.lever**2, hessian[:-1, :-1])

        start = dict(zip(places, self.active.values(), strict=True))
        start |= {count + side: weight for side, weight in self.stops.items()}
        step, active = solve_step(
            hessian, slope, slopes, heights / scale, start, self.tolerance / scale / 2, self.watch
        )
        self.stops = {index - count: weight for index, weight in active.items() if index >= count}
        self._remember({index: active[index] for index in active if index < count}, rows, facings, tangents, len(fresh))
        return step[:-1] * scale, step[-1] * scale, float(np.abs(hessian @ step).max())

    def _remember(
        self, active: dict[int, float], rows: Indexes, facings: Vectors, tangents: Floats, fresh: int
    ) -> None:
        places = np.array(list(active), dtype=np.intp)
        self.rows, self.facings = rows.take(places), facings.take(places)
        self.weights = np.array(list(active.values()))
        self.floor = self.weights @ tangents.take(places, axis=0)
        self.active = {}
        for row, weight in zip(self.rows.tolist(), active.values(), strict=True):
            self.active[row] = self.active.get(row, 0.0) + weight
        oldest = max(fresh, len(rows) - 8 * self.size)
        keep = [index for index in range(oldest, len(rows)) if index not in active]
        keep += [index for index in active if self.model.bend[rows[index]] > 0]
        self.kept_rows, self.kept_facing = rows.take(keep), facings.take(keep)


def _usable(curvature: float, hessian: Floats) -> float:
    """As much of the turn's own curvature as leaves `hessian` positive definite. A slight negative one is left out."""
    if curvature >= -0.01 * hessian[0, 0]:
        return max(curvature, 0.0)
    try:
        room = hessian[0, 0] - hessian[0, 1:] @ np.linalg.solve(hessian[1:, 1:], hessian[1:, 0])
    except np.linalg.LinAlgError:
        return 0.0
    return max(curvature, -0.98 * max(float(room), 0.0))
