"""A lot from files: every part is read and aligned, and one that cannot be read does not stop the others."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

from workbench.align import Alignment
from workbench.align.causes.shared import SharedCause, shared_causes
from workbench.align.lot import Drift, HoleScatter, align_in
from workbench.align.result import Verdict
from workbench.core.diagnostics import Diagnostic, caveat, note
from workbench.core.parallel import Pool
from workbench.core.progress import SILENT, Progress
from workbench.core.words import counted, listed
from workbench.files.align.lot_reading import LotPart, LotReading, LotStep, PartReader, Unreadable, files_of
from workbench.files.align.saved_lot import SavedLot
from workbench.files.align.watching import ONLY_REPORT
from workbench.files.convert.options import ImportOptions
from workbench.files.disk import Source
from workbench.files.draft import Opened, new_draft
from workbench.files.header import TITLE_KEYS

_WORTH_A_POOL = 100  # files; fewer are read before a process would have started
_BYTES_WORTH_A_POOL = 100_000  # So much takes long enough to read that the workers can start meanwhile.
_FED_BY_ONE_READER = 2  # workers. More would wait for their parts, so they read the files too.
_BY_GRAVITY: tuple[Verdict, ...] = ("scrap", "rework", "undecided", "conforms")


OnAligned = Callable[[LotPart, Alignment], None]


@dataclass(frozen=True)
class LotRun:
    """`parts` are those that were aligned, each with its own of `alignments`."""

    paths: tuple[Path, ...]
    parts: tuple[LotPart, ...]
    alignments: tuple[Alignment, ...]
    holes: tuple[HoleScatter, ...]
    unreadable: tuple[Unreadable, ...]
    cancelled: bool = False
    drift: tuple[Drift, ...] = ()
    counts: Mapping[Verdict, int] = field(init=False)

    def __post_init__(self) -> None:
        found = Counter(each.verdict for each in self.alignments)
        object.__setattr__(self, "counts", {verdict: found[verdict] for verdict in reversed(_BY_GRAVITY)})

    @property
    def verdict(self) -> Verdict:
        """The gravest among the parts. A lot that was not seen whole does not conform."""
        gravest: Verdict = next(filter(self.counts.get, _BY_GRAVITY), "undecided")
        return "undecided" if gravest == "conforms" and (self.unreadable or self.cancelled) else gravest

    @cached_property
    def units(self) -> str | None:
        named = {part.opened.draft.get("units") for part in self.parts} - {None}
        return named.pop() if len(named) == 1 else None

    @cached_property
    def causes(self) -> tuple[SharedCause, ...]:
        return shared_causes(self.alignments)

    @cached_property
    def oddities(self) -> tuple[Diagnostic, ...]:
        return tuple(_oddities(self))

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What is odd about the lot, and then each diagnostic of its parts, once."""
        shared: dict[Diagnostic, list[str]] = {}
        for part in self.parts:
            for diagnostic in part.opened.diagnostics:
                shared.setdefault(diagnostic, []).append(part.name)

        def of_parts(diagnostic: Diagnostic, names: list[str]) -> Diagnostic:
            if len(names) < len(self.parts):
                return diagnostic.within(listed(names, 4))
            return diagnostic.within("Every part") if len(names) > 1 else diagnostic

        return (*self.oddities, *(of_parts(*each) for each in shared.items()))

    @cached_property
    def opened(self) -> Opened:
        """The lot as a title block sees it. The hash of many files is that of their hashes, in order."""
        titles = [part.opened.draft.get("title", {}) for part in self.parts]
        values = {key: {str(title.get(key, "")) for title in titles} for key in TITLE_KEYS}
        title = {key: min(found) for key, found in values.items() if len(found) == 1 and any(found)}
        title.setdefault("serial", counted(len(self.parts), "part"))
        sources = list(dict.fromkeys(part.opened.source for part in self.parts if part.opened.source))
        digest = hashlib.sha256("".join(source.sha256 for source in sources).encode()).hexdigest()
        source = sources[0] if len(sources) == 1 else Source(Path(lot_name(self.paths)), digest)
        return Opened(new_draft("align", units=self.units, title=title), source, diagnostics=self.diagnostics)

    def titled(self, typed: Mapping[str, Any]) -> Opened:
        """What was `typed` into the title block outranks what the files say."""
        draft = self.opened.draft
        return replace(self.opened, draft={**draft, "title": {**draft["title"], **typed}})


def _oddities(run: LotRun) -> Iterable[Diagnostic]:
    return (*_mixed_parts(run), *_missing_holes(run), *_identical_files(run))


