"""Checks of the values that an engine is given, whether they come from a file or from a Python caller."""

import math
from collections.abc import Hashable, Iterable, Sequence
from numbers import Real
from types import UnionType
from typing import Any, TypeVar, cast

from workbench.core.errors import A_FLAG, A_NUMBER, InputError, quoted, unexpected
from workbench.core.limits import MAGNITUDE
from workbench.core.words import listed

Item = TypeVar("Item")
_FINEST_READING = 1e-6  # In millimeters or inches. Rounding below it can decide nothing that was measured.


def check_kind(key: str, value: object, kind: type | UnionType, expected: str) -> None:
    if not isinstance(value, kind):
        raise unexpected(key, value, expected)


def check_word(key: str, value: object, words: Sequence[str]) -> None:
    if not (isinstance(value, str) and value in words):
        raise unexpected(key, value, listed(words, joint="or"))


def check_flag(key: str, value: object) -> None:
    if type(value) is not bool and not (isinstance(value, Hashable) and value in (True, False)):
        raise unexpected(key, value, A_FLAG)


def items_of(key: str, value: object, kind: type[Item], expected: str) -> tuple[Item, ...]:
    """A Python caller's list, tuple, array or generator of `kind`. A text is no list of its letters."""
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise unexpected(key, value, f"a list with {expected} for each item")
    items = tuple(value)
    for index, item in enumerate(items):
        if not isinstance(item, kind):
            raise InputError(f"{key}: item {index + 1} is {quoted(item)}, and {expected} was expected.", (key, index))
    return items


def is_real(value: object) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))


def are_plain(first: object, second: object, third: object) -> bool:
    """Whether all are floats that `check_number` takes. This is quick, for the rows of a large table."""
    return (
        type(first) is float
        and type(second) is float
        and type(third) is float
        and abs(first) + abs(second) + abs(third) <= MAGNITUDE
    )


def check_number(key: str, value: object, least: float = -MAGNITUDE) -> None:
    if (type(value) is float or type(value) is int) and least <= value <= MAGNITUDE:
        return
    number = cast(float, plain(value)) if is_real(value) else math.nan
    if not abs(number) < math.inf:
        raise unexpected(key, value, A_NUMBER)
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
