"""A first look at a file, from which the window learns what it must ask."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from workbench.core.errors import InputError
from workbench.files.align.columns.mapping import ColumnMapping
from workbench.files.align.from_table import parts_in_sheet
from workbench.files.align.reading import Reader, ReadPart
from workbench.files.align.request import Found, MissingNominals, MissingZones, Request, UnknownColumns
from workbench.files.disk import blaming, read_bytes
from workbench.files.qif import is_xml
from workbench.files.study import is_study
from workbench.files.tables import AmbiguousDecimal, Sheet, open_sheets
from workbench.files.tables.grid import Row

_FILES_TRIED = 5  # A lot's first file may be a stray.
_EXCERPT_ROWS = 1000
_QUESTIONS = (MissingZones, MissingNominals, UnknownColumns, AmbiguousDecimal)


@dataclass(frozen=True)
class Survey:
    """labels: one for each of the file's parts. part: the one asked for or the first readable one, or else `error`."""

    path: Path
    labels: tuple[str, ...] = ()
    part: ReadPart | None = None
    error: InputError | None = None

    @property
    def lacks_zones(self) -> bool:
        return isinstance(self.error, MissingZones)

    @property
    def lacks_nominals(self) -> bool:
        return isinstance(self.error, MissingNominals)

    @property
    def is_table(self) -> bool:
        return self.path.suffix.lower() not in (".qif", ".xml", ".toml")


def survey(files: Sequence[Path], request: Request) -> Survey:
    """The first file that can be read, or else the first that raises a question."""
    reader, failed = Reader(request), []
    for path in files[:_FILES_TRIED]:
        try:
            entries = reader.entries(path)
        except InputError as error:
            failed.append(Survey(path, error=error))
            continue
        labels = tuple(entry.label for entry in entries)
        for entry in entries[:_FILES_TRIED]:
            try:
                return Survey(path, labels, entry.read())
            except InputError as error:
                failed.append(Survey(path, labels, error=error))
    return min(failed, key=lambda each: ([*(isinstance(each.error, kind) for kind in _QUESTIONS), True]).index(True))


class Excerpt(Sheet):
    """The first rows of a sheet, kept so that they can be read again at each change of a mapping."""

    def __init__(self, sheet: Sheet) -> None:
        self.name, self.delimiter = sheet.name, sheet.delimiter
        self._rows = list(islice(sheet.rows(), _EXCERPT_ROWS))
        self.is_cut = len(self._rows) == _EXCERPT_ROWS

    def __len__(self) -> int:
        return len(self._rows)

    def rows(self) -> Iterator[Row]:
        return iter(self._rows)


def tables_in(path: Path, request: Request) -> list[Excerpt]:
    with blaming(path):
        content = read_bytes(path)[0]
        if is_study(path) or is_xml(content):
            raise InputError("this is not a table, so it has no columns to map. Open it in the usual way.")
        return [Excerpt(sheet) for sheet in open_sheets(content, encoding=request.encoding)]


def preview(table: Excerpt, request: Request) -> Found:
    """The first part's rows under the request's mapping, not yet checked."""
    mapping = request.mapping if isinstance(request.mapping, ColumnMapping) else None
    for _, find in parts_in_sheet(table, request, mapping, ()):
        return find()
    raise InputError("the table has no measured values.")
