"""Runs instances of one box, in this process or in many, and counts them."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from workbench.core.arrays import Flags, Floats
from workbench.core.parallel import Pool
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.mechanism.results import Failure, Margin, Reading
from workbench.mechanism.trial.instance_test import InstanceTester
from workbench.mechanism.trial.structure_screen import like_the_nominal

Item = TypeVar("Item")
Result = TypeVar("Result")
Watcher = Callable[[int, int], None]

_CHUNK = 4


class Probe:
    """What one task asks of the tester. `count` is the number of instances that it has run."""

    def __init__(self, tester: InstanceTester, progress: Progress[Any] = SILENT) -> None:
        self.tester, self.progress, self.count = tester, progress, 0

    def measure(self, point: Floats) -> tuple[tuple[Failure, ...], tuple[Reading, ...]]:
        self.count += 1
        return self.tester.measure(point, self.progress)

    def failures(self, point: Floats) -> tuple[Failure, ...]:
        return self.measure(point)[0]

    def margins(self, point: Floats) -> tuple[Margin, ...]:
        self.count += 1
        return self.tester.margins(point, self.progress)

    def clearances(self, point: Floats) -> tuple[Margin, ...]:
        self.count += 1
        return self.tester.clearances(point, self.progress)

    def like_the_nominal(self, table: Floats) -> Flags:
        """Only those that pass are counted here, for the others are still to be run."""
        alike = like_the_nominal(self.tester, table, self.progress)
        self.count += int(alike.sum())
        return alike


def _counted(
    tester: InstanceTester, progress: Progress[Any], task: Callable[[Probe, Item], Result], item: Item
) -> tuple[Result, int]:
    probe = Probe(tester, progress)
    return task(probe, item), probe.count


class Trials:
    """Hands tasks to the pool. No task depends on another of its batch, so the number of workers changes nothing."""

    def __init__(self, tester: InstanceTester, pool: Pool, progress: Progress[Any]) -> None:
        self.tester, self.count = tester, 0
        self._pool, self._progress = pool, progress
        self._margins: dict[InstanceTester, tuple[Margin, ...]] = {}

    def nominal_margins(self) -> tuple[Margin, ...]:
        if self.tester not in self._margins:
            self._margins = {self.tester: self.one(Probe.margins, self.tester.assembly.nominal)}
        return self._margins[self.tester]

    def one(self, task: Callable[[Probe, Item], Result], item: Item) -> Result:
        """In this process, since sending the tester to a worker would only add to the wait."""
        result, count = _counted(self.tester, self._progress, task, item)
        self.count += count
        return result

    def each(
        self, task: Callable[[Probe, Item], Result], items: Sequence[Item], watch: Watcher | None = None
    ) -> list[Result]:
        """`task` is a module's function or a `partial` of one. Raises `CancelledError` after a cancel."""
        # A worker is ended by the pool, and needs no word of a cancel.
        work = partial(_counted, self.tester, self._progress if self._pool.workers == 1 else SILENT, task)
        chunk = _CHUNK if len(items) > 4 * _CHUNK * self._pool.workers else 1
        results = []
        for result, count in self._pool.map(work, items, self._progress, chunk):
            results.append(result)
            self.count += count
            if watch:
                watch(len(results), len(items))
        if self._progress.cancelled:
            raise CancelledError
        return results

    def failing(self, points: Sequence[Floats], watch: Watcher | None = None) -> list[tuple[Failure, ...]]:
        """The failures of each point that has any."""
        return [failures for failures in self.each(Probe.failures, points, watch) if failures]


def point_of(failure: Failure) -> Floats:
    return np.array(list(failure.values.values()), dtype=float)


def distinct(points: Iterable[Floats], but: Iterable[Floats] = ()) -> list[Floats]:
    """The points in order, each once, and none of `but`."""
    known = {(point + 0.0).tobytes() for point in but}
    return [point for key, point in {(each + 0.0).tobytes(): each for each in points}.items() if key not in known]


def bisected(fails: Callable[[float], bool], good: float, bad: float, precision: float) -> tuple[float, float]:
    """Close in on where failure begins, until the two ends are within `precision` of one another."""
    while abs(bad - good) > precision:
        middle = (good + bad) / 2
        good, bad = (good, middle) if fails(middle) else (middle, bad)
    return good, bad
