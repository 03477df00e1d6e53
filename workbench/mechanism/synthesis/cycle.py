"""The cycle of Kyung and Sacks: pick candidates, test them, and revise the box until none fails."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.checks import check_kind
from workbench.core.parallel import Pool
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.mechanism.analysis import candidates
from workbench.mechanism.model import Mechanism
from workbench.mechanism.proof.branch_and_bound import WORK, Effort, prove
from workbench.mechanism.results import Failure, Proof
from workbench.mechanism.round_zones import into_discs
from workbench.mechanism.synthesis.alternatives import RESTRICTIONS, is_different
from workbench.mechanism.synthesis.box import Box
from workbench.mechanism.synthesis.check import checked, checked_after_proof
from workbench.mechanism.synthesis.results import Iteration, Outcome, Synthesis, SynthesisOptions, SynthesisStep
from workbench.mechanism.synthesis.revisers import Greedy, Linear, with_upset
from workbench.mechanism.synthesis.trials import Probe, Trials, Watcher, distinct
from workbench.mechanism.trial.blame import explained
from workbench.mechanism.trial.instance_test import InstanceTester
from workbench.mechanism.trial.modes import tally

_DEFAULTS = SynthesisOptions()
# A box that works is given up for a better one only with this many iterations left to make sure of that.
_SPARE_ITERATIONS = 3
_ALTERNATIVE_ITERATIONS = 6
# Another cure is checked on so many instances, even if it is proven: no proof covers the structure.
_ALTERNATIVE_CHECK = 100
# Single points come first among the unions, and so many are enough to begin with.
_FIRST_UNIONS = 30
# Where this much work proves nothing, a box with more room is tried before more is spent.
_FIRST_WORK = WORK // 4


def synthesize(
    mechanism: Mechanism,
    options: SynthesisOptions = _DEFAULTS,
    progress: Progress[SynthesisStep] = SILENT,
    *,
    workers: int = 1,
) -> Synthesis:
    """Revise the parameters until nothing fails within their tolerances: nominals first, and tolerances last.

    More than one of `workers` runs the instances in that many processes, with the same result.
    """
    check_kind("mechanism", mechanism, Mechanism, "a Mechanism")
    check_kind("options", options, SynthesisOptions, "a SynthesisOptions")
    cycle = _Cycle(mechanism, options, progress)
    with Pool(workers) as pool:
        try:
            outcome = cycle.run(pool)
        except CancelledError:
            outcome = "cancelled"
        result = replace(cycle.result, outcome=outcome)
        with suppress(CancelledError):  # The first cure stands.
            for other in cycle.alternatives() if outcome in ("moved", "shrunk") else ():
                result = replace(result, alternatives=(*result.alternatives, other))
    return replace(result, tested=cycle.trials.count if cycle.trials else 0)


class _Cycle:
    """Keeps `result` whole after each test of a box, so that a cancel loses only the work in hand."""

    def __init__(self, mechanism: Mechanism, options: SynthesisOptions, progress: Progress[Any]) -> None:
        self.result = Synthesis(mechanism, mechanism, options, "cancelled")
        self.trials: Trials | None = None
        self._first_tester: InstanceTester
        self._progress, self._number, self._is_first = progress, 1, True
        self._first = Box.of(mechanism.parameters)
        self._random = np.random.default_rng(options.seed)
        self._reviser: Linear | Greedy = Greedy(self._first, self._random)

    def run(self, pool: Pool) -> Outcome:
        self._tell("candidates")
        pool.start(synthesize)
        trials = self.trials = Trials(InstanceTester(self.result.before, self._progress), pool, self._progress)
        if failures := trials.one(Probe.failures, self._first.nominal):
            blamed = tuple(explained(trials.tester, failures, self._progress))
            self.result = replace(self.result, found=blamed, failures=blamed)
            return "nominal-fails"
        self._first_tester = trials.tester
        if self.result.options.method == "linear":
            self._first = with_upset(self._first, trials.nominal_margins())
            self._reviser = Linear(self._first)
        return self._iterate(trials, self._first)

    def _iterate(self, trials: Trials, box: Box) -> Outcome:
        most = self.result.options.max_iterations
        while True:
            failed, revised = self._judge(trials, box, may_improve=self._number + _SPARE_ITERATIONS <= most)
            if not failed and revised is None:
                return "unchanged" if box.same(self._first) else "shrunk" if self._shrunk(box) else "moved"
            if self._number == most:
                return "iteration-limit"
            self._tell("revise")
            if failed:
                revised = self._reviser.revise(trials, box, failed)
            if revised is None:
                return "incurable"
            shrunk = self._shrunk(revised) and not np.array_equal(revised.width, box.width)
            self._amend(replace(self.result.iterations[-1], revision="shrunk" if shrunk else "moved"))
            box, self._number = revised, self._number + 1
            self._tell("candidates")
            self._take(trials, box)

    def _take(self, trials: Trials, box: Box) -> None:
        before = self.result.before
        trials.tester = InstanceTester(replace(before, parameters=box.laid_over(before.parameters)), self._progress)

    def _judge(self, trials: Trials, box: Box, may_improve: bool) -> tuple[list[Failure], Box | None]:
        """How a box fails, or else a better one. With neither, it is the cure. The cheapest tests come first."""
        self.result = replace(
            self.result,
            after=trials.tester.mechanism,
            iterations=(*self.result.iterations, Iteration(0, 0)),
            proof=Proof(),
        )
        with_unions, suspects = isinstance(self._reviser, Greedy), self._reviser.suspects(trials, box)
        if failed := self._test(trials, distinct([*suspects, *(self._unions(trials) if with_unions else ())])):
            return failed, None
        # The paper's candidates may show how the first box fails. Later they only fill in for a proof.
        is_first_box = box is self._first and not with_unions
        if is_first_box and (failed := self._test(trials, distinct(self._unions(trials)[:_FIRST_UNIONS], suspects))):
            return failed, None
        self._tell("revise")
        if may_improve and (revised := self._reviser.polish(trials, box)):
            return [], revised
        return self._judge_by_proof(trials, box, may_improve, unions_tested=with_unions)

    def _judge_by_proof(
        self, trials: Trials, box: Box, may_improve: bool, *, unions_tested: bool
    ) -> tuple[list[Failure], Box | None]:
        if failed := self._prove(trials, _FIRST_WORK if may_improve else WORK):
            return failed, None
        proof = self.result.proof
        if may_improve and not proof.proven and proof.boxes > 1:
            if revised := self._reviser.widen(trials, box):
                return [], revised
            if self._is_first and (failed := self._prove(trials, WORK)):
                return failed, None
        if not self.result.proof.proven:
            if self._reviser.must_prove:
                return [], None
            if self._is_first and not unions_tested and (failed := self._test(trials, self._unions(trials))):
                return failed, None
        return self._check(trials, box), None

    def alternatives(self) -> Iterator[Synthesis]:
        """Cures that change other parameters, or that only tighten tolerances."""
        trials, reviser, first = self.trials, self._reviser, self._first
        if trials is None or not isinstance(reviser, Linear):
            return
        cures, cuts, margins = [Box.of(self.result.after.parameters)], reviser.cuts, trials.nominal_margins()
        for restrict in RESTRICTIONS:
            if len(cures) == self.result.options.cures:
                return
            self._tell("others", len(cures), self.result.options.cures)
            if (allowed := restrict(first, cures)) is None:
                continue
            reviser = Linear(allowed, cuts, margins, must_prove=self.result.proof.proven)
            other, cuts = self._cure_within(trials, allowed, reviser), reviser.cuts
            if other and is_different(first, box := Box.of(other.after.parameters), cures):
                cures.append(box)
                yield other

    def _cure_within(self, trials: Trials, allowed: Box, reviser: Linear) -> Synthesis | None:
        """None unless it works, and is as sure as the first cure."""
        options = replace(self.result.options, max_iterations=_ALTERNATIVE_ITERATIONS)
        other = _Cycle(self.result.before, options, self._progress)
        other._is_first, other._first, other._reviser = False, allowed, reviser
        other.result = replace(other.result, found=self.result.found)
        trials.tester = self._first_tester
        if (box := reviser.solved(trials, allowed)) is None:
            return None
        other._take(trials, box)
        outcome = other._iterate(trials, box)
        result = replace(other.result, outcome=outcome, options=self.result.options)
        return result if result.verdict == "works" and result.proof.proven >= reviser.must_prove else None

    def _shrunk(self, box: Box) -> bool:
        return bool((box.width < self._first.width).any())

    def _tell(
        self,
        stage: Literal["candidates", "test", "proof", "check", "climb", "revise", "others"],
        done: int = 0,
        total: int = 0,
    ) -> None:
        if self._is_first:
            self._progress.report(SynthesisStep(stage, self._number, self.result.iterations, done, total))

    def _amend(self, last: Iteration) -> None:
        self.result = replace(self.result, iterations=(*self.result.iterations[:-1], last))

    def _unions(self, trials: Trials) -> list[Floats]:
        box = Box.of(trials.tester.mechanism.parameters)
        return list(into_discs(box.discs, candidates(trials.tester, self._progress).points, box.plus))

    def _test(self, trials: Trials, points: Sequence[Floats]) -> list[Failure]:
        return self._counted(len(points), trials.failing(points, partial(self._tell, "test")))

    def _prove(self, trials: Trials, work: int) -> list[Failure]:
        self._tell("proof")
        tester, tested = trials.tester, []

        def test(values: Floats) -> Sequence[Failure]:
            tested.append(tester.test(values, self._progress))
            return tested[-1]

        proof = prove(tester, tester.assembly.box, test, self._progress, effort=Effort(work, reported=False))
        trials.count += len(tested)
        self.result = replace(self.result, proof=proof)
        return self._counted(len(tested), [failures for failures in tested if failures])

    def _counted(self, tested: int, failed: Sequence[Sequence[Failure]]) -> list[Failure]:
        last = self.result.iterations[-1]
        self._amend(replace(last, candidates=last.candidates + tested, failures=last.failures + len(failed)))
        return self._noted(failed)

    def _check(self, trials: Trials, box: Box) -> list[Failure]:
        def watcher(climbing: bool) -> Watcher:
            return partial(self._tell, "climb" if climbing else "check")

        count = self.result.options.check if self._is_first else _ALTERNATIVE_CHECK
        if self.result.proof.proven:
            check, failed = checked_after_proof(trials, box, count, self._random, watcher(False))
        else:
            check, failed = checked(trials, box, self._reviser.cuts, count, self._random, watcher)
        self._amend(replace(self.result.iterations[-1], check=check))
        return self._noted(failed)

    def _noted(self, failed: Sequence[Sequence[Failure]]) -> list[Failure]:
        """Keep an instance of each way of failing. Returns the first failure of each instance."""
        ways: dict[Hashable, Failure] = {}
        for failures in failed:
            tally(ways, failures)
        found = tuple(sorted(ways.values(), key=lambda each: -each.count))
        first = found if self._number == 1 and self._is_first else self.result.found
        proof = Proof() if found else self.result.proof
        self.result = replace(self.result, failures=found, found=first, proof=proof)
        return [failures[0] for failures in failed]
