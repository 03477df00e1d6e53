"""The engine's entry: run the searches, and put what they established into an `Alignment`."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from workbench.align.causes.find import find_causes, worth_telling
from workbench.align.causes.screening import may_have_causes
from workbench.align.datums.callouts import has_callouts, one_fit_options
from workbench.align.datums.engine import align_to_datums, realign_to_datums, redrill_to_datums
from workbench.align.datums.outcome import with_callouts
from workbench.align.fit.budget import AFTER_TIME, Budget, Stopped
from workbench.align.fit.lexicographic import lexicographic_fit
from workbench.align.fit.problem import Rework
from workbench.align.fit.start import prepare
from workbench.align.outcome import outcome, point_results, size_faults, verdict_with_sizes
from workbench.align.part import Options, Part, check_pivot, check_study, layout_of
from workbench.align.placement import place
from workbench.align.proof.certify import lowest
from workbench.align.remedies.mix import cheapest_mix, gentlest, is_mixed, with_remedies
from workbench.align.result import Alignment, Alternative, Step
from workbench.align.search.conflicts import explain, explain_scrap, least_cost
from workbench.align.search.search_state import NOTHING, SearchState
from workbench.align.search.stages import ALTERNATIVES, Method, Search, ranked
from workbench.align.search.ties import break_tie
from workbench.align.whole_part import judged, options_in_view, options_of_groups, without_holes
from workbench.core.checks import check_kind, items_of
from workbench.core.errors import InputError, nearest_hint, quoted
from workbench.core.number_format import brief
from workbench.core.progress import SILENT, Progress, Unheard
from workbench.core.words import listed

DEFAULT_TIME_LIMIT = 60.0  # Seconds. A large part that does not match its drawing at all could take for ever.
_TOLD_AT_ONCE = 60  # With more holes than this, the proof can take so long that the causes are told before it.
_DEFAULTS = Options()


def align(part: Part, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT) -> Alignment:
    """Find the cheapest points to rework, and the pose that leaves the rest the widest margin.

    With no `time_limit` in the options, the search stops after a minute and returns the best that it has.
    """
    check_study(part, options, progress)
    own, *others = options_of_groups(part, options)
    in_view = _with_methods(part, own, progress) if part.points else with_remedies(part, own, without_holes(part))
    groups = [_with_methods(*each, Unheard(progress)) for each in zip(part.groups, others, strict=True)]
    return judged(part, options, in_view, groups)


def realign(part: Part, options: Options, last: Alignment, progress: Progress[Step] = SILENT) -> Alignment | None:
    """For each step of a drag under datums: the verdict and the rework, quickly, from the step before.

    Causes, alternatives and reasons are left to `align`. None if that must give this answer too.
    """
    is_same_part = layout_of(part).names == tuple(point.point for point in last.points)
    if part.groups or part.record.is_fixed or is_mixed(options) or not (is_same_part and last.callouts):
        return None
    if one_fit_options(part, options) is not None:
        return None
    found = realign_to_datums(part, options, last, _budget(options, Unheard(progress)))
    return found and judged(part, options, with_remedies(part, options, found), ())


def _with_methods(part: Part, options: Options, progress: Progress[Step]) -> Alignment:
    plain = align_by("either", part, options, progress)
    return plain if plain.verdict == "conforms" else gentlest(part, options, plain, _silent_search(progress))


def _silent_search(progress: Progress[Step]) -> Callable[[Part, Options], Alignment]:
    """The window cannot show the steps of a search among stand-ins."""
    return lambda part, options: _searched("either", part, options, _budget(options, Unheard(progress)))


def _budget(options: Options, progress: Progress[Step]) -> Budget:
    return Budget(progress, DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit)


def align_by(method: Method, part: Part, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT) -> Alignment:
    """`align` with one of its two searches alone, so that each can be checked against the other."""
    budget = _budget(options, progress)
    if len(part.points) > _TOLD_AT_ONCE:
        budget.find_causes = partial(find_causes, part, options, progress)
    found = _searched(method, part, options, budget)
    if budget.causes is None and not may_have_causes(part, options, found):
        return found
    causes = find_causes(part, options, progress) if budget.causes is None else budget.causes
    return replace(found, causes=worth_telling(causes, found)) if causes else found


def _searched(method: Method, part: Part, options: Options, budget: Budget) -> Alignment:
    if (held := one_fit_options(part, options)) is None:
        return align_to_datums(method, part, options, budget)
    check_pivot(options.pivot, layout_of(part).names)
    return _described(part, held, _align_in_one_fit(method, part, held, budget))


def _described(part: Part, options: Options, found: Alignment) -> Alignment:
    return with_callouts(part, options, found) if has_callouts(part, options) else found


def _align_in_one_fit(method: Method, part: Part, options: Options, budget: Budget) -> Alignment:
    search = Search(prepare(part, options), budget, method)
    search_state = search.search_state
    with suppress(Stopped):
        search.run()
    search_state.show(NOTHING, None)
    stopped = budget.stopped
    budget.allow(AFTER_TIME if stopped else math.inf)
    if stopped == "time" and options.time_limit != 0 and not search_state.cheapest:
        with suppress(Stopped):
            search.guess()

    rework = next(iter(ranked(search_state)), NOTHING)
    best_fit, state = search_state.fitted[NOTHING].state, search_state.fitted[rework].state
    conflicts = [] if search.barred_conflict is None else [search.barred_conflict]
    with suppress(Stopped):
        if rework:
            rework, state = break_tie(search, ranked(search_state))
            search_state.show(rework, NOTHING)
        best_fit = lexicographic_fit(
            search.problem, search_state.case(NOTHING), search_state.fitted[NOTHING].solution, budget
        )
        if rework:
            conflicts.extend(explain(search_state, rework, state))
        elif not search_state.cheapest and not conflicts:
            conflicts.extend(explain_scrap(search_state, search.robust_pose))
    if stopped:
        search_state.raise_lower(least_cost(search.problem, conflicts))
    budget.stopped = "cancelled" if budget.stopped == "cancelled" else stopped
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
        check_kind("found", found, Alignment, "a result of align")
    if not part.points:
        if wanted:
            raise InputError("the part has no hole that was aligned, so none can be reworked.")
        return align(part, options, progress)
    options = options_in_view(part, options)
    if is_mixed(options):
        return _mix_of(part, options, wanted, progress, found or align(part, options, progress))
    held = one_fit_options(part, options)
    try:
        if held is None:
            ours = redrill_to_datums(part, options, wanted, Budget(progress))
            _check_found(part, found, [point.error_best_fit for point in ours.points])
            found = found or align(part, options, progress)
        else:
            search = Search(prepare(part, held), Budget(progress))
            _check_found(part, found, place(part, held, found.best_fit_pose).errors if found else ())
            chosen = _allowed(search.search_state, wanted)
            found = found or align(part, options, progress)
            ours = found if _is_answer(wanted, found) else _redrilled(search, chosen, found)
    except Stopped:
        return replace(found or align(part, options, progress), stopped="cancelled")
    return found if _is_answer(ours.rework, found) else _in_place_of(part, options, ours, found)


def _is_answer(rework: Iterable[str], found: Alignment) -> bool:
    return set(rework) == set(found.rework) and found.max_error <= 0


def _in_place_of(part: Part, options: Options, ours: Alignment, found: Alignment) -> Alignment:
    """The whole result for the rework of `ours`, which must save the part."""
    if ours.max_error > 0:
        attempt = f"reworking {listed([quoted(name) for name in ours.rework])}" if ours.rework else "no rework"
        miss = brief(ours.max_error, 3, [0])
        raise InputError(f"{attempt} does not save the part: at best a point is still out by {miss}.")
    ours = with_remedies(part, options, replace(ours, remedies=(), without_plug=()))
    if any(each.method == "plug" for each in ours.remedies):
        ours = replace(ours, without_plug=found.without_plug)
    return judged(part, options, _with_claims(ours, found, layout_of(part).noise), found.groups)


def _mix_of(
    part: Part, options: Options, wanted: Sequence[str], progress: Progress[Step], found: Alignment
) -> Alignment:
    """The cheapest mix among the holes `wanted`."""
    rows = layout_of(part).rows
    for name in (name for name in wanted if name not in rows):
        raise InputError(f"the part has no point {quoted(name)} to rework.{nearest_hint(name, rows)}")
    if _is_answer(wanted, found):
        return found
    search = _silent_search(progress)
    ours = cheapest_mix(part, options, replace(search(part, options), causes=found.causes), search, only=set(wanted))
    if ours.stopped == "cancelled":
        return replace(found, stopped="cancelled")
    if ours.max_error > 0:
        attempt = f"reworking {listed([quoted(name) for name in wanted])}" if wanted else "no rework"
        raise InputError(f"{attempt} does not save the part.")
    return judged(part, options, _with_claims(ours, found, layout_of(part).noise), found.groups)


def _redrilled(search: Search, chosen: Rework, found: Alignment) -> Alignment:
    """`found` with the figures of the rework `chosen`."""
    search_state, problem = search.search_state, search.problem
    search_state.record(chosen, lowest(problem, search_state.case(chosen), search.robust_pose, search.budget))
    _, state = break_tie(search, [chosen])
    points, error = point_results(problem, chosen, state, found.best_fit_pose, found.least_squares.pose)
    ours = replace(
        found,
        verdict=verdict_with_sizes(problem.part, "rework" if chosen else "conforms"),
        size_faults=size_faults(problem.part),
        rework=problem.names(chosen),
        cost=problem.price(chosen),
        max_error=error,
        pose=problem.pose(state),
        points=points,
    )
    return _described(problem.part, problem.options, ours)


def _with_claims(ours: Alignment, found: Alignment, noise: float) -> Alignment:
    """`ours` with those of the proofs and reasons of `found` that hold for it."""
    others: list[Alternative] = []
    if found.max_error <= 0 and math.isclose(ours.cost, found.cost, rel_tol=1e-9):
        others = [Alternative(found.rework, found.max_error), *found.alternatives]
    widest = bool(others) and all(ours.max_error <= other.max_error + 2 * noise for other in others)
    ranked_others = sorted((other for other in others if other.rework != ours.rework), key=lambda o: o.max_error)
    return replace(
        ours,
        proven_minimal=found.proven_minimal and bool(others),
        margin_proven=found.margin_proven and widest,
        lower_bound=found.lower_bound,
        alternatives=tuple(ranked_others[:ALTERNATIVES]),
        conflicts=found.conflicts,
        causes=found.causes,
        stopped=found.stopped,
    )


def _check_found(part: Part, found: Alignment | None, best_fit_errors: ArrayLike) -> None:
    """Its verdict and its proofs are passed on, so it must be of these points and regions."""
    if found is None:
        return
    layout, errors = layout_of(part), [point.error_best_fit for point in found.points]
    same = tuple(point.point for point in found.points) == layout.names
    # A search under datums that was stopped may have had a poorer best fit.
    unsettled = found.stopped is not None and bool(found.callouts)
    if not (same and (unsettled or np.allclose(errors, best_fit_errors, rtol=0, atol=2 * layout.noise))):
        raise InputError("found is the alignment of another part, or under other options. Leave it out.", ("found",))


def _allowed(search_state: SearchState, names: tuple[str, ...]) -> Rework:
    problem = search_state.problem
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
    if problem.price(chosen) > search_state.allowed:
        cost, most = problem.price(chosen), problem.options.max_rework
        raise InputError(f"that rework costs {cost:g}, and max-rework is {most:g}.")
    return chosen
