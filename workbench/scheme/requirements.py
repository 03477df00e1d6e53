"""Stack-ups: what a requirement reads in the worst case, by RSS, and over sampled parts."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.checks import check_resolution
from workbench.core.plane import Plane
from workbench.scheme.exact import Builder
from workbench.scheme.model import ROUNDING, Distribution, Requirement, Scheme, dimension_of, gauge_of, positions
from workbench.scheme.spread import Carry, Spread, summed
from workbench.scheme.zones import Causes, Contributor

_SIGMAS = {"normal": 1 / 3, "uniform": 1 / math.sqrt(3)}  # as shares of half a tolerance
_TRIALS = 32  # exact parts that climb to each extreme
_CLIMBS = 12  # Two or three reach a corner. A peak between the limits of a dimension is neared by halving.
_WORTH_A_CLIMB = 1e-4  # of half the first-order range
_SLACK = 1e-12  # of the part's size: 0.1 + 0.2 must meet a limit of 0.3
_COORDINATE_SLACK = 2e-14  # of a coordinate, which is stored to a hundredth of that


@dataclass(frozen=True)
class StackUp:
    """What a requirement reads, in its own unit. `worst_case` and `rss` (3 sigma) are first-order ranges.

    `exact` is the range over the worst exact parts that were found within tolerance,
    or None if some of those cannot be built.
    `judged` is the range that the verdict rests on, and `margin` its least distance inside the limits,
    where a difference of no more than `resolution` is rounding and counts as none.
    `rejects` of `samples` random parts were outside the limits. Shares are of the worst case, or of the variance.
    """

    requirement: Requirement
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

    @property
    def reject_rate(self) -> float | None:
        return self.rejects / self.samples if self.samples else None


class _Stack:
    def __init__(self, scheme: Scheme, requirement: Requirement, linear: Mapping[str, Spread], size: float) -> None:
        self.requirement = requirement
        self._gauge = gauge = gauge_of(scheme, requirement.target, dimension_of(requirement))
        self._nominal, slopes = gauge.read(positions(scheme))
        self.least = -math.inf if requirement.least is None else requirement.least
        self.most = math.inf if requirement.most is None else requirement.most
        self.nominal = float(self._nominal) / gauge.unit
        if gauge.angular:  # Limits of 269° and 271° are meant for an angle of -90°.
            middle = np.mean([limit for limit in (self.least, self.most) if math.isfinite(limit)])
            self.nominal += 360 * round((middle - self.nominal) / 360)
        shift, self.columns, effects = summed(
            [Carry(slope.conjugate() / gauge.unit, 0).of(linear[name]) for name, slope in slopes.items()]
        )
        self.middle = self.nominal + shift.real
        self.effects: Floats = np.where(abs(effects.real) > ROUNDING * abs(effects).max(initial=0), effects.real, 0)
        self.worst = float(abs(self.effects).sum())
        self.points = tuple(slopes)
        self.slack = 1000 * _SLACK
        if not gauge.angular:
            self.slack = max(_SLACK * size, *(_COORDINATE_SLACK * abs(positions(scheme)[name]) for name in slopes))
            if self.worst > self.slack / 1000:  # Less is what rounding leaves of dimensions that cancel.
                check_resolution(self.slack, self.worst)
        self.extremes: list[float] = []
        self.rejects = 0

    def read(self, built: Mapping[str, Plane], parts: slice = slice(None)) -> tuple[Floats, dict[str, Plane]]:
        """What these parts read, and the slope of that for each of the requirement's points."""
        gauge = self._gauge
        with np.errstate(all="ignore"):
            values, slopes = gauge.read({name: built[name][parts] for name in self.points})
            readings = self.nominal + gauge.excess(values, self._nominal) / gauge.unit
            return readings, {name: slope / gauge.unit for name, slope in slopes.items()}

    def outruns(self, readings: Floats, share: float) -> bool:
        """Whether any of `readings` lies beyond the range known so far, by more than this share of it."""
        known = [self.middle - self.worst, self.middle + self.worst, *self.extremes]
        beyond = max(np.min(known) - readings.min(), readings.max() - np.max(known))
        return bool(beyond > self.slack + share * self.worst)

    def result(self, distribution: Distribution, samples: int, causes: Causes) -> StackUp:
        rss = 3 * _SIGMAS[distribution] * float(np.linalg.norm(self.effects))
        ranges = (self.middle - self.worst, self.middle + self.worst), (self.middle - rss, self.middle + rss)
        exact = None if np.isnan(self.extremes).any() else (min(self.extremes), max(self.extremes))
        by_rss = self.requirement.method == "rss"
        judged = ranges[by_rss]
        if exact and not by_rss:
            judged = min(judged[0], exact[0]), max(judged[1], exact[1])
        margin = min(judged[0] - self.least, self.most - judged[1])
        margin = 0.0 if abs(margin) <= self.slack else margin
        parts = self.effects**2 if by_rss else abs(self.effects)
        contributors = causes.contributors(self.columns, parts / (parts.sum() or 1))
        holds = margin >= 0 and exact is not None
        return StackUp(
            self.requirement,
            self.nominal,
            ranges[0],
            ranges[1],
            exact,
            judged,
            margin,
            self.slack,
            holds,
            samples,
            self.rejects,
            contributors,
        )


