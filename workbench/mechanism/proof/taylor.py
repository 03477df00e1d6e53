"""Taylor models of second order: a polynomial in the parameters, and a bound on what it leaves out.

Each parameter runs from -1 to 1 over the box. Second order is needed because an arc is given by its ends: when they
move along it, its center stays where it is, and only the squares show that.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Flags, Floats, Indexes
from workbench.mechanism.expression import CONSTANTS, Expression

Numbers = NDArray[Any]
"""Real or complex."""

_DEGREE = math.pi / 180
# Higher whole powers go by the logarithm, like fractional ones.
_HIGHEST_PRODUCT = 8


class UndefinedError(Exception):
    """A function may have no value somewhere in the box. Its argument is `culprit`, which is too near to 0."""

    def __init__(self, culprit: "Taylor") -> None:
        super().__init__()
        self.culprit = culprit


@dataclass(frozen=True)
class Taylor:
    """n values: `center` (n,) + `slope` (n, k) · u + u · `bend` (n, k, k) · u, to within the sum of `rest` (n, k).

    The rest is kept by the parameter that caused it, which tells where the box is best split.
    """

    center: Numbers
    slope: Numbers
    bend: Numbers
    rest: Floats

    @classmethod
    def constant(cls, values: Any, count: int) -> "Taylor":
        center = np.atleast_1d(values)
        flat = np.zeros((len(center), count))
        return cls(center, flat, np.zeros((len(center), count, count)), flat)

    @classmethod
    def joined(cls, some: Sequence["Taylor"]) -> "Taylor":
        return cls(*(np.concatenate(each) for each in zip(*(one._fields for one in some), strict=True)))

    @property
    def _fields(self) -> tuple[Numbers, Numbers, Numbers, Floats]:
        return self.center, self.slope, self.bend, self.rest

    def __getitem__(self, rows: Indexes | Flags | slice) -> "Taylor":
        return Taylor(*(each[rows] for each in self._fields))

    def with_rows(self, rows: Indexes | Flags, other: "Taylor") -> "Taylor":
        fields = [own.astype(np.result_type(own, new)) for own, new in zip(self._fields, other._fields, strict=True)]
        for field, new in zip(fields, other._fields, strict=True):
            field[rows] = new
        return Taylor(*fields)

    @property
    def nonlinear(self) -> Floats:
        """Each parameter's share (n, k) in all that is not linear."""
        return np.asarray(np.abs(self.bend).sum(axis=2) + self.rest)

    @property
    def shares(self) -> Floats:
        """Each parameter's share (n, k) in the farthest that a value gets from its center."""
        return np.asarray(np.abs(self.slope) + self.nonlinear)

    def linear(self) -> tuple[Numbers, Numbers, Floats]:
        """A center, the slopes and the rest of a model of first order. A square lies between 0 and 1."""
        squares = np.einsum("nkk->nk", self.bend)
        return self.center + squares.sum(axis=1) / 2, self.slope, (self.nonlinear - np.abs(squares) / 2).sum(axis=1)

    def bounds(self) -> tuple[Floats, Floats]:
        center, slope, rest = self.linear()
        spread = np.abs(slope).sum(axis=1) + rest
        return center - spread, center + spread

    def __add__(self, other: "Taylor | Any") -> "Taylor":
        if not isinstance(other, Taylor):
            return Taylor(self.center + other, self.slope, self.bend, self.rest)
        return Taylor(*(one + two for one, two in zip(self._fields, other._fields, strict=True)))

    def __neg__(self) -> "Taylor":
        return self * -1.0

    def __sub__(self, other: "Taylor | Any") -> "Taylor":
        return self + -other

    def __mul__(self, other: "Taylor | Any") -> "Taylor":
        if not isinstance(other, Taylor):
            factor = np.atleast_1d(other)[:, None]
            return Taylor(
                self.center * other, self.slope * factor, self.bend * factor[:, None], self.rest * np.abs(factor)
            )
        one, two = self.center[:, None], other.center[:, None]
        outer = self.slope[:, :, None] * other.slope[:, None, :]
        bend = one[:, None] * other.bend + two[:, None] * self.bend + (outer + outer.transpose(0, 2, 1)) / 2
        rest = self.rest * np.abs(two) + other.rest * np.abs(one)
        rest = rest + self.nonlinear * other.shares.sum(axis=1, keepdims=True)
        rest = rest + other.nonlinear * np.abs(self.slope).sum(axis=1, keepdims=True)
        return Taylor(self.center * other.center, one * other.slope + two * self.slope, bend, rest)

    @property
    def real(self) -> "Taylor":
        return Taylor(self.center.real, self.slope.real, self.bend.real, self.rest)

    @property
    def imag(self) -> "Taylor":
        return Taylor(self.center.imag, self.slope.imag, self.bend.imag, self.rest)

    def conj(self) -> "Taylor":
        return Taylor(self.center.conj(), self.slope.conj(), self.bend.conj(), self.rest)

    def require(self, holds: Flags) -> None:
        for row in np.flatnonzero(~holds)[:1].tolist():
            raise UndefinedError(self[row : row + 1])

    def composed(self, derivatives: Sequence[Floats], third: Floats, ends: tuple[Floats, Floats]) -> "Taylor":
        """A function of these values, from its value and two `derivatives` at the center.

        Its `third` derivative is no greater over the box, and its values lie between the `ends`. Where those say more
        than the polynomial does, they stand for it.
        """
        offset, shares = self - self.center, self.shares
        spread = shares.sum(axis=1)
        with np.errstate(all="ignore"):
            value, first, second = derivatives
            series = offset * first + offset * offset * (second / 2) + value
            rest = series.rest + shares * (third * spread**2 / 6)[:, None]
            half = np.abs(ends[1] - ends[0]) / 2
            coarse = ~(rest.sum(axis=1) <= half)
            plain = shares * np.where(spread > 0, half / spread, 0.0)[:, None]
        return Taylor(
            np.where(coarse, (ends[0] + ends[1]) / 2, series.center),
            np.where(coarse[:, None], 0.0, series.slope),
            np.where(coarse[:, None, None], 0.0, series.bend),
            np.where(coarse[:, None], plain, rest),
        )

    def ends(self) -> tuple[Floats, Floats]:
        """Bounds that hold the center too, as the mean value theorem needs."""
        low, high = self.bounds()
        return np.minimum(low, self.center), np.maximum(high, self.center)


