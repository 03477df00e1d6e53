"""Allocation in rounds: solve to first order, check on exact parts, and take in what first order missed.

The worst exact part gives a tangent to the true worst case, which becomes one more limit (Kelley's cutting planes).
Once the tangents have settled, the least cost is known. The figures are then rounded, checked and proven. Only if that
fails is some room kept clear of a limit. So it is for the curvature that RSS leaves out.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.progress import Progress
from workbench.scheme.allocation_problem import Side, Tolerances
from workbench.scheme.analysis import assessed
from workbench.scheme.drawing_figures import rounded
from workbench.scheme.least_cost import is_feasible, least_cost
from workbench.scheme.model import Options, Stage
from workbench.scheme.plan import plan
from workbench.scheme.requirements import Assessment

_TANGENT_ROUNDS, _ROUNDING_ROUNDS = 30, 12  # Linear requirements take none and one, and others about four and one.
_BISECTIONS = 6  # to find how wide the tolerances may be before parts cannot be built
# These are shares of a requirement's range.
_SETTLED = 1e-4  # Tangents that are this near the worst part are not worth another round.
_FIRST_RESERVE = 2e-4
_MOST_RESERVE = 0.25  # A proof that needs more is given up.
_RESERVE_GROWTH = 3


class Figures(NamedTuple):
    """Rounded tolerances that passed their check, and the least cost before rounding and proof."""

    halves: Floats
    least_cost: float


def _is_met(assessment: Assessment) -> bool:
    return assessment.holds and (assessment.is_nearly_linear if assessment.reading.by_rss else assessment.bounded)


class Rounds:
    def __init__(self, tolerances: Tolerances, options: Options, progress: Progress[Stage]) -> None:
        self._tolerances, self._options, self._progress = tolerances, options, progress

    def best(self) -> Figures | None:
        """The first figures that are proven, or else the cheapest that hold."""
        tolerances, ideal, unproven = self._tolerances, self._ideal(), list[Floats]()
        if ideal is None:
            return None
        cost = tolerances.problem().cost
        least = cost(ideal)
        for number in range(_ROUNDING_ROUNDS):
            self._progress.report(Stage("allocation", (1 + number / _ROUNDING_ROUNDS) / 2))
            halves = rounded(tolerances.problem(), ideal, tolerances.written, least)
            assessments = self._assessed(halves, prove=True)
            if all(map(_is_met, assessments)):
                return Figures(halves, min(least, cost(halves)))
            if all(each.holds for each in assessments):
                unproven.append(halves)
            if not self._make_room(halves, assessments) or (ideal := self._solved()) is None:
                break
        return Figures(min(unproven, key=cost), least) if unproven else None

    def _ideal(self) -> Floats | None:
        """The cheapest tolerances at which exact parts just reach the limits."""
        tolerances, ideal = self._tolerances, self._solved()
        for number in range(_TANGENT_ROUNDS if tolerances.bent else 0):
            self._progress.report(Stage("allocation", number / _TANGENT_ROUNDS / 2))
            if ideal is None or not self._take_in(ideal, self._assessed(ideal)):
                break
            ideal = self._solved()
        return ideal

    def _solved(self) -> Floats | None:
        """Where the room for a proof leaves no answer, tolerances that hold without proof are better than none."""
        tolerances = self._tolerances
        while (found := least_cost(tolerances.problem(), self._progress)) is None:
            seeking = [side for side in tolerances.sides if side.seeks_proof and side.reserve]
            if not seeking:
                return None
            blamed = [side for side in seeking if not is_feasible(tolerances.problem_of([side.index]), self._progress)]
            for side in blamed or seeking:
                side.reserve, side.seeks_proof = 0.0, False
        return found

    def _assessed(self, halves: Floats, *, prove: bool = False) -> list[Assessment]:
        trial = self._tolerances.scheme_with(halves)
        return assessed(trial, plan(trial), self._options, self._progress, prove=prove)

    def _take_in(self, halves: Floats, assessments: Sequence[Assessment]) -> bool:
        """Correct the limits by the exact parts at these tolerances. True if that is worth another round."""
        if unbuilt := {index for index, each in enumerate(assessments) if each.exact is None}:
            return self._retreat(halves, unbuilt)
        errors = [self._corrected(side, assessments[side.index], halves) for side in self._tolerances.sides]
        return max(errors) > _SETTLED

    def _corrected(self, side: Side, assessment: Assessment, halves: Floats) -> float:
        """Adds a tangent. Gives how far off the others were, as a share of the requirement's range."""
        extremes, reading = assessment.extremes, assessment.reading
        if extremes is None or reading.by_rss:
            return 0.0
        excess = side.excess(assessment.judged)
        error = max(side.lift_tangents(halves, excess), excess - reading.slack)
        if excess - side.excess(reading.worst_case) > reading.slack:
            side.add_tangent(self._tolerances.slopes(side, extremes, halves), halves, -excess)
        return error / (_extent(assessment) or 1)

    def _retreat(self, halves: Floats, unbuilt: set[int]) -> bool:
        """Some parts cannot be built. Take in the widest tolerances at which all can, on the way to `halves`."""
        tolerances, lower = self._tolerances, self._tolerances.lower
        share, widest = 0.0, None
        for step in 0.5 ** np.arange(1, _BISECTIONS + 1):
            trial = lower + (share + step) * (halves - lower)
            assessments = self._assessed(trial)
            if all(each.exact is not None for each in assessments):
                share, widest = share + step, (trial, assessments)
        if widest is None:
            felt, before = tolerances.problem_of(list(unbuilt)).limits.limited, tolerances.upper
            tolerances.upper = np.where(felt, np.minimum(trial, before), before)
            return not np.allclose(tolerances.upper, before, atol=0)
        trial, assessments = widest
        self._take_in(trial, assessments)
        for side in tolerances.sides:
            if side.index in unbuilt and assessments[side.index].holds:  # No limit keeps it from that edge.
                extremes = assessments[side.index].extremes
                assert extremes is not None
                side.add_wall(abs(tolerances.slopes(side, extremes, trial)), trial)
        return True

    def _make_room(self, halves: Floats, assessments: Sequence[Assessment]) -> bool:
        """For rounded figures that fail, or are not proven. False if there is nothing left to try."""
        changed = self._take_in(halves, assessments)
        for side in self._tolerances.sides:
            changed |= _reserve_more(side, assessments[side.index])
        return changed


