"""Magnification about each nominal place, and the outlines of the regions seen through it."""

from dataclasses import dataclass

import numpy as np

from workbench.align.layout import Layout, R
from workbench.core.arrays import Floats, Indexes
from workbench.drawing.shapes import bounds_of, joined, magnification

_SAMPLED_POINTS = 200
_CIRCLE = np.exp(2j * np.pi * np.arange(48) / 48).view(float).reshape(-1, 2)
_ALONG_LOBE = (1 - np.cos(np.linspace(0, np.pi, 13))) / 2  # Closer at the ends, where a ring is steepest.


@dataclass(frozen=True, eq=False)
class Magnification:
    """Draws the position `nominal` (n, 2) from each point's origin at `centers` (n, 2), and enlarges about it.

    `room` is how large a zone may be drawn without running into its neighbors.
    """

    centers: Floats
    nominal: Floats
    factor: float
    room: float

    def seen(self, offsets: Floats, rows: Indexes | slice = slice(None)) -> Floats:
        """Where positions from the origins of `rows` are drawn. `offsets` is (rows, 2) or (rows, count, 2)."""
        centers, nominal = self.centers[rows], self.nominal[rows]
        if offsets.ndim == 3:
            centers, nominal = centers[:, None], nominal[:, None]
        return centers + self.factor * (offsets - nominal)


def half_widths(layout: Layout) -> Floats:
    """(n,): each region's radius, or half its wider band."""
    bands = np.where(np.isfinite(layout.low), layout.high - layout.low, 0).max(axis=1) / 2
    return np.where(np.isinf(layout.low).all(axis=1), layout.high[:, R], bands) + layout.bonus / 2


def magnification_for(
    centers: Floats, nominal: Floats, sizes: Floats, others: Floats, share: float = 0.11
) -> Magnification:
    """For zones of the half widths `sizes`, on a drawing that also holds the points `others`.

    A typical zone's radius is drawn as no more than that `share` of the drawing.
    """
    sizes = sizes[sizes > 0]
    typical, largest = (float(np.median(sizes)), float(sizes.max())) if len(sizes) else (0.0, 0.0)
    left, bottom, right, top = bounds_of(np.concatenate([centers, others]))
    span = max(right - left, top - bottom)
    sample = centers[:: len(centers) // _SAMPLED_POINTS + 1]
    places = centers[:, 0] + 1j * centers[:, 1]
    gaps = [np.abs(places - complex(x, y)) for x, y in sample[: max(8, 400_000 // len(centers))]]
    nearest = [apart.min() for gap in gaps if len(apart := gap[gap > 0])]
    room = min(0.45 * float(np.median(nearest)), share * span) if nearest else share * span or largest or 1.0
    factor = min(magnification(typical, room), magnification(largest, max(0.3 * span, room)))
    return Magnification(centers, nominal, factor, room)


def circles(centers: Floats, radii: Floats) -> Floats:
    # Fewer corners where there are so many circles that each is a few pixels wide.
    unit = _CIRCLE[:: 1 if len(radii) <= 200 else 3 if len(radii) <= 2000 else 4]
    return joined(centers[:, None] + radii[:, None, None] * unit)


def outlines(layout: Layout, magnification: Magnification, allowances: Floats, rows: Indexes) -> Floats:
    """The regions of `rows` as rings, counterclockwise, with each bound moved outward by its allowance."""
    if not len(rows):
        return np.empty((0, 2))
    grown = allowances[rows, None]
    low, high = layout.low[rows] - grown, layout.high[rows] + grown
    bounded = np.isfinite(low)
    rings = [np.empty((0, 2))]

    is_round = ~bounded.any(axis=1)
    zone_centers = magnification.seen(layout.zone_center[rows[is_round]], rows[is_round])
    rings.append(circles(zone_centers, magnification.factor * np.maximum(high[is_round, R], 0)))

    boxes = bounded[:, :R].all(axis=1)
    upper = np.array([(False, False), (True, False), (True, True), (False, True)])
    if boxes.any():
        rings.append(
            joined(magnification.seen(np.where(upper, high[boxes, None, :R], low[boxes, None, :R]), rows[boxes]))
        )

    for axis in (0, 1):
        chosen = bounded[:, axis] & bounded[:, R]
        if chosen.any():
            rings += _lobes(magnification, rows[chosen], axis, low[chosen], high[chosen])
    return np.concatenate(rings)


def _lobes(magnification: Magnification, rows: Indexes, axis: int, low: Floats, high: Floats) -> list[Floats]:
    """A strip across a ring: the lobe that the magnification is on, and its mirror image where the two are joined."""
    inner, outer = np.maximum(low[:, R, None], 0), np.maximum(high[:, R, None], 0)
    first, last = np.clip(low[:, axis, None], -outer, outer), np.clip(high[:, axis, None], -outer, outer)
    along = first + (last - first) * _ALONG_LOBE
    near, far = (np.sqrt(np.maximum(radius**2 - along**2, 0)) for radius in (inner, outer))
    ring = np.stack([np.hstack([along, along[:, ::-1]]), np.hstack([near, far[:, ::-1]])], axis=2)
    side = np.where(magnification.nominal[rows, 1 - axis] < 0, -1.0, 1.0)
    lobes = []
    for signs, chosen in ((side, np.ones(len(rows), dtype=bool)), (-side, (near == 0).any(axis=1))):
        if not chosen.any():
            continue
        lobe = ring * np.column_stack([np.ones(len(rows)), signs])[:, None]
        # A mirror image, or x and y swapped, winds the other way.
        lobe = np.where(((signs < 0) != (axis == 1))[:, None, None], lobe[:, ::-1], lobe)
        lobes.append(joined(magnification.seen(lobe[chosen][:, :, :: 1 - 2 * axis], rows[chosen])))
    return lobes
