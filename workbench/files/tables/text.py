"""Tables in text: which separator they use, and their rows."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from workbench.core import limits
from workbench.core.diagnostics import Diagnostic
from workbench.core.errors import InputError
from workbench.files.tables.aligned import aligned_rows
from workbench.files.tables.grid import HEAD_ROWS, MOST_COLUMNS, Row, Sheet
from workbench.files.tables.numbers import looks_numeric

_DIGIT = re.compile(r"\d")
_DELIMITERS = "\t;|, "  # In order of preference. A space stands for any run of white space.
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[;,]*\n', re.IGNORECASE)  # Excel's hint
_GUARDED = re.compile(r"'+[=+\-@]")  # as a spreadsheet's formula is disarmed
_BATCH = 1 << 20  # characters
_MOST_LINES = 2 * limits.PROBE_POINTS + 1000  # with a blank line after each row
_LONGEST_LINE = 8 * MOST_COLUMNS


class TextSheet(Sheet):
    def __init__(self, text: str, delimiter: str | None = None, diagnostics: tuple[Diagnostic, ...] = ()) -> None:
        limits.check_count(text.count("\n"), _MOST_LINES, "lines")
        if declared := _DECLARED.match(text):
            text, delimiter = text[declared.end() - 1 :], declared[1]
        self.text, self.diagnostics = text, diagnostics
        self.ends_mid_line = not text.endswith("\n")
        self.delimiter = delimiter or self._likeliest_delimiter()

    def batches(self) -> Iterator[tuple[int, list[str]]]:
        """The lines, some thousands at a time, with the number of the first."""
        start, number = 0, 1
        while start < len(self.text):
            end = self.text.find("\n", start + (_BATCH if start else _BATCH // 64))
            end = len(self.text) - (not self.ends_mid_line) if end < 0 else end
            lines = self.text[start:end].split("\n")
            if len(longest := max(lines, key=len)) > _LONGEST_LINE:
                line = number + lines.index(longest)
                raise InputError(f"line {line} has {len(longest):,} characters, which is too long for a table.")
            yield number, lines
            start, number = end + 1, number + len(lines)

    def _lines(self) -> Iterator[str]:
        return (line for _, lines in self.batches() for line in lines)

    def rows(self) -> Iterator[Row]:
        if self.delimiter == " ":
            return aligned_rows(enumerate(self._lines(), 1))
        return (row for row in self.rows_with_blanks() if any(row[1]))

    def rows_with_blanks(self) -> Iterator[Row]:
        quoting, guarded = '"' in self.text, "'" in self.text
        lines = (f"{line}\n" for line in self._lines()) if quoting else self._lines()
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        line, strip = 1, str.strip
        try:
            for raw in reader:
                cells = list(map(strip, raw))
                if quoting:
                    # A quote that is left open would swallow the rows below it.
                    if any("\n" in cell and cell.count(self.delimiter) > 1 for cell in raw):
                        raise csv.Error
                    cells = [cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell for cell in cells]
                if guarded:
                    cells = [cell[1:] if _GUARDED.match(cell) else cell for cell in cells]
                yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(f'line {line} opens a quotation (") that it does not close.') from None

    def _likeliest_delimiter(self) -> str:
        """The one that leaves the most digits in cells that are numbers. Titles hold few, so they do not mislead."""
        sample = [line[:2000] for line in islice(filter(str.strip, self._lines()), HEAD_ROWS)]
        present = [mark for mark in _DELIMITERS if any(mark in line.strip(" ") for line in sample)]
        if len(present) == 1:
            return present[0]
        scores = {mark: sum(_digits_in_numbers(line, mark) for line in sample) for mark in present}
        # Names such as "Hole 12" give spaces a few digits more, which must not outweigh a true separator.
        best = max(scores.values(), default=0)
        return next((mark for mark in present if scores[mark] >= 0.9 * best), "\t")


def _digits_in_numbers(line: str, delimiter: str) -> int:
    cells = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    if len(cells) < 2:
        return 0
    return len(_DIGIT.findall("".join([cell for cell in cells if looks_numeric(cell.strip())])))
