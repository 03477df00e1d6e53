"""Measured parts from any file that holds them: a study, a table or QIF."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from workbench.core.errors import InputError, quoted
from workbench.core.words import counted, listed
from workbench.files.align.columns.mapping import ColumnMapping, find_mapping, saved_mappings
from workbench.files.align.from_qif import read_qif_part
from workbench.files.align.from_table import Pending, parts_in_sheet
from workbench.files.align.nominals import Nominals, read_nominals, take_nominals
from workbench.files.align.request import (
    Found,
    MissingNominals,
    MissingZones,
    Request,
    UnknownColumns,
    has_limits,
    has_zone,
)
from workbench.files.align.study import UNZONED_COLUMNS, AlignStudy, parse
from workbench.files.bulk import in_bulk
from workbench.files.disk import Source, blaming, read_bytes
from workbench.files.draft import Draft, Opened, new_draft
from workbench.files.dxf import is_dxf
from workbench.files.header import parse_header
from workbench.files.hints import set_by
from workbench.files.qif import is_xml, read_qif_parts
from workbench.files.study import is_study, read_study
from workbench.files.tables import open_sheets

__all__ = ["MissingNominals", "MissingZones", "Request", "UnknownColumns", "read_parts"]

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".qif", ".toml")
"""The endings of files that may hold measurements. A file's format is told by its content."""

_SET_DRAWING = set_by("--nominals FILE.dxf", "Drawing, as the file opens")
_GIVE_ZONE = f"Such holes can be given a zone {set_by('--position T', 'Zone Ø, as the file opens')}."
_ROW = re.compile(r"^row (\d+)|(?<=: )row (\d+)(?= has the same name)")


@dataclass(frozen=True)
class ReadPart:
    """`study` is None for a study file, which may be half-typed and is checked by whoever uses it.

    groups: as in `Found`.
    """

    opened: Opened
    study: AlignStudy | None = None
    groups: tuple[tuple[str, str], ...] = ()

    @property
    def unzoned(self) -> list[str]:
        """The holes that were left out of the fit, and that a zone would bring in."""
        return [hole.name for hole in self.study.part.unzoned] if self.study else []


@dataclass(frozen=True)
class Entry:
    """One part of a file, from 1. `label` is its serial number or sheet, if any. `read` may raise an `InputError`."""

    number: int
    label: str
    read: Callable[[], ReadPart]


def read_parts(path: Path, request: Request = Request()) -> tuple[Opened, ...]:  # noqa: B008 (it is frozen)
    """Each part in the file as an Align draft, or only the one that `request.part` names."""
    return tuple(entry.read().opened for entry in Reader(request).entries(Path(path)))


