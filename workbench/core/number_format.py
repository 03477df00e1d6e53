"""Numbers as people read them. Rounding never lets a failure read as a pass."""

import math
from collections.abc import Iterable

UNITS = ("mm", "in")
_MOST_DECIMALS = 15


def decimals_for(tolerance: float, digits: int = 3) -> int:
    """The decimals that show a quantity the size of `tolerance` to `digits` significant digits."""
    if not (math.isfinite(tolerance) and tolerance > 0):
        return 4
    return min(max(digits - 1 - math.floor(math.log10(tolerance)), 0), _MOST_DECIMALS)


def figure(value: float, decimals: int, limits: Iterable[float] = ()) -> str:
    """`value` to `decimals` places, and more if that would put it on or across one of `limits`.

    An error or a margin has the limit 0: `figure(0.00002, 4, [0])` is "0.00002".
    """
    value = float(value)
    for limit in limits:
        side = int(value > limit) - int(value < limit)
        while side and decimals < _MOST_DECIMALS and (round(value, decimals) - limit) * side <= 0:
            decimals += 1
    return f"{value:z.{decimals}f}"


def brief(value: float, digits: int = 3, limits: Iterable[float] = ()) -> str:
    """`value` for a sentence: `digits` significant digits, no exponent and no trailing zeros."""
    text = figure(value, decimals_for(abs(value), digits), limits)
    return text.rstrip("0").rstrip(".") if "." in text else text


def with_unit(text: str, units: str | None) -> str:
    """A bare table has no unit, and then none is printed."""
    return f"{text} {units}" if units else text


def titled(heading: str, units: str | None) -> str:
    """A heading or an axis's title, as in "Holes (mm)"."""
    return f"{heading} ({units})" if units else heading


def round_step(most: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that does not exceed `most`, for scales and steps."""
    power = math.floor(math.log10(most * (1 + 1e-9)))
    steps = (float(f"{lead}e{power}") for lead in (5, 2, 1))
    return next((step for step in steps if step <= most * (1 + 1e-9)), 10.0**power)
