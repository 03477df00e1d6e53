"""The one table reader: CSV, TSV, aligned text, xlsx and the clipboard.

    sheet = open_sheet(content)                      # or `open_sheets`, for each sheet of a workbook
    head = sheet.head()                              # a Grid of the first rows, in which to find the headings
    heading_of("Nom X [mm]")                         # words ("nom", "x") and unit "mm"
    read_columns(sheet, head.lines[1], [1, 2], [0])  # whole columns as arrays, from that line on
    sheet.grid(most)                                 # or every cell as text, for a `NumberReader`

Messages name the line and leave the file's name to the caller (`errors_prefixed_with`).
"""

from workbench.files.tables.columns import Columns, read_columns
from workbench.files.tables.grid import Grid, Sheet
from workbench.files.tables.headings import Heading, heading_of, unit_named
from workbench.files.tables.numbers import DECIMAL_MARKS, AmbiguousDecimal, NumberReader, is_blank, looks_numeric
from workbench.files.tables.opening import grid_from_text, open_sheet, open_sheets

__all__ = [
    "DECIMAL_MARKS",
    "AmbiguousDecimal",
    "Columns",
    "Grid",
    "Heading",
    "NumberReader",
    "Sheet",
    "grid_from_text",
    "heading_of",
    "is_blank",
    "looks_numeric",
    "open_sheet",
    "open_sheets",
    "read_columns",
    "unit_named",
]
