"""The clock of one alignment: when to stop, and how much work is done."""

import math
import time
from collections.abc import Callable

from workbench.align.result import Bounds, Cause, Step, Stop
from workbench.core.progress import Progress

AFTER_TIME = 0.3  # Seconds for ties and conflicts when the search has used up its time.


class Stopped(Exception):
    """Unwinds a search that was cancelled or ran out of time. It never leaves the engine."""


class Budget:
    """`work` counts roughly in microseconds, but from sizes alone, so that budgets give the same answer anywhere."""

    def __init__(self, progress: Progress[Step], seconds: float = math.inf) -> None:
        self.progress = progress
        self.allow(seconds)
        self.stopped: Stop | None = None
        self.work = 0.0
        self.fits = 0
        self.cells = 0
        self.find_causes: Callable[[], tuple[Cause, ...]] | None = None
        self.causes: tuple[Cause, ...] | None = None

    def bounds(self, lower: float, upper: float | None) -> Bounds:
        return Bounds(lower, upper, self.fits, self.cells, self.causes or ())

    def tell_causes(self) -> None:
        """Before a long search. Their time is not taken from the search's."""
        if self.find_causes is not None and self.causes is None:
            began = time.monotonic()
            self.causes = self.find_causes()
            self._deadline += time.monotonic() - began
            if self.causes:
                self.progress.report(self.bounds(0.0, None))

    def allow(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds

    def spend(self, work: float) -> None:
        self.work += work
        if self.progress.cancelled:
            self.stopped = "cancelled"
            raise Stopped
        if time.monotonic() >= self._deadline:
            self.stopped = "time"
            raise Stopped
