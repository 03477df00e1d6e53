"""The order of the searches: the best fit, the cheapest rework, then the widest margin among the cheapest."""

import math
from functools import cached_property
from typing import Literal

import numpy as np

from workbench.align.fit.budget import Budget
from workbench.align.fit.problem import Problem, Rework, State
from workbench.align.fit.start import least_squares, repair, robust_pose
from workbench.align.proof.certify import improve, margin_step
from workbench.align.proof.domain import enclose
from workbench.align.search.branch_and_bound import search_cells
from workbench.align.search.conflicts import conflict_among, trimmed
from workbench.align.search.search_state import NOTHING, SearchState
from workbench.align.search.tree import search_tree
from workbench.core.progress import SILENT

Method = Literal["either", "tree", "cells"]

ALTERNATIVES = 10
_SMALL_PART = 40
_MANY_OUT = 0.15  # With this share of the holes out, the proof is slow enough for the causes to be told first.
_TREE_DEPTH = 3  # The tree grows about fourfold with each level. Below this one, cells are quicker.
_TREE_WORK = 150_000
# Work for equally cheap sets, once one is known. A small part is given all that it is likely to need.
_TIE_WORK = 600_000
_SMALL_TIE_WORK = 10_000_000


class Search:
    """Its attributes say what is established so far, so they hold whenever the budget stops it."""

    def __init__(self, problem: Problem, budget: Budget, method: Method = "either") -> None:
        self.problem, self.budget, self.method = problem, budget, method
        # Every result needs the least-squares fit and a best fit, so nothing stops these.
        self.least_squares = least_squares(problem)
        self.search_state = SearchState(problem, Budget(SILENT))
        self.search_state.fit(NOTHING, self.least_squares)
        budget.fits, self.search_state.budget = 1, budget
        self.margin_proven = False
        self.barred_conflict: frozenset[int] | None = None

    @cached_property
    def robust_pose(self) -> State:
        return robust_pose(self.problem, self.least_squares)

    def run(self) -> None:
        search_state = self.search_state
        self.find_cheapest()
        if search_state.cheapest and not self.margin_proven:
            complete = search_state.ties and search_state.doubt > search_state.limit
            self.margin_proven = self._rank() and search_state.proven and (complete or self._widen_margin())

    def find_cheapest(self) -> None:
        """The best fit, and then the least cost. Which of the cheapest sets is best is left open."""
        search_state, problem = self.search_state, self.problem
        best_fit = improve(problem, search_state.case(NOTHING), search_state.fitted[NOTHING].solution, self.budget)
        search_state.record(NOTHING, best_fit.best)
        search_state.show(NOTHING, None)
        error = search_state.fitted[NOTHING].error
        if error <= problem.noise:
            self.margin_proven = True
            return
        if best_fit.blamed is not None and error - margin_step(problem, error) > problem.noise:
            search_state.raise_lower(search_state.least_cost)
        if self.budget.find_causes and (problem.errors_at(self.robust_pose) > 0).mean() > _MANY_OUT:
            self.budget.tell_causes()
        self._search_sets()
        search_state.raise_lower(math.inf)

    def _search_sets(self) -> None:
        search_state, problem = self.search_state, self.problem
        start, barred = search_state.fitted[NOTHING].state, np.isinf(problem.cost)
        conflict = conflict_among(search_state, barred, start) if barred.any() else None
        if conflict is not None and barred[list(conflict)].all():
            self.barred_conflict = trimmed(search_state, conflict, start)
            return
        small = self.method == "tree" or (self.method == "either" and problem.count <= _SMALL_PART)
        if not (small and self._climb_tree(start)):
            self.guess()
            self._search_cells()

    def guess(self) -> None:
        """Find some set that saves the part, quickly and with no proof."""
        search_state, problem = self.search_state, self.problem
        rework, state = repair(problem, self.robust_pose, self.budget)
        if math.isinf(problem.price(rework)):
            allowed = frozenset(np.flatnonzero(np.isfinite(problem.cost) & ~problem.is_origin).tolist())
            rework, state = repair(problem, search_state.fit(allowed, state).state, self.budget)
        search_state.dive(rework, state)

    def _climb_tree(self, start: State) -> bool:
        """The tree, a level deeper each time, since a lower cost confines the poses more. True if it decided."""
        search_state, problem, depth = self.search_state, self.problem, 0
        unlimited, last = self.method == "tree", self.budget.work + _TREE_WORK
        while (depth := depth + 1) <= _TREE_DEPTH or unlimited:
            most_cost = min(depth * search_state.usual_cost * (1 + 1e-9), search_state.limit)
            self._try_everything(most_cost, start)
            domain = enclose(problem, np.arange(problem.count), most_cost, 0.0, start.angle)
            work = math.inf if unlimited else last - self.budget.work
            if domain and not search_tree(
                search_state, {NOTHING: start}, domain, most_cost=most_cost, work=work, shown=True
            ):
                return False
            if search_state.limit <= most_cost:
                return True
        return False

    def _try_everything(self, most_cost: float, start: State) -> None:
        """A domain holds the poses at which some point stays, so the set of all points is tried by itself."""
        if self.problem.cost.sum() <= most_cost and not self.problem.can_move(int(self.problem.is_origin.sum())):
            self.search_state.doubt = min(self.search_state.doubt, float(self.problem.cost.sum()))
        elif self.problem.cost.sum() <= most_cost:
            self.search_state.fit(frozenset(range(self.problem.count)), start)

    def _search_cells(self) -> None:
        search_state, problem = self.search_state, self.problem
        start = search_state.fitted[next(iter(search_state.cheapest), NOTHING)].state
        self._try_everything(search_state.limit, start)
        domain = enclose(problem, np.arange(problem.count), search_state.limit, search_state.level, start.angle)
        if domain is not None:
            search_cells(search_state, domain, _SMALL_TIE_WORK if problem.count <= _SMALL_PART else _TIE_WORK)

    def _rank(self) -> bool:
        """Give the best sets their lowest errors over all poses. True if no other set can then beat the first."""
        search_state, proven, errors = self.search_state, True, list[float]()
        for rework in ranked(search_state):
            ceiling = sorted(errors)[0] if len(errors) > ALTERNATIVES else math.inf
            finding = improve(
                self.problem, search_state.case(rework), search_state.fitted[rework].solution, self.budget, ceiling
            )
            search_state.record(rework, finding.best)
            errors.append(finding.best.value)
            proven = proven and finding.blamed is not None
        return proven

    def _widen_margin(self) -> bool:
        """There were too many cheapest sets to list. Look only for those that beat the best, which are few."""
        search_state = self.search_state
        for _ in range(3):
            error = search_state.fitted[ranked(search_state)[0]].error
            search_state.level, search_state.ties, search_state.doubt = (
                error - margin_step(self.problem, error),
                True,
                math.inf,
            )
            self._search_cells()
            complete = search_state.ties and search_state.doubt > search_state.limit
            if not self._rank():
                return False
            if complete or search_state.fitted[ranked(search_state)[0]].error > search_state.level:
                return complete
        return False


def ranked(search_state: SearchState) -> list[Rework]:
    """The cheapest sets, the lowest error first. Errors within the noise are equal, and then names decide."""
    runs: list[list[Rework]] = []
    for rework in sorted(search_state.cheapest, key=lambda rework: search_state.fitted[rework].error):
        if (
            not runs
            or search_state.fitted[rework].error
            > search_state.fitted[runs[-1][0]].error + 2 * search_state.problem.noise
        ):
            runs.append([])
        runs[-1].append(rework)
    return [rework for run in runs for rework in sorted(run, key=lambda rework: (len(rework), sorted(rework)))]
