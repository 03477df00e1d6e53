"""Study files: TOML in, a draft out, and back."""

import codecs
import json
import re
import tomllib
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from workbench.core import limits
from workbench.core.diagnostics import Diagnostic, Setting
from workbench.core.errors import InputError, refusal
from workbench.core.words import printable
from workbench.files.disk import errors_prefixed_with, read_bytes, write_bytes
from workbench.files.draft import FORMAT, KINDS, Draft, Opened, table_in, unlisted
from workbench.files.header import parse_header
from workbench.files.section import Section
from workbench.files.studies.migration import migrated

_NOTE = "# Noted on import: "
# A long list as `study_text` writes it, with none of the signs that TOML and JSON read differently.
_LONG_LIST = re.compile(r"\n(\w+) = \[\n([^\]\[{\\\x7f]{2000,}+)(?<=,\n)\]")
_STRING_OR_COMMENT = re.compile(r"""#|"{3}(?s:\\.|[^\\])*?"{3,}|'{3}(?s:.)*?'{3,}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'""")
_KIND = re.compile(rb"""\bkind["']?\s*=\s*["'](\w+)""")
_HEAD_BYTES = 8192  # The kind stands at the top of a file, and a study's rows below may be many.


def is_study(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def is_saved_lot(path: Path) -> bool:
    if not is_study(path):
        return False
    try:
        with path.open("rb") as stream:
            found = _KIND.search(stream.read(_HEAD_BYTES).replace(b"\0", b""))  # UTF-16 has these between letters.
    except OSError:
        return False
    return found is not None and found[1] == b"lot"


def read_study(path: Path, kind: str | None = None) -> Opened:
    """Open a study of any kind, or only of `kind`. Its header is checked here, and the rest by its own `parse`."""
    with errors_prefixed_with(path):
        content, source = read_bytes(path)
        text = decode_toml(content)
        draft = _with_long_lists(text) or parse_toml(text)
        check_format(draft, "study")
        if draft.get("kind") == "lot":
            template = "this is a saved lot, and a study was expected. Open it by itself, as a lot{setting}."
            raise refusal("other-kind", template, setting=Setting("workbench lot", "File > Open"))
        found = Section(draft, None).choice("kind", KINDS)
        if kind is not None and found != kind:
            template = 'kind is "{found}", and "{kind}" was expected. Open it as that{setting}.'
            raise refusal(
                "other-kind", template, found=found, kind=kind, setting=Setting(f"workbench {found}", "File > Open")
            )
        parse_header(draft)
    notes, text = _split_notes(text)
    current, diagnostics = migrated(draft, notes)
    return Opened(current, source, text, diagnostics)


def check_format(table: Draft, thing: str) -> None:
    version = Section(table, None).integer("format", least=1)
    if version > FORMAT:
        raise InputError(
            f"the {thing} is in format {version}, and this program reads up to format {FORMAT}. "
            "Open it with a newer Tolerance Workbench."
        )


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}.") from None


def _with_long_lists(text: str) -> dict[str, Any] | None:
    """The quick way for a scan's columns, which json reads twenty times as fast. None leaves the text to tomllib."""
    mark, lists = uuid.uuid4().hex, dict[str, str]()

    def set_aside(found: re.Match[str]) -> str:
        if found[1] in lists:
            raise ValueError(found[1])
        lists[found[1]] = found[2]
        return f'\n{found[1]} = "{mark}"'

    with suppress(ValueError, RecursionError):
        rest = _LONG_LIST.sub(set_aside, text)
        draft = tomllib.loads(rest) if lists else {}
        if lists and all(table_in(draft, "points").get(key) == mark for key in lists):
            for key, items in lists.items():
                draft["points"][key] = json.loads(f"[{items[:-2]}]", parse_constant=lambda _: None)
            # null and NaN are not TOML, and neither is a comma alone.
            return draft if all(draft["points"][key] and None not in draft["points"][key] for key in lists) else None
    return None


def _split_notes(text: str) -> tuple[tuple[str, ...], str]:
    """The reader's warnings that head a study, such as which holes were left out, and the text beneath them."""
    notes, start = [], 0
    while text.startswith(_NOTE, start):
        end = text.find("\n", start) + 1 or len(text)
        notes.append(text[start + len(_NOTE) : end].strip())
        start = end
    return tuple(notes), text[start:]


def decode_toml(content: bytes) -> str:
    # TOML is UTF-8, but Notepad and PowerShell mark their files, and may choose UTF-16.
    marked_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if marked_utf16 else "utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 text. Save the file as UTF-8.") from None


def study_text(draft: Draft, typed: str | None = None) -> str:
    """The TOML of `draft`, with the comments and layout of `typed`, the text that it was opened from."""
    if typed is not None and "#" in typed and any(each[0] == "#" for each in _STRING_OR_COMMENT.finditer(typed)):
        from workbench.files.studies.comments import rewritten  # tomlkit is slow to import and to run.

        return rewritten(typed, draft)
    return tomli_w.dumps(draft)


def write_study(path: Path, draft: Draft, typed: str | None = None, diagnostics: Sequence[Diagnostic] = ()) -> None:
    """The reader's `diagnostics` are kept, since a report that lacked them could mislead."""
    notes = unlisted(draft, diagnostics, "paper")
    lines = map(printable, notes)
    head = "".join(f"{_NOTE}{line}\n" for line in lines)
    content = (head + study_text(draft, typed and _split_notes(typed)[1])).encode("utf-8")
    if len(content) > limits.FILE_BYTES:  # Millions of probe points take more room here than in their table.
        raise InputError(
            f"{path.name}: the study would be larger than {limits.FILE_BYTES // 1_000_000} MB, and could not be opened "
            "again. Nothing was saved. Keep the points in their table."
        )
    write_bytes(path, content)
