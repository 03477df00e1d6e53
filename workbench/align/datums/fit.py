"""One requirement by itself: its best pose with some holes left out, and the proof that no pose is better."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.align.datums.motion import Motion, Rigid, State, turns_between
from workbench.align.datums.zones import Scale, Zones
from workbench.align.fit.budget import Budget
from workbench.align.fit.lexicographic import Freedom
from workbench.align.fit.minimax import ACTIVE, SHIFTS, Model, Solution, Window, descend, terms_at
from workbench.align.fit.problem import Rework, turn_rates
from workbench.align.fit.start import lowest_angle
from workbench.align.proof.certify import FINE_PIECES, FINE_RESOLUTION, MARGIN_RESOLUTION, MOST_PIECES, Proof
from workbench.align.result import Pose
from workbench.core.arrays import Flags, Floats, Indexes, flags_at
from workbench.core.progress import SILENT

NOTHING: Rework = frozenset()
_ALONG_STRIP = 1e-4  # The weight in least squares of a deviation along a strip. It only decides what nothing else does.
_MOST_WITNESSES = 12  # Of the gauge's zones, those that are used to narrow a proof's angles.
_ROBUST_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Fitted:
    """The best pose known for one set of zones, its largest error, and the zones that hold it, with multipliers."""

    state: State
    error: float
    active: Mapping[int, float]
    solutions: tuple[Solution, ...] = ()  # On each piece of the motion.


@dataclass(frozen=True)
class Failure:
    """The zones of the holes `blamed` cannot all be met. If that is not `proven`, they are only a good guess.

    `blamed` gives each hole's weight in the fit.
    """

    blamed: Mapping[int, float]
    proven: bool = True


def least_squares(zones: Zones, motion: Motion, noise: float, weights: Floats | None = None) -> State:
    """The state with the least summed squares of the distances from nominal. Hard zones count as any others."""
    if not motion.freedoms or not len(zones):
        return motion.rest
    forms = zones.forms(motion)
    forms[:, 2] -= zones.nominal_near(forms @ terms_at(*motion.rest))
    root = np.ones(len(zones)) if weights is None else np.sqrt(weights)
    along = np.where(zones.is_strip, _ALONG_STRIP, 1.0)
    rows = np.vstack((forms.real * root[:, None], forms.imag * (root * along)[:, None]))
    shifts = -np.linalg.lstsq(rows[:, SHIFTS:], rows[:, :SHIFTS])[0]
    left = rows[:, :SHIFTS] + rows[:, SHIFTS:] @ shifts
    angle = math.remainder(lowest_angle(left.T @ left, noise), math.tau) if motion.turns else 0.0
    angle = min(max(angle, motion.window[0]), motion.window[1])
    return State(angle, shifts @ (math.cos(angle), math.sin(angle), 1.0))


def clashes(zones: Zones, motion: Motion, noise: float, suspects: Indexes, others: Indexes) -> Floats:
    """(suspects, others): by how much each two zones are too near or too far apart for any allowed pose."""
    centers, reach = zones.fixed_discs
    actual = (zones.measured[others] - zones.measured[suspects, None]) * motion.base.turn
    drawn = centers[others] - centers[suspects, None]
    apart = np.abs(np.abs(actual) - np.abs(drawn)) if motion.turns else np.abs(actual - drawn)
    gaps: Floats = apart - reach[others] - reach[suspects, None] - 2 * noise
    return gaps


class Fitter:
    """Fits `zones` within `motion`, and remembers the fit of each rework set. Zones are numbered as in `zones`."""

    def __init__(self, zones: Zones, motion: Motion, scale: Scale) -> None:
        self.zones, self.motion, self.scale, self.noise = zones, motion, scale, scale.noise
        self.holes: Rework = frozenset(zones.hole[~zones.hard].tolist()) | frozenset(
            zones.origin[zones.origin >= 0].tolist()
        )
        self._last_row = int(max(zones.hole.max(initial=0), zones.origin.max(initial=0)))
        self.pieces, self._models, self._starts = list[Motion](), list[Model](), list[State]()
        for piece in motion.pieces():
            model = zones.model(zones.forms(piece), scale, piece.axes == (1, 1j))
            if (start := self._on_gauge(piece, model)) is not None:
                self.pieces.append(piece)
                self._models.append(model)
                self._starts.append(start)
        self._suggested: dict[Rework, State] = {}
        self._fitted: dict[Rework, Fitted] = {}
        self._failures: dict[Rework, Failure] = {}
        self._lowest: dict[Rework, bool] = {}

    @property
    def gauge_goes_on(self) -> bool:
        """Whether any motion meets the hard zones. If none does, nothing else may be asked of this fitter."""
        return bool(self.pieces)

    def _on_gauge(self, piece: Motion, model: Model) -> State | None:
        if model.soft.all() or model.values(terms_at(*piece.rest))[~model.soft].max() <= 0:
            return piece.rest
        zones = self.zones.only(self.zones.hard).with_all(hard=False)
        best = Fitter(zones, piece, self.scale).lowest(NOTHING, Budget(SILENT), ceiling=2 * self.noise)[0]
        return best.state if best.error <= self.noise else None

    def present(self, rework: Rework) -> Flags:
        """The zones that do not depend on where the holes of `rework` go."""
        zones = self.zones
        if not rework:
            return np.ones(len(zones), dtype=bool)
        is_gone = self._among(rework)
        return zones.hard | ~(is_gone[zones.hole] | is_gone[zones.origin])

    def _among(self, holes: Rework) -> Flags:
        """For each row, whether it is one of `holes`. A last, false entry serves the row -1."""
        return flags_at(max(self._last_row, *holes, 0) + 2, list(holes))

    def errors_at(self, state: State) -> Floats:
        return self.zones.errors_at(self.motion.at(state))

    @cached_property
    def robust_state(self) -> State:
        """Least squares that heeds a zone less the further off it is. It may break the gauge."""
        zones, weights, misses = self.zones, None, np.zeros(len(self.zones))
        for _ in range(_ROBUST_ROUNDS):
            state = least_squares(zones, self.motion, self.noise, weights)
            before, misses = misses, zones.stated_errors(zones.offsets_at(self.motion.at(state))) + zones.inradius
            usual = max(float(np.median(misses)), self.scale.tolerance / 4)
            if np.abs(misses - before).max() <= (3 * usual if weights is None else usual / 4):
                break
            weights = 1 / (1 + (misses / (2 * usual)) ** 4)
        return state

    def clashes(self, suspects: Indexes, others: Indexes) -> Floats:
        return clashes(self.zones, self.motion, self.noise, suspects, others)

    def fit(self, rework: Rework, budget: Budget) -> Fitted:
        """A local fit of the zones that are present without `rework`."""
        rework &= self.holes
        if rework not in self._fitted:
            present = self.present(rework)
            self._fitted[rework] = self._local(present, self.starts(rework), budget)
        return self._fitted[rework]

    def suggest(self, rework: Rework, pose: Pose) -> None:
        """Start the fit of `rework` from `pose`, if the gauge allows that."""
        if len(self.pieces) == 1:
            state, model = self.pieces[0].state_near(Rigid.of(pose)), self._models[0]
            if model.values(terms_at(*state))[~model.soft].max(initial=0.0) <= self.noise / 10:
                self._suggested[rework & self.holes] = state

    def starts(self, rework: Rework) -> list[State]:
        """A state on the gauge for each piece."""
        if rework in self._suggested:
            return [self._suggested[rework]]
        if not self.motion.freedoms or self.zones.hard.any():
            return self._starts
        if self.holes <= rework and rework:  # With nothing left to fit, the new holes are best put in the frame itself.
            return self._starts
        return [self.robust_state if rework else least_squares(self.zones, self.motion, self.noise)]

    def _local(self, present: Flags, starts: list[State], budget: Budget, level: float | None = None) -> Fitted:
        if not self.motion.freedoms:
            errors = np.where(present & ~self.zones.hard, self._fixed_errors, -np.inf)
            worst = int(errors.argmax())
            return Fitted(self.motion.rest, float(errors[worst]), {worst: 1.0} if errors[worst] > -np.inf else {})
        pairs = zip(self.pieces, self._models, starts, strict=True)
        solutions = [
            descend(_zones(model, present), *start, budget, piece.window, level) for piece, model, start in pairs
        ]
        return self._best_of(solutions, present)

    @cached_property
    def _fixed_errors(self) -> Floats:
        return self.errors_at(self.motion.rest)

    def _best_of(self, solutions: list[Solution], present: Flags) -> Fitted:
        best = min(solutions, key=lambda solution: solution.value)
        return Fitted(State(best.angle, best.shifts), best.value, self._active(best, present), tuple(solutions))

    def _active(self, solution: Solution, present: Flags) -> dict[int, float]:
        zone_of_row = self._models[0].point
        active: dict[int, float] = {}
        zones = zone_of_row[present[zone_of_row]][solution.rows].tolist()
        for zone, weight in zip(zones, solution.weights.tolist(), strict=True):
            if weight > ACTIVE:
                active[zone] = active.get(zone, 0.0) + weight
        return active

    def examine(self, rework: Rework, budget: Budget) -> Failure | None:
        """None if some pose meets the zones that are present without `rework`. `fit` then gives that pose."""
        rework &= self.holes
        if rework not in self._failures and self.fit(rework, budget).error > self.noise:
            fitted, blamed = self._below(self.present(rework), self._fitted[rework], 0.0, budget, MOST_PIECES)
            self._fitted[rework] = fitted
            if fitted.error > self.noise:
                self._failures[rework] = self._failure(fitted, blamed)
        return self._failures.get(rework)

    def examine_only(self, holes: Rework, budget: Budget) -> Failure | None:
        """`examine` with every hole reworked but `holes`. It is not remembered."""
        zones, stays = self.zones, self._among(holes)
        present = zones.hard | (stays[zones.hole] & (stays[zones.origin] | (zones.origin < 0)))
        fitted, blamed = self._local(present, self._starts, budget, 0.0), None
        if fitted.error > self.noise:
            fitted, blamed = self._below(present, fitted, 0.0, budget, MOST_PIECES)
        return self._failure(fitted, blamed) if fitted.error > self.noise else None

    def _failure(self, fitted: Fitted, blamed: set[int] | None) -> Failure:
        zones, holes = self.zones, dict[int, float]()
        for zone in sorted(fitted.active if blamed is None else blamed):
            for hole in () if zones.hard[zone] else (int(zones.hole[zone]), int(zones.origin[zone])):
                holes[hole] = holes.get(hole, 0.0) + fitted.active.get(zone, 0.0)
        holes.pop(-1, None)
        return Failure(holes, blamed is not None)

    def lowest(self, rework: Rework, budget: Budget, ceiling: float = math.inf) -> tuple[Fitted, bool]:
        """The lowest fit over all poses if that is below `ceiling`, and whether this is proven."""
        rework &= self.holes
        fitted, present = self.fit(rework, budget), self.present(rework)
        proven = self._lowest.get(rework)
        resolution, pieces = FINE_RESOLUTION, FINE_PIECES
        while proven is None and fitted.error > -math.inf:
            value = min(fitted.error, ceiling)
            level = value - max(resolution * (self.scale.tolerance + max(value, 0.0)), 10 * self.noise)
            # However near to zero the fit is, it must pass if any does.
            level = max(level, 0.0) if value > self.noise else level
            fitted, blamed = self._below(present, fitted, level, budget, pieces)
            self._fitted[rework] = fitted
            if fitted.error <= level + self.noise:
                continue
            if blamed is not None or resolution == MARGIN_RESOLUTION:
                proven = blamed is not None
            resolution, pieces = MARGIN_RESOLUTION, MOST_PIECES
        if ceiling >= fitted.error:
            self._lowest[rework] = proven is not False
        return fitted, proven is not False

    def _below(
        self, present: Flags, known: Fitted, level: float, budget: Budget, pieces: int
    ) -> tuple[Fitted, set[int] | None]:
        """A fit with no error above `level`. Or else the best one met, and the zones that prove that there is none."""
        if not self.motion.freedoms:
            return known, set(known.active)
        least = np.where(present & ~self.zones.hard, self.zones.least_errors, -np.inf)
        if least.max() > level + self.noise:
            return known, {int(least.argmax())}
        solutions, blamed, proven = list(known.solutions), set[int](), True
        for index, piece in enumerate(self.pieces):
            model, solution = _zones(self._models[index], present), solutions[index]
            witnesses = list(self._active(solution, present))
            blamed.update(witnesses)
            bounds = self.bounds(
                piece,
                self.zones.only(np.array(witnesses, dtype=np.intp)),
                State(solution.angle, solution.shifts),
                level,
            )
            if bounds is None:
                continue
            proof = Proof(_all_soft(model, level), self.zones, solution.shifts, bounds[1], piece.window, level, budget)
            finding = proof.run(_raised(solution, model, level), bounds[0], pieces)
            better = finding.best
            if better.value < solution.value and _meets_gauge(model, better):
                solutions[index] = descend(model, better.angle, better.shifts, budget, piece.window)
            if finding.fits:
                return self._best_of(solutions, present), None
            blamed.update(finding.blamed or ())
            proven = proven and finding.blamed is not None
        return self._best_of(solutions, present), blamed if proven else None

    def bounds(self, piece: Motion, witnesses: Zones, state: State, level: float) -> tuple[Window, Floats] | None:
        """The angles, and how far from `state` each shift can be, while the gauge and these zones are met to `level`.

        None if they cannot be.
        """
        gauge = np.flatnonzero(self.zones.hard)
        zones = Zones.joined([witnesses, self.zones.only(gauge[:: len(gauge) // _MOST_WITNESSES + 1])])
        centers, reach = zones.discs(level)
        bounded = np.isfinite(reach)
        centers, reach, measured = centers[bounded], reach[bounded] + 2 * self.noise, zones.measured[bounded]
        window: Window | None = piece.window
        if piece.turns:
            based = piece.base.turn * measured + piece.base.shift
            discs = based, centers, reach
            if not piece.axes:
                discs = np.append(based, piece.pivot), np.append(centers, piece.pivot), np.append(reach, 0.0)
            window = turns_between(*discs, state.angle, piece.window)
        if window is None:
            return None
        forms, swing = piece.forms(measured), min(max(abs(end - state.angle) for end in window), 2.0)
        furthest = np.abs(forms @ terms_at(*state) - centers) + reach + turn_rates(forms) * swing
        return window, np.full(len(piece.axes), furthest.min(initial=self.extent))

    @cached_property
    def extent(self) -> float:
        """A shift beyond which no zone is met, other than a strip that the shift runs along."""
        limits = np.concatenate((self.zones.low, self.zones.high), axis=1)
        sizes = np.abs(limits, out=np.zeros_like(limits), where=np.isfinite(limits)).sum(axis=1)
        spans = np.abs(self.zones.forms(self.motion)[:, :SHIFTS]).sum(axis=1)
        return 2 * float((spans + sizes + np.abs(self.zones.allowance)).max()) + self.scale.rms_radius

    def lexicographic_fit(self, rework: Rework, budget: Budget) -> State:
        """The fit of `rework`, with the freedom that its largest error leaves spent on the next errors in turn."""
        fitted = self.fit(rework, budget)
        if not fitted.solutions or fitted.error == -math.inf:
            return fitted.state
        index = min(range(len(self.pieces)), key=lambda index: fitted.solutions[index].value)
        piece, solution = self.pieces[index], fitted.solutions[index]
        model = _within(_zones(self._models[index], self.present(rework & self.holes)), piece)
        at_limit = min(abs(solution.angle - end) for end in piece.window) * self.scale.rms_radius <= self.noise
        freedom = Freedom(model, solution, piece.turns and not at_limit, budget)
        freedom.lower_errors(solution)
        state = State(freedom.angle, freedom.all_shifts())
        values = model.values(terms_at(*state))
        # Rounding may not turn a fit that passes into one that fails.
        highest = min(fitted.error + self.noise, self.noise if fitted.error <= self.noise else math.inf)
        return state if (values <= np.where(model.soft, highest, self.noise)).all() else fitted.state


def _rows(model: Model, rows: Flags) -> Model:
    if rows.all():
        return model
    columns = model.offsets[rows], model.normal[rows], model.bend[rows], model.bound[rows], model.soft[rows]
    return Model(*columns, model.point[rows], model.rms_radius, model.scale, model.noise, model.floating, model.pulls)


def _zones(model: Model, present: Flags) -> Model:
    return _rows(model, present[model.point])


def _meets_gauge(model: Model, solution: Solution) -> bool:
    return bool(model.values(solution.terms)[~model.soft].max(initial=0.0) <= model.noise)


def _all_soft(model: Model, level: float) -> Model:
    """A model that is at or below `level` just where `model` is, with its hard rows met."""
    return replace(model, bound=model.bound - level * ~model.soft, soft=np.ones(len(model.soft), dtype=bool))


def _raised(solution: Solution, model: Model, level: float) -> Solution:
    """`solution` with the floor that its multipliers give for `_all_soft(model, level)`."""
    floor = solution.floor.copy()
    floor[2] += level * solution.weights[~model.soft[solution.rows]].sum()
    return replace(solution, floor=floor)


def _within(model: Model, piece: Motion) -> Model:
    """With a hard row for each end of the piece's window: the sine of the angle past it."""
    if not piece.turns or math.isinf(piece.window[0]):
        return model
    offsets = np.zeros((2, model.offsets.shape[1]), dtype=complex)
    offsets[:, :2] = [
        (-sign * math.sin(end), sign * math.cos(end)) for sign, end in zip((-1, 1), piece.window, strict=True)
    ]
    return replace(
        model,
        offsets=np.vstack((model.offsets, model.rms_radius * offsets)),
        normal=np.append(model.normal, (1, 1)),
        bend=np.append(model.bend, (0, 0)),
        bound=np.append(model.bound, (0, 0)),
        soft=np.append(model.soft, (False, False)),
        point=np.append(model.point, [model.point.max() + 1] * 2),
    )
