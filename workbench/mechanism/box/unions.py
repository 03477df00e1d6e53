"""Candidates: the unions of compatible maximal points, after Kyung and Sacks.

A point is a row of parameter values, with NaN where a parameter is free.
"""

from collections.abc import Sequence

import numpy as np

from workbench.core.arrays import Flags, Floats

# Values within this share of their interval are the same.
MERGE = 0.01
MOST_CANDIDATES = 600


def compatible(one: Floats, other: Floats, widths: Floats) -> Flags:
    """Whether, in every parameter, either point is free or both agree."""
    return np.asarray(~(np.abs(one - other) > MERGE * widths).any(axis=-1))


def union(one: Floats, other: Floats) -> Floats:
    return np.where(np.isnan(one), other, one)


def merged(points: Floats, widths: Floats, most: int | None = None) -> Floats:
    """The points in order, less each that is within MERGE of an earlier one and free where that is. At most `most`."""
    # A free value is put far from all others, in units of the merging distance.
    scaled = np.nan_to_num(points / np.where(widths > 0, MERGE * widths, 1), nan=np.finfo(float).max / 4)
    kept: list[int] = []
    table = np.empty_like(scaled)
    for row in np.sort(np.unique(scaled, axis=0, return_index=True)[1]).tolist():
        if len(kept) == most:
            break
        if not (np.abs(table[: len(kept)] - scaled[row]) <= 1).all(axis=1).any():
            table[len(kept)] = scaled[row]
            kept.append(row)
    return points[kept]


def unions(maximal: Sequence[Floats], widths: Floats, most: int = MOST_CANDIDATES) -> tuple[Floats, bool]:
    """The unions of compatible points, with at most two from each pair's `maximal` points, (n, parameters).

    Single points come first. Where there are more than `most`, the rest are a seeded sample. Returns the unions, and
    whether they are all there.
    """
    random = np.random.default_rng(0)
    found, complete = np.empty((0, len(widths))), True
    for points in maximal:
        points = merged(points, widths)
        twos, every_two = _joined(points, points, widths, most, random)
        own = merged(np.concatenate([points, twos]), widths, most + 1)
        across, every_across = _joined(found, own, widths, most, random)
        # Each pair's own come before those across pairs, and no pair crowds out another.
        turns = np.argsort(np.concatenate([np.arange(len(found)), np.arange(len(own))]), kind="stable")
        found = merged(np.concatenate([np.concatenate([found, own])[turns], across]), widths, most + 1)
        complete &= every_two and every_across and len(found) <= most
    return found[:most], complete


def _joined(
    ones: Floats, others: Floats, widths: Floats, most: int, random: np.random.Generator
) -> tuple[Floats, bool]:
    """The unions of compatible couples, shuffled, and whether they are all there."""
    couples = [(row, np.flatnonzero(compatible(one, others, widths))) for row, one in enumerate(ones)]
    first = np.repeat([row for row, _ in couples], [len(found) for _, found in couples]).astype(np.intp)
    second = np.concatenate([np.empty(0, dtype=np.intp), *(found for _, found in couples)])
    chosen = random.permutation(len(first))[: 50 * most]  # Most turn out to be the same few.
    return union(ones[first[chosen]], others[second[chosen]]), len(chosen) == len(first)