def power(base: Taylor, exponent: float, slack: Floats | float = 0.0) -> Taylor:
    """Of a base that is not negative, or by no more than `slack`, which then counts as 0."""
    low, high = base.ends()
    base.require(low >= -slack if exponent > 0 else low > 0)
    low, high, center = (np.maximum(each, 0) for each in (low, high, base.center))
    with np.errstate(all="ignore"):
        factors = np.cumprod([1, exponent, exponent - 1, exponent - 2])
        derivatives = [factors[order] * center ** (exponent - order) for order in range(3)]
        third = abs(factors[3]) * np.maximum(low ** (exponent - 3), high ** (exponent - 3))
    return base.composed(derivatives, np.where(low > 0, third, np.inf), (low**exponent, high**exponent))


def reciprocal(value: Taylor) -> Taylor:
    sign = np.where(value.center < 0, -1.0, 1.0)
    return power(value * sign, -1) * sign


def sine(angle: Taylor) -> Taylor:
    at, ones = angle.center, np.ones(len(angle.center))
    return angle.composed((np.sin(at), np.cos(at), -np.sin(at)), ones, (-ones, ones))


def cosine(angle: Taylor) -> Taylor:
    return sine(angle + math.pi / 2)


def arctangent(ratio: Taylor) -> Taylor:
    at, (low, high) = ratio.center, ratio.ends()
    derivatives = np.arctan(at), 1 / (1 + at**2), -2 * at / (1 + at**2) ** 2
    return ratio.composed(derivatives, np.full(len(at), 2.0), (np.arctan(low), np.arctan(high)))


