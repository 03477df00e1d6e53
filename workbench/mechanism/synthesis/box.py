"""The tolerance box that a synthesis revises, and the figures in which a revision is written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

import numpy as np

from workbench.core.arrays import Flags, Floats, Indexes
from workbench.core.number_format import round_step
from workbench.mechanism.model import Parameter
from workbench.mechanism.round_zones import into_discs

# Without bounds, a nominal stays within so many of its intervals, or this share of its size if that is more.
# Farther off it would be another design, and not this one cured.
_ROAM_INTERVALS = 10
_ROAM_SHARE = 0.1
# A value this near a multiple of a step, in steps, is that multiple: the rest is the solver's rounding.
_ON_STEP = 6


@dataclass(frozen=True, eq=False)
class Box:
    """The parameters' intervals, an item of each array apiece. A nominal may go from `least` to `most`.

    Moves are measured in `unit`: the width of the first interval, or where there is none, of the narrowest other.
    A tolerance has its `cost` to shrink, which is infinite if it is locked. `upset` tells nominals apart that would do
    equally well: it is the share of the mechanism's margins that each one changes. An `even` tolerance is a width, and
    stays the same on both sides. The two parameters of a round zone have the same number as their `zone`, and others 0.
    """

    nominal: Floats
    minus: Floats
    plus: Floats
    least: Floats
    most: Floats
    unit: Floats
    cost: Floats
    upset: Floats
    even: Floats
    zone: Floats

    @classmethod
    def of(cls, parameters: Sequence[Parameter]) -> "Box":
        rows, names = [], [each.name for each in parameters]
        narrowest = min(filter(None, (each.minus + each.plus for each in parameters)), default=1.0)
        for each in parameters:
            unit = each.minus + each.plus or narrowest
            zone = 1 + names.index(min(each.name, each.partner)) if each.partner else 0
            stays = each.fixed or each.locked
            roam = 0 if stays else max(_ROAM_INTERVALS * unit, _ROAM_SHARE * abs(each.nominal))
            low, high = each.bounds if each.bounds and not stays else (each.nominal - roam, each.nominal + roam)
            span = min(low, each.nominal), max(high, each.nominal)
            rows.append(
                (
                    each.nominal,
                    each.minus,
                    each.plus,
                    *span,
                    unit,
                    np.inf if each.locked else each.cost,
                    0.0,
                    each.kind != "dimension",
                    zone,
                )
            )
        return cls(*np.array(rows, dtype=float).reshape(-1, 10).T)

    def __len__(self) -> int:
        return len(self.nominal)

    @property
    def low(self) -> Floats:
        return self.nominal - self.minus

    @property
    def high(self) -> Floats:
        return self.nominal + self.plus

    @property
    def width(self) -> Floats:
        return self.minus + self.plus

    @property
    def movable(self) -> Flags:
        return self.most > self.least

    def held(self, nominals: Flags, tolerances: Flags | bool = False) -> "Box":
        """The same, where those `nominals` may not move, and those `tolerances` may not shrink."""
        least, most = (np.where(nominals, self.nominal, end) for end in (self.least, self.most))
        return replace(self, least=least, most=most, cost=np.where(tolerances, np.inf, self.cost))

    def volume(self) -> float:
        """The logarithm of its volume, as a share of the first box's."""
        return float(np.log((self.width / self.unit)[self.width > 0]).sum())

    def corner(self, toward: Floats, stretch: float = 1.0) -> Floats:
        """The corner that lies `toward` (..., parameters), nominal where that is 0, of the box grown by `stretch`."""
        offsets, discs = np.where(toward > 0, self.plus, np.where(toward < 0, -self.minus, 0.0)), self.discs
        offsets[..., discs] = toward[..., discs]
        return self.nominal + stretch * into_discs(discs, offsets, self.plus, onto_the_rim=True)

    @property
    def discs(self) -> Indexes:
        """The two parameters (n, 2) of each round zone."""
        members = np.flatnonzero((self.zone > 0) & (self.width > 0))
        return members[np.argsort(self.zone[members], kind="stable")].reshape(-1, 2)

    def evened(self) -> "Box":
        """With each width that was cut on one side, or in one direction, cut all round."""
        half = np.minimum(self.minus, self.plus)
        half[self.discs] = half[self.discs].min(axis=1, keepdims=True)
        return replace(self, minus=np.where(self.even, half, self.minus), plus=np.where(self.even, half, self.plus))

    def laid_over(self, parameters: Sequence[Parameter]) -> tuple[Parameter, ...]:
        columns = self.nominal.tolist(), self.minus.tolist(), self.plus.tolist()
        return tuple(
            replace(each, nominal=nominal, minus=minus, plus=plus)
            for each, nominal, minus, plus in zip(parameters, *columns, strict=True)
        )

    def holds(self, point: Floats) -> bool:
        return bool(np.all((self.low <= point) & (point <= self.high)))

    def same(self, other: "Box") -> bool:
        return np.array_equal([self.nominal, self.minus, self.plus], [other.nominal, other.minus, other.plus])

    def with_interval(self, index: int, nominal: float, minus: float, plus: float) -> "Box":
        columns = np.array([self.nominal, self.minus, self.plus])
        columns[:, index] = nominal, minus, plus
        return replace(self, nominal=columns[0], minus=columns[1], plus=columns[2])


def drawing_step(width: float, steps: int) -> float:
    """The power of ten that cuts an interval into at least `steps`, so that figures stay short."""
    return float(f"1e{Decimal(repr(round_step(width / steps))).adjusted()}")


def on_step(value: float, step: float, way: int = 0) -> float:
    """`value` as a multiple of `step`: the next above if `way` is 1, the next below if -1, and else the nearest."""
    rounding = {1: ROUND_CEILING, -1: ROUND_FLOOR, 0: ROUND_HALF_EVEN}[way]
    count = Decimal(repr(round(float(value) / step, _ON_STEP))).to_integral_value(rounding)
    return float(count * Decimal(repr(step))) + 0.0
