"""Between what is typed in a cell or a field and the value in the draft."""

import math
import re
from typing import Any, Literal

import numpy as np

Holds = Literal["text", "number", "flag"]
"""What a cell or field is for. A "number" keeps text that is no number: an expression, or a slip to be marked."""

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_FLAGS = {"yes": True, "y": True, "true": True, "1": True, "no": False, "n": False, "false": False, "0": False}


def typed_number(text: str) -> float | None:
    """A decimal point or comma is taken. "1,234" could be either, so it is not."""
    text = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(text) or _THOUSANDS_OR_DECIMALS.fullmatch(text):
        return None
    number = int(text) if text.lstrip("+-").isdigit() and len(text) < 16 else float(text.replace(",", "."))
    return number if math.isfinite(number) else None


def value_of(text: str, holds: Holds) -> Any:
    """None for an empty cell."""
    text = text.strip()
    if not text:
        return None
    if holds == "number":
        number = typed_number(text)
        return text if number is None else number
    return _FLAGS.get(text.lower(), text) if holds == "flag" else text


def text_of(value: object) -> str:
    """With every digit, so that opening an editor and closing it changes nothing."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-") if 1e-9 < abs(value) < 1e15 else f"{value:z.17g}"
    return "" if value is None else str(value)
