"""How a long computation tells of its progress, and learns that it should stop."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Event = TypeVar("Event", contravariant=True)


class CancelledError(Exception):
    """Unwinds an engine whose progress is cancelled. The engine's public functions turn it into a result."""


class Progress(Generic[Event]):
    """Passes an engine's events to `listener`, on the engine's thread. `cancel` may be called from any thread.

    A cancelled engine returns the best that it has, as a result that says so.
    """

    def __init__(self, listener: Callable[[Event], None] | None = None) -> None:
        self._listener = listener
        self._cancelled = False

    def report(self, event: Event) -> None:
        if self._listener is not None:
            self._listener(event)

    def cancel(self) -> None:
        self._cancelled = True

    @property
    def cancelled(self) -> bool:
        return self._cancelled


def check_cancel(progress: Progress[Any]) -> None:
    if progress.cancelled:
        raise CancelledError


class Unheard(Progress[Any]):
    """For a part of the work whose events would confuse the listener. It stops when the `whole` is cancelled."""

    def __init__(self, whole: Progress[Any]) -> None:
        super().__init__()
        self._whole = whole

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled


class _Silent(Progress[Any]):
    def cancel(self) -> None:
        """Does nothing: every caller shares this one."""


SILENT: Progress[Any] = _Silent()


def is_heard(progress: Progress[Any]) -> bool:
    """False where making an event would be wasted work."""
    return not isinstance(progress, Unheard | _Silent)
