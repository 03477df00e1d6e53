"""Blocks in a terminal."""

import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from workbench.cli.streams import printable_lines
from workbench.reports.blocks import Block, Facts, Heading, Paragraph, Table, Verdict

_STYLES = {"good": "green", "warn": "yellow", "bad": "red", "neutral": ""}


def plain_text(text: str, style: str = "") -> Text:
    """A user's text is neither markup nor a terminal's control codes."""
    return Text(printable_lines(text), style)


def print_blocks(blocks: Sequence[Block]) -> None:
    # Piped output is not cut to a width that nobody has.
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    for block in blocks:
        match block:
            case Verdict(tone, word, sentence, detail):
                console.print(
                    plain_text(f"{word.upper()}:", f"bold {_STYLES[tone]}"), plain_text(sentence), soft_wrap=True
                )
                if detail:
                    console.print(plain_text(detail), soft_wrap=True)
            case Heading(text):
                console.print(plain_text(f"\n{text}", "bold"))
            case Paragraph(text, tone):
                console.print(plain_text(text, _STYLES[tone]), soft_wrap=True)
            case Facts(pairs):
                width = max((len(name) for name, _ in pairs), default=0)
                for name, value in pairs:
                    console.print(plain_text(f"{name:<{width}}  {value}"), soft_wrap=True)
            case Table():
                console.print(_table(block))


def _table(block: Table) -> RichTable:
    table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, side in zip(block.headings, block.align, strict=True):
        table.add_column(plain_text(heading), justify="right" if side == "r" else "left", overflow="fold")
    for index, row in enumerate(block.rows):
        table.add_row(*map(plain_text, row), style=_STYLES[block.tones[index]] if block.tones else None)
    return table
