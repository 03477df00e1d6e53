"""The engine's entry: run the searches, and put what they established into an `Alignment`."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from workbench.align.certify import examine, improve
from workbench.align.conflicts import conflict_among, explain, trimmed
from workbench.align.domain import enclose
from workbench.align.layout import R
from workbench.align.ledger import NOTHING, Ledger
from workbench.align.part import Options, Part, layout_of
from workbench.align.placement import Placement, place
from workbench.align.problem import Problem, Rework, State, evaluate
from workbench.align.result import Alignment, Alternative, Fit, PointResult, Pose, Position, Step, Verdict
from workbench.align.search import ALTERNATIVES, Method, Search, ranked
from workbench.align.settle import settle
from workbench.align.start import least_squares, robust_pose
from workbench.align.watch import Stopped, Watch
from workbench.core.arrays import Floats
from workbench.core.errors import InputError, nearest_hint, quoted
from workbench.core.figures import brief, listed
from workbench.core.progress import SILENT, Progress

DEFAULT_TIME_LIMIT = 60.0  # Seconds. A large part that does not match its drawing at all could take for ever.
_AFTER_TIME = 0.3  # Seconds for ties and conflicts when the search has used up its time.
_DEFAULTS = Options()


def align(part: Part, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT) -> Alignment:
    """Find the cheapest points to rework, and the pose that leaves the rest the widest margin.

    With no `time_limit` in the options, the search stops after a minute and returns the best that it has.
    """
    return align_by("either", part, options, progress)


def align_by(method: Method, part: Part, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT) -> Alignment:
    """`align` with one of its two searches alone, so that each can be checked against the other."""
    watch = Watch(progress, DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit)
    ledger, squares = begin(Problem(part, options), watch)
    search = Search(ledger, method)
    with suppress(Stopped):
        search.run(squares)
    ledger.show(NOTHING, None)
    stopped = watch.stopped
    watch.deadline = Watch(progress, _AFTER_TIME).deadline if stopped else math.inf

    sets = ranked(ledger)
    rework = sets[0] if sets else NOTHING
    best_fit, state = ledger.fitted[NOTHING].state, ledger.fitted[rework].state
    conflicts = [] if search.barred_conflict is None else [search.barred_conflict]
    with suppress(Stopped):
        best_fit = _settled(ledger, NOTHING)
        rework, state = _break_tie(ledger, sets) if rework else (NOTHING, best_fit)
        if rework:
            conflicts.extend(explain(ledger, rework, state))
        elif not sets and not conflicts:
            conflicts.extend(_reasons_to_scrap(search, squares))
    state = state if rework else best_fit
    watch.stopped = "cancelled" if watch.stopped == "cancelled" else stopped
    return _outcome(search, sets, rework, state, best_fit, squares, conflicts)


def begin(problem: Problem, watch: Watch) -> tuple[Ledger, State]:
    """The least-squares pose, and a ledger with the first fit. Every result needs them, so nothing stops this."""
    squares = least_squares(problem)
    ledger = Ledger(problem, Watch(SILENT))
    ledger.fit(NOTHING, squares)
    watch.fits, ledger.watch = 1, watch
    return ledger, squares


def align_with(
    part: Part,
    rework: Iterable[str],
    options: Options = _DEFAULTS,
    progress: Progress[Step] = SILENT,
    *,
    found: Alignment | None = None,
) -> Alignment:
    """The alignment with just the points `rework` redrilled, such as one of the alternatives.

    `found` is the result of `align` for the same part and options, which is computed if it is not given.
    The claims of proof are those that hold for this set. A set that is not allowed, or that does not save the part,
    is an `InputError`. If the work is cancelled, `found` is returned, marked so.
    """
    problem, watch = Problem(part, options), Watch(progress)
    ledger, squares = begin(problem, watch)
    chosen = _allowed(ledger, [rework] if isinstance(rework, str) else list(rework))
    found = found or align(part, options, progress)
    names = problem.names(chosen)
    if names == found.rework and found.max_error <= 0:
        return found
    try:
        _fit_everywhere(ledger, chosen, robust_pose(problem, squares))
        state = _settled(ledger, chosen)
    except Stopped:
        return replace(found, stopped="cancelled")
    points, error = _point_results(problem, chosen, state, found.best_fit_pose, found.least_squares.pose)
    if error > 0:
        attempt = f"reworking {listed([quoted(name) for name in names])}" if names else "no rework"
        raise InputError(f"{attempt} does not save the part: at best a point is still out by {brief(error, 3, [0])}.")
    cost, others = problem.price(chosen), list[Alternative]()
    if found.max_error <= 0 and math.isclose(cost, found.cost, rel_tol=1e-9):
        others = [Alternative(found.rework, found.max_error), *found.alternatives]
    widest = bool(others) and all(error <= other.max_error + 2 * problem.noise for other in others)
    return replace(
        found,
        verdict=_verdict(part, "rework" if chosen else "conforms"),
        rework=names,
        cost=cost,
        proven_minimal=found.proven_minimal and bool(others),
        margin_proven=found.margin_proven and widest,
        max_error=error,
        pose=problem.pose(state),
        alternatives=tuple(sorted((o for o in others if o.rework != names), key=lambda o: o.max_error)[:ALTERNATIVES]),
        points=points,
    )


def _allowed(ledger: Ledger, names: list[str]) -> Rework:
    problem = ledger.problem
    rows = layout_of(problem.part).rows
    for name in names:
        if name not in rows:
            raise InputError(f"the part has no point {quoted(name)} to rework.{nearest_hint(str(name), rows)}")
        if math.isinf(problem.cost[problem.index(name)]):
            reason = "it is the pivot" if name == problem.options.pivot else "the guard band is wider than its region"
            barred = not problem.part.points[rows[name]].rework
            raise InputError(f"point {quoted(name)} cannot be reworked: {'it is barred' if barred else reason}.")
    chosen = frozenset(map(problem.index, names))
    if problem.price(chosen) > ledger.allowed:
        raise InputError(
            f"that rework costs {problem.price(chosen):g}, and max-rework is {problem.options.max_rework:g}."
        )
    return chosen


def _fit_everywhere(ledger: Ledger, rework: Rework, start: State) -> None:
    """The lowest error of one set over all poses, with its sign decided exactly."""
    problem, case = ledger.problem, ledger.case(rework)
    best = improve(problem, case, ledger.fit(rework, start).solution, ledger.watch).best
    if best.value > problem.noise and (domain := enclose(problem, np.flatnonzero(case.stay), 0.0, 0.0, best.angle)):
        best = examine(problem, case, best, domain, 0.0, ledger.watch).best
    ledger.record(rework, best)


def _settled(ledger: Ledger, rework: Rework) -> State:
    return settle(ledger.problem, ledger.case(rework), ledger.fitted[rework].solution, ledger.watch)


def _break_tie(ledger: Ledger, sets: list[Rework]) -> tuple[Rework, State]:
    """Among sets with the same largest error, take the one whose next errors are lower, then whose moves are shorter."""
    problem = ledger.problem
    lowest = ledger.fitted[sets[0]].error
    tied = [rework for rework in sets[: ALTERNATIVES + 1] if ledger.fitted[rework].error <= lowest + 2 * problem.noise]
    best = tied[0], _settled(ledger, tied[0])
    for rework in tied[1:]:
        other = rework, _settled(ledger, rework)
        lead = _standing(problem, *other) - _standing(problem, *best)
        decisive = lead[np.abs(lead) > 1e-5 * problem.scale]
        best = other if len(decisive) and decisive[0] < 0 else best
    return best


def _standing(problem: Problem, rework: Rework, state: State) -> Floats:
    """Every error, the largest first, and then the length of the redrill moves."""
    placed = place(problem.part, problem.options, problem.pose(state), problem.redrilled(rework, state))
    before = evaluate(problem.position, state)[problem.number]
    moves = placed.positions - np.column_stack((before.real, before.imag))
    return np.append(np.sort(placed.errors)[::-1], np.linalg.norm(moves))


def _reasons_to_scrap(search: Search, squares: State) -> Iterable[frozenset[int]]:
    """Conflicts that share no point, until they cost more than is allowed."""
    ledger, problem = search.ledger, search.problem
    staying, state, cost = np.ones(problem.count, dtype=bool), robust_pose(problem, squares), 0.0
    for _ in range(ALTERNATIVES):
        members = conflict_among(ledger, staying, state) if cost <= ledger.allowed else None
        if members is None:
            return
        members = trimmed(ledger, members, state)
        yield members
        costs = problem.cost[list(members)]
        staying[list(members)] = np.isinf(costs)
        cost += float(costs.min())


def _verdict(part: Part, for_position: Verdict) -> Verdict:
    faulty = [point for point in part.points if point.size and not point.size.in_limits]
    if not all(point.rework for point in faulty):
        return "scrap"
    return "rework" if faulty and for_position == "conforms" else for_position


def _outcome(
    search: Search,
    sets: list[Rework],
    rework: Rework,
    state: State,
    best_fit: State,
    squares: State,
    conflicts: list[frozenset[int]],
) -> Alignment:
    ledger, problem = search.ledger, search.problem
    best_fit_pose, squares_pose = problem.pose(best_fit), problem.pose(squares)
    points, error = _point_results(problem, rework, state, best_fit_pose, squares_pose)
    hopeless = not sets and ledger.lower > ledger.allowed
    verdict: Verdict = "rework" if rework else "conforms" if sets else "scrap" if hopeless else "undecided"

    def margin(other: Rework) -> float:
        value = ledger.fitted[other].error
        return 0.0 if abs(value) <= problem.noise else value if value > -math.inf else problem.best_error(other)

    return Alignment(
        verdict=_verdict(problem.part, verdict),
        out_as_measured=tuple(point.point for point in points if point.error_as_measured > 0),
        best_fit_error=max(point.error_best_fit for point in points),
        best_fit_pose=best_fit_pose,
        least_squares=Fit(
            squares_pose,
            max(point.error_least_squares for point in points),
            tuple(point.point for point in points if point.error_least_squares > 0),
        ),
        rework=problem.names(rework),
        cost=problem.price(rework),
        proven_minimal=ledger.proven if sets else hopeless,
        margin_proven=search.margin_proven or verdict == "conforms",
        lower_bound=None if hopeless else problem.price(rework) if sets and ledger.proven else ledger.lower,
        max_error=error,
        pose=problem.pose(state),
        alternatives=tuple(
            Alternative(problem.names(other), margin(other))
            for other in [other for other in sets if other != rework][:ALTERNATIVES]
        ),
        conflicts=tuple(
            problem.names(members)
            for members in sorted(
                set(conflicts), key=lambda one: (min(problem.row[list(one & rework or one)]), sorted(one))
            )
        ),
        size_faults=tuple(point.name for point in problem.part.points if point.size and not point.size.in_limits),
        points=points,
        stopped=ledger.watch.stopped,
    )


def _point_results(
    problem: Problem, rework: Rework, state: State, best_fit: Pose, squares: Pose
) -> tuple[tuple[PointResult, ...], float]:
    """Each point's result, and the largest error. All come from `place`, so they are what the poses really give."""
    part, options, layout = problem.part, problem.options, layout_of(problem.part)
    redrilled: Mapping[str, Position] = problem.redrilled(rework, state)
    final = place(part, options, problem.pose(state), redrilled)
    counted = problem.is_origin.copy()
    counted[list(set(range(problem.count)) - rework)] = True
    errors = final.errors[counted[problem.number]] if counted.any() else final.errors
    results = map(
        PointResult,
        layout.names,
        zip(*layout.measured.T.tolist(), strict=True),
        *(place(part, options, pose).errors.tolist() for pose in (Pose(), squares, best_fit)),
        final.errors.tolist(),
        map(redrilled.get, layout.names),
        layout.bonus.tolist(),
        _shares_used(problem, final).tolist(),
    )
    return tuple(results), float(errors.max())


def _shares_used(problem: Problem, placed: Placement) -> Floats:
    """The largest share of any band's half width that each point's deviation and the guard band take up."""
    layout, guard = layout_of(problem.part), problem.options.guard
    readings = layout.readings(placed.positions - placed.anchors)
    low = layout.low.copy()
    low[:, R] = np.where(np.isinf(low[:, R]), -layout.high[:, R], low[:, R])
    limited = np.isfinite(low)
    low, high = np.where(limited, low, 0.0), np.where(limited, layout.high, 0.0)
    room = (high - low) / 2 + (placed.allowances + guard)[:, None]
    taken = np.where(limited, np.abs(readings - (low + high) / 2) + guard, 0.0)
    shares = np.divide(taken, room, out=np.where(taken > layout.noise, np.inf, 0.0), where=room > layout.noise).max(
        axis=1
    )
    return np.where(placed.errors <= 0, np.minimum(shares, 1.0), shares)
