"""The largest input that the product takes. Readers refuse more before they spend memory on it."""

import math
from numbers import Real
from typing import Any, cast

from workbench.core.errors import InputError, unexpected

FILE_BYTES = 200_000_000  # after unzipping, too
HOLES = 100_000
PROBE_POINTS = 5_000_000
SCHEME_PRIMITIVES = 5_000
MECHANISM_EDGES = 2_000
MECHANISM_PARAMETERS = 500
EXPRESSION_CHARACTERS = 1_000
EXPRESSION_DEPTH = 50
# Far beyond any part in any unit, and small enough that its powers cannot overflow.
MAGNITUDE = 1e12
_FINEST_READING = 1e-6  # In millimeters or inches. Rounding below it can decide nothing that was measured.


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"there are more than {limit:,} {things}, which is the limit.")


def is_real(value: object) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))


def check_number(key: str, value: object, least: float = -MAGNITUDE) -> None:
    if (type(value) is float or type(value) is int) and least <= value <= MAGNITUDE:
        return
    number = cast(float, plain(value)) if is_real(value) else math.nan
    if not abs(number) < math.inf:
        raise unexpected(key, value, "a finite number")
    if abs(number) > MAGNITUDE:
        raise unexpected(key, value, f"a number within ±{MAGNITUDE:g}")
    if number < least:
        raise unexpected(key, value, f"a number of at least {least:g}")


def plain(value: Any) -> Any:
    """A numpy scalar or a fraction as a float, since narrow types overflow and round. Anything else as it is."""
    return value if type(value) is int or not is_real(value) else float(value)


def keep_plain(frozen: object, *fields: str) -> None:
    """Make these fields of a frozen dataclass `plain`."""
    for name in fields:
        if type(value := getattr(frozen, name)) is not float:
            object.__setattr__(frozen, name, plain(value))


def check_resolution(noise: float, tolerance: float) -> None:
    """An engine takes lengths within `noise` as equal. That must not be enough to pass a bad part."""
    if noise > _FINEST_READING and tolerance < 100 * noise:
        raise InputError(
            f"the coordinates are too large for tolerances of about {tolerance:g} to be judged. "
            "Measure and dimension the part from an origin nearer to it."
        )
