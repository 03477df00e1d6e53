"""The whole study of a mechanism."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.checks import check_kind
from workbench.core.errors import InputError
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.mechanism.box.chart import Chart
from workbench.mechanism.box.meshes import meshes, out_of_mesh
from workbench.mechanism.box.search import BoxSearch, Candidates, candidates_of
from workbench.mechanism.model import Mechanism, named_values, values_of
from workbench.mechanism.results import Analysis, Options, Space, Step, no_motion
from workbench.mechanism.round_zones import with_chords
from workbench.mechanism.trial.blame import explained
from workbench.mechanism.trial.instance_test import InstanceTester, Trial, Values
from workbench.mechanism.trial.modes import mode_of

_DEFAULTS = Options()


def analyze(
    mechanism: Mechanism, options: Options = _DEFAULTS, progress: Progress[Step] = SILENT, *, workers: int = 1
) -> Analysis:
    """Work out one instance's configuration spaces and motion, and test it. With `options.zones`, test the box too.

    More than one of `workers` tests the box in that many processes, with the same result.
    """
    check_kind("mechanism", mechanism, Mechanism, "a Mechanism")
    check_kind("options", options, Options, "an Options")
    values = values_of(mechanism, options.values)
    stages = _Stages(Analysis(mechanism, named_values(mechanism, values), (), no_motion(mechanism), ()))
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
        tester = InstanceTester(mechanism, progress)
        try:
            instance = tester.instance(values, progress)
        except InputError as error:
            raise error.within("with the values that are set") from None
        progress.report(Step("motion"))
        trial = tester.reported(instance)
        tester.check_pattern(trial)
        failures = tuple(tester.failures(trial))
        self.result = replace(self.result, failures=failures, motion=trial.run.motion, readings=trial.readings)
        charts = charts_of(tester, trial)
        is_held = np.array([name in options.values for name in self.result.values], dtype=bool)
        whole_box = bool(options.zones or options.samples)
        if not whole_box and mechanism.limits and (tester.assembly.play & ~is_held).any():
            is_held, whole_box = is_held | ~tester.assembly.play, True  # Even one instance has its play.
        low, high = with_chords(mechanism, *(np.where(is_held, values, end) for end in tester.assembly.box))
        try:
            for done, chart in enumerate(charts if whole_box else ()):
                progress.report(Step("zones", done, len(charts)))
                chart.add_zones(low, high)
        finally:
            self.result = replace(self.result, spaces=tuple(chart.space() for chart in charts))
        measured = list(meshes(tester, instance, (low, high) if whole_box else None, progress))
        apart = tuple(out_of_mesh(tester, instance, progress))
        self.result = replace(self.result, meshes=tuple(mesh for mesh, _ in measured), _out_of_mesh=apart)
        if whole_box:
            held = [
                each.name
                for each, is_set in zip(mechanism.parameters, is_held, strict=True)
                if is_set and each.low < each.high
            ]
            found = candidates_of(charts, trial.run.motion, low, high)
            found = replace(found, suspects=tuple(each for _, faulty in measured for each in faulty))
            self._search(BoxSearch(tester, low, high, progress), values, found, tuple(held), options, workers)
        self._explain(tester, progress)

    def _explain(self, tester: InstanceTester, progress: Progress[Step]) -> None:
        if self.result.failures:
            progress.report(Step("blame"))
        groups = groupby(self.result.failures, key=lambda failure: failure.values)
        failures = tuple(each for _, group in groups for each in explained(tester, list(group), progress))
        self.result = replace(self.result, failures=failures)

    def _search(
        self,
        search: BoxSearch,
        values: Floats,
        found: Candidates,
        held: tuple[str, ...],
        options: Options,
        workers: int,
    ) -> None:
        try:
            search.search(values, found, options, workers)
        finally:
            own = self.result.failures
            modes = {mode_of(failure): failure for failure in search.failures}
            # A way of failing that the instance shows itself is listed once, with the box's count.
            counted = [replace(each, count=modes.pop(mode_of(each), each).count) for each in own]
            self.result = replace(self.result, failures=(*counted, *modes.values()), box=search.summary(found, held))


def charts_of(tester: InstanceTester, trial: Trial, zones: bool = False) -> list[Chart]:
    """Each pair's configuration space for one instance, with its contact zones if asked."""
    charts = [Chart(trial.instance, pair, tester.start_of(trial)) for pair in tester.assembly.pairs]
    for chart in charts if zones else ():
        chart.add_zones(*tester.assembly.box)
    return charts


def spaces(tester: InstanceTester, values: Values = None, zones: bool = False) -> tuple[Space, ...]:
    """The same as results. Nothing is tested."""
    return tuple(chart.space() for chart in charts_of(tester, tester.trial(tester.instance(values)), zones))


def candidates(tester: InstanceTester, progress: Progress[Any] = SILENT) -> Candidates:
    """The candidates of the tester's tolerance box."""
    trial = tester.trial(tester.instance(None, progress), stepped=True)
    return candidates_of(charts_of(tester, trial, zones=True), trial.run.motion, *tester.assembly.box)
