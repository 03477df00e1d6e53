"""Study files: TOML in, a draft out, and back."""

import codecs
import tomllib
from collections.abc import Sequence
from pathlib import Path

import tomli_w

from workbench.core import limits
from workbench.core.errors import InputError
from workbench.files.disk import blaming, read_bytes, write_bytes
from workbench.files.draft import FORMAT, KINDS, Draft, Opened
from workbench.files.header import parse_header
from workbench.files.section import Section

_NOTE = "# Noted on import: "


def is_study(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def read_study(path: Path, kind: str | None = None) -> Opened:
    """Open a study of any kind, or only of `kind`. Its header is checked here, and the rest by its own `parse`."""
    with blaming(path):
        content, source = read_bytes(path)
        text = _decode(content)
        try:
            draft = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not valid TOML: {error}.") from None
        top = Section(draft, None)
        version = top.integer("format", least=1)
        if version > FORMAT:
            raise InputError(
                f"the study is in format {version}, and this program reads up to format {FORMAT}. "
                "Open it with a newer Tolerance Workbench."
            )
        found = top.choice("kind", KINDS)
        if kind is not None and found != kind:
            raise InputError(f'kind is "{found}", and "{kind}" was expected. Use `workbench {found}`.')
        parse_header(draft)
    notes, text = _split_notes(text)
    return Opened(draft, source, text, notes)


def _split_notes(text: str) -> tuple[tuple[str, ...], str]:
    """The reader's warnings that head a study, such as which holes were left out, and the text beneath them."""
    notes, start = [], 0
    while text.startswith(_NOTE, start):
        end = text.find("\n", start) + 1 or len(text)
        notes.append(text[start + len(_NOTE) : end].strip())
        start = end
    return tuple(notes), text[start:]


def _decode(content: bytes) -> str:
    # TOML is UTF-8, but Notepad and PowerShell mark their files, and may choose UTF-16.
    marked_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if marked_utf16 else "utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 text. Save the file as UTF-8.") from None


def study_text(draft: Draft, typed: str | None = None) -> str:
    """The TOML of `draft`, with the comments and layout of `typed`, the text that it was opened from."""
    if typed is not None and "#" in typed:
        from workbench.files.comments import rewritten  # tomlkit is slow to import and to run.

        return rewritten(typed, draft)
    return tomli_w.dumps(draft)


def write_study(path: Path, draft: Draft, typed: str | None = None, notes: Sequence[str] = ()) -> None:
    """`notes` are the reader's warnings. They are kept, since a report that lacked them could mislead."""
    lines = ("".join(char if char.isprintable() else " " for char in note) for note in notes)
    head = "".join(f"{_NOTE}{line}\n" for line in lines)
    content = (head + study_text(draft, typed and _split_notes(typed)[1])).encode("utf-8")
    if len(content) > limits.FILE_BYTES:  # Millions of probe points take more room here than in their table.
        raise InputError(
            f"{path.name}: the study would be larger than {limits.FILE_BYTES // 1_000_000} MB, and could not be opened "
            "again. Nothing was saved. Keep the points in their table."
        )
    write_bytes(path, content)
