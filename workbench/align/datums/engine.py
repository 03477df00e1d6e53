"""`align`, `align_with` and `least_growth` for a part that one fit of its rows' own regions cannot judge."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from workbench.align.datums.conflicts import explain, explain_scrap
from workbench.align.datums.fit import NOTHING, Fitter
from workbench.align.datums.joint_fit import Redrilling
from workbench.align.datums.motion import Rigid, State
from workbench.align.datums.new_holes import Arrangement, largest
from workbench.align.datums.outcome import Poses, callout_results, cleaned, point_results, row_errors
from workbench.align.datums.requirements import Requirements
from workbench.align.datums.search import Search, most_cost
from workbench.align.datums.trials import Trials
from workbench.align.datums.zones import NewHoles, Zones
from workbench.align.fit.budget import AFTER_TIME, Budget, Stopped
from workbench.align.fit.problem import Rework
from workbench.align.outcome import size_faults, verdict_with_sizes
from workbench.align.part import Options, Part
from workbench.align.result import Alignment, Alternative, CalloutResult, Fit, Pose, Verdict
from workbench.align.search.stages import ALTERNATIVES, Method
from workbench.core.arrays import Floats
from workbench.core.errors import InputError, nearest_hint, quoted
from workbench.core.progress import SILENT

_Answer = dict[Search, tuple[Rework, Arrangement]]
_UNMOVED = 10  # times the noise: writing a pose down and fitting again moves it by a few roundings


class _Stage(NamedTuple):
    """The rows' `errors` at one pose of each requirement, the largest that counts, and the pose that has it."""

    pose: Pose
    error: float
    errors: Floats


