"""The cycle of Kyung and Sacks: pick candidates, test them, and revise the box until none fails."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from workbench.core.checks import check_kind
from workbench.core.parallel import Pool
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.mechanism.analysis import candidates
from workbench.mechanism.model import Mechanism
from workbench.mechanism.results import Failure
from workbench.mechanism.synthesis.box import Box
from workbench.mechanism.synthesis.check import checked
from workbench.mechanism.synthesis.results import Iteration, Outcome, Synthesis, SynthesisOptions, SynthesisStep
from workbench.mechanism.synthesis.revisers import Greedy, Linear
from workbench.mechanism.synthesis.trials import Probe, Trials, distinct
from workbench.mechanism.trial.bench import Bench
from workbench.mechanism.trial.blame import explained
from workbench.mechanism.trial.modes import tally

_DEFAULTS = SynthesisOptions()
# A box that works is given up for a better one only with this many iterations left to make sure of that.
_SPARE_ITERATIONS = 3


def synthesize(
    mechanism: Mechanism,
    options: SynthesisOptions = _DEFAULTS,
    progress: Progress[SynthesisStep] = SILENT,
    *,
    workers: int = 1,
) -> Synthesis:
    """Revise the parameters until no failure is found within their tolerances: nominals first, and tolerances last.

    More than one of `workers` runs the instances in that many processes, with the same result.
    """
    check_kind("mechanism", mechanism, Mechanism, "a Mechanism")
    check_kind("options", options, SynthesisOptions, "a SynthesisOptions")
    cycle = _Cycle(mechanism, options, progress)
    try:
        with Pool(workers) as pool:
            outcome = cycle.run(pool)
    except CancelledError:
        outcome = "cancelled"
    return replace(cycle.result, outcome=outcome, tested=cycle.trials.count if cycle.trials else 0)


class _Cycle:
    """Keeps `result` whole after each test of a box, so that a cancel loses only the work in hand."""

    def __init__(self, mechanism: Mechanism, options: SynthesisOptions, progress: Progress[Any]) -> None:
        self.result = Synthesis(mechanism, mechanism, options, "cancelled")
        self.trials: Trials | None = None
        self._progress, self._number = progress, 1
        self._first = Box.of(mechanism.parameters)
        self._random = np.random.default_rng(options.seed)
        self._reviser = Linear(self._first) if options.method == "linear" else Greedy(self._random)

    def run(self, pool: Pool) -> Outcome:
        box, before, most = self._first, self.result.before, self.result.options.max_iterations
        self._tell("candidates")
        trials = self.trials = Trials(Bench(before, self._progress), pool, self._progress)
        if failures := trials.each(Probe.failures, [box.nominal])[0]:
            blamed = tuple(explained(trials.bench, failures, self._progress))
            self.result = replace(self.result, found=blamed, failures=blamed)
            return "nominal-fails"
        while True:
            failed = self._test(trials, box)
            revised = None
            if not failed and self._number + _SPARE_ITERATIONS <= most:
                self._tell("revise")
                revised = self._reviser.polish(trials, box)
            if not failed and revised is None and not (failed := self._check(trials, box)):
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
            trials.bench = Bench(replace(before, parameters=box.laid_over(before.parameters)), self._progress)

    def _shrunk(self, box: Box) -> bool:
        return bool((box.width < self._first.width).any())

    def _tell(
        self, stage: Literal["candidates", "test", "check", "climb", "revise"], done: int = 0, total: int = 0
    ) -> None:
        self._progress.report(SynthesisStep(stage, self._number, self.result.iterations, done, total))

    def _amend(self, last: Iteration) -> None:
        self.result = replace(self.result, iterations=(*self.result.iterations[:-1], last))

    def _test(self, trials: Trials, box: Box) -> list[Failure]:
        unions = candidates(trials.bench, self._progress).points
        points = distinct([*self._reviser.suspects(trials, box), *unions])
        failed = trials.failing(points, partial(self._tell, "test"))
        iterations = (*self.result.iterations, Iteration(len(points), len(failed)))
        self.result = replace(self.result, after=trials.bench.mechanism, iterations=iterations)
        return self._noted(failed)

    def _check(self, trials: Trials, box: Box) -> list[Failure]:
        check, failed = checked(
            trials,
            box,
            self._reviser.cuts,
            self.result.options.check,
            self._random,
            lambda climbing: partial(self._tell, "climb" if climbing else "check"),
        )
        self._amend(replace(self.result.iterations[-1], check=check))
        return self._noted(failed)

    def _noted(self, failed: Sequence[Sequence[Failure]]) -> list[Failure]:
        """Keep an instance of each way of failing. Returns the first failure of each instance."""
        ways: dict[Hashable, Failure] = {}
        for failures in failed:
            tally(ways, failures)
        found = tuple(sorted(ways.values(), key=lambda each: -each.count))
        self.result = replace(self.result, failures=found, found=found if self._number == 1 else self.result.found)
        return [failures[0] for failures in failed]
