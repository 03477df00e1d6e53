"""The errors that the product raises on purpose. A verdict, a time-out or a cancel is a result, never one of these."""

from collections.abc import Iterable
from difflib import get_close_matches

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


def nearest_hint(word: str, known: Iterable[str]) -> str:
    """A sentence that names the known word nearest to `word`, with a leading space; empty if none is known."""
    by_folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0)
    return f" The nearest is {quoted(by_folded[matches[0]])}." if matches else ""