class Job:
    """One part's requirements, and a search for each group of them that is linked by shared holes.

    The fits start from the poses of `last`, the result of nearly the same part, if that is given. A requirement
    whose best pose stays where it was there also keeps its unshifted pose and what its gauge shows.
    """

    def __init__(self, part: Part, options: Options, budget: Budget, last: Alignment | None = None) -> None:
        self.needs, self.budget = Requirements(part, options), budget
        self.noise = self.needs.scale.noise
        self.fitters = [requirement.fitter for requirement in self.needs.each]
        self.last_rework = frozenset(map(self.needs.features.layout.rows.__getitem__, last.rework if last else ()))
        self._last = {each.requirement: each for each in last.callouts} if last else {}
        for number, callout in self._last.items():
            for fitter in self.fitters[number : number + 1]:
                fitter.suggest(self.last_rework, callout.pose_after)
                fitter.suggest(NOTHING, callout.pose)
        # Every result needs a best fit, so nothing stops these.
        self.best = [fitter.fit(NOTHING, Budget(SILENT)).state for fitter in self.fitters]
        budget.fits = len(self.fitters)
        self.trials = Trials(self.needs, budget)
        self.searches = [Search(self.needs, group, budget, self.trials.hear) for group in _linked(self.fitters)]
        self.trials.searches = self.searches

    def fit_best(self) -> None:
        for number, fitter in enumerate(self.fitters):
            self.best[number] = fitter.lowest(NOTHING, self.budget)[0].state

    def refine_best(self) -> None:
        self.best = [fitter.lexicographic_fit(NOTHING, self.budget) for fitter in self.fitters]

    def lexicographic_fit(self, search: Search, rework: Rework) -> Arrangement:
        if not rework:
            states = tuple(self.best[self.fitters.index(fitter)] for fitter in search.fitters)
            return replace(search.cheapest[rework], states=states)
        return search.rearrange(rework, [fitter.lexicographic_fit(rework, self.budget) for fitter in search.fitters])

    def figures(self, answer: _Answer) -> Alignment:
        """A result with every figure for the rework `answer`, and no claims yet. With no answer, the best fit's."""
        needs, holes = self.needs, self._new_holes(answer)
        after = dict(zip(self.fitters, self.best, strict=True))
        counted = ~holes.moved
        for search, (_, arrangement) in answer.items():
            after.update(zip(search.fitters, arrangement.states, strict=True))
            counted = counted | (arrangement.counted & arrangement.holes.moved)
        kept = {number: last for number, last in self._last.items() if self._is_unmoved(number, last.pose)}
        poses = [self._poses(number, after[fitter], kept.get(number)) for number, fitter in enumerate(self.fitters)]
        as_measured, evened, _, fitted, final = zip(*poses, strict=True)

        def worst(stage: Sequence[Pose], new: NewHoles | None = None) -> _Stage:
            errors, where = row_errors(needs, stage, new)
            error = largest(errors, counted, 0.0) if new else float(errors.max())
            return _Stage(stage[where[np.argmax(errors == error)]], error, errors)

        best, squares, (pose, error, errors) = worst(fitted), worst(evened), worst(final, holes)
        measured = squares.errors if as_measured == evened else row_errors(needs, as_measured)[0]
        points = point_results(needs, final, holes, (measured, squares.errors, best.errors, errors))
        rework = frozenset(np.flatnonzero(holes.moved).tolist())
        return Alignment(
            verdict="undecided",
            out_as_measured=tuple(point.point for point in points if point.error_as_measured > 0),
            best_fit_error=best.error,
            best_fit_pose=best.pose,
            least_squares=Fit(
                squares.pose, squares.error, tuple(point.point for point in points if point.error_least_squares > 0)
            ),
            rework=needs.names(rework),
            cost=needs.price(rework),
            proven_minimal=False,
            margin_proven=False,
            lower_bound=0.0,
            max_error=error,
            pose=pose,
            alternatives=(),
            conflicts=(),
            size_faults=size_faults(needs.part),
            points=points,
            callouts=callout_results(needs, poses, {number: last.gauge for number, last in kept.items()}),
            datum_faults=needs.names({row for each in needs.each for row in each.gauge.faults}),
        )

    def _new_holes(self, answer: _Answer) -> NewHoles:
        centers = self.needs.features.measured
        holes = NewHoles(np.zeros(len(centers), dtype=bool), centers, np.ones(len(centers), dtype=complex))
        for _, arrangement in answer.values():
            its = arrangement.holes
            centers, directions = np.where(its.moved, (its.centers, its.directions), (holes.centers, holes.directions))
            holes = NewHoles(holes.moved | its.moved, centers, directions)
        return holes

    def _is_unmoved(self, number: int, pose: Pose) -> bool:
        if number >= len(self.best):
            return False
        now, before = self.needs.each[number].motion.at(self.best[number]), Rigid.of(pose)
        measured = self.needs.features.measured
        return bool(
            np.abs((now.turn - before.turn) * measured + now.shift - before.shift).max() <= _UNMOVED * self.noise
        )

    def _poses(self, number: int, after: State, kept: CalloutResult | None) -> Poses:
        requirement = self.needs.each[number]
        best = unshifted = requirement.motion.at(self.best[number]).pose
        if requirement.gauge.gives_play:
            unshifted = kept.pose_unshifted if kept else requirement.best_unshifted_pose
        squares = requirement.least_squares_pose
        as_measured = squares if requirement.kind == "tied" else Pose()
        return Poses(as_measured, squares, unshifted, best, requirement.motion.at(after).pose)

    def verdict(self, found: Alignment, for_position: Verdict) -> Verdict:
        """With what the sizes and the gauges add. No figure that fails is ever called a pass."""
        gauges = [requirement.gauge for requirement in self.needs.each]
        if not all(gauge.curable for gauge in gauges):
            return "scrap"
        if for_position in ("conforms", "rework") and found.max_error > 0:
            return "undecided"
        faulty = for_position == "conforms" and found.datum_faults
        return verdict_with_sizes(self.needs.part, "rework" if faulty else for_position)


def _linked(fitters: Sequence[Fitter]) -> list[list[Fitter]]:
    groups: list[tuple[Rework, list[Fitter]]] = []
    for fitter in fitters:
        touched = [group for group in groups if not group[0].isdisjoint(fitter.holes)]
        holes = fitter.holes.union(*(holes for holes, _ in touched))
        groups = [group for group in groups if group[0].isdisjoint(fitter.holes)]
        groups.append((holes, [*(each for _, members in touched for each in members), fitter]))
    return [members for _, members in groups]


