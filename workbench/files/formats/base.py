"""What a format is: how it is recognized, and how it is read into one `Inspection` for each part."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from workbench.files.formats.source import SourceFile
from workbench.inspection import Inspection


class PendingPart(NamedTuple):
    """A part's title block, and what reads the rest. A bad row then spoils only its own part."""

    title: Mapping[str, str]
    read: Callable[[], Inspection]


def ready(inspections: Sequence[Inspection]) -> list[PendingPart]:
    """Parts that are read already."""
    return [PendingPart(each.title, _giving(each)) for each in inspections]


def _giving(inspection: Inspection) -> Callable[[], Inspection]:
    return lambda: inspection


def _itself(path: Path) -> Path:
    return path


@dataclass(frozen=True)
class Format:
    """One program's way of writing results.

    suffixes: for the file dialogs and the folders of a lot. A file's format is told by its content.
    advice: what to export instead, said whenever a file of this format is refused.
    main_file: for a program that writes several files for a part, the one that stands for them all in a lot.
    mappable: it is also a plain table, so a column mapping that the user gives outranks this reader.
    """

    name: str
    suffixes: tuple[str, ...]
    recognizes: Callable[[SourceFile], bool]
    read: Callable[[SourceFile], list[PendingPart]]
    advice: str = ""
    main_file: Callable[[Path], Path] = _itself
    mappable: bool = False
