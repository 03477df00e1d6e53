"""Bytes to text, by the mark or the pattern of their encoding."""

import codecs
import re

from workbench.core.diagnostics import Diagnostic, Setting, note
from workbench.core.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950", "cp850", "mac_roman"]
# Western text has its accents and signs one or two at a time, and none of the code page's oddities.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81-\x83\x86-\x89\x8d\x8f\x90\x98\x9d]")
_DOS_PLUS_MINUS = re.compile(rb"(?<![A-Za-z\x80-\xff])\xf1 ?(?:[0-9.,]|[Tt]ol)")  # Windows would show it as ñ.
_SAMPLE = 65_536


def decode(content: bytes, encoding: str | None = None) -> tuple[str, tuple[Diagnostic, ...]]:
    """The text with "\\n" between its lines, and a note if its code page had to be guessed."""
    encoding = _marked(content) or encoding
    notes: tuple[Diagnostic, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"the encoding {quoted(encoding)} is unknown. Use a name such as cp1252.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"the text is damaged, cut off, or not in {encoding.removesuffix('-sig')}.") from None
        encoding = _code_page(content)
        text = content.decode(encoding, errors="replace")
        sentence = (
            "The file is not in UTF-8, and was read as {encoding}. If names look wrong, save it as UTF-8, or name its "
            "code page{setting}."
        )
        notes = (note("encoding-guessed", sentence, encoding=encoding, setting=Setting("--encoding NAME")),)
    text = text.rstrip("\x1a\0")  # Old programs end or pad their files so.
    if "\0" in text:
        raise InputError("this is not a table: it holds binary data. Save it as CSV or xlsx.")
    return with_plain_lines(text), notes


def with_plain_lines(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\f", "")  # Files that were joined keep their marks.


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    if _DOS_PLUS_MINUS.search(content[:_SAMPLE]):
        return "cp850"
    if not _NOT_WESTERN.search(content[: 16 * _SAMPLE]):
        return "cp1252"
    from charset_normalizer import from_bytes

    telling = b"\n".join(line for line in content[: 16 * _SAMPLE].splitlines() if not line.isascii())
    best = from_bytes(telling[:_SAMPLE], cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