def align_to_datums(method: Method, part: Part, options: Options, budget: Budget) -> Alignment:
    job = Job(part, options, budget)
    with suppress(Stopped):
        _search(job, method)
    stopped = budget.stopped
    job.trials.show_best_fit()
    budget.allow(AFTER_TIME if stopped else math.inf)
    if stopped == "time" and options.time_limit != 0:
        _guess_where_needed(job)
    _accept_best_fits(job)
    standing = _Standing.of(job.searches, most_cost(options))
    answer, conflicts = _refined(job, standing.saved)
    found = _with_claims(job, job.figures(answer), standing)
    return replace(
        found,
        alternatives=tuple(sorted(_alternatives(job, answer), key=lambda each: each.max_error)[:ALTERNATIVES]),
        conflicts=tuple(map(job.needs.names, sorted(set(conflicts), key=sorted))),
        stopped="cancelled" if budget.stopped == "cancelled" else stopped,
    )


class _Standing(NamedTuple):
    """What the searches established together. A part that is neither `saved` nor `hopeless` is undecided."""

    saved: bool
    hopeless: bool
    lower: float

    @classmethod
    def of(cls, searches: Sequence[Search], most: float) -> Self:
        lower = math.fsum(search.lower for search in searches)
        saved = all(search.cheapest for search in searches) and sum(search.upper for search in searches) <= most
        hopeless = not saved and (lower > most or any(search.lower > search.allowed for search in searches))
        return cls(saved, hopeless, lower)


def _search(job: Job, method: Method) -> None:
    job.fit_best()
    job.trials.show_best_fit()
    if job.budget.find_causes and any(each.fit(NOTHING, job.budget).error > job.noise for each in job.fitters):
        job.budget.tell_causes()
    for search in job.searches:
        search.run(method)


def _guess_where_needed(job: Job) -> None:
    with suppress(Stopped):
        for search in (search for search in job.searches if not search.cheapest):
            search.guess()


def _refined(job: Job, saved: bool) -> tuple[_Answer, list[Rework]]:
    """The best rework of each search, and the conflicts that explain it, as far as the time allows."""
    chosen = {search: search.ranked()[0] for search in job.searches} if saved else {}
    answer = {search: (rework, search.cheapest[rework]) for search, rework in chosen.items()}
    conflicts: list[Rework] = []
    with suppress(Stopped):
        job.refine_best()
        for search, rework in chosen.items():
            answer[search] = rework, job.lexicographic_fit(search, rework)
            job.trials.hear(search, rework, NOTHING)
        for search in job.searches:
            conflicts.extend(explain(search, chosen[search]) if saved else explain_scrap(search))
    return answer, conflicts


def _with_claims(job: Job, found: Alignment, standing: _Standing) -> Alignment:
    if standing.hopeless:
        no_room = job.needs.names({row for search in job.searches if not search.cheapest for row in search.no_room})
        return replace(found, verdict="scrap", proven_minimal=True, lower_bound=None, no_room=no_room)
    # Whether fewer holes would do once a datum's size is put right depends on the size that it gets.
    is_conditional = bool(found.datum_faults and found.rework)
    proven = standing.saved and not is_conditional and all(search.proven for search in job.searches)
    for_position: Verdict = "rework" if found.rework else "conforms" if standing.saved else "undecided"
    return replace(
        found,
        verdict=job.verdict(found, for_position),
        proven_minimal=proven,
        margin_proven=standing.saved and all(search.margin_proven for search in job.searches),
        lower_bound=0.0 if found.datum_faults else found.cost if proven else standing.lower,
    )


def realign_to_datums(part: Part, options: Options, last: Alignment, budget: Budget) -> Alignment | None:
    """The verdict and the cheapest rework, with their proof, starting from `last`. None if no rework is proven so.

    The poses are local fits. The widest margin, the alternatives and the conflicts are not looked for.
    """
    job = Job(part, options, budget, last)
    with suppress(Stopped):
        for search in job.searches:
            search.ties = False
            search.examine(job.last_rework & search.reworkable)
            search.find_cheapest("either")
    is_proven = all(search.cheapest and search.proven for search in job.searches)
    if budget.stopped or not is_proven or sum(search.upper for search in job.searches) > most_cost(options):
        return None
    job.best = [fitter.fit(NOTHING, Budget(SILENT)).state for fitter in job.fitters]  # A proof may have found better.
    found = job.figures({search: next(iter(search.cheapest.items())) for search in job.searches})
    if found.datum_faults:
        return None
    verdict = job.verdict(found, "rework" if found.rework else "conforms")
    return replace(found, verdict=verdict, proven_minimal=True, lower_bound=found.cost)


