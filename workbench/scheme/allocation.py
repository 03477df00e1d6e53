"""Allocation: the tolerances of least total cost that meet every requirement, each by its own method."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.checks import check_kind
from workbench.core.diagnostics import Diagnostic, blocker
from workbench.core.errors import InputError
from workbench.core.number_format import brief
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.core.words import listed
from workbench.scheme.allocation_problem import Side, Tolerances
from workbench.scheme.analysis import DEFAULTS, Analysis, analyze, assessed
from workbench.scheme.drawing_figures import rounded
from workbench.scheme.exact_parts import Builder
from workbench.scheme.least_cost import Problem, is_feasible, least_cost
from workbench.scheme.model import Options, Scheme, Stage
from workbench.scheme.plan import plan
from workbench.scheme.requirements import Assessment

_ROUNDS = 20  # Linear requirements take one, and others three to six.
_SETTLED = 1e-3  # of a requirement's range: a reserve that changes by less is not worth another round
_MOST_RESERVE = 0.25  # of a requirement's range. A bound at far too wide tolerances would otherwise leave no room.
_ROUNDS_TO_PROVE = 4  # A bound that is still so far off after these will not come within the limits.
_OVERSHOOT = 2e-4  # of a requirement's range, for each round. Tangents alone would only ever near a curved limit.


@dataclass(frozen=True, eq=False)
class Allocation:
    """`after.scheme` has the new tolerances, and `after` is the check of those very figures.

    `tolerances` gives half of each band by name, without any bonus, and `cost` their sum of cost / h.
    `least_cost` is that before rounding. If none were `found`, `after` is `before`, `conflicts` names the requirements
    that cannot be met, and `diagnostics` say why.
    """

    before: Analysis
    after: Analysis
    found: bool = False
    cost_before: float = 0.0
    cost: float = 0.0
    least_cost: float | None = None
    tolerances_before: Mapping[str, float] = field(default_factory=dict)
    tolerances: Mapping[str, float] = field(default_factory=dict)
    conflicts: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    cancelled: bool = False

    @property
    def changed(self) -> bool:
        return self.after.scheme != self.before.scheme


def allocate(scheme: Scheme, options: Options = DEFAULTS, progress: Progress[Stage] = SILENT) -> Allocation:
    """Loosen and tighten the tolerances to the least cost at which every requirement and stack holds.

    Each band keeps its middle, and the figures are rounded as a drawing would have them.
    """
    check_kind("scheme", scheme, Scheme, "a Scheme")
    before = analyze(scheme, options, progress)
    if not (scheme.requirements or scheme.stacks):
        raise InputError("there is no requirement and no stack to allocate tolerances for. Add one.", ("requirement",))
    with suppress(CancelledError):
        if not before.cancelled and not (result := _allocated(before, progress)).after.cancelled:
            return result
    return Allocation(before, before, cancelled=True)


def _allocated(before: Analysis, progress: Progress[Stage]) -> Allocation:
    scheme, options = before.scheme, before.options
    steps = plan(scheme, progress)
    assessments = assessed(scheme, steps, options, progress)
    tolerances = Tolerances(scheme, Builder(scheme, steps, progress), options, assessments)
    present, problem = tolerances.present, tolerances.problem()
    named, cost = tolerances.by_name(present), problem.cost(present)
    unchanged = Allocation(before, before, False, cost, cost, None, named, named)
    found = _Rounds(tolerances, options, progress).best()
    in_bounds = (problem.lower <= present).all() and (present <= problem.upper).all()
    if in_bounds and all(map(_is_met, assessments)) and (found is None or cost <= problem.cost(found[0])):
        return replace(unchanged, found=True, least_cost=min(found[1], cost) if found else None)
    if found is None:
        conflicts, reasons = _conflicts(tolerances, assessments, progress)
        return replace(unchanged, conflicts=conflicts, diagnostics=reasons)
    halves, least = found
    after = analyze(tolerances.scheme_with(halves), options, progress)
    return Allocation(before, after, True, cost, problem.cost(halves), least, named, tolerances.by_name(halves))


def _is_met(assessment: Assessment) -> bool:
    return assessment.holds and (assessment.reading.by_rss or assessment.bounded)


class _Rounds:
    """Solves to first order, checks the rounded figures on exact parts, and takes in what first order missed.

    The worst exact part gives a tangent to the true worst case, which becomes one more limit (Kelley's cutting planes).
    What the proven bound lies beyond that part is kept in reserve, so that the result is proven too.
    """

    def __init__(self, tolerances: Tolerances, options: Options, progress: Progress[Stage]) -> None:
        self._tolerances, self._options, self._progress = tolerances, options, progress

    def best(self) -> tuple[Floats, float] | None:
        """The cheapest figures that passed their check, proven ones first, and the least cost before rounding."""
        tolerances, passed = self._tolerances, list[tuple[bool, float, Floats, float]]()
        for number in range(_ROUNDS):
            self._progress.report(Stage("allocation", number / _ROUNDS))
            problem = tolerances.problem()
            if (ideal := least_cost(problem, self._progress)) is None:
                if not self._give_up_proof():
                    break
                continue
            halves = rounded(problem, ideal, tolerances.written)
            trial = tolerances.scheme_with(halves)
            assessments = assessed(trial, plan(trial), self._options, self._progress)
            if all(each.holds for each in assessments):
                passed.append((not all(map(_is_met, assessments)), problem.cost(halves), halves, problem.cost(ideal)))
            learned = [self._learn(side, assessments[side.index], halves, number + 1) for side in tolerances.sides]
            if not any(learned):
                break
        return min(passed, key=lambda each: each[:2])[2:] if passed else None

    def _give_up_proof(self) -> bool:
        """Where the reserves leave no room, tolerances that hold without proof are better than none."""
        tolerances = self._tolerances
        seeking = [side for side in tolerances.sides if side.seeks_proof and side.reserve]
        blamed = [side for side in seeking if not is_feasible(tolerances.problem_of([side.index]), self._progress)]
        for side in blamed or seeking:
            side.reserve, side.seeks_proof = 0.0, False
        return bool(seeking)

    def _learn(self, side: Side, assessment: Assessment, halves: Floats, rounds: int) -> bool:
        """True if the problem has changed."""
        tolerances, extremes, reading = self._tolerances, assessment.extremes, assessment.reading
        if extremes is not None and extremes.unbuilt:
            felt = (side.rows[0][0] != 0) | (side.rows[0][1] != 0)
            tolerances.upper = np.where(felt, np.maximum(halves / 2, tolerances.lower), tolerances.upper)
            return True
        if extremes is None or reading.by_rss:
            return False
        end = int(side.sign > 0)
        found, judged = (extremes.low, extremes.high)[end], assessment.judged[end]
        extent = assessment.judged[1] - assessment.judged[0]
        if side.sign * (found - reading.worst_case[end]) > reading.slack:
            tolerances.add_tangent(side, found, (extremes.low_parts, extremes.high_parts)[end], halves)
        proven = assessment.bound[end] if assessment.bound and side.seeks_proof else judged
        if rounds > _ROUNDS_TO_PROVE and side.sign * (proven - judged) > _MOST_RESERVE * extent:
            side.seeks_proof, proven = False, judged
        reserve = min(side.sign * (proven - judged), _MOST_RESERVE * extent)
        breaks_limit = side.sign * (proven - side.limit) > reading.slack
        if not breaks_limit and side.reserve - reserve <= _SETTLED * extent:
            return False
        side.reserve = reserve + (rounds * _OVERSHOOT * extent if breaks_limit else 0)
        return True


def _conflicts(
    tolerances: Tolerances, assessments: Sequence[Assessment], progress: Progress[Stage]
) -> tuple[tuple[str, ...], tuple[Diagnostic, ...]]:
    """Every requirement that cannot be met by itself. If each can, a set of which none can be spared."""
    for side in tolerances.sides:
        side.reserve = 0.0
    names = [each.reading.requirement.name for each in assessments]

    def can_meet(indexes: Sequence[int]) -> bool:
        return is_feasible(tolerances.problem_of(indexes), progress)

    every = list(range(len(names)))
    if alone := [index for index in every if not can_meet([index])]:
        reasons = [_reason(assessments[index], tolerances.problem_of([index]), tolerances) for index in alone]
        return tuple(names[index] for index in alone), tuple(reasons)
    if can_meet(every):
        failing = tuple(name for name, each in zip(names, assessments, strict=True) if not each.holds)
        template = "No tolerances were found that pass the check on exact parts: the geometry bends too much."
        return failing, (blocker("allocation-not-found", template),)
    for index in list(every):
        if not can_meet(others := [each for each in every if each != index]):
            every = others
    conflict = tuple(names[index] for index in every)
    template = "{names} conflict: each can be met, but not all together."
    return conflict, (blocker("requirements-conflict", template, names=listed(conflict)),)


def _reason(assessment: Assessment, problem: Problem, tolerances: Tolerances) -> Diagnostic:
    reading, limits = assessment.reading, problem.limits
    name = reading.requirement.name
    if assessment.exact is None:
        template = "{name} cannot be met: within the bounds on the tolerances, some parts cannot be built."
        return blocker("parts-unbuilt", template, name=name)
    if reading.margin((reading.middle, reading.middle)) <= 0:
        template = (
            "{name} cannot be met by any tolerances: with every dimension in the middle of its band it reads {middle}, "
            "which is not inside its limits. Change a nominal."
        )
        return blocker("middle-outside-limits", template, name=name, middle=brief(reading.middle, 8))
    # Those that have a floor, as opposed to the token one that every tolerance has.
    held = [
        source.name
        for source, felt, lower, upper in zip(
            tolerances.sources, limits.limited, problem.lower, problem.upper, strict=True
        )
        if felt and (lower == upper or source.process.tolerance_min or source.kind == "position")
    ]
    template = "{name} cannot be met: at the tightest tolerances allowed it still passes a limit by {excess}."
    template += " That comes from {held}, which may not be tightened further." if held else ""
    excess = brief(max(-float(limits.spare(problem.lower).min()), 0), 2)
    return blocker("tolerances-at-bounds", template, name=name, excess=excess, held=listed(held, 6))
