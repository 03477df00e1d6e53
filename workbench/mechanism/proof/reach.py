"""The values that a part can have along the cycle, in any instance that has not jammed yet.

A part that is not sprung moves only while a contact pushes it, and then lies in that contact's range. No part passes
through a blocked range. Both hold whatever else the part does, so the result is a bound and no simulation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Flags, Floats, Indexes
from workbench.mechanism.proof.blocked import Blocked
from workbench.mechanism.proof.followers import Follower
from workbench.mechanism.proof.touches import Touches

Range = tuple[float, float]


@dataclass(frozen=True)
class Reach:
    """For each stretch, the part's least and greatest value (2, n): on `entry`, `within` it, and on `exit`.

    `sources` (2, n) are the stretches that last moved those of the exit. A stretch is `lost` if nothing was left.
    """

    entry: Floats
    within: Floats
    exit: Floats
    sources: Indexes
    lost: Flags


def _by_stretch(stretch: Indexes, low: Floats, high: Floats, count: int) -> Iterator[list[Range]]:
    order = np.lexsort([low, stretch])
    ranges = list(zip(low[order].tolist(), high[order].tolist(), strict=True))
    cuts = np.searchsorted(stretch[order], np.arange(count + 1)).tolist()
    return (ranges[cuts[at] : cuts[at + 1]] for at in range(count))


def _pushed(low: float, high: float, ups: list[Range], downs: list[Range], bottom: float, top: float) -> Range:
    """The range, grown by each contact that can push from within it."""
    while True:
        before = low, high
        for start, end in ups:
            if start <= high < end:
                high = min(end, top)
        for start, end in reversed(downs):
            if start < low <= end:
                low = max(start, bottom)
        if (low, high) == before:
            return before


def _trimmed(low: float, high: float, blocked: list[Range], bottom: float, top: float) -> tuple[float, ...]:
    """The range without blocked ends, and the blocked places next below and above it. If nothing is left, NaN."""
    for start, end in blocked:
        low = end if start < low < end else low
    for start, end in reversed(blocked):
        high = start if start < high < end else high
    if low > high:
        return math.nan, math.nan, bottom, top
    for start, end in blocked:
        bottom = max(bottom, end) if end <= low else bottom
        top = min(top, start) if start >= high else top
    return low, high, bottom, top


def _assembled(seed: Range, ups: list[Range], downs: list[Range], bottom: float, top: float) -> Range:
    """A part is put at the free value nearest to `seed[0]`. One lies within its contacts' push, on either side."""
    near, far = seed
    low, high = _pushed(min(near, far), max(near, far), ups, downs, bottom, top)
    farthest = max(near - low, high - near)
    return max(near - farthest, bottom), min(near + farthest, top)


def _resting(low: float, high: float, way: int, supports: list[Range]) -> Range:
    """A sprung part lies on one of its `supports`."""
    met = [(start, end) for start, end in supports if start <= high and end >= low]
    if not met:
        return low, high
    return (low, min(high, max(end for _, end in met))) if way < 0 else (max(low, met[0][0]), high)


def reach_of(
    follower: Follower, touches: Touches, closing: Flags, blocked: Blocked, bounds: Floats, seed: Range, still: Flags
) -> Reach:
    """`closing` marks the rows that the holder can press. `bounds` (2, n) are known to hold the part already.

    In a stretch that is `still`, nothing moves.
    """
    count, (least, most) = bounds.shape[1], touches.mover_rate.T

    def ranges(rows: Flags) -> Iterator[list[Range]]:
        rows = rows & touches.live
        return _by_stretch(touches.stretch[rows], touches.low[rows], touches.high[rows], count)

    columns = (
        ranges(closing & (most >= 0)),
        ranges(closing & (least <= 0)),
        ranges((most >= 0 if follower.rests < 0 else least <= 0) & bool(follower.rests)),
        _by_stretch(blocked.stretch, blocked.low, blocked.high, count),
        *bounds.tolist(),
    )
    rows, window, sources = [], seed, (0, 0)
    for at, (ups, downs, supports, solid, lowest, highest) in enumerate(zip(*columns, strict=True)):
        entry = window = _assembled(seed, ups, downs, lowest, highest) if at == 0 else window
        clipped = min(max(entry[0], lowest), highest), max(min(entry[1], highest), lowest)
        low, high, bottom, top = _trimmed(*clipped, solid, lowest, highest)
        if lost := math.isnan(low):
            low, high = clipped
        if at and follower.drifts:
            low, high = bottom if -1 in follower.drifts else low, top if 1 in follower.drifts else high
        within = window = _pushed(low, high, ups, downs, bottom, top)
        if at and follower.rests:
            window = _resting(*within, follower.rests, supports)
        sources = sources[0] if window[0] == entry[0] else at, sources[1] if window[1] == entry[1] else at
        rows.append((*entry, *(window if still[at] else within), *window, *sources, lost))
    table = np.array(rows).T
    return Reach(table[:2], table[2:4], table[4:6], table[6:8].astype(np.intp), table[8].astype(bool))