def stack_ups(
    scheme: Scheme,
    builder: Builder,
    linear: Mapping[str, Spread],
    causes: Causes,
    count: int,
    distribution: Distribution,
    random: np.random.Generator,
) -> tuple[StackUp, ...]:
    """Every requirement's result, with `count` random parts for its reject rate."""
    stacks = [_Stack(scheme, requirement, linear, builder.size) for requirement in scheme.requirements]
    together = max(builder.batch // (2 * _TRIALS), 1)
    for start in range(0, len(stacks), together):
        _try_extremes(builder, stacks[start : start + together])
    for size in builder.batches(count if stacks else 0):
        shape = (builder.rows, size)
        normal = distribution == "normal"
        built = builder.build(random.normal(0, _SIGMAS["normal"], shape) if normal else random.uniform(-1, 1, shape))
        for stack in stacks:
            readings, _ = stack.read(built)
            inside = (readings >= stack.least - stack.slack) & (readings <= stack.most + stack.slack)
            stack.rejects += size - int(inside.sum())
    return tuple(stack.result(distribution, count, causes) for stack in stacks)


def _try_extremes(builder: Builder, stacks: Sequence[_Stack]) -> None:
    """Seek the worst exact parts. They do not depend on the seed, so neither does a verdict.

    First order is blind to what acts only by its square, as a sideways shift does on a distance. So each part climbs:
    every dimension goes the way that is worse at that part, and half as far each time that it has to turn back.
    """
    steps = builder.leading_to(name for stack in stacks for name in stack.points)
    parts = [slice(2 * _TRIALS * index, 2 * _TRIALS * (index + 1)) for index in range(len(stacks))]
    draw = np.hstack([_starts(builder, stack) for stack in stacks])
    ways = np.tile(np.repeat([-1.0, 1.0], _TRIALS), len(stacks))
    strides, moves = np.full_like(draw, 2.0), np.zeros_like(draw)
    for climb in range(_CLIMBS):
        built = builder.build(draw, steps)
        readings = np.empty(len(ways))
        slopes: dict[str, Plane] = defaultdict(lambda: np.zeros(len(ways), dtype=complex))
        for stack, own in zip(stacks, parts, strict=True):
            readings[own], by_point = stack.read(built, own)
            stack.extremes += [float(readings[own].min()), float(readings[own].max())]
            for name, slope in by_point.items():
                slopes[name][own] = slope
        rates = builder.rates(built, slopes, steps)
        worse = np.sign(rates) * ways
        strides[worse * moves < 0] /= 2
        moves = np.clip(draw + strides * worse, -1, 1) - draw
        promised = readings + (rates * moves).sum(axis=0)
        # Dimensions that pull together gain far more than their slopes promise, so any promise earns a first climb.
        share = _WORTH_A_CLIMB if climb else 0.0
        if not any(stack.outruns(promised[own], share) for stack, own in zip(stacks, parts, strict=True)):
            break
        draw += moves


def _starts(builder: Builder, stack: _Stack) -> Floats:
    """The draws from which to climb down, then those from which to climb up: (rows, 2 * _TRIALS).

    The first are the worst by first order. That may point to the lower of two peaks, and most easily for a dimension
    that it hardly feels, so the later ones heed ever fewer dimensions and leave the rest to chance.
    """
    effects = np.zeros((builder.rows, 1))
    effects[builder.rows_of(stack.columns), 0] = stack.effects
    heeded = abs(effects) > abs(effects).max(initial=0) * np.append(np.zeros(3), np.geomspace(0.01, 2, _TRIALS - 3))
    draw = np.random.default_rng(0).choice([-1.0, 1.0], (builder.rows, _TRIALS))
    draw[:, :3], draw[:, -2:-1], draw[:, -1] = (0, 1, -1), -np.sign(effects), 0
    draw = np.where(heeded, np.sign(effects), draw)
    return np.hstack([-draw, draw])
