"""The parts in a table, whichever its layout."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from workbench.core import limits
from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.align.columns.heading_rows import find_columns, names_measurements
from workbench.files.align.columns.mapping import ColumnMapping, saved_mappings
from workbench.files.align.request import Found, Request, UnknownColumns
from workbench.files.align.rows.body import Body, parts_of, read_body
from workbench.files.align.rows.by_axis import name_rows, read_by_axis
from workbench.files.align.rows.by_hole import read_by_hole
from workbench.files.align.rows.lengths import numeric_roles, unpack_cells
from workbench.files.align.rows.plausibility import check_sense
from workbench.files.draft import Opened, new_draft
from workbench.files.hints import MAPPING, set_by
from workbench.files.tables import Grid, NumberReader, Sheet, looks_numeric
from workbench.files.tables.decoding import with_plain_lines
from workbench.files.tables.grid import HEAD_ROWS
from workbench.files.tables.numbers import decimals_of
from workbench.files.tables.text import TextSheet
from workbench.files.tables.titles import title_of

Pending = tuple[dict[str, str], Callable[[], Found]]
"""A part's title block, and what reads it. A bad row then spoils only its own part."""

_MOST_ROWS = 10 * limits.HOLES  # A hole may take several rows, and a file may hold many parts.


def parts_in_sheet(
    sheet: Sheet, request: Request, given: ColumnMapping | None, saved: Sequence[ColumnMapping]
) -> list[Pending]:
    head = sheet.head()
    headed = find_columns(head, given, saved)
    if request.nominals and given is None and list(headed.headings) == ["", ""]:
        headed = find_columns(head, ColumnMapping({"column 1": "x", "column 2": "y"}))
        headed = replace(headed, warnings=("The two columns have no headings, and were taken as x and y.",))
    if headed.doubt:
        labels = listed([quoted(heading) for heading in headed.headings if heading], 8)
        seen = f" Line {head.lines[headed.top]} has {labels}." if labels else ""
        raise UnknownColumns(f"{headed.doubt}{seen} Say what each column holds {set_by('--mapping NAME', MAPPING)}.")
    mapping = headed.mapping
    request = replace(request, decimal=request.decimal or mapping.decimal, lower=request.lower or mapping.lower)
    above = {key for row in head.rows[: headed.top] for key in title_of("\t".join(filter(None, row)))}
    if len(head.rows) < HEAD_ROWS:
        grid = head
    elif mapping.by_axis or {"serial", "part"} & {*headed.roles, *above}:
        grid = sheet.grid(_MOST_ROWS)
    else:
        grid = sheet.grid(limits.HOLES, "holes", spare=limits.HOLES // 5)  # A printed report repeats its headings.
    body = read_body(grid, headed)
    body.warnings[:0] = [*sheet.warnings, *headed.warnings]
    if sheet.ends_mid_line and _looks_cut_off(grid):
        body.warnings.append(f"The file ends within line {grid.lines[-1]}, which is short. It may have been cut off.")
    if mapping.by_axis:
        body = name_rows(body, mapping.axes)
    unpack_cells(body)
    reader = NumberReader(request.decimal, sheet.delimiter)
    reader.settle((body.columns[role], body.lines) for role in numeric_roles(body))
    read = read_by_axis if mapping.by_axis else read_by_hole

    def read_part(part: Body) -> Found:
        found = read(part, reader, request)
        found.warnings[:0] = body.warnings
        check_sense(found, part)
        return found

    return [(title, partial(read_part, part)) for title, part in parts_of(body)]


def read_pasted(text: str) -> Opened | None:
    """The rows of a table on the clipboard, not yet checked. None if it has no headings for measurements."""
    sheet = TextSheet(with_plain_lines(text))
    if not any(map(names_measurements, sheet.head().rows)):
        return None
    try:
        parts = parts_in_sheet(sheet, Request(), None, saved_mappings())
        if len(parts) != 1:
            raise InputError(f"it holds {len(parts):,} parts, and one was expected.")
        found = parts[0][1]()
    except InputError as error:
        raise InputError(f"The clipboard: {error} Nothing was pasted. Save it as a file, and open that.") from None
    return Opened(new_draft("align", units=found.units, row=found.rows), warnings=found.notes())


def _looks_cut_off(grid: Grid) -> bool:
    """The last row has fewer cells, or its last number fewer decimals, than all of the few above it."""
    *above, last = grid.rows[-5:]
    above = [row for row in above if any(map(looks_numeric, row))]
    if not above or not any(map(looks_numeric, last)):
        return False
    if any(len(row) <= len(last) - 1 for row in above):
        return False
    if all(len(row) > len(last) for row in above):
        return True
    decimals = [decimals_of(row[len(last) - 1]) for row in (*above, last)]
    return len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]
