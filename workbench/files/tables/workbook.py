"""Excel workbooks, read by openpyxl once their size and their XML are known to be safe."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, repeat
from typing import Any

from workbench.core import limits
from workbench.core.errors import InputError
from workbench.files.tables.grid import HEAD_ROWS, Row, Sheet, Stored

_LAST_ROW = 1_048_576
_MOST_SLOTS = 200_000_000  # empty cells too: one far to the right in each row would take minutes
_UNCOMPUTED = re.compile(rb"</(?:\w+:)?f>\s*(?:</(?:\w+:)?c>|<(?:\w+:)?v\s*(?:/>|></))")


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            yield
    except InputError:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each have many ways to fail on a damaged file.
        raise InputError("this is not an xlsx workbook, or it is damaged or cut off.") from None


def workbook_sheets(content: bytes) -> list[Sheet]:
    """The visible sheets."""
    from openpyxl import load_workbook

    with _guarded():
        uncomputed = _inspect(content)
        values = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        formulas = load_workbook(io.BytesIO(content), read_only=True, keep_links=False) if uncomputed else None
        visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
        return [_WorkSheet(sheet, formulas[sheet.title] if formulas else None) for sheet in visible]


def _inspect(content: bytes) -> bool:
    """Refuse what is too large or unsafe, and tell whether any formula was saved without its value."""
    uncomputed = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile gives no more of a member than its declared size, so a false one gains nothing.
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise InputError(f"unzipped, it is larger than {limits.FILE_BYTES // 1_000_000} MB, which is the limit.")
        if "content.xml" in archive.namelist():
            raise InputError("this is an OpenDocument file. Save it as xlsx or CSV.")
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as stream:
                    tail = b""
                    while piece := stream.read(1 << 20):
                        if b"<!DOCTYPE" in tail + piece:
                            raise InputError("the workbook's XML declares entities, which are refused as unsafe.")
                        uncomputed = uncomputed or (b"f>" in tail + piece and bool(_UNCOMPUTED.search(tail + piece)))
                        tail = piece[-64:]
    return uncomputed


class _WorkSheet(Sheet):
    def __init__(self, values: Any, formulas: Any) -> None:
        self.name, self._values, self._formulas = values.title, values, formulas
        for sheet in filter(None, (values, formulas)):
            sheet.reset_dimensions()  # The declared size is often wrong, and would cut rows off.

    def rows(self) -> Iterator[Row]:
        values = self._values.iter_rows(values_only=self._formulas is None)
        formulas = self._formulas.iter_rows(values_only=True) if self._formulas else repeat(None)
        numbered, slots = enumerate(zip(values, formulas, strict=False), 1), 0
        while True:
            with _guarded():
                batch = list(islice(numbered, HEAD_ROWS))
            if not batch:
                return
            for line, (row, typed) in batch:
                slots += len(row)
                limits.check_count(line, _LAST_ROW, "rows in a sheet")
                limits.check_count(slots, _MOST_SLOTS, "cells in a sheet")
                if typed is not None:  # A formula without a value shows as its text, and not as a blank.
                    row = [
                        formula if cell.value is None and cell.data_type == "n" else cell.value
                        for cell, formula in zip(row, typed, strict=False)
                    ]
                cells = ["" if value is None else _text(value) for value in row]
                if any(cells):
                    yield line, cells


def _text(value: object) -> str:
    if type(value) in (float, int):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value).strip()
