"""Holes that can be aligned as they were read, though the file very likely means something else."""

import re
from collections import Counter

import numpy as np

from workbench.core.diagnostics import caveat, note
from workbench.core.errors import InputError
from workbench.core.number_format import brief
from workbench.core.words import listed
from workbench.files.convert.bonus import BONUS_ROUNDING, WITH_BONUS
from workbench.files.convert.holes import Findings, Row, has_zone
from workbench.files.convert.matching import Points, fitted
from workbench.files.convert.planes import Group

_NOMINAL_COLUMNS = {"x": "x_nom", "y": "y_nom"}
_SAMPLED = 500  # holes; a table's habits show in these
_MANY = 3  # holes on one nominal. A hole and its counterbore are two.
_PIN = re.compile(r"(?<![a-z])(pin|dowel|boss|stud|shaft|stift|bolzen|zapfen)s?(?![a-z])", re.IGNORECASE)
_SAME_SCALE = (0.5, 2.0)  # Drilling does not halve or double a pattern.
_CLEARLY = 20  # times nearer: a mirror image that fits so much better is no chance
_WIDE_ZONE = 5  # in any unit: no drawing has it in mm or inches, and most would in microns or thou
_WIDE_IN_INCHES = 1
_WIDE_ZONES_ACROSS = 100  # A pattern larger than this many zones is in their small unit too.


def check_sense(group: Group, units: str | None, findings: Findings) -> None:
    """Say each doubt. The one change that is made, to a bonus that would count twice, never favors the part."""
    rows = group.holes.rows
    _check_pattern(rows, units, findings)
    modified = [row for row in rows if row.get("modifier") in WITH_BONUS]
    if not group.holes.entries:
        _check_included_bonus(modified, findings)
    for row in modified:
        if "feature" not in row and _PIN.search(row.get("point", "")):
            sentence = "The bonus of {names} is that of a hole. For a pin, set its feature to pin."
            findings.add_for(row["point"], caveat("named-like-a-pin", sentence))


def check_frames(group: Group, findings: Findings) -> None:
    """Holes in different coordinate systems share no fit. Many on one nominal must be so, and do not say it."""
    holes = group.holes
    if len({holes.frames.get(row.get("point", ""), "") for row in holes.rows if holes.frames and has_zone(row)}) > 1:
        group.is_fixed = True
        sentence = (
            "The holes are reported in different alignments, so no common fit is made. "
            "Each is judged as measured, and its coordinates are in its own alignment."
        )
        findings.add(caveat("different-alignments", sentence))
        return
    rows = [row for row in holes.rows[:_SAMPLED] if "origin" not in row and has_zone(row)]
    nominals = Counter((_nominal(row, "x"), _nominal(row, "y")) for row in rows)
    for place, count in nominals.most_common(1):
        if count >= _MANY and 2 * count > len(rows):
            same = [row for row in rows if (_nominal(row, "x"), _nominal(row, "y")) == place]
            if not _are_steps_of_one_bore(same):
                names = (
                    listed([str(row.get("point", "")) for row in same], 4) if "point" in same[0] else f"{count} rows"
                )
                raise InputError(
                    f"{names} all have the nominal ({brief(place[0])}, {brief(place[1])}). If each is reported in its "
                    "own alignment, no common fit means anything. Report the holes in one alignment."
                )
            group.is_fixed = True
            findings.add(note("coaxial", "The holes lie on one axis, so they are judged as measured."))


def _are_steps_of_one_bore(rows: list[Row]) -> bool:
    """Their size limits all differ."""
    return len({row.get("diameter_max") for row in rows} - {None}) == len(rows)


def _nominal(row: Row, axis: str) -> float:
    if (nominal := row.get(_NOMINAL_COLUMNS[axis])) is None:
        nominal = (row.get(f"{axis}_min", np.nan) + row.get(f"{axis}_max", np.nan)) / 2
    return float(nominal)


def _spread(points: Points) -> float:
    return float(np.abs(points - points.sum() / len(points)).sum()) / len(points)


def _misfit(measured: Points, nominal: Points) -> float:
    turn, shift = fitted(measured, nominal)
    return float(np.abs(turn * measured + shift - nominal).mean())


def _check_pattern(every: list[Row], units: str | None, findings: Findings) -> None:
    rows = every[:: len(every) // _SAMPLED + 1]
    measured = np.array([complex(row.get("x", np.nan), row.get("y", np.nan)) for row in rows])
    nominal = np.array([complex(_nominal(row, "x"), _nominal(row, "y")) for row in rows])
    if np.isnan(measured - nominal).any() or any("origin" in row for row in rows) or not (size := _spread(nominal)):
        return
    scale, is_far_off = _spread(measured) / size, np.abs(measured - nominal).max() > size / _CLEARLY
    if (measured == nominal).all() and len(rows) == len(every):
        sentence = "Every hole lies exactly on its nominal, as in a blank form or a simulated run."
        findings.add(caveat("exactly-nominal", sentence))
    elif not _SAME_SCALE[0] < scale < _SAME_SCALE[1]:
        sentence = (
            "The measured pattern is {scale} times as large as the nominal one. "
            "Its columns may hold deviations, or be in another unit."
        )
        findings.add(caveat("other-scale", sentence, scale=brief(scale, 3)))
    elif is_far_off and _CLEARLY * _misfit(measured.conj(), nominal) < _misfit(measured, nominal) > size / _CLEARLY:
        sentence = (
            "The holes fit the mirror image of their nominals. X and Y may be swapped, or the part may have been "
            "measured from the other side."
        )
        findings.add(caveat("mirror-image", sentence))
    zone = max(row.get("position", 0) for row in rows)
    in_inches = units == "in" or (units is None and zone > size)
    if (zone >= _WIDE_ZONE and size < _WIDE_ZONES_ACROSS * zone) or (zone >= _WIDE_IN_INCHES and in_inches):
        sentence = (
            "A position tolerance of {zone} is very wide. If it is in microns or thou, give each column its unit, as "
            "in X [mm] and TP [µm]."
        )
        findings.add(caveat("wide-zone", sentence, zone=brief(zone)))


def _check_included_bonus(modified: list[Row], findings: Findings) -> None:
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
        sentence = "The position tolerances grow with the sizes, so they include the bonus. None is added."
        findings.add(note("bonus-included", sentence))
