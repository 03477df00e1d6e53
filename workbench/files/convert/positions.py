"""Whether a file's positions follow from its coordinates, and so whether we may judge them by those.

Where a callout names datums that are not tied to features, and its positions follow, the coordinates are in its
frame already. Where they do not follow, the file's own values are judged.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.align.callouts import DatumReference, parse_frame
from workbench.core.diagnostics import Setting, caveat
from workbench.files.convert.bonus import WITH_BONUS, MeasuredSize, counts_from_least
from workbench.files.convert.holes import Entry, Findings, Holes, Row
from workbench.files.convert.planes import Group
from workbench.inspection import Callout, Characteristic
from workbench.inspection.arithmetic import CrossCheck

SET_TIES = Setting("--datum B=NAME", "File > Open and tie datums")

_ROUNDINGS = 3.5  # A position doubles two rounded coordinates, and is rounded itself.
_LEAST_SHARE, _MOST_SHARE = 0.01, 0.1  # of the tolerance: the least and the most by which it may differ and follow
_SIZE_COLUMNS = ("diameter", "diameter_min", "diameter_max")


@dataclass
class _Position:
    """One callout on one hole. `table` is the hole's own row, or a further callout."""

    name: str
    row: Row
    table: Row
    entry: Entry | None
    follows: bool | None


def check_positions(
    group: Group, entries: list[Entry], findings: Findings, check: CrossCheck, *, step: float, ignore_datums: bool
) -> None:
    """`step` is the last digit of a table's coordinates."""
    tied = {datum["name"] for datum in group.datums if "face" not in datum}
    by_frame: dict[str, list[_Position]] = defaultdict(list)
    for position in _positions(group.holes, step):
        by_frame[position.table.get("datums", "")].append(position)
    for frame, positions in by_frame.items():
        references = parse_frame(frame)
        if references and tied.issuperset(each.name for each in references[1:] or references):
            continue
        told = [each for each in positions if each.follows is not None]
        mostly_follow = 2 * sum(bool(each.follows) for each in told) > len(told)
        if not ignore_datums and _is_in_other_frame(references, positions, bool(told) and not mostly_follow):
            for position in reversed(positions):
                _leave_to_the_file(group.holes, position, entries, findings)
            continue
        for position in told:
            # Where the others follow, the file made no fit of its own, and would fail a hole that is out as measured.
            check.compare("position", position.name, bool(position.follows), blocks=mostly_follow and _is_out(position))


def _is_in_other_frame(references: Sequence[DatumReference], positions: list[_Position], mostly_differ: bool) -> bool:
    """Whether the coordinates cannot be taken to be in the callout's frame."""
    if len(references) == 1:
        return not _is_face(references[0].boundary, positions)
    return len(references) > 1 and mostly_differ


def _is_out(position: _Position) -> bool:
    allowed = position.entry.characteristic.max if position.entry else position.table["position"]
    return (_as_measured(position.row) or 0.0) > (allowed or 0.0)


def _is_face(boundary: str, positions: list[_Position]) -> bool:
    """A lone datum is the face, unless it has a size or locates just one place, as a bore's for a counterbore."""
    return boundary == "RMB" and len({(each.row.get("x_nom"), each.row.get("y_nom")) for each in positions}) > 1


def _positions(holes: Holes, step: float) -> list[_Position]:
    found = []
    for index, row in enumerate(holes.rows):
        if ("reported" not in row and "datums" not in row and not holes.callouts) or "origin" in row:
            continue
        name = holes.name(index)
        for table in [row] * ("position" in row) + holes.callouts.get(name, []):
            entry = holes.entry(name, "position" if table is row else table["name"])
            reported = entry.characteristic.value if entry else row.get("reported")
            ours, follows = _as_measured(row), None
            if reported is not None and ours is not None and not table.get("composite"):
                slack = _ROUNDINGS * (entry.characteristic.step if entry else step)
                if tolerance := max(table["position"], reported):
                    slack = min(max(slack, _LEAST_SHARE * tolerance), _MOST_SHARE * tolerance)
                far_end = _as_measured(row, "_end") or 0.0
                follows = any(abs(each - reported) <= slack for each in (ours, max(ours, far_end)))
            found.append(_Position(name, row, table, entry, follows))
    return found


def _as_measured(row: Row, ending: str = "") -> float | None:
    try:
        return 2 * math.hypot(row[f"x{ending}"] - row["x_nom"], row[f"y{ending}"] - row["y_nom"])
    except (KeyError, TypeError):
        return None


def _leave_to_the_file(holes: Holes, position: _Position, entries: list[Entry], findings: Findings) -> None:
    row, name, entry = position.row, position.name, position.entry
    if entry is None:
        entries.append(entry := Entry(_characteristic_of(position)))
    if entry.characteristic.value is None and not position.table.get("composite"):
        entry.characteristic = replace(entry.characteristic, value=_as_measured(row))
    entry.evaluated_as = ""
    sentence = (
        "The position of {names} is the file's own, since its datums are not tied to features. "
        "Tie them to check it, and to get redrill coordinates{setting}."
    )
    findings.add_for(name, caveat("position-from-file", sentence, setting=SET_TIES))
    if "x_end" in row and math.dist((row["x"], row["y"]), (row["x_end"], row["y_end"])) > _allowed(entry):
        sentence = "The axis of {names} leans by more than its zone is wide. The file may judge only one point of it."
        findings.add_for(name, caveat("tilt-not-checked", sentence))
    further = holes.callouts.get(name, [])
    if position.table is not row:
        further.remove(position.table)
        return
    for column in ("position", "modifier", "datums", "reported", "failed", "x_end", "y_end", "depth"):
        row.pop(column, None)


def _allowed(entry: Entry) -> float:
    return math.inf if entry.characteristic.max is None else entry.characteristic.max


def _characteristic_of(position: _Position) -> Characteristic:
    """For a row of a plain table."""
    row, bonus = position.row, 0.0
    modifier = row.get("modifier", "")
    if modifier in WITH_BONUS and all(column in row for column in _SIZE_COLUMNS):
        size = MeasuredSize(row["diameter"], row["diameter_min"], row["diameter_max"], None, 0.0)
        bonus = size.bonus(from_least=counts_from_least(modifier, is_pin=row.get("feature") == "pin"))
    return Characteristic(
        f"{position.name} position",
        "position",
        position.name,
        row.get("reported"),
        max=row["position"] + bonus,
        status="fail" if row.get("failed") == "yes" else None,
        callout=Callout(row["position"], modifier, tuple(row["datums"].split("|"))),
    )
