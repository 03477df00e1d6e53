"""Pairs measured holes with a drawing's circles by geometry alone, wherever the part lay. Points are complex numbers.

Two measured holes far apart are laid on every two circles that are as far apart. Each such pose is tried on a few
holes, the better ones on more, and the best are refined by least squares.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Floats, Indexes

Points = NDArray[np.complex128]

_NEAR = 0.3  # of the usual gap between circles: a hole this near to one is on it
_NEAR_AT_MOST = 0.02  # of the pattern's size, so that a sparse pattern does not fit everywhere
_MOST_ANCHORS = 1200  # circles whose pairs are tried; in a larger drawing, those furthest out
_STAGES = ((8, 4000), (48, 400))  # holes tried, and poses kept
_MOST_REFINED = 400_000  # holes times poses
_AS_GOOD = 2.0  # A pose whose squared misses are within this factor of the best cannot be told from it.


@dataclass(frozen=True, eq=False)
class Match:
    """circles: (m,), each hole's circle, or -1. misses: (m,), each hole's distance from the nearest circle.

    turn: degrees from the measuring frame to the drawing's. rivals: how many other pairings fit as well.
    """

    circles: Indexes
    misses: Floats
    near: float
    turn: float
    rivals: int

    @property
    def share(self) -> float:
        """The share of the holes that lie on a circle."""
        return float(np.mean((self.misses <= self.near) & (self.circles >= 0)))


def _xy(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def fitted(measured: Points, nominal: Points) -> tuple[complex, complex]:
    """The turn, as a unit number, and the shift that take `measured` nearest to `nominal`."""
    ours, theirs = measured.mean(), nominal.mean()
    product = complex(np.vdot(measured - ours, nominal - theirs))
    turn = product / abs(product) if product else 1 + 0j
    return turn, complex(theirs - turn * ours)


def match(measured: Points, nominal: Points, misfits: Callable[[Indexes], int] = lambda _: 0) -> Match:
    """`nominal` are distinct. `misfits` counts the holes of another size than their circle, to break a symmetry."""
    from scipy.spatial import KDTree

    tree = KDTree(_xy(nominal))

    def nearest(points: Points, within: float = np.inf) -> tuple[Floats, Indexes]:
        distances, indexes = tree.query(_xy(points), distance_upper_bound=within)
        return np.asarray(distances), np.asarray(indexes)

    size = 2 * float(np.abs(measured - measured.mean()).max())
    gap = float(np.median(tree.query(tree.data, [2])[0]))
    near = min(_NEAR * gap, _NEAR_AT_MOST * size) or _NEAR * min(gap, 1.0)
    # The part may lie as drawn, or only shifted.
    turns = [np.ones(2, complex)]
    shifts = [np.array([0, nominal.mean() - measured.mean()])]
    for turn, shift in _poses(measured, nominal, near):
        turns.append(turn)
        shifts.append(shift)
    turn, shift = np.concatenate(turns), np.concatenate(shifts)
    order = np.random.default_rng(0).permutation(np.lexsort((measured.imag, measured.real)))
    for holes, kept in (*_STAGES, (200, max(_MOST_REFINED // len(measured), 8))):
        if len(turn) > kept:
            misses = np.minimum(nearest(turn[:, None] * measured[order[:holes]] + shift[:, None], near)[0], near)
            best = np.union1d(np.argsort((misses**2).sum(axis=1), kind="stable")[:kept], [0, 1])
            turn, shift = turn[best], shift[best]

    found: dict[bytes, tuple[float, Indexes, Floats, complex, float]] = {}
    first_misses, first_circles = nearest(turn[:, None] * measured + shift[:, None])
    counts = (first_misses <= near).sum(axis=1)
    tried = set()
    for index in np.flatnonzero(counts >= 0.7 * counts.max()):
        misses, circles, spin, move = first_misses[index], first_circles[index], turn[index], shift[index]
        if (key := np.where(misses <= near, circles, -1).tobytes()) in tried:
            continue
        tried.add(key)
        for _ in range(2):
            if (on := misses <= near).any():
                spin, move = fitted(measured[on], nominal[circles[on]])
                misses, circles = nearest(spin * measured + move)
        circles = _one_each(circles, misses)
        cost = float((np.where(circles < 0, near, np.minimum(misses, near)) ** 2).sum())
        moved = float(np.abs((spin - 1) * measured + move).mean())
        found[circles.tobytes()] = (cost, circles, misses, spin, moved)

    least = min(cost for cost, *_ in found.values())
    # What stray holes add to every pose's cost says nothing about which pose is right.
    stray = min(found.values(), key=lambda each: each[0])
    floor = near**2 * int(((stray[2] > near) | (stray[1] < 0)).sum())
    ties = [each for each in found.values() if each[0] - floor <= _AS_GOOD * max(least - floor, 0) + (1e-6 * near) ** 2]
    wrong = [misfits(each[1]) for each in ties]
    ties = [each for each, count in zip(ties, wrong, strict=True) if count == min(wrong)]
    _, circles, misses, spin, _ = min(ties, key=lambda each: (round(abs(np.angle(each[3])), 1), each[4]))
    return Match(circles, misses, near, float(np.degrees(np.angle(spin))), len(ties) - 1)


def _one_each(circles: Indexes, misses: Floats) -> Indexes:
    """A circle that is nearest to several holes goes to the nearest of them."""
    order = np.argsort(misses, kind="stable")
    winners = order[np.unique(circles[order], return_index=True)[1]]
    single = np.full(len(circles), -1, np.intp)
    single[winners] = circles[winners]
    return single


def _poses(measured: Points, nominal: Points, near: float) -> list[tuple[Points, Points]]:
    anchors = nominal[np.argsort(-np.abs(nominal - nominal.mean()), kind="stable")[:_MOST_ANCHORS]]
    spans = np.abs(anchors[:, None] - anchors)
    free, poses = measured, []
    for _ in range(3):  # pairs with no hole in common, since any hole may be a stray
        if len(free) < 2:
            break
        first = int(np.abs(free - free.mean()).argmax())
        second = int(np.abs(free - free[first]).argmax())
        one, other = free[first], free[second]
        free = np.delete(free, [first, second] if len(free) > 4 else [first])
        starts, ends = np.nonzero((np.abs(spans - abs(other - one)) <= 2 * near) & (spans > 0))
        if other != one:
            turn = np.exp(1j * np.angle((anchors[ends] - anchors[starts]) / (other - one)))
            poses.append((turn, (anchors[starts] + anchors[ends] - turn * (one + other)) / 2))
    return poses
