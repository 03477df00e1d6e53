"""What the searches established, put into an `Alignment`."""

from collections.abc import Mapping
from operator import attrgetter

import numpy as np

from workbench.align.fit.problem import Problem, Rework, State
from workbench.align.layout import R, worst_band
from workbench.align.part import Part, layout_of, sizes_of
from workbench.align.placement import Placement, place
from workbench.align.result import Alignment, Alternative, Fit, PointResult, Pose, Position, Verdict
from workbench.align.search.stages import ALTERNATIVES, Search, ranked
from workbench.core.arrays import Floats
from workbench.core.records import records


def size_faults(part: Part) -> tuple[str, ...]:
    return tuple(name for name, size in sizes_of(part).items() if not size.in_limits)


def verdict_with_sizes(part: Part, for_position: Verdict) -> Verdict:
    faulty = set(size_faults(part))
    if faulty and any(point.name in faulty and not point.rework for point in part.points):
        return "scrap"
    return "rework" if faulty and for_position == "conforms" else for_position


def outcome(
    search: Search, rework: Rework, state: State, best_fit: State, conflicts: list[frozenset[int]]
) -> Alignment:
    search_state, problem, squares = search.search_state, search.problem, search.least_squares
    sets = ranked(search_state)
    best_fit_pose, squares_pose = problem.pose(best_fit), problem.pose(squares)
    points, error = point_results(problem, rework, state, best_fit_pose, squares_pose)
    hopeless = not sets and search_state.lower > search_state.allowed
    verdict: Verdict = "rework" if rework else "conforms" if sets else "scrap" if hopeless else "undecided"

    def first_row(members: frozenset[int]) -> tuple[int, list[int]]:
        return int(problem.row[list(members & rework or members)].min()), sorted(members)

    return Alignment(
        verdict=verdict_with_sizes(problem.part, verdict),
        out_as_measured=tuple([point.point for point in points if point.error_as_measured > 0]),
        best_fit_error=max(map(attrgetter("error_best_fit"), points)),
        best_fit_pose=best_fit_pose,
        least_squares=Fit(
            squares_pose,
            max(map(attrgetter("error_least_squares"), points)),
            tuple(point.point for point in points if point.error_least_squares > 0),
        ),
        rework=problem.names(rework),
        cost=problem.price(rework),
        proven_minimal=search_state.proven if sets else hopeless,
        margin_proven=search.margin_proven or verdict == "conforms",
        lower_bound=None if hopeless else problem.price(rework) if sets and search_state.proven else search_state.lower,
        max_error=error,
        pose=problem.pose(state),
        alternatives=tuple(
            Alternative(problem.names(other), search_state.error(other))
            for other in [other for other in sets if other != rework][:ALTERNATIVES]
        ),
        conflicts=tuple(map(problem.names, sorted(set(conflicts), key=first_row))),
        size_faults=size_faults(problem.part),
        points=points,
        stopped=search_state.budget.stopped,
    )


def point_results(
    problem: Problem, rework: Rework, state: State, best_fit: Pose, squares: Pose
) -> tuple[tuple[PointResult, ...], float]:
    """Each point's result, and the largest error. All come from `place`, so they are what the poses really give."""
    part, options, layout = problem.part, problem.options, layout_of(problem.part)
    redrilled: Mapping[str, Position] = problem.redrilled(rework, state)
    pose = problem.pose(state)
    final = place(part, options, pose, redrilled)
    counted = np.ones(problem.count, dtype=bool)
    counted[list(rework)] = False
    counted |= problem.is_origin
    errors = final.errors[counted[problem.number]] if counted.any() else final.errors
    results = records(
        PointResult,
        problem.count,
        layout.names,
        zip(*layout.measured.T.tolist(), strict=True),
        *(place(part, options, each).errors.tolist() for each in (Pose(), squares)),
        (final if pose == best_fit and not rework else place(part, options, best_fit)).errors.tolist(),
        final.errors.tolist(),
        map(redrilled.get, layout.names),
        layout.bonus.tolist(),
        _shares_used(problem, final).tolist(),
    )
    return results, float(errors.max())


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
    shares = np.divide(taken, room, out=np.where(taken > layout.noise, np.inf, 0.0), where=room > layout.noise)
    shares = worst_band(shares)
    used: Floats = np.where(placed.errors <= 0, np.minimum(shares, 1.0), shares)
    return used