def _mixed_parts(run: LotRun) -> Iterable[Diagnostic]:
    if len({part.opened.draft.get("units") for part in run.parts} - {None}) > 1:
        yield note("mixed-units", "The parts are in different units. Each length is in its own part's unit.")
    names = Counter(hole.point.name for hole in run.holes)
    if twice := [name for name, count in names.items() if count > 1]:
        sentence = (
            "The parts are not all of one drawing: the nominal or the tolerance of {names} differs between them. "
            "Each version has its own statistics."
        )
        yield note("mixed-drawings", sentence, names=listed(twice, 6))


def _missing_holes(run: LotRun) -> Iterable[Diagnostic]:
    usual = {hole.point.name for hole in run.holes if 2 * len(hole.parts) >= len(run.parts)}
    lacking = {
        part.name: usual
        - {each.name for each in part.study.part.points}
        - {each.name for each in part.study.part.unzoned}
        for part in run.parts
    }
    if short := [f"{name} ({listed(sorted(holes), 3)})" for name, holes in lacking.items() if holes]:
        sentence = "These parts lack holes that the others have, and are judged without them: {parts}."
        yield caveat("holes-missing", sentence, parts=listed(short, 6))


def _identical_files(run: LotRun) -> Iterable[Diagnostic]:
    by_content: dict[str, list[str]] = {}
    for source in dict.fromkeys(part.opened.source for part in run.parts if part.opened.source):
        by_content.setdefault(source.sha256, []).append(source.path.name)
    if copies := [" = ".join(files[:3]) for files in by_content.values() if len(files) > 1]:
        yield note(
            "identical-files", "Some files are identical, and each counts as a part: {files}.", files=listed(copies, 4)
        )


def lot_name(paths: Sequence[Path]) -> str:
    if len(paths) == 1:
        return paths[0].name
    folders = {path.absolute().parent.name for path in paths}
    return counted(len(paths), "file") + (f" in {min(folders)}" if len(folders) == 1 and any(folders) else "")


def run_saved_lot(
    lot: SavedLot, progress: Progress[LotStep] = SILENT, workers: int = 1, on_aligned: OnAligned | None = None
) -> LotRun:
    request, units = lot.full_request(), lot.shared.get("units")
    return run_lot(
        lot.paths, request, lot.fit_options, progress, workers, units, watched=lot.watch, on_aligned=on_aligned
    )


def run_lot(
    paths: Sequence[Path],
    request: ImportOptions,
    options: Mapping[str, Any],
    progress: Progress[LotStep] = SILENT,
    workers: int = 1,
    units: str | None = None,
    *,
    watched: bool = False,
    on_aligned: OnAligned | None = None,
) -> LotRun:
    """`options` are named like their flags, and hold over a study's own. `units` is for files that name none.

    The files of a `watched` lot may be half written, so a part that shows a sign of that is not judged.
    `on_aligned` gets each part while the workers go on with the next ones.
    """
    files = files_of(paths)
    reading, done = LotReading(files, PartReader(request, options, units), progress), count()

    def hear(alignment: Alignment) -> None:
        index = next(done)
        progress.report(LotStep(True, index + 1, reading.expected))
        if on_aligned:
            on_aligned(reading.parts[index], alignment)

    with Pool(workers) as pool:
        parts: Iterable[LotPart] = reading.one_by_one()
        if len(files) >= _WORTH_A_POOL and workers > _FED_BY_ONE_READER:
            parts = reading.all_in(pool)
        elif len(files) >= _WORTH_A_POOL or _size_of(files) >= _BYTES_WORTH_A_POOL:
            pool.start(align_in)
        if watched:
            parts = reading.without_half_written(list(parts))
        lot = align_in(pool, ((part.study.part, part.study.options) for part in parts), progress, hear)
    cancelled = lot.cancelled or not reading.is_complete or (progress.cancelled and not lot.alignments)
    aligned = _told_apart(reading.parts[: len(lot.alignments)])
    alignments = lot.alignments
    if watched and len(reading.parts) == 1:
        alignments = tuple(replace(each, caveats=(*each.caveats, ONLY_REPORT)) for each in alignments)
    return LotRun(tuple(files), aligned, alignments, lot.holes, tuple(reading.unreadable), cancelled, lot.drift)


def _size_of(files: Sequence[Path]) -> int:
    try:
        return sum(path.stat().st_size for path in files)
    except OSError:  # Reading says what is wrong.
        return 0


def _told_apart(parts: Sequence[LotPart]) -> tuple[LotPart, ...]:
    """Parts that share a name get their file's too, and if that is not enough, their place in the lot."""
    named = list(parts)
    for by_file in (True, False):
        counts = Counter(part.name for part in named)
        for index, part in enumerate(named):
            if counts[part.name] > 1 and not (by_file and part.name == part.path.stem):
                named[index] = replace(part, name=f"{part.name} ({part.path.name if by_file else index + 1})")
    return tuple(named)
