"""A reader's message is shown in the window and by the commands, so it tells the users of both what to do."""


def set_by(flag: str, in_window: str = "") -> str:
    """Where the setting that a message has just named is made. Some are offered only by the commands."""
    return f"(window: {in_window}; command: {flag})" if in_window else f"(command: {flag})"


MAPPING = "File > Open with column mapping"
OPTIONS = "Options"
