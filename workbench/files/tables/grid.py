"""A table as cells of text, with the file's own line numbers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from workbench.core import limits
from workbench.core.diagnostics import Diagnostic
from workbench.core.errors import InputError

Row = tuple[int, list[str]]
"""A line number, from 1, and its cells, trimmed."""

HEAD_ROWS = 200  # Titles and headings lie within these.
MOST_COLUMNS = 16_384  # as in a spreadsheet
MOST_CELLS = 20_000_000  # A file of separators alone would otherwise take eight times its size in memory.


class Stored(str):
    """A cell that a workbook stores as a number. Its decimal mark is a point, whatever the cells of text use."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """Rows of cells, which may differ in length, and the line of each. `delimiter` is empty for a workbook."""

    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    delimiter: str = ""

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)


class Sheet(ABC):
    """A table that is not yet cut into cells. Only a workbook's sheets have a `name`."""

    name = ""
    delimiter = ""
    diagnostics: tuple[Diagnostic, ...] = ()
    ends_mid_line = False  # as a file does that was cut off

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """The rows that are not blank."""

    def head(self, count: int = HEAD_ROWS) -> Grid:
        first = list(islice(self.rows(), count))
        return Grid([cells for _, cells in first], [line for line, _ in first], self.delimiter)

    def grid(self, most: int, things: str = "rows", spare: int = 0) -> Grid:
        """Every row. A table of more than `most` `things`, and `spare` rows of other kinds, is refused."""
        rows, lines, count = [], [], 0
        for line, cells in self.rows():
            rows.append(cells)
            lines.append(line)
            count += len(cells)
            if count > MOST_CELLS or len(rows) > most + spare:
                limits.check_count(count, MOST_CELLS, "cells")
                limits.check_count(len(rows), most, things)
        return Grid(rows, lines, self.delimiter)


def carried(cells: Sequence[str]) -> list[str]:
    """A value that stands only on its first row, on each of its rows."""
    above = ""
    return [above := cell or above for cell in cells]


def filled_width(cells: Sequence[str]) -> int:
    return max((index for index, cell in enumerate(cells, 1) if cell), default=0)


def check_width(line: int, cells: Sequence[str], width: int) -> None:
    """A cell beyond the last heading means that the row is not cut as the headings are, so none of it is trusted."""
    if any(cells[width:]):
        raise InputError(
            f"line {line} has {filled_width(cells)} cells, and the table has {width} columns. "
            "Look for a missing heading, or a separator inside a name or a number."
        )
