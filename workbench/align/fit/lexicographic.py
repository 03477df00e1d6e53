"""Where the lowest largest error leaves freedom, spend it: on the next errors in turn, then on short redrill moves.

What each round decides is taken out of the unknowns exactly, so the later rounds cannot spoil the earlier.
"""

import cmath
import math
from dataclasses import replace

import numpy as np

from workbench.align.fit.budget import Budget
from workbench.align.fit.minimax import ACTIVE, ANY_ANGLE, SHIFTS, Model, Solution, circling, descend, terms_at
from workbench.align.fit.problem import Case, Problem, State, evaluate
from workbench.core.arrays import Flags, Floats
from workbench.core.plane import Plane

_DEPENDENT = 1e-9  # An equation's remainder that is only rounding, as a share of a unit vector or of the RMS radius.
_APART = 1e-3  # As a share of the RMS radius: far above rounding.
_SPARE_ROUNDS = 30  # Beyond one for each unknown. Some rounds only name a point whose error nothing can change.


def lexicographic_fit(problem: Problem, case: Case, solution: Solution, budget: Budget) -> State:
    """The one state, among those as good as `solution`, that the rules for ties choose."""
    if _is_pinned(problem, case, solution):
        return problem.state(case, solution)
    freedom = Freedom(case.model, solution, problem.turns, budget)
    freedom.lower_errors(solution)
    if freedom.left:
        for points in (np.flatnonzero(~case.stay), np.flatnonzero(case.stay)):
            state = problem.state_at(case, freedom.angle, freedom.all_shifts())
            offsets = evaluate(problem.position[points], state) - problem.anchors(points, state)
            pulls = problem.offsets(points, case.moved, old_holes=True)
            # A redrilled origin moves to its new hole. Any other point is drawn toward its nominal.
            moved = np.isin(points, case.moved)
            pulls[moved] -= problem.offsets(points[moved], case.moved)
            pulls[~moved, 2] -= (problem.nominal_near(offsets, points) - problem.zone_center[points])[~moved]
            freedom.shorten(pulls)
        freedom.straighten()
    shifts = freedom.all_shifts()
    worst = case.model.values(terms_at(freedom.angle, shifts)).max(initial=-math.inf)
    # Rounding may not turn a fit that passes into one that fails.
    if not worst <= min(solution.value + problem.noise, problem.noise if solution.value <= problem.noise else math.inf):
        return problem.state(case, solution)
    return problem.state_at(case, freedom.angle, shifts)


def _is_pinned(problem: Problem, case: Case, solution: Solution) -> bool:
    """Whether two active circles, apart in the drawing and on the part, leave no freedom. Most fits are so."""
    if case.moved:
        return False
    rows = solution.rows[solution.weights > ACTIVE]
    points = case.model.point[rows]
    if len(points) < 2 or (case.model.bend[rows] <= 0).any() or (problem.origin[points] >= 0).any():
        return False
    drawn, measured = problem.zone_center[points], problem.measured[points]
    apart = np.minimum(np.abs(drawn - drawn[0]), np.abs(measured - measured[0]))
    return bool(apart.max() > _APART * problem.rms_radius)


