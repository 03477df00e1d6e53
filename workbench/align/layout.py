"""A part as arrays. Every region becomes three bands, so that one formula gives the error of all four shapes."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from operator import attrgetter

import numpy as np

from workbench.align.points import Point
from workbench.align.regions import XR, Circle, Nominal, Rectangle, Region
from workbench.core.arrays import Flags, Floats, Indexes

X, Y, R = range(3)
"""The bands: limits on x, on y, and on the distance from the region's center."""

# Lengths closer than this share of the largest coordinate are equal: about a thousand roundings of a float,
# and a millionth of what a measuring machine resolves. So an error that is exactly 0 on paper conforms.
_NOISE = 2e-13


@dataclass(frozen=True, eq=False)
class Layout:
    """One row a point. An absent limit is infinite, and a `Nominal` is a circle of no size."""

    names: tuple[str, ...]
    rows: dict[str, int]
    origin: Indexes  # (n,) the origin's row, or -1
    order: Indexes  # (n,) the rows, each origin before its dependents
    offset: Floats  # (n, 2) as measured, from the origin
    measured: Floats  # (n, 2) as measured, from the main origin
    zone_center: Floats  # (n, 2) a circle's center, else zero
    low: Floats  # (n, 3) by band
    high: Floats  # (n, 3)
    nominal: Floats  # (n, 2) from the origin; in the positive lobe where there are two
    mirror: Flags  # (n, 2) the coordinate whose sign tells the lobes apart
    bonus: Floats  # (n,) on the diameter
    cost: Floats  # (n,) infinite where barred from rework
    noise: float
    frames: frozenset[str]  # the `datums` of the rows, with "" if some have none
    plain: bool  # every row has a region of its own, and none has a tilted axis

    def nominal_near(self, offsets: Floats) -> Floats:
        """(n, 2): each region's nominal position, in the lobe nearer to `offsets` from its origin."""
        return np.where(self.mirror & (offsets < 0), -self.nominal, self.nominal)

    def readings(self, offsets: Floats) -> Floats:
        """(n, 3): what each band limits, for positions at `offsets` (n, 2) from their origins."""
        away, readings = offsets - self.zone_center, np.empty((len(offsets), 3))
        readings[:, :R], readings[:, R] = offsets, np.hypot(away[:, 0], away[:, 1])
        return readings

    def errors(self, offsets: Floats, allowance: Floats | float) -> Floats:
        """(n,): the errors, with every bound moved outward by `allowance`. Those lost in the noise are zero."""
        readings = self.readings(offsets)
        errors: Floats = worst_band(np.maximum(self.low - readings, readings - self.high)) - allowance
        errors[np.abs(errors) <= self.noise] = 0.0
        return errors


def worst_band(values: Floats) -> Floats:
    """The largest of each row of `values` (n, 3). `max` along so short an axis takes ten times as long."""
    worst: Floats = np.maximum(np.maximum(values[:, X], values[:, Y]), values[:, R])
    return worst


def _bands(region: Region | Nominal) -> tuple[float, ...]:
    """The center, the three lower limits, the three upper limits and the nominal position."""
    if isinstance(region, Circle):
        return region.x, region.y, -inf, -inf, -inf, inf, inf, region.radius, region.x, region.y
    if isinstance(region, Nominal):
        return region.x, region.y, -inf, -inf, -inf, inf, inf, 0.0, region.x, region.y
    if isinstance(region, Rectangle):
        return 0, 0, region.x_min, region.y_min, -inf, region.x_max, region.y_max, inf, *region.nominal()
    if isinstance(region, XR):
        return 0, 0, region.x_min, -inf, region.r_min, region.x_max, inf, region.r_max, *region.nominal()
    return 0, 0, -inf, region.y_min, region.r_min, inf, region.y_max, region.r_max, *region.nominal()


def _columns(things: Sequence[object], *names: str) -> Floats:
    """An array is made several times faster by columns than from a list of rows."""
    table = np.empty((len(things), len(names)))
    for column, name in enumerate(names):
        table[:, column] = np.fromiter(map(attrgetter(name), things), float, len(things))
    return table


def _bands_of_circles(circles: Sequence[object]) -> Floats:
    """`_bands` of each."""
    values, bands = _columns(circles, "x", "y", "radius"), np.empty((len(circles), 10))
    bands[:, :2] = bands[:, 8:] = values[:, :2]
    bands[:, 2:5], bands[:, 5:7], bands[:, 7] = -inf, inf, values[:, 2]
    return bands


def lay_out(points: Sequence[Point]) -> Layout:
    names, regions = tuple([point.name for point in points]), [point.region for point in points]
    rows, shapes = dict(zip(names, range(len(names)), strict=True)), set(map(type, regions))
    origin = np.array([-1 if point.origin is None else rows[point.origin] for point in points], dtype=np.intp)
    offset = _columns(points, "x", "y")
    bands = _bands_of_circles(regions) if shapes == {Circle} else np.array(list(map(_bands, regions)), dtype=float)
    low, high = bands[:, 2:5], bands[:, 5:8]
    measured = summed_along_chains(origin, offset)
    depth = summed_along_chains(origin, np.ones(len(points)))
    nominal = bands[:, 8:]
    # Neither a limit that is set far off to mean "none" nor one wild reading says how large the part's numbers are.
    usual = ordinary(measured)
    drawn = max(np.abs(bands[:, :2]).max(), low.max(), -high.min())
    limits = np.abs(bands[:, 2:8])
    # A lone hole may lie at the origin, and then only its limits give a size.
    tightest = limits[limits > 0].min(initial=1.0) if len(points) == 1 else 0.0
    largest = max(np.abs(measured[usual]).max(), drawn, tightest)
    return Layout(
        names=names,
        rows=rows,
        origin=origin,
        order=np.argsort(depth, kind="stable"),
        offset=offset,
        measured=measured,
        zone_center=bands[:, :2],
        low=low,
        high=high,
        nominal=nominal,
        mirror=np.isfinite(low[:, R:]) & np.isinf(low[:, :R]),
        bonus=np.array([point.size.bonus if point.size else 0.0 for point in points], dtype=float),
        cost=np.array([point.cost if point.rework else inf for point in points], dtype=float),
        noise=_NOISE * float(largest or 1.0),
        frames=frozenset([point.datums for point in points]),
        plain=Nominal not in shapes and not any(map(attrgetter("axis"), points)),
    )


def ordinary(positions: Floats) -> Flags:
    """Which of `positions` (n, 2) are not a thousand times further from the middle than most."""
    middle = len(positions) // 2
    distances = np.abs(positions - np.partition(positions, middle, axis=0)[middle]).sum(axis=1)
    usual = np.partition(distances, middle)[middle]
    near: Flags = distances <= (1e3 * usual or np.inf)
    return near


def summed_along_chains(origin: Indexes, values: Floats) -> Floats:
    """Each row of `values` plus those of its origin, its origin's origin and so on. Each pass doubles the reach."""
    total, above = values.copy(), origin.copy()
    while (rows := np.flatnonzero(above >= 0)).size:
        total[rows] += total[above[rows]]
        above[rows] = above[above[rows]]
    return total
