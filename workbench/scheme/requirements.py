"""Stack-ups: what a requirement or a stack reads in the worst case, by RSS, and over random parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.core.arrays import Floats
from workbench.scheme.capability import Sum
from workbench.scheme.exact_parts import PartBuilder
from workbench.scheme.linear_propagation import Transfer, Zonotope
from workbench.scheme.model import Requirement, Scheme, Stack, positions
from workbench.scheme.readings import Range, Reading, requirement_reading, stack_reading
from workbench.scheme.sources import Scatter, Sources
from workbench.scheme.worst_bound import WorstBound
from workbench.scheme.worst_proof import tightened
from workbench.scheme.worst_search import Extremes, search_extremes
from workbench.scheme.zones import Contributor, contributors_of

# Of 3 sigma. Curvature that moves the range by less than this changes the ppm by less than a quarter.
_RSS_BEND = 0.02


@dataclass(frozen=True)
class StackUp:
    """What a requirement or a stack reads, in its own unit. `worst_case` and `rss` are first-order ranges.

    `exact` is the range over the worst exact parts that were found within tolerance,
    or None if some of those cannot be built. `bound` is a range that no part within tolerance can leave,
    or None where none could be proven.
    `judged` is the range that the verdict rests on, and `margin` its least distance inside the limits,
    where a difference of no more than `resolution` is rounding and counts as none.
    `rss` is `mean` ± 3 `sigma`. `ppm` is the computed share outside the limits, in parts per million,
    and `cpk` is None where nothing varies.
    `rejects` of `samples` random parts were outside the limits. Shares are of the worst case, or of the variance.
    """

    requirement: Requirement | Stack
    nominal: float
    worst_case: tuple[float, float]
    rss: tuple[float, float]
    exact: tuple[float, float] | None
    judged: tuple[float, float]
    margin: float
    resolution: float
    holds: bool
    samples: int
    rejects: int
    contributors: tuple[Contributor, ...]
    bound: tuple[float, float] | None
    mean: float
    sigma: float
    ppm: float
    cpk: float | None
    _distribution: Sum = field(compare=False, repr=False)

    @property
    def reject_rate(self) -> float | None:
        return self.rejects / self.samples if self.samples else None

    def density(self) -> Floats:
        """(n, 2): values, and the probability density at each, to draw. It is empty where nothing varies."""
        return self._distribution.curve()


@dataclass(frozen=True, eq=False)
class Assessment:
    """All that a verdict on one reading rests on. A stack needs no search, and has no `extremes`.

    `rss_about_mean` is the RSS range about the exact part that has every dimension at its mean, where that differs.
    """

    reading: Reading
    rss: Range
    extremes: Extremes | None
    bound: Range | None
    rss_about_mean: Range | None = None

    @property
    def exact(self) -> Range | None:
        return self.reading.worst_case if self.extremes is None else self.extremes.found

    @property
    def judged(self) -> Range:
        if self.reading.by_rss:
            return self.rss
        low, high = self.reading.worst_case
        return (min(low, self.exact[0]), max(high, self.exact[1])) if self.exact else (low, high)

    @property
    def holds(self) -> bool:
        return self.exact is not None and self.reading.margin(self.judged) >= 0

    @property
    def bounded(self) -> bool:
        """Whether it is proven that no part within tolerance leaves the limits."""
        return self.bound is not None and self.reading.margin(self.bound) >= 0

    @property
    def curved_rss(self) -> Range:
        """RSS is first order. What that misses at the worst parts is scaled to 3 sigma, by the square."""
        reading, (low, high) = self.reading, self.rss
        exact, about_mean = self.exact or reading.worst_case, self.rss_about_mean or self.rss
        scale = ((high - low) / 2 / reading.worst) ** 2 if reading.worst > reading.slack else 1.0
        below, above = max(reading.worst_case[0] - exact[0], 0), max(exact[1] - reading.worst_case[1], 0)
        return min(low - scale * below, about_mean[0]), max(high + scale * above, about_mean[1])

    @property
    def harmless_bend(self) -> float:
        """How far `curved_rss` may pass a limit."""
        return _RSS_BEND * (self.rss[1] - self.rss[0]) / 2

    @property
    def is_nearly_linear(self) -> bool:
        return -self.reading.margin(self.curved_rss) <= self.harmless_bend


def assess(
    scheme: Scheme,
    builder: PartBuilder,
    transfers: Sequence[Transfer],
    linear: Mapping[str, Zonotope],
    scatter: Scatter,
    *,
    prove: bool,
) -> list[Assessment]:
    """The requirements in the plane, and then the stacks.

    To `prove` is to tighten the bound of a worst case that holds, where that bound passes a limit.
    """
    sources = builder.sources
    readings = [requirement_reading(scheme, each, linear, sources, builder.size) for each in scheme.requirements]
    needed = builder.leading_to(name for each in readings if each.measurement for name in each.measurement.points)
    bound = WorstBound(positions(scheme), (transfers[index] for index in needed), linear, builder.progress)
    searched = zip(readings, search_extremes(builder, readings), strict=True)
    stacks = [stack_reading(scheme, stack, sources) for stack in scheme.stacks]
    in_plane = [
        Assessment(reading, reading.rss(scatter), extremes, bound.of(reading), _about_mean(reading, builder, scatter))
        for reading, extremes in searched
    ]
    return [
        *(_with_proof(scheme, builder, each) if prove else each for each in in_plane),
        *(Assessment(reading, reading.rss(scatter), None, reading.worst_case) for reading in stacks),
    ]


def _about_mean(reading: Reading, builder: PartBuilder, scatter: Scatter) -> Range | None:
    if not reading.by_rss or (tangent := reading.tangent(builder, scatter.means)) is None:
        return None
    reach = 3 * float(np.linalg.norm(tangent.rates * scatter.sigmas))
    return tangent.value - reach, tangent.value + reach


def _with_proof(scheme: Scheme, builder: PartBuilder, assessment: Assessment) -> Assessment:
    if assessment.extremes is None or assessment.reading.by_rss or assessment.bounded or not assessment.holds:
        return assessment
    bound = tightened(scheme, builder, assessment.reading, assessment.extremes, assessment.bound)
    return replace(assessment, bound=bound)


def stack_ups(
    assessments: Sequence[Assessment], builder: PartBuilder, scatter: Scatter, count: int, random: np.random.Generator
) -> tuple[StackUp, ...]:
    """Each result, with `count` random parts for its reject rate."""
    readings, rejects = [each.reading for each in assessments], [0] * len(assessments)
    in_plane = any(reading.measurement for reading in readings)
    for size in builder.batches(count if readings else 0):
        draw = scatter.random_draw(random, size)
        built = builder.build(draw) if in_plane else {}
        for index, reading in enumerate(readings):
            values = reading.exact(built)[0] if reading.measurement else reading.middle + reading.effects @ draw
            inside = (values >= reading.least - reading.slack) & (values <= reading.most + reading.slack)
            rejects[index] += size - int(inside.sum())
    pairs = zip(assessments, rejects, strict=True)
    return tuple(_stack_up(each, builder.sources, scatter, count, rejected) for each, rejected in pairs)


def _stack_up(assessment: Assessment, sources: Sources, scatter: Scatter, samples: int, rejects: int) -> StackUp:
    reading = assessment.reading
    effects, distribution = reading.effects, reading.distribution(sources, scatter)
    parts = (effects * scatter.sigmas) ** 2 if reading.by_rss else effects * sources.worst_draw(effects)
    return StackUp(
        requirement=reading.requirement,
        nominal=reading.nominal,
        worst_case=reading.worst_case,
        rss=assessment.rss,
        exact=assessment.exact,
        judged=assessment.judged,
        margin=reading.margin(assessment.judged),
        resolution=reading.slack,
        holds=assessment.holds,
        samples=samples,
        rejects=rejects,
        contributors=contributors_of(sources, sources.by_source(parts) / (parts.sum() or 1)),
        bound=assessment.bound,
        mean=distribution.mean,
        sigma=distribution.sigma,
        ppm=1e6 * distribution.share_outside(reading.least - reading.slack, reading.most + reading.slack),
        cpk=distribution.cpk(reading.least, reading.most),
        _distribution=distribution,
    )
