"""The exact, nonlinear geometry: many parts at once, each built step by step from its own values of the dimensions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import Plane, cross, dot
from workbench.core.progress import Progress, check_cancel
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

    def leading_to(self, points: Iterable[str]) -> list[int]:
        """The steps that `points` depend on, in order."""
        needed, steps = set(points), []
        for index, step in reversed(list(enumerate(self._steps))):
            if not needed.isdisjoint(step.places):
                needed.update(step.needs)
                steps.append(index)
        return steps[::-1]

    def build(self, draw: Floats, only: Sequence[int] | None = None) -> dict[str, Plane]:
        """Each point in each part, NaN where its dimensions do not meet.

        With `only`, just the points of those steps are built.
        """
        built = {name: np.full(draw.shape[1], self.nominal[name]) for name in self._roots}
        with np.errstate(all="ignore"):
            for index in range(len(self._steps)) if only is None else only:
                step, first = self._steps[index], self._firsts[index]
                check_cancel(self._progress)
                offsets = step.middles[:, None] + step.halves[:, None] * draw[first : first + len(step.rows)]
                self._place(step, offsets, built)
        return built

    def rates(self, built: Mapping[str, Plane], slopes: Mapping[str, Plane], only: Sequence[int]) -> Floats:
        """How fast a reading changes with each row of the draw, at the parts `built`.

        `slopes` are the reading's for its own points. They are passed back through the steps `only`, last first.
        """
        parts = len(next(iter(built.values())))
        rates = np.zeros((self.rows, parts))
        felt: dict[str, Plane] = defaultdict(lambda: np.zeros(parts, dtype=complex), slopes)
        with np.errstate(all="ignore"):
            for index in reversed(only):
                check_cancel(self._progress)
                step, first = self._steps[index], self._firsts[index]
                rows = [gauge.read(built)[1] for gauge in step.gauges]
                if len(step.places) == 1:
                    one, other, own = (each[step.places[0]] for each in (*rows, felt))
                    pulls = np.array([cross(own, other), cross(one, own)]) / cross(one, other)
                else:
                    matrices = _matrices(step, rows, parts)[0].transpose(0, 2, 1)
                    ends = np.column_stack([felt[name] for name in step.places]).view(np.float64)
                    pulls = np.linalg.solve(matrices, ends[..., None])[..., 0].T
                rates[first : first + len(rows)] = pulls * step.halves[:, None]
                for pull, row in zip(pulls, rows, strict=True):
                    for name in row.keys() - step.places:
                        felt[name] = felt[name] - pull * row[name]
        return np.nan_to_num(rates, copy=False, posinf=0.0, neginf=0.0)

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
    matrices, determinant = _matrices(step, [slopes for _, slopes in readings], wanted.shape[1])
    solved = np.linalg.solve(matrices, np.stack(excess, axis=1)[..., None])[..., 0]
    return [solved[:, 0] + 1j * solved[:, 1], solved[:, 2] + 1j * solved[:, 3]], determinant


def _matrices(step: Step, rows: Sequence[Mapping[str, Any]], parts: int) -> tuple[Floats, Floats]:
    """(parts, 4, 4): the rows' slopes for a segment's two ends, and the determinants. Every matrix can be solved."""
    slopes_by_part = np.zeros((parts, 4, 2), dtype=complex)
    for row, slopes in enumerate(rows):
        for slot, name in enumerate(step.places):
            slopes_by_part[:, row, slot] = slopes.get(name, 0)
    matrices = slopes_by_part.view(np.float64)
    determinant = np.linalg.det(matrices)
    matrices[~(abs(determinant) > 0)] = np.eye(4)
    return matrices, determinant
