"""The engine's entry: run the searches, and put what they established into an `Alignment`."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from workbench.align.fit.problem import Rework
from workbench.align.fit.settle import settle
from workbench.align.fit.start import prepare
from workbench.align.fit.watch import Stopped, Watch
from workbench.align.outcome import outcome, point_results, size_faults, verdict_with_sizes
from workbench.align.part import Options, Part, check_study, layout_of
from workbench.align.placement import place
from workbench.align.proof.certify import lowest
from workbench.align.result import Alignment, Alternative, Step
from workbench.align.search.conflicts import explain, explain_scrap, least_cost
from workbench.align.search.ledger import NOTHING, Ledger
from workbench.align.search.stages import ALTERNATIVES, Method, Search, ranked
from workbench.align.search.ties import break_tie
from workbench.core.checks import check_kind, items_of
from workbench.core.errors import InputError, nearest_hint, quoted
from workbench.core.figures import brief
from workbench.core.progress import SILENT, Progress
from workbench.core.words import listed

DEFAULT_TIME_LIMIT = 60.0  # Seconds. A large part that does not match its drawing at all could take for ever.
_AFTER_TIME = 0.3  # Seconds for ties and conflicts when the search has used up its time.
_DEFAULTS = Options()


def align(part: Part, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT) -> Alignment:
    """Find the cheapest points to rework, and the pose that leaves the rest the widest margin.

    With no `time_limit` in the options, the search stops after a minute and returns the best that it has.
    """
    check_study(part, options, progress)
    return align_by("either", part, options, progress)


def align_by(method: Method, part: Part, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT) -> Alignment:
    """`align` with one of its two searches alone, so that each can be checked against the other."""
    watch = Watch(progress, DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit)
    search = Search(prepare(part, options), watch, method)
    ledger = search.ledger
    with suppress(Stopped):
        search.run()
    ledger.show(NOTHING, None)
    stopped = watch.stopped
    watch.allow(_AFTER_TIME if stopped else math.inf)
    if stopped == "time" and options.time_limit != 0 and not ledger.cheapest:
        with suppress(Stopped):
            search.guess()

    rework = next(iter(ranked(ledger)), NOTHING)
    best_fit, state = ledger.fitted[NOTHING].state, ledger.fitted[rework].state
    conflicts = [] if search.barred_conflict is None else [search.barred_conflict]
    with suppress(Stopped):
        if rework:
            rework, state = break_tie(search, ranked(ledger))
            ledger.show(rework, NOTHING)
        best_fit = settle(search.problem, ledger.case(NOTHING), ledger.fitted[NOTHING].solution, watch)
        if rework:
            conflicts.extend(explain(ledger, rework, state))
        elif not ledger.cheapest and not conflicts:
            conflicts.extend(explain_scrap(ledger, search.robust_pose))
    if stopped:
        ledger.raise_lower(least_cost(search.problem, conflicts))
    watch.stopped = "cancelled" if watch.stopped == "cancelled" else stopped
    return outcome(search, rework, state if rework else best_fit, best_fit, conflicts)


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
    check_study(part, options, progress)
    wanted = items_of("rework", [rework] if isinstance(rework, str) else rework, str, "a point's name as text")
    if found is not None:
        _check_found(part, options, found)
    search = Search(prepare(part, options), Watch(progress))
    ledger, problem = search.ledger, search.problem
    chosen = _allowed(ledger, wanted)
    found = found or align(part, options, progress)
    names = problem.names(chosen)
    if names == found.rework and found.max_error <= 0:
        return found
    try:
        ledger.record(chosen, lowest(problem, ledger.case(chosen), search.robust_pose, search.watch))
        _, state = break_tie(search, [chosen])
    except Stopped:
        return replace(found, stopped="cancelled")
    points, error = point_results(problem, chosen, state, found.best_fit_pose, found.least_squares.pose)
    if error > 0:
        attempt = f"reworking {listed([quoted(name) for name in names])}" if names else "no rework"
        raise InputError(f"{attempt} does not save the part: at best a point is still out by {brief(error, 3, [0])}.")
    cost, others = problem.price(chosen), list[Alternative]()
    if found.max_error <= 0 and math.isclose(cost, found.cost, rel_tol=1e-9):
        others = [Alternative(found.rework, found.max_error), *found.alternatives]
    widest = bool(others) and all(error <= other.max_error + 2 * problem.noise for other in others)
    return replace(
        found,
        verdict=verdict_with_sizes(part, "rework" if chosen else "conforms"),
        size_faults=size_faults(part),
        rework=names,
        cost=cost,
        proven_minimal=found.proven_minimal and bool(others),
        margin_proven=found.margin_proven and widest,
        max_error=error,
        pose=problem.pose(state),
        alternatives=tuple(sorted((o for o in others if o.rework != names), key=lambda o: o.max_error)[:ALTERNATIVES]),
        points=points,
    )


def _check_found(part: Part, options: Options, found: Alignment) -> None:
    """Its verdict and its proofs are passed on, so it must be of these points and regions."""
    check_kind("found", found, Alignment, "a result of align")
    layout = layout_of(part)
    errors = place(part, options, found.best_fit_pose).errors
    same = tuple(point.point for point in found.points) == layout.names
    if not same or abs(errors - [point.error_best_fit for point in found.points]).max() > 2 * layout.noise:
        raise InputError("found is the alignment of another part, or under other options. Leave it out.", ("found",))


def _allowed(ledger: Ledger, names: tuple[str, ...]) -> Rework:
    problem = ledger.problem
    rows = layout_of(problem.part).rows
    for name in names:
        if name not in rows:
            raise InputError(f"the part has no point {quoted(name)} to rework.{nearest_hint(name, rows)}")
        if math.isinf(problem.cost[problem.index(name)]):
            reason = "it is the pivot" if name == problem.options.pivot else "the guard band is wider than its region"
            barred = not problem.part.points[rows[name]].rework
            raise InputError(f"point {quoted(name)} cannot be reworked: {'it is barred' if barred else reason}.")
    chosen = frozenset(map(problem.index, names))
    if not problem.can_fit(chosen):
        raise InputError("that rework redrills more origins than one fit can place.")
    if problem.price(chosen) > ledger.allowed:
        cost, most = problem.price(chosen), problem.options.max_rework
        raise InputError(f"that rework costs {cost:g}, and max-rework is {most:g}.")
    return chosen