def argument(point: Taylor) -> Taylor:
    """The angle of a complex value, continued past the half turn if need be."""
    angle = np.angle(point.center)
    ahead = point * np.exp(-1j * angle)
    return arctangent(ahead.imag * power(ahead.real, -1)) + angle


def _absolute(value: Taylor) -> Taylor:
    low, high = value.ends()
    sign = np.where((low < 0) & (high > 0), np.nan, np.where(high > 0, 1.0, -1.0))
    most = np.maximum(-low, high)
    return value.composed(
        (np.abs(value.center), sign, 0 * most), 0 * most, (np.maximum(np.maximum(low, -high), 0), most)
    )


def _exponential(value: Taylor) -> Taylor:
    with np.errstate(over="ignore"):
        at, (low, high) = np.exp(value.center), np.exp(value.ends())
    value.require(np.isfinite(high))
    return value.composed((at, at, at), high, (low, high))


def _logarithm(value: Taylor) -> Taylor:
    at, (low, high) = value.center, value.ends()
    value.require(low > 0)
    return value.composed((np.log(at), 1 / at, -1 / at**2), 2 / low**3, (np.log(low), np.log(high)))


def _raised(base: Taylor, exponent: Taylor) -> Taylor:
    if exponent.shares.any():
        return _exponential(_logarithm(base) * exponent)
    times = float(exponent.center[0])
    if not times.is_integer():
        return power(base, times)
    if abs(times) > _HIGHEST_PRODUCT:
        sign = np.where(base.center < 0, -1.0, 1.0)
        return power(base * sign, times) * sign**times
    product = base * 0.0 + 1.0
    for _ in range(int(abs(times))):
        product = product * base
    return reciprocal(product) if times < 0 else product


def _angle_of(y: Taylor, x: Taylor) -> Taylor:
    """As atan2, which jumps at the half turn."""
    angle = argument(x + y * 1j)
    y.require(np.abs(angle.bounds()).max(axis=0) <= math.pi)
    return angle * (1 / _DEGREE)


def _other_leg(leg: Taylor) -> Taylor:
    return power(-(leg * leg) + 1.0, 0.5)


_OPERATIONS: Mapping[str, Callable[..., Taylor]] = {
    "sqrt": lambda value: power(value, 0.5),
    "abs": _absolute,
    "sin": lambda angle: sine(angle * _DEGREE),
    "cos": lambda angle: cosine(angle * _DEGREE),
    "tan": lambda angle: sine(angle * _DEGREE) * reciprocal(cosine(angle * _DEGREE)),
    "asin": lambda ratio: argument(_other_leg(ratio) + ratio * 1j) * (1 / _DEGREE),
    "acos": lambda ratio: argument(ratio + _other_leg(ratio) * 1j) * (1 / _DEGREE),
    "atan": lambda ratio: arctangent(ratio) * (1 / _DEGREE),
    "atan2": _angle_of,
    "+": lambda one, other: one + other,
    "-": lambda one, other: one - other,
    "*": lambda one, other: one * other,
    "/": lambda one, other: one * reciprocal(other),
    "^": _raised,
    "negative": lambda value: -value,
}


def evaluated(expression: Expression, known: Mapping[str, Taylor | float], count: int) -> Taylor | float:
    """An expression over a box of `count` parameters. What no tolerance changes stays a plain number."""
    stack: list[Taylor | float] = []
    for kind, item in expression.steps:
        if isinstance(item, str):
            stack.append(known[item] if item in known else CONSTANTS[item])
        elif kind == "number":
            stack.append(item)
        else:
            stack[-int(item) :] = [_applied(kind, stack[-int(item) :], count)]
    return stack[0]


def _applied(kind: str, operands: Sequence[Taylor | float], count: int) -> Taylor | float:
    numbers = [each for each in operands if not isinstance(each, Taylor)]
    if len(numbers) == len(operands):
        return float(Expression("", (*(("number", each) for each in numbers), (kind, len(numbers)))).value({}))
    return _OPERATIONS[kind](*(each if isinstance(each, Taylor) else Taylor.constant(each, count) for each in operands))
