"""The choice among answers whose cost and largest error are the same."""

import numpy as np

from workbench.align.fit.lexicographic import lexicographic_fit
from workbench.align.fit.minimax import Solution
from workbench.align.fit.problem import Problem, Rework, State, evaluate
from workbench.align.placement import place
from workbench.align.proof.certify import fit
from workbench.align.search.stages import ALTERNATIVES, Search
from workbench.core.arrays import Floats
from workbench.core.plane import pairs

_SAME = 1e-5  # Of a typical tolerance. Errors other than the largest are not found more exactly than that.
_FAR = 20  # Typical tolerances, between two poses that are not one and the same fit.


def break_tie(search: Search, sets: list[Rework]) -> tuple[Rework, State]:
    """Of the first of `sets` and those that are as good, take the one with lower next errors, then shorter moves."""
    search_state, problem = search.search_state, search.problem
    lowest = search_state.fitted[sets[0]].error + 2 * problem.noise
    tied = (
        (rework, lexicographic_fit(problem, search_state.case(rework), _nearest_fit(search, rework), search.budget))
        for rework in sets[: ALTERNATIVES + 1]
        if search_state.fitted[rework].error <= lowest
    )
    best = next(tied)
    for other in tied:
        lead = _standing(problem, *other) - _standing(problem, *best)
        decisive = lead[np.abs(lead) > _SAME * problem.scale]
        best = other if len(decisive) and decisive[0] < 0 else best
    return best


def _nearest_fit(search: Search, rework: Rework) -> Solution:
    """The set's best fit, unless that lies in far lobes for no gain. Then the fit in the near ones."""
    problem, fitted = search.problem, search.search_state.fitted[rework]
    state, case = fitted.state, search.search_state.case(rework)
    starts = []
    if problem.lobed.any():
        if _apart(problem, state, search.least_squares) and _apart(problem, state, search.robust_pose):
            starts.append(search.robust_pose)
        bare = State(state.angle, state.shift)
        if problem.lobed[list(case.moved)].any():
            moves = problem.shifts(case, state) - problem.shifts(case, bare)
            starts += [bare] if np.abs(moves).max() > _FAR * problem.scale else []
    for start in starts:
        solution = fit(problem, case, start, search.budget)
        if solution.value <= min(fitted.error + 2 * problem.noise, problem.noise):
            return solution
    return fitted.solution


def _apart(problem: Problem, one: State, other: State) -> bool:
    moves = evaluate(problem.position, one) - evaluate(problem.position, other)
    return bool(np.abs(moves).max() > _FAR * problem.scale)


def _standing(problem: Problem, rework: Rework, state: State) -> Floats:
    """Every error, the largest first, and then the length of the redrill moves."""
    placed = place(problem.part, problem.options, problem.pose(state), problem.redrilled(rework, state))
    before = evaluate(problem.position, state)[problem.number]
    moves = placed.positions - pairs(before)
    return np.append(np.sort(placed.errors)[::-1], np.linalg.norm(moves))
