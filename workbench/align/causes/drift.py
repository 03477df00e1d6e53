"""Drift: what changes steadily from the first part of a lot to the last, whether or not any part fails yet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from workbench.align.causes.pattern import CHANCE, middle
from workbench.align.result import Position
from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.plane import Plane

FEWEST_PARTS = 6
_MATERIAL = 0.2  # Of a zone's radius, or of half a size's band. A smaller change over the whole lot is not told.
_STRAY = 2  # zones, or more in a part whose holes are all far off
_MOST_HOLES = 5


@dataclass(frozen=True)
class Drift:
    """The change from the first part to the last, along a straight line through all of them.

    "scale" has `ppm`. "shift" and "hole" have `shift`, and "turn" has `angle` in degrees. "size" has `diameter`.
    `point` names the hole of a "hole". The others are about the whole pattern.
    """

    kind: Literal["scale", "shift", "turn", "hole", "size"]
    ppm: float | None = None
    shift: Position | None = None
    angle: float | None = None
    diameter: float | None = None
    point: str | None = None


class Readings(NamedTuple):
    """One entry for each hole of each part: its `part` and `hole` by number, and its offset after the part's fit.

    as_measured: its offset with no fit, or None if the parts were not measured in the drawing's frame.
    oversize: its diameter less the middle of its limits, or not a number. half_band: half the width of those limits.
    """

    part: Indexes
    hole: Indexes
    fitted: Plane
    as_measured: Plane | None
    oversize: Floats
    half_band: Floats


def find_drift(readings: Readings, names: list[str], places: Plane, zone: float) -> tuple[Drift, ...]:
    """`names` and `places` are by hole: its true position from its origin. `zone` is a typical zone's radius."""
    if readings.part[-1] - readings.part[0] + 1 < FEWEST_PARTS or zone <= 0:
        return ()
    part, arms = readings.part, places[readings.hole]
    arms = arms - _means(part, arms)[part]
    reach, weights = float(np.abs(arms).max()), np.maximum(_means(part, np.abs(arms) ** 2).real, 1e-300)
    has_holes = np.bincount(part) > 0
    fitted = _without_strays(readings, zone)
    drifts: list[Drift] = []
    scales = _means(part, fitted * arms.conj()).real / weights
    if change := _change(scales, has_holes, _MATERIAL * zone / (reach or 1e-300)):
        drifts.append(Drift("scale", ppm=1e6 * change.real))
    if readings.as_measured is not None:
        taken_out = readings.as_measured - readings.fitted
        # Where the part may not move, a shift of the whole pattern stays in the holes' own offsets.
        whole = taken_out + fitted
        if change := _change(_means(part, whole), has_holes, _MATERIAL * zone):
            drifts.append(Drift("shift", shift=(change.real, change.imag)))
        turns = _means(part, whole * arms.conj()).imag / weights
        if change := _change(turns, has_holes, _MATERIAL * zone / (reach or 1e-300)):
            drifts.append(Drift("turn", angle=math.degrees(change.real)))
    own = fitted - _told(drifts, readings, fitted, arms, weights)
    return (*drifts, *_of_sizes(readings), *_of_holes(readings, own, names, zone))


def _without_strays(readings: Readings, zone: float) -> Plane:
    """A hole that is far off counts as less so, and neither makes a drift nor hides one."""
    sizes = np.maximum(np.abs(readings.fitted), 1e-300)
    usual = _means(readings.part, np.minimum(sizes, _STRAY * zone)).real[readings.part]
    pulled_in: Plane = readings.fitted * np.minimum(1, _STRAY * np.maximum(zone, 2 * usual) / sizes)
    return pulled_in


def _told(drifts: list[Drift], readings: Readings, fitted: Plane, arms: Plane, weights: Floats) -> Plane:
    """The part of each offset that belongs to a drift of the whole pattern."""
    kinds, part = {each.kind for each in drifts}, readings.part
    rates = _means(part, fitted * arms.conj()) / weights
    rates = rates.real * ("scale" in kinds) + 1j * rates.imag * ("turn" in kinds)
    told: Plane = rates[part] * arms + _means(part, fitted)[part] * ("shift" in kinds)
    return told


def _of_sizes(readings: Readings) -> Iterator[Drift]:
    sized = np.isfinite(readings.oversize)
    if sized.any():
        part, least = readings.part[sized], _MATERIAL * middle(readings.half_band[sized])
        if change := _change(_means(part, readings.oversize[sized]).real, np.bincount(part) > 0, least):
            yield Drift("size", diameter=change.real)


def _of_holes(readings: Readings, offsets: Plane, names: list[str], zone: float) -> Iterator[Drift]:
    """The fit passes a share of one hole's drift on to the others, so each counts from the median of them all."""
    changes, chances = _trends(readings.hole, readings.part, offsets, 2)
    changes -= complex(median(changes.real), median(changes.imag)) if len(names) > 2 else 0
    sizes = np.where(chances < math.log(CHANCE / len(names)), np.abs(changes), 0)
    for hole in np.argsort(-sizes, kind="stable")[:_MOST_HOLES].tolist():
        if sizes[hole] >= max(_MATERIAL * zone, sizes.max() / 2):
            yield Drift("hole", shift=(float(changes[hole].real), float(changes[hole].imag)), point=names[hole])


def _means(groups: Indexes, values: Plane | Floats) -> Plane:
    sums: Plane = np.bincount(groups, values.real) + 1j * np.bincount(groups, values.imag).astype(complex)
    means: Plane = sums / np.maximum(np.bincount(groups), 1)
    return means


def _change(values: Plane | Floats, present: Flags, least: float) -> complex:
    """Over the lot, of one value a part. It is zero unless it is beyond chance, and at least `least`."""
    parts = np.flatnonzero(present)
    changes, chances = _trends(np.zeros_like(parts), parts, values[parts], 2 if np.iscomplexobj(values) else 1)
    return complex(changes[0]) if chances[0] < math.log(CHANCE) and abs(changes[0]) >= least else 0j


def _trends(series: Indexes, parts: Indexes, values: Plane | Floats, axes: int) -> tuple[Plane, Floats]:
    """Each series' change over the lot, and the logarithm of how often scatter alone gives so straight a line.

    With two `axes`, each is tested by itself, since a hole may scatter much more along one.
    """
    times, centered = parts - _means(series, parts.astype(float)).real[series], values - _means(series, values)[series]
    spread, counts = np.maximum(_means(series, times**2).real, 1e-300), np.bincount(series)
    slopes: Plane = _means(series, times * centered) / spread
    squares = _means(series, centered.real**2 + 1j * centered.imag**2)
    explained = np.maximum(
        slopes.real**2 * spread / np.maximum(squares.real, 1e-300),
        slopes.imag**2 * spread / np.maximum(squares.imag, 1e-300),
    )
    chances = (counts - 2) / 2 * np.log(np.maximum(1 - explained, 1e-12)) + math.log(axes)
    return slopes * np.ptp(parts), np.where(counts >= FEWEST_PARTS, chances, 0.0)
