"""Work on arrays whose rows differ in length, a bounded amount at a time."""

from collections.abc import Iterator

import numpy as np

from workbench.core.arrays import Indexes

# The most items in one array of a batch, which keeps it in the processor's cache and memory small.
BATCH = 200_000


def spread(counts: Indexes) -> tuple[Indexes, Indexes]:
    """For counts [2, 1]: the owners [0, 0, 1], and the numbers [0, 1, 0] within each."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def batches(counts: Indexes, most: int = BATCH) -> Iterator[slice]:
    """Runs of items whose `counts` add up to about `most`."""
    total, start = np.cumsum(counts), 0
    while start < len(counts):
        stop = max(int(np.searchsorted(total, total[start] - counts[start] + most, side="right")), start + 1)
        yield slice(start, stop)
        start = stop
