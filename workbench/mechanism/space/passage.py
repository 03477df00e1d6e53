"""One part's way through a pair's free space, a cell at a time, in plain floats."""

import math
from collections.abc import Callable

import numpy as np

from workbench.mechanism.precision import NOISE, SAME_EVENT, TOUCH
from workbench.mechanism.space.cells import STOP, Cells

# A value that comes from the other part's view of the pair may be off by the spread of one event, and next to an
# upright curve by TOUCH.
_NEARBY = 5 * SAME_EVENT

Track = Callable[[float], float]


class PlacedCell:
    """A cell, in the turn of each part where the mechanism now is."""

    __slots__ = ("_a", "_ceiling", "_floor", "_interval", "cell", "left", "right", "rise", "shift")

    def __init__(self, cell: int, ends: tuple[float, float], shift: float, floor: Track, ceiling: Track) -> None:
        self.cell, self.shift, self.rise = cell, shift, 0.0
        self.left, self.right = ends[0] + shift, ends[1] + shift
        self._floor, self._ceiling = floor, ceiling
        self._a, self._interval = math.nan, (0.0, 0.0)

    def interval(self, a: float) -> tuple[float, float]:
        """The lowest and highest free value of the other part."""
        if a != self._a:
            inside = (self.left if a < self.left else self.right if a > self.right else a) - self.shift
            low, high = self._floor(inside), self._ceiling(inside)
            self._a, self._interval = a, (low, high) if low <= high else ((low + high) / 2, (low + high) / 2)
        return self._interval[0] + self.rise, self._interval[1] + self.rise


class Passage:
    """Finds the cell that a configuration is in, and remembers the last."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._tracks: dict[tuple[int, float], Track] = {}
        self._last: PlacedCell | None = None
        self._middle = (cells.left + cells.right) / 2
        low, high = cells.corners
        self._bottom, self._height = low.min(axis=0) - 100 * TOUCH, high.max(axis=0) - low.min(axis=0) + 200 * TOUCH

    def _track(self, piece: int, stop: float, lift: float) -> Track:
        if piece == STOP:
            level = math.copysign(math.inf, stop) if self.cells.mover.wraps else stop
            return lambda _: level
        if (piece, lift) not in self._tracks:
            pieces = self.cells.pieces
            left, right = float(pieces.left[piece]), float(pieces.right[piece])
            side, reference = float(pieces.side[piece]), float(pieces.reference[piece])
            root = pieces.equations.track(int(pieces.contact[piece]), side, reference)
            self._tracks[piece, lift] = lambda a: root(left if a < left else right if a > right else a) + lift
        return self._tracks[piece, lift]

    def cell_at(self, a: float, b: float, way: float) -> PlacedCell | None:
        """The cell that holds (a, b) and goes on from it in `way`, 1 or -1. If `way` is 0, any that holds it."""
        last, ahead = self._last, a + way * NOISE * max(1.0, abs(a))
        if last is not None and last.left <= ahead <= last.right:
            low, high = last.interval(a)
            if low - TOUCH <= b <= high + TOUCH:
                return last
        found = self._search(a, b, ahead, 0.0, 0.0)
        for blur in (_NEARBY, TOUCH):
            found = found or self._search(a, b, ahead + way * blur / 2, blur / (2 if way else 1), _NEARBY)
        self._last = found or last
        return found

    def _search(self, a: float, b: float, ahead: float, reach: float, blur: float) -> PlacedCell | None:
        cells = self.cells
        wraps, period = cells.mover.wraps, cells.mover.period
        shifts = cells.holder.period * cells.holder.wraps * np.rint((ahead - self._middle) / cells.holder.period)
        above = (b - self._bottom) % period if wraps else np.abs(b - self._bottom)
        near = (
            (cells.left + shifts <= ahead + reach) & (cells.right + shifts >= ahead - reach) & (above <= self._height)
        )
        best, least = None, TOUCH
        for cell in near.nonzero()[0].tolist():
            floor = self._track(int(cells.floor[cell]), cells.mover.low, 0.0)
            ceiling = self._track(int(cells.ceiling[cell]), cells.mover.high, float(cells.lift[cell]))
            placed = PlacedCell(
                cell, (float(cells.left[cell]), float(cells.right[cell])), float(shifts[cell]), floor, ceiling
            )
            (low, high), (other_low, other_high) = placed.interval(a + blur), placed.interval(a - blur)
            low, high = min(low, other_low), max(high, other_high)
            if wraps and math.isfinite(low):
                placed.rise = period * round((b - (low + high) / 2) / period)
            outside = max(low + placed.rise - b, b - high - placed.rise)
            if outside < least:
                best, least = placed, outside
        return best

    def reaches(self, placed: PlacedCell, floor: bool, b: float) -> float | None:
        """The value of a at which the cell's floor or ceiling stands at `b`; None if it is level."""
        pieces = self.cells.pieces
        piece = int((self.cells.floor if floor else self.cells.ceiling)[placed.cell])
        if piece == STOP or not pieces.lean[piece]:
            return None
        if (piece, math.inf) not in self._tracks:
            contact, middle = int(pieces.contact[piece]), float(pieces.left[piece] + pieces.right[piece]) / 2
            self._tracks[piece, math.inf] = pieces.equations.swapped().track(contact, float(pieces.lean[piece]), middle)
        lift = placed.rise + (0.0 if floor else float(self.cells.lift[placed.cell]))
        return self._tracks[piece, math.inf](b - lift) + placed.shift
