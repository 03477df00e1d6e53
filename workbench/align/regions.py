"""The four shapes of tolerance region. Lengths are in the part's unit, from the point's origin on the drawing.

`error` is the largest signed distance past a bound, so a position is in tolerance at or below zero.
`nominal` is the position with the lowest error. Where there are two, it is the one nearer to (x, y).
An `InputError`'s place is the column of the part table that holds the bad value.
"""

import math
from dataclasses import dataclass

from workbench.core.checks import are_plain, check_number, keep_plain
from workbench.core.diagnostics import Key
from workbench.core.errors import bad_key, naming_keys
from workbench.core.limits import MAGNITUDE


def check_limits(name: str, low: float, high: float, least: float = -MAGNITUDE) -> None:
    if type(low) is float and type(high) is float and least <= low <= high <= MAGNITUDE:
        return
    check_number(f"{name}_min", low, least)
    check_number(f"{name}_max", high, least)
    if low > high:
        fault = "is {low} and {upper} is {high}. The limits are reversed: the lower was expected first."
        raise bad_key(f"{name}_min", naming_keys(fault, low=low, upper=Key(f"{name}_max"), high=high))


@dataclass(frozen=True, slots=True)
class Circle:
    x: float
    y: float
    radius: float

    def __post_init__(self) -> None:
        if are_plain(self.x, self.y, self.radius) and self.radius >= 0:
            return
        keep_plain(self, "x", "y", "radius")
        check_number("x_nom", self.x)
        check_number("y_nom", self.y)
        check_number("radius", self.radius, 0)

    def error(self, x: float, y: float) -> float:
        return math.hypot(x - self.x, y - self.y) - self.radius

    def nominal(self, x: float = 0.0, y: float = 0.0) -> tuple[float, float]:
        return self.x, self.y


@dataclass(frozen=True, slots=True)
class Rectangle:
    x_min: float
    x_max: float
    y_min: float
    y_max: float

    def __post_init__(self) -> None:
        keep_plain(self, "x_min", "x_max", "y_min", "y_max")
        check_limits("x", self.x_min, self.x_max)
        check_limits("y", self.y_min, self.y_max)

    def error(self, x: float, y: float) -> float:
        return max(self.x_min - x, x - self.x_max, self.y_min - y, y - self.y_max)

    def nominal(self, x: float = 0.0, y: float = 0.0) -> tuple[float, float]:
        return (self.x_min + self.x_max) / 2, (self.y_min + self.y_max) / 2


@dataclass(frozen=True, slots=True)
class XR:
    """Limits on x and on the distance from the origin. The region has a lobe on either side of the x axis."""

    x_min: float
    x_max: float
    r_min: float
    r_max: float

    def __post_init__(self) -> None:
        keep_plain(self, "x_min", "x_max", "r_min", "r_max")
        _check_strip_and_ring("x", self.x_min, self.x_max, self.r_min, self.r_max)

    def error(self, x: float, y: float) -> float:
        r = math.hypot(x, y)
        return max(self.x_min - x, x - self.x_max, self.r_min - r, r - self.r_max)

    def nominal(self, x: float = 0.0, y: float = 0.0) -> tuple[float, float]:
        along, across = _deepest(self.x_min, self.x_max, self.r_min, self.r_max)
        return along, across if y >= 0 else -across


@dataclass(frozen=True, slots=True)
class YR:
    """Limits on y and on the distance from the origin. The region has a lobe on either side of the y axis."""

    y_min: float
    y_max: float
    r_min: float
    r_max: float

    def __post_init__(self) -> None:
        keep_plain(self, "y_min", "y_max", "r_min", "r_max")
        _check_strip_and_ring("y", self.y_min, self.y_max, self.r_min, self.r_max)

    def error(self, x: float, y: float) -> float:
        r = math.hypot(x, y)
        return max(self.y_min - y, y - self.y_max, self.r_min - r, r - self.r_max)

    def nominal(self, x: float = 0.0, y: float = 0.0) -> tuple[float, float]:
        along, across = _deepest(self.y_min, self.y_max, self.r_min, self.r_max)
        return across if x >= 0 else -across, along


Region = Circle | Rectangle | XR | YR


@dataclass(frozen=True, slots=True)
class Nominal:
    """In place of a region: the true position of a feature that only callouts and datums name."""

    x: float
    y: float

    def __post_init__(self) -> None:
        keep_plain(self, "x", "y")
        check_number("x_nom", self.x)
        check_number("y_nom", self.y)

    def nominal(self, x: float = 0.0, y: float = 0.0) -> tuple[float, float]:
        return self.x, self.y


def _check_strip_and_ring(axis: str, low: float, high: float, r_min: float, r_max: float) -> None:
    check_limits(axis, low, high)
    check_limits("r", r_min, r_max, 0)
    nearest = max(low, -high)
    if nearest > r_max:
        raise bad_key(
            "r_max",
            f"is {r_max}, and at least {nearest} was expected: "
            f"no position with {axis} between {low} and {high} is that near to the origin.",
        )


def _deepest(low: float, high: float, r_min: float, r_max: float) -> tuple[float, float]:
    """The position furthest inside a strip and a ring: its coordinate between the strip's limits, and the other."""
    middle, r = (low + high) / 2, (r_min + r_max) / 2
    if abs(middle) <= r:
        return middle, math.sqrt((r - middle) * (r + middle))
    # The middle lines do not cross, so the best position is on the axis, between the strip's near edge and r_max.
    between = (max(low, -high) + r_max) / 2
    return math.copysign(min(max(between, r), abs(middle)), middle), 0.0
