"""The reasons for a rework: small sets of points that cannot all stay, whatever is done to the others."""

from collections.abc import Iterable, Iterator

import numpy as np

from workbench.align.fit.minimax import ACTIVE
from workbench.align.fit.problem import Case, Problem, Rework, State
from workbench.align.proof.certify import Finding, examine, fit
from workbench.align.proof.domain import enclose
from workbench.align.search.search_state import SearchState
from workbench.core.arrays import Flags, Indexes

_WITNESSES = 400  # On a large part, conflicts are sought among this many points, those nearest to their bounds.
_CHAIN = 8  # This far above a conflict's members, an origin may be anywhere at all. That only makes the proof harder.
_MOST_FOR_SCRAP = 25
_WORK = 1_500_000
_TRIMMING_WORK = 100_000


def explain(search_state: SearchState, rework: Rework, state: State) -> Iterator[frozenset[int]]:
    """For each point of `rework`, a conflict between it and points that stay, the quickest to find first."""
    problem, budget = search_state.problem, search_state.budget
    if not (problem.turns or problem.axes or problem.is_origin.any()):  # Nothing can bring such a point in.
        yield from (frozenset((point,)) for point in rework)
        return
    stay = np.ones(problem.count, dtype=bool)
    stay[list(rework)] = False
    errors = np.where(stay, problem.errors_at(state), -np.inf)
    witnesses = np.argsort(-errors, kind="stable")[: min(_WITNESSES, problem.count - len(rework))]
    unexplained = []
    for point in sorted(rework):
        budget.spend(30)
        partner = _too_near_or_far(problem, point, witnesses)
        if partner is None:
            unexplained.append(point)
        else:
            yield frozenset((point, partner))
    began = budget.work
    for point in unexplained:
        if budget.work > began + _WORK:
            return
        near = np.zeros(problem.count, dtype=bool)
        near[witnesses] = True
        near |= stay & (problem.is_origin | (problem.origin == point))
        for others in (near, stay) if len(witnesses) == _WITNESSES else (stay,):
            staying = others.copy()
            staying[point] = True
            known = search_state.fitted.get(rework - {point})
            members = conflict_among(search_state, staying, state, frozenset(known.active) if known else None, point)
            if members is not None:
                yield trimmed(search_state, members, state, point) if budget.work < began + _TRIMMING_WORK else members
                break


def explain_scrap(search_state: SearchState, state: State) -> Iterator[frozenset[int]]:
    """Conflicts that share no point, until they cost more than is allowed."""
    problem = search_state.problem
    staying, cost = np.ones(problem.count, dtype=bool), 0.0
    for _ in range(_MOST_FOR_SCRAP):
        members = conflict_among(search_state, staying, state) if cost <= search_state.allowed else None
        if members is None:
            return
        members = trimmed(search_state, members, state)
        yield members
        costs = problem.cost[list(members)]
        staying[list(members)] = np.isinf(costs)
        cost += float(costs.min())


def least_cost(problem: Problem, conflicts: Iterable[frozenset[int]]) -> float:
    """What every rework costs at least: each of the conflicts that share no point must lose one."""
    taken: set[int] = set()
    cost = 0.0
    for members in conflicts:
        if taken.isdisjoint(members):
            taken |= members
            cost += float(problem.cost[list(members)].min())
    return cost


def _too_near_or_far(problem: Problem, point: int, others: Indexes) -> int | None:
    """One of `others` whose distance from `point` no pose can mend."""
    centers, reach = problem.discs(0.0)
    if len(problem.axes) < 2 or not len(others) or reach[point] == 0:
        return None  # The point may be in conflict all by itself.
    apart = np.abs(problem.measured[others] - problem.measured[point]) - np.abs(centers[others] - centers[point])
    gaps = np.abs(apart) - reach[others] - reach[point]
    return int(others[gaps.argmax()]) if gaps.max() > problem.noise else None


def _case(problem: Problem, staying: Flags) -> Case | None:
    """The points `staying`, with each origin above them free to be anywhere in its region."""
    moved: set[int] = set()
    above = problem.origin[staying]
    for _ in range(_CHAIN):
        top = {origin for origin in np.unique(above).tolist() if origin >= 0 and not staying[origin]} - moved
        if not top:
            break
        moved |= top
        above = problem.origin[list(top)]
    # With the measured anchor, a free origin does not cover one that stays.
    if (moved and problem.options.anchor == "measured") or not problem.can_move(len(moved)):
        return None
    return problem.case_of(staying, moved, lenient=True, unbound=top)


def _clash(search_state: SearchState, members: frozenset[int], state: State) -> bool:
    """True if it is proven that `members` cannot all stay."""
    problem = search_state.problem
    points = np.array(sorted(members), dtype=np.intp)
    staying = np.zeros(problem.count, dtype=bool)
    staying[points] = True
    case = _case(problem, staying)
    if case is None or not members:
        return False
    known = fit(problem, case, state, search_state.budget)
    if known.value <= problem.noise:
        return False
    domain = enclose(problem, points, 0.0, 0.0, known.angle)
    return domain is None or examine(problem, case, known, domain, 0.0, search_state.budget).blamed is not None


def conflict_among(
    search_state: SearchState,
    staying: Flags,
    state: State,
    guess: frozenset[int] | None = None,
    first: int | None = None,
) -> frozenset[int] | None:
    """A conflict among the points `staying` (n,), if there is one. `guess` and `first` are likely members."""
    problem = search_state.problem

    def members(blamed: frozenset[int]) -> frozenset[int]:
        points = {point for point in search_state.suspects(blamed) if staying[point]}
        while problem.options.anchor == "measured" and (more := search_state.suspects(frozenset(points)) - points):
            points |= more
        return frozenset(points)

    if guess and _clash(search_state, members(guess), state):
        return members(guess)
    if not staying.any():
        return None
    case = _case(problem, staying)
    if case is None:
        moved = np.flatnonzero(problem.is_origin & ~staying).tolist()
        if not problem.can_move(len(moved)):
            return None
        case = problem.case_of(staying, moved)
    known = fit(problem, case, state, search_state.budget)
    active = members(frozenset(case.model.point[known.rows[known.weights > ACTIVE]].tolist()))
    if known.value <= problem.noise:
        return None
    if _clash(search_state, active, problem.state(case, known)):
        return active
    # The active points alone fit at some far pose. The proof over all poses names the points that rule it out.
    fixed = int(staying.argmax()) if first is None else first
    domain = enclose(problem, np.array([fixed]), 0.0, 0.0, known.angle)
    finding = (
        Finding(known, False) if domain is None else examine(problem, case, known, domain, 0.0, search_state.budget)
    )
    if finding.blamed is None:
        return None
    wider = members(finding.blamed | {fixed})
    return wider if problem.options.anchor == "aligned" or _clash(search_state, wider, state) else None


def trimmed(
    search_state: SearchState, members: frozenset[int], state: State, first: int | None = None
) -> frozenset[int]:
    """`members` without those that the conflict can do without."""
    last = search_state.budget.work + _TRIMMING_WORK
    for point in sorted(members - {first}) if len(members) > 3 else []:
        if search_state.budget.work < last and _clash(search_state, members - {point}, state):
            members -= {point}
    return members
