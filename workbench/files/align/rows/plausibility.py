"""Holes that can be aligned as they were read, though the table very likely means something else."""

import re
from typing import Any

import numpy as np

from workbench.core.figures import brief
from workbench.files.align.columns.roles import split_modifier
from workbench.files.align.matching import Points, fitted
from workbench.files.align.request import Found
from workbench.files.align.rows.body import Body
from workbench.files.align.sizes import BONUS_ROUNDING

_SAMPLED = 500  # holes; a table's habits show in these
_BONUSES = ("MMC", "LMC")
_PIN = re.compile(r"(?<![a-z])(pin|dowel|boss|stud|shaft|stift|bolzen|zapfen)s?(?![a-z])", re.IGNORECASE)
_SAME_SCALE = (0.5, 2.0)  # Drilling does not halve or double a pattern.
_CLEARLY = 20  # times nearer: a mirror image that fits so much better is no chance
_WIDE_ZONE = 5  # in any unit: no drawing has it in mm or inches, and most would in microns or thou
_WIDE_IN_INCHES = 1
_WIDE_ZONES_ACROSS = 100  # A pattern larger than this many zones is in their small unit too.


def check_sense(found: Found, body: Body) -> None:
    """Warn of each doubt. The one change that is made, to a bonus that would count twice, never favors the part."""
    _check_pattern(found)
    modified = [row for row in found.rows if row.get("modifier") in _BONUSES]
    _check_included_bonus(found, modified)
    for row in modified:
        if "feature" not in row and _PIN.search(row.get("point", "")):
            found.caution("The bonus of {} is that of a hole. For a pin, set its feature to pin.", row["point"])
    if not modified and not any(body.columns.get("modifier", ())):
        stated = ((line, split_modifier(note)[1]) for line, note in body.notes[:_SAMPLED] if note[0] != "#")
        if first := next((each for each in stated if each[1] in _BONUSES), None):
            found.warnings.append("Line {} speaks of {}, and no column gives it, so there is no bonus.".format(*first))


def _nominal(row: dict[str, Any], axis: str) -> float:
    middle = (row.get(f"{axis}_min", np.nan) + row.get(f"{axis}_max", np.nan)) / 2
    return float(row.get(f"{axis}_nom", middle))


def _spread(points: Points) -> float:
    return float(np.abs(points - points.mean()).mean())


def _misfit(measured: Points, nominal: Points) -> float:
    turn, shift = fitted(measured, nominal)
    return float(np.abs(turn * measured + shift - nominal).mean())


def _check_pattern(found: Found) -> None:
    rows = found.rows[:: len(found.rows) // _SAMPLED + 1]
    measured = np.array([complex(row.get("x", np.nan), row.get("y", np.nan)) for row in rows])
    nominal = np.array([complex(_nominal(row, "x"), _nominal(row, "y")) for row in rows])
    if np.isnan(measured - nominal).any() or any("origin" in row for row in rows) or not (size := _spread(nominal)):
        return
    scale = _spread(measured) / size
    if (measured == nominal).all() and len(rows) == len(found.rows):
        found.warnings.append("Every hole lies exactly on its nominal, as in a blank form or a simulated run.")
    elif not _SAME_SCALE[0] < scale < _SAME_SCALE[1]:
        found.warnings.append(
            f"The measured pattern is {brief(scale, 3)} times as large as the nominal one. "
            "Its columns may hold deviations, or be in another unit."
        )
    elif _CLEARLY * _misfit(measured.conj(), nominal) < _misfit(measured, nominal) > size / _CLEARLY:
        found.warnings.append(
            "The holes fit the mirror image of their nominals. X and Y may be swapped, or the part may have been "
            "measured from the other side."
        )
    zone = max(row.get("position", 0) for row in rows)
    in_inches = found.units == "in" or (found.units is None and zone > size)
    if (zone >= _WIDE_ZONE and size < _WIDE_ZONES_ACROSS * zone) or (zone >= _WIDE_IN_INCHES and in_inches):
        found.warnings.append(
            f"A position tolerance of {brief(zone)} is very wide. If it is in microns or thou, give each column its "
            "unit, as in X [mm] and TP [µm]."
        )


def _check_included_bonus(found: Found, modified: list[dict[str, Any]]) -> None:
    """Some reports list the tolerance with its bonus added. Such zones differ just as the sizes do."""
    columns = ("position", "diameter", "diameter_min", "diameter_max")
    rows = [row for row in modified if all(column in row for column in columns)]
    if len({row["position"] for row in rows}) < 2:
        return
    zones, sizes, least, most = (np.array([row[column] for row in rows]) for column in columns)
    from_least = np.array([(row["modifier"] == "MMC") != (row.get("feature") == "pin") for row in rows])
    stated = zones - np.where(from_least, sizes - least, most - sizes).clip(0, most - least)
    if np.ptp(stated) <= min(BONUS_ROUNDING * (most - least).max(), np.ptp(zones) / _CLEARLY):
        for row in rows:
            del row["modifier"]
        found.warnings.append("The position tolerances grow with the sizes, so they include the bonus. None is added.")
