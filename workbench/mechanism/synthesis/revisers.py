"""The two methods. Each keeps what it has learned from one iteration to the next."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.core.arrays import Floats
from workbench.mechanism.results import Failure, Margin
from workbench.mechanism.synthesis.box import Box
from workbench.mechanism.synthesis.check import worst_corners
from workbench.mechanism.synthesis.cuts import Cut, cut_toward, cuts_for, effective, is_deviation
from workbench.mechanism.synthesis.greedy import revise_greedily
from workbench.mechanism.synthesis.least import (
    MARGINS,
    SHRUNK_MARGIN,
    WIDE_MARGINS,
    WIDE_SHRUNK_MARGIN,
    least_revision,
)
from workbench.mechanism.synthesis.radii import radius_cuts
from workbench.mechanism.synthesis.trials import Probe, Trials, bisected, distinct, point_of

# After this many revisions, or this many nominals in one that turn out to fail, moving has had its chance.
_MOVING_REVISIONS = 15
_STRAY_NOMINALS = 8
_POLISHES = 3
# A revised box should work even with its tolerances this much greater.
_NEAR_MISS = 1 + MARGINS[0] / 2
# Two cuts whose normals have a greater cosine stand for the same way of failing.
_ALIKE = 0.95
# A cut that held a shrunk box back is looked for again, as far out as this.
_REACH = 1.5
# A gain in the logarithm of the volume that is worth another iteration, for each tolerance that shrank.
_WORTH = 0.01

# The greedy method bisects this many failures at most in an iteration, to this share of the way: a face goes to the
# next figure in any case. It has stalled if failures lie no farther out over so many iterations than over those before.
_CRITICAL_POINTS = 24
_CRITICAL_PRECISION = 1 / 128
_PATIENCE = 15


def _stray(trials: Trials, revised: Box) -> Failure | None:
    """How a revised nominal fails, or differs in structure from the present one. Its own path is the new pattern."""
    failures = trials.one(Probe.failures, revised.nominal)
    return next((failure for failure in failures if not is_deviation(failure)), None)


def _near_misses(trials: Trials, margins: Sequence[Margin], box: Box, stretch: float = _NEAR_MISS) -> list[Failure]:
    """Failures just beyond the corners that the `margins` point to."""
    near = distinct(corner for _, corner in worst_corners(margins, box, box.nominal, stretch))
    return [failures[0] for failures in trials.failing(near)]


def _least_task(cuts: Sequence[Cut], rooms: Sequence[float], shrunk_room: float, _: Probe, first: Box) -> Box | None:
    return least_revision(first, cuts, rooms, shrunk_room)


def with_upset(box: Box, margins: Sequence[Margin]) -> Box:
    """`margins` are those of its nominal."""
    changed = [effective(margin.gradient, box) != 0 for margin in margins]
    return replace(box, upset=np.mean(changed, axis=0)) if changed else box


class Linear:
    """Turns failures into cuts, and solves for the least revision of the first box that clears them all.

    The search for another cure starts from the `cuts` and the `margins` of the first. Where it `must_prove` its box, it
    leaves the bounds more room from the start.
    """

    def __init__(
        self, first: Box, cuts: Sequence[Cut] = (), margins: Sequence[Margin] = (), must_prove: bool = False
    ) -> None:
        self.cuts, self._known_margins, self.must_prove = list(cuts), margins, must_prove
        self._shrunk_room = WIDE_SHRUNK_MARGIN if must_prove else SHRUNK_MARGIN
        self._rooms: Sequence[float] = WIDE_MARGINS if must_prove else MARGINS
        self._first, self._revisions, self._polishes = first, 0, 0

    def _margins(self, trials: Trials, box: Box) -> Sequence[Margin]:
        """A box that was moved well clear, and that must be proven, is left to the bounds. They are quick then."""
        if self.must_prove and np.array_equal(box.width, self._first.width):
            return ()
        return self._known_margins or trials.nominal_margins()

    def suspects(self, trials: Trials, box: Box) -> list[Floats]:
        """The corners that the cuts and the nominal's margins point to."""
        foretold = [corner for _, corner in worst_corners(self._margins(trials, box), box, box.nominal)]
        return foretold + [box.corner(cut.normal) for cut in self.cuts]

    def revise(self, trials: Trials, box: Box, failures: Sequence[Failure]) -> Box | None:
        self.cuts += cuts_for(trials, box, failures)
        self._revisions += 1
        return self.solved(trials, box)

    def solved(self, trials: Trials, box: Box) -> Box | None:
        for _ in range(_STRAY_NOMINALS if self._revisions <= _MOVING_REVISIONS else 0):
            if (revised := self._least(trials, self._first)) is None:
                break
            if flipped := radius_cuts(trials.tester.mechanism, self._first, revised):
                self.cuts += flipped
                continue
            if (failure := _stray(trials, revised)) is None:
                return revised
            self.cuts += cuts_for(trials, box, [failure])
        return self._least(trials, replace(self._first, nominal=box.nominal, least=box.nominal, most=box.nominal))

    def _least(self, trials: Trials, first: Box) -> Box | None:
        # The solver cannot be interrupted, but a worker that runs it can be ended.
        return trials.each(partial(_least_task, self.cuts, self._rooms, self._shrunk_room), [first])[0]

    def widen(self, trials: Trials, box: Box) -> Box | None:
        """A box that is moved farther from failing, for one that works and cannot be proven. It is offered once."""
        if self._rooms is WIDE_MARGINS or not self.cuts:
            return None
        self._rooms = WIDE_MARGINS
        self.cuts += cuts_for(
            trials, box, _near_misses(trials, self._margins(trials, box), box, 1 + WIDE_MARGINS[0]), self.cuts
        )
        revised = self.solved(trials, box)
        return revised if revised and np.array_equal(revised.width, box.width) and not revised.same(box) else None

    def polish(self, trials: Trials, box: Box) -> Box | None:
        """A better box than a revised one whose candidates work, if there is one.

        It may have come within a hair of a failure that was never seen. Or it may have shrunk too far, behind a plane
        that was laid somewhere else on a curved boundary.
        """
        if self._polishes == _POLISHES or not self.cuts:
            return None
        self._polishes += 1
        shrunk = np.count_nonzero(box.width < self._first.width)
        misses = cuts_for(trials, box, _near_misses(trials, self._margins(trials, box), box), self.cuts)
        if shrunk:
            self._lay_again(trials, box)
        self.cuts += misses
        revised = self.solved(trials, box) if misses or shrunk else None
        if revised is None or revised.same(box):
            return None
        return revised if revised.volume() - box.volume() >= _WORTH * shrunk else None

    def _lay_again(self, trials: Trials, box: Box) -> None:
        binding = [cut for cut in self.cuts if not cut.clears(box, MARGINS[0])]
        tested = trials.each(Probe.failures, [box.corner(cut.normal, _REACH) for cut in binding])
        fresh = trials.each(partial(cut_toward, box), [failures[0] for failures in tested if failures])
        # A cut with nothing failing well beyond it was learned far from here, and no longer holds.
        gone = [cut for cut, failures in zip(binding, tested, strict=True) if not failures]
        gone += [cut for cut in binding if any(cut.likeness(new, box) > _ALIKE for new in fresh)]
        self.cuts = [cut for cut in self.cuts if cut not in gone] + fresh