def fewest_to_datums(part: Part, options: Options, budget: Budget) -> tuple[int | None, bool]:
    """Only how many holes the cheapest rework has, or None if none was found, and whether that is proven."""
    job = Job(part, options, budget)
    with suppress(Stopped):
        for search in job.searches:
            search.ties = False
            search.find_cheapest("either")
    budget.allow(AFTER_TIME)
    _guess_where_needed(job)
    if not all(search.cheapest for search in job.searches):
        return None, all(search.cheapest or search.lower > search.allowed for search in job.searches)
    return sum(len(search.ranked()[0]) for search in job.searches), all(search.proven for search in job.searches)


def _accept_best_fits(job: Job) -> None:
    """A best fit that passes needs no search, so it counts even if the search was stopped before it began."""
    for search in job.searches:
        if not search.cheapest and all(each.fit(NOTHING, job.budget).error <= job.noise for each in search.fitters):
            search.budget = Budget(SILENT)
            search.run("either")
            search.budget = job.budget


def _alternatives(job: Job, answer: _Answer) -> Iterator[Alternative]:
    """The answer with the set of one search exchanged for another that is as cheap."""
    for search, (chosen, _) in answer.items():
        others = [pair for other, pair in answer.items() if other is not search]
        rest = NOTHING.union(*(rework for rework, _ in others))
        for rework in [rework for rework in search.ranked() if rework != chosen][:ALTERNATIVES]:
            error = max([search.cheapest[rework].error, *(arrangement.error for _, arrangement in others)])
            yield Alternative(job.needs.names(rest | rework), float(cleaned(np.array(error), job.noise)))


def redrill_to_datums(part: Part, options: Options, names: Iterable[str], budget: Budget) -> Alignment:
    """The figures with just the holes `names` redrilled, and no claims of proof. `max_error` may be above 0."""
    job = Job(part, options, budget)
    wanted = _allowed(job.needs, names)
    job.fit_best()
    job.refine_best()
    answer: _Answer = {}
    for search in job.searches:
        rework = wanted & search.holes
        for fitter in search.fitters:
            fitter.lowest(rework, budget)
        states = [fitter.lexicographic_fit(rework, budget) for fitter in search.fitters]
        answer[search] = rework, Redrilling(job.needs, search.fitters, rework, budget).arrange(states)[0]
    found = job.figures(answer)
    return replace(found, verdict=job.verdict(found, "rework" if wanted else "conforms"))


def _allowed(needs: Requirements, names: Iterable[str]) -> Rework:
    rows, options = needs.features.layout.rows, needs.options
    for name in names:
        if name not in rows:
            raise InputError(f"the part has no point {quoted(name)} to rework.{nearest_hint(name, rows)}")
        if math.isinf(needs.cost[rows[name]]):
            raise InputError(f"point {quoted(name)} cannot be reworked: {_why_not(needs, name)}.")
    chosen = frozenset(rows[name] for name in names)
    if needs.price(chosen) > most_cost(options):
        raise InputError(f"that rework costs {needs.price(chosen):g}, and max-rework is {options.max_rework:g}.")
    return chosen


def _why_not(needs: Requirements, name: str) -> str:
    row = needs.features.layout.rows[name]
    if not needs.part.points[row].rework:
        return "it is barred"
    if needs.least_new_errors[row] > needs.scale.noise:
        return "the guard band is wider than its region"
    return "it is the pivot" if name == needs.options.pivot else "it is a datum feature"


def growth_to_datums(part: Part, options: Options, name: str | None, budget: Budget) -> float | None:
    """The least distance by which the bounds of every zone, or of those of the hole `name`, must move outward."""
    needs, growth = Requirements(part, options), 0.0
    for requirement in needs.each:
        if requirement.gauge.faults:
            return None
        fitter = requirement.fitter
        if name is not None:
            zones: Zones = fitter.zones
            others = zones.hard | (zones.hole != needs.features.layout.rows[name])
            fitter = Fitter(replace(zones, hard=others), requirement.motion, needs.scale)
            if not fitter.gauge_goes_on:
                return None
        growth = max(growth, fitter.lowest(NOTHING, budget)[0].error)
    # The part is then on the very edge, so a little more covers the rounding of the new limits.
    return 0.0 if growth <= needs.scale.noise else growth + 4 * needs.scale.noise
