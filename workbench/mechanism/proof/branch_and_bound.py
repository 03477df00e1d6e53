"""Splits a tolerance box until the bounds decide each piece, an instance fails, or the work allowed is spent."""

import heapq
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np

from workbench.core.arrays import Flags, Floats
from workbench.core.diagnostics import Diagnostic
from workbench.core.errors import InputError
from workbench.core.progress import Progress, check_cancel
from workbench.mechanism.proof import findings
from workbench.mechanism.proof.cycle import BoxShapes
from workbench.mechanism.proof.margins import TightSpot, gradient_of, split_scores
from workbench.mechanism.proof.refinement import Bounded, Cutting, bounded, first_cutting, involved, refined, restarted
from workbench.mechanism.proof.taylor import UndefinedError
from workbench.mechanism.results import BoxMargin, Failure, Proof
from workbench.mechanism.round_zones import discs_of, least_corner
from workbench.mechanism.trial.instance_test import InstanceTester

Test = Callable[[Floats], Sequence[Failure]]

# Work is counted in rows evaluated, so that the result is the same on any machine. This many take 10 to 30 s.
WORK = 1_000_000
_WORK_OF_A_PASS = 1_000
_WORK_OF_A_TEST = 1_500
# Once a piece is known that cannot be decided, this much more is spent on looking for a failure.
_WORK_WITHOUT_HOPE = 30_000
_MOST_PASSES = 30
# Only to make the reported bounds sharper: so many passes a piece, up to so much work in all, for so many margins.
_SHARPENINGS = 3
_SHARPENING_WORK = 70_000
# With many edges, the first pass alone takes more than that. So much is allowed beyond it.
_SHARPENING_AFTER_FIRST = 40_000
_SHARPENED = 3
# A reported bound is sharp enough when its remainder is this share of it.
_SHARP = 0.05
# Once a limit is broken, its worst value is closed in on to this share of what the tolerances do to it.
_CLOSE_ENOUGH = 0.01
_TESTS_A_BOX = 2
# With so many edges an instance takes longer than a pass, and is tested only once the passes are done.
_MANY_EDGES = 400
_MANY_ROWS = 2_000
_MOST_MARGINS = 8
_MOST_UNBOUNDED = 3
# A parameter that does less than this share of the most to a margin is left at the center of the box.
_NO_EFFECT = 1e-3
# An interval is not split below this share of the first.
_NARROWEST = 1e-3


