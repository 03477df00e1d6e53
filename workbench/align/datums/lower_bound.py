"""Cells of poses, and the holes that are lost in each: the lower bound of the search.

Each requirement has cells of its own, so the work grows with the sum of the requirements and not with their product.
No error changes faster than its point moves. So a zone that is further out at a cell's center than its point can
move in the cell is lost there, and one that is as far inside is safe. A rework that saves the part holds the lost
holes of one cell of every requirement.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.align.datums.fit import NOTHING, Fitter
from workbench.align.datums.zones import Zones
from workbench.align.fit.budget import Budget
from workbench.align.fit.problem import Rework, turn_rates
from workbench.core.arrays import Flags, Floats, Indexes, run_starts
from workbench.core.plane import Plane

_PAIRS_AT_ONCE = 200_000  # Of a cell and a zone. More would only leave the processor's cache.
_CUT_SHARE = 0.6  # A side is halved if it moves the points by this share of what the coarsest side does.
_MOST_COMPARED = 4_000_000  # Pairs of cells of two requirements.


@dataclass(frozen=True, eq=False)
class Cells:
    """Boxes of one size in the angle and the shifts of one requirement. Only `holes` differ from cell to cell.

    The holes `forced` are lost in every cell, and all the others safe. The gauge counts as holes that are barred.
    A cell with no open hole is not divided any more.
    """

    fitter: Fitter
    zones: Zones  # sorted by hole
    forms: Plane  # (pieces, zones, terms)
    speeds: Floats  # (zones,) how fast each point moves with the angle
    centers: Floats  # (cells, 1 + shifts)
    half: Floats  # (1 + shifts,)
    holes: Indexes  # (k,) rows; -1 for the gauge
    lost: Flags  # (cells, k)
    out: Flags  # (cells, k) at the center
    open: Flags  # (cells, k) neither lost nor safe
    forced: Rework

    @classmethod
    def of(cls, fitter: Fitter) -> "Cells":
        """One cell that holds every pose. A region that hangs from another hole is left to the exact fits."""
        zones, motion = fitter.zones.only(fitter.zones.origin < 0), fitter.motion
        zones = zones.with_columns(hole=np.where(zones.hard, -1, zones.hole))
        zones = zones.only(np.argsort(zones.hole, kind="stable"))
        forms = np.array([zones.forms(piece) for piece in motion.pieces()])
        low, high = max(motion.window[0], -math.pi), min(motion.window[1], math.pi)
        centers = np.array([[(low + high) / 2, *[0.0] * len(motion.axes)]])
        half = np.array([(high - low) / 2, *[fitter.extent] * len(motion.axes)])
        holes, none = np.unique(zones.hole), np.zeros((0, 0), dtype=bool)
        whole = cls(
            fitter, zones, forms, turn_rates(forms).max(axis=0), centers, half, holes, none, none, none, NOTHING
        )
        return replace(whole, **whole._look(centers, half))

    def __len__(self) -> int:
        return len(self.centers)

    @property
    def divisible(self) -> Flags:
        return np.asarray(self.open[:, self.holes >= 0].any(axis=1))

    @property
    def coarseness(self) -> float:
        """How far a point can move within a cell."""
        return float(self._sides().max()) if self.divisible.any() else 0.0

    def _sides(self) -> Floats:
        return np.array([self.half[0] * float(self.speeds.mean()), *self.half[1:]])

    def _look(self, centers: Floats, half: Floats) -> dict[str, Any]:
        """The fields `lost`, `out` and `open` of cells with these centers."""
        zones, starts = self.zones, np.flatnonzero(run_starts(self.zones.hole))
        play = self.speeds * min(half[0], 2.0) + float(np.linalg.norm(half[1:]))
        angles = centers[:, 0]
        terms = np.column_stack((np.cos(angles), np.sin(angles), np.ones(len(angles)), centers[:, 1:]))
        pieces = np.searchsorted(self.fitter.motion.breaks, angles, side="right")
        lost, out, unsafe = np.zeros((3, len(centers), len(starts)), dtype=bool)
        step = max(_PAIRS_AT_ONCE // max(len(zones), 1), 1)
        for piece, forms in enumerate(self.forms if len(zones) else ()):
            cells = np.flatnonzero(pieces == piece)
            for some in (cells[first : first + step] for first in range(0, len(cells), step)):
                offsets = (terms[some] @ np.ascontiguousarray(forms.T).view(float)).view(complex)
                errors = zones.errors(offsets) - self.fitter.noise
                for flags, bound in ((lost, play), (out, 0.0), (unsafe, -play)):
                    beyond = errors > bound
                    flags[some] = (
                        beyond if len(starts) == len(zones) else np.logical_or.reduceat(beyond, starts, axis=1)
                    )
        return {"lost": lost, "out": out, "open": unsafe & ~lost}

    def divided(self, budget: Budget) -> "Cells":
        """With the coarsest sides of every cell that has an open hole halved."""
        sides, divisible = self._sides(), self.divisible
        cut = sides >= _CUT_SHARE * sides.max()
        half = np.where(cut, self.half / 2, self.half)
        steps = np.array(
            list(product(*([-size, size] if halved else [0.0] for size, halved in zip(half, cut, strict=True))))
        )
        centers = (self.centers[divisible, None] + steps).reshape(-1, len(half))
        budget.spend(250 + len(centers) * (len(self.zones) + 20) / 50)
        budget.cells += len(centers)
        flags, kept = self._look(centers, half), ~divisible
        flags = {name: np.vstack((getattr(self, name)[kept], values)) for name, values in flags.items()}
        return replace(self, centers=np.vstack((self.centers[kept], centers)), half=half, **flags)

    def only(self, cells: Flags | Indexes) -> "Cells":
        return replace(
            self, centers=self.centers[cells], lost=self.lost[cells], out=self.out[cells], open=self.open[cells]
        )

    def tidied(self) -> "Cells":
        """Without the cells and the holes that can tell nothing new."""
        cells, closed = self, ~self.divisible
        if closed.any():
            # One cell with nothing open stands for all that lose the same holes.
            _, first, kind = np.unique(_marks(self.lost), return_index=True, return_inverse=True)
            stands_for = np.full(len(first), -1)
            stands_for[kind[closed]] = np.flatnonzero(closed)
            cells = self.only((stands_for[kind] < 0) | (stands_for[kind] == np.arange(len(self))))
        always = cells.lost.all(axis=0)
        varies = (cells.lost | cells.open).any(axis=0) & ~always
        if varies.all():
            return cells
        zones = np.isin(cells.zones.hole, cells.holes[varies])
        return replace(
            cells,
            zones=cells.zones.only(zones),
            forms=cells.forms[:, zones],
            speeds=cells.speeds[zones],
            holes=cells.holes[varies],
            forced=cells.forced | frozenset(cells.holes[always].tolist()),
            **{name: getattr(cells, name)[:, varies] for name in ("lost", "out", "open")},
        )

    def halves(self) -> tuple["Cells", "Cells"]:
        """Two parts, each of cells that lie together."""
        lengths = self.centers * [float(self.speeds.mean()), *[1.0] * (len(self.half) - 1)]
        order = np.argsort(lengths[:, np.ptp(lengths, axis=0).argmax()], kind="stable")
        return self.only(order[: len(order) // 2]), self.only(order[len(order) // 2 :])

    def rows(self, flags: Flags) -> Rework:
        return frozenset(self.holes[flags].tolist())


def _marks(flags: Flags) -> NDArray[np.void]:
    """(cells,): values that are equal just where the rows of `flags` are."""
    packed = np.ascontiguousarray(np.packbits(np.column_stack((flags, np.zeros(len(flags), dtype=bool))), axis=1))
    return packed.view(f"V{packed.shape[1]}")[:, 0]


@dataclass(frozen=True, eq=False)
class Batch:
    """Some cells of each requirement. No rework with its poses in them costs less than `lower`."""

    cells: tuple[Cells, ...]
    lower: float = 0.0
    spent: float = 0.0  # The work that it took to get here.

    @property
    def forced(self) -> Rework:
        return NOTHING.union(*(cells.forced for cells in self.cells))

    def _weights(self, cost: Floats) -> tuple[float, list[Floats]]:
        """The cost of the forced holes, and what each requirement's other holes would add to it."""
        left, forced = cost.copy(), list(self.forced)
        left[forced] = 0.0
        return float(cost[forced].sum()), [left[cells.holes] for cells in self.cells]

    def pruned(self, cost: Floats, limit: float) -> "Batch | None":
        """Without the cells that no rework within `limit` can use. `cost` is finite, and its last is the gauge's."""
        base, weights = self._weights(cost)
        several, own = list(self.cells), []
        for index, cells in enumerate(several):
            costs = base + cells.lost @ weights[index]
            several[index] = cells.only(costs <= limit)
            own.append(costs[costs <= limit])
        lower = self.lower
        for index, cells in enumerate(several):
            least = own[index]
            for other, its in enumerate(several):
                if other != index and 0 < len(its) * len(cells) <= _MOST_COMPARED and own[other].min() > base:
                    _, mine, theirs = np.intersect1d(cells.holes, its.holes, return_indices=True)
                    twice = (cells.lost[:, mine] * weights[index][mine]) @ its.lost[:, theirs].T.astype(float)
                    least = np.maximum(least, own[index] + (own[other] - base - twice).min(axis=1))
            if not (least <= limit).any():
                return None
            several[index], own[index] = cells.only(least <= limit), own[index][least <= limit]
            lower = max(lower, float(least.min()))
        return Batch(tuple(cells.tidied() for cells in several), lower, self.spent)

    def likely(self, cost: Floats) -> Rework:
        """The holes that are out at the most promising center of each requirement."""
        rework, left = self.forced, cost.copy()
        for cells in self.cells:
            left[list(rework)] = 0.0
            rework |= cells.rows(cells.out[(cells.out @ left[cells.holes]).argmin()])
        return rework - {-1}

    def least_sets(self, cost: Floats, limit: float, most: float) -> list[Rework] | None:
        """Sets within `limit`, such that every rework in the batch holds one of them. None if there are over `most`."""
        forced = self.forced
        base, sets = float(cost[list(forced)].sum()), [NOTHING]
        for cells in self.cells:
            distinct = cells.lost[np.unique(_marks(cells.lost), return_index=True)[1]]
            if len(distinct) * len(sets) > 20 * most:
                return None
            unions = {one | other for one in sets for other in {cells.rows(flags) - forced for flags in distinct}}
            sets = list(_smallest([each for each in unions if base + float(cost[list(each)].sum()) <= limit], most))
            if len(sets) > most:
                return None
        return [each | forced for each in sets]


def _smallest(sets: Sequence[Rework], most: float) -> Iterator[Rework]:
    """Those of `sets` that hold no other, until there are more than `most`."""
    kept: list[Rework] = []
    for each in sorted(sets, key=lambda each: (len(each), sorted(each))):
        if len(kept) > most:
            return
        if not any(other <= each for other in kept):
            kept.append(each)
            yield each
