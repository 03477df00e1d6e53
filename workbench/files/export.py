"""Tables out, as CSV or xlsx. No digit is lost, and a user's text never becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

from workbench.core.errors import InputError
from workbench.core.number_format import decimals_for, figure
from workbench.files.disk import is_same_file, write_bytes

Cells = Sequence[object]
"""Text, numbers, `Rounded` numbers and booleans. None and NaN are blank."""

SUFFIXES = (".xlsx", ".csv")

_FORMULA = re.compile(r"\s*'*[=+\-@]")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # in XML
_SHEET_ROWS = 1_048_576


class Rounded(NamedTuple):
    """A number that a spreadsheet shows to `decimals`, and still holds whole."""

    value: float
    decimals: int

    @classmethod
    def against(cls, value: float, low: float, high: float) -> "Rounded":
        """To four digits of its tolerance, or more if those would put it on or across a limit."""
        return cls(value, len(figure(value, decimals_for(high - low, 4), (low, high)).partition(".")[2]))


@dataclass(frozen=True)
class Tab:
    """One sheet of a workbook. `above` and `below` are rows round the table, as a form has them."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Cells]
    above: Sequence[Cells] = ()
    below: Sequence[Cells] = ()


def write_table(path: Path, headings: Sequence[str], rows: Iterable[Cells]) -> None:
    """Write one table, in the format that the name's ending gives."""
    write_tabs(path, [Tab("Table", headings, list(rows))])


def check_ending(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a name ending in .xlsx or .csv was expected.")


def spare_the_measurements(path: Path, sources: Iterable[Path]) -> None:
    if any(is_same_file(path, source) for source in sources):
        raise InputError(f"{path}: the measurements were read from this file. Export under another name.")


def write_tabs(path: Path, tabs: Sequence[Tab]) -> None:
    """Write a workbook. A CSV file holds one table, and gets the first."""
    check_ending(path)
    if path.suffix.lower() == ".csv":
        write_bytes(path, _csv(tabs[0]))
    elif any(len(tab.above) + len(tab.rows) + len(tab.below) >= _SHEET_ROWS for tab in tabs):
        raise InputError(f"{path}: a sheet holds at most {_SHEET_ROWS:,} rows. Export as CSV.")
    else:
        write_bytes(path, _xlsx(tabs))


def _plain(value: object) -> str | int | float | None:
    if isinstance(value, Rounded):
        value = value.value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) + 0.0 if math.isfinite(value) else None if math.isnan(value) else str(value)
    return None if value is None else _UNWRITABLE.sub("\ufffd", str(value))


def _csv(tab: Tab) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream)
    for row in chain(tab.above, [tab.headings], tab.rows, tab.below):
        # An apostrophe disarms a formula in a spreadsheet, and the table reader takes it off again.
        writer.writerow(
            f"'{value.lstrip()}" if isinstance(value, str) and _FORMULA.match(value) else value
            for value in map(_plain, row)
        )
    return stream.getvalue().encode("utf-8-sig")  # Without the mark, Excel assumes a legacy code page.


def _xlsx(tabs: Sequence[Tab]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    bold, shade = Font(bold=True), PatternFill("solid", fgColor="E7EBF0")
    wrapped = Alignment(wrap_text=True, vertical="top")

    def cell(sheet: Any, value: object, *, strong: bool = False, heading: bool = False) -> Any:
        decimals = value.decimals if isinstance(value, Rounded) else 0
        if (value := _plain(value)) is None:
            return None
        # openpyxl would round a number to 16 digits, and take "=A1" for a formula.
        made = WriteOnlyCell(sheet, value if isinstance(value, str) else repr(value))
        made.data_type = "s" if isinstance(value, str) else "n"
        if isinstance(value, str) and _FORMULA.match(value):
            made.quotePrefix = True  # It stays text when it is edited, too.
        if decimals:
            made.number_format = f"0.{'0' * decimals}"
        if strong or heading:
            made.font = bold
        if heading:
            made.fill, made.alignment = shade, wrapped
        return made

    book = Workbook(write_only=True)
    for tab in tabs:
        sheet = book.create_sheet(tab.name)
        sheet.freeze_panes = f"A{len(tab.above) + 2}"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        for index, heading in enumerate(tab.headings):
            texts = [row[index] for row in tab.rows[:200] if index < len(row)]
            longest = max([min(len(heading), 22), *(len(text) for text in texts if isinstance(text, str))])
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(max(longest + 3, 12), 70)
        for number, row in enumerate(tab.above):
            sheet.append([cell(sheet, value, strong=number == 0) for value in row])
        sheet.append([cell(sheet, heading, heading=True) for heading in tab.headings])
        for row in chain(tab.rows, tab.below):
            sheet.append([cell(sheet, value) for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