@dataclass(frozen=True, eq=False)
class _Box:
    """A piece of the box, with what was found for it, or until it is bounded, for the piece that it was cut from.

    It is decided if nothing is `unbounded`. `scores` say which parameter is best split, for the `stale` stretches.
    """

    low: Floats
    high: Floats
    unbounded: tuple[Diagnostic, ...] = (findings.NOT_BEGUN,)
    scores: Floats | None = None
    shortfall: float = np.inf
    cutting: Cutting | None = None
    stale: Flags | None = None
    margins: dict[Hashable, BoxMargin] = field(default_factory=dict)

    @property
    def center(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def tightest_gap(self) -> float:
        return min((each.bound for each in self.margins.values() if each.kind != "limit"), default=np.inf)


@dataclass(frozen=True)
class Effort:
    """How much `work` may be done. Unless the margins are `reported`, it ends at the first failure.

    With `limits_only`, a jam is left open unless the bounds on the limits rest on there being none.
    """

    work: int = WORK
    reported: bool = True
    limits_only: bool = False


def prove(
    tester: InstanceTester,
    box: tuple[Floats, Floats],
    test: Test,
    progress: Progress[Any],
    known: Iterable[Failure] = (),
    effort: Effort | None = None,
) -> Proof:
    """Bound every margin over the `box` of lowest and highest values. `test` runs an instance, and gives its failures.

    `known` are failures that were found already.
    """
    (low, high), failures, effort = box, list(known), effort or Effort()
    play = tester.assembly.play & (high > low)
    centered = _Search(tester, _Box(low * ~play, high * ~play), test, progress, failures, effort).run()
    if not (play.any() and tester.mechanism.limits):
        return centered
    # A bearing's play counts against the limits, and neither for nor against a jam.
    loose = _Search(tester, _Box(low, high), test, progress, failures, replace(effort, limits_only=True)).run()
    margins = [each for each in centered.margins if each.kind != "limit"]
    margins += [each for each in loose.margins if each.kind == "limit"]
    return Proof(
        centered.proven and loose.proven,
        tuple(sorted(margins, key=lambda each: each.bound)),
        () if failures else tuple(dict.fromkeys((*centered.unbounded, *loose.unbounded))),
        centered.boxes + loose.boxes,
        max(centered.stretches, loose.stretches),
    )


def _bears_on_limits(tester: InstanceTester, found: Bounded, spot: TightSpot) -> bool:
    """A conflict does at the start, and where it could keep a part other than the driver from its seat."""
    is_direct = found.passes[spot.part].follower.parent in (None, tester.assembly.driver)
    return spot.conflict < 0 or (spot.open and (spot.stretches[0] == 0 or not is_direct))


def _is_vague(spot: TightSpot, found: Bounded) -> bool:
    """Whether narrower tolerances would give a much sharper bound."""
    return bool(split_scores(spot, found.passes).sum() > _SHARP * abs(spot.bound))


def _too_wide(tester: InstanceTester, found: Bounded, spots: Sequence[TightSpot]) -> list[TightSpot]:
    """The open spots, worst first, that only a narrower box can decide, where a finer cutting would cost much."""
    if sum(len(each.touches) for each in found.passes.values()) < _MANY_ROWS:
        return []
    travel = found.cutting.stretches.lengths * tester.assembly.weights[tester.assembly.driver]
    wide = (each for each in spots if each.open and each.nonlinear > max(travel[each.stretches].max(), -each.bound / 4))
    return sorted(wide, key=lambda each: -each.nonlinear)


class _Search:
    def __init__(
        self,
        tester: InstanceTester,
        whole: _Box,
        test: Test,
        progress: Progress[Any],
        failures: list[Failure],
        effort: Effort,
    ) -> None:
        self._tester, self._test, self._progress, self._effort = tester, test, progress, effort
        self._whole, self._discs = whole, discs_of(tester.mechanism, whole.low, whole.high)
        self._varied = np.append(np.setdiff1d(np.flatnonzero(whole.high > whole.low), self._discs), self._discs)
        self._failures, self._tested = failures, set[bytes]()
        self._work = self._stretches = 0
        self._most_work, self._sharpening_work = effort.work, _SHARPENING_WORK
        self._swings: dict[Hashable, float] = {}

    def run(self) -> Proof:
        self._try(self._whole.center)
        if not len(self._varied):  # The box is that one instance.
            return Proof(not self._failures, boxes=1)
        if beyond := findings.beyond_the_method(self._tester, self._varied):
            return Proof(unbounded=() if self._failures else beyond)
        boxes = self._decided()
        unbounded = tuple(dict.fromkeys(each for box in boxes for each in box.unbounded))[:_MOST_UNBOUNDED]
        unbounded += findings.unbounded_limits(self._tester)
        sharper = self._sharpened(boxes) if self._effort.reported and (self._failures or not unbounded) else boxes
        margins = findings.ranked([box.margins for box in sharper], _MOST_MARGINS)
        # They give each limit's worst reading, and are a check on the bounds.
        for margin in margins if self._effort.reported else ():
            self._try(np.array(list(margin.values.values())))
        if self._failures:
            return Proof(False, margins, (), len(boxes), self._stretches)
        return Proof(not unbounded, margins, unbounded, len(boxes), self._stretches)

    def _decided(self) -> list[_Box]:
        """Pieces that make up the whole box. The one that falls shortest is split first, which finds failures soon."""
        order, finished = count(), []
        queue = [(0.0, next(order), self._bounded(self._whole))]
        while queue and self._work < self._most_work and not self._has_ended():
            box = heapq.heappop(queue)[2]
            if not (halves := self._halves(box) if box.unbounded else []):
                finished.append(box)
                if box.unbounded:
                    self._give_up_proving()
            for half in map(self._bounded, halves):
                heapq.heappush(queue, (-half.shortfall, next(order), half))
        return [*(box for *_, box in sorted(queue)), *finished]

    def _sharpened(self, boxes: Sequence[_Box]) -> list[_Box]:
        """The pieces, with that of the tightest clearance split while its bound is vague."""
        boxes = list(boxes)
        while self._work < self._sharpening_work:
            box = min(boxes, key=lambda each: each.tightest_gap)
            if not (halves := self._halves(box)):
                break
            boxes.remove(box)
            boxes += map(self._bounded, halves)
        return boxes

    def _give_up_proving(self) -> None:
        self._most_work = min(self._most_work, self._work + _WORK_WITHOUT_HOPE)

    def _has_ended(self) -> bool:
        """Whether a failure leaves nothing to decide. After a broken limit, it is still to find how far that goes."""
        return any(each.kind != "limit" or not self._effort.reported for each in self._failures)

    def _try(self, values: Floats) -> None:
        if (key := values.tobytes()) not in self._tested:
            self._tested.add(key)
            self._work += _WORK_OF_A_TEST
            self._failures += self._test(values)

    def _corner(self, box: _Box, gradient: Floats) -> Floats:
        """Where a value with this gradient in the varied parameters is least."""
        way = np.zeros(len(box.low))
        way[self._varied] = gradient * (np.abs(gradient) > _NO_EFFECT * np.abs(gradient).max())
        return least_corner(self._discs, way, box.low, box.high, box.center)

    def _halves(self, box: _Box) -> list[_Box]:
        if box.scores is None:
            return []
        widths = (box.high - box.low)[self._varied] / (self._whole.high - self._whole.low)[self._varied]
        widths *= ~np.isin(self._varied, self._discs)  # Half a disc would be no disc.
        scores = np.where(widths > _NARROWEST, box.scores if box.scores.any() else widths, 0)
        cut = np.arange(len(box.low)) == self._varied[np.argmax(scores)]
        lower, upper = np.where(cut, box.center, box.high), np.where(cut, box.center, box.low)
        return [replace(box, high=lower), replace(box, low=upper)] if scores.any() else []

    def _bounded(self, box: _Box) -> _Box:
        self._work += _WORK_OF_A_PASS
        try:
            shapes = BoxShapes(self._tester.instance(box.center, self._progress), self._varied, box.low, box.high)
        except InputError:
            self._try(box.center)
            return replace(box, unbounded=(findings.UNDEFINED,), scores=None)
        except UndefinedError as error:
            culprit = error.culprit
            self._try(self._corner(box, culprit.slope[0].real * np.copysign(1, culprit.center[0].real)))
            return replace(box, unbounded=(findings.UNDEFINED,), scores=culprit.shares[0], shortfall=np.inf)
        if box.cutting is None or box.stale is None:
            cutting, stale = first_cutting(self._tester, shapes), None
        else:
            cutting, stale = restarted(self._tester, shapes, box.cutting, box.stale), box.stale
        if cutting is None:
            self._try(box.center)
            return replace(box, unbounded=(findings.NO_CYCLE,), scores=None)
        return self._concluded(box, self._passes(box, shapes, cutting, stale))

    def _passes(self, box: _Box, shapes: BoxShapes, cutting: Cutting, stale: Flags | None) -> Bounded:
        """Pass after pass, until a finer cutting of the cycle would not help."""
        sharpenings = _SHARPENINGS * self._effort.reported
        stale = np.ones(len(cutting.stretches), dtype=bool) if stale is None else stale
        for number in range(_MOST_PASSES):
            check_cancel(self._progress)
            found = self._one_pass(shapes, cutting, stale)
            if box is self._whole and number == 0:
                self._sharpening_work = max(self._sharpening_work, self._work + _SHARPENING_AFTER_FIRST)
            if sum(map(len, self._tester.assembly.edge_tables)) < _MANY_EDGES:
                self._try_suspects(box, found, sure=True)
            if self._has_ended() and not self._effort.reported:
                break
            spots = self._to_refine(box, found)
            if _too_wide(self._tester, found, spots):
                break
            finer = refined(self._tester, found, spots, closely=not self._has_ended())
            if finer is None and sharpenings and self._work < self._sharpening_work:
                sharpenings -= 1
                tightest = [each.to_report() for each in findings.tightest_spots(found.spots, _SHARPENED)]
                finer = refined(self._tester, found, tightest, closely=True)
            if finer is None or self._work > (self._sharpening_work if self._has_ended() else self._most_work):
                break
            cutting, stale = finer
        self._stretches = max(self._stretches, len(cutting.stretches))
        return found

    def _one_pass(self, shapes: BoxShapes, cutting: Cutting, stale: Flags) -> Bounded:
        found = bounded(self._tester, shapes, cutting, stale)
        self._work += found.work + _WORK_OF_A_PASS
        if not self._effort.limits_only:
            return found
        return replace(found, spots=[each for each in found.spots if _bears_on_limits(self._tester, found, each)])

    def _to_refine(self, box: _Box, found: Bounded) -> list[TightSpot]:
        """After a failure, the open tight spots are refined only until the bounds can follow the parts."""
        if box is not self._whole and self._has_ended():
            return []
        return [each for each in self._open(found) if not each.exact]

    def _try_suspects(self, box: _Box, found: Bounded, sure: bool) -> None:
        """The worst instances of the margins that should be negative, if `sure` even with their remainders added."""
        suspects = [each for each in self._open(found) if each.kind != "path" and (each.firm or not sure)]
        suspects = [each for each in suspects if each.estimate + sure * (each.estimate - each.bound) < 0]
        for spot in sorted(suspects, key=lambda each: each.estimate)[: 1 if sure else _TESTS_A_BOX]:
            if not self._has_ended():
                self._try(self._corner(box, gradient_of(spot, found.passes)))

    def _open(self, found: Bounded) -> list[TightSpot]:
        """What is still to decide, the earliest first: until that is decided, what comes later means little."""
        spots = (each for each in found.spots if each.open and self._shortfall(each) > 0)
        return sorted(spots, key=lambda each: each.stretches[0])

    def _shortfall(self, spot: TightSpot) -> float:
        """How far an open bound lies below what is known to happen."""
        excess = [each.excess for each in self._failures if (each.limit, each.bound) == (spot.limit, spot.key)]
        if spot.limit is None or not excess:
            return max(-spot.bound, float(np.finfo(float).tiny))
        worst = max(excess) / self._tester.assembly.units[spot.part]
        swing = self._swings.setdefault(spot.name, spot.swing)
        return -spot.bound - worst - _CLOSE_ENOUGH * min(swing, 10 * max(worst, spot.swing))

    def _concluded(self, box: _Box, found: Bounded) -> _Box:
        self._try_suspects(box, found, sure=False)
        assembly, spots, shown = (
            self._tester.assembly,
            self._open(found),
            findings.tightest_spots(found.spots, _MOST_MARGINS),
        )
        margins = {
            each.name: findings.margin_of(assembly, found, each, self._corner(box, gradient_of(each, found.passes)))
            for each in shown
        }
        unbounded = tuple(
            findings.unbounded(assembly, found, each) for each in sorted(spots, key=lambda each: not each.hopeless)[:1]
        )
        shortfall = next((self._shortfall(each) for each in spots if each.kind != "path"), 0.0)
        # No split of the box opens a fit that is drawn with no clearance.
        if any(each.hopeless for each in spots):
            self._give_up_proving()
        spots = [each for each in spots if not each.hopeless]
        if not unbounded or self._has_ended():
            spots = [each.to_report() for each in shown[:1] if _is_vague(each, found)]
        leading = _too_wide(self._tester, found, spots) or spots
        scores = [split_scores(each, found.passes) for each in leading[:_MOST_MARGINS]]
        total = np.sum(scores, axis=0) if scores else None
        return _Box(box.low, box.high, unbounded, total, shortfall, found.cutting, involved(found, spots), margins)
