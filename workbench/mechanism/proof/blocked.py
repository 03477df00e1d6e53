"""The ranges of a part's value that are blocked throughout a stretch, in every instance.

A range that no contact enters is blocked as a whole or free as a whole, and one test of overlap tells which.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Flags, Floats, Indexes
from workbench.mechanism.proof.touches import BLUR, Table, Touches


@dataclass(frozen=True)
class Blocked(Table):
    """No instance is free strictly between `low` and `high`."""

    stretch: Indexes
    low: Floats
    high: Floats


def blocked_ranges(
    touches: Touches, stretches: Indexes, bands: Floats, overlaps: Callable[[Indexes, Floats], Flags]
) -> Blocked:
    """For `stretches`, within their `bands` (2, all stretches). `overlaps` tests any one instance at those places."""
    live = touches[touches.live]
    # Laid end to end along one axis, all stretches are sorted and searched at once.
    pitch = 2 * float(np.abs(bands).max()) + 1
    low, high = live.low + pitch * live.stretch, live.high + pitch * live.stretch
    bottom, top = bands[:, stretches] + pitch * stretches
    starts = np.concatenate([low, bottom, top])
    order = np.argsort(starts, kind="stable")
    owner = np.concatenate([live.stretch, stretches, stretches])[order]
    reached = np.maximum.accumulate(np.concatenate([high, bottom, top])[order])
    gaps = np.flatnonzero((starts[order][1:] - reached[:-1] > BLUR) & (owner[1:] == owner[:-1]))
    stretch, middle = owner[gaps], (reached[gaps] + starts[order][gaps + 1]) / 2
    solid = overlaps(stretch, middle - pitch * stretch)
    stretch, middle = stretch[solid], middle[solid]
    # Free space above a blocked place begins at a floor, and free space below it ends at a ceiling.
    floors, ceilings = low[live.mover_rate[:, 1] >= 0], high[live.mover_rate[:, 0] <= 0]
    tops, bottoms = np.sort(np.append(floors, top)), np.sort(np.append(ceilings, bottom))
    below, above = bottoms[np.searchsorted(bottoms, middle) - 1], tops[np.searchsorted(tops, middle)]
    # At the end of a band, the end itself is blocked. Elsewhere a little is given up to rounding.
    below = np.where(np.isin(below, ceilings), below - pitch * stretch + BLUR / 4, -np.inf)
    above = np.where(np.isin(above, floors), above - pitch * stretch - BLUR / 4, np.inf)
    return Blocked(stretch, below, above)
