"""Blocks on the screen: the same words and tables that the report prints."""

from collections.abc import Sequence
from html import escape
from typing import Any

from PySide6.QtCore import QSize, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QTextBrowser

from workbench.gui.theme import chrome, screen_palette, tone_color
from workbench.reports.blocks import (
    SCREEN_PIXELS_PER_MM,
    Block,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Table,
    Tone,
    Verdict,
)

_MOST_ROWS = 200  # Qt lays out a long table slowly.


def _toned(text: str, tone: Tone) -> str:
    return escape(text) if tone == "neutral" else f"<span style='color:{tone_color(tone).name()}'>{escape(text)}</span>"


def _table(table: Table) -> str:
    # Text that follows a column of figures is set further in, or the two would read as one.
    pairs = zip("l" + table.align, table.align, strict=False)
    sides = [
        "text-align:right" if side == "r" else f"text-align:left; padding-left:{18 if last == 'r' else 4}px"
        for last, side in pairs
    ]
    rule = f"border-bottom:1px solid {chrome('line').name()}"
    head = "".join(
        f"<th style='{side}' valign=bottom bgcolor='{chrome('window').name()}'>{escape(heading)}</th>"
        for heading, side in zip(table.headings, sides, strict=True)
    )
    lines = [f"<tr>{head}</tr>"]
    for index, row in enumerate(table.rows[:_MOST_ROWS]):
        tone = table.tones[index] if table.tones else "neutral"
        cells = (
            f"<td style='{rule}; {side}{';white-space:nowrap' * ('right' in side)}'>{_toned(cell, tone)}</td>"
            for cell, side in zip(row, sides, strict=True)
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    rest = len(table.rows) - _MOST_ROWS
    note = f"<p><i>The report has the other {rest:,} rows.</i></p>" if rest > 0 else ""
    # Qt rounds each column, and at 100% that can make the table a pixel too wide.
    return f"<table width='99%' cellpadding=4 style='border-collapse:collapse'>{''.join(lines)}</table>{note}"


class BlocksView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self._blocks: Sequence[Block] = ()
        self.document().setDocumentMargin(16)

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        self._blocks = blocks
        position = self.verticalScrollBar().value()
        self.setHtml("".join(self._html(index, block) for index, block in enumerate(blocks)))
        self.verticalScrollBar().setValue(position)

    def _html(self, index: int, block: Block) -> str:
        muted = chrome("muted").name()
        match block:
            case Verdict(tone, word, sentence, detail):
                return f"<h3>{_toned(word.upper(), tone)} &nbsp; {escape(sentence)}</h3><p>{escape(detail)}</p>"
            case Heading(text):
                return f"<h3 style='margin-top:18px; margin-bottom:6px'>{escape(text)}</h3>"
            case Paragraph(text, tone):
                return f"<p style='margin-top:6px; margin-bottom:6px'>{_toned(text, tone)}</p>"
            case Facts(pairs):
                name_style = f"color:{muted}; padding-right:16px; white-space:nowrap"
                rows = (f"<tr><td style='{name_style}'>{escape(n)}</td><td>{escape(v)}</td></tr>" for n, v in pairs)
                return f"<table cellpadding=2>{''.join(rows)}</table>"
            case Table():
                return _table(block)
            case Figure():
                return self._figure(index, block)

    def _figure(self, index: int, figure: Figure) -> str:
        from workbench.drawing.figure import figure_image

        size = QSize(
            max((self.width() - 80) // max(len(figure.scenes), 1) - 6, 200), round(figure.height * SCREEN_PIXELS_PER_MM)
        )
        cells = []
        for number, scene in enumerate(figure.scenes):
            name = f"figure-{index}-{number}"
            image = figure_image(scene, size, screen_palette())
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
            caption = f"<b>{escape(figure.captions[number])}</b><br>" if figure.captions else ""
            cells.append(f"<td>{caption}<img src='{name}' width={size.width()} height={size.height()}></td>")
        return f"<table><tr>{''.join(cells)}</tr></table>"

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        resized = abs(event.size().width() - event.oldSize().width()) > 30  # More than a scroll bar's coming or going.
        if resized and any(isinstance(block, Figure) for block in self._blocks):
            self.show_blocks(self._blocks)

    def changeEvent(self, event: Any) -> None:
        super().changeEvent(event)
        if event.type() == event.Type.StyleChange:
            self.show_blocks(self._blocks)
