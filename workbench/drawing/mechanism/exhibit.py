"""One instance of a mechanism, with all worked out that it takes to draw it and to move it at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from workbench.core.arrays import Indexes
from workbench.core.errors import InputError
from workbench.core.figures import listed
from workbench.core.progress import SILENT, CancelledError, Progress
from workbench.drawing.mechanism.parts import Configuration, PartsDrawing
from workbench.drawing.mechanism.space import SpaceDrawing
from workbench.drawing.shapes import Ink, Markers, Scene, Shape
from workbench.mechanism import Failure, Mechanism, Motion, Space
from workbench.mechanism.analysis import spaces
from workbench.mechanism.motion.instance import Instance
from workbench.mechanism.motion.rig import Rig
from workbench.mechanism.trial.bench import Bench

# The drive's step is divided or multiplied to give about this many samples. Each is exact, whatever the step, and so
# the film is smooth and the path stays in its channel.
_FEWEST_SAMPLES = 1_500
_MOST_SAMPLES = 5_000
_FAULTS = {"jam": "Stuck here", "limit": "Out of limits", "structure": "Changed contact"}


@dataclass(frozen=True, eq=False)
class Exhibit:
    """`steps` are the samples of `motion` that are steps of the study's own drive.

    If the parts can never go together, `trouble` says why, and there is neither a motion nor a space.
    """

    mechanism: Mechanism
    instance: Instance
    motion: Motion
    steps: Indexes
    parts: PartsDrawing
    spaces: tuple[SpaceDrawing, ...]
    trouble: str = ""

    @property
    def movable(self) -> bool:
        return bool(len(self.motion.drive))

    def configuration(self, sample: int) -> dict[str, float]:
        if self.movable:
            return self.motion.configuration(sample)
        return {part.name: part.start for part in self.mechanism.parts}

    def sample_near(self, configuration: Configuration) -> int:
        """The first sample of the motion that is nearest."""
        if not self.movable:
            return 0
        offsets = [(row - configuration[name]) / (np.ptp(row) or 1) for name, row in self.motion.values.items()]
        return int(np.argmin(np.round(np.linalg.norm(offsets, axis=0), 6)))

    def with_spaces(self, found: Sequence[Space]) -> "Exhibit":
        """The same instance, with spaces that have their zones."""
        if len(found) != len(self.spaces):
            return self
        return replace(
            self, spaces=tuple(replace(old, space=new).prepared() for old, new in zip(self.spaces, found, strict=True))
        )

    def scene(self, configuration: Configuration, failure: Failure | None = None) -> Scene:
        """The parts with their points of contact, or with what holds them in a `failure`."""
        marks: list[Shape] = []
        if failure is not None and failure.limit is not None:
            limited = self.parts.bodies[self.mechanism.limits[failure.limit].part]
            marks += self.parts.lit(limited.features, configuration, Ink.BAD, _FAULTS["limit"])
        if failure is not None and failure.limit is None:
            jam, features = failure.kind == "jam", [feature for couple in failure.contacts for feature in couple]
            marks += self.parts.lit(features, configuration, Ink.BAD, "" if jam else _FAULTS["structure"])
            if jam:
                points = self.parts.touch_points(failure.contacts, configuration)
                marks.append(Markers(points, "ring", Ink.BAD, 20, _FAULTS["jam"]))
        elif self.movable:
            points = self.parts.touch_points(self.instance.touching(configuration), configuration)
            # Never empty, or the legend would come and go while the mechanism plays.
            marks.append(Markers(np.vstack([points, (np.nan, np.nan)]), "dot", Ink.WARN, 8, "Touching"))
        paired = {name for pair in self.mechanism.pairs for name in pair}
        loose = [part.name for part in self.mechanism.parts if part.motion != "fixed" and part.name not in paired]
        return self.parts.scene(
            configuration, marks, f"In no pair, so touching nothing: {listed(loose)}." * bool(loose)
        )


def failure_marks(drawing: SpaceDrawing, failure: Failure) -> list[Shape]:
    """Where a failure lies in a configuration space, if it has a place."""
    if failure.at is None:
        return []
    return [Markers(drawing.place(failure.configuration)[None], "cross", Ink.BAD, 20, _FAULTS[failure.kind])]


def _filmed(mechanism: Mechanism) -> Mechanism:
    drive = mechanism.drive
    count = sum(abs(end - start) for start, end in pairwise(drive.through)) / drive.step
    step = drive.step * math.ceil(count / _MOST_SAMPLES) / math.ceil(_FEWEST_SAMPLES / count)
    limits = tuple(limit for limit in mechanism.limits if limit.at is not None)  # The drive stops at each of these.
    return replace(mechanism, drive=replace(drive, step=step), limits=limits)


def _steps(mechanism: Mechanism, motion: Motion) -> Indexes:
    drive = mechanism.drive
    counts = (motion.drive - np.array(drive.through)[motion.leg - 1]) / drive.step
    marked = np.isin(motion.drive, [*drive.through, *(limit.at for limit in mechanism.limits if limit.at is not None)])
    marked[-1:] = True
    return np.flatnonzero(marked | (np.abs(counts - np.round(counts)) < 1e-6))


def exhibit_of(
    mechanism: Mechanism, values: Mapping[str, float], progress: Progress[Any] = SILENT, *, zones: bool = False
) -> Exhibit | None:
    """None after a cancel. Raises an `InputError` if a part cannot be made with `values`."""
    try:
        try:
            bench = Bench(_filmed(mechanism), progress)
        except InputError as error:
            # The designer has to see the parts to put them right.
            instance = Instance(Rig(mechanism), mechanism.values(values))
            empty = np.empty(0, dtype=np.intp)
            still = Motion(np.empty(0), empty, {part.name: np.empty(0) for part in mechanism.parts})
            return Exhibit(mechanism, instance, still, empty, PartsDrawing(mechanism, instance, still), (), str(error))
        instance = bench.instance(values, progress)
        motion = bench.trial(instance, stepped=True).run.motion
        for pair in mechanism.pairs:  # Any part may be pushed, so each pair is worked out from both sides now.
            for one, other in (pair, pair[::-1]):
                if mechanism.parts[mechanism.index(other)].motion != "fixed":
                    instance.free_intervals(one, 0.0, other)
        found = spaces(bench, values, zones, progress)
        drawings = tuple(SpaceDrawing.of(mechanism, instance, space, motion) for space in found)
    except CancelledError:
        return None
    if progress.cancelled:
        return None
    parts = PartsDrawing(mechanism, instance, motion)
    return Exhibit(mechanism, instance, motion, _steps(mechanism, motion), parts, drawings)
