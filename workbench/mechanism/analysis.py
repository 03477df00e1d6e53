"""The whole study of a mechanism."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import InputError
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.mechanism.box.chart import Chart, free_rings
from workbench.mechanism.box.search import BoxSearch, Candidates, candidates_of, mode_of
from workbench.mechanism.box.unions import MOST_CANDIDATES
from workbench.mechanism.model import Mechanism
from workbench.mechanism.motion.instance import Instance
from workbench.mechanism.results import Analysis, Configuration, Motion, Options, Space, Step
from workbench.mechanism.trial.bench import Bench, Trial
from workbench.mechanism.trial.blame import explained

_DEFAULTS = Options()


def analyze(
    mechanism: Mechanism, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT, *, workers: int = 1
) -> Analysis:
    """Work out one instance's configuration spaces and motion, and test it. With `options.zones`, test the box too.

    More than one of `workers` tests the box in that many processes, with the same result.
    """
    values = mechanism.values(options.values)
    still = Motion(np.empty(0), np.empty(0, dtype=np.intp), {part.name: np.empty(0) for part in mechanism.parts})
    stages = _Stages(Analysis(mechanism, dict(zip(mechanism.names, values.tolist(), strict=True)), (), still, ()))
    try:
        stages.run(values, options, progress, workers)
    except CancelledError:
        return replace(stages.result, cancelled=True)
    return stages.result


class _Stages:
    """Keeps `result` whole after each stage, so that a cancel loses only the one in hand."""

    def __init__(self, result: Analysis) -> None:
        self.result = result

    def run(self, values: Floats, options: Options, progress: Progress[Step], workers: int) -> None:
        mechanism = self.result.mechanism
        progress.report(Step("spaces"))
        bench = Bench(mechanism, progress)
        try:
            instance = bench.instance(values, progress)
        except InputError as error:
            raise error.within("with the values that are set") from None
        progress.report(Step("motion"))
        trial = bench.reported(instance)
        failures = tuple(bench.failures(trial))
        self.result = replace(self.result, failures=failures, motion=trial.run.motion, readings=trial.readings)
        charts = [Chart(instance, pair, bench.start_of(trial)) for pair in bench.rig.pairs]
        self.result = replace(self.result, spaces=tuple(chart.space() for chart in charts))
        if options.zones:
            low, high = _box(mechanism, options.values)
            for done, chart in enumerate(charts):
                progress.report(Step("zones", done, len(charts)))
                chart.add_zones(low, high)
            self.result = replace(self.result, spaces=tuple(chart.space() for chart in charts))
            found = candidates_of(charts, trial.run.motion, low, high)
            self._search(BoxSearch(bench, low, high, progress), instance, found, workers)
        progress.report(Step("blame"))
        groups = groupby(self.result.failures, key=lambda failure: failure.values)
        failures = tuple(each for _, group in groups for each in explained(bench, list(group), progress))
        self.result = replace(self.result, failures=failures)

    def _search(self, search: BoxSearch, instance: Instance, candidates: Candidates, workers: int) -> None:
        try:
            search.search(instance, candidates, workers)
        finally:
            own = self.result.failures
            found = {mode_of(failure): failure for failure in search.failures}
            # A way of failing that the instance shows itself is listed once, with the box's count.
            counted = [replace(each, count=found.pop(mode_of(each), each).count) for each in own]
            self.result = replace(self.result, failures=(*counted, *found.values()), box=search.summary(candidates))


def _box(mechanism: Mechanism, held: Mapping[str, float]) -> tuple[Floats, Floats]:
    is_held, values = np.array([name in held for name in mechanism.names], dtype=bool), mechanism.values(held)
    low, high = mechanism.box
    return np.where(is_held, values, low), np.where(is_held, values, high)


def _charts(bench: Bench, trial: Trial, zones: bool) -> list[Chart]:
    charts = [Chart(trial.instance, pair, bench.start_of(trial)) for pair in bench.rig.pairs]
    for chart in charts if zones else ():
        chart.add_zones(*bench.mechanism.box)
    return charts


def spaces(
    bench: Bench,
    values: Floats | Mapping[str, float] | None = None,
    zones: bool = False,
    progress: Progress[Step] = SILENT,
) -> tuple[Space, ...]:
    """Each pair's configuration space for one instance, with its contact zones if asked. Nothing is tested.

    After a cancel there are none.
    """
    try:
        return tuple(chart.space() for chart in _charts(bench, bench.trial(bench.instance(values, progress)), zones))
    except CancelledError:
        return ()


def candidates(bench: Bench, most: int = MOST_CANDIDATES, progress: Progress[Step] = SILENT) -> Candidates:
    """The candidates of the bench's tolerance box. After a cancel there are none."""
    try:
        trial = bench.trial(bench.instance(None, progress), stepped=True)
        return candidates_of(_charts(bench, trial, zones=True), trial.run.motion, *bench.mechanism.box, most)
    except CancelledError:
        return Candidates((), np.empty((0, len(bench.mechanism.parameters))), complete=False)


def free_space(instance: Instance, parts: tuple[str, str], around: Configuration | None = None) -> list[Floats]:
    """Closed rings (n, 2) round a pair's free space, cut at the ends of its axes, to be filled by the even-odd rule.

    With `around`, only the region that holds that configuration. A fixed part's axis is drawn out to a band.
    """
    return free_rings(instance, parts, None if around is None else instance.rig.inner(around))
