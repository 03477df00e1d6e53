"""A reader's message holds a hint for the window and one for the commands. Each shows only its own."""

import re

_HINT = re.compile(r" \((?:window: (?P<window>[^()]*); )?command: (?P<command>[^()]*)\)")


def set_by(flag: str, in_window: str = "") -> str:
    """Where the setting that a message has just named is made. Some are offered only by the commands."""
    return f"(window: {in_window}; command: {flag})" if in_window else f"(command: {flag})"


def for_window(message: str) -> str:
    return _HINT.sub(lambda hint: f" ({hint['window'] or 'on the command line, ' + hint['command']})", message)


def for_terminal(message: str) -> str:
    return _HINT.sub(r" (\g<command>)", message)


def without_hints(message: str) -> str:
    """For paper, whose reader has neither a window nor a command."""
    return _HINT.sub("", message)


MAPPING = "File > Open with column mapping"
OPTIONS = "Options"
