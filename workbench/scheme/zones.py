"""Tolerance zones as results: outline, area, and each dimension's share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import Plane, hull_of, pairs
from workbench.scheme.model import ROUNDING, Dimension, Scheme, positions
from workbench.scheme.spread import COLUMNS, ROWS, Carry, Spread, area_of, outline_of, shares_of, summed
from workbench.scheme.steps import Step


@dataclass(frozen=True)
class Contributor:
    """A dimension of `target`, and its `share` from 0 to 1. `index` is its dependency's index and its own.

    The index is None for a length or direction held exact, through which the cascade carries its references' zones.
    """

    target: str
    dimension: Dimension
    index: tuple[int, int] | None
    share: float


class Causes:
    """Names the dimension behind each column."""

    def __init__(self, scheme: Scheme, steps: Sequence[Step]) -> None:
        self._scheme, self._steps = scheme, steps

    def contributors(self, columns: Indexes, shares: Floats, most: int | None = None) -> tuple[Contributor, ...]:
        rows, where = np.unique(columns - columns % COLUMNS + columns % ROWS, return_inverse=True)
        shares = np.bincount(where, shares, len(rows)).astype(float)
        largest = np.argsort(-shares.round(12), kind="stable")[:most]
        return tuple(self._named(int(rows[at]), float(shares[at])) for at in largest if shares[at] > ROUNDING)

    def _named(self, column: int, share: float) -> Contributor:
        step = self._steps[column // COLUMNS]
        row = step.rows[column % COLUMNS]
        if row.origin is None:
            return Contributor(step.target, row.dimension, None, share)
        dependency = self._scheme.dependencies[row.origin[0]]
        return Contributor(dependency.target, dependency.dimensions[row.origin[1]], row.origin, share)


@dataclass(frozen=True, eq=False, repr=False)
class Zone:
    """Where a feature can lie. Its figures are worked out when first asked for, since a large scheme has millions."""

    _ends: Sequence[tuple[complex, Spread]]
    _causes: Causes

    def __repr__(self) -> str:
        return f"Zone(area={self.area:g})"

    @cached_property
    def area(self) -> float:
        if len(self._ends) == 1:
            return area_of(self._ends[0][1].generators)
        return hull_area(*self._ends)

    @property
    def vertices(self) -> Floats:
        """The corners counterclockwise, (n, 2), absolute. An exact point has one, and a zone that is a line two."""
        corners = _corners(self._ends)
        return pairs(self._ends[0][0] + (corners if len(self._ends) == 1 else hull_of(corners)[0]))

    @cached_property
    def reach(self) -> float:
        """The farthest that the point, or either end, can lie from its nominal position."""
        return max(float(abs(outline_of(spread)).max()) for _, spread in self._ends)

    def contributors(self, most: int | None = None) -> tuple[Contributor, ...]:
        """The dimensions by falling share of the area, or only the `most` largest. The shares of all add up to 1.

        A segment's are those of its ends, weighted by the size of each end's zone.
        """
        spreads = [spread for _, spread in self._ends]
        sizes = np.array([abs(spread.generators).sum() for spread in spreads])
        weights = sizes / sizes.sum() if sizes.any() else sizes
        shares = [weight * shares_of(spread.generators) for weight, spread in zip(weights, spreads, strict=True)]
        columns = np.concatenate([spread.columns for spread in spreads])
        return self._causes.contributors(columns, np.concatenate(shares), most)


def _corners(ends: Sequence[tuple[complex, Spread]]) -> Plane:
    """Of each end's zone, from the first end's nominal position."""
    return np.concatenate([outline_of(spread) + (nominal - ends[0][0]) for nominal, spread in ends])


def hull_area(*ends: tuple[complex, Spread]) -> float:
    return hull_of(_corners(ends))[1]


def zones_of(scheme: Scheme, spreads: Mapping[str, Spread], causes: Causes) -> dict[str, Zone]:
    """The zone of every feature whose points are among `spreads`."""
    at = positions(scheme)
    return {
        name: Zone([(at[end], spreads[end]) for end in scheme.ends(name)], causes)
        for name in (*scheme.points, *scheme.segments)
        if all(end in spreads for end in scheme.ends(name))
    }


def seen_from(scheme: Scheme, spreads: Mapping[str, Spread], feature: str, point: str) -> Spread:
    """A point's spread with `feature` held still: a point by shifting, a segment by its first end and its direction."""
    at = positions(scheme)
    first, *second = scheme.ends(feature)
    parts = [spreads[point], Carry(-1, 0).of(spreads[first])]
    if second:
        run, arm = at[second[0]] - at[first], at[point] - at[first]
        stretch = summed([spreads[second[0]], parts[1]])
        parts.append(Carry(-arm / run / 2, arm / run.conjugate() / 2).of(stretch))
    shift, columns, generators = summed(parts)
    # What cancels leaves rounding, which must not pass for a tiny zone with contributors.
    kept = abs(generators) > ROUNDING / 1000 * max(abs(part.generators).max(initial=0) for part in parts)
    return Spread(shift, columns[kept], generators[kept])
