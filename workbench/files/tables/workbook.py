"""Excel workbooks, read from their XML row by row.

openpyxl is several times slower, and tells of neither merged cells nor hidden rows when it streams. calamine gives an
error cell as a blank one, and ends the process on a sheet with two cells far apart.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from string import digits
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, fromstring

from workbench.core import limits
from workbench.core.diagnostics import Diagnostic, caveat, note
from workbench.core.errors import InputError, quoted
from workbench.core.words import listed
from workbench.files.tables.grid import MOST_COLUMNS, Row, Sheet, Stored
from workbench.files.tables.headings import unit_named
from workbench.files.tables.numbers import looks_numeric

_LAST_ROW = 1_048_576
_MOST_SLOTS = 200_000_000  # empty cells too: one far to the right in each row would take minutes
_PIECE = 1 << 14  # bytes of XML at a time, so that their elements are gone before the collector looks at them
_DOCTYPES = [b"<!DOCTYPE", "<!DOCTYPE".encode("utf-16-le")[:-1]]
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})""")
_HIDDEN_ROW = re.compile(rb"""row\s[^<>]*?\bhidden=["'][1t][^<>]*(?<!/)>(?:(?!row>).)*?[<:][vt]>""", re.DOTALL)
_ESCAPED = re.compile(r"_x(00[0-7][0-9A-F])_")  # as Excel writes a line break in a cell
_TRUE = ("1", "true")
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}  # of those that are built in
_SHOWN_TEXT = re.compile(r'"([^"]*)"|\\(.)|([µμ]m)')  # in a number's format
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|standard', re.IGNORECASE)  # in a number's format


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # zipfile, zlib and the XML parser each have many ways to fail on a damaged file.
        raise InputError("this is not an xlsx workbook, or it is damaged or cut off.") from None


def workbook_sheets(content: bytes) -> list[Sheet]:
    """The visible sheets."""
    with _guarded():
        book = _Book(content)
        sheets = [(each, book.worksheets.get(_link_of(each))) for each in book.root.iterfind("{*}sheets/{*}sheet")]
        hidden = [quoted(each.get("name")) for each, _ in sheets if each.get("state") == "hidden"]
        left_out = caveat("hidden-sheets", "Left out, as hidden: sheet {names}.", names=listed(hidden, 6))
        return [
            _WorkSheet(book, each.attrib["name"], member, (left_out,) if hidden else ())
            for each, member in sheets
            if member and each.get("state", "visible") == "visible"
        ]


def _link_of(sheet: Element) -> str:
    return next(value for key, value in sheet.items() if key.endswith("}id"))


class _Book:
    """What the sheets share. `worksheets` has each one's member of the archive, by the id of its link."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        # zipfile gives no more of a member than its declared size, so a false one gains nothing.
        if sum(member.file_size for member in self._archive.infolist()) > limits.FILE_BYTES:
            raise InputError(f"unzipped, it is larger than {limits.FILE_BYTES // 1_000_000} MB, which is the limit.")
        if "content.xml" in self._archive.namelist():
            raise InputError("this is an OpenDocument file. Save it as xlsx or CSV.")
        (main,) = self._links("")["officeDocument"].values()
        self.root, links = fromstring(self.xml(main)), self._links(main)
        # A program that writes formulas puts 0 for their values, and asks the spreadsheet to compute them on opening.
        self.is_uncomputed = any(each.get("fullCalcOnLoad") in _TRUE for each in self.root.iterfind("{*}calcPr"))
        self.worksheets = links["worksheet"]
        self.strings = [
            _text_in(each) for member in links["sharedStrings"].values() for each in _each(self.xml(member), "si", 0)
        ]
        styles = [fromstring(self.xml(member)) for member in links["styles"].values()]
        self.date_styles = {style for each in styles for style in _date_styles(each)}
        self.unit_styles = {style: unit for each in styles for style, unit in _unit_styles(each)}

    def xml(self, member: str) -> bytes:
        xml = self._archive.read(member)
        if any(doctype in xml for doctype in _DOCTYPES):
            raise InputError("the workbook's XML declares entities, which are refused as unsafe.")
        return xml

    def _links(self, member: str) -> dict[str, dict[str, str]]:
        """The members that `member` refers to, by their kind and id."""
        folder, name = posixpath.split(member)
        links: dict[str, dict[str, str]] = defaultdict(dict)
        for link in fromstring(self.xml(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            links[posixpath.basename(link.attrib["Type"])][link.attrib["Id"]] = target
        return links

    def date(self, number: float) -> str:
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        on_a_mac = any(each.get("date1904") in _TRUE for each in self.root.iterfind("{*}workbookPr"))
        try:
            return str(from_excel(number, MAC_EPOCH if on_a_mac else WINDOWS_EPOCH)).removesuffix(" 00:00:00")
        except (OverflowError, ValueError):
            return "#VALUE!"


def _date_styles(styles: Element) -> Iterator[str]:
    """A spreadsheet that takes "1.5" for the first of May stores 45413, which must not be read as a length."""
    codes = {int(each.attrib["numFmtId"]): each.attrib["formatCode"] for each in styles.iterfind("{*}numFmts/*")}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        number = int(style.get("numFmtId", 0))
        if set(_LITERAL.sub("", codes[number]).lower()) & set("dmyhs") if number in codes else number in _DATE_FORMATS:
            yield str(index)


def _unit_styles(styles: Element) -> Iterator[tuple[str, str]]:
    """A cell that stores 4 may show "4 µm" by its number format. Gives the style, and the text that it adds."""
    codes = {each.attrib["numFmtId"]: each.attrib["formatCode"] for each in styles.iterfind("{*}numFmts/*")}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        code = codes.get(style.get("numFmtId", ""), "").partition(";")[0]
        shown = "".join(within or escaped or bare for within, escaped, bare in _SHOWN_TEXT.findall(code))
        if unit := unit_named(shown.strip("Øø⌀± ")):
            yield str(index), f" {unit}"


def _each(xml: bytes, name: str, depth: int) -> Iterator[Element]:
    """The elements `name` that lie `depth` levels within the root. None is kept once it has been given."""
    builder = TreeBuilder()
    holder = builder.start("holder", {})
    parser = XMLParser(target=builder)
    for start in range(0, len(xml), _PIECE):
        parser.feed(xml[start : start + _PIECE])
        if done := start + _PIECE >= len(xml):
            parser.close()
        for parent in holder.iterfind("*" + "/*" * depth):
            whole = slice(None if done else -1)  # The last may still be open.
            yield from (each for each in parent[whole] if each.tag.rpartition("}")[2] == name)
            del parent[whole]


def _text_in(string: Element) -> str:
    """Its runs of text, without the phonetic ones."""
    if len(string) == 1 and not len(string[0]):
        text = string[0].text or ""
    else:
        text = "".join(each.text or "" for path in ("{*}t", "{*}r/{*}t") for each in string.iterfind(path))
    return (_ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text).strip()


@cache
def _column(letters: str) -> int:
    """From 0, for A."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    if not 0 < number <= MOST_COLUMNS:
        raise ValueError(letters)
    return number - 1


