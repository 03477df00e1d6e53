"""How much more tolerance would save the part?"""

import math

import numpy as np

from workbench.align.datums.callouts import one_fit_options
from workbench.align.datums.engine import growth_to_datums
from workbench.align.fit.budget import Budget, Stopped
from workbench.align.fit.minimax import Solution
from workbench.align.fit.problem import Case, Problem
from workbench.align.fit.start import least_squares, prepare
from workbench.align.outcome import size_faults
from workbench.align.part import Options, Part, check_pivot, check_study, layout_of
from workbench.align.proof.certify import lowest
from workbench.align.result import Step
from workbench.align.search.search_state import NOTHING
from workbench.core.checks import check_kind
from workbench.core.errors import InputError, nearest_hint, quoted
from workbench.core.progress import SILENT, Progress

_DEFAULTS = Options()
_PRECISION = 1e-9  # As a share of the growth plus a typical tolerance.


def least_growth(
    part: Part, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT, *, point: str | None = None
) -> float | None:
    """The least distance by which the bounds of every region, or of `point`'s alone, must move outward
    for the part to conform with no rework. A circle's position tolerance grows by twice that.

    Zero if it conforms already. None if no growth is enough, since the other points do not fit or a size is
    out of limits, and if the work is cancelled.
    """
    check_study(part, options, progress)
    check_kind("point", point, str | None, "a point's name as text")
    rows = layout_of(part).rows
    if point is not None and point not in rows:
        raise InputError(f"the part has no point {quoted(point)}.{nearest_hint(point, rows)}")
    check_pivot(options.pivot, layout_of(part).names)
    if any(name in rows for name in size_faults(part)):
        return None
    held, budget = one_fit_options(part, options), Budget(progress)
    try:
        if held is None:
            return growth_to_datums(part, options, point, budget)
        problem = prepare(part, held)
        case = problem.case(NOTHING)
        best = lowest(problem, case, least_squares(problem), budget)
        if best.value <= problem.noise:
            return 0.0
        growth = best.value if point is None else _for_one(problem, case, best, point, budget)
    except Stopped:
        return None
    # The part is then on the very edge, so a little more covers the rounding of the new limits.
    return None if growth is None else growth + 4 * problem.noise


def _for_one(problem: Problem, case: Case, best: Solution, name: str, budget: Budget) -> float | None:
    """Newton's method on the lowest largest error, whose slope is the point's multiplier, kept within a bracket."""
    index, state = problem.index(name), problem.state(case, best)
    # No pose at which another point fits takes this one further off than that.
    centers, reach = problem.discs(0.0)
    endless = 4 * float(np.abs(problem.measured).max() + np.abs(centers).max() + reach.max()) + problem.options.guard
    freed = prepare(problem.part, problem.options, (name, endless))
    others = lowest(freed, freed.case(NOTHING), state, budget)
    if others.value > problem.noise:
        return None
    low, high = 0.0, float(problem.errors_at(problem.state(case, others))[index])
    for _ in range(100):
        slope = float(best.weights[case.model.point[best.rows] == index].sum())
        guess = low + best.value / slope if slope > 0 else math.inf
        close = _PRECISION * (problem.scale + low)
        if high - low <= 2 * close:
            break
        growth = min(max(guess, low + close), high - close) if guess <= high + close else (low + high) / 2
        grown = prepare(problem.part, problem.options, (name, growth))
        trial = lowest(grown, grown.case(NOTHING), state, budget)
        state = problem.state(case, trial)
        if trial.value <= problem.noise:
            high = min(growth, float(problem.errors_at(state)[index]))
        else:
            low, best = growth, trial
    return high
