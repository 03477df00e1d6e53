"""From a file's bytes or the clipboard's text to sheets. What a file is shows in its content, and not in its name."""

from workbench.core import limits
from workbench.core.diagnostics import caveat
from workbench.core.errors import InputError, nearest_hint, quoted
from workbench.core.words import listed
from workbench.files.tables.decoding import decode, with_plain_lines
from workbench.files.tables.grid import Grid, Sheet
from workbench.files.tables.numbers import looks_numeric
from workbench.files.tables.text import TextSheet
from workbench.files.tables.workbook import workbook_sheets

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "this is an old or password-protected Excel workbook. Save it as plain xlsx or CSV.",
    b"%PDF": "this is a PDF. Export the results from the measuring program as text, CSV, xlsx or QIF.",
}


def refuse_foreign(content: bytes) -> None:
    for start, message in _FOREIGN.items():
        if content.startswith(start):
            raise InputError(message)


def open_sheets(content: bytes, sheet: str | None = None, encoding: str | None = None) -> list[Sheet]:
    """The sheets that hold anything, or only the one named `sheet`. Text is one sheet."""
    refuse_foreign(content)
    if content.startswith(b"{\\rtf"):
        raise InputError("this is rich text. Save it as plain text.")
    if content.startswith(b"PK\x03\x04"):
        sheets = workbook_sheets(content)
        if sheet is not None:
            names = [each.name for each in sheets]
            sheets = [each for each in sheets if each.name.casefold() == sheet.casefold()]
            if not sheets:
                raise InputError(f"there is no sheet {quoted(sheet)}.{nearest_hint(sheet, names)}")
    else:
        text, notes = decode(content, encoding)
        sheets = [TextSheet(text, diagnostics=notes)]
    sheets = [each for each in sheets if each.head(1).rows]
    if not sheets:
        raise InputError("the file is empty.")
    return sheets


def open_sheet(content: bytes, sheet: str | None = None, encoding: str | None = None) -> Sheet:
    """The one named `sheet`, or else the first that holds numbers, with a caveat if others do too."""
    sheets = open_sheets(content, sheet, encoding)
    if len(sheets) > 1:
        sheets = [each for each in sheets if _holds_numbers(each.head())] or sheets[:1]
    first, *others = sheets
    if others:
        names = listed([quoted(each.name) for each in others])
        sentence = "The sheet {read} was read, and {others} left out."
        first.diagnostics += (caveat("sheets-left-out", sentence, read=quoted(first.name), others=names),)
    return first


def _holds_numbers(grid: Grid) -> bool:
    return any(sum(map(looks_numeric, row)) > 1 for row in grid.rows)


def grid_from_text(text: str) -> Grid:
    """The clipboard's cells. Blank rows stay, since a paste goes by position.

    A spreadsheet copies with tabs. Without any, "1,5" and "Hole 1" are single cells, and CSV and aligned text are cut.
    """
    limits.check_count(len(text), limits.FILE_BYTES, "characters")
    text = with_plain_lines(text).replace("\0", "")
    limits.check_count(text.count("\n"), limits.PROBE_POINTS + 1, "rows")
    sheet = TextSheet(text, "\t")
    first, *rest = [row[0] for row in sheet.head().rows] or [""]
    one_column = all(map(looks_numeric, rest)) and (looks_numeric(first) or (bool(rest) and "," not in first))
    if "\t" not in text and not one_column:
        parted = TextSheet(text)
        if _holds_numbers(parted.head()):
            return parted.grid(limits.PROBE_POINTS + 1)
    rows = list(sheet.rows_with_blanks())
    return Grid([cells or [""] for _, cells in rows], [line for line, _ in rows], "\t")
