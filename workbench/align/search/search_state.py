"""What the searches share: every set fitted so far, the cheapest that save the part, and the bound below them."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.align.fit.budget import Budget
from workbench.align.fit.minimax import ACTIVE, Solution
from workbench.align.fit.problem import Case, Problem, Rework, State
from workbench.align.proof.certify import Finding, examine, fit
from workbench.align.proof.domain import Domain
from workbench.align.result import Trial
from workbench.core.progress import is_heard

NOTHING: Rework = frozenset()
_KEPT_POINTS = 5000  # In the cases that are kept for reuse.
SAME_COST = 1e-10  # Relative, so that 0.1 + 0.2 costs what 0.3 does.


@dataclass(frozen=True)
class Fitted:
    """The best fit known for one rework set. `active` gives the points that hold it, with their multipliers."""

    solution: Solution
    state: State
    active: dict[int, float]

    @property
    def error(self) -> float:
        return self.solution.value


class SearchState:
    """While `ties` holds, the searches look for every cheapest set, and otherwise only for a cheaper one.

    `level` is the largest error that they accept. `doubt` is the cost of the cheapest set that they could not decide.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.fitted: dict[Rework, Fitted] = {}
        self.cheapest: dict[Rework, None] = {}
        self.upper, self.lower, self.doubt = math.inf, 0.0, math.inf
        self.ties, self.level = True, 0.0
        costs = np.sort(problem.cost[np.isfinite(problem.cost)])
        self.least_cost = float(costs[0]) if len(costs) else math.inf
        self.usual_cost = float(costs[len(costs) // 2]) if len(costs) else 1.0
        allowed = problem.options.max_rework
        self.allowed = min(float(costs.sum()), math.inf if allowed is None else allowed) * (1 + SAME_COST)
        self.fit_work = 1000 + problem.count
        self._trials: dict[Rework, int] = {}
        self._cases: dict[Rework, Case] = {}
        self._told: tuple[float, float, float] | None = None

    @property
    def limit(self) -> float:
        """The greatest cost that is still worth a look."""
        return min(self.allowed, self.upper * (1 + SAME_COST if self.ties else 1 - SAME_COST))

    @property
    def proven(self) -> bool:
        return self.lower >= self.upper * (1 - SAME_COST)

    def case(self, rework: Rework) -> Case:
        if rework not in self._cases:
            if len(self._cases) * self.problem.count > _KEPT_POINTS:
                self._cases.clear()
            self._cases[rework] = self.problem.case(rework)
        return self._cases[rework]

    def fit(self, rework: Rework, start: State) -> Fitted:
        if rework not in self.fitted:
            self.record(rework, fit(self.problem, self.case(rework), start, self.budget))
        return self.fitted[rework]

    def examine(self, rework: Rework, start: State, domain: Domain) -> Finding:
        known = self.fit(rework, start).solution
        self.budget.spend(100 + self.problem.count / 10)
        finding = examine(self.problem, self.case(rework), known, domain, self.level, self.budget)
        self.record(rework, finding.best)
        if not finding.fits and finding.blamed is None:
            self.doubt = min(self.doubt, self.problem.price(rework))
        return finding

    def record(self, rework: Rework, solution: Solution) -> None:
        if rework in self.fitted and self.fitted[rework].error <= solution.value:
            return
        case = self.case(rework)
        active: dict[int, float] = {}
        for point, weight in zip(case.model.point[solution.rows].tolist(), solution.weights.tolist(), strict=True):
            if weight > ACTIVE:
                active[point] = active.get(point, 0.0) + weight
        self.fitted[rework] = Fitted(solution, self.problem.state(case, solution), active)
        cost = self.problem.price(rework)
        if solution.value <= self.problem.noise and cost <= min(self.allowed, self.upper * (1 + SAME_COST)):
            if cost < self.upper * (1 - SAME_COST):
                self.cheapest, self.upper = {}, cost
            self.cheapest[rework] = None

    def error(self, rework: Rework) -> float:
        """A fitted set's largest error as it is reported. If no point stays, it is that of the new holes."""
        error = self.fitted[rework].error
        error = error if error > -math.inf else self.problem.best_error(rework)
        return 0.0 if abs(error) <= self.problem.noise else error

    def suspects(self, blamed: frozenset[int]) -> frozenset[int]:
        """The points on whose staying the errors of `blamed` depend: themselves and their origins."""
        return blamed | {origin for origin in self.problem.origin[list(blamed)].tolist() if origin >= 0}

    def dive(self, rework: Rework, start: State, most: int = 4) -> None:
        """Look for a cheaper set near `rework`: add the points that hold its fit, then take back those that are in."""
        problem, before = self.problem, self.upper
        for _ in range(most):
            cost = problem.price(rework)
            if cost >= self.upper * (1 - SAME_COST) or cost > self.allowed or not problem.can_fit(rework):
                break
            fitted = self.fit(rework, start)
            start = fitted.state
            if fitted.error <= problem.noise:
                inside = np.flatnonzero(problem.errors_at(start) <= 0).tolist()
                rework = rework - {
                    point for point in rework.intersection(inside) if not self._hangs_anew(point, rework)
                }
            elif choices := [point for point in fitted.active if point not in rework]:
                rework = rework | {max(choices, key=lambda point: fitted.active[point] / problem.cost[point])}
        if self.upper < before:
            self.show(next(iter(self.cheapest)), NOTHING)
            self.tell()

    def _hangs_anew(self, point: int, rework: Rework) -> bool:
        return bool(self.problem.is_origin[point]) or int(self.problem.origin[point]) in rework

    def raise_lower(self, lower: float) -> None:
        if self.level == 0:
            lower = min(lower, self.doubt, self.upper)
            self.lower = max(self.lower, max(lower, self.least_cost) if lower > 0 else 0.0)
        self.tell()

    def show(self, rework: Rework, parent: Rework | None) -> None:
        """Report the fit of `rework` as a node of the tree, once."""
        if rework in self._trials or not is_heard(self.budget.progress):
            return
        problem, fitted = self.problem, self.fitted[rework]
        self._trials[rework] = number = len(self._trials)
        above = None if parent is None else self._trials.get(parent, 0)
        pose, redrilled = problem.pose(fitted.state), problem.redrilled(rework, fitted.state)
        error = self.error(rework)
        trial = Trial(number, above, problem.names(rework), pose, error, problem.names(fitted.active), redrilled)
        self.budget.progress.report(trial)

    def tell(self) -> None:
        """Report the bounds when they have moved, and now and then while they have not."""
        now = (self.lower, self.upper, self.budget.work // 100_000)
        if now != self._told and self.lower < math.inf:
            self._told = now
            upper = self.upper if self.cheapest else None
            self.budget.progress.report(self.budget.bounds(self.lower, upper))
