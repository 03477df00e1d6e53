"""For a lot whose files a measuring machine is still writing: whether they have changed, and whether each is whole."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from workbench.align import Part
from workbench.core.diagnostics import Diagnostic, blocker, caveat
from workbench.core.words import listed
from workbench.files.align.reading import SUFFIXES

Snapshot = frozenset[tuple[Path, tuple[int, ...]]]
"""Each file, with what the disk says of it."""

ONLY_REPORT = caveat(
    "only-report", "There is no other report yet to show whether the machine has written all of this one."
)
_ADVICE = " It may still be being written. If it is complete, stop watching the folder to judge it as it is."
_ZIP_MARK = b"PK"  # A workbook that is cut short cannot be read at all.


def is_hidden(path: Path) -> bool:
    """Excel keeps a lock file, whose name starts with ~$, beside each open workbook."""
    return path.name.startswith((".", "~$"))


def snapshot(paths: Iterable[Path]) -> Snapshot:
    """A file's neighbors count too, since a pattern may match them and some machines write a report as three files."""
    files = {path for path in paths if not path.is_dir()}
    for folder in {path if path.is_dir() else path.parent for path in paths}:
        try:
            files.update(each for each in folder.iterdir() if each.suffix.lower() in SUFFIXES and not is_hidden(each))
        except OSError:
            files.add(folder)
    return frozenset((path, _state(path)) for path in files)


def _state(path: Path) -> tuple[int, ...]:
    try:
        found = path.stat()
    except OSError:
        return ()
    return found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino


def _contents(part: Part) -> frozenset[tuple[str, str]]:
    """The name and the kind of everything that was measured."""
    items = {(each.name, "hole") for each in part.points} | {(each.name, "hole") for each in part.unzoned}
    items |= {(each.name, "size") for each in part.points if each.size}
    items |= {(each.name, "size") for each in part.unzoned if each.size}
    items |= {(each.name, each.kind) for each, _ in part.record.characteristics}
    return frozenset(items.union(*map(_contents, part.groups)))


def _ends_its_line(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            if stream.read(len(_ZIP_MARK)) == _ZIP_MARK:
                return True
            stream.seek(max(path.stat().st_size - 2, 0))
            return stream.read().rstrip(b"\0").endswith((b"\n", b"\r"))
    except OSError:
        return False


def signs_of_cutting(parts: Sequence[tuple[Path, Part]]) -> list[Diagnostic | None]:
    """For each part, why its report may not be whole. The lot's other reports show what a whole one is like."""
    contents = [_contents(part) for _, part in parts]
    kinds = set(contents)
    lacking = {own: set().union(*(other - own for other in kinds if own < other)) for own in kinds}
    last_parts = {path: index for index, (path, _) in enumerate(parts)}
    ended = set(filter(_ends_its_line, last_parts))
    usually_ended = {path.suffix.lower() for path in ended}
    signs: list[Diagnostic | None] = []
    for index, ((path, _), own) in enumerate(zip(parts, contents, strict=True)):
        # A number that is cut short is still a number. With no other file to go by, it is not trusted either.
        should_end = last_parts[path] == index and (path.suffix.lower() in usually_ended or len(last_parts) == 1)
        if missing := sorted({name for name, _ in lacking[own]}):
            template = "the report lacks results of {names}, which others have."
            signs.append(blocker("not-whole", template + _ADVICE, names=listed(missing, 6)))
        elif should_end and path not in ended:
            signs.append(blocker("not-whole", "the report ends in the middle of a line." + _ADVICE))
        else:
            signs.append(None)
    return signs