def critical_share(nominal: Floats, probe: Probe, point: Floats) -> float:
    """The share of the way from the nominal to a failing `point` at which failure begins."""

    def fails(share: float) -> bool:
        return bool(probe.failures(nominal + share * (point - nominal)))

    return bisected(fails, 0.0, 1.0, _CRITICAL_PRECISION)[1]


class Greedy:
    """The paper's method. It moves the box until that stalls, and from then on shrinks it."""

    cuts: Sequence[Cut] = ()
    must_prove = False

    def __init__(self, first: Box, random: np.random.Generator) -> None:
        self._first = first
        self._random, self._stalled, self._polishes = random, False, 0
        self._reaches: list[float] = []  # By iteration: how far out from the nominal the nearest failure begins.
        self._failed_toward: list[Floats] = []

    def suspects(self, trials: Trials, box: Box) -> list[Floats]:
        """The corners that failed last time. The candidates may lack them, and then only a whole check would tell."""
        return [box.corner(toward) for toward in self._failed_toward]

    def polish(self, trials: Trials, box: Box) -> Box | None:
        """A revised box moved clear of failures just outside it, if there are any. It does not shrink for them."""
        if not self._reaches or self._polishes == _POLISHES:
            return None
        self._polishes += 1
        points = [point_of(failure) for failure in _near_misses(trials, trials.nominal_margins(), box)]
        corners = np.array([box.corner(point - box.nominal) for point in points]).reshape(-1, len(box))
        revised = revise_greedily(box, corners, self._random, may_move=not self._stalled)
        moved_only = np.array_equal(revised.width, box.width) and not revised.same(box)
        return revised if moved_only and _stray(trials, revised) is None else None

    def widen(self, trials: Trials, box: Box) -> Box | None:
        return None

    def revise(self, trials: Trials, box: Box, failures: Sequence[Failure]) -> Box | None:
        points = [point_of(failures[index]) for index in self._random.permutation(len(failures))]
        # Where few parameters are off their nominals, those few are to blame. Of equally deep points, these go first.
        points = sorted(points, key=lambda point: np.count_nonzero(point != box.nominal))
        points = [points[index] for index in np.unique(np.linspace(0, len(points) - 1, _CRITICAL_POINTS).astype(int))]
        self._failed_toward = [point - box.nominal for point in points]
        shares = np.array(trials.each(partial(critical_share, box.nominal), points))
        critical = np.clip(box.nominal + shares[:, None] * (np.array(points) - box.nominal), box.low, box.high)
        self._reaches.append(float(shares.min()))
        if len(self._reaches) >= 2 * _PATIENCE:
            self._stalled |= sum(self._reaches[-_PATIENCE:]) <= sum(self._reaches[-2 * _PATIENCE : -_PATIENCE])
        revised = revise_greedily(box, critical, self._random, may_move=not self._stalled)
        if radius_cuts(trials.tester.mechanism, self._first, revised) or _stray(trials, revised) is not None:
            revised = revise_greedily(box, critical, self._random, may_move=False)
        return None if revised.same(box) or _stray(trials, revised) else revised
