"""The poses and the new holes together. A new hole must lie in all its zones, which ties its requirements' poses.

Nearly always each requirement can be fitted by itself, and the new holes placed afterward. Holes for which that
leaves too little room become unknowns of one joint fit of all the poses, and so do redrilled origins.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from workbench.align.datums.fit import Failure, Fitter
from workbench.align.datums.motion import NO_TURN, State
from workbench.align.datums.new_holes import Arrangement, Placing, hole_columns, moved_hole
from workbench.align.datums.zones import NewHoles, Zones
from workbench.align.fit.minimax import ACTIVE, SHIFTS, Model, Window, descend, terms_at
from workbench.align.fit.problem import Rework, turn_rates
from workbench.align.proof.certify import Proof
from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import Plane

# The joint fit weighs a hard zone this much more than a soft one. So it gives up a hundredth of its margin or so,
# and in return never has to start on the gauge.
_HARD_WEIGHT = 100.0
_LONGEST_TURN = 0.2  # Radians in one linear step.
_CLOSING = 100.0  # How far the last steps to an exact fit may go, in errors that are left.
_MOST_STEPS = 12
_MOST_ROUNDS = 25
_ADDED_A_ROUND = 3
_MOST_UNKNOWN_HOLES = 60
_MOST_BOXES = 300
_SQUEEZED = 1e-4  # Of a typical tolerance: the loss of margin for which a hole joins the joint fit.


class Redrilling(Placing):
    """Places the new holes, and moves the poses where that gives them more room."""

    def arrange(self, states: Sequence[State]) -> tuple[Arrangement, Failure | None]:
        """The best arrangement found from `states`, and if it fails, why every other does."""
        best = now = self.placed(states)
        fitted, rows = not self.unknown, np.flatnonzero(self.moved)
        for _ in range(_MOST_ROUNDS):
            squeezed = self._squeezed(now)
            if fitted and not squeezed:
                break
            self.unknown += squeezed
            if len(self.unknown) > _MOST_UNKNOWN_HOLES:
                break
            now, failure = self._jointly(now)
            if failure is not None:
                return best, failure if best.error > self.noise else None
            now, fitted = self._placed(now.states, now.holes, np.setdiff1d(rows, self.unknown), joint=True), True
            best = now if now.error < best.error else best
        if best.error <= self.noise:
            return best, None
        return best, Failure({int(row): 1.0 for row in np.flatnonzero(~self.moved & (best.errors > 0))}, proven=False)

    def _squeezed(self, now: Arrangement) -> list[int]:
        """The worst of the new holes that have less room than the others, and than their zones would give."""
        loose = self.moved.copy()
        loose[self.unknown] = False
        level = float(now.errors[~loose].max(initial=-np.inf))
        least = np.maximum(self.needs.least_new_errors, level) + _SQUEEZED * self.scale.tolerance
        rows = np.flatnonzero(loose & self.counted & (now.errors > np.minimum(least, self.noise)))
        return [int(row) for row in rows[np.lexsort((self.needs.rank[rows], -now.errors[rows]))][:_ADDED_A_ROUND]]

    def _jointly(self, start: Arrangement) -> tuple[Arrangement, Failure | None]:
        """An arrangement in which the holes that stay and the unknown ones fit, or the proof that there is none."""
        best, merit, active = self._descend(start)
        if merit <= self.noise:
            return best, None
        return self._prove(best, active)

    def _descend(self, now: Arrangement) -> tuple[Arrangement, float, Rework]:
        """A local minimum, its largest weighted error, and the holes that stay and hold it."""
        best, least, active, turn = now, math.inf, Rework(), _LONGEST_TURN
        for _ in range(_MOST_STEPS):
            windows = [
                (
                    max(state.angle - turn, fitter.motion.window[0]),
                    min(state.angle + turn, fitter.motion.window[1]),
                )
                for fitter, state in zip(self.fitters, now.states, strict=True)
            ]
            linear = _Linear(self, now, windows)
            model, zero = linear.model(_HARD_WEIGHT), np.zeros(linear.size)
            merit = float(model.values(terms_at(0.0, zero)).max())
            if merit < least:
                best, least = now, merit
            solution = descend(model, 0.0, zero, self.budget, NO_TURN)
            active = linear.staying(model.point[solution.rows[solution.weights > ACTIVE]])
            if merit - solution.value <= (self.noise if merit > 0 else 1e-9 * self.scale.tolerance):
                break
            now = self._judged(*linear.moved(solution.shifts), joint=True)
            # A zone of no size must be met exactly. So the turns may no longer wander where nothing holds them.
            exact = abs(solution.value) <= self.noise and now.error < math.inf
            turn = min(_CLOSING * max(now.error, self.noise) / self.scale.rms_radius, turn) if exact else _LONGEST_TURN
        return best, least, active

    def _prove(self, near: Arrangement, active: Rework) -> tuple[Arrangement, Failure | None]:
        """Divide the angles until a linear model, loosened by the most that it can be wrong, fails in each box."""
        witnesses = [fitter.zones.only(_witnesses(fitter, self.rework, active)) for fitter in self.fitters]
        blamed = set(active).union(*(zones.hole.tolist() for zones in witnesses))
        choices, reach = self._confine(near, witnesses)
        boxes, proven = [list(windows) for windows in product(*choices)], True
        for _ in range(_MOST_BOXES):
            if not boxes:
                break
            windows = boxes.pop()
            states = tuple(
                State(sum(window) / 2, state.shifts) for window, state in zip(windows, near.states, strict=True)
            )
            linear = _Linear(self, replace(near, states=states), windows, reach)
            model, zero = linear.model(1.0), np.zeros(linear.size)
            far = np.full(linear.size, max(fitter.extent for fitter in self.fitters))
            local = descend(model, 0.0, zero, self.budget, NO_TURN)
            finding = None
            if local.value > self.noise:
                finding = Proof(model, linear.zones, zero, far, NO_TURN, 0.0, self.budget).run(local, NO_TURN)
            if finding is not None and not finding.fits:
                proven = proven and finding.blamed is not None
                blamed.update(linear.staying(np.array(sorted(finding.blamed or ()), dtype=np.intp)))
                continue
            found, merit, _ = self._descend(
                self._judged(*linear.moved((finding.best if finding else local).shifts), True)
            )
            if merit <= self.noise:
                return found, None
            widest = int(np.argmax(linear.slack))
            if linear.slack[widest] <= self.noise:
                proven = False
                continue
            (low, high), middle = windows[widest], states[widest].angle
            boxes += [[*windows[:widest], half, *windows[widest + 1 :]] for half in ((low, middle), (middle, high))]
        return near, Failure({row: float(row in active) for row in sorted(blamed)}, proven and not boxes)

    def _confine(self, near: Arrangement, witnesses: list[Zones]) -> tuple[list[list[Window]], Floats]:
        """Each requirement's possible angles, and how far each row's new hole can be from where `near` has it.

        A pose bounds the new holes, and these in turn bound the poses of their other requirements.
        """
        reach, choices = np.zeros(len(self.moved) + 1), list[list[Window]]()
        reach[self.unknown] = max(fitter.extent for fitter in self.fitters)
        for _ in range(2):
            choices = []
            for fitter, state, staying in zip(self.fitters, near.states, witnesses, strict=True):
                new = (
                    fitter.zones.only(np.isin(fitter.zones.hole, self.unknown)).with_all(end=0.0).redrilled(near.holes)
                )
                loosened = Zones.joined([staying, new.with_columns(allowance=new.allowance + reach[new.hole])])
                bounds = [its for piece in fitter.pieces if (its := fitter.bounds(piece, loosened, state, 0.0))]
                choices.append([window for window, _ in bounds])
                swing = max((abs(end - state.angle) for window in choices[-1] for end in window), default=0.0)
                shift = max((float(np.linalg.norm(half)) for _, half in bounds), default=0.0)
                speeds = np.max([turn_rates(piece.forms(new.measured)) for piece in fitter.pieces], axis=0)
                pose, (centers, radii) = fitter.motion.at(state), new.discs(0.0)
                off = np.abs(pose.turn * new.measured + pose.shift - centers)
                np.minimum.at(reach, new.hole, off + radii + shift + speeds * min(swing, 2.0))
        return choices, reach


class _Linear:
    """The zones of the holes that stay and of the unknown holes, as linear functions of all the unknowns, near `at`.

    Those are each requirement's turn, as a length, and its shifts; then each unknown hole's x and y, and a slot's turn.
    With `reach`, which bounds each hole's move, every zone is loosened by the most that its line can be wrong within
    `windows`. `slack` has that most for each requirement.
    """

    def __init__(self, job: Redrilling, at: Arrangement, windows: list[Window], reach: Floats | None = None) -> None:
        self.job, self.at, self.windows, self.slack = job, at, windows, list[float]()
        self.starts = np.cumsum([0, *(1 + len(fitter.motion.axes) for fitter in job.fitters)]).tolist()
        self.size = self.starts[-1] + 3 * len(job.unknown)
        self._included = ~job.moved
        self._included[job.unknown] = True
        several = [self._requirement(index, reach) for index in range(len(job.fitters))]
        several += [self._turn_limits(index) for index, fitter in enumerate(job.fitters) if fitter.motion.turns]
        self.zones = Zones.joined([zones for zones, _ in several])
        self.forms = np.vstack([forms for _, forms in several])

    def _requirement(self, index: int, reach: Floats | None) -> tuple[Zones, Plane]:
        job, holes, first = self.job, self.at.holes, SHIFTS + self.starts[index]
        fitter, state = job.fitters[index], self.at.states[index]
        zones = fitter.zones.only(self._included[fitter.zones.hole])
        if reach is not None:  # A slot's center is in its zone if both its ends are.
            zones = zones.with_columns(end=zones.end * ~job.moved[zones.hole])
        zones = zones.redrilled(holes)
        exact = zones.forms(fitter.motion, state.angle)
        forms = np.zeros((len(zones), SHIFTS + self.size), dtype=complex)
        forms[:, 2] = exact @ terms_at(*state)
        if fitter.motion.turns:
            forms[:, first] = exact[:, :2] @ (-math.sin(state.angle), math.cos(state.angle)) / job.scale.rms_radius
        forms[:, first + 1 : first + 1 + len(state.shifts)] = exact[:, SHIFTS:]
        turn = fitter.motion.at(state).turn
        for number, row in enumerate(job.unknown):
            column = SHIFTS + self.starts[-1] + 3 * number
            forms[:, column : column + 3] = hole_columns(zones, row, turn, holes.directions[row])
        if reach is not None:
            half = (self.windows[index][1] - self.windows[index][0]) / 2
            slack = turn_rates(exact) * half**2 / 2 + (reach[zones.hole] + reach[zones.origin]) * half
            self.slack.append(float(slack.max(initial=0.0)))
            zones = zones.with_columns(allowance=zones.allowance + slack)
        return zones, forms

    def _turn_limits(self, index: int) -> tuple[Zones, Plane]:
        (low, high), rms_radius = self.windows[index], self.job.scale.rms_radius
        none, half = np.zeros(1, dtype=complex), np.array([(high - low) / 2 * rms_radius])
        forms = np.zeros((1, SHIFTS + self.size), dtype=complex)
        forms[0, 2], forms[0, SHIFTS + self.starts[index]] = (
            (self.at.states[index].angle - (low + high) / 2) * rms_radius,
            1,
        )
        return Zones.about(np.array([-1]), none, none, half, none + 1).with_all(hard=True), forms

    def model(self, hard_weight: float) -> Model:
        model = self.zones.model(self.forms, self.job.scale)
        weights = np.where(model.soft, 1.0, hard_weight)
        soft = np.ones(len(weights), dtype=bool)
        # A hard zone is met to within the noise, however it is weighed.
        bound = (model.bound + self.job.noise / 2 * ~model.soft) * weights
        return replace(model, offsets=model.offsets * weights[:, None], bound=bound, soft=soft)

    def staying(self, numbers: Indexes) -> Rework:
        """The holes that stay, of those on which the zones `numbers` depend."""
        soft = numbers[~self.zones.hard[numbers]]
        return (
            frozenset(np.concatenate((self.zones.hole[soft], self.zones.origin[soft])).tolist())
            - self.job.rework
            - {-1}
        )

    def moved(self, values: Floats) -> tuple[tuple[State, ...], NewHoles]:
        job, states = self.job, []
        for first, state, (low, high) in zip(self.starts, self.at.states, self.windows, strict=False):
            angle = min(max(state.angle + values[first] / job.scale.rms_radius, low), high)
            states.append(State(float(angle), state.shifts + values[first + 1 : first + 1 + len(state.shifts)]))
        centers, directions = self.at.holes.centers.copy(), self.at.holes.directions.copy()
        for row, moves in zip(job.unknown, values[self.starts[-1] :].reshape(-1, 3), strict=True):
            own = self.zones.only(self.zones.hole == row)
            centers[row], directions[row] = moved_hole(centers[row], directions[row], moves, own)
        return tuple(states), NewHoles(job.moved, centers, directions)


def _witnesses(fitter: Fitter, rework: Rework, active: Rework) -> Indexes:
    """Zones that stay, by which to bound the requirement's pose: the active ones, and two that lie far apart."""
    zones = fitter.zones
    present = np.flatnonzero(fitter.present(rework) & ~zones.hard & (zones.origin < 0))
    if not len(present) or not fitter.motion.freedoms:
        return present[:0]
    points = zones.measured[present]
    one = np.abs(points - points.mean()).argmax()
    far = present[[one, np.abs(points - points[one]).argmax()]]
    return np.union1d(far, present[np.isin(zones.hole[present], list(active))])
