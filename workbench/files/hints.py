"""A reader's message is shown in the window and by the commands, so it tells the users of both what to do."""

import re

_HINT = re.compile(r" \((?:window: [^()]*; )?command: [^()]*\)")


def set_by(flag: str, in_window: str = "") -> str:
    """Where the setting that a message has just named is made. Some are offered only by the commands."""
    return f"(window: {in_window}; command: {flag})" if in_window else f"(command: {flag})"


def without_hints(message: str) -> str:
    """For paper, whose reader has neither a window nor a command."""
    return _HINT.sub("", message)


MAPPING = "File > Open with column mapping"
OPTIONS = "Options"
