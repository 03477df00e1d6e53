"""Progress and Ctrl+C in a terminal."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

from workbench.core.progress import Progress

Event = TypeVar("Event")


@contextmanager
def watched(describe: Callable[[Event], str | None]) -> Iterator[Progress[Event]]:
    """Progress that shows each event's description on standard error. Ctrl+C cancels; a second one ends the program."""
    with ExitStack() as stack:
        progress: Progress[Event] = Progress()
        if sys.stderr.isatty():
            # Importing rich takes a tenth of a second, which a script that asks for JSON need not pay.
            from rich.console import Console

            from workbench.cli.terminal import plain_text

            status = stack.enter_context(Console(stderr=True).status("Working. Ctrl+C stops."))

            def show(event: Event) -> None:
                if text := describe(event):
                    status.update(plain_text(text))

            progress = Progress(show)

        def interrupt(*_: object) -> None:
            if progress.cancelled:
                raise KeyboardInterrupt
            progress.cancel()

        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        yield progress
