"""The order of the searches: the best fit, the cheapest rework, then the widest margin among the cheapest."""

import math
from functools import cached_property
from typing import Literal

import numpy as np

from workbench.align.fit.problem import Problem, Rework, State
from workbench.align.fit.start import least_squares, repair, robust_pose
from workbench.align.fit.watch import Watch
from workbench.align.proof.certify import improve, margin_step
from workbench.align.proof.domain import enclose
from workbench.align.search.cells import search_cells
from workbench.align.search.conflicts import conflict_among, trimmed
from workbench.align.search.ledger import NOTHING, Ledger
from workbench.align.search.tree import search_tree
from workbench.core.progress import SILENT

Method = Literal["either", "tree", "cells"]

ALTERNATIVES = 10
_SMALL_PART = 40
_TREE_DEPTH = 3  # The tree grows about fourfold with each level. Below this one, cells are quicker.
_TREE_WORK = 150_000
# Work for equally cheap sets, once one is known. A small part is given all that it is likely to need.
_TIE_WORK = 600_000
_SMALL_TIE_WORK = 10_000_000


class Search:
    """Its attributes say what is established so far, so they hold whenever the watch stops it."""

    def __init__(self, problem: Problem, watch: Watch, method: Method = "either") -> None:
        self.problem, self.watch, self.method = problem, watch, method
        # Every result needs the least-squares fit and a best fit, so nothing stops these.
        self.least_squares = least_squares(problem)
        self.ledger = Ledger(problem, Watch(SILENT))
        self.ledger.fit(NOTHING, self.least_squares)
        watch.fits, self.ledger.watch = 1, watch
        self.margin_proven = False
        self.barred_conflict: frozenset[int] | None = None

    @cached_property
    def robust_pose(self) -> State:
        return robust_pose(self.problem, self.least_squares)

    def run(self) -> None:
        ledger, problem = self.ledger, self.problem
        best_fit = improve(problem, ledger.case(NOTHING), ledger.fitted[NOTHING].solution, self.watch)
        ledger.record(NOTHING, best_fit.best)
        ledger.show(NOTHING, None)
        error = ledger.fitted[NOTHING].error
        if error <= problem.noise:
            self.margin_proven = True
            return
        if best_fit.blamed is not None and error - margin_step(problem, error) > problem.noise:
            ledger.raise_lower(ledger.least_cost)
        self._find_cheapest()
        ledger.raise_lower(math.inf)
        if ledger.cheapest:
            complete = ledger.ties and ledger.doubt > ledger.limit
            self.margin_proven = self._rank() and ledger.proven and (complete or self._widen_margin())

    def _find_cheapest(self) -> None:
        ledger, problem = self.ledger, self.problem
        start, barred = ledger.fitted[NOTHING].state, np.isinf(problem.cost)
        conflict = conflict_among(ledger, barred, start) if barred.any() else None
        if conflict is not None and barred[list(conflict)].all():
            self.barred_conflict = trimmed(ledger, conflict, start)
            return
        small = self.method == "tree" or (self.method == "either" and problem.count <= _SMALL_PART)
        if not (small and self._climb_tree(start)):
            self.guess()
            self._search_cells()

    def guess(self) -> None:
        """Find some set that saves the part, quickly and with no proof."""
        ledger, problem = self.ledger, self.problem
        rework, state = repair(problem, self.robust_pose, self.watch)
        if math.isinf(problem.price(rework)):
            allowed = frozenset(np.flatnonzero(np.isfinite(problem.cost) & ~problem.is_origin).tolist())
            rework, state = repair(problem, ledger.fit(allowed, state).state, self.watch)
        ledger.dive(rework, state)

    def _climb_tree(self, start: State) -> bool:
        """The tree, a level deeper each time, since a smaller budget confines the poses more. True if it decided."""
        ledger, problem, depth = self.ledger, self.problem, 0
        unlimited, last = self.method == "tree", self.watch.work + _TREE_WORK
        while (depth := depth + 1) <= _TREE_DEPTH or unlimited:
            budget = min(depth * ledger.usual_cost * (1 + 1e-9), ledger.limit)
            self._try_everything(budget, start)
            domain = enclose(problem, np.arange(problem.count), budget, 0.0, start.angle)
            work = math.inf if unlimited else last - self.watch.work
            if domain and not search_tree(ledger, {NOTHING: start}, domain, budget=budget, work=work, shown=True):
                return False
            if ledger.limit <= budget:
                return True
        return False

    def _try_everything(self, budget: float, start: State) -> None:
        """A domain holds the poses at which some point stays, so the set of all points is tried by itself."""
        if self.problem.cost.sum() <= budget and not self.problem.can_move(int(self.problem.is_origin.sum())):
            self.ledger.doubt = min(self.ledger.doubt, float(self.problem.cost.sum()))
        elif self.problem.cost.sum() <= budget:
            self.ledger.fit(frozenset(range(self.problem.count)), start)

    def _search_cells(self) -> None:
        ledger, problem = self.ledger, self.problem
        start = ledger.fitted[next(iter(ledger.cheapest), NOTHING)].state
        self._try_everything(ledger.limit, start)
        domain = enclose(problem, np.arange(problem.count), ledger.limit, ledger.level, start.angle)
        if domain is not None:
            search_cells(ledger, domain, _SMALL_TIE_WORK if problem.count <= _SMALL_PART else _TIE_WORK)

    def _rank(self) -> bool:
        """Give the best sets their lowest errors over all poses. True if no other set can then beat the first."""
        ledger, proven, errors = self.ledger, True, list[float]()
        for rework in ranked(ledger):
            ceiling = sorted(errors)[0] if len(errors) > ALTERNATIVES else math.inf
            finding = improve(self.problem, ledger.case(rework), ledger.fitted[rework].solution, self.watch, ceiling)
            ledger.record(rework, finding.best)
            errors.append(finding.best.value)
            proven = proven and finding.blamed is not None
        return proven

    def _widen_margin(self) -> bool:
        """There were too many cheapest sets to list. Look only for those that beat the best, which are few."""
        ledger = self.ledger
        for _ in range(3):
            error = ledger.fitted[ranked(ledger)[0]].error
            ledger.level, ledger.ties, ledger.doubt = error - margin_step(self.problem, error), True, math.inf
            self._search_cells()
            complete = ledger.ties and ledger.doubt > ledger.limit
            if not self._rank():
                return False
            if complete or ledger.fitted[ranked(ledger)[0]].error > ledger.level:
                return complete
        return False


def ranked(ledger: Ledger) -> list[Rework]:
    """The cheapest sets, the lowest error first. Errors within the noise are equal, and then names decide."""
    runs: list[list[Rework]] = []
    for rework in sorted(ledger.cheapest, key=lambda rework: ledger.fitted[rework].error):
        if not runs or ledger.fitted[rework].error > ledger.fitted[runs[-1][0]].error + 2 * ledger.problem.noise:
            runs.append([])
        runs[-1].append(rework)
    return [rework for run in runs for rework in sorted(run, key=lambda rework: (len(rework), sorted(rework)))]