class Freedom:
    """The case's terms are `basis @ terms`, for the terms of the unknowns that are left."""

    def __init__(self, model: Model, solution: Solution, turns: bool, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.angle, self.shifts, self.turns = solution.angle, solution.shifts, turns
        self.basis = np.eye(SHIFTS + len(self.shifts))

    @property
    def left(self) -> int:
        return len(self.shifts) + self.turns

    def all_shifts(self) -> Floats:
        return self.basis[SHIFTS:] @ terms_at(self.angle, self.shifts)

    def lower_errors(self, solution: Solution) -> None:
        floors = np.full(int(self.model.point.max(initial=0)) + 1, -np.inf)
        for _ in range(self.left + _SPARE_ROUNDS):
            if solution.value == -math.inf:
                break
            # A point with a bound that nothing moves any more gains nothing from going below that.
            if not self._harden(floors[self.model.point] > solution.value, floors[self.model.point]):
                self._hold(solution)
                if not self.left:
                    return
                still = self._still()
                values = self.model.values(terms_at(self.angle, self.shifts))
                np.maximum.at(floors, self.model.point[still], values[still])
                self._keep(~still)
            solution = self._descend(self.model)
        values = self.model.values(terms_at(self.angle, self.shifts))
        np.maximum.at(floors, self.model.point, values)
        self._harden(self.model.soft, floors[self.model.point])

    def shorten(self, pulls: Plane) -> None:
        """Minimize the summed squares of the offsets `pulls` (k, the case's terms), and then hold them."""
        pulls = pulls @ self.basis
        pulls = pulls[self._moving(pulls)]
        if not len(pulls):
            return
        model = self.model
        # The solver minimizes a largest error, so it is given a constant one.
        self._descend(
            replace(
                model,
                offsets=np.vstack((model.offsets, np.zeros(pulls.shape[1]))),
                normal=np.append(model.normal, 0),
                bend=np.append(model.bend, 0),
                bound=np.append(model.bound, 0),
                soft=np.append(model.soft, True),
                point=np.append(model.point, -1),
                pulls=pulls,
            )
        )
        self._fix(np.vstack((pulls.real, pulls.imag)))

    def straighten(self) -> None:
        """A part whose angle matters to nothing is not turned."""
        if self.turns:
            self.angle = 0.0

    def _descend(self, model: Model) -> Solution:
        window = ANY_ANGLE if self.turns else (self.angle, self.angle)
        solution = descend(model, self.angle, self.shifts, self.budget, window)
        self.angle, self.shifts = solution.angle, solution.shifts
        return solution

    def _moving(self, offsets: Plane) -> Flags:
        """Whether the unknowns that are left change each of `offsets` (k, terms)."""
        rates = np.abs(offsets)
        moving: Flags = rates[:, SHIFTS:].sum(axis=1) + rates[:, :2].sum(axis=1) / self.model.rms_radius > _DEPENDENT
        return moving

    def _still(self) -> Flags:
        """The rows whose value is fixed: straight ones that only slide, and round ones that only go round."""
        model = self.model
        changes = model.offsets.copy()
        straight = model.bend == 0
        changes[straight] = (model.normal[straight, None].conj() * changes[straight]).real
        changes[~straight & circling(changes, model.noise)] = 0
        return ~self._moving(changes)

    def _keep(self, rows: Flags) -> None:
        model = self.model
        self.model = replace(
            model,
            offsets=model.offsets[rows],
            normal=model.normal[rows],
            bend=model.bend[rows],
            bound=model.bound[rows],
            soft=model.soft[rows],
            point=model.point[rows],
        )

    def _harden(self, rows: Flags, values: Floats | float) -> bool:
        """From now on the soft ones of `rows` only have to stay at or below `values`. False if there are none."""
        model = self.model
        rows = rows & model.soft
        self.model = replace(model, bound=model.bound + np.where(rows, values, 0.0), soft=model.soft & ~rows)
        return bool(rows.any())

    def _hold(self, solution: Solution) -> None:
        """Keep what every fit that is as good as `solution` has in common with it."""
        model = self.model
        rows = np.array(sorted(set(solution.rows[solution.weights > ACTIVE].tolist())), dtype=np.intp)
        points, bends = model.point[rows], model.bend[rows]
        # A point that is held by both its round bounds can still slide along the ring between them.
        on_ring = set(points[bends < 0].tolist()) & set(points[bends > 0].tolist())
        straight = rows[bends == 0]
        along = (model.normal[straight, None].conj() * model.offsets[straight]).real
        offsets = model.offsets[[row for row in rows[bends != 0].tolist() if model.point[row] not in on_ring]]
        held = np.zeros(len(model.point), dtype=bool)
        for point in set(points[model.soft[rows]].tolist()):
            held |= model.point == point
        self._harden(held, solution.value)
        equations = np.vstack((along, offsets.real, offsets.imag))
        if self.turns and len(offsets):
            # An offset also keeps its length by turning with the part, as when only radii hold a bolt circle.
            unturned = offsets @ terms_at(self.angle, self.shifts) * cmath.rect(1, -self.angle)
            offsets[:, :2] -= unturned[:, None] * (1, 1j)
            turning = np.vstack((along, offsets.real, offsets.imag))
            equations = turning if self._eliminated(turning)[2] else equations
        self._fix(equations)

    def _eliminated(self, equations: Floats) -> tuple[Floats, Flags, bool]:
        """With `equations` (k, terms) held at their present values: each term as a sum of the terms,
        which of those are still needed, and whether the angle is still free."""
        terms = terms_at(self.angle, self.shifts)
        equations = equations.copy()
        equations[:, 2] -= equations @ terms
        change, free = np.eye(len(terms)), np.ones(len(terms), dtype=bool)
        while (sizes := np.abs(equations[:, SHIFTS:])).max(initial=0) > _DEPENDENT:
            row, column = divmod(int(sizes.argmax()), sizes.shape[1])
            column += SHIFTS
            pivot = equations[row] / equations[row, column]
            change -= change[:, column, None] * pivot
            equations -= equations[:, column, None] * pivot
            free[column] = False
        turns = self.turns and bool(np.abs(equations[:, :2]).max(initial=0) <= _DEPENDENT * self.model.rms_radius)
        if not turns:
            change[:, 2] += change[:, :2] @ terms[:2]
            change[:, :2] = 0.0
        return change[:, free], free, turns

    def _fix(self, equations: Floats) -> None:
        change, free, self.turns = self._eliminated(equations)
        self.basis, self.shifts = self.basis @ change, self.shifts[free[SHIFTS:]]
        self.model = replace(self.model, offsets=self.model.offsets @ change, floating=False)
