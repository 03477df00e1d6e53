"""The drive's cycle, cut into stretches."""

from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Flags, Floats, Indexes
from workbench.mechanism.batches import spread

NO_SAMPLE = -1


@dataclass(frozen=True)
class Stretches:
    """In the order of the cycle, the drive goes from each `start` to its `end`, in radians or part sizes.

    In the first, the parts are put together. A station has no length: there the limits are read, for the schedule's
    `sample`. `origin` is the stretch of the first cutting that each lies in.
    """

    start: Floats
    end: Floats
    sample: Indexes
    origin: Indexes

    @classmethod
    def of(cls, start: float, targets: Floats, longest: float) -> "Stretches":
        """From `start` to each of `targets` in turn, with a station at each."""
        rows = [(start, start, NO_SAMPLE)]
        for sample, target in enumerate(targets.tolist()):
            cuts = np.linspace(rows[-1][1], target, int(np.ceil(abs(target - rows[-1][1]) / longest)) + 1).tolist()
            rows += [(cuts[at], cuts[at + 1], NO_SAMPLE) for at in range(len(cuts) - 1)]
            rows.append((target, target, sample))
        table = np.array(rows).T
        return cls(table[0], table[1], table[2].astype(np.intp), np.arange(len(rows)))

    def __len__(self) -> int:
        return len(self.start)

    @property
    def ranges(self) -> Floats:
        """The least and the greatest value of the drive, (2, n)."""
        return np.sort([self.start, self.end], axis=0)

    @property
    def lengths(self) -> Floats:
        return np.abs(self.end - self.start)

    def split(self, chosen: Flags, pieces: int) -> tuple["Stretches", Indexes]:
        """With the `chosen` ones in so many pieces, and the stretch that each new one was part of."""
        counts = np.where(chosen, pieces, 1)
        parent, number = spread(counts)
        start, end = self.start[parent], self.end[parent]
        cuts = [start + (end - start) * (number + side) / counts[parent] for side in (0, 1)]
        cuts[1] = np.where(number + 1 == counts[parent], end, cuts[1])
        return Stretches(cuts[0], cuts[1], self.sample[parent], self.origin[parent]), parent
