"""A QIF part as rows of the part table."""

from collections import Counter
from typing import Any

import numpy as np

from workbench.align import Size
from workbench.core.errors import InputError, quoted
from workbench.files.align.planes import flatten
from workbench.files.align.request import Found, Request
from workbench.files.align.sizes import settle_size
from workbench.files.projection import AXES
from workbench.files.qif import QifHole, QifPart


def read_qif_part(part: QifPart, request: Request) -> Found:
    if part.error:
        raise part.error
    found = Found(units=part.units, warnings=list(part.warnings), optional_zones=True)
    directions, frames = [], {}
    for name, hole in zip(_distinct_names(part.holes, found), part.holes, strict=True):
        if hole.measured is None and hole.position is not None:
            raise InputError(f"{quoted(name)} has a position tolerance, and no measured location.")
        if hole.measured is None or hole.axis is None:
            found.warnings.append(f"Left out, for lack of a measured location or a direction: {name}.")
            continue
        found.rows.append(_row(name, hole, found))
        directions.append(hole.axis)
        frames[name] = hole.frame
    if not found.rows:
        raise InputError("no circle or cylinder has a measured location.")
    flatten(found, np.array(directions), request)
    kept = {row["point"] for row in found.rows}
    found.cautions = {sentence: [name for name in names if name in kept] for sentence, names in found.cautions.items()}
    if len({frames[name] for name in kept}) > 1:
        found.warnings.append("The holes name different coordinate systems. Their coordinates are taken as they stand.")
    return found


def _distinct_names(holes: list[QifHole], found: Found) -> list[str]:
    names, taken, seen = [], {hole.name for hole in holes}, Counter[str]()
    for hole in holes:
        seen[hole.name] += 1
        name = hole.name
        while seen[hole.name] > 1 and (name := f"{hole.name} ({seen[hole.name]})") in taken:
            seen[hole.name] += 1
        if name != hole.name:
            found.caution("Names repeat in the file, so some were numbered: {}.", name)
        names.append(name)
        taken.add(name)
    return names


def _row(name: str, hole: QifHole, found: Found) -> dict[str, Any]:
    row: dict[str, Any] = {"point": name, **dict(zip(AXES, hole.measured or (), strict=False))}
    row |= {f"{axis}_nom": value for axis, value in zip(AXES, hole.nominal or (), strict=False)}
    cells = {
        "position": hole.position,
        "reported": hole.reported,
        "modifier": None if hole.modifier == "RFS" else hole.modifier,
        "feature": "pin" if hole.internal is False else None,
        "diameter": hole.diameter,
        "diameter_min": hole.diameter_min,
        "diameter_max": hole.diameter_max,
    }
    row |= {column: value for column, value in cells.items() if value is not None}
    for sentence in hole.cautions:
        found.caution(sentence, name)
    settle_size(row, found)
    if "modifier" in row and hole.internal is None:
        found.caution("The file does not say whether {} is a hole or a pin. The bonus is that of a hole.", name)
    if "modifier" in row and hole.position_cap is not None:
        size = Size(
            row["diameter"], row["diameter_min"], row["diameter_max"], row["modifier"], row.get("feature", "hole")
        )
        if row["position"] + size.bonus > hole.position_cap:
            row["position"] = hole.position_cap
            del row["modifier"]
            found.caution("The bonus of {} reaches its stated maximum, which is given as a zone with no bonus.", name)
    return row
