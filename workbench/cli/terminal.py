"""Blocks and progress in a terminal."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TypeVar

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from workbench.cli.streams import printable_lines
from workbench.core.progress import Progress
from workbench.reports.blocks import Block, Facts, Heading, Paragraph, Table, Verdict

Event = TypeVar("Event")

_STYLES = {"good": "green", "warn": "yellow", "bad": "red", "neutral": ""}


def _plain(text: str, style: str = "") -> Text:
    """A user's text is neither markup nor a terminal's control codes."""
    return Text(printable_lines(text), style)


def print_blocks(blocks: Sequence[Block]) -> None:
    # Piped output is not cut to a width that nobody has.
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    for block in blocks:
        match block:
            case Verdict(tone, word, sentence, detail):
                console.print(_plain(f"{word.upper()}:", f"bold {_STYLES[tone]}"), _plain(sentence), soft_wrap=True)
                if detail:
                    console.print(_plain(detail), soft_wrap=True)
            case Heading(text):
                console.print(_plain(f"\n{text}", "bold"))
            case Paragraph(text, tone):
                console.print(_plain(text, _STYLES[tone]), soft_wrap=True)
            case Facts(pairs):
                width = max((len(name) for name, _ in pairs), default=0)
                for name, value in pairs:
                    console.print(_plain(f"{name:<{width}}  {value}"), soft_wrap=True)
            case Table():
                console.print(_table(block))


def _table(block: Table) -> RichTable:
    table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, side in zip(block.headings, block.align, strict=True):
        table.add_column(_plain(heading), justify="right" if side == "r" else "left", overflow="fold")
    for index, row in enumerate(block.rows):
        table.add_row(*map(_plain, row), style=_STYLES[block.tones[index]] if block.tones else None)
    return table


@contextmanager
def watched(describe: Callable[[Event], str | None]) -> Iterator[Progress[Event]]:
    """Progress that shows each event's description on standard error. Ctrl+C cancels; a second one ends the program."""
    with ExitStack() as stack:
        progress: Progress[Event] = Progress()
        if sys.stderr.isatty():
            status = stack.enter_context(Console(stderr=True).status("Working. Ctrl+C stops."))

            def show(event: Event) -> None:
                if text := describe(event):
                    status.update(_plain(text))

            progress = Progress(show)

        def interrupt(*_: object) -> None:
            if progress.cancelled:
                raise KeyboardInterrupt
            progress.cancel()

        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        yield progress
