"""Standard output and error, where they lack characters, would obey control codes, or are closed early."""

import codecs
import errno
import io
import sys

from workbench.core.words import printable

_HANDLER = "workbench-spelled"
_SPELLINGS = {
    **dict.fromkeys("‐‑–—−", "-"),
    **dict.fromkeys("⌀∅Ø", "dia. "),
    **dict.fromkeys("“”″", '"'),
    **dict.fromkeys("’′", "'"),
    **{"σ": "sigma", "δ": "delta", "π": "pi", "μ": "u", "µ": "u", "°": " deg", "±": "+/-", "×": "x", "·": "-"},
    **{"≤": "<=", "≥": ">=", "→": "->", "←": "<-", "…": "...", "∞": "infinite"},
    **{"Ⓜ": "(M)", "Ⓛ": "(L)", "Ⓢ": "(S)", "⌖": "position"},
}


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(char, f"<U+{ord(char):04X}>") for char in missing), error.end


def spell_out_missing_characters() -> None:
    """A pipe on Windows has a legacy code page, which its reader expects. Two names must still never print alike."""
    codecs.register_error(_HANDLER, _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def print_error(message: str) -> None:
    print(f"workbench: {printable_lines(message)}", file=sys.stderr)


def is_closed_pipe(error: OSError, platform: str) -> bool:
    """Windows calls a write to a closed pipe an invalid argument. A file with an invalid name has its `filename`."""
    on_windows = platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)
