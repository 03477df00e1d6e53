"""The exchange method: fit a small sample exactly, and take in the points that stick out, until none does.

No fit to all the points can be better than the best fit to some of them, so the last one is the global optimum.
"""

from collections.abc import Callable

import numpy as np

from workbench.core.arrays import Floats
from workbench.form.fits.cloud import Cloud, some_of

_POOL = 4_000  # Most rounds look only at so many points, which stay in the cache.


def normal_by_exchange(
    cloud: Cloud, sample: Floats, best: Callable[[Floats], Floats], *, most: int, both_sides: bool = True
) -> tuple[Floats, Floats]:
    """The normal (3,) that `best` gives for a sample (3, k) that no other point lies beyond, and that sample.

    Unless `both_sides` count, only the points below the sample do. The sample may grow to `most` points.
    """
    pool = cloud.points[:, some_of(cloud.count, _POOL)]
    while True:
        cloud.check_cancel()
        normal = best(sample)
        reached = normal @ sample
        low, high = reached.min() - cloud.slack / 2, reached.max() + cloud.slack / 2 if both_sides else np.inf
        spoilers = _furthest_out(pool, normal @ pool, low, high)
        if not spoilers.size and cloud.count > _POOL:
            heights = normal @ cloud.points
            spoilers = _furthest_out(cloud.points, heights, low, high)
            beyond = np.flatnonzero((heights < low) | (heights > high))
            pool = np.concatenate([pool, cloud.points[:, beyond[some_of(len(beyond), _POOL)]]], axis=1)
        if not spoilers.size:
            return normal, sample
        sample = np.concatenate([sample, spoilers], axis=1)
        if sample.shape[1] > most:
            raise cloud.error(
                "the points are so far from a plane that countless planes fit them equally badly. "
                "If they belong to several faces, name each point's face in a column headed feature."
            )


def _furthest_out(points: Floats, heights: Floats, low: float, high: float) -> Floats:
    extremes = np.array([heights.argmin(), heights.argmax()])
    return points[:, extremes[[heights[extremes[0]] < low, heights[extremes[1]] > high]]]
