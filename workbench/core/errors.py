"""The errors that the product raises on purpose. A verdict, a time-out or a cancel is a result, never one of these."""

from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches
from types import UnionType
from typing import TypeVar

from workbench.core.figures import listed

Item = TypeVar("Item")
Place = tuple[str | int, ...]
"""Keys and list indexes that lead to a value in a study file, such as `("row", 3, "x_min")`."""


class WorkbenchError(Exception):
    """The root of the product's errors. Its text is one message for the user."""


class InputError(WorkbenchError):
    """Input that cannot be used. `place` lets the window mark the cell that is to blame."""

    def __init__(self, message: str, place: Place = ()) -> None:
        super().__init__(message)
        self.place = place

    def within(self, context: str, *outer: str | int) -> "InputError":
        """The same error, said to lie in `context` (a file, a row), below the keys `outer`."""
        return InputError(f"{context}: {self}" if context else str(self), (*outer, *self.place))


def quoted(value: object) -> str:
    """A user's value as a message shows it: on one line, and cut short if long."""
    if isinstance(value, bool):
        return str(value).lower()
    text = "".join(filter(str.isprintable, " ".join(str(value).split())[:200]))  # No terminal's control codes.
    text = text if len(text) <= 60 else f"{text[:57]}..."
    return f'"{text}"' if isinstance(value, str) else text


def unexpected(key: str, value: object, expected: str) -> InputError:
    """The error for a bad `value` under `key`. None stands for a value that is missing."""
    found = "missing" if value is None else quoted(value)
    return InputError(f"{key} is {found}, and {expected} was expected.", (key,))


def check_kind(key: str, value: object, kind: type | UnionType, expected: str) -> None:
    if not isinstance(value, kind):
        raise unexpected(key, value, expected)


def check_word(key: str, value: object, words: Sequence[str]) -> None:
    if not (isinstance(value, str) and value in words):
        raise unexpected(key, value, listed(words, joint="or"))


def check_flag(key: str, value: object) -> None:
    if not (isinstance(value, Hashable) and value in (True, False)):
        raise unexpected(key, value, "true or false")


def items_of(key: str, value: object, kind: type[Item], expected: str) -> tuple[Item, ...]:
    """A Python caller's list, tuple, array or generator of `kind`. A text is no list of its letters."""
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise unexpected(key, value, f"a list with {expected} for each item")
    items = tuple(value)
    for index, item in enumerate(items):
        if not isinstance(item, kind):
            raise InputError(f"{key}: item {index + 1} is {quoted(item)}, and {expected} was expected.", (key, index))
    return items


def nearest_hint(word: str, known: Iterable[str]) -> str:
    """A sentence that names the known word nearest to `word`, with a leading space; empty if none is known."""
    by_folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0)
    return f" The nearest is {quoted(by_folded[matches[0]])}." if matches else ""