class Reader:
    """Reads many files under one request, whose mapping and drawing are loaded once."""

    def __init__(self, request: Request) -> None:
        self.request = request
        given = request.mapping
        self._mapping = given if given is None or isinstance(given, ColumnMapping) else find_mapping(given)
        self._saved = saved_mappings() if given is None else []
        self._nominals: Nominals | None = read_nominals(Path(request.nominals)) if request.nominals else None

    @in_bulk()
    def entries(self, path: Path) -> list[Entry]:
        """The file's parts, not yet read, so that a bad one does not stop the others."""
        with blaming(path):
            if is_study(path):
                opened = read_study(path, "align")
                entries = [Entry(1, parse_header(opened.draft).title.serial, partial(self._from_study, path, opened))]
            else:
                content, source = read_bytes(path)
                if not (pending := self._pending(content)):
                    raise InputError("the table has no measured values.")
                entries, named_apart = [], len({title.get("part") for title, _ in pending}) > 1
                for number, (title, find) in enumerate(pending, 1):
                    label = title.get("serial") or (title.get("part", "") if named_apart else "")
                    where = f"part {number}" if len(pending) > 1 else ""
                    entries.append(Entry(number, label, partial(self._read, source, where, title, find)))
            if (wanted := self.request.part) is None:
                return entries
            if wanted > len(entries):
                raise InputError(f"part is {wanted}, and the file holds {counted(len(entries), 'part')}.")
            return [entries[wanted - 1]]

    def _pending(self, content: bytes) -> list[Pending]:
        if is_xml(content):
            return [(part.title, partial(read_qif_part, part, self.request)) for part in read_qif_parts(content)]
        if is_dxf(content):
            raise InputError(
                f"a DXF holds nominals, and no measurements. Open those, and give it as their drawing {_SET_DRAWING}."
            )
        sheets = open_sheets(content, self.request.sheet, self.request.encoding)
        if len(sheets) == 1:
            return parts_in_sheet(sheets[0], self.request, self._mapping, self._saved)
        by_sheet: dict[str, list[Pending]] = {}
        unknown: dict[str, InputError] = {}
        for sheet in sheets:
            try:
                by_sheet[sheet.name] = parts_in_sheet(sheet, self.request, self._mapping, self._saved)
            except InputError as error:
                error.args = (f"sheet {quoted(sheet.name)}: {error}",)
                if isinstance(error, UnknownColumns):
                    unknown[sheet.name] = error
                else:
                    by_sheet[sheet.name] = [({}, partial(_refuse, error))]
        if not by_sheet:
            raise next(iter(unknown.values()))
        note = [f"Left out, with no known headings: sheet {listed(list(map(quoted, unknown)))}."] if unknown else []
        return [
            (({"serial": name} if len(by_sheet) > 1 else {}) | title, partial(_noted, find, note))
            for name, parts in by_sheet.items()
            for title, find in parts
        ]

    @in_bulk()
    def _read(self, source: Source, where: str, title: dict[str, str], find: Callable[[], Found]) -> ReadPart:
        with blaming(source.path):
            try:
                found = find()
                unzoned = self._complete(found)
                draft = new_draft(
                    "align", units=found.units, title=title or None, row=found.rows, unzoned=unzoned or None
                )
                study = _checked(draft, found)
            except InputError as error:
                error.args = (f"{where}: {error}" if where else str(error),)
                raise
        return ReadPart(Opened(draft, source, warnings=found.notes()), study, found.groups)

    def _from_study(self, path: Path, opened: Opened) -> ReadPart:
        rows = opened.draft.get("row")
        usable = isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)
        if (self.request.position is None and self._nominals is None) or not usable:
            return ReadPart(opened)
        found = Found([dict(row) for row in opened.draft["row"]], units=opened.draft.get("units"))
        with blaming(path):
            self._complete(found)
        draft = {**opened.draft, "row": found.rows} | ({"units": found.units} if found.units else {})
        return ReadPart(replace(opened, draft=draft, warnings=(*opened.warnings, *found.notes())))

    def _complete(self, found: Found) -> list[dict[str, Any]]:
        """Give the holes their nominals and zones. Returns those that are left out of the fit for lack of a zone."""
        if self._nominals is not None:
            take_nominals(found, self._nominals)
        elif not any("x_nom" in row or "y_nom" in row or has_limits(row) for row in found.rows):
            raise MissingNominals(
                "the holes have no nominal positions. Add the columns x_nom and y_nom, or give a drawing "
                f"{_SET_DRAWING}.{_unused(found)}"
            )
        lacking = [index for index, row in enumerate(found.rows) if not has_zone(row)]
        if (position := self.request.position) is not None:
            for index in lacking:
                found.rows[index]["position"] = float(position)
            if not lacking:
                found.warnings.append("The zone that was given changes nothing: every hole has one of its own.")
            return []
        if len(lacking) == len(found.rows) or (lacking and not found.optional_zones):
            which = "the holes have" if len(lacking) == len(found.rows) else f"{found.where(lacking[0])} has"
            raise MissingZones(
                f"{which} no tolerance: a radius, a position or limits were expected. {_GIVE_ZONE}{_unused(found)}"
            )
        unzoned = [{"point": found.name(index)} | found.rows[index] for index in lacking]
        if lacking:
            found.warnings.append(
                f"Left out of the fit, for lack of a position tolerance: {len(lacking)} of "
                f"{counted(len(found.rows), 'hole')} ({listed(list(map(found.name, lacking)), 6)}). {_GIVE_ZONE}"
            )
            found.keep([index for index, row in enumerate(found.rows) if has_zone(row)])
        return [{key: row[key] for key in UNZONED_COLUMNS if key in row} for row in unzoned]


def _refuse(error: InputError) -> Found:
    raise error


def _noted(find: Callable[[], Found], warnings: list[str]) -> Found:
    found = find()
    found.warnings += warnings
    return found


def _unused(found: Found) -> str:
    """A column that was not understood may be what is missing."""
    return "".join(f" {each}" for each in found.warnings if each.startswith(("Not used", "Not checked", "The column ")))


def _checked(draft: Draft, found: Found) -> AlignStudy:
    """The study. A complaint names the file's own line in place of the row."""
    try:
        return parse(draft)
    except InputError as error:
        with suppress(IndexError):
            error.args = (_ROW.sub(lambda row: f"line {found.lines[int(row[1] or row[2]) - 1]}", str(error), 2),)
        if " is missing" in str(error):
            error.args = (f"{error}{_unused(found)}",)
        raise
