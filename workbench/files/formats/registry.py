"""The formats of measuring programs. Each is one module that gives an `Inspection` for each part, and one line here."""

from functools import partial
from pathlib import Path

from workbench.core.diagnostics import verbatim
from workbench.core.errors import InputError, reword
from workbench.files.formats import (
    calypso,
    dmis,
    measuremind,
    modus,
    pcdmis,
    piweb,
    polyworks,
    qdas,
    qif,
    qvpak,
    table,
    zeiss_inspect,
)
from workbench.files.formats.base import Format, PendingPart
from workbench.files.formats.source import ReadOptions, SourceFile
from workbench.inspection import Inspection

__all__ = [
    "FORMATS",
    "SUFFIXES",
    "TABLE",
    "Format",
    "PendingPart",
    "ReadOptions",
    "SourceFile",
    "format_of",
    "main_file_of",
    "parts_in",
]

TABLE = table.FORMAT
FORMATS = (
    qif.FORMAT,
    piweb.FORMAT,
    qdas.FORMAT,
    dmis.FORMAT,
    calypso.FORMAT,
    modus.FORMAT,
    pcdmis.FORMAT,
    polyworks.FORMAT,
    zeiss_inspect.FORMAT,
    qvpak.FORMAT,
    measuremind.FORMAT,
    TABLE,
)
"""In the order in which they are tried. The plain table takes whatever is left."""

SUFFIXES = tuple(dict.fromkeys(suffix for each in reversed(FORMATS) for suffix in each.suffixes))


def format_of(source: SourceFile) -> Format:
    is_mapped = source.options.mapping is not None
    return next(each for each in FORMATS if not (is_mapped and each.mappable) and each.recognizes(source))


def main_file_of(path: Path) -> Path:
    """The one file that stands for a part, where a program writes several."""
    return next((main for each in FORMATS if (main := each.main_file(path)) != path), path)


def parts_in(source: SourceFile, found: Format) -> list[PendingPart]:
    """The file's parts. A refusal names the format, and says what to export instead."""
    try:
        parts = found.read(source)
    except InputError as error:
        _name_format(error, found)
        raise
    return [PendingPart(part.title, partial(_read, part, found)) for part in parts]


def _read(part: PendingPart, found: Format) -> Inspection:
    try:
        return part.read()
    except InputError as error:
        _name_format(error, found)
        raise


def _name_format(error: InputError, found: Format) -> None:
    if found.advice:
        reword(error, error.diagnostic.within(f"read as {found.name}").followed_by(verbatim("advice", found.advice)))
