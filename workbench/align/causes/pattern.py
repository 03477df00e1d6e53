"""A part's deviations from its drawing, once it is roughly aligned. Plane vectors are complex numbers."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.align.layout import Layout, R, summed_along_chains, worst_band
from workbench.align.result import Cause
from workbench.core.arrays import Floats, Indexes
from workbench.core.plane import Plane, vectors

CHANCE = 1e-3
"""A finding counts if noise and strays would give it less often than this. All kinds together stay under 1 in 100."""
MATERIAL = 0.5
"""Of a zone's radius. A cause that moves no hole this far may be real, but it is not why the part fails."""
NOISE_REACH = 3.5
"""Standard deviations of one coordinate. Normal scatter takes 1 hole in 450 further than this."""

_MOST_SAMPLED = 1500  # More holes add nothing to a fit of six unknowns.
_MOST_TRIED = 60  # pairs of holes; with half of the holes bad, all of them are spoiled once in 30 million
_MOST_JUDGES = 200  # holes by which each pair is judged
_LEAST_NOISE = 0.02  # Of a zone's radius. Less scatter than this is luck, or a constructed part.
_MEDIAN_MISS = math.sqrt(2 * math.log(2))  # The median distance under normal scatter, in standard deviations.
_ASKEW = 0.1  # radians; of two poses that explain as much, the one that is turned by less than this is meant


class Finding(NamedTuple):
    """A cause that is not yet counted out, and how far it has moved each hole, along the drawing's axes."""

    cause: Cause
    moves: Plane


@dataclass(frozen=True, eq=False)
class Pattern:
    """One entry a row. `turn` takes a direction from the measuring frame to the drawing's.

    deviations: from `drawn`, after a rough alignment. They still hold a small shift and turn.
    stretch: the scale error by the two holes that most others agree with, for a fit to start from.
    arms: `drawn`, from the middle of the part. zone: a typical zone's radius.
    rows: those that have a zone, in an order that does not depend on the table's. `sample` has enough of them.
    """

    layout: Layout
    drawn: Plane
    arms: Plane
    deviations: Plane
    turn: complex
    stretch: float
    zone: float
    rows: Indexes
    sample: Indexes

    def without(self, *findings: Finding) -> "Pattern":
        return replace(self, deviations=self.deviations - sum(each.moves for each in findings))

    def names(self, rows: Indexes) -> tuple[str, ...]:
        return tuple(self.layout.names[row] for row in sorted(rows.tolist()))

    def noise_of(self, misses: Plane) -> float:
        """The standard deviation of one coordinate, which strays among `misses` do not inflate."""
        return max(middle(np.abs(misses)) / _MEDIAN_MISS, _LEAST_NOISE * self.zone)

    def reach_of(self, misses: Plane) -> float:
        """A hole that misses by more than this is a stray."""
        return max(self.zone, NOISE_REACH * self.noise_of(misses))

    def among(self, rows: Indexes) -> "Pattern":
        """The pattern of only some rows, aligned by itself."""
        measured = (self.deviations + self.drawn) / self.turn
        return pattern_of(self.layout, measured, self.drawn, rows, self.zone)


def middle(values: Floats) -> float:
    """The lower of the two where there are two, so that half of the values may be wild."""
    return float(np.partition(values, (len(values) - 1) // 2)[(len(values) - 1) // 2])


def zone_radii(layout: Layout) -> Floats:
    """Each row's own zone: its radius, or half its narrower band."""
    halves = -worst_band(layout.low - layout.high) / 2
    radii: Floats = np.where(np.isinf(halves), layout.high[:, R], halves) + layout.bonus / 2
    return radii


def drawn_places(layout: Layout) -> Plane:
    return vectors(summed_along_chains(layout.origin, layout.nominal_near(layout.offset)))


@lru_cache(maxsize=64)
def some_of(count: int, most: int) -> Indexes:
    """At most `most` numbers below `count`, and always the same. Even steps could follow one column of a grid."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))


@lru_cache(maxsize=64)
def some_pairs(count: int, most: int) -> tuple[Indexes, Indexes]:
    if count * (count - 1) <= 2 * most:
        first, second = np.triu_indices(count, 1)
        return first, second
    random = np.random.default_rng(0)
    first = random.integers(count, size=most)
    return first, (first + random.integers(1, count, size=most)) % count


def pattern_of(layout: Layout, measured: Plane, drawn: Plane, rows: Indexes, zone: float) -> Pattern:
    rows = rows[np.argsort(drawn[rows], kind="stable")]
    sample = rows[some_of(len(rows), _MOST_SAMPLED)]
    judges = sample[some_of(len(sample), _MOST_JUDGES)]
    arms = drawn - complex(middle(drawn[judges].real), middle(drawn[judges].imag))
    place, factor = _likeliest(arms[judges], measured[judges], zone)
    turn = abs(factor) / factor
    return Pattern(layout, drawn, arms, (measured - place) * turn - arms, turn, abs(factor) - 1, zone, rows, sample)


def _likeliest(arms: Plane, measured: Plane, zone: float) -> tuple[complex, complex]:
    """`measured` is about `place + factor * arms`. Each pair of holes proposes the two, and all holes judge."""
    first, second = some_pairs(len(arms), _MOST_TRIED)
    apart, seen = arms[second] - arms[first], measured[second] - measured[first]
    usable = (np.abs(apart) > zone) & (np.abs(seen) > zone / 100)
    factors = np.append(seen[usable] / apart[usable], 1)
    through = np.append(first[usable], 0)
    places = measured[through] - factors * arms[through]
    misses = np.abs(measured - places[:, None] - factors[:, None] * arms) / zone
    # Past a few dozen zones a hole is simply elsewhere, so that one wild value does not outvote the rest.
    costs = np.log1p(np.minimum(misses, 50) ** 2).sum(axis=1) + (np.abs(np.angle(factors)) > _ASKEW)
    best = int(costs.argmin())
    return complex(places[best]), complex(factors[best])


def log_choices(count: int, chosen: int) -> float:
    """The logarithm of the number of ways to choose."""
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)


def log_chance(before: float, after: float, freedoms: int, unknowns: int) -> float:
    """How often up to four more `unknowns` would lower a sum of squares so far by chance, with `freedoms` left over.

    It is the tail of the F distribution for two or four unknowns, where that has a closed form, and above it for
    one or three.
    """
    if freedoms < 1 or after >= before:
        return 0.0
    share = max(after / before, 1e-12)
    return freedoms / 2 * math.log(share) + (math.log1p(freedoms / 2 * (1 - share)) if unknowns > 2 else 0.0)
