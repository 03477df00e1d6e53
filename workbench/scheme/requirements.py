"""Stack-ups: what a requirement reads in the worst case, by RSS, and over sampled parts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.plane import Plane
from workbench.scheme.exact import Builder
from workbench.scheme.model import ROUNDING, Distribution, Requirement, Scheme, gauge_of, positions
from workbench.scheme.spread import Carry, Spread, summed
from workbench.scheme.zones import Causes, Contributor

_SIGMAS = {"normal": 1 / 3, "uniform": 1 / math.sqrt(3)}  # as shares of half a tolerance
_TRIALS = 8  # exact parts at each extreme, which differ in the dimensions that first order does not feel
_SLACK = 1e-12  # of the part's size: 0.1 + 0.2 must meet a limit of 0.3


@dataclass(frozen=True)
class StackUp:
    """What a requirement reads, in its own unit. `worst_case` and `rss` (3 sigma) are first-order ranges.

    `exact` is the range over exact parts at the extremes of tolerance, or None if some of those cannot be built.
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
        self._gauge = gauge = gauge_of(scheme, requirement.target, requirement.dimension)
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
        self.slack = _SLACK * (1000 if gauge.angular else max(size, *(abs(positions(scheme)[name]) for name in slopes)))
        self.extremes: list[float] = []
        self.rejects = 0

    def read(self, built: Mapping[str, Plane], parts: slice = slice(None)) -> Floats:
        with np.errstate(all="ignore"):
            values, _ = self._gauge.read({name: built[name][parts] for name in self._gauge.points})
        readings: Floats = self.nominal + self._gauge.excess(values, self._nominal) / self._gauge.unit
        return readings

    def result(self, distribution: Distribution, samples: int, causes: Causes) -> StackUp:
        worst = float(abs(self.effects).sum())
        rss = 3 * _SIGMAS[distribution] * float(np.linalg.norm(self.effects))
        ranges = (self.middle - worst, self.middle + worst), (self.middle - rss, self.middle + rss)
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
) -> tuple[StackUp, ...] | None:
    """Every requirement's result, with `count` random parts for its reject rate. None if cancelled."""
    stacks = [_Stack(scheme, requirement, linear, builder.size) for requirement in scheme.requirements]
    together = max(builder.batch // (2 * _TRIALS), 1)
    for start in range(0, len(stacks), together):
        if not _try_extremes(builder, stacks[start : start + together]):
            return None
    for size in builder.batches(count if stacks else 0):
        shape = (builder.rows, size)
        normal = distribution == "normal"
        built = builder.build(random.normal(0, _SIGMAS["normal"], shape) if normal else random.uniform(-1, 1, shape))
        if built is None:
            return None
        for stack in stacks:
            readings = stack.read(built)
            inside = (readings >= stack.least - stack.slack) & (readings <= stack.most + stack.slack)
            stack.rejects += size - int(inside.sum())
    return tuple(stack.result(distribution, count, causes) for stack in stacks)


def _try_extremes(builder: Builder, stacks: Sequence[_Stack]) -> bool:
    """Build the parts that first order calls the worst. These do not depend on the seed, so neither does a verdict."""
    others = np.random.default_rng(0).choice([-1.0, 1.0], (builder.rows, _TRIALS))
    others[:, :3] = 0, 1, -1
    draw = np.tile(others, 2 * len(stacks))
    parts = [slice(2 * _TRIALS * index, 2 * _TRIALS * (index + 1)) for index in range(len(stacks))]
    for stack, own in zip(stacks, parts, strict=True):
        felt = stack.effects != 0
        draw[builder.rows_of(stack.columns[felt]), own] = np.outer(
            np.sign(stack.effects[felt]), np.repeat([-1, 1], _TRIALS)
        )
    built = builder.build(draw)
    if built is None:
        return False
    for stack, own in zip(stacks, parts, strict=True):
        stack.extremes = stack.read(built, own).tolist()
    return True