class _WorkSheet(Sheet):
    def __init__(self, book: _Book, name: str, member: str, diagnostics: tuple[Diagnostic, ...]) -> None:
        self.name, self.diagnostics = name, diagnostics
        self._book, self._xml = book, book.xml(member)
        if b"hidden=" in self._xml and _HIDDEN_ROW.search(self._xml):
            sentence = "The sheet has hidden rows, and they were read too. Delete a row to leave it out."
            self.diagnostics += (note("hidden-rows", sentence),)

    @cached_property
    def _merged(self) -> dict[int, list[tuple[int, int]]]:
        """By their first line, the column and the last line of the cells that are merged downward."""
        merged = defaultdict(list)
        for letters, first, last in _MERGED.findall(self._xml):
            if int(last) > int(first):
                merged[int(first)].append((_column(letters.decode()), int(last)))
        return dict(merged)

    def rows(self) -> Iterator[Row]:
        line = slots = 0
        spanning: dict[int, tuple[int, str]] = {}
        with _guarded():
            for row in _each(self._xml, "row", 1):
                line, cells = int(row.get("r") or line + 1), self._cells(row)
                slots += len(cells) + len(spanning)
                limits.check_count(line, _LAST_ROW, "rows in a sheet")
                limits.check_count(slots, _MOST_SLOTS, "cells in a sheet")
                if spanning or line in self._merged:
                    spanning = self._filled(line, cells, spanning)
                if any(cells):
                    yield line, cells

    def _filled(self, line: int, cells: list[str], spanning: dict[int, tuple[int, str]]) -> dict[int, tuple[int, str]]:
        """A cell that is merged over several rows of numbers, as a shared tolerance is, holds for each of them.

        `spanning` has the last line and the text of such cells, by column. Returns it as it is for the next row.
        """
        spanning = {column: each for column, each in spanning.items() if each[0] >= line}
        if sum(map(looks_numeric, cells)) > 1:  # With fewer it is a heading, or a lower tolerance beneath its upper.
            for column, (_, text) in spanning.items():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
            spanning |= {at: (last, cells[at]) for at, last in self._merged.get(line, ()) if at < len(cells)}
        return spanning

    def _cells(self, row: Element) -> list[str]:
        cells: list[str] = []
        space, dates, units = row.tag.removesuffix("row"), self._book.date_styles, self._book.unit_styles
        value_tag = f"{space}v"
        for cell in row:
            if (place := cell.get("r")) and (gap := _column(place.rstrip(digits)) - len(cells)):
                if gap < 0:
                    raise ValueError(place)
                cells += [""] * gap
            value, kind = cell.findtext(value_tag), cell.get("t", "n")
            if value == "0" and self._book.is_uncomputed and cell.find(f"{space}f") is not None:
                value = None
            if not value or kind != "n":
                cells.append(self._other(cell, space, kind, value))
            elif dates and cell.get("s") in dates:
                cells.append(self._book.date(float(value)))
            else:  # Excel writes 17 digits, and 0.1 is then 0.10000000000000001.
                shortest = repr(float(value)) if len(value) > 15 and "." in value else value
                shortest = shortest.removesuffix(".0")
                cells.append(Stored(shortest + units.get(cell.get("s", ""), "") if units else shortest))
        return cells

    def _other(self, cell: Element, space: str, kind: str, value: str | None) -> str:
        """A cell that holds no number. An error, such as #REF!, and a formula with no value show as their text."""
        if kind == "s" and value:
            return self._book.strings[int(value)]
        if kind == "b" and value:
            return str(value in _TRUE).lower()
        if (string := cell.find(f"{space}is")) is not None:
            return _text_in(string)
        if not value and (value is None or kind != "str") and (formula := cell.find(f"{space}f")) is not None:
            return f"={formula.text or ''}"
        return (value or "").strip()
