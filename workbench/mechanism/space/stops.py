"""Where free space meets the ends of its axes, which are the parts' stops."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.mechanism.precision import TOUCH
from workbench.mechanism.space.boundary import Stretch
from workbench.mechanism.space.cells import STOP, Cells


class ChainEnd(NamedTuple):
    """A contact curve that ends on the lower or `upper` stop of the holder (`axis` 0) or the mover (1).

    It `pinches` if it faces the stop or stands square to it, so that free space ends there. Otherwise the stop takes
    over from it, and free space goes on.
    """

    axis: int
    upper: bool
    pinches: bool


def chain_ends(cells: Cells, loop: Sequence[Stretch]) -> Iterator[ChainEnd]:
    """Each place where a loop of the boundary goes from a contact to a stop, or back."""
    for one, other in zip(loop, [*loop[1:], loop[0]], strict=True):
        if (one.piece == STOP) != (other.piece == STOP):
            stop, contact = (one, other) if one.piece == STOP else (other, one)
            # With free space on the left, the boundary runs up the holder's upper stop and back along the mover's.
            if stop.a0 == stop.a1:
                axis, upper = 0, stop.a0 > (cells.holder.low + cells.holder.high) / 2
                along = (contact.b1 - contact.b0) * (1 if upper else -1)
            else:
                axis, upper = 1, stop.a1 < stop.a0
                along = (contact.a1 - contact.a0) * (-1 if upper else 1)
            yield ChainEnd(axis, upper, along < TOUCH)


def stop_places(cells: Cells) -> tuple[Indexes, Floats]:
    """The region and the middle (n, 2) of each side of a cell that lies on a stop. The longest come first."""
    (low, high), regions = cells.corners, cells.regions
    middle, width = (cells.left + cells.right) / 2, cells.right - cells.left
    found = [np.empty((4, 0))]
    if not cells.mover.wraps:
        for piece, b in ((cells.floor, low[0]), (cells.ceiling, high[0])):
            found.append(np.stack([width, regions, middle, b])[:, piece == STOP])
    if not cells.holder.wraps:
        ends = (cells.left, cells.first == 0), (cells.right, cells.last == len(cells.events) - 1)
        for (a, on), bottom, top in zip(ends, low, high, strict=True):
            found.append(np.stack([top - bottom, regions, a, (bottom + top) / 2])[:, on])
    table = np.concatenate(found, axis=1)
    table = table[:, np.argsort(-table[0], kind="stable")]
    return table[1].astype(np.intp), table[2:].T
