"""Sizes in a report that are too incomplete to check, or to earn a bonus."""

from typing import Any

from workbench.files.align.request import Found

BONUS_ROUNDING = 0.02
"""How far a printed bonus may be from the one that the size gives, as a share of the size's band."""
UNMEASURED = "The size of {} was not measured, and is not checked."
UNLIMITED = "The size of {} has no tolerance, and is not checked."

_SIZE = ("diameter", "diameter_min", "diameter_max")


def settle_size(row: dict[str, Any], found: Found) -> None:
    """Leave the row with all of its size or no limits, and say what was dropped. That never favors the part's fit."""
    if all(column in row for column in _SIZE):
        return
    name = row["point"]
    if row.get("modifier") in ("MMC", "LMC"):
        found.caution(
            f"No bonus is granted at {row.pop('modifier')} to {{}}, for lack of a size with two limits.", name
        )
    if "diameter" in row and ("diameter_min" in row or "diameter_max" in row):
        size = row["diameter"]
        low, high = row.pop("diameter_min", size), row.pop("diameter_max", size)
        if not low <= size <= high:
            # Its one limit is broken, which must count. The other is put on it, where it changes nothing.
            row["diameter_min"] = row["diameter_max"] = low if size < low else high
            found.caution("The size of {} has only one limit, and breaks it.", name)
