"""The exact, nonlinear geometry: many parts at once, each built step by step from its own values of the dimensions."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import Plane, cross, dot
from workbench.core.progress import Progress
from workbench.scheme.model import Scheme, Stage, positions
from workbench.scheme.plan import root_points
from workbench.scheme.spread import COLUMNS
from workbench.scheme.steps import Step

_NEWTON_STEPS = 25  # Three or four do, but next to a pose where two dimensions touch it takes many more.
_SETTLED = 1e-10  # of the part's size: far above rounding, and far below any tolerance
_BATCH_VALUES = 2_000_000  # Keeps one batch of parts within about 50 MB.
_BATCH_PARTS = 10_000


class Builder:
    """A draw has one row for each row of each step, and a column a part: -1 is the lower limit, and +1 the upper."""

    def __init__(self, scheme: Scheme, steps: Sequence[Step], progress: Progress[Stage]) -> None:
        self._steps, self._progress = steps, progress
        at = positions(scheme)
        origin = next(iter(at.values()))
        # Parts are built about their own origin, so that a drawing far from zero loses no digits.
        self.nominal = {name: point - origin for name, point in at.items()}
        self.size = max(map(abs, self.nominal.values())) or 1.0
        self._roots = root_points(scheme)
        self._firsts = np.cumsum([0, *(len(step.rows) for step in steps)])
        self.rows = int(self._firsts[-1])
        self.batch = min(_BATCH_VALUES // max(self.rows, 1), _BATCH_PARTS)

    def rows_of(self, columns: Indexes) -> Indexes:
        """The rows of a draw that belong to a spread's columns."""
        rows: Indexes = self._firsts[columns // COLUMNS] + columns % COLUMNS
        return rows

    def batches(self, count: int) -> Iterator[int]:
        for start in range(0, count, self.batch):
            yield min(self.batch, count - start)

    def build(self, draw: Floats) -> dict[str, Plane] | None:
        """Each point in each part, NaN where its dimensions do not meet. None if cancelled."""
        built = {name: np.full(draw.shape[1], self.nominal[name]) for name in self._roots}
        with np.errstate(all="ignore"):
            for step, first in zip(self._steps, self._firsts, strict=False):
                if self._progress.cancelled:
                    return None
                offsets = step.middles[:, None] + step.halves[:, None] * draw[first : first + len(step.rows)]
                self._place(step, offsets, built)
        return built

    def _place(self, step: Step, offsets: Floats, built: dict[str, Plane]) -> None:
        wanted = np.array(step.nominals)[:, None] + offsets
        for row, slopes in enumerate(step.slopes):
            for name in slopes.keys() - step.places:
                offsets[row] -= dot(slopes[name], built[name] - self.nominal[name])
        for name, move in zip(step.places, step.moves @ offsets, strict=True):
            built[name] = self.nominal[name] + move
        if all(gauge.measure in ("dx", "dy") for gauge in step.gauges):
            return
        hand = np.linalg.det(np.ascontiguousarray(step.moves.T).view(np.float64))
        for _ in range(_NEWTON_STEPS):
            moves, determinant = _correction(step, wanted, built)
            for name, move in zip(step.places, moves, strict=True):
                built[name] = built[name] - move
            unsettled = np.max([dot(move, move) for move in moves], axis=0) > (_SETTLED * self.size) ** 2
            if not unsettled.any():
                break
        # A solution of the other hand is the mirror image, not this part.
        lost = unsettled | ~(determinant * hand > 0)
        for name in step.places:
            built[name][lost] = complex(np.nan, np.nan)


def _correction(step: Step, wanted: Floats, built: dict[str, Plane]) -> tuple[list[Plane], Any]:
    """One step of Newton's method for every part, and the determinant of each part's slopes."""
    readings = [gauge.read(built) for gauge in step.gauges]
    excess = [gauge.excess(value, goal) for gauge, (value, _), goal in zip(step.gauges, readings, wanted, strict=True)]
    if len(step.places) == 1:
        first, second = (slopes[step.places[0]] for _, slopes in readings)
        determinant = cross(first, second)
        return [(first * excess[1] - second * excess[0]) * (1j / determinant)], determinant
    slopes_by_part = np.zeros((wanted.shape[1], 4, 2), dtype=complex)
    for row, (_, slopes) in enumerate(readings):
        for slot, name in enumerate(step.places):
            slopes_by_part[:, row, slot] = slopes.get(name, 0)
    matrices = slopes_by_part.view(np.float64)
    determinant = np.linalg.det(matrices)
    matrices[~(abs(determinant) > 0)] = np.eye(4)
    solved = np.linalg.solve(matrices, np.stack(excess, axis=1)[..., None])[..., 0]
    return [solved[:, 0] + 1j * solved[:, 1], solved[:, 2] + 1j * solved[:, 3]], determinant
