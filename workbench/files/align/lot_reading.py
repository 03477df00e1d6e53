"""Finding the files of a lot and reading their parts. One that cannot be read does not stop the others."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from workbench.align.part import check_pivot
from workbench.align.whole_part import options_in_view
from workbench.core.diagnostics import Diagnostic
from workbench.core.errors import InputError
from workbench.core.parallel import Pool
from workbench.core.progress import Progress
from workbench.core.words import listed
from workbench.files.align.reading import SUFFIXES, Entry, Reader
from workbench.files.align.watching import is_hidden, signs_of_cutting
from workbench.files.convert.options import ImportOptions
from workbench.files.disk import errors_prefixed_with
from workbench.files.draft import Opened, with_value
from workbench.files.formats.registry import main_file_of
from workbench.files.studies.align.study import AlignStudy, parse, parse_options
from workbench.files.studies.storage import is_saved_lot

_FILES_A_CHUNK = 16


class LotStep(NamedTuple):
    """`done` of `total` files are read, or, once `aligning`, parts aligned."""

    aligning: bool
    done: int
    total: int


@dataclass(frozen=True)
class LotPart:
    """`number` counts within its file, from 1. `name` tells it from the others in the lot."""

    path: Path
    number: int
    name: str
    opened: Opened
    study: AlignStudy


@dataclass(frozen=True)
class Unreadable:
    """A whole file, or its part `number`."""

    path: Path
    number: int | None
    cause: Diagnostic

    @property
    def message(self) -> str:
        return str(self.cause)


def _in_counting_order(path: Path) -> list[tuple[int, str]]:
    """So that part 2 comes before part 10."""
    return [
        (int(piece), "") if piece.isdecimal() else (-1, piece) for piece in re.split(r"(\d+)", path.name.casefold())
    ]


def files_of(paths: Iterable[Path]) -> list[Path]:
    """Each file once. A folder gives the measurement files in it, and a pattern, as Windows passes it, its matches."""
    found: dict[Path, Path] = {}
    for path in paths:
        try:
            if path.is_dir():
                inside = sorted(filter(_holds_measurements, path.iterdir()), key=_in_counting_order)
                if not inside:
                    raise InputError(f"{path}: the folder has no file ending in {listed(SUFFIXES, joint='or')}.")
            elif "**" not in path.name and set("*?") & set(path.name) and not path.exists():
                matches = (each for each in path.parent.glob(path.name) if not _is_passed_over(each))
                inside = sorted(matches, key=_in_counting_order) or [path]
            else:
                inside = [path]
            for each in map(main_file_of, inside):
                found.setdefault(each.resolve(), each)
        except OSError as error:
            raise InputError(f"{path}: it cannot be read: {error.strerror}.") from None
    return list(found.values())


def _holds_measurements(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES and not _is_passed_over(path) and not path.is_dir()


def _is_passed_over(path: Path) -> bool:
    """A lot is often saved beside its reports."""
    return is_hidden(path) or is_saved_lot(path)


class PartReader:
    """`options` are named like their flags, and hold over a study's own. `units` is for files that name none."""

    def __init__(self, request: ImportOptions, options: Mapping[str, Any], units: str | None) -> None:
        self._options, self._units = options, units
        self._shared = parse_options(options)
        self._reader = Reader(request)

    def parts(self, path: Path) -> tuple[int, Iterator[LotPart | Unreadable]]:
        """How many the file holds, and each of them, read when it is asked for."""
        try:
            entries = self._reader.entries(path)
        except InputError as error:
            return 1, iter([Unreadable(path, None, error.diagnostic)])
        return len(entries), (self._tried(path, entry, alone=len(entries) == 1) for entry in entries)

    def all_parts(self, path: Path) -> tuple[int, Iterable[LotPart | Unreadable]]:
        total, each = self.parts(path)
        return total, list(each)

    def _tried(self, path: Path, entry: Entry, *, alone: bool) -> LotPart | Unreadable:
        try:
            with errors_prefixed_with(path):
                opened, study = self._read(entry)
        except InputError as error:
            return Unreadable(path, None if alone else entry.number, error.diagnostic)
        name = entry.label or (path.stem if alone else f"{path.stem}, part {entry.number}")
        return LotPart(path, entry.number, name, opened, study)

    def _read(self, entry: Entry) -> tuple[Opened, AlignStudy]:
        part, units = entry.read(), self._units
        draft = part.opened.draft
        if units and draft.get("units", units) != units:
            raise InputError(f"the file's unit is {draft['units']}, and --units says {units}.")
        draft = with_value(draft, ("units",), units) if units else draft
        for key, value in self._options.items():
            draft = with_value(draft, ("options", key), value)
        study = (
            parse(draft)
            if part.study is None or "options" in part.opened.draft or "temperature" in self._options
            else replace(part.study, options=options_in_view(part.study.part, self._shared))
        )
        check_pivot(study.options.pivot, [point.name for point in study.part.points])
        return replace(part.opened, draft=draft), study


class LotReading:
    """What has been read so far. `expected` is the number of parts, if each file that is still to come holds one."""

    def __init__(self, files: Sequence[Path], reader: PartReader, progress: Progress[LotStep]) -> None:
        self._files, self._reader, self._progress = files, reader, progress
        self.parts: list[LotPart] = []
        self.unreadable: list[Unreadable] = []
        self.expected = len(files)

    @property
    def is_complete(self) -> bool:
        return len(self.parts) == self.expected

    def one_by_one(self) -> Iterator[LotPart]:
        """Each part is read when it is asked for, so the first ones can be aligned meanwhile."""
        return self._noted(map(self._reader.parts, self._files))

    def all_in(self, pool: Pool) -> list[LotPart]:
        def told() -> Iterator[tuple[int, Iterable[LotPart | Unreadable]]]:
            found = pool.map(self._reader.all_parts, self._files, self._progress, _FILES_A_CHUNK)
            for done, each in enumerate(found, 1):
                yield each
                self._progress.report(LotStep(False, done, len(self._files)))

        return list(self._noted(told()))

    def _noted(self, files: Iterable[tuple[int, Iterable[LotPart | Unreadable]]]) -> Iterator[LotPart]:
        for total, found in files:
            self.expected += total - 1
            for each in found:
                if isinstance(each, Unreadable):
                    self.unreadable.append(each)
                    self.expected -= 1
                else:
                    self.parts.append(each)
                    yield each
                if self._progress.cancelled:
                    return

    def without_half_written(self, parts: Sequence[LotPart]) -> list[LotPart]:
        """Of all the `parts`, those that show no sign of a file that is still being written."""
        self.parts, cut = _whole_and_cut(parts)
        self.unreadable += cut
        self.expected -= len(cut)
        return self.parts


def _whole_and_cut(parts: Sequence[LotPart]) -> tuple[list[LotPart], list[Unreadable]]:
    signs = list(zip(parts, signs_of_cutting([(part.path, part.study.part) for part in parts]), strict=True))
    in_file = Counter(part.path for part in parts)
    cut = [
        Unreadable(part.path, part.number, sign.within(part.name).within(part.path.name))
        if in_file[part.path] > 1
        else Unreadable(part.path, None, sign.within(part.path.name))
        for part, sign in signs
        if sign is not None
    ]
    return [part for part, sign in signs if sign is None], cut