def _reserve_more(side: Side, assessment: Assessment) -> bool:
    if assessment.exact is None:
        return False
    if assessment.reading.by_rss:
        return _reserve_for_curvature(side, assessment)
    slack, extent, excess = assessment.reading.slack, _extent(assessment), side.excess(assessment.judged)
    if excess > slack:  # Tangents alone would only ever near a curved limit.
        side.reserve += _FIRST_RESERVE * extent
        return True
    unproven = side.excess(assessment.bound) if assessment.bound else math.inf
    if unproven <= slack or not side.seeks_proof:
        return False
    kept = max(side.reserve, -excess)
    side.reserve = kept + min(unproven, _RESERVE_GROWTH * kept) + _FIRST_RESERVE * extent
    if side.reserve > _MOST_RESERVE * extent:
        side.reserve, side.seeks_proof = 0.0, False
    return True


def _reserve_for_curvature(side: Side, assessment: Assessment) -> bool:
    beyond = side.excess(assessment.curved_rss) - assessment.harmless_bend
    if beyond <= 0 or not side.seeks_proof:
        return False
    side.reserve = max(side.reserve, -side.excess(assessment.rss)) + beyond + _FIRST_RESERVE * _extent(assessment)
    return True


def _extent(assessment: Assessment) -> float:
    return assessment.judged[1] - assessment.judged[0]
